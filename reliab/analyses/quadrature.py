"""Adaptive integration that asks for many points at once, since a batch costs little more than one query."""

from collections.abc import Callable

import numpy as np

from reliab.errors import ResourceLimitError
from reliab.laws.quantities import Array

TOLERANCE = 1e-9
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(7)
_MOST_ROUNDS, _MOST_PANELS, _PANELS_AT_ONCE = 60, 400_000, 2000


def integrate(function: Callable[[Array], Array], edges: Array) -> Array:
    """The integral of each row of `function`, which is not negative and jumps only at `edges`."""

    def over(starts: Array, widths: Array) -> Array:
        times = starts[:, np.newaxis] + widths[:, np.newaxis] * (_POINTS + 1) / 2
        groups = np.array_split(times, -(-len(times) // _PANELS_AT_ONCE))
        found = np.concatenate([function(group.ravel()).reshape(-1, *group.shape) for group in groups], axis=1)
        sums: Array = found @ _WEIGHTS * widths / 2
        return sums

    starts, widths = edges[:-1], np.diff(edges)
    coarse = over(starts, widths)
    settled, allowance = np.zeros(len(coarse)), TOLERANCE / 4
    for _ in range(_MOST_ROUNDS):
        starts, widths = np.concatenate([starts, starts + widths / 2]), np.tile(widths / 2, 2)
        halves = over(starts, widths)
        fine = halves.reshape(len(coarse), 2, -1).sum(axis=1)
        total: Array = settled + fine.sum(axis=1)
        rough = (np.abs(fine - coarse) > allowance * np.maximum(fine, total[:, np.newaxis] / fine.shape[1] / 8)).any(
            axis=0
        )
        if not rough.any():
            return total
        settled += fine[:, ~rough].sum(axis=1)
        starts, widths, coarse = starts[np.tile(rough, 2)], widths[np.tile(rough, 2)], halves[:, np.tile(rough, 2)]
        if len(starts) > _MOST_PANELS:
            break
    raise ResourceLimitError(f"the integral over time does not settle to within {TOLERANCE:g}")
