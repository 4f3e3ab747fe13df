"""The small graph that every construct is lowered to.

A graph is a list of nodes, numbered so that inputs come first. Node 0 is the constant true. There is no node for NOT or
for OR: an edge can be negated, and OR is a negated AND of negated inputs. Only a two-state node can be negated; its
state 0 is false and its state 1 true.

An edge is a *literal*: twice a node's number, plus one if it is negated. The compiler and the engines work on literals
directly, since a call for each edge would cost more than the work:

    2 * number      the node, not negated
    literal >> 1    the number of its node
    literal & 1     1 if it is negated, and otherwise 0
    literal ^ 1     its negation; and `literal ^ sign` negates it if `sign` is 1
    literal & ~1    the same node, not negated
    literal > FALSE it is no constant, since TRUE and FALSE are the two literals of node 0

A graph holds structure alone. The probabilities of its tables stand beside it, in numbered *slots*, each an array with
one axis for each input, one for the node's own states and a last one for a batch of cases.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from reliab.laws.quantities import Array

TRUE, FALSE = 0, 1


class Op:
    """The kinds of node. They are plain numbers, since the members of an enum take several times longer to look up."""

    CONSTANT = 0  # node 0, always true
    TABLE = 1  # `argument` is its slot. A basic event is a table without inputs
    AND = 2
    AT_LEAST = 3  # `argument` is how many
    XOR = 4  # an odd number of inputs are true
    IS = 5  # its input is in the state `argument`
    AUTOMATON = 6  # `rule` reads its inputs in order and ends in true


@dataclass(frozen=True, eq=False)
class Automaton:
    """A Boolean function, as a machine that reads its inputs in order.

    It starts in state 0, and `layers[i][state, value of input i]` is the next state. Each layer numbers its states
    afresh. After the last layer, state 0 is false and state 1 true.
    """

    layers: tuple[Array, ...]

    def ends_true(self, inputs: Sequence[bool]) -> bool:
        state = 0
        for layer, value in zip(self.layers, inputs, strict=True):
            state = layer[state, int(value)]
        return bool(state)

    def width(self, layer: int) -> int:
        """The number of states before `layer` is read, or after the last layer."""
        return len(self.layers[layer]) if layer < len(self.layers) else 2


class Node(NamedTuple):
    """A gate, a table or the constant. `op` is one of `Op`, and says what `argument` means. `inputs` are literals."""

    op: int
    inputs: tuple[int, ...] = ()
    argument: int = 0
    size: int = 2  # how many states
    support: bytes = b""  # for a table with zeros in it: a byte for each entry, 1 where it can be positive
    rule: Automaton | None = None


Graph: TypeAlias = Sequence[Node]
CONSTANT = Node(Op.CONSTANT)


class Problem(NamedTuple):
    """A question: the distribution of each of the literals `targets`, given that all of `evidence` hold."""

    graph: Graph
    targets: tuple[int, ...]
    evidence: tuple[int, ...]

    def roots(self) -> list[int]:
        """The nodes of the targets and of the evidence."""
        return [literal >> 1 for literal in (*self.targets, *self.evidence)]


def reachable(graph: Graph, nodes: Iterable[int]) -> list[int]:
    """`nodes` and all under them, inputs first."""
    seen = set(nodes)
    stack = list(seen)
    while stack:
        for literal in graph[stack.pop()].inputs:
            if literal >> 1 not in seen:
                seen.add(literal >> 1)
                stack.append(literal >> 1)
    return sorted(seen)


def tables_among(graph: Graph, nodes: Iterable[int]) -> list[int]:
    """Those of `nodes` that are tables, in their order."""
    return [number for number in nodes if graph[number].op == Op.TABLE]


def above(graph: Graph, nodes: Iterable[int]) -> set[int]:
    """`nodes` and all that depend on them."""
    dependent = set(nodes)
    for number, node in enumerate(graph):
        if any(literal >> 1 in dependent for literal in node.inputs):
            dependent.add(number)
    return dependent
