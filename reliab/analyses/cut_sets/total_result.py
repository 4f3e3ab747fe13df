"""The sets of a total over event trees, with their tables and their chart."""

from dataclasses import dataclass, field

from reliab.analyses.cut_sets.result import BOUND_DIGITS, MOST_BARS, CutSet, CutSets
from reliab.output.charts import Chart, Series, spans_decades
from reliab.output.tables import Cell, ResultTable, Worded, as_csv
from reliab.output.units import PER_HOUR, Bound, Measured, Share, Unit, interval

_HEADER = ("Rank", "Frequency", "Share", "Initiator", "Outcome", "Order", "Events")


@dataclass(frozen=True, kw_only=True)
class InitiatedCutSet(CutSet):
    """A set of one event tree's outcome. `events` and `probability` are what follows the initiator."""

    initiator: str
    outcome: str
    """The sequence or the end state, such as `blackout.damage`."""
    frequency: float
    """That of the initiator times `probability`, per hour."""
    share: float | None
    """`frequency` over the exact total. None if that is 0, or is too much work."""
    _initiator_label: str = field(default="", repr=False, compare=False)

    def _in_words(self) -> str:
        """The initiator and the events, with labels in place of the names that have one. Empty if none has."""
        events = super()._in_words()
        if not events and not self._initiator_label:
            return ""
        return "; ".join(filter(None, [self._initiator_label or self.initiator, events or self._joined("; ", {})]))


@dataclass(frozen=True, kw_only=True)
class TotalCutSets(CutSets):
    """The minimal sets of a sum of frequencies. Each figure that would be a probability is a frequency, per hour."""

    cut_sets: tuple[InitiatedCutSet, ...]
    """The most frequent ones."""
    unit: str = PER_HOUR.name
    _unit: Unit = field(default=PER_HOUR, repr=False, compare=False)

    def _figures(self) -> list[list[Cell]]:
        return [[caption, self._in_unit(figure)] for caption, figure in super()._figures()]

    def _in_unit(self, figure: Cell) -> Cell:
        return Measured(figure, self._unit) if isinstance(figure, float) else figure

    def _figures_of_the_target(self) -> list[list[Cell]]:
        if self.probability_bounds is None:
            return [["Exact frequency", self.probability]]
        low, high = interval(*self.probability_bounds, self._unit, BOUND_DIGITS)
        return [["Frequency, at least", low], ["Frequency, at most", high]]

    def _notes_on_the_rest(self, digits: int) -> list[str]:
        if self.left_out is None:
            notes = ["The sets beyond the limits were not built, so their number and their sum are not known."]
            if self.left_out_bound is not None:
                most = Bound(self.left_out_bound, self._unit, is_upper=True).show(3)
                notes.append(f"They add at most {most} to the total.")
            return notes
        if not self.left_out:
            return []
        sets = "1 set" if self.left_out == 1 else f"{self.left_out:,} sets"
        total = self._unit.show(self.left_out_probability or 0.0, digits)
        return [f"The limits leave out {sets}, with {total} in all."]

    def _single_points_caption(self) -> str:
        return "Single points of failure, after an initiator"

    def _all_notes(self, digits: int) -> list[str]:
        notes = super()._all_notes(digits)
        if not self.coherent and self.kind == "cut":
            notes.append("So a set's frequency and share leave out the success branches, and can be too high.")
        return [*notes, "The order of a set does not count its initiator."]

    def _outcomes_share_a_tree(self) -> bool:
        """Whether the initiator of a listed set does not tell its outcome."""
        pairs = {(each.initiator, each.outcome) for each in self.cut_sets}
        return len(pairs) > len(dict(pairs))

    def _sets_table(self) -> ResultTable:
        shares_a_tree = self._outcomes_share_a_tree()
        rows: list[list[Cell]] = [
            [
                rank,
                Measured(each.frequency, self._unit),
                each.share,
                each.initiator,
                each.outcome if shares_a_tree else Worded(each.outcome),
                len(each.events),
                each._text() or "(the initiator alone)",
            ]
            for rank, each in enumerate(self.cut_sets, 1)
        ]
        title = f"The {len(rows):,} most frequent" if 0 < len(rows) < self.count else ""
        return ResultTable(title, _HEADER, rows, digits=6, main=True, name="cut_sets")

    def _labelled_sets_table(self) -> ResultTable:
        table = self._sets_table()
        rows = [
            [rank, frequency, None if each.share is None else Share(each.share), *rest, each._in_words()]
            for (rank, frequency, _, *rest), each in zip(table.rows, self.cut_sets, strict=True)
        ]
        return table._replace(header=[*_HEADER, "Labels"], rows=rows)

    def to_csv(self) -> str:
        """Its sets as CSV."""
        header = [f"{heading} {self.unit}" if heading == "Frequency" else heading for heading in _HEADER]
        return as_csv([self._sets_table()._replace(header=header)])

    def _all_charts(self) -> list[Chart]:
        shown = self.cut_sets[:MOST_BARS]
        if not shown:
            return []
        names = [", ".join(filter(None, [each.initiator, each._text()])) for each in shown]
        outcomes = [f"→ {each.outcome}" for each in shown] if self._outcomes_share_a_tree() else []
        bars = Series("bars", names, self._unit.scaled(each.frequency for each in shown), labels=outcomes)
        title = self._chart_title("Most frequent", len(shown))
        return [Chart(title, self._unit.axis("Frequency"), "", [bars], log_x=spans_decades(bars.y))]
