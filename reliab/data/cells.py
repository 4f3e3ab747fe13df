"""What a cell means: a number as its sheet writes numbers, an expression, a formula, or yes or no."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from reliab.data.sheets import Cell
from reliab.errors import ModelError
from reliab.language.parser import parse_expression, parse_formula
from reliab.language.typography import plain_signs
from reliab.model.arithmetic import BadValue
from reliab.model.terms import Expression, Formula, Term, walk

T = TypeVar("T", bound=Term)

_COMMA_NUMBER = re.compile(r"[-+]?[0-9]*,[0-9]+(?![0-9,.])")
_POINT_NUMBER = re.compile(r"[-+]?[0-9]*\.[0-9]+(?![0-9,.])")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}(?![0-9eE])")
_MISSING = re.compile(r"n/?a|nan|[-+]?inf(inity)?|null|none|tbd", re.IGNORECASE)  # these would parse as names
_WIDE_DIGITS = {0xFF10 + digit: str(digit) for digit in range(10)}
_YES, _NO = ("true", "yes", "y", "1", "x"), ("false", "no", "n", "0", "")


class Numerals:
    """A sheet's decimal mark is settled by its numbers that can be read in only one way."""

    def __init__(self, cells: Iterable[Cell]) -> None:
        texts = [_plain(cell) for cell in cells if not cell.is_number]
        clear = [text for text in texts if not _GROUPED.match(text)]
        self._commas = any(map(_COMMA_NUMBER.match, clear))
        self._points = any(map(_POINT_NUMBER.match, clear))

    def expression(self, cell: Cell, unit: str = "") -> Expression:
        text = _plain(cell)
        grouped = None if cell.is_number else _GROUPED.match(text)
        if grouped and ((not self._commas or self._points) if "," in grouped[0] else self._commas):
            hint = "write it without a separator for thousands, or with more or fewer than three decimals"
            raise BadValue(f"`{grouped[0]}` could be a number above 1000 or a decimal fraction", cell.place, hint)
        if _COMMA_NUMBER.match(text):
            text = text.replace(",", ".", 1)
        if text.startswith("="):
            raise BadValue("this cell holds a formula without its value", cell.place, "calculate the sheet and save it")
        if not _MISSING.fullmatch(text):
            with suppress(ModelError):
                return _placed(parse_expression(str(cell.place), f"{text} {unit}".rstrip()), cell)
        shown = f"{cell.text} {unit}".strip()
        raise BadValue(f"`{shown}` is not a number", cell.place, "write it like 0.05, 5e-2, 5% or 2 per year")


def _plain(cell: Cell) -> str:
    return plain_signs(cell.text).translate(_WIDE_DIGITS)


def formula(cell: Cell) -> Formula:
    try:
        return _placed(parse_formula(str(cell.place), cell.text), cell)
    except ModelError:
        raise BadValue(f"`{cell.text}` is not a formula", cell.place, "write it like `flood or quake`") from None


def yes_or_no(cell: Cell) -> bool:
    if cell.text.lower() not in (*_YES, *_NO):
        raise BadValue(f"`{cell.text}` is neither true nor false", cell.place, "write `true` or `false`")
    return cell.text.lower() in _YES


def _placed(term: T, cell: Cell) -> T:
    """Messages about any part of `term` point at the cell. The term is new, and nothing else holds it."""
    for part in walk(term):
        object.__setattr__(part, "place", cell.place)
    return replace(term)
