"""Tables of values, links and layers, applied to a draft."""

import re
from collections.abc import Sequence
from pathlib import Path

from reliab.data.columns import column, columns_of, header_faults, kind_of
from reliab.data.editing import Editor
from reliab.data.layers import apply_layer
from reliab.data.links import Links
from reliab.data.rows import Row, rows_of
from reliab.data.sheets import Sheet, read_sheets
from reliab.data.values import Values
from reliab.errors import BadValue, Diagnostic
from reliab.model.specification import Draft
from reliab.watch import tick

_UNIT_IN_TITLE = re.compile(
    r"\b(?:FITs?|FPMH)\b|(?i:\b(?:per|in) (?:years?|months?|days?|percent|million hours)\b|\bper (?:10|1e)\S*|\bin %)"
)


def apply_tables(draft: Draft, files: Sequence[tuple[Path, bytes]]) -> None:
    """Apply every sheet of `files`, among which each thing may be given once."""
    sheets = [sheet for path, data in files for sheet in read_sheets(path, data, draft.diagnostics)]
    editor = Editor(draft)
    links = Links(editor)
    values = Values(editor)
    # Links and layers come first, since they may use names that a table of values then defines.
    for sheet in sorted(sheets, key=lambda sheet: _kind(sheet) == "values"):
        kind = _kind(sheet)
        rows = _sound_rows(sheet, editor)
        if kind == "links":
            links.apply(rows, {column(cell.text).key for cell in sheet.header})
            continue
        for row in rows:
            tick()
            try:
                if kind == "layers":
                    apply_layer(editor, row)
                else:
                    values.apply(row)
            except BadValue as bad:
                _refuse(row, bad, draft)
    values.apply_patterns()


def _kind(sheet: Sheet) -> str:
    return kind_of([cell.text for cell in sheet.header])


def _sound_rows(sheet: Sheet, editor: Editor) -> list[Row]:
    """The rows that fit the header. The others, and the faults of the header, get their messages."""
    draft = editor.draft
    draft.diagnostics += header_faults(sheet.header, _kind(sheet))
    draft.diagnostics += _units_in_title(sheet)
    rows = list(rows_of(sheet, _kind(sheet), editor.positions, draft.diagnostics))
    if not rows:
        empty = Diagnostic.warning("this table has no rows", sheet.header[0].place, "it changes nothing")
        draft.diagnostics.append(empty)
    for row, fault in rows:
        if fault:
            _refuse(row, fault, draft)
    return [row for row, fault in rows if not fault]


def _units_in_title(sheet: Sheet) -> list[Diagnostic]:
    """A warning if the title names a unit, and no column does."""
    if any(unit or key.endswith("unit") for key, unit in columns_of(sheet.header)):
        return []
    hint = "bare numbers are in hours, or per hour; put the unit in the header, as in `rate (FIT)`"
    for cell in sheet.title:
        if named := _UNIT_IN_TITLE.search(cell.text):
            return [Diagnostic.warning(f"`{named[0]}` in the title is not read", cell.place, hint)]
    return []


def _refuse(row: Row, bad: BadValue, draft: Draft) -> None:
    """Report the fault of a row, and note its name, so that the checker does not also call that undefined."""
    draft.diagnostics.append(bad.diagnostic)
    draft.unreadable.add(row.text("name").strip("`"))
