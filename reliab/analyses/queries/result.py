"""The answers to queries and the verdicts on asserts, with their tables."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from reliab.analyses.queries.frames import CaseLabels, frame_of_cases
from reliab.engines.scheduling.circuit import Stage
from reliab.model.definitions import TWO_STATES, Definition
from reliab.output.results import AnalysisResult
from reliab.output.tables import Cell, ResultTable, Worded, as_csv, as_text, with_given
from reliab.output.units import HOURS, NO_UNIT, Measured, Probability, Unit, time_cell

if TYPE_CHECKING:
    from pandas import DataFrame

_ASSERT_DIGITS = 12  # more than usual, since an assert can fail in a late digit


@dataclass(frozen=True, kw_only=True)
class Result(AnalysisResult):
    """The exact answer to one query. Its numbers are floats, or arrays if `params` or `time` held arrays."""

    target: str
    probability: Any
    """The probability that the target is true; None if it has states of its own."""
    distribution: dict[str, Any]
    """The probability of each state. Each keeps its own digits: read `"false"` here, not as `1 - probability`."""
    engine: str
    """The engine used. Several are joined with `+`; `closed-form` is named only when no other was needed."""
    given: str = ""
    """The evidence and the interventions, as text."""
    time: Any = None
    """The time in hours; None if the model has no mission time and the query named none."""
    label: str = ""
    _sides: tuple[str, str] = field(default=Definition.sides, repr=False, compare=False)
    _stages: tuple[Stage, ...] = field(default=(), repr=False, compare=False)
    _time_unit: Unit = field(default=HOURS, repr=False, compare=False)
    _cases: CaseLabels | None = field(default=None, repr=False, compare=False)

    def explain(self) -> str:
        """The modules, engines, sizes and times behind it, as a table."""
        return as_text([stages_table(self)])

    def to_csv(self) -> str:
        """The answer in the columns of `Run.to_csv`."""
        return self._alone().to_csv()

    def to_frame(self, table: str | None = None) -> "DataFrame":
        """A row for each state, or one for a number. A batch has those for each case, with the inputs that vary."""
        numbers = [*self.distribution.values(), getattr(self, "value", None)]
        arrays = [each for each in numbers if isinstance(each, np.ndarray)]
        if not arrays or table not in (None, "results"):
            return super().to_frame(table)
        return frame_of_cases(_results_as_data([self]), self._cases or CaseLabels(arrays[0].shape))

    def _tables(self) -> list[ResultTable]:
        return [_results_table([self])]

    def _report_tables(self) -> list[ResultTable]:
        return self._alone()._report_tables()

    def _data_tables(self) -> list[ResultTable]:
        return [_results_as_data([self])]

    def _alone(self) -> "Run":
        return Run(results=(self,), asserts=(), passed=True)


@dataclass(frozen=True, kw_only=True)
class NumberResult(Result):
    """The answer to a query for a parameter or a measure. It has no `probability`, and an empty `distribution`."""

    value: Any
    """The number, in `unit`."""
    unit: str
    """`hours`, `per hour`, or empty for a plain number."""
    _unit: Unit = field(default=NO_UNIT, repr=False, compare=False)
    _second_unit: Unit | None = field(default=None, repr=False, compare=False)

    def _tables(self) -> list[ResultTable]:
        return [_numbers_table([self])]


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """One `assert`, with the values of its two sides."""

    requirement: str
    """The comparison, as text."""
    passed: bool
    left: float
    right: float
    label: str = ""
    place: str = ""
    """Where it is written, as `file:line:column`."""
    unit: str = ""
    """The unit of both sides: `hours`, `per hour`, or empty."""
    _unit: Unit = field(default=NO_UNIT, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Run(AnalysisResult):
    """The answers to a file's queries, and the verdicts on its asserts."""

    results: tuple[Result, ...]
    asserts: tuple[Verdict, ...]
    passed: bool
    """Whether every assert holds."""

    def to_csv(self) -> str:
        """A row for each state of each formula, and then one for each number, which adds two columns."""
        header = ["Target", "Given", "Hours", "State", "Probability", "Engine", "Label"]
        rows = [
            [result.target, result.given, result.time, state, probability, result.engine, result.label]
            for result in self.results
            for state, probability in result.distribution.items()
        ]
        if numbers := self._numbers():
            header += ["Value", "Unit"]
            rows = [[*row, "", ""] for row in rows]
            rows += [
                [
                    result.target,
                    result.given,
                    result.time,
                    "",
                    "",
                    result.engine,
                    result.label,
                    result.value,
                    result.unit,
                ]
                for result in numbers
            ]
        return as_csv([ResultTable("", header, rows)])

    def _formulas(self) -> list[Result]:
        return [result for result in self.results if not isinstance(result, NumberResult)]

    def _numbers(self) -> list[NumberResult]:
        return [result for result in self.results if isinstance(result, NumberResult)]

    def _tables(self) -> list[ResultTable]:
        return self._with_the_rest(_results_table(self._formulas()))

    def _report_tables(self) -> list[ResultTable]:
        return self._with_the_rest(_labelled_results_table(self._formulas()))

    def _with_the_rest(self, formulas: ResultTable) -> list[ResultTable]:
        tables = [formulas, _numbers_table(self._numbers()), verdicts_table(self.asserts)]
        return [table for table in tables if table.rows]

    def _data_tables(self) -> list[ResultTable]:
        header = ["Requirement", "Passed", "Left", "Right", "Unit", "Label", "Where"]
        asserts: list[list[Cell]] = [
            [each.requirement, each.passed, each.left, each.right, each.unit, each.label, each.place]
            for each in self.asserts
        ]
        return [_results_as_data(self.results), ResultTable("", header, asserts, name="asserts")]


def stages_table(result: Result) -> ResultTable:
    """The stages by which `result` was solved, with their sizes and times."""
    title = f"How {with_given(result.target, result.given)} was solved"
    rows: list[list[Cell]] = [
        [stage.name, stage.modules, stage.nodes or "", stage.detail, Worded(stage.seconds, f"{stage.seconds:.3f}")]
        for stage in result._stages
    ]
    return ResultTable(title, ["Stage", "Modules", "Nodes", "Size", "Seconds"], rows)


def verdicts_table(verdicts: Sequence[Verdict]) -> ResultTable:
    """A row for each assert, and a note that counts those that hold."""
    rows: list[list[Cell]] = []
    for verdict in verdicts:
        word = "holds" if verdict.passed else "FAILS"
        place = "" if verdict.passed else verdict.place
        rows.append([word, verdict.requirement, Measured(verdict.left, verdict._unit), verdict.label, place])
    failed = sum(not verdict.passed for verdict in verdicts)
    summary = f"{len(verdicts) - failed} of {len(verdicts)} asserts hold"
    if failed:
        summary += f"; {failed} FAILED"
    return ResultTable("", ["Assert", "Requirement", "Left side", "Label", "Where"], rows, [summary], _ASSERT_DIGITS)


def _results_table(results: Sequence[Result]) -> ResultTable:
    """A row for each outcome of each formula. The first row of each names the query, and the second has its label."""
    rows: list[list[Cell]] = []
    for result in results:
        for line, (word, probability) in enumerate(_outcomes(result)):
            if line == 0:
                title = with_given(result.target, result.given)
                rows.append([title, word, probability, _time_of(result), result.engine])
            else:
                label = f"  {result.label}" if line == 1 and result.label else ""
                rows.append([label, word, probability, "", ""])
    return ResultTable("", ["Query", "Outcome", "Probability", "Time", "Engine"], rows)


def _labelled_results_table(results: Sequence[Result]) -> ResultTable:
    """Like `_results_table`, but a label stands next to the name of its query."""
    rows: list[list[Cell]] = []
    for result in results:
        first, *others = _outcomes(result)
        rows.append([with_given(result.target, result.given), result.label, *first, _time_of(result), result.engine])
        rows += [["", "", *outcome, "", ""] for outcome in others]
    return ResultTable("", ["Query", "Label", "Outcome", "Probability", "Time", "Engine"], rows)


def _outcomes(result: Result) -> list[tuple[str, Cell]]:
    """The word and the probability of each state. Of `true` and `false`, `true` comes first."""
    probabilities = list(result.distribution.values())
    cells: list[Cell] = []
    for i, probability in enumerate(probabilities):
        others = probabilities[:i] + probabilities[i + 1 :]
        cells.append(_range(probability) if np.ndim(probability) else Probability(probability, sum(others)))
    if tuple(result.distribution) == TWO_STATES:
        when_false, when_true = zip(result._sides, cells, strict=True)
        return [when_true, when_false]
    return list(zip(result.distribution, cells, strict=True))


def _numbers_table(results: Sequence[NumberResult]) -> ResultTable:
    rows: list[list[Cell]] = []
    for result in results:
        unit, value = result._unit, result.value
        cell: Cell = Measured(value, unit, result._second_unit)
        if np.ndim(value):
            cell = f"{_range(value / unit.size)} {unit.name}".rstrip()
        rows.append([with_given(result.target, result.given), cell, _time_of(result), result.label])
    return ResultTable("", ["Query", "Value", "Mission", "Label"], rows)


def _results_as_data(results: Sequence[Result]) -> ResultTable:
    """A row for each state of a formula, and one for a number. For a batch, the numbers in it are arrays."""
    rows: list[list[Cell]] = []
    for result in results:
        asked, rest = [result.target, result.given, result.time], [result.engine, result.label]
        rows += [[*asked, state, probability, None, "", *rest] for state, probability in result.distribution.items()]
        if isinstance(result, NumberResult):
            rows.append([*asked, "", None, result.value, result.unit, *rest])
    header = ["Target", "Given", "Hours", "State", "Probability", "Value", "Unit", "Engine", "Label"]
    return ResultTable("", header, rows, name="results")


def _time_of(result: Result) -> Cell:
    if result.time is None:
        return ""
    return f"{_range(result.time)} h" if np.ndim(result.time) else time_cell(result.time, result._time_unit)


def _range(cases: Any) -> str:
    """The range of the numbers of a batch."""
    return f"{np.min(cases):.6g} to {np.max(cases):.6g}"
