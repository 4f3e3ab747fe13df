"""A model's faults, at their places in the editor's texts.

Errors and warnings reach a caller as text, in the one form that `Diagnostic` gives them. They are read back from it
here, so the editor shows just what `reliab check` prints.
"""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from reliab.editor.completion import Known
from reliab.editor.includes import Member, members
from reliab.editor.models import loaded
from reliab.editor.numbers import MEMORY, SECONDS
from reliab.editor.texts import Snapshot, Stretch, Text
from reliab.errors import ReliabError, ReliabWarning, ResourceLimitError, caught_warnings, display_width
from reliab.files import Stamp
from reliab.formats.recognition import suffix_of
from reliab.model.definitions import TWO_STATES
from reliab.model.specification import Specification

_MESSAGE = re.compile(r"(?m)^\S.*(?:\n   .*)*")  # with the indented lines that belong to it
_PLACED = re.compile(
    r"(?P<file>.+?):(?P<line>\d+):(?P<column>\d+): (?P<severity>error|warning): (?P<message>.*)\n"
    r".*\n +(?P<carets>\^+)(?P<hint>.*)(?P<trail>(?:\n.*)*)"
)
_MOST_KNOWN = 20_000  # names that are kept for completion
_MOST_MESSAGES = 500


class Fault(NamedTuple):
    stretch: Stretch
    message: str
    is_error: bool


class Findings(NamedTuple):
    """The faults of one model, and the files that they rest on. `known` is None unless the model is sound."""

    faults: list[Fault]
    stamps: Mapping[Path, Stamp]
    known: dict[str, Known] | None


def findings(snapshot: Snapshot, root: str) -> Findings:
    """What loading `root` shows."""
    model, error, stamps = loaded(snapshot, root)
    if model is None:
        return Findings(_placed(snapshot, root, error, True), stamps, None)
    warnings = "\n".join(map(str, model._specification.warnings[:_MOST_MESSAGES]))
    return Findings(_placed(snapshot, root, warnings, False), stamps, _known(model._specification))


def later_faults(snapshot: Snapshot, root: str) -> list[Fault]:
    """What `reliab check` adds to loading, such as a law without a time.

    All are warnings here, since the command line may give what is missing.
    """
    model = loaded(snapshot, root).model
    messages = []
    with caught_warnings() as caught:
        try:
            if model:
                model.check(timeout=SECONDS, max_memory=MEMORY)
        except ResourceLimitError:
            pass
        except ReliabError as error:
            messages.append(str(error))
    messages += [str(each.message) for each in caught if issubclass(each.category, ReliabWarning)]
    return [fault._replace(is_error=False) for fault in _placed(snapshot, root, "\n".join(messages), False)]


def _known(specification: Specification) -> dict[str, Known]:
    known = {}
    for name, each in specification.definitions.items():
        is_foreign = each.place is None or not each.place.source.name.lower().endswith(".rel")
        if is_foreign or each.owner or each.state_names() not in (TWO_STATES, ()):
            known[name] = Known(each.state_names(), each.label, is_foreign and not each.owner)
            if len(known) == _MOST_KNOWN:
                break
    return known


def _placed(snapshot: Snapshot, root: str, messages: str, is_error: bool) -> list[Fault]:
    """The faults in `messages`. One in another file is also shown at each include that leads there from `root`."""
    files = members(snapshot, root)
    texts: dict[str, Text | None] = {}
    faults = []
    elsewhere: dict[str, list[tuple[str, bool]]] = {}
    for message in _MESSAGE.findall(messages):
        placed = _PLACED.fullmatch(message)
        if placed is None:
            named = (file for file, each in files.items() if each.link and os.path.basename(file) in message)
            elsewhere.setdefault(next(named, ""), []).append((message, is_error))
            continue
        words = f"{placed['message']}; {placed['hint'].strip()}".removesuffix("; ")
        words += placed["trail"].replace("\n   ", "\n")
        file = os.path.realpath(placed["file"])
        if file not in texts:
            texts[file] = _text(snapshot, file)
        if text := texts[file]:
            stretch = _marked(text, int(placed["line"]), int(placed["column"]), len(placed["carets"]))
            faults.append(Fault(stretch, words, placed["severity"] == "error"))
        if file != os.path.realpath(root):
            summary = f"{os.path.basename(placed['file'])}:{placed['line']}: {words}"
            workbook = os.path.realpath(placed["file"].rpartition("[")[0])  # of `book.xlsx[sheet]`
            owner = file if file in files else workbook
            elsewhere.setdefault(owner, []).append((summary, placed["severity"] == "error"))
    for file, summaries in elsewhere.items():
        faults += _at_includes(snapshot.text(root), files, file, summaries)
    return faults


def _text(snapshot: Snapshot, file: str) -> Text | None:
    """The text of `file`, if an editor could show it."""
    if file not in snapshot.buffers and (file.lower().endswith(".gz") or suffix_of(Path(file)) == ".xlsx"):
        return None
    try:
        return snapshot.text(file)
    except ReliabError:
        return None


def _marked(text: Text, line: int, column: int, carets: int) -> Stretch:
    """The characters that `carets` mark. A wide character has two."""
    start = text.offset_of(line, column)
    rest = text.source.text[start : text.offset_of(line, column + 2 * carets)]
    count = sum(width <= carets for width in accumulate(map(display_width, rest)))
    return text.stretch(start, start + count)


def _at_includes(
    root: Text, files: Mapping[str, Member], file: str, summaries: Iterable[tuple[str, bool]]
) -> Iterator[Fault]:
    """The `summaries` of the faults in `file`, at the includes that lead to it, or else at the start of `root`."""
    message = "\n".join(summary for summary, _ in summaries)
    is_error = any(is_error for _, is_error in summaries)
    member = files.get(file, Member(None))
    if member.link is None:
        yield Fault(root.stretch(0, len(root.source.lines[0])), message, is_error)
    while member.includer and member.link:
        yield Fault(member.includer.stretch(member.link.start, member.link.end), message, is_error)
        member = files[member.includer.file]
