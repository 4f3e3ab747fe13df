"""How an expression changes with time: where it jumps, how fast it settles, and with what period it repeats.

Laws and chains state that themselves, in their clocks. What a user writes around them, or around `mission_time()`,
states nothing, and is searched for its breakpoints. Together they give the edges of a `TimeGrid`.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from reliab.compiler.event_processes import EventProcesses
from reliab.compiler.values import Values
from reliab.compiler.votes import threshold
from reliab.engines.chains.dispatch import chain_process
from reliab.engines.measures.breakpoints import breakpoints
from reliab.engines.measures.periods import common_period, quiet_instant, written_clocks
from reliab.engines.measures.quadrature import Integrand, joined
from reliab.engines.measures.time_grid import Edges, TimeGrid, Window, distinct_instants, ladder, panels_between, ticks
from reliab.errors import ResourceLimitError
from reliab.laws.moments import SAME_INSTANT, Clock, Moment
from reliab.laws.quantities import Array, Numbers
from reliab.model.arithmetic.value import OneAtATime, to_floats
from reliab.model.definitions import Chain, Parameter
from reliab.model.inspection import has_process
from reliab.model.terms import Expression, Formula, Operation, Reference, walk
from reliab.model.timing import FREQUENCY, USES_MISSION_TIME, Moving, Timing

# More points in one batch spread the overhead of a query, and take more memory.
_CELLS_AT_ONCE = 2**23  # points times the variables that change
_FEWEST_POINTS_AT_ONCE = 100
_MOST_POINTS_AT_ONCE = 2**15
_MOST_OUTPUTS_RECKONED = 20  # of a cluster; so many already bring the points down to the fewest


class _Written(NamedTuple):
    """Expressions that change with time and are more than a law with constant arguments, the inner ones first."""

    values: Values
    expressions: list[Expression]
    outermost: list[Expression]  # those that are no parameter's


class Dynamics:
    """The changes of `expression`, and of all under it, over time.

    `points_at_once` is how many times to put in one batch. `resolution` is the share of a time within which two
    instants cannot be told apart. Raises OneAtATime where the cases of a batch differ in their shape, or in arithmetic
    on the time.
    """

    def __init__(self, values: Values, expression: Expression) -> None:
        self._clocks: list[Clock] = []
        self._steps: list[Clock] = []  # of chains in discrete time, whose state no longer jumps in the long run
        self._written: list[_Written] = []
        self._parts = 0  # the definitions that change, and the states of the chains among them
        timing = values.timing
        # Evidence and interventions hold in the expression itself, and not in the numbers of the events under it.
        outer = timing.moving(expression, into_formulas=False)
        formulas = [question.target for question in values.specification.questions_in(expression)]
        asked = [term for _, term in outer.terms if isinstance(term, Formula)]
        asked += [finding.formula for finding in values.findings]
        self._add(values.of_the_model(), timing.moving(*asked), [*formulas, *asked], [])
        self._add(values, outer, [], [expression])
        self._clocks = _merged(self._clocks)
        if not all(map(self._can_follow, self._clocks)):
            raise ResourceLimitError("a part changes too fast to be followed; check the size of its numbers")
        self._has_frequency = bool(timing.traits(expression) & FREQUENCY)
        points = _CELLS_AT_ONCE // (self._parts + _rows_of_clusters(values.of_the_model(), asked) + 1)
        self.points_at_once = int(np.clip(points, _FEWEST_POINTS_AT_ONCE, _MOST_POINTS_AT_ONCE))
        # `mission_time()` is one float, where a law gets a base and an offset.
        uses_the_time = any(
            timing.traits(term) & USES_MISSION_TIME for written in self._written for term in written.expressions
        )
        self.resolution = SAME_INSTANT if uses_the_time else 0.0

    def long_run(self, cases: int) -> Window:
        """One period of what repeats for ever. Its length is 0 where nothing does."""
        clocks = self._clocks_that_matter(settled=True)
        for written in self._written:
            for term in written.outermost:
                clocks += written_clocks(written.values, term)
        start, length = np.zeros(cases), np.zeros(cases)
        if clocks:
            periods = _for_each_case([clock.period for clock in clocks], cases)
            start = quiet_instant(_for_each_case([clock.first for clock in clocks], cases), periods)
            distinct, positions = np.unique(periods, axis=1, return_inverse=True)
            length = np.array([common_period(column) for column in distinct.T.tolist()])[positions.ravel()]
        return Window(start, start + length, settled=True)

    def grid(self, window: Window) -> TimeGrid:
        """`window` cut into panels. Cases with the same window and the same ticks are cut once."""
        cases = len(window.start)
        clocks = self._clocks_that_matter(window.settled)
        numbers = [window.start, window.end, *(number for clock in clocks for number in _schedule(clock))]
        distinct, positions = np.unique(_for_each_case(numbers, cases), axis=1, return_inverse=True)
        if self.resolution and distinct.shape[1] > 1:
            raise OneAtATime(cases)
        panels, jump_cases, jump_times = [], [], []
        blur = 0.0
        for group, (start, end, *schedules) in enumerate(distinct.T.tolist()):
            members = np.flatnonzero(positions.ravel() == group)
            own_clocks = _rescheduled(clocks, schedules)
            all_ticks = [ticks(clock, start, end, window.settled) for clock in own_clocks]
            ticking = list(zip(own_clocks, all_ticks, strict=True))
            edges = [Edges(times, ladder(clock, self._parts, end - start)) for clock, times in ticking]
            written_jumps, blur = self._add_written_edges(edges, start, end, window.settled, cases)
            panels.append(panels_between(edges, start, end, members))
            clock_jumps = [times + clock.delay for clock, times in ticking if clock.repeats()]
            instants = distinct_instants(np.concatenate([written_jumps, *clock_jumps]), start, end)
            jump_cases.append(members.repeat(len(instants)))
            jump_times.append(np.tile(instants, len(members)))
        return TimeGrid(joined(panels), np.concatenate(jump_cases), np.concatenate(jump_times), blur)

    def _add(self, values: Values, moving: Moving, formulas: list[Formula], expressions: list[Expression]) -> None:
        """Takes in what is `moving` under some `formulas` and `expressions`, whose numbers are those of `values`."""
        self._add_clocks(values, moving)
        formulas = [*formulas, *(formula for definition in moving.definitions for formula in definition.formulas())]
        counts = []
        for vote in walk(*formulas):
            if isinstance(vote, Operation) and vote.count is not None:
                counts.append(vote.count)
                if not values.timing.moves(vote.count):
                    threshold(vote, values)  # votes that differ between the cases are met here, and not at each time
        owned = [(owner, term) for owner in reversed(moving.definitions) for term, _ in owner.quantities()]
        unowned = [(None, term) for term in (*counts, *expressions)]
        written = [(owner, term) for owner, term in [*owned, *unowned] if _is_written(values.timing, term)]
        outermost = [term for owner, term in written if not isinstance(owner, Parameter)]
        self._written.append(_Written(values, [term for _, term in written], outermost))

    def _add_clocks(self, values: Values, moving: Moving) -> None:
        processes = EventProcesses(values)
        for process in dict.fromkeys(processes.of_law(call) for _, call in moving.laws()):
            self._clocks += process.clocks()
        self._parts += len(moving.definitions)
        for definition in moving.definitions:
            if isinstance(definition, Chain):
                chain = chain_process(values, definition)
                self._parts += chain.size
                if chain.step is None:
                    self._clocks += chain.clocks()
                else:
                    self._steps += chain.clocks()

    def _can_follow(self, clock: Clock) -> bool:
        rates = self._parts * np.asarray(clock.failure_rate) + clock.repair_rate
        is_finite = np.isfinite(rates).all() and np.isfinite(clock.first).all()
        return bool(is_finite and np.all(np.asarray(clock.period) > 0))

    def _clocks_that_matter(self, settled: bool) -> list[Clock]:
        """All clocks; or in the long run those that repeat, and the steps of chains only if they are counted."""
        if not settled:
            return self._clocks + self._steps
        repeating = [clock for clock in self._clocks if clock.repeats()]
        return repeating + self._steps if self._has_frequency else repeating

    def _add_written_edges(
        self, edges: list[Edges], start: float, end: float, settled: bool, cases: int
    ) -> tuple[Array, float]:
        """Adds to `edges` those of the written expressions. Returns their jumps, and the hours in doubt around them."""
        searched = [breakpoints(written.values, written.expressions, start, end) for written in self._written]
        jumps = [points.jumps for points in searched]
        blur = sum(points.blur for points in searched)
        edges += [Edges(np.concatenate([points.jumps, points.grading])) for points in searched]
        for written, points in zip(self._written, searched, strict=True):
            for sides in points.crossings:  # the inner ones first, so that each is smooth between the edges so far
                if cases > 1:
                    raise OneAtATime(cases)
                both = Integrand(partial(_both_sides, written.values, sides), 1, self.points_at_once, settled)
                times, doubt = both.crossings(panels_between(edges, start, end, np.zeros(1, int)))
                edges.append(Edges(times))
                jumps.append(times)
                blur += doubt
                self.resolution = SAME_INSTANT
        return np.concatenate(jumps), blur


def _rows_of_clusters(values: Values, formulas: Sequence[Formula]) -> int:
    """About how many numbers the clusters of dynamic gates under `formulas` hold for each point in time."""
    if not values.specification.coupling.holders:
        return 0
    from reliab.compiler.clusters.plan import Plan

    plan = Plan(values, [term for term in formulas if isinstance(term, Reference | Operation)])
    outputs = [min(len(group.outputs), _MOST_OUTPUTS_RECKONED) for group in plan.groups]
    return sum(count * 2**count for count in outputs)


def _is_written(timing: Timing, term: Expression) -> bool:
    """Whether `term` changes with time in a way that no clock states."""
    is_plain_law = has_process(term) and not any(map(timing.moves, timing.inside(term)))
    return timing.moves(term) and not is_plain_law


def _both_sides(values: Values, sides: Sequence[Expression], picks: Array, moment: Moment) -> Array:
    """The values of two expressions that are compared, as the rows of an integrand."""
    at_the_times = values.spread(picks, moment)
    return np.array([np.broadcast_to(to_floats(at_the_times.any_value(side)), len(picks)) for side in sides])


def _for_each_case(numbers: Sequence[Numbers], cases: int) -> Array:
    """A row for each of `numbers`, and a column for each case."""
    return np.array([np.broadcast_to(number, cases) for number in numbers])


def _schedule(clock: Clock) -> tuple[Numbers, ...]:
    """The numbers that say when `clock` ticks."""
    return clock.first, clock.period, clock.delay, clock.ticks


def _rescheduled(clocks: Sequence[Clock], schedules: Sequence[float]) -> list[Clock]:
    """`clocks` for one case. `schedules` has that case's numbers for the `_schedule` of each in turn."""
    numbers = iter(schedules)
    return [
        clock._replace(first=next(numbers), period=next(numbers), delay=next(numbers), ticks=next(numbers))
        for clock in clocks
    ]


def _merged(clocks: list[Clock]) -> list[Clock]:
    """`clocks`, with those that tick together as one, which has the highest rates of any of them in any case."""
    by_schedule: dict[bytes, Clock] = {}
    for clock in clocks:
        key = b"/".join(np.asarray(number, float).tobytes() for number in _schedule(clock))
        old = by_schedule.get(key, Clock(0.0))
        by_schedule[key] = clock._replace(
            failure_rate=max(float(old.failure_rate), float(np.max(clock.failure_rate))),
            repair_rate=max(float(old.repair_rate), float(np.max(clock.repair_rate))),
        )
    return list(by_schedule.values())
