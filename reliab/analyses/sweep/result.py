"""The values of targets over a sweep, with their table and their charts."""

from dataclasses import dataclass, field

import numpy as np

from reliab.output.charts import Chart, Series, spans_decades
from reliab.output.results import AnalysisResult
from reliab.output.tables import Cell, ResultTable, with_given
from reliab.output.units import NO_UNIT, Measured, Unit

_UNEVEN = 2  # values whose gaps differ by more than this factor are not evenly spread, and may get a logarithmic axis


@dataclass(frozen=True, kw_only=True)
class Sweep(AnalysisResult):
    """Targets at each of several values of one number."""

    parameter: str
    """What was varied: a parameter, an event, or `time`."""
    given: str
    """The evidence and the interventions, as text."""
    values: tuple[float, ...]
    """Its values, in the order given. For a law, what that gives at the end of the mission."""
    results: dict[str, tuple[float, ...]]
    """For each target, its probability at each value; for a parameter or a measure, its own value."""
    units: dict[str, str] = field(default_factory=dict)
    """The unit of the parameter and of each target: `hours`, `per hour`, or empty."""
    _units: dict[str, Unit] = field(default_factory=dict, repr=False, compare=False)
    _limits: dict[str, float] = field(default_factory=dict, repr=False, compare=False)
    _written: tuple[str, ...] = field(default=(), repr=False, compare=False)  # the values, if some are laws

    def _tables(self) -> list[ResultTable]:
        names = [self.parameter, *self.results]
        rows: list[list[Cell]] = [
            [Measured(value, self._unit(name)) for name, value in zip(names, row, strict=True)]
            for row in zip(self.values, *self.results.values(), strict=True)
        ]
        for row, text in zip(rows, self._written, strict=False):
            row[0] = text
        return [ResultTable(f"Given {self.given}" if self.given else "", names, rows)]

    def _all_charts(self) -> list[Chart]:
        """A chart of lines for each unit among the targets. Laws lie on no axis, so they get bars for each target."""
        if self._written:
            return [self._bars(name) for name in self.results]
        units = dict.fromkeys(self._unit(name) for name in self.results)
        return [self._lines(unit) for unit in units]

    def _lines(self, unit: Unit) -> Chart:
        """The chart of the targets that have this `unit`."""
        rising = np.argsort(self.values, kind="stable").tolist()
        values = [self.values[i] for i in rising]
        gaps = np.diff(values).tolist()
        log_x = spans_decades(values) and max(gaps) > _UNEVEN * min(gaps)
        x_unit = self._unit(self.parameter)

        names = [name for name in self.results if self._unit(name) == unit]
        lines = []
        for name in names:
            heights = unit.scaled(self.results[name][i] for i in rising)
            lines.append(Series("line", x_unit.scaled(values), heights, name if len(names) > 1 else ""))
        marks = [(limit / unit.size, f"limit of {name}") for name, limit in self._limits.items() if name in names]
        log_y = spans_decades([y for line in lines for y in line.y] + [y for y, _ in marks])
        title = with_given(f"{', '.join(names)} against {self.parameter}", self.given)
        return Chart(
            title,
            x_unit.axis(self.parameter),
            unit.axis(names[0] if len(names) == 1 else ""),
            lines,
            log_x,
            log_y,
            y_marks=marks,
        )

    def _bars(self, name: str) -> Chart:
        unit = self._unit(name)
        bars = Series("bars", self._written, unit.scaled(self.results[name]))
        marks = [(self._limits[name] / unit.size, "limit")] if name in self._limits else []
        title = with_given(f"{name} for each {self.parameter}", self.given)
        return Chart(title, unit.axis(name), "", [bars], log_x=spans_decades(bars.y), x_marks=marks)

    def _unit(self, name: str) -> Unit:
        return self._units.get(name, NO_UNIT)
