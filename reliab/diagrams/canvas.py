"""A panel: boxes, edges and shapes at fixed positions. Lengths are in points, and y grows downward."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

from reliab.diagrams import text
from reliab.diagrams.style import ARROW_LENGTH, DOT_RADIUS, INK, STACK_OFFSET, WHITE
from reliab.diagrams.text import Line

Point: TypeAlias = tuple[float, float]

_TEXT_MARGIN = 4  # added to the width of free text
_TITLE_GAP = 12  # between a title and what is under it


class Box(NamedTuple):
    """What becomes a node of Graphviz, with its `attributes`."""

    name: str
    x: float  # of its center
    y: float
    width: float
    height: float
    attributes: dict[str, str]


class Edge(NamedTuple):
    """A line from one box to another."""

    tail: Box
    head: Box
    points: Sequence[Point]  # a cubic spline
    arrow_tip: Point | None
    dashed: bool = False


class Shape(NamedTuple):
    """A line or a filled outline behind the boxes. The one point of a circle is its center."""

    kind: Literal["line", "polygon", "spline", "circle"]
    points: Sequence[Point]
    fill: str = WHITE
    radius: float = 0


class Bounds(NamedTuple):
    """The smallest rectangle around a panel."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left


@dataclass
class Panel:
    """One diagram of a picture, in coordinates of its own."""

    boxes: list[Box] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    shapes: list[Shape] = field(default_factory=list)

    def box(self, name: str, center: Point, size: Point, label: str, **attributes: str) -> Box:
        """Add a box with a label and attributes in Graphviz's terms, and return it."""
        box = Box(name, *center, *size, {"label": label, **attributes})
        self.boxes.append(box)
        return box

    def write(self, lines: Sequence[Line], at: Point, align: Literal["left", "center"] = "center") -> None:
        """Add text whose middle, or the middle of whose left edge, is at `at`."""
        width = max((line.width for line in lines), default=0) + _TEXT_MARGIN
        inner = text.rows(lines, align).replace("<td ", f'<td width="{width:.0f}" ')
        x, y = at
        if align == "left":
            x += width / 2
        self.box("text", (x, y), (width, text.height(lines)), text.table(inner), shape="none", style="")

    def title(self, lines: Sequence[Line]) -> None:
        """Put `lines` above all that has been added so far."""
        bounds = self.bounds()
        self.write(lines, (bounds.left, bounds.top - _TITLE_GAP - text.height(lines) / 2), "left")

    def wire(self, *points: Point) -> None:
        """Add a line through `points`, which belongs to no box."""
        self.shapes.append(Shape("line", points))

    def dot(self, center: Point) -> None:
        """Add a small black circle."""
        self.shapes.append(Shape("circle", [center], INK, DOT_RADIUS))

    def rectangle(self, center: Point, size: Point, fill: str = WHITE) -> None:
        """Add a filled rectangle behind the boxes."""
        (x, y), (width, height) = center, size
        corners = [(x + dx * width / 2, y + dy * height / 2) for dx, dy in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        self.shapes.append(Shape("polygon", corners, fill))

    def stack(self, center: Point, size: Point) -> None:
        """Add the edges of two more cards behind the one at `center`, to show that it stands for several."""
        x, y = center
        for offset in (STACK_OFFSET, STACK_OFFSET / 2):
            self.rectangle((x + offset, y - offset), size)

    def connect(
        self, tail: Box, head: Box, corners: Sequence[Point], arrow: bool = False, dashed: bool = False
    ) -> None:
        """Add an edge that runs straight from corner to corner."""
        if not arrow:
            self.edges.append(Edge(tail, head, straight(corners), None, dashed))
            return
        # Graphviz draws the arrowhead from the end of the spline to the tip, so the spline stops short.
        *route, (tip_x, tip_y) = corners
        x, y = route[-1]
        share = ARROW_LENGTH / ((tip_x - x) ** 2 + (tip_y - y) ** 2) ** 0.5
        route.append((tip_x - (tip_x - x) * share, tip_y - (tip_y - y) * share))
        self.edges.append(Edge(tail, head, straight(route), (tip_x, tip_y), dashed))

    def bounds(self) -> Bounds:
        points = [point for edge in self.edges for point in edge.points]
        for box in self.boxes:
            points.append((box.x - box.width / 2, box.y - box.height / 2))
            points.append((box.x + box.width / 2, box.y + box.height / 2))
        for shape in self.shapes:
            for x, y in shape.points:
                points.append((x - shape.radius, y - shape.radius))
                points.append((x + shape.radius, y + shape.radius))
        xs, ys = zip(*points, strict=True)
        return Bounds(min(xs), min(ys), max(xs), max(ys))


def straight(corners: Sequence[Point]) -> list[Point]:
    """The cubic spline that runs straight from corner to corner."""
    spline = [corners[0]]
    for start, end in pairwise(corners):
        spline += [start, end, end]  # two control points and the end
    return spline
