"""A plan run on numbers: forward for the distribution of its count, and back for the effect of each variable.

A step is run once for all the parts that it serves, its *instances*. Variables with equal distributions are of one
*kind*, and instances whose variables are of the same kinds are solved once. Copies are added in pairs, round by round,
and equal pairs once, so n equal copies take about log n sums.

The pass back hands each step the *worth* of each value of its count: the probability of an outcome given that value.
A part's worth is the mean worth of the whole, over the counts of the other parts. At a variable it is the answer.
Equal instances may stand among unlike neighbours, so the pass back has instances of its own, the *uses*.

A pass back for *slopes* hands on the rise in worth from each count to the next instead, and beside it a bound on the
rounding in that. It has to subtract, but only the branches of one cause from each other. So a server whose effect is
1e-90 keeps its digits beside a probability of 1e-5. It serves plans without evidence, on floats.

| Array | Axes |
|---|---|
| `kinds` | The instance, the variable |
| `counts` | The count, the instance, the case |
| `which` | The use. It holds the instance of each |
| `worth` | The count, the use, the outcome (for slopes: the rise, its rounding), the case |
| What the pass back returns | The use, the variable, its state, the outcome, the case |
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from reliab.engines.solvers.interface import normalised
from reliab.engines.solvers.tally.counts import added, before_adding, lengthened, rise
from reliab.engines.solvers.tally.plans import Cases, Copies, Fixed, Plan, Reaches, Total, Variable
from reliab.laws.quantities import Array

_ROUNDING = 1e-14  # the error of a tail of a count, as a share of it


class Solved(NamedTuple):
    """The `counts` of a step, and its pass back, which is a function of `which` and `worth`."""

    counts: Array
    back: Callable[[Array, Array], Array]


class Passes:
    """Runs plans on `distributions`, one for each kind. The pass back is for `slopes` or for worth."""

    def __init__(self, distributions: Sequence[Array], dtype: np.dtype, slopes: bool = False) -> None:
        self._distributions = distributions
        self._dtype = dtype
        self._slopes = slopes
        self._states = max(map(len, distributions), default=2)  # the pass back has room for so many at each variable

    def solve(self, plan: Plan, kinds: Array, cap: int) -> Solved:
        """`plan` for each row of `kinds`, counted as far as `cap`."""
        cap = min(cap, plan.most)
        match step := plan.step:
            case Fixed():
                return self._fixed(step, len(kinds), cap)
            case Variable():
                return self._variable(kinds)
            case Reaches():
                return self._reaches(step, kinds)
            case Cases():
                return self._cases(step, kinds, cap)
            case Total():
                return self._total(plan, step, kinds, cap)
            case Copies():
                return self._copies(plan, step, kinds, cap)

    def _fixed(self, step: Fixed, instances: int, cap: int) -> Solved:
        counts = np.zeros((cap + 1, instances, 1), self._dtype)
        counts[cap] = int(step.possible)

        def back(which: Array, worth: Array) -> Array:
            same = worth[cap] if step.possible and not self._slopes else np.zeros_like(worth[cap])
            return np.broadcast_to(same[:, None, None], (len(which), step.idle, self._states, *same.shape[1:]))

        return Solved(counts, back)

    def _variable(self, kinds: Array) -> Solved:
        distributions = [self._distributions[kind] for kind in kinds[:, 0].tolist()]
        if len({distribution.shape for distribution in distributions}) > 1:
            distributions = list(np.broadcast_arrays(*distributions))

        def back(_: Array, worth: Array) -> Array:
            return lengthened(worth, self._states).swapaxes(0, 1)[:, np.newaxis]

        return Solved(np.array(distributions).swapaxes(0, 1), back)

    def _reaches(self, step: Reaches, kinds: Array) -> Solved:
        part = self.solve(step.part, kinds, step.threshold)
        counts = np.stack([part.counts[: step.threshold].sum(axis=0), part.counts[step.threshold :].sum(axis=0)])

        def back(which: Array, worth: Array) -> Array:
            if not self._slopes:
                reached = np.arange(len(part.counts)) >= step.threshold
                return part.back(which, worth[(reached != step.negated).astype(int)])
            rises = np.zeros((len(part.counts), *worth.shape[1:]))
            rises[step.threshold - 1 : step.threshold] = worth[0]
            if step.negated:
                rises[:, :, 0] *= -1
            return part.back(which, rises)

        return Solved(counts[::-1] if step.negated else counts, back)

    def _cases(self, step: Cases, kinds: Array, cap: int) -> Solved:
        own = step.cause.variables
        cause = self.solve(step.cause, kinds[:, :own], step.cause.most)
        chances = lengthened(cause.counts, len(step.branches))
        places = [np.array(some, int) for some in step.places]
        branches = [self.solve(plan, kinds[:, some], cap) for plan, some in zip(step.branches, places, strict=True)]
        given = [lengthened(branch.counts, cap + 1) for branch in branches]
        counts = np.asarray(sum(chance * branch for chance, branch in zip(chances, given, strict=True)))

        def back(which: Array, worth: Array) -> Array:
            effects = np.zeros((len(which), kinds.shape[1], self._states, *worth.shape[2:]), self._dtype)
            by_state = [branch[:, which] for branch in given]
            of_cause = rises_between(by_state, worth) if self._slopes else _mean_worths(by_state, worth)
            effects[:, :own] = cause.back(which, of_cause[: len(cause.counts)])
            for chance, branch, some in zip(chances, branches, places, strict=True):
                effects[:, some] += branch.back(which, worth[: len(branch.counts)] * chance[which, np.newaxis])
            return effects

        return Solved(counts, back)

    def _total(self, plan: Plan, step: Total, kinds: Array, cap: int) -> Solved:
        ends = np.cumsum([part.variables for part in step.parts])
        shares = np.split(kinds, ends[:-1], axis=1)
        parts = [self.solve(part, own, cap) for part, own in zip(step.parts, shares, strict=True)]
        so_far = [parts[0].counts]
        for part in parts[1:]:
            so_far.append(_sum(plan, so_far[-1], part.counts, cap))

        def back(which: Array, worth: Array) -> Array:
            effects = []
            for part, before in zip(parts[:0:-1], so_far[-2::-1], strict=True):
                effects.append(part.back(which, before_adding(worth, before[:, which, None], len(part.counts))))
                worth = before_adding(worth, part.counts[:, which, None], len(before))
            effects.append(parts[0].back(which, worth))
            return np.concatenate(effects[::-1], axis=1)

        return Solved(so_far[-1], back)

    def _copies(self, plan: Plan, step: Copies, kinds: Array, cap: int) -> Solved:
        distinct, copies = _distinct_rows(kinds.reshape(len(kinds) * step.times, -1))
        part = self.solve(step.part, distinct, cap)
        copies = copies.reshape(len(kinds), step.times)
        order = np.argsort(copies, axis=1)  # which brings equal copies together
        # `pool` has each distinct term of a round once, and `terms` says for each instance which ones it adds up.
        pool, terms = part.counts, np.take_along_axis(copies, order, axis=1)
        rounds = []
        while terms.shape[1] > 1:
            if terms.shape[1] % 2:
                pool, terms = _with_a_zero(pool, terms)
            rounds.append((pool, terms))
            left, right, terms = _distinct_pairs(terms[:, ::2], terms[:, 1::2])
            pool = _sum(plan, pool[:, left], pool[:, right], cap)

        def back(which: Array, worth: Array) -> Array:
            uses = np.arange(len(which))[:, np.newaxis]  # for each term, where its worth is
            for pool, terms in reversed(rounds):
                positions = np.arange(terms.shape[1])
                of_sum, partner, uses = _distinct_pairs(uses[:, positions // 2], terms[which][:, positions ^ 1])
                worth = before_adding(worth[:, of_sum], pool[:, partner, None], len(pool))
            unsorted = np.take_along_axis(uses, np.argsort(order[which], axis=1), axis=1)
            use, instance, effect_of = _distinct_pairs(unsorted, copies[which])
            effects = part.back(instance, worth[:, use])[effect_of]
            return effects.reshape(len(which), plan.variables, *effects.shape[3:])

        return Solved(pool[:, terms[:, 0]], back)


def rises_between(branches: Sequence[Array], rises: Array) -> Array:
    """For slopes: the rise in worth from each of `branches` to the next, from the `rises` of their count."""
    between = np.zeros((len(branches), *rises.shape[1:]))
    slope, rounding = rises[:, :, 0], rises[:, :, 1]
    for state in range(len(branches) - 1):
        difference, size = rise(branches[state], branches[state + 1])
        between[state, :, 0] = (slope * difference).sum(axis=0)
        between[state, :, 1] = (rounding * np.abs(difference) + _ROUNDING * np.abs(slope) * size).sum(axis=0)
    return between


def _mean_worths(branches: Sequence[Array], worth: Array) -> Array:
    """The worth of each of `branches`, from that of their count."""
    return np.array([(worth * counts[:, :, np.newaxis]).sum(axis=0) for counts in branches])


def _sum(plan: Plan, first: Array, second: Array, cap: int) -> Array:
    """The sum of two counts of `plan`. It is scaled to 1 if it should be so, or rounding would grow with each term."""
    total = added(first, second, cap)
    return total if plan.has_evidence else normalised(total)


def _with_a_zero(pool: Array, terms: Array) -> tuple[Array, Array]:
    """`pool` and `terms` with one more term for each instance, whose count is 0."""
    zero = np.zeros_like(pool[:, :1])
    zero[0] = 1
    return np.concatenate([pool, zero], axis=1), np.hstack([terms, np.full((len(terms), 1), pool.shape[1])])


def _distinct_rows(rows: Array) -> tuple[Array, Array]:
    """Each row once, and for each of `rows` its position among those."""
    seen: dict[bytes, int] = {}
    positions = np.array([seen.setdefault(row.tobytes(), len(seen)) for row in rows])
    return rows[np.unique(positions, return_index=True)[1]], positions


def _distinct_pairs(first: Array, second: Array) -> tuple[Array, Array, Array]:
    """The two halves of each distinct pair of whole numbers, and for each pair its position among those."""
    base = second.max() + 1
    pairs, positions = np.unique(first * base + second, return_inverse=True)
    return pairs // base, pairs % base, positions.reshape(first.shape)
