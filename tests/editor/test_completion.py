"""What is offered at the cursor."""

import pytest

from reliab.editor import completion, faults
from reliab.language.mistakes import STATEMENTS

from support.editing import opened, shown

MODEL = """\
event pump = 0.1; event `P-101 A` = 0.1
node sea [calm, rough] = [0.7, 0.3]
component Rack(supply) { event switch = 0.1 }
part rack[1 to 2] = Rack(pump)
common_cause group [a, b] { total = 0.1, beta = 0.1 }
"""


def offered(line):
    known = faults.findings(*opened(MODEL)[:2]).known
    snapshot, *cursor = opened(f"{MODEL}{line}\nevent last = 0.1\n")
    stretch, choices = completion.completions(snapshot, *cursor, known)
    return shown(snapshot, stretch).split(":")[2], {choice.text for choice in choices}


def test_a_line_starts_with_any_statement():
    choices = offered("|")[1]
    assert choices >= set(STATEMENTS)
    assert not choices & {"pump", "and"}


@pytest.mark.parametrize(
    ("line", "typed", "some", "none"),
    [
        ("gate g = pump or |", "", {"pump", "`P-101 A`", "last", "not", "atleast"}, {"switch", "event", "exponential"}),
        ("gate g = (pump or\n  la|", "la", {"last"}, {"pump"}),
        ("gate g = series(\n  pump,\n  |\n)", "", {"last"}, {"event"}),
        ("gate g = pump |", "", {"and", "or", "is"}, {"pump"}),
        ("gate g = `P-1|`", "`P-1`", {"`P-101 A`"}, {"pump"}),
        ("gate g = sea is |", "", {"calm", "rough"}, {"pump"}),
        ("gate g = rack[1].|", "", {"switch"}, {"pump", "and"}),
        ("param x = group.t|", "t", {"total", "beta"}, {"last"}),
        ("event e = expo|", "expo", {"exponential"}, {"pump"}),
        ("event e = weibull(|", "", {"shape = "}, {"and"}),
        ("mission 3 |", "", {"days", "years"}, {"pump"}),
        ("part r = |", "", {"Rack"}, {"pump"}),
        ("part r = Rack(|", "", {"supply = ", "pump"}, {"Rack"}),
        ("component C(x) {\n  event own = 0.1\n  gate g = |\n}", "", {"own", "x", "pump"}, {"switch"}),
        ("defense d {\n  |\n}", "", {"layer"}, {"event", "pump"}),
    ],
)
def test_choices_fit_their_place(line, typed, some, none):
    replaced, choices = offered(line)
    assert (replaced, some - choices, none & choices) == (typed, set(), set())


@pytest.mark.parametrize("line", ["# a pu|", 'event e = 0.1 "a pu|', 'event e = 0.1 "a pu|"', "event pu|"])
def test_nothing_is_offered_in_free_text(line):
    assert offered(line)[1] == set()
