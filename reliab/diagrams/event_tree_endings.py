"""The table on the right of an event tree: for each row its sequence, end state, probability and frequency."""

from collections.abc import Sequence
from typing import NamedTuple

from reliab.diagrams import text
from reliab.diagrams.canvas import Panel
from reliab.diagrams.event_tree_figures import BranchFigures, Initiator, odds_of
from reliab.diagrams.event_tree_forks import Branch, Forks
from reliab.diagrams.scene import NO_FIGURE, Scene
from reliab.diagrams.style import ACCENT, BROWN, MUTED, NOTE_SIZE, PALE_AMBER, PALE_RED
from reliab.diagrams.text import Line
from reliab.model import structures
from reliab.model.safe_ends import safe_end_states
from reliab.model.terms import Reference

_HEADS = ("Sequence", "End state", "Probability", "Per year")
_NAME, _END_STATE = 0, 1  # their places among the heads
_TEXT_WIDTH = 104  # at which a cell wraps
_INSET = 3  # of a cell's text from its frame
_GAP = 2  # between two cells


class Ending(NamedTuple):
    """One row of the table."""

    cells: list[list[Line]]  # one for each head
    is_unsafe: bool
    is_marked: bool

    def height(self) -> float:
        return max(map(text.height, self.cells)) + _INSET


def endings_of(
    scene: Scene, forks: Forks, rows: Sequence[Branch], figures: BranchFigures, initiator: Initiator
) -> dict[Branch, Ending]:
    safe = safe_end_states(scene.values.specification)
    ways: dict[str, list[Branch]] = {}
    for row in forks.rows():
        assert row.sequence
        ways.setdefault(row.sequence.name, []).append(row)

    endings = {}
    for row in rows:
        sequence = row.sequence
        assert sequence
        odds = odds_of(scene.distributions, Reference(sequence.name))
        name = [
            Line(sequence.name, NOTE_SIZE, bold=True),
            Line(sequence.label, NOTE_SIZE, MUTED),
            Line(scene.evidence.get(sequence.name, ""), NOTE_SIZE, BROWN),
        ]
        if len(own := ways[sequence.name]) > 1:
            name.append(Line(f"way {own.index(row) + 1} of {len(own)}", NOTE_SIZE, MUTED))
            if odds:
                name.append(Line(f"all ways: {scene.numbers.probability(*odds)}", NOTE_SIZE, ACCENT))
            odds = figures.of_way(row) if odds else None
        is_unsafe = bool(safe and sequence.end_state) and sequence.end_state not in safe
        probability = NO_FIGURE if Reference(sequence.name) in scene.refused else ""
        per_year = initiator.times(odds)
        cells = [
            name,
            [Line(sequence.end_state, NOTE_SIZE, bold=is_unsafe)],
            [Line(scene.numbers.probability(*odds) if odds else probability, NOTE_SIZE, ACCENT)],
            [Line("" if per_year is None else scene.numbers.number(per_year), NOTE_SIZE, ACCENT)],
        ]
        wrapped = [text.wrap_all(cell, _TEXT_WIDTH) for cell in cells]
        endings[row] = Ending(wrapped, is_unsafe, _is_asked_for(scene, sequence))
    return endings


def _is_asked_for(scene: Scene, sequence: structures.Sequence) -> bool:
    """Whether the target of the picture is `sequence` or its end state."""
    names = (sequence.name, f"{sequence.owner}.{sequence.end_state}")
    return isinstance(scene.target, Reference) and scene.target.state is None and scene.target.name in names


def cell_widths(endings: Sequence[Ending]) -> list[float]:
    """The room that each column of the table takes. An empty one takes none."""
    widths = []
    for place, head in enumerate(_HEADS):
        lines = [line for ending in endings for line in ending.cells[place]]
        widest = max(line.width for line in [*lines, Line(head, NOTE_SIZE)])
        widths.append(widest + 2 * _INSET + _GAP if lines else 0)
    return widths


def draw_endings(panel: Panel, endings: Sequence[Ending], left: float, ys: Sequence[float]) -> None:
    """Add the table, with its rows at `ys` and its heads above y = 0."""
    x = left
    for place, width in enumerate(cell_widths(endings)):
        if not width:
            continue
        head = Line(_HEADS[place], NOTE_SIZE, MUTED)
        panel.write([head], (x + _INSET, -head.height / 2 - _INSET), "left")
        for ending, y in zip(endings, ys, strict=True):
            if not (lines := ending.cells[place]):
                continue
            center, size = (x + (width - _GAP) / 2, y), (width - _GAP, text.height(lines) + _INSET)
            if place == _END_STATE and ending.is_unsafe:
                panel.rectangle(center, size, PALE_RED)
            elif place == _NAME and ending.is_marked:
                panel.rectangle(center, size, PALE_AMBER)
            panel.write(lines, (x + _INSET, y), "left")
        x += width
    panel.wire((left, 0), (x, 0))
