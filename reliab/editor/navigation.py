"""The requests that need only a model's text: definitions, references, the outline and formatting."""

import os
from dataclasses import dataclass, field
from typing import NamedTuple

from reliab.editor.includes import links, root_of, roots
from reliab.editor.indexing import index_of
from reliab.editor.symbols import ARGUMENT, END_STATE, VARIABLE, Occurrence
from reliab.editor.syntax import syntax_of
from reliab.editor.texts import Edit, Position, Snapshot, Stretch
from reliab.errors import ModelError
from reliab.language.formatter import tidy

_MOST_HEADINGS = 5000  # of one outline


class Subject(NamedTuple):
    """The name under the cursor, with what its text says about it.

    `place` is the line and the column of the whole name, if the cursor is on its last part. `is_full` says that
    `name` is its name in the model, since no component, loop or index has a part in it.
    """

    root: str
    stretch: Stretch
    name: str
    kind: str
    label: str
    source: str
    place: tuple[int, int] | None
    is_full: bool


def occurrence_at(snapshot: Snapshot, root: str, file: str, position: Position) -> Occurrence | None:
    text = snapshot.text(file)
    return index_of(snapshot, root).at(text, text.offset(position))


def subject_at(snapshot: Snapshot, file: str, position: Position) -> Subject | None:
    root = root_of(snapshot, file)
    found = occurrence_at(snapshot, root, file, position)
    if found is None or (not found.symbols and found.head is None):
        return None
    scope, piece = found.scope, found.piece
    kind, label, source = "", "", ""
    if len(described := {(symbol.kind, symbol.label, symbol.source) for symbol in found.symbols}) == 1:
        kind, label, source = described.pop()
    place = None if found.head is None else scope.text.line_and_column(found.head)
    is_alone = found.head == piece.token[0] and not scope.text.source.text.startswith("[", piece.token[1])
    is_whole = scope.text.source.text[slice(*piece.token)].strip("`") == piece.spelling
    is_model_wide = set(found.symbols) <= {
        table.get(piece.spelling) for table in (index_of(snapshot, root).names, index_of(snapshot, root).undefined)
    }
    is_full = is_alone and is_whole and is_model_wide and scope.component is None
    return Subject(root, found.stretch, piece.spelling, kind, label, source, place, is_full)


def definitions(snapshot: Snapshot, file: str, position: Position) -> list[Stretch]:
    """Where `.rel` files define the name at `position`. For the path of an include or a table, the start of that."""
    text = snapshot.text(file)
    for link in links(text):
        if link.start <= text.offset(position) < link.end:
            path = os.path.join(os.path.dirname(file), link.path)
            return [Stretch(os.path.realpath(path), Position(0, 0), Position(0, 0))] if os.path.isfile(path) else []
    found = [each for root in _roots_with(snapshot, file) if (each := occurrence_at(snapshot, root, file, position))]
    return sorted({stretch for each in found for symbol in each.symbols for stretch in symbol.definitions})


def references(snapshot: Snapshot, file: str, position: Position, with_definitions: bool) -> list[Stretch]:
    """The places in `.rel` files that name what stands at `position`, in each open model that has `file`."""
    stretches = set()
    for root in _roots_with(snapshot, file):
        if found := occurrence_at(snapshot, root, file, position):
            stretches |= {
                each.stretch
                for each in index_of(snapshot, root).occurrences
                if not set(found.symbols).isdisjoint(each.symbols) and (with_definitions or not each.defines)
            }
    return sorted(stretches)


def _roots_with(snapshot: Snapshot, file: str) -> list[str]:
    return [root for root, files in roots(snapshot).items() if file in files]


@dataclass
class Heading:
    """A definition in the outline. `whole` is its statement, and `own` its name."""

    name: str
    kind: str
    label: str
    whole: Stretch
    own: Stretch
    children: list["Heading"] = field(default_factory=list)


def outline(snapshot: Snapshot, file: str) -> list[Heading]:
    """The definitions of `file` in their order, with those of a component or a block under it."""
    text = snapshot.text(file)
    extents = syntax_of(text).extents
    top: list[Heading] = []
    around: list[Heading] = []
    defining = [each for each in index_of(snapshot, root_of(snapshot, file)).occurrences if each.defines]
    own = [each for each in defining if each.scope.text.file == file and each.symbols]
    for each in sorted(own, key=lambda each: each.piece.start)[:_MOST_HEADINGS]:
        symbol = each.symbols[0]
        if symbol.kind in (ARGUMENT, VARIABLE, END_STATE):
            continue
        head = each.piece.start if each.head is None else each.head
        extent = extents.get(head)
        whole = text.stretch(extent.start, max(extent.end, each.piece.end)) if extent else each.stretch
        name = text.source.text[head : each.piece.token[1]].replace("`", "")
        heading = Heading(name.strip() or f"`{name}`", symbol.kind, symbol.label, whole, each.stretch)
        while around and around[-1].whole.end < whole.end:
            around.pop()
        (around[-1].children if around else top).append(heading)
        around.append(heading)
    return top


def formatting(snapshot: Snapshot, file: str) -> list[Edit]:
    """What `reliab fmt` would change, as one edit. A text with a syntax error is left alone."""
    text = snapshot.text(file)
    try:
        tidied = tidy(text.source)
    except ModelError:
        return []
    if tidied == text.source.text:
        return []
    line_end = "\r\n" if "\r\n" in text.typed else "\n"
    return [Edit(text.stretch(0, len(text.source.text)), tidied.replace("\n", line_end))]
