"""The distribution of a Markov chain at given times, by uniformisation. Times are steps, or hours.

A chain in continuous time is taken to jump at one rate in every state, that of its fastest state; in the slower ones
some jumps lead nowhere. With P the matrix of one jump, the distribution after a time t is a Poisson mixture:

    sum over n of  exp(-rate t) (rate t)^n / n!  P^n start

No term is negative, so small probabilities keep their digits. A chain in discrete time is its own P, with one jump in
each step.

A long time is covered in one of two ways, whichever is estimated to be quicker: jump by jump on the sparse matrix, or
by squaring the dense matrix of a short span again and again. Distributions are columns here.
"""

import math
from typing import Any

import numpy as np
from scipy import sparse

from reliab.errors import ResourceLimitError
from reliab.laws.quantities import Array, Numbers
from reliab.watch import tick

MOST_DENSE = 2000  # states; a dense matrix costs their square in memory and their cube in time

_QUICKER_DENSE = 100  # states; the matrix of one jump of a larger chain is multiplied as a sparse one
_LONGEST_LEAP = 400  # expected jumps in one Poisson sum; longer sums waste fewer terms, but exp(400) must be a float
_NEGLIGIBLE_TERM = 1e-18  # of a Poisson sum, as a share of each entry: below its last digit
_SMALLEST_WEIGHT = 1e-310  # a Poisson sum ends at the latest when its weights underflow
_SETTLED = 1e-15  # a matrix whose square differs from it by this share is that of the long run
_MOST_JUMPS = 1e308  # keeps the count of jumps finite in an estimate
_MOST_SECONDS = 3600  # work that is estimated to take longer is refused

# Rough costs, which only choose between the two ways and refuse what is hopeless.
_SECONDS_PER_SPARSE_PRODUCT = 2e-5
_SECONDS_PER_SPARSE_ENTRY = 4e-9
_SECONDS_PER_DENSE_PRODUCT = 1e-5
_SECONDS_PER_MULTIPLICATION = 5e-11
_SPARSE_PRODUCTS_PER_TIME = 30  # beyond the expected jumps, for the tail of its Poisson sum
_DENSE_PRODUCTS_AT_FIRST = 40  # for the matrix of the short span


class Uniformised:
    """A chain as jumps at one rate. `moves` is the sparse matrix of its rates, or of its probabilities in a step."""

    def __init__(self, moves: Any, start: Array, discrete: bool) -> None:
        self._start = start
        self._discrete = discrete
        self._size = len(start)
        if discrete:
            self._rate, self._jump = 1.0, moves
        else:
            leaving = moves.sum(axis=1)
            self._rate = float(leaving.max()) or 1.0
            self._jump = (moves + sparse.diags_array(self._rate - leaving)) / self._rate

    def at(self, times: Array) -> Array:
        """The distribution at each of `times`."""
        distinct, positions = np.unique(times, return_inverse=True)
        jumps = min(float(distinct[-1]) * self._rate, _MOST_JUMPS)
        products = _DENSE_PRODUCTS_AT_FIRST + math.log2(jumps + 2)
        per_product = _SECONDS_PER_MULTIPLICATION * self._size**2 * (self._size + len(distinct))
        by_squares = products * (_SECONDS_PER_DENSE_PRODUCT + per_product)
        if self._size > MOST_DENSE or self._seconds_by_steps(jumps, len(distinct)) < by_squares:
            return self.through(times)[0]
        return np.asarray(self._by_shared_squares(distinct)[:, positions])

    def through(self, times: Array) -> tuple[Array, Array]:
        """For each of `times`, the distribution then and the expected time in each state before."""
        distinct, positions = np.unique(times, return_inverse=True)
        jumps = float(distinct[-1]) * self._rate
        by_steps = self._seconds_by_steps(jumps, len(distinct))
        products = len(distinct) * (_DENSE_PRODUCTS_AT_FIRST + 2 * math.log2(jumps + 2))
        by_squares = products * (_SECONDS_PER_DENSE_PRODUCT + _SECONDS_PER_MULTIPLICATION * self._size**3)
        if self._size <= MOST_DENSE and by_squares < by_steps:
            advance, seconds = self._by_squares, by_squares
        else:
            advance, seconds = self._by_steps, by_steps
        if not math.isfinite(jumps) or seconds > _MOST_SECONDS:
            raise ResourceLimitError(f"a chain of {self._size:,} states cannot be followed through {jumps:.3g} jumps")
        state, spent = self._start, np.zeros(self._size)
        history = []
        for done, span in enumerate(np.diff(distinct, prepend=0).tolist()):
            tick("following a Markov chain", done / len(distinct))
            state, more = advance(state, span)
            spent = spent + more
            history.append((state, spent))
        states, times_in = np.array(history)[positions].transpose(1, 2, 0)
        return states, times_in

    def across(self, span: float) -> tuple[Array, Array]:
        """For each state at the start (a column), the distribution after `span`, and the time spent in each state."""
        return self._by_squares(np.eye(self._size), span)

    def _seconds_by_steps(self, jumps: float, times: int) -> float:
        per_product = _SECONDS_PER_SPARSE_PRODUCT + _SECONDS_PER_SPARSE_ENTRY * (self._jump.nnz + self._size)
        return float((jumps + _SPARSE_PRODUCTS_PER_TIME * times) * per_product)

    def _by_shared_squares(self, times: Array) -> Array:
        """The distribution at each of `times`, from one run of squarings.

        Each time is a remainder plus a count of one short span. The count is taken bit by bit, from the squares of the
        span's matrix. The span is a power of 2, so that the arithmetic on the times is exact.
        """
        jump = self._jump.T.toarray() if self._discrete or self._size <= _QUICKER_DENSE else self._jump.T.tocsr()
        states = np.repeat(self._start[:, np.newaxis], len(times), axis=1)
        if self._discrete:
            span, power = 1.0, jump
        else:
            span = 2.0 ** -math.ceil(math.log2(self._rate))
            power, _ = self._leap(jump, np.eye(self._size), span)
            states, _ = self._leap(jump, states, times % span)
        left = times - times % span
        while left.any():
            tick()
            squared = _squared(power)
            if (np.abs(squared - power) <= _SETTLED * power).all():  # then it serves for any longer time
                taken = left > 0
                left = np.zeros_like(left)
            else:
                taken = left % (2 * span) > 0
                left = np.where(taken, left - span, left)
            states[:, taken] = power @ states[:, taken]
            power, span = squared, 2 * span
        return np.asarray(states / states.sum(axis=0))

    def _by_steps(self, state: Array, span: float) -> tuple[Array, Array]:
        """The distribution `span` after `state`, and the time spent in each state, on the sparse matrix."""
        leaps = int(span) if self._discrete else math.ceil(span * self._rate / _LONGEST_LEAP)
        jump = self._jump.T.tocsr()
        spent = np.zeros(self._size)
        for _ in range(leaps):
            tick()
            if self._discrete:
                spent += state
                state = jump @ state
            else:
                state, more = self._leap(jump, state, span / leaps)
                spent += more
        return state / state.sum(), spent

    def _by_squares(self, state: Array, span: float) -> tuple[Array, Array]:
        """The same as `_by_steps`, by squaring the dense matrix of a short span."""
        jump = self._jump.T.toarray()
        # `power` takes a distribution across the short span, and `during` gives the time in each state meanwhile.
        if self._discrete:
            count = int(span)
            power, during = jump, np.eye(self._size)
        else:
            count = 2 ** max(0, math.ceil(math.log2(span * self._rate or 1)))
            power, during = self._leap(jump, np.eye(self._size), span / count)
        spent = np.zeros(self._size)
        while count:
            tick()
            count, is_odd = divmod(count, 2)
            if is_odd:
                spent = spent + during @ state
                state = power @ state
            during = during + during @ power
            power = _squared(power)
        return state, spent

    def _leap(self, jump: Any, state: Array, span: Numbers) -> tuple[Array, Array]:
        """The distribution `span` after `state`, and the time spent in each state, by one Poisson sum.

        The sum goes on until no entry changes any more, however small. Its weights lack the factor exp(-mean), which
        the division by their total supplies. Each column of `state` may have its own span.
        """
        mean = np.asarray(span * self._rate)
        count, weight = 0, np.ones_like(mean)
        after, spent = state.copy(), np.zeros_like(state)
        passed = np.zeros_like(state)  # the sum of the distributions before the latest jump
        while weight.max() > _SMALLEST_WEIGHT:
            count += 1
            weight = weight * mean / count
            passed += state
            state = jump @ state
            after += weight * state
            spent += weight * passed
            if (
                count > mean.max()
                and (weight * state <= _NEGLIGIBLE_TERM * after).all()
                and (weight * passed <= _NEGLIGIBLE_TERM * spent).all()
            ):
                break
        total = after.sum(axis=0)
        return after / total, spent / total / self._rate


def _squared(power: Array) -> Array:
    """The square of a matrix of distributions. Columns are scaled to 1, or their rounding would double each time."""
    squared: Array = power @ power
    squared /= squared.sum(axis=0)
    return squared
