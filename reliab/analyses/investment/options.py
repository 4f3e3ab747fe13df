"""The upgrades that a model offers for a target, and the model once some of them are bought."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from reliab.analyses.other_times import looks_at_other_times
from reliab.errors import Diagnostic, ReliabError, model_error
from reliab.laws.quantities import AMOUNT, ANY, PROBABILITY
from reliab.model.arithmetic.value import single
from reliab.model.definitions import Definition, Layer, Parameter
from reliab.model.specification import Specification
from reliab.model.structures import ParameterUpgrade, Upgrade
from reliab.model.terms import Expression, Number, Question, Term
from reliab.request.scenario import Scenario, Target, title_of

# An amount with more digits than this is taken for a rounded quotient, and becomes the nearest simple fraction.
_MOST_WRITTEN_DIGITS = 100
_LARGEST_DENOMINATOR = 10**40


class Option(NamedTuple):
    """An upgrade that can be bought. `name` is that of the event, the parameter or the layer that it changes."""

    name: str
    cost: Fraction
    after: Expression  # the event's probability, the parameter's value, or what the layer stops


def as_fraction(amount: Decimal) -> Fraction:
    """`amount` as an exact fraction. Three costs of 2/3 then fit a budget of 2, though their digits were rounded up."""
    if len(amount.as_tuple().digits) > _MOST_WRITTEN_DIGITS:
        return Fraction(amount).limit_denominator(_LARGEST_DENOMINATOR)
    return Fraction(amount)


def total_cost(options: Iterable[Option]) -> Fraction:
    return sum((option.cost for option in options), Fraction(0))


def cause_of(definition: Definition) -> str:
    """The name of the independent cause whose probability an upgrade of `definition` changes."""
    if isinstance(definition, Layer) and definition.disabled_by:
        return f"{definition.name} [misses]"
    return definition.name


def options_for(scenario: Scenario, target: Target) -> list[Option]:
    """The upgrades of all that `target` depends on and that is not forced, in the model's order. There must be one."""
    needed = {definition.name for definition in scenario.needed(target)}
    needed |= _parameters_of_new_values(scenario.specification, needed)
    in_dynamics = scenario.specification.in_dynamics(target)
    options = []
    for definition in scenario.specification.definitions.values():
        if isinstance(definition, Layer) and definition.upgraded and definition.cost and definition.name in needed:
            name, cost, after = definition.name, definition.cost, definition.upgraded
        elif isinstance(definition, Upgrade) and definition.event.name in needed:
            name, cost, after = definition.event.name, definition.cost, definition.to
        else:
            continue
        if name in in_dynamics:
            _require_a_law(scenario, name, after)
        if name not in scenario.values.forced:
            options.append(Option(name, as_fraction(single(scenario.values.value_of(cost, AMOUNT))), after))
    if not options:
        hint = "give a layer `upgraded` and `cost`, or write `upgrade pump: to = 0.001, cost = 10`"
        raise ReliabError(f"nothing that `{title_of(target)}` depends on can be upgraded; {hint}")
    return options


def _require_a_law(scenario: Scenario, name: str, after: Expression) -> None:
    """Refuse a plain probability in place of a law, where it matters when the part fails. It would fail at time 0."""
    timing = scenario.values.timing
    before = scenario.specification.definitions[name].quantities()[0].expression
    if timing.moves(before) and not timing.moves(after) and single(scenario.values.value_of(after, ANY)):
        message = f"`{name}` feeds a dynamic gate or a rule, where a plain probability is a failure at time 0"
        raise model_error(Diagnostic(message, after.place, "write its new law, as in `to = exponential(...)`"))


def _parameters_of_new_values(specification: Specification, needed: set[str]) -> set[str]:
    """The parameters that the target comes to depend on once an event or a layer among `needed` is upgraded."""
    new_values = [
        upgrade.to
        for upgrade in specification.definitions.values()
        if isinstance(upgrade, Upgrade) and not isinstance(upgrade, ParameterUpgrade) and upgrade.event.name in needed
    ]
    definitions = (specification.definitions[name] for name in needed)
    new_values += [layer.upgraded for layer in definitions if isinstance(layer, Layer) and layer.upgraded]
    return set(specification.parameters_in(*new_values))


def with_bought(scenario: Scenario, bought: Sequence[Option], target: Target) -> Scenario:
    """`scenario` with the new value of each upgraded input, as if a user had set it."""
    names = {option.name for option in bought}
    new_values = {option.name: _new_value(scenario, option, names, target) for option in bought}
    return scenario.using(scenario.values.changed(new_values))


def _new_value(scenario: Scenario, option: Option, bought: set[str], target: Target) -> Expression:
    """The expression that takes the place of the input that `option` upgrades.

    One that rests on what is bought, as `interval / 2` and `P(pump) / 10` can, is worked out with nothing bought.
    Only an event's new law follows the new values of the parameters that it names.
    """
    specification, after = scenario.specification, option.after
    is_parameter = isinstance(specification.definitions[option.name], Parameter)
    questions = [term for term in specification.through_parameters(after) if isinstance(term, Question)]
    must_not_follow: Sequence[Term] = [after] if is_parameter else questions
    if not _rests_on(specification, must_not_follow, bought):
        return after
    if scenario.values.timing.moves(after) and _needs_other_times(scenario, target, bought):
        message = f"the upgrade of `{option.name}` rests on a probability that changes with time"
        raise model_error(Diagnostic(message, after.place, "write its new law, as in `to = exponential(...)`"))
    return Number(single(scenario.values.value_of(after, ANY if is_parameter else PROBABILITY)))


def _needs_other_times(scenario: Scenario, target: Target, bought: set[str]) -> bool:
    """Whether `target` looks at any instant but the end of the mission as it is with nothing bought.

    A new value is fixed at that instant for the whole plan. So unlike in a sensitivity, where an event is fixed only
    while nothing else moves, it also counts if what is bought moves the end of the mission.
    """
    specification, mission = scenario.specification, scenario.values.mission
    if mission is not None and _rests_on(specification, [mission], bought):
        return True
    return looks_at_other_times(specification, target) or not bought.isdisjoint(specification.in_dynamics(target))


def _rests_on(specification: Specification, terms: Sequence[Term], names: set[str]) -> bool:
    return any(definition.name in names for definition in specification.needed(*terms))


def reached_through_numbers(scenario: Scenario, target: Target) -> set[str]:
    """The names that `target` also depends on by way of a P(...) or a measure, which hands on a value."""
    specification, mission = scenario.specification, scenario.values.mission
    terms = specification.terms_under(target) if mission is None else specification.terms_under(target, mission)
    questions = [term for term in terms if isinstance(term, Question)]
    return {definition.name for definition in specification.needed(*questions)}
