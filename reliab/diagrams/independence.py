"""The caution that a product in an initiator's frequency takes as independent what is not."""

from collections.abc import Iterator
from itertools import combinations

from reliab.diagrams.bow_tie_causes import Cause, causes_of
from reliab.errors import name_list
from reliab.model.inspection import is_random
from reliab.model.structures import EventTree
from reliab.model.terms import Formula
from reliab.request.scenario import Scenario

_MOST_NAMES = 4


def independence_notes(scenario: Scenario, tree: EventTree) -> list[str]:
    """A note that names the events which act in several factors of the frequency, or in one and on a branch."""
    causes = causes_of(scenario.specification, tree, frozenset(scenario.values.forced))
    shared = sorted({name for cause in causes for name in _counted_apart(scenario, tree, cause)})
    if not shared:
        return []
    return [
        f"The frequency of `{tree.name}` is written as a product, which takes its factors and what follows the "
        f"initiating event to be independent. But more than one of them depends on "
        f"{name_list(shared, most=_MOST_NAMES)}, so the figures may be far off."
    ]


def _counted_apart(scenario: Scenario, tree: EventTree, cause: Cause) -> Iterator[str]:
    """The events that act in several factors on one way through the bow-tie, whose product ignores that."""
    specification = scenario.specification
    groups: list[list[Formula]] = [
        [question.target for question in specification.questions_in(expression)]
        for expression in (cause.threat, *cause.factors, *cause.outer_factors)
    ]
    groups[0] += cause.enablers
    groups.append([tree.any_sequence()])
    below = [set(specification.written_under(group, ends=scenario.values.forced)) for group in groups]
    for first, second in combinations(below, 2):
        for name in first & second:
            if is_random(specification.definitions[name]) and name not in scenario.values.forced:
                yield name
