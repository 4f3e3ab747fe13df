"""A model lowered for a frequency or a mean time: each part that changes with time is a slot with a process."""

from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from reliab.compiler.event_processes import EventProcesses, NoProcess
from reliab.compiler.lowering import Lowering
from reliab.compiler.slots import sides
from reliab.compiler.values import Values
from reliab.engines.chains.dispatch import chain_process
from reliab.engines.chains.processes import ChainProcess
from reliab.laws.moments import Moment
from reliab.laws.processes import Process, Share
from reliab.laws.quantities import PROBABILITY, Array
from reliab.model.definitions import TWO_STATES, Chain, Event, Layer, NoisyOr, Row, Table
from reliab.model.shorthand import joined, number
from reliab.model.spelling import spell
from reliab.model.terms import Expression, Formula, Located, Operation, Reference, Truth

if TYPE_CHECKING:
    from reliab.compiler.clusters.elements import Cluster, SolvedCluster
    from reliab.engines.clusters.process import ClusterProcess


class Unstated(NamedTuple):
    """A part that changes with time and has no process."""

    name: str
    where: Located
    reason: NoProcess


def slot_at(process: Process, moment: Moment) -> Array:
    """The probabilities that `process` is up and that it is down, as the slot of a two-state table."""
    with np.errstate(all="ignore"):
        true, false = process.chance(moment)
    return np.array(np.broadcast_arrays(false, true), float).reshape(2, -1)


class ProcessLowering(Lowering):
    """A lowering that never works out a changing probability as a number, but takes it from its process at `moment`.

    By slot, `processes` has the name and the process of each such part, and `unstated` the parts that have none.
    """

    def __init__(self, values: Values, moment: Moment) -> None:
        super().__init__(values)
        self.processes: dict[int, tuple[str, Process | ChainProcess | ClusterProcess]] = {}
        self.unstated: dict[int, Unstated] = {}
        self._moment = moment
        self._event_processes = EventProcesses(values)
        self._slot_of: dict[Process, Array] = {}

    def _define(self, name: str) -> None:
        literal = self._changing(name) if self._values.timing.of_name(name) else None
        if literal is None:
            super()._define(name)
        else:
            self.literals[name] = literal

    def _changing(self, name: str) -> int | None:
        """The literal of a definition that has to do with time. None where the ordinary lowering serves."""
        definition = self._specification.definitions[name]
        match definition:
            case Chain():
                return self._chain_with_process(definition)
            case Event():
                return self._leaf(name, definition.probability, definition)
            case Table() if any(self._values.timing.traits(entry) for entry, _ in definition.quantities()):
                return self._rows_that_change(definition)
            case Table() if self._is_sparse(definition):
                reason = NoProcess("has too many parents that change with time", "write it with gates or `noisy_or`")
                return self._stand_in(name, definition, reason, len(definition.state_names()))
        return None

    def _inner_cause(self, name: str, owner: Layer | NoisyOr, position: int) -> int:
        if not self._values.timing.of_name(owner.name):
            return super()._inner_cause(name, owner, position)
        chance = owner.quantities()[position].expression
        return self._leaf(name, joined("-", [number(1), chance]) if isinstance(owner, Layer) else chance, owner)

    def _formula(self, formula: Formula) -> int:
        if isinstance(formula, Operation) and formula.count is not None and self._values.timing.moves(formula.count):
            hint = "write a gate for each count, and switch with events"
            return self._stand_in(spell(formula), formula, NoProcess("has a count that changes with time", hint))
        return super()._formula(formula)

    def _leaf(self, name: str, probability: Expression, where: Located) -> int:
        """The literal of a two-state cause, whose process is noted if it has one."""
        try:
            process = None if name in self._values.forced else self._event_processes.of(probability)
        except NoProcess as reason:
            return self._stand_in(name, where, reason)
        if process is None:
            return self._cause(name, sides(self._values.value_of(probability, PROBABILITY)))
        if isinstance(process, Share):
            self._values.value_of(probability, PROBABILITY)  # a multiple of a law can pass 1, which is an error
        if process not in self._slot_of:
            self._slot_of[process] = slot_at(process, self._moment)
        self.processes[len(self.slots)] = name, process
        return self._cause(name, self._slot_of[process])

    def _chain_with_process(self, chain: Chain) -> int:
        process = chain_process(self._values, chain)
        self.processes[len(self.slots)] = chain.name, process
        return self._node(chain.name, (), process.state(self._moment))

    def _cluster_state(self, cluster: "Cluster", solved: "SolvedCluster") -> Array:
        process = cast("ClusterProcess", solved)
        if cluster.has_rates():
            self.processes[len(self.slots)] = process.name, process
        return process.state(self._moment)

    def _rows_that_change(self, table: Table) -> int:
        """The literal of a table with laws in it. Under parents that never change, it follows the row that holds."""
        is_simple = table.state_names() == TWO_STATES and all(len(row.values) == 1 for row in table.rows)
        if not is_simple or any(map(self._values.timing.traits, table.parents)):
            hint = "a table can have laws only with two states, under parents that never change; use events and gates"
            reason = NoProcess("has rows that change with time", hint)
            return self._stand_in(table.name, table, reason, len(table.state_names()))
        acting = [
            self._all([self._formula(_row_holds(table, row)), self._leaf(table.name, row.values[0], table)])
            for row in table.rows
        ]
        return self._any(acting)

    def _stand_in(self, name: str, where: Located, reason: NoProcess, size: int = 2) -> int:
        """A placeholder for a part without a process, which is refused only if the target turns out to depend on it."""
        self.unstated[len(self.slots)] = Unstated(name, where, reason)
        return self._table((), np.full((size, 1), 1 / size))


def _row_holds(table: Table, row: Row) -> Formula:
    """The formula for the parents' matching `row`. They match the `else` row when they match no other."""
    if row.pattern is None:
        others = [_row_holds(table, other) for other in table.rows if other.pattern is not None]
        return Operation("not", (Operation("or", (Truth(False), *others)),))
    pairs = zip(table.parents, row.pattern, strict=False)
    tests = [Reference(parent.name, state) for parent, state in pairs if state is not None]
    return Operation("and", (Truth(True), *tests))
