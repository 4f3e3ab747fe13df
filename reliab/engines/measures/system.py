"""A formula as a graph whose leaves are processes, which is what frequencies and mean times are found from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NoReturn

import numpy as np

from reliab.compiler.findings import Finding
from reliab.compiler.graph import Op
from reliab.compiler.polarity import EITHER, FALLS, RISES, polarities
from reliab.compiler.slots import batch_size
from reliab.compiler.values import Values
from reliab.engines.chains.processes import ChainProcess
from reliab.engines.measures.process_lowering import ProcessLowering, Unstated
from reliab.engines.measures.refusals import cannot_be_found
from reliab.errors import name_list
from reliab.laws.moments import Moment
from reliab.laws.processes import Process, Sudden, joint
from reliab.laws.quantities import Array
from reliab.model.terms import Expression, Formula, Located

if TYPE_CHECKING:
    from reliab.engines.clusters.process import ClusterProcess

_TWO_CLASSES = np.eye(2)
_NO_CLASSES = np.empty((0, 0))


@dataclass(frozen=True)
class Leaf:
    """A table without inputs whose state changes with time.

    States that the graph cannot tell apart make up a class, and `classes` has a row for each state and a column for
    each class. `direction` says which way the target moves when a two-state leaf fails.

    A cluster with several outputs has no classes, but `tests`: the nodes of its outputs. Its direction is that of all
    of them together.
    """

    name: str
    slot: int
    node: int
    process: "Process | ChainProcess | ClusterProcess"
    classes: Array
    direction: int
    tests: Sequence[int] = ()

    def is_stepped(self) -> bool:
        """Whether it is a chain in discrete time."""
        return isinstance(self.process, ChainProcess) and self.process.step is not None

    def is_one_way(self) -> bool:
        """Whether it has two states, and its failure can push the target only one way."""
        return self.direction != EITHER and len(self.classes) == 2

    def can_jump_to_target(self) -> bool:
        """Whether a change at a set instant can make the target true."""
        failing, restoring = self.sudden()
        return bool((failing and self.direction & RISES) or (restoring and self.direction & FALLS))

    def sudden(self) -> Sudden:
        """Whether it can fail, and be restored, at set instants."""
        if isinstance(self.process, Process):
            return self.process.sudden()
        return Sudden(self.is_stepped(), self.is_stepped())

    def flows(self, moment: Moment, state: Array) -> Array:
        """How often it passes from each class to each other one, per hour, when it has the distribution `state`."""
        with np.errstate(all="ignore"):
            if isinstance(self.process, Process):
                return joint(0.0, *self.process.flows(moment), 0.0)
            if isinstance(self.process, ChainProcess):
                return between_classes(self.process.flows(state, self.classes))
            before, after, _ = self.process.changes
            rates = self.process.flows(moment)
            if self.tests:  # a row for each change that can occur, as a square would be too large
                return rates
            flows = np.zeros((2, 2, rates.shape[-1]))
            flows[before, after] = rates
            return flows

    def jump(self, instants: Moment) -> Array:
        """The joint probability of its class just before each instant, and just after it."""
        with np.errstate(all="ignore"):
            if isinstance(self.process, Process):
                return self.process.jump(instants)
            assert isinstance(self.process, ChainProcess)  # a cluster has no jumps
            return self.process.jump(instants, self.classes)

    def representatives(self) -> Array:
        """A row for each class: the distribution of the leaf when it is in the first state of that class."""
        return np.asarray(np.eye(len(self.classes))[self.classes.argmax(axis=0)])


def between_classes(moves: Array) -> Array:
    """`moves`, without those from a class to itself."""
    return np.asarray(moves * (1 - np.eye(len(moves)))[..., np.newaxis])


class System:
    """The formula `target` under `findings`, as a `problem` whose `slots` are those at `moment`.

    Of the parts that the target depends on, `leaves` are those that change with time, and `constants` names the
    others. One that changes without a process is refused, in the name of `asker`, which is the measure.
    """

    def __init__(
        self, values: Values, target: Formula, findings: Sequence[Finding], moment: Moment, asker: Expression
    ) -> None:
        self._asker = asker
        for finding in findings:
            if values.timing.traits(finding.formula):
                self.refuse(f"the evidence `{finding}` changes with time", "only constant events can be given")
        lowering = ProcessLowering(values, moment)
        self.problem = lowering.problem([target], findings)
        self.slots = lowering.slots
        graph = lowering.graph
        tests = lowering.dynamic.tests if lowering.dynamic else {}
        outputs = {node for nodes in tests.values() for node in nodes}
        directions = polarities(graph, self.problem.targets[0], self.slots, rising=outputs)
        if unstated := [part for slot, part in lowering.unstated.items() if directions[slot]]:
            self._refuse_unstated(unstated)
        node_of = {node.argument: number for number, node in enumerate(graph) if node.op == Op.TABLE}
        self.leaves = [
            Leaf(name, slot, node_of[slot], process, _NO_CLASSES, directions[slot], tests[slot])
            if slot in tests
            else Leaf(name, slot, node_of[slot], process, self._classes(node_of[slot]), directions[slot])
            for slot, (name, process) in lowering.processes.items()
            if directions[slot]
        ]
        self.constants = [
            name for slot, name in lowering.causes.items() if directions[slot] and slot not in lowering.processes
        ]
        for leaf in self.leaves:  # a state that is impossible now is possible at other times
            graph[leaf.node] = graph[leaf.node]._replace(support=b"")

    def refuse(self, fault: str, hint: str, where: Located | None = None) -> NoReturn:
        """Raises the error which says that the measure cannot be found."""
        raise cannot_be_found(self._asker, fault, hint, where)

    def cases(self) -> int:
        """The size of the batch."""
        return batch_size(self.slots)

    def _refuse_unstated(self, parts: Sequence[Unstated]) -> NoReturn:
        """Refuses the first of `parts`, and with it all that have the same fault."""
        reason = parts[0].reason
        names = [part.name for part in parts if part.reason.fault == reason.fault]
        fault = reason.plural_fault() if len(names) > 1 else reason.fault
        self.refuse(f"{name_list(names)} {fault}", reason.hint, parts[0].where)

    def _classes(self, number: int) -> Array:
        """The classes of the leaf at node `number`: one for each state that a gate asks about, and one for the rest."""
        graph = self.problem.graph
        size = graph[number].size
        if size == 2:
            return _TWO_CLASSES
        users = [node for node in graph if 2 * number in node.inputs]
        if any(node.op != Op.IS for node in users):  # a table may tell all its states apart
            return np.eye(size)
        is_asked = np.isin(np.arange(size), [node.argument for node in users])
        _, labels = np.unique(np.where(is_asked, np.arange(size), -1), return_inverse=True)
        return np.asarray(np.eye(labels.max() + 1)[labels])
