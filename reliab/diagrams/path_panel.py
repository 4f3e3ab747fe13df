"""A path as a reliability block diagram: it is up while some way leads through working blocks.

The pieces are measured from the blocks outward, and then drawn from the whole inward.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from reliab.compiler.votes import threshold
from reliab.diagrams.canvas import Panel, Shape
from reliab.diagrams.outline import Outline, is_arrangement
from reliab.diagrams.scene import Scene, card_height, formula_lines, not_drawn_lines
from reliab.diagrams.standby import standby_tags
from reliab.diagrams.style import DOT_RADIUS, NOTE_SIZE, PADDING, PALE_BLUE, SMALL_SIZE, STACK_OFFSET
from reliab.diagrams.text import Line
from reliab.model.definitions import Path
from reliab.model.spelling import spell
from reliab.model.terms import Formula, Operation, Reference

_BLOCK_WIDTH = 108
_WIRE_LENGTH = 18  # between pieces in series
_ROW_GAP = 12  # between pieces in parallel
_LEAST_VOTER_RADIUS = 15
_VOTER_MARGIN = 4  # around its text
_LEAST_TITLE_WIDTH = 320
_TAG_HEIGHT = 13
_SWITCH_WIDTH = 28
_LANE_GAP = 6  # between the wires that leave a switch
_CONTACT_GAP = 18


class _Piece(NamedTuple):
    """A part of the diagram that has a size but no place yet. It is entered on the left and left on the right."""

    width: float
    height: float
    draw: Callable[[float, float], object]  # takes the x and y of the middle of its left side


def block_formulas(outline: Outline, structure: Formula) -> list[Formula]:
    """The formulas that are drawn as single blocks."""
    if is_arrangement(structure):
        drawn, _ = outline.listed(structure)
        return [block for part, _ in drawn for block in block_formulas(outline, part)]
    return [structure]


def path_panel(scene: Scene, path: Path) -> Panel:
    panel = Panel()
    whole = _series(panel, [_piece(scene, panel, path.structure)], lead=_WIRE_LENGTH)
    whole.draw(0, 0)
    panel.dot((0, 0))
    panel.dot((whole.width, 0))
    panel.title(scene.title(path, max(whole.width, _LEAST_TITLE_WIDTH)))
    return panel


def _piece(scene: Scene, panel: Panel, formula: Formula) -> _Piece:
    if not is_arrangement(formula):
        return _formula_block(scene, panel, formula)
    drawn, hidden = scene.outline.listed(formula)
    pieces = [_repeated(panel, _piece(scene, panel, part), count, formula) for part, count in drawn]
    if formula.operator == "spare":
        tags = standby_tags(scene.values, formula)
        pieces = [_tagged(panel, piece, tag) for piece, tag in zip(pieces, tags, strict=False)]
    if hidden:
        pieces.append(_block(scene, panel, "more", not_drawn_lines(hidden)))
    if formula.operator == "spare":
        return _standby(panel, pieces)
    if formula.operator == "series":
        return _series(panel, pieces)
    if formula.operator == "parallel":
        return _parallel(panel, pieces)
    voter = _voter(panel, threshold(formula, scene.values), len(formula.operands))
    return _series(panel, [_parallel(panel, pieces), voter])


def _formula_block(scene: Scene, panel: Panel, formula: Formula) -> _Piece:
    """The one block that fails when `formula` is true."""
    width = _BLOCK_WIDTH - 2 * PADDING
    if isinstance(formula, Reference) and formula.state is None:
        definition = scene.outline.definitions[formula.name]
        word = "down" if isinstance(definition, Path) else "fails"
        lines = scene.heading(definition, width) + scene.probability_lines(formula, word=word)
        return _block(scene, panel, formula.name, lines)
    lines = formula_lines(formula, width) + scene.probability_lines(formula, word="fails")
    return _block(scene, panel, spell(formula), lines)


def _block(scene: Scene, panel: Panel, name: str, lines: list[Line]) -> _Piece:
    height = card_height(lines)

    def draw(x: float, y: float) -> None:
        scene.card(panel, name, lines, (x + _BLOCK_WIDTH / 2, y), (_BLOCK_WIDTH, height))

    return _Piece(_BLOCK_WIDTH, height, draw)


def _tagged(panel: Panel, piece: _Piece, tag: str, rise: float = 0) -> _Piece:
    """`piece` with `tag` above it, and above anything that stands out from it by `rise`."""
    line = Line(tag, NOTE_SIZE, bold=True)
    width = max(piece.width, line.width)

    def draw(x: float, y: float) -> None:
        piece.draw(x, y)
        panel.wire((x + piece.width, y), (x + width, y))
        panel.write([line], (x, y - piece.height / 2 - rise - _TAG_HEIGHT / 2), "left")

    return _Piece(width, piece.height + 2 * (_TAG_HEIGHT + rise), draw)


def _repeated(panel: Panel, block: _Piece, count: int, arrangement: Operation) -> _Piece:
    """A `block` that stands for `count` like ones in an `arrangement`."""
    if count == 1:
        return block

    def draw(x: float, y: float) -> None:
        panel.stack((x + block.width / 2, y), (block.width, block.height))
        block.draw(x, y)

    how = "in series" if arrangement.operator == "series" else "side by side"
    return _tagged(panel, block._replace(draw=draw), f"× {count:,} {how}", STACK_OFFSET)


def _standby(panel: Panel, pieces: Sequence[_Piece]) -> _Piece:
    """`pieces` from top to bottom, behind a changeover switch that rests on the first."""
    fan = _WIRE_LENGTH + _LANE_GAP * len(pieces)  # the room for the wires from the contacts to the pieces
    inner = max(piece.width for piece in pieces)
    width = _SWITCH_WIDTH + fan + inner + _WIRE_LENGTH
    height = sum(piece.height for piece in pieces) + _ROW_GAP * (len(pieces) - 1)

    def draw(x: float, y: float) -> None:
        top, start, contact_x = y - height / 2, x + _SWITCH_WIDTH + fan, x + _SWITCH_WIDTH
        contacts = [y + _CONTACT_GAP * (place - (len(pieces) - 1) / 2) for place in range(len(pieces))]
        panel.dot((x, y))
        panel.wire((x, y), (contact_x, contacts[0]))
        for place, (piece, contact) in enumerate(zip(pieces, contacts, strict=True)):
            level = top + piece.height / 2
            from_outside = place if level < contact else len(pieces) - 1 - place  # so that no two wires cross
            turn = contact_x + _LANE_GAP * (from_outside + 2)
            panel.shapes.append(Shape("circle", [(contact_x, contact)], radius=DOT_RADIUS))
            panel.wire((contact_x, contact), (turn, contact), (turn, level), (start, level))
            piece.draw(start, level)
            panel.wire((start + piece.width, level), (x + width, level), (x + width, y))
            top += piece.height + _ROW_GAP

    return _Piece(width, height, draw)


def _voter(panel: Panel, k: int, n: int) -> _Piece:
    """The circle that says that `k` of the `n` pieces before it must work."""
    line = Line(f"{k}/{n}", SMALL_SIZE)
    radius = max(_LEAST_VOTER_RADIUS, round(line.width / 2) + _VOTER_MARGIN)

    def draw(x: float, y: float) -> None:
        panel.shapes.append(Shape("circle", [(x + radius, y)], PALE_BLUE, radius))
        panel.write([line], (x + radius, y))

    return _Piece(2 * radius, 2 * radius, draw)


def _series(panel: Panel, pieces: Sequence[_Piece], lead: float = 0) -> _Piece:
    """`pieces` from left to right, with a wire of length `lead` at each end."""
    width = sum(piece.width for piece in pieces) + _WIRE_LENGTH * (len(pieces) - 1) + 2 * lead

    def draw(x: float, y: float) -> None:
        reached = x
        start = x + lead
        for piece in pieces:
            panel.wire((reached, y), (start, y))
            piece.draw(start, y)
            reached = start + piece.width
            start = reached + _WIRE_LENGTH
        panel.wire((reached, y), (x + width, y))

    return _Piece(width, max(piece.height for piece in pieces), draw)


def _parallel(panel: Panel, pieces: Sequence[_Piece]) -> _Piece:
    """`pieces` from top to bottom, each centered and wired to both sides."""
    width = max(piece.width for piece in pieces) + 2 * _WIRE_LENGTH
    height = sum(piece.height for piece in pieces) + _ROW_GAP * (len(pieces) - 1)

    def draw(x: float, y: float) -> None:
        top = y - height / 2
        for piece in pieces:
            level = top + piece.height / 2
            lead = (width - piece.width) / 2
            panel.wire((x, y), (x, level), (x + lead, level))
            piece.draw(x + lead, level)
            panel.wire((x + width - lead, level), (x + width, level), (x + width, y))
            top += piece.height + _ROW_GAP

    return _Piece(width, height, draw)
