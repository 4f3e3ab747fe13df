"""The spread of a target, with its table and its histogram."""

from dataclasses import dataclass, field

from reliab.analyses.estimates import Estimate
from reliab.output.charts import Chart, Series, spans_decades
from reliab.output.results import AnalysisResult
from reliab.output.tables import Cell, ResultTable, with_given
from reliab.output.units import NO_UNIT, Measured, Unit


@dataclass(frozen=True, kw_only=True)
class Histogram:
    """The number of samples in each bin. Bin i lies between the edges i and i + 1."""

    edges: tuple[float, ...]
    counts: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Uncertainty(AnalysisResult):
    """The spread of a target over samples of the model's distributions."""

    target: str
    given: str
    """The evidence and the interventions, as text."""
    samples: int
    seed: int
    point_value: float
    """The target with every distribution at its mean, as a query gives it."""
    mean: Estimate
    """The mean over the samples. Its interval is that of the simulation's error, and not the target's spread."""
    standard_deviation: float
    quantiles: dict[float, float]
    """For shares from 0.01 to 0.99, the value that so large a share of the samples is below."""
    histogram: Histogram
    clipped: dict[str, int]
    """How many draws of each number fell outside its range, and were moved to the edge."""
    unit: str = ""
    """The unit of the target: `hours`, `per hour`, or empty."""
    _unit: Unit = field(default=NO_UNIT, repr=False, compare=False)
    _axis: str = field(default="Probability", repr=False, compare=False)
    _limit: float | None = field(default=None, repr=False, compare=False)  # that an assert sets for the target
    _within_limit: int = field(default=0, repr=False, compare=False)  # samples

    def _tables(self) -> list[ResultTable]:
        numbers = [
            ("At the means", self.point_value),
            ("Mean", self.mean.value),
            ("  its 95% interval, low", self.mean.low),
            ("  high", self.mean.high),
            ("Standard deviation", self.standard_deviation),
        ]
        numbers += [(f"{share:.0%} quantile", value) for share, value in self.quantiles.items()]
        figures: list[list[Cell]] = [[caption, Measured(value, self._unit)] for caption, value in numbers]
        notes = [f"A simulation: {self.samples:,} Latin hypercube samples with seed {self.seed}, each solved exactly."]
        if self._limit is not None:
            within = f"{self._within_limit:,} of them ({self._within_limit / self.samples:.1%})"
            notes.append(f"{within} are within the asserted limit of {self._unit.show(self._limit)}.")
        for what, count in self.clipped.items():
            notes.append(f"{count:,} draws of {what} were out of range, and were clipped.")
        return [ResultTable(with_given(self.target, self.given), (), figures, notes, digits=6)]

    def _all_charts(self) -> list[Chart]:
        unit, edges = self._unit, self.histogram.edges
        marked = {"mean": self.mean.value, "5%": self.quantiles[0.05], "95%": self.quantiles[0.95]}
        if self._limit is not None and edges[0] <= self._limit <= edges[-1]:
            marked["limit"] = self._limit
        marks = [(value / unit.size, f"{name} {unit.show(value, 3)}") for name, value in marked.items()]
        bars = Series("histogram", unit.scaled(edges), self.histogram.counts)
        title = f"Uncertainty of {with_given(self.target, self.given)}"
        return [Chart(title, unit.axis(self._axis), "Samples", [bars], log_x=spans_decades(edges), x_marks=marks)]
