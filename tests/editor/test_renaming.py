"""Renaming. In a sample, `@` stands for the name before and after, and `%` for the old spelling where it must stay."""

import random
import re
import warnings
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reliab
from reliab.editor import renaming
from reliab.editor.indexing import index_of
from reliab.editor.sameness import difference

from support.common import EXAMPLES, PUBLIC, close
from support.editing import edited, opened
from support.whole_models import LONGER, a_model, examples


def renamed(samples, new):
    snapshot, *cursor = opened(samples)
    return edited(snapshot, renaming.rename(snapshot, *cursor, new))


@pytest.mark.parametrize(
    "sample",
    [
        'event |@ = 0.1 "%"  # %\ngate g = @ or not @; upgrade @: to = 0.01, cost = 1',
        "event % = 0.5; component C { event |@ = 0.1; gate g = @ }; part r = C; gate t = r.@ and %",
        "event |@ = 0.5; component C { event % = 0.1 }; component D { gate g = @ }; part r = C; gate t = r.% and @",
        "event % = 0.5; component C(|@) { gate g = @ }; part r = C(@ = %)",
        "component C(|@ = 0.1, q = @) { event e = q }; part r[1 to 2] = C; query r[1].@",
        "component |@ { event % = 0.1 }; part % = @; query %.%",
        "component C { event s = 0.1 }; part |@[1 to 2] = C; gate g = series(@[*].s)",
        "component A { event |@ = 0.1 }; component B(x) { gate g = x.@ }; part a = A; part b = B(a)",
        "component A { event |@ = 0.1 }; component B { event @ = 0.1 }; part a = A; part b = B; for x in [a, b] { query x.@ }",
        "for |@ in 1 to 2 { event e[@] = @ / 10 }; for % in 1 to 2 { gate g[%] = e[%] }",
        "for x in [@, b] { event x = 0.1; gate x.more = x }; gate g = |@ or @.more",
        "param |@ = 2; event e[1 to @] = 0.1; gate g = e[@]",
        "event |@ = 0.1; event valve[%] = 0.1; gate g = valve[%] or @",
        "defense d { layer |@: stops = 0.9 }; event % = 0.1; gate g = d.@ or %",
        "defense |@ { layer %: stops = 0.9 }; gate g = @.% or @",
        "event |@ = 0.1; node n [%, b] given @ { true: 0.5, 0.5; false: 1, 0 }; gate g = n is %",
        "param |@ = 1; mission 1; markov m { start = %; % -> b: @ }",
        "event |@ = 0.1; network n { % -- b: down = @ }; query disconnected(n, %, b)",
        "network |@ { a -- b: availability = 0.9 }; query `@.a--b` or disconnected(@)",
        "network n { for |@ in [a, b] { @ -- c: availability = 0.9 } }",
        "event a = 0.1; event_tree t { frequency = 1; sequence s: a -> |@ }; event_tree u { frequency = 1; sequence v: a -> @ }\nquery frequency(@); query t.@",
        "house |@ = false; event_tree t { set @ = true; sequence s: @ -> end }",
        "common_cause g [|@, b, c] { total = 0.1, mgl = [0.1, 0.1] }; query g.@ or `g.@+b` or @",
        "param |@ = 1; strikes s { rate = @; area %: weight = 1; segment a: area = %; damage d: closed = 1 }",
        "strikes s { rate = 1; area |@: weight = 1; segment a: area = @; damage d: closed = 1 }; query s.@.weight",
        "mission 1; event |@ = repairable(1, 1); event b = repairable(1, 1); crew c: size = 1, repairs = [@, b]; exclusive @, b",
        "mission 1; event |@ = exponential(1); event b = exponential(1); trigger @: b",
        "\ufeffevent `😀e\u0301` = 0.1 “😀”; event |@ = 0.1\r\ngate g = `😀e\u0301` or @\r\n",
    ],
)
def test_what_changes_and_what_stays(sample):
    sample = sample.replace("%", "old")
    assert renamed(sample.replace("@", "old"), "new") == {"m.rel": sample.replace("@", "new").replace("|", "")}


def test_a_setting_keeps_its_name():
    text = "param |stops = 0.9; defense d { layer a: stops = stops }"
    assert renamed(text, "p")["m.rel"] == "param p = 0.9; defense d { layer a: stops = p }"


@pytest.mark.parametrize(
    ("text", "new", "wanted"),
    [
        ("event |a = 0.1; query a", "P-101 A", "event `P-101 A` = 0.1; query `P-101 A`"),
        ("event `a |b` = 0.1; query `a b`", "c", "event c = 0.1; query c"),
        ("event |a = 0.1; query a", "not", "event `not` = 0.1; query `not`"),
        (
            "component C { event |a = 0.1 }; part r = C; part s[1] = C; query r.a or s[1].a",
            "`x y`",
            "component C { event `x y` = 0.1 }; part r = C; part s[1] = C; query `r.x y` or s[1].`x y`",
        ),
    ],
)
def test_backticks_come_and_go(text, new, wanted):
    assert renamed(text, new)["m.rel"] == wanted


@pytest.mark.parametrize(
    ("text", "new", "reason"),
    [
        ("event |a = 0.1; event b = 0.1", "b", "already has a meaning"),
        ("event b = 0.5; component C { event |a = 0.1; gate g = a or b }; part r = C", "b", "already has a meaning"),
        ("event |a = 0.5; component Unused { event b = 0.1; gate g = a or b }", "b", "already has a meaning"),
        ("param n = 1; for |i in 1 to 2 { event e[i] = n / 10 }", "n", "already has a meaning"),
        ("param |n = 1; event e[north] = 0.1", "north", "already has a meaning"),
        ("network n { for |x in [a] { x -- c: availability = 0.9 } }", "c", "already has a meaning"),
        (
            "event a = 0.1; event_tree t { sequence s: a -> |x }; event_tree u { sequence v: a -> y }",
            "y",
            "already has",
        ),
        (
            "event a = 0.1; event_tree t { frequency = 1; sequence s: a -> |r_1; sequence u: not a -> r_2 }; query frequency(`r_*`)",
            "x",
            "would not mean the same",
        ),
        ("event |a = 0.1; for x in [a] { gate g = x; network n { x -- c } }", "b", "would not mean the same"),
        ("common_cause g [|a, b] { total = 0.1, beta = 0.1 }", "total", "would cause a fault"),
        ("event a = 0.1; event_tree t { sequence s: a -> |fire }", "safe", "a safe end state"),
        ("node n [|a, b] = [0.5, 0.5]", "c", "a state, a junction"),
        ("event a = 0.1 # |a", "c", "no name"),
        ("event |a = 0.1; gate g = (a", "c", "has faults"),
        ("event |a = 0.1", "", "a new name is"),
        ("event |a = 0.1", "b` = 1; event `c", "a new name is"),
    ],
)
def test_refusals(text, new, reason):
    with pytest.raises(reliab.ReliabError, match=reason):
        renamed(text, new)


@pytest.mark.parametrize(
    ("text", "row", "new", "reason"),
    [
        ("event |pump = 0.5", "pump,0.5", "b", "may be used in t.csv"),
        ("event |pump[1 to 2] = 0.5", "pump[*],0.1", "b", "may be used in t.csv"),
        ("event |pump = 0.5; gate g = pump or b", "b,0.1", "b", "already has a meaning"),
        ("event |pump = 0.5", "b,0.5", "b", "has faults"),
        ("gate g = not |pump", "pump,0.1", "b", "no statement of a .rel file"),
    ],
)
def test_names_in_tables_are_refused(write, text, row, new, reason):
    write("t.csv", f"name,probability\n{row}\n")
    with pytest.raises(reliab.ReliabError, match=reason):
        renamed(f'data "t.csv"; {text}', new)


def test_a_name_that_mef_uses_is_refused(write):
    gate = '<define-gate name="g"><not><basic-event name="pump"/></not></define-gate>'
    write("t.xml", f'<opsa-mef><define-fault-tree name="t">{gate}</define-fault-tree></opsa-mef>')
    with pytest.raises(reliab.ReliabError, match=r"may be used in t\.xml"):
        renamed('include "t.xml"; event |pump = 0.1', "b")
    assert "event b" in renamed('include "t.xml"; event pump = 0.1; event |a = 0.1', "b")["m.rel"]


def test_closed_models_that_share_a_file_follow(write):
    write("sub/one.rel", 'include "../lib.rel"; event power = 0.1; gate top = dark')
    write("two.rel", 'include "lib.rel"; event power = 0.2; gate top = power')
    write("apart.rel", "event power = 0.3; gate broken = (")
    snapshot, *cursor = opened({"lib.rel": "gate dark = |power"})
    snapshot = replace(snapshot, folders=(str(Path.cwd()),))
    assert edited(snapshot, renaming.rename(snapshot, *cursor, "grid")) == {
        "lib.rel": "gate dark = grid",
        "one.rel": 'include "../lib.rel"; event grid = 0.1; gate top = dark',
        "two.rel": 'include "lib.rel"; event grid = 0.2; gate top = grid',
    }
    write("two.rel", b'include "lib.rel"; event power = 0.2 "\xe9"')
    with pytest.raises(reliab.ReliabError, match="not plain UTF-8"):
        renaming.rename(snapshot, *cursor, "grid")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("a and b", "b and a"),
        ("0.1", "0.2"),
        ("is x", "is y"),
        ('"G"', '"H"'),
        ("query g", "query a"),
        ("-> u", "-> v"),
    ],
)
def test_the_proof_sees_any_other_change(old, new):
    text = 'event a = 0.1; event b = 0.1; node n [x, y] = [0.5, 0.5]; gate g = (a and b) or n is x "G"; query g\n'
    text += "event_tree t { sequence s: a -> u }; event_tree w { sequence r: a -> v }"
    first, second = (reliab.loads(each)._specification for each in (text, text.replace(old, new)))
    assert (difference(first, first, ("a", "c")), bool(difference(first, second, ("a", "c")))) == ("", True)


def numbers_of(text):
    """All that `run` works out. Beside that, the count of variables stands for a model that it refuses."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = reliab.loads(text)
        try:
            run = model.run()
        except reliab.ReliabError:
            return [len(model.variables)]
    found = [number for each in run.results for number in each.distribution.values() or [each.value]]
    return found + [side for each in run.asserts for side in (each.left, each.right)]


def with_names_changed(text, chance):
    """`text` after some renames; in a longer run, of all its names. Each first tries a word that the text has."""
    words = sorted(set(re.findall(r"[a-z_]\w*", re.sub(r'#.*|".*"', "", text))))

    def defining():
        snapshot, file, _ = opened(text)
        return snapshot, file, [each for each in index_of(snapshot, file).occurrences if each.defines]

    count = len(defining()[2])
    for turn in chance.sample(range(count), count if LONGER > 1 else min(count, 2)):
        for new in (chance.choice(words), f"new_{turn}"):
            snapshot, file, occurrences = defining()
            try:
                edits = renaming.rename(snapshot, file, occurrences[turn].stretch.start, new)
            except reliab.ReliabError as refusal:
                if new not in words and "safe end state" not in str(refusal):
                    raise
                continue
            if edits:
                text = edited(snapshot, edits)["m.rel"]
                break
    return text


MODELS = [*sorted(EXAMPLES.glob("*.rel")), *(sorted(PUBLIC.glob("models/*.rel")) if PUBLIC and LONGER > 1 else ())]


@pytest.mark.slow
@pytest.mark.parametrize("path", MODELS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_renaming_leaves_the_results_of_the_examples(path):
    text = path.read_text(encoding="utf-8").replace("|", "")
    changed = with_names_changed(text, random.Random(path.name))
    assert changed != text
    assert numbers_of(changed) == close(numbers_of(text), 1e-8)


@pytest.mark.slow
@examples(10)
@given(st.data())
def test_renaming_leaves_the_results_of_random_models(data):
    text = a_model(data).text()
    changed = with_names_changed(text, random.Random(text))
    assert numbers_of(changed) == close(numbers_of(text), 1e-8)
