"""A model as `.rel` text that can be edited further.

The text has the remarks, the mission, a statement for each definition in the model's order, the queries, and the
asserts. A definition that has an owner, such as a layer or a sequence, is written as part of its owner's statement, or
follows from it. `model.spelling` spells the terms.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise, product
from typing import TypeAlias

from reliab.errors import Diagnostic, model_error
from reliab.laws.quantities import Chance
from reliab.model import structures
from reliab.model.arithmetic.value import from_chance
from reliab.model.blocks.block import Block, Setting
from reliab.model.citations import citation_of, cited_for
from reliab.model.definitions import (
    TWO_STATES,
    Defense,
    Definition,
    Event,
    FullTable,
    Gate,
    House,
    Layer,
    NoisyOr,
    Parameter,
    Path,
    Table,
)
from reliab.model.dynamic import Rule
from reliab.model.specification import Specification
from reliab.model.spelling import (
    spell,
    spell_name,
    spell_number,
    spell_query,
    spell_requirement,
    spell_rule,
    spell_state,
)
from reliab.model.terms import Call, Formula, NoValue, Operation, Reference, Truth

_SHAPED = "  # the loops are written out for this value; a new one no longer adds or removes anything"
_WIDTH = 120  # a longer formula is wrapped
_PIECES = re.compile(r"(?:`[^`]*`|\S)+")  # what cannot be split between lines
_WIDEST_PADDED_KEY = 40  # the values of a table are aligned, but one long key does not push them all far to the right
# The commonest row of a table is written as `else` if it comes this often, and is at least one row in so many.
_LEAST_ELSE_ROWS = 3
_ELSE_ONE_ROW_IN = 8

# The parents' states, with None for `*`, or None itself for `else`; and the text of the row's values.
_Row: TypeAlias = tuple[Sequence[str | None] | None, str]


def write_rel(specification: Specification) -> str:
    definitions = specification.definitions
    shaping = set(specification.shaping)
    faults = [
        Diagnostic(f".rel cannot express the name `{name}`", definition.place, "it holds a backtick or a line end")
        for definition in definitions.values()
        for name in (definition.name, *definition.state_names())
        if "`" in name or "\n" in name
    ]
    if faults:
        raise model_error(*faults)
    statements = [f"{remark.word} {_quoted(remark.text)}" for remark in specification.remarks]
    statements += [f"mission {spell(specification.mission)}"] if specification.mission else []
    statements += [
        _statement(definition, definitions) + (_SHAPED if definition.name in shaping else "")
        for definition in definitions.values()
        if not definition.owner
    ]
    statements += [f"query {spell_query(query)}{_label(query.label)}" for query in specification.queries]
    statements += [f"assert {spell_requirement(check)}{_label(check.label)}" for check in specification.requirements]
    lines = statements[:1]
    for previous, statement in pairwise(statements):
        if _stand_apart(previous, statement):
            lines.append("")
        lines.append(statement)
    return "\n".join([*lines, ""])


def _stand_apart(first: str, second: str) -> bool:
    """Whether a blank line goes between two statements: if either is a block, or their keywords differ."""
    return first.endswith("}") or second.endswith("}") or first.partition(" ")[0] != second.partition(" ")[0]


def _label(text: str) -> str:
    """A label in quotes, with a space before it. Empty if `text` is."""
    return f" {_quoted(text)}" if text else ""


def _texts(label: str, citation: str) -> str:
    """A label and a `source`, as far as there are any."""
    return _label(label) + (f" source {_quoted(citation)}" if citation else "")


def _quoted(text: str) -> str:
    """`text` in quotes, on one line."""
    escaped = re.sub(r'(["\\])', r"\\\1", " ".join(text.splitlines()))
    return f'"{escaped}"'


def _list(items: Iterable[str]) -> str:
    return f"[{', '.join(items)}]"


def _state_in_block(name: str) -> str:
    """The spelling of a state or a junction in a block, where the keywords that start a line need backticks."""
    return f"`{name}`" if name.lower().partition("[")[0] in ("junction", "sequence") else spell_state(name)


def _block(heading: str, definition: Definition, lines: Iterable[str]) -> str:
    citation = "" if isinstance(definition, structures.Network) else cited_for(definition)  # its links have their own
    return "\n".join([f"{heading}{_texts(definition.label, citation)} {{", *(f"  {line}" for line in lines), "}"])


def _formula(opening: str, formula: Formula) -> str:
    """`opening` followed by `formula`. A long formula goes in brackets, over several lines."""
    text = spell(formula)
    if len(opening) + len(text) <= _WIDTH or not isinstance(formula, Operation):
        return opening + text
    lines = [" "]
    for piece in _PIECES.findall(text):
        if lines[-1] != " " and len(lines[-1]) + len(piece) >= _WIDTH:
            lines.append(" ")
        lines[-1] += f" {piece}"
    return "\n".join([f"{opening}(", *lines, ")"])


def _statement(definition: Definition, definitions: Mapping[str, Definition]) -> str:
    name, label = spell_name(definition.name), _texts(definition.label, cited_for(definition))
    match definition:
        case Parameter():
            return f"param {name} = {spell(definition.value)}{label}"
        case Event(probability=NoValue()):
            return f"event {name}{label}"
        case Event():
            return f"event {name} = {spell(definition.probability)}{label}"
        case House():
            return f"house {name} = {str(definition.value).lower()}{label}"
        case Gate():
            return _formula(f"gate {name} = ", definition.formula) + label
        case Path():
            return _formula(f"path {name} = ", definition.structure) + label
        case NoisyOr():
            causes = zip(definition.causes, definition.strengths, strict=True)
            arguments = [f"{spell(cause)}: {spell(strength)}" for cause, strength in causes]
            if definition.leak:
                arguments.append(f"leak = {spell(definition.leak)}")
            return f"node {name} = noisy_or({', '.join(arguments)}){label}"
        case Table():
            rows = [(row.pattern, ", ".join(map(spell, row.values))) for row in definition.rows]
            return _table(definition, definition.declared, rows)
        case FullTable():
            states = None if definition.states == TWO_STATES else definition.states
            return _table(definition, states, _rows(definition, definitions))
        case Defense():
            layers = [_layer(definitions[layer.name]) for layer in definition.layers]
            return _block(f"defense {name}", definition, layers)
        case Rule():
            return spell_rule(definition) + label
        case structures.Upgrade():
            settings = _settings({"to": definition.to, "cost": definition.cost})
            return f"upgrade {spell(definition.event)}: {settings}{label}"
        case structures.Network():
            return _block(f"network {name}", definition, _network_lines(definition, definitions))
        case structures.Markov():
            return _block(
                f"markov {name} {_list(map(_state_in_block, definition.states))}", definition, _markov_lines(definition)
            )
        case structures.EventTree():
            return _block(f"event_tree {name}", definition, _event_tree_lines(definition, definitions))
    assert isinstance(definition, Block)
    return _block_of_settings(definition)


def _block_of_settings(block: Block) -> str:
    heading = f"{block.word} {spell_name(block.name)}"
    if block.members:
        heading += f" {_list(map(spell, block.members))}"
    own, *entries = block.entries
    lines = [_settings(own.settings)]
    for entry in entries:
        settings = f": {_settings(entry.settings)}" if entry.settings else ""
        lines.append(f"{entry.word} {spell_state(entry.name)}{settings}{_label(entry.label)}")
    return _block(heading, block, lines)


def _settings(settings: Mapping[str, Setting | Formula | None]) -> str:
    """`key = value` for each of `settings` that has a value, with commas between."""

    def spelled(value: Setting | Formula) -> str:
        return _list(map(spell, value)) if isinstance(value, tuple) else spell(value)

    return ", ".join(f"{key} = {spelled(value)}" for key, value in settings.items() if value is not None)


def _table(table: Table | FullTable, states: Sequence[str] | None, rows: Sequence[_Row]) -> str:
    """A `node` statement. Without `states` the node is true or false, and each row gives the probability of true."""
    # Without backticks, the index of a node that is certain to be true would be read as its only state.
    is_unclear = not states and table.name.endswith("]") and table.name.count("[") == 1
    heading = f"node `{table.name}`" if is_unclear else f"node {spell_name(table.name)}"
    if states:
        heading += f" {_list(map(spell_state, states))}"
    if not table.parents:
        _, values = rows[0]
        prior = f"[{values}]" if states else values
        return f"{heading} = {prior}{_texts(table.label, cited_for(table))}"
    keys = [_row_key(pattern) for pattern, _ in rows]
    width = min(max(map(len, keys)), _WIDEST_PADDED_KEY) + len(":")
    lines = [f"{key + ':':{width}} {values}" for key, (_, values) in zip(keys, rows, strict=True)]
    return _block(f"{heading} given {', '.join(map(spell, table.parents))}", table, lines)


def _row_key(pattern: Sequence[str | None] | None) -> str:
    if pattern is None:
        return "else"
    return ", ".join("*" if state is None else spell_state(state) for state in pattern)


def _rows(table: FullTable, definitions: Mapping[str, Definition]) -> list[_Row]:
    """The rows of a full table. One that makes up much of the table is written once, as `else`."""

    def spelled(row: list[float]) -> str:
        if table.states != TWO_STATES:
            return ", ".join([repr(value).removesuffix(".0") for value in row])
        # Only P(true) is written. Where its shortest form would lose digits of a small P(false), it gets more.
        false, true = row
        if float(1 - Decimal(repr(true))) == false:
            return repr(true).removesuffix(".0")
        value = from_chance(Chance(true=true, false=false))
        assert isinstance(value, Decimal)
        return spell_number(value)

    texts = [spelled(row) for row in table.entries.reshape(-1, len(table.states)).tolist()]
    patterns = product(*(definitions[parent.name].state_names() for parent in table.parents))
    rows: list[_Row] = list(zip(patterns, texts, strict=True))
    ((commonest, times),) = Counter(texts).most_common(1)
    if times < max(_LEAST_ELSE_ROWS, len(texts) // _ELSE_ONE_ROW_IN):
        return rows
    return [*((pattern, text) for pattern, text in rows if text != commonest), (None, commonest)]


def _layer(layer: Definition) -> str:
    assert isinstance(layer, Layer)
    settings = {key: getattr(layer, key) for key in (*layer.numbers(), "disabled_by")}
    name = spell_name(layer.name.removeprefix(f"{layer.owner}."))
    return f"layer {name}: {_settings(settings)}{_texts(layer.label, cited_for(layer))}"


def _network_lines(network: structures.Network, definitions: Mapping[str, Definition]) -> Iterator[str]:
    written: set[str] = set()

    def failure(down: Formula | None, usual_name: str) -> str:
        """The settings that say when a part is down. The network's own events are defined on first use."""
        event = definitions[down.name] if isinstance(down, Reference) else None
        if not isinstance(event, Event) or event.owner != network.name or event.name in written:
            return _settings({"down": down})
        written.add(event.name)
        law = event.probability
        if isinstance(law, Call) and law.function == "availability":
            text = f"availability = {spell(law.arguments[0])}"
        else:
            text = f"availability = 1 - ({spell(law)})"
        own_name = event.name.removeprefix(network.name + ".")
        return text if own_name == usual_name else f"{text}, name = {spell_name(own_name)}"

    def citation(down: Formula | None, link: structures.Link | None = None) -> str:
        """The source of a part's own event, and of the time of a `link`."""
        event = definitions[down.name] if isinstance(down, Reference) else None
        own = event if isinstance(event, Event) and event.owner == network.name else None
        numbers = [number for number in (own and own.probability, link and link.time) if number]
        part = link or own
        return citation_of(part.citation if part else "", *numbers)

    for link in network.links:
        line = f"{_state_in_block(link.start)} {'->' if link.one_way else '--'} {_state_in_block(link.end)}"
        settings = [text for text in (_settings({"time": link.time}), failure(link.down, str(link))) if text]
        if settings:
            line += f": {', '.join(settings)}"
        yield line + _texts(link.label, citation(link.down, link))
    for junction in network.junctions:
        down = failure(junction.down, junction.name)
        yield f"junction {_state_in_block(junction.name)}: {down}{_texts(junction.label, citation(junction.down))}"


def _markov_lines(chain: structures.Markov) -> Iterator[str]:
    if not isinstance(chain.start, str):
        yield f"start = {_list(map(spell, chain.start))}"
    elif chain.start.isdigit():
        yield f"start = `{chain.start}`"
    else:
        yield f"start = {spell_name(chain.start)}"
    if chain.step:
        yield f"step = {spell(chain.step)}"
    for transition in chain.transitions:
        yield f"{_state_in_block(transition.start)} -> {_state_in_block(transition.end)}: {spell(transition.weight)}"


def _event_tree_lines(tree: structures.EventTree, definitions: Mapping[str, Definition]) -> Iterator[str]:
    if tree.frequency:
        yield f"frequency = {spell(tree.frequency)}"
    for setting in tree.settings:
        yield f"set {spell(setting.house)} = {spell(Truth(setting.value))}"
    for name in tree.sequences:
        sequence = definitions[name]
        assert isinstance(sequence, structures.Sequence)
        end_state = f" -> {spell_name(sequence.end_state)}" if sequence.end_state else ""
        for way in sequence.ways:
            branches = ", ".join(map(spell, way or [Truth(True)]))
            yield f"sequence {spell_name(sequence.name)}: {branches}{end_state}{_label(sequence.label)}"
