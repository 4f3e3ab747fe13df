"""A problem to a smaller one with the same answer."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from reliab.compiler.graph import CONSTANT, FALSE, TRUE, Graph, Node, Op, Problem, reachable
from reliab.compiler.modules import module_roots

_MOST_ROUNDS = 8  # each round is linear; real trees settle in two or three


class Folding:
    """Builds a graph in which constants are propagated and equal gates are one."""

    def __init__(self) -> None:
        self.graph: list[Node] = [CONSTANT]
        self._literals: dict[Node, int] = {}

    def add(self, node: Node, inputs: Sequence[int]) -> int:
        """`node` over `inputs`, which are literals of the new graph."""
        if node.op == Op.AND:
            return self.all_of(inputs)
        if node.op == Op.AT_LEAST:
            return self._at_least(node.argument, inputs)
        if node.op == Op.XOR:
            return self._parity(inputs)
        if node.op == Op.TABLE and node.support and node.size == 2:
            if not any(node.support[::2]):
                return TRUE
            if not any(node.support[1::2]):
                return FALSE
        return self._intern(node._replace(inputs=tuple(inputs)) if inputs else node)

    def all_of(self, literals: Iterable[int]) -> int:
        inputs = set(literals)
        inputs.discard(TRUE)
        if len(inputs) < 2:
            return inputs.pop() if inputs else TRUE
        if FALSE in inputs or not inputs.isdisjoint([literal ^ 1 for literal in inputs]):
            return FALSE
        return self._intern(Node(Op.AND, tuple(sorted(inputs))))

    def _at_least(self, count: int, literals: Sequence[int]) -> int:
        count -= literals.count(TRUE)
        inputs = sorted(literal for literal in literals if literal > FALSE)
        if not 0 < count <= len(inputs):
            return TRUE if count <= 0 else FALSE
        if count == len(inputs):
            return self.all_of(inputs)
        if count == 1:
            return self.all_of([literal ^ 1 for literal in inputs]) ^ 1
        return self._intern(Node(Op.AT_LEAST, tuple(inputs), count))

    def _parity(self, literals: Sequence[int]) -> int:
        odd: set[int] = set()
        flip = 0
        for literal in literals:
            flip ^= literal & 1
            odd ^= {literal & ~1}
        if TRUE in odd:
            odd.remove(TRUE)
            flip ^= 1
        if len(odd) < 2:
            return (odd.pop() if odd else FALSE) ^ flip
        return self._intern(Node(Op.XOR, tuple(sorted(odd)))) ^ flip

    def _intern(self, node: Node) -> int:
        literal = self._literals.setdefault(node, 2 * len(self.graph))
        if literal == 2 * len(self.graph):
            self.graph.append(node)
        return literal


# Makes a node anew, given its number and its inputs in the new graph.
_Rewrite: TypeAlias = Callable[[Folding, int, list[int]], int]


def simplify(problem: Problem) -> Problem:
    problem = _rebuild(problem)
    for _ in range(_MOST_ROUNDS):
        before = _size(problem.graph)
        problem = _rebuild(_absorb(problem))
        if _size(problem.graph) >= before:
            break
    return _fuse(problem)


def _size(graph: Graph) -> int:
    return sum(len(node.inputs) + 1 for node in graph)


def _roots(problem: Problem) -> list[int]:
    return [literal >> 1 for literal in (*problem.targets, *problem.evidence)]


def _rebuild(problem: Problem, rewrite: _Rewrite | None = None) -> Problem:
    """Fold what the targets and the evidence reach. An observed node is a constant to everything that uses it."""
    graph, observed = problem.graph, _observed(problem)
    new = Folding()
    mapped = [TRUE] * (2 * len(graph))
    evidence = [FALSE] if FALSE in observed else []
    for number in reachable(graph, [literal >> 1 for literal in (*problem.targets, *observed)]):
        literal = TRUE
        if number:
            inputs = [mapped[old] for old in graph[number].inputs]
            literal = rewrite(new, number, inputs) if rewrite else new.add(graph[number], inputs)
            for sign in (0, 1):
                if 2 * number + sign in observed:
                    evidence.append(literal ^ sign)
                    literal = TRUE ^ sign
        mapped[2 * number], mapped[2 * number + 1] = literal, literal ^ 1
    targets = tuple(mapped[literal] for literal in problem.targets)
    return Problem(new.graph, targets, tuple(literal for literal in dict.fromkeys(evidence) if literal != TRUE))


def _observed(problem: Problem) -> set[int]:
    """The evidence, with the inputs of each AND that is true."""
    observed = set(problem.evidence)
    stack = list(observed)
    while stack:
        literal = stack.pop()
        if not literal & 1 and (node := problem.graph[literal >> 1]).op == Op.AND:
            stack += [new for new in node.inputs if new not in observed]
            observed.update(node.inputs)
    return observed


def _absorb(problem: Problem) -> Problem:
    """Merge each AND into the only gate that uses it, if that is an AND too."""
    graph = list(problem.graph)
    live = reachable(graph, _roots(problem))
    uses = [0] * len(graph)
    for number in (*_roots(problem), *(literal >> 1 for user in live for literal in graph[user].inputs)):
        uses[number] += 1
    absorbed = set()
    for number in reversed(live):
        if graph[number].op == Op.AND and number not in absorbed:
            inputs, stack = [], list(graph[number].inputs)
            while stack:
                literal = stack.pop()
                if not literal & 1 and uses[literal >> 1] == 1 and graph[literal >> 1].op == Op.AND:
                    absorbed.add(literal >> 1)
                    stack += graph[literal >> 1].inputs
                else:
                    inputs.append(literal)
            graph[number] = Node(Op.AND, tuple(inputs))
    return problem._replace(graph=graph)


def _fuse(problem: Problem) -> Problem:
    """Put independent inputs that always appear together under one AND, which is then a module."""
    graph = problem.graph
    users: dict[int, list[int]] = {}
    apart = {literal >> 1 for literal in problem.evidence}
    for number in reachable(graph, _roots(problem)):
        for literal in graph[number].inputs:
            users.setdefault(literal, []).append(number)
            if graph[number].op != Op.AND:
                apart.add(literal >> 1)
    independent = module_roots(graph, _roots(problem)[::-1])
    groups: dict[tuple[int, ...], list[int]] = {}
    for literal, gates in users.items():
        if literal ^ 1 not in users and literal >> 1 in independent and literal >> 1 not in apart:
            groups.setdefault(tuple(gates), []).append(literal)
    leader = {literal: group[0] for group in groups.values() if len(group) > 1 for literal in group}

    def rewrite(new: Folding, number: int, inputs: list[int]) -> int:
        if graph[number].op != Op.AND:
            return new.add(graph[number], inputs)
        together: dict[int, list[int]] = {}
        for old, literal in zip(graph[number].inputs, inputs, strict=True):
            together.setdefault(leader.get(old, old), []).append(literal)
        return new.all_of([group[0] if len(group) == 1 else new.all_of(group) for group in together.values()])

    return _rebuild(problem, rewrite) if leader else problem
