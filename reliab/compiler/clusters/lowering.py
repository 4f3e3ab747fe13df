"""The half of a lowering that serves dynamic gates and rules: it follows a `Plan`, and adds the nodes for that.

A cluster with one output is a two-state table without inputs. One with several is a table whose states are their
patterns, and each output is a test of that. With conditions there is such a table for each combination of their
values, and an output is that of the combination which holds.
"""

import time
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from reliab.compiler.clusters.building import LifeReader
from reliab.compiler.clusters.elements import Cluster, SolvedCluster
from reliab.compiler.clusters.lives import life_of
from reliab.compiler.clusters.plan import Group, Plan
from reliab.compiler.clusters.terms import trigger_chance
from reliab.errors import Diagnostic, OpenOrderError, ReliabError, model_error
from reliab.laws.quantities import Array
from reliab.model.coupling import dynamic_gates
from reliab.model.definitions import Event
from reliab.model.dynamic import Trigger
from reliab.model.spelling import spell
from reliab.model.terms import Formula, Reference

if TYPE_CHECKING:
    from reliab.compiler.lowering import Lowering


class DynamicLowering:
    """Adds to `lowering` what `formulas` need of chains and triggers.

    `tests` has the nodes that test a cluster's variable for one output, by the slot of that variable. `sizes` has the
    number of states of each chain, and `seconds` the time spent on them.
    """

    all_chains = False  # as for `Plan`
    has_switches = False  # whether each event with triggers also needs a switch, which is on, in order to be true
    read_life: LifeReader = staticmethod(life_of)

    def __init__(self, lowering: "Lowering", formulas: Sequence[Formula]) -> None:
        self.tests: dict[int, list[int]] = {}
        self.sizes: list[int] = []
        self.switches: dict[str, int] = {}  # the slot of each, by its event
        self.variables: dict[int, tuple[int, Array]] = {}  # for each group without conditions: its slot and patterns
        self._lowering = lowering
        self._values = lowering._values
        self._formulas = formulas
        self._hits: dict[str, int] = {}  # by trigger
        self._outputs: dict[int, list[int]] = {}  # by group
        self._taken_in: list[Formula] = []
        start = time.perf_counter()
        self._plan()
        self._settle()
        self.seconds = time.perf_counter() - start

    def serves(self, name: str) -> bool:
        """Whether the variable `name` is an output of a chain, or has triggers."""
        return name in self.plan.triggered or Reference(name) in self.plan.outputs

    def events_in_chains(self) -> dict[str, int]:
        """The events that a chain holds, each with its group."""
        definitions = self._values.specification.definitions
        return {name: group for name, group in self.plan.in_chains().items() if isinstance(definitions[name], Event)}

    def any_hit(self, name: str) -> int:
        """The literal for some trigger's having failed an event that needs no chain for them."""
        return self._lowering._any(map(self._hit, self.plan.triggered[name]))

    def define(self, name: str) -> int:
        """The literal of a variable that it `serves`."""
        lowering = self._lowering
        if name not in self.plan.triggered:
            return lowering._all([self.output(Reference(name))])
        lowering._define(name)
        literal = lowering._any([lowering.literals[name], self.any_hit(name)])
        if not self.has_switches:
            return literal
        self.switches[name] = len(lowering.slots)
        return lowering._all([literal, lowering._table((), np.array([[0.0], [1.0]]), free=True)])

    def output(self, term: Formula) -> int:
        """The literal of an output. The first that is asked of a cluster adds its variable."""
        group, position = self.plan.outputs[term]
        if group not in self._outputs:
            self._outputs[group] = self._add_group(group)
        return self._outputs[group][position]

    def _plan(self) -> None:
        self.plan = Plan(self._values, self._formulas, self._taken_in, self.all_chains, self.read_life)
        self.clusters = [list(self.plan.clusters(group)) for group in self.plan.groups]

    def _settle(self) -> None:
        """Find the states of every cluster, and see that no order which is left open changes its outputs.

        Where one does, the gates above may still come to the same either way. So the cluster takes them in, until its
        outputs agree or it can grow no more.
        """
        first_fault = None
        while True:
            try:
                for group, clusters in zip(self.plan.groups, self.clusters, strict=True):  # noqa: B007
                    for _, cluster in clusters:
                        self._values.cluster(cluster)
                return
            except OpenOrderError as fault:
                first_fault = first_fault or fault
                if not self._grow(group, first_fault):
                    raise first_fault from None
            except ReliabError as fault:
                raise first_fault or fault from None

    def _grow(self, group: Group, fault: ReliabError) -> bool:
        """Plan again with the gates above `group` in its cluster. If they cannot be, `fault` is raised."""
        above = [gate for gate in self.plan.gates_above(group) if gate not in self._taken_in]
        if above:
            self._taken_in += above
            try:
                self._plan()
            except ReliabError:
                raise fault from None
        return bool(above)

    def _add_group(self, number: int) -> list[int]:
        lowering = self._lowering
        conditions = [lowering._formula(condition) for condition in self.plan.groups[number].conditions]
        ways = []  # for each combination, the literal of each output
        for combination, cluster in self.clusters[number]:
            solved = self._values.cluster(cluster)
            if not conditions:
                self.variables[number] = len(lowering.slots), solved.patterns
            outputs = self._add_cluster(cluster, solved)
            holds = [literal if value else literal ^ 1 for literal, value in zip(conditions, combination, strict=True)]
            ways.append([lowering._all([*holds, output]) for output in outputs] if holds else outputs)
        return [lowering._any(each) for each in zip(*ways, strict=True)] if conditions else ways[0]

    def _add_cluster(self, cluster: Cluster, solved: SolvedCluster) -> list[int]:
        """Add the variable of `cluster`, and return the literals of its outputs."""
        lowering = self._lowering
        slot = len(lowering.slots)
        start = time.perf_counter()
        variable = lowering._table((), lowering._cluster_state(cluster, solved))
        self.seconds += time.perf_counter() - start
        self.sizes.append(solved.size)
        if solved.patterns.shape[1] == 1:
            return [variable]
        tables = [np.stack([~output, output], axis=-1)[..., np.newaxis].astype(float) for output in solved.patterns.T]
        outputs = [lowering._table([variable], table) for table in tables]
        self.tests[slot] = [literal >> 1 for literal in outputs]
        return outputs

    def _hit(self, trigger: Trigger) -> int:
        """The literal for a trigger's having taken effect."""
        lowering = self._lowering
        if trigger.probability is None:
            return lowering._formula(trigger.source)
        if Reference(trigger.name) in self.plan.outputs:  # a chain has the toss, for another dependent
            return self.output(Reference(trigger.name))
        if trigger.name not in self._hits:
            true, false = trigger_chance(trigger, self._values)
            toss = lowering._cause(trigger.name, np.array([false, true], float).reshape(2, -1))
            self._hits[trigger.name] = lowering._all([lowering._formula(trigger.source), toss])
        return self._hits[trigger.name]


class WithSwitches(DynamicLowering):
    """A lowering from which one pass back also gives the effect of keeping each event with triggers from failing."""

    has_switches = True


class WithNothingHidden(DynamicLowering):
    """A lowering in which the states of the model's variables settle those of all nodes, as an explanation needs."""

    all_chains = True

    def _settle(self) -> None:
        super()._settle()
        for group in self.plan.groups:
            if group.conditions:
                message = f"this analysis cannot take `{spell(group.conditions[0])}` under a dynamic gate or a rule"
                raise model_error(Diagnostic(message, group.conditions[0].place, "`diagnose` can"))
            for gate in dynamic_gates(group.outputs):
                message = f"this analysis needs a name for `{spell(gate)}`"
                raise model_error(Diagnostic(message, gate.place, "define it as a gate of its own"))
