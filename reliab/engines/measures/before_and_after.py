"""The probability that a formula is false before some leaves change, and true after.

The gates above those leaves are copied, so that one graph holds both times, and the question is an ordinary one for
the engines. Nothing is subtracted. All that lies above no changing leaf is shared between the two times.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reliab.compiler.graph import CONSTANT, TRUE, Node, Op, Problem, above
from reliab.compiler.slots import batch_size
from reliab.engines.measures.graph_copy import GraphCopy, translated
from reliab.engines.measures.system import Leaf, System
from reliab.engines.scheduling.inference import Inference
from reliab.laws.quantities import Array


class Change(NamedTuple):
    """A leaf that changes, with the joint distribution of its class before and after."""

    leaf: Leaf
    joint: Array


def becomes_true(inference: Inference, system: System, changes: Sequence[Change], by_steps: bool = False) -> Array:
    """For each case, the probability that the target is false before the `changes` and true after them.

    With `by_steps`, it must also be true when only the leaves that move in steps have changed.
    """
    problem = system.problem
    changing = {change.leaf.node: change for change in changes}
    affected = above(problem.graph, changing)
    new = GraphCopy(system.slots)
    # For each time, the new literal of each old node.
    before: dict[int, int] = {}
    after: dict[int, int] = {}
    after_steps: dict[int, int] = {}
    later = [after, after_steps] if by_steps else [after]
    for number, node in enumerate(problem.graph):
        if number in changing:
            before[number], after[number] = _before_and_after(new, changing[number])
            after_steps[number] = after[number] if changing[number].leaf.is_stepped() else before[number]
        elif number in affected:
            node, draw = new.with_draw(node) if node.op == Op.TABLE else (node, ())
            for copies in (before, *later):
                copies[number] = new.add_copy(node, copies, draw)
        else:
            before[number] = after[number] = after_steps[number] = new.add_copy(node, before)
    (target,) = problem.targets
    was_false = translated(target, before) ^ 1
    rises = new.add(Node(Op.AND, (was_false, *(translated(target, copies) for copies in later))))
    evidence = tuple(translated(literal, before) for literal in problem.evidence)
    return np.asarray(target_distribution(inference, Problem(new.graph, (rises,), evidence), new.slots)[1])


def becomes_true_by_outputs(
    inference: Inference, system: System, leaf: Leaf, changes: Sequence[Array], shares: Array
) -> Array:
    """Like `becomes_true`, for a cluster with several outputs that makes one change of its pattern.

    `changes` has the pattern before each possible change, and after it, and `shares` a row for how likely each is.
    Evidence can be about the cluster itself, and the change says something about that. So the answer is the
    probability of the change's effect together with the evidence, over that of the evidence as it is without a change.
    """
    problem = system.problem
    new = GraphCopy(system.slots)
    before, after = {0: new.add(CONSTANT)}, {0: TRUE}
    padded = np.resize(np.arange(len(shares)), max(2, len(shares)))  # a table has two states or more
    change = new.add_table((), shares[padded] / np.bincount(padded)[padded, np.newaxis], free=True)
    affected = above(problem.graph, [leaf.node])
    for number, node in enumerate(problem.graph):
        if number in leaf.tests:
            for copies, patterns in zip((before, after), changes, strict=True):
                copies[number] = new.add_table([change], system.slots[node.argument][patterns[padded]])
        elif number in affected and number != leaf.node:
            node, draw = new.with_draw(node) if node.op == Op.TABLE else (node, ())
            before[number], after[number] = (new.add_copy(node, copies, draw) for copies in (before, after))
        elif number and number != leaf.node:
            before[number] = after[number] = new.add_copy(node, before)
    (target,) = problem.targets
    evidence = [translated(literal, before) for literal in problem.evidence]
    rises = new.add(Node(Op.AND, (translated(target, before) ^ 1, translated(target, after), *evidence)))
    together = target_distribution(inference, Problem(new.graph, (rises,), ()), new.slots)[1]
    if not evidence:
        return np.asarray(together)
    seen = Problem([*problem.graph, Node(Op.AND, problem.evidence)], (2 * len(problem.graph),), ())
    return np.asarray(together / target_distribution(inference, seen, system.slots)[1])


def _before_and_after(new: GraphCopy, change: Change) -> tuple[int, int]:
    """Adds a table that picks the leaf's move, and returns the literals of its states before and after that move."""
    classes = len(change.joint)
    chances = change.joint.reshape(classes * classes, -1)
    is_kept = np.asarray(chances.any(axis=1))
    lacking = max(0, 2 - is_kept.sum())  # a table has two states or more
    is_kept[np.flatnonzero(~is_kept)[:lacking]] = True
    moves = np.flatnonzero(is_kept)
    move = new.add_table((), chances[moves], free=True)
    states = change.leaf.representatives()[..., np.newaxis]
    class_before, class_after = np.divmod(moves, classes)
    return new.add_table([move], states[class_before]), new.add_table([move], states[class_after])


def target_distribution(inference: Inference, problem: Problem, slots: Sequence[Array]) -> Array:
    """The distribution of the one target of `problem`, under evidence that is known to be possible."""
    cases = batch_size(slots)
    (distribution,), _ = inference.circuit(problem, cases).distributions(slots, cases)
    return distribution
