"""The laws that a model can call, with the kind of each argument."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from reliab.laws import distributions, failure, lifetimes, testing
from reliab.laws import survivability as combat
from reliab.laws.processes import Process
from reliab.laws.quantities import (
    AMOUNT,
    ANGLE,
    ANY,
    COUNT,
    PERIOD,
    PLAIN,
    POSITIVE,
    PROBABILITY,
    RATE,
    SIZE,
    TIME,
    Chance,
    Kind,
    Numbers,
)


@dataclass(frozen=True)
class Law:
    """`function` gets a Chance for an argument that is a probability, and floats for the others.

    An argument called `time` may be left out, for the query's time. Those after it go by name only, and are optional.
    `process` takes the other arguments, and states how the law unfolds in time.
    """

    function: Callable[..., Chance | Numbers]
    arguments: Mapping[str, Kind]
    result: Kind = PROBABILITY  # ANY: the unit of those arguments that may have any
    optional: int = 0  # how many arguments at the end, before `time`, may be left out
    repeated: tuple[Kind, ...] = ()  # groups of these follow, one or more, without names
    failure: bool = False  # its value is a probability of failure
    success: bool = False  # its value is a probability of working
    process: Callable[..., Process] | None = None
    one_of: tuple[str, ...] = ()  # optional arguments, of which one is needed
    quantile: Callable[..., Numbers] | None = None

    @property
    def timed(self) -> bool:
        return "time" in self.arguments

    @property
    def positional(self) -> list[str]:
        names = list(self.arguments)
        return names[: names.index("time") + 1] if self.timed else names

    @property
    def required(self) -> list[str]:
        names = [name for name in self.positional if name != "time"]
        return names[: len(names) - self.optional]


def _mission_time(time: Numbers) -> Numbers:
    """The time of the query."""
    return time


_TESTS = {"rate": RATE, "interval": PERIOD, "first": TIME, "repair_rate": RATE, "duration": TIME, "rate_in_test": RATE}
_TEST_CHANCES = dict.fromkeys(("caused", "detected", "bad_restart", "available_in_test"), PROBABILITY)
_RADAR = dict.fromkeys(("power", "gain", "wavelength", "cross_section", "range", "bandwidth"), POSITIVE)
_NOISE = dict.fromkeys(("noise_figure", "losses", "temperature"), POSITIVE)
_AIM = {
    "width": AMOUNT,
    "height": AMOUNT,
    "sigma_x": POSITIVE,
    "sigma_y": POSITIVE,
    "offset_x": PLAIN,
    "offset_y": PLAIN,
}
_IMPACT = {"thickness": AMOUNT, "mass": POSITIVE, "angle": ANGLE}

LAWS: Mapping[str, Law] = {
    "availability": Law(failure.availability, {"a": PROBABILITY}, failure=True),
    "exponential": Law(failure.exponential, {"rate": RATE, "time": TIME}, failure=True, process=failure.Exponential),
    "weibull": Law(
        lifetimes.weibull,
        {"scale": PERIOD, "shape": POSITIVE, "shift": TIME, "time": TIME, "age": TIME},
        optional=1,
        failure=True,
        process=lifetimes.Weibull,
    ),
    "lognormal_life": Law(
        lifetimes.lognormal_life,
        {"median": PERIOD, "sigma": POSITIVE, "time": TIME},
        failure=True,
        process=lifetimes.LognormalLife,
    ),
    "normal_life": Law(
        lifetimes.normal_life, {"mean": TIME, "sigma": PERIOD, "time": TIME}, failure=True, process=lifetimes.NormalLife
    ),
    "erlang": Law(
        lifetimes.erlang, {"rate": RATE, "phases": COUNT, "time": TIME}, failure=True, process=lifetimes.erlang_process
    ),
    "repairable": Law(
        failure.repairable,
        {"rate": RATE, "repair_rate": RATE, "on_demand": PROBABILITY, "time": TIME, "mttr": PERIOD},
        optional=2,
        failure=True,
        process=failure.repairable_process,
        one_of=("repair_rate", "mttr"),
    ),
    "tested": Law(
        testing.tested,
        {**_TESTS, **_TEST_CHANCES, "time": TIME, "mttr": PERIOD, "coverage": PROBABILITY, "overhaul": PERIOD},
        optional=8,
        failure=True,
        process=testing.tested_process,
    ),
    "unrepaired": Law(
        failure.unrepaired, {"repair_time": PERIOD, "time": TIME}, failure=True, process=failure.unrepaired_process
    ),
    "closure": Law(failure.closure, {"rate": RATE, "closed_time": TIME}, failure=True, process=failure.Steady),
    "steady_availability": Law(
        failure.steady_availability,
        {"mtbf": PERIOD, "mttr": TIME},
        success=True,
        process=failure.steady_availability_process,
    ),
    "mean_repair_time": Law(failure.mean_repair_time, {}, TIME, repeated=(RATE, TIME)),
    "mission_time": Law(_mission_time, {"time": TIME}, TIME),
    # Uncertain numbers
    "lognormal": Law(
        distributions.lognormal,
        {"mean": SIZE, "error_factor": POSITIVE, "level": PROBABILITY},
        ANY,
        optional=1,
        quantile=distributions.lognormal_quantile,
    ),
    "normal": Law(distributions.normal, {"mean": ANY, "sigma": ANY}, ANY, quantile=distributions.normal_quantile),
    "uniform": Law(distributions.uniform, {"low": ANY, "high": ANY}, ANY, quantile=distributions.uniform_quantile),
    "beta": Law(distributions.beta, {"alpha": POSITIVE, "beta": POSITIVE}, ANY, quantile=distributions.beta_quantile),
    "gamma": Law(distributions.gamma, {"shape": POSITIVE, "scale": SIZE}, ANY, quantile=distributions.gamma_quantile),
    "histogram": Law(
        distributions.histogram, {"low": ANY}, ANY, repeated=(ANY, AMOUNT), quantile=distributions.histogram_quantile
    ),
    # Survivability
    "from_decibels": Law(combat.from_decibels, {"decibels": PLAIN}, AMOUNT),
    "rcs_plate": Law(combat.rcs_plate, {"area": AMOUNT, "wavelength": POSITIVE}, AMOUNT),
    "rcs_cylinder": Law(combat.rcs_cylinder, {"radius": AMOUNT, "length": AMOUNT, "wavelength": POSITIVE}, AMOUNT),
    "rcs_sphere": Law(combat.rcs_sphere, {"radius": AMOUNT}, AMOUNT),
    "rcs_cone": Law(combat.rcs_cone, {"length": AMOUNT, "half_angle": ANGLE, "wavelength": POSITIVE}, AMOUNT),
    "signal_to_noise": Law(combat.signal_to_noise, _RADAR | _NOISE, AMOUNT, optional=3),
    "detection_threshold": Law(combat.detection_threshold, {"false_alarm": PROBABILITY}, AMOUNT),
    "detection": Law(combat.detection, {"snr": AMOUNT, "false_alarm": PROBABILITY}),
    "single_hit": Law(combat.single_hit, _AIM, optional=2),
    "fragment_hits": Law(
        combat.fragment_hits, {"fragments": AMOUNT, "area": AMOUNT, "range": POSITIVE, "angle": POSITIVE}, AMOUNT
    ),
    "any_hit": Law(combat.any_hit, {"single": PROBABILITY, "hits": AMOUNT}),
    "component_hits": Law(combat.component_hits, {"hits": AMOUNT, "area": AMOUNT, "presented_area": POSITIVE}, AMOUNT),
    "poisson_kill": Law(combat.poisson_kill, {"hits": AMOUNT, "vulnerable_area": AMOUNT, "presented_area": POSITIVE}),
    "ballistic_limit": Law(
        combat.ballistic_limit, {"perimeter": AMOUNT, "shear_modulus": AMOUNT, **_IMPACT}, AMOUNT, optional=1
    ),
    "residual_speed": Law(
        combat.residual_speed,
        {"speed": AMOUNT, "limit": AMOUNT, "density": AMOUNT, "area": AMOUNT, **_IMPACT},
        AMOUNT,
        optional=1,
    ),
    "killability": Law(combat.killability, {"hit": PROBABILITY, "kill": PROBABILITY}),
    "recovery": Law(combat.recovery, {"deadline": TIME, "repair_time": PERIOD}),
    "survivability": Law(
        combat.survivability, {"hit": PROBABILITY, "kill": PROBABILITY, "recover": PROBABILITY}, success=True
    ),
}
