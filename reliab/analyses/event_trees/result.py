"""The sequences and the end states of event trees, with their tables and their charts."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from reliab.output.charts import Chart, Series, first_of, spans_decades
from reliab.output.results import AnalysisResult
from reliab.output.tables import Cell, ResultTable, Worded
from reliab.output.units import HOURS, Unit, show_time

_MOST_BARS = 25


@dataclass(frozen=True, kw_only=True)
class Ending:
    """A sequence, or an end state, of one event tree."""

    tree: str
    name: str
    probability: float
    """Its probability once the initiator has occurred."""
    frequency: float | None
    """How often it comes per year. None if the tree gives its initiator no frequency."""
    end_state: str = ""
    """The end state to which a sequence leads, if any."""
    label: str = ""


@dataclass(frozen=True, kw_only=True)
class Sequences(AnalysisResult):
    """The outcomes of one or more event trees."""

    sequences: tuple[Ending, ...]
    end_states: tuple[Ending, ...]
    frequencies: dict[str, float]
    """The yearly frequency of each end state over all trees. It is left out if one of those has no frequency."""
    notes: tuple[str, ...]
    """Where the sequences of a tree overlap, or leave cases out."""
    time: float | None = None
    """The instant of the figures, in hours; None if they do not change with time."""
    unit: str = "per year"
    """The unit of all frequencies here."""
    _time_unit: Unit = field(default=HOURS, repr=False, compare=False)
    _safe: frozenset[str] = field(default=frozenset(), repr=False, compare=False)  # end states

    def _tables(self) -> list[ResultTable]:
        end_states = [*self.end_states, *self._totals()] if self._has_several_trees() else self.end_states
        return [self._sequences_table(self.sequences), self._end_states_table(end_states)]

    def _report_tables(self) -> list[ResultTable]:
        """The end states, each after any total, and then the sequences. What is safe comes last in both."""
        trees = Counter(end.name for end in self.end_states)
        totals = [total for total in self._totals() if trees[total.name] > 1]
        ranked = self._ranked([*totals, *self.end_states])
        position = {name: number for number, name in enumerate(dict.fromkeys(end.name for end in ranked))}
        end_states = self._end_states_table(sorted(ranked, key=lambda end: position[end.name]))
        sequences = self._sequences_table(self._ranked(self.sequences))
        if not end_states.rows:
            return [sequences]
        cautions = ResultTable("", (), (), self.notes)  # they hold for both tables, which can be long
        return [cautions, end_states._replace(title=sequences.title), sequences._replace(title="", notes=())]

    def _data_tables(self) -> list[ResultTable]:
        rows = [(name, self.frequencies.get(name)) for name in dict.fromkeys(end.name for end in self.end_states)]
        totals = ResultTable("", ["End state", "Per year"], rows, name="frequencies")
        return [self._sequences_table(self.sequences), self._end_states_table(self.end_states), totals]

    def _sequences_table(self, sequences: Sequence[Ending]) -> ResultTable:
        trees = self._tree_cells(sequences)
        rows: list[list[Cell]] = [
            [tree, end.name, end.probability, end.frequency, end.end_state, end.label]
            for tree, end in zip(trees, sequences, strict=True)
        ]
        title = "" if self.time is None else f"At {show_time(self.time, self._time_unit)}"
        header = ["Tree", "Sequence", "Probability", "Per year", "End state", "Label"]
        return ResultTable(title, header, rows, self.notes, main=True, name="sequences")

    def _end_states_table(self, end_states: Sequence[Ending]) -> ResultTable:
        trees = self._tree_cells(end_states)
        rows: list[list[Cell]] = [
            [end.name, tree, end.probability if end.tree else None, end.frequency]
            for tree, end in zip(trees, end_states, strict=True)
        ]
        return ResultTable("", ["End state", "Tree", "Probability", "Per year"], rows, name="end_states")

    def _tree_cells(self, endings: Sequence[Ending]) -> list[Cell]:
        if self._has_several_trees():
            return [end.tree or "all" for end in endings]
        return [Worded(end.tree) for end in endings]

    def _has_several_trees(self) -> bool:
        return len({sequence.tree for sequence in self.sequences}) > 1

    def _has_frequencies(self) -> bool:
        return all(sequence.frequency is not None for sequence in self.sequences)

    def _totals(self) -> list[Ending]:
        """Each end state over all trees. It has no tree of its own, and no probability."""
        return [
            Ending(tree="", name=name, probability=math.nan, frequency=frequency)
            for name, frequency in self.frequencies.items()
        ]

    def _is_safe(self, ending: Ending) -> bool:
        return (ending.end_state or ending.name) in self._safe

    def _ranked(self, endings: Sequence[Ending]) -> list[Ending]:
        """`endings` with the safe ones last, and otherwise by falling frequency, or without one, by probability."""

        def rank(end: Ending) -> tuple[bool, bool, float]:
            return (
                self._is_safe(end),
                end.frequency is None,
                -(end.probability if end.frequency is None else end.frequency),
            )

        return sorted(endings, key=rank)

    def _all_charts(self) -> list[Chart]:
        """The end states and the largest sequences: by frequency if all have one, and otherwise by probability."""
        end_states = self._totals() if self._has_frequencies() else self.end_states
        charts = [self._chart("End states", end_states), self._chart("Sequences", self.sequences)]
        return [chart for chart in charts if chart.series[0].x]

    def _chart(self, noun: str, endings: Sequence[Ending]) -> Chart:
        by_frequency, names_trees = self._has_frequencies(), self._has_several_trees()

        def size(end: Ending) -> float:
            return (end.frequency or 0.0) if by_frequency else end.probability

        def name(end: Ending) -> str:
            text = f"{end.name} → {end.end_state}" if end.end_state else end.name
            return f"{end.tree}: {text}" if names_trees and not by_frequency else text

        ranked = sorted(filter(size, endings), key=lambda end: (self._is_safe(end), -size(end)))
        shown = ranked[:_MOST_BARS]
        bars = Series("bars", list(map(name, shown)), list(map(size, shown)), pale=list(map(self._is_safe, shown)))
        title = noun if self.time is None else f"{noun} at {show_time(self.time, self._time_unit)}"
        axis = "Per year" if by_frequency else "Probability, after the initiator"
        return Chart(first_of(title, len(shown), len(ranked)), axis, "", [bars], log_x=spans_decades(bars.y))
