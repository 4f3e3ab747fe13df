"""A sheet as SVG for a web page. It has no ids and no styles, so any number of sheets can stand in one page."""

import html
from collections.abc import Sequence
from itertools import pairwise

from reliab.diagrams import text
from reliab.diagrams.canvas import Box, Edge, Point, Shape
from reliab.diagrams.paging.paper import SCALE, Paper
from reliab.diagrams.paging.sheet import Mark, Sheet
from reliab.diagrams.style import INK, NOTE_SIZE, POINTS_PER_INCH, WHITE
from reliab.errors import printable

_MM_PER_POINT = 25.4 / POINTS_PER_INCH
_BASELINE = 0.35  # ems below the middle of a line
_CORNER_RADIUS = 8
_ARROW_WIDTH = 0.35  # to each side, as a share of its length
_DASHES = ' stroke-dasharray="5,2"'


def sheet_svg(sheet: Sheet, paper: Paper) -> str:
    """The part of `sheet` inside the margins, at its printed size."""
    width, height = (side + 2 for side in paper.inside)  # with room for the lines at its edges
    panel = sheet.panel
    marks: dict[int, list[Mark]] = {}
    for mark in sheet.marks:
        marks.setdefault(id(mark.box), []).append(mark)
    wires = "".join(_polyline(shape.points) for shape in panel.shapes if shape.kind == "line")
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_n(width * SCALE * _MM_PER_POINT)}mm" ',
        f'height="{_n(height * SCALE * _MM_PER_POINT)}mm" viewBox="-1 -1 {_n(width)} {_n(height)}" ',
        f'font-family="Helvetica,Arial,sans-serif" font-size="{NOTE_SIZE}" text-anchor="middle" fill="{INK}">',
        f'<rect x="-1" y="-1" width="{_n(width)}" height="{_n(height)}" fill="{WHITE}"/>',
        f'<g stroke="{INK}" fill="none"><path d="{wires}"/>',
        *(_shape(shape) for shape in panel.shapes if shape.kind != "line"),
        *map(_edge, panel.edges),
        "</g>",
        *(_box(box, marks.get(id(box), ())) for box in panel.boxes),
        "</svg>",
    ]
    return "".join(parts)


def _n(length: float) -> str:
    return f"{length:.1f}".removesuffix(".0")


def _pair(point: Point) -> str:
    return f"{_n(point[0])} {_n(point[1])}"


def _polyline(points: Sequence[Point]) -> str:
    steps = [f"M{_pair(points[0])}"]
    for (last_x, last_y), (x, y) in pairwise(points):
        if x != last_x and y != last_y:
            steps.append(f"L{_pair((x, y))}")
        elif x != last_x:
            steps.append(f"H{_n(x)}")
        elif y != last_y:
            steps.append(f"V{_n(y)}")
    return "".join(steps)


def _spline(points: Sequence[Point]) -> str:
    return f"M{_pair(points[0])}C{' '.join(map(_pair, points[1:]))}"


def _shape(shape: Shape) -> str:
    if shape.kind == "circle":
        x, y = shape.points[0]
        return f'<circle cx="{_n(x)}" cy="{_n(y)}" r="{_n(shape.radius)}" fill="{shape.fill}"/>'
    outline = _spline(shape.points) if shape.kind == "spline" else _polyline(shape.points)
    return f'<path d="{outline}Z" fill="{shape.fill}"/>'


def _edge(edge: Edge) -> str:
    line = f'<path d="{_spline(edge.points)}"{_DASHES if edge.dashed else ""}/>'
    if not edge.arrow_tip:
        return line
    (x, y), (tip_x, tip_y) = edge.points[-1], edge.arrow_tip
    dx, dy = _ARROW_WIDTH * (tip_y - y), _ARROW_WIDTH * (x - tip_x)
    return line + _shape(Shape("polygon", [edge.arrow_tip, (x + dx, y + dy), (x - dx, y - dy)], INK))


def _box(box: Box, marks: Sequence[Mark]) -> str:
    """A box with its text. A card is a group that has its name, and a page's number is a link."""
    link = next((mark for mark in marks if mark.page), None)
    place = f'x="{_n(box.x - box.width / 2)}" y="{_n(box.y - box.height / 2)}"'
    rectangle = f'<rect {place} width="{_n(box.width)}" height="{_n(box.height)}"'
    content = _text(box)
    if box.attributes.get("shape") != "none":
        content = f"{rectangle} {_border(box)}/>{content}"
    elif link and link.role == "in":
        content = f'{rectangle} fill-opacity="0"/>{content}'  # a larger thing to click on than the number
    if link:
        role = "" if link.role == "link" else f' data-{link.role}="{_quoted(link.name)}"'
        return f'<a href="#page-{link.page}"{role}>{content}</a>'
    for mark in marks:
        content = f'<g data-name="{_quoted(mark.name)}">{content}</g>'
    return content


def _border(box: Box) -> str:
    style = box.attributes.get("style", "")
    border = f'fill="{box.attributes.get("fillcolor", WHITE)}" stroke="{INK}"'
    if "penwidth" in box.attributes:
        border += f' stroke-width="{box.attributes["penwidth"]}"'
    if "rounded" in style:
        border += f' rx="{_CORNER_RADIUS}"'
    return border + _DASHES if "dashed" in style else border


def _text(box: Box) -> str:
    lines = text.lines_in(box.attributes["label"])
    y = box.y - sum(round(line.height) for line, _ in lines) / 2
    parts = []
    for line, align in lines:
        x, anchor = {
            "left": (box.x - box.width / 2, ' text-anchor="start"'),
            "right": (box.x + box.width / 2, ' text-anchor="end"'),
        }.get(align, (box.x, ""))
        size = "" if line.size == NOTE_SIZE else f' font-size="{_n(line.size)}"'
        color = "" if line.color == INK else f' fill="{line.color}"'
        weight = ' font-weight="700"' if line.bold else ""
        baseline = y + round(line.height) / 2 + _BASELINE * line.size
        if line.text.strip():
            words = html.escape(line.text, quote=False)
            parts.append(f'<text x="{_n(x)}" y="{_n(baseline)}"{anchor}{size}{color}{weight}>{words}</text>')
        y += round(line.height)
    return "".join(parts)


def _quoted(name: str) -> str:
    return html.escape(printable(name))
