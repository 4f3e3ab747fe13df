"""The counted and listed sets of a target, with their tables and their chart."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from reliab.output.charts import Chart, Series, first_of, spans_decades
from reliab.output.results import AnalysisResult
from reliab.output.tables import REPORT_DIGITS, Cell, ResultTable
from reliab.output.units import NO_UNIT, Bound, Share, interval

NOUNS = {"cut": "minimal cut sets", "path": "minimal path sets", "prime": "prime implicants"}
MOST_BARS = 20
BOUND_DIGITS = 8
_MOST_SINGLE_POINTS = 20  # that a note names


@dataclass(frozen=True, kw_only=True)
class CutSet:
    """One minimal cut set, minimal path set or prime implicant."""

    events: tuple[str, ...]
    probability: float | None
    """The probability that all of them occur; in a path set, that none does. None if one of them has none."""
    before: tuple[tuple[str, str], ...] = ()
    """Under dynamic gates, the pairs of events of which the first must fail earlier. `events` keeps to those."""
    _labels: tuple[str, ...] = field(default=(), repr=False, compare=False)  # of `events`; empty where one has none

    def _text(self) -> str:
        """The events, with any order that they need: `a before b, c`."""
        return self._joined(", ", {})

    def _in_words(self) -> str:
        """`_text` with labels in place of the names that have one. Empty if none has."""
        labels = {name: label for name, label in zip(self.events, self._labels, strict=False) if label}
        labels |= {name: f"{label} [{name}]" for name, label in labels.items() if self._labels.count(label) > 1}
        return self._joined("; ", labels) if labels else ""

    def _joined(self, separator: str, words: Mapping[str, str]) -> str:
        runs: list[list[str]] = []
        for earlier, later in self.before:
            run = next((run for run in runs if run[-1] == earlier), None)
            if run is None:
                runs.append([earlier, later])
            else:
                run.append(later)
        in_runs = {name for run in runs for name in run}
        runs += [[name] for name in self.events if name not in in_runs]
        return separator.join(" before ".join(words.get(name, name) for name in run) for run in runs)


@dataclass(frozen=True, kw_only=True)
class CutSets(AnalysisResult):
    """The minimal sets of a target: how many there are, and the most probable."""

    target: str
    kind: str
    """`cut`, `path` or `prime`."""
    count: int
    """The number of sets within the limits on order and probability."""
    by_order: dict[int, int]
    """How many of those have each number of events."""
    cut_sets: tuple[CutSet, ...]
    """The most probable ones; the smallest ones, if some events have no probability."""
    single_points: tuple[str, ...]
    """The sets of one event, whatever the limits. A row of a table counts as one with the named states of its name."""
    left_out: int | None
    """The number of sets beyond the limits. None if those were too much work to build."""
    left_out_probability: float | None
    """The sum of their probabilities. None as for `left_out`, and if some events have no probability."""
    coherent: bool
    """Whether no event makes the target less likely. Then it occurs exactly when some cut set holds."""
    probability: float | None
    """The exact probability of the target. None if some events have none, or if `probability_bounds` stands in."""
    rare_event: float | None
    """The sum of the probabilities p of all sets. None unless it was asked for, and all sets were built."""
    upper_bound: float | None
    """1 - product of (1 - p), or where sets exclude each other, their sum up to 1. None as for `rare_event`."""
    probability_bounds: tuple[float, float] | None = None
    """Where the exact probability is too much work, a proven interval that holds it."""
    left_out_bound: float | None = None
    """Where `left_out` is None, a proven upper bound on the probability that the target occurs while no counted set
    holds. It is given for the cut sets of coherent logic without dynamic gates."""
    _notes: tuple[str, ...] = field(default=(), repr=False, compare=False)
    _instant: str = field(default="", repr=False, compare=False)  # of the probabilities, if they change with time

    def _noun(self) -> str:
        has_orders = any(cut_set.before for cut_set in self.cut_sets)
        return "minimal cut sets and sequences" if has_orders else NOUNS[self.kind]

    def _has_probabilities(self) -> bool:
        return self.probability is not None or self.probability_bounds is not None

    def _tables(self) -> list[ResultTable]:
        return [ResultTable(self.target, (), self._figures(), self._all_notes(6)), self._sets_table()]

    def _report_tables(self) -> list[ResultTable]:
        figures = ResultTable(self.target, (), self._figures(), self._all_notes(REPORT_DIGITS), name="figures")
        return [figures, self._labelled_sets_table()]

    def _figures_of_the_target(self) -> list[list[Cell]]:
        figures: list[list[Cell]] = []
        if self.probability is not None:
            figures.append(["Exact probability", self.probability])
        if self.probability_bounds is not None:
            low, high = interval(*self.probability_bounds, NO_UNIT, BOUND_DIGITS)
            figures += [["Probability, at least", low], ["Probability, at most", high]]
        return figures

    def _figures(self) -> list[list[Cell]]:
        figures = self._figures_of_the_target()
        within = " within the limits" if self.left_out is None else ""
        figures.append([self._noun().capitalize() + within, self.count])
        figures += [[f"  of order {order}", count] for order, count in self.by_order.items()]
        if self.rare_event is not None:
            figures += [["Rare-event approximation", self.rare_event], ["Upper-bound approximation", self.upper_bound]]
        return figures

    def _notes_on_the_rest(self, digits: int) -> list[str]:
        notes = []
        if self.left_out is None:
            notes.append("The sets beyond the limits were not built, so their number and their sum are not known.")
            if self.left_out_bound is not None:
                most = Bound(self.left_out_bound, NO_UNIT, is_upper=True).show(3)
                notes.append(f"They add at most {most} to the probability of the target.")
        elif self.left_out:
            note = f"The limits leave out {self.left_out:,} {'set' if self.left_out == 1 else 'sets'}"
            if self.left_out_probability is not None:
                total = "probability is" if self.left_out == 1 else "probabilities add up to"
                note += f", whose {total} {self.left_out_probability:.{digits}g}"
            notes.append(f"{note}.")
        return notes

    def _single_points_caption(self) -> str:
        return "Single points of failure"

    def _all_notes(self, digits: int) -> list[str]:
        notes = [*self._notes, *self._notes_on_the_rest(digits)]
        if self.single_points and self.kind == "cut":
            names = ", ".join(self.single_points[:_MOST_SINGLE_POINTS])
            if len(self.single_points) > _MOST_SINGLE_POINTS:
                names += f", and {len(self.single_points) - _MOST_SINGLE_POINTS:,} more"
            notes.append(f"{self._single_points_caption()}: {names}.")
        if not self.coherent and self.kind != "prime":
            notes.append("The logic has negation or tables. Sets omit what must not occur; prime implicants keep it.")
        if self.kind == "path":
            notes.append(f"`{self.target}` cannot occur while nothing in a path set does.")
            notes.append("The probability of a set is that nothing in it occurs.")
        return notes

    def _sets_table(self) -> ResultTable:
        rows: list[list[Cell]] = [
            [rank, cut_set.probability, len(cut_set.events), cut_set._text() or "(no event is needed)"]
            for rank, cut_set in enumerate(self.cut_sets, 1)
        ]
        first = "most probable" if self._has_probabilities() else "smallest"
        title = f"The {len(rows):,} {first}" if 0 < len(rows) < self.count else ""
        return ResultTable(title, ["Rank", "Probability", "Order", "Events"], rows, main=True, name="cut_sets")

    def _labelled_sets_table(self) -> ResultTable:
        """`_sets_table` with the share of each set, and with the labels of its events."""
        table = self._sets_table()
        whole = None if self.kind == "path" else self.probability  # a path set is no part of the target
        rows = []
        for (rank, probability, *rest), each in zip(table.rows, self.cut_sets, strict=True):
            share = Share(each.probability / whole) if whole and each.probability is not None else None
            rows.append([rank, probability, share, *rest, each._in_words()])
        notes = []
        if whole and rows:
            notes.append(
                "A share is the probability of a set over that of the target. Sets can occur together, so the shares "
                "can add up to more than 100%."
            )
            if not self.coherent and self.kind == "cut":
                notes.append("A set leaves out what must not occur, so its share can be too high.")
        header = ["Rank", "Probability", "Share", "Order", "Events", "Labels"]
        return table._replace(header=header, rows=rows, notes=notes)

    def _why_no_plot(self) -> str:
        if self._has_probabilities():
            return super()._why_no_plot()
        return "the plot ranks the sets by probability, and some events have none"

    def _all_charts(self) -> list[Chart]:
        shown = self.cut_sets[:MOST_BARS]
        if not self._has_probabilities() or not shown:
            return []
        names = [cut_set._text() or "(no event is needed)" for cut_set in shown]
        bars = Series("bars", names, [cut_set.probability or 0.0 for cut_set in shown])
        title = self._chart_title("Most probable", len(shown))
        axis = "Probability that none of them occurs" if self.kind == "path" else "Probability"
        return [Chart(title, axis, "", [bars], log_x=spans_decades(bars.y))]

    def _chart_title(self, leading: str, shown: int) -> str:
        instant = f" at {self._instant}" if self._instant else ""
        return first_of(f"{leading} {self._noun()} of {self.target}{instant}", shown, self.count)
