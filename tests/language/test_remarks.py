"""Titles, assumptions and sources."""

import pickle

import pytest

import reliab
from reliab.model.citations import cited_for

CITED = """
title "A \\"quoted\\" title"; author "One"; author "Two"
revision "B"; date "2026-03-01"
assumption "First"
mission 10 hours
param rate = 1e-3 per hour source "param"
event a = repairable(rate, mttr = 1) "Label" source "event"
event b = exponential(rate)
event c = exponential(rate)
house h = true source "house"
node prior = 0.5 source "prior"
node table given a source "table" { true: 0.5; false: 0.1 }
node noisy = noisy_or(a: 0.5) "Label" source "noisy"
defense d source "defense" { layer l: stops = 0.9 source "layer"; layer k: stops = 0.5 }
upgrade b: to = 0.001, cost = 1 source "upgrade"
network n source "network" {
  x -- y: availability = 0.9 source "link"
  y -- z: time = 3 source "time"
  x -- z: availability = 0.5
  junction y: availability = 0.8 source "junction"
}
markov m "Label" source "markov" { up -> down: 1e-3 }
event_tree t source "tree" { frequency = 1 per year; sequence s: a }
trigger b: c, probability = 0.5 source "trigger"
crew w: size = 1, repairs = [a] source "crew"
common_cause g [g1, g2] source "group" { total = 0.01, beta = 0.1 }
"""
SOURCES = {"param", "event", "house", "prior", "table", "noisy", "defense", "layer", "upgrade", "network", "link"}
SOURCES |= {"junction", "markov", "tree", "trigger", "crew", "group"}


def sources(model):
    return {name: text for name, each in model._specification.definitions.items() if (text := cited_for(each))}


def assumptions(model):
    return [remark.text for remark in model._specification.about.assumptions]


def test_remarks_and_sources_survive_files_pickles_and_fmt(cli, tmp_path):
    model = reliab.loads(CITED)
    assert set(sources(model).values()) == SOURCES
    model.convert(tmp_path / "out.rel")
    cli("fmt", tmp_path / "out.rel")
    for other in (reliab.load(tmp_path / "out.rel"), pickle.loads(pickle.dumps(model))):
        assert other._specification.about[:4] == ('A "quoted" title', ("One", "Two"), "B", "2026-03-01")
        assert assumptions(other) == ["First"]
        assert {**sources(other), "n": ""} == {**sources(model), "n": ""}
        assert other._specification.definitions["n"].links[1].citation == "time"


def test_the_new_words_are_still_names():
    model = reliab.loads("""
        event source = 0.5; event date = 0.5 source "x"; event title source "y"; param author = 0.5
        gate revision = source and date
        node assumption given source { true: author; false: 0 }
        network n { source -- date: down = source }
        markov m { source -> title: 1 }""")
    assert model.probability("revision or assumption") == 0.375


def test_an_included_file_brings_its_assumptions_and_not_its_revision(write):
    write("library.rel", 'title "Library"; revision "7"; author "Other"; assumption "Shared"; event a = 0.1')
    model = reliab.load(write("main.rel", 'include "library.rel"\ntitle "Main"; assumption "Own"'))
    assert model._specification.about[:4] == ("Main", (), "", "")
    assert assumptions(model) == ["Shared", "Own"]


def test_a_component_brings_its_assumptions_once_if_it_is_used():
    text = """title "T"; param n = 2
        component Used { assumption "Used"; event e = 0.1 source "S" }
        component Idle { assumption "Idle"; event e = 0.1 }
        part p[1 to n] = Used"""
    model = reliab.loads(text)
    assert (assumptions(model), sources(model)) == (["Used"], {"p[1].e": "S", "p[2].e": "S"})
    with model._scenario({"params": {"n": 3}}) as scenario:
        assert scenario.specification.remarks == model._specification.remarks


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('title "A"\ntitle "B"', "2:1: error: a second title"),
        ('component C { date "x" }', "`date` cannot stand inside a component"),
        ("date 2026-03-01", 'write it like `date "2026-03-01"`'),
        ('event a = 0.1; gate g = a source "x"', "a statement that gives numbers may have `source"),
        ("event a = 0.1 source OREDA", "a statement that gives numbers may have `source"),
    ],
)
def test_slips(text, message):
    with pytest.raises(reliab.ModelError, match=message):
        reliab.loads(text)


def test_a_source_goes_with_its_numbers(write):
    text = """event new = 0.1 source "Model"; event bare = 0.1 source "Model"; param p = 1 source "Model"
        event partly = repairable(1e-3, mttr = 8) source "Model"; event e[1 to 2] = 0.5
        event unsure = repairable(1e-3, mttr = 8) source "Model"; house h = true source "Model"
        defense d source "Model" { layer l: stops = 0.9; layer k: stops = 0.9 }
        network n source "Model" { x -- y: availability = 0.8; y -- z: availability = 0.8 source "Own" }"""
    values = "name,value,mttr,Source,reference\nnew,0.2,,Book,p. 3\nbare,0.2,,,\npartly,,4,Log,\nunsure,,4,,\ne[*],0.1,,All,\nh,no,,,"
    tables = [
        write("v.csv", values),
        write("l.csv", "layer,stops,cost,source\nl,,3,Offer\nk,0.999,,"),
        write("n.csv", "from,to,availability,source\nx,y,0.9,Survey\ny,z,0.9999,"),
    ]
    model = reliab.loads(text, data=tables)
    model.convert("out.rel")
    expected = {"new": "Book; p. 3", "partly": "Model; Log", "unsure": "Model (in part)", "e[1]": "All", "e[2]": "All"}
    for each in (model, reliab.load("out.rel"), pickle.loads(pickle.dumps(model))):
        assert sources(each) == expected | {"p": "Model", "d.l": "Model; Offer", "n.x--y": "Survey"}
    with model._scenario({"params": {"p": 2}}) as scenario:
        assert not cited_for(scenario.specification.definitions["p"])


def test_other_formats_say_that_they_drop_them(tmp_path):
    model = reliab.loads('title "T"; event a = 0.1 source "S"; event b = 0.1; gate g = a or b')
    with pytest.warns(reliab.ReliabWarning) as caught:
        model.convert(tmp_path / "out.xml")
    assert [str(each.message) for each in caught] == [
        "MEF has no place for the model's `title`",
        "MEF has no sources, so it leaves out those of `a`",
    ]
