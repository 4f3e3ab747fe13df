"""The causes of evidence and its most probable explanation, with their tables and their chart."""

from dataclasses import dataclass, field
from typing import NamedTuple

from reliab.output.charts import Chart, Series, first_of
from reliab.output.results import AnalysisResult
from reliab.output.tables import Cell, ResultTable

_MOST_BARS = 20


@dataclass(frozen=True, kw_only=True)
class Cause:
    """A state of a variable, with its probability before and after the evidence."""

    variable: str
    state: str
    """`true` for an event."""
    prior: float
    posterior: float
    label: str

    def __str__(self) -> str:
        return self.variable if self.state == "true" else f"{self.variable} is {self.state}"


@dataclass(frozen=True, kw_only=True)
class Diagnosis(AnalysisResult):
    """The possible causes of some evidence."""

    given: str
    """The evidence and the interventions, as text."""
    causes: tuple[Cause, ...]
    """What the evidence depends on, by falling posterior. Of named states, those that it makes more probable."""

    def _tables(self) -> list[ResultTable]:
        header = ["Cause", "Posterior", "Prior", "Ratio", "Label"]
        rows = [_row(cause) for cause in self.causes]
        notes = [] if rows else ["The evidence has no causes in the model."]
        return [ResultTable(f"Causes of {self.given}", header, rows, notes, digits=6)]

    def _all_charts(self) -> list[Chart]:
        shown = self.causes[:_MOST_BARS]
        if not shown:
            return []
        bars = Series("bars", [str(cause) for cause in shown], [cause.posterior for cause in shown])
        title = first_of(f"Causes of {self.given}", len(shown), len(self.causes))
        return [Chart(title, "Posterior probability", "", [bars])]


def _row(cause: Cause) -> list[Cell]:
    ratio = cause.posterior / cause.prior if cause.prior else None
    return [str(cause), cause.posterior, cause.prior, ratio, cause.label]


class Wording(NamedTuple):
    """How the model speaks of a variable."""

    when_true: str  # its own word for the state `true`
    label: str


@dataclass(frozen=True, kw_only=True)
class Explanation(AnalysisResult):
    """The most probable states of all variables together."""

    given: str
    """The evidence and the interventions, as text."""
    probability: float
    """The probability of exactly these states, given the evidence."""
    states: dict[str, str]
    """The state of every variable."""
    _causes: dict[str, Wording] = field(repr=False)  # the variables with chances of their own, which decide the rest

    def _tables(self) -> list[ResultTable]:
        subject = f"The most probable explanation of {self.given}" if self.given else "The most probable explanation"
        rows = []
        for name, wording in self._causes.items():
            state = self.states[name]
            if state != "false":
                rows.append([name, wording.when_true if state == "true" else state, wording.label])
        title = f"{subject}: probability {self.probability:.9g}"
        return [ResultTable(title, ["Variable", "State", "Label"], rows, ["No other event or node occurs."])]
