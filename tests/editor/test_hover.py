"""The numbers under the cursor."""

import math

import pytest

from reliab.editor import navigation, numbers

from support.editing import opened

PARTS = "event e = 0.5\ncomponent C(p, s) { event e = p; gate g = e and s }\npart a = C(0.1, e); part b = C(0.2, e)\n"


def hover(samples):
    snapshot, *cursor = opened(samples)
    subject = navigation.subject_at(snapshot, *cursor)
    return subject and numbers.hover(snapshot, subject)


def test_label_probability_and_time():
    lines = hover('mission 30 days; event pump = exponential(1e-3) "Pump fails"; query |pump at 1 year')
    assert lines == ["event pump", "Pump fails", f"P(pump) = {-math.expm1(-0.72):.9g} at 720 h (30 days)"]


@pytest.mark.parametrize("rest", ["", "\ngate unfinished ="])
def test_the_source_is_shown_with_or_without_a_number(rest):
    assert hover(f'event |a = 0.1 "A" source "Handbook, p. 7"{rest}')[1:3] == ["A", "Source: Handbook, p. 7"]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("event |a = 1 - 1e-20", ["P(a) = 1 - 1e-20"]),
        ("event a = 0.5; event b = 0.5; event `a |or b` = 0.1", ["P(a or b) = 0.1"]),
        ("event `tr|ue` = 0.1", ["P(true) = 0.1"]),
        ("node |sea [calm, rough] = [0.7, 0.3]", ["P(sea is calm) = 0.7", "P(sea is rough) = 0.3"]),
        ("param |rate = 2 per year", ["rate = 2 per year"]),
        (PARTS.replace("= e and", "= |e and"), ["P(a.e) = 0.1", "P(b.e) = 0.2"]),
        (PARTS.replace("and s", "and |s"), ["P(e) = 0.5"]),
        (PARTS + "query b.|g", ["P(b.g) = 0.1"]),
        (PARTS + "query |b.g", []),
        ("for i in 1 to 2 { event e[i] = i / 10 }; event e = 0.9; query |e[2]", ["P(e[2]) = 0.2"]),
        ("for e in [a] { event |e = 0.1 }; event e = 0.9", ["P(a) = 0.1"]),
        ("event x = 0.9; defense d { layer |x: stops = 0.75 }", ["P(d.x) = 0.25"]),
        ("common_cause g [a, b] { total = 0.5, beta = 0.5 }; query g.|all", ["P(g.all) = 0.25"]),
    ],
)
def test_each_number_stands_beside_its_full_name(text, wanted):
    assert [line for line in hover(text) if " = " in line] == [f"{each} (no mission time)" for each in wanted]


def test_an_outcome_is_given_its_initiator():
    lines = hover("event a = 0.25; event_tree leak { frequency = 1 per year; sequence |burns: a -> fire }")
    assert lines[1:] == ["P(burns) = 0.25 (no mission time), given the initiator of leak"]


def test_no_number_where_none_can_be_had():
    assert hover('event |a = 0.1 "A"\ngate g = (') == ["event a", "A", "No number while the model has faults."]
    assert hover("event |a = exponential(1e-3)")[1].startswith("No number: ")
    assert hover("event calm = 0.1; node sea [|calm, rough] = [0.7, 0.3]") is None


def test_the_number_follows_buffers_and_files(write):
    main = 'mission 1; include "a.rel"; data "t.csv"; gate |top = a and b'
    for a, b in ((0.5, 0.5), (0.25, 0.5), (0.25, 0.1)):
        write("t.csv", f"name,probability\nb,{b}")
        assert hover({"m.rel": main, "a.rel": f"event a = {a}"})[1] == f"P(top) = {a * b} at 1 h"


def test_an_included_file_has_the_numbers_of_its_model(write):
    write("t.csv", "name,probability,label\na,0.25,From the table")
    lines = hover({"a.rel": "event |a = 0.5", "m.rel": 'mission 2; include "a.rel"; data "t.csv"'})
    assert lines == ["event a", "From the table", "P(a) = 0.25 at 2 h", "In the model of m.rel"]


def test_a_tables_value_has_not_the_source_of_the_model_and_hides_no_copy(write):
    write("t.csv", "name,value\na,0.5\nr[1].e,0.5")
    text = 'data "t.csv"; event a = 0.1 source "Book"; component C { event e = 0.1 source "Book" }; part r[1 to 2] = C'
    assert hover(text.replace("event a", "event |a")) == ["event a", "P(a) = 0.5 (no mission time)"]
    copies = ["P(r[1].e) = 0.5 (no mission time)", "P(r[2].e) = 0.1 (no mission time)"]
    assert hover(text.replace("event e", "event |e")) == ["event e", *copies]


def test_it_says_that_a_number_is_without_the_settings_of_a_tree():
    text = "house dark = false; event a = 0.1; gate off = a and dark; event_tree t { set dark = true; sequence s: off }"
    assert hover(text.replace(": off", ": |off"))[-1].endswith("as declared, and not as they are set by t")
    assert hover(text.replace("sequence s", "sequence |s"))[-1].startswith("P(s) = 0.1 ")
