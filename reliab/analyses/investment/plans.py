"""Plans for a budget, for a range of budgets, or for a goal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

import numpy as np

from reliab.analyses.importance import influences
from reliab.analyses.investment import search
from reliab.analyses.investment.knapsack import knapsack
from reliab.analyses.investment.options import Options, cause_of, exact, layer_numbers
from reliab.analyses.setting import Setting, Target, axis_of, title_of, warn
from reliab.errors import ReliabError, ResourceLimitError, did_you_mean, listing
from reliab.laws.quantities import Array
from reliab.model.arithmetic import behind
from reliab.model.definitions import Layer
from reliab.model.terms import Expression, Formula, Question
from reliab.presentation.analysis import Analysis, Chart, Series, spans_decades
from reliab.presentation.listings import Cell, Listing
from reliab.presentation.units import NO_UNIT, Measured, Unit
from reliab.watch import seconds_left, tick

METHODS = ("exact", "dp", "greedy", "continuous")
_USUAL_SECONDS = 50.0
_ROUNDING = 1 + 1e-12


@dataclass(frozen=True, kw_only=True)
class Plan(Analysis):
    target: str
    method: str
    budget: float | None
    goal: float | None
    chosen: tuple[str, ...]
    spending: dict[str, float]
    cost: float
    probability: float
    """The target's probability, or the value of a parameter or a measure."""
    baseline: float
    """The probability with nothing bought."""
    optimal: bool
    gap: float
    """By what share of itself the probability, or for a goal the cost, is at most above the best possible."""
    greedy_probability: float | None = None
    units: dict[str, float] | None = None
    dual_price: float | None = None
    """In the continuous model, what one more unit of budget takes off the logarithm of the probability."""
    unit: str = ""
    """Of the target: `hours`, `per hour`, or empty."""
    _unit: Unit = field(default=NO_UNIT, repr=False, compare=False)
    _axis: str = field(default="Probability", repr=False, compare=False)
    _best: str = field(default="", repr=False, compare=False)  # for a number: `lowest` or `highest`

    def _listings(self) -> list[Listing]:
        noun = "Value" if self._best else "Probability"
        aim = f"for a {noun.lower()} of {self._unit.show(self.goal or 0)}"
        if self.budget is not None:
            aim = f"{f'at its {self._best} ' if self._best else ''}within a budget of {self.budget:.9g}"
        figures: list[list[Cell]] = [
            [f"{noun} before", Measured(self.baseline, self._unit)],
            [f"{noun} after", Measured(self.probability, self._unit)],
            ["Cost", self.cost],
        ]
        figures += (
            [["Left", float(Decimal(repr(self.budget)) - Decimal(repr(self.cost)))]] if self.budget is not None else []
        )
        figures += [["Dual price", self.dual_price]] if self.dual_price is not None else []
        side = "better" if self._best else "lower"
        notes = [f"The best plan is {'' if self.method == 'greedy' else 'at most '}{self.gap:.3%} {side}."]
        if self.optimal or (self._best and self.gap == 1):
            notes = ["This plan is optimal." if self.optimal else "A plan that was not tried may be better."]
        if self.greedy_probability is not None and self.method != "greedy":
            is_same = math.isclose(self.greedy_probability, self.probability, rel_tol=_ROUNDING - 1)
            reached = "the same" if is_same else f"only {self._unit.show(self.greedy_probability)}"
            notes.append(f"The greedy rule reaches {reached}.")
        rows: list[list[Cell]] = [
            [name, self.units[name] if self.units else None, cost] for name, cost in self.spending.items()
        ]
        return [
            Listing(f"{self.target} {aim} ({self.method})", (), figures, notes),
            Listing("", ["Buy", "Units", "Cost"], rows, ["Buy nothing."] * (not rows), main=True),
        ]

    def _charts(self) -> list[Chart]:
        bars = Series("bars", list(self.spending)[:40], list(self.spending.values())[:40])
        return [Chart(f"Spending against {self.target}", "Cost", "", [bars])] * bool(self.spending)


@dataclass(frozen=True, kw_only=True)
class BudgetSweep(Analysis):
    plans: tuple[Plan, ...]

    def _listings(self) -> list[Listing]:
        rows: list[list[Cell]] = [
            [
                p.budget,
                p.cost,
                Measured(p.probability, p._unit),
                None if p.greedy_probability is None else Measured(p.greedy_probability, p._unit),
                p.gap or None,
                " ".join(name.removeprefix(f"{p.target}.") for name in p.chosen),
            ]
            for p in self.plans
        ]
        return [
            Listing(
                f"{self.plans[0].target} ({self.plans[0].method})",
                ["Budget", "Cost", self.plans[0]._axis, "Greedy", "Gap", "Buy"],
                rows,
                digits=6,
            )
        ]

    def _charts(self) -> list[Chart]:
        unit, axis = self.plans[0]._unit, self.plans[0]._axis
        budgets, found = [plan.budget for plan in self.plans], unit.scaled(plan.probability for plan in self.plans)
        lines = [Series("line", budgets, found, self.plans[0].method)]
        if self.plans[0].method in ("exact", "dp"):
            lines.append(
                Series("points", budgets, unit.scaled(plan.greedy_probability or 0.0 for plan in self.plans), "greedy")
            )
        return [
            Chart(
                f"{self.plans[0].target} against the budget",
                "Budget",
                unit.axis(axis),
                lines,
                log_y=spans_decades(found),
            )
        ]


def invest(
    setting: Setting, target: Target, budgets: Sequence[Decimal | None], goal: float | None, method: str
) -> list[Plan]:
    """A plan for each budget. A budget of None asks for the cheapest plan that meets `goal`."""
    if method not in METHODS:
        raise ReliabError(
            f"there is no method `{method}`; {did_you_mean(str(method), METHODS, f'there are {listing(METHODS)}')}"
        )
    meant = target if isinstance(target, Formula) else behind(target, setting.values)
    if isinstance(meant, Question) and meant.given is None and meant.time is None:
        return [replace(plan, target=title_of(target)) for plan in invest(setting, meant.target, budgets, goal, method)]
    if not isinstance(target, Formula):
        return _for_a_number(setting, target, budgets, goal, method)
    if method == "continuous":
        return [_continuous(setting, target, budget, goal) for budget in budgets]
    options = Options(setting, target)
    if method == "dp" and not options.is_product:
        raise ReliabError(
            f"`dp` needs independent layers that must all fail, and `{title_of(target)}` is not like that; use `exact`"
        )
    plans = []
    for done, budget in enumerate(budgets):
        tick("trying each budget", done / len(budgets))
        seconds = _seconds_for_one_of(len(budgets) - done)
        plans.append(_discrete(options, title_of(target), budget, goal, method, seconds, setting.inference.limit))
    return plans


def _seconds_for_one_of(searches: int) -> float:
    return _USUAL_SECONDS if math.isinf(seconds_left()) else 0.8 * seconds_left() / searches


def _for_a_number(
    setting: Setting, target: Expression, budgets: Sequence[Decimal | None], goal: float | None, method: str
) -> list[Plan]:
    from reliab.analyses.investment.any_number import Trials

    title, unit = title_of(target), setting.unit(target)
    if method not in ("exact", "greedy"):
        raise ReliabError(f"`{method}` needs a probability at one time, and `{title}` is not one; use `exact`")
    trials, plans = Trials(setting, target), []
    everything = tuple(range(len(trials.options)))
    for done, budget in enumerate(budgets):
        limit, seconds = (
            trials.cost(everything) if budget is None else exact(budget),
            _seconds_for_one_of(len(budgets) - done),
        )
        quick, (best, proven) = trials.greedy(limit, goal), trials.best(limit, goal, seconds)
        if goal is not None and (best is None or (method == "greedy" and not trials.meets(quick, goal))):
            aim = f"brings `{title}` to {unit.show(goal)}"
            if not proven:
                raise ResourceLimitError(f"no plan that {aim} was found in {seconds:.0f} s; allow more time")
            raise ReliabError(f"no plan {aim}; with every upgrade it is {unit.show(trials.value(everything))}")
        assert best is not None
        if not proven:
            warn(
                f"the search stopped after {seconds:.0f} s, before it had tried every plan. "
                "A longer time limit lets it go on"
            )
        plan = quick if method == "greedy" else best
        ends = sorted(abs(trials.value(each) if goal is None else float(trials.cost(each))) for each in (plan, best))
        gap = 1.0 if not proven else 0.0 if ends[0] == ends[1] else 1 - ends[0] / ends[1]
        spending = {trials.options[i].name: float(trials.options[i].cost) for i in plan}
        plans.append(
            Plan(
                target=title,
                method=method,
                budget=None if budget is None else float(budget),
                goal=goal,
                chosen=tuple(spending),
                spending=spending,
                cost=float(trials.cost(plan)),
                probability=trials.value(plan),
                baseline=trials.value(()),
                optimal=gap < 1e-9,
                gap=gap if gap >= 1e-9 else 0.0,
                greedy_probability=trials.value(quick) if goal is None else None,
                unit=unit.basic(),
                _unit=unit,
                _axis=axis_of(target),
                _best="highest" if trials.sign < 0 else "lowest",
            )
        )
    return plans


def _discrete(
    options: Options, title: str, budget: Decimal | None, goal: float | None, method: str, seconds: float, memory: int
) -> Plan:
    everything = np.ones(len(options.options), bool)
    costs, limit = options.whole_costs(options.cost(everything) if budget is None else exact(budget))
    aim = None if goal is None else goal * _ROUNDING
    quick = search.greedy(options, costs, limit, -1 if aim is None else aim)
    found: search.Found | None
    if not costs or options.base <= (aim or 0):
        found = search.Found(~everything, math.nan, True) if aim is None or options.base <= aim else None
    elif options.is_product:
        found = _in_a_product(options, costs, limit, aim, memory, bounded=method != "dp")
    else:
        found = search.search(options, costs, limit, aim, seconds)
    if found and not found.proven and aim is not None and options.probability(found.plan) > aim:
        raise ResourceLimitError(
            f"no plan that brings `{title}` to {goal:.9g} was found in {seconds:.0f} s; allow more time"
        )
    if found is None or (method == "greedy" and aim is not None and options.probability(quick) > aim):
        raise ReliabError(
            f"no plan brings `{title}` to {goal:.9g}; with every upgrade it is {options.probability(everything):.9g}"
        )
    best = _trimmed(options, found.plan)
    plan = quick if method == "greedy" else best

    def measure(each: Array) -> float:
        return options.probability(each) if goal is None else float(sum(np.array(costs, object)[each]))

    gap = max(0.0, 1 - (measure(best) if found.proven else found.bound) / measure(plan)) if measure(plan) else 0.0
    if not found.proven:
        warn(
            f"the search stopped after {seconds:.0f} s; the best plan is at most {gap:.3%} below this one. "
            "A longer time limit lets it go on"
        )
    spending = {options.options[i].name: float(options.options[i].cost) for i in np.flatnonzero(plan)}
    return Plan(
        target=title,
        method=method,
        budget=None if budget is None else float(budget),
        goal=goal,
        chosen=tuple(spending),
        spending=spending,
        cost=float(options.cost(plan)),
        probability=options.probability(plan),
        baseline=options.base,
        optimal=found.proven and gap < 1e-12,
        gap=gap if gap >= 1e-12 else 0.0,
        greedy_probability=options.probability(quick) if goal is None else None,
    )


def _in_a_product(
    options: Options, costs: list[int], budget: int, goal: float | None, memory: int, bounded: bool
) -> search.Found | None:
    """In logarithms this is a knapsack. An option that stops everything needs no other."""
    gains, size = options.gains(), len(costs)
    perfect = [i for i in np.flatnonzero(np.isinf(gains)) if costs[i] <= budget]
    plans = [np.arange(size) == min(perfect, key=costs.__getitem__)] if perfect else []
    finite = np.where(np.isinf(gains), 0, gains).tolist()
    if goal is None and not plans:
        plans.append(knapsack(costs, finite, budget, memory, bounded))
    elif goal and (spare := math.fsum(finite) - math.log(options.base) + math.log(goal)) >= 0:
        plans.append(~knapsack(finite, costs, spare, memory, bounded) & np.isfinite(gains))  # the dearest to do without
    return search.Found(min(plans, key=options.cost), math.nan, proven=True) if plans else None


def _trimmed(options: Options, plan: Array) -> Array:
    """Without what changes nothing, dearest first."""
    while plan.any() and not options.is_product:
        bought = np.flatnonzero(plan)
        without = plan & ~np.eye(len(plan), dtype=bool)[bought]
        idle = bought[options.probabilities(without) <= options.probability(plan) * (1 + 1e-14)]
        if not len(idle):
            break
        plan = plan & (np.arange(len(plan)) != max(idle, key=lambda i: options.options[i].cost))
    return plan


def _continuous(setting: Setting, target: Formula, budget: Decimal | None, goal: float | None) -> Plan:
    """A linear program in logarithms, solved by filling layers in falling order of gain per cost."""
    title = title_of(target)
    layers = [layer for layer in setting.specification.needed(target) if isinstance(layer, Layer) and layer.gain]
    if not layers:
        raise ReliabError(f"the continuous model needs layers with `gain` and `cost`, and `{title}` depends on none")
    found = influences(setting, target, [cause_of(layer) for layer in layers]).found
    if len(found.joint) < len(layers) or found.joint[:, 0, 1].any():
        raise ReliabError(
            f"the continuous model needs layers that must all fail by themselves, and `{title}` can occur otherwise"
        )
    base = float(found.target[1, 0])
    offers = [
        (layer.name, {key: float(value) for key, value in layer_numbers(setting, layer).items()}) for layer in layers
    ]
    offers = sorted(
        [offer for offer in offers if offer[1]["gain"] and base],
        key=lambda offer: (offer[1]["cost"] / offer[1]["gain"], offer[0]),
    )
    money = math.inf if budget is None else float(budget)
    needed = math.inf if not goal or not base else max(0.0, math.log(base / goal))
    units, spending, gained, price = {}, {}, 0.0, 0.0
    for name, numbers in offers:
        cap = numbers.get("cap", math.inf)
        amount = min(cap, money / numbers["cost"] if numbers["cost"] else math.inf, (needed - gained) / numbers["gain"])
        if math.isinf(amount):
            raise ReliabError(
                f"nothing limits how much of `{name}` is bought; give it a cost or a `cap`, and a goal above 0"
            )
        if amount > 0:
            units[name], spending[name] = amount, min(money, amount * numbers["cost"])
            money, gained = money - spending[name], gained + amount * numbers["gain"]
        if amount < cap:
            price = numbers["gain"] / numbers["cost"] if numbers["cost"] else 0.0
            break
    if goal is not None and base * math.exp(-gained) > goal * _ROUNDING:
        raise ReliabError(f"no plan brings `{title}` to {goal:.9g}; at every cap it is {base * math.exp(-gained):.9g}")
    return Plan(
        target=title,
        method="continuous",
        budget=None if budget is None else float(budget),
        goal=goal,
        chosen=tuple(units),
        spending=spending,
        cost=min(math.fsum(spending.values()), math.inf if budget is None else float(budget)),
        probability=base * math.exp(-gained),
        baseline=base,
        optimal=True,
        gap=0.0,
        units=units,
        dual_price=price,
    )
