"""A CSV file or a workbook as rows of cells under a header."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from reliab.errors import Diagnostic, Place, ReliabError, ResourceLimitError, Source, model_error
from reliab.files import LARGEST_FILE, as_source, decode
from reliab.watch import tick

MOST_CELLS = 5_000_000
_MOST_TITLE_ROWS = 30
_DELIMITERS = ",;\t|"


class Cell(NamedTuple):
    text: str
    place: Place
    is_number: bool = False  # a spreadsheet's own number, whose text has a decimal point


class Sheet(NamedTuple):
    header: list[Cell]
    rows: list[list[Cell]]


def read_sheets(
    path: Path, data: bytes, is_header: Callable[[Sequence[str]], bool], notes: list[Diagnostic]
) -> Iterator[Sheet]:
    """Each sheet that has a header, which may stand below a title. A workbook's other sheets get a warning."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ReliabError(f"cannot read {path}: it is an old or encrypted Excel file; save it as .xlsx or CSV")
    grids = _workbook(path, data) if data.startswith(b"PK") else [_text_grid(path, data, is_header, notes)]
    headless = []
    for source, rows in grids:
        position = next((i for i, row in enumerate(rows[:_MOST_TITLE_ROWS]) if is_header([c.text for c in row])), None)
        if position is not None:
            yield Sheet(rows[position], [row for row in rows[position + 1 :] if any(cell.text for cell in row)])
        elif rows or len(grids) == 1:
            hint = "start it like `name, probability`, `from, to, availability` or `layer, stops`"
            headless.append(Diagnostic("this table has no header that reliab knows", Place(source, 1, 1), hint))
    if len(headless) == len([rows for _, rows in grids if rows or len(grids) == 1]):
        raise model_error(*headless or [Diagnostic(f"{path} is empty")])
    notes += [Diagnostic(fault.message, fault.place, "it is skipped", "warning") for fault in headless]


def _text_grid(
    path: Path, data: bytes, is_header: Callable[[Sequence[str]], bool], notes: list[Diagnostic]
) -> tuple[Source, list[list[Cell]]]:
    source, warning = decode(str(path), data)
    notes += filter(None, [warning])
    if source.text.count("\n") + max(map(source.text.count, _DELIMITERS)) > MOST_CELLS:
        raise ResourceLimitError(f"cannot read {path}: it has more than {MOST_CELLS:,} cells")

    def has_header(delimiter: str) -> bool:
        return any(is_header(re.sub("[\"']", "", line).split(delimiter)) for line in source.lines[:_MOST_TITLE_ROWS])

    delimiter = next(filter(has_header, _DELIMITERS), ",")
    reader, rows = csv.reader(io.StringIO(source.text), delimiter=delimiter, skipinitialspace=True), []
    line = 1
    try:
        for row in reader:
            tick()
            text, column, cells = source.lines[line - 1], 0, []
            for cell in row:
                column = found if (found := text.find(cell.strip(), column)) >= 0 else column
                cells.append(Cell(_clean(cell), Place(source, line, column + 1, max(1, len(cell.strip())))))
                column += len(cell.strip())
            rows.append(cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise model_error(
            Diagnostic(f"this is not sound CSV: {error}", Place(source, line, 1), "check its quotes")
        ) from None
    return source, rows


def _clean(text: str) -> str:
    return " ".join(re.sub("[\u200b\ufeff\u2060]", "", text).split())


def _workbook(path: Path, data: bytes) -> list[tuple[Source, list[list[Cell]]]]:
    import zipfile

    import openpyxl

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) > LARGEST_FILE:
            raise ResourceLimitError(
                f"cannot read {path}: decompressed, it is larger than the limit of {LARGEST_FILE >> 20} MiB"
            )
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), True, data_only=only) for only in (True, False)
            )
            grids, cells = [], 0
            for sheet, written in zip(values.worksheets, formulas.worksheets, strict=True):
                rows = []
                for each in (sheet, written):
                    each.reset_dimensions()
                for row, raw in zip(
                    sheet.iter_rows(values_only=True), written.iter_rows(values_only=True), strict=True
                ):
                    tick()
                    if (cells := cells + len(row) + 1) > MOST_CELLS:
                        raise ResourceLimitError(f"cannot read {path}: it has more than {MOST_CELLS:,} cells")
                    # A formula that was never calculated has no value. Its text then gets a message, not a blank.
                    rows.append([formula if value is None else value for value, formula in zip(row, raw, strict=False)])
                grids.append(_spreadsheet_grid(f"{path}[{sheet.title}]", rows))
            return grids
    except ReliabError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in the library
        raise ReliabError(
            f"cannot read {path}: it is not a sound .xlsx workbook ({error or type(error).__name__})"
        ) from None


def _spreadsheet_grid(name: str, rows: Sequence[Sequence[object]]) -> tuple[Source, list[list[Cell]]]:
    """Messages show a row as one line, with bars between its cells."""
    texts = [["" if value is None else _clean(as_source("", str(value)).text) for value in row] for row in rows]
    source, grid = Source(name, "\n".join(" | ".join(row) for row in texts)), []
    for line, (row, values) in enumerate(zip(texts, rows, strict=True), 1):
        column, cells = 1, []
        for text, value in zip(row, values, strict=True):
            cells.append(Cell(text, Place(source, line, column, max(1, len(text))), type(value) in (int, float)))
            column += len(text) + 3
        grid.append(cells)
    return source, grid if any(map(any, texts)) else []
