"""Random dynamic trees against one plain chain of the whole system, and against Storm. RELIAB_SEEDS asks for more."""

import os
import random
import warnings
from collections import Counter

import numpy as np
import pytest

import reliab
from reliab.errors import OpenOrderError

from support.dynamic_trees import Tree, WholeChain

SEEDS = int(os.environ.get("RELIAB_SEEDS", "1"))
TIME = 1.3
pytestmark = pytest.mark.filterwarnings(
    "ignore:(?s).*(have no effect|never claim|never restored|only the first|one toss|fails at a rate):reliab.ReliabWarning"
)


def trees(count, repair, **options):
    most = 5 if repair else 7  # events; the whole chain grows with every order of them
    found = (Tree(seed, repair, size=4 if repair else 5, **options) for seed in range(count * SEEDS))
    return [tree for tree in found if len(tree.events) <= most]


def chains(tree, forced=None):
    """The whole chain under several ways to settle the orders that are open."""
    first = WholeChain(tree, 0, forced)
    return [first, *(WholeChain(tree, priority, forced) for priority in (1, 2, 3) if first.had_a_choice)]


def judge(tree, questions, forced, tally):
    """An answer must be that of every chain, and a refusal needs an order that was open."""
    model, wholes = reliab.loads(tree.text()), chains(tree, forced)
    for question, right in questions.items():
        try:
            found = model.value(question, time=TIME, do=forced)
        except OpenOrderError:
            assert wholes[0].had_a_choice, (question, tree.text())
            tally["refused"] += 1
        else:
            rights = [right(whole) for whole in wholes]
            assert np.allclose(rights, found, rtol=1e-9, atol=1e-14), (question, forced, tree.text())
            tally["answered"] += 1


@pytest.mark.parametrize("count", [6, pytest.param(70, marks=pytest.mark.slow)])
@pytest.mark.parametrize("repair", [False, True])
def test_every_measure_agrees_with_the_whole_chain(repair, count):
    tally = Counter()
    for tree in trees(count, repair):
        names = [*tree.events, *tree.gates]
        one, other = tree.random.choices(names, k=2)
        can_be_forced = [name for name in names[:-1] if name in tree.events or tree.gates[name].kind != "spare"]
        forced = {tree.random.choice(can_be_forced): tree.random.random() < 0.5} if tree.random.random() < 0.2 else {}
        questions = {
            "P(top)": lambda whole: whole.probability(TIME, "top"),
            f"P({one})": lambda whole, one=one: whole.probability(TIME, one),
            f"P(top and {other})": lambda whole, other=other: whole.probability(TIME, "top", other),
            "frequency(top)": lambda whole: whole.frequency(TIME, "top"),
            "mttf(top)": lambda whole: whole.mttf("top"),
        }
        judge(tree, questions, forced, tally)
    assert tally["answered"] > 8 * tally["refused"]


@pytest.mark.slow
@pytest.mark.parametrize("repair", [False, True])
def test_a_table_over_several_outputs_agrees_with_the_whole_chain(repair):
    """The table keeps the gates apart, so the graph gets their joint distribution."""
    checked = 0
    for tree in trees(30, repair):
        a, b, c = tree.random.sample([*tree.events, *tree.gates], 3)
        whole = WholeChain(tree)
        if whole.had_a_choice:
            continue
        rows = "true, true, *: 1; true, false, true: 1; else: 0"
        model = reliab.loads(f"{tree.text()}\nnode n given {a}, {b}, {c} {{ {rows} }}")
        holds = whole.holds(a) & (whole.holds(b) | whole.holds(c))
        frequency = (whole.at(TIME) * ~holds) @ (whole.rates @ holds.astype(float))
        assert model.value("frequency(n)", time=TIME) == pytest.approx(frequency, rel=1e-9, abs=1e-14)
        nodes, weights = np.polynomial.legendre.leggauss(24)
        average = sum(w / 2 * whole.at((x + 1) / 2 * TIME) @ holds for x, w in zip(nodes, weights, strict=True))
        assert model.value("average(P(n))", time=TIME) == pytest.approx(average, rel=1e-8, abs=1e-14)
        if (seen := whole.at(TIME) @ holds) > 1e-9:
            both = whole.at(TIME) @ (holds & whole.holds("top"))
            assert model.probability("top", "n", time=TIME) == pytest.approx(both / seen, rel=1e-8, abs=1e-13)
            checked += 1
    assert checked > 10


@pytest.mark.slow
def test_the_order_and_the_names_of_statements_change_nothing():
    for tree in trees(25, repair=False) + trees(25, repair=True):
        lines = tree.text().replace("e1", "zz").replace("g0", "a").split("\n")
        random.Random(1).shuffle(lines)
        answers = []
        for text in (tree.text(), "\n".join(lines)):
            try:
                answers.append(reliab.loads(text).probability("top", time=TIME))
            except OpenOrderError:
                answers.append(-1)
        assert answers[0] == pytest.approx(answers[1], rel=1e-11)


def by_storm(path):
    """The least and the greatest probability of the top event, or None where Storm does not take the tree."""
    stormpy = pytest.importorskip("stormpy")
    from stormpy import dft

    questions = stormpy.parse_properties(f'Pmin=? [F<={TIME} "failed"]; Pmax=? [F<={TIME} "failed"]')
    # With every event relevant, it forgets none. Under `seq` it forgets some that still matter.
    everything = dft.compute_relevant_events(questions, additional_relevant_names=["all"])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            bounds = dft.analyze_dft(
                dft.prepare_for_analysis(dft.load_dft_galileo_file(path)), questions, relevant_events=everything
            )
    except (stormpy.exceptions.StormError, RuntimeError):
        return None
    return None if np.isnan(bounds).any() else bounds


@pytest.mark.slow
def test_galileo_files_agree_with_storm_as_read_and_as_written(write):
    tally = Counter()
    for tree in trees(120, repair=False, plain=True):
        if (bounds := by_storm(write("tree.dft", tree.galileo()))) is None:
            continue
        try:
            found = reliab.load("tree.dft").probability("top", time=TIME)
        except OpenOrderError:
            tally["open" if bounds[1] - bounds[0] > 1e-7 else "refused"] += 1
            continue
        assert bounds == pytest.approx([found, found], abs=1e-6), tree.text()
        reliab.loads(tree.text()).convert("written.dft")
        assert by_storm("written.dft") == pytest.approx(bounds, abs=1e-6), tree.text()
        tally["agreed"] += 1
    assert tally["agreed"] > 80 * SEEDS
    assert tally["refused"] <= tally["agreed"] / 50
