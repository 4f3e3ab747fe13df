"""A module's numbers from its diagram."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from reliab.compiler.graph import Op
from reliab.compiler.modules import Module
from reliab.engines.bdd import chances
from reliab.engines.bdd.diagram import given_each, values
from reliab.engines.bdd.race import Built
from reliab.engines.contract import Outcome, Solver, normalised
from reliab.laws.quantities import Array

NAME = "bdd"
_SECONDS_PER_NODE = 1.2e-8


def solver(module: Module, built: Built) -> Solver:
    nodes = len(built.diagram.high)
    functions = partial(_solve, module, built), partial(_conditionals, module, built)
    return Solver(NAME, *functions, 3 * nodes, nodes * _SECONDS_PER_NODE, f"{nodes:,} diagram nodes")


def _roots(built: Built, slots: Sequence[Array]) -> Array:
    true, false = chances.weights(slots)
    return values(built.diagram, true[built.entries], false[built.entries]).take(built.diagram.roots, 0)


def _solve(module: Module, built: Built, slots: Sequence[Array]) -> Outcome:
    sizes = [module.graph[output].size for output in module.outputs]
    mass, *joint = np.split(_roots(built, slots), np.cumsum([1, *sizes])[:-1])
    return Outcome([normalised(weights) for weights in joint], mass[0])


def _conditionals(module: Module, built: Built, slots: Sequence[Array]) -> dict[int, Array]:
    wanted = slice(1 if module.outputs else 0, None)
    true, false = (side[built.entries] for side in chances.weights(slots))
    value = values(built.diagram, true, false)
    passes = np.stack([given_each(built.diagram, r, true, false, value) for r in built.diagram.roots[wanted]], axis=2)
    variables = {entry: variable for variable, entry in enumerate(built.entries.tolist())}
    found, entry = {}, 0
    for node in module.graph:
        if node.op == Op.TABLE:
            slot = node.argument
            if node.size == 2 and not node.inputs and entry in variables:
                found[slot] = passes[variables[entry]]  # its chance is that of state 0
            elif not node.inputs:  # its states are spread over several chances
                forced = ([*slots[:slot], state[:, None], *slots[slot + 1 :]] for state in np.eye(node.size))
                found[slot] = np.array([_roots(built, each)[wanted] for each in forced])
            entry += chances.row_count(module.graph, node) * node.size
    return found
