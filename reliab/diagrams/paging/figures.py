"""The figures that are not fault trees, as pieces: block diagrams, defenses, networks, chains and event trees.

Each is the panel that a single picture has, if that fits on a sheet. If not, an event tree is drawn a few rows at a
time, a block diagram or a defense becomes a fault tree, and a network or a chain is listed.
"""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from reliab.diagrams import text
from reliab.diagrams.canvas import Box, Panel, Point
from reliab.diagrams.defense_panel import defense_panel
from reliab.diagrams.event_tree_forks import forks_of
from reliab.diagrams.event_tree_panel import event_tree_panel
from reliab.diagrams.graph_panels import Arrow, graph_panel, markov_panel, network_panel
from reliab.diagrams.graph_panels import Node as Junction
from reliab.diagrams.outline import WHOLE
from reliab.diagrams.paging.cards import Cards
from reliab.diagrams.paging.listings import listed
from reliab.diagrams.paging.nodes import Node, Nodes
from reliab.diagrams.paging.sheet import ROW, Piece, Sheet, transfer_out_size
from reliab.diagrams.parts_panel import parts_panel
from reliab.diagrams.path_panel import block_formulas, path_panel
from reliab.diagrams.scene import Scene
from reliab.diagrams.style import BROWN
from reliab.diagrams.text import Line
from reliab.errors import ResourceLimitError
from reliab.model.definitions import Defense, Definition, House, Path
from reliab.model.structures import EventTree, Markov, Network
from reliab.model.terms import Formula, Reference, walk
from reliab.watch import tick

_MOST_PARTS = 80  # of a figure that may fit on a sheet; a larger one is not even laid out
_MOST_ROWS = 32  # of an event tree on one sheet
_MOST_TABLES = 20  # nodes of a Bayesian network that may fit on a sheet


class Figures:
    """The figures of a scene, and the `nodes` of all that it shows. Those in `as_trees` are drawn as fault trees."""

    def __init__(self, scene: Scene, room: Point) -> None:
        self._scene = scene
        self._room = room
        self._panels: dict[str, Panel] = {}
        self.as_trees: list[str] = []
        self.owners: dict[str, Definition] = {}  # for each name that is housed in a figure, that of the figure
        for definition in scene.outline.shown_definitions():
            self._house(definition)
        self.nodes = Nodes(scene, self.owners)
        self._blocks: dict[str, list[Node]] = {}  # of each block diagram
        self.lists: dict[str, Node] = {}  # for each figure, of what it only names
        for name, definition in self.owners.items():
            if name == definition.name:
                self._gather_inputs(definition)

    def _house(self, definition: Definition) -> None:
        tick()
        members: Sequence[str] = ()
        if isinstance(definition, Path | Defense):
            draw = path_panel if isinstance(definition, Path) else defense_panel
            is_small = len(walk(*definition.formulas())) <= _MOST_PARTS or self._scene.outline.likeness
            panel = draw(self._scene, definition) if is_small else None  # type: ignore[arg-type]
            if not panel or not _fits(panel, self._room_under(WHOLE)):
                self.as_trees.append(definition.name)
                return
            self._panels[definition.name] = panel
            members = [layer.name for layer in definition.layers] if isinstance(definition, Defense) else ()
        elif isinstance(definition, EventTree):
            members = definition.sequences
        elif not isinstance(definition, Network | Markov):
            return
        self.owners.update(dict.fromkeys([definition.name, *members], definition))

    def _gather_inputs(self, figure: Definition) -> None:
        definitions, name = self._scene.outline.definitions, figure.name
        formulas: Sequence[Formula] = figure.formulas()
        heading = f"What can bring down the parts of {name}"
        if isinstance(figure, Path):
            blocks = block_formulas(self._scene.outline, figure.structure)
            plain = [each for each in blocks if isinstance(each, Reference) and each.state is None]
            self._blocks[name] = [self.nodes.named(each.name) for each in plain]
            for node in self._blocks[name]:
                node.uses += 1
            formulas, heading = [each for each in blocks if each not in plain], f"Formulas in the blocks of {name}"
        elif isinstance(figure, Defense):
            formulas = [each for layer in figure.layers for each in definitions[layer.name].formulas()]
            heading = f"What disables the layers of {name}"
        elif isinstance(figure, EventTree):
            formulas = list(forks_of(self._scene.values.specification, figure).wordings)
            heading = f"The questions of {name}"
        if formulas:
            self.lists[name] = self.nodes.listing(name, heading, formulas)
            if isinstance(figure, EventTree) and self._sets_other_values(figure):
                self.lists[name].lines.append(
                    Line(f"with house events as declared, not as {name} sets them", color=BROWN)
                )

    def _sets_other_values(self, tree: EventTree) -> bool:
        """Whether `tree` gives a house event another value than the gates are drawn with."""
        values = self._scene.values
        houses = [
            (values.specification.definitions[name], value)
            for name, value in tree.houses().items()
            if name not in values.forced
        ]
        return any(isinstance(house, House) and house.value != value for house, value in houses)

    def _room_under(self, uses: int) -> Point:
        """The room for a figure under a transfer out, and above a line for the references of its lowest blocks."""
        width, height = self._room
        return width, height - transfer_out_size(uses)[1] - (ROW if uses == WHOLE else 0)

    def pieces(self, figure: Definition) -> Iterator[Piece]:
        """The pieces of a figure. All nodes must have their inputs by now."""
        name = figure.name
        members = [self.nodes.named(each) for each, owner in self.owners.items() if owner is figure]
        room = self._room_under(sum(node.uses for node in members))
        parts: Sequence[tuple[Panel, Sequence[str]]] = []
        if name in self._panels:
            parts = [(self._panels[name], [node.name for node in members])]
        elif isinstance(figure, EventTree):
            parts = self._tree_parts(figure, room)
        elif isinstance(figure, Network) and len(figure.links) <= _MOST_PARTS:
            parts = [(network_panel(self._scene, figure), [])]
        elif isinstance(figure, Markov) and len(figure.transitions) + len(figure.states) <= _MOST_PARTS:
            parts = [(markov_panel(self._scene, figure), [])]
        if not parts or not all(_fits(panel, room) for panel, _ in parts):
            assert isinstance(figure, Network | Markov | EventTree)
            parts = list(listed(self._scene, figure, room))
        housed: set[str] = set()
        for number, (panel, names) in enumerate(parts):
            shown = [self.nodes.named(each) for each in dict.fromkeys([name, *names])]
            develops = [node for node in shown if node.name not in housed]
            housed.update(node.name for node in shown)
            yield _piece(name, panel, shown, develops, self._blocks.get(name, ()))._replace(continues=number > 0)

    def _tree_parts(self, tree: EventTree, room: Point) -> list[tuple[Panel, Sequence[str]]]:
        """An event tree in parts, each with its sequences. Empty if there is a row that does not fit by itself."""
        rows = [row.sequence.name for row in forks_of(self._scene.values.specification, tree).rows() if row.sequence]
        parts: list[tuple[Panel, Sequence[str]]] = []
        start = 0

        def overflows(stop: int) -> bool:
            tick()
            with suppress(ResourceLimitError):
                return not _fits(event_tree_panel(self._scene, tree, range(start, stop)), room)
            return True

        while start < len(rows):
            stop = start + bisect_left(range(start + 1, min(len(rows), start + _MOST_ROWS) + 1), True, key=overflows)
            if stop == start:
                return []
            parts.append((event_tree_panel(self._scene, tree, range(start, stop)), rows[start:stop]))
            start = stop
        return parts

    def whole_network(self, cards: Cards) -> Piece | None:
        """A small model of tables and events alone, as one Bayesian network. None for any other model."""
        nodes = list(self.nodes.by_name.values())
        tables = [node for node in nodes if node.form == "table"]
        if not tables or len(nodes) > _MOST_TABLES or any(node.form not in ("table", "leaf") for node in nodes):
            return None
        arrows = [(lower, node) for node in tables for lower, _ in node.inputs]
        if any(not lower.is_variable for lower, _ in arrows) or any(node.inscription for node in nodes):
            return None
        junctions = []
        for node in nodes:
            lines = cards.of(node, developed=True).lines
            junctions.append(Junction(node.name, lines, self._scene.card_style(node.name)))
        links = [Arrow(start.name, end.name, [], directed=True) for start, end in arrows]
        panel = graph_panel("the network", junctions, links, always_ranked=True)
        return _piece("Bayesian network", panel, [], [], nodes, refer=False) if _fits(panel, self._room) else None

    def overview_of_parts(self) -> Piece | None:
        """The boxes that say what like parts hold, if those are drawn once and the boxes fit."""
        likeness = self._scene.outline.likeness
        panel = parts_panel(self._scene, likeness) if likeness else None
        return _piece("Parts", panel, [], [], []) if panel and _fits(panel, self._room) else None


def _size(panel: Panel) -> Point:
    bounds = panel.bounds()
    return bounds.width, bounds.bottom - bounds.top


def _fits(panel: Panel, room: Point) -> bool:
    width, height = _size(panel)
    return width <= room[0] and height <= room[1]


def _piece(
    title: str,
    panel: Panel,
    shown: Sequence[Node],
    develops: Sequence[Node],
    blocks: Sequence[Node],
    refer: bool = True,
) -> Piece:
    """A piece for `panel`, which has text for each of `shown` and a card for each of `blocks`.

    With `refer`, a block that is developed elsewhere gets the page under its card.
    """
    out_width, above = transfer_out_size(sum(node.uses for node in develops))
    width, height = _size(panel)
    refers_to = [node for node in blocks if refer and node.form != "leaf"]
    by_name = {node.name: node for node in blocks}

    def draw(sheet: Sheet, corner: Point) -> None:
        x, y = corner
        sheet.transfer_out(develops, (x + out_width / 2, y + above))
        boxes = sheet.paste(panel, (x, y + above))
        for node, box in _boxes_of(shown, boxes).items():
            sheet.mark(box, node)
        for box in boxes:
            if _is_card(box) and (block := by_name.get(box.name)):
                sheet.mark(box, block)
                if block in refers_to:
                    sheet.reference(block, (box.x, box.y + box.height / 2))

    return Piece(title, (max(width, out_width), above + height + (ROW if refers_to else 0)), draw, develops, refers_to)


def _is_card(box: Box) -> bool:
    return box.attributes.get("shape") != "none"


def _boxes_of(nodes: Sequence[Node], boxes: Sequence[Box]) -> Mapping[Node, Box]:
    """For each node, the card with its name, or else the text that starts with it, or else the first box."""
    texts = [(box, "".join(line.text for line, _ in text.lines_in(box.attributes["label"]))) for box in boxes]
    found = {}
    for node in nodes:
        name = "".join(node.name.split())
        cards = (box for box in boxes if _is_card(box) and box.name == node.name and node is not nodes[0])
        starts = [(len(words), at) for at, (_, words) in enumerate(texts) if "".join(words.split()).startswith(name)]
        found[node] = next(cards, None) or boxes[min(starts, default=(0, 0))[1]]
    return found
