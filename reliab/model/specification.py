"""A whole model: the draft that a reader fills, and the specification that the checker makes of it."""

from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from reliab.errors import BadValue, Diagnostic
from reliab.model.about import About, Remark, about
from reliab.model.blocks.block import Block
from reliab.model.components.statements import Blueprint, Part, Template
from reliab.model.coupling import Coupling, dynamic_gates
from reliab.model.definitions import TWO_STATES, Chain, Definition, Event, Gate, Parameter
from reliab.model.dynamic import Trigger
from reliab.model.initiators import tree_of_outcome
from reliab.model.structures import EventTree, Network, Sequence
from reliab.model.terms import (
    DYNAMIC_OPERATORS,
    Call,
    Cases,
    Disconnected,
    Expression,
    Formula,
    Located,
    Occurrence,
    Operation,
    ParameterName,
    Question,
    Reference,
    Summary,
    Term,
    references,
    used_names,
    walk,
)
from reliab.model.tree_settings import TreeSettings
from reliab.watch import tick


@dataclass(frozen=True, slots=True, repr=False)
class Query(Located):
    """A `query` for the distribution of a variable, or the probability of a formula."""

    question: Question
    label: str = ""


@dataclass(frozen=True, slots=True, repr=False)
class NumberQuery(Located):
    """A `query` for a parameter or a measure. Its `time` takes the place of the mission."""

    expression: Expression
    given: Formula | None = None
    time: Expression | None = None
    label: str = ""


@dataclass(frozen=True, slots=True, repr=False)
class Requirement(Located):
    """An `assert`: `left` must stand in `relation` to `right`, within any `tolerance`."""

    left: Expression
    relation: str
    right: Expression
    tolerance: Expression | None = None
    label: str = ""

    def expressions(self) -> tuple[Expression, ...]:
        return (self.left, self.right) if self.tolerance is None else (self.left, self.right, self.tolerance)


def terms_of(query: Query | NumberQuery) -> tuple[Term, ...]:
    """The outermost terms of `query`."""
    if isinstance(query, Query):
        return (query.question,)
    return tuple(term for term in (query.expression, query.given, query.time) if term is not None)


@dataclass
class Draft:
    """A model before it is checked: the statements as read, with the faults met while reading them."""

    name: str
    definitions: list[Definition] = field(default_factory=list)
    missions: list[Expression] = field(default_factory=list)
    usual_mission: Expression | None = None  # a format's default, if no file names one
    queries: list[Query | NumberQuery] = field(default_factory=list)
    requirements: list[Requirement] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)
    unreadable: set[str] = field(default_factory=set)  # names whose definitions were refused; using them is no fault
    awaited: dict[str, Event] = field(default_factory=dict)  # without a probability, unless another file defines them
    incomplete: bool = False  # a whole file is missing, so no name can be called undefined
    templates: list[Template] = field(default_factory=list)  # statements that are still to be expanded
    unresolved: set[str] = field(default_factory=set)  # the names of definitions that may hold a `[*]`
    parts: list[Part] = field(default_factory=list)
    passed: list[Reference] = field(default_factory=list)  # the names that parts are given as arguments
    wanted: set[str] = field(default_factory=set)  # parameters that a bound or an index needs, and nothing defines
    remarks: list[Remark] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Specification:
    """A model that has passed every check. `definitions` are in the order of the file."""

    name: str
    definitions: Mapping[str, Definition]
    mission: Expression | None = None
    queries: tuple[Query | NumberQuery, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()
    files: tuple[tuple[str, str], ...] = ()  # the name and the SHA-256 of each that was read
    parts: tuple[Part, ...] = ()  # each after the part that it is in
    shaping: tuple[str, ...] = ()  # the parameters behind bounds and indices; a new value needs a new model
    blueprint: Blueprint | None = None  # what that model is built from
    remarks: tuple[Remark, ...] = ()

    @cached_property
    def about(self) -> About:
        """Its title, authors, revision, date and assumptions."""
        return about(self.remarks)

    @cached_property
    def inputs(self) -> Mapping[str, tuple[str, ...]]:
        """For each variable and network, those that it depends on directly."""
        return self.work_out_inputs(known={})

    def work_out_inputs(self, known: Mapping[str, tuple[str, ...]]) -> Mapping[str, tuple[str, ...]]:
        """`inputs`, of which some are `known`. The result is kept."""
        inputs: dict[str, tuple[str, ...]] = {}
        for name, definition in self.definitions.items():
            if type(definition) is Event:  # a short cut for the commonest
                inputs[name] = ()
            elif names := known.get(name):
                inputs[name] = names
            elif definition.state_names() or isinstance(definition, Network):
                inputs[name] = tuple({reference.name: None for reference in references(*definition.formulas())})
        vars(self)["inputs"] = inputs
        return inputs

    @cached_property
    def coupling(self) -> Coupling:
        """What its variables depend on through triggers, restrictions, crews and spare gates."""
        return Coupling(self.definitions)

    @cached_property
    def tree_settings(self) -> TreeSettings:
        """The house events that its event trees set, and for which questions."""
        return TreeSettings(self)

    @cached_property
    def variables(self) -> tuple[str, ...]:
        """The names of the definitions that have states."""
        return tuple(name for name, definition in self.definitions.items() if definition.state_names())

    @cached_property
    def top_events(self) -> tuple[str, ...]:
        """The sequences, the heads of trees, and what feeds nothing. Plain events count only if nothing else does."""
        definitions = self.definitions
        used = set().union(*filter(None, self.inputs.values()))
        used -= {name for name, each in definitions.items() if isinstance(each, Gate) and each.heads_tree}
        tops = [
            name
            for name, each in definitions.items()
            if (name not in used or isinstance(each, Sequence)) and each.state_names()
        ]

        def stands_out(definition: Definition) -> bool:
            if definition.owner and not isinstance(definitions[definition.owner], EventTree):
                return False
            return bool(definition.formulas()) or isinstance(definition, Chain | Sequence)

        standing_out = [name for name in tops if stands_out(definitions[name])]
        triggers = [each for each in definitions.values() if isinstance(each, Trigger)]
        acting = [trigger.source for trigger in triggers if any(event.name in used for event in trigger.dependents)]
        sources = {reference.name for reference in references(*acting)}  # these feed something after all
        return tuple([name for name in standing_out if name not in sources] or standing_out or tops)

    @cached_property
    def features(self) -> frozenset[str]:
        """The functions and laws that its numbers use, and the words of its blocks.

        `arrays` is among them if it holds a batch, and `derived` if a number may come from a probability or a law.
        """
        definitions = self.definitions.values()
        numbers = [each.probability for each in definitions if type(each) is Event]
        numbers += [
            number for each in definitions if type(each) not in (Event, Gate) for number, _ in each.quantities()
        ]
        terms = walk(*numbers)
        in_parameters = walk(*(definition.value for definition in definitions if isinstance(definition, Parameter)))
        classes = set(map(type, terms))
        features = {term.function for term in terms if type(term) is Call}
        features |= {definition.word for definition in definitions if isinstance(definition, Block)}
        if Cases in classes:
            features.add("arrays")
        if Question in classes or Call in map(type, in_parameters):
            features.add("derived")
        return frozenset(features)

    def noting(self, **fields: Any) -> "Specification":
        """A copy with new `fields` other than its definitions. It keeps what has been worked out from those."""
        new = replace(self, **fields)
        vars(new).update({name: value for name, value in vars(self).items() if name not in vars(new)})
        return new

    def with_numbers(self, changed: Mapping[str, Definition]) -> "Specification":
        """A copy with the `changed` definitions, which must differ from the old ones in their numbers alone."""
        new = replace(self, definitions={**self.definitions, **changed})
        # These cached properties still hold.
        vars(new).update(inputs=self.inputs, variables=self.variables, coupling=self.coupling)
        vars(new).update(tree_settings=self.tree_settings)
        return new

    def needed(self, *terms: Term) -> list[Definition]:
        """Every definition that `terms` depend on, through parameters, ties, P(...) and initiators."""
        ties = self.coupling.ties
        needed: dict[str, Definition] = {}
        stack = list(terms)
        while stack:
            for term in walk(stack.pop()):
                use = term.network if isinstance(term, Disconnected) else term
                if isinstance(use, Reference | ParameterName) and use.name not in needed:
                    definition = needed[use.name] = self.definitions[use.name]
                    stack += definition.terms()
                    if use.name in ties:
                        stack += map(Reference, ties[use.name])
                elif isinstance(use, Occurrence):
                    tree = self.initiator(use.question.target)
                    if tree and tree.name not in needed:
                        needed[tree.name] = tree
                        stack += tree.terms()
        return list(needed.values())

    def in_dynamics(self, *terms: Term) -> set[str]:
        """The definitions under `terms` that feed a dynamic gate or a rule, so that it matters when they fail."""
        inside = [term for term in walk(*terms) if isinstance(term, Operation)]
        if not self.coupling.holders and not any(dynamic_gates(inside)):
            return set()
        everything = self.terms_under(*terms)
        gates = [term for term in everything if isinstance(term, Operation) and term.operator in DYNAMIC_OPERATORS]
        tied = [term for term in everything if isinstance(term, Reference) and term.name in self.coupling.ties]
        events = [term for term in tied if isinstance(self.definitions[term.name], Event)]
        return {definition.name for definition in self.needed(*gates, *events)}

    def all_in_dynamics(self) -> set[str]:
        """`in_dynamics` for the whole model."""
        return self.in_dynamics(*map(Reference, (*self.coupling.holders, *self.coupling.rules)))

    def terms_under(self, *terms: Term) -> list[Term]:
        """Every term in `terms`, and in the definitions that they need."""
        return walk(*terms, *(term for definition in self.needed(*terms) for term in definition.terms()))

    def asked_about(self) -> list[Formula]:
        """The formulas of the queries, and those in the measures that they ask for."""
        targets = []
        for query in self.queries:
            if isinstance(query, Query):
                targets.append(query.question.target)
            else:
                targets += [question.target for question in self.questions_in(query.expression)]
        return list(dict.fromkeys(targets))

    def parameters_in(self, *expressions: Expression) -> dict[str, Parameter]:
        """The parameters that `expressions` name, and that those name in turn; not those of the events in a P(...)."""
        parameters: dict[str, Parameter] = {}
        queue = list(expressions)
        for expression in queue:  # it grows meanwhile
            for use in used_names(expression):
                if use.name in parameters:
                    continue
                definition = self.definitions[use.name]
                if isinstance(definition, Parameter):
                    parameters[use.name] = definition
                    queue.append(definition.value)
        return parameters

    def through_parameters(self, expression: Expression) -> list[Term]:
        """Every term in `expression`, and in its `parameters_in`."""
        return walk(expression, *(parameter.value for parameter in self.parameters_in(expression).values()))

    def questions_in(self, expression: Expression) -> list[Question]:
        """The questions of the P(...) and the measures in `expression`, through parameters and initiators."""
        questions = []
        seen_trees: set[str] = set()
        queue = [expression]
        for outer in queue:  # it grows meanwhile
            for term in self.through_parameters(outer):
                if isinstance(term, Question):
                    questions.append(term)
                elif isinstance(term, Occurrence):
                    tree = self.initiator(term.question.target)
                    if tree and tree.frequency and tree.name not in seen_trees:
                        seen_trees.add(tree.name)
                        queue.append(tree.frequency)
        return questions

    def has_measures(self, *terms: Term) -> bool:
        """Whether `terms` depend on a measure over time."""
        return any(isinstance(term, Occurrence | Summary) for term in self.terms_under(*terms))

    def initiator(self, formula: Formula) -> EventTree | None:
        """The event tree of which `formula` is an outcome: a sequence, an end state, or gates that need one of them."""
        return tree_of_outcome(self, formula) if self.has_event_trees else None

    @cached_property
    def has_event_trees(self) -> bool:
        return any(isinstance(definition, EventTree) for definition in self.definitions.values())

    def states(self, target: Formula) -> tuple[str, ...]:
        """The states of `target`: those of a variable if it is the bare name of one, and otherwise false and true."""
        if isinstance(target, Reference) and target.state is None:
            return self.definitions[target.name].state_names()
        return TWO_STATES

    def cone(self, formulas: Iterable[Formula]) -> list[str]:
        """The variables and networks under `formulas`, each after its inputs; then all that they are tied to."""
        seen: set[str] = set()
        order = self._inputs_first(formulas, seen)
        if ties := self.coupling.ties:
            followed: set[str] = set()
            for name in order:  # it grows meanwhile
                for tie in ties.get(name, ()):
                    if tie not in followed:
                        followed.add(tie)
                        tied = [Reference(tie)] if tie in self.inputs else self.definitions[tie].formulas()
                        order += self._inputs_first(tied, seen)
        return order

    def written_under(self, formulas: Iterable[Formula], ends: Container[str] = ()) -> list[str]:
        """The names under `formulas`, from the top down, without those that they are only tied to.

        The walk does not go below the names in `ends`.
        """
        names = list(dict.fromkeys(reference.name for reference in references(*formulas)))
        seen = set(names)
        for name in names:  # it grows meanwhile
            new = [] if name in ends else [each for each in self.inputs.get(name, ()) if each not in seen]
            seen.update(new)
            names += new
        return names

    def with_users(self, names: Iterable[str], formulas: Iterable[Formula]) -> set[str]:
        """`names`, and each variable under `formulas` that has one of them under it."""
        found = set(names)
        for name in self.cone(formulas) if found else ():
            if not found.isdisjoint(self.inputs[name]):
                found.add(name)
        return found

    def _inputs_first(self, formulas: Iterable[Formula], seen: set[str]) -> list[str]:
        """The variables and networks under `formulas` that are not yet `seen`, each after its inputs."""
        inputs = self.inputs
        order: list[str] = []
        stack = [("", iter([reference.name for reference in references(*formulas)]))]  # a nameless root, dropped below
        while stack:
            for name in stack[-1][1]:  # it resumes where it broke off
                if name not in seen:
                    seen.add(name)
                    if not inputs[name]:
                        order.append(name)
                        continue
                    stack.append((name, iter(inputs[name])))
                    break
            else:
                order.append(stack.pop()[0])
        return order[:-1]


@contextmanager
def reporting(diagnostics: list[Diagnostic]) -> Iterator[None]:
    """A context for one step of a reader or a check: a `BadValue` in it joins `diagnostics`, and the work goes on."""
    tick()
    try:
        yield
    except BadValue as bad:
        diagnostics.append(bad.diagnostic)
