"""A DataFrame of pandas as a table of data.

A model may keep its tables, to build itself again in another shape, and a pickle then holds them. So a frame is first
written out as bytes, like a file: a mark, and then its rows as JSON. CSV would not do, since it cannot say that `1.250`
is a number and no text, and so has one decimal mark for certain. Pickles hold this form, so it must stay readable.
"""

import json
import numbers
import sys
from datetime import timedelta
from decimal import Decimal
from typing import Any

import numpy as np

from reliab.data.grids import MOST_CELLS, Cell, Grid, clean
from reliab.errors import Place, ReliabError, ResourceLimitError, Source
from reliab.files import as_source
from reliab.watch import tick

FRAME_MARK = b"\0frame\0"  # no text file has a zero byte there
_BETWEEN_CELLS = ", "  # where a message shows a row


def is_frame(value: object) -> bool:
    """Whether `value` is a DataFrame. It imports nothing: whoever has one has imported pandas."""
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def is_series(value: object) -> bool:
    """Whether `value` is a Series of pandas."""
    return isinstance(value, getattr(sys.modules.get("pandas"), "Series", ()))


def frame_content(name: str, frame: Any) -> bytes:
    """The header and the rows of `frame`, as `frame_grid` reads them. Each named level of its index is a column."""
    if frame.columns.nlevels > 1:
        raise ReliabError(f"cannot read {name}: its columns have several levels; give each column one name")
    if frame.size > MOST_CELLS:
        raise ResourceLimitError(f"cannot read {name}: it has more than {MOST_CELLS:,} cells")
    levels = [(key, frame.index.get_level_values(at)) for at, key in enumerate(frame.index.names) if key is not None]
    columns = []
    for heading, column in [*levels, *frame.items()]:
        tick()
        values = zip(column.array, column.isna(), strict=True)
        columns.append([(str(heading), False), *(("", False) if lacks else _written(value) for value, lacks in values)])
    return FRAME_MARK + json.dumps(list(zip(*columns, strict=True))).encode()


def _written(value: Any) -> tuple[str, bool]:
    """The text of one value with all its digits, and whether it is a number."""
    if isinstance(value, timedelta | np.timedelta64):
        return f"{float(np.timedelta64(value) / np.timedelta64(1, 'm'))!r} minutes", True
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        return str(value).removesuffix(".0"), True  # a gap turns whole numbers into floats, and `3` may be a name
    return str(value), False


def frame_grid(name: str, content: bytes) -> Grid:
    """The cells of a frame. Its source has the header in line 1 and then a line for each row, as its CSV would."""
    rows = [
        [(clean(as_source(name, text).text), is_number) for text, is_number in row]
        for row in json.loads(content.removeprefix(FRAME_MARK))
    ]
    source = Source(name, "\n".join(_BETWEEN_CELLS.join(text for text, _ in row) for row in rows))
    grid = []
    for line, row in enumerate(rows, 1):
        tick()
        cells = []
        column = 1
        for text, is_number in row:
            cells.append(Cell(text, Place(source, line, column, max(1, len(text))), is_number))
            column += len(text) + len(_BETWEEN_CELLS)
        grid.append(cells)
    return source, grid
