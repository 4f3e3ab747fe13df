"""A book as one PDF. Graphviz renders each sheet, and pypdf binds them and adds the links and the bookmarks."""

import io

from pypdf import PdfReader, PdfWriter
from pypdf.generic import ArrayObject, DictionaryObject, NameObject, NumberObject, RectangleObject

from reliab.diagrams import backend
from reliab.diagrams.canvas import Box
from reliab.diagrams.page import on_paper
from reliab.diagrams.paging.back_matter import back_matter
from reliab.diagrams.paging.book import Book
from reliab.diagrams.paging.paper import MARGIN, SCALE, Paper
from reliab.errors import printable
from reliab.watch import tick, ticking


def book_pdf(book: Book) -> bytes:
    sheets = [*book.sheets, *back_matter(book)]
    sources = []
    for sheet in sheets:
        tick("writing pages", sheet.number / len(sheets))
        book.header.draw(sheet, book.paper, len(sheets), notes_page=len(book.sheets) + 1)
        sources.append(on_paper(sheet.panel, (MARGIN, MARGIN), book.paper.size, SCALE).source)
    backend.warn_of_missing_fonts("".join(sources))

    writer = PdfWriter()
    for rendered in ticking(backend.render_fixed(sources, "pdf")):
        page = writer.add_page(PdfReader(io.BytesIO(rendered)).pages[0])
        page.mediabox = RectangleObject((0, 0, *book.paper.size))
    pages = list(writer.pages)
    for sheet, page in zip(sheets, pages, strict=True):
        tick("binding pages", sheet.number / len(sheets))
        links = {id(mark.box): mark for mark in sheet.marks if mark.page}.values()
        page[NameObject("/Annots")] = ArrayObject(
            _link(mark.box, book.paper, ArrayObject([pages[mark.page - 1].indirect_reference, NameObject("/Fit")]))
            for mark in links
        )
        writer.add_outline_item(title=printable(f"{sheet.number}: {sheet.title}"), page_number=page)
    writer.add_metadata({"/Title": printable(book.header.title), "/Creator": "reliab"})
    output = io.BytesIO()
    writer.write(output)
    return output.getvalue()


def _link(box: Box, paper: Paper, destination: ArrayObject) -> DictionaryObject:
    """An unseen link over `box`. In a PDF, y grows upward."""
    x, y = MARGIN + SCALE * box.x, paper.size[1] - MARGIN - SCALE * box.y
    across, up = SCALE * box.width / 2, SCALE * box.height / 2
    entries = {
        "/Type": NameObject("/Annot"),
        "/Subtype": NameObject("/Link"),
        "/Rect": RectangleObject([round(side, 1) for side in (x - across, y - up, x + across, y + up)]),
        "/Border": ArrayObject([NumberObject(0)] * 3),
        "/Dest": destination,
    }
    return DictionaryObject({NameObject(key): value for key, value in entries.items()})
