"""The index of a book: each variable that is drawn, and its pages."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from reliab.diagrams.paging.sheet import Sheet
from reliab.diagrams.scene import Scene


class IndexEntry(NamedTuple):
    """A variable of a `kind` such as `event` or `gate`. If it has inputs, the first of its `pages` develops it."""

    name: str
    label: str
    kind: str
    pages: tuple[int, ...]


def index_of(scene: Scene, sheets: Sequence[Sheet], homes: Mapping[str, int]) -> list[IndexEntry]:
    """The entries in the order of their names, in which `e2` comes before `e10`."""
    pages: dict[str, dict[int, None]] = {name: {page: None} for name, page in homes.items()}
    for sheet in sheets:
        for mark in sheet.marks:
            if mark.role == "card":
                pages.setdefault(mark.name, {})[sheet.number] = None
    entries = []
    for name in sorted(pages, key=_natural):
        definition = scene.outline.definitions[name]
        noun = scene.values.specification.definitions.get(name, definition).noun
        entries.append(IndexEntry(name, scene.label(definition), noun.partition(" ")[2], tuple(pages[name])))
    return entries


def _natural(name: str) -> list[tuple[str, int, str]]:
    """A key of words and numbers. A number is compared by its length and its digits, as it may have any length."""
    parts = re.findall(r"([^0-9]*)0*([0-9]*)", name.casefold())
    return [(word, len(digits), digits) for word, digits in parts]
