"""The layout of a bow-tie. The knot is at the origin, and each half is centered beside it."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from reliab.diagrams import text
from reliab.diagrams.bow_tie_lines import Card, Mark, Strand
from reliab.diagrams.canvas import Panel, Point, Shape
from reliab.diagrams.event_tree_figures import Odds
from reliab.diagrams.number_format import NumberFormat, format_for
from reliab.diagrams.style import (
    ACCENT,
    BROWN,
    GREEN,
    MUTED,
    NOTE_SIZE,
    PALE_AMBER,
    PALE_BLUE,
    PALE_GREEN,
    PALE_RED,
    WHITE,
)
from reliab.diagrams.text import Line

_WIDTH = 860  # that a bow-tie keeps to if it can; on an A4 landscape page, its text then has 7 points
_CARD_WIDTH = 92
_KNOT_TEXT_WIDTH = 80
_FAN = 26  # in which the lines of a half come together
_LEAST_SLOT, _ROOMY_SLOT = 62, 100  # the width of a mark with its text
_FIGURE_WIDTH = 48  # of the figure at the end of a line
_INSET = 4
_ROW_GAP = 9
_BAR_WIDTH, _BAR_REACH, _BAR_GAP = 6, 9, 3  # the last two from the line, to the end of a bar and to its broken edge

_STYLES = {
    "cause": {"fillcolor": PALE_BLUE},
    "undeveloped": {"fillcolor": WHITE, "style": "dashed,filled"},
    "outcome": {"fillcolor": WHITE},
    "safe": {"fillcolor": PALE_GREEN, "style": "rounded,filled"},
    "unsafe": {"fillcolor": PALE_RED, "penwidth": "2.2"},
}


class _Half(NamedTuple):
    """Where the parts of one half stand."""

    cards: Sequence[Card]
    slots: int  # the most marks on one line
    figure_width: float

    def width(self, slot: float) -> float:
        """From the fan to the cards."""
        return self.slots * slot + self.figure_width + 2 * _INSET


def _half(cards: Sequence[Card]) -> _Half:
    strands = [strand for card in cards for strand in card.strands]
    has_figures = any(strand.figure is not None and strand.marks for strand in strands)
    return _Half(cards, max((len(strand.marks) for strand in strands), default=0), _FIGURE_WIDTH if has_figures else 0)


def bow_tie_panel(causes: Sequence[Card], knot: Card, outcomes: Sequence[Card]) -> Panel:
    drawer = _Drawer(format_for(_figures([*causes, knot, *outcomes])))
    return drawer.draw(_half(causes), knot, _half(outcomes))


def _figures(cards: Sequence[Card]) -> Iterator[float]:
    for card in cards:
        figures = [card.per_year, card.odds]
        for strand in card.strands:
            figures += [strand.figure, *(mark.figure for mark in strand.marks)]
        for figure in figures:
            if isinstance(figure, Odds):
                yield from figure
            elif figure is not None:
                yield figure


class _Drawer:
    def __init__(self, numbers: NumberFormat) -> None:
        self._numbers = numbers
        self._panel = Panel()
        self._slot: float = _ROOMY_SLOT

    def draw(self, left: _Half, knot: Card, right: _Half) -> Panel:
        lines = self._card_lines(knot, _KNOT_TEXT_WIDTH)
        radius = math.hypot(max(line.width for line in lines), text.height(lines)) / 2 + 3
        label = text.table(text.rows(lines))
        self._panel.box("knot", (0, 0), (2 * radius, 2 * radius), label, shape="circle", fillcolor=PALE_AMBER)

        inner = radius + _FAN
        room = _WIDTH - 2 * (inner + _CARD_WIDTH) - left.width(0) - right.width(0)
        self._slot = min(_ROOMY_SLOT, max(_LEAST_SLOT, room / max(1, left.slots + right.slots)))
        heads = [("Initiating event", 0.0)]
        for half, side, names in ((left, -1, ("Causes", "Prevention")), (right, 1, ("Outcomes", "Mitigation"))):
            outer = inner + half.width(self._slot)
            self._draw_half(half, side * inner, side * outer)
            heads.append((names[0], side * (outer + _CARD_WIDTH / 2)))
            if half.slots:
                heads.append((names[1], side * (inner + outer) / 2))
        bounds = self._panel.bounds()
        for words, x in heads:
            self._panel.write([Line(words, NOTE_SIZE, MUTED, bold=True)], (x, bounds.top - 18))
        self._panel.wire((bounds.left, bounds.top - 10), (bounds.right, bounds.top - 10))
        return self._panel

    def _draw_half(self, half: _Half, inner: float, outer: float) -> None:
        """Add the lines between x = `inner` and `outer`, and the cards beyond them."""
        placed = []  # each card, with the y of each of its lines
        y = 0.0
        for card in half.cards:
            overhang = self._card_height(card) / 2 if len(card.strands) == 1 else _BAR_REACH
            ys = []
            for strand in card.strands:
                above, below = self._room_for(strand)
                ys.append(y + max(above, overhang))
                y = ys[-1] + max(below, overhang) + _ROW_GAP
            spare = max(0, self._card_height(card) - (ys[-1] - ys[0]) - 2 * overhang)
            placed.append((card, [each + spare / 2 for each in ys]))
            y += spare
        shift = (placed[0][1][0] + placed[-1][1][-1]) / 2
        for card, ys in placed:
            for strand, y in zip(card.strands, ys, strict=True):
                self._panel.wire((0, 0), (inner, y - shift), (outer, y - shift))
                self._draw_strand(strand, min(inner, outer), max(inner, outer), y - shift)
            center = (outer + math.copysign(_CARD_WIDTH / 2, outer), (ys[0] + ys[-1]) / 2 - shift)
            size = (_CARD_WIDTH, max(self._card_height(card), ys[-1] - ys[0] + 2 * _BAR_REACH))
            label = text.table(text.rows(self._card_lines(card)))
            self._panel.box(card.style, center, size, label, **_STYLES[card.style])

    def _card_lines(self, card: Card, width: float = _CARD_WIDTH - 2 * _INSET) -> list[Line]:
        figure = self._numbers.probability(*card.odds) if card.odds else ""
        if card.per_year is not None:
            figure = f"{self._numbers.number(card.per_year)} per year"
        return text.wrap_all(
            [*card.heading, Line(figure, NOTE_SIZE, ACCENT), Line(card.remark, NOTE_SIZE, BROWN)], width
        )

    def _card_height(self, card: Card) -> float:
        return text.height(self._card_lines(card)) + 2 * _INSET

    def _mark_lines(self, mark: Mark) -> tuple[list[Line], list[Line]]:
        """The text above a mark, and that below."""
        figure = ""
        if isinstance(mark.figure, Odds):
            figure = self._numbers.probability(*mark.figure)
        elif mark.figure is not None:
            figure = self._numbers.number(mark.figure)
        width = self._slot - _INSET
        above = [Line(f"{mark.answer} {figure}", NOTE_SIZE, ACCENT)]
        if above[0].width > width:
            above = [Line(mark.answer, NOTE_SIZE, ACCENT), Line(figure, NOTE_SIZE, ACCENT)]
        return text.wrap_all(above, width), text.wrap_all(mark.heading, width)

    def _end_lines(self, strand: Strand) -> list[Line]:
        if strand.figure is None or not strand.marks:
            return []
        figure = Line(self._numbers.number(strand.figure), NOTE_SIZE, ACCENT, bold=True)
        return text.wrap_all([Line(strand.remark, NOTE_SIZE, BROWN), figure], _FIGURE_WIDTH)

    def _room_for(self, strand: Strand) -> tuple[float, float]:
        """The room that a line needs above and below it."""
        above, below = text.height(self._end_lines(strand)), 0.0
        for mark in strand.marks:
            over, under = map(text.height, self._mark_lines(mark))
            if mark.kind == "undeveloped":
                over = under = under / 2 + _INSET - _BAR_REACH
            above, below = max(above, over + _BAR_REACH), max(below, under + _BAR_REACH)
        return above, below

    def _draw_strand(self, strand: Strand, left: float, right: float, y: float) -> None:
        for place, mark in enumerate(strand.marks):
            x = left + _INSET + (place + 0.5) * self._slot
            above, below = self._mark_lines(mark)
            if mark.kind == "undeveloped":
                size = (self._slot - _INSET, text.height(below) + 2 * _INSET)
                self._panel.box("rest", (x, y), size, text.table(text.rows(below)), **_STYLES["undeveloped"])
                continue
            self._draw_symbol(mark, (x, y))
            self._panel.write(above, (x, y - _BAR_REACH - text.height(above) / 2 - 1))
            self._panel.write(below, (x, y + _BAR_REACH + text.height(below) / 2 + 1))
        if lines := self._end_lines(strand):
            self._panel.write(lines, (right - _INSET - _FIGURE_WIDTH / 2, y - text.height(lines) / 2 - 1))

    def _draw_symbol(self, mark: Mark, center: Point) -> None:
        x, y = center
        if mark.kind == "condition":
            self._panel.shapes.append(Shape("circle", [center], WHITE, radius=5))
        elif mark.kind == "holds":
            self._panel.rectangle(center, (_BAR_WIDTH, 2 * _BAR_REACH), GREEN)
        else:
            for side in (-1, 1):
                middle = y + side * (_BAR_REACH + _BAR_GAP) / 2
                self._panel.rectangle((x, middle), (_BAR_WIDTH, _BAR_REACH - _BAR_GAP), PALE_RED)
