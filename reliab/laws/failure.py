"""Failure laws. Times are in hours and rates per hour.

A law's `_intensity` is how often it passes from working to failed, per hour, at that time.
"""

import numpy as np

from reliab.laws.quantities import Chance, Numbers, require

NEVER, ALWAYS = Chance(true=0.0, false=1.0), Chance(true=1.0, false=0.0)


def exponential(rate: Numbers, time: Numbers) -> Chance:
    """Failure by `time` at a constant `rate`: 1 - exp(-rate * time)."""
    exposure = rate * time
    return Chance(true=-np.expm1(-exposure), false=np.exp(-exposure))


def exponential_intensity(rate: Numbers, time: Numbers) -> Numbers:
    return rate * exponential(rate, time).false


def availability(a: Chance) -> Chance:
    """Failure of a part that works with probability `a`: 1 - a."""
    return Chance(true=a.false, false=a.true)


def weibull(scale: Numbers, shape: Numbers, shift: Numbers = 0.0, *, time: Numbers) -> Chance:
    """Failure by `time` with wear or early failures: 1 - exp(-((time - shift) / scale)^shape), and 0 before `shift`."""
    return exponential(1.0, (np.maximum(time - shift, 0) / scale) ** shape)


def weibull_intensity(scale: Numbers, shape: Numbers, shift: Numbers = 0.0, *, time: Numbers) -> Numbers:
    age = np.maximum(time - shift, 0) / scale
    return np.where(time < shift, 0.0, shape / scale * age ** (shape - 1) * np.exp(-(age**shape)))


def repairable(rate: Numbers, repair_rate: Numbers, on_demand: Chance = NEVER, *, time: Numbers) -> Chance:
    """Being down at `time`, for a part that fails and is repaired at constant rates, and starts down with `on_demand`.

    It tends to rate / (rate + repair_rate).
    """
    total = rate + repair_rate
    settled, fresh = exponential(total, time)
    divisor = np.where(total == 0, 1.0, total)
    return Chance(
        true=rate / divisor * settled + on_demand.true * fresh,
        false=repair_rate / divisor * settled + on_demand.false * fresh,
    )


def repairable_intensity(rate: Numbers, repair_rate: Numbers, on_demand: Chance = NEVER, *, time: Numbers) -> Numbers:
    return rate * repairable(rate, repair_rate, on_demand, time=time).false


def unrepaired(repair_time: Numbers, time: Numbers) -> Chance:
    """Still being down `time` after a failure, if repair takes `repair_time` on average: exp(-time / repair_time)."""
    return availability(exponential(1 / repair_time, time))


def closure(rate: Numbers, closed_time: Numbers) -> Chance:
    """The long-run share of time closed, if strikes come at `rate` while open and close for a mean `closed_time`."""
    load = rate * closed_time
    return Chance(true=load / (1 + load), false=1 / (1 + load))


def steady_availability(mtbf: Numbers, mttr: Numbers) -> Chance:
    """The long-run share of time up: mtbf / (mtbf + mttr). A success figure, for `availability(...)`."""
    return availability(closure(1 / mtbf, mttr))


def mean_repair_time(*rates_and_times: Numbers) -> Numbers:
    """Repair times weighted by failure rates, from pairs: rate, time, rate, time, ..."""
    rates, times = rates_and_times[::2], rates_and_times[1::2]
    require(np.asarray(sum(rates)) > 0, "some rate must be above 0")
    return sum(rate * time for rate, time in zip(rates, times, strict=True)) / sum(rates)
