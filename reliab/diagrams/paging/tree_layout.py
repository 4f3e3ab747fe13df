"""The layout of a piece of a tree: each gate over a row of columns, one for each input.

To save width, inputs that are not developed here may be *stacked*: they share a column, down the side of which their
line runs. The recursion is no deeper than the levels that fit on a sheet.
"""

import math
from collections.abc import Container, Sequence
from itertools import groupby
from typing import NamedTuple

from reliab.diagrams import symbols
from reliab.diagrams.canvas import Point
from reliab.diagrams.paging.cards import Card, Cards
from reliab.diagrams.paging.nodes import Input, Node
from reliab.diagrams.paging.sheet import ROW, TRANSFER_SIZE, transfer_out_size
from reliab.diagrams.style import NOTE_SIZE
from reliab.diagrams.text import Line

STEM = 4  # between a card and its symbol
BUS_DROP = 6  # from a gate to the line that gathers its inputs, and from that to them
SIDE_LINE = 6  # to the left of a stack
STACK_GAP = 7
TAG_INSET = 3
REMARK_INSET = 19  # from the middle of a symbol
ARROW_ROOM = 8  # under a table

_GAP = 9  # between columns
_SCALES = {"and": 0.8, "or": 0.8, "vote": 0.8, "xor": 0.8, "event": 0.42, "repeated": 0.42, "house": 0.9}


class Column(NamedTuple):
    """Inputs one above the other; or one input, which may have a `tree`. The line from above arrives at `inlet`."""

    inputs: Sequence[Input]
    width: float
    height: float
    inlet: float
    tree: "Tree | None" = None


class Tree(NamedTuple):
    """A node over its inputs. Lengths across are from its left edge, and each column comes after its own."""

    node: Node
    card: Card | None
    card_height: float  # that of its row, so that the symbols of a row line up
    width: float
    height: float
    middle: float
    columns: Sequence[tuple[float, Column]]
    row_height: float  # of the cards of its inputs
    tag_height: float  # above each of its inputs


def symbol_scale(node: Node) -> float:
    return _SCALES.get(node.symbol, 1)


def symbol_height(node: Node) -> float:
    """From the card of a developed node to the foot of its symbol."""
    if node.form == "table":
        return ARROW_ROOM if node.inputs else 0
    return 0 if node.symbol == "through" else STEM + symbol_scale(node) * symbols.HEIGHT


def foot_height(node: Node) -> float:
    """The same for a node that is not developed: a leaf has its symbol, and any other a transfer."""
    return symbol_height(node) if node.form == "leaf" else STEM + TRANSFER_SIZE[1]


def tag_line(words: str) -> Line:
    return Line(words, NOTE_SIZE, bold=True)


class Layout(NamedTuple):
    """A way to lay trees out in `room`: with the `opened` nodes developed, and stacks of at most `stack` inputs."""

    cards: Cards
    room: Point
    opened: Container[Node]
    stack: int

    def piece(self, top: Node) -> Tree | None:
        """The tree under `top`, with room above it for its transfer out. None if that does not fit."""
        width, height = transfer_out_size(top.uses)
        card = self.cards.of(top, developed=True)
        return self._tree(top, card, card.height, width, self.room[1] - height)

    def _tree(self, node: Node, card: Card | None, card_height: float, least_width: float, depth: float) -> Tree | None:
        """The tree under `node`, if it fits across the sheet and in this `depth`."""
        tag_height = ROW if any(tag for _, tag in node.inputs) else 0
        height = card_height + symbol_height(node) + (2 * BUS_DROP + tag_height if node.inputs else 0)
        row_height = max((self._height_in_a_row(lower) for lower, _ in node.inputs), default=0)
        columns = self._columns(node, row_height, tag_height, depth - height) if height <= depth else None
        if columns is None:
            return None
        lefts, right = [], -float(_GAP)
        for column in columns:
            lefts.append(right + _GAP)
            right += _GAP + column.width
        middle = 0.0
        if columns:
            middle = (lefts[0] + columns[0].inlet + lefts[-1] + columns[-1].inlet) / 2
            middle = right / 2 if len(columns[-1].inputs) > 1 and not columns[0].tree else round(middle)
        half = max(least_width, card.width if card else 0, symbols.BOX_WIDTH * symbol_scale(node) / 1.25) / 2
        half = max(half, symbols.BOX_WIDTH / 2) if node.symbol in symbols.BOXES else half
        to_the_right = max(half, REMARK_INSET + _tag_width(node.remark))
        shift = max(0, half - middle)
        width = shift + max(right, middle + to_the_right)
        if width > self.room[0]:
            return None
        height += max((column.height for column in columns), default=0)
        placed = [(left + shift, column) for left, column in zip(lefts, columns, strict=True)]
        return Tree(node, card, card_height, width, height, middle + shift, placed, row_height, tag_height)

    def _height_in_a_row(self, node: Node) -> float:
        return 0 if node.form == "bare" and node in self.opened else self.cards.of(node).height

    def _columns(self, node: Node, row_height: float, tag_height: float, depth: float) -> list[Column] | None:
        inputs = node.inputs
        if self.stack > 1 and not tag_height and node.form != "table":  # their order means nothing
            inputs = sorted(inputs, key=lambda each: each.node not in self.opened)
        columns: list[Column] = []
        for is_opened, group in groupby(inputs, lambda each: each.node in self.opened):
            run = list(group)
            if is_opened:
                for each in run:
                    if (column := self._developed(each, row_height, depth)) is None:
                        return None
                    columns.append(column)
            else:
                columns += self._stacks(run, row_height, tag_height, depth)
        return columns if all(column.height <= depth for column in columns) else None

    def _developed(self, use: Input, row_height: float, depth: float) -> Column | None:
        card = None if use.node.form == "bare" else self.cards.of(use.node, developed=True)
        tree = self._tree(use.node, card, max(row_height, card.height) if card else 0, 2 * _tag_width(use.tag), depth)
        return Column([use], tree.width, tree.height, tree.middle, tree) if tree else None

    def _stacks(self, run: Sequence[Input], row_height: float, tag_height: float, depth: float) -> list[Column]:
        """The columns for inputs that are not developed: as few as there can be, and of much the same length."""
        most = math.ceil(len(run) / math.ceil(len(run) / self.stack))
        stacks: list[list[Input]] = []
        heights: list[float] = []
        for each in run:
            height = self.cards.of(each.node).height + foot_height(each.node)
            if stacks and len(stacks[-1]) < most and heights[-1] + STACK_GAP + tag_height + height <= depth:
                stacks[-1].append(each)
                heights[-1] += STACK_GAP + tag_height + height
            else:
                stacks.append([each])
                heights.append(height)
        columns = []
        for stack, height in zip(stacks, heights, strict=True):
            width = max(self._leaf_width(each.node) for each in stack)
            tag_width = max(_tag_width(each.tag) for each in stack)
            if len(stack) == 1:
                width = max(width, 2 * tag_width)
                columns.append(Column(stack, width, row_height + foot_height(stack[0].node), width / 2))
            else:
                columns.append(Column(stack, SIDE_LINE + max(width, tag_width), height, 0))
        return columns

    def _leaf_width(self, node: Node) -> float:
        return max(self.cards.of(node).width, symbols.BOX_WIDTH if node.symbol == "part" else 0)


def _tag_width(words: str) -> float:
    return math.ceil(tag_line(words).width) + 3 * TAG_INSET if words else 0
