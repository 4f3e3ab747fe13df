"""Dynamic gates and rules in a picture: their symbols, their order, and what acts from outside."""

import re
from itertools import pairwise

import pytest

import reliab
from reliab.diagrams import budget

from support.common import EXAMPLES
from support.dynamic_trees import Tree
from support.pictures import Picture

PLANT = EXAMPLES / "standby_plant.rel"
EVENTS = "mission 1\n" + "".join(f"event {name} = exponential(1)\n" for name in "abct")
RACE = EVENTS + "gate g = pand(a, b); gate top = g or c; trigger t: a, b"


def drawn(tmp_path, text, *target, **options):
    return Picture(reliab.loads(text), tmp_path, *target, **options)


def test_a_target_is_drawn_with_its_trigger_and_its_rival(tmp_path):
    picture = Picture(reliab.load(PLANT), tmp_path, "line_a")
    assert picture.inputs("line_a") == [("primary", "pump_a"), ("spare 1, warm 10%", "reserve")]
    assert picture.inputs("Rule 1: trigger") == [("trigger", "surge"), ("dependent", "pump_a")]
    assert picture.card("line_a") == ["line_a", "0.554"]
    assert "acts from outside" in picture.card("line_b")
    assert {"WSP", "FDEP", "under rule 1", "shared by line_a, line_b", "fails to start: 2%"} <= picture.words
    assert not {"dry", "relay", "CREW"} & picture.words


@pytest.mark.parametrize("target", ["compressor[3]", "fitters"])
def test_a_crew_has_its_size_and_its_order(tmp_path, target):
    picture = Picture(reliab.load(PLANT), tmp_path, target, params={"staff": 2})
    assert picture.inputs("Rule 1: crew fitters") == [(str(i), f"compressor[{i}]") for i in (1, 2, 3)]
    assert "size 2" in picture.words


@pytest.mark.parametrize("gate", ["pand", "por", "strict_pand", "strict_por"])
def test_priority_gates_number_their_inputs_also_beside_a_table(tmp_path, gate):
    text = EVENTS + f"node n given t {{ true: 0.5; false: 0.1 }}; gate g = {gate}(c, n, a); gate h = n or g"
    picture = drawn(tmp_path, text, probabilities=False)
    assert picture.inputs("g") == [("1", "c"), ("2", ""), ("3", "a")]
    assert gate.removeprefix("strict_").upper() in picture.words
    assert ("strict" in picture.words) == gate.startswith("strict")


@pytest.mark.parametrize(
    ("dormant", "more", "word", "tag"),
    [(0, "", "CSP", "cold"), (1, "", "HSP", "hot"), (0.25, "", "WSP", "warm 25%"), (0, " or s", "HSP", "hot")],
)
@pytest.mark.filterwarnings("ignore::reliab.ReliabWarning")  # of the spare that is wired to the top
def test_a_spare_is_as_warm_as_it_is_solved(tmp_path, dormant, more, word, tag):
    text = EVENTS + f"event s = exponential(1, dormant = {dormant}); gate g = spare(a, s); gate top = g or b{more}"
    assert {word, f"spare 1, {tag}"} <= drawn(tmp_path, text, "g").words


def test_a_spare_in_a_path_is_a_standby_arrangement(tmp_path):
    picture = drawn(tmp_path, EVENTS + "path p = series(c, spare(a, b)); trigger t: b, probability = 0.5", "p")
    assert {"primary", "spare 1, hot", "under rule 1", "probability 0.500"} <= picture.words
    assert "A switch uses the primary" in picture.text
    assert "HSP" not in picture.words


@pytest.mark.parametrize(
    "holder",
    [
        "path x = series(c, pand(b, a))",
        "defense x { layer one: stops = 0.9, disabled_by = pand(b, a) }",
        "network x { here -- there: down = pand(b, a) }",
        "event_tree x { sequence bad: pand(b, a); sequence good: not pand(b, a) }",
    ],
)
def test_a_gate_that_a_panel_only_names_gets_a_tree(tmp_path, holder):
    picture = drawn(tmp_path, EVENTS + holder + "\ntrigger t: a", "x")
    assert picture.inputs("pand(b, a)") == [("1", "b"), ("2", "a")]
    assert picture.inputs("Rule 1: trigger") == [("trigger", "t"), ("dependent", "a")]


def test_a_refused_probability_is_left_out_alone(tmp_path):
    with pytest.warns(reliab.ReliabWarning, match="some probabilities are left out"):
        picture = drawn(tmp_path, RACE, "top")
    assert [picture.card(name)[-1] for name in ("top", "g", "a", "c")] == ["no figure", "no figure", "0.865", "0.632"]
    assert "No figure for `top` or `g`: `a` and `b` can fail at the same instant" in picture.text


def test_figures_that_there_is_no_time_for_are_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr(budget, "_USUAL_SECONDS", -1)
    with pytest.warns(reliab.ReliabWarning, match="some probabilities are left out"):
        picture = drawn(tmp_path, EVENTS + "gate g = pand(a, b)", "g")
    assert (picture.card("g")[-1], picture.card("a")[-1]) == ("no figure", "0.632")
    assert "takes too long" in picture.text
    assert drawn(tmp_path, EVENTS + "gate g = pand(a, b)", "g", timeout=60).card("g")[-1] == "0.200"


def test_rules_below_the_depth_are_counted(tmp_path):
    picture = Picture(reliab.load(PLANT), tmp_path, "dry", depth=1)
    assert "FDEP" not in picture.words
    assert "act on this tree, and are not drawn: 1." in picture.text


def under(tree, *names):
    return set(names).union(*(under(tree, *tree.gates[name].inputs) for name in names if name in tree.gates))


def acting_on(tree, target):
    """The events and gates that `target` depends on through inputs, rules and shared spares; and those rules."""
    spare_gates = {name: gate.inputs for name, gate in tree.gates.items() if gate.kind == "spare"}
    lists = [*tree.limits, *([("crew c", tree.crew[1])] if tree.crew else [])]
    acting, before, rules = under(tree, target), set(), set()
    while acting != before:
        before = set(acting)
        for source, dependents, _ in tree.triggers:
            if before & set(dependents):
                rules.add(("trigger", (source, *dependents)))
                acting |= under(tree, source)
        for kind, members in lists:
            held = members[1:] if kind == "in_order" else members
            if before & under(tree, *held) & set(tree.events):
                rules.add((kind, tuple(members)))
                acting |= under(tree, *members)
        spares = {spare for name in before & set(spare_gates) for spare in spare_gates[name][1:]}
        acting |= under(tree, *(name for name, inputs in spare_gates.items() if spares & set(inputs)))
    return acting, rules


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::reliab.ReliabWarning")
@pytest.mark.parametrize("seed", range(40))
def test_a_random_tree_shows_all_that_acts_on_it_in_order(tmp_path, seed):
    tree = Tree(seed, repair=seed % 2 == 1)
    try:
        model = reliab.loads(tree.text())
    except reliab.ModelError:
        pytest.skip("the language refuses this tree")
    target = tree.random.choice(list(tree.gates))
    picture = Picture(model, tmp_path, target, depth=20, probabilities=False)

    acting, rules = acting_on(tree, target)
    assert acting <= picture.words
    for name in acting & set(tree.gates):
        tags, inputs = zip(*picture.inputs(name), strict=True)
        assert inputs == tree.gates[name].inputs
        if tree.gates[name].kind not in ("and", "or", "atleast"):
            places = [0 if tag == "primary" else int(re.search(r"\d+", tag)[0]) for tag in tags]
            assert all(later == earlier + 1 for earlier, later in pairwise(places))
    headings = [word for word in picture.words if word.startswith("Rule ")]
    shown = {(word.partition(": ")[2], tuple(name for _, name in picture.inputs(word))) for word in headings}
    assert rules <= shown
