"""A table of the report as HTML. Its numbers are short, and each holds its full value."""

import re
from collections.abc import Mapping, Sequence

from reliab.output.tables import Cell, ResultTable, Worded, escape, is_blank, show_cell
from reliab.output.units import Measured
from reliab.report.requirements import FAILS, HOLDS, UNJUDGED

_ALL_DIGITS = 15  # that a float is sure to keep
_LONG_TEXT = 18  # letters; a column with more in a cell may be wrapped, if need be inside a word
_FEW_ROWS = 10  # a table with no more is printed on one sheet
_ROUND_THOUSANDS = re.compile(r"[0-9.]+e\+0[4-6]\b")
_LINE_NUMBER = re.compile(r":[0-9]+$")
_TONES = {HOLDS: "good", FAILS: "bad", UNJUDGED: "bad"}


def table_html(table: ResultTable, anchors: Mapping[str, str]) -> str:
    """`table` with its title and notes. A cell that is a name in `anchors` links to its place in the diagrams."""
    parts = [f"<h4>{escape(table.title)}</h4>"] if table.title and table.rows else []
    columns = [
        _column(table, position, cells, anchors)
        for position, cells in enumerate(zip(*table.rows, strict=True))
        if not all(map(is_blank, cells))
    ]
    if rows := [f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True)]:
        head = f"<thead>{rows.pop(0)}</thead>" if table.header else ""
        body = "\n".join(rows)
        look = "table few" if len(rows) <= _FEW_ROWS or not table.header else "table"
        parts.append(f'<div class="{look}"><table>{head}<tbody>{body}</tbody></table></div>')
    parts += [f'<p class="note">{prose(note)}</p>' for note in table.notes]
    return "\n".join(parts)


def prose(text: str) -> str:
    """A sentence of reliab's as HTML, with what it has in backticks as code."""
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text))


def _column(table: ResultTable, position: int, cells: Sequence[Cell], anchors: Mapping[str, str]) -> list[str]:
    """The elements of one column, with its heading first if the table has a header."""
    heading = table.header[position] if table.header else ""
    if heading and len(cells) > 1:
        heading, cells = _with_unit_in_heading(heading, cells)
    elements = [f"<th>{escape(heading)}</th>"] if table.header else []
    look = "prose" if any(isinstance(cell, str) and len(cell) > _LONG_TEXT for cell in cells) else "short"
    for cell in cells:
        text = show_cell(cell, table.digits)
        if isinstance(cell, str):
            elements.append(_text_cell(text, _TONES.get(text, look) if heading == "Verdict" else look, anchors))
        elif (full := show_cell(cell, _ALL_DIGITS)) != text and not isinstance(cell, Worded):
            elements.append(f'<td class="number" title="{escape(full)}">{_number(text)}</td>')
        else:
            elements.append(f"<td>{_number(text)}</td>")
    return elements


def _with_unit_in_heading(heading: str, cells: Sequence[Cell]) -> tuple[str, Sequence[Cell]]:
    """The heading and the cells of a column, with the unit said once if all its numbers have the same."""
    units = {
        cell.unit if isinstance(cell, Measured) and not cell.second else None for cell in cells if cell is not None
    }
    unit = units.pop() if len(units) == 1 else None
    if not unit or not unit.name:
        return heading, cells
    bare = unit._replace(name="")
    return f"{heading} ({unit.name})", [
        cell._replace(unit=bare) if isinstance(cell, Measured) else cell for cell in cells
    ]


def _number(text: str) -> str:
    """A number, with 87600 for 8.76e+04. A line may break only before its unit, or before a second one."""
    text = _ROUND_THOUSANDS.sub(lambda number: f"{float(number[0]):.0f}", text)
    return " ".join(f"<span>{escape(part)}</span>" for part in re.split(r" (?=per |\()", text))


def _text_cell(text: str, look: str, anchors: Mapping[str, str]) -> str:
    content = f'<a href="#{anchors[text]}">{escape(text)}</a>' if text in anchors else escape(text)
    if look == "prose":
        content = _LINE_NUMBER.sub(r"<span>\g<0></span>", content)  # broken in two, it would read as another
    return f'<td class="{look}">{content}</td>'
