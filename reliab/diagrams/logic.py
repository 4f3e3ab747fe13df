"""Gates and tables as items joined to their inputs, before they have positions.

Gates form a tree, as in a safety report: a repeated event is drawn again, and a repeated gate becomes a transfer.
A table is drawn once, with an arrow for each dependence. A rule is the top of a tree of its own.
"""

from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from reliab.compiler.values import Values
from reliab.compiler.votes import threshold
from reliab.diagrams import text
from reliab.diagrams.parts import Closed
from reliab.diagrams.rules import rule_lines, rule_symbol, rule_tags
from reliab.diagrams.scene import Scene, formula_lines, not_drawn_lines
from reliab.diagrams.standby import places, spare_word, standby_tags
from reliab.diagrams.style import CARD_TEXT_WIDTH, MUTED, NOTE_SIZE, SMALL_SIZE
from reliab.diagrams.symbols import Symbol
from reliab.diagrams.text import Line
from reliab.model.blocks.block import Block
from reliab.model.coupling import dynamic_gates
from reliab.model.definitions import (
    Defense,
    Definition,
    Event,
    Gate,
    House,
    NoisyOr,
    Path,
    RandomNode,
    known_state,
)
from reliab.model.dynamic import Rule
from reliab.model.structures import EventTree, Markov, Network
from reliab.model.terms import DYNAMIC_OPERATORS, Disconnected, Formula, Operation, Reference, Truth

# Any other operator is a vote. The symbols are for failure, so blocks in parallel fail by AND.
_SYMBOLS: dict[str, Symbol] = {
    "and": "and",
    "parallel": "and",
    "or": "or",
    "series": "or",
    "xor": "xor",
    "not": "not",
    "pand": "pand",
    "strict_pand": "pand",
    "por": "por",
    "strict_por": "por",
    "spare": "spare",
}

_BASIC = Event | House | Block
_HAS_TABLE = RandomNode | Markov
_HAS_OWN_PANEL = Path | Defense | Network | EventTree | Markov


@dataclass(eq=False)
class Item:
    """A card above a fault-tree symbol; or, without a symbol, a network node that lists the states of `definition`."""

    name: str
    lines: list[Line]  # of the card; a gate without a name has none
    symbol: Symbol | None
    inscription: str = ""  # inside the symbol
    definition: Definition | None = None
    inputs: list["Item"] = field(default_factory=list)
    tag: str = ""  # on the line that leads up from it: its place among the inputs, or its role
    count: int = 1  # of the like inputs that it stands for
    remark: str = ""  # beside the symbol


class GateLook(NamedTuple):
    """How an operation is drawn: its symbol, the words inside and beside that, and any tags for its inputs."""

    symbol: Symbol
    inscription: str = ""
    remark: str = ""
    tags: Sequence[str] = ()


def gate_look(values: Values, operation: Operation) -> GateLook:
    symbol = _SYMBOLS.get(operation.operator, "vote")
    size = len(operation.operands)
    if symbol == "vote":
        k = threshold(operation, values)
        failures = k if operation.operator == "atleast" else size - k + 1  # `k_of_n` counts the parts that work
        return GateLook(symbol, f"{failures}/{size}")
    if symbol == "spare":
        return GateLook(symbol, spare_word(values, operation), tags=standby_tags(values, operation))
    if operation.operator in DYNAMIC_OPERATORS:
        return GateLook(symbol, remark="strict" if operation.operator.startswith("strict") else "", tags=places(size))
    return GateLook(symbol)


def logic_items(scene: Scene) -> list[Item]:
    """The items of the panel for gates and tables. Empty if all that is shown has a panel of its own."""
    return _ItemBuilder(scene).build()


def separate_trees(items: Sequence[Item]) -> list[list[Item]]:
    """`items` in groups between which no line runs, in the order of their first items."""
    neighbours: dict[Item, list[Item]] = {item: list(item.inputs) for item in items}
    for item in items:
        for lower in item.inputs:
            neighbours[lower].append(item)
    first_of: dict[Item, Item] = {}
    trees: dict[Item, list[Item]] = {}
    for item in items:
        stack = [item]
        while stack:
            reached = stack.pop()
            if reached not in first_of:
                first_of[reached] = item
                stack += neighbours[reached]
        trees.setdefault(first_of[item], []).append(item)
    return list(trees.values())


class _ItemBuilder:
    """Makes the items breadth first, so that a repeated gate is developed where it stands highest."""

    def __init__(self, scene: Scene) -> None:
        outline = scene.outline
        self._scene = scene
        self._outline = outline
        self._items: list[Item] = []
        self._first_items: dict[str, Item] = {}  # by the name of their variable
        self._to_develop: deque[tuple[Item, Definition]] = deque()
        self._has_tables = any(isinstance(definition, _HAS_TABLE) for definition in outline.shown_definitions())
        self._uses_by_gates: Counter[str] = Counter()
        for name in outline.opened:
            definition = outline.definitions[name]
            has_gates = isinstance(definition, _HAS_TABLE) and any(dynamic_gates(definition.formulas()))
            if has_gates or isinstance(definition, Gate | Rule | Closed):
                self._uses_by_gates.update(outline.inputs(definition))

    def build(self) -> list[Item]:
        for definition in self._outline.shown_definitions():
            is_new = definition.name not in self._first_items
            if is_new and self._outline.is_developed(definition.name) and not isinstance(definition, _HAS_OWN_PANEL):
                if isinstance(definition, Rule):
                    self._rule_item(definition)
                else:
                    self._variable_item(definition, under_gate=False)
            while self._to_develop:
                self._develop(*self._to_develop.popleft())
        return self._items

    def _add(self, item: Item) -> Item:
        self._items.append(item)
        return item

    def _rule_item(self, rule: Rule) -> None:
        item = self._add(Item(rule.name, rule_lines(self._scene, rule), "transfer", definition=rule))
        if rule.name in self._outline.opened:
            item.symbol = rule_symbol(rule)
            self._attach(item, rule, rule_tags(rule))

    def _variable_item(self, definition: Definition, under_gate: bool) -> Item:
        """The item for a use of a variable. Each use under a gate gets a new one, but a network node is shared."""
        name = definition.name
        first = self._first_items.get(name)
        if first and (first.symbol is None or not under_gate):
            return first
        item = self._add(Item(name, self._scene.heading(definition), None, definition=definition))
        self._first_items.setdefault(name, item)
        if self._is_network_node(definition):
            self._add_node_notes(item, definition)
        else:
            self._give_symbol(item, definition)
        if not first and name in self._outline.opened and isinstance(definition, Gate | Closed | _HAS_TABLE):
            self._to_develop.append((item, definition))
        return item

    def _is_network_node(self, definition: Definition) -> bool:
        """Whether a variable is drawn with its states. Among tables, so is a basic event that no gate uses."""
        if isinstance(definition, _BASIC):
            return self._has_tables and not self._uses_by_gates[definition.name]
        return isinstance(definition, _HAS_TABLE)

    def _add_node_notes(self, item: Item, definition: Definition) -> None:
        if isinstance(definition, NoisyOr):
            item.lines.append(Line("noisy-OR", NOTE_SIZE, MUTED))
        if definition.formulas() and definition.name not in self._outline.opened:
            item.lines.append(Line("parents not drawn", NOTE_SIZE, MUTED))

    def _give_symbol(self, item: Item, definition: Definition) -> None:
        """Give `item` its probability and its symbol. A gate is a transfer until it is developed."""
        item.lines += self._scene.card_figure(definition)
        if isinstance(definition, House):
            item.symbol = "house"
            item.inscription = self._scene.house_value(definition)
        elif isinstance(definition, _BASIC):
            item.symbol = "repeated" if self._uses_by_gates[definition.name] > 1 else "event"
        elif isinstance(definition, Closed) and not definition.outside:
            item.symbol = "part"
        else:
            item.symbol = "transfer"

    def _develop(self, item: Item, definition: Definition) -> None:
        """Give the item of a gate or a table its inputs."""
        if isinstance(definition, Closed):
            item.symbol = "part"
            self._attach(item, definition)
        elif not isinstance(definition, Gate):
            self._attach(item, definition)
        elif isinstance(definition.formula, Operation):
            self._make_gate(item, definition.formula)
        else:
            item.symbol = "through"
            self._attach(item, definition)

    def _make_gate(self, item: Item, operation: Operation) -> None:
        """Give `item` the symbol and the inputs of `operation`."""
        item.symbol, item.inscription, item.remark, tags = gate_look(self._scene.values, operation)
        self._attach(item, operation, tags)

    def _attach(self, item: Item, user: Definition | Operation, tags: Sequence[str] = ()) -> None:
        """Give `item` the inputs of `user`, each with the tag for its place."""
        drawn, hidden = self._outline.listed(user)
        for place, (formula, count) in enumerate(drawn):
            lower = self._formula_item(formula, under_gate=item.symbol is not None)
            tag = " ".join([*tags[place : place + 1], *([f"× {count:,}"] if count > 1 else [])])
            if tag and lower.symbol is None:  # a network node serves all its users, so the tag needs a line of its own
                lower = self._add(Item("input", [], "through", inputs=[lower]))
            if tag:
                lower.tag, lower.count = tag, count
            item.inputs.append(lower)
        if hidden:
            item.inputs.append(self._add(Item("more", not_drawn_lines(hidden), "transfer")))

    def _formula_item(self, formula: Formula, under_gate: bool) -> Item:
        if isinstance(formula, Operation):
            item = self._add(Item(formula.operator, [], "through"))
            self._make_gate(item, formula)
            return item
        if isinstance(formula, Truth):
            return self._add(Item("constant", [], "house", str(formula.value).lower()))
        if isinstance(formula, Disconnected):
            return self._add(Item("disconnected", formula_lines(formula), "transfer"))
        definition = self._outline.definitions[formula.name]
        if formula.state is None or not under_gate:
            return self._variable_item(definition, under_gate)
        return self._state_item(definition, formula.state)

    def _state_item(self, definition: Definition, state: str) -> Item:
        """A card such as `sea is rough`, between a gate and the variable that it tests."""
        name = f"{definition.name} is {state}"
        states = definition.state_names()
        position = states.index(known_state(state, states))
        lines = text.wrap(Line(name, SMALL_SIZE, bold=True), CARD_TEXT_WIDTH)
        lines += self._scene.probability_lines(Reference(definition.name), position)
        item = self._add(Item(name, lines, "through"))
        item.inputs = [self._variable_item(definition, under_gate=True)]
        return item
