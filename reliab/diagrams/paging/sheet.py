"""A sheet, the pieces that go on sheets, and the transfer symbols that lead from one piece to another."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from reliab.diagrams import text
from reliab.diagrams.canvas import Box, Panel, Point, Shape
from reliab.diagrams.paging.nodes import Node
from reliab.diagrams.style import ACCENT, MUTED, NOTE_SIZE
from reliab.diagrams.text import Line

ROW = 11  # the height of a line of the smallest text
TRANSFER_SIZE = (34, 24)
NUMBER_WIDTH = 27  # the most that a page's number takes in a list

_OUT_SIZE = (16, 12)  # of the triangle of a transfer out
_OUT_STEM = 3
_FROM_WIDTH = 58  # of the words `from pages`
_SOURCES_IN_FIRST_ROW = 3
_SOURCES_IN_A_ROW = 5
_MOST_SOURCES = 28  # the index has the rest
_NUMBER_GAP = 2


class Mark(NamedTuple):
    """What a `box` means. It is a `card` for `name`, or a link to a `page`: of a transfer `in` or `out`, or plain."""

    box: Box
    role: Literal["card", "in", "out", "link"]
    name: str = ""
    page: int = 0


class Whereabouts(NamedTuple):
    """For each node that transfers lead to, the page that develops it, and those that the transfers are on."""

    homes: Mapping[Node, int]
    sources: Mapping[Node, Sequence[int]]


@dataclass
class Sheet:
    """One page. Its origin is the top left corner inside the margins."""

    number: int
    title: str
    whereabouts: Whereabouts
    panel: Panel = field(default_factory=Panel)
    marks: list[Mark] = field(default_factory=list)

    def write(self, lines: Sequence[Line], corner: Point) -> Box:
        """Add text whose top left corner is at `corner`, and return its box."""
        x, y = corner
        self.panel.write(lines, (x, y + text.height(lines) / 2), "left")
        return self.panel.boxes[-1]

    def centered(self, lines: Sequence[Line], center: Point, size: Point) -> Box:
        """Add text in the middle of an unseen box, and return that."""
        return self.panel.box("text", center, size, text.table(text.rows(lines)), shape="none", style="")

    def mark(self, box: Box, node: Node) -> None:
        """Note that `box` shows `node`."""
        if node.is_variable:
            self.marks.append(Mark(box, "card", node.name))

    def paste(self, panel: Panel, corner: Point) -> list[Box]:
        """Add a whole `panel` with its top left corner at `corner`, and return its boxes in their new places."""
        bounds = panel.bounds()
        dx, dy = corner[0] - bounds.left, corner[1] - bounds.top

        def moved(points: Sequence[Point]) -> list[Point]:
            return [(x + dx, y + dy) for x, y in points]

        boxes = {id(box): box._replace(x=box.x + dx, y=box.y + dy) for box in panel.boxes}
        self.panel.boxes += boxes.values()
        self.panel.shapes += [shape._replace(points=moved(shape.points)) for shape in panel.shapes]
        for edge in panel.edges:
            tip = moved([edge.arrow_tip])[0] if edge.arrow_tip else None
            tail, head = boxes[id(edge.tail)], boxes[id(edge.head)]
            self.panel.edges.append(edge._replace(tail=tail, head=head, points=moved(edge.points), arrow_tip=tip))
        return list(boxes.values())

    def transfer_in(self, node: Node, top: Point) -> None:
        """Add a triangle that hangs from `top`, with the number of the page that develops `node`."""
        (x, y), (width, height) = top, TRANSFER_SIZE
        page = self.whereabouts.homes[node]
        self._triangle(top, TRANSFER_SIZE)
        box = self.centered([_number_line(str(page))], (x, y + height - 7), (width, 14))
        self.marks.append(Mark(box, "in", node.name, page))

    def reference(self, node: Node, corner: Point) -> None:
        """Add a transfer in as words, `page 12`, for a figure that has no room for the triangle."""
        page = self.whereabouts.homes[node]
        self.marks.append(Mark(self.write([_number_line(f"page {page}")], corner), "in", node.name, page))

    def transfer_out(self, nodes: Sequence[Node], bottom: Point) -> None:
        """Add a triangle that stands on `bottom`, under the pages from which transfers lead to any of `nodes`."""
        names: dict[int, list[str]] = {}
        for node in nodes:
            for page in self.whereabouts.sources.get(node, ()):
                names.setdefault(page, []).append(node.name)
        if not names:
            return
        x, y = bottom
        self.panel.wire(bottom, (x, y - _OUT_STEM))
        y -= _OUT_STEM + _OUT_SIZE[1]
        self._triangle((x, y), _OUT_SIZE)
        pages = sorted(names)
        words = [f"{page}," for page in pages[:-1]] + [str(pages[-1])]
        cells: list[tuple[Line, int]] = [(_number_line(word), page) for word, page in zip(words, pages, strict=True)]
        if len(cells) > _MOST_SOURCES:
            cells[_MOST_SOURCES - 3 :] = [(Line("see the index", NOTE_SIZE, MUTED), 0)]
        lead = (Line("from pages " if len(pages) > 1 else "from page ", NOTE_SIZE, MUTED), 0)
        rows = [[lead, *cells[:_SOURCES_IN_FIRST_ROW]]]
        rows += [
            cells[at : at + _SOURCES_IN_A_ROW] for at in range(_SOURCES_IN_FIRST_ROW, len(cells), _SOURCES_IN_A_ROW)
        ]
        for above, row in enumerate(reversed(rows), 1):
            left = x - sum(_cell_width(line) for line, _ in row) / 2
            for line, page in row:
                box = self._cell(line, (left, y - ROW * above))
                self.marks += [Mark(box, "out", name, page) for name in names.get(page, ())]
                left += box.width

    def page_numbers(self, pages: Sequence[int], corner: Point, bold: int = 0) -> None:
        """Add a row of links to `pages`, of which one may be `bold`."""
        x, y = corner
        for page in pages:
            box = self._cell(_number_line(str(page))._replace(bold=page == bold), (x, y))
            self.marks.append(Mark(box, "link", page=page))
            x += box.width + _NUMBER_GAP

    def _cell(self, line: Line, corner: Point) -> Box:
        (x, y), width = corner, _cell_width(line)
        return self.centered([line], (x + width / 2, y + ROW / 2), (width, ROW))

    def _triangle(self, top: Point, size: Point) -> None:
        (x, y), (width, height) = top, size
        self.panel.shapes.append(Shape("polygon", [top, (x + width / 2, y + height), (x - width / 2, y + height)]))


def transfer_out_size(uses: int) -> Point:
    """The room that a transfer out may need, for a node with so many `uses`."""
    if not uses:
        return 0, 0
    rows = 1 + math.ceil(max(0, min(uses, _MOST_SOURCES) - _SOURCES_IN_FIRST_ROW) / _SOURCES_IN_A_ROW)
    return _FROM_WIDTH + NUMBER_WIDTH * min(uses, _SOURCES_IN_FIRST_ROW), _OUT_STEM + _OUT_SIZE[1] + ROW * rows


def _number_line(words: str) -> Line:
    return Line(words, NOTE_SIZE, ACCENT)


def _cell_width(line: Line) -> float:
    return math.ceil(line.width) + _NUMBER_GAP


class Piece(NamedTuple):
    """A figure that fits on a sheet. It can be drawn, from its top left corner, once all pieces have their pages."""

    title: str
    size: Point
    draw: Callable[[Sheet, Point], None]
    develops: Sequence[Node] = ()
    refers_to: Sequence[Node] = ()  # by its transfers in
    continues: bool = False  # the piece before it, so it must not go on an earlier page
    other_shapes: Sequence["Piece"] = ()  # the same figure, laid out to fit in other spaces
