"""`.rel` text tidied: spacing, indentation and alignment. Its comments, its words and its line breaks stay."""

import re
from itertools import groupby
from typing import NamedTuple

from lark import Token

from reliab.errors import Source, display_width, model_error
from reliab.language.parser import parse, tokens

_TIGHT_BEFORE = frozenset({",", ":", ";", ")", "]", "%", "^", "**"})
_TIGHT_AFTER = frozenset({"(", "[", "^", "**"})
_CALLED = frozenset({"NAME", "P", "OCCURRENCE", "SUMMARY", "VOTE", "BLOCK", "NOISY_OR", "DISCONNECTED"})
_ENDS_A_VALUE = frozenset({"NAME", "QUOTED_NAME", "NUMBER", "CLOSE", "PERCENT", "FIT"})
_UNIT = re.compile("(minute|hour|day|week|month|year)s?")
_MOST_PADDING = 16


class _Line(NamedTuple):
    depth: int
    kind: str  # neighbours of one kind are aligned
    cells: list[str]  # up to the sign, from there to the label, the label, the comment


def tidy(source: Source) -> str:
    if faults := [fault for fault in parse(source).diagnostics if fault.severity == "error"]:
        raise model_error(*faults)
    by_line = {number: list(found) for number, found in groupby(tokens(source), key=lambda token: token.line)}
    lines: list[_Line] = []
    opened: list[str] = []
    previous: Token | None = None
    for number, text in enumerate(source.lines, 1):
        found = by_line.get(number, [])
        rest = text[(found[-1].end_column or 1) - 1 :] if found else text
        comment = rest[rest.index("#") :].rstrip() if "#" in rest else ""
        closing = bool(found) and found[0] in (")", "]", "}")
        runs_on = previous is not None and previous == "," and opened[-1:] == ["{"] and not closing
        lines.append(_line(found, previous, len(opened) - closing + runs_on, comment))
        for token in found:
            opened = (
                [*opened, token] if token in ("(", "[", "{") else opened[:-1] if token in (")", "]", "}") else opened
            )
        previous = found[-1] if found else previous
    out = [text for _, group in groupby(lines, key=lambda line: line[:2]) for text in _aligned(list(group))]
    return re.sub(r"\n{3,}", "\n\n", "\n".join(out)).strip("\n") + "\n" * any(out)


def _line(found: list[Token], before: Token | None, depth: int, comment: str) -> _Line:
    cells, cell, inside = ["", "", "", comment], 0, 0
    alignable = bool(found) and not any(token in (";", "{", "}") for token in found) and found[-1] not in ("(", "[")
    glued = True
    for position, token in enumerate(found):
        previous = found[position - 1] if position else before
        if alignable and not inside and position:
            if cell == 0 and ((token == "=" and position == 2 and not depth) or (previous == ":" and depth)):
                cell, glued = 1, True
            elif cell == 1 and token.type == "LABEL":
                cell, glued = 2, True
        is_call = token == "(" and previous is not None and previous.type in _CALLED
        word = token.upper() if token.type in ("P", "FIT") else str(token)
        cells[cell] += word if glued or is_call or token in _TIGHT_BEFORE else f" {word}"
        follows_value = previous is not None and (previous.type in _ENDS_A_VALUE or _UNIT.fullmatch(previous))
        glued = token in _TIGHT_AFTER or (token in ("-", "+") and not follows_value)
        inside += (token in ("(", "[")) - (token in (")", "]"))
    kind = "" if not cells[1] else "row" if depth else str(found[0])
    return _Line(depth, kind, cells)


def _aligned(lines: list[_Line]) -> list[str]:
    texts = ["  " * line.depth + line.cells[0] for line in lines]
    for column in (1, 2, 3):
        widths = [
            display_width(text) for text, line in zip(texts, lines, strict=True) if line.cells[column] and text.strip()
        ]
        width = max(widths, default=0) if lines[0].kind and widths and max(widths) - min(widths) <= _MOST_PADDING else 0
        for i, line in enumerate(lines):
            if line.cells[column]:
                gap = max(width - display_width(texts[i]), 0) + 1 + (column == 3) if texts[i].strip() else 0
                texts[i] += " " * gap + line.cells[column]
    return [text.rstrip() for text in texts]
