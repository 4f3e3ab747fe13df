"""A target over time: its curve, its average, how often it occurs, and the mean time until it does."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliab.analyses.importance import influences
from reliab.analyses.quadrature import TOLERANCE, integrate
from reliab.analyses.setting import Setting, checked_count, title_of, with_given
from reliab.compiler.lowering import Lowering
from reliab.compiler.polarity import RISES, polarities
from reliab.compiler.values import Values
from reliab.errors import ReliabError, ResourceLimitError
from reliab.laws.catalogue import LAWS
from reliab.laws.quantities import ANY, Array, Numbers, OutOfDomain
from reliab.model.arithmetic import law_arguments, single, to_floats
from reliab.model.blocks.block import Fleet
from reliab.model.definitions import Chain, Event, Parameter
from reliab.model.inspection import follows_time
from reliab.model.structures import Markov
from reliab.model.terms import Arithmetic, Call, Cases, Expression, Formula, ParameterName, walk
from reliab.presentation.analysis import Analysis, Chart, Series
from reliab.presentation.listings import Cell, Listing

_MOST_STEPS = 100_000


@dataclass(frozen=True, kw_only=True)
class Timeline(Analysis):
    """Times are in hours, and frequencies per hour. What is undefined for the model is None, and `notes` says why."""

    target: str
    given: str
    times: tuple[float, ...]
    probabilities: tuple[float, ...]
    average: float
    """The average probability up to the last time: the average unavailability, or PFDavg."""
    uptime: float
    frequency: float | None
    """How often the target comes about, at the last time."""
    average_frequency: float | None
    """PFH"""
    mean_time_to_failure: float | None
    sil_low_demand: int
    sil_high_demand: int | None
    """The bands of IEC 61508, from `average` and from `average_frequency`; 0 is short of SIL 1."""
    notes: tuple[str, ...]

    def _listings(self) -> list[Listing]:
        def band(level: int | None) -> str | None:
            return None if level is None else f"SIL {level}" if level else "below SIL 1"

        figures: list[list[Cell]] = [
            ["Probability at the end", self.probabilities[-1]],
            ["Average probability (PFDavg)", self.average],
            ["Expected uptime, hours", self.uptime],
            ["Failure frequency at the end, per hour", self.frequency],
            ["Average failure frequency (PFH), per hour", self.average_frequency],
            ["Mean time to failure, hours", self.mean_time_to_failure],
            ["Band for low demand", band(self.sil_low_demand)],
            ["Band for high demand", band(self.sil_high_demand)],
        ]
        title = f"{with_given(self.target, self.given)}, from 0 to {self.times[-1]:.9g} h"
        notes = [f"Averages and means are integrals of exact values, to a relative {TOLERANCE:g}.", *self.notes]
        curve = Listing(
            "", ["Hours", "Probability"], list(zip(self.times, self.probabilities, strict=True)), main=True, curve=True
        )
        return [Listing(title, (), figures, notes), curve]

    def _charts(self) -> list[Chart]:
        line, mark = Series("line", self.times, self.probabilities), (self.average, f"average {self.average:.4g}")
        return [Chart(with_given(self.target, self.given), "Hours", "Probability", [line], y_marks=[mark])]


def over_time(setting: Setting, target: Formula, points: int) -> Timeline:
    points = checked_count(points, "the number of points", 2, 100_000)
    if setting.values.time is None or not single(setting.values.time):
        raise ReliabError("a curve needs a time above 0; add `mission 1 year` to the model, or give a time")
    horizon, course = float(single(setting.values.time)), _Course(setting, target)
    times = np.linspace(0, horizon, points)
    edges = np.unique(np.concatenate([[0], horizon * 4.0 ** -np.arange(16), course.breaks(horizon)]).clip(0, horizon))
    uptime, downtime = integrate(course.sides, edges).tolist()
    frequency = average_frequency = mean_time = None
    notes = []
    try:
        frequency = float(course.frequency(times[-1:])[0, 0])
        if course.lasting:
            (up_first, up_last), (first, last) = course.sides(times[[0, -1]]).tolist()
            average_frequency = (last - first if last < 0.5 else up_first - up_last) / horizon
            mean_time = course.mean_time()
        else:
            average_frequency = float(integrate(course.frequency, edges)[0]) / horizon
            notes.append("With repair or tests, the mean time to the first failure needs a `markov` model.")
    except _Undefined as reason:
        notes.append(f"Frequencies and the mean time to failure are left out: {reason}.")
    return Timeline(
        target=title_of(target),
        given=setting.given(),
        times=tuple(times.tolist()),
        probabilities=tuple(course.sides(times)[1].tolist()),
        average=downtime / horizon,
        uptime=uptime,
        frequency=frequency,
        average_frequency=average_frequency,
        mean_time_to_failure=mean_time,
        sil_low_demand=sum(downtime / horizon < limit for limit in (1e-1, 1e-2, 1e-3, 1e-4)),
        sil_high_demand=None
        if average_frequency is None
        else sum(average_frequency < x for x in (1e-5, 1e-6, 1e-7, 1e-8)),
        notes=tuple(notes),
    )


class _Undefined(Exception):
    pass


class _Course:
    def __init__(self, setting: Setting, target: Formula) -> None:
        self._setting, self._target = setting, target
        self._definitions = setting.specification.needed(target, *(finding.formula for finding in setting.findings))
        self._calls = [
            term
            for d in self._definitions
            for term in walk(*d.terms())
            if follows_time(term) and isinstance(term, Call)
        ]
        self.lasting = all(LAWS[call.function].lasting for call in self._calls)

    def _at(self, times: Array) -> Setting:
        return self._setting.using(self._setting.values.at(Cases(times)))

    def sides(self, times: Array) -> Array:
        return self._at(times).sides(self._target, len(times))

    def breaks(self, horizon: float) -> Array:
        values, found = self._setting.values, [np.zeros(1)]
        for call in self._calls:
            arguments = _arguments(values, call)
            try:
                found.append(
                    breaks(horizon, **arguments)
                    if (breaks := LAWS[call.function].breaks)
                    else np.array([arguments.get("shift", 0)])
                )
            except OutOfDomain as error:
                raise ResourceLimitError(f"cannot follow `{call.function}` over time: {error}") from None
        for chain in self._definitions:
            if isinstance(chain, Fleet) or (isinstance(chain, Markov) and chain.step):
                step = float(
                    values.number(chain.full_name("step"))
                    if isinstance(chain, Fleet)
                    else single(values.of(chain.name)[-1])
                )
                if horizon / step > _MOST_STEPS:
                    raise ResourceLimitError(f"`{chain.name}` takes more than {_MOST_STEPS:,} steps within this time")
                found.append(np.arange(0, horizon, step))
        return np.concatenate(found)

    @cached_property
    def _changing(self) -> dict[str, Expression]:
        """The probability of each event that changes with time. The target must not be able to fall when they rise."""
        if self._setting.findings:
            raise _Undefined("evidence holds at one time only")
        changing = {}
        for definition in self._definitions:
            if isinstance(definition, Chain):
                raise _Undefined(f"`{definition.name}` is a chain, whose own analysis gives them")
            if not isinstance(definition, Parameter) and any(
                self._moves(q.expression) for q in definition.quantities()
            ):
                if not isinstance(definition, Event):
                    raise _Undefined(f"`{definition.name}` changes with time and is not a basic event")
                changing[definition.name] = definition.probability
        lowering = Lowering(self._setting.values)
        problem = lowering.problem([self._target])
        directions = polarities(problem.graph, problem.targets[0], lowering.slots)
        for slot, name in lowering.causes.items():
            if name in changing and directions[slot] not in (0, RISES):
                raise _Undefined(f"`{name}` can take the target back by occurring")
        return changing

    def _moves(self, expression: Expression) -> bool:
        needed = self._setting.specification.needed(expression)
        terms = walk(expression, *(term for definition in needed for term in definition.terms()))
        return any(map(follows_time, terms)) or any(isinstance(definition, Chain) for definition in needed)

    def frequency(self, times: Array) -> Array:
        """The sum over events of how often each occurs, times the probability that it is critical then."""
        setting = self._at(times)
        intensities = {name: self._intensity(setting.values, name, term) for name, term in self._changing.items()}
        lowering, _, slots, found = influences(setting, self._target, intensities.keys())
        total = np.zeros((1, len(times)))
        for slot, slope in zip(slots, found.slope, strict=True):
            total += slope[1] * intensities[lowering.causes[slot]]
        return total

    def _intensity(self, values: Values, name: str, term: Expression) -> Numbers:
        """For a law of time, or a constant multiple of one."""
        if isinstance(term, ParameterName):
            return self._intensity(values, name, values.specification.definitions[term.name].quantities()[0].expression)
        if isinstance(term, Arithmetic) and set(term.operators) <= {"*", "/"}:
            factors = list(zip(("*", *term.operators), term.operands, strict=True))
            if [operator for operator, operand in factors if self._moves(operand)] == ["*"]:
                return math.prod(
                    self._intensity(values, name, x)
                    if self._moves(x)
                    else to_floats(values.measure(x, ANY)) ** (1 if sign == "*" else -1)
                    for sign, x in factors
                )
        if (
            isinstance(term, Call)
            and not any(map(self._moves, term.arguments))
            and term.function in LAWS
            and (law := LAWS[term.function].intensity)
        ):
            with np.errstate(all="ignore"):
                found = law(**_arguments(values, term))
            if np.isfinite(found).all():
                return found
        raise _Undefined(f"`{name}` does not fail at a known rate")

    def mean_time(self) -> float:
        """The integral of the probability of working, over all time."""
        scan = np.concatenate([[0], 10.0 ** np.arange(-12, 31), 10.0 ** np.arange(40, 301, 10)])
        working = self.sides(scan)[0]
        if working[-1]:
            return math.inf
        end = scan[min(np.flatnonzero(working * scan >= 1e-25 * (working * scan).max()).max() + 1, len(scan) - 1)]
        edges = np.unique(np.concatenate([[0], np.geomspace(1e-12, max(end, 1), 60), self.breaks(end)]))
        return float(integrate(lambda times: self.sides(times)[:1], edges)[0])


def _arguments(values: Values, call: Call) -> dict[str, Numbers]:
    return values.settle(lambda: law_arguments(call, values))[1]
