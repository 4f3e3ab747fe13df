"""The swing of a target with each input, with its table and its tornado chart."""

from dataclasses import dataclass, field

import numpy as np

from reliab.errors import name_list
from reliab.output.charts import Chart, Series, first_of
from reliab.output.results import AnalysisResult
from reliab.output.tables import REPORT_DIGITS, Cell, ResultTable, with_given
from reliab.output.units import NO_UNIT, Measured, Unit

_MOST_BARS = 20
_NEGLIGIBLE = 1e-6  # a target that is outside its two ends by less than this share counts as between them


@dataclass(frozen=True, kw_only=True)
class Swing:
    """One input, moved down to `low` and up to `high`."""

    name: str
    """The name of a parameter or an event, or of an argument of a law, as in `pump [rate]`."""
    value: float
    """Its value as it is written."""
    low: float
    high: float
    at_low: float
    """The target with the input at `low`."""
    at_high: float
    """The target with the input at `high`."""
    label: str
    unit: str = ""
    """The unit of the input: `hours`, `per hour`, or empty."""
    _unit: Unit = field(default=NO_UNIT, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Sensitivity(AnalysisResult):
    """How far a target moves with each of its inputs alone."""

    target: str
    given: str
    """The evidence and the interventions, as text."""
    probability: float
    """The target's probability, or the value of a parameter or a measure."""
    change: float
    """The share of its value by which an input without a distribution moves."""
    inputs: tuple[Swing, ...]
    """The inputs, by falling effect."""
    unit: str = ""
    """The unit of the target: `hours`, `per hour`, or empty."""
    _unit: Unit = field(default=NO_UNIT, repr=False, compare=False)
    _axis: str = field(default="Probability", repr=False, compare=False)
    _unmoved: tuple[str, ...] = field(default=(), repr=False, compare=False)

    def _tables(self, digits: int = 9) -> list[ResultTable]:
        title = f"{with_given(self.target, self.given)}: {self._unit.show(self.probability, digits)}"
        header = ["Input", "Value", "Low", "High", "Target at low", "Target at high", "Label"]
        rows = [self._row(swing) for swing in self.inputs]
        return [ResultTable(title, header, rows, self._notes(), digits=6, in_unit_of_row=("Value", "Low", "High"))]

    def _report_tables(self) -> list[ResultTable]:
        return self._tables(REPORT_DIGITS)

    def _row(self, swing: Swing) -> list[Cell]:
        of_the_input = [Measured(number, swing._unit) for number in (swing.value, swing.low, swing.high)]
        of_the_target = [Measured(number, self._unit) for number in (swing.at_low, swing.at_high)]
        return [swing.name, *of_the_input, *of_the_target, swing.label]

    def _notes(self) -> list[str]:
        if self.inputs:
            percent = f"{100 * self.change:.3g}%"
            notes = [
                f"Each input alone moves by {percent}, or from the 5% to the 95% point of its distribution.",
                "A move stops short if it would leave the input's range, such as 0 to 1.",
            ]
        else:
            notes = ["Nothing was moved: the target depends on no parameter or basic event that can be."]
        if self._unmoved:
            names = name_list(self._unmoved)
            notes.append(f"The numbers written inside {names} stay; make them parameters to move them.")
        if turning := [swing.name for swing in self.inputs if _turns(swing, self.probability)]:
            notes.append(
                f"Both ends of {name_list(turning)} lie on one side of the target, as happens when tests fall out of "
                "step with each other or with the mission. A `sweep` shows the whole curve."
            )
        return notes

    def _all_charts(self) -> list[Chart]:
        finite = [swing for swing in self.inputs if np.isfinite([swing.at_low, swing.at_high, self.probability]).all()]
        shown = finite[:_MOST_BARS]
        if not shown:
            return []
        names = [swing.name for swing in shown]
        middle = self.probability / self._unit.size
        starts = [middle] * len(shown)
        at_low = self._unit.scaled(swing.at_low for swing in shown)
        at_high = self._unit.scaled(swing.at_high for swing in shown)
        bars = [
            Series("bars", names, at_low, "input low", starts, labels=[_range(swing) for swing in shown]),
            Series("bars", names, at_high, "input high", starts),
        ]
        title = first_of(f"Sensitivity of {with_given(self.target, self.given)}", len(shown), len(self.inputs))
        marks = [(middle, f"as it is, {self._unit.show(self.probability, REPORT_DIGITS)}")]
        return [Chart(title, self._unit.axis(self._axis), "", bars, x_marks=marks)]


def _range(swing: Swing) -> str:
    """The range of an input, such as `0.9 to 1.1 per year`, with digits enough to tell its ends apart."""
    unit = swing._unit
    bare = unit._replace(name="")
    digits = next((n for n in range(REPORT_DIGITS, 16) if bare.show(swing.low, n) != bare.show(swing.high, n)), 9)
    return f"{bare.show(swing.low, digits)} to {unit.show(swing.high, digits)}"


def _turns(swing: Swing, as_written: float) -> bool:
    """Whether the target turns back within the range of an input, so that `as_written` is not between its two ends."""
    lower, higher = sorted([swing.at_low, swing.at_high])
    is_between = lower * (1 - _NEGLIGIBLE) <= as_written <= higher * (1 + _NEGLIGIBLE)
    moves_both_ways = swing.low < swing.value < swing.high
    return moves_both_ways and as_written > 0 and not is_between
