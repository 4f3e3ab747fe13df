"""Variable orders worth trying. None wins everywhere, so `race.py` tries them all.

A diagram stays small when events that act together stand close in the order. Most candidates get that from a
depth-first walk of the module, and differ in which input of a gate they go to first. One follows an elimination tree.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

from reliab.compiler.graph import Graph, Op, tables_among
from reliab.compiler.modules import Module
from reliab.engines.solvers.elimination.order import greedy

_MOST_FOR_SETS = 6000  # nodes; a set of tables for each takes memory in proportion to the square
_MOST_RERANKED = 64  # inputs of one gate; ranking them again after each takes time in proportion to the square
_HOPELESS = 2.0**120  # entries; past this an elimination order says nothing, and is slow to finish

Order: TypeAlias = list[int]  # tables, whose chances come in this order from the top of the diagram

# A key that sorts the inputs of a gate, from a node and the set of nodes placed. A set has bit n for the node n.
_Rank: TypeAlias = Callable[[int, int], tuple[float, ...]]


class Candidate(NamedTuple):
    """A way to order the variables."""

    find: Callable[[], Order]
    slow_starter: bool  # it often starts badly and ends well, so it always reaches the long rounds


def candidates(module: Module) -> list[Candidate]:
    """The orders to try for `module`, the most often useful first. Each is worked out only when it is called for."""
    graph = module.graph
    small = len(graph) <= _MOST_FOR_SETS
    ranks = _Ranks(graph, small)
    walk = partial(_walk, module)
    finders: list[Callable[[], Order]] = [
        partial(walk, ranks.familiar_and_small, rerank=small),
        partial(walk, ranks.deep_and_shared),
        partial(walk, ranks.heavy),
        partial(walk, ranks.familiar_and_large, rerank=small),
        partial(walk, ranks.shared_and_small),
    ]
    by_separators = partial(_separators_first, module)
    if small:
        finders.insert(1, by_separators)
    if any(node.op == Op.TABLE and node.inputs for node in graph):
        # A long chain of small tables is built in linear time only with each table above its parents.
        finders.insert(2, lambda: walk(ranks.deep)[::-1])
    if any(node.rule for node in graph):
        # An automaton stays small only if it meets its inputs in its own order.
        finders.insert(0, partial(walk, ranks.automata))
        finders.insert(1, lambda: _shared_first(walk(ranks.automata), ranks.uses))
    return [Candidate(find, slow_starter=find is by_separators) for find in finders]


class _Ranks:
    """Measures of each node of a graph. Each public method is a `_Rank`, named for the inputs that it puts first.

    The sets of tables under the nodes are made only for a `small` graph. In another, depth stands in for their size.
    """

    def __init__(self, graph: Graph, small: bool) -> None:
        self._graph = graph
        self.uses = [0] * len(graph)
        self._depth = [0] * len(graph)  # the longest way down
        self._tables_under = [0] * len(graph)  # as a set
        for number, node in enumerate(graph):
            if small and node.op == Op.TABLE:
                self._tables_under[number] = 1 << number
            for literal in node.inputs:
                self._depth[number] = max(self._depth[number], self._depth[literal >> 1] + 1)
                self._tables_under[number] |= self._tables_under[literal >> 1]
                self.uses[literal >> 1] += 1
        if small:
            self._size = [max(1, tables.bit_count()) for tables in self._tables_under]
        else:
            self._size = [depth + 1 for depth in self._depth]
        self._weight = [0.0] * len(graph)  # a top node has 1, and each node shares its own among its inputs
        for number in reversed(range(len(graph))):
            for literal in graph[number].inputs:
                self._weight[literal >> 1] += (self._weight[number] or 1) / len(graph[number].inputs)

    def _familiarity(self, node: int, placed: int) -> float:
        """The share of the tables under `node` that are placed already."""
        return (self._tables_under[node] & placed).bit_count() / self._size[node]

    def familiar_and_small(self, node: int, placed: int) -> tuple[float, ...]:
        return -self._familiarity(node, placed), self._size[node], -self.uses[node]

    def familiar_and_large(self, node: int, placed: int) -> tuple[float, ...]:
        return -self._familiarity(node, placed), -self._size[node], -self.uses[node]

    def deep(self, node: int, _: int) -> tuple[float, ...]:
        return (-self._depth[node],)

    def deep_and_shared(self, node: int, _: int) -> tuple[float, ...]:
        return -self._depth[node], -self.uses[node]

    def heavy(self, node: int, _: int) -> tuple[float, ...]:
        return (-self._weight[node],)

    def shared_and_small(self, node: int, _: int) -> tuple[float, ...]:
        return -self.uses[node], self._size[node]

    def automata(self, node: int, _: int) -> tuple[float, ...]:
        return (0 if self._graph[node].rule else 1,)


def _walk(module: Module, rank: _Rank, rerank: bool = False) -> Order:
    """The tables in the order in which a depth-first walk finishes them. It goes to the input of least `rank` first.

    With `rerank`, the inputs that are left are ranked again after each, by the nodes that are placed by then.
    """
    graph = module.graph
    seen = {0}
    placed = 0
    finished = []

    def ranked(literals: tuple[int, ...]) -> Iterator[int]:
        waiting = [literal >> 1 for literal in literals]
        if rerank and len(waiting) <= _MOST_RERANKED:
            while waiting := [number for number in waiting if number not in seen]:
                yield min(waiting, key=lambda number: rank(number, placed))
        else:
            yield from sorted(waiting, key=lambda number: rank(number, placed))

    tops = (*module.evidence, *(2 * output for output in module.outputs))
    stack = [(0, ranked(tops))]  # node 0 stands for a gate over the tops
    while stack:
        current, inputs = stack[-1]
        for number in inputs:
            if number not in seen:
                seen.add(number)
                stack.append((number, ranked(graph[number].inputs)))
                break
        else:
            stack.pop()
            finished.append(current)
            if rerank:
                placed |= 1 << current
    return tables_among(graph, finished)


def _shared_first(order: Order, uses: Sequence[int]) -> Order:
    """`order` with the tables that are used more than once moved to the top."""
    return sorted(order, key=lambda number: uses[number] < 2)


def _separators_first(module: Module) -> Order:
    """The tables down an elimination tree: what holds the graph together, then each of the parts that this leaves.

    Where few variables join the parts, as with support systems, the diagram can be a thousandth of any walk's.
    """
    stack, below, size = _elimination_forest(module.graph)
    order = []
    while stack:
        number = stack.pop()
        order.append(number)
        stack += sorted(below[number], key=lambda child: -size[child])  # so the smallest part comes next
    return tables_among(module.graph, order)


def _elimination_forest(graph: Graph) -> tuple[list[int], list[list[int]], list[int]]:
    """The trees of a greedy elimination of the graph's nodes: their roots, each node's children, and its tree's size.

    A node's parent is the first to be eliminated of the neighbours that it leaves.
    """
    nodes = list(range(len(graph)))
    edges = [(number, literal >> 1) for number, node in enumerate(graph) for literal in node.inputs]
    ordering = greedy([*edges, *((number,) for number in nodes)], [2] * len(graph), attempt=0, most_work=_HOPELESS)
    eliminated = ordering.variables or nodes
    position = {number: place for place, number in enumerate(eliminated)}
    neighbours: list[set[int]] = [set() for _ in graph]  # of each node when its turn comes, itself included
    for edge in edges:
        neighbours[min(edge, key=position.__getitem__)].update(edge)
    roots = []
    below: list[list[int]] = [[] for _ in graph]
    size = [1] * len(graph)
    for number in eliminated:
        if later := neighbours[number] - {number}:
            parent = min(later, key=position.__getitem__)
            neighbours[parent] |= later
            below[parent].append(number)
            size[parent] += size[number]
        else:
            roots.append(number)
    return roots, below, size
