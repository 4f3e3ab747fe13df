"""Integrals and peaks over time, for a whole batch at once, since many points cost little more than one query.

Time is cut into panels, on each of which the function is smooth. It is sampled at Chebyshev points and expanded in
Chebyshev polynomials, whose last coefficients estimate the error. Panels are split until that is small. The outermost
points lie just inside a panel's ends, so that no bend or transient can hide between a point and an end.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.polynomial import chebyshev

from reliab.errors import ResourceLimitError
from reliab.laws.moments import SAME_INSTANT, Moment
from reliab.laws.quantities import Array
from reliab.watch import step

TOLERANCE = 1e-9

_DEGREE = 16
_NEGLIGIBLE = 1e-295  # nearer to the end of floats, numbers have too few digits to converge
_MOST_ROUNDS, _MOST_PANELS = 100, 5_000_000
_FEW_PANELS = 16  # below this a further round costs more than further points, so panels are split finer

Function: TypeAlias = Callable[[Array, Moment], Array]  # from the case and the time of each point, to rows of values


class Rule(NamedTuple):
    nodes: Array  # from -1 to 1
    to_coefficients: Array
    weights: Array  # they add up to 1

    def error(self, samples: Array) -> Array:
        return np.asarray(np.abs(samples @ self.to_coefficients[:, -3:]).sum(axis=-1))


def _rule(inset: float) -> Rule:
    nodes = -(1 - 2 * inset) * np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
    to_coefficients = np.linalg.inv(chebyshev.chebvander(nodes, _DEGREE)).T
    means = np.array([0 if k % 2 else 1 / (1 - k * k) for k in range(_DEGREE + 1)])
    return Rule(nodes, to_coefficients, to_coefficients @ means)


BETWEEN_JUMPS = _rule(inset=1e-6)
WITHOUT_JUMPS = _rule(inset=0)


class Panels(NamedTuple):
    """Each is for one case of the batch, and runs from `base + start` for `width` hours."""

    case: Array
    base: Array
    start: Array
    width: Array

    def only(self, kept: Array | slice) -> "Panels":
        return Panels(*(each[kept] for each in self))

    def offsets(self, nodes: Array) -> Array:
        """Of points in each panel, from its base."""
        return np.asarray(self.start[:, np.newaxis] + self.width[:, np.newaxis] * (nodes + 1) / 2)


def joined(parts: list[Panels]) -> Panels:
    return Panels(*map(np.concatenate, zip(*parts, strict=True)))


class Integrand(NamedTuple):
    function: Function
    cases: int
    points_at_once: int
    settled: bool = False
    rule: Rule = BETWEEN_JUMPS

    def samples(self, panels: Panels) -> Iterator[Array]:
        """For some panels at a time, an array with axes for the row, the panel and the point."""
        size, count = max(1, self.points_at_once // (_DEGREE + 1)), len(panels.case)
        for first in range(0, count, size):
            case, base, *_ = group = panels.only(slice(first, first + size))
            moment = Moment(base.repeat(_DEGREE + 1), group.offsets(self.rule.nodes).ravel(), self.settled)
            with step("following the model over time", first / count):
                rows = self.function(case.repeat(_DEGREE + 1), moment)
            yield np.broadcast_to(rows, (len(rows), len(case) * (_DEGREE + 1))).reshape(len(rows), len(case), -1)

    def integrals(self, panels: Panels, passengers: Callable[[], int] = int) -> tuple[Array, Array]:
        """For each row and case, the integral; and the largest size of the first row.

        The error is within the tolerance times the integral of the row's size. The last rows, as many as
        `passengers` says, are integrated along with the others, and ask for no accuracy themselves.
        """
        kept, sums, errors, largest = panels.only(slice(0)), np.zeros(0), np.zeros(0), np.zeros(self.cases)
        for _ in range(_MOST_ROUNDS):
            parts = [
                (
                    each @ self.rule.weights,
                    self.rule.error(each[: len(each) - passengers()]),
                    np.abs(each[0]).max(axis=-1),
                )
                for each in self.samples(panels)
            ]
            means, roughness, sizes = (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
            np.maximum.at(largest, panels.case, sizes)
            sums = np.hstack([sums.reshape(len(means), -1), means * panels.width])
            errors = np.hstack([errors.reshape(len(roughness), -1), roughness * panels.width])
            kept = joined([kept, panels])
            allowed = TOLERANCE / 2 * self._by_case(kept, np.abs(sums[: len(errors)])) + _NEGLIGIBLE
            unsettled = ~(self._by_case(kept, errors) <= allowed)
            if not unsettled.any():
                return self._by_case(kept, sums), largest
            share = allowed / np.bincount(kept.case, minlength=self.cases).clip(1)
            rough = (unsettled[:, kept.case] & (errors > share[:, kept.case])).any(axis=0)
            if not rough.any() or len(rough) > _MOST_PANELS:
                break
            panels, kept, sums, errors = _split(kept.only(rough)), kept.only(~rough), sums[:, ~rough], errors[:, ~rough]
        raise ResourceLimitError(f"the integral over time does not settle to within {TOLERANCE:g}")

    def peaks(self, panels: Panels, at_least: Array, resolution: float) -> Array:
        """For each case, the least upper bound of the first row and of `at_least`.

        Times that differ by less than the share `resolution` cannot be told apart.
        """
        best = np.array(at_least, float)
        for _ in range(_MOST_ROUNDS):
            samples = np.concatenate([each[0] for each in self.samples(panels)])
            np.maximum.at(best, panels.case, samples.max(axis=1))
            coefficients, error = samples @ self.rule.to_coefficients, self.rule.error(samples)
            ceiling = coefficients[:, 0] + np.abs(coefficients[:, 1:]).sum(axis=1) + 10 * error
            promising = ceiling > best[panels.case]
            smooth = error <= TOLERANCE / 10 * np.abs(best[panels.case]) + _NEGLIGIBLE
            if (found := promising & smooth).any():
                np.maximum.at(best, panels.case[found], _highest(coefficients[found]))
            finest = 10 * np.maximum(SAME_INSTANT * panels.start, resolution * (panels.base + panels.start))
            if not (rough := promising & ~smooth & (panels.width > finest)).any():
                return best
            if len(rough) > _MOST_PANELS:
                break
            panels = _split(panels.only(rough))
        raise ResourceLimitError(f"the peak over time does not settle to within {TOLERANCE:g}; it may be infinite")

    def crossings(self, panels: Panels) -> tuple[Array, float]:
        """For one case: the times at which its two rows meet, and how many hours in all that leaves in doubt."""
        times, doubt, finest = (
            [np.zeros(0)],
            0.0,
            10 * SAME_INSTANT * float(np.max(panels.base + panels.start + panels.width)),
        )
        while len(panels.case):
            samples = np.concatenate(list(self.samples(panels)), axis=1)
            gaps, noise = samples[0] - samples[1], SAME_INSTANT * np.abs(samples).max(axis=(0, 2))
            coefficients, error = gaps @ self.rule.to_coefficients, self.rule.error(gaps)
            swing = np.abs(coefficients[:, 1:]).sum(axis=1) + 10 * error
            may_meet = (np.abs(coefficients[:, 0]) <= swing) & (swing > 100 * noise + _NEGLIGIBLE)
            rough = may_meet & (error > noise) & (panels.width > finest)
            for i in np.flatnonzero(may_meet & ~rough):
                roots = chebyshev.chebroots(chebyshev.chebtrim(coefficients[i], noise[i] / 100))
                roots = roots[np.isreal(roots) & (np.abs(roots) <= 1 + 1e-9)].real.clip(-1, 1)
                slopes = np.abs(chebyshev.chebval(roots, chebyshev.chebder(coefficients[i]))).clip(_NEGLIGIBLE)
                times.append(panels.base[i] + panels.only(slice(i, i + 1)).offsets(roots)[0])
                doubt += panels.width[i] * float(np.minimum((error[i] + noise[i] / 10) / slopes, 1).sum())
            if len(rough) > _MOST_PANELS:
                raise ResourceLimitError("two numbers that are compared cross too often to be followed")
            panels = _split(panels.only(rough))
        return np.concatenate(times), doubt

    def _by_case(self, panels: Panels, rows: Array) -> Array:
        return np.array([np.bincount(panels.case, row, self.cases) for row in rows])


def _split(panels: Panels) -> Panels:
    """In equal parts. With few panels, one that starts at its base is cut ever finer toward it, where poles are."""
    if len(panels.case) > _FEW_PANELS:
        return _cut(panels, np.linspace(0, 1, 3))
    at_base = panels.start == 0
    toward_base = np.array([0, *4.0 ** np.arange(-6, 0), 0.5, 1])
    return joined([_cut(panels.only(at_base), toward_base), _cut(panels.only(~at_base), np.linspace(0, 1, 5))])


def _cut(panels: Panels, shares: Array) -> Panels:
    count = len(shares) - 1
    starts = panels.start[:, np.newaxis] + np.outer(panels.width, shares[:-1])
    widths = np.outer(panels.width, np.diff(shares))
    return Panels(panels.case.repeat(count), panels.base.repeat(count), starts.ravel(), widths.ravel())


def _highest(coefficients: Array) -> Array:
    """The maximum of each polynomial over its panel, by Newton's method from evenly spread starts."""
    series = coefficients.T[..., np.newaxis]
    slope, bend = chebyshev.chebder(series), chebyshev.chebder(series, 2)
    starts = x = np.tile(np.cos(np.linspace(0, np.pi, 2 * _DEGREE + 1)), (len(coefficients), 1))
    for _ in range(6):
        first, second = (chebyshev.chebval(x, each, tensor=False) for each in (slope, bend))
        with np.errstate(all="ignore"):
            x = np.where(second < 0, x - first / second, x).clip(-1, 1)
    return np.asarray(chebyshev.chebval(np.hstack([starts, x]), series, tensor=False).max(axis=1))
