"""A plan of upgrades, and the plans for a range of budgets, with their tables and charts."""

import math
from dataclasses import dataclass, field
from decimal import Decimal

from reliab.output.charts import Chart, Series, first_of, spans_decades
from reliab.output.results import AnalysisResult
from reliab.output.tables import Cell, ResultTable, Worded
from reliab.output.units import NO_UNIT, Measured, Unit

_MOST_BARS = 40
_SAME = 1e-12  # values this close, as a share of either, differ by rounding alone


@dataclass(frozen=True, kw_only=True)
class Plan(AnalysisResult):
    """The upgrades to buy, for a `budget` or else for a `goal`, and what they achieve."""

    target: str
    method: str
    """`exact`, `dp`, `greedy` or `continuous`."""
    budget: float | None
    goal: float | None
    """The probability or the value that the target was to reach."""
    chosen: tuple[str, ...]
    """The names of the events, parameters and layers to upgrade."""
    spending: dict[str, float]
    """What is spent on each of them."""
    cost: float
    probability: float
    """The target's probability under the plan, or the value of a parameter or a measure."""
    baseline: float
    """The same with nothing bought."""
    optimal: bool
    """Whether it is proven that no plan is better."""
    gap: float
    """By what share of itself the probability, or for a goal the cost, is at most above the best possible."""
    greedy_probability: float | None = None
    """What the greedy rule reaches with the same budget. None for a goal, and in the continuous model."""
    units: dict[str, float] | None = None
    """In the continuous model, how much of each layer is bought."""
    dual_price: float | None = None
    """In the continuous model, what one more unit of budget takes off the logarithm of the probability."""
    unit: str = ""
    """The unit of the target: `hours`, `per hour`, or empty."""
    _unit: Unit = field(default=NO_UNIT, repr=False, compare=False)
    _axis: str = field(default="Probability", repr=False, compare=False)
    _best: str = field(default="", repr=False, compare=False)  # for a number: `lowest` or `highest`

    def _tables(self) -> list[ResultTable]:
        noun = "Value" if self._best else "Probability"
        figures: list[list[Cell]] = [
            [f"{noun} before", Measured(self.baseline, self._unit)],
            [f"{noun} after", Measured(self.probability, self._unit)],
            ["Cost", self.cost],
        ]
        if self.budget is not None:
            left = Decimal(repr(self.budget)) - Decimal(repr(self.cost))  # in floats, 60 - 59.61 is not 0.39
            figures.append(["Left", float(left)])
        if self.dual_price is not None:
            figures.append(["Dual price", self.dual_price])
        notes = [self._note_on_optimality()]
        if self.greedy_probability is not None and self.method != "greedy":
            notes.append(self._note_on_greedy(self.greedy_probability))
        units = self.units or {}
        purchases: list[list[Cell]] = [[name, units.get(name), cost] for name, cost in self.spending.items()]
        on_buying = [] if purchases else ["Buy nothing."]
        return [
            ResultTable(f"{self.target} {self._aim(noun)} ({self.method})", (), figures, notes, name="figures"),
            ResultTable("", ["Buy", "Units", "Cost"], purchases, on_buying, main=True, name="spending"),
        ]

    def _aim(self, noun: str) -> str:
        if self.budget is None:
            return f"for a {noun.lower()} of {self._unit.show(self.goal or 0)}"
        within = f"within a budget of {self.budget:.9g}"
        return f"at its {self._best} {within}" if self._best else within

    def _note_on_optimality(self) -> str:
        if self.optimal:
            return "This plan is optimal."
        if self._best and self.gap == 1:
            return "A plan that was not tried may be better."
        gap = f"{self.gap:.3%}" if self.method == "greedy" else f"at most {self.gap:.3%}"
        side = "better" if self._best else "lower"
        return f"The best plan is {gap} {side}."

    def _note_on_greedy(self, reached: float) -> str:
        if math.isclose(reached, self.probability, rel_tol=_SAME):
            return "The greedy rule reaches the same."
        return f"The greedy rule reaches only {self._unit.show(reached)}."

    def _all_charts(self) -> list[Chart]:
        if not self.spending:
            return []
        names = sorted(self.spending, key=lambda name: -self.spending[name])[:_MOST_BARS]
        bars = Series("bars", names, [self.spending[name] for name in names])
        title = first_of(f"Spending against {self.target}", len(names), len(self.spending))
        return [Chart(title, "Cost", "", [bars])]


@dataclass(frozen=True, kw_only=True)
class BudgetSweep(AnalysisResult):
    """The plan for each of several budgets, for one target and by one method."""

    plans: tuple[Plan, ...]

    def _tables(self) -> list[ResultTable]:
        first = self.plans[0]
        header = ["Budget", "Cost", first._axis, "Greedy", "Gap", "Buy"]
        return [ResultTable(f"{first.target} ({first.method})", header, [_row(plan) for plan in self.plans], digits=6)]

    def _all_charts(self) -> list[Chart]:
        first = self.plans[0]
        unit = first._unit
        plans = sorted(self.plans, key=lambda plan: plan.budget or 0.0)
        budgets = [plan.budget for plan in plans]
        reached = unit.scaled(plan.probability for plan in plans)
        lines = [Series("steps", budgets, reached, first.method)]
        if first.method in ("exact", "dp"):
            by_greedy = unit.scaled(plan.greedy_probability or 0.0 for plan in plans)
            lines.append(Series("points", budgets, by_greedy, "greedy"))
        title = f"{first.target} against the budget"
        return [Chart(title, "Budget", unit.axis(first._axis), lines, log_y=spans_decades(reached))]


def _row(plan: Plan) -> list[Cell]:
    by_greedy = None if plan.greedy_probability is None else Measured(plan.greedy_probability, plan._unit)
    names = " ".join(name.removeprefix(f"{plan.target}.") for name in plan.chosen)
    gap = plan.gap or Worded(0.0, None)
    return [plan.budget, plan.cost, Measured(plan.probability, plan._unit), by_greedy, gap, names]
