"""Cells of text with their places, as CSV files, workbooks and frames all give them."""

import re
from typing import NamedTuple, TypeAlias

from reliab.errors import Place, Source

MOST_CELLS = 5_000_000  # in one file; this bounds the memory and the time that reading it takes
MOST_TITLE_ROWS = 30  # a header is looked for in this many rows, and a sheet without one there is no table


class Cell(NamedTuple):
    """The text of one cell, and where it stands in its file."""

    text: str
    place: Place
    is_number: bool = False  # a spreadsheet's own number, whose text has a decimal point
    unread: str = ""  # words that its format shows after the number, and that are no known unit


Grid: TypeAlias = tuple[Source, list[list[Cell]]]  # the text that messages quote, and the rows


def clean(text: str) -> str:
    """`text` on one line, without invisible characters."""
    return " ".join(re.sub("[\u200b\ufeff\u2060]", "", text).split())
