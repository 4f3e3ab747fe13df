"""Syntax trees to the index of a model's names. All definitions are gathered first, and then the uses looked up."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from typing import Any

from lark import Token, Tree

from reliab.editor.includes import members
from reliab.editor.lookup import Index, after
from reliab.editor.symbols import (
    ARGUMENT,
    END_STATE,
    VARIABLE,
    Occurrence,
    Piece,
    Scope,
    Symbol,
    is_name,
    lone_name,
    pieces_of,
)
from reliab.editor.syntax import keywords, syntax_of
from reliab.editor.texts import Snapshot, Text
from reliab.language.term_builder import label_of, name_of
from reliab.language.typography import plain
from reliab.watch import tick, ticking

# Rules of the grammar, by what the names directly in them are.
_PLAIN_DEFINITIONS = {"param", "event", "house", "gate", "path", "table", "prior_table", "noisy_or", "crew", "markov"}
_BLOCKS = {"defense", "network", "event_tree", "block_of_settings"}
_STATES = {"states", "pattern", "link", "transition", "junction"}
_USES = {"reference", "parameter_name", "parents", "upgrade", "trigger", "in_order", "exclusive", "house_setting"}
_WITH_A_STATE = {"state_test", "disconnected"}  # a use, and then states or junctions
# The settings whose values are states or other words, by the statement that they stand in.
_WORDS = {"markov": ("start",), "network": ("name",), "trigger": ("ordered",), "common_cause": ("staggered", "by_rate")}
_ENTRY_NAMES = ("area", "site", "through")  # settings that name another line of their block
_DEFINING = {"param", "event", "house", "gate", "path", "node", "markov", "part", "network", "defense", "event_tree"}
_LOOSE_NAME = re.compile(r'#.*|"[^"]*"?|(`[^`]+`|(?<![\w.])[^\W\d](?:\.?\w)*)')


def index_of(snapshot: Snapshot, root: str) -> Index:
    """The index of the `.rel` files of the model that `root` makes."""
    return _index(tuple(member.text for member in members(snapshot, root).values() if member.text))


@lru_cache(maxsize=4)
def _index(texts: tuple[Text, ...]) -> Index:
    return _Indexer().run(texts)


class _Indexer:
    """In its methods, `block` is the symbols of the defense, tree or other block whose lines are being read."""

    def __init__(self) -> None:
        self._index = Index()
        # Steps that wait for the definitions, in the order of what they need.
        self._passing: list[Callable[[], None]] = []
        self._grouping: list[Callable[[], None]] = []
        self._using: list[Callable[[], None]] = []

    def run(self, texts: Iterable[Text]) -> Index:
        for text in texts:
            syntax = syntax_of(text)
            self._walk(syntax.trees, Scope(text))
            for start, end in syntax.blanked:
                self._guess(text, start, end)
        for steps in (self._passing, self._grouping, self._using):
            for step in ticking(steps):
                step()
        return self._index

    def _walk(self, items: Sequence[Any], scope: Scope, block: Sequence[Symbol] = (), word: str = "") -> None:
        """Index the trees among `items`, which stand in a statement that starts with `word`."""
        stack = list(reversed(items))
        while stack:
            if isinstance(tree := stack.pop(), Tree):
                stack += reversed(self._visit(tree, scope, block, word))

    def _visit(self, tree: Tree[Any], scope: Scope, block: Sequence[Symbol], word: str) -> Sequence[Any]:
        """Index the names directly in `tree`, and return the parts that are still to be walked."""
        rule, parts = str(tree.data), tree.children
        names = [part for part in parts if is_name(part)]
        if rule in _USES or rule in _WITH_A_STATE:
            for position, name in enumerate(names):
                is_state = position and rule in _WITH_A_STATE
                self._using.append(partial(self._state if is_state else self._use, name, scope))
            if rule == "trigger":
                self._walk(parts, scope, word=rule)
                return ()
        elif rule in _STATES:
            self._using += [partial(self._state, name, scope) for name in names]
        elif rule in _PLAIN_DEFINITIONS or rule in _BLOCKS:
            tick()
            symbols = self._define(names[0], scope, tree)
            self._walk(parts, scope, symbols, _keyword(names[0], scope))
            return ()
        elif rule in ("layer", "entry"):
            if is_name(name := parts[rule == "entry"]):
                self._define(name, scope, tree, block)
        elif rule == "sequence":
            self._define(names[0], scope, tree)
            for name in names[1:]:
                self._end_state(name, scope, block)
        elif rule == "members":
            self._grouping += [partial(self._member, name, scope) for name in names]
        elif rule == "setting":
            return self._setting(tree, scope, block, word)
        elif rule == "indexed":
            return self._indices(parts, scope)
        elif rule == "use":
            return self._part(tree, scope)
        elif rule == "component":
            self._component(tree, scope)
            return ()
        elif rule == "loop":
            self._loop(tree, scope, block, word)
            return ()
        return parts

    # Definitions

    def _define(self, name: Any, scope: Scope, tree: Any, block: Sequence[Symbol] | None = None) -> list[Symbol]:
        """The symbols that the statement `tree` defines as `name`: in `scope`, or as a line of `block`."""
        own = scope.component.members if scope.component else self._index.names
        tables = [own] if block is None else [symbol.members for symbol in block]
        symbols = self._declare(pieces_of(name), scope, tables, _keyword(name, scope))
        for symbol in symbols:
            _describe(symbol, tree)
        return symbols

    def _declare(self, pieces: list[Piece], scope: Scope, tables: list[dict[str, Symbol]], kind: str) -> list[Symbol]:
        """Put the name that `pieces` make into `tables`. With the variable of a loop, it is several names."""
        head, rest = pieces[0].token[0], list(pieces)
        piece = pieces[0].cut(0, len(pieces[0].spelling.partition(".")[0]))
        symbols = None
        if variable := scope.variables.get(piece.spelling):
            rest = after(piece, pieces)
            symbols = _given(variable, tables)
            self._note(scope, piece, [variable], None if rest else head)
        for piece in rest:
            symbols = _entered(piece, tables if symbols is None else [symbol.members for symbol in symbols])
            self._note(scope, piece, symbols, head if piece is rest[-1] else None, defines=piece is rest[-1])
        for symbol in symbols or ():
            symbol.kind = symbol.kind or kind
            symbol.definitions.append(scope.text.stretch(piece.start, piece.end))
        return symbols or []

    def _end_state(self, name: Any, scope: Scope, trees: Sequence[Symbol]) -> None:
        for symbol in self._declare(pieces_of(name), scope, [self._index.end_states], END_STATE):
            symbol = self._index.end_states.get(pieces_of(name)[0].spelling, symbol)
            for tree in trees:
                tree.members[symbol.name] = symbol

    def _member(self, name: Any, scope: Scope) -> None:
        """A member of a common-cause group, which the group defines unless something else does."""
        pieces = pieces_of(name)
        known = self._index.meanings(pieces, scope)
        symbol = known[0][1][0] if known else None
        is_outside = symbol is not None and scope.component and symbol is self._index.names.get(symbol.name)
        if symbol and not is_outside and symbol.kind != END_STATE:
            self._use(name, scope)
        else:
            self._declare(pieces, scope, [scope.component.members if scope.component else self._index.names], "event")

    def _component(self, tree: Any, scope: Scope) -> None:
        name, declared, *body = tree.children
        (symbol,) = self._declare(pieces_of(name)[:1], Scope(scope.text), [self._index.components], "component")
        _describe(symbol, tree)
        inner = Scope(scope.text, symbol)
        self._enter(name, inner)
        for declaration in declared.children if declared else ():
            word, default = declaration.children
            (argument,) = self._declare(pieces_of(word)[:1], inner, [symbol.arguments], ARGUMENT)
            argument.values += _names_among([default], inner)
            self._walk([default], inner)
        self._walk(body, inner)

    def _loop(self, tree: Any, scope: Scope, block: Sequence[Symbol], word: str) -> None:
        turns, *body = tree.children
        _, name, over = turns.children
        (variable,) = self._declare(pieces_of(name), scope._replace(variables={}), [{}], VARIABLE)
        if over.data == "listed":
            variable.values += _names_among(over.children, scope)
        states = scope.states | {variable.name} if word or variable.values else scope.states
        inner = Scope(scope.text, scope.component, {**scope.variables, variable.name: variable}, states)
        self._enter(name, inner)
        self._walk([over], scope)
        self._walk(body, inner, block, word)

    def _enter(self, name: Any, scope: Scope) -> None:
        if extent := syntax_of(scope.text).extents.get(name.start_pos):
            self._index.bodies.append((extent.start, extent.end, scope))

    def _part(self, tree: Any, scope: Scope) -> list[Any]:
        name, word, passed, *_ = tree.children
        for symbol in self._define(name, scope, tree):
            symbol.components.append(name_of(word))
        arguments = passed.children if passed else []
        self._passing.append(partial(self._pass, word, arguments, scope))
        return [name, *(each.children[1] if each.data == "setting" else each for each in arguments)]

    def _guess(self, text: Text, start: int, end: int) -> None:
        """Index a line that is not sound. Its first name may be defined by it, and the other known ones are uses."""
        scope = self._index.scope_at(text, start)
        words = [each for each in _LOOSE_NAME.finditer(plain(text.source.text), start, end) if each[1]]
        names = [Token("QUOTED_NAME" if "`" in each[1] else "NAME", each[1], each.start()) for each in words]
        if len(names) > 1 and names[0].lower() in _DEFINING:
            own = scope.component.members if scope.component else self._index.names
            self._declare(pieces_of(names[1]), scope, [own], names[0].lower())
            names = names[2:]
        self._using += [partial(self._use, name, scope) for name in names if name.upper() not in keywords()]

    # Uses

    def _note(
        self, scope: Scope, piece: Piece, symbols: Iterable[Symbol], head: int | None = None, defines: bool = False
    ) -> None:
        self._index.occurrences.append(Occurrence(scope, piece, tuple(symbols), head, defines))

    def _use(self, name: Any, scope: Scope) -> None:
        pieces = pieces_of(name)
        meanings = self._index.meanings(pieces, scope)
        if not meanings:
            key = pieces[0].spelling
            meanings = [(pieces[0], (self._index.undefined.setdefault(key, Symbol(key)),))]
            meanings += [(piece, ()) for piece in pieces[1:]]
        for piece, symbols in meanings:
            self._note(scope, piece, symbols, pieces[0].token[0] if piece is meanings[-1][0] else None)

    def _state(self, name: Any, scope: Scope, block: Sequence[Symbol] = ()) -> None:
        """A state, a junction or a line of `block`. The variable of a loop may stand for it."""
        piece = pieces_of(name)[0]
        if isinstance(name, Token) and piece.spelling in scope.states:
            self._note(scope, piece, [scope.variables[piece.spelling]])
        else:
            self._note(scope, piece, [each.members[piece.spelling] for each in block if piece.spelling in each.members])

    def _word(self, name: Any, scope: Scope) -> None:
        """A word in an index, which is only itself unless it is a number's name or stands in for something."""
        meanings = self._index.meanings(pieces_of(name), scope)
        if meanings and all(each.stands_in or each.kind == "param" for each in meanings[-1][1]):
            self._use(name, scope)
        else:
            self._note(scope, pieces_of(name)[0], ())

    def _indices(self, parts: Sequence[Any], scope: Scope) -> list[Any]:
        rest = []
        for part in parts:
            if name := lone_name(part):
                self._using.append(partial(self._word, name, scope))
            rest.append(name or part)
        return rest

    def _setting(self, tree: Any, scope: Scope, block: Sequence[Symbol], word: str) -> list[Any]:
        key, value = tree.children
        key = name_of(key).lower() if isinstance(key, Token) else ""
        items = value.children if value.data == "listed" else [value]
        names = [name for name in map(lone_name, items) if name]
        if key in _ENTRY_NAMES and word in ("strikes", "platform"):
            self._using += [partial(self._state, name, scope, block) for name in names]
        elif key in _WORDS.get(word, ()) and lone_name(value):
            self._using.append(partial(self._state, names[0], scope))
        else:
            return [value]
        return names

    def _pass(self, word: Any, arguments: Sequence[Any], scope: Scope) -> None:
        """Index the component of a `part` and the names of its arguments, and note what those are given."""
        component = self._index.components.get(name_of(word))
        self._note(scope, pieces_of(word)[0], [component] if component else [])
        declared = component.arguments if component else {}
        for position, value in enumerate(arguments):
            symbols = list(declared.values())[position : position + 1]
            if value.data == "setting":
                key, value = pieces_of(value.children[0])[0], value.children[1]
                symbols = [declared[key.spelling]] if key.spelling in declared else []
                self._note(scope, key, symbols)
            for symbol in symbols:
                symbol.values += _names_among([value], scope)


def _keyword(name: Any, scope: Scope) -> str:
    """The first word of the statement that defines `name`."""
    extent = syntax_of(scope.text).extents.get(pieces_of(name)[0].token[0])
    return extent.word if extent else ""


def _describe(symbol: Symbol, tree: Any) -> None:
    for part in tree.children:
        if isinstance(part, Token) and part.type == "LABEL":
            symbol.label = symbol.label or label_of(part)
        elif isinstance(part, Tree) and part.data == "cited":
            symbol.source = symbol.source or label_of(str(part.children[0]))


def _names_among(values: Iterable[Any], scope: Scope) -> list[tuple[list[Piece], Scope]]:
    return [(pieces_of(name), scope) for name in map(lone_name, values) if name]


def _entered(piece: Piece, tables: Iterable[dict[str, Symbol]]) -> list[Symbol]:
    return [table.setdefault(piece.spelling, Symbol(piece.spelling)) for table in tables]


def _given(variable: Symbol, tables: list[dict[str, Symbol]]) -> list[Symbol]:
    """The symbols in `tables` for the names in the list of a loop. Those that are missing are added."""
    found = []
    for (first, *rest), scope in variable.values:
        outer = scope.variables.get(first.spelling)
        symbols = _given(outer, tables) if outer else _entered(first, tables)
        for piece in rest:
            symbols = _entered(piece, [symbol.members for symbol in symbols])
        found += symbols
    return found
