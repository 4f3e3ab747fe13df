"""The table of inputs."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reliab
from reliab.model.blocks.block import Block
from reliab.model.terms import Number, walk
from reliab.report.inputs import inputs_of

from support.reports import records, sheets, written
from support.whole_models import EVERYTHING, a_model, examples

TEXT = """mission 2 years
param rate = 3E-2 per year "Rate" source "Log"
event pump = exponential(rate)   "Pump" source "Book"
event valve = 1e-3
house winter = false
node sea [calm, rough] = [0.70, 0.30]
node drift given sea source "Trial" { rough: 20%; else: 1e-2 }
defense d source "Audit" { layer trip: stops = 0.9, cost = 3, upgraded = 0.99 }
markov m { up -> down: 1e-4 }
common_cause g [g1, g2] source "Survey" { total = 0.01, alpha = [0.95, 0.05], staggered = true }
component Fan(wear = 2) { event dead = wear * 1e-3 }
part fan[1 to 5] = Fan
gate top = pump or valve
param result = P(top)
query top
"""


def inputs(model, path, **options):
    return {row.pop("Input"): row for row in records(sheets(written(model, path, **options))["Inputs"], "Input")}


def test_each_input_as_it_is_written_with_its_source(write):
    table = write("data/rates.csv", "name,rate (per year),source\nvalve,0.5,Vendor")
    found = inputs(reliab.load(write("m.rel", TEXT), data=table), "r.xlsx")
    assert {name: (row["As written"], row.get("Source"), row["Where"]) for name, row in found.items()} == {
        "mission": ("2 years", None, "m.rel:1"),
        "rate": ("3E-2 per year", "Log", "m.rel:2"),
        "pump": ("exponential(rate)", "Book", "m.rel:3"),
        "valve": ("exponential(0.5 per year)", "Vendor", "data/rates.csv:2"),
        "winter": ("false", None, "m.rel:5"),
        "sea [calm, rough]": ("0.70, 0.30", None, "m.rel:6"),
        "drift given sea = rough": ("20%", "Trial", "m.rel:7"),
        "drift otherwise": ("1e-2", "Trial", "m.rel:7"),
        "d.trip: stops": ("0.9", "Audit", "m.rel:8"),
        "d.trip: upgraded": ("0.99", "Audit", "m.rel:8"),
        "d.trip: cost": ("3", "Audit", "m.rel:8"),
        "m: up -> down": ("1e-4", None, "m.rel:9"),
        "m: start": ("up", None, "m.rel:9"),
        "g: members": ("g1, g2", "Survey", "m.rel:10"),
        "g.total": ("0.01", "Survey", "m.rel:10"),
        "g.alpha1": ("0.95", "Survey", "m.rel:10"),
        "g.alpha2": ("0.05", "Survey", "m.rel:10"),
        "g.staggered": ("true", "Survey", "m.rel:10"),
        "fan[*].wear (× 5)": ("2", None, "m.rel:11"),
        "fan[*].dead (× 5)": ("fan[*].wear * 0.001", None, "m.rel:11"),
    }
    assert found["pump"]["Value"] == pytest.approx(-math.expm1(-0.06), rel=1e-14)
    assert (found["rate"]["Value"], found["rate"]["Unit of value"]) == (pytest.approx(0.03), "per year")
    assert (found["m: up -> down"]["Value"], found["m: up -> down"]["Unit of value"]) == (1e-4, "per hour")


def test_what_the_caller_changed_says_so_and_loses_its_source(tmp_path):
    changes = {"rate": "1 per year", "winter": True, "fan[2].dead": 0.5, "g.total": 0.02}
    found = inputs(TEXT, path := tmp_path / "r.xlsx", params=changes, time="1 year", do={"valve": False})
    changed = {
        name: row["Source"].partition("of ")[2] for name, row in found.items() if "Set for" in row.get("Source", "")
    }
    assert changed == {
        "mission": "2 years",
        "rate": "3E-2 per year",
        "winter": "false",
        "g.total": "0.01",
        "fan[2].dead": "fan[2].wear * 0.001",
    }
    assert found["pump"]["Value"] == pytest.approx(-math.expm1(-1))
    assert (found["fan[1].dead"]["Value"], found["fan[2].dead"]["Value"]) == (0.002, 0.5)
    summary = "rate = 1 per year; winter = True; fan[2].dead = 0.5; g.total = 0.02; time = 1 year; do(valve = false)"
    assert [f"Changed for this report: {summary}"] in sheets(path)["Summary"]


@pytest.mark.parametrize(
    ("text", "changes", "replaced"),
    [
        ("common_cause g [a, b] { total = 0.01, beta = 0.1 }; gate t = a and b", {"g.all": 0}, {"g.all": "g.q2"}),
        ("event a = 0.1; param risk = P(a); query risk", {"risk": 0.001}, {"risk": "P(a)"}),
        ("param n = 2; event e[1 to n] = 0.1", {"n": 3, "e[3]": 0}, {"n": "2", "e[3]": "0.1"}),
        ("event a = 0.1; event_tree t { sequence s: a }", {"t": "1 per year"}, {"t: frequency": ""}),
        ('event a = 0.1 source "Book"', {"a": 0.1}, {"a": "0.1"}),
    ],
)
def test_no_change_goes_unlisted(tmp_path, text, changes, replaced):
    found = inputs(text, path := tmp_path / "r.xlsx", params=changes)
    assert {name: row["Source"][33:] for name, row in found.items() if "Source" in row} == replaced
    summary = "; ".join(f"{name} = {value}" for name, value in changes.items())
    assert [f"Changed for this report: {summary}"] in sheets(path)["Summary"]


def test_each_number_of_a_definition_has_its_own_source(write):
    text = """house h = false; event a = 0.1; param r = 1/(2 years); param s = (1 + 1) * (2 + 1)
        defense d source "Tests" { layer x: stops = 0.9 }; network n { u -- v: time = 3, availability = 0.9 }
        event_tree t { set h = true; sequence k: a and h }"""
    tables = [
        write("l.csv", "layer,upgraded,cost,source\nx,0.99,3,Quote"),
        write("n.csv", "from,to,availability,source\nu,v,0.8,Log"),
        write("v.csv", "name,rate (per year),source\nt,2,Grid"),
    ]
    found = inputs(reliab.loads(text, data=tables), "r.xlsx")
    assert {name: row["Source"] for name, row in found.items() if "Source" in row} == {
        "d.x: stops": "Tests",
        "d.x: upgraded": "Quote",
        "d.x: cost": "Quote",
        "n.u--v": "Log",
        "t: frequency": "Grid",
    }
    assert (found["r"]["As written"], found["s"]["As written"]) == ("1/(2 years)", "(1 + 1) * (2 + 1)")


def test_the_rows_of_another_tools_network(write):
    reliab.loads("node a [x, y, z] = [0.2, 0.3, 0.5]; node b given a { x: 0.25; else: 0.5 }").convert(
        write("m.bif", "")
    )
    found = {name: row["As written"] for name, row in inputs(reliab.load("m.bif"), "r.xlsx").items()}
    assert found == {
        "a [x, y, z]": "0.2, 0.3, 0.5",
        **{f"b given a = {s}": p for s, p in zip("xyz", ("0.25", "0.5", "0.5"), strict=True)},
    }


def test_an_event_that_waits_as_a_spare_has_no_value_of_its_own(tmp_path):
    text = "mission 10; event a = exponential(0.1); event b = exponential(0.1, dormant = 0); gate top = spare(a, b)"
    assert "Value" not in inputs(text, tmp_path / "r.xlsx")["b"]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::reliab.ReliabWarning")
@examples(40)
@given(data=st.data())
def test_no_number_of_a_random_model_is_missing(data):
    specification = reliab.loads(a_model(data, EVERYTHING).text())._specification
    listed = list(inputs_of(specification))
    found = {id(term) for each in listed if each.expression for term in walk(each.expression)}
    rows = {each.place for each in listed if not each.expression}
    for definition in specification.definitions.values():
        if isinstance(definition, Block):
            settings = [value for entry in definition.entries for value in entry.settings.values()]
            numbers = [each for value in settings for each in (value if isinstance(value, tuple) else [value])]
        elif isinstance(specification.definitions.get(definition.owner), Block):
            continue
        elif hasattr(definition, "rows"):
            numbers = [value for row in definition.rows if row.place not in rows for value in row.values]
        else:
            numbers = [expression for expression, _ in definition.quantities()]
        assert [term for term in walk(*numbers) if isinstance(term, Number) and id(term) not in found] == []


def test_inputs_without_a_source_are_counted(tmp_path):
    text = 'param p = 0.1 source "Book"; event a = p; event b = 0.2; event c = P(a) / 2; house h = true'
    found = inputs(text, path := tmp_path / "r.xlsx")
    assert (found["a"]["Source"], found["c"]["Value"]) == ("See p", 0.05)
    assert ["Numbers without a source: 2."] in sheets(path)["Inputs"]
