"""A table with a title and notes, as text, HTML, CSV and a DataFrame."""

import math
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from reliab.errors import display_width, printable
from reliab.output.units import NO_UNIT, Bound, Estimated, Interval, Measured, Probability, Share

if TYPE_CHECKING:
    from pandas import DataFrame

Plain: TypeAlias = str | int | float | None


class Worded(NamedTuple):
    """A cell whose `value` goes to a frame or a workbook, while text, HTML and CSV have `shown` in its place.

    So 2 can be shown as `SIL 2`, and what would only clutter a page can be left blank there.
    """

    value: Plain
    shown: str | None = ""


Cell: TypeAlias = Plain | Measured | Bound | Interval | Probability | Share | Estimated | Worded

REPORT_DIGITS = 4
_FEWEST_FULL_DIGITS = 6  # with fewer, an availability would round to 1 too soon, so it keeps its nines
_ALMOST_ONE = 1 - 1e-12  # what is closer to 1 differs from it by rounding alone
_FORMULA_SIGNS = ("=", "+", "-", "@")  # a spreadsheet runs a cell that starts with one
_FIGURES = ("Figure", "Value")  # the header of a table that has none
_CURVE_STEPS = 10  # between the rows that stand for a curve


class ResultTable(NamedTuple):
    """One table of a result. A cell that is None shows as `-`, and a column with nothing in it is left out."""

    title: str
    header: Sequence[str]
    """Empty for a table in which each row is a caption and its value."""
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()
    """Sentences below it."""
    digits: int = 9
    main: bool = False
    """Whether it is the table that CSV holds. If none is, the first one is."""
    curve: bool = False
    """Whether a few rows at even steps stand for all of them, except in CSV."""
    name: str = ""
    """What `to_frame` calls it. A result's only table needs no name."""
    in_unit_of_row: Sequence[str] = ()
    """The headings of the columns whose unit can differ from row to row."""


def show_probability(p: float, complement: float | None = None, digits: int = 9) -> str:
    """`p` to `digits` significant digits. What would round to 1 without being 1 is shown as `1 - 3e-12`."""
    return Probability(p, complement).show(digits)


def with_given(title: str, given: str) -> str:
    """`title`, followed by the evidence if there is any."""
    return f"{title} given {given}" if given else title


def show_cell(cell: Cell, digits: int = 9) -> str:
    """A cell as text, with its numbers to `digits` significant digits."""
    if cell is None:
        return "-"
    if isinstance(cell, str):
        return printable(cell)
    if isinstance(cell, Worded):
        return show_cell(cell.shown)
    if isinstance(cell, int):
        return f"{cell:,}"
    if not isinstance(cell, float):
        return cell.show(digits)
    if digits < _FEWEST_FULL_DIGITS and 0 < cell < _ALMOST_ONE:
        return NO_UNIT.show(cell, digits)
    return "infinite" if cell == math.inf else f"{cell + 0.0:.{digits}g}"  # adding 0 turns -0 into 0


def plain_value(cell: Cell) -> Plain:
    """What a cell holds, with all its digits. A share is a part of 1, and a number is in the unit of `plain_unit`.

    An interval is two numbers, and so stays text. `_data_tables` of a result has a column for each end instead.
    """
    if isinstance(cell, Interval):
        return f"{cell.low.value} to {cell.high.value}"
    return cell.value if isinstance(cell, tuple) else cell


def plain_unit(cell: Cell) -> str:
    """The unit of the `plain_value` of a cell: `hours`, `per hour`, or empty."""
    if isinstance(cell, Interval):
        return plain_unit(cell.low)
    return cell.unit.basic() if isinstance(cell, Measured | Bound) else ""


def is_blank(cell: Cell) -> bool:
    """Whether a cell shows nothing, or just `-`."""
    return (cell.shown if isinstance(cell, Worded) else cell) in ("", None)


def _columns(table: ResultTable) -> list[list[str]]:
    """The text of each column that is not empty, with its heading first if the table has a header."""
    rows = table.rows
    last = len(rows) - 1
    if table.curve and last > 2 * _CURVE_STEPS:
        rows = [rows[round(step * last / _CURVE_STEPS)] for step in range(_CURVE_STEPS + 1)]
    columns = []
    for position, cells in enumerate(zip(*rows, strict=True)):
        if not all(map(is_blank, cells)):
            heading = [table.header[position]] if table.header else []
            columns.append(heading + [show_cell(cell, table.digits) for cell in cells])
    return columns


def as_text(tables: Sequence[ResultTable]) -> str:
    """`tables` for a terminal. Columns are never wrapped or cut, so a name or a number is always whole."""
    blocks = ["\n".join(_lines(table)) for table in tables]
    return "\n\n".join(block for block in blocks if block)


def _lines(table: ResultTable) -> list[str]:
    columns = _columns(table)
    widths = [max(map(display_width, column)) for column in columns]
    lines = []
    for row in zip(*columns, strict=True):
        padded = [cell + " " * (width - display_width(cell)) for cell, width in zip(row, widths, strict=True)]
        lines.append("  ".join(padded).rstrip())
    if table.header and lines:
        lines.insert(1, "  ".join("-" * width for width in widths))
    if table.title:
        lines.insert(0, printable(table.title))
    return lines + [printable(note) for note in table.notes]


def escape(text: str) -> str:
    """`text` as nothing but text in HTML."""
    return printable(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;")


def as_html(tables: Sequence[ResultTable]) -> str:
    """`tables` for a notebook or the report."""
    parts = []
    for table in tables:
        if table.title:
            parts.append(f"<h4>{escape(table.title)}</h4>")
        if rows := list(zip(*_columns(table), strict=True)):
            head = f"<thead>{_html_row(rows.pop(0), 'th')}</thead>" if table.header else ""
            body = "".join(_html_row(row, "td") for row in rows)
            parts.append(f"<table>{head}<tbody>{body}</tbody></table>")
        parts += [f'<p class="note">{escape(note)}</p>' for note in table.notes]
    return "\n".join(parts)


def _html_row(row: Sequence[str], tag: str) -> str:
    cells = "".join(f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in row)
    return f"<tr>{cells}</tr>"


def main_table(tables: Sequence[ResultTable]) -> ResultTable:
    return next((table for table in tables if table.main), tables[0])


def as_csv(tables: Sequence[ResultTable]) -> str:
    """The main one of `tables` as CSV, with its numbers in full."""
    import csv
    import io

    table = main_table(tables)
    rows = [table.header or _FIGURES, *table.rows]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue()


def _csv_cell(cell: Cell) -> Plain:
    """A cell for CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    value = cell.shown if isinstance(cell, Worded) else plain_value(cell)
    if not isinstance(value, str):
        return value
    return f"'{printable(value)}" if value.lstrip().startswith(_FORMULA_SIGNS) else printable(value)


def as_frame(table: ResultTable) -> "DataFrame":
    """`table` with all its rows, columns and digits. Its title and its notes are in the frame's `attrs`.

    Numbers are in hours or per hour. The heading of a column says which, or where rows can differ, a column `Unit`.
    """
    import pandas as pd

    header = table.header or _FIGURES
    by_row = table.in_unit_of_row if table.header else _FIGURES[1:]
    headings, columns = [], []
    for position, heading in enumerate(header):
        cells = [row[position] for row in table.rows]
        values = [plain_value(cell) for cell in cells]
        if not table.header and position == 0:
            values = [str(caption).strip() for caption in values]
        unit = "" if heading in by_row else next(filter(None, map(plain_unit, cells)), "")
        headings.append(f"{heading} ({unit})" if unit else heading)
        columns.append(pd.Series(values, dtype=_dtype(values)))
        if by_row and heading == by_row[-1]:
            units = [max(plain_unit(row[header.index(each)]) for each in by_row) for row in table.rows]
            headings.append("Unit")
            columns.append(pd.Series(units, dtype=str))
    frame = pd.concat(columns, axis="columns", keys=headings)
    frame.attrs = {"title": table.title, "notes": list(table.notes)}
    return frame


def _dtype(values: Sequence[Plain]) -> Any:
    """Floats for numbers, with NaN for None. Text, Booleans and whole numbers without a gap are left to pandas."""
    if any(isinstance(value, str) for value in values) or (values and all(isinstance(each, int) for each in values)):
        return None
    is_vast = any(isinstance(value, int) and value > sys.float_info.max for value in values)  # a count of sets can be
    return object if is_vast else float
