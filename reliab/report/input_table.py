"""The table of a model's inputs: each as it is written, with the value that it comes to, its source and its place."""

import re
import time
from collections.abc import Container, Iterator
from contextlib import suppress

from reliab.errors import ReliabError
from reliab.laws.quantities import PROBABILITY, TIME
from reliab.model.arithmetic.value import single
from reliab.model.inspection import distributions_under, follows_time
from reliab.model.specification import Specification
from reliab.model.terms import Expression, used_names, walk
from reliab.output.tables import REPORT_DIGITS, Cell, ResultTable
from reliab.output.units import HOURS, NO_UNIT, PER_HOUR, Measured, Probability, Unit, show_time
from reliab.report.inputs import Input, inputs_of
from reliab.report.quoting import as_written, where
from reliab.request.cases import Changes
from reliab.request.scenario import Scenario
from reliab.watch import seconds_left, watching

_HEADER = ("Input", "Label", "As written", "Value", "Source", "Where")
_INDEX = re.compile(r"\[[0-9]+\]")
_UNITS: dict[int | None, Unit] = {1: HOURS, -1: PER_HOUR}  # of a bare number, by the power of time in its kind
_JOINT = re.compile("->|--")  # of a transition or a link, for which two stars would read as every pair
_SECONDS_FOR_QUESTIONS = 5.0  # for all inputs that ask the model something
_SHARE_FOR_QUESTIONS = 0.1  # or so much of a time limit
_FEWEST_ALIKE = 4  # indexed inputs that share one row


def input_table(scenario: Scenario, loaded: Specification, new_time: bool) -> ResultTable:
    """The inputs of `scenario`. Each that the caller has changed since it was `loaded` says what it replaces."""
    specification = scenario.specification
    before, new_values, *_ = scenario.changes or Changes(specification, {})
    reshaped = [name for name in loaded.shaping if before.definitions.get(name) not in (None, loaded.definitions[name])]
    changed = {*new_values, *reshaped}
    old_inputs = list(inputs_of(before, changed))
    replaced = {each.key: each.written for each in old_inputs if each.key in changed}
    replaced |= {name: as_written(loaded.definitions[name].quantities()[0].expression) for name in reshaped}
    inputs = list(inputs_of(specification, changed)) if changed else old_inputs

    cited = {each.key for each in inputs if each.citation}

    def origin(each: Input) -> list[Cell]:
        if each.key in changed:
            return [_set_in_place_of(replaced.get(each.key)), ""]
        return [each.citation or _through_parameters(each, cited), where(each.place, specification)]

    dynamic = specification.all_in_dynamics()
    deadline = time.monotonic() + min(_SECONDS_FOR_QUESTIONS, _SHARE_FOR_QUESTIONS * seconds_left())
    rows: list[list[Cell]] = []
    for each in _mission(scenario.values.mission):
        if new_time:
            source: list[Cell] = [_set_in_place_of(as_written(loaded.mission) if loaded.mission else None), ""]
        else:
            source = origin(each)
        rows.append([each.name, each.label, each.written, _value(scenario, each, deadline), *source])
    for each in inputs:
        value = None if each.name in dynamic and each.kind is PROBABILITY else _value(scenario, each, deadline)
        rows.append([each.name, each.label, each.written, value, *origin(each)])
    unsourced = sum(not origin(each)[0] for each in inputs if each.expression) if cited else 0
    shown = list(_alike_once(rows))
    notes = _notes(scenario, inputs, has_dynamics=bool(dynamic), has_patterns=len(shown) < len(rows))
    if unsourced:
        notes.insert(0, f"Numbers without a source: {unsourced:,}.")
    return ResultTable("", _HEADER, shown, notes, REPORT_DIGITS, in_unit_of_row=("Value",))


def _set_in_place_of(written: str | None) -> str:
    return f"Set for this report, in place of {written}" if written else "Set for this report"


def _through_parameters(given: Input, cited: Container[str]) -> str:
    """Where to look for the source of an input that has none of its own, and names parameters that have one."""
    names = dict.fromkeys(use.name for use in used_names(given.expression)) if given.expression else {}
    known = [name for name in names if name in cited]
    return f"See {', '.join(known)}" if known else ""


def _mission(mission: Expression | None) -> list[Input]:
    return [Input("mission", as_written(mission), mission.place, mission, TIME, "Mission time")] if mission else []


def _value(scenario: Scenario, given: Input, deadline: float) -> Cell:
    """What an input comes to. None if it is no number, lacks a time or a probability, or is unsolved at `deadline`."""
    expression = given.expression
    if expression is None:
        return None
    seconds = deadline - time.monotonic() if scenario.specification.questions_in(expression) else None
    if seconds is not None and seconds <= 0:
        return None
    with suppress(ReliabError), watching(seconds):
        value = single(scenario.values.value_of(expression, given.kind))
        if given.kind is PROBABILITY:
            return Probability(float(value), float(1 - value))
        written = scenario.unit(expression)
        return Measured(float(value), written if written.power else _UNITS.get(given.kind.time_power, NO_UNIT))
    return None


def _alike_once(rows: list[list[Cell]]) -> Iterator[list[Cell]]:
    """`rows`, with one for all the names of a pattern such as `rack[*].fan`, if they differ in nothing else."""
    by_pattern: dict[object, list[list[Cell]]] = {}
    for position, row in enumerate(rows):
        pattern = _INDEX.sub("[*]", str(row[0]))
        by_pattern.setdefault(position if pattern == row[0] or _JOINT.search(pattern) else pattern, []).append(row)
    for group in by_pattern.values():
        first, *others = map(_starred, group)
        if len(group) >= _FEWEST_ALIKE and all(row == first for row in others):
            yield [f"{first[0]} (× {len(group):,})", *first[1:]]
        else:
            yield from group


def _starred(row: list[Cell]) -> list[Cell]:
    """`row` without the indices in its name, and in the names of its own part that its number is written with."""
    name, label, written, value, source, place = row
    assert isinstance(name, str) and isinstance(written, str) and isinstance(source, str)
    for index in reversed(list(_INDEX.finditer(name))):
        own = name[: index.end()]
        written, source = (text.replace(own, _INDEX.sub("[*]", own)) for text in (written, source))
    return [_INDEX.sub("[*]", name), label, written, value, source, place]


def _notes(scenario: Scenario, inputs: list[Input], has_dynamics: bool, has_patterns: bool) -> list[str]:
    expressions = [each.expression for each in inputs if each.expression]
    notes = []
    if scenario.values.time is not None and any(map(follows_time, walk(*expressions))):
        end = show_time(float(single(scenario.values.time)), scenario.time_unit())
        notes.append(
            f"The value of a law is its probability at the end of the mission, {end}, unless it has its own time."
        )
    if distributions_under(*expressions):
        notes.append("A distribution counts with its mean, except in an analysis of uncertainty.")
    if has_dynamics:
        notes.append("An event under a dynamic gate or a rule has no value here, since it depends on other events.")
    if scenario.values.forced:
        notes.append("The values are those of the model as it is written, without the interventions.")
    if has_patterns:
        notes.append("A name with [*] stands for every index.")
    return notes
