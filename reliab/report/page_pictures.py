"""The pictures of a report as HTML."""

import re

from reliab.diagrams.paging import WebPages
from reliab.diagrams.paging.index import IndexEntry
from reliab.output.tables import escape
from reliab.report.document import Picture
from reliab.report.page_tables import prose

_SEARCH = (
    '<div class="tools search"><input type="search" id="find" placeholder="Find a name or a label" '
    'aria-label="Find in the diagrams"> <output id="found"></output> <a href="#index">Index</a></div>'
)


def anchors_in(pages: WebPages) -> dict[str, str]:
    """For each name, the id of the page that develops it, or else of the first that shows it."""
    return {entry.name: f"page-{entry.pages[0]}" for entry in pages.index if entry.pages}


def pages_html(pages: WebPages) -> str:
    """The notes, then the pages, each of which is printed on a sheet of its own, and then their index."""
    notes = "".join(f'<p class="note">{prose(note)}</p>' for note in (*pages.notes, *pages.legend))
    sheets = "\n".join(
        f'<figure class="sheet" id="page-{page.number}" aria-label="{escape(page.title)}">{inline(page.svg)}</figure>'
        for page in pages.pages
    )
    entries = "\n".join(map(_entry, pages.index))
    index = f'<h3 id="index">Index of the diagrams</h3>\n<ul class="index">{entries}</ul>'
    return "\n".join([f'<div class="few">{notes}</div>', _SEARCH, sheets, index])


def _entry(entry: IndexEntry) -> str:
    links = ", ".join(f'<a href="#page-{number}">{number}</a>' for number in entry.pages)
    label = f"<span>{escape(entry.label)}</span> " if entry.label else ""
    return f"<li><b>{escape(entry.name)}</b> {label}p.&nbsp;{links}</li>"


def picture_html(picture: Picture) -> str:
    """An overview is folded away and can be zoomed. Any other picture is printed on a sheet of its own."""
    if not picture.is_an_overview:
        return f'<figure class="sheet">{inline(picture.svg)}</figure>'
    buttons = "".join(
        f'<button type="button" data-zoom="{step}">{word}</button>'
        for step, word in (("in", "Zoom in"), ("out", "Zoom out"), ("fit", "Fit"))
    )
    inside = f'<div class="tools">{buttons}</div><div class="view">{inline(picture.svg)}</div>'
    return f'<details class="overview"><summary>The model in one picture</summary>{inside}</details>'


def inline(picture: str) -> str:
    """An SVG file as an element of the page.

    Graphviz's titles would show internal names as tooltips, and matplotlib's style would reach the whole page.
    """
    picture = re.sub(
        r"<!--.*?-->|<title>.*?</title>|<style.*?</style>|<metadata>.*?</metadata>", "", picture, flags=re.S
    )
    opening, rest = picture[picture.index("<svg") :].split(">", 1)
    return re.sub(r' xmlns(:\w+)?="[^"]*"', "", opening) + ">" + rest
