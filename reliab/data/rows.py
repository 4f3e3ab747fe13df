"""The rows of a sheet, each with its cells by column and its numbers in their units."""

import re
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from reliab.data.cells import Numerals
from reliab.data.columns import COLUMNS, NUMBERS, REMARKS, REPAIRS, SOURCES, VALUES, column, columns_of
from reliab.data.grids import Cell
from reliab.data.sheets import Sheet
from reliab.data.units import LOST_POWER, is_per_demand, known_unit, power_of_unit, units_in
from reliab.errors import BadValue, Diagnostic, Place
from reliab.model.spelling import spell
from reliab.model.terms import Expression, Number

# The power of time in the numbers of a column.
POWERS = {"rate": -1, "repair_rate": -1, "mtbf": 1, "mttr": 1, "probability": 0, "availability": 0, "unavailability": 0}

_SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|NAME\?|VALUE!|DIV/0!|NUM!|NULL!|SPILL!)")
_NAMING = ("from", "to", "one_way", "name", "layer")  # columns in which digits are no part of a number


@dataclass(frozen=True)
class Row:
    """One row of a table. `key in row` says whether its cell in that column is filled in."""

    cells: Mapping[str, Cell]  # by the key of their column, without the empty ones
    place: Place
    units: Mapping[str, str]  # those of the header, by key
    numerals: Numerals
    notes: list[Diagnostic]  # where its warnings go
    citation: str = ""  # where its numbers come from

    def __contains__(self, key: str) -> bool:
        return key in self.cells

    def filled(self, keys: Iterable[str]) -> list[str]:
        """Those of `keys` whose cells are filled in."""
        return [key for key in keys if key in self.cells]

    def text(self, key: str, otherwise: str = "") -> str:
        return self.cells[key].text if key in self.cells else otherwise

    def needed(self, key: str) -> str:
        """The text of a cell that must be filled in."""
        if key not in self.cells:
            raise BadValue(f"this row has no `{key}`", self.place, "fill it in, or start the row with #")
        return self.cells[key].text

    def warn(self, message: str, place: Place | None, hint: str) -> None:
        self.notes.append(Diagnostic.warning(message, place, hint))

    def number(self, key: str) -> Expression:
        """The number in a column, in the unit that its cell, its row or its header gives it."""
        cell = self.cells[key]
        stated = self._stated_unit(key)
        self._warn_of_other_readings(key)
        if not stated and key in REPAIRS and "unit" in self and self.filled(VALUES):
            return self._repair_beside_failure(key)
        value = self.numerals.expression(cell, stated or self.units.get(key, ""), is_rate=POWERS.get(key) == -1)
        # A cell with a unit of its own ignores that of the row, so the two must agree.
        if known_unit(stated) and stated.split()[-1].removesuffix("s") not in units_in(value):
            raise BadValue(f"`{cell.text}` is not in the unit of its row, `{stated}`", cell.place, "give one unit")
        return value

    def _warn_of_other_readings(self, key: str) -> None:
        """Warn if a person may see another number in a cell than the one that is read."""
        cell = self.cells[key]
        if cell.unread and key not in ("cost", "cap", "gain"):  # these may well show a currency
            self.warn(f"the cell shows `{cell.unread}`, which is no known unit", cell.place, "it is read without it")
        if POWERS.get(key) == 0 or key in ("stops", "upgraded"):  # a probability is never in the thousands
            return
        if whole := self.numerals.other_reading(cell):
            hint = f"if it means {whole}, write it without the point; otherwise with more or fewer decimals"
            self.warn(f"the point in `{cell.text}` is read as a decimal mark", cell.place, hint)

    def _stated_unit(self, key: str) -> str:
        """The unit that another cell of the row gives a column. `unit` belongs to the first number."""
        is_first = key in VALUES or (key in REPAIRS and not self.filled(VALUES))
        cell = self.cells.get(f"{key}_unit")
        if cell is None and is_first:
            cell = self.cells.get("unit")
        if cell is None:
            return ""
        text, place = cell.text, cell.place
        if re.search(r"[0-9][.,][0-9]{3}\b", text):
            raise BadValue(f"the number in `{text}` could be a fraction", place, "write it without a separator")
        if LOST_POWER.search(text):
            raise BadValue(f"`{text}` may have lost a raised digit", place, "write it like `per 1e6 hours`")
        if is_per_demand(text) and POWERS.get(key):
            raise BadValue(f"`{key}` cannot be `{text}`", place, "use the column `probability`")
        unit = known_unit(text)
        if unit is None:  # the parser may still know it
            unit = re.sub(r"^1? ?/ ?", "per ", text)
        if unit and self.units.get(key, unit) != unit:
            raise BadValue(f"the unit `{text}` is not that of the header, `{self.units[key]}`", place, "give one")
        return unit

    def _repair_beside_failure(self, key: str) -> Expression:
        """The `mttr` or the `repair_rate` of a row whose `unit` is that of its failure.

        Without a unit of its own it takes that one, if it suits.
        """
        cell = self.cells[key]
        text = self.text("unit")
        unit = known_unit(text) or ""
        alone = self.numerals.expression(cell, self.units.get(key, ""))
        if units_in(alone) or unit in ("hours", "per hours"):
            return alone
        example = "hours" if key == "mttr" else "1/hour"
        hint = f"write its unit in the cell, or in the header as in `{key} ({example})`"
        if not _suits_repair(unit, key):
            if power_of_unit(unit) == 1 or re.search("minute|day|week|month|year", unit):
                self.warn(f"`{key}` has no unit, and is read in hours, though its row is in `{text}`", cell.place, hint)
            return alone
        value = self.numerals.expression(cell, unit)
        is_fraction = isinstance(alone, Number) and alone.value < 1
        if unit in ("months", "years") and not is_fraction:  # few repairs take that long
            self.warn(f"`{key}` is read as `{spell(value)}`, in the unit of its row, not in hours", cell.place, hint)
        return value


def _suits_repair(unit: str, key: str) -> bool:
    """Whether `unit` suits `mttr` or `repair_rate`. Nobody counts repairs in FIT, or per million hours."""
    return power_of_unit(unit) == POWERS[key] and not re.search("FIT|[0-9]", unit)


def rows_of(
    sheet: Sheet, kind: str, names: Container[str], notes: list[Diagnostic]
) -> Iterator[tuple[Row, BadValue | None]]:
    """Each row but remarks and repeats of the header, with the fault in its layout if it has one.

    The sources that the rows name are noted on the sheet's text, where `model/citations.py` finds them.
    """
    columns = columns_of(sheet.header)
    keys = [key for key, _ in columns]
    lines = [cells for cells in sheet.rows if not _is_remark(cells) and not _repeats_header(cells, sheet.header)]
    filled = [
        {key: cell for key, cell in zip(keys, cells, strict=False) if cell.text and key in COLUMNS[kind]}
        for cells in lines
    ]
    numerals = Numerals((cell for cells in filled for key, cell in cells.items() if key in NUMBERS), names)
    units = {key: unit for key, unit in columns if unit}
    citations = sheet.header[0].place.source.citations = {}
    for cells, by_key in zip(lines, filled, strict=True):
        sources = [cell.text for key, cell in zip(keys, cells, strict=False) if key in SOURCES and cell.text]
        row = Row(by_key, cells[0].place, units, numerals, notes, "; ".join(sources))
        if row.citation:
            citations.update((cell.place.line, row.citation) for cell in cells)
        yield _on_demand(row), _layout_fault(row, keys, cells)


def _on_demand(row: Row) -> Row:
    """`row`, with its "rate" as a probability if the unit of that is `per demand`."""
    if "rate" not in row or "probability" in row or not is_per_demand(row.text("rate_unit", row.text("unit"))):
        return row
    cells = {key: cell for key, cell in row.cells.items() if key not in ("rate", "rate_unit", "unit")}
    return replace(row, cells={**cells, "probability": row.cells["rate"]})


def _is_remark(cells: Sequence[Cell]) -> bool:
    return cells[0].text.startswith("#") and not _SPREADSHEET_ERROR.fullmatch(cells[0].text)


def _repeats_header(cells: Sequence[Cell], header: Sequence[Cell]) -> bool:
    return len(cells) == len(header) and all(
        column(cell.text) == column(heading.text) for cell, heading in zip(cells, header, strict=True)
    )


def _layout_fault(row: Row, keys: Sequence[str], cells: Sequence[Cell]) -> BadValue | None:
    """The error for a row whose cells seem not to stand under their headers, as when a decimal comma splits one."""
    width = max(position for position, key in enumerate(keys, 1) if key)
    if extra := [cell for cell in cells[width:] if cell.text]:
        hint = "if a comma is a decimal mark here, use a point, or semicolons between the columns"
        if any(cell.text.count("(") > cell.text.count(")") for cell in cells):
            hint = "put a cell that holds a comma in double quotes"
        return BadValue("this row has more cells than the header", extra[0].place, hint)
    for key, following, cell, after in zip(keys, keys[1:], cells, cells[1:], strict=False):
        if key not in row or key not in NUMBERS or following in _NAMING:
            continue
        if not following and known_unit(after.text):
            return BadValue(f"the unit `{after.text}` is in a column without a name", after.place, "call it `unit`")
        joined = f"{cell.text},{after.text}"
        line = cell.place.source.lines[cell.place.line - 1]
        if re.fullmatch(r"[0-9]+,[0-9]+([eE]-?[0-9]+)?", joined) and line.startswith(joined, cell.place.column - 1):
            message = f"`{joined}` could be one number or two cells"
            hint = "if the comma is a decimal mark, use a point; otherwise put a space after it"
            if _may_be_one_number(cell.text, after.text, following, row.numerals.has_points):
                return BadValue(message, cell.place, hint)
            if cell.text == "0" and key in ("stops", "upgraded", "availability") and not row.numerals.has_points:
                row.warn(f"{message}, and is read as two", cell.place, hint)
    return None


def _may_be_one_number(whole: str, rest: str, following: str, has_points: bool) -> bool:
    """Whether two cells of digits may be `0,05` or `2,500`, cut in two by the commas between columns.

    `following` is the column of the second cell, and `has_points` says that the sheet's decimal mark is a point.
    """
    if re.match("0[0-9]", rest):
        return True
    if following in NUMBERS:
        return whole == "0" and following in REPAIRS
    if whole == "0" or (len(whole) <= 3 and len(rest) == 3):
        return True
    is_for_text = following in (*REMARKS, "label", "unit") or following.endswith("_unit")
    return is_for_text and len(whole) <= 3 and not has_points
