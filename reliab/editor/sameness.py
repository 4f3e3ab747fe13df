"""Whether two checked models are the same but for their names.

Their definitions are paired in order, which gives each old name its new one. Then every field of every definition,
query and assert must agree: a name by that pairing, and anything else exactly. So a state or a label may not change,
and a field that this file does not know must be equal.
"""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from reliab.model.blocks.block import Entry
from reliab.model.definitions import Definition
from reliab.model.safe_ends import safe_end_states
from reliab.model.specification import Specification
from reliab.model.structures import Sequence
from reliab.model.terms import Located, NoValue, ParameterName, Reference
from reliab.watch import tick

_NAME_FIELDS = (
    (Definition | Reference | ParameterName, ("name", "owner", "sequences")),
    (NoValue, ("event",)),
)
_SKIPPED = ("place", "written", "end_state")  # a total is compared by its operands, and end states by `_end_states`


def difference(old: Specification, new: Specification, renamed: tuple[str, str]) -> str:
    """What differs between two models, in words; empty if nothing does. `renamed` is the old word and the new."""
    if len(old.definitions) != len(new.definitions):
        return f"the model would have {len(new.definitions):,} definitions in place of {len(old.definitions):,}"
    names = dict(zip(old.definitions, new.definitions, strict=True))
    for name, new_name in names.items():
        if not _agree(old.definitions[name], new.definitions[new_name], names, renamed):
            return f"`{name}` would not mean the same"
    asked = [(each.mission, each.queries, each.requirements) for each in (old, new)]
    if not _agree(asked[0], asked[1], names, renamed):
        return "the mission, a query or an assert would not mean the same"
    pairs = set(zip(_end_states(old), _end_states(new), strict=True))
    if not len(pairs) == len(set(_end_states(old))) == len(set(_end_states(new))):
        return "end states would be joined or split"
    safe_before, safe_after = safe_end_states(old), safe_end_states(new)
    if any((before in safe_before) != (after in safe_after) for before, after in pairs):
        return "pictures and reports tell a safe end state by its name, and only one of the two names is such"
    if len(new.warnings) > len(old.warnings):
        earlier = {warning.message for warning in old.warnings}
        fresh = [warning for warning in new.warnings if warning.message not in earlier] or new.warnings
        return f"it would bring a warning: {fresh[-1].message}"
    return ""


def _end_states(specification: Specification) -> list[str]:
    return [each.end_state for each in specification.definitions.values() if isinstance(each, Sequence)]


def _agree(first: Any, second: Any, names: Mapping[str, str], renamed: tuple[str, str]) -> bool:
    tick()
    stack = [(first, second, False)]  # the last says whether text there is a name
    while stack:
        old, new, is_name = stack.pop()
        if isinstance(old, str) and isinstance(new, str):
            if new != (names.get(old, old) if is_name else old):
                return False
        elif type(old) is not type(new):
            return False
        elif isinstance(old, Entry):
            if not _entries_agree(old, new, renamed):
                return False
        elif isinstance(old, Located):
            if _file(old) != _file(new):  # a value that a table gave must still come from it
                return False
            named = [name for kind, fields in _NAME_FIELDS if isinstance(old, kind) for name in fields]
            keys = [field.name for field in dataclasses.fields(old) if field.name not in _SKIPPED]
            stack += [(getattr(old, key), getattr(new, key), key in named) for key in keys]
        elif isinstance(old, tuple):
            if len(old) != len(new):
                return False
            stack += [(a, b, is_name) for a, b in zip(old, new, strict=True)]
        elif not (np.array_equal(old, new) if isinstance(old, np.ndarray) else old == new):
            return False
    return True


def _entries_agree(old: Entry, new: Entry, renamed: tuple[str, str]) -> bool:
    """Compare two lines of a block by their words. Their numbers are parameters, and are compared as those."""

    def words(entry: Entry) -> list[str]:
        values = [each for value in entry.settings.values() for each in (value if type(value) is tuple else [value])]
        return [entry.name, *(value.name for value in values if isinstance(value, ParameterName))]

    same_words = len(words(old)) == len(words(new)) and all(
        a == b or (renamed[0] in a and renamed[1] in b) for a, b in zip(words(old), words(new), strict=True)
    )
    return same_words and (old.word, old.label, list(old.settings)) == (new.word, new.label, list(new.settings))


def _file(item: Located) -> str:
    return item.place.source.name if item.place else ""
