"""The heads of an event tree's columns, and how wide each column is."""

from collections.abc import Sequence

from reliab.diagrams import text
from reliab.diagrams.canvas import Panel
from reliab.diagrams.event_tree_wording import Wording
from reliab.diagrams.scene import Scene
from reliab.diagrams.style import MUTED, NOTE_SIZE, PALE_AMBER, PALE_BLUE
from reliab.diagrams.text import Line
from reliab.model.spelling import spell
from reliab.model.terms import Formula, Reference

INSET = 2  # of text from each side of its column
_ROOMY = 92  # no column is made wider than this for the sake of its head
_UNWRAPPED = 1e9


def head_lines(scene: Scene, question: Formula, wording: Wording) -> list[Line]:
    """What a question is, and what the words for its answers mean. The lines are not wrapped yet."""
    if isinstance(question, Reference):
        definition = scene.outline.definitions[question.name]
        lines = scene.heading(definition, _UNWRAPPED)
        if scene.distributions:  # its law would be taken for the probability of the branches
            lines = [line for line in lines if line.text != scene.law(definition)]
    else:
        lines = [Line(spell(question), bold=True)]
    return [line._replace(size=NOTE_SIZE) for line in [*lines, Line(wording.meaning, color=MUTED)] if line.text]


def column_widths(heads: Sequence[Sequence[Line]], least: Sequence[float], room: float) -> list[float]:
    """A width for each column, no less than `least`, so that they share `room` if they can.

    Room goes first to keeping the words of the heads whole, and then to keeping their lines whole.
    """
    widths = list(least)
    by_words = [[line._replace(text=word) for line in head for word in text.unbroken(line.text)] for head in heads]
    lacking = [_lacking(words, width) for words, width in zip(by_words, widths, strict=True)]
    for column in sorted(range(len(widths)), key=lacking.__getitem__):
        widths[column] += min(lacking[column], max(0, room - sum(widths)))
    lacking = [_lacking(head, width) for head, width in zip(heads, widths, strict=True)]
    share = min(1, max(0, room - sum(widths)) / max(1, sum(lacking)))
    return [width + share * lack for width, lack in zip(widths, lacking, strict=True)]


def _lacking(lines: Sequence[Line], width: float) -> float:
    """How much wider a column would have to be for `lines`."""
    return max(0, min(_ROOMY, max((line.width for line in lines), default=0) + 2 * INSET + 2) - width)


def draw_heads(
    panel: Panel, scene: Scene, questions: Sequence[Formula], heads: Sequence[Sequence[Line]], edges: Sequence[float]
) -> None:
    """Add a box above y = 0 for each column. `edges` has the left of each, and the right of the last."""
    widths = [edges[column + 1] - edges[column] for column in range(len(heads))]
    wrapped = [text.wrap_all(head, width - 2 * INSET) for head, width in zip(heads, widths, strict=True)]
    height = max(map(text.height, wrapped), default=0) + 4 * INSET
    for question, lines, left, width in zip(questions, wrapped, edges, widths, strict=False):
        fill = PALE_AMBER if isinstance(question, Reference) and question.name in scene.evidence else PALE_BLUE
        label = text.table(text.rows(lines))
        panel.box("question", (left + width / 2, -height / 2), (width, height), label, fillcolor=fill)
