"""A problem split into modules: parts that share nothing, so that each can be solved alone.

A node is the root of a module if all under it is reached through it alone. What lies under it is then independent of
the rest of the graph, which can treat the node as a basic event with the distribution that the module works out. The
cost of solving grows steeply with size, so many small modules cost far less than their whole.

An observed node counts as reached from outside, so evidence never lies hidden inside a module. `graph.py`
explains the literals.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from reliab.compiler.graph import CONSTANT, FALSE, Graph, Node, Op, Problem, reachable


class Module(NamedTuple):
    """A small problem of its own. It is hashable, so that equal modules share one solver.

    Its tables use the slots 0, 1, ... An input that another module computes is a table without inputs here.
    """

    graph: tuple[Node, ...]
    outputs: tuple[int, ...]  # nodes
    evidence: tuple[int, ...]  # literals


class Step(NamedTuple):
    """A module, and how it is wired into the whole problem."""

    module: Module
    sources: tuple[int, ...]  # for each slot: a slot of the problem, or ~n for the distribution of its node n
    results: tuple[int, ...]  # for each output: its node in the problem
    final: bool  # nothing is computed from its results


def module_roots(graph: Graph, roots: Sequence[int]) -> set[int]:
    """The nodes under `roots`, leaves included, through which alone everything under them is reached.

    Dutuit and Rauzy (1996): in one depth-first walk, all visits to such a node's descendants fall between entering
    the node and leaving it.
    """
    first_visit, last_visit, left, order = _time_visits(graph, roots)
    never = max(last_visit) + 1
    earliest, latest = first_visit[:], last_visit[:]  # over a node and all under it
    modules = set()
    for number in order:
        if not graph[number].inputs:
            modules.add(number)
            continue
        below = [literal >> 1 for literal in graph[number].inputs if literal > FALSE]
        earliest_below = min([earliest[child] for child in below], default=never)
        latest_below = max([latest[child] for child in below], default=0)
        if earliest_below > first_visit[number] and latest_below <= left[number]:
            modules.add(number)
        earliest[number] = min(earliest_below, first_visit[number])
        latest[number] = max(latest_below, last_visit[number])
    return modules


class _Visits(NamedTuple):
    """The times of a depth-first walk, by node. The clock counts edges, from 1."""

    first: list[int]
    last: list[int]
    left: list[int]  # when the walk had finished all under it
    order: list[int]  # the nodes in the order of leaving them, which puts inputs first


def _time_visits(graph: Graph, roots: Sequence[int]) -> _Visits:
    first, last, left = [0] * len(graph), [0] * len(graph), [0] * len(graph)
    order = []
    clock = 0
    stack = [(0, iter([2 * root for root in roots]))]  # node 0 stands in for a parent of all roots
    while stack:
        for literal in stack[-1][1]:  # it resumes where it broke off
            number = literal >> 1
            clock += 1
            last[number] = clock
            if number and not first[number]:
                first[number] = clock
                stack.append((number, iter(graph[number].inputs)))
                break
        else:
            number, _ = stack.pop()
            left[number] = clock
            order.append(number)
    return _Visits(first, last, left, order[:-1])


def split(problem: Problem, inside: Collection[int] = ()) -> list[Step]:
    """The modules of `problem`, each after those it needs.

    Each connected part of the graph ends in one final step, which takes the evidence on that part. Evidence changes
    the distribution of all in its part, so the targets there are outputs of that step. In a part without evidence, a
    target deep inside a module is an extra output of that module, and does not break it up.

    The gates in `inside` get no module of their own. Cut sets use that to keep named states, and the rows of a table,
    in one module.
    """
    graph = problem.graph
    targets = {literal >> 1 for literal in problem.targets} - {0}  # node 0 is the constant
    observed = [literal >> 1 for literal in problem.evidence]
    live = reachable(graph, [*targets, *observed])
    part = connected_parts(graph, live)
    evidence: dict[int, list[int]] = {}  # by part
    for literal in problem.evidence:
        evidence.setdefault(part[literal >> 1], []).append(literal)

    used = {literal >> 1 for number in live for literal in graph[number].inputs}
    final_outputs: dict[int, list[int]] = {key: [] for key in evidence}  # by part
    for target in sorted(targets):
        if part[target] in evidence or target not in used:
            final_outputs.setdefault(part[target], []).append(target)
    outer_targets = [number for outputs in final_outputs.values() for number in outputs]
    inner_targets = targets.difference(outer_targets)
    roots = module_roots(graph, [*outer_targets, *observed]).difference(inside)

    steps = []
    for root in sorted(roots):
        if graph[root].inputs or root in inner_targets:
            steps.append(_step(graph, roots, root, [root], (), inner_targets))
    for key, outputs in final_outputs.items():
        steps.append(_step(graph, roots, None, outputs, evidence.get(key, ()), inner_targets))
    return steps


def whole(problem: Problem) -> tuple[Step, dict[int, int]]:
    """The problem as one module without outputs, and the number there of each node.

    It is for the most probable explanation, which is about all nodes at once and so cannot be found module by module.
    """
    step = _step(problem.graph, set(), None, sorted(set(problem.roots()) - {0}), problem.evidence, set())
    live = [number for number in reachable(problem.graph, problem.roots()) if number]
    local = {number: position for position, number in enumerate(live, 1)}
    return step._replace(module=step.module._replace(outputs=())), local


def connected_parts(graph: Graph, live: Sequence[int]) -> list[int]:
    """For each live node, one node that stands for all it is connected with. The constant connects nothing.

    This is union-find. A node's leader is never numbered below it, so one pass downwards finishes all paths.
    """
    leader = list(range(len(graph)))

    def find(number: int) -> int:
        while leader[number] != number:
            leader[number] = leader[leader[number]]
            number = leader[number]
        return number

    for number in live:
        for literal in graph[number].inputs:
            if literal > FALSE:
                leader[find(literal >> 1)] = number
    for number in reversed(live):
        leader[number] = leader[leader[number]]
    return leader


def _step(
    graph: Graph, roots: set[int], root: int | None, outputs: list[int], evidence: Sequence[int], wanted: set[int]
) -> Step:
    """The module under `root`, or without one, the final module under `outputs` and `evidence`.

    It reaches down as far as the `roots` of other modules. The `wanted` nodes that lie inside it are outputs too.
    """
    members = {*outputs, *(literal >> 1 for literal in evidence)}
    stack = list(members)
    while stack:
        number = stack.pop()
        if number == root or number not in roots:
            new = {literal >> 1 for literal in graph[number].inputs} - members
            members |= new
            stack += new
    members.discard(0)

    local = {0: 0}  # the number of each member in the module
    nodes = [CONSTANT]
    sources: list[int] = []
    for number in sorted(members):
        local[number] = len(nodes)
        node = graph[number]
        if number != root and number in roots and node.inputs:  # another module computes it
            nodes.append(Node(Op.TABLE, (), len(sources), node.size))
            sources.append(~number)
            continue
        inputs = tuple([2 * local[literal >> 1] + (literal & 1) for literal in node.inputs])
        argument = len(sources) if node.op == Op.TABLE else node.argument
        nodes.append(Node(node.op, inputs, argument, node.size, node.support, node.rule))
        if node.op == Op.TABLE:
            sources.append(node.argument)
    results = [*outputs, *sorted((members & wanted) - roots)]
    observed = tuple(2 * local[literal >> 1] + (literal & 1) for literal in evidence)
    module = Module(tuple(nodes), tuple(local[number] for number in results), observed)
    return Step(module, tuple(sources), tuple(results), final=root is None)
