"""A module cut in two: the inputs of a vote with all under them, and the rest.

The rest sees only a little of what is counted: between which thresholds the count lies, and the states of a few nodes,
the *sides*, such as a cause that it shares with the vote. Together these make one variable, the *summary*. So the rest
is a module of its own, in which the summary is a table without inputs, and each vote and side is read off from it.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reliab.compiler.graph import CONSTANT, Graph, Node, Op, above, reachable
from reliab.compiler.modules import Module
from reliab.compiler.slots import support_of
from reliab.engines.solvers.interface import Declined
from reliab.engines.solvers.tally.tasks import Vote, as_vote
from reliab.laws.quantities import Array

WIDE = 32  # inputs of a vote, from which counting is likely to beat the other engines
_MOST_SIDE_STATES = 32  # of all sides together; the inputs are counted once for each


class Cut(NamedTuple):
    """The two parts of a module. Nodes and literals are the module's.

    The *band* of a count is the number of thresholds that it reaches. The summary has a state for each of
    `side_states`, and within that for each band.
    """

    nodes: list[int]  # all that is counted, inputs first
    inputs: tuple[int, ...]  # the literals to count
    thresholds: list[int]  # rising
    evidence: tuple[int, ...]  # the findings that depend on no vote, and are taken in while counting
    sides: list[int]
    side_states: list[tuple[int, ...]]  # each combination
    rest: Module  # its slots are the summary, the `readings`, and the `rest_slots`
    readings: list[Array]  # tables of 0 and 1: each vote and side, given the summary
    rest_slots: list[int]  # of the module


def wide_votes(graph: Graph) -> list[int]:
    """The nodes of the votes that are worth counting."""
    return [number for number, node in enumerate(graph) if node.op == Op.AT_LEAST and len(node.inputs) >= WIDE]


def cut(module: Module) -> Cut:
    """`module`, which has a wide vote, cut in two. Raises `Declined` if the parts have too much in common."""
    graph = module.graph
    gates = _gates_to_count(graph)
    votes = _from_one_side([graph[gate] for gate in gates])
    thresholds = sorted({vote.threshold for vote in votes})
    dependent = above(graph, gates)
    evidence = tuple(literal for literal in module.evidence if literal >> 1 not in dependent)

    # What is neither under the vote nor above it can go to either part. The choice with fewer sides is taken.
    least = set(reachable(graph, [literal >> 1 for literal in (*votes[0].inputs, *evidence)])) - {0}
    most = set(range(1, len(graph))) - dependent
    counted = min(least, most, key=lambda nodes: len(_sides(module, nodes, gates)))
    sides = _sides(module, counted, gates)
    if math.prod(graph[side].size for side in sides) > _MOST_SIDE_STATES:
        raise Declined("too much of what lies under its vote is needed elsewhere")
    side_states = list(itertools.product(*(range(graph[side].size) for side in sides)))

    summary = [(states, band) for states in side_states for band in range(len(thresholds) + 1)]
    read = [[int((band > thresholds.index(vote.threshold)) != vote.negated) for _, band in summary] for vote in votes]
    read += [[states[position] for states, _ in summary] for position in range(len(sides))]
    readings = {
        number: np.eye(graph[number].size, dtype=int)[states, :, np.newaxis]
        for number, states in zip([*gates, *sides], read, strict=True)
    }
    rest, rest_slots = _rest(module, counted, readings)
    inputs = votes[0].inputs
    return Cut(
        sorted(counted), inputs, thresholds, evidence, sides, side_states, rest, [*readings.values()], rest_slots
    )


def _gates_to_count(graph: Graph) -> list[int]:
    """The gates whose inputs are counted, which are the same for all of them.

    They are the lowest that have every wide vote at or under them, or if there are none, the widest votes.
    """
    wide = wide_votes(graph)
    bits: dict[tuple[int, ...], int] = {}  # one for each set of inputs
    under = [0] * len(graph)  # for each node, the bits of the wide votes at or under it
    for number in wide:
        under[number] = bits.setdefault(graph[number].inputs, 1 << len(bits))
    chosen = max(wide, key=lambda number: len(graph[number].inputs))
    for number in range(wide[0], len(graph)):
        for literal in graph[number].inputs:
            under[number] |= under[literal >> 1]
        if under[number].bit_count() == len(bits) and graph[number].op in (Op.AND, Op.AT_LEAST):
            chosen = number
            break
    inputs = graph[chosen].inputs
    return [number for number, node in enumerate(graph) if node.op in (Op.AND, Op.AT_LEAST) and node.inputs == inputs]


def _from_one_side(gates: Sequence[Node]) -> list[Vote]:
    """Gates over the same inputs, all as votes of the true ones or all of the false ones: whichever counts less far."""
    of_true = [as_vote(gate) for gate in gates]
    of_false = [vote.of_the_others() for vote in of_true]
    return min(of_true, of_false, key=lambda votes: max(vote.threshold for vote in votes))


def _sides(module: Module, counted: set[int], gates: Sequence[int]) -> list[int]:
    """The `counted` nodes that are outputs, or inputs of the rest."""
    needed = set(module.outputs)
    for number, node in enumerate(module.graph):
        if number not in counted and number not in gates:
            needed.update(literal >> 1 for literal in node.inputs)
    return sorted(needed & counted)


def _rest(module: Module, counted: set[int], readings: dict[int, Array]) -> tuple[Module, list[int]]:
    """The module of all that is not `counted`, and the slots that it takes over. `readings` are by node."""
    summary_size = len(next(iter(readings.values())))
    graph = [CONSTANT, Node(Op.TABLE, (), 0, summary_size)]
    summary = 2  # its literal
    local = {0: 0}  # the new number of each node
    for slot, (number, reading) in enumerate(readings.items(), 1):
        local[number] = len(graph)
        graph.append(Node(Op.TABLE, (summary,), slot, module.graph[number].size, support_of(reading)))

    def moved(literals: Sequence[int]) -> tuple[int, ...]:
        return tuple(2 * local[literal >> 1] + (literal & 1) for literal in literals)

    slots: list[int] = []
    for number, node in enumerate(module.graph):
        if number in local or number in counted:
            continue
        local[number] = len(graph)
        if node.op == Op.TABLE:
            slots.append(node.argument)
            node = node._replace(argument=len(readings) + len(slots))
        graph.append(node._replace(inputs=moved(node.inputs)))
    evidence = moved([literal for literal in module.evidence if literal >> 1 not in counted])
    return Module(tuple(graph), tuple(local[number] for number in module.outputs), evidence), slots
