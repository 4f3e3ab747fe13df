"""A whole model on sheets of paper, at a legible size, with transfers from sheet to sheet.

`book` takes a scene through these steps:

1. `nodes` joins each variable to its inputs, and `cards` wraps their text.
2. `cutting` cuts the trees into pieces that fit a sheet, as `tree_layout` measures them. `figures` makes pieces of the
   event trees, block diagrams and the rest, and falls back on `listings`.
3. `packing` gives each piece its sheet. Only then are the page numbers known, and the pieces drawn.
4. `pdf` binds the sheets with their `back_matter`, or `svg` writes each for a web page.

Trees are laid out here and not by Graphviz, since cutting has to try many layouts, and to know what each takes.
"""

from dataclasses import dataclass
from typing import NamedTuple

from reliab.diagrams.paging.book import book_of
from reliab.diagrams.paging.index import IndexEntry
from reliab.diagrams.paging.paper import paper_named
from reliab.diagrams.paging.svg import sheet_svg
from reliab.request.scenario import Scenario
from reliab.watch import ticking


class WebPage(NamedTuple):
    """A sheet as an `<svg>` element that fits a landscape page inside margins of 12 mm.

    Its links lead to `#page-N`, so what holds it needs the id `page-{number}`. It has no ids itself. Each card is a
    `<g>` with the `data-name` of its variable, and the link of a transfer has that as `data-in` or `data-out`.
    """

    number: int
    title: str
    svg: str


@dataclass(frozen=True)
class WebPages:
    """The sheets of a model, with their index, the notes on their figures, and the meanings of their symbols."""

    pages: list[WebPage]
    index: list[IndexEntry]
    notes: list[str]
    legend: list[str]


def web_pages(scenario: Scenario, paper: str = "a4", probabilities: bool = True) -> WebPages:
    """The whole model on the same pages as in a PDF. A model without events raises a `ReliabError`."""
    book = book_of(scenario, None, probabilities, "all", paper_named(paper))
    pages = []
    for sheet in ticking(book.sheets):
        book.header.draw(sheet, book.paper, len(book.sheets))
        pages.append(WebPage(sheet.number, sheet.title, sheet_svg(sheet, book.paper)))
    return WebPages(pages, book.index, book.notes, [meaning for _, meaning in book.legend])
