"""A target as its numbers vary: one over a range, or each in turn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from reliab.analyses.setting import Setting, checked_number, title_of, with_given
from reliab.compiler.values import Draws
from reliab.laws.quantities import Array
from reliab.model.arithmetic import to_floats
from reliab.model.definitions import Definition, Event, Parameter
from reliab.model.inspection import distributions_in
from reliab.model.terms import Cases, Formula, Operation, ParameterName, Question, walk
from reliab.presentation.analysis import Analysis, Chart, Series, spans_decades
from reliab.presentation.listings import Cell, Listing
from reliab.watch import tick

_AT_ONCE = 128  # inputs in one batch, whose size grows with the square


@dataclass(frozen=True, kw_only=True)
class Sweep(Analysis):
    parameter: str
    given: str
    values: tuple[float, ...]
    results: dict[str, tuple[float, ...]]
    """For each target, its probability at each value; for a parameter, its own value."""

    def _listings(self) -> list[Listing]:
        rows = list(zip(self.values, *self.results.values(), strict=True))
        return [Listing(f"Given {self.given}" * bool(self.given), [self.parameter, *self.results], rows)]

    def _charts(self) -> list[Chart]:
        lines = [
            Series("line", self.values, found, name * (len(self.results) > 1)) for name, found in self.results.items()
        ]
        title = with_given(f"{', '.join(self.results)} against {self.parameter}", self.given)
        gaps = np.diff(self.values).tolist()
        log_x = spans_decades(self.values) and max(gaps) > 2 * min(gaps)
        log_y = spans_decades([value for found in self.results.values() for value in found])
        return [Chart(title, "Hours" if self.parameter == "time" else self.parameter, "", lines, log_x, log_y)]


def sweep(setting: Setting, parameter: str, values: Array, targets: Sequence[Formula | ParameterName]) -> Sweep:
    """`setting` already has a case for each of `values`."""
    results = {}
    for target in targets:
        if isinstance(target, ParameterName):
            results[target.name] = _each_case(setting, target.name, len(values))
        else:
            results[title_of(target)] = setting.sides(target, len(values))[1]
    found = {name: tuple(cases.tolist()) for name, cases in results.items()}
    return Sweep(parameter=parameter, given=setting.given(), values=tuple(values.tolist()), results=found)


def _each_case(setting: Setting, name: str, cases: int) -> Array:
    return np.array([to_floats(setting.values.case(case).of(name)[0]) for case in range(cases)])


@dataclass(frozen=True, kw_only=True)
class Swing:
    name: str
    value: float
    low: float
    high: float
    at_low: float
    at_high: float
    label: str


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Analysis):
    target: str
    given: str
    probability: float
    change: float
    inputs: tuple[Swing, ...]
    """By falling effect."""

    def _listings(self) -> list[Listing]:
        rows: list[list[Cell]] = [list(vars(swing).values()) for swing in self.inputs]
        note = (
            f"Each input alone moves by {100 * self.change:.3g}%, or from the 5% to the 95% point of its distribution."
        )
        header = ["Input", "Value", "Low", "High", "Target at low", "Target at high", "Label"]
        return [
            Listing(f"{with_given(self.target, self.given)}: {self.probability:.9g}", header, rows, [note], digits=6)
        ]

    def _charts(self) -> list[Chart]:
        shown = self.inputs[:20]
        names, middle = [swing.name for swing in shown], [self.probability] * len(shown)
        lows = Series("bars", names, [swing.at_low for swing in shown], "input low", middle)
        highs = Series("bars", names, [swing.at_high for swing in shown], "input high", middle)
        title, mark = f"Sensitivity of {with_given(self.target, self.given)}", (self.probability, "")
        return [Chart(title, "Probability", "", [lows, highs], x_marks=[mark])] * bool(shown)


class _Range(NamedTuple):
    definition: Definition
    value: float
    low: float
    high: float


def sensitivity(setting: Setting, target: Formula, change: float) -> Sensitivity:
    """The inputs are the parameters and events whose numbers are written out. Counts stay as they are."""
    change = checked_number(change, "the change", 0, 1)
    needed = setting.specification.needed(target, *(finding.formula for finding in setting.findings))
    votes = [
        t.count
        for t in walk(target, *(t for d in needed for t in d.formulas()))
        if isinstance(t, Operation) and t.count
    ]
    counts = {definition.name for definition in setting.specification.needed(*votes)}
    ranges = [
        _range(setting, d, change)
        for d in needed
        if isinstance(d, Event | Parameter)
        and d.name not in counts
        and not d.quantities()[0].kind.whole
        and (distributions_in(d) or not any(isinstance(term, ParameterName | Question) for term in walk(*d.terms())))
    ]
    swings = []
    for start in range(0, len(ranges), _AT_ONCE):
        tick("varying each input", start / len(ranges))
        group, changed = ranges[start : start + _AT_ONCE], dict[str, Definition]()
        for position, (definition, value, low, high) in enumerate(group):
            cases = np.full(2 * len(group), value)
            cases[2 * position : 2 * position + 2] = low, high
            changed[definition.name] = with_cases(definition, cases)
        found = (
            setting.using(setting.values.changed(changed).drawn(Draws({})))
            .sides(target, 2 * len(group))[1]
            .reshape(-1, 2)
        )
        for (definition, value, low, high), (at_low, at_high) in zip(group, found.tolist(), strict=True):
            swings.append(
                Swing(
                    name=definition.name,
                    value=value,
                    low=low,
                    high=high,
                    at_low=at_low,
                    at_high=at_high,
                    label=definition.label,
                )
            )
    swings.sort(key=lambda swing: (-float(f"{abs(swing.at_high - swing.at_low):.9g}"), swing.name))
    return Sensitivity(
        target=title_of(target),
        given=setting.given(),
        probability=setting.probability(target),
        change=change,
        inputs=tuple(swings),
    )


def with_cases(definition: Definition, cases: Array) -> Definition:
    if isinstance(definition, Parameter):
        return replace(definition, value=Cases(cases))
    assert isinstance(definition, Event)
    return replace(definition, probability=Cases(cases))


def _range(setting: Setting, definition: Definition, change: float) -> _Range:
    value, kind = float(setting.values.number(definition.name)), definition.quantities()[0].kind
    ends = np.array([1 - change, 1 + change]) * value
    if calls := distributions_in(definition):
        draws = Draws({id(call): np.array([0.05, 0.95]) for call in calls})
        ends = np.broadcast_to(to_floats(setting.values.drawn(draws).of(definition.name)[0]), 2)
    return _Range(definition, value, *np.sort(ends).clip(kind.low, kind.high).tolist())
