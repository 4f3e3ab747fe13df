"""The texts of an editor, and the two ways to say where something is in one.

Readers count characters in a `Source`, which has one kind of line end, no byte-order mark and composed accents. An
editor counts lines and code units, from 0, in the text as it was typed.
"""

import os
import re
import unicodedata
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from reliab.errors import Source
from reliab.files import decode, read_bytes

_LINE_END = re.compile(r"\r\n|\r|\n")
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}  # with the bytes of a unit
_NO_TEXT = re.compile("[\ud800-\udfff]")  # halves of a character, which an editor can hold and a file cannot


class Position(NamedTuple):
    """A place between two characters, as an editor counts."""

    line: int
    character: int


class Stretch(NamedTuple):
    """A part of the file with the real path `file`."""

    file: str
    start: Position
    end: Position


class Edit(NamedTuple):
    stretch: Stretch
    text: str


class Text:
    """One file's text. An *offset* counts characters in `source.text`."""

    def __init__(self, file: str, typed: str, encoding: str) -> None:
        self.file, self.typed = file, typed
        self._codec, self._unit = _CODECS[encoding]
        self._typed_lines = _LINE_END.split(_NO_TEXT.sub("\ufffd", typed))
        self.source = Source(file, _as_read("\n".join(self._typed_lines)))
        self._starts = list(accumulate((len(line) + 1 for line in self.source.lines[:-1]), initial=0))

    def offset(self, position: Position) -> int:
        """The offset of `position`. One past the end of its line, or of the text, is at that end."""
        if position.line >= len(self._starts):
            return len(self.source.text)
        before = self._typed_lines[position.line].encode(self._codec)[: position.character * self._unit]
        return self._starts[position.line] + self._width(position.line, before.decode(self._codec, "ignore"))

    def offset_of(self, line: int, column: int) -> int:
        """The offset of a `line` and a `column` that count from 1, as in a message. It stays within the line."""
        row = min(max(line, 1), len(self._starts)) - 1
        return self._starts[row] + min(max(column - 1, 0), len(self.source.lines[row]))

    def line_and_column(self, offset: int) -> tuple[int, int]:
        """The reverse of `offset_of`."""
        line = bisect_right(self._starts, offset)
        return line, offset - self._starts[line - 1] + 1

    def position(self, offset: int) -> Position:
        row = bisect_right(self._starts, offset) - 1
        typed, count = self._typed_lines[row], offset - self._starts[row]
        if typed != self.source.lines[row]:
            count = bisect_right(range(len(typed) + 1), count, key=lambda n: self._width(row, typed[:n])) - 1
        return Position(row, len(typed[:count].encode(self._codec)) // self._unit)

    def stretch(self, start: int, end: int) -> Stretch:
        return Stretch(self.file, self.position(start), self.position(end))

    def _width(self, row: int, typed: str) -> int:
        """How many characters a reader finds in `typed`, which starts the line `row`."""
        return len(unicodedata.normalize("NFC", typed) if row else _as_read(typed))


def _as_read(text: str) -> str:
    return unicodedata.normalize("NFC", text.removeprefix("\ufeff"))


@dataclass(frozen=True)
class Snapshot:
    """What the editor holds at one moment.

    `buffers` has the open texts by real path. `opened` has the paths of those that are `.rel`, as the editor gave them,
    since an include is relative to a link and not to its target. `folders` are those of the editor's workspace.
    """

    buffers: Mapping[str, str]
    opened: tuple[str, ...]
    encoding: str = "utf-16"
    folders: tuple[str, ...] = ()

    def text(self, path: str) -> Text:
        """The text at `path`, from its buffer or else from the disk. A file that cannot be read raises an error."""
        file = os.path.realpath(path)
        typed = self.buffers[file] if file in self.buffers else _decoded(file)
        return _text(file, typed, self.encoding)

    def unsaved(self) -> dict[str, bytes]:
        """The buffers, for `files.reading`. The mark tells a reader to pass over any encoding that XML declares."""
        return {file: self.text(file).source.text.encode("utf-8-sig") for file in self.buffers}


_text = lru_cache(maxsize=64)(Text)


def _decoded(file: str) -> str:
    data = read_bytes(Path(file))
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return decode(file, data)[0].text
