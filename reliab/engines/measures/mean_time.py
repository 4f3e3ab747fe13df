"""The mean time until a formula is first true: the integral of the probability that it never has been.

While no part is restored and no failure helps, that is the probability that it is false now. Repair does not matter
either for a part whose failure makes the formula true by itself. Other parts with repair are solved together as one
Markov chain that stops when the formula is true. Branches of an OR that share nothing survive independently.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from reliab.compiler.folding import fold
from reliab.compiler.graph import TRUE, Node, Op, Problem, reachable
from reliab.compiler.polarity import FALLS, RISES
from reliab.compiler.values import Values
from reliab.engines.inference import Inference
from reliab.engines.measures.changes import Rebuilt, solved
from reliab.engines.measures.quadrature import Integrand, Panels
from reliab.engines.measures.system import Leaf, System, sides_of
from reliab.errors import ResourceLimitError, listing
from reliab.laws.moments import Moment
from reliab.laws.processes import Opposite, Phases, Process, Share
from reliab.laws.quantities import Array
from reliab.model.arithmetic import OneAtATime, Value, from_float
from reliab.model.batch import plain
from reliab.model.terms import Occurrence

if TYPE_CHECKING:
    from reliab.engines.chains.general import MarkovChain

_MOST_STATES = 2**16  # of all parts together, the failed ones included
_MOST_WORKING_STATES = 1100
_SCAN = 16.0 ** np.arange(-12, 250)  # hours
_NEGLIGIBLE = 1e-13
_CELLS_AT_ONCE = 2**24

Survival: TypeAlias = Callable[[Array, Moment], Array]  # for the case and the time of each point


def mean_time(inference: Inference, values: Values, term: Occurrence) -> Value:
    cases = values.cases(term, *(finding.formula for finding in values.findings))
    inner, findings = values.spread(np.arange(cases), Moment(np.zeros(cases))).inside(term.question)
    system = System(inner, term.question.target, findings, Moment(0.0), term)
    if findings:
        inference.answer(inner, [], findings)  # impossible evidence is an error
    _refuse_shares(system)
    problem = fold(system.problem)
    branches = _branches(problem)
    leaves = _first_failures(system, problem, branches)
    lasting = {slot for slot, leaf in leaves.items() if _is_lasting(leaf)}
    chains, plain_branches = [], branches
    if len(lasting) < len(leaves):
        if findings:
            system.refuse("evidence cannot be given where parts are repaired", "use `do`, or set the event")
        if cases > 1:
            raise OneAtATime(cases)
        plain_branches = []
        for group, slots in _independent(problem, branches):
            if lasting.issuperset(slots & leaves.keys()):
                plain_branches += group
            else:
                chains.append(_until_true(inference, system, _any_of(problem, group), leaves))
    if len(chains) == 1 and not plain_branches:
        return from_float(chains[0].long_run().visits[:-1].sum())

    rest = _any_of(problem, plain_branches)

    def survival(picks: Array, moment: Moment) -> Array:
        slots = [slot if slot.shape[-1] == 1 else slot[..., picks] for slot in system.slots]
        by_process: dict[object, Array] = {}
        for slot in lasting:
            process = leaves[slot].process
            assert isinstance(process, Process)
            if process not in by_process:
                by_process[process] = sides_of(process.cases(picks), moment)
            slots[slot] = by_process[process]
        found = solved(inference, rest, slots)[:1]
        for chain in chains:
            states = chain.long_run().steady[:, np.newaxis] if moment.settled else chain.at(np.asarray(moment.hours))
            found = found * states[:-1].sum(axis=0)
        return found

    found = _integral(Integrand(survival, cases, max(300, min(2**15, _CELLS_AT_ONCE // len(problem.graph)))))
    return plain(found) if cases > 1 else from_float(found[0])


def _refuse_shares(system: System) -> None:
    """A part that can fail only with some probability most often stands for a share of a rate."""

    def is_share(process: object) -> bool:
        return isinstance(process, Share) or (isinstance(process, Opposite) and is_share(process.inner))

    if names := [leaf.name for leaf in system.leaves if is_share(leaf.process)]:
        fault = f"the probability of {listing(names, most=4)} is a share of a law's, and never reaches 1"
        system.refuse(fault, "in a `common_cause` group add `by_rate = true`; elsewhere multiply the rate")


def _branches(problem: Problem) -> list[int]:
    """The literals of which the target is the OR."""
    (target,) = problem.targets
    node = problem.graph[target >> 1]
    return [literal ^ 1 for literal in node.inputs] if node.op == Op.AND and target & 1 else [target]


def _any_of(problem: Problem, branches: Sequence[int]) -> Problem:
    none = Node(Op.AND, (TRUE, *(literal ^ 1 for literal in branches)))
    return Problem([*problem.graph, none], (2 * len(problem.graph) + 1,), problem.evidence)


def _slots_under(problem: Problem, nodes: Sequence[int]) -> set[int]:
    return {node.argument for n in reachable(problem.graph, nodes) if (node := problem.graph[n]).op == Op.TABLE}


def _first_failures(system: System, problem: Problem, branches: Sequence[int]) -> dict[int, Leaf]:
    """The leaves that matter, by slot. One whose failure is a branch by itself is followed to its first failure."""
    used = _slots_under(problem, [problem.targets[0] >> 1])
    alone = {problem.graph[b >> 1].argument for b in branches if not b & 1 and problem.graph[b >> 1].op == Op.TABLE}
    found = {}
    for leaf in [leaf for leaf in system.leaves if leaf.slot in used]:
        first = leaf.process.first_failure() if leaf.slot in alone and isinstance(leaf.process, Process) else None
        found[leaf.slot] = leaf if first is None else replace(leaf, process=first, direction=RISES)
    return found


def _is_lasting(leaf: Leaf) -> bool:
    """Whether it can never take the formula back."""
    one_way = leaf.direction in (RISES, FALLS)
    return one_way and isinstance(leaf.process, Process) and leaf.process.lasting(int(leaf.direction == RISES))


def _independent(problem: Problem, branches: Sequence[int]) -> list[tuple[list[int], set[int]]]:
    """The branches in groups that share nothing, each with the slots under it."""
    groups: dict[int, tuple[list[int], set[int]]] = {}
    group_of: dict[int, int] = {}
    for branch in branches:
        members, slots = [branch], _slots_under(problem, [branch >> 1])
        for other in {group_of[slot] for slot in slots if slot in group_of}:
            more, their_slots = groups.pop(other)
            members, slots = members + more, slots | their_slots
        groups[branch] = members, slots
        group_of |= dict.fromkeys(slots, branch)
    return list(groups.values())


def _until_true(inference: Inference, system: System, problem: Problem, leaves: dict[int, Leaf]) -> "MarkovChain":
    """The chain of all parts under the target together. Its last state stands for all in which the target is true."""
    from scipy import sparse

    from reliab.engines.chains.general import MarkovChain

    new, literals = Rebuilt(system.slots), dict[int, int]()
    for number in reachable(problem.graph, [0, problem.targets[0] >> 1]):
        node = problem.graph[number]
        node, draw = new.with_draw(node) if node.op == Op.TABLE and node.inputs else (node, ())
        literals[number] = new.add(node._replace(inputs=(*(literals[i >> 1] ^ i & 1 for i in node.inputs), *draw)))
    inputs = [node for node in new.graph if node.op == Op.TABLE and not node.inputs]
    parts = [_phases(system, leaves.get(node.argument), new.slots[node.argument]) for node in inputs]
    sizes = [len(part.start) for part in parts]
    if math.prod(sizes) > _MOST_STATES:
        raise _too_many_states(len(parts))
    for node, part, phases in zip(inputs, parts, np.indices(sizes).reshape(len(sizes), -1), strict=True):
        new.slots[node.argument] = 1.0 * (part.states[phases] == np.arange(node.size)[:, np.newaxis])
    target = literals[problem.targets[0] >> 1] ^ problem.targets[0] & 1
    is_true = np.broadcast_to(
        solved(inference, Problem(new.graph, (target,), ()), new.slots)[1] > 0.5, math.prod(sizes)
    )
    if len(parts) > 1 and (~is_true).sum() > _MOST_WORKING_STATES:
        raise _too_many_states(len(parts))
    start = reduce(np.kron, [part.start for part in parts])
    rates = sparse.csr_array(reduce(lambda a, b: sparse.kronsum(b, a), [sparse.csr_array(p.rates) for p in parts]))
    leaving = rates[~is_true]
    moves = sparse.hstack([leaving[:, ~is_true], sparse.csr_array((leaving @ (1.0 * is_true))[:, np.newaxis])])
    moves = sparse.vstack([moves, sparse.csr_array((1, moves.shape[1]))])
    return MarkovChain(moves, np.append(start[~is_true], start[is_true].sum()))


def _too_many_states(parts: int) -> ResourceLimitError:
    return ResourceLimitError(
        f"with repair, a mean time to failure needs one chain of all parts that act together, and these {parts:,} have "
        "too many states; `1 / long_run(frequency(...))` is the mean time between failures"
    )


def _phases(system: System, leaf: Leaf | None, slot: Array) -> Phases:
    if leaf is None:
        return Phases(slot[:, 0], np.zeros((len(slot), len(slot))), np.arange(len(slot)))
    if (found := leaf.process.phases()) is None:
        fault = f"`{leaf.name}` has tests, steps or ageing, in a part of the model that can recover"
        hint = "this needs constant rates there; `1 / average(frequency(...))` is the mean time between failures"
        if leaf.is_stepped():
            hint = "`reliab markov --until` and `reliab fleet` give the mean number of steps"
        system.refuse(fault, hint)
    return found


def _integral(survival: Integrand) -> Array:
    """Over all time, of a function that never rises. Its values along a coarse scan bound what any stretch can add."""
    cases = np.arange(survival.cases)
    is_endless = np.broadcast_to(
        survival.function(cases, Moment(np.zeros(len(cases)), settled=True))[0] > 0, len(cases)
    )
    if is_endless.all():
        return np.full(len(cases), math.inf)
    scanned = _scan(survival, cases[~is_endless])
    areas = scanned * _SCAN[: scanned.shape[1]]
    least = areas.max(axis=1, keepdims=True)
    if (areas[:, -1:] > _NEGLIGIBLE * least).any():
        raise ResourceLimitError("the mean time to failure is too long to be computed with")
    matters = 16 * np.cumsum(areas[:, ::-1], axis=1)[:, ::-1] > _NEGLIGIBLE * least  # from each point of the scan on
    ends = _SCAN[np.minimum(matters.sum(axis=1), len(_SCAN) - 1)]
    starts = np.minimum(np.maximum(least[:, 0], _SCAN[0]), ends) / 4
    rungs = np.ceil(np.log2(ends / starts) / 2).astype(int) + 1
    steps = np.concatenate([np.arange(count) for count in rungs])
    highs = starts.repeat(rungs) * 4.0**steps
    lows = np.where(steps == 0, 0.0, highs / 4)
    panels = Panels(cases[~is_endless].repeat(rungs), np.zeros(len(lows)), lows, highs - lows)
    return np.where(is_endless, math.inf, survival.integrals(panels)[0][0])


def _scan(survival: Integrand, cases: Array) -> Array:
    """The survival of each case at the first times of the scan, up to where it has vanished."""
    blocks, size = [], 24
    for first in range(0, len(_SCAN), size):
        times, parts = _SCAN[first : first + size], []
        for group in np.array_split(cases, math.ceil(len(cases) * size / survival.points_at_once)):
            found = survival.function(group.repeat(len(times)), Moment(np.tile(times, len(group))))[0]
            parts.append(np.broadcast_to(found, len(group) * len(times)).reshape(len(group), -1))
        blocks.append(np.vstack(parts))
        if not blocks[-1][:, -1].any():
            break
    return np.hstack(blocks)
