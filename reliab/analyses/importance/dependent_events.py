"""How a target stands to each event that is no independent cause: one in a chain, or with a trigger.

An event in a chain reaches the target through the chain's pattern of outputs alone. The pass back gives the target for
each pattern, so only the chain is solved again: with the event as one more output, and with the event never failing.

An event with triggers has failed by itself or been hit. A pass back for the target without a hit serves all events that
have the same triggers, and one for their switches serves all.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reliab.analyses.importance.influences import Influences
from reliab.compiler.clusters.lowering import DynamicLowering
from reliab.compiler.graph import Node, Op
from reliab.engines.importance.influence import Cause, Influence, influence
from reliab.errors import ImpossibleEvidenceError, OpenOrderError
from reliab.laws.quantities import Array
from reliab.model.terms import Formula, Operation, Reference
from reliab.request.scenario import Scenario
from reliab.watch import step


class Dependence(NamedTuple):
    """Two distributions under the evidence, each with a last axis for the case."""

    joint: Array  # of the event's state and the target's
    if_perfect: Array  # of the target, if the event never failed


def dependences(scenario: Scenario, target: Formula, compiled: Influences) -> Iterator[tuple[str, Dependence]]:
    """Each dependent event under `target`."""
    dynamic = compiled.lowering.dynamic
    assert dynamic
    cases = compiled.influence.target.shape[-1]
    by_pattern = _by_pattern(compiled, dynamic)
    events = dynamic.events_in_chains()
    for done, (name, group) in enumerate(events.items()):
        with step("conditioning on each event", done / len(events)):
            perfect = scenario.using(scenario.values.also_forcing(name, "false"))
            if_perfect = None
            if group in by_pattern:
                joint = _through_the_chain(scenario, dynamic, group, name, by_pattern[group])
                if_perfect = _from_patterns(perfect, dynamic, group, by_pattern[group])
            else:  # its chain has conditions
                joint = _by_queries(scenario, target, name, cases)
            if if_perfect is None:
                if_perfect = _if_possible(perfect, target, cases)
        yield name, Dependence(np.broadcast_to(joint, (2, 2, cases)), np.broadcast_to(if_perfect, (2, cases)))

    switched = influence(compiled.circuit, compiled.lowering.slots, list(map(Cause, dynamic.switches.values())))
    assert switched
    when_off = dict(zip(dynamic.switches, switched.joint[:, 0], strict=True))
    alike: dict[tuple[str, ...], list[str]] = {}
    for name, triggers in dynamic.plan.triggered.items():
        alike.setdefault(tuple(trigger.name for trigger in triggers), []).append(name)
    for done, names in enumerate(alike.values()):
        with step("conditioning on each trigger", done / len(alike)):
            found = _with_the_same_triggers(scenario, compiled, dynamic, names)
        for name, joint in zip(names, found, strict=True):
            yield name, Dependence(joint, _normalised(when_off[name]))


def _normalised(weights: Array) -> Array:
    """`weights` as a distribution. It is NaN where they are all 0, since the evidence cannot then hold."""
    with np.errstate(all="ignore"):
        return np.asarray(weights / weights.sum(axis=0))


def _if_possible(scenario: Scenario, target: Formula, cases: int) -> Array:
    try:
        return scenario.sides(target, cases)
    except (ImpossibleEvidenceError, OpenOrderError):
        return np.full((2, cases), np.nan)


def _from_patterns(
    scenario: Scenario, dynamic: DynamicLowering, group: int, by_pattern: dict[bytes, Array]
) -> Array | None:
    """The target's distribution with the chain of `group` as it is in `scenario`. None if that has new patterns."""
    ((_, cluster),) = dynamic.plan.clusters(dynamic.plan.groups[group], scenario.values)
    try:
        solved = scenario.values.cluster(cluster)
    except OpenOrderError:
        return None
    total = np.zeros((2, 1))
    for pattern, chance in zip(solved.patterns, solved.state(scenario.values.cluster_moment(cluster)), strict=True):
        if chance.any():
            if pattern.tobytes() not in by_pattern:
                return None
            total = total + chance * by_pattern[pattern.tobytes()]
    return _normalised(total)


def _by_pattern(compiled: Influences, dynamic: DynamicLowering) -> dict[int, dict[bytes, Array]]:
    """For each group without conditions, and each of its patterns, P(target, evidence | pattern) / P(evidence)."""
    keys, causes = [], []
    for group, (slot, patterns) in dynamic.variables.items():
        possible = np.flatnonzero(
            compiled.lowering.slots[slot].any(axis=1)
        ).tolist()  # the graph has dropped the others
        keys += [(group, patterns[state].tobytes()) for state in possible]
        causes += [Cause(slot, state) for state in possible]
    found: dict[int, dict[bytes, Array]] = {}
    passed_back = influence(compiled.circuit, compiled.lowering.slots, causes)
    assert passed_back
    for (group, pattern), joint in zip(keys, passed_back.joint, strict=True):
        found.setdefault(group, {}).setdefault(pattern, joint[1])
    return found


def _through_the_chain(
    scenario: Scenario, dynamic: DynamicLowering, group: int, name: str, by_pattern: dict[bytes, Array]
) -> Array:
    narrow = dynamic.plan.groups[group]
    ((_, cluster),) = dynamic.plan.clusters(narrow._replace(outputs=[*narrow.outputs, Reference(name)]))
    solved = scenario.values.cluster(cluster)
    sums: list[Array] = [np.zeros((2, 1)), np.zeros((2, 1))]
    for pattern, chance in zip(solved.patterns, solved.state(scenario.values.cluster_moment(cluster)), strict=True):
        if chance.any():
            has_failed = int(pattern[-1])
            sums[has_failed] = sums[has_failed] + chance * by_pattern[pattern[:-1].tobytes()]
    return np.array(np.broadcast_arrays(*sums))


def _by_queries(scenario: Scenario, target: Formula, name: str, cases: int) -> Array:
    def sides(formula: Formula) -> tuple[Formula, Formula]:
        return Operation("not", (formula,)), formula

    both = [Operation("and", (event, top)) for event in sides(Reference(name)) for top in sides(target)]
    return np.array([scenario.numbers(each, cases) for each in both]).reshape(2, 2, cases)


def _with_the_same_triggers(
    scenario: Scenario, compiled: Influences, dynamic: DynamicLowering, names: list[str]
) -> list[Array]:
    lowering, problem = compiled.lowering, compiled.problem
    slot_of = {name: slot for slot, name in lowering.causes.items()}
    causes = [Cause(slot_of[name]) for name in names]
    hit = dynamic.any_hit(names[0])
    (target,) = problem.targets

    def together(*literals: int) -> Influence:
        graph = [*lowering.graph, Node(Op.AND, literals)]
        asked = problem._replace(graph=graph, targets=(2 * (len(graph) - 1),))
        found = influence(scenario.inference.circuit(asked, lowering.cases(), True), lowering.slots, causes)
        assert found
        return found

    when_hit = np.array([together(top, hit).target[1] for top in (target ^ 1, target)])
    # By event, its own state, the target's state and case.
    when_missed = np.stack([together(top, hit ^ 1).joint[:, :, 1] for top in (target ^ 1, target)], axis=2)
    own = [
        missed * lowering.slots[cause.slot][:, np.newaxis] for missed, cause in zip(when_missed, causes, strict=True)
    ]
    return [np.array([works, has_failed + when_hit]) for works, has_failed in own]
