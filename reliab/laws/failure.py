"""Laws with constant rates of failure and repair, each after its process. Times are in hours and rates per hour."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from reliab.laws.declaration import (
    Period,
    Probability,
    Rate,
    Time,
    law,
    law_of_time,
)
from reliab.laws.moments import Clock, Moment
from reliab.laws.processes import DOWN, Flows, Phases, Process, two_phases
from reliab.laws.quantities import RATE, TIME, Chance, Numbers, OutOfDomain, require

NEVER = Chance(true=0.0, false=1.0)
ALWAYS = Chance(true=1.0, false=0.0)


@law(failure=True, language_only=True)
def availability(a: Probability) -> Chance:
    """Failure of a part that works with probability `a`: 1 - a."""
    return Chance(true=a.false, false=a.true)


@dataclass(frozen=True, eq=False)
class Exponential(Process):
    """A part that fails at a constant rate, and is not repaired."""

    rate: Numbers

    def chance(self, moment: Moment) -> Chance:
        if moment.settled:
            return in_the_long_run(self.rate)
        return exponential(self.rate, moment.hours)

    def flows(self, moment: Moment) -> Flows:
        return Flows(self.rate * self.chance(moment).false, 0.0)

    def clocks(self) -> list[Clock]:
        return [Clock(0.0, failure_rate=self.rate)]

    def lasting(self, state: int) -> bool:
        return state == DOWN

    def phases(self) -> Phases:
        return two_phases(NEVER, self.rate, 0.0)

    def at_share(self, share: Numbers) -> Process:
        return Exponential(share * self.rate)


@law(failure=True, process=Exponential, standby=True)
def exponential(rate: Rate, time: Time) -> Chance:
    """Failure by `time` at a constant `rate`: 1 - exp(-rate * time)."""
    exposure = rate * time
    return Chance(true=-np.expm1(-exposure), false=np.exp(-exposure))  # neither side loses digits


def _unrepaired_process(repair_time: Numbers) -> Process:
    return Exponential(1 / repair_time).opposite()


@law(failure=True, process=_unrepaired_process)
def unrepaired(repair_time: Period, time: Time) -> Chance:
    """Still being down `time` after a failure, if repair takes `repair_time` on average: exp(-time / repair_time)."""
    return availability(exponential(1 / repair_time, time))


@dataclass(frozen=True, eq=False)
class Repairable(Process):
    """A part that fails and is repaired at constant rates. It starts down with the probability `on_demand`."""

    rate: Numbers
    repair_rate: Numbers
    on_demand: Chance

    def chance(self, moment: Moment) -> Chance:
        total = self.rate + self.repair_rate
        settled, fresh = Exponential(total).chance(moment)  # the weights of the long run, and of the start
        divisor = np.where(total == 0, 1.0, total)
        return Chance(
            true=self.rate / divisor * settled + self.on_demand.true * fresh,
            false=self.repair_rate / divisor * settled + self.on_demand.false * fresh,
        )

    def flows(self, moment: Moment) -> Flows:
        down, up = self.chance(moment)
        return Flows(self.rate * up, self.repair_rate * down)

    def clocks(self) -> list[Clock]:
        return [Clock(0.0, failure_rate=self.rate, repair_rate=self.repair_rate)]

    def lasting(self, state: int) -> bool:
        return not np.any(self.repair_rate if state == DOWN else self.rate)

    def first_failure(self) -> Process:
        return replace(self, repair_rate=0.0)

    def phases(self) -> Phases:
        return two_phases(self.on_demand, self.rate, self.repair_rate)

    def at_share(self, share: Numbers) -> Process:
        return Repairable(share * self.rate, self.repair_rate, share_of_risk(self.on_demand, share))


@law_of_time(failure=True, one_of=("repair_rate", "mttr"), standby=True)
def repairable(
    rate: Rate, repair_rate: Rate | None = None, on_demand: Probability = NEVER, *, mttr: Period | None = None
) -> Process:
    """Being down at `time`, for a part that fails and is repaired at constant rates, and starts down with `on_demand`.

    With s = rate + repair_rate, it is rate / s * (1 - exp(-s * time)) + on_demand * exp(-s * time), which tends to
    rate / s. `mttr` may stand for 1 / `repair_rate`.
    """
    repair_rate = rate_of_repair(repair_rate, mttr)
    if repair_rate is None:
        raise OutOfDomain("give `repair_rate` or `mttr`")
    return Repairable(rate, repair_rate, on_demand)


@dataclass(frozen=True, eq=False)
class Steady(Process):
    """A part that has failed and been repaired for so long that its probability no longer changes."""

    rate: Numbers
    closed_time: Numbers

    def chance(self, moment: Moment) -> Chance:
        return closure(self.rate, self.closed_time)

    def flows(self, moment: Moment) -> Flows:
        each_way = self._failure_rate() * self.chance(moment).false
        return Flows(each_way, each_way)

    def first_failure(self) -> Process:
        return Repairable(self._failure_rate(), 0.0, closure(self.rate, self.closed_time))

    def phases(self) -> Phases:
        repair_rate = 1 / self.closed_time if self.closed_time else 0.0
        return two_phases(closure(self.rate, self.closed_time), float(self._failure_rate()), repair_rate)

    def at_share(self, share: Numbers) -> Process:
        return Steady(share * self.rate, self.closed_time)

    def _failure_rate(self) -> Numbers:
        """The rate of going down. It is 0 for a part that is restored in no time, since that is never down."""
        return np.where(self.closed_time == 0, 0.0, self.rate)


@law(failure=True, process=Steady)
def closure(rate: Rate, closed_time: Time) -> Chance:
    """The long-run share of time closed, if strikes come at `rate` while open and close for a mean `closed_time`.

    It is rate * closed_time / (1 + rate * closed_time).
    """
    load = rate * closed_time
    return Chance(true=load / (1 + load), false=1 / (1 + load))


def _steady_availability_process(mtbf: Numbers, mttr: Numbers) -> Process:
    return Steady(1 / mtbf, mttr).opposite()


@law(success=True, process=_steady_availability_process)
def steady_availability(mtbf: Period, mttr: Time) -> Chance:
    """The long-run share of time up: mtbf / (mtbf + mttr). A success figure, for `availability(...)`."""
    return availability(closure(1 / mtbf, mttr))


@law()
def mean_repair_time(*rates_and_times: Annotated[Numbers, RATE, TIME]) -> Time:
    """Repair times weighted by failure rates: sum(rate * time) / sum(rate), from pairs rate, time, rate, time, ..."""
    rates, times = rates_and_times[::2], rates_and_times[1::2]
    require(np.asarray(sum(rates)) > 0, "some rate must be above 0")
    return sum(rate * time for rate, time in zip(rates, times, strict=True)) / sum(rates)


def in_the_long_run(rate: Numbers) -> Chance:
    """Failure at some time: certain at any `rate` above 0, and impossible at 0."""
    return exponential(1.0, np.where(rate == 0, 0.0, np.inf))


def rate_of_repair(repair_rate: Numbers | None, mttr: Numbers | None) -> Numbers | None:
    """The repair rate from whichever of the two is given. None if neither is."""
    require(repair_rate is None or mttr is None, "give `repair_rate` or `mttr`, not both")
    return repair_rate if mttr is None else 1 / mttr


def log_of(chance: Chance) -> Numbers:
    """The logarithm of a probability, from the side that has its digits."""
    return np.where(np.asarray(chance.true) < 0.5, np.log(chance.true), np.log1p(-np.asarray(chance.false)))


def share_of_risk(chance: Chance, share: Numbers) -> Chance:
    """1 - (1 - chance)^share: independent risks whose shares add up to 1 make up `chance` again."""
    return exponential(np.where(share == 0, 0.0, -log_of(availability(chance))), share)
