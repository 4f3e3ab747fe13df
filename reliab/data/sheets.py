"""A CSV file, a workbook or a DataFrame as rows of cells under a header."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from reliab.data.columns import header_hint, header_position, kind_of
from reliab.data.frames import FRAME_MARK, frame_grid
from reliab.data.grids import MOST_CELLS, MOST_TITLE_ROWS, Cell, Grid, clean
from reliab.data.workbooks import workbook_grids
from reliab.errors import Diagnostic, Place, ReliabError, ResourceLimitError, Source, model_error
from reliab.files import decode
from reliab.watch import tick

_DELIMITERS = ",;\t|"  # tried in this order
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"  # how an .xls file begins, and an encrypted .xlsx too
_ZIP = (b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08")  # how an .xlsx file begins. Text, too, can begin with PK


class Sheet(NamedTuple):
    """A table: its header, and the rows below it that are not empty."""

    header: list[Cell]
    rows: list[list[Cell]]
    title: list[Cell]  # what stands above the header


def read_sheets(path: Path, data: bytes, notes: list[Diagnostic]) -> Iterator[Sheet]:
    """Each sheet that has a header, which may stand below a title. A workbook's other sheets get a warning."""
    if data.startswith(_OLD_EXCEL):
        raise ReliabError(f"cannot read {path}: it is an old or encrypted Excel file; save it as .xlsx or CSV")
    grids = _grids(path, data, notes)
    if len(grids) > 1:
        grids = [(source, rows) for source, rows in grids if rows]  # an empty sheet beside others is no fault
    if not grids:
        raise model_error(Diagnostic(f"{path} is empty"))
    headless = []
    for source, rows in grids:
        position = header_position(rows)
        if position is None:
            hint = "start it like `name, probability`, `from, to, availability` or `layer, stops`"
            fault = Diagnostic("this table has no header that reliab knows", Place(source, 1, 1), hint)
            headless.append(header_hint(rows[:MOST_TITLE_ROWS]) or fault)
        else:
            filled = [row for row in rows[position + 1 :] if any(cell.text for cell in row)]
            yield Sheet(rows[position], filled, title=[cell for row in rows[:position] for cell in row])
    if len(headless) == len(grids):
        raise model_error(*headless)
    notes += [Diagnostic.warning(fault.message, fault.place, "it is skipped") for fault in headless]


def _grids(path: Path, data: bytes, notes: list[Diagnostic]) -> list[Grid]:
    if data.startswith(FRAME_MARK):
        return [frame_grid(str(path), data)]
    return workbook_grids(path, data, notes) if data.startswith(_ZIP) else [_text_grid(path, data, notes)]


def _text_grid(path: Path, data: bytes, notes: list[Diagnostic]) -> Grid:
    """The cells of a CSV file."""
    source, warning = decode(str(path), data)
    if warning:
        notes.append(warning)
    if source.text.count("\n") + max(map(source.text.count, _DELIMITERS)) > MOST_CELLS:
        raise ResourceLimitError(f"cannot read {path}: it has more than {MOST_CELLS:,} cells")
    reader = csv.reader(io.StringIO(source.text), delimiter=_delimiter(source), skipinitialspace=True)
    rows = []
    line = 1  # on which the next row begins; a quoted cell may span several
    try:
        for texts in reader:
            tick()
            rows.append(_placed_cells(texts, source, line))
            line = reader.line_num + 1
    except csv.Error as error:
        fault = Diagnostic(f"this is not sound CSV: {error}", Place(source, line, 1), "check its quotes")
        raise model_error(fault) from None
    return source, rows


def _delimiter(source: Source) -> str:
    """The first delimiter that makes a header of some line near the top. A comma if none does."""
    lines = [re.sub("[\"']", "", line) for line in source.lines[:MOST_TITLE_ROWS]]
    for delimiter in _DELIMITERS:
        if any(kind_of(line.split(delimiter)) for line in lines):
            return delimiter
    return ","


def _placed_cells(texts: Sequence[str], source: Source, line: int) -> list[Cell]:
    """The cells of a row. `csv` does not say where they stand, so each text is looked for in the line."""
    written = source.lines[line - 1]
    cells = []
    offset = 0
    for text in texts:
        stripped = text.strip()
        offset = max(offset, written.find(stripped, offset))  # it stays where it is if the text is not found
        cells.append(Cell(clean(text), Place(source, line, offset + 1, max(1, len(stripped)))))
        offset += len(stripped)
    return cells
