"""Going on after a syntax error, so that one run reports the errors of all statements.

The parser stops at its first error. So a text that fails is cut at the lines where a statement seems to start, which
are found without the parser. A run of these pieces is parsed as if it were a file. If that fails, the run is halved and
each half is tried, down to the single piece that holds the error. A sound run is parsed in one go, so a long file with
few errors takes few calls of the parser.

Every piece ends up in exactly one run that is either accepted or reported, in the order of the text. The names that a
reported run seems to define are marked as unreadable, so that their uses are not reported as further faults.

A component or a loop is one piece. If it fails, the lines inside it are searched in the same way for their errors.
"""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from reliab.errors import Diagnostic, Source
from reliab.language.builder import Statement
from reliab.language.line_ends import CONTINUES
from reliab.language.mistakes import STATEMENTS
from reliab.language.term_builder import name_of

# Parses the text between two offsets. It gives the statements, or None after a syntax error, and the faults.
ParseRange: TypeAlias = Callable[[int, int], tuple[list[Statement] | None, list[Diagnostic]]]

_NAME = r"`[^`\n]+`|[^\s=\[{\"#(),:]+"  # looser than the grammar's, since the fault may be in the name
_DEFINED = re.compile(
    rf"(?:^|[;{{])[ \t]*[^\W\d]+[ \t]+({_NAME})", re.MULTILINE
)  # the name after a statement's first word
# The groups are an opening and a closing bracket. Comments, labels and quoted names match too, so as to be skipped.
_BRACKETS = re.compile(r"""#.*|"(?:[^"\\\n]|\\.)*"|`[^`\n]+`|([\[({])|([\])}])""")
# The first line of a component or a loop, which may be faulty.
_HEADING = re.compile(r"\s*(?:component|for)\s+[^\s-][^#]*?[({]", re.IGNORECASE)
_FLAT = [word for word in STATEMENTS if word not in ("component", "for")]
# A line such as `gate top =` or `query top`, which is taken for a new statement even if a bracket is open.
_SURELY_A_START = re.compile(
    rf"\s*(?:{'|'.join(_FLAT)})\s+(?:{_NAME})\s*(?:[=\[{{\"]|given\b)|(?:query|assert|mission|include|data)\s+[^\s,:]"
)
_DEEPEST_SEARCH = 8  # components and loops inside each other
_FIRST_RUNS, _SHORTEST_RUN = 16, 64  # a long text starts in several runs, so that an error spoils only a short one
_MOST_FAULTS = 200  # past this, a run that fails is not halved any more, and only its first error is reported


def sound_statements(
    source: Source, parse_range: ParseRange, diagnostics: list[Diagnostic], unreadable: set[str]
) -> Iterator[Statement]:
    """The statements of `source` that can be parsed. The others go into `diagnostics` and `unreadable` on the way."""
    pieces = list(_pieces(source, 0, len(source.lines)))
    for statements, start, end in _runs(source, pieces, parse_range, diagnostics, _DEEPEST_SEARCH):
        if statements is None:
            unreadable.update(map(name_of, _DEFINED.findall(source.text[start:end])))
        else:
            yield from statements


class _Piece(NamedTuple):
    """Some lines that seem to make one statement, from `first` up to `last`, counted from 0."""

    first: int
    last: int


def _runs(
    source: Source, pieces: list[_Piece], parse_range: ParseRange, diagnostics: list[Diagnostic], depth: int
) -> Iterator[tuple[list[Statement] | None, int, int]]:
    """The statements of each run of `pieces`, or None if it is reported, with the offsets of its text."""
    offsets = _line_offsets(source)
    size = max(_SHORTEST_RUN, len(pieces) // _FIRST_RUNS)
    runs = [(first, min(first + size, len(pieces))) for first in reversed(range(0, len(pieces), size))]
    while runs:
        first, last = runs.pop()
        start, end = offsets[pieces[first].first], offsets[pieces[last - 1].last]
        statements, faults = parse_range(start, end)
        if statements is None and last - first > 1 and len(diagnostics) <= _MOST_FAULTS:
            middle = (first + last) // 2
            runs += [(middle, last), (first, middle)]  # the earlier half is popped first
            continue
        if statements is None and last - first == 1 and depth:
            faults = _with_those_inside(source, pieces[first], faults[0], parse_range, depth - 1)
        diagnostics.extend(faults)
        yield statements, start, end


def _with_those_inside(
    source: Source, piece: _Piece, fault: Diagnostic, parse_range: ParseRange, depth: int
) -> list[Diagnostic]:
    """All errors of a `piece` whose first is `fault`. There are more only inside a component or a loop."""
    heading = source.lines[piece.first]
    if not _HEADING.match(heading) or not heading.partition("#")[0].rstrip().endswith("{"):
        return [fault]
    code = [number for number in range(*piece) if source.lines[number].partition("#")[0].strip()]
    is_closed = sum(_braces(source.lines[number]) for number in code) <= 0
    inside = list(_pieces(source, piece.first + 1, code[-1] if is_closed else piece.last))
    found: list[Diagnostic] = []
    for _ in _runs(source, inside, parse_range, found, depth):
        pass
    is_in_heading = fault.place is not None and fault.place.line == piece.first + 1
    return [fault, *found] if is_in_heading or not found else found


@lru_cache(maxsize=1)
def _line_offsets(source: Source) -> list[int]:
    """Where each line starts, and last where the text ends."""
    return [*accumulate((len(line) + 1 for line in source.lines[:-1]), initial=0), len(source.text)]


def _braces(line: str) -> int:
    """How many more `{` than `}` a line has."""
    return sum((opening == "{") - (closing == "}") for opening, closing in _BRACKETS.findall(line))


def _pieces(source: Source, first: int, last: int) -> Iterator[_Piece]:
    """Some lines, cut at those outside brackets and at those that look like a statement although a bracket is open.

    The second kind keeps a bracket that is never closed from swallowing the rest of the file.
    """
    start = first
    depth = braces = 0  # the open brackets of all kinds, and the open braces of a component or a loop
    continued = has_body = False  # a line that wrongly runs on into the next is one fault, not two
    in_block = False  # a loop in a block such as a network belongs to it
    for number in range(first, last):
        line = source.lines[number]
        is_sure = _SURELY_A_START.match(line) or (_HEADING.match(line) and _braces(line) > 0 and not in_block)
        if braces <= 0 and (is_sure or (depth <= 0 and not continued)):
            if number > start:
                yield _Piece(start, number)
            start, depth, braces, in_block = number, 0, 0, _braces(line) > 0
            has_body = bool(_HEADING.match(line))
        for opening, closing in _BRACKETS.findall(line):
            depth += bool(opening) - bool(closing)
        if has_body:
            braces += _braces(line)
            if braces <= 0 and _braces(line) < 0:  # its end also ends any bracket left open inside it
                depth = 0
        words = line.partition("#")[0].split()
        continued = bool(words) and words[-1] in CONTINUES
    if last > start:
        yield _Piece(start, last)
