"""The probabilities that a picture prints, and the variables that keep it from having any."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from reliab.diagrams.budget import Budget, Refusal
from reliab.diagrams.defense_panel import defense_formulas
from reliab.diagrams.outline import Outline
from reliab.diagrams.path_panel import block_formulas
from reliab.errors import ModelError, ResourceLimitError
from reliab.model.coupling import dynamic_gates
from reliab.model.definitions import Defense, Path
from reliab.model.inspection import lacks_probability
from reliab.model.structures import EventTree, Network
from reliab.model.terms import Formula, Operation, Reference, Truth, references
from reliab.request.scenario import Scenario

_WIDE_VOTE = 100  # inputs; such a vote is solved quickly only if nothing under it is asked for at the same time

# Each dynamic gate needs chains of its own, which may be huge. So no one figure gets all the time for them.
_SHARE_OF_THE_TOP = 0.5
_SHARE_OF_ANOTHER = 0.15

# Of what is left of a time limit.
_SHARE_OF_ALL_AT_ONCE = 0.6
_SHARE_OF_THE_LEVELS = 0.4
_SHARE_OF_ONE_BY_ONE = 0.5


class Obstacles(NamedTuple):
    """The names of the variables because of which a picture can have no probabilities."""

    simulated: list[str]  # they have no exact probability
    unknown: list[str]  # the model gives them none


def find_obstacles(scenario: Scenario, outline: Outline) -> Obstacles:
    specification = scenario.specification
    needed = specification.needed(*map(outline.formula, outline.shown))
    also_needed = specification.needed(*_sequences(outline), *(finding.formula for finding in scenario.findings))
    lacking = dict.fromkeys(definition.name for definition in [*needed, *also_needed] if lacks_probability(definition))
    return Obstacles(
        simulated=[definition.name for definition in needed if definition.needs_simulation()],
        unknown=[name for name in lacking if name not in scenario.values.forced],
    )


class Figures(NamedTuple):
    """The distribution of each formula that the panels print a probability for, or the reason why it has none."""

    distributions: dict[Formula, list[float]]
    refused: dict[Formula, str]


def solve(scenario: Scenario, outline: Outline) -> Figures:
    """The figures, given the evidence. Only those of dynamic gates and rules are refused one by one."""
    questions = _questions(outline)
    sequences = {sequence: sequence for sequence in _sequences(outline)}
    is_dynamic = _dynamic_test(scenario)
    is_wide = _test_for(scenario, _has_wide_vote, set())
    dynamic = {key: formula for key, formula in (questions | sequences).items() if is_dynamic(formula)}
    static = {key: formula for key, formula in (questions | sequences).items() if key not in dynamic}
    alone = {key: formula for key, formula in static.items() if key in sequences or is_wide(formula)}  # easier so
    together = {key: formula for key, formula in static.items() if key not in alone}
    try:
        distributions = {}
        if together or not questions:
            answer = scenario.inference.answer(scenario.values, list(together.values()), scenario.findings)
            distributions = dict(zip(together, answer.distributions, strict=True))
        answers = scenario.inference.separately(scenario.values, list(alone.values()), scenario.findings)
        distributions |= {key: answer.distributions[0] for key, answer in zip(alone, answers, strict=True)}
    except ResourceLimitError as error:
        raise ResourceLimitError(f"{error}; it can still be drawn without probabilities") from None
    figures = _one_by_one(scenario, dynamic)
    figures.distributions.update({formula: weights[:, 0].tolist() for formula, weights in distributions.items()})
    return figures


def solve_in_time(scenario: Scenario, outline: Outline) -> Figures:
    """Like `solve`, but if that takes too long or too much memory, as many figures as can be had, from below."""
    whole = Budget(_SHARE_OF_ALL_AT_ONCE, times=2).attempt(partial(solve, scenario, outline))
    if not isinstance(whole, Refusal):
        return whole
    if isinstance(whole.error, ModelError):
        raise whole.error
    questions = _questions(outline) | {sequence: sequence for sequence in _sequences(outline)}
    found: dict[Formula, list[float]] = {}

    def solve_levels() -> None:
        for level in _static_levels(scenario, questions):
            answer = scenario.inference.answer(scenario.values, level, scenario.findings)
            found.update(
                (key, weights[:, 0].tolist()) for key, weights in zip(level, answer.distributions, strict=True)
            )

    Budget(_SHARE_OF_THE_LEVELS).attempt(solve_levels)  # what it leaves is tried again, for the reason
    figures = _one_by_one(scenario, {key: formula for key, formula in questions.items() if key not in found})
    figures.distributions.update(found)
    return figures


def solve_each(scenario: Scenario, formulas: Sequence[Formula]) -> Figures:
    """The figures of `formulas`, each as a query of its own. Those that are refused or too slow spoil no others."""
    is_dynamic = _dynamic_test(scenario)
    static = [formula for formula in formulas if not is_dynamic(formula)]
    found: dict[Formula, list[float]] = {}

    def solve_static() -> None:
        answers = scenario.inference.separately(scenario.values, static, scenario.findings)
        for formula, answer in zip(static, answers, strict=True):
            found[formula] = answer.distributions[0][:, 0].tolist()

    Budget(_SHARE_OF_ALL_AT_ONCE, times=2).attempt(solve_static)
    figures = _one_by_one(scenario, {formula: formula for formula in formulas if formula not in found})
    figures.distributions.update(found)
    return figures


def _static_levels(scenario: Scenario, questions: Mapping[Formula, Formula]) -> list[list[Formula]]:
    """The variables among `questions` that need no dynamic gate or rule, in levels from the basic events up."""
    specification = scenario.specification
    is_dynamic = _dynamic_test(scenario)
    heights: dict[str, int] = {}
    levels: dict[int, list[Formula]] = {}
    for name in specification.cone(questions.values()):
        heights[name] = 1 + max((heights.get(lower, 0) for lower in specification.inputs[name]), default=0)
        if Reference(name) in questions and not is_dynamic(Reference(name)):
            levels.setdefault(heights[name], []).append(Reference(name))
    return [levels[height] for height in sorted(levels)]


def _dynamic_test(scenario: Scenario) -> Callable[[Formula], bool]:
    coupling = scenario.specification.coupling
    return _test_for(scenario, lambda formula: any(dynamic_gates([formula])), {*coupling.holders, *coupling.ties})


def _test_for(scenario: Scenario, has_it: Callable[[Formula], bool], names: set[str]) -> Callable[[Formula], bool]:
    """A test of whether a formula or the evidence depends on one of `names`, or on a formula that `has_it`."""
    specification = scenario.specification
    holders = [name for name in specification.inputs if any(map(has_it, specification.definitions[name].formulas()))]
    names = specification.with_users([*names, *holders], map(Reference, specification.inputs))

    def by_itself(formula: Formula) -> bool:
        return has_it(formula) or any(use.name in names for use in references(formula))

    by_evidence = any(by_itself(finding.formula) for finding in scenario.findings)
    return lambda formula: by_evidence or by_itself(formula)


def _has_wide_vote(formula: Formula) -> bool:
    if not isinstance(formula, Operation):
        return False
    is_wide = formula.count is not None and len(formula.operands) > _WIDE_VOTE
    return is_wide or any(map(_has_wide_vote, formula.operands))


def _one_by_one(scenario: Scenario, questions: Mapping[Formula, Formula]) -> Figures:
    """The answers that can be had in the time for a picture. The first is the top; the rest go from the bottom up."""
    figures = Figures({}, {})
    budget = Budget(_SHARE_OF_ONE_BY_ONE)
    keys = list(questions)
    for key in [*keys[:1], *reversed(keys[1:])]:
        share = _SHARE_OF_THE_TOP if key is keys[0] else _SHARE_OF_ANOTHER
        sides = budget.attempt(partial(scenario.sides, questions[key]), share)
        if not isinstance(sides, Refusal):
            figures.distributions[key] = sides[:, 0].tolist()
        elif scenario.values.time is None and type(sides.error) is ModelError:  # it asks for a time, as in any picture
            raise sides.error
        else:
            figures.refused[key] = sides.reason
    return figures


def _questions(outline: Outline) -> dict[Formula, Formula]:
    """For each formula that a panel looks up, the formula to ask the model. Sequences are asked apart."""
    shown = outline.shown_definitions()
    questions: dict[Formula, Formula] = {
        Reference(definition.name): outline.formula(definition.name) for definition in shown if definition.state_names()
    }
    for definition in shown:
        if isinstance(definition, Path) and outline.is_developed(definition.name):
            formulas = block_formulas(outline, definition.structure)
        elif isinstance(definition, Defense) and outline.is_developed(definition.name):
            formulas = defense_formulas(outline, definition)
        elif isinstance(definition, Network):
            # With `true` the scene counts as solved even if no link can fail.
            formulas = [Truth(True), *definition.formulas()]
        else:
            continue
        questions.update((formula, formula) for formula in formulas)
    return questions


def _sequences(outline: Outline) -> list[Formula]:
    """The sequences of the event trees that are shown."""
    trees = [definition for definition in outline.shown_definitions() if isinstance(definition, EventTree)]
    return [Reference(name) for tree in trees for name in tree.sequences]
