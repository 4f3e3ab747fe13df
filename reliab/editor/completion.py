"""What can be typed at the cursor: the keywords that the grammar allows there, the names in scope, laws and states."""

import inspect
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from lark import Token

from reliab.editor.includes import root_of
from reliab.editor.indexing import index_of
from reliab.editor.lookup import Index
from reliab.editor.symbols import Piece, Scope, Symbol
from reliab.editor.syntax import expected, keywords
from reliab.editor.texts import Position, Snapshot, Stretch
from reliab.language.term_builder import name_of
from reliab.laws.catalogue import LAWS
from reliab.model.arithmetic.functions import FUNCTIONS
from reliab.model.spelling import spell_name, spell_state

MOST_CHOICES = 1000

_WORD = re.compile(r"(?:`[^`]*|[^\W\d]\w*|)$")  # what has been typed of the last part of a name
_OWNER = re.compile(r"(?:`[^`]+`|[^\W\d]\w*)(?:\[[^\[\]]*\]|\.\w+|\.`[^`]+`)*\.$")  # and what stands before that
_INDEX = re.compile(r"\[[^\[\]]*\]")
_CLOSED = re.compile(r'"[^"]*"|`[^`]+`')
_LONGEST_NAME = 300  # characters before the cursor that are looked at


class Choice(NamedTuple):
    text: str
    kind: str
    detail: str = ""


class Known(NamedTuple):
    """What loading a model showed of a name: this has those of tables and of other formats too."""

    states: tuple[str, ...]
    label: str
    is_foreign: bool


def completions(
    snapshot: Snapshot, file: str, position: Position, known: Mapping[str, Known]
) -> tuple[Stretch, list[Choice]]:
    """The stretch that a choice replaces, and the choices. `known` is from the last time that the model was sound."""
    text = snapshot.text(file)
    code, offset = text.source.text, text.offset(position)
    before = code[max(code.rfind("\n", 0, offset) + 1, offset - _LONGEST_NAME) : offset]
    word = _WORD.search(_CLOSED.sub(lambda closed: " " * len(closed[0]), before))
    typed = word[0] if word else ""
    owner = _OWNER.search(before[: len(before) - len(typed)])
    start = offset - len(typed)
    kinds, tokens = expected(text, start - len(owner[0]) if owner else start)
    index = index_of(snapshot, root_of(snapshot, file))
    scope = index.scope_at(text, offset)
    if owner:
        choices = _members(index, scope, owner[0], known) if "NAME" in kinds else iter(())
    else:
        choices = _at_a_word(index, scope, kinds, tokens, known)
    wanted = typed.strip("`").casefold()
    fitting = {choice.text: choice for choice in reversed(list(choices)) if wanted in choice.text.casefold()}
    end = offset + 1 if typed.startswith("`") and code.startswith("`", offset) else offset
    return text.stretch(start, end), list(islice(reversed(fitting.values()), MOST_CHOICES))


def _at_a_word(
    index: Index, scope: Scope, kinds: set[str], tokens: Sequence[Token], known: Mapping[str, Known]
) -> Iterator[Choice]:
    words = [token.lower() for token in tokens]
    if "NAME" in kinds:
        if words[:1] == ["part"] and words[-1] == "=" and "(" not in words:
            yield from _symbols(index.components)
        elif tested := _tested(tokens):
            states = known[tested].states if tested in known else ()
            yield from (Choice(spell_state(state), "state") for state in states)
        elif "NUMBER" in kinds and "OPEN" in kinds:  # a number
            yield from _arguments(index, tokens)
            yield from _names(index, scope, known)
            yield from (Choice(name, "function") for name in FUNCTIONS)
            for name, law in LAWS.items():
                summary = (inspect.getdoc(law.function) or "").partition("\n")[0]
                yield Choice(name, "function", f"{name}({', '.join(law.arguments)}): {summary}")
        elif len(tokens) > 1 or "OPEN" in kinds or words[:1] in (["upgrade"], ["in_order"], ["exclusive"], ["set"]):
            yield from _names(index, scope, known)
    yield from (Choice(word, "keyword") for kind in sorted(kinds) for word in keywords().get(kind, ()))


def _tested(tokens: Sequence[Token]) -> str:
    """The name before an `is` or an `is not` that ends `tokens`. Otherwise empty."""
    rest = tokens[:-1] if tokens and tokens[-1].type == "NOT" else tokens
    return name_of(rest[-2]) if len(rest) > 1 and rest[-1].type == "IS" else ""


def _arguments(index: Index, tokens: Sequence[Token]) -> Iterator[Choice]:
    """The names of the arguments of the component or the law whose brackets are open at the end of `tokens`."""
    called = []
    for previous, token in pairwise(tokens):
        if token == "(":
            called.append(name_of(previous))
        elif token == ")" and called:
            called.pop()
    if called and tokens[-1] in ("(", ","):
        owner = index.components.get(called[-1]) or LAWS.get(called[-1].lower())
        yield from (Choice(f"{spell_name(name)} = ", "argument") for name in (owner.arguments if owner else ()))


def _names(index: Index, scope: Scope, known: Mapping[str, Known]) -> Iterator[Choice]:
    for table in [*index.visible(scope), index.end_states]:
        yield from _symbols(table)
    yield from (Choice(spell_name(name), "", each.label) for name, each in known.items() if each.is_foreign)


def _members(index: Index, scope: Scope, owner: str, known: Mapping[str, Known]) -> Iterator[Choice]:
    """What can follow `owner`, which ends in a dot."""
    owner = owner.replace("`", "")
    stem = _INDEX.sub("", owner)
    meanings = index.meanings([Piece(stem[:-1], 0, (0, 0))], scope)
    for symbol in index.targets(meanings[-1][1]) if meanings else ():
        for table in index.inside(symbol):
            yield from _symbols(table)
    for table in index.visible(scope):
        yield from _symbols({name[len(stem) :]: each for name, each in table.items() if name.startswith(stem)})
    for name, each in known.items():  # such as the parameters that a block makes
        if name.startswith(owner) and name[len(owner) :].isidentifier():
            yield Choice(name[len(owner) :], "", each.label)


def _symbols(table: Mapping[str, Symbol]) -> Iterator[Choice]:
    return (Choice(spell_name(name), symbol.kind, symbol.label) for name, symbol in table.items())
