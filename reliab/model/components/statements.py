"""The statements that stand for others, and what a model remembers of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

from reliab.errors import Diagnostic
from reliab.model.definitions import Definition, Event, Table
from reliab.model.terms import Expression, Located, Reference

MOST_COPIES = 500_000  # statements, turns of loops and inputs that a model's short forms may stand for
DEEPEST_COPY = 40  # uses and loops inside each other

Body: TypeAlias = tuple[Any, ...]  # statements; or inside a block such as a network, its lines


@dataclass(frozen=True, slots=True, repr=False)
class Span(Located):
    """`first to last`: the whole numbers from one to the other, both included."""

    first: Expression
    last: Expression


class IndexedName(str):
    """A name with an index that is still to be worked out, such as `out[i + 1]`. As text, it is what was written.

    Each of its `steps` is a piece of text, or an index: an expression, a span, or None for `*`.
    """

    text: str
    steps: tuple[str | Expression | Span | None, ...]

    def __new__(cls, text: str, steps: tuple[str | Expression | Span | None, ...]) -> Self:
        name = super().__new__(cls, text)
        name.text, name.steps = text, steps
        return name

    def __reduce__(self) -> tuple[Any, ...]:
        return IndexedName, (self.text, self.steps)


class Pattern(str):
    """A full name that stands for several, since an index of it is `*` or is like `2 to 4`."""


@dataclass(frozen=True, slots=True, repr=False)
class Argument(Located):
    """An argument of a component with any default, or of a use with its value. Given by position, it has no name."""

    name: str
    value: Expression | None


@dataclass(frozen=True, slots=True, repr=False)
class Component(Located):
    """`component name(arguments) { body }`."""

    name: str
    arguments: tuple[Argument, ...]
    body: Body
    label: str = ""


@dataclass(frozen=True, slots=True, repr=False)
class Use(Located):
    """`part name = component(arguments)`."""

    name: str
    component: Reference
    arguments: tuple[Argument, ...]
    label: str = ""


@dataclass(frozen=True, slots=True, repr=False)
class Loop(Located):
    """`for variable in over { body }`. The loop that `s[1 to 3]` is short for has a variable that starts with `#`."""

    variable: str
    over: Span | tuple[Expression, ...]
    body: Body


@dataclass(frozen=True, slots=True, repr=False)
class IndexOrState(Located):
    """The two readings of `node x[a]`: a node with an index, and a node `x` with the single state `a`."""

    indexed: Table
    single: Table


@dataclass(frozen=True, slots=True, repr=False)
class Template:
    """A statement to expand, with how many definitions, queries and asserts of its draft stand before it."""

    statement: Any
    position: tuple[int, int, int]


@dataclass(frozen=True, slots=True, repr=False)
class Part(Located):
    """A use of a component, as a model remembers it. Its definitions are those whose names start with `name.`.

    `label` is its own, or else the component's. `arguments` has the full name of what each stands for: a variable, a
    part, or for a number its own parameter, such as `rack[1].servers`.
    """

    name: str
    component: str
    arguments: Mapping[str, str]
    label: str = ""


@dataclass(frozen=True, repr=False)
class Blueprint:
    """A model's files as they were read, from which it is built again when a parameter that shapes it changes.

    The fields are those of a draft. `tables` has the path and the content of each, in groups that are applied in turn.
    """

    name: str
    templates: tuple[Template, ...]
    definitions: tuple[Definition, ...]
    missions: tuple[Expression, ...]
    usual_mission: Expression | None
    queries: Body
    requirements: Body
    diagnostics: tuple[Diagnostic, ...]
    unreadable: tuple[str, ...]
    awaited: Mapping[str, Event]
    incomplete: bool
    tables: tuple[tuple[tuple[str, bytes], ...], ...]
    remarks: Body = ()
