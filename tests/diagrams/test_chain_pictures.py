"""The picture of the Markov chain behind dynamic gates."""

import math
import re

import pytest

import reliab

from support.common import EXAMPLES
from support.dynamic_trees import Tree
from support.pictures import Picture

PLANT = EXAMPLES / "standby_plant.rel"
PAIR = "mission 1 year; event a = exponential(2 per year); event b = exponential(3 per year, dormant = 0)\n"


def test_a_cold_spare_has_three_states_with_rates_in_the_unit_of_the_model(tmp_path):
    picture = Picture(reliab.loads(PAIR + "gate g = spare(a, b)"), tmp_path, "g", chain=True)
    first, second = math.exp(-2), 2 * (math.exp(-2) - math.exp(-3))
    assert picture.cards() == [
        ["start", "working: a, b", f"{first:.3f}"],
        ["failed: a", "working: b", "g uses b", f"{second:.3f}"],
        ["g is true", f"{1 - first - second:.3f}"],
    ]
    assert {"2.00", "3.00"} <= picture.words
    assert "Rates are per year" in picture.text


def test_what_is_forgotten_is_not_named_and_like_parts_are_counted(tmp_path):
    picture = Picture(reliab.load(PLANT), tmp_path, chain=True, probabilities=False)
    assert ["no_changeover can no longer occur"] in picture.cards()
    assert ["no_air is true", "2 failed of the 3 like compressor[1]"] in picture.cards()
    assert {"Chain of dry", "1.08e-3", "2.20e-5"} <= picture.words  # 1.1e-3, split by the 2% that fail to start


def test_a_table_under_a_gate_gives_a_chain_for_each_of_its_states(tmp_path):
    text = "mission 1; event a = exponential(1); event c = 0.5; node n given c { true: 0.5; false: 0.1 }"
    picture = Picture(reliab.loads(text + "; gate g = pand(n, a)"), tmp_path, "g", chain=True)
    assert {"given that n is true", "given that n is false", "0.632"} <= picture.words


def test_an_order_that_is_picked_is_owned_up_to(tmp_path):
    events = "".join(f"event {name} = exponential(1);" for name in "abst")
    model = reliab.loads(f"mission 1; {events} gate x = spare(a, s); gate y = spare(b, s); trigger t: a, b")
    assert "One is drawn" in Picture(model, tmp_path, "x and y", chain=True).text
    with pytest.raises(reliab.ModelError, match="the answer depends on"):
        model.draw(tmp_path / "a.dot", "x", chain=True)


@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        ("relay", {}, "there is no chain under `relay`"),
        ("dry", {"given": "alarm"}, "without evidence"),
        ("dry", {"depth": 1}, "takes no depth"),
        ("fitters", {}, "`fitters` is none of these"),
    ],
)
def test_refusals(tmp_path, target, options, message):
    with pytest.raises(reliab.ReliabError, match=message):
        reliab.load(PLANT).draw(tmp_path / "a.dot", target, chain=True, **options)


@pytest.mark.parametrize(("parts", "size"), [(6, "64 states"), (40, "too many states")])
def test_a_large_chain_is_refused(tmp_path, parts, size):
    text = f"for i in 1 to {parts} {{ event e[i] = repairable(i, 9) }}; crew c: size = 1, repairs = [e[*]]"
    with pytest.raises(reliab.ResourceLimitError, match=f"the chain behind `g` has {size}"):
        reliab.loads(text + "; gate g = parallel(e[*])").draw(tmp_path / "a.dot", "g", chain=True, time=1)


def test_the_command(cli, tmp_path):
    assert cli("draw", PLANT, "no_air", "--chain", "-o", tmp_path / "a.svg").code == 0
    assert "Chain of no_air" in (tmp_path / "a.svg").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::reliab.ReliabWarning")
def test_the_states_of_random_trees_add_up_and_say_what_is_true(tmp_path):
    """The states that call an event failed can be no more probable than its failure, and so for working."""
    checked = 0
    for seed in range(40):
        tree = Tree(seed, repair=seed % 2 == 1, size=3)
        try:
            model = reliab.loads(tree.text())
            picture = Picture(model, tmp_path, "top", chain=True, time=1)
            failed = {name: model.probability(name, time=1) for name in [*tree.events, "top"]}
        except reliab.ReliabError:
            continue
        if [word for word in picture.words if word.startswith("Chain of")] != ["Chain of top"]:
            continue
        checked += 1
        states = [(" ".join(lines[:-1]), 1 if " - " in lines[-1] else float(lines[-1])) for lines in picture.cards()]
        assert sum(p for _, p in states) == pytest.approx(1, abs=5e-3)
        assert sum(p for words, p in states if "top is true" in words) == pytest.approx(failed["top"], rel=5e-3)
        for name in tree.events:
            for word, most in (("failed", failed[name]), ("working", 1 - failed[name])):
                listing = rf"{word}: (\w+( \([^)]*\))?, )*{name}\b"
                assert sum(p for words, p in states if re.search(listing, words)) <= most + 5e-3
    assert checked >= 15
