"""The top of every sheet: whose it is, what its figures hold for, and its number."""

from typing import NamedTuple

from reliab.diagrams import text
from reliab.diagrams.paging.paper import HEADER_HEIGHT, Paper
from reliab.diagrams.paging.sheet import Mark, Sheet
from reliab.diagrams.style import ACCENT, MUTED, NORMAL_SIZE, NOTE_SIZE
from reliab.diagrams.text import Line

_RIGHT_WIDTH = 170  # for the page's number, and for the link to the notes
_RULE_RISE = 10  # of the line under the header, above the room for pieces
_CUT_SHORT = "… (see the notes)"


class Header(NamedTuple):
    title: str
    facts: str  # the instant and the evidence

    def draw(self, sheet: Sheet, paper: Paper, last_page: int, notes_page: int = 0) -> None:
        """Add the header to `sheet`, with a link to the notes if they are on a page."""
        width, _ = paper.inside
        room = width - _RIGHT_WIDTH
        title = _one_line(Line(self.title, NORMAL_SIZE, bold=True), room, "…")
        sheet.write([title], (0, 0))
        sheet.write([_one_line(Line(self.facts, NOTE_SIZE, MUTED), room, _CUT_SHORT)], (0, title.height))
        _write_at_right(sheet, Line(f"page {sheet.number} of {last_page}", NORMAL_SIZE), width, 0)
        if notes_page:
            link = Line(f"Notes and index: page {notes_page}", NOTE_SIZE, ACCENT)
            _write_at_right(sheet, link, width, title.height)
            sheet.marks.append(Mark(sheet.panel.boxes[-1], "link", page=notes_page))
        sheet.panel.wire((0, HEADER_HEIGHT - _RULE_RISE), (width, HEADER_HEIGHT - _RULE_RISE))


def _one_line(line: Line, width: float, ending: str) -> Line:
    if line.width <= width:
        return line
    first = text.wrap(line, width - line._replace(text=ending).width)[0]
    return first._replace(text=first.text + ending)


def _write_at_right(sheet: Sheet, line: Line, right: float, top: float) -> None:
    width = round(line.width)
    label = text.table(text.rows([line], "right").replace("<td ", f'<td width="{width}" '))
    center = (right - width / 2, top + line.height / 2)
    sheet.panel.box("text", center, (width, line.height), label, shape="none", style="")
