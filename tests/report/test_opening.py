"""What a report opens with: the model's own account, its requirements with their margins, and its warnings."""

import math
import re
from pathlib import Path

import pytest

import reliab
from reliab.report import gathering

from support.reports import chapters, plain, records, sheets, shown_rows, written


@pytest.mark.parametrize(
    ("requirement", "verdict", "value", "limit", "margin", "factor"),
    [
        ("P(a) < 0.05", "holds", 0.01, 0.05, 0.04, 5),
        ("P(a) <= 0.002", "FAILS", 0.01, 0.002, -0.008, 0.2),
        ("0.05 > P(a)", "holds", 0.01, 0.05, 0.04, 5),
        ("0.05 < P(a)", "FAILS", 0.01, 0.05, -0.04, 0.2),
        ("P(a) < 0.01", "FAILS", 0.01, 0.01, 0, 1),
        ("P(not a) >= 0.96", "holds", 0.99, 0.96, 0.03, 4),
        ("P(not a) >= 0.999", "FAILS", 0.99, 0.999, -0.009, 0.1),
        ("1 - P(a) / 1e20 > 1 - 1e-21", "holds", 1, 1, 9e-22, 10),
        ("mttf(b) > 2 years", "holds", 5, 2, 3, 2.5),
        ("P(a and not a) < 0.1", "holds", 0, 0.1, 0.1, "infinite"),
        ("P(a) - 1 < 0", "holds", -0.99, 0, 0.99, None),
        ("P(a) = 0.0125 within 50%", "holds", 0.01, 0.0125, 0.00375, None),
        ("P(a) = 0.02 within 10%", "FAILS", 0.01, 0.02, -0.008, None),
    ],
)
def test_margins(tmp_path, requirement, verdict, value, limit, margin, factor):
    text = f"mission 1 year; event a = 0.01; event b = exponential(0.2 per year); query a; assert {requirement}"
    (row,) = records(sheets(written(text, tmp_path / "r.xlsx"))["Requirements"], "Verdict")
    row = {heading.removesuffix(" (years)"): cell for heading, cell in row.items()}
    expected = [verdict, requirement, value, limit, margin, factor]
    found = [row.get(key) for key in ("Verdict", "Requirement", "Value", "Limit", "Margin", "Factor")]
    assert found == [
        each if isinstance(each, str | None) else pytest.approx(each, rel=1e-8, abs=0) for each in expected
    ]


def test_a_value_never_reads_like_the_limit_that_it_misses(tmp_path):
    text = "event a = 0.0100004; assert P(a) < 0.01"
    _, row = shown_rows(chapters(written(text, tmp_path / "r.html"))["Requirements"])
    assert row[:4] == ["FAILS", "P(a) < 0.01", "0.0100004", "0.01"]


def test_the_order_of_a_report_and_its_digits(tmp_path):
    text = """title "Tank <1>"; author "A"; author "B"; revision "C"; date "2026-03-01"; assumption "It is <dry>"
        mission 10 years
        event a = exponential(1e-6 per hour) "Label"; event b = 0.5; gate top = a and b
        param pfd = average(P(top)) "PFDavg"
        assert pfd < 0.1; assert pfd < 0.001 "Too strict\""""
    path = written(text, tmp_path / "r.html")
    found = chapters(path)
    assert list(found)[:6] == ["Requirements", "Measures", "Probabilities", "Assumptions", "Warnings", "pfd: PFDavg"]
    assert [row[0] for row in shown_rows(found["Requirements"])] == ["Verdict", "FAILS", "holds"]
    assert shown_rows(found["Measures"])[1] == ["pfd", "PFDavg", "0.02127", "average(P(top))", "87600 h (10 years)"]
    full = float(re.search(r'title="([^"]*)"', found["Measures"])[1])
    assert full == pytest.approx(0.5 * (1 + math.expm1(-0.0876) / 0.0876), rel=1e-9)
    assert shown_rows(found["Assumptions"])[1] == ["1", "It is <dry>", "<text>:1"]
    head = plain(path.read_text("utf-8").partition("<header>")[2].partition("<nav>")[0].replace("><", "> <"))
    assert " ".join(head.split()) == (
        "Reliability report Tank <1> Authors A; B Revision C Date 2026-03-01 Mission 10 years Requirements that FAIL: 1 of 2"
    )


def test_every_warning_is_in_the_report_however_often_it_is_made(write):
    text = """mission 1 year; param rate = 1 per year
        event a = tested(rate, 1 month); node n [x, y] = [0.3333, 0.6666]; gate top = a and n is x
        event b = exponential(rate); assert mttf(b) > 1; query top"""
    with pytest.warns(reliab.ReliabWarning) as caught:
        (model := reliab.load(write("m.rel", text))).report("first.xlsx", params={"rate": "2"})
    given = {re.sub(r"^.*warning: ", "", str(each.message).partition("\n")[0]) for each in caught}
    assert len(given) >= 3
    for path in ("first.xlsx", written(model, "again.xlsx", params={"rate": "2"})):
        listed = [row["Warning"] for row in records(sheets(path)["Warnings"], "No.")]
        assert [message for message in given if not any(each.startswith(message) for each in listed)] == []
        assert [f"Warnings: {len(listed)}"] in sheets(path)["Summary"]


REFUSED = (
    "event a = 0.1; event b = 0.2; query a; query b given a and not a; assert P(a) < 1; assert P(b given false) < 1"
)


def test_a_refusal_does_not_hide_the_rest_of_a_report_or_pass_unseen(cli, write):
    ending = cli("report", write("m.rel", REFUSED), "-o", "r.html")
    assert (ending.code, "r.html is written" in ending.err) == (2, True)
    page, found = Path("r.html").read_text("utf-8"), chapters("r.html")
    assert "Requirements that could NOT be judged: 1 of 2" in page
    assert "Every requirement holds" not in page
    assert [row[0] for row in shown_rows(found["Requirements"])] == ["Verdict", "NOT JUDGED", "holds"]
    assert shown_rows(found["Probabilities"])[1] == ["a", "occurs", "0.1"]
    assert "Not answered: query b given a and not a, since" in found["Probabilities"]


def test_a_refusal_does_not_hide_the_rest_of_a_run(cli, write):
    ending = cli("run", write("m.rel", REFUSED))
    assert (ending.code, "0.1" in ending.out) == (2, True)
    assert ending.out.endswith("NOT ANSWERED: `query b given a and not a` and `assert P(b given false) < 1`\n")
    assert cli("run", "m.rel", "--json")[:2] == (2, "")


def test_no_report_is_written_if_nothing_is_answered(cli, write):
    assert cli("report", write("m.rel", "event a = exponential(1e-3); query a"), "-o", "r.html").code == 2
    assert not Path("r.html").exists()


def test_a_model_without_probabilities_has_its_cut_sets(tmp_path):
    found = sheets(written("event a; event b; event c; gate top = a and (b or c)", tmp_path / "r.xlsx"))
    assert [row["Events"] for row in records(found["top"], "Rank")] == ["a, b", "a, c"]
    assert ["Queries without an answer: 1"] in found["Summary"]


def test_one_forgotten_probability_is_an_error(cli, write):
    model = write("m.rel", "event a; event b = 0.2; event c = 0.1; gate top = a and b; gate other = b and c")
    assert cli("report", model, "-o", "r.xlsx").code == 2


PLANT = """mission 1 year; event a = exponential(0.1 per year); event b = 0.01; event c = 0.6
    event_tree trip { frequency = 2 per year; sequence t1: not a -> ok; sequence t2: a, not b -> minor; sequence t3: a, b -> melt }
    event_tree burst { frequency = 1e-7 per year; sequence r1: c -> melt; sequence r2: not c -> ok }"""


def test_an_end_state_that_is_usual_in_one_tree_still_has_its_chapter(tmp_path):
    found = sheets(written(PLANT, tmp_path / "r.xlsx"))
    assert [name for name in found if name.startswith("frequency")] == ["frequency(minor)", "frequency(melt)"]


def test_an_end_state_without_a_total_keeps_its_row(tmp_path):
    found = sheets(written(PLANT.replace("frequency = 1e-7 per year;", ""), tmp_path / "r.xlsx"))
    assert ["melt", "all"] in found["Event trees"]
    assert ["A tree without a frequency leads to `ok` and `melt`, so no total is known."] in found["Event trees"]


def test_a_verdict_says_that_it_leaves_out_interventions(tmp_path):
    text = f"{PLANT}; assert frequency(melt) < 0.01 per year"
    found = sheets(written(text, tmp_path / "r.xlsx", do={"a": True}))
    assert ["Every requirement holds, without do(a = true)"] in found["Summary"]
    assert ["Under `do(a = true)`."] in found["Event trees"]


def test_what_a_requirement_averages_has_its_cut_sets_and_its_definition(tmp_path):
    text = f"""{PLANT}; param often = average(frequency(melt)); param risk = often / 2; gate both = b and c
        assert risk < 1 per year; assert P(both) < 1; query risk"""
    found = sheets(written(text, tmp_path / "r.xlsx"))
    assert list(found)[4:-2] == ["Event trees", "risk", "frequency(melt)", "both"]
    assert [row["Measure"] for row in records(found["Measures"], "Measure")] == ["risk", "often"]
    assert [row["Events"] for row in records(found["frequency(melt)"], "Rank")] == ["a, b", "c"]


def test_a_time_limit_leaves_out_analyses_and_not_the_verdict(tmp_path, monkeypatch):
    monkeypatch.setattr(gathering, "_LEAST_SECONDS", 1000)
    text = "event a = 0.1; event b = 0.2; gate top = a and b; assert P(top) < 0.01"
    found = sheets(written(text, tmp_path / "r.xlsx", timeout=600))
    assert found["Summary"][-3:] == [["Requirements that FAIL: 1 of 1"], [], ["Parts left out: 2"]]
    assert ["Left out: the time limit leaves no time for it."] in found["top"]


@pytest.mark.parametrize(
    "asked", ["query long_run(u)", "param s = long_run(u); query b; assert s < 1", "query b; assert long_run(u) < 1"]
)
def test_a_parameter_inside_a_measure_is_not_read_at_one_instant(tmp_path, asked):
    found = sheets(
        written(f"event a = repairable(1e-3, 0.1); event b = 0.5; param u = P(a); {asked}", tmp_path / "r.xlsx")
    )
    assert "u" not in [*found, *(row[0] for row in found.get("Measures", ()) if row)]


@pytest.mark.parametrize(("gate", "chapter"), [("not a or not b", "not g"), ("a and b", "g")])
def test_the_chapter_of_a_negation_is_on_its_rarer_side(tmp_path, gate, chapter):
    found = sheets(written(f"event a = 0.01; event b = 0.02; gate g = {gate}; query P(not g)", tmp_path / "r.xlsx"))
    assert [row["Events"] for row in records(found[chapter], "Rank")] == ["a, b"]


def test_a_plant_with_too_many_end_states_says_that_none_is_analysed(tmp_path):
    text = "for i in 1 to 13 { event e[i] = 0.1; event_tree t[i] { frequency = 1 per year; sequence s[i]: e[i] -> bad[i] } }"
    found = sheets(written(text, tmp_path / "r.xlsx"))
    assert ("Not analysed" in found, ["Parts left out: 1"] in found["Summary"]) == (True, True)


def test_only_rankings_are_cut_short(tmp_path):
    text = "mission 1 year; markov m { for i in 0 to 39 { s[i] -> s[i + 1]: 50 per year } }; query m is s[40]"
    found = chapters(written(text, tmp_path / "r.html"))
    assert "s[40]" in [row[0] for row in shown_rows(found["Markov chain m"])]
    assert "m: s[39] -> s[40]" in [row[0] for row in shown_rows(found["Inputs"])]


def test_end_states_that_change_with_time_have_their_averages_first(tmp_path):
    text = """mission 1 year; event trip = exponential(0.1 per year)
        event_tree t { frequency = 2 per year; sequence fine: not trip -> safe; sequence bad: trip -> spill }"""
    found = sheets(written(text, tmp_path / "r.xlsx"))
    spill, safe = records(found["Event trees"], "End state")
    assert list(spill.values()) == pytest.approx(
        ["spill", "t", 2 * (1 + math.expm1(-0.1) / 0.1), -2 * math.expm1(-0.1)]
    )
    assert safe["End state"] == "safe"
    assert [name for name in found if name.startswith("frequency")] == ["frequency(spill)"]
