"""A target as each of its inputs in turn is moved down and up."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from reliab.analyses.setting import Setting, Target, axis_of, checked_number, title_of, with_given
from reliab.analyses.units import unit_of
from reliab.compiler.values import Draws
from reliab.errors import listing
from reliab.laws.quantities import ANY, Array, Kind
from reliab.model.arithmetic import bind, single, to_floats
from reliab.model.blocks.block import Block
from reliab.model.definitions import Definition, Event, House, Parameter
from reliab.model.inspection import distributions_under, has_process
from reliab.model.terms import (
    Arithmetic,
    Call,
    Cases,
    Expression,
    Formula,
    Measure,
    Negative,
    Number,
    Operation,
    ParameterName,
    Question,
    Summary,
    walk,
)
from reliab.presentation.analysis import Analysis, Chart, Series
from reliab.presentation.listings import Cell, Listing
from reliab.presentation.units import NO_UNIT, Measured, Unit
from reliab.watch import tick

_AT_ONCE = 128  # inputs in one batch, whose size grows with the square
_ENDS = np.array([0.05, 0.95])  # of a distribution


@dataclass(frozen=True, kw_only=True)
class Swing:
    name: str
    value: float
    low: float
    high: float
    at_low: float
    at_high: float
    label: str
    unit: str = ""
    """Of the input: `hours`, `per hour`, or empty."""
    _unit: Unit = field(default=NO_UNIT, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Analysis):
    target: str
    given: str
    probability: float
    """The target's probability, or the value of a parameter or a measure."""
    change: float
    inputs: tuple[Swing, ...]
    """By falling effect."""
    unit: str = ""
    _unit: Unit = field(default=NO_UNIT, repr=False, compare=False)
    _axis: str = field(default="Probability", repr=False, compare=False)
    _unmoved: tuple[str, ...] = field(default=(), repr=False, compare=False)

    def _listings(self) -> list[Listing]:
        rows: list[list[Cell]] = [
            [
                each.name,
                *(Measured(x, each._unit) for x in (each.value, each.low, each.high)),
                *(Measured(x, self._unit) for x in (each.at_low, each.at_high)),
                each.label,
            ]
            for each in self.inputs
        ]
        note = (
            f"Each input alone moves by {100 * self.change:.3g}%, or from the 5% to the 95% point of its distribution."
        )
        notes = [note]
        if self._unmoved:
            notes.append(
                f"The numbers written inside {listing(self._unmoved)} stay; make them parameters to move them."
            )
        if turning := [each.name for each in self.inputs if _turns(each, self.probability)]:
            notes.append(
                f"Both ends of {listing(turning)} lie on one side of the target, as happens when tests fall out of "
                "step with each other or with the mission. A `sweep` shows the whole curve."
            )
        header = ["Input", "Value", "Low", "High", "Target at low", "Target at high", "Label"]
        title = f"{with_given(self.target, self.given)}: {self._unit.show(self.probability)}"
        return [Listing(title, header, rows, notes, digits=6)]

    def _charts(self) -> list[Chart]:
        shown = [swing for swing in self.inputs if np.isfinite([swing.at_low, swing.at_high, self.probability]).all()][
            :20
        ]
        names, middle = [swing.name for swing in shown], self.probability / self._unit.size
        lows, highs = (self._unit.scaled(getattr(swing, end) for swing in shown) for end in ("at_low", "at_high"))
        bars = [
            Series("bars", names, lows, "input low", [middle] * len(shown)),
            Series("bars", names, highs, "input high", [middle] * len(shown)),
        ]
        title = f"Sensitivity of {with_given(self.target, self.given)}"
        return [Chart(title, self._unit.axis(self._axis), "", bars, x_marks=[(middle, "")])] if shown else []


class _Input(NamedTuple):
    """`term` is the whole value of the definition, or an argument of the law in it."""

    name: str
    definition: Definition
    term: Expression
    kind: Kind


class _Range(NamedTuple):
    value: float
    low: float
    high: float
    uniforms: Array | None = None  # of its distributions, at the low end and at the high one


def sensitivity(setting: Setting, target: Target, change: float) -> Sensitivity:
    change, inputs = checked_number(change, "the change", 0, 1), _inputs(setting, target)
    swings = []
    for start in range(0, len(inputs), _AT_ONCE):
        tick("varying each input", start / len(inputs))
        group = inputs[start : start + _AT_ONCE]
        ranges = [_range(setting, each, change) for each in group]
        found = _varied(setting, group, ranges).numbers(target, 2 * len(group)).reshape(-1, 2)
        for each, (value, low, high, _), (at_low, at_high) in zip(group, ranges, found.tolist(), strict=True):
            is_whole = each.name == each.definition.name and isinstance(each.definition, Parameter)
            unit = unit_of(setting.specification, ParameterName(each.name) if is_whole else each.term)
            swings.append(
                Swing(
                    name=each.name,
                    value=value,
                    low=low,
                    high=high,
                    at_low=at_low,
                    at_high=at_high,
                    label=each.definition.label,
                    unit=unit.basic(),
                    _unit=unit,
                )
            )
    swings.sort(key=lambda swing: (-_effect(swing), swing.name))
    unit = setting.unit(target)
    return Sensitivity(
        target=title_of(target),
        given=setting.given(),
        probability=setting.number(target),
        change=change,
        inputs=tuple(swings),
        unit=unit.basic(),
        _unit=unit,
        _axis=axis_of(target),
        _unmoved=_unmoved(setting, target, inputs),
    )


def _effect(swing: Swing) -> float:
    return 0.0 if swing.at_high == swing.at_low else float(f"{abs(swing.at_high - swing.at_low):.9g}")


def _turns(swing: Swing, middle: float) -> bool:
    ends = sorted([swing.at_low, swing.at_high])
    return (
        swing.low < swing.value < swing.high
        and not ends[0] * (1 - 1e-6) <= middle <= ends[1] * (1 + 1e-6)
        and middle > 0
    )


def _unmoved(setting: Setting, target: Target, inputs: list[_Input]) -> tuple[str, ...]:
    """Chains, tables and events that have numbers of their own, none of which is an input."""
    moved = {each.definition.name for each in inputs}
    return tuple(
        each.name
        for each in setting.needed(target)
        if each.name not in moved and not each.owner and not isinstance(each, Parameter | House)
        if any(isinstance(term, Number) for term in walk(*(number for number, _ in each.quantities())))
    )


def _inputs(setting: Setting, target: Target) -> list[_Input]:
    """The parameters and events whose numbers are written out. Counts stay as they are.

    Where the target looks at more than one instant, an event cannot be moved as one probability. Then the inputs are
    the numbers in its law, named like `pump [rate]`.
    """
    specification, needed = setting.specification, setting.needed(target)
    terms = walk(target, *(term for definition in needed for term in definition.terms()))
    votes = [term.count for term in terms if isinstance(term, Operation) and term.count]
    phases = [x for term in terms if has_process(term) for _, x, kind in bind(term) if kind.whole]
    counts = {definition.name for definition in specification.needed(*votes, *phases)}
    over_time = specification.has_measures(target) or any(isinstance(t, Question) and t.time for t in terms)
    found = []
    for definition in [each for each in needed if isinstance(each, Event | Parameter) and each.name not in counts]:
        term, kind = definition.quantities()[0]
        owner = specification.definitions.get(definition.owner)
        keeps_law = over_time or (isinstance(owner, Block) and owner.says("by_rate"))
        if keeps_law and setting.values.timing.traits(term):
            found += _arguments(setting, definition, term)
        elif not kind.whole and _is_written_out(term):
            found.append(_Input(definition.name, definition, term, kind))
    return found


def _is_written_out(term: Expression) -> bool:
    return bool(distributions_under(term)) or not any(isinstance(t, ParameterName | Formula) for t in walk(term))


def _arguments(setting: Setting, definition: Definition, term: Expression) -> list[_Input]:
    found: list[_Input] = []
    in_questions = {id(part) for each in walk(term) if isinstance(each, Question) for part in walk(each)}
    for law in [each for each in walk(term) if has_process(each) and id(each) not in in_questions]:
        for key, argument, kind in bind(law):
            if not kind.whole and _is_written_out(argument) and not setting.values.timing.traits(argument):
                twins = sum(each.name.startswith(f"{definition.name} [{key}") for each in found)
                name = f"{definition.name} [{key} #{twins + 1}]" if twins else f"{definition.name} [{key}]"
                found.append(_Input(name, definition, argument, kind))
    return found


def _range(setting: Setting, each: _Input, change: float) -> _Range:
    value = float(single(setting.values.measure(each.term, each.kind)))
    ends, calls = np.array([1 - change, 1 + change]) * value, distributions_under(each.term)
    if calls:
        drawn = setting.values.drawn(Draws({id(call): _ENDS for call in calls}))
        ends = np.broadcast_to(to_floats(drawn.measure(each.term, ANY)), 2)
    low, high = np.sort(ends).clip(each.kind.low, each.kind.high).tolist()
    return _Range(value, low, high, _ENDS[np.argsort(ends)] if calls else None)


def _varied(setting: Setting, inputs: list[_Input], ranges: list[_Range]) -> Setting:
    """With two cases for each input. One with a distribution stays as it is written, and keeps its ties."""
    changed: dict[str, Definition] = {}
    uniforms: dict[int, Array] = {}
    for position, (each, (value, low, high, ends)) in enumerate(zip(inputs, ranges, strict=True)):
        cases = np.full(2 * len(inputs), value if ends is None else np.nan)
        cases[2 * position : 2 * position + 2] = (low, high) if ends is None else ends
        if ends is not None:
            uniforms |= {id(call): cases for call in distributions_under(each.term)}
            continue
        definition = changed.get(each.definition.name, each.definition)
        new = _replaced(definition.quantities()[0].expression, each.term, Cases(cases))
        assert isinstance(definition, Event | Parameter)
        changed[definition.name] = (
            replace(definition, value=new)
            if isinstance(definition, Parameter)
            else replace(definition, probability=new)
        )
    return setting.using(setting.values.changed(changed).drawn(Draws(uniforms)))


def _replaced(term: Expression, old: Expression, new: Expression) -> Expression:
    """What does not hold `old` stays the same object, since draws go by a distribution's identity."""
    if term is old:
        return new
    if not any(part is old for part in walk(term)):
        return term
    if isinstance(term, Call):
        return replace(term, arguments=tuple(_replaced(argument, old, new) for argument in term.arguments))
    if isinstance(term, Arithmetic):
        return replace(term, operands=tuple(_replaced(operand, old, new) for operand in term.operands))
    if isinstance(term, Negative):
        return replace(term, operand=_replaced(term.operand, old, new))
    if isinstance(term, Measure):
        return replace(term, amount=_replaced(term.amount, old, new))
    assert isinstance(term, Summary)
    return replace(
        term, expression=_replaced(term.expression, old, new), over=term.over and _replaced(term.over, old, new)
    )
