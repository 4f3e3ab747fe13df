"""What is left to count at some point of a plan, and the ways to make it smaller.

The graphs here are those of `logic.py`. A variable is a table without inputs, and names no slot. So two parts of a
model that are built alike give equal tasks, whatever their names and numbers.
"""

from collections.abc import Sequence
from typing import NamedTuple

from reliab.compiler.folding import Folding
from reliab.compiler.graph import CONSTANT, FALSE, TRUE, Graph, Node, Op, reachable
from reliab.compiler.modules import connected_parts
from reliab.engines.solvers.interface import Declined

_LEAST_REACH = 1 / 16  # of a group's inputs; causes that bear on fewer would have to be fixed in too many combinations


class Task(NamedTuple):
    """To find, for each number, the probability that so many of `inputs` are true and that all `evidence` holds."""

    graph: Graph
    inputs: tuple[int, ...]
    evidence: tuple[int, ...] = ()


class Vote(NamedTuple):
    """A gate that is true when at least `threshold` of its inputs are, or if it is `negated`, when fewer are."""

    inputs: tuple[int, ...]
    threshold: int
    negated: bool = False

    def of_the_others(self) -> "Vote":
        """The same gate, as a vote of the inputs that are false."""
        others = tuple([literal ^ 1 for literal in self.inputs])
        return Vote(others, len(others) - self.threshold + 1, not self.negated)


def as_vote(gate: Node) -> Vote:
    """An AND or a vote of the graph, as a `Vote`."""
    return Vote(gate.inputs, len(gate.inputs) if gate.op == Op.AND else gate.argument)


def independent_groups(task: Task) -> list[tuple[Task, list[int]]]:
    """The parts of `task` that share nothing, without its constants. With each comes the old number of its nodes."""
    graph = task.graph
    inputs = [literal for literal in task.inputs if literal > FALSE]
    evidence = _taken_apart(graph, task.evidence)
    live = reachable(graph, [literal >> 1 for literal in (*inputs, *evidence)])
    part = connected_parts(graph, live)

    local = [0] * len(graph)  # the literal of each node in its group
    groups: dict[int, tuple[list[Node], list[int], list[int], list[int]]] = {}
    for number in live:
        if part[number] not in groups:
            groups[part[number]] = [CONSTANT], [0], [], []
        nodes, old_numbers, _, _ = groups[part[number]]
        local[number] = 2 * len(nodes)
        node = graph[number]
        if node.inputs:
            node = Node(node.op, tuple([local[old >> 1] + (old & 1) for old in node.inputs]), node.argument)
        nodes.append(node)
        old_numbers.append(number)
    for literal in inputs:
        _, _, own_inputs, _ = groups[part[literal >> 1]]
        own_inputs.append(local[literal >> 1] + (literal & 1))
    for literal in evidence:
        _, _, _, own_evidence = groups[part[literal >> 1]]
        own_evidence.append(local[literal >> 1] + (literal & 1))
    return [
        (Task(tuple(nodes), tuple(own_inputs), tuple(own_evidence)), old_numbers)
        for nodes, old_numbers, own_inputs, own_evidence in groups.values()
    ]


def _taken_apart(graph: Graph, evidence: Sequence[int]) -> list[int]:
    """`evidence` without TRUE, and with each AND that holds replaced by its inputs, which may share nothing."""
    seen = {TRUE}
    findings = []
    stack = list(evidence)
    while stack:
        literal = stack.pop()
        if literal in seen:
            continue
        seen.add(literal)
        if graph[literal >> 1].op == Op.AND and not literal & 1:
            stack += graph[literal >> 1].inputs
        else:
            findings.append(literal)
    return findings


def node_to_fix(group: Task) -> int:
    """The node of a connected `group` to condition on. All that lies under it is reached through it alone.

    If the group asks about one node only, it is that one. Otherwise it is the shared node with the most paths to it,
    among those under which nothing is shared. Raises `Declined` if even that bears on few of the inputs, as in a chain.
    """
    graph = group.graph
    roots = [literal >> 1 for literal in (*group.inputs, *group.evidence)]
    if len(set(roots)) == 1:
        return roots[0]
    uses = [0] * len(graph)
    for root in roots:
        uses[root] += 1
    paths = uses[:]
    for number in range(len(graph) - 1, 0, -1):
        for literal in graph[number].inputs:
            uses[literal >> 1] += 1
            paths[literal >> 1] += paths[number]
    private = [False] * len(graph)  # it has one user, and so has all under it
    candidates = []
    for number in range(1, len(graph)):
        if all(private[literal >> 1] for literal in graph[number].inputs):
            if uses[number] == 1:
                private[number] = True
            else:
                candidates.append(number)
    best = max(candidates, key=paths.__getitem__)
    if paths[best] <= _LEAST_REACH * len(set(roots)) and not group.evidence:
        raise Declined("the inputs of its vote share their causes in no hierarchy")
    return best


def with_state(task: Task, fixed: int, state: int) -> tuple[Task, dict[int, int]]:
    """`task` folded with the node `fixed` in `state`, and the old number of each of its variables."""
    new = Folding()
    mapped = [TRUE, FALSE]  # for each old literal, the new one
    old_numbers = {}
    for number, node in enumerate(task.graph[1:], 1):
        if number == fixed:
            literal = TRUE if state else FALSE
        elif node.op == Op.TABLE:
            literal = 2 * len(new.graph)
            old_numbers[len(new.graph)] = number
            new.graph.append(node)
        elif node.op == Op.IS and node.inputs[0] >> 1 == fixed:
            literal = TRUE if node.argument == state else FALSE
        else:
            literal = new.add(node, [mapped[old] for old in node.inputs])
        mapped += literal, literal ^ 1
    inputs = tuple([mapped[old] for old in task.inputs])
    return Task(new.graph, inputs, tuple([mapped[old] for old in task.evidence])), old_numbers
