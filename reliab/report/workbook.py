"""A report as a workbook: a sheet for each chapter, with every row of its tables and every digit of their numbers."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter

from reliab.errors import ReliabError, display_width, printable
from reliab.output.results import AnalysisResult
from reliab.output.tables import Cell, ResultTable, plain_unit, plain_value
from reliab.output.units import Measured, Share
from reliab.report.document import Chapter, Heading, Item, Note, Report
from reliab.watch import ticking

# Limits of the format.
_LONGEST_SHEET_NAME = 31
_LONGEST_TEXT = 32_767
_MOST_ROWS = 1_048_576
_LARGEST_EXACT_WHOLE = 10**15

_WIDEST_COLUMN = 60  # letters
_NUMBER_WIDTH = 11
_NOT_IN_A_SHEET_NAME = re.compile(r"[\[\]:*?/\\']")
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # a spreadsheet reads `_x0041_` as `A`
_FONTS = {"title": Font(bold=True, size=13), "header": Font(bold=True), "note": Font(italic=True, color="5A6672")}


def workbook(report: Report) -> bytes:
    """The content of the xlsx file."""
    book = Workbook()
    book.remove(book.active)
    book.properties.creator = None
    head: list[Item] = [ResultTable("", (), report.facts), *(Heading(each.text) for each in report.summaries)]
    _fill(book.create_sheet("Summary"), Chapter(report.title, head))
    for chapter in report.chapters:
        _fill(book.create_sheet(_sheet_name(chapter.title, book.sheetnames)), chapter)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _sheet_name(title: str, taken: Sequence[str]) -> str:
    """`title` as the name of a sheet, which is short, lacks some signs, and differs from others in more than case."""
    used = {name.casefold() for name in (*taken, "History")}  # that one is reserved
    stem = _NOT_IN_A_SHEET_NAME.sub(" ", printable(title)).strip() or "Sheet"
    name, number = stem[:_LONGEST_SHEET_NAME], 1
    while name.casefold() in used:
        number += 1
        name = f"{stem[: _LONGEST_SHEET_NAME - len(str(number)) - 1]} {number}"
    return name


def _fill(sheet: Any, chapter: Chapter) -> None:
    widths: dict[int, int] = {}
    for number, (role, row) in enumerate(ticking(_lines(chapter)), 1):
        if number > _MOST_ROWS:
            raise ReliabError(f"`{chapter.title}` has more rows than a sheet can hold; write the report as HTML")
        for column, content in enumerate(row, 1):
            cell = sheet.cell(number, column)
            _put(cell, content)
            if role in _FONTS:
                cell.font = _FONTS[role]
            if role == "header":
                cell.border = Border(bottom=Side("thin"))
            if role in ("header", "row"):
                width = display_width(cell.value) if isinstance(cell.value, str) else _NUMBER_WIDTH
                widths[column] = max(widths.get(column, 0), width)
                if width > _WIDEST_COLUMN:
                    cell.alignment = Alignment(wrap_text=True, vertical="top")
    if table := _only_table(chapter):
        sheet.freeze_panes = "A2"
        sheet.auto_filter.ref = f"A1:{get_column_letter(max(widths))}{len(table.rows) + 1}"
    for column, width in widths.items():
        sheet.column_dimensions[get_column_letter(column)].width = min(width, _WIDEST_COLUMN) + 2


def _only_table(chapter: Chapter) -> ResultTable | None:
    """The table of a chapter that has nothing else. It starts in the first cell, as filters and programs expect."""
    first, *rest = chapter.items
    return first if isinstance(first, ResultTable) and first.header and first.rows and not rest else None


def _lines(chapter: Chapter) -> Iterator[tuple[str, Sequence[Cell]]]:
    """The rows of a chapter's sheet, each with its role."""
    if alone := _only_table(chapter):
        yield from _table_lines(alone)
        return
    yield "title", [chapter.title]
    for item in chapter.items:
        if isinstance(item, Heading | Note):
            yield "", []
            yield ("title" if isinstance(item, Heading) else "note"), [item.text]
        tables = item._data_tables() if isinstance(item, AnalysisResult) else [item]
        for table in tables:
            if isinstance(table, ResultTable) and (table.rows or (table.notes and (table is item or not table.name))):
                yield "", []
                yield from _table_lines(table)


def _table_lines(table: ResultTable) -> Iterator[tuple[str, Sequence[Cell]]]:
    """A table with its units apart from its numbers: in a column's heading, or if they differ, in a column after it."""
    columns: list[list[Cell]] = []
    for position, cells in enumerate(zip(*table.rows, strict=True)):
        if all(plain_value(cell) in ("", None) for cell in cells):
            continue
        heading = table.header[position] if table.header else ""
        units = [_unit_of(cell) for cell in cells]
        named = {unit for unit, cell in zip(units, cells, strict=True) if plain_value(cell) not in ("", None)}
        if named == {""}:
            columns.append([heading, *cells])
        elif len(named) == 1 and table.header:
            columns.append([f"{heading} ({named.pop()})", *cells])
        else:
            columns += [[heading, *cells], [f"Unit of {heading.lower()}", *units]]
    header, *rows = list(zip(*columns, strict=True)) or [()]
    if table.title:
        yield "header", [table.title] if rows else []
    if table.header and rows:
        yield "header", header
    yield from (("row", row) for row in rows)
    if rows and table.notes:
        yield "", []
    yield from (("note", [note]) for note in table.notes)


def _unit_of(cell: Cell) -> str:
    """The unit in which a cell is written: that of the page, where it has one."""
    if isinstance(cell, Measured):
        return "hours" if cell.unit.name == "h" else cell.unit.name
    return plain_unit(cell)


def _put(cell: Any, content: Cell) -> None:
    value = content.value / content.unit.size if isinstance(content, Measured) else plain_value(content)
    if isinstance(value, float) and not math.isfinite(value):
        value = "undefined" if math.isnan(value) else "infinite" if value > 0 else "minus infinite"
    if isinstance(value, int) and abs(value) >= _LARGEST_EXACT_WHOLE:
        value = f"{value:,}"
    if isinstance(value, str):
        _put_text(cell, value)
    elif isinstance(value, float):
        cell.value = repr(float(value))  # openpyxl would write a float with 16 digits, and some need 17
        cell.data_type = "n"
        cell.number_format = "0.0#%" if isinstance(content, Share) else _format_of(value)
    else:
        cell.value = value


def _put_text(cell: Any, text: str) -> None:
    """Write `text` so that it stays text, even if it reads like a formula, an error or a number."""
    if not text:
        return
    text = _LIKE_AN_ESCAPE.sub("_x005F_", printable(text))
    cell.value = text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"
    cell.data_type = "s"
    cell.quotePrefix = not text[0].isalpha()  # it then stays text when the cell is edited, too


def _format_of(value: float) -> str:
    """Four digits for a very small or large number, which the general format would show as 0 in a narrow column."""
    return "0.000E+00" if value and not 1e-3 <= abs(value) < 1e9 else "General"
