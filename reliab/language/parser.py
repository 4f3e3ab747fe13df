"""Text to statements, going on past syntax errors so that all of them are found."""

import re
import threading
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple, cast

from lark import TextSlice, Token, UnexpectedInput
from lark.lark import PostLex

from reliab.errors import Diagnostic, Source, model_error
from reliab.files import as_source
from reliab.language.builder import Builder, Include, Mission, Statement
from reliab.language.grammar import load_parser
from reliab.language.mistakes import STATEMENTS, Trail, explain
from reliab.language.term_builder import name_of
from reliab.language.typography import plain
from reliab.model.blocks.block import Block
from reliab.model.definitions import Definition
from reliab.model.specification import NumberQuery, Query, terms_of
from reliab.model.terms import DEEPEST_NESTING, Expression, Formula, Term, too_deep
from reliab.watch import tick

_NAME = r"`[^`\n]+`|[^\s=\[{\"#(),:]+"
_DEFINED = re.compile(rf"(?:^|;)[ \t]*[^\W\d]+[ \t]+({_NAME})", re.MULTILINE)
_BRACKETS = re.compile(r"""#.*|"(?:[^"\\\n]|\\.)*"|`[^`\n]+`|([\[({])|([\])}])""")
_SURELY_A_START = re.compile(
    rf"\s*(?:{'|'.join(STATEMENTS)})\s+(?:{_NAME})\s*(?:[=\[{{\"]|given\b)|(?:query|assert|mission|include|data)\s+[^\s,:]"
)
_CONTINUES = frozenset({",", ":", "=", "+", "-", "*", "/", "^", "**", "and", "or", "xor", "not"})
_AS_WRITTEN = frozenset({"NAME", "NUMBER", "NUMBERS", "COMMA", "LABEL", "TRUE", "FALSE"})  # other words are keywords
_MOST_FAULTS = 200


class Parsed(NamedTuple):
    statements: list[Statement]
    diagnostics: list[Diagnostic]
    unreadable: set[str]  # names that a statement with a syntax error seems to define


class _LineEnds(PostLex):
    """Drops the line ends that do not end a statement or a row."""

    always_accept = ("NAME", "_NL")  # with NAME always lexed whole, `order` is never read as `or der`

    def __init__(self) -> None:
        self.trail = Trail([], [], [])
        self.record: list[Token] | None = None

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        seen, opened, statement = self.trail = Trail([], [], [])
        for token in stream:
            if token.type == "_NL":
                if opened and (opened[-1] != "{" or (seen and seen[-1] in _CONTINUES and seen[-1].type != "NAME")):
                    continue
                tick()
                yield token
                seen.clear()
                continue
            if token.type not in _AS_WRITTEN and not token.islower() and token[0].isalpha():
                token = token.update(value=token.lower())
            yield token
            seen.append(token)
            if self.record is not None:
                self.record.append(token)
            if token.value in ("(", "[", "{"):  # comparing the token itself is far slower
                opened.append(token)
                statement[:] = seen[:1] if token == "{" else statement
            elif token.value in (")", "]", "}"):
                opened.pop()


class _Parser:
    def __init__(self) -> None:
        self._builder = Builder()
        self._line_ends = _LineEnds()
        self._lock = threading.Lock()
        self._lark = load_parser(self._line_ends, self._builder)

    def run(
        self, source: Source, rule: str, start: int = 0, end: int | None = None, record: list[Token] | None = None
    ) -> tuple[Any, list[Diagnostic]]:
        """What `rule` makes of a stretch of `source`, or None after a syntax error; and the faults."""
        end = len(source.text) if end is None else end
        with self._lock:
            self._builder.source, self._builder.diagnostics, self._line_ends.record = source, [], record
            try:
                return self._lark.parse(
                    TextSlice(plain(source.text), start, end), start=rule
                ), self._builder.diagnostics
            except UnexpectedInput as error:
                return None, [explain(error, source, self._line_ends.trail)]


@cache
def _parser() -> _Parser:
    return _Parser()


def parse(source: Source) -> Parsed:
    statements, diagnostics = _parser().run(source, "start")
    parsed = Parsed([], diagnostics, set()) if statements is not None else Parsed([], [], set())
    for statement in statements if statements is not None else _recover(source, parsed):
        deep = [term for term in _terms(statement) if too_deep(term)]
        parsed.diagnostics.extend(map(_nesting_fault, deep))
        if not deep:
            parsed.statements.append(statement)
        elif isinstance(statement, Definition):
            parsed.unreadable.add(statement.name)
    if statements is None and not parsed.diagnostics:
        parsed.diagnostics.extend(diagnostics)
    return parsed


def tokens(source: Source) -> list[Token]:
    """The tokens of a sound text, without its line ends, and with its keywords in lower case."""
    found: list[Token] = []
    _parser().run(source, "start", record=found)
    return found


def parse_formula(origin: str, text: str) -> Formula:
    return cast(Formula, _parse_alone(origin, text, "formula_alone"))


def parse_expression(origin: str, text: str) -> Expression:
    return cast(Expression, _parse_alone(origin, text, "expression_alone"))


def _parse_alone(origin: str, text: str, rule: str) -> Any:
    term, diagnostics = _parser().run(as_source(origin, " ".join(text.splitlines())), rule)
    if diagnostics or too_deep(term):
        raise model_error(*diagnostics or [_nesting_fault(term)])
    return term


def _recover(source: Source, parsed: Parsed) -> Iterator[Statement]:
    """Parse statement by statement. Stretches that are sound are parsed together, by halving."""
    starts = [*_statement_starts(source), len(source.text)]
    stack = [(0, len(starts) - 1)]
    while stack:
        first, last = stack.pop()
        statements, diagnostics = _parser().run(source, "start", starts[first], starts[last])
        if statements is not None:
            parsed.diagnostics.extend(diagnostics)
            yield from statements
        elif last - first == 1 or len(parsed.diagnostics) > _MOST_FAULTS:
            parsed.diagnostics.extend(diagnostics)
            parsed.unreadable.update(map(name_of, _DEFINED.findall(source.text[starts[first] : starts[last]])))
        else:
            middle = (first + last) // 2
            stack += [(middle, last), (first, middle)]


def _statement_starts(source: Source) -> Iterator[int]:
    """Offsets of lines outside brackets, and of those that look like a statement although a bracket is open."""
    offset = depth = 0
    continued = False  # a line that wrongly runs on is one fault, not two
    for line in source.lines:
        if offset == 0 or _SURELY_A_START.match(line) or (depth <= 0 and not continued):
            depth = 0
            yield offset
        depth += sum(bool(opening) - bool(closing) for opening, closing in _BRACKETS.findall(line))
        continued = not _CONTINUES.isdisjoint(line.partition("#")[0].split()[-1:])
        offset += len(line) + 1


def _terms(statement: Statement) -> list[Term]:
    match statement:
        case Block():
            settings = [value for entry in statement.entries for value in entry.settings.values()]
            return [term for value in settings for term in (value if isinstance(value, tuple) else (value,))]
        case Definition():
            return list(statement.terms())
        case Mission():
            return [statement.time]
        case Query() | NumberQuery():
            return list(terms_of(statement))
        case Include():
            return []
    return list(statement.expressions())


def _nesting_fault(term: Term) -> Diagnostic:
    return Diagnostic(f"this is nested more than {DEEPEST_NESTING} deep", term.place, "give its inner parts names")
