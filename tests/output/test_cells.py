"""The numbers in the tables of results, and the tables for the report."""

import math
import random
from fractions import Fraction

import pytest

import reliab
from reliab.output.tables import Worded, as_text, plain_unit, plain_value, show_cell
from reliab.output.units import NO_UNIT, PER_HOUR, Estimated, Measured, Probability, Share, Unit, interval, time_cell

from support.common import EXAMPLES, close

PER_YEAR = Unit("per year", 1 / 8760, -1)
TREES = """
mission 30 days
event pump = exponential(1e-4 per hour) "Pump stops"
event valve = 0.02
event_tree leak "A pipe leaks" {
  frequency = 0.1 per year
  sequence leak_held: not pump -> safe
  sequence leak_slow: pump, not valve -> spill
  sequence leak_fast: pump, valve -> fire
}
event_tree burst {
  frequency = 0.5 per year
  sequence burst_held: not valve -> safe
  sequence burst_fast: valve -> fire
}
"""


def records(table):
    return [dict(zip(table.header, map(plain_value, row), strict=True)) for row in table.rows]


@pytest.mark.parametrize(
    ("cell", "shown", "value", "unit"),
    [
        (0.123456789, "0.1235", 0.123456789, ""),
        (0.99999876543, "0.999998765", 0.99999876543, ""),
        (1 - 2e-16, "1", 1 - 2e-16, ""),
        (Probability(1.0, 1.23456e-20), "1 - 1.235e-20", 1.0, ""),
        (Share(0.123456), "12.35%", 0.123456, ""),
        (Share(1e-9), "< 0.001%", 1e-9, ""),
        (Measured(1.23456e-6, PER_HOUR, PER_YEAR), "1.235e-06 per hour (0.01081 per year)", 1.23456e-6, "per hour"),
        (time_cell(1000.123, Unit("days", 24, 1)), "1000 h (41.67 days)", 1000.123, "hours"),
        (Estimated(12.34567, 0.456), "12.35 ± 0.46", 12.34567, ""),
        (interval(0.12349, 0.22341, NO_UNIT).low, "0.1234", 0.12349, ""),
        (interval(0.12349, 0.22341, NO_UNIT), "0.1234 to 0.2235", "0.12349 to 0.22341", ""),
        (Worded(2, "SIL 2"), "SIL 2", 2, ""),
        (None, "-", None, ""),
    ],
)
def test_a_cell_is_short_on_a_page_and_whole_in_a_workbook(cell, shown, value, unit):
    assert (show_cell(cell, 4), plain_value(cell), plain_unit(cell)) == (shown, value, unit)


@pytest.mark.parametrize("digits", range(1, 20))
def test_bounds_hold_as_shown_to_any_number_of_digits(digits):
    draw = random.Random(digits)
    for unit in (NO_UNIT, PER_YEAR) * 20:
        value = draw.choice([1, -1]) * 10 ** draw.uniform(-30, 3)
        low, high = (Fraction(show_cell(end, digits).split()[0]) for end in interval(value, value, unit))
        assert low <= Fraction(repr(value)) / Fraction(repr(unit.size)) <= high


def test_a_label_stands_in_the_row_that_names_its_query():
    (table,) = reliab.loads('event storm = 0.25 "Severe storm"').query("storm")._report_tables()
    assert [(row["Query"], row["Label"], row["Probability"]) for row in records(table)] == [
        ("storm", "Severe storm", 0.25),
        ("", "", 0.75),
    ]


def test_cut_sets_have_shares_and_labels():
    model = reliab.loads('event a = 0.1 "A fails"; event b = 0.2; event c = 0.01; gate top = (b and a) or c')
    rows = records(model.cutsets("top")._report_tables()[1])
    assert [row["Labels"] for row in rows] == ["A fails; b", ""]
    assert [row["Share"] for row in rows] == close([0.02 / 0.0298, 0.01 / 0.0298])
    assert {row["Share"] for row in records(model.cutsets("top", kind="path")._report_tables()[1])} == {None}


def test_a_label_does_not_stand_for_the_opposite_of_its_event():
    model = reliab.loads("""
        event a = 0.1 "A fails"; event b = 0.2 "B fails"
        node sea [calm, rough] = [0.7, 0.3] "The sea"
        gate top = not a and b and sea is rough
    """)
    (row,) = records(model.cutsets("top", kind="prime")._report_tables()[1])
    assert row["Labels"] == "not (A fails); B fails; The sea: rough"


def test_the_label_of_a_layer_says_that_it_fails_and_that_of_a_block_names_its_part():
    layered = reliab.loads('defense dike { layer basin: stops = 0.6 "The basin holds" }').cutsets("dike")
    assert layered.to_frame()["Labels"].tolist() == ["The basin holds [fails]"]
    grouped = reliab.load(EXAMPLES / "safety_function.rel").cutsets("no_trip").to_frame().set_index("Events")
    assert grouped["Labels"]["sensors.s1, sensors.s2"] == "Pressure sensors: s1 alone; Pressure sensors: s2 alone"
    ranked = reliab.load(EXAMPLES / "safety_function.rel").importance("no_trip").to_frame()
    assert ranked["Label"].is_unique


def test_the_labels_of_a_cut_sequence_keep_its_order():
    model = reliab.loads("""
        mission 100 hours
        event z = exponential(1e-3 per hour) "Switch sticks"; event a = exponential(1e-3 per hour) "Pump stops"
        gate top = pand(z, a)
    """)
    (row,) = records(model.cutsets("top")._report_tables()[1])
    assert (row["Events"], row["Labels"], row["Share"]) == ("z before a", "Switch sticks before Pump stops", close(1))


def test_the_sets_of_a_total_have_shares_and_labels():
    found = reliab.loads(TREES).cutsets("frequency(fire)")
    rows = records(found._report_tables()[1])
    leak = 0.1 * -math.expm1(-0.072)
    assert [row["Labels"] for row in rows] == ["", "A pipe leaks; Pump stops; valve"]
    assert [row["Share"] for row in rows] == close([0.5 / (0.5 + leak), leak / (0.5 + leak)])
    assert "at 720 h (30 days)" in found._charts()[0].title


def test_safe_outcomes_come_last_in_the_report_and_the_plot():
    found = reliab.loads(TREES).sequences()
    end_states, sequences = map(records, found._report_tables()[1:])
    assert [f"{row['End state']} {row['Tree']}" for row in end_states] == [
        *("fire all", "fire burst", "fire leak", "spill leak", "safe all", "safe burst", "safe leak")
    ]
    assert [row["End state"] for row in sequences] == ["fire", "spill", "fire", "safe", "safe"]
    totals, ways = found._charts()
    assert (totals.title, totals.series[0].x) == ("End states at 720 h (30 days)", ["fire", "spill", "safe"])
    assert ways.series[0].x[0] == "burst_fast → fire"
    assert (found.sequences[0].name, found.to_dict()["unit"]) == ("leak_held", "per year")


def test_a_title_in_the_report_has_few_digits():
    found = reliab.loads("event a = 0.123456789; event b = 0.5; gate top = a and b").importance("top")
    assert as_text(found._report_tables()).startswith("top: 0.06173\n")
    assert str(found).startswith("top: 0.0617283945\n")
