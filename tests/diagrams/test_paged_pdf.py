"""The PDF of a paged tree: its paper, its text, its links and its bookmarks."""

import re

import pytest
from pypdf import PdfReader

import reliab

from support.pages import Pages

USERS = "\n".join(f"gate u{n} = shared or atleast(2, e[*])" for n in range(2))
TREE = f"""title "Feed water"
event e[1 to 50] = 0.01
event ` ` = 0.5
gate shared = e[1] and e[2] "Défaut <b> \\N"
gate top = u0 and u1 and ` `
{USERS}"""


def runs_of(page):
    """Each run of text on a page, with the place where it starts and its size in points."""
    runs = []

    def visit(words, page_matrix, matrix, _, size):
        if words.strip():
            x, y = page_matrix[0] * matrix[4] + page_matrix[4], page_matrix[3] * matrix[5] + page_matrix[5]
            runs.append((words.strip(), x, y, abs(size * matrix[0] * page_matrix[0])))

    page.extract_text(visitor_text=visit)
    return runs


@pytest.mark.slow
@pytest.mark.parametrize(("paper", "size"), [("a4", [842, 595]), ("letter", [792, 612])])
def test_a_pdf_has_the_pages_of_the_report_with_links_to_the_right_ones(tmp_path, paper, size):
    model = reliab.loads(TREE)
    model.draw(tmp_path / "a.pdf", pages=True, paper=paper)
    reader, web = PdfReader(tmp_path / "a.pdf"), Pages(model, paper=paper)
    count = len(reader.pages)
    texts = [page.extract_text().replace(" ", "") for page in reader.pages]
    assert all(list(page.mediabox) == [0, 0, *size] for page in reader.pages)
    assert all(f"page{number}of{count}" in text and "Feedwater" in text for number, text in enumerate(texts, 1))
    assert [reader.get_destination_page_number(each) for each in reader.outline] == list(range(count))
    back = "".join(texts[len(web.pages) :])
    assert all(words in back for words in ("Legend", "Index", "Défaut<b>\\N"))
    for name, entry in web.index.items():
        assert name.strip() in back
        assert all(name.strip() in texts[number - 1] for number in entry.pages)

    numbers = {page.indirect_reference.idnum: number for number, page in enumerate(reader.pages, 1)}
    for number, page in web.pages.items():
        links = [
            (list(map(float, each["/Rect"])), numbers[each["/Dest"][0].idnum])
            for each in reader.pages[number - 1]["/Annots"]
        ]
        assert len(links) == len(page.ins) + len(page.outs) + 1  # and that to the index
        for link in page.ins + page.outs:
            x, y = 35 + link.text.x * 7 / 8, size[1] - 35 - link.text.y * 7 / 8
            assert [to for (left, low, right, high), to in links if left < x < right and low < y < high] == [link.page]
    for page in reader.pages:
        runs = runs_of(page)
        assert min(size for *_, size in runs) > 6.9
        assert all(33 < x < size[0] - 33 and 33 < y < size[1] - 33 for _, x, y, _ in runs)
    in_the_index = sum(len(page["/Annots"]) - 1 for page in reader.pages[len(web.pages) :])
    assert in_the_index == sum(len(entry.pages) for entry in web.index.values())


@pytest.mark.slow
def test_a_target_and_like_parts_once(tmp_path):
    text = "component T { event pump = 0.1; event valve = 0.2; gate down = pump or valve }; part t[1 to 9] = T"
    model = reliab.loads(text + "; event other = 0.1; gate all = parallel(t[*].down); gate top = all or other")
    model.draw(tmp_path / "a.pdf", "all", pages=True, parts="once")
    words = re.sub(r"\s", "", PdfReader(tmp_path / "a.pdf").pages[0].extract_text())
    assert all(each in words for each in ("×9", "t[1].pump", "Parts"))
    assert not any(each in words for each in ("other", "t[2].pump"))


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.svg", {"pages": True}, "must end in `.pdf`"),
        ("a.pdf", {"pages": True, "depth": 2}, "take no depth"),
        ("a.pdf", {"pages": True, "chain": True}, "no chain"),
        ("a.pdf", {"pages": True, "paper": "a3"}, "the paper is `a4` or `letter`, not 'a3'"),
        ("a.pdf", {"pages": True, "parts": "some"}, "parts are drawn as"),
        ("a.pdf", {"paper": "a4"}, "only for pages"),
    ],
)
def test_what_does_not_go_with_pages_is_refused(tmp_path, name, options, message):
    with pytest.raises(reliab.ReliabError, match=message):
        reliab.loads(TREE).draw(tmp_path / name, **options)
    assert not list(tmp_path.iterdir())
