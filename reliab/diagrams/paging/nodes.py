"""A whole model as nodes joined to their inputs, before it is cut into pieces. Each variable is one node."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from reliab.diagrams.logic import gate_look
from reliab.diagrams.outline import WHOLE
from reliab.diagrams.parts import Closed
from reliab.diagrams.rules import rule_lines, rule_symbol, rule_tags
from reliab.diagrams.scene import FALSE, TRUE, Scene
from reliab.diagrams.style import MUTED, NOTE_SIZE
from reliab.diagrams.symbols import LONGEST_WORD, Symbol
from reliab.diagrams.text import Line
from reliab.model.blocks.block import Block
from reliab.model.definitions import (
    TWO_STATES,
    Defense,
    Definition,
    Event,
    Gate,
    House,
    Layer,
    NoisyOr,
    Path,
    RandomNode,
    known_state,
)
from reliab.model.dynamic import Rule
from reliab.model.spelling import spell
from reliab.model.terms import Disconnected, Formula, Operation, Reference, Truth
from reliab.watch import tick

_MOST_STATES = 96  # of a table, that are listed
_MOST_STATE_LINES = 12


@dataclass(eq=False)
class Node:
    """A card over a symbol, with its inputs. Its `form` says what else it may be:

    - a `leaf` has no inputs, and is drawn in full wherever it is used;
    - a `bare` gate has no name in the model, and shows its card only on the two sides of a transfer;
    - a `table` lists its states, and has no symbol;
    - a `list` is no gate, and only gathers what another figure names;
    - the `rest` of a gate has the inputs for which that had no room;
    - what is `housed` is drawn in a figure of another kind, such as a sequence in its event tree.
    """

    name: str
    lines: list[Line]  # not yet wrapped
    form: Literal["gate", "leaf", "bare", "table", "list", "rest", "housed"] = "gate"
    symbol: Symbol = "through"
    inscription: str = ""
    remark: str = ""
    inputs: list["Input"] = field(default_factory=list)
    uses: int = 0  # as an input, or in a figure
    is_variable: bool = False  # `name` is that of a definition

    def add(self, lower: "Node", tag: str = "") -> None:
        lower.uses += 1
        self.inputs.append(Input(lower, tag))


class Input(NamedTuple):
    """A use of a node, with a `tag` for its place or its role."""

    node: Node
    tag: str = ""


class Nodes:
    """Makes the nodes of a scene. Those of the `housed` definitions get no inputs, since other figures draw them."""

    def __init__(self, scene: Scene, housed: Container[str]) -> None:
        self._scene = scene
        self._outline = scene.outline
        self._housed = housed
        self._names = {formula: name for name, formula in scene.outline.stands_for.items()}
        self._undeveloped: list[tuple[Node, Definition]] = []
        self._bare_gates: dict[str, int] = {}  # how many each definition has so far
        self.by_name: dict[str, Node] = {}

    def named(self, name: str) -> Node:
        """The node of a definition. It has its inputs after `develop`."""
        if name not in self.by_name:
            tick()
            definition = self._outline.definitions[name]
            node = self.by_name[name] = Node(name, self._lines(definition), is_variable=True)
            if name in self._housed:
                node.form = "housed"
            elif isinstance(definition, House):
                node.form, node.symbol, node.inscription = "leaf", "house", self._scene.house_value(definition)
            elif isinstance(definition, Event | Block) or (isinstance(definition, Layer) and not definition.formulas()):
                node.form, node.symbol = "leaf", "event"
            elif isinstance(definition, Closed) and not definition.outside:
                node.form, node.symbol = "leaf", "part"
            else:
                node.form = "table" if isinstance(definition, RandomNode) else "gate"
                self._undeveloped.append((node, definition))
        return self.by_name[name]

    def listing(self, owner: str, heading: str, formulas: Sequence[Formula]) -> Node:
        """A list of `formulas` that the figure of `owner` can only name."""
        node = Node(heading, [Line(heading, bold=True)], "list")
        for formula in dict.fromkeys(formulas):
            node.add(self._of_formula(formula, owner))
        return node

    def develop(self) -> None:
        """Give all nodes so far their inputs, and those theirs."""
        while self._undeveloped:
            node, definition = self._undeveloped.pop()
            if isinstance(definition, Gate | Path) and isinstance(formula := definition.formulas()[0], Operation):
                self._make_gate(node, formula, node.name)
                continue
            if isinstance(definition, Rule):
                node.symbol = rule_symbol(definition)
            elif isinstance(definition, Closed):
                node.symbol = "part"
            elif isinstance(definition, Defense):
                node.symbol = "and"
            elif isinstance(definition, Layer):
                node.symbol = "or"
                node.add(Node(f"{node.name} misses", [Line("The layer misses")], "leaf", "event"))
            self._attach(node, definition, node.name, rule_tags(definition) if isinstance(definition, Rule) else ())

    def _lines(self, definition: Definition) -> list[Line]:
        scene = self._scene
        if isinstance(definition, Rule):
            return rule_lines(scene, definition, WHOLE)
        lines = scene.heading(definition, WHOLE)
        if isinstance(definition, Layer):
            lines.append(Line(f"stops {scene.stops(definition)}", color=MUTED))
        if isinstance(definition, NoisyOr):
            lines.append(Line("noisy-OR", color=MUTED))
        if isinstance(definition, RandomNode) or definition.state_names() != TWO_STATES:
            return lines
        return lines + scene.card_figure(definition)

    def _make_gate(self, node: Node, operation: Operation, owner: str) -> None:
        node.symbol, node.inscription, node.remark, tags = gate_look(self._scene.values, operation)
        if len(node.inscription) > LONGEST_WORD - 1 and node.symbol == "vote":  # it would not fit inside
            node.inscription, node.remark = "", node.inscription
        self._attach(node, operation, owner, tags)

    def _attach(self, node: Node, user: Definition | Operation, owner: str, tags: Sequence[str]) -> None:
        drawn, _ = self._outline.listed(user)
        for place, (formula, count) in enumerate(drawn):
            tag = " ".join([*tags[place : place + 1], *([f"× {count:,}"] if count > 1 else [])])
            node.add(self._of_formula(formula, owner), tag)

    def _of_formula(self, formula: Formula, owner: str) -> Node:
        """The node for a formula in the definition `owner`. This recurses only inside one statement."""
        if isinstance(formula, Truth):
            return Node("constant", [Line("constant", color=MUTED)], "leaf", "house", spell(formula))
        if isinstance(formula, Operation):
            if self._names.get(formula, owner) != owner:
                return self.named(self._names[formula])
            number = self._bare_gates[owner] = self._bare_gates.get(owner, 0) + 1
            name = f"gate {number} in {owner}"
            node = Node(name, [Line(name, bold=True)], "bare")
            self._make_gate(node, formula, owner)
            return node
        if isinstance(formula, Disconnected):
            return self._test(spell(formula), [], formula.network.name)
        if formula.state is None:
            return self.named(formula.name)
        states = self._outline.definitions[formula.name].state_names()
        position = states.index(known_state(formula.state, states))
        figure = self._scene.probability_lines(Reference(formula.name), position)
        return self._test(f"{formula.name} is {formula.state}", figure, formula.name)

    def _test(self, words: str, figure: list[Line], subject: str) -> Node:
        """A card such as `sea is rough`, above the variable or the network that it asks about."""
        node = Node(words, [Line(words, bold=True), *figure])
        node.add(self.named(subject))
        return node


def state_lines(scene: Scene, name: str) -> list[Line]:
    """The states of a table, with their probabilities. Many states share lines."""
    states = scene.outline.definitions[name].state_names()
    listed = [TRUE, FALSE] if states == TWO_STATES else range(min(len(states), _MOST_STATES))
    words = []
    for state in listed:
        words.append(
            ": ".join([states[state], *(line.text for line in scene.probability_lines(Reference(name), state))])
        )
    per_line = -(-len(words) // _MOST_STATE_LINES)
    lines = [Line("; ".join(words[at : at + per_line]), NOTE_SIZE) for at in range(0, len(words), per_line)]
    if len(states) > len(words):
        lines.append(Line(f"{len(states) - len(words):,} more states", NOTE_SIZE, MUTED))
    return lines
