"""The result: its fields, its table and its chart."""

from dataclasses import dataclass

from reliab.output.charts import Chart, Series
from reliab.output.results import AnalysisResult
from reliab.output.tables import ResultTable, with_given


@dataclass(frozen=True, kw_only=True)
class PerfectParts(AnalysisResult):
    """A target as it is, and without each of some basic events."""

    target: str
    given: str
    probability: float
    without: dict[str, float]
    """The target's probability if that event never occurred, lowest first."""

    def _tables(self) -> list[ResultTable]:
        title = f"{with_given(self.target, self.given)}: {self.probability:.9g}"
        return [ResultTable(title, ["Event", "Target without it"], list(self.without.items()))]

    def _all_charts(self) -> list[Chart]:
        if not self.without:
            return []
        bars = Series("bars", list(self.without), list(self.without.values()))
        title = f"{with_given(self.target, self.given)}, without each event"
        return [Chart(title, "Probability", "", [bars], x_marks=[(self.probability, "as it is")])]
