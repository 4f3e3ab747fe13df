"""The mean time until a formula is first true: the integral of its survival, the probability that it never has been.

While no part is restored and no failure helps, a formula that has been true stays true, so its survival is just the
probability that it is false now. Repair does not matter either for a part whose failure makes the formula true by
itself. Other parts with repair are solved together, as one Markov chain, in `first_passage.py`.

That chain grows with the product of its parts. So the formula is taken as an OR of branches: those that share nothing
survive independently, and their survivals are multiplied.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reliab.compiler.findings import Finding
from reliab.compiler.folding import fold
from reliab.compiler.graph import TRUE, Node, Op, Problem, reachable
from reliab.compiler.polarity import FALLS, RISES
from reliab.compiler.values import Values
from reliab.engines.chains.processes import ChainProcess
from reliab.engines.measures.before_and_after import target_distribution
from reliab.engines.measures.process_lowering import slot_at
from reliab.engines.measures.quadrature import WITHOUT_JUMPS, Integrand
from reliab.engines.measures.survival_integral import integral_over_all_time
from reliab.engines.measures.system import Leaf, System
from reliab.engines.scheduling.inference import Inference
from reliab.errors import ResourceLimitError, UnstatedError, name_list
from reliab.laws.moments import Moment
from reliab.laws.processes import Opposite, Process, Share
from reliab.laws.quantities import Array
from reliab.model.arithmetic.batch import plain
from reliab.model.arithmetic.value import OneAtATime, Value, from_float, to_floats
from reliab.model.blocks.block import Block
from reliab.model.terms import Occurrence

if TYPE_CHECKING:
    from reliab.engines.chains.markov import MarkovChain
    from reliab.engines.clusters.process import ClusterProcess

_QUICK_TO_INTEGRATE = 100  # states of a chain; with more, one linear system for the whole formula is tried first

# More points in one batch spread the overhead of a query, and take more memory.
_CELLS_AT_ONCE = 2**24  # points times the nodes of the graph
_FEWEST_POINTS_AT_ONCE = 300
_MOST_POINTS_AT_ONCE = 2**15


class _Group(NamedTuple):
    """Branches of the target, as literals, and the slots under them."""

    branches: list[int]
    slots: set[int]


def mean_time(inference: Inference, values: Values, term: Occurrence) -> Value:
    """The mean hours from time 0 until the formula of `term` is first true, for each case."""
    cases = values.cases(term, *(finding.formula for finding in values.findings))
    inner, findings = values.spread(np.arange(cases), Moment(np.zeros(cases))).inside(term.question)
    try:
        return _from_the_system(inference, inner, findings, term, cases)
    except ResourceLimitError:
        from reliab.engines.measures.until_failure import hours_until

        hours = None if findings else hours_until(inner, term.question.target, inference.memory)
        if hours is None:
            raise
        return plain(hours) if len(hours) > 1 else from_float(hours[0])


def _from_the_system(
    inference: Inference, values: Values, findings: Sequence[Finding], term: Occurrence, cases: int
) -> Value:
    system = System(values, term.question.target, findings, Moment(0.0), term)
    if findings:
        inference.answer(values, [], findings)  # impossible evidence is an error
    shares = [leaf for leaf in system.leaves if _is_share(leaf.process)]
    _refuse_shares(system, [leaf for leaf in shares if _is_in_a_block(values, leaf.name)])
    _refuse_shares(system, [leaf for leaf in shares if _is_above_one(leaf.process)])
    hours = _mean_time(inference, system, bool(findings), cases)
    if np.isinf(to_floats(hours)).any():
        _refuse_shares(system, shares)
    return hours


def _mean_time(inference: Inference, system: System, has_evidence: bool, cases: int) -> Value:
    problem = fold(system.problem)
    branches = _branches(problem)
    leaves = _leaves_that_matter(system, problem, branches)
    lasting = {slot: process for slot, leaf in leaves.items() if (process := _lasting_process(leaf))}
    recovering = leaves.keys() - lasting.keys()
    chains: list[MarkovChain] = []
    largest = max([process.size for process in lasting.values() if not isinstance(process, Process)], default=0)
    if largest > _QUICK_TO_INTEGRATE and not recovering and not has_evidence and cases == 1:
        from reliab.engines.measures.first_passage import FirstPassage

        with suppress(ResourceLimitError, UnstatedError):
            return from_float(FirstPassage(inference, system, leaves, problem).mean_time())
    if recovering:
        from reliab.engines.measures.first_passage import FirstPassage

        if has_evidence:
            system.refuse("evidence cannot be given where parts are repaired", "use `do`, or set the event")
        if cases > 1:
            raise OneAtATime(cases)
        passage_to = partial(FirstPassage, inference, system, leaves)
        groups = _independent(problem, branches)
        passages = [passage_to(_any_of(problem, group.branches)) for group in groups if group.slots & recovering]
        branches = [branch for group in groups if not group.slots & recovering for branch in group.branches]
        if len(passages) == 1 and not branches:
            return from_float(passages[0].mean_time())
        if any(passage.has_jumps() for passage in passages):  # its survival has too many teeth to be integrated
            return from_float(passage_to(problem).mean_time())
        if max(passage.size for passage in passages) > _QUICK_TO_INTEGRATE:
            with suppress(ResourceLimitError, UnstatedError):
                return from_float(passage_to(problem).mean_time())
        chains = [passage.chain() for passage in passages]

    survival = partial(_survival, inference, _any_of(problem, branches), system.slots, lasting, chains)
    at_once = max(_FEWEST_POINTS_AT_ONCE, min(_MOST_POINTS_AT_ONCE, _CELLS_AT_ONCE // len(problem.graph)))
    patterns = sum(len(system.slots[slot]) for slot in lasting)
    at_once = max(_FEWEST_POINTS_AT_ONCE, min(at_once, _CELLS_AT_ONCE // max(patterns, 1)))
    integrand = Integrand(survival, cases, at_once, rule=WITHOUT_JUMPS)
    hours = integral_over_all_time(integrand, is_slow_late=largest > _QUICK_TO_INTEGRATE)
    return plain(hours) if cases > 1 else from_float(hours[0])


def _survival(
    inference: Inference,
    problem: Problem,
    slots: Sequence[Array],
    lasting: Mapping[int, "Process | ClusterProcess"],
    chains: Sequence["MarkovChain"],
    picks: Array,
    moment: Moment,
) -> Array:
    """At each point, the probability that the target of `problem` is false and none of `chains` is in its last state.

    `lasting` has the process of each of the `slots` that changes with time.
    """
    now = [slot if slot.shape[-1] == 1 else slot[..., picks] for slot in slots]
    by_process: dict[object, Array] = {}
    for slot, process in lasting.items():
        if process not in by_process:
            picked = process.cases(picks)
            by_process[process] = slot_at(picked, moment) if isinstance(picked, Process) else picked.state(moment)
        now[slot] = by_process[process]
    survival = target_distribution(inference, problem, now)[:1]
    for chain in chains:
        states = chain.long_run().steady[:, np.newaxis] if moment.settled else chain.at(np.asarray(moment.hours))
        survival = survival * states[:-1].sum(axis=0)
    return survival


def _is_share(process: object) -> bool:
    """Whether `process` is a constant multiple of a law, or the complement of one."""
    return isinstance(process, Share) or (isinstance(process, Opposite) and _is_share(process.inner))


def _is_above_one(process: object) -> bool:
    """Whether `process` multiplies a law by more than 1."""
    if isinstance(process, Share) and np.any(process.share.false < 0):
        return True
    return isinstance(process, Share | Opposite) and _is_above_one(process.inner)


def _is_in_a_block(values: Values, name: str) -> bool:
    """Whether a block, such as a `common_cause` group, made the event `name`."""
    definitions = values.specification.definitions
    return name in definitions and isinstance(definitions.get(definitions[name].owner), Block)


def _refuse_shares(system: System, leaves: Sequence[Leaf]) -> None:
    """Refuses any of these multiples of laws, which most often are meant as shares of a rate."""
    if leaves:
        names = name_list([leaf.name for leaf in leaves], most=4)
        fault = f"the probability of {names} is a multiple of a law's, and does not tend to 1"
        system.refuse(fault, "in a `common_cause` group add `by_rate = true`; elsewhere multiply the rate")


def _branches(problem: Problem) -> list[int]:
    """The literals of which the target is the OR. An OR is a negated AND of negated inputs."""
    (target,) = problem.targets
    node = problem.graph[target >> 1]
    is_or = node.op == Op.AND and target & 1
    return [literal ^ 1 for literal in node.inputs] if is_or else [target]


def _any_of(problem: Problem, branches: Sequence[int]) -> Problem:
    """`problem`, with the OR of `branches` as its target."""
    none = Node(Op.AND, (TRUE, *(literal ^ 1 for literal in branches)))
    not_none = 2 * len(problem.graph) + 1
    return Problem([*problem.graph, none], (not_none,), problem.evidence)


def _slots_under(problem: Problem, literal: int) -> set[int]:
    nodes = [problem.graph[number] for number in reachable(problem.graph, [literal >> 1])]
    return {node.argument for node in nodes if node.op == Op.TABLE}


def _leaves_that_matter(system: System, problem: Problem, branches: Sequence[int]) -> dict[int, Leaf]:
    """The leaves under the target, by slot. One whose failure is a branch by itself is followed only until that."""
    used = _slots_under(problem, problem.targets[0])
    not_negated = [problem.graph[branch >> 1] for branch in branches if not branch & 1]
    alone = {node.argument for node in not_negated if node.op == Op.TABLE}
    leaves = {leaf.slot: leaf for leaf in system.leaves if leaf.slot in used}
    for slot, leaf in leaves.items():
        if slot in alone and isinstance(leaf.process, Process):
            until_failure = leaf.process.first_failure()
            if until_failure is not None:
                leaves[slot] = replace(leaf, process=until_failure, direction=RISES)
    return leaves


def _lasting_process(leaf: Leaf) -> "Process | ClusterProcess | None":
    """The process of `leaf`, if it can never take the formula back from true."""
    if leaf.direction not in (RISES, FALLS) or isinstance(leaf.process, ChainProcess):
        return None
    if not isinstance(leaf.process, Process):
        return leaf.process if leaf.direction == RISES and leaf.process.is_lasting() else None
    harmful_state = 1 if leaf.direction == RISES else 0
    return leaf.process if leaf.process.lasting(harmful_state) else None


def _independent(problem: Problem, branches: Sequence[int]) -> list[_Group]:
    """The branches in groups that share no slot."""
    groups: dict[int, _Group] = {}  # by the branch that joined last
    group_of: dict[int, int] = {}  # by slot
    for branch in branches:
        group = _Group([branch], _slots_under(problem, branch))
        for key in {group_of[slot] for slot in group.slots if slot in group_of}:
            other = groups.pop(key)
            group = _Group(group.branches + other.branches, group.slots | other.slots)
        groups[branch] = group
        group_of |= dict.fromkeys(group.slots, branch)
    return list(groups.values())
