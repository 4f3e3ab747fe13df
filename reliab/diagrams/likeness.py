"""Which variables of a picture are copies of each other, so that one can be drawn for all.

The definitions under the picture and under the evidence form a graph, and each node gets a colour. At first that is
what the node is by itself: its kind, its name without indices, its label, its numbers and any evidence on it. Colours
are then split by those of the inputs and of the users, until all nodes of one colour have the same number of inputs and
of users of every colour. So a new value or a finding on one server sets apart that server, its rack and its zone.

Counts cannot tell whether two inputs of a gate meet again in one event. So nodes also keep one colour only if a walk
down from each meets the same things in the same order. Where any of this takes too long, nothing is alike.
"""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from graphlib import TopologicalSorter
from itertools import chain

from reliab.diagrams.parts import PartTree
from reliab.diagrams.roots import needed_by
from reliab.model.definitions import Definition, Event, Gate, House, NoisyOr, Parameter, Path, Table
from reliab.model.dynamic import Exclusive, Rule, Trigger
from reliab.model.structures import Markov
from reliab.model.terms import (
    DYNAMIC_OPERATORS,
    Arithmetic,
    Call,
    Cases,
    Disconnected,
    Formula,
    Negative,
    NoValue,
    Operation,
    ParameterName,
    RateShare,
    Reference,
    Term,
    WithUnit,
    used_names,
    walk,
)
from reliab.request.scenario import Scenario
from reliab.watch import tick

_MOST_ROUNDS = 12  # of splitting; a hierarchy needs two or three, and a long ring one for each of its members
_MOST_STEPS = 2_000_000  # of all walks together
_ANY_PLACE = -1  # of an input whose place in its list makes no difference
_INDEX = re.compile(r"\[[^\[\]]*\]")


class Likeness:
    """The sets of like variables among all that `roots` need. `definitions` may have more than the model's."""

    def __init__(
        self, scenario: Scenario, definitions: Mapping[str, Definition], roots: Sequence[str], parts: PartTree
    ) -> None:
        specification = scenario.specification
        self._scenario = scenario
        self._definitions = definitions
        self._parts = parts
        self._parameters: dict[str, int] = {}
        self._known_numbers: dict[Hashable, int] = {}
        self._nodes: dict[str, int] = {}  # by name; operations and findings have nodes too, without names
        self._natures: list[Hashable] = []
        self._inputs: list[list[tuple[int, int]]] = []  # the place and the node of each

        tops = [
            (Reference(root),) if root in specification.definitions else definitions[root].formulas() for root in roots
        ]
        self.needed = {*roots, *needed_by(specification, chain(*tops))}
        findings = [finding.formula for finding in scenario.findings]
        names = self.needed | needed_by(specification, findings)
        triggers = [rule for name in names if isinstance(rule := definitions[name], Trigger)]
        names.update(event.name for trigger in triggers for event in trigger.dependents)
        self._build([name for name in definitions if name in names], set(roots), findings)
        self._users: list[list[tuple[int, int]]] = [[] for _ in self._inputs]
        for user, inputs in enumerate(self._inputs):
            for place, node in inputs:
                self._users[node].append((place, user))
        graph = {user: [node for _, node in inputs] for user, inputs in enumerate(self._inputs)}
        self._upward = list(TopologicalSorter(graph).static_order())
        self._colours = self._split(_numbered(self._natures))
        self._colours = self._split(self._by_walks())
        self._sizes = Counter(self._colours)

    def kind(self, name: str) -> Hashable:
        """A key that like definitions share. One that the picture does not need is known by its nature alone."""
        return self._colours[self._nodes[name]] if name in self._nodes else self._nature(self._definitions[name])

    def copies(self, name: str) -> int:
        """How many are like `name`, with itself."""
        return self._sizes[self._colours[self._nodes[name]]] if name in self._nodes else 1

    def sharers(self, name: str) -> int:
        """How many gates have `name` as an input, if some of them are copies. Otherwise 0."""
        users = {user for _, user in self._users[self._nodes[name]]} if name in self._nodes else set()
        return len(users) if any(self._sizes[self._colours[user]] > 1 for user in users) else 0

    def grouped(self, formulas: Sequence[Formula]) -> list[tuple[Formula, int]]:
        """The first of each set of like `formulas`, with the size of the set. A name listed twice is no copy."""
        listed = Counter(formula.name for formula in formulas if isinstance(formula, Reference))
        groups: dict[Hashable, list[Formula]] = {}
        for place, formula in enumerate(formulas):
            key: Hashable = place
            if isinstance(formula, Reference) and listed[formula.name] == 1 and formula.name in self._nodes:
                key = (self.kind(formula.name), formula.state)
            groups.setdefault(key, []).append(formula)
        return [(group[0], len(group)) for group in groups.values()]

    # The graph.

    def _build(self, names: Sequence[str], roots: set[str], findings: Sequence[Formula]) -> None:
        for name in names:
            self._nodes[name] = self._add((self._nature(self._definitions[name]), name in roots, name in self.needed))
        for name in names:
            tick()
            definition = self._definitions[name]
            inputs = self._placed(definition.formulas(), in_order=not isinstance(definition, Exclusive))
            if isinstance(definition, Trigger):
                inputs += self._placed(definition.dependents, in_order=definition.ordered)
            self._inputs[self._nodes[name]] = inputs
        for number, formula in enumerate(findings):
            self._add(("finding", number), [formula])

    def _add(self, nature: Hashable, inputs: Sequence[Formula] = (), in_order: bool = False) -> int:
        placed = self._placed(inputs, in_order)
        self._natures.append(nature)
        self._inputs.append(placed)
        return len(self._natures) - 1

    def _placed(self, formulas: Sequence[Formula], in_order: bool) -> list[tuple[int, int]]:
        return [(place if in_order else _ANY_PLACE, self._node(formula)) for place, formula in enumerate(formulas)]

    def _node(self, formula: Formula) -> int:
        if isinstance(formula, Operation):
            count = None if formula.count is None else self._number(formula.count)
            return self._add((formula.operator, count), formula.operands, formula.operator in DYNAMIC_OPERATORS)
        if isinstance(formula, Disconnected):
            return self._add(formula, [formula.network])
        if not isinstance(formula, Reference):
            return self._add(formula)
        if formula.state is None:
            return self._nodes[formula.name]
        return self._add(("is", formula.state), [Reference(formula.name)])

    def _nature(self, definition: Definition) -> Hashable:
        """All that a definition is, apart from its inputs and its users."""
        name = definition.name
        details: Hashable = None
        match definition:
            case Event() | Gate() | Path() | NoisyOr() | Rule() | Parameter():
                details = None
            case House():
                details = definition.value
            case Table():
                details = definition.declared, tuple(row.pattern for row in definition.rows)
            case Markov():
                moves = tuple((move.start, move.end) for move in definition.transitions)
                start = definition.start if isinstance(definition.start, str) else None
                details = definition.states, start, moves, definition.step is None
            case _:
                details = name  # like no other
        part = self._parts.around(name)
        stem = (part.component if part else "", _INDEX.sub("", name[len(part.name) :] if part else name))
        return (
            type(definition).__name__,
            None if isinstance(definition, Rule) else stem,
            definition.label,
            details,
            tuple(self._number(quantity.expression) for quantity in definition.quantities()),
            self._scenario.values.forced.get(name),
            Reference(name) in self._scenario.specification.coupling.standby.sleeping_in,
        )

    # Numbers are alike if they are written alike, with each parameter's value in place of its name.

    def _number(self, expression: Term) -> int:
        pending = self._new_parameters(expression)
        while pending:
            parameter = pending[-1]
            if earlier := self._new_parameters(parameter.value):
                pending += earlier
            else:
                self._parameters[pending.pop().name] = self._written(parameter.value)
        return self._written(expression)

    def _new_parameters(self, expression: Term) -> list[Parameter]:
        named = [self._definitions[use.name] for use in used_names(expression) if use.name not in self._parameters]
        return [each for each in named if isinstance(each, Parameter)]

    def _written(self, expression: Term) -> int:
        if isinstance(expression, ParameterName) and expression.name in self._parameters:
            return self._parameters[expression.name]
        key = tuple(map(self._word, walk(expression)))
        return self._known_numbers.setdefault(key, len(self._known_numbers))

    def _word(self, term: Term) -> Hashable:
        """What `term` is, without the terms inside it."""
        match term:
            case ParameterName():
                return self._parameters.get(term.name, term)
            case Call():
                return term.function, term.keywords
            case Arithmetic():
                return term.operators
            case WithUnit():
                return term.unit
            case Negative() | NoValue() | RateShare():
                return type(term).__name__
            case Cases():
                return "cases", id(term)
        return term

    # The colours.

    def _split(self, colours: list[int]) -> list[int]:
        """`colours`, split by inputs and by users until no more of them split."""
        for _ in range(_MOST_ROUNDS):
            before = len(set(colours))
            for order, neighbours in ((self._upward, self._inputs), (self._upward[::-1], self._users)):
                tick("finding like parts")
                known: dict[Hashable, int] = {}
                for node in order:  # its neighbours on this side have their new colours already
                    around = tuple(sorted([(place, colours[other]) for place, other in neighbours[node]]))
                    colours[node] = known.setdefault((colours[node], around), len(known))
            if len(set(colours)) == before:
                return colours
        return list(range(len(colours)))

    def _by_walks(self) -> list[int]:
        """The colours, split by what a walk down from each node meets. It passes only copies that share something."""
        colours, sizes = self._colours, Counter(self._colours)
        below: dict[int, list[int]] = {}  # of each node, the inputs that a walk goes to
        for node in self._upward:
            copies = [other for _, other in self._inputs[node] if sizes[colours[other]] > 1]
            below[node] = [other for other in copies if below[other] or len(self._users[other]) > 1]
        keys: list[Hashable] = []
        steps = 0
        for start, colour in enumerate(colours):
            tick()
            met, trail = {start: 0}, [start] if sizes[colour] > 1 else []
            seen = []
            for node in trail:  # it grows meanwhile
                for other in below[node]:
                    if other not in met:
                        met[other] = len(met)
                        trail.append(other)
                    seen.append((colours[other], met[other]))
            keys.append((colour, tuple(seen)))
            steps += len(seen)
            if steps > _MOST_STEPS:
                return list(range(len(colours)))
        return _numbered(keys)


def _numbered(keys: Iterable[Hashable]) -> list[int]:
    """A number for each of `keys`, which equal ones share."""
    known: dict[Hashable, int] = {}
    return [known.setdefault(key, len(known)) for key in keys]
