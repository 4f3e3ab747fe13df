"""Failure laws. Times are in hours and rates per hour."""

import numpy as np

from reliab.laws.quantities import Chance, Numbers


def exponential(rate: Numbers, time: Numbers) -> Chance:
    """Failure by `time` at a constant `rate`: 1 - exp(-rate * time)."""
    exposure = rate * time
    return Chance(true=-np.expm1(-exposure), false=np.exp(-exposure))


def availability(a: Chance) -> Chance:
    """Failure of a part that works with probability `a`: 1 - a."""
    return Chance(true=a.false, false=a.true)
