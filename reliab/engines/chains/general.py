"""A Markov chain in discrete or continuous time. Times here are steps, or hours."""

import math
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from reliab.engines.chains.reduction import occupancy
from reliab.errors import ResourceLimitError
from reliab.laws.quantities import Array, Numbers
from reliab.model.transitions import ChainNumbers
from reliab.watch import tick

_MOST_DENSE = 2000  # states
_LONGEST_LEAP = 400  # expected jumps in one sum; exp(400) is still a float
_MOST_SECONDS = 3600


class LongRun(NamedTuple):
    steady: Array  # the share of time in each state in the end
    visits: Array  # the expected time in each state; infinite where the chain can stay for good
    absorbing: Array  # whether each state, once reached, is never left


class MarkovChain:
    """`moves` holds the rate, or in `discrete` time the probability, of passing from each state to each."""

    def __init__(self, moves: Any, start: Array, discrete: bool = False) -> None:
        self.moves: Any = sparse.csr_array(moves)
        self.start, self.discrete, self.size = start, discrete, len(start)
        # In continuous time, jumps come at one rate for all states, and some of them lead nowhere.
        leaving = self.moves.sum(axis=1)
        self._rate = 1.0 if self.discrete else float(leaving.max()) or 1.0
        self._jump = (
            self.moves if self.discrete else (self.moves + sparse.diags_array(self._rate - leaving)) / self._rate
        )

    @classmethod
    def of(cls, states: Sequence[str], numbers: ChainNumbers, until: Collection[str] = ()) -> "MarkovChain":
        """The states in `until` are made absorbing."""
        index, discrete = {state: i for i, state in enumerate(states)}, numbers.step is not None
        moves = {move: weight for move, weight in numbers.moves.items() if move[0] not in until}
        moves |= {(state, state): 1.0 for state in until if discrete}
        ends = tuple(np.array([index[move[side]] for move in moves], int) for side in (0, 1))
        matrix = sparse.csr_array((np.array(list(moves.values()), float), ends), shape=(len(states), len(states)))
        return cls(matrix, np.array([numbers.start.get(state, 0.0) for state in states]), discrete)

    def fastest_rate(self) -> float:
        return float(self.moves.sum(axis=1).max())

    def at(self, times: Array) -> Array:
        """The distribution at each of `times`.

        Each time is a remainder and a count of one short span. The count is taken bit by bit, from the squares of the
        span's matrix, which all times share.
        """
        distinct, positions = np.unique(times, return_inverse=True)
        jumps = min(float(distinct[-1]) * self._rate, 1e308)
        by_squares = (40 + math.log2(jumps + 2)) * (1e-5 + 5e-11 * self.size**2 * (self.size + len(distinct)))
        if self.size > _MOST_DENSE or self._seconds_by_steps(jumps, len(distinct)) < by_squares:
            return self.through(times)[0]
        jump, states = self._jump.T.toarray(), np.repeat(self.start[:, np.newaxis], len(distinct), axis=1)
        span = 1.0 if self.discrete else 2.0 ** -math.ceil(math.log2(self._rate))
        power, left = jump, distinct - distinct % span
        if not self.discrete:
            power, states = self._leap(jump, np.eye(self.size), span)[0], self._leap(jump, states, distinct % span)[0]
        while left.any():
            tick()
            squared = power @ power
            squared /= squared.sum(axis=0)  # or the rounding of entries near 1 would double each time
            is_settled = (np.abs(squared - power) <= 1e-15 * power).all()
            taken = left > 0 if is_settled else left % (2 * span) > 0
            states[:, taken] = power @ states[:, taken]
            left = np.where(is_settled, 0, left - span * taken)
            power, span = squared, 2 * span
        found: Array = (states / states.sum(axis=0))[:, positions]
        return found

    def across(self, span: float) -> tuple[Array, Array]:
        """For each state at the start (a column), the distribution after `span`, and the time spent in each state."""
        return self._by_squares(np.eye(self.size), span)

    def _seconds_by_steps(self, jumps: float, times: int) -> float:
        return float((jumps + 30 * times) * (2e-5 + 4e-9 * (self._jump.nnz + self.size)))

    def through(self, times: Array) -> tuple[Array, Array]:
        """For each of `times`, the distribution then and the expected time in each state before."""
        distinct, positions = np.unique(times, return_inverse=True)
        jumps = float(distinct[-1]) * self._rate
        by_steps = self._seconds_by_steps(jumps, len(distinct))
        by_squares = len(distinct) * (40 + 2 * math.log2(jumps + 2)) * (1e-5 + 5e-11 * self.size**3)
        squaring = self.size <= _MOST_DENSE and by_squares < by_steps
        if not math.isfinite(jumps) or (by_squares if squaring else by_steps) > _MOST_SECONDS:
            raise ResourceLimitError(f"a chain of {self.size:,} states cannot be followed through {jumps:.3g} jumps")
        state, spent, found = self.start, np.zeros(self.size), []
        for done, span in enumerate(np.diff(distinct, prepend=0).tolist()):
            tick("following a Markov chain", done / len(distinct))
            state, more = self._by_squares(state, span) if squaring else self._by_steps(state, span)
            spent = spent + more
            found.append((state, spent))
        states, times_in = np.array(found)[positions].transpose(1, 2, 0)
        return states, times_in

    def _by_steps(self, state: Array, span: float) -> tuple[Array, Array]:
        leaps = int(span) if self.discrete else math.ceil(span * self._rate / _LONGEST_LEAP)
        jump, spent = self._jump.T.tocsr(), np.zeros(self.size)
        for _ in range(leaps):
            tick()
            state, more = (jump @ state, state) if self.discrete else self._leap(jump, state, span / leaps)
            spent += more
        return state / state.sum(), spent

    def _by_squares(self, state: Array, span: float) -> tuple[Array, Array]:
        jump, spent = self._jump.T.toarray(), np.zeros(self.size)
        if self.discrete:
            count, power, during = int(span), jump, np.eye(self.size)
        else:
            count = 2 ** max(0, math.ceil(math.log2(span * self._rate or 1)))
            power, during = self._leap(jump, np.eye(self.size), span / count)
        while count:
            tick()
            if count & 1:
                state, spent = power @ state, spent + during @ state
            count >>= 1
            power, during = power @ power, during + during @ power
            power /= power.sum(axis=0)  # or the rounding of entries near 1 would double each time
        return state, spent

    def _leap(self, jump: Any, state: Array, span: Numbers) -> tuple[Array, Array]:
        """A Poisson mixture of jumps, summed until no entry changes any more. Each column may have its own span."""
        mean, count = np.asarray(span * self._rate), 0
        weight = np.ones_like(mean)
        after, passed, spent = state.copy(), np.zeros_like(state), np.zeros_like(state)
        while weight.max() > 1e-310:
            count += 1
            weight = weight * mean / count
            passed += state
            state = jump @ state
            after += weight * state
            spent += weight * passed
            if (
                count > mean.max()
                and (weight * state <= 1e-18 * after).all()
                and (weight * passed <= 1e-18 * spent).all()
            ):
                break
        total = after.sum(axis=0)
        return after / total, spent / total / self._rate

    def is_periodic(self) -> bool:
        """Whether, in the end, it cycles through sets of states in step with the clock."""
        if not self.discrete:
            return False
        _, labels = csgraph.connected_components(self.moves, connection="strong")
        rows, columns = self.moves.nonzero()
        for label in np.unique(labels[self.long_run().steady > 0]):
            depth = csgraph.shortest_path(self.moves, unweighted=True, indices=int(np.argmax(labels == label)))
            inside = labels[rows] == label
            if np.gcd.reduce((depth[rows[inside]] + 1 - depth[columns[inside]]).astype(int)) > 1:
                return True
        return False

    def long_run(self) -> LongRun:
        moves = sparse.csr_array(self.moves - sparse.diags_array(self.moves.diagonal()))
        moves.eliminate_zeros()
        _, labels = csgraph.connected_components(moves, connection="strong")
        rows, columns = moves.nonzero()
        passing = np.isin(labels, labels[rows[labels[rows] != labels[columns]]])
        visits, steady = np.zeros(self.size), np.zeros(self.size)
        visits[passing] = _occupancy(moves, np.flatnonzero(passing), self.start[passing])
        arriving = np.where(passing, 0, self.start + visits @ moves)
        for label in np.unique(labels[arriving > 0]):
            first, *others = members = np.flatnonzero(labels == label)
            # Between two visits to one state, the time in each is in proportion to its steady share.
            shares = np.array([1, *_occupancy(moves, np.array(others, int), moves[[first]].toarray()[0, others])])
            steady[members], visits[members] = shares / shares.sum() * arriving[members].sum(), math.inf
        if not np.isfinite(steady).all() or abs(steady.sum() - 1) > 1e-9:
            raise ResourceLimitError(
                f"the rates of this chain of {self.size:,} states are too far apart for its long run"
            )
        return LongRun(steady, visits, moves.sum(axis=1) == 0)


def _occupancy(moves: Any, inside: Array, start: Array) -> Array:
    rows = moves[inside]
    within, exits = rows[:, inside], rows @ np.isin(np.arange(moves.shape[0]), inside, invert=True).astype(float)
    if len(inside) <= _MOST_DENSE:
        with np.errstate(all="ignore"):
            return occupancy(within.toarray(), exits, start)
    try:
        time: Array = splu(sparse.csc_array((sparse.diags_array(rows.sum(axis=1)) - within).T)).solve(start)
    except RuntimeError:
        time = np.full(len(inside), np.nan)
    # All that enters must leave. Where ordinary elimination has lost its digits, this is what goes wrong.
    sound = time.min() >= 0 and abs(time @ exits - start.sum()) <= 1e-9 * start.sum()
    return time if sound else np.full(len(inside), np.nan)
