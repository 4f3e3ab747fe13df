"""Trees cut into pieces that each fit on a sheet.

A gate that is used more than once heads a piece of its own, so every transfer leads to the top of a piece. Any other
gate is developed under its user if there is room. Small subtrees are taken first and whole, and one that would fit a
sheet by itself is not torn apart, which keeps the transfers few.
"""

import heapq
from bisect import bisect_left
from collections.abc import Container
from dataclasses import replace
from itertools import count

from reliab.diagrams.canvas import Point
from reliab.diagrams.paging.cards import Cards
from reliab.diagrams.paging.nodes import Input, Node
from reliab.diagrams.paging.tree_layout import Layout, Tree
from reliab.diagrams.style import MUTED
from reliab.diagrams.text import Line
from reliab.errors import ResourceLimitError

_USUAL_STACK = 4
_STACKS = (1, 2, 3, _USUAL_STACK, 6, 99)  # a piece gets the shortest with which it fits
_MOST_CARDS = 250  # no sheet holds more


class Cutter:
    """Cuts off one piece at a time. The nodes in `apart` head pieces of their own, whatever their uses."""

    def __init__(self, cards: Cards, room: Point, apart: Container[Node]) -> None:
        self._cards = cards
        self._room = room
        self._apart = apart
        self._continued: dict[Node, tuple[str, int, int]] = {}  # the gate, the inputs before these, and all its inputs

    def piece(self, top: Node) -> Tree:
        """As much of the tree under `top` as fits. A `top` with too many inputs hands the rest to a new node."""
        if not self._fit(top, set(), _STACKS[-1]):
            self._split(top)
        stack = _USUAL_STACK if self._fit(top, set(), _USUAL_STACK) else _STACKS[-1]
        opened: set[Node] = set()
        waiting: list[tuple[int, int, Node, set[Node] | None]] = []
        order = count()

        def offer_inputs(node: Node) -> None:
            for lower in self._own_gates(node):
                size, gates = self._subtree(lower)
                heapq.heappush(waiting, (size, next(order), lower, gates))

        offer_inputs(top)
        while waiting:
            _, _, node, gates = heapq.heappop(waiting)
            if gates and self._fit(top, opened | gates, stack):
                opened |= gates
            elif not (gates and self._fit(node, gates, _USUAL_STACK)) and self._fit(top, opened | {node}, stack):
                opened.add(node)
                offer_inputs(node)
        return next(tree for stack in _STACKS if (tree := self._fit(top, opened, stack)))

    def _fit(self, top: Node, opened: Container[Node], stack: int) -> Tree | None:
        if len(top.inputs) > _MOST_CARDS:
            return None
        return Layout(self._cards, self._room, opened, stack).piece(top)

    def _own_gates(self, node: Node) -> list[Node]:
        """The inputs of `node` that may be developed under it."""
        return [
            lower
            for lower, _ in node.inputs
            if lower.uses == 1
            and lower.form in ("gate", "bare", "table")
            and lower not in self._apart
            and len(lower.inputs) <= _MOST_CARDS
        ]

    def _subtree(self, top: Node) -> tuple[int, set[Node] | None]:
        """The number of cards under `top`, and the gates to open for them; or None, if they are surely too many."""
        gates, size = [top], 0
        for gate in gates:  # it grows meanwhile
            size += len(gate.inputs)
            if size > _MOST_CARDS:
                return size, None
            gates += self._own_gates(gate)
        return size, set(gates)

    def _split(self, gate: Node) -> None:
        """Leave `gate` the inputs that fit, and then a transfer to the rest."""
        name, before, total = self._continued.get(gate, (gate.name, 0, len(gate.inputs)))
        inputs = gate.inputs

        def rest_after(kept: int) -> Node:
            span = f"inputs {before + kept + 1:,} to {total:,}"
            lines = [Line(name, bold=True), Line(f"continued: {span}", color=MUTED)]
            return Node(f"{name}, {span}", lines, "list" if gate.form == "list" else "rest", uses=1)

        def overflows(kept: int) -> bool:
            return not self._fit(replace(gate, inputs=[*inputs[:kept], Input(rest_after(kept))]), set(), _STACKS[-1])

        kept = bisect_left(range(min(len(inputs), _MOST_CARDS)), True, key=overflows) - 1
        if kept < 1:
            raise ResourceLimitError(f"`{name}` and its inputs have too much text to fit on a page; shorten the names")
        rest = rest_after(kept)
        rest.inputs = inputs[kept:]
        gate.inputs = [*inputs[:kept], Input(rest)]
        self._continued[rest] = (name, before + kept, total)
