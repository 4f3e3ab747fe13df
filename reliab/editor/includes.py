"""Which files make a model together. A *root* is a file that is loaded, and brings the others by its includes."""

import os
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from reliab.editor.texts import Snapshot, Text
from reliab.errors import ReliabError
from reliab.formats.recognition import suffix_of
from reliab.language.term_builder import label_of
from reliab.language.typography import plain
from reliab.watch import tick

_LABEL = r'"(?:[^"\\\n]|\\.)*"'
# Comments, labels and quoted names match too, so as to be skipped.
_INCLUDE = re.compile(rf"(?im)(?:^|;)[^\S\n]*(?:include|data)[^\S\n]*({_LABEL})|#.*|{_LABEL}|`[^`\n]+`")
_MOST_FOLDERS = 2000  # of a workspace that are searched for models


class Link(NamedTuple):
    """An `include` or a `data` statement, by the offsets of its quoted path."""

    path: str
    start: int
    end: int


@lru_cache(maxsize=64)
def links(text: Text) -> list[Link]:
    found = _INCLUDE.finditer(plain(text.source.text))
    return [Link(label_of(each[1]).replace("\\", "/"), *each.span(1)) for each in found if each[1]]


class Member(NamedTuple):
    """A file of a model. It has a `text` if it is `.rel`, and unless it is the root, is brought by a `link`."""

    text: Text | None
    includer: Text | None = None
    link: Link | None = None


def members(snapshot: Snapshot, root: str) -> dict[str, Member]:
    """The files that `root` names, directly or through `.rel` files, by real path. The first is `root` itself."""
    found: dict[str, Member] = {}
    queue = [(root, Member(None))]
    for path, member in queue:  # it grows meanwhile
        tick()
        if "\0" in path or (file := os.path.realpath(path)) in found:
            continue
        text = _rel_text(snapshot, path)
        found[file] = member._replace(text=text)
        for link in links(text) if text else ():
            queue.append((os.path.join(os.path.dirname(path), link.path), Member(None, text, link)))
    return found


def _rel_text(snapshot: Snapshot, path: str) -> Text | None:
    is_open = os.path.realpath(path) in map(os.path.realpath, snapshot.opened)
    if not is_open and not (suffix_of(Path(path)) == ".rel" and os.path.isfile(path)):
        return None
    try:
        return snapshot.text(path)
    except ReliabError:
        return None


def roots(snapshot: Snapshot, paths: Sequence[str] | None = None) -> dict[str, list[str]]:
    """Those of `paths` that no other includes, each with its files. By default `paths` are the open files.

    Of files that include each other, the first stands for all.
    """
    found: dict[str, list[str]] = {}
    for path in snapshot.opened if paths is None else paths:
        if not any(os.path.realpath(path) in files for files in found.values()):
            own = list(members(snapshot, path))
            found = {root: files for root, files in found.items() if files[0] not in own}
            found[path] = own
    return found


def root_of(snapshot: Snapshot, file: str) -> str:
    """The first open root that has `file` among its files."""
    return next((root for root, files in roots(snapshot).items() if file in files), file)


def all_roots(snapshot: Snapshot, file: str) -> dict[str, list[str]]:
    """The roots among the open files, those beside `file` and those in the workspace."""
    paths = list(snapshot.opened)
    for folder, names in _listings(snapshot, file):
        paths += [os.path.join(folder, name) for name in sorted(names) if name.lower().endswith(".rel")]
    return roots(snapshot, paths)


def _listings(snapshot: Snapshot, file: str) -> Iterator[tuple[str, list[str]]]:
    for top, most in [(os.path.dirname(file), 1), *((folder, _MOST_FOLDERS) for folder in snapshot.folders)]:
        for folder, inner, names in islice(os.walk(top), most):
            inner[:] = sorted(name for name in inner if not name.startswith("."))
            yield folder, names
