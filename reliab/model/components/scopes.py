"""What a name means where it stands: a loop's variable, a component's own name, an argument, or else the model's."""

import re
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from reliab.errors import Copy, Place
from reliab.model.assembly import Lines
from reliab.model.blocks.block import Block
from reliab.model.components.matching import family
from reliab.model.components.statements import Body, IndexedName, IndexOrState, Loop, Span, Use
from reliab.model.definitions import Definition
from reliab.model.structures import EventTree, Upgrade
from reliab.model.terms import Expression, ParameterName

_HEAD = re.compile(r"[^.\[]*")


def head_of(name: str, known: Container[str]) -> str:
    """The start of `name` that is one of `known`: all of it, or up to its first dot or index. Empty if neither is."""
    if name in known:
        return name
    head = _HEAD.match(name)[0]  # type: ignore[index]
    return head if head in known else ""


class OwnNames:
    """The names that the body of a component defines, whatever their indices."""

    def __init__(self, body: Body = (), arguments: Container[str] = ()) -> None:
        declared = list(_declared(body, {}, arguments))
        self.families = {name for name, _ in declared}
        self._owners = tuple(f"{name}." for name, has_inside in declared if has_inside)

    def has(self, name: str) -> bool:
        """Whether `name` is one of them, or is inside one, as `rack[1].switch` is inside a part."""
        key = family(name)
        return key in self.families or key.startswith(self._owners)


def _declared(body: Body, lists: Mapping[str, list[str]], arguments: Container[str]) -> Iterator[tuple[str, bool]]:
    """The family of each name that `body` defines, and whether it has names inside. `lists` are the loops' names."""
    for statement in body:
        named: list[tuple[str, bool]] = []
        match statement:
            case Loop():
                items = () if isinstance(statement.over, Span) else statement.over
                names = [
                    each for item in items if isinstance(item, ParameterName) for each in _families(item.name, lists)
                ]
                yield from _declared(statement.body, {**lists, statement.variable: names}, arguments)
            case Lines():
                named = [(statement.head.name, True)]
                if isinstance(statement.head, EventTree):  # its sequences have names of their own
                    yield from _declared(statement.lines, lists, arguments)
            case Block():
                members = [member.name for member in statement.members if not head_of(member.name, arguments)]
                named = [(statement.name, True), *((name, False) for name in members)]
            case IndexOrState():
                named = [(statement.indexed.name, False), (statement.single.name, False)]
            case Use() | Definition() if statement.name and not isinstance(statement, Upgrade):
                named = [(statement.name, isinstance(statement, Use))]
        for name, has_inside in named:
            yield from ((each, has_inside) for each in _families(name, lists))


def _families(name: str, lists: Mapping[str, list[str]]) -> list[str]:
    if isinstance(name, IndexedName):
        name = "".join(step if isinstance(step, str) else "[]" for step in name.steps)
    key = family(name)
    head = head_of(key, lists)
    return [item + key.removeprefix(head) for item in lists[head]] if head else [key]


class Bound(NamedTuple):
    """An expression as it was written, with the scope in which its names are to be read."""

    expression: Expression
    scope: "Scope"


LoopValue: TypeAlias = int | str | Bound  # a whole number, a name, or any other number


@dataclass(slots=True)
class Instance:
    """What all scopes inside one use of a component share. The model itself is an instance without a prefix."""

    prefix: str = ""  # the name of the part, and a dot
    own: OwnNames = field(default_factory=OwnNames)
    numbers: list[Definition] = field(default_factory=list)  # the parameters of its numeric arguments
    stems: set[str] = field(default_factory=set)  # arguments that served as an index, or as the start of a name
    shared: dict[int, Any] = field(default_factory=dict)  # copies of terms that no loop changes, by the original's id


class Scope(NamedTuple):
    """One use of a component, or one turn of a loop in it."""

    instance: Instance
    arguments: Mapping[str, Bound] = {}
    variables: Mapping[str, LoopValue] = {}
    states: Mapping[str, str] = {}  # those of the variables that also stand for states and junctions
    source: Copy | None = None  # None outside all components and loops
    depth: int = 0

    def placed(self, place: Place | None) -> Place | None:
        """`place` as a place in this copy."""
        if place is None or self.source is None:
            return place
        return Place(self.source, place.line, place.column, place.width)
