"""A target over time, with its tables and its chart."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from reliab.engines.measures.quadrature import TOLERANCE
from reliab.laws.quantities import HOURS_IN_YEAR
from reliab.output.charts import Chart, Series
from reliab.output.results import AnalysisResult
from reliab.output.tables import REPORT_DIGITS, Cell, ResultTable, Worded, with_given
from reliab.output.units import HOURS, MINUTES, NO_UNIT, PER_HOUR, Measured, Unit, show_time, time_cell

_YEARS = Unit("years", HOURS_IN_YEAR, 1)
_ON_BANDS = (
    "A band means something only for a safety function. It is no SIL claim, which also has rules on architecture."
)


class DrawnCurve(NamedTuple):
    """A curve for a chart. It is `highest` alone and shows every jump; or with `lowest`, it is an envelope."""

    times: tuple[float, ...]
    highest: tuple[float, ...]
    lowest: tuple[float, ...] = ()
    jumps: int = 0


@dataclass(frozen=True, kw_only=True)
class Timeline(AnalysisResult):
    """A target from time 0 to the end of the mission.

    Times are in hours, and frequencies per hour. What is undefined for the model is None, and `notes` says why.
    """

    target: str
    given: str
    """The evidence and the interventions, as text."""
    times: tuple[float, ...]
    probabilities: tuple[float, ...]
    """The target's probability at each of `times`."""
    average: float
    """The average probability up to the last time: the average unavailability, or PFDavg."""
    peak: float | None
    """The highest probability up to the last time, also between `times`."""
    uptime: float
    """The expected hours for which the target is false."""
    nines: float
    """-log10(average): 3 for an availability of 99.9%."""
    downtime_per_year: float
    """`average`, as hours in a year."""
    frequency: float | None
    """How often the target comes about, at the last time."""
    average_frequency: float | None
    """The average of that up to the last time: PFH."""
    mean_time_to_failure: float | None
    """The mean time until the target is first true."""
    mean_time_between_failures: float | None
    """One over the frequency in the long run."""
    mean_down_time: float | None
    """How long the target stays true each time, in the long run."""
    sil_low_demand: int | None
    """The band of IEC 61508 from `average`; 0 is short of SIL 1."""
    sil_high_demand: int | None
    """The same from `average_frequency`."""
    notes: tuple[str, ...]
    _unit: Unit = field(default=HOURS, repr=False, compare=False)
    _drawn: DrawnCurve = field(default=DrawnCurve((), ()), repr=False, compare=False)
    _tolerance: float = field(default=TOLERANCE, repr=False, compare=False)
    _rate_unit: Unit | None = field(default=None, repr=False, compare=False)  # to show beside per hour
    # Whether the average is a share of time spent down. For an outcome of an event tree, for one, it is not.
    _is_downtime: bool = field(default=True, repr=False, compare=False)

    def _tables(self) -> list[ResultTable]:
        title = f"{with_given(self.target, self.given)}, from 0 to {show_time(self.times[-1], self._unit)}"
        figures = [*self._probability_rows(), *self._frequency_rows(), *self._mean_time_rows(), *self._band_rows()]
        notes = [f"Averages and means are integrals of exact values, to a relative {self._tolerance:.1g}.", *self.notes]
        if self.mean_time_to_failure == math.inf:
            notes.append("There is a chance that it never fails, so the mean time to the first failure is infinite.")
        if self.sil_low_demand is not None:
            notes.append(_ON_BANDS)
        curve = list(zip(self.times, self.probabilities, strict=True))
        curve_notes = ["The curve jumps between these times; a plot shows all of it."] if self._drawn.jumps else []
        return [
            ResultTable(title, (), figures, notes, name="figures"),
            ResultTable("", ["Hours", "Probability"], curve, curve_notes, main=True, curve=True, name="curve"),
        ]

    def _probability_rows(self) -> list[list[Cell]]:
        rows: list[list[Cell]] = [
            ["Probability at the end", self.probabilities[-1]],
            ["Average probability (PFDavg)" if self._is_downtime else "Average probability", self.average],
            ["Peak probability", self.peak],
        ]
        if self._is_downtime:
            nines = "infinite" if math.isinf(self.nines) else f"{self.nines:.2f}"
            rows += [
                ["Nines of availability", Worded(self.nines, nines)],
                ["Downtime a year", _duration(self.downtime_per_year)],
                ["Expected uptime", time_cell(self.uptime)],
            ]
        return rows

    def _frequency_rows(self) -> list[list[Cell]]:
        average = "Average failure frequency (PFH)" if self._is_downtime else "Average failure frequency"
        return [
            ["Failure frequency at the end", self._rate(self.frequency)],
            [average, self._rate(self.average_frequency)],
        ]

    def _rate(self, per_hour: float | None) -> Cell:
        return None if per_hour is None else Measured(per_hour, PER_HOUR, self._rate_unit)

    def _mean_time_rows(self) -> list[list[Cell]]:
        times = {
            "Mean time to the first failure": self.mean_time_to_failure,
            "Long-run time between failures (MTBF)": self.mean_time_between_failures,
            "Long-run mean down time": self.mean_down_time,
        }
        return [
            [caption, _duration(hours)] for caption, hours in times.items() if self._is_downtime or hours is not None
        ]

    def _band_rows(self) -> list[list[Cell]]:
        levels = {"Band for low demand": self.sil_low_demand, "Band for high demand": self.sil_high_demand}
        return [[caption, _band(level)] for caption, level in levels.items() if level is not None]

    def _all_charts(self) -> list[Chart]:
        drawn = self._drawn
        times = self._unit.scaled(drawn.times)
        if drawn.lowest:
            series = Series(
                "band", times, drawn.highest, f"lowest to highest, over {drawn.jumps:,} jumps", drawn.lowest
            )
        else:
            series = Series("line", times, drawn.highest)
        title = with_given(self.target, self.given)
        marks = [(self.average, f"average {NO_UNIT.show(self.average, REPORT_DIGITS)}")]
        return [Chart(title, self._unit.axis(""), "Probability", [series], y_marks=marks)]


def _duration(hours: float | None) -> Cell:
    """`hours`, with years beside a long time and minutes beside a short one."""
    if hours is None:
        return None
    if hours >= HOURS_IN_YEAR:
        return time_cell(hours, _YEARS)
    return time_cell(hours, MINUTES if hours < 1 else HOURS)


def _band(level: int) -> Cell:
    return Worded(level, f"SIL {level}" if level else "below SIL 1")
