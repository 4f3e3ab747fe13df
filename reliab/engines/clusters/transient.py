"""What a chain shows at many times and for many cases at once, by uniformisation on its sparse matrix.

The chain is taken to jump at one rate in every state, a little above that of its fastest. What it shows at a time is
then the mean of what it shows after 0, 1, 2, ... jumps, with Poisson weights. No term is negative, so small results
keep their digits. The cases are the blocks of one matrix, so one run of jumps serves all cases and all times.

The run ends when the weight that is left cannot change the smallest result, or when the chain has settled. If one jump
changes no probability by more than a share e, then no later jump does, since the matrix has no negative entry. That
bounds the drift over a limited number of jumps. For more, the chain must also have reached its long run, which it then
stays as close to, for the same reason.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from reliab.engines.solvers.interface import scatter_add
from reliab.laws.quantities import Array
from reliab.watch import tick

_HEADROOM = 1.05  # of the rate of jumps over the fastest state's; without any, a chain could alternate for ever
_NEGLIGIBLE = 1e-17  # as a share of a result
_SETTLED = 2e-15  # a change by this share is rounding
_MOST_DRIFTING_JUMPS = 10**5  # over which such changes add up to less than the last digit that is shown
_AT_THE_LONG_RUN = 1e-11  # a probability this near to that of the long run, as a share of it, has reached it
_TINY = 1e-300  # smaller probabilities are set to 0, as they would be slow to underflow
_JUMPS_BETWEEN_CHECKS = 8
_MOST_MEAN = 1e300  # keeps the mean number of jumps finite

View = Callable[[Array], Array]  # from probabilities, by state and case, to what they show, by row and case


class Stacked:
    """Chains with the same moves from `source` to `target`, and a column of `rates` and of `start` for each case."""

    def __init__(self, source: Array, target: Array, rates: Array, start: Array) -> None:
        self._start = start
        size, cases = start.shape
        leaving = np.zeros(start.shape)
        scatter_add(leaving, source, rates)
        fastest = leaving.max(axis=0)
        self.jump_rates = np.where(fastest > 0, _HEADROOM * fastest, _TINY)
        case = np.arange(cases, dtype=np.int32)
        rows, columns = (states[:, np.newaxis] * cases + case for states in (target, source))
        moving = ((rates / self.jump_rates).ravel(), (rows.ravel(), columns.ravel()))
        self._moving: Any = sparse.csr_array(moving, shape=(size * cases,) * 2)
        self._staying = 1 - leaving / self.jump_rates

    def shown(
        self, view: View, cases: Array, hours: Array, most_jumps: float, long_run: Callable[[], Array]
    ) -> Array | None:
        """For each point, a column of what its case shows at its time. None if that takes more than `most_jumps`.

        `long_run` gives the distribution in the long run, by state and case.
        """
        means = np.minimum(self.jump_rates[cases] * hours, _MOST_MEAN)
        most_shown = view(np.ones(self._start.shape)).max(axis=0)[cases]
        state = self._start
        log_weights = -means
        total, sums = np.zeros(len(means)), np.zeros((len(view(state)), len(means)))
        jumps, reached = 0, 0
        stage = (
            f"following a chain of {len(state):,} states that changes up to {self.jump_rates.max():.2g} times an hour"
        )
        while jumps <= most_jumps:
            tick(stage)
            for _ in range(_JUMPS_BETWEEN_CHECKS):
                weights = np.exp(log_weights)
                if len(active := np.flatnonzero(weights)):
                    total += weights
                    sums[:, active] += view(state)[:, cases[active]] * weights[active]
                before = state
                state = (self._moving @ state.ravel()).reshape(state.shape) + self._staying * state
                jumps += 1
                with np.errstate(divide="ignore"):
                    log_weights = log_weights + np.log(means / jumps)
            state[state < _TINY] = 0
            if (np.abs(state - before) <= _SETTLED * before).all():
                settled = state / state.sum(axis=0)
                if self._stays(settled, means.max() - jumps, long_run):
                    return _with_the_rest(sums, total, view(settled)[:, cases], jumps, means)
                if means.max() > most_jumps:
                    return None
            earlier, reached = reached, int(np.count_nonzero(state))
            has_spread = reached <= earlier  # to all the states that it can reach
            if jumps > means.max():
                left = np.exp(log_weights) / (1 - means / (jumps + 1))  # the weights fall faster than this series
                smallest = np.where(sums > 0, sums, np.inf).min(axis=0)
                if (left < _TINY).all() or (has_spread and (left * most_shown <= _NEGLIGIBLE * smallest).all()):
                    return np.asarray(sums / total)
        return None

    def _stays(self, state: Array, jumps: float, long_run: Callable[[], Array]) -> bool:
        """Whether a `state` that one jump does not change is sure to stay as it is for so many `jumps`."""
        if jumps <= _MOST_DRIFTING_JUMPS or not (self._moving @ state.ravel()).any():
            return True
        steady = long_run()
        return bool((np.abs(state - steady) <= _AT_THE_LONG_RUN * steady + _TINY).all())


def _with_the_rest(sums: Array, total: Array, settled: Array, jumps: int, means: Array) -> Array:
    """The result, when the chain shows `settled` from so many `jumps` on. `sums` and `total` are for those before."""
    from scipy.special import gammainc, gammaincc

    before = np.divide(sums, total, out=np.zeros_like(sums), where=total > 0)
    return np.asarray(before * gammaincc(jumps, means) + settled * gammainc(jumps, means))
