"""`.rel` text to statements, or a single formula or expression to its term. All syntax errors are reported."""

import threading
from collections.abc import Iterable
from functools import cache, partial
from typing import Any, NamedTuple, cast

from lark import TextSlice, Token, UnexpectedInput

from reliab.errors import Diagnostic, Source, model_error
from reliab.files import as_source
from reliab.language.builder import Statement, StatementBuilder
from reliab.language.component_builder import Include, Mission
from reliab.language.grammar import load_parser
from reliab.language.line_ends import LineEnds
from reliab.language.mistakes import explain
from reliab.language.recovery import sound_statements
from reliab.language.typography import plain
from reliab.model.about import Remark
from reliab.model.assembly import Lines, NetworkLine
from reliab.model.blocks.block import Block, Entry
from reliab.model.components.statements import Component, IndexOrState, Loop, Span, Use
from reliab.model.definitions import Definition, Event, Gate
from reliab.model.specification import NumberQuery, Query, terms_of
from reliab.model.structures import HouseSetting, Transition
from reliab.model.terms import DEEPEST_NESTING, Expression, Formula, Number, Term, too_deep

_LARGE_TEXT = 200_000  # characters, from which a second set of the parser's tables is worth building


class ToExpand(NamedTuple):
    """A statement of a text that has components, loops or indices to work out. Other texts are spared the expansion."""

    statement: Statement


class Parsed(NamedTuple):
    """The statements of a text that could be read, and the faults found on the way."""

    statements: list[Statement | ToExpand]
    diagnostics: list[Diagnostic]
    unreadable: set[str]  # names that a refused statement seems to define


class _Parser:
    """Lark's parser with its two helpers. Those hold the state of a run, so threads take turns."""

    def __init__(self, builder: StatementBuilder, extension: str = "") -> None:
        self._builder = builder
        self._line_ends = LineEnds()
        self._lock = threading.Lock()
        self._lark = load_parser(self._line_ends, builder, extension)

    def run(
        self, source: Source, rule: str, start: int = 0, end: int | None = None, record: list[Token] | None = None
    ) -> tuple[Any, list[Diagnostic]]:
        """What `rule` makes of `source` between two offsets, or None after a syntax error; and the faults.

        Places count from the start of the whole source. If `record` is given, the tokens are added to it.
        """
        end = len(source.text) if end is None else end
        with self._lock:
            self._builder.source = source
            self._builder.diagnostics = []
            self._builder.needs_expansion = False
            self._line_ends.record = record
            try:
                result: Any = self._lark.parse(TextSlice(plain(source.text), start, end), start=rule)
            except UnexpectedInput as error:
                return None, [explain(error, source, self._line_ends.trail)]
            finally:
                self._line_ends.forget()
            if rule == "start" and self._builder.needs_expansion:
                result = [each if isinstance(each, Include | Mission | Remark) else ToExpand(each) for each in result]
            return result, self._builder.diagnostics


@cache
def _parser() -> _Parser:
    return _Parser(StatementBuilder())


@cache
def _parser_with_short_cuts() -> _Parser:
    """The parser for large texts. It sees some lines as one token, so its syntax errors are not fit for users."""
    from reliab.language.plain_lines import EXTENSION, PlainLineBuilder

    return _Parser(PlainLineBuilder(), EXTENSION)


def parse(source: Source) -> Parsed:
    """The statements of a `.rel` text. One that has a syntax error or is nested too deep is left out and reported."""
    is_large = len(source.text) > _LARGE_TEXT
    statements, diagnostics = (_parser_with_short_cuts() if is_large else _parser()).run(source, "start")
    if statements is None and is_large:
        statements, diagnostics = _parser().run(source, "start")
    parsed = Parsed([], [], set())
    if statements is not None:
        parsed.diagnostics.extend(diagnostics)
        _add_unless_too_deep(statements, parsed)
        return parsed
    parse_range = partial(_parser().run, source, "start")
    _add_unless_too_deep(sound_statements(source, parse_range, parsed.diagnostics, parsed.unreadable), parsed)
    if not parsed.diagnostics:  # each piece is sound by itself, but the whole text is not
        parsed.diagnostics.extend(diagnostics)
    return parsed


def _add_unless_too_deep(statements: Iterable[Statement | ToExpand], parsed: Parsed) -> None:
    """Add `statements` to `parsed`, but for those with a term so deep that later code could not recurse over it."""
    for statement in statements:
        deep = [term for term in _terms(statement) if type(term) is not Number and too_deep(term)]
        if not deep:
            parsed.statements.append(statement)
            continue
        parsed.diagnostics.extend(map(_nesting_fault, deep))
        refused = statement.statement if isinstance(statement, ToExpand) else statement
        named = refused.head if isinstance(refused, Lines) else refused
        if isinstance(named, Definition | Component | Use):
            parsed.unreadable.add(named.name)


def tokens(source: Source) -> list[Token]:
    """The tokens of a sound text, without its line ends, and with its keywords in lower case."""
    record: list[Token] = []
    _parser().run(source, "start", record=record)
    return record


def parse_formula(origin: str, text: str) -> Formula:
    """The formula in `text`, which messages call `origin`. A fault raises a `ModelError`."""
    return cast(Formula, _parse_alone(origin, text, "formula_alone"))


def parse_expression(origin: str, text: str) -> Expression:
    """The expression in `text`, which messages call `origin`. A fault raises a `ModelError`."""
    return cast(Expression, _parse_alone(origin, text, "expression_alone"))


def _parse_alone(origin: str, text: str, rule: str) -> Any:
    term, diagnostics = _parser().run(as_source(origin, " ".join(text.splitlines())), rule)
    if diagnostics:
        raise model_error(*diagnostics)
    if too_deep(term):
        raise model_error(_nesting_fault(term))
    return term


def _terms(statement: Any) -> list[Term]:
    """The outermost formulas and expressions of a statement, or of a line in a block."""
    match statement:
        case Event():
            return [statement.probability]
        case Gate():
            return [statement.formula]
        case Block():
            return _terms_of_all(statement.entries)
        case Definition():
            return list(statement.terms())
        case Entry():
            values = statement.settings.values()
            return [term for value in values for term in (value if isinstance(value, tuple) else [value])]
        case Lines():
            return _terms_of_all((statement.head, *statement.lines))
        case NetworkLine():
            time = statement.link.time if statement.link else None
            return [term for term in (time, statement.down, statement.availability) if term]
        case Transition():
            return [statement.weight]
        case ToExpand():
            return _terms(statement.statement)
        case IndexOrState():
            return _terms(statement.indexed)
        case Component() | Use():
            body = statement.body if isinstance(statement, Component) else ()
            return [*(each.value for each in statement.arguments if each.value), *_terms_of_all(body)]
        case Loop():
            over = statement.over
            return [*((over.first, over.last) if isinstance(over, Span) else over), *_terms_of_all(statement.body)]
        case Mission():
            return [statement.time]
        case Query() | NumberQuery():
            return list(terms_of(statement))
        case Include() | HouseSetting() | Remark():
            return []
    return list(statement.expressions())


def _terms_of_all(statements: Iterable[Any]) -> list[Term]:
    return [term for statement in statements for term in _terms(statement)]


def _nesting_fault(term: Term) -> Diagnostic:
    return Diagnostic(f"this is nested more than {DEEPEST_NESTING} deep", term.place, "give its inner parts names")
