"""A bow-tie: the initiator of an event tree as the knot, its causes on the left, and its outcomes on the right."""

from collections.abc import Iterator, Sequence

from reliab.diagrams import caption, text
from reliab.diagrams.bow_tie_causes import causes_of
from reliab.diagrams.bow_tie_left import left_side
from reliab.diagrams.bow_tie_lines import Card, adds_up, named
from reliab.diagrams.bow_tie_panel import bow_tie_panel
from reliab.diagrams.bow_tie_right import right_side
from reliab.diagrams.event_tree_figures import Initiator, initiator_of
from reliab.diagrams.page import Page, compose
from reliab.diagrams.parts import is_in
from reliab.diagrams.probabilities import Obstacles
from reliab.diagrams.settings import override_notes, settings_in_force
from reliab.diagrams.style import TITLE_SIZE
from reliab.diagrams.text import Line
from reliab.errors import ReliabError, name_list
from reliab.model.components.statements import Part
from reliab.model.inspection import lacks_probability
from reliab.model.specification import Specification
from reliab.model.structures import EventTree
from reliab.model.terms import Formula, Reference, Term
from reliab.request.scenario import Scenario, title_of

_TITLE_WIDTH = 480
_SYMBOLS = {
    "fails": "a broken bar is a barrier that fails",
    "holds": "a whole bar is a barrier that works",
    "condition": "a circle is a condition or a factor",
}


def bow_tie_targets(specification: Specification) -> list[str]:
    """The event trees whose bow-tie says more than the tree: their initiator has several causes, or a barrier."""
    names = []
    for tree in _trees(specification):
        causes = causes_of(specification, tree)
        if len(causes) > 1 or not all(cause.is_bare() for cause in causes):
            names.append(tree.name)
    return names


def bow_tie_page(scenario: Scenario, target: Formula | Part | None, probabilities: bool) -> Page:
    """The bow-tie of the event tree that `target` is, is an outcome of, or brings about."""
    tree = _tree_for(scenario.specification, target)
    obstacles = _obstacles(scenario, tree)
    solved = probabilities and not obstacles.simulated and not obstacles.unknown
    initiator = initiator_of(scenario, tree) if solved else Initiator(None)
    left = left_side(scenario, tree, solved and not initiator.refusal)
    right = right_side(scenario, tree, initiator, solved)

    knot = Card(named(scenario, tree.name), [], initiator.per_year)
    if not adds_up([card.strands[0].figure for card in left.cards], initiator.per_year):
        knot = knot._replace(remark="not the sum of its causes")
        left.notes.append("The causes overlap, so their frequencies do not add up to that of the initiating event.")
    panel = bow_tie_panel(left.cards, knot, right.cards)
    title = f"Bow-tie of {tree.name}: {tree.label}" if tree.label else f"Bow-tie of {tree.name}"
    panel.title(text.wrap(Line(title, TITLE_SIZE, bold=True), _TITLE_WIDTH))

    cards = [*left.cards, *right.cards]
    notes = caption.model_notes(scenario)
    notes += [*_reading_notes(cards), *(_figure_notes(scenario, tree, cards) if solved else ())]
    notes += [*left.notes, *right.notes]
    if settings := settings_in_force(scenario.values, tree):
        notes.append(f"On the right, the event tree sets {settings}.")
    notes += override_notes(scenario.values, [tree.name])
    notes += caption.obstacle_notes(obstacles, probabilities)
    return compose([[panel], [caption.caption_panel(notes, [panel])]])


def _trees(specification: Specification) -> list[EventTree]:
    return [each for each in specification.definitions.values() if isinstance(each, EventTree)]


def _tree_for(specification: Specification, target: Formula | Part | None) -> EventTree:
    trees = _trees(specification)
    if not trees:
        raise ReliabError("a bow-tie is drawn around the initiator of an event tree, and the model has no event tree")
    if target is None:
        telling = bow_tie_targets(specification)
        found = [tree for tree in trees if tree.name in telling] if len(telling) == 1 else trees
    elif isinstance(target, Part):
        found = [tree for tree in trees if is_in(tree.name, target)]
    else:
        found = _trees_around(specification, trees, target)
    if len(found) == 1:
        return found[0]
    if found:
        raise ReliabError(f"a bow-tie is drawn for one event tree; choose {name_list([t.name for t in found], 'or')}")
    assert target is not None
    name = target.name if isinstance(target, Part) else title_of(target)
    known = name_list([tree.name for tree in trees], "or")
    raise ReliabError(
        f"a bow-tie is drawn for an event tree, and `{name}` is neither one nor in the frequency of one; choose {known}"
    )


def _trees_around(specification: Specification, trees: Sequence[EventTree], target: Formula) -> list[EventTree]:
    """The tree that `target` is or belongs to, or else those in whose frequency it is written."""
    if isinstance(target, Reference):
        owner = specification.definitions[target.name].owner
        if own := [tree for tree in trees if tree.name in (target.name, owner)]:
            return own
    return [
        tree
        for tree in trees
        if tree.frequency and any(each.target == target for each in specification.questions_in(tree.frequency))
    ]


def _terms(tree: EventTree) -> list[Term]:
    return [tree.any_sequence(), *tree.terms()]


def _obstacles(scenario: Scenario, tree: EventTree) -> Obstacles:
    needed = scenario.specification.needed(*_terms(tree), *(finding.formula for finding in scenario.findings))
    return Obstacles(
        simulated=[each.name for each in needed if each.needs_simulation()],
        unknown=[each.name for each in needed if lacks_probability(each) and each.name not in scenario.values.forced],
    )


def _reading_notes(cards: Sequence[Card]) -> Iterator[str]:
    kinds = {mark.kind for card in cards for strand in card.strands for mark in strand.marks}
    yield "Read from left to right. Lines are alternatives (OR), and a line needs all that stands on it (AND)."
    if symbols := [meaning for kind, meaning in _SYMBOLS.items() if kind in kinds]:
        yield f"{'; '.join(symbols).capitalize()}. Failure, or yes, means that what is named under it is true."
    if any(card.style == "unsafe" for card in cards):
        yield "An outcome in a heavy frame is one that is not named as safe."


def _figure_notes(scenario: Scenario, tree: EventTree, cards: Sequence[Card]) -> Iterator[str]:
    yield caption.moment_note(scenario.values, scenario.given())
    if any(map(scenario.values.timing.moves, _terms(tree))):
        yield "The figures are for that instant, and not averages, unless they say so."
    strands = [strand for card in cards for strand in card.strands]
    if any(mark.figure is not None for strand in strands for mark in strand.marks):
        yield (
            "The probability of a barrier is conditional on what comes before it on its line. "
            "So the figures along a line multiply to the one at its end."
        )
    if any(card.per_year is not None for card in cards) and any(strand.figure and strand.marks for strand in strands):
        yield "A bold figure at the end of a line is its frequency per year."
