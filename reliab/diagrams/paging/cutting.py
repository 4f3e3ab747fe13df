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
from reliab.watch import tick

_USUAL_STACK = 4
_STACKS = (1, 2, 3, _USUAL_STACK, 6, 99)  # each gives a piece another shape
_MOST_CARDS = 250  # no sheet holds more


class Cutter:
    """Cuts off one piece at a time. The nodes in `apart` head pieces of their own, whatever their uses."""

    def __init__(self, cards: Cards, room: Point, apart: Container[Node]) -> None:
        self._cards = cards
        self._room = room
        self._apart = apart

    def pieces(self, top: Node) -> list[list[Tree]]:
        """As much of the tree under `top` as fits; and if it has too many inputs, the pieces with the rest of them.

        Each piece comes in all its shapes that fit, from the widest to the narrowest.
        """
        trees = []
        name, before, total = top.name, 0, len(top.inputs)
        while not self._fit(top, set(), _STACKS[-1]):
            tick()
            rest = self._split(top, name, before, total)
            trees.append(self._grown(top))
            top, before = rest, total - len(rest.inputs)
        return [*trees, self._grown(top)]

    def _grown(self, top: Node) -> list[Tree]:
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
        shapes: dict[Point, Tree] = {}
        for tree in filter(None, (self._fit(top, opened, stack) for stack in _STACKS)):
            shapes.setdefault((tree.width, tree.height), tree)
        return list(shapes.values())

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

    def _split(self, gate: Node, name: str, before: int, total: int) -> Node:
        """Leave `gate` the inputs that fit, and then a transfer to the rest, which is returned.

        `name` is that of the whole gate, which has `total` inputs. Those of `gate` follow the first `before` of them.
        """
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
        return rest
