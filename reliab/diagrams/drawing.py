"""A whole picture, from the choice of what to show to its file."""

from collections.abc import Sequence
from pathlib import Path as FilePath
from typing import get_args

from reliab.diagrams import backend, caption
from reliab.diagrams.canvas import Panel
from reliab.diagrams.defense_panel import defense_panel
from reliab.diagrams.event_tree_panel import event_tree_panel
from reliab.diagrams.graph_panels import markov_panel, network_panel
from reliab.diagrams.logic import Item, logic_items, separate_trees
from reliab.diagrams.logic_panel import logic_panel
from reliab.diagrams.outline import WHOLE, PartView
from reliab.diagrams.page import Page, compose
from reliab.diagrams.parts_panel import parts_panel
from reliab.diagrams.path_panel import path_panel
from reliab.diagrams.roots import part_roots
from reliab.diagrams.scene import Scene
from reliab.diagrams.staging import stage, with_a_time
from reliab.diagrams.style import POINTS_PER_INCH
from reliab.errors import ReliabError, name_list, warn
from reliab.files import write_whole
from reliab.model.components.statements import Part
from reliab.model.definitions import Defense, Path
from reliab.model.dynamic import Rule
from reliab.model.structures import EventTree, Markov, Network
from reliab.model.terms import Formula, Reference
from reliab.request.scenario import Scenario

_FORMATS = {".svg": "svg", ".png": "png", ".pdf": "pdf", ".dot": "dot", ".gv": "dot"}

# A large PNG gives up sharpness to stay within these bounds on its size.
_USUAL_DPI = 144
_MOST_PIXELS = 6e7
_LONGEST_SIDE = 30_000  # pixels


def draw(
    path: FilePath,
    scenario: Scenario,
    target: Formula | Part | None,
    depth: int | None,
    probabilities: bool,
    parts: PartView | None,
    chain: bool,
) -> None:
    """Write a picture of `target`, or of the whole model, in the format that the suffix of `path` names."""
    output_format = _format_of(path)
    if depth is not None and (not isinstance(depth, int) or depth < 0):
        raise ReliabError(f"the depth must be a whole number, 0 or more, not {depth!r}")
    _check_parts(parts)
    if chain and (depth is not None or parts is not None):
        raise ReliabError("a chain is drawn whole, so it takes no depth and no way of drawing parts")
    if chain:
        page = _chain_page(scenario, target, probabilities)
    else:
        page, scene = _page(scenario, target, depth and min(depth, WHOLE - 1), probabilities, parts)
        _warn_of_gaps(scene, depth)
    _write(path, page, output_format)


def draw_bow_tie(path: FilePath, scenario: Scenario, target: Formula | Part | None, probabilities: bool) -> None:
    """Write the bow-tie of the event tree that `target` stands for."""
    from reliab.diagrams.bow_tie import bow_tie_page

    output_format = _format_of(path)
    _write(path, bow_tie_page(with_a_time(scenario), target, probabilities), output_format)


def draw_pages(
    path: FilePath,
    scenario: Scenario,
    target: Formula | Part | None,
    probabilities: bool,
    parts: PartView | None,
    paper: str,
) -> None:
    """Write all of `target`, or of the whole model, as a PDF of as many pages as that takes."""
    from reliab.diagrams.paging.book import book_of
    from reliab.diagrams.paging.paper import paper_named
    from reliab.diagrams.paging.pdf import book_pdf

    if path.suffix.lower() != ".pdf":
        raise ReliabError(f"cannot draw pages to {path}: the name must end in `.pdf`; a report has them as HTML")
    _check_parts(parts)
    book = book_of(scenario, target, probabilities, parts or "all", paper_named(paper))
    if book.lacks_figures:
        warn("some probabilities are left out, and the notes after the last tree say why")
    write_whole(path, book_pdf(book))


def _format_of(path: FilePath) -> str:
    if path.suffix.lower() not in _FORMATS:
        raise ReliabError(f"cannot draw to {path}: the name must end in {name_list(list(_FORMATS), 'or')}")
    return _FORMATS[path.suffix.lower()]


def _write(path: FilePath, page: Page, output_format: str) -> None:
    if output_format in ("png", "pdf"):
        backend.warn_of_missing_fonts(page.source)
    write_whole(path, _encode(page, output_format))


def _check_parts(parts: PartView | None) -> None:
    if parts not in (None, *get_args(PartView)):
        raise ReliabError(f"parts are drawn as {name_list(get_args(PartView), 'or')}, not {parts!r}")


def svg(scenario: Scenario) -> str:
    """A picture of the whole model as SVG, with probabilities if they can be had."""
    try:
        page, _ = _page(scenario, None, None, probabilities=True, parts=None)
    except ReliabError:
        page, _ = _page(scenario, None, None, probabilities=False, parts=None)
    return _encode(page, "svg").decode()


def _encode(page: Page, output_format: str) -> bytes:
    """The content of the picture's file."""
    source = page.source
    if output_format == "dot":
        return source.encode()
    if output_format == "png":
        width, height = (side / POINTS_PER_INCH + 1 for side in page.size)  # in inches, with one for the margins
        dpi = min(_USUAL_DPI, _LONGEST_SIDE / max(width, height), (_MOST_PIXELS / (width * height)) ** 0.5)
        source = source.replace("{", f"{{ dpi={dpi:.1f}", 1)
    return backend.render(source, backend.FIXED_LAYOUT, output_format)


def _warn_of_gaps(scene: Scene, depth: int | None) -> None:
    outline = scene.outline
    lacks_ties = outline.hidden_ties and outline.open_parts is None  # a box hides those inside it on purpose
    if outline.narrowed or (depth is None and (outline.cut_at is not None or outline.cut_around or lacks_ties)):
        warn(
            "the model is too large to draw whole, and the picture says what it leaves out; "
            "choose a target or a depth, or draw pages"
        )
    if scene.refused:
        warn("some probabilities are left out, and the picture says why")


def _page(
    scenario: Scenario, target: Formula | Part | None, depth: int | None, probabilities: bool, parts: PartView | None
) -> tuple[Page, Scene]:
    """The picture, and its scene, which tells what is left out."""
    staged = stage(scenario, target, depth, probabilities, parts or ("once" if scenario.specification.parts else "all"))
    scene, outline = staged.scene, staged.scene.outline
    items = logic_items(scene)
    symbols = {item.symbol for item in items}
    panels = _panels(scene, items)
    if panels:
        notes = staged.on_figures + caption.outline_notes(outline, items) + caption.symbol_notes(outline, symbols)
    else:
        notes = [f"The {'part' if isinstance(target, Part) else 'model'} has no events."]
    return _with_caption(panels, caption.model_notes(scenario) + notes + staged.on_obstacles), scene


def _chain_page(scenario: Scenario, target: Formula | Part | None, probabilities: bool) -> Page:
    """The picture of the chains under `target`, or under the top events."""
    from reliab.diagrams.chain_panel import chain_panels

    specification = scenario.specification
    targets: list[Formula]
    if target is None or isinstance(target, Part):
        names = part_roots(specification, target) if target else specification.top_events
        targets = [Reference(name) for name in names if name in specification.variables]
    elif isinstance(target, Reference) and target.name not in specification.variables:
        raise ReliabError(f"a chain is drawn for an event, a gate or a formula, and `{target.name}` is none of these")
    else:
        targets = [target]
    panels, notes = chain_panels(with_a_time(scenario), targets, probabilities)
    return _with_caption(panels, [*caption.model_notes(scenario), *notes])


def _with_caption(panels: Sequence[Panel], notes: Sequence[str]) -> Page:
    return compose([panels, [caption.caption_panel(notes, panels)]] if notes else [panels])


def _panels(scene: Scene, items: Sequence[Item]) -> list[Panel]:
    """The panels in their order on the page: event trees, then the gates and tables of `items`, then the rest.

    Where there are rules or rivals, each tree is a panel, so that they can fill rows. In a model with parts, a block
    diagram goes before the trees of its blocks.
    """
    outline = scene.outline
    trees = [list(items)] if items else []
    if outline.rule_numbers or outline.rivals:
        trees = separate_trees(items)
    rules = [tree for tree in trees if isinstance(tree[0].definition, Rule)]
    panels = [logic_panel(scene, tree) for tree in trees if tree not in rules]
    for definition in scene.outline.shown_definitions():
        developed = scene.outline.is_developed(definition.name)
        if isinstance(definition, Path) and developed:
            leads = outline.likeness and definition.name == outline.roots[0]
            panels.insert(0 if leads else len(panels), path_panel(scene, definition))
        elif isinstance(definition, Defense) and developed:
            panels.append(defense_panel(scene, definition))
        elif isinstance(definition, Network):
            panels.append(network_panel(scene, definition))
        elif isinstance(definition, Markov):
            panels.append(markov_panel(scene, definition))
        elif isinstance(definition, EventTree):
            panels.insert(0, event_tree_panel(scene, definition))
    rules.sort(key=lambda tree: outline.rule_numbers[tree[0].name])
    panels += [logic_panel(scene, tree) for tree in rules]
    if outline.likeness and (overview := parts_panel(scene, outline.likeness)):
        panels.append(overview)
    return panels
