"""Rows of values, links and layers, applied to a draft."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from reliab.data.cells import Numerals, formula, yes_or_no
from reliab.data.sheets import Cell, Sheet, read_sheets
from reliab.errors import Diagnostic, Place, did_you_mean, listing
from reliab.model import structures
from reliab.model.arithmetic import BadValue
from reliab.model.blocks.block import Block, call, number, work
from reliab.model.definitions import LAYER_NUMBERS, Defense, Definition, Event, House, Layer, Parameter
from reliab.model.specification import Draft, terms_of
from reliab.model.terms import Expression, ParameterName, Reference, Term, walk

D = TypeVar("D", bound=Definition)
Row: TypeAlias = Mapping[str, Cell]  # without its empty cells

_VALUES = ("value", "probability", "availability", "rate", "mtbf")
_COLUMNS = {
    "links": ("from", "to", "network", "time", "availability", "down", "one_way", "label"),
    "layers": ("layer", "defense", *LAYER_NUMBERS, "disabled_by", "label"),
    "values": ("name", *_VALUES, "unit", "label"),
}
_SYNONYMS = {
    **dict.fromkeys(("event", "basic_event", "parameter", "param"), "name"),
    **dict.fromkeys(("prob", "p", "failure_probability"), "probability"),
    "failure_rate": "rate",
    "mttf": "mtbf",
    "units": "unit",
    "description": "label",
    "oneway": "one_way",
}
_REMARKS = ("", "note", "notes", "comment", "comments", "source", "reference")


def apply_tables(draft: Draft, files: Sequence[tuple[Path, bytes]]) -> None:
    """Among `files`, each thing may be given once."""
    sheets = [
        s for path, data in files for s in read_sheets(path, data, lambda row: bool(_kind(row)), draft.diagnostics)
    ]
    applier = _Applier(draft)
    # Links and layers come first, since they may use names that a table of values then defines.
    for sheet in sorted(sheets, key=lambda sheet: _kind([cell.text for cell in sheet.header]) == "values"):
        applier.apply(sheet)


def _column(text: str) -> str:
    key = re.sub(r"[\s_-]+", "_", text.strip(" #\ufeff").lower())
    return _SYNONYMS.get(key, key)


def _kind(texts: Sequence[str]) -> str:
    keys = set(map(_column, texts))
    if {"from", "to"} <= keys:
        return "links"
    return "layers" if "layer" in keys and len(keys) > 1 else "values" if "name" in keys and keys & set(_VALUES) else ""


class _Applier:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._positions = {definition.name: i for i, definition in reversed(list(enumerate(draft.definitions)))}
        self._given: dict[str, Place] = {}
        self._numerals = Numerals(())
        self._has_failures = False  # the sheet at hand says how its links fail
        self._links: dict[str, list[structures.Link]] = {}
        self._declared: dict[tuple[str, str], int] = {}  # links of the model, which a row may fill in

    def apply(self, sheet: Sheet) -> None:
        kind, notes = _kind([cell.text for cell in sheet.header]), self._draft.diagnostics
        keys, known = [_column(cell.text) for cell in sheet.header], _COLUMNS[kind]
        for position, (key, cell) in enumerate(zip(keys, sheet.header, strict=True)):
            if key in known and key in keys[:position]:
                return notes.append(Diagnostic(f"a second column gives `{key}`", cell.place, "remove one"))
            if key not in (*known, *_REMARKS):
                near = did_you_mean(key, [other for other in known if other not in keys])
                hint = near or f"it is ignored; the columns are {listing(known)}"
                notes.append(
                    Diagnostic(f"`{cell.text}` is not a known column", cell.place, hint, "error" if near else "warning")
                )
        rows = [
            (cells, {key: cell for key, cell in zip(keys, cells, strict=False) if cell.text and key in known})
            for cells in sheet.rows
            if not cells[0].text.startswith("#") and [_column(cell.text) for cell in cells] != keys
        ]
        if not rows:
            notes.append(Diagnostic("this table has no rows", sheet.header[0].place, "it changes nothing", "warning"))
        self._has_failures = not {"availability", "down"}.isdisjoint(keys)
        numeric = (*_VALUES, *LAYER_NUMBERS, "time")
        self._numerals = Numerals(cell for _, row in rows for key, cell in row.items() if key in numeric)
        width = max(position for position, key in enumerate(keys, 1) if key)
        for cells, row in rows:
            try:
                if extra := [cell for cell in cells[width:] if cell.text]:
                    hint = "if a comma is a decimal mark here, use a point, or semicolons between the columns"
                    raise BadValue("this row has more cells than the header", extra[0].place, hint)
                _refuse_split_number(keys, cells, numeric)
                {"links": self._link, "layers": self._layer, "values": self._value}[kind](row, cells[0].place)
            except BadValue as bad:
                notes.append(bad.diagnostic)
                self._draft.unreadable.add(row["name"].text if "name" in row else "")
        for name, links in self._links.items():
            if isinstance(network := self._find(name), structures.Network):
                self._put(replace(network, links=tuple(links)))
        return None

    def _find(self, name: str) -> Definition | None:
        return self._draft.definitions[self._positions[name]] if name in self._positions else None

    def _put(self, definition: Definition) -> None:
        position = self._positions.setdefault(definition.name, len(self._draft.definitions))
        self._draft.definitions[position : position + 1] = [definition]

    def _once(self, name: str, place: Place) -> None:
        if (first := self._given.setdefault(name, place)) is not place:
            raise BadValue(f"`{name}` is given twice", place, f"it is first given at {first}")

    def _owner(self, row: Row, key: str, kind: type[D], place: Place) -> D:
        found = {d.name: d for d in self._draft.definitions if isinstance(d, kind)}
        name = row[key].text if key in row else next(iter(found)) if len(found) == 1 else ""
        if name not in found:
            hint = did_you_mean(
                name, found, f"name it in a column `{key}`, and declare it in the model: `{key} x {{}}`"
            )
            raise BadValue(
                f"the model has no {key} `{name}`" if name else f"this row does not say which {key}", place, hint
            )
        return found[name]

    @cached_property
    def _mentioned(self) -> dict[str, type[Term]]:
        """The names that the model uses, and as what."""
        draft = self._draft
        terms: list[Term] = [*draft.missions, *(term for query in draft.queries for term in terms_of(query))]
        terms += [expression for requirement in draft.requirements for expression in requirement.expressions()]
        for definition in draft.definitions:
            terms += definition.terms()
        found = {term.name: type(term) for term in walk(*terms) if isinstance(term, Reference | ParameterName)}
        return {**dict.fromkeys(draft.awaited, Reference), **found}

    def _value(self, row: Row, place: Place) -> None:
        name, keys = _needed(row, "name", place).strip("`"), [key for key in _VALUES if key in row]
        if len(keys) != 1:
            raise BadValue(f"`{name}` has {'no value' if not keys else listing(keys)}", place, "give it one")
        key, cell, old, place = keys[0], row[keys[0]], self._find(name), row["name"].place
        self._once(name, place)
        label = row["label"].text if "label" in row else old.label if old else ""
        if isinstance(old, House):
            return self._put(replace(old, value=yes_or_no(cell), label=label))
        if old is None and name not in self._mentioned:
            hint = did_you_mean(name, [*self._positions, *self._mentioned], "a row must name an event or a parameter")
            raise BadValue(f"`{name}` matches nothing in the model", place, hint)
        if old and (not isinstance(old, Event | Parameter) or isinstance(self._find(old.owner), Block)):
            noun = f"part of `{old.owner}`" if old.owner else old.noun
            raise BadValue(f"`{name}` is {noun}", place, "a row sets an event, a house event or a `param`")
        unit = re.sub(r"^1? ?/ ?", "per ", row["unit"].text) if "unit" in row else ""
        value = self._numerals.expression(cell, re.sub(r"\b(h|hr|hrs)$", "hours", unit))
        owner = old.owner if old else ""
        if isinstance(old, Parameter) or (old is None and self._mentioned[name] is ParameterName):
            return self._put(Parameter(name, value, label=label, place=place))
        if key != "value" and key != "probability":
            value = call(
                "availability" if key == "availability" else "exponential",
                work("/", [number(1), value]) if key == "mtbf" else value,
            )
        return self._put(Event(name, value, label=label, owner=owner, place=place))

    def _layer(self, row: Row, place: Place) -> None:
        short = _needed(row, "layer", place)
        old = None if "defense" in row else self._find(short)
        defense = self._find(old.owner) if isinstance(old, Layer) else self._owner(row, "defense", Defense, place)
        assert isinstance(defense, Defense)
        name = short if isinstance(old, Layer) else f"{defense.name}.{short}"
        self._once(name, place)
        settings: dict[str, Any] = {key: self._numerals.expression(row[key]) for key in LAYER_NUMBERS if key in row}
        settings |= {"disabled_by": formula(row["disabled_by"])} if "disabled_by" in row else {}
        settings |= {"label": row["label"].text} if "label" in row else {}
        if isinstance(old := self._find(name), Layer):
            return self._put(replace(old, **settings))
        if written := [
            layer.name
            for layer in defense.layers
            if layer.name not in self._given or layer.place != self._given[layer.name]
        ]:
            hint = did_you_mean(name, written, "a table adds layers only to a defense that lists none")
            raise BadValue(f"`{name}` matches nothing in the model", place, hint)
        _needed(row, "stops", place)
        self._draft.definitions.append(Layer(name, **settings, owner=defense.name, place=place))
        self._positions.setdefault(name, len(self._draft.definitions) - 1)
        return self._put(replace(defense, layers=(*defense.layers, Reference(name, place=place))))

    def _link(self, row: Row, place: Place) -> None:
        network = self._owner(row, "network", structures.Network, place)
        if network.name not in self._links:
            self._links[network.name] = list(network.links)
            for index, old in enumerate(network.links):
                both = [old] if old.one_way else [old, replace(old, start=old.end, end=old.start)]
                self._declared |= {(network.name, f"{each.start}\n{each.end}"): index for each in both}
        links = self._links[network.name]
        start, end = (
            _needed(row, key, place).removesuffix(".0" if row.get(key, Cell("", place)).is_number else "")
            for key in ("from", "to")
        )
        position = self._declared.get((network.name, f"{start}\n{end}"))
        if position is None and any(name == network.name for name, _ in self._declared):
            hint = did_you_mean(
                f"{start}--{end}", map(str, links), "a table adds links only to a network that lists none"
            )
            raise BadValue(f"the link from `{start}` to `{end}` matches nothing in the model", place, hint)
        link = structures.Link(start, end, place=place) if position is None else links[position]
        if position is not None:
            self._once(f"{network.name}.{link}", place)
        link = replace(link, one_way=yes_or_no(row["one_way"])) if "one_way" in row else link
        link = replace(link, label=row["label"].text) if "label" in row else link
        link = replace(link, time=self._numerals.expression(row["time"])) if "time" in row else link
        if "down" in row and "availability" in row:
            raise BadValue("this has both `down` and `availability`", place, "make the availability an event in `down`")
        if "down" in row:
            link = replace(link, down=formula(row["down"]))
        elif "availability" in row:
            link = replace(
                link, down=self._link_event(network.name, link, self._numerals.expression(row["availability"]))
            )
        elif self._has_failures and link.down is None:
            message, hint = "this link is given no way to fail", "if it never does, write an availability of 1"
            self._draft.diagnostics.append(Diagnostic(message, place, hint, "warning"))
        links[len(links) if position is None else position : None if position is None else position + 1] = [link]

    def _link_event(self, network: str, link: structures.Link, availability: Expression) -> Reference:
        event = structures.own_event(network, str(link), availability, link.label, availability.place, self._positions)
        if isinstance(link.down, Reference) and (old := self._find(link.down.name)) and old.owner == network:
            event = replace(event, name=old.name)
        self._put(event)
        return Reference(event.name, place=event.place)


def _needed(row: Row, key: str, place: Place) -> str:
    if key not in row:
        raise BadValue(f"this row has no `{key}`", place, "fill it in, or start the row with #")
    return row[key].text


def _refuse_split_number(keys: Sequence[str], cells: Sequence[Cell], numeric: Sequence[str]) -> None:
    """With commas between columns, `0,05` falls into two cells, and the second may land in a column for text."""
    for key, following, cell, after in zip(keys, keys[1:], cells, cells[1:], strict=False):
        line, start = cell.place.source.lines[cell.place.line - 1], cell.place.column - 1
        joined = f"{cell.text},{after.text}"
        into_text = key in numeric and following not in (*numeric, "from", "to", "one_way", "name", "layer")
        if into_text and re.fullmatch(r"[0-9]+,[0-9]+([eE]-?[0-9]+)?", joined) and line.startswith(joined, start):
            hint = "if the comma is a decimal mark, use a point; otherwise put a space after it"
            raise BadValue(f"`{joined}` could be one number or two cells", cell.place, hint)
