"""Bounds, and the verdicts on asserts that rest on them, with their tables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from reliab.output.results import AnalysisResult
from reliab.output.tables import Cell, ResultTable, Worded, as_csv, with_given
from reliab.output.units import HOURS, NO_UNIT, Unit, interval, time_cell

EXACT, TOLERANCE, TIME_LIMIT, MEMORY_LIMIT = "exact", "tolerance", "time limit", "memory limit"

_WORDS = {
    EXACT: "exact",
    TOLERANCE: "within the tolerance",
    TIME_LIMIT: "at the time limit",
    MEMORY_LIMIT: "at the memory limit",
}


@dataclass(frozen=True, kw_only=True)
class Bounds(AnalysisResult):
    """Proven bounds: the true value of `target` is from `low` to `high`."""

    target: str
    low: float
    high: float
    stopped: str
    """Why they are no narrower: `exact`, `tolerance`, `time limit` or `memory limit`."""
    unit: str = ""
    """`hours`, `per hour`, or empty for a probability or a plain number."""
    given: str = ""
    """The evidence and the interventions, as text."""
    time: float | None = None
    """The time in hours; None if the model has no mission time and the query named none."""
    label: str = ""
    _unit: Unit = field(default=NO_UNIT, repr=False, compare=False)
    _time_unit: Unit = field(default=HOURS, repr=False, compare=False)

    def to_csv(self) -> str:
        return as_csv(self._data_tables())

    def _tables(self) -> list[ResultTable]:
        return [_bounds_table([self])]

    def _data_tables(self) -> list[ResultTable]:
        return [_bounds_as_data([self])]


@dataclass(frozen=True, kw_only=True)
class BoundedVerdict:
    """One `assert`, with bounds on its two sides."""

    requirement: str
    """The comparison, as text."""
    passed: bool
    """Whether it is proven to hold."""
    settled: bool
    """Whether it is proven either to hold or to fail."""
    left_low: float
    left_high: float
    right_low: float
    right_high: float
    label: str = ""
    place: str = ""
    """Where it is written, as `file:line:column`."""
    unit: str = ""
    """The unit of both sides: `hours`, `per hour`, or empty."""
    _unit: Unit = field(default=NO_UNIT, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class BoundedRun(AnalysisResult):
    """Bounds for a file's queries, and the verdicts on its asserts."""

    results: tuple[Bounds, ...]
    asserts: tuple[BoundedVerdict, ...]
    passed: bool
    """Whether every assert is proven to hold."""

    def to_csv(self) -> str:
        """A row for each result, with all digits."""
        return as_csv(self._data_tables())

    def _tables(self) -> list[ResultTable]:
        return [table for table in (_bounds_table(self.results), _verdicts_table(self.asserts)) if table.rows]

    def _data_tables(self) -> list[ResultTable]:
        return [_bounds_as_data(self.results), _verdicts_as_data(self.asserts)]


def relative_gap(low: float, high: float) -> float:
    """`high / low - 1`, or the like for negative numbers. Infinite if the bounds differ and hold 0."""
    if low == high:
        return 0
    nearer, farther = sorted([abs(low), abs(high)])
    return math.inf if low <= 0 <= high else farther / nearer - 1


def _bounds_table(results: Sequence[Bounds]) -> ResultTable:
    rows: list[list[Cell]] = []
    for each in results:
        gap = relative_gap(each.low, each.high)
        is_shown = each.stopped != EXACT and not math.isinf(gap)
        width = Worded(gap, f"{float(f'{100 * gap:.2g}'):g}%" if is_shown else "")
        time = "" if each.time is None else time_cell(each.time, each._time_unit)
        ends = interval(each.low, each.high, each._unit)
        rows.append([with_given(each.target, each.given), *ends, width, _WORDS[each.stopped], time, each.label])
    header = ["Query", "At least", "At most", "Gap", "Stopped", "Time", "Label"]
    return ResultTable("", header, rows, ["These bounds are proven: the true value lies between them."])


def _verdicts_table(verdicts: Sequence[BoundedVerdict]) -> ResultTable:
    rows: list[list[Cell]] = []
    for each in verdicts:
        left = interval(each.left_low, each.left_high, each._unit)
        rows.append([_word(each), each.requirement, left, each.label, "" if each.passed else each.place])
    summary = f"{sum(each.passed for each in verdicts)} of {len(verdicts)} asserts hold"
    if failed := sum(each.settled and not each.passed for each in verdicts):
        summary += f"; {failed} FAILED"
    if unsettled := sum(not each.settled for each in verdicts):
        summary += f"; {unsettled} NOT SETTLED by the bounds, which more time or memory may narrow"
    return ResultTable("", ["Assert", "Requirement", "Left side", "Label", "Where"], rows, [summary])


def _word(verdict: BoundedVerdict) -> str:
    if verdict.passed:
        return "holds"
    return "FAILS" if verdict.settled else "NOT SETTLED"


def _bounds_as_data(results: Sequence[Bounds]) -> ResultTable:
    header = ["Target", "Given", "Hours", "Low", "High", "Unit", "Stopped", "Label"]
    rows: list[list[Cell]] = [
        [each.target, each.given, each.time, each.low, each.high, each.unit, each.stopped, each.label]
        for each in results
    ]
    return ResultTable("", header, rows, name="results")


def _verdicts_as_data(verdicts: Sequence[BoundedVerdict]) -> ResultTable:
    ends = ["Left low", "Left high", "Right low", "Right high"]
    rows: list[list[Cell]] = []
    for each in verdicts:
        sides = [each.left_low, each.left_high, each.right_low, each.right_high]
        rows.append([each.requirement, each.passed, each.settled, *sides, each.unit, each.label, each.place])
    return ResultTable("", ["Requirement", "Passed", "Settled", *ends, "Unit", "Label", "Where"], rows, name="asserts")
