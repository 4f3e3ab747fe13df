"""Rows that set events, house events, parameters and initiators, or define names that the model uses."""

from dataclasses import replace
from functools import cached_property

from reliab.data.cells import yes_or_no
from reliab.data.columns import REPAIRS, VALUES
from reliab.data.editing import Editor
from reliab.data.events import event_law, is_law
from reliab.data.parameters import parameter_value
from reliab.data.roles import Roles
from reliab.data.rows import Row
from reliab.data.units import stated_power
from reliab.errors import BadValue, Place, did_you_mean, name_list
from reliab.model.blocks.block import Block
from reliab.model.components.matching import Catalogue, is_pattern, most_specific
from reliab.model.definitions import Definition, Event, House, Parameter
from reliab.model.specification import reporting
from reliab.model.structures import EventTree
from reliab.model.terms import Expression, Number, ParameterName, Term


class Values:
    """Applies tables of values. It looks at the model on its first row, so links and layers must be applied before."""

    def __init__(self, editor: Editor) -> None:
        self._editor = editor
        self._covered: dict[str, dict[str, Row]] = {}  # for each name, the rows with patterns that cover it

    @cached_property
    def _mentioned(self) -> dict[str, type[Term]]:
        return self._editor.names_in_use()

    @cached_property
    def _model(self) -> tuple[Roles, dict[str, Expression]]:
        """The uses and the values of the parameters before any row of values, so that their order does not matter."""
        draft = self._editor.draft
        return Roles(draft), {each.name: each.value for each in draft.definitions if isinstance(each, Parameter)}

    @cached_property
    def _catalogue(self) -> Catalogue:
        return Catalogue({**self._editor.positions, **self._mentioned})

    def apply(self, row: Row) -> None:
        """Set what a row names, or define it if the model only uses that name. A row with a pattern waits."""
        # Both are cached, and must be taken before the first row changes anything.
        mentioned, _ = self._mentioned, self._model
        name = row.needed("name").strip("`")
        if name in self._editor.positions or name in mentioned or not is_pattern(name):
            self._apply(row, name)
            return
        place = row.cells["name"].place
        self._editor.claim(name, place)
        matches = self._catalogue.matches(name, place)
        if not matches:
            raise BadValue(f"`{name}` matches nothing", place, "a span counts upwards")
        for match in matches:
            self._covered.setdefault(match, {})[name] = row

    def apply_patterns(self) -> None:
        """Give each name that has no row of its own the most specific row whose pattern covers it."""
        notes = self._editor.draft.diagnostics
        noted: dict[Place | None, str] = {}  # a cell's faults and warnings are given for one name, and stand for all
        for name, rows in self._covered.items():
            if name in self._editor.given:
                continue
            before = len(notes)
            with reporting(notes):
                self._apply(rows[most_specific(list(rows), name, next(iter(rows.values())).place)], name)
            notes[before:] = [note for note in notes[before:] if noted.setdefault(note.place, name) == name]

    def _apply(self, row: Row, name: str) -> None:
        editor = self._editor
        mentioned = self._mentioned
        roles, parameters = self._model
        keys = _number_keys(row, name)
        place = row.cells["name"].place
        editor.claim(name, place)
        old = editor.find(name)
        self._check_settable(name, old, place)
        label = row.text("label", old.label if old else "")
        if isinstance(old, House):
            if keys[0] not in ("value", "probability", "unavailability"):
                raise BadValue(f"`{name}` is a house event, which has no `{keys[0]}`", place, "use the column `value`")
            editor.put(
                replace(old, value=yes_or_no(row.cells[keys[0]]), label=label, citation=row.citation, place=place)
            )
        elif isinstance(old, EventTree):
            editor.put(replace(old, frequency=self._frequency(row, keys[0], old), label=label))
        elif isinstance(old, Event):
            law = event_law(editor, row, keys, old.probability)
            # A link knows its own event by its place.
            editor.put(replace(old, probability=law, label=label, place=old.place if old.owner else place))
        elif old is None and mentioned[name] is not ParameterName:
            editor.put(Event(name, event_law(editor, row, keys, None), label=label, place=place))
        elif name in parameters and is_law(editor.resolved(parameters[name])):
            law = event_law(editor, row, keys, parameters[name])
            editor.put(Parameter(name, law, label=label, citation=old.citation if old else "", place=place))
        else:
            value = parameter_value(row, keys[0], name, roles, parameters)
            editor.warn_of_losses(row, parameters.get(name), row.number(keys[0]))
            if len(keys) > 1:
                row.warn(f"`{name}` is a parameter, so `{keys[1]}` is ignored", place, "give it a row of its own")
            editor.put(Parameter(name, value, label=label, place=place))

    def _frequency(self, row: Row, key: str, tree: EventTree) -> Expression:
        """The frequency that a row gives an initiator. It needs a unit, since tables have those per year as a rule."""
        place = row.cells[key].place
        if key not in ("rate", "value"):
            raise BadValue(f"`{tree.name}` is an event tree, which has no `{key}`", place, "use the column `rate`")
        frequency = row.number(key)
        is_zero = isinstance(frequency, Number) and not frequency.value
        if not is_zero and not stated_power(frequency, self._model[1]):
            hint = "give it in the cell, or in the header as in `rate (per year)`"
            raise BadValue(f"the frequency of `{tree.name}` has no unit", place, hint)
        self._editor.warn_of_losses(row, tree.frequency, frequency)
        return frequency

    def _check_settable(self, name: str, old: Definition | None, place: Place) -> None:
        """Refuse a name that the model does not have, or whose definition `old` is not one that a row can set."""
        editor = self._editor
        if old is None and name not in self._mentioned:
            hint = did_you_mean(name, [*editor.positions, *self._mentioned], "a row must name an event or a parameter")
            raise BadValue(f"`{name}` matches nothing in the model", place, hint)
        if old is None or isinstance(old, House | EventTree):
            return
        if not isinstance(old, Event | Parameter) or isinstance(editor.find(old.owner), Block):
            noun = f"part of `{old.owner}`" if old.owner else old.noun
            raise BadValue(
                f"`{name}` is {noun}", place, "a row sets an event, a house event, a `param` or an initiator"
            )


def _number_keys(row: Row, name: str) -> list[str]:
    """The columns that give a row's numbers: its value, and then any repair that goes with that."""
    values, repairs = row.filled(VALUES), row.filled(REPAIRS)
    if not values and not repairs:
        raise BadValue(f"`{name}` has no value", row.place, "give it one")
    for keys in (values, repairs):
        if len(keys) > 1:
            raise BadValue(f"`{name}` has {name_list(keys)}", row.place, "give it one")
    if values and repairs and values[0] not in ("rate", "mtbf"):
        hint = "a repair goes with `rate` or `mtbf`"
        row.warn(f"`{repairs[0]}` is ignored beside `{values[0]}`", row.cells[repairs[0]].place, hint)
        return values
    return values + repairs
