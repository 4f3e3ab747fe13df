"""Which way a target moves with each table without inputs, as far as the structure shows.

A sign is handed down from the target along every edge. A monotone gate keeps it, a negated edge reverses it, and a gate
such as XOR makes it unknown. A node collects the signs of all its users, which come after it in the graph.

The answer errs on the safe side. RISES and FALLS are certain, but EITHER may be said of an event whose opposite effects
cancel. `graph.py` explains the literals.
"""

from collections.abc import Container, Sequence

import numpy as np

from reliab.compiler.graph import Graph, Node, Op
from reliab.laws.quantities import Array

RISES, FALLS, EITHER = 1, 2, 3  # as bits, so RISES | FALLS is EITHER; 0 means that the target does not depend on it
_OPPOSITE = (0, FALLS, RISES, EITHER)  # by polarity


def polarities(graph: Graph, target: int, slots: Sequence[Array] = (), rising: Container[int] = ()) -> dict[int, int]:
    """The polarity of the literal `target` in each table without inputs, by its slot.

    Without `slots`, nothing is known about what passes through a table. The nodes in `rising` count as rising with
    their input, whatever their table says.
    """
    polarity = [0] * len(graph)
    polarity[target >> 1] = FALLS if target & 1 else RISES
    for number in range(len(graph) - 1, 0, -1):
        if not polarity[number]:
            continue
        node = graph[number]
        for position, literal in enumerate(node.inputs):
            direction = RISES if number in rising else _direction(node, position, slots)
            if direction == RISES:
                passed = polarity[number]
            elif direction == FALLS:
                passed = _OPPOSITE[polarity[number]]
            else:
                passed = EITHER
            polarity[literal >> 1] |= _OPPOSITE[passed] if literal & 1 else passed
    return {
        node.argument: polarity[number] for number, node in enumerate(graph) if node.op == Op.TABLE and not node.inputs
    }


def _direction(node: Node, position: int, slots: Sequence[Array]) -> int:
    """Which way `node` moves when its input at `position` turns true."""
    if node.op in (Op.AND, Op.AT_LEAST, Op.AUTOMATON):  # an automaton is a network's, where a failure never helps
        return RISES
    if node.op != Op.TABLE or node.size != 2 or not slots or slots[node.argument].shape[position] > 2:
        return EITHER
    change = np.diff(slots[node.argument][..., 1, :], axis=position)  # of P(true), in every row and case
    if (change >= 0).all():
        return RISES
    return FALLS if (change <= 0).all() else EITHER
