"""The availabilities of segments under strikes, with their table and their chart."""

from dataclasses import dataclass

from reliab.analyses.estimates import Estimate
from reliab.output.charts import Chart, Series, first_of
from reliab.output.results import AnalysisResult
from reliab.output.tables import REPORT_DIGITS, Cell, ResultTable, Worded

_MOST_BARS = 60
_HOURS_IN_DAY = 24
_HEADER = ("Segment", "Strikes a day", "Availability", "Simulated", "Low", "High", "Restricted", "Label")


@dataclass(frozen=True, kw_only=True)
class Segment:
    """The figures of one segment. The simulated ones are None without a simulation."""

    name: str
    strike_rate: float
    """The strikes on it per hour."""
    availability: float
    """The share of time that it is not closed in the long run, by closed form."""
    simulated: Estimate | None
    """The same, by simulation."""
    restricted: Estimate | None
    """The simulated share of time that it is open but restricted."""
    label: str


@dataclass(frozen=True, kw_only=True)
class Strikes(AnalysisResult):
    """The availability of each segment of a `strikes` block."""

    strikes: str
    """The name of the block."""
    mean_closed_time: float
    """The hours for which a strike on an open segment closes it, on average over harmless strikes too."""
    segments: tuple[Segment, ...]
    runs: int
    """The number of simulated runs; 0 without a simulation."""
    seed: int | None
    horizon: float | None
    """The hours that each run counts."""

    def _tables(self, digits: int = 6) -> list[ResultTable]:
        notes = [f"A strike on an open segment closes it for {self.mean_closed_time:.{digits}g} h on average."]
        if self.runs:
            runs = f"{self.runs:,} runs of {self.horizon or 0:.9g} h"
            notes.append(f"A simulation: {runs} with seed {self.seed}; the interval is 95%.")
        return [ResultTable(self.strikes, _HEADER, [_row(segment) for segment in self.segments], notes, digits=6)]

    def _report_tables(self) -> list[ResultTable]:
        return self._tables(REPORT_DIGITS)

    def _all_charts(self) -> list[Chart]:
        shown = sorted(self.segments, key=lambda segment: segment.availability)[:_MOST_BARS]
        bars = Series("bars", [segment.name for segment in shown], [segment.availability for segment in shown])
        title = first_of(f"Segments under {self.strikes}", len(shown), len(self.segments))
        return [Chart(title, "Availability", "", [bars])]


def _row(segment: Segment) -> list[Cell]:
    simulated: list[Cell] = [None, None, None]
    if segment.simulated is not None:
        simulated = [segment.simulated.value, segment.simulated.low, segment.simulated.high]
    restricted: Cell = None
    if segment.restricted is not None:  # 0 is not shown, so that a model without restrictions has no such column
        restricted = segment.restricted.value or Worded(0.0, None)
    strikes_a_day = _HOURS_IN_DAY * segment.strike_rate
    return [segment.name, strikes_a_day, segment.availability, *simulated, restricted, segment.label]
