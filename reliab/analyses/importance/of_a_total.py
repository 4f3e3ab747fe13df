"""The importance of events and initiators to a total F, the sum over event trees of frequency times probability.

Each part of importance is linear in the probability of a tree's outcome. So one pass back for each tree gives the parts
of all its events, and those of F are their sums, weighted by the frequencies. An event that a tree does not depend on
leaves that tree's term as it is. Only an event under an initiator's own frequency needs more: it is forced both ways.
"""

import math
from collections.abc import Sequence

import numpy as np

from reliab.analyses.importance.any_number import parts_by_forcing
from reliab.analyses.importance.parts import Candidate, Parts, parts_at_one_time
from reliab.analyses.importance.result import InitiatorImportance
from reliab.analyses.importance.worths import ratio
from reliab.analyses.totals import Outcome
from reliab.laws.quantities import Array
from reliab.model.shorthand import number
from reliab.model.structures import EventTree
from reliab.model.terms import Expression
from reliab.request.scenario import Scenario
from reliab.watch import step


def parts_of_a_total(
    scenario: Scenario, target: Expression, outcomes: Sequence[Outcome], top: float
) -> tuple[list[Candidate], Parts, list[str]]:
    """The causes of `target`, which is the sum of `outcomes` and has the value `top`; their parts; and notes."""
    by_outcome = []
    for done, outcome in enumerate(outcomes):
        with step(f"ranking the events of `{outcome.tree.name}`", done / len(outcomes)):
            candidates, parts = parts_at_one_time(outcome.scenario, outcome.formula)
        by_outcome.append((candidates, parts.first_case()))
    candidates, parts = _summed(by_outcome, [outcome.weight() for outcome in outcomes])

    frequencies = [outcome.tree.frequency for outcome in outcomes if outcome.tree.frequency]
    formulas = [question.target for each in frequencies for question in scenario.specification.questions_in(each)]
    if not formulas:
        return candidates, parts, []
    initiating, forced = parts_by_forcing(scenario, target, top, formulas)
    kept = [position for position, candidate in enumerate(candidates) if candidate not in initiating]
    joined = [np.concatenate([own[kept], other]) for own, other in zip(parts[1:], forced[1:], strict=True)]
    note = (
        "An event under an initiator is compared with its being true, and false, at all times, and its probability is "
        "an average. Held true, it causes no new failures, so rank such events by Fussell-Vesely."
    )
    return [*(candidates[position] for position in kept), *initiating], Parts(parts.top, *joined), [note]


def _summed(
    by_outcome: Sequence[tuple[list[Candidate], Parts]], weights: Sequence[float]
) -> tuple[list[Candidate], Parts]:
    """The parts of the weighted sum of the outcomes."""
    candidates = list({candidate: None for own, _ in by_outcome for candidate in own})
    rows_of = {candidate: row for row, candidate in enumerate(candidates)}
    rows = [np.array([rows_of[candidate] for candidate in own], int) for own, _ in by_outcome]
    chance = _mean_chances(rows, [parts.chance for _, parts in by_outcome], weights, len(candidates))
    sums = Parts(np.zeros(1), *np.zeros((len(Parts._fields) - 1, len(candidates))))
    for own_rows, (_, own), weight in zip(rows, by_outcome, weights, strict=True):
        if not weight:
            continue
        (top,) = own.top
        nothing, unmoved = np.zeros(len(candidates)), np.full(len(candidates), top)
        unrelated = Parts(own.top, nothing, chance * top, unmoved, unmoved, nothing, nothing, nothing)
        sums.top[0] += weight * top
        for total, usual, part in zip(sums[1:], unrelated[1:], own[1:], strict=True):
            term = usual.copy()
            term[own_rows] = part
            total += weight * term
    return candidates, sums._replace(chance=chance)


def _mean_chances(rows: Sequence[Array], chances: Sequence[Array], weights: Sequence[float], count: int) -> Array:
    """The probability of each cause. Evidence can make it differ by tree, and then it is the mean over initiators."""
    first, excess, weight = np.full(count, np.nan), np.zeros(count), np.zeros(count)
    for own_rows, own_chances, own_weight in zip(rows, chances, weights, strict=True):
        first[own_rows] = np.where(np.isnan(first[own_rows]), own_chances, first[own_rows])
        excess[own_rows] += own_weight * (own_chances - first[own_rows])  # exactly 0 where the trees agree
        weight[own_rows] += own_weight
    return np.asarray(first + excess / np.where(weight > 0, weight, 1))


def initiators(
    scenario: Scenario, target: Expression, outcomes: Sequence[Outcome], top: float
) -> list[InitiatorImportance]:
    """What each initiator adds to `target`, the largest first. That includes what comes by way of other trees."""
    trees = [each for each in scenario.needed(target) if isinstance(each, EventTree) and each.frequency]
    feeding = {each.name for each in scenario.specification.needed(*(term for tree in trees for term in tree.terms()))}
    terms = [(outcome.tree.name, outcome.weight() * outcome.scenario.number(outcome.formula)) for outcome in outcomes]
    found = []
    for tree in trees:
        assert tree.frequency
        own = math.fsum(term for name, term in terms if name == tree.name)
        without = math.fsum(term for name, term in terms if name != tree.name)
        if tree.name in feeding:
            without = scenario.using(scenario.values.changed({tree.name: number(0)})).number(target)
            own = max(own, top - without)
        frequency = scenario.number(tree.frequency)
        found.append(
            InitiatorImportance(
                initiator=tree.name,
                frequency=frequency,
                conditional_probability=ratio(own, frequency),
                contribution=own,
                fussell_vesely=ratio(own, top),
                risk_reduction_worth=ratio(top, without),
                label=tree.label,
            )
        )
    return sorted(found, key=lambda each: (-each.contribution, each.initiator))
