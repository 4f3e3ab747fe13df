"""Part of a module as plain logic: ANDs, votes and tests of a state, over independent variables.

Each row of a table becomes a variable of its own, and gates pick the one whose row the parents are in. So when the
parents are fixed, folding leaves one variable, as if the table were a basic event.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from reliab.compiler.folding import Folding
from reliab.compiler.graph import FALSE, TRUE, Graph, Node, Op
from reliab.engines.solvers.interface import Declined

_MOST_ENTRIES = 256  # of a table with parents; each becomes a gate


class Source(NamedTuple):
    """Where a variable's distribution is: a slot, and in it the state of each parent."""

    slot: int
    row: tuple[int, ...]


class Logic:
    """The `nodes` of `graph`, written anew. Raises `Declined` for a node that has no small form of this kind."""

    def __init__(self, graph: Graph, nodes: Sequence[int]) -> None:
        self._new = Folding()
        self._states: dict[int, Sequence[int]] = {0: (FALSE, TRUE)}
        self.graph = self._new.graph
        self.sources: dict[int, Source] = {}  # by the new node of each variable
        for number in nodes:
            node = graph[number]
            self._states[number] = self._table(node) if node.op == Op.TABLE else _both(self._gate(node))

    def in_state(self, number: int, state: int) -> int:
        """The new literal that is true when the old node `number` is in `state`."""
        return self._states[number][state]

    def literals(self, old: Sequence[int]) -> list[int]:
        """The new literal for each old one."""
        return [self._states[literal >> 1][1] ^ (literal & 1) for literal in old]

    def _gate(self, node: Node) -> int:
        if node.op == Op.IS:
            return self.in_state(node.inputs[0] >> 1, node.argument)
        if node.op == Op.AUTOMATON:
            raise Declined("its vote depends on a network")
        inputs = self.literals(node.inputs)
        if node.op != Op.XOR:
            return self._new.add(node, inputs)
        odd = FALSE
        for literal in inputs:
            odd = self._any([self._new.all_of([odd, literal ^ 1]), self._new.all_of([odd ^ 1, literal])])
        return odd

    def _table(self, node: Node) -> Sequence[int]:
        """The literal for each state of a table."""
        if not node.inputs:
            return self._variable(Source(node.argument, ()), node.size)
        parents = [self._states[literal >> 1][:: -1 if literal & 1 else 1] for literal in node.inputs]
        if node.size * math.prod(map(len, parents)) > _MOST_ENTRIES:
            raise Declined("its vote depends on a large table")
        rows = []  # for each: whether the parents are in it, and then whether the table is in each state
        for position, row in enumerate(itertools.product(*(range(len(states)) for states in parents))):
            holds = self._new.all_of([states[state] for states, state in zip(parents, row, strict=True)])
            possible = node.support[position * node.size : (position + 1) * node.size]
            if possible.count(1) == 1:
                rows.append((holds, [TRUE if can_be else FALSE for can_be in possible]))
            else:
                rows.append((holds, list(self._variable(Source(node.argument, row), node.size))))

        def in_state(state: int) -> int:
            return self._any([self._new.all_of([holds, outcome[state]]) for holds, outcome in rows])

        return _both(in_state(1)) if node.size == 2 else [in_state(state) for state in range(node.size)]

    def _variable(self, source: Source, size: int) -> Sequence[int]:
        """Adds a variable, and returns the literal for each of its states."""
        literal = 2 * len(self.graph)
        self.sources[literal >> 1] = source
        self.graph.append(Node(Op.TABLE, (), 0, size))
        if size == 2:
            return _both(literal)
        return [self._new.add(Node(Op.IS, (), state), [literal]) for state in range(size)]

    def _any(self, literals: Sequence[int]) -> int:
        return self._new.all_of([literal ^ 1 for literal in literals]) ^ 1


def _both(literal: int) -> tuple[int, int]:
    """The literals for the two states of `literal`."""
    return literal ^ 1, literal
