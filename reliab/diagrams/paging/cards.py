"""The cards of nodes at the size that they have on a sheet. Most share one width, which suits the model's texts."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from reliab.diagrams import text
from reliab.diagrams.paging.nodes import Node, state_lines
from reliab.diagrams.scene import Scene
from reliab.diagrams.style import NOTE_SIZE
from reliab.diagrams.text import Line

_PADDING = 3
_WIDTHS = (58, 76, 96, 116)
_SAMPLE = 300  # nodes by which the usual width is chosen
_MOST_BREAKS = 2  # in the lines of a card that is not cramped
_CRAMPED_SHARE = 0.2
_WIDEST_FOR_A_NAME = 230  # a card grows so far to keep a name on one line, where a search can find it
_MOST_LINES = 8  # beyond this a card grows wider
_WIDEST = 400


class Card(NamedTuple):
    lines: list[Line]
    width: float
    height: float


class Cards:
    """Wraps the lines of each node once."""

    def __init__(self, scene: Scene, nodes: Sequence[Node]) -> None:
        self._scene = scene
        self._known: dict[tuple[Node, bool], Card] = {}
        sample = [_small(node.lines) for node in nodes[:: 1 + len(nodes) // _SAMPLE]]

        def suits(width: float) -> bool:
            cards = [(_card(lines, width), lines) for lines in sample]
            cramped = sum(card.width > width or len(card.lines) > len(lines) + _MOST_BREAKS for card, lines in cards)
            return cramped <= _CRAMPED_SHARE * len(cards)

        self._usual_width = next(filter(suits, _WIDTHS), _WIDTHS[-1])

    def of(self, node: Node, developed: bool = False) -> Card:
        """The card of `node`. A table lists its states only where it is `developed`."""
        with_states = developed and node.form == "table"
        if (node, with_states) not in self._known:
            states = state_lines(self._scene, node.name) if with_states else []
            self._known[node, with_states] = _card(_small([*node.lines, *states]), self._usual_width, states)
        return self._known[node, with_states]


def _small(lines: Sequence[Line]) -> list[Line]:
    return [line._replace(size=NOTE_SIZE) for line in lines]


def _card(lines: Sequence[Line], width: float, unbroken: Sequence[Line] = ()) -> Card:
    """A card of `width`, or a wider one if it would be too tall, or would break a word or a line that is `unbroken`."""
    words = [line._replace(text=word) for line in lines for word in line.text.split()]
    longest = max((line.width for line in [*words, *unbroken]), default=0)
    width = max(width, min(math.ceil(longest) + 2 * _PADDING + 1, _WIDEST_FOR_A_NAME))
    wrapped = text.wrap_all(lines, width - 2 * _PADDING)
    while len(wrapped) > _MOST_LINES + len(unbroken) and width < _WIDEST:
        width = min(_WIDEST, round(1.5 * width))
        wrapped = text.wrap_all(lines, width - 2 * _PADDING)
    return Card(wrapped, width + width % 2, 2 * math.ceil(text.height(wrapped) / 2) + 2 * _PADDING)
