"""The sheets at the end of a PDF: the notes, the legend and the index, in columns."""

import textwrap
from typing import cast

from reliab.diagrams import symbols, text
from reliab.diagrams.canvas import Point
from reliab.diagrams.paging.book import Book
from reliab.diagrams.paging.index import IndexEntry
from reliab.diagrams.paging.paper import HEADER_HEIGHT
from reliab.diagrams.paging.sheet import ROW, Sheet, Whereabouts
from reliab.diagrams.style import MUTED, NORMAL_SIZE, NOTE_SIZE
from reliab.diagrams.text import Line
from reliab.watch import ticking

_COLUMN_GAP = 20
_CELL_GAP = 8
_ROW_GAP = 2
_SAMPLE_WIDTH = 46
_SAMPLE_SCALE = 0.8
_SAMPLE_WORDS = {"vote": "k/n", "house": "true"}
_DIGIT_WIDTH = 5.8
_NARROW_NAME, _WIDEST_NAME = 90, 260
_USUAL_NAMES = 0.85  # the share of names that must fit beside their pages; a longer one gets a line to itself
_LEAST_NUMBERS = 4  # of pages, in one row
_MOST_COLUMNS = 3
_MOST_PAGE_ROWS = 12  # in one entry; further pages go into another
_NOTE_LENGTH = 320  # characters, which one wrapped text can always hold
_INDEX_NOTE = "A bold number is the page on which it is developed."


def back_matter(book: Book) -> list[Sheet]:
    flow = _Flow(book)
    flow.heading("Notes")
    for note in book.notes:
        flow.paragraph(note)
    if book.legend:
        flow.heading("Legend")
    for symbol, meaning in book.legend:
        flow.paragraph(meaning, symbol)
    flow.heading("Index")
    flow.paragraph(_INDEX_NOTE)
    for entry in ticking(book.index):
        flow.entry(entry)
    return flow.sheets


class _Flow:
    """Fills the columns of new sheets from the top down."""

    def __init__(self, book: Book) -> None:
        self._first = len(book.sheets) + 1
        self._right, self._bottom = book.paper.inside
        self._number_width = _DIGIT_WIDTH * len(str(len(book.sheets))) + 5
        self._kind_width = max(Line(each.kind, NOTE_SIZE).width for each in book.index) + _CELL_GAP
        widths = sorted(Line(each.name, NOTE_SIZE, bold=True).width for each in book.index)
        usual = widths[int(_USUAL_NAMES * len(widths))]
        self._name_width = max(usual, min(widths[-1], _NARROW_NAME)) + 2 * _CELL_GAP
        self._name_width = min(_WIDEST_NAME, self._name_width)
        least = self._name_width + self._kind_width + _LEAST_NUMBERS * self._number_width + _COLUMN_GAP
        columns = max(2, min(_MOST_COLUMNS, (self._right + _COLUMN_GAP) // least))
        self._width = (self._right + _COLUMN_GAP) // columns - _COLUMN_GAP
        self._x, self._y = self._right, self._bottom
        self._section = ""
        self.sheets: list[Sheet] = []

    def _take(self, height: float, needed: float = 0) -> Point:
        """The top left corner of a row of this `height`, in a column with room for all that is `needed`."""
        if self._y + max(height, needed) > self._bottom:
            self._x, self._y = self._x + self._width + _COLUMN_GAP, HEADER_HEIGHT
            if self._x + self._width > self._right:
                self._x = 0
                self.sheets.append(Sheet(self._first + len(self.sheets), self._section, Whereabouts({}, {})))
        self._y += height + _ROW_GAP
        return self._x, self._y - height - _ROW_GAP

    def heading(self, words: str) -> None:
        line = Line(words, NORMAL_SIZE, bold=True)
        self._section = words
        x, y = self._take(line.height + ROW / 2, needed=5 * ROW)
        self.sheets[-1].write([line], (x, y + ROW / 2))
        if words not in self.sheets[-1].title:
            self.sheets[-1].title += f", {words}"

    def paragraph(self, words: str, symbol: str = "") -> None:
        """Add `words`, after a sample of any `symbol`."""
        indent = _SAMPLE_WIDTH if symbol else 0
        for part in textwrap.wrap(words, _NOTE_LENGTH):
            lines = text.wrap(Line(part, NOTE_SIZE), self._width - indent - _CELL_GAP)
            height = max(text.height(lines), _SAMPLE_SCALE * symbols.HEIGHT + _ROW_GAP if symbol else 0)
            x, y = self._take(height)
            self.sheets[-1].write(lines, (x + indent, y + (height - text.height(lines)) / 2))
            if symbol:
                sample, top = cast(symbols.Symbol, symbol), (x + indent / 2 - _ROW_GAP, y)
                symbols.draw_symbol(self.sheets[-1].panel, sample, top, _SAMPLE_WORDS.get(symbol, ""), _SAMPLE_SCALE)

    def entry(self, entry: IndexEntry) -> None:
        """Add the name, the kind and the pages of `entry`, and under them its label."""
        name = text.wrap(Line(entry.name, NOTE_SIZE, bold=True), self._width - _CELL_GAP)
        drop = text.height(name) if max((line.width for line in name), default=0) > self._name_width - _CELL_GAP else 0
        label = text.wrap(Line(entry.label, NOTE_SIZE), self._width - 2 * _CELL_GAP)
        left = self._name_width + self._kind_width
        per_row = max(1, int((self._width - left) // self._number_width))
        rows = [entry.pages[at : at + per_row] for at in range(0, len(entry.pages), per_row)]
        bold = 0 if entry.kind in ("event", "house event") else entry.pages[0]
        for start in range(0, len(rows), _MOST_PAGE_ROWS):
            some = rows[start : start + _MOST_PAGE_ROWS]
            above = drop + ROW * len(some)
            x, y = self._take(above + text.height(label))
            sheet = self.sheets[-1]
            sheet.write(name, (x, y))
            sheet.write([Line(entry.kind, NOTE_SIZE, MUTED)], (x + self._name_width, y + drop))
            for number, row in enumerate(some):
                sheet.page_numbers(row, (x + left, y + drop + ROW * number), bold)
            if label:
                sheet.write(label, (x + _CELL_GAP, y + above))
