"""Where a picture of a whole model, or of one of its parts, begins; and all that it then depends on."""

from collections.abc import Iterable

from reliab.diagrams.parts import is_in, named_by
from reliab.model.components.statements import Part
from reliab.model.definitions import Event
from reliab.model.dynamic import Rule
from reliab.model.specification import Specification
from reliab.model.structures import EventTree
from reliab.model.terms import Formula, Reference

_MOST_IDLE_EVENTS = 6  # that feed nothing; more are a data bank, and not part of the picture


def model_roots(specification: Specification) -> list[str]:
    """The variables that feed nothing: first the sequences of event trees, and last those without inputs.

    One that a rule names is drawn with that rule. The rules that act on no root follow the variables.
    """
    definitions = specification.definitions
    tops = set(specification.top_events)
    rules = [name for name in specification.coupling.holders if isinstance(definitions[name], Rule)]
    used = {name for inputs in specification.inputs.values() for name in inputs}
    used |= {name for rule in rules for name in named_by(definitions[rule]) if name not in tops}
    roots = [
        name for name in specification.inputs if name not in used and (name in tops or not definitions[name].owner)
    ]
    idle = {name for name in roots if isinstance(definitions[name], Event) and name not in tops}
    if len(idle) > _MOST_IDLE_EVENTS:
        roots = [name for name in roots if name not in idle]

    def order(name: str) -> tuple[bool, bool]:
        in_event_tree = isinstance(definitions.get(definitions[name].owner), EventTree)
        return not in_event_tree, not specification.inputs[name]

    acting = needed_by(specification, map(Reference, roots)) if rules else set()
    return sorted(roots, key=order) + [rule for rule in rules if rule not in acting]


def needed_by(specification: Specification, formulas: Iterable[Formula]) -> set[str]:
    """The names of all that a picture of `formulas` depends on. An event tree is drawn with all its sequences."""
    needed: set[str] = set()
    asked = list(formulas)
    while asked:
        found = specification.needed(*asked)
        needed.update(definition.name for definition in found)
        owners = {definition.owner or definition.name for definition in found}
        trees = [tree for name in owners if isinstance(tree := specification.definitions.get(name), EventTree)]
        asked = [Reference(name) for tree in trees for name in tree.sequences if name not in needed]
    return needed


def part_roots(specification: Specification, part: Part) -> list[str]:
    """The variables of `part` that feed nothing else in it. Those without inputs come last."""
    inputs = {name: below for name, below in specification.inputs.items() if is_in(name, part)}
    used = {name for below in inputs.values() for name in below}
    return sorted((name for name in inputs if name not in used), key=lambda name: not inputs[name])
