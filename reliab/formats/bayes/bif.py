"""BIF, the Interchange Format for Bayesian Networks, version 0.15, with the habits of the files in circulation."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from reliab.errors import Place, Source, did_you_mean
from reliab.formats.bayes.tables import Tables, numbers
from reliab.formats.scanning import Scanner, unquoted
from reliab.laws.quantities import Array
from reliab.model.arithmetic import BadValue
from reliab.model.definitions import FullTable
from reliab.model.specification import Draft

KEYWORDS = ("network", "variable", "probability", "property", "type", "discrete", "default", "table")

_WORD = r'"[^"\n]*"|[^\s,|(){};"]+'
_NETWORK = re.compile(r"network\b[^{};]*\{", re.I)
_VARIABLE = re.compile(rf"variable\s+({_WORD})\s*\{{", re.I)
_PROBABILITY = re.compile(r"probability\s*\(([^(){};]*)\)\s*\{", re.I)
_PROPERTY = re.compile(r'property\b(?:"[^"\n]*"|[^;])*+;', re.I)
_LABEL = re.compile(r'property\s+"?label\s*=\s*"?([^"]*)', re.I)
_TYPE = re.compile(r"type\s+discrete\s*\[\s*([0-9]{1,9})\s*\]\s*\{([^{}]*)\}\s*;?", re.I)
_ROW = re.compile(r"\s*(?:\(([^();{}]*)\)|(table|default)\b)([^;{}()]*);", re.I)
_CLOSE = re.compile(r"\}\s*;?")
_WORDS = re.compile(_WORD)


def read(source: Source, draft: Draft) -> None:
    scanner, tables = Scanner(source, r"(?<![^\s;{}])//.*|/\*[\s\S]*?(?:\*/|\Z)", ("//", "/*")), Tables(draft)
    blocks = []
    while not scanner.at_end():
        if heading := scanner.take(_VARIABLE):
            with tables.reporting():
                _variable(scanner, heading, tables)
        elif heading := scanner.take(_PROBABILITY):
            blocks.append((heading, list(_rows(scanner))))
        else:
            scanner.expect(_NETWORK, "`network`, `variable` or `probability`")
            while not scanner.take(_CLOSE):
                scanner.expect(_PROPERTY, "`property` or `}`")
    for heading, rows in blocks:
        with tables.reporting():
            name, *parents = _words(heading[1]) or [""]
            place = scanner.place_of(heading, 1)
            tables.add(name, parents, _entries(scanner, tables, name, parents, rows, place), place)
    tables.finish()


def _words(text: str) -> list[str]:
    return [unquoted(word) for word in _WORDS.findall(text)]


def _variable(scanner: Scanner, heading: re.Match[str], tables: Tables) -> None:
    label, types = "", []
    while not scanner.take(_CLOSE):
        if note := scanner.take(_PROPERTY):
            label = found[1].strip(" ;") if (found := _LABEL.match(note[0])) else label
        else:
            types.append(scanner.expect(_TYPE, "`type discrete [n] { ... };`, `property` or `}`"))
    name, place = unquoted(heading[1]), scanner.place_of(heading, 1)
    if len(types) != 1:
        raise BadValue(f"`{name}` needs one `type`", place)
    if len(states := _words(types[0][2])) != int(types[0][1]):
        raise BadValue(
            f"`{name}` lists {len(states)} states", scanner.place_of(types[0], 1), f"it declares {types[0][1]}"
        )
    tables.declare(name, states, label, place)


def _rows(scanner: Scanner) -> Iterator[re.Match[str]]:
    while True:
        while row := _ROW.match(scanner.text, scanner.offset):
            scanner.offset = row.end()
            yield row
        if scanner.take(_CLOSE):
            return
        scanner.expect(_PROPERTY, "a row that ends in `;`")


def _entries(
    scanner: Scanner, tables: Tables, name: str, parents: Sequence[str], rows: Sequence[re.Match[str]], place: Place
) -> Array:
    """Labelled rows may come in any order. In a `table` the variable's own state varies slowest."""
    *shape, size = tables.shape([*parents, name], place)
    states = [tables.variables[parent].states for parent in parents]
    count = math.prod(shape)
    if len(rows) == 1 and (rows[0][2] or "").lower() == "table":
        entries = numbers(rows[0][3].replace(",", " ").split(), place)
        return entries.reshape(size, count).T if entries.size == size * count else entries
    usual = {", ".join(key): i for i, key in enumerate(product(*states))} if len(rows) >= count else {}
    positions, words, default = [], list[str](), None
    for row in rows:
        values = row[3].replace(",", " ").split()
        if len(values) != size or (row[2] or "").lower() == "table" or (row[2] and default):
            fault = (
                f"this row has {len(values)} numbers" if len(values) != size else "this row repeats what another gives"
            )
            hint = "the decimal mark is a point" if len(values) == 2 * size else f"`{name}` has {size} states"
            raise BadValue(fault, scanner.place_of(row, 3), hint)
        if row[2]:
            default = values
        else:
            position = usual.get(row[1])
            positions.append(
                _position(_words(row[1]), parents, states, scanner.place_of(row, 1)) if position is None else position
            )
            words += values
    times = np.bincount(np.array(positions, int), minlength=count)
    if times.max() > 1 or (default is None and times.min() == 0):
        position, fault = (int(times.argmax()), "two rows") if times.max() > 1 else (int(times.argmin()), "no row")
        shown = ", ".join(known[i] for known, i in zip(states, np.unravel_index(position, shape), strict=True))
        raise BadValue(f"`{name}` has {fault}" + f" for `{shown}`" * bool(shown), place)
    entries = np.empty((count, size)) if default is None else np.tile(numbers(default, place), (count, 1))
    entries[positions] = numbers(words, place).reshape(-1, size)
    return entries


def _position(key: Sequence[str], parents: Sequence[str], states: Sequence[tuple[str, ...]], place: Place) -> int:
    if len(key) != len(states):
        raise BadValue(f"this row names {len(key)} states", place, f"the table has {len(states)} parents")
    position = 0
    for state, parent, known in zip(key, parents, states, strict=True):
        if state not in known:
            raise BadValue(f"`{parent}` has no state `{state}`", place, did_you_mean(state, known))
        position = position * len(known) + known.index(state)
    return position


def write(tables: Sequence[FullTable]) -> Iterator[str]:
    states = {table.name: table.states for table in tables}
    yield "network model {\n}"
    for table in tables:
        label = re.sub(r'[";\\]', " ", table.label)
        yield f"variable {table.name} {{\n  type discrete [ {len(table.states)} ] {{ {', '.join(table.states)} }};"
        yield f'  property label = "{label}";\n}}' if label else "}"
    for table in tables:
        parents = [parent.name for parent in table.parents]
        yield f"probability ( {' | '.join(filter(None, [table.name, ', '.join(parents)]))} ) {{"
        rows = table.entries.reshape(-1, len(table.states)).tolist()
        for key, row in zip(product(*(states[parent] for parent in parents)), rows, strict=True):
            yield f"  {'(' + ', '.join(key) + ')' if key else 'table'} {', '.join(map(repr, row))};"
        yield "}"
