"""Fault trees and Bayesian networks, apart or together, placed by Graphviz's `dot` layout.

Graphviz places the items in levels and routes an edge to each input. Where a gate's inputs are symbols on the next
level, those routes give way to a bus: the horizontal line with square corners that fault trees are drawn with.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import graphviz

from reliab.diagrams import symbols, text
from reliab.diagrams.backend import laid_out, point, spline
from reliab.diagrams.canvas import Box, Edge, Panel, Point
from reliab.diagrams.logic import Item
from reliab.diagrams.scene import FALSE, TRUE, Scene, card_height
from reliab.diagrams.style import ARROW_SCALE, BLUE, CARD_WIDTH, GRAY, MUTED, NOTE_SIZE, PADDING, SMALL_SIZE, inches
from reliab.diagrams.text import Line
from reliab.model.definitions import TWO_STATES
from reliab.model.terms import Reference

# Gates and events
_STEM = 8  # between a card and its symbol
_BARE_WIDTH = 48  # of a symbol without a card
_BUS_RISE = 14  # of the lowest bus above the inputs that it joins
_LANE_SPACING = 6  # between two buses, one above the other
_BUS_CLEARANCE = 4  # between two buses that are end to end
_TAG_HEIGHT = 14  # the room above a card for its tag
_TAG_INSET = 3  # between a tag and the line that it belongs to
_REMARK_PLACE = (21, 20)  # to the right of and below the top of a symbol
_SECOND_EDGE_WEIGHT = "40"  # this keeps a gate above its second input, so that the first can enter apart
_TREE_EDGE_WEIGHT = "4"  # against 1; Graphviz keeps a heavier edge shorter and straighter

_INLETS = {"spare": symbols.PRIMARY_INLET, "trigger": symbols.TRIGGER_INLET}

# Network nodes
_MOST_STATES = 24  # that are listed
_LONGEST_STATE = 32  # characters
_BAR_WIDTH = 48
_BAR_HEIGHT = 7
_BAR_MARGINS = 12  # both sides together
_STATE_HEIGHT = 13
_HEADING_GAP = 3
_SPARE_WIDTH = 4
_SPARE_HEIGHT = 5  # with the gap under the heading


class _Look(NamedTuple):
    """The room that an item takes, and the label of a network node."""

    width: float
    height: float
    label: str = ""


class _Route(NamedTuple):
    """The way of an edge from an input to the item that it feeds."""

    points: list[Point]
    arrow_tip: Point | None


class _Bus(NamedTuple):
    """A horizontal line that gathers the inputs of one gate. Lane 0 is the lowest."""

    left: float
    right: float
    lane: int


def logic_panel(scene: Scene, items: Sequence[Item]) -> Panel:
    """The panel of `items`. Causes are at the bottom, as in a fault tree, unless all the items are network nodes."""
    causes_below = any(item.symbol for item in items)
    tallest_card = max([card_height(item.lines) for item in items if item.symbol], default=0)
    headroom = _TAG_HEIGHT if any(item.tag for item in items) else 0
    looks = {
        item: _symbol_look(item, tallest_card, headroom) if item.symbol else _node_look(scene, item) for item in items
    }
    centers, routes = _layout(looks, causes_below)
    panel = Panel()
    boxes = {item: _draw_item(scene, panel, item, centers[item], looks[item], tallest_card) for item in items}
    _connect(panel, boxes, centers, looks, routes)
    for lower in (lower for item in items for lower in item.inputs if headroom and lower.symbol):
        x, y = centers[lower]
        top = y - looks[lower].height / 2
        panel.wire((x, top), (x, top + headroom))
    return panel


def _connect(
    panel: Panel,
    boxes: Mapping[Item, Box],
    centers: Mapping[Item, Point],
    looks: Mapping[Item, _Look],
    routes: Mapping[tuple[Item, Item], list[_Route]],
) -> None:
    """Join each item to its inputs, by a bus where there can be one, and otherwise along Graphviz's routes."""
    xs = {item: x for item, (x, _) in centers.items()}
    ys = {item: y for item, (_, y) in centers.items()}
    tops = {item: ys[item] - looks[item].height / 2 for item in boxes}
    next_level = dict(pairwise(sorted(set(ys.values()))))
    buses: dict[float, list[_Bus]] = {}  # by the level of their gates
    for item, box in boxes.items():
        x, y = centers[item]
        on_bus = [lower for lower in item.inputs if item.symbol and lower.symbol and ys[lower] == next_level.get(y)]
        if on_bus:
            span = [x, *(xs[lower] for lower in on_bus)]
            lane = _take_lane(buses.setdefault(y, []), min(span), max(span))
            bus_y = tops[on_bus[0]] - _BUS_RISE - _LANE_SPACING * lane
            bottom = 2 * y - tops[item]
            inlet = _own_inlet(item, centers) if on_bus == item.inputs else None
            for lower in on_bus:
                corners = [(xs[lower], tops[lower]), (xs[lower], bus_y), (x, bus_y), (x, bottom)]
                if inlet and lower is on_bus[0]:
                    end = (x + inlet[0], bottom - symbols.HEIGHT + inlet[1])
                    turn_y = bus_y if item.symbol == "spare" else end[1]  # from below, or from the side
                    corners = [corners[0], (xs[lower], turn_y), (end[0], turn_y), end]
                panel.connect(boxes[lower], box, corners)
        for lower in item.inputs:
            if lower not in on_bus:
                route = routes[item, lower].pop()
                panel.edges.append(Edge(boxes[lower], box, route.points, route.arrow_tip))


def _own_inlet(item: Item, centers: Mapping[Item, Point]) -> Point | None:
    """Where a primary or a trigger enters the symbol of `item`, if it has a clear way there. Its tag tells anyway."""
    if item.symbol not in _INLETS:
        return None
    x, y = centers[item]
    first, *others = (centers[lower][0] for lower in item.inputs)
    is_clear = first < x - symbols.BOX_WIDTH / 2 and all(other >= x - 1 for other in others)
    if item.symbol == "trigger":
        is_clear &= not any(level == y and first - CARD_WIDTH < left < x for left, level in centers.values())
    return _INLETS[item.symbol] if is_clear else None


def _take_lane(buses: list[_Bus], left: float, right: float) -> int:
    """Add a bus from `left` to `right` in the lowest lane where it touches none of `buses`, and return that lane."""
    busy = {bus.lane for bus in buses if bus.left <= right + _BUS_CLEARANCE and left <= bus.right + _BUS_CLEARANCE}
    lane = 0
    while lane in busy:
        lane += 1
    buses.append(_Bus(left, right, lane))
    return lane


def _symbol_look(item: Item, tallest_card: float, headroom: float) -> _Look:
    """The room for a card and its symbol. All cards have one height, so that the symbols of a level line up."""
    width: float = CARD_WIDTH if item.lines else _BARE_WIDTH
    if item.symbol in symbols.BOXES:
        width = max(width, symbols.BOX_WIDTH)
    if item.remark:
        width = max(width, 2 * (_REMARK_PLACE[0] + _tag_line(item.remark).width))
    if item.tag:
        width = max(width, 2 * (_tag_line(item.tag).width + _TAG_INSET))
    return _Look(width, headroom + tallest_card + _STEM + symbols.HEIGHT)


def _tag_line(words: str) -> Line:
    return Line(words, NOTE_SIZE, bold=True)


def _node_look(scene: Scene, item: Item) -> _Look:
    """The size and label of a network node: its heading, then each state with a bar and its probability."""
    assert item.definition is not None
    variable = Reference(item.name)
    states = item.definition.state_names()
    listed = [TRUE, FALSE] if states == TWO_STATES else range(min(len(states), _MOST_STATES))
    names = [Line(_shortened(states[state]), SMALL_SIZE) for state in listed]
    width = max(name.width for name in names)
    weights = scene.distributions.get(variable)
    if weights is None:
        body = text.rows(names, span=3)
    else:
        numbers = [scene.probability_lines(variable, state)[0]._replace(size=SMALL_SIZE) for state in listed]
        width = width + max(number.width for number in numbers) + _BAR_WIDTH + _BAR_MARGINS
        body = "".join(
            _state_row(name, weights[state], number) for state, name, number in zip(listed, names, numbers, strict=True)
        )
    lines = [*item.lines, *names]
    if len(states) > len(listed):
        note = Line(f"{len(states) - len(listed)} more states", NOTE_SIZE, MUTED)
        lines.append(note)
        body += text.rows([note], span=3)
    gap = f'<tr><td colspan="3" height="{_HEADING_GAP}"></td></tr>'
    return _Look(
        width=max(CARD_WIDTH, width + 2 * PADDING + _SPARE_WIDTH),
        height=card_height(lines) + _SPARE_HEIGHT,
        label=text.table(text.rows(item.lines, span=3) + gap + body),
    )


def _shortened(state: str) -> str:
    return state if len(state) <= _LONGEST_STATE else state[: _LONGEST_STATE - 1] + "…"


def _state_row(name: Line, probability: float, number: Line) -> str:
    return (
        f'<tr><td align="left" height="{_STATE_HEIGHT}">{name.markup}</td>'
        f'<td width="{_BAR_WIDTH + _BAR_MARGINS}">{_bar(probability)}</td>'
        f'<td align="right">{number.markup}</td></tr>'
    )


def _bar(probability: float) -> str:
    """A bar that is filled in proportion to `probability`, as a table of one or two colored cells."""
    filled = round(_BAR_WIDTH * probability)
    cells = "".join(
        f'<td width="{width}" height="{_BAR_HEIGHT}" fixedsize="true" bgcolor="{color}"></td>'
        for width, color in ((filled, BLUE), (_BAR_WIDTH - filled, GRAY))
        if width
    )
    size = f'width="{_BAR_WIDTH}" height="{_BAR_HEIGHT}" fixedsize="true"'
    return f'<table border="0" cellspacing="0" cellpadding="0" {size}><tr>{cells}</tr></table>'


def _draw_item(scene: Scene, panel: Panel, item: Item, center: Point, look: _Look, tallest_card: float) -> Box:
    """Add an item to `panel`, and return the box that its edges belong to."""
    if item.symbol is None:
        size = (look.width, look.height)
        return panel.box(item.name, center, size, look.label, style="rounded,filled", **scene.card_style(item.name))
    x, y = center
    inlet = y - look.height / 2
    top = inlet + round(look.height - (tallest_card + _STEM + symbols.HEIGHT))  # below the room for a tag
    symbol_top = top + tallest_card + _STEM
    stem_top = top + tallest_card if item.lines else top
    if item.tag:
        panel.write([_tag_line(item.tag)], (x + _TAG_INSET, inlet), "left")
    if item.remark:
        panel.write([_tag_line(item.remark)], (x + _REMARK_PLACE[0], symbol_top + _REMARK_PLACE[1]), "left")
    if item.count > 1 and item.lines:
        panel.stack((x, top + tallest_card / 2), (CARD_WIDTH, tallest_card))
    panel.wire((x, stem_top), (x, symbol_top))
    symbols.draw_symbol(panel, item.symbol, (x, symbol_top), item.inscription)
    if item.lines:
        return scene.card(panel, item.name, item.lines, (x, top + tallest_card / 2), (CARD_WIDTH, tallest_card))
    size = (symbols.HEIGHT, symbols.HEIGHT)
    return panel.box(item.name, (x, symbol_top + symbols.HEIGHT / 2), size, "", shape="none", style="")


def _layout(
    looks: Mapping[Item, _Look], causes_below: bool
) -> tuple[dict[Item, Point], dict[tuple[Item, Item], list[_Route]]]:
    """The center of each item, and for each item and input a route for each time that it has that input."""
    items = list(looks)
    placed = laid_out(_blank_graph(looks, causes_below).source, "dot")
    by_id = {entry["_gvid"]: items[int(entry["name"])] for entry in placed["objects"]}
    centers = {by_id[entry["_gvid"]]: point(entry["pos"]) for entry in placed["objects"]}
    routes: dict[tuple[Item, Item], list[_Route]] = {}
    for edge in placed.get("edges", ()):
        points, tip = spline(edge["pos"])
        tail = by_id[edge["tail"]]
        head = by_id[edge["head"]]
        if causes_below:
            routes.setdefault((tail, head), []).append(_Route(points[::-1], tip))
        else:
            routes.setdefault((head, tail), []).append(_Route(points, tip))
    return centers, routes


def _blank_graph(looks: Mapping[Item, _Look], causes_below: bool) -> graphviz.Digraph:
    """The graph for Graphviz to lay out: an empty box for each item, under its number, and edges that run downward."""
    numbers = {item: str(number) for number, item in enumerate(looks)}
    is_tree = all(item.symbol for item in looks)
    graph = graphviz.Digraph(
        # Arrows need more room between levels than buses do. Only a tree keeps its inputs in the order of the model.
        graph_attr={"nodesep": "0.2", "ranksep": "0.42" if is_tree else "0.55", "ordering": "out" if is_tree else ""},
        node_attr={"shape": "box", "fixedsize": "true", "label": ""},
        edge_attr={"arrowsize": ARROW_SCALE},
    )
    for item, look in looks.items():
        ordering = "out" if not is_tree and any(lower.tag for lower in item.inputs) else None
        graph.node(numbers[item], width=inches(look.width), height=inches(look.height), ordering=ordering)
    for item in looks:
        for place, cause in enumerate(item.inputs):
            tree_weight = _SECOND_EDGE_WEIGHT if item.symbol in _INLETS and place == 1 else _TREE_EDGE_WEIGHT
            if causes_below:
                graph.edge(
                    numbers[item],
                    numbers[cause],
                    dir="none" if item.symbol else "back",
                    weight=tree_weight if item.symbol and cause.symbol else "1",
                    tailport="s" if item.symbol else None,
                    headport="n" if cause.symbol else None,
                )
            else:
                graph.edge(numbers[cause], numbers[item])
    return graph
