"""A path as a reliability block diagram: it is up while some way leads through working blocks.

The pieces are measured from the blocks outward, and then drawn from the whole inward.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from reliab.compiler.votes import threshold
from reliab.diagrams.canvas import Panel, Shape
from reliab.diagrams.outline import Outline
from reliab.diagrams.scene import Scene, card_height, formula_lines, not_drawn_lines
from reliab.diagrams.style import PADDING, PALE_BLUE, SMALL_SIZE
from reliab.diagrams.text import Line
from reliab.model.definitions import Path
from reliab.model.spelling import spell
from reliab.model.terms import BLOCK_OPERATORS, Formula, Operation, Reference

_BLOCK_WIDTH = 108
_WIRE_LENGTH = 18  # between pieces in series
_ROW_GAP = 12  # between pieces in parallel
_LEAST_VOTER_RADIUS = 15
_VOTER_MARGIN = 4  # around its text
_LEAST_TITLE_WIDTH = 320


class _Piece(NamedTuple):
    """A part of the diagram that has a size but no place yet. It is entered on the left and left on the right."""

    width: float
    height: float
    draw: Callable[[float, float], object]  # takes the x and y of the middle of its left side


def block_formulas(outline: Outline, structure: Formula) -> list[Formula]:
    """The formulas that are drawn as single blocks."""
    if isinstance(structure, Operation) and structure.operator in BLOCK_OPERATORS:
        drawn, _ = outline.narrow(structure.operands)
        return [block for part in drawn for block in block_formulas(outline, part)]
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
    if not isinstance(formula, Operation) or formula.operator not in BLOCK_OPERATORS:
        return _formula_block(scene, panel, formula)
    drawn, hidden = scene.outline.narrow(formula.operands)
    pieces = [_piece(scene, panel, part) for part in drawn]
    if hidden:
        pieces.append(_block(scene, panel, "more", not_drawn_lines(hidden)))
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
