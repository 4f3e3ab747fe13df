"""What acts on a picture from outside its tree: triggers, restrictions, crews, and the rivals for its spares.

Each is added to the outline as a tree of its own. So is a dynamic gate that another panel can only name, such as one in
a link or a layer. What these trees show may have surroundings in turn.
"""

from collections import deque
from collections.abc import Iterable, Iterator

from reliab.diagrams.outline import LEGIBLE_BOXES, MOST_BOXES, WHOLE, Outline, is_arrangement
from reliab.diagrams.parts import Closed
from reliab.diagrams.roots import needed_by
from reliab.model.definitions import Defense, Definition, Event, Path
from reliab.model.dynamic import Rule
from reliab.model.specification import Specification
from reliab.model.structures import EventTree, Network
from reliab.model.terms import DYNAMIC_OPERATORS, Formula, Operation, references


def add_surroundings(outline: Outline, specification: Specification, depth: int | None) -> None:
    """Add to `outline` what acts on the variables that it shows, each to `depth` or as far as there is room."""
    coupling, definitions = specification.coupling, outline.definitions
    if not coupling.holders:
        return
    acting = needed_by(specification, map(outline.formula, outline.roots))
    room = {None: LEGIBLE_BOXES, WHOLE: WHOLE}.get(depth, MOST_BOXES)
    first: deque[str] = deque()  # the tops of further trees, which go before the depths of any
    deeper: deque[tuple[str, int]] = deque()

    def look_around(name: str) -> None:
        definition = definitions[name]
        if isinstance(definition, Closed):
            first.extend(definition.ties)
        elif name in outline.opened or not definition.formulas():
            members = _members(outline, definition)
            events = [use.name for each in members for use in references(*each.formulas())]
            if isinstance(definition, Network | EventTree):  # the outline does not list their basic events
                show([event for event in events if isinstance(definitions[event], Event)], 0)
            first.extend(tie for each in members for tie in coupling.ties.get(each.name, ()) if tie in acting)
            first.extend(outline.name_for(gate) for each in members for gate in _only_named(each))

    def show(names: Iterable[str], level: int) -> None:
        for name in outline.show(names):
            deeper.append((name, level))
            look_around(name)

    for name in list(outline.shown):
        look_around(name)
    while first or deeper:
        name, level = (outline.drawn_as(first.popleft()), 0) if first else deeper.popleft()
        if name in outline.opened or not outline.can_open(name) or (level and depth is not None and level >= depth):
            continue
        inputs = outline.inputs(definitions[name])
        if len(inputs) > room:
            continue
        room -= len(inputs)
        outline.show([name])
        outline.opened.add(name)
        show([*inputs, *map(outline.drawn_as, inputs)], level + 1)
        look_around(name)
    _note_what_is_left(outline, specification, acting)


def _members(outline: Outline, definition: Definition) -> list[Definition]:
    """`definition`, with the layers or the sequences that its panel draws."""
    names = definition.sequences if isinstance(definition, EventTree) else ()
    if isinstance(definition, Defense):
        names = tuple(layer.name for layer in definition.layers)
    return [definition, *(outline.definitions[name] for name in names)]


def _only_named(definition: Definition) -> Iterator[Operation]:
    """The outermost dynamic gates in `definition` for which its panel has no symbols."""
    if not isinstance(definition, Path | Network) and not (definition.owner and definition.formulas()):
        return
    stack: list[tuple[Formula, bool]] = [(formula, isinstance(definition, Path)) for formula in definition.formulas()]
    for formula, among_blocks in stack:  # it grows meanwhile
        is_drawn = among_blocks and is_arrangement(formula)
        if isinstance(formula, Operation) and formula.operator in DYNAMIC_OPERATORS and not is_drawn:
            yield formula
        elif isinstance(formula, Operation):
            stack += [(operand, is_drawn) for operand in formula.operands]


def _note_what_is_left(outline: Outline, specification: Specification, acting: set[str]) -> None:
    """Number the rules that are drawn, and count the rules and rivals that are not."""
    outline.cut_around = any(outline.can_open(name) and name not in outline.opened for name in outline.shown)
    rules = [name for name in specification.coupling.holders if isinstance(outline.definitions[name], Rule)]
    rules = [name for name in rules if name in outline.shown]
    outline.rule_numbers = {name: number for number, name in enumerate(rules, 1)}
    roots = [each.name for root in outline.roots for each in _members(outline, outline.definitions[root])]
    below = set(specification.written_under(map(outline.formula, roots)))
    ties = {tie for name in acting for tie in specification.coupling.ties.get(name, ())}
    outside = [tie for tie in ties if tie not in below]
    outline.rivals = {tie for tie in outside if not isinstance(outline.definitions[tie], Rule)}
    drawn = {outline.kind(name) for name in outline.opened if name in specification.definitions}
    outline.hidden_ties = sum(outline.kind(tie) not in drawn for tie in outside)
