"""The `closed-form` engine: one gate or table over independent inputs."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from reliab.compiler.graph import Node, Op
from reliab.compiler.modules import Module
from reliab.engines.contract import Declined, Outcome, Solver, normalised
from reliab.laws.quantities import Array

NAME = "closed-form"


def serves(module: Module) -> bool:
    inner = [node for node in module.graph if node.inputs]
    if not inner:
        return True
    inputs = [literal >> 1 for literal in inner[0].inputs if literal > 1]
    return len(inner) == 1 and len(set(inputs)) == len(inputs) and not module.evidence


def prepare(module: Module, _limit: int) -> Solver:
    if not serves(module):
        why = "the evidence makes its inputs depend on each other" if module.evidence else "some inputs share a cause"
        raise Declined(f"it needs independent inputs, and {why}")
    return Solver(NAME, partial(_solve, module))


def _solve(module: Module, slots: Sequence[Array]) -> Outcome:
    kind = slots[0].dtype
    known = [np.array([[0], [1]], kind)]
    for node in module.graph[1:]:
        if node.inputs:
            inputs = [known[literal >> 1][::-1] if literal & 1 else known[literal >> 1] for literal in node.inputs]
            known.append(_combine(node, inputs, slots))
        else:
            known.append(slots[node.argument])
    mass = np.ones(1, kind)
    for literal in module.evidence:
        known[literal >> 1] = known[literal >> 1] * known[0][:: -1 if literal & 1 else 1]
        mass = mass * known[literal >> 1].sum(axis=0)
        known[literal >> 1] = normalised(known[literal >> 1])
    return Outcome([normalised(known[output]) for output in module.outputs], mass)


def _combine(node: Node, inputs: list[Array], slots: Sequence[Array]) -> Array:
    if node.op == Op.TABLE:
        table = slots[node.argument]
        for weights in inputs:
            table = (table * weights.reshape(len(weights), *[1] * (table.ndim - 2), -1)).sum(axis=0)
        return table
    if node.op == Op.IS:
        return np.stack([np.delete(inputs[0], node.argument, axis=0).sum(axis=0), inputs[0][node.argument]])
    same_batch = len({weights.shape for weights in inputs}) == 1
    sides = np.array(inputs if same_batch else np.broadcast_arrays(*inputs))
    false, true = sides[:, 0], sides[:, 1]
    if node.op == Op.AND:
        return _all(false, true)
    if node.op == Op.XOR:
        return _parity(false, true)
    missing = len(inputs) - node.argument + 1  # this many false inputs defeat the vote
    return _at_least(node.argument, false, true) if node.argument <= missing else _at_least(missing, true, false)[::-1]


def _all(false: Array, true: Array) -> Array:
    """True is the product. False is summed over which input is the first to be false."""
    so_far = np.cumprod(true, axis=0)
    return np.array([false[0] + (so_far[:-1] * false[1:]).sum(axis=0), so_far[-1]])


def _parity(false: Array, true: Array) -> Array:
    even, odd = false[0], true[0]
    for no, yes in zip(false[1:], true[1:], strict=True):
        even, odd = even * no + odd * yes, even * yes + odd * no
    return np.array([even, odd])


def _at_least(count: int, false: Array, true: Array) -> Array:
    """Follows the chance of each number of true inputs below `count`, and of having reached it."""
    exactly = np.zeros((count, true.shape[1]), true.dtype)
    exactly[0] = 1
    reached = np.zeros_like(true[0])
    for no, yes in zip(false, true, strict=True):
        rising = exactly * yes
        exactly *= no
        exactly[1:] += rising[:-1]
        reached += rising[-1]
    return np.array([exactly.sum(axis=0), reached])
