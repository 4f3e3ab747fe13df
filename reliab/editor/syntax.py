"""The syntax trees of a text that may be half typed, and what could be typed next.

The grammar is the language's own. Where the parser stops, the line that it was reading is blanked, and it goes on from
the start of the statement around that line. So one bad line in a component does not cost the component. Offsets stay
true, since a line is blanked with spaces.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any, NamedTuple

from lark import Lark, TextSlice, Token, UnexpectedCharacters, UnexpectedInput
from lark.lexer import PatternStr

from reliab.editor.texts import Text
from reliab.language.grammar import load_parser
from reliab.language.line_ends import LineEnds
from reliab.language.typography import plain
from reliab.watch import tick

_MOST_REPAIRS = 300  # of one text; past them, the rest of it has no trees
_CURSOR = "\0"  # no token starts with it, so the parser stops there


class Extent(NamedTuple):
    """The offsets of a statement or of a line in a block, and its first word."""

    start: int
    end: int
    word: str


class Syntax(NamedTuple):
    """`extents` go by the offset of a statement's second token, which is its name if it has one."""

    trees: list[Any]
    extents: dict[int, Extent]
    blanked: list[tuple[int, int]]  # the offsets of the lines that could not be read
    repaired: str


class _Tracker(LineEnds):
    """Notes how far the parser has come, and where each statement starts and ends."""

    def __init__(self) -> None:
        super().__init__()
        self.extents: dict[int, Extent] = {}
        self.line_start = 0  # after the last line end that counted
        self.outer_start = 0  # after the last such line end outside all braces
        self.open_braces = 0

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        levels: list[list[Any]] = [[]]  # the tokens of the open statements, from the outermost
        token: Any
        for token in super().process(stream):
            yield token
            if token.value in ("\n", ";", "}"):
                self._close(levels[-1])
            if token.value == "\n":
                self.line_start = token.end_pos
                self.outer_start = token.end_pos if len(levels) == 1 else self.outer_start
            elif token.value != ";":
                if token.value == "}":
                    levels.pop()
                levels[-1].append(token)
                if token.value == "{":
                    levels.append([])
                self.open_braces = len(levels) - 1
        self._close(levels[-1])

    def _close(self, tokens: list[Any]) -> None:
        if len(tokens) > 1:
            self.extents[tokens[1].start_pos] = Extent(tokens[0].start_pos, tokens[-1].end_pos, tokens[0].lower())
        tokens.clear()


@cache
def _parser() -> tuple[Lark, _Tracker]:
    tracker = _Tracker()
    return load_parser(tracker, None), tracker


def _parse(code: str, start: int, end: int | None = None) -> list[Any]:
    parser, tracker = _parser()
    tracker.line_start = tracker.outer_start = start
    return parser.parse(TextSlice(code, start, len(code) if end is None else end), start="start").children


@lru_cache(maxsize=32)
def syntax_of(text: Text) -> Syntax:
    tick("reading the names")
    _, tracker = _parser()
    tracker.extents = {}
    code = plain(text.source.text) + "\n"
    size = len(text.source.text)
    trees: list[Any] = []
    blanked = []
    start = 0
    for _ in range(_MOST_REPAIRS):
        try:
            trees += _parse(code, start)
            break
        except UnexpectedInput:
            line, outer, open_braces = tracker.line_start, tracker.outer_start, tracker.open_braces
        trees += _parse(code, start, outer)
        start = outer
        if line > size:  # some braces are never closed
            code += "}\n" * open_braces
            continue
        end = code.index("\n", line)
        blanked.append((line, end))
        code = code[:line] + _blank(code[line:end]) + code[end:]
    extents = {name: each._replace(end=min(each.end, size)) for name, each in tracker.extents.items()}
    return Syntax(trees, extents, blanked, code)


def _blank(line: str) -> str:
    """Spaces in place of `line`. A `}` that closes an earlier line is given one more try, alone."""
    if line.count("}") > line.count("{") and line.strip() != "}":
        return "}".rjust(len(line))
    return " " * len(line)


def expected(text: Text, offset: int) -> tuple[set[str], list[Token]]:
    """The kinds of token that can come at `offset`, and the tokens before it in its statement or line of a block.

    There are none inside a comment or a label, or after a syntax error in the same statement.
    """
    syntax, typed = syntax_of(text), plain(text.source.text)
    line = typed.rfind("\n", 0, offset) + 1
    start = min((each.start for each in syntax.extents.values() if each.start < line < each.end), default=line)
    attempts = [(start, line)]
    # The line may go on with an unfinished statement, whose earlier lines have been blanked.
    blanked = {end + 1: first for first, end in syntax.blanked}
    while line in blanked:
        line = blanked[line]
    attempts.insert(0, (min(start, line), line))
    _, tracker = _parser()
    tracker.extents = {}
    for start, line in attempts:
        with suppress(UnexpectedInput):
            try:
                _parse(syntax.repaired[:line] + typed[line:offset] + _CURSOR, start)
            except UnexpectedCharacters as stop:
                if stop.pos_in_stream == offset:
                    return stop.interactive_parser.accepts(), list(tracker.trail.line)
    return set(), []


@cache
def keywords() -> dict[str, list[str]]:
    """The words that each kind of token in the grammar can be. Signs, names and numbers have none."""
    found = {}
    for terminal in _parser()[0].terminals:
        pattern = terminal.pattern.value
        if not isinstance(terminal.pattern, PatternStr):  # such as `(series|parallel)(?=...)`
            pattern = pattern.partition("(?=")[0].removeprefix("(").removesuffix(")")
        if all(word.isidentifier() for word in pattern.split("|")):
            found[terminal.name] = pattern.split("|")
    return found
