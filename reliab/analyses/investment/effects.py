"""The probability of a target under any choice of upgrades, for many choices at once.

A plan is an array with a Boolean for each option. It is solved in the quickest of three ways that applies:

- If the target needs every option's event, each option scales its probability by a fixed factor.
- If each option changes only its own event, the target is compiled once, and plans are a batch of its numbers.
- Otherwise the options are entangled, and each plan is a changed model that is solved afresh.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from reliab.analyses.importance.influences import influences
from reliab.analyses.investment.options import (
    Option,
    cause_of,
    options_for,
    reached_through_numbers,
    total_cost,
    with_bought,
)
from reliab.compiler.polarity import FALLS, RISES, polarities
from reliab.engines.importance.influence import Cause, influence
from reliab.errors import name_list, warn
from reliab.laws.quantities import PROBABILITY, Array
from reliab.model.arithmetic.value import to_chance
from reliab.model.definitions import Layer, Parameter
from reliab.model.terms import Formula
from reliab.request.scenario import Scenario, title_of

TINY = 1e-300  # stands for 0 in a divisor or a logarithm
_CASES_IN_A_SEARCH = 4096  # the workload for which an engine is chosen, since a search passes back many times


class _Change(NamedTuple):
    """What an option does to its event. `before` and `after` are the chances that it does not, and does, occur."""

    option: Option
    slot: int
    before: Array
    after: Array
    helps: bool


class Effects:
    """What the options for a target do to its probability.

    `options` leaves out those that are seen to do nothing or only harm, and `baseline` is the probability with nothing
    bought. `helps` marks the options that lower the target whatever else is bought. `is_product` says that the target
    needs the event of every option.
    """

    def __init__(self, scenario: Scenario, target: Formula) -> None:
        self._scenario, self._target = scenario, target
        self.options = options_for(scenario, target)
        self.helps = np.zeros(len(self.options), bool)
        self.is_product = False
        # An option that also reaches the target through P(...) changes other numbers than its own, as a parameter does.
        through_numbers = reached_through_numbers(scenario, target)
        through_numbers |= scenario.specification.in_dynamics(target)  # so does one inside a chain
        self._entangled = any(
            option.name in through_numbers or isinstance(scenario.specification.definitions[option.name], Parameter)
            for option in self.options
        )
        self.baseline = scenario.number(target) if self._entangled else self._compile()

    def _compile(self) -> float:
        """Compile the target with a slot for each option's event, sift the options, and return the baseline."""
        definitions = self._scenario.specification.definitions
        option_of = {cause_of(definitions[option.name]): option for option in self.options}
        compiled = influences(self._scenario, self._target, option_of.keys())
        self._slots, self._problem = compiled.lowering.slots, compiled.problem
        slots = [cause.slot for cause in compiled.causes]
        slot_of = {compiled.lowering.causes[slot]: slot for slot in slots}

        changes = self._useful_changes([(option, slot_of[cause]) for cause, option in option_of.items()])
        self.options = [change.option for change in changes]
        self.helps = np.array([change.helps for change in changes], bool)
        self._option_slots = [change.slot for change in changes]
        self._before = np.array([change.before for change in changes]).reshape(-1, 2)
        self._after = np.array([change.after for change in changes]).reshape(-1, 2)

        # By slot, P(target | the event does not occur).
        without = dict(zip(slots, compiled.influence.joint[:, 0, 1, 0].tolist(), strict=True))
        self.is_product = bool(self.helps.all()) and not any(without[slot] for slot in self._option_slots)
        return float(compiled.influence.target[1, 0])

    def _useful_changes(self, options: Sequence[tuple[Option, int]]) -> list[_Change]:
        """The changes that may lower the target, from `options` with their slots. A warning names the harmful ones."""
        directions = polarities(self._problem.graph, self._problem.targets[0], self._slots)
        changes, harmful = [], []
        for option, slot in options:
            before, after = self._slots[slot][:, 0], self._chances_after(option)
            direction = directions[slot]
            if not direction or (after == before).all():
                continue
            is_rarer = after[1] < before[1] or after[0] > before[0]  # near 0 or 1, only one side has the digits
            if direction == (FALLS if is_rarer else RISES):
                harmful.append(option.name)
            else:
                changes.append(_Change(option, slot, before, after, helps=is_rarer and direction == RISES))
        if harmful:
            title = title_of(self._target)
            warn(f"upgrading {name_list(harmful)} would make `{title}` more probable, and is never chosen")
        return changes

    def _chances_after(self, option: Option) -> Array:
        chance = to_chance(self._scenario.values.value_of(option.after, PROBABILITY))
        if isinstance(self._scenario.specification.definitions[option.name], Layer):
            return np.array([chance.true, chance.false])  # a layer's number is the chance that it does not fail
        return np.array([chance.false, chance.true])

    def whole_costs(self, budget: Fraction) -> tuple[list[int], int]:
        """The costs and the budget in a unit that makes every cost a whole number."""
        scale = math.lcm(*(option.cost.denominator for option in self.options))
        return [int(option.cost * scale) for option in self.options], math.floor(budget * scale)

    def bought(self, plan: Array) -> list[Option]:
        return [self.options[i] for i in np.flatnonzero(plan)]

    def cost(self, plan: Array) -> Fraction:
        return total_cost(self.bought(plan))

    def gains(self) -> Array:
        """In a product, the logarithm of the factor by which each option divides the probability."""
        with np.errstate(divide="ignore"):
            gains: Array = np.log(self._before[:, 1]) - np.log(self._after[:, 1])
        return gains

    def forcing(self) -> Array:
        """For each option, the chance of a cause that, by forcing its event, would undo it."""
        if self._entangled:
            return np.ones(len(self.options))
        forcing: Array = (np.maximum(self._after - self._before, 0) / np.maximum(self._after, TINY)).max(axis=1)
        return forcing

    def probability(self, plan: Array) -> float:
        return float(self.probabilities(plan[np.newaxis])[0])

    def probabilities(self, plans: Array) -> Array:
        """The target's probability under each of `plans`, which has a row for each plan."""
        if self._entangled:
            scenarios = (with_bought(self._scenario, self.bought(plan), self._target) for plan in plans)
            return np.array([scenario.number(self._target) for scenario in scenarios])
        if self.is_product:
            factors = np.where(plans, self._after[:, 1] / self._before[:, 1], 1)
            return np.asarray(self.baseline * factors.prod(axis=1))
        circuit = self._scenario.inference.circuit(self._problem, len(plans), conditionals=True)
        distributions = circuit.distributions(self._slots_for(plans), len(plans))[0]
        return np.asarray(distributions[0][1])

    def probabilities_and_rises(self, plans: Array) -> tuple[Array, Array]:
        """The probability under each plan, and a row of its rises if each option went from bought to not bought.

        Among entangled options the rises are unknown, and are given as 0.
        """
        if self._entangled:
            return self.probabilities(plans), np.zeros(plans.shape)
        circuit = self._scenario.inference.circuit(self._problem, _CASES_IN_A_SEARCH, conditionals=True)
        passed_back = influence(circuit, self._slots_for(plans), [Cause(slot) for slot in self._option_slots])
        assert passed_back is not None
        return passed_back.target[1], passed_back.slope[:, 1].T * (self._before[:, 1] - self._after[:, 1])

    def _slots_for(self, plans: Array) -> Sequence[Array]:
        """The compiled target's numbers, with a case for each plan."""
        slots = list(self._slots)
        for i, slot in enumerate(self._option_slots):
            slots[slot] = np.where(plans[:, i], self._after[i, :, np.newaxis], self._before[i, :, np.newaxis])
        return slots
