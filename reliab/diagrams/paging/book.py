"""A whole model on numbered sheets, with its index and its notes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from reliab.diagrams import caption
from reliab.diagrams.canvas import Point
from reliab.diagrams.outline import WHOLE, PartView
from reliab.diagrams.paging.cards import Cards
from reliab.diagrams.paging.cutting import Cutter
from reliab.diagrams.paging.figures import Figures
from reliab.diagrams.paging.header import Header
from reliab.diagrams.paging.index import IndexEntry, index_of
from reliab.diagrams.paging.legend import legend_of
from reliab.diagrams.paging.nodes import Node
from reliab.diagrams.paging.packing import Placed, packed
from reliab.diagrams.paging.paper import HEADER_HEIGHT, Paper
from reliab.diagrams.paging.sheet import Piece, Sheet, Whereabouts
from reliab.diagrams.paging.tree_drawing import tree_piece
from reliab.diagrams.scene import NO_FIGURE, Scene
from reliab.diagrams.staging import Staged, stage
from reliab.errors import ReliabError, name_list
from reliab.model.components.statements import Part
from reliab.model.definitions import Gate
from reliab.model.structures import EventTree
from reliab.model.terms import Formula
from reliab.request.scenario import Scenario, title_of
from reliab.watch import tick

_MOST_TITLES = 3  # of its pieces, in the title of a sheet


@dataclass(frozen=True)
class Book:
    """The sheets have no headers yet, since those count any sheets that follow. `legend` pairs symbols with words."""

    paper: Paper
    header: Header
    sheets: list[Sheet]
    index: list[IndexEntry]
    notes: list[str]
    legend: list[tuple[str, str]]
    lacks_figures: bool


def book_of(
    scenario: Scenario, target: Formula | Part | None, probabilities: bool, parts: PartView, paper: Paper
) -> Book:
    """The pages of `target`, or of the whole model."""
    tick("gathering the model for its pages")
    staged = stage(scenario, target, WHOLE, probabilities, parts)
    scene = staged.scene
    if not scene.outline.shown:
        raise ReliabError(f"the {'part' if isinstance(target, Part) else 'model'} has no events to put on pages")
    figures = Figures(scene, paper.room)
    nodes = [figures.nodes.named(name) for name in scene.outline.shown]
    figures.nodes.develop()
    pieces = list(_pieces(scene, figures, nodes, paper.room))
    sheets, homes = _drawn(packed(pieces, paper.room))

    drawn = {node for piece in pieces for gate in piece.develops for node in (gate, *(use.node for use in gate.inputs))}
    notes = staged.on_figures + staged.on_obstacles + list(_notes_on_gaps(scene, figures, target))
    header = _header(staged, scenario.given(), target)
    if not scene.distributions:
        notes.insert(0, header.facts)
    if changes := caption.changes_notes(scenario):  # first, since a long header is cut short
        header = header._replace(facts=" ".join([*changes, header.facts]))
        notes = changes + notes
    legend = legend_of(drawn, any(piece.refers_to for piece in pieces))
    legend += [("", note) for note in caption.symbol_notes(scene.outline, {node.symbol for node in drawn})]
    index = index_of(scene, sheets, {node.name: page for node, page in homes.items() if node.is_variable})
    return Book(paper, header, sheets, index, notes, legend, bool(scene.refused))


def _pieces(scene: Scene, figures: Figures, nodes: Sequence[Node], room: Point) -> Iterator[Piece]:
    """The pieces in reading order: event trees first, and then each piece before those that it leads to."""
    definitions = scene.outline.definitions
    cards = Cards(scene, nodes)
    if network := figures.whole_network(cards):
        yield network
        return
    heads = {node for node in nodes if isinstance(gate := definitions[node.name], Gate) and gate.heads_tree}
    cutter = Cutter(cards, room, heads)
    rule_numbers = scene.outline.rule_numbers
    tops = [node for node in nodes if not node.uses]
    trees = [node for node in nodes if isinstance(definitions[node.name], EventTree)]
    waiting = [*trees, *sorted(tops, key=lambda node: rule_numbers.get(node.name, 0))][::-1]  # the last is next
    after_trees = len(tops)
    done: set[Node] = set()
    while waiting:
        node = waiting.pop()
        if node.form == "housed":
            node = figures.nodes.named(figures.owners[node.name].name)
        if node in done:
            continue
        done.add(node)
        tick("cutting a tree into pages")
        if node.form == "housed":
            pieces = list(figures.pieces(definitions[node.name]))
        else:
            first, *rest = (tree_piece(scene, cards, shapes) for shapes in cutter.pieces(node))
            pieces = [first, *(piece._replace(continues=True) for piece in rest)]
            done.update(piece.develops[0] for piece in rest)
        yield from pieces
        onward = [lower for piece in pieces for lower in piece.refers_to][::-1]
        if node.form == "housed" and node.name in figures.lists:
            onward.append(figures.lists[node.name])
        if isinstance(figures.owners.get(node.name), EventTree) and node.form == "housed":
            waiting[after_trees:after_trees] = onward
        else:
            waiting += onward
    if overview := figures.overview_of_parts():
        yield overview


def _drawn(pages: Sequence[Sequence[Placed]]) -> tuple[list[Sheet], dict[Node, int]]:
    """The sheets, and the number of that on which each node is developed."""
    homes: dict[Node, int] = {}
    sources: dict[Node, list[int]] = {}
    for number, page in enumerate(pages, 1):
        for piece, _ in page:
            homes.update(dict.fromkeys(piece.develops, number))
        for node in dict.fromkeys(node for piece, _ in page for node in piece.refers_to):
            sources.setdefault(node, []).append(number)
    sheets = []
    for number, page in enumerate(pages, 1):
        tick("drawing pages", number / len(pages))
        titles = list(dict.fromkeys(piece.title for piece, _ in page))
        more = f" and {len(titles) - _MOST_TITLES} more" if len(titles) > _MOST_TITLES else ""
        sheets.append(Sheet(number, ", ".join(titles[:_MOST_TITLES]) + more, Whereabouts(homes, sources)))
        for piece, (x, y) in page:
            piece.draw(sheets[-1], (x, y + HEADER_HEIGHT))
    return sheets, homes


def _notes_on_gaps(scene: Scene, figures: Figures, target: Formula | Part | None) -> Iterator[str]:
    outline = scene.outline
    if figures.as_trees:
        names = name_list(figures.as_trees, most=4)
        yield f"A block diagram or a defense that is too large for a page is drawn as its fault tree: {names}."
    yield from caption.hidden_tie_notes(outline)
    if target is None and not outline.likeness:
        definitions = outline.definitions
        left = [name for name in scene.values.specification.variables if name not in outline.shown]
        if left := [name for name in left if not isinstance(definitions.get(definitions[name].owner), EventTree)]:
            yield f"Not drawn, since they are inputs of nothing that is: {name_list(left)}."


def _header(staged: Staged, given: str, target: Formula | Part | None) -> Header:
    scene = staged.scene
    specification = scene.values.specification
    title = specification.about.title or " + ".join(PurePath(name).name for name in specification.name.split(" + "))
    if revision := specification.about.revision:
        title += f", revision {revision}"
    if target is not None:
        title += f": {target.name if isinstance(target, Part) else title_of(target)}"
    if not scene.distributions and not scene.refused:
        return Header(title, f"No probabilities are worked out.{f' Given {given}.' if given else ''}")
    facts = [caption.moment_note(scene.values, given)]
    if scene.refused:
        facts.append(f"Some have {NO_FIGURE}: see the notes.")
    if staged.has_settings:
        facts.append("Event trees set house events: see the notes.")
    return Header(title, " ".join(facts))
