"""The report as a workbook."""

import zipfile

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.escape import unescape

import reliab

from support.common import EXAMPLES
from support.reports import chapters, records, sheets, written

TEXTS = ["=1+1", "+SUM(A1)", "@x", "#N/A", "-3", "1e5", "TRUE", "a_x0041_b", "<b>&", "ポンプ"]


def test_users_text_stays_text(tmp_path):
    lines = [f'event `e{i}` = 0.1 "{text}" source "{text}"; assumption "{text}"' for i, text in enumerate(TEXTS)]
    lines += ['title "=HYPERLINK(A1)"', 'event `=cmd` = 0.5 "bell \x07"', "gate `a/b:[c]*?'` = e0 or `=cmd`"]
    path = written("\n".join(lines), tmp_path / "r.xlsx")
    found = sheets(path)
    *rows, last = records(found["Inputs"], "Input")
    assert [unescape(row["Label"]) for row in rows] == [unescape(row["Source"]) for row in rows] == TEXTS
    assert (last["Input"], last["Label"], last["As written"]) == ("=cmd", "bell \ufffd", "0.5")
    assert found["Summary"][0] == ["=HYPERLINK(A1)"]
    assert {cell.data_type for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row} == {"s", "n"}
    with zipfile.ZipFile(path) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_numbers_are_numbers_with_every_digit_and_no_table_is_cut(tmp_path):
    events = "; ".join(f"event e[{i}] = 1 / {i + 6}" for i in range(1, 41))
    model = reliab.loads(f"{events}; gate top = atleast(39, e[*])")
    found = sheets(written(model, tmp_path / "r.xlsx"))
    assert records(found["Probabilities"], "Query")[0]["Probability"] == model.probability("top")
    assert [row["Value"] for row in records(found["Inputs"], "Input")] == [1 / (i + 6) for i in range(1, 41)]
    assert len(records(found["top"], "Event")) == 40


def test_long_and_like_titles_get_sheets_of_their_own(tmp_path):
    names = ["inputs", "Inputs", "history", "x" * 40 + "a", "x" * 40 + "b"]
    found = sheets(
        written(
            "event a = 0.1; event b = 0.2\n" + "\n".join(f"gate {name} = a or b" for name in names), tmp_path / "r.xlsx"
        )
    )
    assert len({name.casefold() for name in found}) == len(found)
    assert max(map(len, found)) == 31
    assert set(names) <= {rows[0][0] for rows in found.values()}


@pytest.mark.slow
def test_it_has_the_chapters_of_the_page(tmp_path):
    model = reliab.load(EXAMPLES / "plant_risk.rel")
    in_the_page = [
        title for title, body in chapters(written(model, tmp_path / "r.html")).items() if title != "Diagrams"
    ]
    assert list(sheets(written(model, tmp_path / "r.xlsx")))[1:] == [title.replace(":", " ") for title in in_the_page]
    assert pd.read_excel(tmp_path / "r.xlsx", "Inputs").columns[0] == "Input"


def test_another_suffix_is_refused(tmp_path):
    with pytest.raises(reliab.ReliabError, match=r"must end in `\.html` or `\.xlsx`"):
        reliab.loads("event a = 0.1").report(tmp_path / "r.pdf")
