"""A platform's survivability, its components and its shot lines, with their tables and charts."""

from dataclasses import dataclass

from reliab.output.charts import Chart, Series, first_of
from reliab.output.results import AnalysisResult
from reliab.output.tables import Cell, ResultTable

_MOST_BARS = 40


@dataclass(frozen=True, kw_only=True)
class Component:
    """One component of a platform under hits."""

    name: str
    presented_area: float | None
    """The area that it shows to the hits; None if the model gives none."""
    vulnerable_area: float
    """The area in which a hit kills it."""
    hits: float | None
    """The expected number of hits on its presented area."""
    kill: float
    """The probability that it is out just after the hits."""
    label: str


@dataclass(frozen=True, kw_only=True)
class Plate:
    """A component on a shot line, with the fragment's speed before and behind it."""

    shot: str
    component: str
    speed: float
    """The fragment's speed before it; 0 if the fragment was stopped earlier."""
    limit: float
    """The ballistic limit: the speed above which the fragment pierces it."""
    residual_speed: float


@dataclass(frozen=True, kw_only=True)
class Survivability(AnalysisResult):
    """The chance that a platform keeps a function under attack. `target` is the loss of that function."""

    platform: str
    target: str
    hit: float
    """The probability that the platform is hit."""
    kill: float
    """The probability that the target is true just after the hits, given that the platform is hit."""
    killability: float
    """hit * kill"""
    deadline: float | None
    """The hours after the hits by which the function should be back."""
    recovery: float
    """The probability that the target is false again by the deadline, given the kill; 0 without a deadline."""
    survivability: float
    """1 - killability * (1 - recovery)"""
    mean_repair_time: float | None
    """In hours, weighted by the components' failure rates; None if none has both a rate and a repair."""
    components: tuple[Component, ...]
    shot_lines: tuple[Plate, ...]
    times: tuple[float, ...]
    """Hours after the hits. There are none if no component is repaired."""
    recovered: tuple[float, ...]
    """The probability of recovery by each of `times`."""

    def _tables(self) -> list[ResultTable]:
        recovery = "Recovery" if self.deadline is None else f"Recovery within {self.deadline:.9g} h"
        figures: list[list[Cell]] = [
            ["Hit", self.hit],
            ["Kill, given a hit", self.kill],
            ["Killability", self.killability],
            [recovery, self.recovery],
            ["Survivability", self.survivability],
            ["Mean repair time, hours", self.mean_repair_time],
        ]
        return [
            ResultTable(f"{self.platform}, against {self.target}", (), figures, name="figures"),
            self._components_table(),
            self._shot_lines_table(),
        ]

    def _data_tables(self) -> list[ResultTable]:
        curve = list(zip(self.times, self.recovered, strict=True))
        return [*self._tables(), ResultTable("", ["Hours", "Recovered"], curve, name="recovery")]

    def _components_table(self) -> ResultTable:
        header = ["Component", "Presented area", "Vulnerable area", "Hits", "Kill", "Label"]
        rows: list[list[Cell]] = [
            [part.name, part.presented_area, part.vulnerable_area, part.hits, part.kill, part.label]
            for part in self.components
        ]
        return ResultTable("", header, rows, digits=6, main=True, name="components")

    def _shot_lines_table(self) -> ResultTable:
        header = ["Shot line", "Component", "Speed", "Limit", "Behind it", "Outcome"]
        rows: list[list[Cell]] = [
            [plate.shot, plate.component, plate.speed, plate.limit, plate.residual_speed, _outcome(plate)]
            for plate in self.shot_lines
        ]
        return ResultTable("", header, rows, digits=6, name="shot_lines")

    def _all_charts(self) -> list[Chart]:
        shown = sorted(self.components, key=lambda part: -part.kill)[:_MOST_BARS]
        bars = Series("bars", [part.name for part in shown], [part.kill for part in shown])
        title = first_of(f"Components of {self.platform}", len(shown), len(self.components))
        charts = [Chart(title, "Probability of kill", "", [bars])]
        if self.times:
            line = Series("line", self.times, self.recovered)
            marks = [] if self.deadline is None else [(self.deadline, "deadline")]
            title = f"Recovery from {self.target}"
            charts.append(Chart(title, "Hours after the hit", "Probability", [line], x_marks=marks))
        return charts


def _outcome(plate: Plate) -> str:
    if plate.residual_speed:
        return "pierced"
    return "stops it" if plate.speed else "not reached"
