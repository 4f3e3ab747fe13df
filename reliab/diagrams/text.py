"""Users' text measured, wrapped and escaped for Graphviz's HTML-like labels. Lengths are in points."""

import html
import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from itertools import accumulate, takewhile
from typing import NamedTuple

from reliab.diagrams.style import INK, NORMAL_SIZE
from reliab.errors import printable

_MOST_LINES = 12  # of one wrapped text; the rest is cut, so that a long label cannot swamp the picture
_LINE_SPACING = 1.4  # times the size of the font

# Widths of characters, in ems. They err on the wide side, since the font is whichever the machine has.
_NARROW, _USUAL, _CAPITAL, _WIDE = 0.36, 0.64, 0.74, 1
_BOLD_FACTOR = 1.12

_SEPARATOR = re.compile(r"[_(]|(?<!\de)-|(?<!\d)\.|\.(?!\d)")  # but none inside a number such as `2.5e-6`
_ROW = re.compile(r'align="(\w+)"[^>]*><font point-size="([\d.]+)" color="([^"]+)">(<b>)?([^<]*)')


class Line(NamedTuple):
    """One line of text in one style."""

    text: str
    size: float = NORMAL_SIZE
    color: str = INK
    bold: bool = False

    @property
    def width(self) -> float:
        """An estimate of its width that errs on the wide side."""
        return sum(map(_ems, self.text)) * self.size * (_BOLD_FACTOR if self.bold else 1)

    @property
    def height(self) -> float:
        return _LINE_SPACING * self.size

    @property
    def markup(self) -> str:
        """The line as a part of an HTML-like label, in which its text cannot act as markup."""
        # Graphviz expands \N and its like even in HTML labels, and rejects an empty element.
        text = html.escape(printable(self.text)).replace("\\", "\\\\").replace("]", "&#93;") or " "
        if self.bold:
            text = f"<b>{text}</b>"
        return f'<font point-size="{self.size}" color="{self.color}">{text}</font>'


@cache
def _ems(character: str) -> float:
    if unicodedata.combining(character):
        return 0
    if unicodedata.east_asian_width(character) in ("W", "F") or character in "mwMW@%":
        return _WIDE
    if character in " .,:;'!|ijlftrI()[]":
        return _NARROW
    return _CAPITAL if character.isupper() else _USUAL


def wrap(line: Line, width: float) -> list[Line]:
    """`line` broken into lines that fit in `width`. An empty line gives none."""
    lines: list[Line] = []
    rest = " ".join(line.text.split())
    points = line.size * (_BOLD_FACTOR if line.bold else 1)  # of one em
    while rest:
        if len(lines) == _MOST_LINES:
            return [*lines, line._replace(text="…")]
        widths = takewhile(lambda total: total * points <= width, accumulate(map(_ems, rest)))
        fits = max(1, sum(1 for _ in widths))
        end = _break_position(rest, fits)
        lines.append(line._replace(text=rest[:end].rstrip()))
        rest = rest[end:]
    return lines


def _break_position(text: str, fits: int) -> int:
    """Where to end a line that has room for `fits` characters: after a space, else after a separator."""
    if fits == len(text):
        return fits
    space = text.rfind(" ", 0, fits + 1)
    if space >= 0:
        return space + 1
    return max((found.end() for found in _SEPARATOR.finditer(text, 0, fits + 1) if found.end() <= fits), default=fits)


def unbroken(words: str) -> list[str]:
    """The pieces of a text between the places at which it can be wrapped."""
    return _SEPARATOR.sub(r"\g<0> ", words).split()


def wrap_all(lines: Sequence[Line], width: float) -> list[Line]:
    return [part for line in lines for part in wrap(line, width)]


def height(lines: Sequence[Line]) -> float:
    return sum(line.height for line in lines)


def rows(lines: Sequence[Line], align: str = "center", span: int = 1) -> str:
    """A row of a `table` for each line, `span` columns wide. No lines give one blank row."""
    return "".join(
        f'<tr><td colspan="{span}" align="{align}" height="{line.height:.0f}">{line.markup}</td></tr>'
        for line in lines or [Line("")]
    )


def lines_in(label: str) -> list[tuple[Line, str]]:
    """Each line of a label that is a `table` of `rows`, with its alignment."""
    return [
        (Line(html.unescape(words).replace("\\\\", "\\"), float(size), color, bool(bold)), align)
        for align, size, color, bold, words in _ROW.findall(label)
    ]


def table(inner: str) -> str:
    """A whole HTML-like label: a table without borders around the rows in `inner`."""
    return f'<<table border="0" cellborder="0" cellspacing="0" cellpadding="0">{inner}</table>>'
