"""A report read back from its workbook or its HTML."""

import html
import re
import warnings
from pathlib import Path

import openpyxl

import reliab


def written(model, path, **options):
    """Write the report of a model or a text, without showing its warnings."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", reliab.ReliabWarning)
        (reliab.loads(model) if isinstance(model, str) else model).report(path, **options)
    return path


def sheets(path):
    """The rows of each sheet, without their empty cells at the end."""
    found = {}
    for sheet in openpyxl.load_workbook(path):
        rows = [list(row) for row in sheet.iter_rows(values_only=True)]
        found[sheet.title] = [
            row[: max((i for i, cell in enumerate(row, 1) if cell is not None), default=0)] for row in rows
        ]
    return found


def records(rows, first_heading):
    """The rows of the table on a sheet whose header starts with `first_heading`, each by its headings."""
    start = next(i for i, row in enumerate(rows) if row[:1] == [first_heading] and len(row) > 1)
    found = []
    for row in rows[start + 1 :]:
        if len(row) < 2:
            break
        found.append({heading: cell for heading, cell in zip(rows[start], row, strict=False) if cell is not None})
    return found


def plain(markup):
    return html.unescape(re.sub(r"<[^>]*>", "", markup)).strip()


def chapters(path):
    """The HTML of each chapter by its title, in order."""
    sections = re.findall(r"<h2><span>\d+</span> (.*?)</h2>(.*?)</section>", Path(path).read_text("utf-8"), re.S)
    return {html.unescape(title): body for title, body in sections}


def shown_rows(chapter):
    """The text of each cell of each row in some HTML."""
    return [
        [plain(cell) for cell in re.findall(r"<t[dh].*?</t[dh]>", row)] for row in re.findall(r"<tr>.*?</tr>", chapter)
    ]
