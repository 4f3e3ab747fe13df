"""What only the loaded model knows about the name under the cursor: its probability, and where a table defines it.

The name is found in the model by its place. Each number is shown beside the full name that was asked about.
"""

import dataclasses
import os
from collections.abc import Iterator, Mapping
from typing import Any

from reliab.analyses.queries.result import NumberResult
from reliab.api.model import Model
from reliab.editor.models import loaded
from reliab.editor.navigation import Subject
from reliab.editor.symbols import ARGUMENT, VARIABLE
from reliab.editor.texts import Snapshot, Stretch
from reliab.errors import ReliabError, ReliabWarning, ResourceLimitError, caught_warnings
from reliab.files import Reading
from reliab.model.citations import cited_for
from reliab.model.components.matching import family
from reliab.model.definitions import TWO_STATES, Definition, Parameter
from reliab.model.specification import Specification
from reliab.model.terms import Located, ParameterName, Reference, Summary
from reliab.output.tables import show_probability
from reliab.output.units import show_time
from reliab.watch import tick, watching

SECONDS = 2.0  # for the solving behind one hover
MEMORY = "1GB"
TOO_HARD = f"Not solved within the editor's limits of {SECONDS:g} s and {MEMORY}. Use `reliab query`."

_MOST_COPIES = 3  # of one line that get their numbers
_MOST_STATES = 12


def prepare(snapshot: Snapshot, root: str) -> None:
    """Load the model of `root`, so that it is at hand."""
    loaded(snapshot, root)


def heading(subject: Subject) -> list[str]:
    """The lines of a hover that the text alone gives."""
    return _heading(f"{subject.kind} {subject.name}", subject.label, subject.source) if subject.kind else []


def _heading(title: str, label: str, source: str) -> list[str]:
    return [line for line in (title, label, source and f"Source: {source}") if line]


def hover(snapshot: Snapshot, subject: Subject) -> list[str]:
    """The lines of a hover. It has numbers only if the whole model is sound."""
    model, _, stamps = loaded(snapshot, subject.root)
    lines = heading(subject)
    if model is None:
        return [*lines, "No number while the model has faults."] if lines else []
    found = _meant(model._specification, subject)
    if len(found) == 1:
        title = lines[0] if lines else f"{found[0].name}, {found[0].noun}"
        lines = _heading(title, found[0].label or subject.label, cited_for(found[0]))
    elif found:  # a table may have given the copies sources of their own
        sources = set(map(cited_for, found))
        lines = heading(subject._replace(source=sources.pop() if len(sources) == 1 else ""))
    found = [each for each in found if each.state_names() or isinstance(each, Parameter)]
    if not found:
        return lines
    with caught_warnings() as caught:
        try:
            with watching(SECONDS):
                lines += [line for each in found[:_MOST_COPIES] for line in _numbers(model, each.name)]
        except ResourceLimitError:
            return [*lines, TOO_HARD]
        except ReliabError as error:
            return [*lines, f"No number: {_first_line(error)}"]
    if Reading(stamps=dict(stamps)).changed():  # while it was being solved
        return heading(subject)
    if len(found) > _MOST_COPIES:
        lines.append(f"... and {len(found) - _MOST_COPIES:,} more, which may differ")
    if trees := _trees_that_set(model._specification, found[:_MOST_COPIES]):
        lines.append(f"That is with the house events as declared, and not as they are set by {', '.join(trees)}")
    if os.path.realpath(subject.root) != subject.stretch.file:
        lines.append(f"In the model of {os.path.basename(subject.root)}")
    cautions = [each.message for each in caught if issubclass(each.category, ReliabWarning)]
    return [*lines, *dict.fromkeys(f"Warning: {_first_line(caution)}" for caution in cautions)]


def _trees_that_set(specification: Specification, found: list[Definition]) -> list[str]:
    """The event trees that set a house event under the variables in `found`, other than their own outcomes."""
    outside = [use for each in found if each.state_names() and not specification.initiator(use := Reference(each.name))]
    by_tree = specification.tree_settings.by_tree
    under = set(specification.cone(outside)) if by_tree else set()
    return [tree for tree, houses in by_tree.items() if not under.isdisjoint(houses)]


def _first_line(message: object) -> str:
    line = str(message).partition("\n")[0]
    return line.rpartition(": error: ")[2].rpartition(": warning: ")[2]


def _numbers(model: Model, name: str) -> Iterator[str]:
    result = model.query(name, max_memory=MEMORY)
    when = "(no mission time)" if result.time is None else f"at {show_time(result.time, result._time_unit)}"
    if isinstance(result, NumberResult):
        terms = model._specification.through_parameters(ParameterName(name))
        if result.time is not None and any(isinstance(term, Summary) for term in terms):
            when = f"for a mission of {show_time(result.time, result._time_unit)}"
        yield f"{name} = {result._unit.show(result.value)} {when}"
        return
    if tree := model._specification.initiator(Reference(name)):
        when += f", given the initiator of {tree.name}"
    chances = result.distribution
    if tuple(chances) == TWO_STATES:
        yield f"P({name}) = {show_probability(chances['true'], chances['false'])} {when}"
        return
    for state in list(chances)[:_MOST_STATES]:
        others = sum(chance for other, chance in chances.items() if other != state)
        yield f"P({name} is {state}) = {show_probability(chances[state], others)} {when}"
    if len(chances) > _MOST_STATES:
        yield f"... and {len(chances) - _MOST_STATES:,} more states"


def definitions_elsewhere(snapshot: Snapshot, subject: Subject) -> list[Stretch]:
    """Where the model defines a name that no statement spells: in a table, in another format, or by a block."""
    model = loaded(snapshot, subject.root).model
    found = set()
    for definition in _meant(model._specification, subject) if model else ():
        if (place := definition.place) and os.path.isfile(place.source.name):
            text = snapshot.text(place.source.name)
            start, end = (text.offset_of(place.line, column) for column in (place.column, place.column + place.width))
            found.add(text.stretch(start, end))
    return sorted(found)


def _meant(specification: Specification, subject: Subject) -> list[Definition]:
    """The definitions that `subject` names: one for each copy of its line, and for each match of a `[*]`."""
    definitions = specification.definitions
    if subject.is_full:
        return [definitions[subject.name]] if subject.name in definitions else []
    names, families = set(), set()
    stack: list[Any] = [definitions, specification.queries, specification.requirements, specification.mission]
    while stack:
        item = stack.pop()
        if isinstance(item, tuple | Mapping):
            tick()
            stack += item.values() if isinstance(item, Mapping) else item
        elif isinstance(item, Located):
            stack += [getattr(item, field.name) for field in dataclasses.fields(item) if field.name != "place"]
            if isinstance(item, Definition | Reference | ParameterName) and _is_at(item, subject):
                names.add(item.name)
                if isinstance(item, Definition):
                    families.add(family(item.name))
    for name, definition in definitions.items() if families else ():
        # A copy that a table has set has the place of its row, and is known by the family of its name.
        if definition.place and definition.place.source.citations is not None and family(name) in families:
            names.add(name)
    return [definition for name, definition in definitions.items() if name in names]


def _is_at(item: Definition | Reference | ParameterName, subject: Subject) -> bool:
    """Whether `item` is what stands at `subject`. What a statement makes up has its place too, but not its spelling."""
    if item.place is None or (item.place.line, item.place.column) != subject.place:
        return False
    bare = family(item.name).replace("[]", "")
    is_spelled = f".{bare}".endswith((f".{subject.name}", f"+{subject.name}"))
    is_there = os.path.realpath(item.place.source.name) == subject.stretch.file
    return is_there and (is_spelled or subject.kind in (ARGUMENT, VARIABLE))
