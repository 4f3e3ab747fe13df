"""The integral over all time of a survival function, whose time scale may be anywhere in the range of floats.

The function never rises, so its values along a coarse scan of times bound it from both sides. With S(t) at a time t of
the scan, the whole integral is at least t S(t), and the stretch up to the next time adds at most that times the ratio
of the scan. So the scan shows where the integral lies and from where on it is negligible, and panels are laid there.
"""

import math

import numpy as np

from reliab.engines.measures.quadrature import Integrand, Panels
from reliab.errors import ResourceLimitError
from reliab.laws.moments import Moment
from reliab.laws.quantities import Array

_SCAN_RATIO = 16.0  # a larger one takes fewer points to scan, and gives looser bounds
_SCAN = _SCAN_RATIO ** np.arange(-12, 250)  # hours, from far below a second to near the end of floats
_SCANNED_AT_ONCE = 24  # times; the scan stops after the first such block in which the function vanishes
_PANEL_RATIO = 4.0  # of each panel's end to its start; quadrature splits those that prove too wide
_NEGLIGIBLE = 1e-13  # the share of the integral that may be left out at its end


def integral_over_all_time(survival: Integrand, is_slow_late: bool = False) -> Array:
    """The integral for each case. It is infinite where the function does not tend to 0.

    `is_slow_late` says that later times take longer to work out, so that none should be asked for without need.
    """
    cases = np.arange(survival.cases)
    in_the_end = survival.function(cases, Moment(np.zeros(len(cases)), settled=True))[0]
    is_endless = np.broadcast_to(in_the_end > 0, len(cases))
    if is_endless.all():
        return np.full(len(cases), math.inf)
    finite = cases[~is_endless]
    first_ends, last_ends = _extent(_scan(survival, finite, 1 if is_slow_late else _SCANNED_AT_ONCE))
    integrals, _ = survival.integrals(_widening_panels(finite, first_ends, last_ends))
    return np.where(is_endless, math.inf, integrals[0])


def _scan(survival: Integrand, cases: Array, at_once: int) -> Array:
    """The survival of each case (a row) at the first times of the scan, up to where it has vanished."""
    blocks = []
    groups = np.array_split(cases, math.ceil(len(cases) * at_once / survival.points_at_once))
    for first in range(0, len(_SCAN), at_once):
        times = _SCAN[first : first + at_once]
        rows = []
        for group in groups:
            samples = survival.function(group.repeat(len(times)), Moment(np.tile(times, len(group))))[0]
            rows.append(np.broadcast_to(samples, len(group) * len(times)).reshape(len(group), -1))
        blocks.append(np.vstack(rows))
        if not blocks[-1][:, -1].any():
            break
    return np.hstack(blocks)


def _extent(scanned: Array) -> tuple[Array, Array]:
    """For each case, the end of a first panel that lies well within its time scale, and the end of all that matters."""
    areas = scanned * _SCAN[: scanned.shape[1]]
    at_least = areas.max(axis=1, keepdims=True)
    if (areas[:, -1:] > _NEGLIGIBLE * at_least).any():
        raise ResourceLimitError("the mean time to failure is too long to be computed with")
    rest_at_most = _SCAN_RATIO * np.cumsum(areas[:, ::-1], axis=1)[:, ::-1]  # from each time of the scan on
    times_that_matter = (rest_at_most > _NEGLIGIBLE * at_least).sum(axis=1)
    last_ends = _SCAN[np.minimum(times_that_matter, len(_SCAN) - 1)]
    return np.minimum(np.maximum(at_least[:, 0], _SCAN[0]), last_ends) / _PANEL_RATIO, last_ends


def _widening_panels(cases: Array, first_ends: Array, last_ends: Array) -> Panels:
    """For each case, a panel from 0 to its first end, and then ever wider ones until its last end is reached."""
    counts = np.ceil(np.log2(last_ends / first_ends) / math.log2(_PANEL_RATIO)).astype(int) + 1
    positions = np.concatenate([np.arange(count) for count in counts])
    ends = first_ends.repeat(counts) * _PANEL_RATIO**positions
    starts = np.where(positions == 0, 0.0, ends / _PANEL_RATIO)
    return Panels(cases.repeat(counts), np.zeros(len(starts)), starts, ends - starts)
