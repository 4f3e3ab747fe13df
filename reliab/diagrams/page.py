"""Panels put together on a page, and written as DOT in which every position is fixed.

Graphviz has no fault-tree symbols. They are drawn as vectors in the graph's `_background`, which every output format
supports, and that needs the positions to be settled first.
"""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import graphviz

from reliab.diagrams.backend import FIXED_LAYOUT
from reliab.diagrams.canvas import Panel, Point, Shape
from reliab.diagrams.style import ARROW_SCALE, FONT, INK, POINTS_PER_INCH, inches

_GAP = 36  # between panels
_USUAL_WIDTH = 800  # at which a row of panels wraps, unless one panel is wider by itself
_LONGEST_NAME = 60  # of a node in DOT, in characters
_XDOT_LETTERS = {"line": "L", "polygon": "P", "spline": "b"}


class Page(NamedTuple):
    """A whole picture as DOT, and its width and height in points."""

    source: str
    size: Point


class _Placed(NamedTuple):
    """A panel, and the shift from its own coordinates to those of the page."""

    panel: Panel
    dx: float
    dy: float


def compose(sections: Sequence[Sequence[Panel]]) -> Page:
    """The page with `sections` from top to bottom, and the panels of each from left to right, wrapping as needed."""
    return _written(*_arrange(sections), pad="0.2")


def on_paper(panel: Panel, corner: Point, paper: Point, scale: float) -> Page:
    """A page of the size of `paper`, with `panel` at `scale`. Its origin is `corner`, from the paper's top left."""
    (x, y), (width, height) = corner, paper
    blank = Panel()  # Graphviz crops a page to its nodes, so one has to fill it
    blank.box("paper", (width / scale / 2, height / scale / 2), (width / scale, height / scale), "", style="invis")
    placed = [_Placed(blank, 0, 0), _Placed(panel, x / scale, y / scale)]
    size = f"{width / POINTS_PER_INCH:.5f},{height / POINTS_PER_INCH:.5f}"
    return _written(placed, (width / scale, height / scale), pad="0", margin="0", size=size)


def _written(placed: Sequence[_Placed], size: Point, /, **attributes: str) -> Page:
    """The page with the `placed` panels, and these further `attributes` of the graph."""
    width, height = size
    graph = graphviz.Digraph(
        "model",
        node_attr={
            "shape": "box",
            "style": "filled",
            "fixedsize": "shape",
            "margin": "0",
            "fontname": FONT,
            "color": INK,
        },
        edge_attr={"color": INK, "arrowsize": ARROW_SCALE},
    )
    name_counts: Counter[str] = Counter()
    background = [f"c 7 -{INK}"]  # in xdot, `c` sets the pen and `C` the fill, to a color of 7 characters
    for panel, dx, dy in placed:
        origin = (dx, height - dy)
        _add_boxes_and_edges(graph, panel, origin, name_counts)
        lines_first = sorted(panel.shapes, key=lambda shape: shape.kind != "line")  # so that symbols cover their wires
        background += [_xdot(shape, origin) for shape in lines_first]
    graph.graph_attr.update(
        layout=FIXED_LAYOUT, notranslate="true", bb=f"0,0,{width:.1f},{height:.1f}", bgcolor="white", **attributes
    )
    # Graphviz reads a quoted string of 16 kB at most, unless it is broken into lines.
    graph.graph_attr["_background"] = " \\\n".join(background)
    return Page(graph.source, (width, height))


def _arrange(sections: Sequence[Sequence[Panel]]) -> tuple[list[_Placed], Point]:
    """The place of each panel, and the size of the page."""
    room = max([_USUAL_WIDTH, *(panel.bounds().width for section in sections for panel in section)])
    placed: list[_Placed] = []
    width = height = 0.0
    for section in sections:
        x = 0.0
        y = height + _GAP / 2 if placed else height
        for panel in section:
            left, top, right, bottom = panel.bounds()
            if x > 0 and x + right - left > room:
                x = 0
                y = height + _GAP
            placed.append(_Placed(panel, x - left, y - top))
            width = max(width, x + right - left)
            height = max(height, y + bottom - top)
            x += right - left + _GAP
    return placed, (width, height)


def _position(point: Point, origin: Point, separator: str = ",") -> str:
    """A point of the panel at `origin`, in Graphviz's coordinates, whose y grows upward."""
    x, y = point
    origin_x, origin_y = origin
    return f"{origin_x + x:.1f}{separator}{origin_y - y:.1f}"


def _add_boxes_and_edges(graph: graphviz.Digraph, panel: Panel, origin: Point, name_counts: Counter[str]) -> None:
    """Add a panel's nodes and edges to `graph`. A name that `name_counts` has seen before gets a number."""
    names = {}
    for box in panel.boxes:
        name = re.sub(r"\W", "_", box.name[:_LONGEST_NAME])
        name_counts[name] += 1
        if name_counts[name] > 1:
            name = f"{name} ({name_counts[name]})"
        names[id(box)] = name
        center = _position((box.x, box.y), origin)
        graph.node(name, pos=center, width=inches(box.width), height=inches(box.height), **box.attributes)
    for edge in panel.edges:
        route = " ".join(_position(point, origin) for point in edge.points)
        if edge.arrow_tip:
            route = f"e,{_position(edge.arrow_tip, origin)} {route}"
        graph.edge(
            names[id(edge.tail)],
            names[id(edge.head)],
            pos=route,
            style="dashed" if edge.dashed else None,
            dir=None if edge.arrow_tip else "none",
        )


def _xdot(shape: Shape, origin: Point) -> str:
    """The operations that draw `shape`, in Graphviz's xdot notation."""
    coordinates = " ".join(_position(point, origin, " ") for point in shape.points)
    if shape.kind == "circle":
        return f"C 7 -{shape.fill} E {coordinates} {shape.radius} {shape.radius}"
    return f"C 7 -{shape.fill} {_XDOT_LETTERS[shape.kind]} {len(shape.points)} {coordinates}"
