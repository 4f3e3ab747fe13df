"""A whole model as a pgmpy Bayesian network."""

import math
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from reliab.compiler.lowering import Lowering
from reliab.compiler.tabulate import Network, scope_of, table_of, tabulate
from reliab.compiler.values import Values
from reliab.engines.memory import show_bytes
from reliab.errors import ResourceLimitError
from reliab.model.definitions import TWO_STATES
from reliab.model.terms import Reference

_WIDEST_GATE = 4


def to_network(values: Values, limit: int) -> Any:
    """Every variable keeps its name and states. The helpers that compute `g` are named `g#1`, `g#2` and so on."""
    from pgmpy.factors.discrete import TabularCPD
    from pgmpy.models import DiscreteBayesianNetwork

    specification = values.specification
    lowering = Lowering(values)
    lowering.problem([Reference(name) for name in specification.inputs])
    network = tabulate(lowering.graph, _WIDEST_GATE)
    needed = 8 * sum(math.prod(network.sizes[v] for v in scope_of(family)) for family in network.families)
    if needed > limit:
        raise ResourceLimitError(f"the network's tables need {show_bytes(needed)}; the limit is {show_bytes(limit)}")

    names = _names(lowering, network, set(specification.definitions))
    negated = {literal >> 1 for literal in lowering.literals.values() if literal & 1}
    states = {name: list(specification.definitions[name].state_names()) for name in specification.inputs}
    result = DiscreteBayesianNetwork()
    for family in network.families:
        variables, table = table_of(family, lowering.slots)
        table = np.flip(table[..., 0], tuple(axis for axis, variable in enumerate(variables) if variable in negated))
        *parents, child = (names[variable] for variable in variables)
        size = table.shape[-1]
        states.setdefault(child, list(TWO_STATES) if size == 2 else [str(state) for state in range(size)])
        result.add_node(child)
        result.add_edges_from([(parent, child) for parent in parents])
        columns = table.reshape(-1, size).T.astype(float)  # the last parent varies fastest
        known = {name: states[name] for name in (child, *parents)}
        # add_cpds would search all earlier tables for each new one.
        result.cpds.append(TabularCPD(child, size, columns, parents or None, table.shape[:-1] or None, known))
    return result


def _names(lowering: Lowering, network: Network, taken: set[str]) -> dict[int, str]:
    def helpers(owner: str) -> Iterator[str]:
        return (name for n in count(1) if (name := f"{owner}#{n}") not in taken)

    names = {literal >> 1: name for name, literal in lowering.literals.items()}
    supply: dict[int, Iterator[str]] = {}
    for number in reversed(range(len(lowering.graph))):  # a name's own node is the last one made for it
        supply[number] = helpers(names[number]) if number in names else supply.get(number + 1, helpers(""))
    return {family.child: names.get(family.child) or next(supply[family.origin]) for family in network.families}
