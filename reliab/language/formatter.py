"""`.rel` text tidied: spacing, indentation and alignment. Its comments, its words and its line breaks stay.

The formatter works on tokens, not on the model. Each line is split into four cells, and the cells of neighbouring lines
of the same kind are aligned:

    head         value   label          comment
    event pump   = 0.02  "Pump fails"   # from the vendor
"""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from lark import Token

from reliab.errors import Source, display_width, model_error
from reliab.language.parser import parse, tokens

_TIGHT_BEFORE = frozenset({",", ":", ";", ")", "]", "%", "^", "**"})  # no space comes before these
_TIGHT_AFTER = frozenset({"(", "[", "^", "**"})  # and none after these
# Kinds of token, by their names in the grammar: those that `(` follows without a space, and those that end an operand.
_CALLED = frozenset({"NAME", "P", "OCCURRENCE", "SUMMARY", "VOTE", "BLOCK", "DYNAMIC", "NOISY_OR", "DISCONNECTED"})
_ENDS_A_VALUE = frozenset({"NAME", "QUOTED_NAME", "NUMBER", "CLOSE", "PERCENT", "FIT", "INDEX_END", "MEMBER"})
_IN_A_NAME = ("INDEX", "MEMBER")  # kinds of token that go on with the name before them
_BODY = "body"  # among the open brackets, a `{` that holds statements and not rows
_UNIT = re.compile("(minute|hour|day|week|month|year)s?")
_OPENING = ("(", "[", "{")
_CLOSING = (")", "]", "}")
_MOST_PADDING = 16  # spaces; a column that would need more is not aligned, since the eye would lose the line

# The cells of a line. The value begins at the `=` of a statement, or after the `:` of a row.
_HEAD, _VALUE, _LABEL, _COMMENT = range(4)


class _Line(NamedTuple):
    """One line of the text, with its spacing settled but not yet its alignment."""

    depth: int  # of its indentation
    kind: str  # the keyword of a statement, or "row"; empty if the line is not to be aligned
    cells: list[str]


def tidy(source: Source) -> str:
    """The tidied text of `source`. A text that the parser refuses raises a `ModelError`."""
    if faults := [fault for fault in parse(source).diagnostics if fault.severity == "error"]:
        raise model_error(*faults)
    texts = []
    for _, neighbours in groupby(_lines(source), key=lambda line: (line.depth, line.kind)):
        texts += _aligned(list(neighbours))
    text = re.sub(r"\n{3,}", "\n\n", "\n".join(texts)).strip("\n")
    return f"{text}\n" if text else ""


def _lines(source: Source) -> Iterator[_Line]:
    """Each line of `source`, indented by the brackets that are open, and by one more if it continues a row."""
    by_line = {number: list(group) for number, group in groupby(tokens(source), key=lambda token: token.line)}
    opened: list[str] = []
    previous: Token | None = None  # the last token of the lines so far
    is_heading = False  # of a component, or of a loop over statements
    for number, text in enumerate(source.lines, 1):
        line_tokens = by_line.get(number, [])
        after_tokens = text[(line_tokens[-1].end_column or 1) - 1 :] if line_tokens else text
        comment = after_tokens[after_tokens.index("#") :].rstrip() if "#" in after_tokens else ""
        depth = len(opened)
        if line_tokens and line_tokens[0] in _CLOSING:
            depth -= 1
        elif previous == "," and opened[-1:] == ["{"]:
            depth += 1
        yield _line(line_tokens, previous, depth, comment, is_row=any(each != _BODY for each in opened))
        for token in line_tokens:
            if token.type in ("COMPONENT", "FOR") and all(each == _BODY for each in opened):
                is_heading = True
            if token == "{" and is_heading:
                opened.append(_BODY)
                is_heading = False
            elif token in _OPENING:
                opened.append(token)
            elif token in _CLOSING:
                opened.pop()
            previous = token


def _line(line_tokens: list[Token], before: Token | None, depth: int, comment: str, is_row: bool) -> _Line:
    """The tokens of one line, spaced and shared out among its cells. `before` is the token that precedes them."""
    cells = ["", "", "", comment]
    cell = _HEAD
    alignable = _is_alignable(line_tokens)
    brackets = 0  # opened on this line, less those closed
    words = 0  # the tokens so far outside brackets, with an indexed name as one
    glued = True  # no space comes before the next token
    for position, token in enumerate(line_tokens):
        previous = line_tokens[position - 1] if position else before
        if alignable and not brackets and position:
            starts_value = previous == ":" if is_row else (token == "=" and words == 2)
            if cell == _HEAD and starts_value:
                cell, glued = _VALUE, True
            elif cell == _VALUE and token.type in ("LABEL", "SOURCE"):
                cell, glued = _LABEL, True
        if not brackets and token.type not in _IN_A_NAME:
            words += 1
        glued |= token.type in _IN_A_NAME
        is_call = token == "(" and previous is not None and previous.type in _CALLED
        word = token.upper() if token.type in ("P", "FIT") else str(token)
        cells[cell] += word if glued or is_call or token in _TIGHT_BEFORE else f" {word}"
        follows_value = previous is not None and (previous.type in _ENDS_A_VALUE or _UNIT.fullmatch(previous))
        is_sign = token in ("-", "+") and not follows_value
        glued = token in _TIGHT_AFTER or is_sign
        if token in ("(", "["):
            brackets += 1
        elif token in (")", "]"):
            brackets -= 1
    if not cells[_VALUE]:
        return _Line(depth, "", cells)
    return _Line(depth, "row" if is_row else str(line_tokens[0]), cells)


def _is_alignable(line_tokens: list[Token]) -> bool:
    """Whether a line can be split into cells: it has tokens, no `;` or braces, and does not end in `(` or `[`."""
    if not line_tokens or line_tokens[-1] in ("(", "["):
        return False
    return not any(token in (";", "{", "}") for token in line_tokens)


def _aligned(lines: list[_Line]) -> list[str]:
    """The texts of neighbouring lines of one depth and kind, with their values, labels and comments in columns."""
    texts = ["  " * line.depth + line.cells[_HEAD] for line in lines]
    for cell in (_VALUE, _LABEL, _COMMENT):
        widths = [
            display_width(text) for text, line in zip(texts, lines, strict=True) if line.cells[cell] and text.strip()
        ]
        column = 0
        if lines[0].kind and widths and max(widths) - min(widths) <= _MOST_PADDING:
            column = max(widths)
        least_gap = 2 if cell == _COMMENT else 1
        for i, line in enumerate(lines):
            if not line.cells[cell]:
                continue
            if texts[i].strip():
                texts[i] += " " * (max(column - display_width(texts[i]), 0) + least_gap)
            texts[i] += line.cells[cell]
    return [text.rstrip() for text in texts]
