"""Laws of parts that age and are not repaired. Times are in hours and rates per hour.

To add one, write two things here, after the pattern of `normal_life` and `NormalLife`:

1. A frozen dataclass under `Lifetime`, with a field for each number, and `failed`, `density` and `clocks`.
2. A function under `@law_of_time(failure=True)` that returns it. Its name and its arguments are the law's, the types of
   the arguments are their kinds, and its docstring is the user's help.

Queries, measures over time, simulations, `.rel` files and `reliab.formulas` then know the law. What cannot hold it,
such as MEF, refuses it by name. Give it a line in `dsl/reference.md`, and rows in `test_lifetimes`, which holds it
to scipy. Let one of those be very steep, since that is what tests its clocks.
"""

import math
from abc import abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from reliab.laws.declaration import (
    Count,
    Period,
    Positive,
    Rate,
    Time,
    law_of_time,
)
from reliab.laws.failure import ALWAYS, exponential, in_the_long_run
from reliab.laws.moments import Clock, Moment, around
from reliab.laws.processes import DOWN, Flows, Phases, Process
from reliab.laws.quantities import Chance, Numbers

# A rise that comes this many times later than it is wide gets instants of its own, or an integral could step over it.
# With a lower number, more laws pay for those instants.
_STEEP = 8
_EARLY_SIGMAS = 4  # this far below its median, a lognormal life has hardly begun to fail
_MOST_EARLY_EXPONENT = 100  # keeps that early time from rounding to 0 when sigma is huge
_LEAST_RATE = 1e-100  # stands in for a rate of 0 in a divisor, and puts the rise out of reach


@dataclass(frozen=True, eq=False)
class Lifetime(Process):
    """A part that fails once, at a random age, and stays failed.

    A subclass must write `failed`, `density` and `clocks`. It must also write `in_the_end` if some numbers, such as a
    rate of 0, let the part last for ever; `failure.in_the_long_run` does that for a rate. `at_share` and `phases` are
    optional, as for any `Process`.
    """

    @abstractmethod
    def failed(self, moment: Moment) -> Chance:
        """The distribution function F at `moment.hours`, and 1 - F, each by a formula that keeps its digits.

        It is asked about any time from 0 to 1e300 hours. `exponential(1.0, H)` gives both from a cumulative hazard H.
        """

    @abstractmethod
    def density(self, moment: Moment) -> Numbers:
        """The derivative of F, per hour. Use `np.where` at times, such as 0, at which its formula gives NaN."""

    @abstractmethod
    def clocks(self) -> list[Clock]:
        """Where F changes, so that integrals over time look there.

        For most laws that is `[Clock(0.0, failure_rate=1 / life), *steep_rise(life, width)]`, for a typical `life`, and
        the `width` of the span in which most parts fail. Both need only the right order of size, since the
        integration refines by itself. What it can miss is a narrow rise that no clock is near.
        """

    def in_the_end(self) -> Chance:
        """The probability that the part ever fails."""
        return ALWAYS

    def chance(self, moment: Moment) -> Chance:
        return self.in_the_end() if moment.settled else self.failed(moment)

    def flows(self, moment: Moment) -> Flows:
        return Flows(failing=0.0 if moment.settled else self.density(moment), restoring=0.0)

    def lasting(self, state: int) -> bool:
        return state == DOWN


def steep_rise(centre: Numbers, width: Numbers) -> list[Clock]:
    """A clock for the rise of F around `centre`, if it is so late and narrow that it needs one. Otherwise empty."""
    return [around(centre, width)] if np.any(centre > _STEEP * width) else []


@law_of_time(failure=True)
def weibull(scale: Period, shape: Positive, shift: Time = 0.0, *, age: Time = 0.0) -> Process:
    """Failure by `time` with wear or early failures: 1 - exp(-((time - shift) / scale)^shape), and 0 before `shift`.

    With `age`, the part has already survived that long at time 0.
    """
    return Weibull(scale, shape, shift, age)


@dataclass(frozen=True, eq=False)
class Weibull(Lifetime):
    """F = 1 - exp(-share * (H(age + t) - H(age))), for the cumulative hazard H(x) = ((x - shift) / scale)^shape."""

    scale: Numbers
    shape: Numbers
    shift: Numbers = 0.0
    age: Numbers = 0.0
    share: Numbers = 1.0  # of the failure rate

    def failed(self, moment: Moment) -> Chance:
        before, since = self._wear(moment)
        # The exposure up to now, less that before time 0, as a product so that nothing cancels.
        new_part = -np.expm1(-self.shape * np.log1p(np.where(since > 0, since / before, 0.0)))
        exposure = self.share * new_part * ((before + since) / self.scale) ** self.shape
        return exponential(1.0, np.where((since > 0) & (self.share > 0), exposure, 0.0))

    def density(self, moment: Moment) -> Numbers:
        before, since = self._wear(moment)
        hazard = self.share * self.shape / self.scale * ((before + since) / self.scale) ** (self.shape - 1)
        working = self.failed(moment).false
        can_fail = (moment.since(self._onset()) >= 0) & (working > 0) & (self.share > 0)
        return np.where(can_fail, hazard * working, 0.0)

    def in_the_end(self) -> Chance:
        return in_the_long_run(self.share)

    def clocks(self) -> list[Clock]:
        # A part that starts older than its scale may already fail much faster than 1 / scale.
        worn = np.maximum(self.age - self.shift, 0) / self.scale
        rate = np.maximum(1, self.shape * worn ** np.maximum(self.shape - 1, 0)) / self.scale
        start = Clock(self._onset(), failure_rate=np.where(worn > 1, rate, 1 / self.scale))
        with np.errstate(over="ignore"):
            return [start, *steep_rise(self.shift + self.scale - self.age, self.scale / self.shape)]

    def at_share(self, share: Numbers) -> Process:
        return replace(self, share=self.share * share)

    def _onset(self) -> Numbers:
        """The time at which wear begins."""
        return np.maximum(self.shift - self.age, 0)

    def _wear(self, moment: Moment) -> tuple[Numbers, Numbers]:
        """The hours of wear before time 0, and since."""
        return np.maximum(self.age - self.shift, 0), np.maximum(moment.since(self._onset()), 0)


@law_of_time(failure=True)
def lognormal_life(median: Period, sigma: Positive) -> Process:
    """Failure by `time`, if the logarithm of the life is normal: Phi(ln(time / median) / sigma)."""
    return LognormalLife(median, sigma)


@dataclass(frozen=True, eq=False)
class LognormalLife(Lifetime):
    """F = Phi(z), with the density phi(z) / (sigma * t), for z = ln(t / median) / sigma."""

    median: Numbers
    sigma: Numbers

    def failed(self, moment: Moment) -> Chance:
        return _normal_chance(self._z(moment))

    def density(self, moment: Moment) -> Numbers:
        return np.where(moment.hours > 0, np.divide(_normal_density(self._z(moment)), self.sigma * moment.hours), 0.0)

    def clocks(self) -> list[Clock]:
        earliest = self.median * np.exp(-np.minimum(_EARLY_SIGMAS * self.sigma, _MOST_EARLY_EXPONENT))
        return [Clock(0.0, failure_rate=1 / earliest), *steep_rise(self.median, self.median * self.sigma)]

    def _z(self, moment: Moment) -> Numbers:
        return np.log(moment.hours / self.median) / self.sigma


@law_of_time(failure=True)
def normal_life(mean: Time, sigma: Period) -> Process:
    """Failure by `time`, if the life is normal: Phi((time - mean) / sigma). A life below 0 has ended at the start."""
    return NormalLife(mean, sigma)


@dataclass(frozen=True, eq=False)
class NormalLife(Lifetime):
    """F = Phi(z), with the density phi(z) / sigma, for z = (t - mean) / sigma."""

    mean: Numbers
    sigma: Numbers

    def failed(self, moment: Moment) -> Chance:
        return _normal_chance(moment.since(self.mean) / self.sigma)

    def density(self, moment: Moment) -> Numbers:
        return _normal_density(moment.since(self.mean) / self.sigma) / self.sigma

    def clocks(self) -> list[Clock]:
        return [Clock(0.0, failure_rate=1 / np.maximum(self.mean, self.sigma)), *steep_rise(self.mean, self.sigma)]


@law_of_time(failure=True, standby=True)
def erlang(rate: Rate, phases: Count) -> Process:
    """Failure by `time`, after passing through `phases` stages in turn, each at `rate`. The mean is phases / rate.

    With x = rate * time, it is 1 - exp(-x) * (the sum of x^k / k! for k from 0 to phases - 1).
    """
    return Erlang(rate, phases)


@dataclass(frozen=True, eq=False)
class Erlang(Lifetime):
    """F is the regularized incomplete gamma function P(stages, rate * t)."""

    rate: Numbers
    stages: Numbers

    def failed(self, moment: Moment) -> Chance:
        from scipy.special import gammainc, gammaincc

        exposure = self.rate * moment.hours
        return Chance(true=gammainc(self.stages, exposure), false=gammaincc(self.stages, exposure))

    def density(self, moment: Moment) -> Numbers:
        from scipy.special import gammaln, xlogy

        exposure = self.rate * moment.hours
        return np.asarray(self.rate * np.exp(xlogy(self.stages - 1, exposure) - exposure - gammaln(self.stages)))

    def in_the_end(self) -> Chance:
        return in_the_long_run(self.rate)

    def clocks(self) -> list[Clock]:
        rate = np.maximum(self.rate, _LEAST_RATE)
        return [Clock(0.0, failure_rate=self.rate), *steep_rise(self.stages / rate, np.sqrt(self.stages) / rate)]

    def phases(self) -> Phases:
        from scipy import sparse

        stages = int(self.stages)
        passed = np.arange(stages + 1)  # a phase is the number of stages that the part has passed
        rates = sparse.diags_array(np.full(stages, self.rate), offsets=1, shape=(stages + 1, stages + 1))
        return Phases(start=(passed == 0).astype(float), rates=rates, states=(passed == stages).astype(int))


def _normal_chance(z: Numbers) -> Chance:
    """Phi(z), the standard normal distribution function."""
    from scipy.special import ndtr

    return Chance(true=ndtr(z), false=ndtr(-z))


def _normal_density(z: Numbers) -> Numbers:
    """phi(z) = exp(-z^2 / 2) / sqrt(2 pi)."""
    return np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
