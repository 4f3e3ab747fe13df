"""A plan for a task: split it into independent groups, fix a shared node in each, and do the same with what is left.

Likeness is found twice over. A group that equals an earlier one is not planned again. And equal steps are one object,
so groups that were written in another order but came to the same plan are worked together too.

The invariant is that a plan comes with every variable that it was asked to cover, once each, even one that has been
folded away. The pass back needs that: the vote has a probability given such a variable too.
"""

from collections.abc import Sequence
from typing import NamedTuple

from reliab.compiler.graph import FALSE, TRUE, Graph, Op, reachable, tables_among
from reliab.engines.solvers.interface import Declined
from reliab.engines.solvers.tally.plans import Cases, Copies, Fixed, Plan, Reaches, Step, Total, Variable, plan_of
from reliab.engines.solvers.tally.tasks import (
    Task,
    as_vote,
    independent_groups,
    node_to_fix,
    with_state,
)
from reliab.watch import tick

_DEEPEST = 48  # groups within groups; it also keeps the recursion, here and in the passes, well inside Python's limit


class Planned(NamedTuple):
    """A plan, and the node of each variable in its list."""

    plan: Plan
    variables: list[int]


class Planner:
    """Makes plans that share their steps. It raises `Declined` once it has gone through `budget` nodes in all."""

    def __init__(self, budget: int) -> None:
        self._budget = budget
        self._groups: dict[Task, Planned] = {}
        self._plans: dict[tuple[type, Step], Plan] = {}
        self._ranks: dict[Plan, int] = {}  # the order in which they were made

    def count(self, task: Task, variables: Sequence[int], depth: int = 0) -> Planned:
        """The plan for `task` that covers `variables`, among which are all that it depends on."""
        if FALSE in task.evidence:
            return Planned(self._plan(Fixed(0, len(variables), possible=False)), list(variables))
        self._spend(len(task.graph) + len(task.inputs), depth)
        alike: dict[Plan, list[list[int]]] = {}  # the variables of each group, by its plan
        for group, old_numbers in independent_groups(task):
            planned = self._groups.get(group)
            if planned is None:
                planned = self._groups[group] = self._by_cases(group, depth + 1)
            alike.setdefault(planned.plan, []).append([old_numbers[number] for number in planned.variables])

        parts, listed = [], []
        for plan in sorted(alike, key=self._ranks.__getitem__):
            copies = alike[plan]
            parts.append(self._plan(Copies(plan, len(copies))) if len(copies) > 1 else plan)
            listed += [number for copy in copies for number in copy]
        idle = sorted(set(variables).difference(listed))
        if idle or TRUE in task.inputs or not parts:
            parts.append(self._plan(Fixed(task.inputs.count(TRUE), len(idle))))
        return Planned(self._plan(Total(tuple(parts))) if len(parts) > 1 else parts[0], listed + idle)

    def _by_cases(self, group: Task, depth: int) -> Planned:
        """The plan for a connected group: a branch for each state of one node."""
        fixed = node_to_fix(group)
        cause = self._state_of(group.graph, fixed, depth)
        if group.inputs == (2 * fixed,) and not group.evidence:
            return cause
        of_cause = set(cause.variables)
        branches = []
        for state in range(group.graph[fixed].size):
            self._spend(len(group.graph), depth)
            task, old_numbers = with_state(group, fixed, state)
            plan, variables = self.count(task, [new for new, old in old_numbers.items() if old not in of_cause], depth)
            branches.append(Planned(plan, [old_numbers[number] for number in variables]))
        return self._cases(cause, branches)

    def _state_of(self, graph: Graph, number: int, depth: int) -> Planned:
        """The plan whose count is the state of the node `number`."""
        node = graph[number]
        if node.op == Op.TABLE:
            return Planned(self._plan(Variable(node.size)), [number])
        if node.op == Op.IS:
            variable = node.inputs[0] >> 1
            tests = [self._plan(Fixed(int(state == node.argument), 0)) for state in range(graph[variable].size)]
            return self._cases(self._state_of(graph, variable, depth), [Planned(test, []) for test in tests])
        vote = as_vote(node)
        vote = min(vote, vote.of_the_others(), key=lambda either: either.threshold)
        plan, variables = self.count(Task(graph, vote.inputs), tables_among(graph, reachable(graph, [number])), depth)
        return Planned(self._plan(Reaches(plan, vote.threshold, vote.negated)), variables)

    def _cases(self, cause: Planned, branches: Sequence[Planned]) -> Planned:
        """The plan in which `cause` picks a branch. The fullest branch sets the order of the variables."""
        fullest = max(branches, key=lambda branch: branch.plan.calls)
        place = {number: position for position, number in enumerate(fullest.variables, len(cause.variables))}
        places = []
        for plan, variables in branches:
            in_order = fullest.variables if isinstance(plan.step, Fixed) else variables  # any order serves idle ones
            places.append(tuple([place[number] for number in in_order]))
        step = Cases(cause.plan, tuple(branch.plan for branch in branches), tuple(places))
        return Planned(self._plan(step), cause.variables + fullest.variables)

    def _plan(self, step: Step) -> Plan:
        """The one plan that ends in `step`."""
        key = type(step), step
        if key not in self._plans:
            self._plans[key] = plan_of(step)
            self._ranks[self._plans[key]] = len(self._ranks)
        return self._plans[key]

    def _spend(self, nodes: int, depth: int) -> None:
        tick()
        self._budget -= nodes
        if self._budget < 0 or depth > _DEEPEST:
            raise Declined("the inputs of its vote do not fall into independent groups")
