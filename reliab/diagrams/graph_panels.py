"""Networks of links, and the state diagrams of Markov chains: nodes and labelled arrows that Graphviz places."""

from collections.abc import Sequence
from typing import NamedTuple

import graphviz

from reliab.diagrams import text
from reliab.diagrams.arrowheads import clear_arrowheads
from reliab.diagrams.backend import laid_out, point, spline
from reliab.diagrams.canvas import Edge, Panel, Point
from reliab.diagrams.outline import MOST_BOXES
from reliab.diagrams.scene import Scene, card_height
from reliab.diagrams.style import (
    ARROW_SCALE,
    CARD_TEXT_WIDTH,
    GRAY,
    MUTED,
    NOTE_SIZE,
    PADDING,
    PALE_BLUE,
    PALE_GREEN,
    POINTS_PER_INCH,
    SMALL_SIZE,
    WHITE,
    inches,
)
from reliab.diagrams.text import Line
from reliab.errors import ResourceLimitError
from reliab.model.arithmetic.value import single
from reliab.model.spelling import spell
from reliab.model.structures import Markov, Network
from reliab.model.terms import Formula, Reference

_MOST_RANKED = 40  # arrows; a larger graph is laid out by springs, which keeps a grid a grid
_LABEL_WIDTH = 104
_TITLE_WIDTH = 480
_LEAST_NODE_WIDTH = 34
_TEXT_MARGIN = 4  # added to the width of a node's text
_SPRING_SLACK = 24  # a spring is this much longer than the widest node and the widest label together
_LABEL_TRIM = 8  # a label has no border, so it needs this much less room than a card, each way


class Node(NamedTuple):
    """A junction of a network, or a state of a chain."""

    name: str
    lines: list[Line]
    style: dict[str, str]


class Arrow(NamedTuple):
    """A link of a network, or a transition of a chain."""

    start: str
    end: str
    lines: list[Line]
    directed: bool


def network_panel(scene: Scene, network: Network) -> Panel:
    failing = {junction.name: junction for junction in network.junctions}
    nodes = []
    for name in network.junction_names():
        lines = _name_lines(name)
        if name in failing:
            lines += _failure_lines(scene, network, failing[name].down)
        nodes.append(Node(name, lines, {"fillcolor": PALE_GREEN if name in failing else PALE_BLUE}))

    times = iter(scene.values.of(network.name) if scene.distributions else ())  # of the links that have one
    arrows = []
    for link in network.links:
        lines = text.wrap(Line(link.label, SMALL_SIZE), _LABEL_WIDTH)
        if link.time:
            time = f"{float(single(next(times))):g}" if scene.distributions else spell(link.time)
            lines.append(Line(f"time {time}", SMALL_SIZE))
        lines += _failure_lines(scene, network, link.down)
        arrows.append(Arrow(link.start, link.end, lines, link.one_way))

    panel = graph_panel(network.name, nodes, arrows)
    panel.title(scene.title(network, _TITLE_WIDTH))
    return panel


def _failure_lines(scene: Scene, network: Network, down: Formula | None) -> list[Line]:
    """What brings a link or a junction down, unless that is an event of its own, and how probable that is."""
    if down is None:
        return []
    is_own_event = isinstance(down, Reference) and scene.outline.definitions[down.name].owner == network.name
    cause = [] if is_own_event else text.wrap(Line(spell(down), NOTE_SIZE, MUTED), _LABEL_WIDTH)
    return cause + [line._replace(size=SMALL_SIZE) for line in scene.probability_lines(down, word="down")]


def markov_panel(scene: Scene, chain: Markov) -> Panel:
    labels = _transition_labels(scene, chain)
    can_be_left = {start for start, end in labels if start != end}
    states = chain.state_names()
    nodes = []
    for state in chain.states:
        lines = _name_lines(state)
        if state == chain.start:
            lines.append(Line("start", NOTE_SIZE, MUTED))
        lines += scene.probability_lines(Reference(chain.name), states.index(state))
        style = {"fillcolor": WHITE} if state in can_be_left else {"fillcolor": GRAY, "penwidth": "2"}
        nodes.append(Node(state, lines, style))
    arrows = [
        Arrow(start, end, text.wrap(Line(label, SMALL_SIZE), _LABEL_WIDTH), directed=True)
        for (start, end), label in labels.items()
    ]

    panel = graph_panel(chain.name, nodes, arrows)
    title = scene.title(chain, _TITLE_WIDTH, with_probabilities=False)
    if chain.step:
        title.append(Line(f"probabilities for each step of {spell(chain.step)}", SMALL_SIZE, MUTED))
    panel.title(title)
    return panel


def _transition_labels(scene: Scene, chain: Markov) -> dict[tuple[str, str], str]:
    """The rate or probability from each state to another: as a number, or as written if numbers are not drawn."""
    written = {(transition.start, transition.end): spell(transition.weight) for transition in chain.transitions}
    if not scene.distributions:
        return written
    moves = scene.values.chain_numbers(chain).moves
    if chain.step:
        return {move: scene.numbers.probability(moves.get(move, 0)) for move in written}
    return {move: f"{scene.numbers.number(moves.get(move, 0))} /h" for move in written}


def _name_lines(name: str) -> list[Line]:
    return text.wrap(Line(name, bold=True), CARD_TEXT_WIDTH)


def _width(lines: Sequence[Line]) -> float:
    return max(_LEAST_NODE_WIDTH, *(line.width + 2 * PADDING + _TEXT_MARGIN for line in lines))


def graph_panel(name: str, nodes: Sequence[Node], arrows: Sequence[Arrow], always_ranked: bool = False) -> Panel:
    """The nodes and arrows where Graphviz places them: in ranks from left to right, or by springs if they are many."""
    if len(nodes) + len(arrows) > MOST_BOXES:
        raise ResourceLimitError(f"`{name}` has over {MOST_BOXES:,} parts, which is too many to draw")
    ranked = always_ranked or len(arrows) <= _MOST_RANKED
    placed = laid_out(_blank_graph(nodes, arrows, ranked).source, "dot" if ranked else "neato")
    panel = Panel()
    boxes = {}
    for entry in placed["objects"]:
        node = nodes[int(entry["name"])]
        size = (_width(node.lines), card_height(node.lines))
        label = text.table(text.rows(node.lines))
        boxes[node.name] = panel.box(node.name, point(entry["pos"]), size, label, style="rounded,filled", **node.style)
    for entry in placed.get("edges", ()):
        arrow = arrows[int(entry["id"])]
        points, tip = spline(entry["pos"])
        panel.edges.append(Edge(boxes[arrow.start], boxes[arrow.end], points, tip))
        if arrow.lines:
            center = point(entry["lp"]) if ranked else _beside(points[0], points[-1], arrow.lines)
            panel.write(arrow.lines, center)
    clear_arrowheads(panel)
    return panel


def _blank_graph(nodes: Sequence[Node], arrows: Sequence[Arrow], ranked: bool) -> graphviz.Digraph:
    """The graph for Graphviz to lay out: nodes and arrows under their numbers, with room for their text but no text."""
    numbers = {node.name: str(number) for number, node in enumerate(nodes)}
    widest_label = max([_width(arrow.lines) for arrow in arrows if arrow.lines], default=0)
    widest_node = max(_width(node.lines) for node in nodes)
    spring_inches = (widest_label + widest_node + _SPRING_SLACK) / POINTS_PER_INCH
    graph = graphviz.Digraph(
        graph_attr={"rankdir": "LR", "nodesep": "0.3", "ranksep": "0.25", "model": "shortpath", "overlap": "scale"},
        node_attr={"shape": "box", "fixedsize": "true", "label": ""},
        edge_attr={"arrowsize": ARROW_SCALE, "len": f"{spring_inches:.2f}"},
    )
    for node in nodes:
        graph.node(numbers[node.name], width=inches(_width(node.lines)), height=inches(card_height(node.lines)))
    for number, arrow in enumerate(arrows):
        label = _blank_label(arrow.lines) if arrow.lines and ranked else None
        direction = "forward" if arrow.directed else "none"
        graph.edge(numbers[arrow.start], numbers[arrow.end], label, id=str(number), dir=direction)
    return graph


def _blank_label(lines: Sequence[Line]) -> str:
    """An empty label that takes the room which `lines` need."""
    size = f'width="{_width(lines) - _LABEL_TRIM:.0f}" height="{card_height(lines) - _LABEL_TRIM:.0f}"'
    return f'<<table border="0" fixedsize="true" {size}><tr><td></td></tr></table>>'


def _beside(start: Point, end: Point, lines: Sequence[Line]) -> Point:
    """The center of a label at the middle of an arrow: to the right of a steep one, and above a flat one."""
    start_x, start_y = start
    end_x, end_y = end
    x = (start_x + end_x) / 2
    y = (start_y + end_y) / 2
    if abs(end_y - start_y) > abs(end_x - start_x):
        return x + _width(lines) / 2, y
    return x, y - card_height(lines) / 2
