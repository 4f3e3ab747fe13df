"""A whole model: the draft that a reader fills, and the specification that the checker makes of it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from reliab.errors import Diagnostic
from reliab.model.definitions import TWO_STATES, Definition
from reliab.model.terms import Expression, Formula, Located, Question, Reference, references


@dataclass(frozen=True, slots=True)
class Query(Located):
    question: Question
    label: str = ""


@dataclass(frozen=True, slots=True)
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
    queries: list[Query] = field(default_factory=list)
    requirements: list[Requirement] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)
    unreadable: set[str] = field(default_factory=set)  # names whose definitions were refused; using them is no fault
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

    @cached_property
    def inputs(self) -> Mapping[str, tuple[str, ...]]:
        """For each variable, the variables that it depends on directly."""
        return {
            name: tuple(dict.fromkeys(reference.name for reference in references(*definition.formulas())))
            for name, definition in self.definitions.items()
            if definition.state_names()
        }

    @cached_property
    def top_events(self) -> tuple[str, ...]:
        """The variables that feed nothing. Those without inputs count only when there are no others."""
        used = {name for inputs in self.inputs.values() for name in inputs}
        unused = [name for name in self.inputs if name not in used]
        return tuple([name for name in unused if self.definitions[name].formulas()] or unused)

    def states(self, target: Formula) -> tuple[str, ...]:
        if isinstance(target, Reference) and target.state is None:
            return self.definitions[target.name].state_names()
        return TWO_STATES

    def cone(self, formulas: Iterable[Formula]) -> list[str]:
        """Every variable under `formulas`, each after its inputs."""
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
