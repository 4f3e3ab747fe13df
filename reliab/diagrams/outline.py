"""How much of a model a picture shows.

The outline grows from its roots, one level of inputs at a time. It stops at the depth that was asked for, or else
before the level that would make the picture too large to read. Long lists of inputs are cut short, and of like
inputs only the first is followed.
"""

import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias, TypeGuard, TypeVar

from reliab.diagrams.likeness import Likeness
from reliab.diagrams.parts import Closed, PartTree
from reliab.diagrams.roots import model_roots, part_roots
from reliab.errors import ResourceLimitError
from reliab.model.components.statements import Part
from reliab.model.definitions import Defense, Definition, Gate, Path
from reliab.model.dynamic import Exclusive, Trigger
from reliab.model.spelling import spell
from reliab.model.structures import EventTree, Network
from reliab.model.terms import (
    BLOCK_OPERATORS,
    DYNAMIC_OPERATORS,
    Disconnected,
    Formula,
    Operation,
    Reference,
    references,
)
from reliab.request.scenario import Scenario
from reliab.watch import tick

T = TypeVar("T")

# Like parts are drawn `once`; or once, and each as one of the `boxes`; or they are `all` drawn.
PartView: TypeAlias = Literal["once", "boxes", "all"]

WHOLE = sys.maxsize  # the depth at which nothing is left out, however large the model
MOST_BOXES = 3000  # a larger picture is refused, at any other depth
LEGIBLE_BOXES = 70  # unless a depth is asked for, it is chosen to stay within this
_MOST_INPUTS = 200  # drawn under one gate
_LEGIBLE_INPUTS = 16  # the same, in a picture that has to be cut to stay legible
_FEW_ROOTS = 8  # up to this many show their inputs, however many boxes that takes


@dataclass
class Outline:
    """The variables that a picture shows, and what it leaves out."""

    definitions: dict[str, Definition]  # the model's, and one for each formula that is drawn under its own text
    stands_for: dict[str, Formula]  # those formulas, by the names that they were given
    roots: Sequence[str]
    most_inputs: int
    parts: PartTree
    target_part: Part | None = None
    likeness: Likeness | None = None  # without it, all copies are drawn
    open_parts: frozenset[str] | None = None  # if there is such a set, each other part is one box
    shown: dict[str, None] = field(default_factory=dict)  # an ordered set, from the top down
    opened: set[str] = field(default_factory=set)  # those whose inputs are shown
    cut_at: int | None = None  # the depth, if it leaves something out
    hidden_roots: int = 0
    narrowed: bool = False  # some list of inputs is cut short
    rule_numbers: dict[str, int] = field(default_factory=dict)  # of the rules that are drawn
    rivals: set[str] = field(default_factory=set)  # those outside the tree whose spare gates act on it
    cut_around: bool = False  # the trees of rules and rivals go deeper than is drawn
    hidden_ties: int = 0  # the rules and rivals that are not drawn

    def shown_definitions(self) -> list[Definition]:
        return [self.definitions[name] for name in self.shown]

    def is_developed(self, name: str) -> bool:
        """Whether `name` is drawn for its own sake or with its inputs, and not only as an input of another."""
        return name in self.opened or name in self.roots

    def formula(self, name: str) -> Formula:
        """What the model has to be asked for the variable `name` of the picture."""
        return self.stands_for.get(name, Reference(name))

    def name_for(self, formula: Formula) -> str:
        """The name under which `formula` is drawn as a tree of its own."""
        for name, known in self.stands_for.items():
            if known == formula:
                return name
        definition = _named(formula, self.definitions)
        self.definitions[definition.name] = definition
        self.stands_for[definition.name] = formula
        return definition.name

    def drawn_as(self, name: str) -> str:
        """The defense of a layer, or the event tree of a sequence, as a part of which it is drawn. Otherwise `name`."""
        owner = self.definitions[name].owner
        return owner if isinstance(self.definitions.get(owner), Defense | EventTree) else name

    def can_open(self, name: str) -> bool:
        definition = self.definitions[name]
        return self.drawn_as(name) == name and (isinstance(definition, EventTree) or bool(definition.formulas()))

    def kind(self, name: str) -> Hashable:
        """A key that is shared by all which one box stands for."""
        return self.likeness.kind(name) if self.likeness else name

    def show(self, names: Iterable[str]) -> list[str]:
        """Add `names` to what is shown, and return the new ones. A gate of a part that is one box becomes `Closed`."""
        new = [name for name in dict.fromkeys(names) if name not in self.shown]
        self.shown.update(dict.fromkeys(new))
        if self.open_parts is not None:
            for name in new:
                closed = [part for part in self.parts.all_around(name) if part.name not in self.open_parts]
                if closed and name not in self.stands_for and isinstance(self.definitions[name], Gate | Path):
                    self.definitions[name] = self.parts.closed(self.definitions[name], closed[0])
        return new

    def listed(self, user: Definition | Operation) -> tuple[Sequence[tuple[Formula, int]], int]:
        """The inputs of `user` that are drawn, each with the number that it stands for; and how many are left out."""
        formulas = user.operands if isinstance(user, Operation) else user.formulas()
        groups = [(formula, 1) for formula in formulas]
        if isinstance(user, Trigger):
            groups += self._grouped(user.dependents)
        elif isinstance(user, Exclusive | Closed) or (
            isinstance(user, Operation) and user.operator not in DYNAMIC_OPERATORS
        ):
            groups = self._grouped(formulas)
        drawn, _ = self.narrow(groups)
        return drawn, sum(count for _, count in groups[len(drawn) :])

    def _grouped(self, formulas: Sequence[Formula]) -> list[tuple[Formula, int]]:
        return self.likeness.grouped(formulas) if self.likeness else [(formula, 1) for formula in formulas]

    def narrow(self, inputs: Sequence[T]) -> tuple[Sequence[T], int]:
        """The inputs that are drawn, and how many are not. Sets `narrowed` if any are left out."""
        if len(inputs) <= self.most_inputs + 1:  # a box that says `1 more` would save no room
            return inputs, 0
        self.narrowed = True
        return inputs[: self.most_inputs], len(inputs) - self.most_inputs

    def inputs(self, definition: Definition) -> list[str]:
        """The names drawn directly under `definition`, as often as they are drawn."""
        if isinstance(definition, Network):
            return self._compound_inputs([definition])
        if isinstance(definition, EventTree):
            return self._compound_inputs([self.definitions[name] for name in definition.sequences])
        names = []
        drawn, _ = self.listed(definition)
        stack = [formula for formula, _ in reversed(drawn)]
        while stack:
            formula = stack.pop()
            if isinstance(formula, Operation):
                drawn, _ = self.listed(formula)
                stack += [operand for operand, _ in reversed(drawn)]
            elif isinstance(formula, Reference):
                names.append(formula.name)
            elif isinstance(formula, Disconnected):
                names.append(formula.network.name)
        if isinstance(definition, Defense):  # its panel also shows what disables each layer
            for layer in list(names):
                names += self.inputs(self.definitions[layer])
        return names

    def _compound_inputs(self, users: Sequence[Definition]) -> list[str]:
        """The inputs of `users` that have inputs themselves. The others are in the panel of the network or the tree.

        An outline that leaves nothing out has them all.
        """
        used = dict.fromkeys(reference.name for user in users for reference in references(*user.formulas()))
        return [name for name in used if self.definitions[name].formulas() or self.most_inputs == WHOLE]


def is_arrangement(formula: Formula) -> TypeGuard[Operation]:
    """Whether a block diagram draws `formula` as several blocks."""
    return isinstance(formula, Operation) and formula.operator in (*BLOCK_OPERATORS, "spare")


def outline_of(scenario: Scenario, target: Formula | Part | None, depth: int | None, view: PartView) -> Outline:
    """The outline of `target`, or of the whole model, down to `depth` or else as far as it stays legible."""
    specification = scenario.specification
    blank = Outline(dict(specification.definitions), {}, [], _MOST_INPUTS, PartTree(specification))
    holding: list[Part] = []  # the parts that the target is, or is in
    if target is None:
        blank.roots = model_roots(specification)
    elif isinstance(target, Part):
        blank.roots, blank.target_part = part_roots(specification, target), target
        holding = [*blank.parts.all_around(target.name), target]
    elif isinstance(target, Reference) and target.state is None:
        blank.roots = [target.name]
        holding = blank.parts.all_around(target.name)
    else:
        blank.roots = [blank.name_for(target)]
    if view != "all":
        blank.likeness = Likeness(scenario, dict(blank.definitions), blank.roots, blank.parts)
    if view == "boxes":
        blank.open_parts = frozenset(part.name for part in holding)

    def grown(most_inputs: int) -> Outline:
        fresh = replace(blank, definitions=dict(blank.definitions), most_inputs=most_inputs, shown={}, opened=set())
        return _descend(fresh, depth)

    whole = grown(WHOLE if depth == WHOLE else _MOST_INPUTS)
    if depth is None and (whole.cut_at is not None or len(whole.shown) > LEGIBLE_BOXES):
        return grown(_LEGIBLE_INPUTS)
    return whole


def _named(target: Formula, definitions: Mapping[str, Definition]) -> Definition:
    """A path or a gate for `target`, named by its own text, in brackets if that name is taken."""
    name = spell(target)
    while name in definitions:
        name = f"({name})"
    if isinstance(target, Operation) and target.operator in BLOCK_OPERATORS:
        return Path(name, target)
    return Gate(name, target)


def _descend(outline: Outline, depth: int | None) -> Outline:
    """Fill in `outline` from its roots, level by level, and return it."""
    definitions = outline.definitions
    roots = dict.fromkeys(map(outline.drawn_as, outline.roots))
    kinds: dict[Hashable, list[str]] = {}
    for root in roots:
        kinds.setdefault(outline.kind(root), []).append(root)
    drawn, _ = outline.narrow(list(kinds.values()))
    outline.roots = [alike[0] for alike in drawn]
    outline.hidden_roots = len(roots) - sum(map(len, drawn))
    level = [name for name in outline.show(outline.roots) if outline.can_open(name)]
    boxes = len(outline.roots)
    reached = 0
    while level:
        tick()
        was_narrowed = outline.narrowed
        below = [name for upper in level for name in outline.inputs(definitions[upper])]
        boxes += len(below)
        illegible = boxes > LEGIBLE_BOXES and (reached > 0 or len(level) > _FEW_ROOTS)
        if reached == depth or (depth is None and illegible):
            outline.cut_at = reached
            outline.narrowed = was_narrowed  # the lists of this level are not drawn at all
            break
        if boxes > MOST_BOXES and depth != WHOLE:
            raise ResourceLimitError(
                f"this picture needs over {MOST_BOXES:,} boxes; choose a target or a smaller depth, or draw pages"
            )
        outline.opened.update(level)
        new = outline.show([*below, *map(outline.drawn_as, below)])
        level = [name for name in new if outline.can_open(name)]
        reached += 1
    return outline
