"""A graph as a Bayesian network of small tables, for the engines and tools that know no gates."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from reliab.compiler.graph import Automaton, Graph, Node, Op
from reliab.laws.quantities import Array


class Counter(NamedTuple):
    """A deterministic table, of which every gate is a chain.

    Its state is the state carried in its first input, plus `shift`, plus how many other inputs are true; held between
    0 and `high`, or with `parity` taken modulo 2.
    """

    carried: int  # states of the first input, or 0 if nothing is carried
    shift: int
    signs: tuple[int, ...]  # for each further input, 1 if it is negated
    high: int
    parity: bool


class StateTest(NamedTuple):
    size: int
    state: int


class Transition(NamedTuple):
    """One layer of an automaton, from the state carried in its first input, if it has more than one."""

    rule: Automaton
    layer: int


class Family(NamedTuple):
    """A variable, its parents, and its table: a slot, or a rule for a deterministic one."""

    child: int
    parents: tuple[int, ...]  # literals; a counter's signs are already in its table
    table: int | Counter | StateTest | Transition
    origin: int  # the node that it helps to compute


class Network(NamedTuple):
    """Variables below len(graph) are the graph's nodes; the others are helpers. Parents come before children."""

    families: list[Family]
    sizes: list[int]


def tabulate(graph: Graph, widest: int, skip: Collection[int] = ()) -> Network:
    """A gate with more than `widest` inputs becomes a chain of tables with that many parents at most."""
    network = Network([], [node.size for node in graph])
    for number, node in enumerate(graph):
        if node.op == Op.TABLE:
            network.families.append(Family(number, node.inputs, node.argument, number))
        elif node.op == Op.IS:
            test = StateTest(graph[node.inputs[0] >> 1].size, node.argument)
            network.families.append(Family(number, node.inputs, test, number))
        elif node.rule:
            _transitions(network, number, node.inputs, node.rule)
        elif number and number not in skip:
            _chain(network, number, node, widest)
    return network


def conjunction(child: int, literals: tuple[int, int], origin: int) -> Family:
    counter = Counter(0, -1, (literals[0] & 1, literals[1] & 1), 1, parity=False)
    return Family(child, (literals[0] & ~1, literals[1] & ~1), counter, origin)


def _transitions(network: Network, number: int, inputs: Sequence[int], rule: Automaton) -> None:
    carry: tuple[int, ...] = ()
    for layer, literal in enumerate(inputs):
        if rule.width(layer + 1) == 1:
            carry = ()
            continue
        child = len(network.sizes) if layer + 1 < len(inputs) else number
        network.sizes.extend([rule.width(layer + 1)] * (child != number))
        network.families.append(Family(child, (*carry, literal), Transition(rule, layer), number))
        carry = (2 * child,)


def _chain(network: Network, number: int, node: Node, widest: int) -> None:
    inputs, parity = node.inputs, node.op == Op.XOR
    needed = len(inputs) if node.op == Op.AND else node.argument
    carry: tuple[int, ...] = ()
    done = carried = carried_low = 0
    while True:
        taken = inputs[done : done + widest - len(carry)]
        done += len(taken)
        left = len(inputs) - done
        # Counts too low to reach `needed` with the inputs left are all alike, and so are those that have reached it.
        low, high = (0, 1) if parity else (max(0, needed - left - 1), min(done, needed))
        if not left and not parity:
            low = needed - 1
        child = len(network.sizes) if left else number
        counter = Counter(carried, carried_low - low, tuple(literal & 1 for literal in taken), high - low, parity)
        network.families.append(Family(child, (*carry, *(literal & ~1 for literal in taken)), counter, number))
        if not left:
            return
        network.sizes.append(high - low + 1)
        carry, carried, carried_low = (2 * child,), high - low + 1, low


def table_of(family: Family, slots: Sequence[Array]) -> tuple[tuple[int, ...], Array]:
    """The family's variables, child last, and its table over them with a batch axis.

    Negated parents are flipped, constant ones sliced away and repeated ones merged.
    """
    rule = family.table
    if isinstance(rule, Transition):
        following = rule.rule.layers[rule.layer]
        table = _one_hot(following if len(following) > 1 else following[0], rule.rule.width(rule.layer + 1))
    else:
        table = slots[rule] if isinstance(rule, int) else _deterministic(rule)
    if not family.parents:
        return (family.child,), table
    table = table[tuple([1 - p if p < 2 else slice(None, None, -1 if p & 1 else 1) for p in family.parents])]
    variables = [*(parent >> 1 for parent in family.parents if parent > 1), family.child]
    distinct = tuple(dict.fromkeys(variables))
    if len(distinct) < len(variables):
        table = np.einsum(table, [*map(distinct.index, variables), ...], [*range(len(distinct)), ...])
    return distinct, table


def scope_of(family: Family) -> tuple[int, ...]:
    return (*dict.fromkeys(parent >> 1 for parent in family.parents if parent > 1), family.child)


@lru_cache(maxsize=256)
def _deterministic(rule: Counter | StateTest) -> Array:
    if isinstance(rule, Counter):
        count = np.arange(rule.carried) + rule.shift if rule.carried else np.array(rule.shift)
        for sign in rule.signs:
            count = count[..., np.newaxis] + np.array([sign, 1 - sign])
        state, size = count % 2 if rule.parity else count.clip(0, rule.high), rule.high + 1
    else:
        state, size = np.arange(rule.size) == rule.state, 2
    return _one_hot(state, size)


def _one_hot(state: Array, size: int) -> Array:
    table: Array = (np.asarray(state)[..., np.newaxis] == np.arange(size))[..., np.newaxis].astype(np.int8)
    table.setflags(write=False)
    return table
