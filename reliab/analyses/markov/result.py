"""The figures of a Markov chain, with their table and their chart."""

import math
from dataclasses import dataclass

from reliab.output.charts import Chart, Series, first_of, spans_decades
from reliab.output.results import AnalysisResult
from reliab.output.tables import REPORT_DIGITS, Cell, ResultTable

_MOST_LINES = 8
_MOST_BARS = 30


@dataclass(frozen=True, kw_only=True)
class ChainAnalysis(AnalysisResult):
    """A Markov chain up to a time and in the long run. Without a time, what needs one is None or empty."""

    chain: str
    unit: str
    """The unit of all times here: `hours`, or `steps`."""
    time: float | None
    distribution: dict[str, float] | None
    """The probability of each state at `time`."""
    time_in_states: dict[str, float] | None
    """The expected time in each state before `time`."""
    steady_state: dict[str, float]
    """The share of time in each state in the long run."""
    absorption: dict[str, float]
    """The probability of ending in each state that is never left."""
    time_to_absorption: float
    """The mean time until such a state is reached. It is infinite unless absorption is certain."""
    time_before_absorption: dict[str, float]
    """The expected time in each of the other states. It is empty if no state absorbs."""
    times: tuple[float, ...]
    curves: dict[str, tuple[float, ...]]
    """The probability of each state at each of `times`."""

    def _tables(self, digits: int = 9) -> list[ResultTable]:
        unit = self.unit.capitalize()
        columns = {
            f"At {self.time or 0:.9g} {self.unit}": self.distribution or {},
            f"{unit} until then": self.time_in_states or {},
            "Long run": self.steady_state,
            f"{unit} before absorption": self.time_before_absorption,
            "Absorbs": self.absorption,
        }
        rows: list[list[Cell]] = [
            [state, *(column.get(state) for column in columns.values())] for state in self.steady_state
        ]
        return [ResultTable(self.chain, ["State", *columns], rows, [self._note_on_absorption(digits)], name="states")]

    def _report_tables(self) -> list[ResultTable]:
        return self._tables(REPORT_DIGITS)

    def _data_tables(self) -> list[ResultTable]:
        rows = list(zip(self.times, *self.curves.values(), strict=True))
        return [*self._tables(), ResultTable(self.chain, [self.unit.capitalize(), *self.curves], rows, name="curves")]

    def _note_on_absorption(self, digits: int) -> str:
        if not math.isinf(self.time_to_absorption):
            return f"Mean time to absorption: {self.time_to_absorption:.{digits}g} {self.unit}."
        if any(self.absorption.values()):
            return "Absorption is not certain, so its mean time is infinite."
        return "The chain never absorbs."

    def _all_charts(self) -> list[Chart]:
        return [self._chart_over_time() if self.curves else self._chart_of_the_long_run()]

    def _chart_over_time(self) -> Chart:
        """The curves of the states that reach the highest probabilities."""
        highest = sorted(self.curves, key=lambda state: -max(self.curves[state]))[:_MOST_LINES]
        lines = [
            Series("steps" if self.unit == "steps" else "line", self.times, curve, state)
            for state, curve in self.curves.items()
            if state in highest
        ]
        log_y = spans_decades([max(line.y) for line in lines])
        title = self.chain
        if len(lines) < len(self.curves):
            title += f": the {len(lines)} most probable of {len(self.curves):,} states"
        return Chart(title, self.unit.capitalize(), "Probability", lines, log_y=log_y)

    def _chart_of_the_long_run(self) -> Chart:
        states = sorted(self.steady_state, key=lambda state: -self.steady_state[state])[:_MOST_BARS]
        bars = Series("bars", states, [self.steady_state[state] for state in states])
        title = first_of(f"{self.chain} in the long run", len(states), len(self.steady_state))
        return Chart(title, "Share of time", "", [bars], log_x=spans_decades(bars.y))
