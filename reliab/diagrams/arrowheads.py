"""Arrowheads kept clear of the lines that have none.

Graphviz may end two edges at one point of a node. A two-way link would then seem to carry the arrowhead of a one-way
link. Such an arrowhead is moved back along its own line, to the nearest place where it has room.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from reliab.diagrams.canvas import Edge, Panel, Point, Shape
from reliab.diagrams.style import ARROW_LENGTH, INK
from reliab.laws.quantities import Array

_CLEARANCE = 6  # between the axis of an arrowhead and another line
_HALF_WIDTH = 2.8  # of an arrowhead
_SAMPLES = 24  # of each cubic piece of a spline


def clear_arrowheads(panel: Panel) -> None:
    """Move each arrowhead of `panel` that a line without one runs into."""
    at_box: dict[int, list[int]] = {}  # the positions of the edges at each box, by its `id`
    for position, edge in enumerate(panel.edges):
        for box in (edge.tail, edge.head):
            at_box.setdefault(id(box), []).append(position)
    edges = list(panel.edges)
    for position, edge in enumerate(edges):
        others = [edges[other] for other in at_box[id(edge.head)] if other != position]
        bare = [other for other in others if not other.arrow_tip]
        if not edge.arrow_tip or not bare:
            continue
        line = traced(edge)[::-1]  # from the tip backwards
        if _distances(line[: ARROW_LENGTH + 1], bare).min() >= _CLEARANCE or len(line) < 3 * ARROW_LENGTH:
            continue
        distances = _distances(line[: len(line) * 2 // 3], others)
        room = np.lib.stride_tricks.sliding_window_view(distances, ARROW_LENGTH + 1).min(axis=1)
        back = int(np.minimum(room, _CLEARANCE + 1).argmax())  # the first with room enough, or else with the most
        panel.edges[position] = edge._replace(points=_up_to_the_tip(edge), arrow_tip=None)
        panel.shapes.append(_arrowhead(line[back], line[back + ARROW_LENGTH]))


def traced(edge: Edge) -> Array:
    """Points along the whole of `edge`, about one point of length apart."""
    controls = np.array(_up_to_the_tip(edge))
    t = np.linspace(0, 1, _SAMPLES)[:, None]
    weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    curve = np.vstack([weights @ controls[start : end + 1] for start, end in pairwise(range(0, len(controls), 3))])
    lengths = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(curve, axis=0).T))])
    marks = np.linspace(0, lengths[-1], int(lengths[-1]) + 2)
    return np.column_stack([np.interp(marks, lengths, coordinate) for coordinate in curve.T])


def _up_to_the_tip(edge: Edge) -> list[Point]:
    """The spline of `edge`, with a straight piece in place of its arrowhead."""
    return [*edge.points, edge.points[-1], edge.arrow_tip, edge.arrow_tip] if edge.arrow_tip else list(edge.points)


def _distances(points: Array, edges: Sequence[Edge]) -> Array:
    """How far each of `points` is from the nearest of `edges`."""
    nearest = [np.linalg.norm(points[:, None] - traced(edge), axis=2).min(axis=1) for edge in edges]
    return np.asarray(np.min(nearest, axis=0))


def _arrowhead(tip: Array, base: Array) -> Shape:
    dx, dy = (tip - base) / np.linalg.norm(tip - base)
    across = np.array([-dy, dx]) * _HALF_WIDTH
    return Shape("polygon", [(float(x), float(y)) for x, y in (tip, base + across, base - across)], INK)
