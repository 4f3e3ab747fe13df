"""The upgrades that bear on a target, and the target's probability under any choice of them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from reliab.analyses.importance import influences
from reliab.analyses.setting import Setting, Target, title_of, warn
from reliab.compiler.polarity import FALLS, RISES, polarities
from reliab.engines.influence import influence
from reliab.errors import Diagnostic, ReliabError, listing, model_error
from reliab.laws.quantities import AMOUNT, ANY, PROBABILITY, Array
from reliab.model.arithmetic import single, to_chance
from reliab.model.definitions import Definition, Event, Layer, Parameter
from reliab.model.structures import Upgrade
from reliab.model.terms import Expression, Formula, Number, Question, walk


class Option(NamedTuple):
    name: str
    cost: Fraction
    after: Expression  # the event's probability, the parameter's value, or what the layer stops


def exact(amount: Decimal) -> Fraction:
    """Three costs of 2/3 fit a budget of 2, though their last digits were rounded up."""
    fraction = Fraction(amount)
    return fraction.limit_denominator(10**40) if len(amount.as_tuple().digits) > 100 else fraction


def layer_numbers(setting: Setting, layer: Layer) -> dict[str, Decimal]:
    return dict(zip(layer.numbers(), map(single, setting.values.of(layer.name)), strict=True))


def cause_of(definition: Definition) -> str:
    return (
        f"{definition.name} [misses]" if isinstance(definition, Layer) and definition.disabled_by else definition.name
    )


def options_for(setting: Setting, target: Target) -> list[Option]:
    needed, options = {definition.name for definition in setting.specification.needed(target)}, []
    if (mission := setting.values.mission) is not None:
        needed |= {each.name for each in setting.specification.needed(mission) if isinstance(each, Parameter)}
    for definition in setting.specification.definitions.values():
        if isinstance(definition, Layer) and definition.upgraded and definition.cost and definition.name in needed:
            name, cost, after = definition.name, definition.cost, definition.upgraded
        elif isinstance(definition, Upgrade) and definition.event.name in needed:
            name, cost, after = definition.event.name, definition.cost, definition.to
        else:
            continue
        if name not in setting.values.forced:
            options.append(Option(name, exact(single(setting.values.measure(cost, AMOUNT))), after))
    if not options:
        hint = "give a layer `upgraded` and `cost`, or write `upgrade pump: to = 0.001, cost = 10`"
        raise ReliabError(f"nothing that `{title_of(target)}` depends on can be upgraded; {hint}")
    return options


def with_bought(setting: Setting, bought: Iterable[Option], target: Target) -> Setting:
    """Each upgraded part has its new law at every time. A P(...) in that law is of the model with nothing bought.

    So is a parameter's new value, if it rests on a parameter that has an upgrade, as in `interval / 2`.
    """
    specification, changed = setting.specification, dict[str, Definition]()
    for name, _, after in bought:
        old, needed = specification.definitions[name], specification.needed(after)
        is_parameter = isinstance(old, Parameter)
        on_an_upgrade = is_parameter and any(f"{each.name}.upgrade" in specification.definitions for each in needed)
        if on_an_upgrade or any(each.state_names() for each in needed):
            if (is_parameter or specification.has_measures(target)) and setting.values.timing.moves(after):
                message = f"the upgrade of `{name}` rests on a probability that changes with time"
                raise model_error(Diagnostic(message, after.place, "write its new law, as in `to = exponential(...)`"))
            after = Number(single(setting.values.measure(after, ANY if is_parameter else PROBABILITY)))
        if isinstance(old, Parameter):
            changed[name] = replace(old, value=after)
        else:
            assert isinstance(old, Layer | Event)
            changed[name] = replace(old, stops=after) if isinstance(old, Layer) else replace(old, probability=after)
    return setting.using(setting.values.changed(changed))


class Options:
    """`before` and `after` hold each option's chance of failure. Options that can only do harm are dropped.

    `helps` marks those that lower the target whatever else is bought. `is_product` says that the target needs every
    one of them to fail, so that each scales its probability by a fixed factor.
    """

    def __init__(self, setting: Setting, target: Formula) -> None:
        self._setting, self._target = setting, target
        needed, options = setting.specification.needed(target), options_for(setting, target)
        # An option that also reaches the target through P(...) changes other numbers than its own, as a parameter does.
        questions = [term for d in needed for term in walk(*d.terms()) if isinstance(term, Question)]
        self._entangled = not {d.name for d in setting.specification.needed(*questions)}.isdisjoint(
            o.name for o in options
        )
        self._entangled |= any(isinstance(setting.specification.definitions[o.name], Parameter) for o in options)
        self.options, self.helps, self.is_product = options, np.zeros(len(options), bool), False
        self.base = setting.number(target) if self._entangled else self._compile()

    def _compile(self) -> float:
        definitions = self._setting.specification.definitions
        causes = {cause_of(definitions[option.name]): option for option in self.options}
        lowering, problem, slots, found = influences(self._setting, self._target, causes.keys())
        directions, slot_of = (
            polarities(problem.graph, problem.targets[0], lowering.slots),
            {lowering.causes[s]: s for s in slots},
        )
        kept, harmful = [], []
        for cause, option in causes.items():
            slot, (true, false) = slot_of[cause], to_chance(self._setting.values.measure(option.after, PROBABILITY))
            before = lowering.slots[slot][:, 0]
            after = np.array([true, false] if isinstance(definitions[option.name], Layer) else [false, true])
            lower = after[1] < before[1] or after[0] > before[0]
            if directions[slot] == (FALLS if lower else RISES) and (after != before).any():
                harmful.append(option.name)
            elif directions[slot] and (after != before).any():
                kept.append((option, slot, before, after, lower and directions[slot] == RISES))
        if harmful:
            warn(
                f"upgrading {listing(harmful)} would make `{title_of(self._target)}` more probable, and is never chosen"
            )
        self.options, self._positions = [each[0] for each in kept], [each[1] for each in kept]
        self.before, self.after = (np.array([each[i] for each in kept]).reshape(-1, 2) for i in (2, 3))
        self.helps = np.array([each[4] for each in kept], bool)
        spared = dict(zip(slots, found.joint[:, 0, 1, 0].tolist(), strict=True))
        self.is_product = bool(self.helps.all()) and not any(spared[slot] for slot in self._positions)
        self._slots, self._problem = lowering.slots, problem
        return float(found.target[1, 0])

    def whole_costs(self, budget: Fraction) -> tuple[list[int], int]:
        """The costs and the budget in a unit that makes every cost a whole number."""
        scale = math.lcm(*(option.cost.denominator for option in self.options))
        return [int(option.cost * scale) for option in self.options], math.floor(budget * scale)

    def cost(self, plan: Array) -> Fraction:
        return sum((self.options[i].cost for i in np.flatnonzero(plan)), Fraction(0))

    def gains(self) -> Array:
        """In a product, the logarithm of the factor by which each option divides the probability."""
        with np.errstate(divide="ignore"):
            gains: Array = np.log(self.before[:, 1]) - np.log(self.after[:, 1])
        return gains

    def forcing(self) -> Array:
        """For each option, the chance of a cause that, by forcing its event, would undo it."""
        if self._entangled:
            return np.ones(len(self.options))
        forcing: Array = (np.maximum(self.after - self.before, 0) / np.maximum(self.after, 1e-300)).max(axis=1)
        return forcing

    def probability(self, plan: Array) -> float:
        return float(self.probabilities(plan[np.newaxis])[0])

    def probabilities(self, plans: Array) -> Array:
        """`plans` has a row for each plan and a column for each option."""
        if self._entangled:
            bought = [[self.options[i] for i in np.flatnonzero(plan)] for plan in plans]
            return np.array([with_bought(self._setting, each, self._target).number(self._target) for each in bought])
        if self.is_product:
            return np.asarray(self.base * np.where(plans, self.after[:, 1] / self.before[:, 1], 1).prod(axis=1))
        circuit = self._setting.inference.circuit(self._problem, len(plans), conditionals=True)
        return np.asarray(circuit.distributions(self._slots_for(plans), len(plans))[0][0][1])

    def with_losses(self, plans: Array) -> tuple[Array, Array]:
        """The probabilities, and by how much each would rise if one of its options were given up."""
        if self._entangled:
            return self.probabilities(plans), np.zeros(plans.shape)
        circuit = self._setting.inference.circuit(self._problem, 4096, conditionals=True)
        found = influence(circuit, self._slots_for(plans), self._positions)
        assert found
        return found.target[1], found.slope[:, 1].T * (self.before[:, 1] - self.after[:, 1])

    def _slots_for(self, plans: Array) -> Sequence[Array]:
        slots = list(self._slots)
        for i, position in enumerate(self._positions):
            slots[position] = np.where(plans[:, i], self.after[i, :, np.newaxis], self.before[i, :, np.newaxis])
        return slots
