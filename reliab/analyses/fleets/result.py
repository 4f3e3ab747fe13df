"""A fleet's exact figures, its simulated figures and its least size, with their tables and charts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliab.analyses.estimates import Estimate, share_interval
from reliab.output.charts import Chart, Series
from reliab.output.results import AnalysisResult
from reliab.output.tables import Cell, ResultTable, Worded
from reliab.output.units import Estimated

_AT_STRENGTH = "At strength"
_NEVER_SHORT = "Never short so far"
_SERVICEABLE = "Share serviceable"


@dataclass(frozen=True, kw_only=True)
class FleetAnalysis(AnalysisResult):
    """A fleet's exact figures, by its Markov chain.

    The times are expected numbers of steps, the starting one included. The curves have a value for each step from 0,
    and are empty if neither steps nor a time were given.
    """

    fleet: str
    size: int
    required: int
    """The number of serviceable units with which the fleet is at strength."""
    states: int
    """The number of states of the chain."""
    time_at_strength: float
    """All steps at strength, also those after a shortfall."""
    time_to_first_shortfall: float
    time_to_total_loss: float
    at_strength: tuple[float, ...]
    """The probability of being at strength."""
    never_short: tuple[float, ...]
    """The probability of having been at strength in every step so far."""
    serviceable: tuple[float, ...]
    """The expected number of serviceable units, as a share of the starting size."""
    notes: tuple[str, ...]
    """What the chain leaves out of the model."""

    def _tables(self) -> list[ResultTable]:
        figures: list[list[Cell]] = [
            ["States", self.states],
            ["Steps at strength, in all", self.time_at_strength],
            ["Steps to the first shortfall", self.time_to_first_shortfall],
            ["Steps to total loss", self.time_to_total_loss],
        ]
        return [ResultTable(_title(self), (), figures, self.notes, name="figures"), _curves_table(self)]

    def _all_charts(self) -> list[Chart]:
        if not self.at_strength:
            return []
        lines = [
            _line(self.at_strength, _AT_STRENGTH),
            _line(self.never_short, _NEVER_SHORT),
            _line(self.serviceable, _SERVICEABLE),
        ]
        return [Chart(f"{self.fleet}: {self.size} units", "Steps", "Probability, or share", lines)]


@dataclass(frozen=True, kw_only=True)
class MtbfEffect:
    """The change in the steps at strength when the MTBF of one subsystem is made `lower`, and `higher`."""

    subsystem: str
    lower: Estimate
    higher: Estimate


@dataclass(frozen=True, kw_only=True)
class FleetSimulation(AnalysisResult):
    """A fleet's simulated figures. The times and the curves are those of `FleetAnalysis`, as means over the runs."""

    fleet: str
    size: int
    required: int
    runs: int
    seed: int
    steps: int | None
    """The last step that the times count. None if every run went on until total loss."""
    time_at_strength: Estimate
    time_to_first_shortfall: Estimate
    time_to_total_loss: Estimate
    at_strength: tuple[float, ...]
    never_short: tuple[float, ...]
    serviceable: tuple[float, ...]
    mtbf_change: float
    """The share by which each MTBF was moved."""
    sensitivity: tuple[MtbfEffect, ...]
    """The effect of that, for each subsystem. It is empty if `mtbf_change` is 0."""

    def _tables(self) -> list[ResultTable]:
        return [self._times_table(), self._effects_table(), _curves_table(self)]

    def _times_table(self) -> ResultTable:
        times = {
            "Steps at strength, in all": self.time_at_strength,
            "Steps to the first shortfall": self.time_to_first_shortfall,
            "Steps to total loss": self.time_to_total_loss,
        }
        rows: list[list[Cell]] = [[caption, time.value, time.low, time.high] for caption, time in times.items()]
        span = "until total loss"
        if self.steps is not None:
            span = f"of steps 0 to {self.steps:,}, beyond which nothing counts,"
        note = f"A simulation: {self.runs:,} runs {span} with seed {self.seed}; intervals are 95%."
        return ResultTable(_title(self), ["Figure", "Mean", "Low", "High"], rows, [note], digits=6, name="figures")

    def _effects_table(self) -> ResultTable:
        percent = f"{100 * self.mtbf_change:g}%"
        lower, higher = f"MTBF -{percent}", f"MTBF +{percent}"
        rows = [[each.subsystem, *_with_margin(each.lower), *_with_margin(each.higher)] for each in self.sensitivity]
        title = "Change in steps at strength" if rows else ""
        header = ["Subsystem", lower, f"{lower}, margin", higher, f"{higher}, margin"]
        return ResultTable(title, header, rows, digits=6, name="sensitivity")

    def _all_charts(self) -> list[Chart]:
        lines = [
            self._line_with_interval(self.at_strength, _AT_STRENGTH),
            self._line_with_interval(self.never_short, _NEVER_SHORT),
            _line(self.serviceable, _SERVICEABLE),  # a share of units, to which the interval for runs does not apply
        ]
        return [Chart(f"{self.fleet}: {self.size} units, simulated", "Steps", "Probability, or share", lines)]

    def _line_with_interval(self, shares: Sequence[float], name: str) -> Series:
        low, high = share_interval(np.array(shares), self.runs)
        return _line(shares, name)._replace(low=low, high=high)


@dataclass(frozen=True, kw_only=True)
class FleetSize(AnalysisResult):
    """The fewest units that keep `required` of them serviceable for `steps`, with the probability `confidence`."""

    fleet: str
    required: int
    steps: int
    confidence: float
    size: int
    probability: float
    """The probability that a fleet of `size` is never short from step 0 to `steps`."""
    curves: dict[int, tuple[float, ...]]
    """The same up to each step, for the sizes around it."""
    runs: int
    """The number of simulated runs for each size; 0 if the answer is exact, by the chain."""
    seed: int | None
    notes: tuple[str, ...]
    """What the chain leaves out of the model."""

    def _tables(self) -> list[ResultTable]:
        title = (
            f"{self.fleet} needs {self.size} units to keep {self.required} serviceable "
            f"for {self.steps:,} steps, with probability {self.confidence:g}"
        )
        ends = [curve[-1] for curve in self.curves.values()]
        lows: Sequence[float | None] = [None] * len(ends)
        highs = lows
        notes = []
        if self.runs:
            lows, highs = share_interval(np.array(ends), self.runs)
            notes.append(f"A simulation: {self.runs:,} runs for each size with seed {self.seed}; intervals are 95%.")
        rows = list(zip(self.curves, ends, lows, highs, strict=True))
        return [ResultTable(title, ["Units", "Never short", "Low", "High"], rows, [*notes, *self.notes], digits=6)]

    def _all_charts(self) -> list[Chart]:
        title = f"{self.fleet}: {self.required} required"
        lines = [_line(curve, f"{size} units") for size, curve in self.curves.items()]
        marks = [(self.confidence, "confidence")]
        return [Chart(title, "Steps", "Probability of never being short", lines, y_marks=marks)]


def _title(result: FleetAnalysis | FleetSimulation) -> str:
    return f"{result.fleet}: {result.size} units, {result.required} required"


def _with_margin(estimate: Estimate) -> list[Cell]:
    """A cell that shows `estimate` with its margin, and one that holds the margin for a frame."""
    margin = estimate.high - estimate.value
    return [Estimated(estimate.value, margin), Worded(margin)]


def _curves_table(result: FleetAnalysis | FleetSimulation) -> ResultTable:
    steps = range(len(result.at_strength))
    rows = list(zip(steps, result.at_strength, result.never_short, result.serviceable, strict=True))
    header = ["Step", _AT_STRENGTH, _NEVER_SHORT, _SERVICEABLE]
    return ResultTable("", header, rows, digits=6, main=bool(rows), curve=True, name="curves")


def _line(curve: Sequence[float], name: str) -> Series:
    return Series("line", range(len(curve)), curve, name)
