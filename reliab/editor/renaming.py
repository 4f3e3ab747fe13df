"""Renaming, which is proposed by the index and then proved.

The edits are tried on a copy of the texts, for every model that has an edited file. They are given out only if two
checks pass. Each name in the text must mean what it meant, which covers components that no part uses. And the loader
must find the same model, which covers all that the index does not see, such as tables, patterns and other formats.
"""

import os
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from reliab.editor.includes import all_roots, root_of
from reliab.editor.indexing import index_of
from reliab.editor.lookup import Index
from reliab.editor.models import Loaded, loaded
from reliab.editor.navigation import occurrence_at
from reliab.editor.sameness import difference
from reliab.editor.symbols import Occurrence, Piece, Symbol
from reliab.editor.texts import Edit, Position, Snapshot, Stretch, Text
from reliab.errors import ReliabError
from reliab.files import read_bytes
from reliab.model.spelling import spell_name

Pieces = dict[Text, set[Piece]]
Changes = dict[Text, list[tuple[int, int, str]]]  # offsets and what takes their place, in order

_PLACE = re.compile(r".*[\\/](?=[^\\/]*:\d+:\d+: )")  # the folders in a message's place


def renameable(snapshot: Snapshot, file: str, position: Position) -> tuple[Stretch, str]:
    """The name at `position` and its stretch. One that cannot be renamed raises the reason."""
    found = _target(snapshot, file, position)
    return found.stretch, found.piece.spelling


def _target(snapshot: Snapshot, file: str, position: Position) -> Occurrence:
    found = occurrence_at(snapshot, root_of(snapshot, file), file, position)
    if found is None:
        raise ReliabError("there is no name of the model here")
    name = found.piece.spelling
    if not found.symbols:
        raise ReliabError(
            f"cannot rename `{name}`: no statement defines it, as with a state, a junction, an index or a setting"
        )
    return found


def rename(snapshot: Snapshot, file: str, position: Position, new: str) -> list[Edit]:
    """The edits that give the name `new` to what stands at `position`. What is not safe raises the reason."""
    found = _target(snapshot, file, position)
    old, new = found.piece.spelling, unicodedata.normalize("NFC", new.strip())
    if len(new) > 2 and new[0] == new[-1] == "`":
        new = new[1:-1]
    try:
        if not new.strip() or not new.isprintable() or re.search(r"[`\[\]*]", new):
            raise ReliabError("a new name is one line of text, without backticks, square brackets or `*`")
        if new == old:
            return []
        pieces, roots = _all_pieces(snapshot, found)
        changes = _proved(snapshot, pieces, roots, (old, new))
    except ReliabError as error:
        raise type(error)(f"cannot rename `{old}`: {error}") from None
    return [Edit(text.stretch(start, end), word) for text, own in changes.items() for start, end, word in own]


def _all_pieces(snapshot: Snapshot, found: Occurrence) -> tuple[Pieces, list[str]]:
    """The pieces that must change with `found`, and the roots of the models that have any of them.

    A file that two models include ties their names together, and so does a name that means several things.
    """
    pieces: Pieces = {found.scope.text: {found.piece}}
    candidates = all_roots(snapshot, found.scope.text.file)
    is_defined = False
    while True:
        count = sum(map(len, pieces.values()))
        roots = [root for root, files in candidates.items() if any(text.file in files for text in pieces)]
        by_file = {text.file: own for text, own in pieces.items()}
        for root in roots:
            occurrences = index_of(snapshot, root).occurrences
            symbols = {
                symbol
                for each in occurrences
                if each.piece in by_file.get(each.scope.text.file, ())
                for symbol in each.symbols
            }
            is_defined |= any(symbol.definitions or symbol.members for symbol in symbols)
            for each in occurrences:
                if not symbols.isdisjoint(each.symbols):
                    if each.scope.text.file not in by_file:
                        by_file[each.scope.text.file] = pieces[each.scope.text] = set()
                    by_file[each.scope.text.file].add(each.piece)
        if sum(map(len, pieces.values())) == count:
            break
    if not is_defined:
        raise ReliabError("no statement of a .rel file defines it")
    return pieces, roots


def _proved(snapshot: Snapshot, pieces: Pieces, roots: list[str], renamed: tuple[str, str]) -> Changes:
    """The changes to `pieces`, once they are shown to keep the models of `roots` as they are."""
    for text in pieces:
        _require_editable(snapshot, text)
    before = {root: loaded(snapshot, root) for root in roots}
    for root, each in before.items():
        if each.model is None:
            raise ReliabError(f"{os.path.basename(root)} has faults, which must be mended first: {_first(each.error)}")
    reasons = []
    for is_quoted in (False, True):  # a plain name may be a keyword where it comes to stand
        changes = {text: _changes(text, own, renamed[1], is_quoted) for text, own in pieces.items()}
        edited = {text.file: _applied(text.source.text, own) for text, own in changes.items()}
        after = replace(snapshot, buffers={**snapshot.buffers, **edited})
        objections = (_objection(snapshot, after, root, before[root], renamed) for root in roots)
        if not (reason := next(filter(None, objections), "")):
            return changes
        reasons.append(reason)
    raise ReliabError(reasons[0])


def _require_editable(snapshot: Snapshot, text: Text) -> None:
    """Refuse a closed file in which an editor might count other places than reliab does."""
    if text.file not in snapshot.buffers:
        with suppress(OSError, UnicodeDecodeError):
            if Path(text.file).read_bytes().decode("utf-8-sig") == text.typed:
                return
        raise ReliabError(f"{os.path.basename(text.file)} has it too, and is not plain UTF-8")


def _changes(text: Text, pieces: Iterable[Piece], new: str, is_quoted: bool) -> list[tuple[int, int, str]]:
    """Each word of `text` that has some of `pieces`, spelled anew with the backticks that it needs."""
    by_token: dict[tuple[int, int], list[Piece]] = {}
    for piece in sorted(pieces, key=lambda piece: piece.start):
        by_token.setdefault(piece.token, []).append(piece)
    changes = []
    for (start, end), inside in by_token.items():
        word = text.source.text[start:end]
        word = _applied(word, [(piece.start - start, piece.end - start, new) for piece in inside]).strip("`")
        changes.append((start, end, f"`{word}`" if is_quoted or "[" in word else spell_name(word)))
    return changes


def _applied(text: str, changes: Iterable[tuple[int, int, str]]) -> str:
    parts, done = [], 0
    for start, end, word in changes:
        parts += [text[done:start], word]
        done = end
    return "".join([*parts, text[done:]])


def _objection(before: Snapshot, after: Snapshot, root: str, old: Loaded, renamed: tuple[str, str]) -> str:
    """Why the model of `root` is not the same `after` the edits. Empty if it is."""
    assert old.model is not None
    if _pattern(index_of(before, root)) != _pattern(index_of(after, root)):
        return f"`{renamed[1]}` already has a meaning in {os.path.basename(root)}, or cannot stand where it does"
    new = loaded(after, root)
    if new.model is None:
        reason = f"it would cause a fault: {_first(new.error)}"
    else:
        reason = difference(old.model._specification, new.model._specification, renamed)
    if reason and (others := _other_files(old.stamps, renamed[0])):
        return f"{reason}. The name may be used in {', '.join(others)}, and only .rel files are edited"
    return reason


def _pattern(index: Index) -> list[tuple[int, ...]]:
    """The symbols of each occurrence, numbered as they first come up. It says which names mean the same."""
    numbers: dict[Symbol, int] = {}
    return [tuple(numbers.setdefault(symbol, len(numbers)) for symbol in each.symbols) for each in index.occurrences]


def _other_files(files: Iterable[Path], name: str) -> list[str]:
    """The tables and the files of other formats that spell `name`, or that are workbooks and may."""
    found = []
    for path in files:
        with suppress(ReliabError):
            if path.suffix.lower() == ".xlsx" or (path.suffix.lower() != ".rel" and name.encode() in read_bytes(path)):
                found.append(path.name)
    return found


def _first(messages: str) -> str:
    return _PLACE.sub("", messages.partition("\n")[0].replace(": error: ", ": "), count=1)
