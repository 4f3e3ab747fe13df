"""A whole model: the draft that a reader fills, and the specification that the checker makes of it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from reliab.errors import Diagnostic
from reliab.model.definitions import TWO_STATES, Chain, Definition
from reliab.model.structures import EventTree, Network, Sequence
from reliab.model.terms import (
    Disconnected,
    Expression,
    Formula,
    Located,
    ParameterName,
    Question,
    Reference,
    Term,
    references,
    walk,
)


@dataclass(frozen=True, slots=True, repr=False)
class Query(Located):
    question: Question
    label: str = ""


@dataclass(frozen=True, slots=True, repr=False)
class Requirement(Located):
    """An `assert`."""

    left: Expression
    relation: str
    right: Expression
    tolerance: Expression | None = None
    label: str = ""

    def expressions(self) -> tuple[Expression, ...]:
        return (self.left, self.right) if self.tolerance is None else (self.left, self.right, self.tolerance)


@dataclass
class Draft:
    """Statements as read, with the faults met while reading them."""

    name: str
    definitions: list[Definition] = field(default_factory=list)
    missions: list[Expression] = field(default_factory=list)
    usual_mission: Expression | None = None  # a format's default, if no file names one
    queries: list[Query] = field(default_factory=list)
    requirements: list[Requirement] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)
    unreadable: set[str] = field(default_factory=set)  # names whose definitions were refused; using them is no fault
    awaited: dict[str, Diagnostic] = field(default_factory=dict)  # faults, unless a table of data defines the name
    incomplete: bool = False  # a whole file is missing, so no name can be called undefined


@dataclass(frozen=True, eq=False)
class Specification:
    """A model that has passed every check. `definitions` are in the order of the file."""

    name: str
    definitions: Mapping[str, Definition]
    mission: Expression | None = None
    queries: tuple[Query, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()
    files: tuple[tuple[str, str], ...] = ()  # the name and the SHA-256 of each that was read

    @cached_property
    def inputs(self) -> Mapping[str, tuple[str, ...]]:
        """For each variable and network, those that it depends on directly."""
        return {
            name: tuple(dict.fromkeys([reference.name for reference in references(*definition.formulas())]))
            for name, definition in self.definitions.items()
            if definition.state_names() or isinstance(definition, Network)
        }

    @cached_property
    def variables(self) -> tuple[str, ...]:
        return tuple(name for name, definition in self.definitions.items() if definition.state_names())

    @cached_property
    def top_events(self) -> tuple[str, ...]:
        """The sequences, and the variables that feed nothing. Plain events count only when there are no others."""
        definitions, used = self.definitions, {name for inputs in self.inputs.values() for name in inputs}
        tops = [name for name in self.variables if name not in used or isinstance(definitions[name], Sequence)]

        def stands_out(definition: Definition) -> bool:
            if definition.owner and not isinstance(definitions[definition.owner], EventTree):
                return False
            return bool(definition.formulas()) or isinstance(definition, Chain | Sequence)

        return tuple([name for name in tops if stands_out(definitions[name])] or tops)

    def with_numbers(self, changed: Mapping[str, Definition]) -> "Specification":
        """With definitions that differ from the old ones in their numbers alone."""
        new = replace(self, definitions={**self.definitions, **changed})
        vars(new).update(inputs=self.inputs, variables=self.variables)
        return new

    def needed(self, *terms: Term) -> list[Definition]:
        """Every definition that `terms` depend on, through parameters and P(...) too."""
        found: dict[str, Definition] = {}
        stack = list(terms)
        while stack:
            for term in walk(stack.pop()):
                use = term.network if isinstance(term, Disconnected) else term
                if isinstance(use, Reference | ParameterName) and use.name not in found:
                    definition = found[use.name] = self.definitions[use.name]
                    stack += definition.terms()
        return list(found.values())

    def states(self, target: Formula) -> tuple[str, ...]:
        if isinstance(target, Reference) and target.state is None:
            return self.definitions[target.name].state_names()
        return TWO_STATES

    def cone(self, formulas: Iterable[Formula]) -> list[str]:
        """Every variable and network under `formulas`, each after its inputs."""
        inputs = self.inputs
        order: list[str] = []
        seen: set[str] = set()
        stack = [("", iter([reference.name for reference in references(*formulas)]))]
        while stack:
            for name in stack[-1][1]:
                if name not in seen:
                    seen.add(name)
                    stack.append((name, iter(inputs[name])))
                    break
            else:
                order.append(stack.pop()[0])
        return order[:-1]
