"""The mean time to failure of parts that can recover, from one Markov chain that stops when the target is first true.

Each part is a small chain of phases, and the parts move independently, so the chain of all of them is a Kronecker sum
(of rates) or product (of steps). One batch through the graph says in which of its states the target is true, and those
become one last state, which is never left. The mean time is the expected time in all the others.

With tests or steps the chain is followed from jump to jump through one period. That gives a chain in whole periods,
whose expected visits say how often each state starts one; and each such start adds its expected hours of work.
"""

import math
from collections.abc import Iterator, Mapping
from functools import cache, reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from reliab.compiler.graph import Op, Problem, reachable
from reliab.engines.chains.markov import MarkovChain
from reliab.engines.measures.before_and_after import target_distribution
from reliab.engines.measures.graph_copy import GraphCopy, translated
from reliab.engines.measures.periods import common_period, quiet_instant
from reliab.engines.measures.system import Leaf, System
from reliab.engines.scheduling.inference import Inference
from reliab.errors import ResourceLimitError, name_list
from reliab.laws.moments import SAME_INSTANT
from reliab.laws.processes import Phases, Process
from reliab.laws.quantities import Array
from reliab.watch import tick

# Limits that keep the time and the memory within reason.
_MOST_STATES = 2**16  # of all parts together, the failed ones included; each is a case of one batch
_MOST_ROWS = 2**11  # of all slots together, in a batch of that size
_MOST_WORKING_STATES = 1100  # of several parts, whose chain is solved as a dense matrix
_MOST_WORK = 1e11  # jumps times the cube of the working states
_SMALL_CHAIN = 100  # states; a jump of a smaller chain is reckoned to cost as much, for its overhead

_LENGTH_DIGITS = 13  # stretches whose hours agree this far differ by rounding, and share one matrix
_INSTEAD = "`1 / long_run(frequency(...))` is the mean time between failures"

_Due: TypeAlias = tuple[tuple[int, int], ...]  # steps, each as the position of its part and its number in that part


class _Tick(NamedTuple):
    """An instant at which a part takes one of its steps. `time` is `base + delay`, which are kept for their digits."""

    time: float
    base: float
    delay: float
    part: int
    step: int


class _Stretch(NamedTuple):
    """The time between two jumps."""

    testing: frozenset[int]  # the positions of the parts that are under test
    hours: float
    due: _Due  # at its end


class FirstPassage:
    """The chain of all parts under the target of `problem`, of which `leaves`, by slot, change with time.

    Its `size` states are those of all parts together in which the target is false, and a last one for all the others.
    """

    def __init__(self, inference: Inference, system: System, leaves: Mapping[int, Leaf], problem: Problem) -> None:
        new, target = _without_chance_inside(system, problem)
        inputs = [node for node in new.graph if node.op == Op.TABLE and not node.inputs]
        self._parts = [_phases(system, leaves.get(node.argument), new.slots[node.argument]) for node in inputs]
        self._names = [leaves[node.argument].name for node in inputs if node.argument in leaves]
        sizes = [len(part.start) for part in self._parts]
        if math.prod(sizes) * max(sum(node.size for node in inputs) / _MOST_ROWS, 1) > _MOST_STATES:
            raise self._too_many_states()
        all_phases = np.indices(sizes).reshape(len(sizes), -1)  # a row for each part, a column for each joint state
        for node, part, phases in zip(inputs, self._parts, all_phases, strict=True):
            new.slots[node.argument] = (part.states[phases] == np.arange(node.size)[:, np.newaxis]).astype(float)
        false, _ = target_distribution(inference, Problem(new.graph, (target,), ()), new.slots)
        self._working = np.broadcast_to(false > 0.5, math.prod(sizes))  # it is 0 or 1
        if len(sizes) > 1 and self._working.sum() > _MOST_WORKING_STATES:
            raise self._too_many_states()
        start = reduce(np.kron, [part.start for part in self._parts])
        self._start = np.append(start[self._working], start[~self._working].sum())
        self.size = len(self._start)

    def has_jumps(self) -> bool:
        """Whether some part has tests or steps."""
        return any(part.steps for part in self._parts)

    def chain(self, testing: frozenset[int] = frozenset()) -> MarkovChain:
        """The chain between jumps, while the parts at the positions `testing` are under test."""
        by_part = [part.rates_in_test if i in testing else part.rates for i, part in enumerate(self._parts)]
        rates = reduce(lambda a, b: sparse.kronsum(b, a), map(sparse.csr_array, by_part))  # the last varies fastest
        return MarkovChain(self._stopped(rates, staying=0.0), self._start)

    def mean_time(self) -> float:
        """The expected hours until the target is first true."""
        if not self.has_jumps():
            return float(self.chain().long_run().visits[:-1].sum())
        steps = [step for part in self._parts for step in part.steps]
        periods = [step.period for step in steps]
        start = float(quiet_instant(np.array([step.first + step.delay for step in steps]), np.array(periods)))
        end = start + common_period(periods)
        jumps = sum(end / period for period in periods)
        if jumps * max(self.size, _SMALL_CHAIN) ** 3 > _MOST_WORK:
            raise ResourceLimitError(f"the tests repeat too seldom for a mean time to failure; {_INSTEAD}")
        early, early_hours = self._across(0.0, start)
        cycle, cycle_hours = self._across(start, end)
        visits = MarkovChain(cycle.T, early @ self._start, discrete=True).long_run().visits
        return float(early_hours @ self._start + visits[:-1] @ cycle_hours[:-1])

    def _across(self, start: float, end: float) -> tuple[Array, Array]:
        """For each state at `start` (a column), the distribution at `end`, and the expected hours of work between."""
        passing = cache(lambda testing, hours: self.chain(testing).across(hours))
        jumping = cache(self._jump)
        matrix, hours = np.eye(self.size), np.zeros(self.size)
        for stretch in self._stretches(start, end):
            tick("following the parts from test to test")
            after, spent = passing(stretch.testing, float(f"{stretch.hours:.{_LENGTH_DIGITS}g}"))
            hours += spent[:-1].sum(axis=0) @ matrix
            matrix = jumping(stretch.due) @ (after @ matrix)
        return matrix / matrix.sum(axis=0), hours

    def _stretches(self, start: float, end: float) -> Iterator[_Stretch]:
        """The stretches from `start` to `end`. Earlier jumps are gone through too, to know which tests are on."""
        testing: frozenset[int] = frozenset()
        last_base, last_delay = start, 0.0
        for (time, base, delay, _, _), due in self._jumps_before(end):
            if time >= start:
                yield _Stretch(testing, max((base - last_base) + (delay - last_delay), 0.0), due)
                last_base, last_delay = base, delay
            for part, step in due:
                begins_test = self._parts[part].steps[step].begins_test
                if begins_test is not None:
                    testing = testing | {part} if begins_test else testing - {part}
        yield _Stretch(testing, (end - last_base) - last_delay, ())

    def _jumps_before(self, end: float) -> Iterator[tuple[_Tick, _Due]]:
        """For each jump in order, its first tick, and the steps that are due within rounding of that."""
        ticks = []
        for position, part in enumerate(self._parts):
            for number, step in enumerate(part.steps):
                count = math.ceil((end - step.first - step.delay) / step.period)
                bases = np.arange(count) * step.period + step.first
                ticks += [_Tick(base + step.delay, base, step.delay, position, number) for base in bases]
        ticks.sort()
        first = 0
        while first < len(ticks):
            time, stop = ticks[first].time, first
            while stop < len(ticks) and ticks[stop].time - time <= SAME_INSTANT * time:
                stop += 1
            yield ticks[first], tuple(sorted((due.part, due.step) for due in ticks[first:stop]))
            first = stop

    def _jump(self, due: _Due) -> Any:
        """The sparse matrix that takes a distribution, as a column, through the steps that are `due`."""
        by_part = [sparse.eye_array(len(part.start)) for part in self._parts]
        for part, step in due:
            by_part[part] = by_part[part] @ sparse.csr_array(self._parts[part].steps[step].matrix)
        return self._stopped(reduce(sparse.kron, by_part), staying=1.0).T

    def _stopped(self, matrix: Any, staying: float) -> Any:
        """`matrix` over all joint states, with the failed ones as one last state, whose only entry is `staying`."""
        from_working = sparse.csr_array(matrix)[self._working]
        failing = sparse.csr_array((from_working @ (~self._working).astype(float))[:, np.newaxis])
        from_failed = np.zeros((1, self.size))
        from_failed[0, -1] = staying
        upper = sparse.hstack([from_working[:, self._working], failing])
        return sparse.vstack([upper, sparse.csr_array(from_failed)], format="csr")

    def _too_many_states(self) -> ResourceLimitError:
        return ResourceLimitError(
            "with repair or tests, a mean time to failure needs one chain of all parts that act together, and these "
            f"{len(self._parts):,} have too many states, among them {name_list(self._names, most=3)}; {_INSTEAD}"
        )


def _without_chance_inside(system: System, problem: Problem) -> tuple[GraphCopy, int]:
    """A copy of what lies under the target in which only tables without inputs are random, and the target's literal."""
    (target,) = problem.targets
    new = GraphCopy(system.slots)
    copies: dict[int, int] = {}
    for number in reachable(problem.graph, [0, target >> 1]):
        node = problem.graph[number]
        node, draw = new.with_draw(node) if node.op == Op.TABLE and node.inputs else (node, ())
        copies[number] = new.add_copy(node, copies, draw)
    return new, translated(target, copies)


def _phases(system: System, leaf: Leaf | None, slot: Array) -> Phases:
    """The chain of one part. Without a `leaf`, the part keeps for ever the state that it draws from its `slot`."""
    if leaf is None:
        return Phases(slot[:, 0], np.zeros((len(slot), len(slot))), np.arange(len(slot)))
    if not isinstance(leaf.process, Process):
        return leaf.process.phases(system.refuse)
    phases = leaf.process.phases()
    if phases is None:
        fault = f"`{leaf.name}` has no constant rates, and stands under a `not` or with parts that can recover"
        system.refuse(fault, "`1 / average(frequency(...))` is the mean time between failures over the mission")
    return phases
