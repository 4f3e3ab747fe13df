"""A laid-out tree as a piece that draws itself on a sheet."""

from collections.abc import Iterator, Sequence

from reliab.diagrams import symbols
from reliab.diagrams.canvas import Box, Point, Shape
from reliab.diagrams.paging.cards import Card, Cards
from reliab.diagrams.paging.nodes import Node
from reliab.diagrams.paging.sheet import ROW, Piece, Sheet, transfer_out_size
from reliab.diagrams.paging.tree_layout import (
    ARROW_ROOM,
    BUS_DROP,
    REMARK_INSET,
    SIDE_LINE,
    STACK_GAP,
    STEM,
    TAG_INSET,
    Column,
    Tree,
    foot_height,
    symbol_height,
    symbol_scale,
    tag_line,
)
from reliab.diagrams.scene import Scene
from reliab.diagrams.style import INK

_STYLES = {"table": "rounded,filled", "list": "dashed,filled", "rest": "dashed,filled"}


def tree_piece(scene: Scene, cards: Cards, shapes: Sequence[Tree]) -> Piece:
    """The piece for a tree that is laid out in these `shapes`. The first is the best."""
    first, *others = (_piece(scene, cards, tree) for tree in shapes)
    return first._replace(other_shapes=others)


def _piece(scene: Scene, cards: Cards, tree: Tree) -> Piece:
    _, above = transfer_out_size(tree.node.uses)

    def draw(sheet: Sheet, corner: Point) -> None:
        x, y = corner
        sheet.transfer_out([tree.node], (x + tree.middle, y + above))
        _Drawer(scene, cards, sheet).tree(tree, x, y + above)

    trees = list(_trees_in(tree))
    closed = [use.node for each in trees for _, column in each.columns if not column.tree for use in column.inputs]
    refers_to = [node for node in closed if node.form != "leaf"]
    title = tree.node.name
    if tree.node.is_variable and tree.node.symbol in ("trigger", "in_order", "exclusive"):  # named by its whole text
        title = f"rule {scene.outline.rule_numbers[title]}"
    return Piece(title, (tree.width, above + tree.height), draw, [each.node for each in trees], refers_to)


def _trees_in(tree: Tree) -> Iterator[Tree]:
    yield tree
    for _, column in tree.columns:
        if column.tree:
            yield from _trees_in(column.tree)


class _Drawer:
    def __init__(self, scene: Scene, cards: Cards, sheet: Sheet) -> None:
        self._scene = scene
        self._cards = cards
        self._sheet = sheet
        self._panel = sheet.panel

    def tree(self, tree: Tree, left: float, top: float) -> None:
        node, x, y = tree.node, left + tree.middle, top + tree.card_height
        card = self._card(node, tree.card, (x, top), tree.card_height) if tree.card else None
        outlet = (x, y + symbol_height(node))
        if node.form == "table" and node.inputs:
            self._panel.shapes.append(Shape("polygon", [(x, y), (x + 3, y + ARROW_ROOM), (x - 3, y + ARROW_ROOM)], INK))
        elif node.symbol != "through":
            self._symbol(node, x, y if card else top, y + STEM)
        bus = outlet[1] + BUS_DROP
        for offset, column in tree.columns:
            inlet = left + offset + column.inlet
            for ending in self._column(tree, column, left + offset, bus + BUS_DROP + tree.tag_height):
                corners = [outlet, (x, bus), (inlet, bus), *ending]
                if node.form == "list" and card:
                    self._panel.connect(card, card, corners, dashed=True)
                else:
                    self._panel.wire(*corners)

    def _column(self, tree: Tree, column: Column, left: float, top: float) -> list[list[Point]]:
        """Draw the inputs in a column of `tree`. Returns the last corners of the line to each."""
        x = left + column.inlet
        if len(column.inputs) == 1:
            node, tag = column.inputs[0]
            self._tag(tag, x + TAG_INSET, top)
            if column.tree:
                self.tree(column.tree, left, top)
            else:
                self._closed(node, self._cards.of(node), (x, top), tree.row_height)
            return [[(x, top)]]
        endings = []
        width = max(self._cards.of(node).width for node, _ in column.inputs)
        for node, tag in column.inputs:
            card = self._cards.of(node)._replace(width=width)
            self._tag(tag, x + SIDE_LINE, top)
            self._closed(node, card, (x + SIDE_LINE + width / 2, top), card.height)
            endings.append([(x, top + card.height / 2), (x + SIDE_LINE, top + card.height / 2)])
            top += card.height + foot_height(node) + STACK_GAP + tree.tag_height
        return endings

    def _closed(self, node: Node, card: Card, top: Point, height: float) -> None:
        """Draw an input that is not developed here: a leaf, or a transfer."""
        x, y = top[0], top[1] + height
        self._card(node, card, top, height)
        if node.form == "leaf":
            self._symbol(node, x, y, y + STEM)
        else:
            self._panel.wire((x, y), (x, y + STEM))
            self._sheet.transfer_in(node, (x, y + STEM))

    def _card(self, node: Node, card: Card, top: Point, height: float) -> Box:
        center, style = (top[0], top[1] + height / 2), _STYLES.get(node.form, "filled")
        name = node.name if node.is_variable else ""
        box = self._scene.card(self._panel, name, card.lines, center, (card.width, height), style=style)
        self._sheet.mark(box, node)
        return box

    def _symbol(self, node: Node, x: float, stem_top: float, top: float) -> None:
        symbol = "repeated" if node.symbol == "event" and node.uses > 1 else node.symbol
        self._panel.wire((x, stem_top), (x, top))
        symbols.draw_symbol(self._panel, symbol, (x, top), node.inscription, symbol_scale(node))
        if node.remark:
            self._sheet.write([tag_line(node.remark)], (x + REMARK_INSET + TAG_INSET, top + ROW))

    def _tag(self, tag: str, x: float, bottom: float) -> None:
        if tag:
            self._sheet.write([tag_line(tag)], (x, bottom - ROW - 1))
