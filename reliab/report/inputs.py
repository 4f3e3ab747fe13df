"""Every number that goes into a model, one by one, with the name, label and source that an assessor knows it by."""

from collections.abc import Container, Iterator, Mapping
from itertools import product
from typing import NamedTuple

from reliab.errors import Place
from reliab.laws.quantities import ANY, Kind
from reliab.model.blocks.block import Block, word_of
from reliab.model.citations import citation_of
from reliab.model.definitions import TWO_STATES, Definition, FullTable, House, Layer, NoisyOr, Parameter, Table
from reliab.model.dynamic import Crew, Trigger
from reliab.model.specification import Specification
from reliab.model.spelling import spell
from reliab.model.structures import EventTree, Markov, Network, Upgrade
from reliab.model.terms import Expression, Number, walk
from reliab.report.quoting import as_written
from reliab.watch import ticking


class Input(NamedTuple):
    """A number, a setting, or a row of a node's table. Only a single number has an `expression`."""

    name: str
    written: str
    place: Place | None
    expression: Expression | None = None
    kind: Kind = ANY
    label: str = ""
    citation: str = ""
    key: str = ""  # the name by which `params` would give it a new value


def inputs_of(specification: Specification, also: Container[str] = ()) -> Iterator[Input]:
    """The inputs in the order of the model, and the definitions in `also`.

    What a block works out from its settings is no input, and nor is a measure.
    """
    definitions = specification.definitions
    seen: set[str] = set()
    for definition in ticking(definitions.values()):
        is_derived = isinstance(definitions.get(definition.owner), Block) or _is_a_result(specification, definition)
        if is_derived and (definition.name not in also or definition.name in seen):
            continue
        for position, each in enumerate(_inputs_in(definition, definitions)):
            has_value = isinstance(definition, House) or bool(definition.quantities())  # the first is its value
            key = each.key or (definition.name if has_value and not position else "")
            seen.add(key)
            written = each.citation or definition.citation
            citation = citation_of(written, each.expression) if each.expression else written
            yield each._replace(label=each.label or definition.label, citation=citation, key=key)


def _is_a_result(specification: Specification, definition: Definition) -> bool:
    """Whether `definition` is a parameter that asks the model something, and brings no number of its own."""
    if not isinstance(definition, Parameter) or any(isinstance(term, Number) for term in walk(definition.value)):
        return False
    return bool(specification.questions_in(definition.value))


def _number(name: str, expression: Expression, kind: Kind, otherwise: Place | None) -> Input:
    return Input(name, as_written(expression), expression.place or otherwise, expression, kind)


def _inputs_in(definition: Definition, definitions: Mapping[str, Definition]) -> Iterator[Input]:
    name, place = definition.name, definition.place
    match definition:
        case House():
            yield Input(name, str(definition.value).lower(), place)
        case Block():
            yield from _settings(definition, definitions)
        case Table():
            for row in definition.rows:
                heading = _row_name(definition, definition.declared, row.pattern)
                if len(row.values) == 1:
                    yield _number(heading, row.values[0], ANY, place)
                else:
                    yield Input(heading, ", ".join(map(as_written, row.values)), row.place or place)
        case FullTable():
            yield from _full_rows(definition, definitions)
        case Network():
            for link in definition.links:
                if link.time:
                    time = _number(f"{name}.{link}: time", link.time, ANY, link.place)
                    yield time._replace(label=link.label, citation=link.citation)
        case _:
            for role, (expression, kind) in zip(_roles(definition), definition.quantities(), strict=True):
                yield _number(f"{name}: {role}" if role else name, expression, kind, place)
    if isinstance(definition, Markov) and isinstance(definition.start, str):
        yield Input(f"{name}: start", definition.start, place)
    if isinstance(definition, EventTree):
        for setting in definition.settings:
            yield Input(f"{name}: set {setting.house.name}", str(setting.value).lower(), setting.place)


def _roles(definition: Definition) -> list[str]:
    """What each of the `quantities()` of `definition` is for. The one number of an event needs no word."""
    match definition:
        case NoisyOr():
            return [*map(spell, definition.causes), *(["leak"] if definition.leak else [])]
        case Layer():
            return definition.numbers()
        case Upgrade():
            return ["to", "cost"]
        case Markov():
            roles = [f"{move.start} -> {move.end}" for move in definition.transitions]
            if not isinstance(definition.start, str):
                roles += [f"start in {state}" for state in definition.states]
            return [*roles, "step"] if definition.step else roles
    word = {EventTree: "frequency", Trigger: "probability", Crew: "size"}.get(type(definition), "")
    return [word for _ in definition.quantities()]


def _row_name(node: Table | FullTable, states: tuple[str, ...] | None, pattern: tuple[str | None, ...] | None) -> str:
    """What a row of a node's table gives, such as `pump [ok, failed] given storm = true`."""
    name = f"{node.name} [{', '.join(states)}]" if states else node.name
    if pattern is None:
        return f"{name} otherwise"
    conditions = [f"{parent.name} = {state or '*'}" for parent, state in zip(node.parents, pattern, strict=True)]
    return f"{name} given {', '.join(conditions)}" if conditions else name


def _full_rows(node: FullTable, definitions: Mapping[str, Definition]) -> Iterator[Input]:
    patterns = product(*(definitions[parent.name].state_names() for parent in node.parents))
    rows = node.entries.reshape(-1, len(node.states))
    states = None if node.states == TWO_STATES else node.states
    for pattern, row in zip(ticking(patterns), rows, strict=True):
        numbers = row.tolist() if states else row.tolist()[1:]
        yield Input(_row_name(node, states, pattern), ", ".join(map(repr, numbers)), node.place)


def _settings(block: Block, definitions: Mapping[str, Definition]) -> Iterator[Input]:
    """The settings of a block. Its numbers are those of its parameters, which a caller may have changed."""
    if block.members:
        yield Input(f"{block.name}: members", ", ".join(member.name for member in block.members), block.place)
    parameters = [each for each in definitions.values() if each.owner == block.name and isinstance(each, Parameter)]
    for entry in block.entries:
        for key, setting in entry.settings.items():
            name = block.full_name(entry.name, key)
            is_list = isinstance(setting, tuple)  # its parameters are numbered, as in `alpha1`
            own = [each for each in parameters if name == (each.name.rstrip("0123456789") if is_list else each.name)]
            found = [_number(each.name, each.value, each.kind, entry.place)._replace(key=each.name) for each in own]
            if not found:
                words = ", ".join(map(word_of, setting if isinstance(setting, tuple) else [setting]))
                found = [Input(name, words, entry.place)]
            yield from (each._replace(label=entry.label) for each in found)
