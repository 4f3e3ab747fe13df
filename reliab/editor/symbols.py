"""What the index of names is made of."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lark import Token, Tree

from reliab.editor.texts import Stretch, Text

# The kinds of symbol that no statement's first word gives.
ARGUMENT, VARIABLE, END_STATE, UNKNOWN = "argument", "variable of a loop", "end state", ""

_INDICES = re.compile(r"(?<=\S)(?:\[\w+\])+(?:\.|$|(?=\+))")  # inside backticks


class Piece(NamedTuple):
    """A stretch of a name without indices. `token` has the offsets of the word around it, with any backticks."""

    spelling: str
    start: int
    token: tuple[int, int]

    @property
    def end(self) -> int:
        return self.start + len(self.spelling)

    def cut(self, first: int, last: int | None = None) -> "Piece":
        return Piece(self.spelling[first:last], self.start + first, self.token)


def is_name(item: Any) -> bool:
    """Whether a part of a syntax tree is a name, with or without indices."""
    if isinstance(item, Token):
        return item.type in ("NAME", "QUOTED_NAME")
    return isinstance(item, Tree) and item.data == "indexed"


def lone_name(expression: Any) -> Any:
    """The name that the tree of an expression consists of, or None if it is anything else."""
    while isinstance(expression, Tree):
        inner = [part for part in expression.children if isinstance(part, Tree)]
        if expression.data == "parameter_name":
            return expression.children[0]
        if expression.data not in ("sum", "bracketed", "positive") or len(inner) != 1:
            break
        expression = inner[0]
    return None


def pieces_of(name: Any) -> list[Piece]:
    """A name, cut at its indices: `zone[i].rack.out[2]` gives `zone` and `rack.out`."""
    pieces = []
    token: Any
    for token in name.children if isinstance(name, Tree) else [name]:
        if not isinstance(token, Token) or token.type not in ("NAME", "QUOTED_NAME", "MEMBER"):
            continue
        word = token[1:] if token.type == "MEMBER" else str(token)
        end = (token.start_pos or 0) + len(token)
        whole = Piece(word, end - len(word), (end - len(word), end))
        if not word.startswith("`"):
            pieces.append(whole)
            continue
        inside, first = whole.cut(1, -1), 0
        for indices in _INDICES.finditer(inside.spelling):
            pieces.append(inside.cut(first, indices.start()))
            first = indices.end()
        if first < len(inside.spelling):
            pieces.append(inside.cut(first))
    return pieces


@dataclass(eq=False)
class Symbol:
    """One thing that a name can mean, whatever its indices. `kind` is mostly the keyword that defines it."""

    name: str
    kind: str = UNKNOWN
    label: str = ""
    source: str = ""
    definitions: list[Stretch] = field(default_factory=list)
    members: dict[str, "Symbol"] = field(default_factory=dict)  # what follows it after a dot; a component's own names
    arguments: dict[str, "Symbol"] = field(default_factory=dict)  # of a component
    components: list[str] = field(default_factory=list)  # of a part
    values: list[tuple[list[Piece], "Scope"]] = field(default_factory=list)  # the names that it stands for

    @property
    def stands_in(self) -> bool:
        return self.kind in (ARGUMENT, VARIABLE)


class Scope(NamedTuple):
    """Where a name stands: in which text, component and loops."""

    text: Text
    component: Symbol | None = None
    variables: dict[str, Symbol] = {}  # noqa: RUF012  # it is copied, and never changed
    states: frozenset[str] = frozenset()  # those of the variables that can also stand for a state or a junction


class Occurrence(NamedTuple):
    """A `piece` of a name and what it means, which can differ between the uses of its component.

    It has no symbols if it is a state, a junction, a word in an index, or a part of a name that a block makes up.
    `head` is the offset of the whole name, if the piece is its last.
    """

    scope: Scope
    piece: Piece
    symbols: tuple[Symbol, ...]
    head: int | None = None
    defines: bool = False

    @property
    def stretch(self) -> Stretch:
        return self.scope.text.stretch(self.piece.start, self.piece.end)
