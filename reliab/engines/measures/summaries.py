"""The average, the peak and the long run of any number that changes with time.

The long run is the average over one period of the settled model, or its one value if nothing repeats.
"""

from collections.abc import Callable
from decimal import Decimal

import numpy as np

from reliab.compiler.event_processes import factored
from reliab.compiler.values import Values
from reliab.engines.measures.dynamics import Dynamics
from reliab.engines.measures.frequency import outcome_frequency, system_of
from reliab.engines.measures.jumps import jumps_to_true
from reliab.engines.measures.quadrature import TOLERANCE, Function, Integrand, no_unchecked_rows
from reliab.engines.measures.refusals import cannot_be_found
from reliab.engines.measures.time_grid import TimeGrid, Window
from reliab.engines.scheduling.inference import Inference
from reliab.errors import BadValue, Diagnostic, warn
from reliab.laws.moments import Moment
from reliab.laws.quantities import ANY, TIME, Array
from reliab.model.arithmetic.surroundings import resolved
from reliab.model.arithmetic.value import Value, as_batch, from_sides, to_floats
from reliab.model.spelling import spell
from reliab.model.terms import (
    Arithmetic,
    Expression,
    Negative,
    Number,
    Occurrence,
    ParameterName,
    Question,
    Summary,
    WithUnit,
)
from reliab.model.timing import FREQUENCY

_NO_TIME = 1e-100  # hours; over no time at all, the average is the value at the start
_ALMOST_ZERO = 1e-300  # keeps 0 / 0 from being undefined


def summary(inference: Inference, values: Values, term: Summary) -> Value:
    """The value of an `average`, a `peak` or a `long_run`, for each case of the batch of `values`."""
    if not any(map(values.timing.moves, [term.expression, *(finding.formula for finding in values.findings)])):
        return values.any_value(term.expression)
    span = SampledWindow(values, term)
    at_jumps = _CountsAtJumps(inference, values, term, span)
    if term.measure == "peak":
        at_jumps.refuse_any(term.expression, "its peak is infinite")
        return _as_value(span.peaks()[np.newaxis])
    counted = at_jumps.total(term.expression)
    means = span.means(span.samples)
    if np.any(counted):
        means = means + counted / span.length
    return _as_value(means)


def _as_value(rows: Array) -> Value:
    """A number from its row, or a probability from the rows of its two sides."""
    if len(rows) == 2:
        true, false = rows
        return from_sides(true / (true + false), false / (true + false))
    return from_sides(rows[0], 1 - rows[0])


class SampledWindow:
    """The time that `term` is taken over, cut into panels, for each case of the batch of `values`.

    `cut` is None in a long run in which nothing repeats. `tolerance` is the relative error of the means found so far.
    """

    def __init__(self, values: Values, term: Summary) -> None:
        self._values = values
        self._term = term
        self.dynamics = Dynamics(values, term.expression)
        self.cases = values.cases(term, *(finding.formula for finding in values.findings))
        if term.measure == "long_run":
            self.window = self.dynamics.long_run(self.cases)
        else:
            hours = np.maximum(to_floats(self._hours()), _NO_TIME)
            self.cases = max(self.cases, np.size(hours))
            self.window = Window(np.zeros(self.cases), np.broadcast_to(hours, self.cases))
        self.length = self.window.end - self.window.start
        self.grid: TimeGrid | None = self.dynamics.grid(self.window) if self.length.any() else None
        self.tolerance = TOLERANCE
        self._is_probability = isinstance(resolved(term.expression, values), Question)

    def samples(self, picks: Array, moment: Moment) -> Array:
        """The value at each point. That of a probability has a second row, its complement, which has its own digits."""
        value, complement, *_ = as_batch(self._values.spread(picks, moment).any_value(self._term.expression))
        if not np.isfinite(value).all():
            message = f"`{spell(self._term.expression)}` is infinite at some times"
            raise BadValue(message, self._term.place, f"it has no `{self._term.measure}`")
        rows = [value, complement] if self._is_probability else [value]
        return np.array(rows).reshape(-1, np.size(value))

    def means(self, function: Function, unchecked_rows: Callable[[], int] = no_unchecked_rows) -> Array:
        """The mean of each row of `function`, for each case. `unchecked_rows` is as in `Integrand.integrals`."""
        if self.grid is None:
            return function(np.arange(self.cases), Moment(np.zeros(self.cases), settled=True))
        integrals, largest = self._integrand(function).integrals(self.grid.panels, unchecked_rows)
        doubt, size = self.grid.blur * largest, np.abs(integrals[0])
        if (doubt > TOLERANCE * size).any():
            self.tolerance = float(np.max(doubt / np.maximum(size, doubt).clip(_ALMOST_ZERO)))
            message = f"`{spell(self._term)}` is good only to a relative {self.tolerance:.1g}"
            hint = "it rests on spells that are very short beside the mission"
            warn(Diagnostic.warning(message, self._term.place, hint))
        return np.asarray(integrals / self.length)

    def peaks(self) -> Array:
        """The least upper bound of the value, for each case."""
        assert self.grid is not None
        ends = np.concatenate([self.window.start, self.window.end])  # which the points of the panels stop short of
        at_ends = self.samples(np.tile(np.arange(self.cases), 2), Moment(ends))[0]
        at_least = np.broadcast_to(at_ends, len(ends)).reshape(2, -1).max(axis=0)
        peaks = self._integrand(self.samples).peaks(self.grid.panels, at_least, self.dynamics.resolution)
        return peaks.clip(0, 1) if self._is_probability else peaks

    def _hours(self) -> Value:
        """The length of the window: the term's `over`, or else the mission."""
        if self._term.over is not None:
            return self._values.value_of(self._term.over, TIME)
        if self._values.mission_time is None:
            hint = "add `mission 1 year`, give the query a time, or write `over = 1 year`"
            raise BadValue(f"`{self._term.measure}` needs a time, and none is set", self._term.place, hint)
        return self._values.mission_time

    def _integrand(self, function: Function) -> Integrand:
        return Integrand(function, self.cases, self.dynamics.points_at_once, self.window.settled)


class _CountsAtJumps:
    """The part of the integral of a frequency that comes from jumps, which have no rate for sampling to find."""

    def __init__(self, inference: Inference, values: Values, term: Summary, span: SampledWindow) -> None:
        self._inference = inference
        self._values = values
        self._term = term
        self._span = span

    def total(self, expression: Expression) -> Array:
        """For each case, what the jumps add to the integral of `expression`, which must be linear in them."""
        values, timing = self._values, self._values.timing
        if not timing.traits(expression) & FREQUENCY:
            return np.zeros(1)
        match expression:
            case Occurrence() if expression.question.time is None:
                outcome = outcome_frequency(values, expression)
                return self._count(expression) if outcome is None else self.total(outcome)
            case ParameterName():
                return self.total(values.written(expression.name))
            case Negative():
                return -self.total(expression.operand)
            case WithUnit():
                return self.total(expression.amount) * self._number(WithUnit(Number(Decimal(1)), expression.unit))
            case Arithmetic() if expression.operators[0] in "+-":
                signed = zip(("+", *expression.operators), map(self.total, expression.operands), strict=True)
                return np.asarray(sum(part if sign == "+" else -part for sign, part in signed))
            case Arithmetic() if expression.operators[0] != "^":
                if factors := factored(expression, timing.moves):
                    moving, constant = factors
                    return self.total(moving) * self._number(constant)
        self.refuse_any(expression, "only sums and constant multiples of such a frequency can be averaged")
        return np.zeros(1)

    def refuse_any(self, expression: Expression, hint: str) -> None:
        """Refuses the measure if jumps add to any frequency in `expression`."""
        for _, term in self._values.timing.moving(expression).terms:
            if isinstance(term, Occurrence) and not outcome_frequency(self._values, term) and self._count(term).any():
                fault = f"`{spell(term.question.target)}` can become true at set instants, such as tests or steps"
                raise cannot_be_found(self._term, fault, hint)

    def _number(self, expression: Expression) -> Array:
        return np.atleast_1d(to_floats(self._values.value_of(expression, ANY)))

    def _count(self, term: Occurrence) -> Array:
        """For each case, the expected number of times that the formula of `term` becomes true at a jump."""
        span, grid = self._span, self._span.grid
        total = np.zeros(span.cases)
        at_start = self._values.spread(np.arange(span.cases), Moment(np.zeros(span.cases)))
        system, _ = system_of(self._inference, at_start, term)
        if grid is None or not any(leaf.can_jump_to_target() for leaf in system.leaves):
            return total
        is_at_the_end = grid.jump_times == span.window.end[grid.jump_cases]
        size = span.dynamics.points_at_once
        for closing in (False, True):
            chosen = np.flatnonzero(is_at_the_end == closing)
            for first in range(0, len(chosen), size):
                group = chosen[first : first + size]
                picks = grid.jump_cases[group]
                at_jumps = self._values.spread(picks, Moment(grid.jump_times[group], 0.0, span.window.settled))
                total += np.bincount(picks, jumps_to_true(self._inference, at_jumps, term, closing), span.cases)
        return total
