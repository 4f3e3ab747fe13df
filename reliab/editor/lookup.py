"""What a name means where it stands, judged from the text alone.

It follows `model/components/naming.py`: a name is the variable of a loop, or else the component's own, an argument or
the model's. Indices are not worked out, so `pump[1]` and `pump[2]` are one symbol.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from reliab.editor.symbols import Occurrence, Piece, Scope, Symbol
from reliab.editor.texts import Text

_PLAIN = ("event", "gate", "param", "house", "path", "node", "sequence")  # kinds that have no names inside them

Meaning = tuple[Piece, tuple[Symbol, ...]]


@dataclass
class Index:
    """The symbols of a model, and every place that names one. `bodies` has the offsets of each inner scope."""

    names: dict[str, Symbol] = field(default_factory=dict)
    components: dict[str, Symbol] = field(default_factory=dict)
    end_states: dict[str, Symbol] = field(default_factory=dict)
    undefined: dict[str, Symbol] = field(default_factory=dict)  # in the `.rel` files, that is
    occurrences: list[Occurrence] = field(default_factory=list)
    bodies: list[tuple[int, int, Scope]] = field(default_factory=list)

    def at(self, text: Text, offset: int) -> Occurrence | None:
        """The occurrence that `offset` is in, or else at the edge of."""
        near = [
            each
            for each in self.occurrences
            if each.piece.token[0] <= offset <= each.piece.token[1] and each.scope.text.file == text.file
        ]
        return min(near, key=lambda each: max(each.piece.start - offset, offset - each.piece.end, 0), default=None)

    def scope_at(self, text: Text, offset: int) -> Scope:
        around = [body for body in self.bodies if body[2].text.file == text.file and body[0] < offset <= body[1]]
        return max(around, key=lambda body: body[0])[2] if around else Scope(text)

    def visible(self, scope: Scope) -> list[dict[str, Symbol]]:
        """The tables of names in `scope`, in the order in which they are searched."""
        own = [scope.component.members, scope.component.arguments] if scope.component else []
        return [scope.variables, *own, self.names]

    def meanings(self, pieces: Sequence[Piece], scope: Scope, seen: frozenset[Symbol] = frozenset()) -> list[Meaning]:
        """The parts of a name, such as `r` and `switch`, each with its symbols. Empty if its start is not known."""
        for table in [*self.visible(scope), self.end_states]:
            if head := _longest(pieces[0], [table]):
                return self._with_rest(head, pieces, scope, seen)
        return []

    def _with_rest(
        self, head: Meaning, pieces: Sequence[Piece], scope: Scope, seen: frozenset[Symbol]
    ) -> list[Meaning]:
        found = [head]
        rest = after(head[0], pieces)
        while rest:
            owners = self.targets(found[-1][1], seen)
            if member := _longest(rest[0], [table for owner in owners for table in self.inside(owner)]):
                found.append(member)
                rest = after(member[0], rest)
            elif any(owner.kind == "common_cause" for owner in owners):  # a set goes by its members, as in `g.a+b`
                for name in _split_at_plus(rest):
                    found += self.meanings(name, scope, seen) or [(name[0], ())]
                break
            else:
                found.append((rest.pop(0), ()))
        return found

    def targets(self, symbols: Sequence[Symbol], seen: frozenset[Symbol] = frozenset()) -> list[Symbol]:
        """`symbols`, with what they are given in the place of arguments and of the variables of loops."""
        found = []
        for symbol in symbols:
            if not symbol.stands_in:
                found.append(symbol)
            elif symbol not in seen:
                for pieces, scope in symbol.values:
                    if meanings := self.meanings(pieces, scope, seen | {symbol}):
                        found += self.targets(meanings[-1][1], seen | {symbol})
        return list(dict.fromkeys(found))

    def inside(self, owner: Symbol) -> Iterator[dict[str, Symbol]]:
        """The tables of the names that can follow `owner` after a dot."""
        yield owner.members
        for name in owner.components:
            if component := self.components.get(name):
                yield from (component.members, component.arguments)


def after(start: Piece, pieces: Sequence[Piece]) -> list[Piece]:
    """What is left of `pieces` after `start`, with which the first of them starts, and after its dot."""
    rest = pieces[0].cut(len(start.spelling) + 1)
    return [rest, *pieces[1:]] if rest.spelling else list(pieces[1:])


def _longest(piece: Piece, tables: Sequence[Mapping[str, Symbol]]) -> Meaning | None:
    """The longest start of `piece`, up to a dot or its end, that some of `tables` have."""
    name = piece.spelling
    while name:
        found = [table[name] for table in tables if name in table]
        if name != piece.spelling:
            found = [symbol for symbol in found if symbol.members or symbol.kind not in _PLAIN]
        if found:
            return piece.cut(0, len(name)), tuple(dict.fromkeys(found))
        name = name.rpartition(".")[0]
    return None


def _split_at_plus(pieces: Sequence[Piece]) -> list[list[Piece]]:
    names: list[list[Piece]] = [[]]
    for piece in pieces:
        first = 0
        for word in piece.spelling.split("+"):
            if first:
                names.append([])
            if word:
                names[-1].append(piece.cut(first, first + len(word)))
            first += len(word) + 1
    return [name for name in names if name]
