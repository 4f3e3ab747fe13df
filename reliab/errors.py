"""Errors, warnings, and the places in users' files that they point at."""

import contextlib
import os
import re
import sys
import threading
import traceback
import unicodedata
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal, NamedTuple

_EXCERPT_WIDTH = 120  # characters of a faulty line
_MOST_SHOWN = 200  # faults in one error
# What a message says of one copy alone: lists of names, numbers, and the names of a cycle.
_PARTICULARS = re.compile(r"`[^`]*`(?:(?:,| and| or) (?:`[^`]*`|[0-9]+ more))*|-?[0-9][-+0-9.,e]*|: .* -> .*")
_CATCHING = threading.RLock()
_PACKAGE = os.path.dirname(__file__) + os.sep


class ReliabError(Exception):
    """The root of every error that a model, a file or an argument can cause."""


class ModelError(ReliabError):
    """A model or a formula is at fault. The message lists every fault found, each with its place."""


class ImpossibleEvidenceError(ReliabError):
    """The findings of a query cannot all hold. The message names a smallest set that clashes."""


class ResourceLimitError(ReliabError):
    """An exact answer needs more than the limits allow."""


class OpenOrderError(ModelError):
    """Failures come at the same instant, and the answer depends on their order, which the model leaves open."""


class ReliabWarning(UserWarning):
    """Something was accepted that deserves a look, such as a row that had to be normalised."""


class Source:
    """A named text: a file, or a formula given as an argument."""

    citations: dict[int, str] | None = None  # only a table of data has these: the sources of its rows, by line

    def __init__(self, name: str, text: str, citations: dict[int, str] | None = None) -> None:
        self.name = name
        self.text = text
        self.citations = citations

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    def __repr__(self) -> str:
        return f"Source({self.name!r})"


class Copy(Source):
    """A text as one use of a component, or one turn of a loop, has it. A fault in it says `how` it was reached.

    `origin` is the place of the `part` or the `for`, which may lie in a copy too. `prefix` starts the part's names.
    """

    def __init__(self, original: Source, how: str, origin: "Place | None", prefix: str) -> None:
        super().__init__(original.name, original.text)
        self.original, self.how, self.origin, self.prefix = original, how, origin, prefix

    @cached_property
    def lines(self) -> list[str]:
        return self.original.lines


class Place(NamedTuple):
    """`width` characters of a source. Lines and columns count from 1."""

    source: Source
    line: int
    column: int
    width: int = 1

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"

    def through(self, last: "Place") -> "Place":
        """The place from here to the end of `last`, or to the end of this line if `last` is on another."""
        end = last.column + last.width if last.line == self.line else len(self.source.text)
        return new_place((self.source, self.line, self.column, end - self.column))


# A place from a tuple of all its fields. It takes half as long as `Place(...)`, and readers make one for every word.
new_place: Callable[[tuple[Source, int, int, int]], Place] = partial(tuple.__new__, Place)


@dataclass(frozen=True)
class Diagnostic:
    """One fault or warning."""

    message: str
    place: Place | None = None
    hint: str = ""
    severity: Literal["error", "warning"] = "error"

    @classmethod
    def warning(cls, message: str, place: Place | None = None, hint: str = "") -> "Diagnostic":
        """A warning as a value. A reader collects these in its draft; anything else hands them to `warn`."""
        return cls(message, place, hint, "warning")

    def __str__(self) -> str:
        message, hint = printable(self.message), printable(self.hint)
        if self.place is None:
            return message + (f"; {hint}" if hint else "")
        excerpt, marker = _excerpt(self.place)
        lines = [f"{self.place}: {self.severity}: {message}\n   {excerpt}\n   {marker} {hint}".rstrip()]
        source = self.place.source
        while isinstance(source, Copy) and source.origin:
            if source.how:
                lines.append(f"   {printable(source.how)}, at {source.origin}")
            source = source.origin.source
        return "\n".join(lines)

    def gist(self) -> Hashable:
        """What it shares with the same fault in other copies of its line, which differ in their names and numbers."""
        if self.place is None or not isinstance(self.place.source, Copy):
            return self
        return self.place.source.name, *self.place[1:], self.severity, _PARTICULARS.sub("", self.message)


def distinct(faults: Iterable[Diagnostic]) -> list[Diagnostic]:
    """`faults` without repeats. Of those in the copies of one line, the first stands for all."""
    firsts: dict[Hashable, Diagnostic] = {}
    for fault in faults:
        firsts.setdefault(fault.gist(), fault)
    return list(firsts.values())


class UnstatedError(ModelError):
    """A measure over time needs what a part of the model does not state. `reason` says that without the place."""

    def __init__(self, fault: Diagnostic | str, reason: str = "") -> None:
        super().__init__(str(fault))
        self.reason = f"{reason or fault.message}; {fault.hint}" if isinstance(fault, Diagnostic) else fault


_RECORD: ContextVar[list[Diagnostic] | None] = ContextVar("warnings", default=None)


@contextlib.contextmanager
def recorded_warnings() -> Iterator[list[Diagnostic]]:
    """Keep a copy of each warning that reliab gives inside the block, whether or not Python's filters show it."""
    record: list[Diagnostic] = []
    token = _RECORD.set(record)
    try:
        yield record
    finally:
        _RECORD.reset(token)


def warn(*notices: Diagnostic | str) -> None:
    """Give each of `notices` to the user, as a ReliabWarning that points at the line which called reliab."""
    gists: set[Hashable] = set()
    for notice in notices:
        if isinstance(notice, Diagnostic):
            if notice.gist() in gists:
                continue
            gists.add(notice.gist())
        if (record := _RECORD.get()) is not None:
            record.append(notice if isinstance(notice, Diagnostic) else Diagnostic.warning(notice))
        warnings.warn(str(notice), ReliabWarning, stacklevel=_depth_of_the_caller())


def _depth_of_the_caller() -> int:
    """The `stacklevel` of the frame beyond the outermost one of reliab. Other libraries' frames may lie between."""
    outermost = 0
    for depth, (frame, _) in enumerate(traceback.walk_stack(sys._getframe(1)), 1):
        if frame.f_code.co_filename.startswith(_PACKAGE):
            outermost = depth
    return outermost + 1


@contextlib.contextmanager
def caught_warnings() -> Iterator[list[warnings.WarningMessage]]:
    """Collect the warnings that another library gives inside the block, and keep them from the user.

    Python's filters belong to the whole process. One thread at a time is let in, so that they are restored in order.
    """
    with _CATCHING, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield caught


def model_error(*faults: Diagnostic) -> ModelError:
    """One error for all `faults`, in the order of their places."""
    unique = sorted(distinct(faults), key=lambda f: (f.place.source.name, *f.place[1:3]) if f.place else ())
    parts = [str(fault) for fault in unique[:_MOST_SHOWN]]
    if len(unique) > _MOST_SHOWN:
        parts.append(f"... and {len(unique) - _MOST_SHOWN} more")
    return ModelError("\n".join(parts))


def did_you_mean(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """A hint that names the nearest of the `known` words, or `otherwise` when none is near."""
    import difflib

    by_folded = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f"did you mean `{by_folded[nearest[0]]}`?" if nearest else otherwise


def name_list(words: Sequence[str], last: str = "and", most: int = 12) -> str:
    """`words` as they stand in a message: `a`, `b` and `c`. Past `most` of them, the rest are only counted."""
    quoted = [f"`{word}`" for word in words[:most]]
    if len(words) > most:
        quoted.append(f"{len(words) - most} more")
    return f"{', '.join(quoted[:-1])} {last} {quoted[-1]}" if len(quoted) > 1 else "".join(quoted)


def printable(text: str) -> str:
    """`text` with nothing in it that a terminal or an XML reader would take for more than text."""
    if text.isprintable():
        return text
    return "".join(map(_printable_character, text))


def _printable_character(character: str) -> str:
    if character.isspace():
        return " "
    is_control = unicodedata.category(character) in ("Cc", "Cs") or character in "\ufffe\uffff"
    return "\ufffd" if is_control else character


def display_width(text: str) -> int:
    """The terminal cells that `text` takes: two for a Korean syllable, none for a combining accent."""
    visible = [character for character in text if not unicodedata.combining(character)]
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in visible)


def _excerpt(place: Place) -> tuple[str, str]:
    """The line of `place`, or the part of a long line around it, and the carets that go below."""
    lines = place.source.lines
    line = lines[place.line - 1].rstrip() if place.line <= len(lines) else ""
    start = place.column - 1
    first = min(start, len(line) - len(line.lstrip()))
    if start - first > _EXCERPT_WIDTH - 20:
        first = start - 40
    shown = printable(line[first : first + _EXCERPT_WIDTH])
    before = shown[: start - first].ljust(start - first)
    marked = shown[start - first :][: place.width]
    opening = "..." if line[:first].strip() else ""
    closing = "..." if len(line) > first + _EXCERPT_WIDTH else ""
    return opening + shown + closing, " " * display_width(opening + before) + "^" * max(1, display_width(marked))


class BadValue(Exception):
    """An expression has no value, or one outside its domain."""

    def __init__(self, message: str, place: Place | None, hint: str = "") -> None:
        super().__init__(message)
        self.diagnostic = Diagnostic(message, place, hint)
