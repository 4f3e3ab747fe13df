"""What a bow-tie says: its logic against truth tables, and its figures against sums worked out by hand."""

import html
import itertools
import math
import random
import re

import pytest

import reliab
from reliab.diagrams import budget
from reliab.diagrams.bow_tie import bow_tie_page, bow_tie_targets
from reliab.diagrams.bow_tie_causes import causes_of
from reliab.diagrams.bow_tie_left import left_side
from reliab.diagrams.bow_tie_right import right_side
from reliab.diagrams.event_tree_figures import Odds, initiator_of
from reliab.model.terms import Reference

from support.common import EXAMPLES

EXAMPLE = (EXAMPLES / "bow_tie.rel").read_text()
AFTER = "event late = 0.25; event_tree t {{ frequency = {}; sequence s1: not late -> safe; sequence s2: late -> fire }}"


def tree(frequency, text=""):
    return f"{text}\n{AFTER.format(frequency)}"


def scenario_of(text, given=None, **options):
    return reliab.loads(text)._scenario(options, given)


def page_of(text, target=None, probabilities=True, **options):
    with scenario_of(text, **options) as scenario:
        return bow_tie_page(scenario, target and Reference(target), probabilities)


def text_of(*arguments, **options):
    cells = re.findall(r"<font[^>]*>(.*?)</font>", page_of(*arguments, **options).source)
    return " ".join(html.unescape(re.sub("</?b>", "", cell)) for cell in cells)


def first(lines):
    return next(line.text for line in lines if line.text)


def near(value):
    value = value.true if isinstance(value, Odds) else value
    return value if value is None else float(f"{value:.6g}")


def marks(strand):
    return [(first(mark.heading), mark.answer, near(mark.figure)) for mark in strand.marks]


def left(text, name="t", **options):
    """For each cause: its heading, its frequency, the marks on its line, and the frequency at the knot."""
    with scenario_of(text, **options) as scenario:
        cards = left_side(scenario, scenario.specification.definitions[name], True).cards
    return [(first(c.heading), near(c.per_year), marks(c.strands[0]), near(c.strands[0].figure)) for c in cards]


def right(text, name="t", **options):
    with scenario_of(text, **options) as scenario:
        definition = scenario.specification.definitions[name]
        cards = right_side(scenario, definition, initiator_of(scenario, definition), True).cards
    return {first(card.heading): card for card in cards}


def test_the_causes_of_the_example_have_their_own_barriers():
    layers = [("Level alarm", "failure", 0.109), ("Inlet trip", "failure", near(0.01198 / 0.109))]
    assert left(EXAMPLE, "spill") == [
        ("Delivery too large", 0.5, layers, 0.00599),
        ("Truck off course", 0.2, [("Pipe guard", "failure", 0.02)], 0.004),
        ("Wall corrodes", 0.02, [("Wall inspection", "failure", 0.1)], 0.002),
    ]


def test_the_outcomes_of_the_example_have_a_line_for_each_way():
    cards = right(EXAMPLE, "spill")
    assert [(name, card.style) for name, card in cards.items()][:2] == [("safe", "safe"), ("small_fire", "unsafe")]
    fire = cards["large_fire"]
    foam = near((0.02 + 0.98 * 0.005 * 0.08) / 0.0249)  # the open drain that fails the bund fails the foam too
    assert marks(fire.strands[1]) == [("Bund", "failure", 0.0249), ("Ignition", "yes", 0.1), ("Foam", "failure", foam)]
    assert [mark.kind for mark in fire.strands[0].marks] == ["holds", "condition", "fails"]
    assert fire.per_year == pytest.approx(0.01199 * 0.1 * (1 - 0.98 * 0.92))
    assert sum(strand.figure for strand in fire.strands) == pytest.approx(fire.per_year)


def test_the_example_fits_a_landscape_page_and_needs_no_warning():
    width, height = page_of(EXAMPLE).size
    assert (width * 7 / 8 < 770, height * 7 / 8 < 520) == (True, True)
    assert not re.search("not the sum|not a product|do not add|independent", text_of(EXAMPLE))


def holds(specification, formula, world):
    if isinstance(formula, Reference):
        name = formula.name
        return world[name] if name in world else holds(specification, specification.definitions[name].formula, world)
    count = sum(holds(specification, operand, world) for operand in formula.operands)
    truths = {"or": count > 0, "and": count == len(formula.operands), "not": not count, "xor": count % 2 == 1}
    return truths.get(formula.operator, count >= 2)


@pytest.mark.parametrize("seed", range(40))
def test_the_lines_on_the_left_have_the_logic_of_the_fault_tree(seed):
    pick = random.Random(seed)
    laws = {"a": "exponential(1e-4)", "b": "repairable(1e-3, 0.1)", "c": "exponential(1e-5)", "d": "0.1", "e": "0.2"}
    laws["f"] = "tested(1e-5, 100 hours)"
    lines, names = ["mission 1000 hours", *(f"event {name} = {law}" for name, law in laws.items())], list(laws)
    for number in range(5):
        x, y, z = names[-1], *pick.sample(names[:-1], 2)
        shapes = ["{} or {} or {}", "{} and {} or {}", "({} or {}) and {}", "{} and not {}", "atleast(2, {}, {}, {})"]
        lines.append(f"gate g{number} = {pick.choice(shapes).format(x, y, z)}" + pick.choice(["", ' "Labelled"']))
        names.append(f"g{number}")
    with scenario_of(tree("frequency(g4)", "\n".join(lines))) as scenario:
        specification = scenario.specification
    causes = causes_of(specification, specification.definitions["t"])
    for states in itertools.product([False, True], repeat=len(laws)):
        world = dict(zip(laws, states, strict=True))
        needs = [(cause.threat.question.target, *cause.enablers) for cause in causes]
        drawn = any(all(holds(specification, formula, world) for formula in line) for line in needs)
        assert drawn == holds(specification, Reference("g4"), world)


@pytest.mark.parametrize("seed", range(25))
def test_the_figures_on_the_left_multiply_and_add_up_to_the_frequency(seed):
    pick = random.Random(seed)
    plain = {"P(a)": 0.1, "P(b and c)": 0.06, "P(d)": 0.1 + 0.9 * 0.25, "share": 0.4, "3": 3, "(1 - P(c))": 0.7}
    rates = {"r": 2.0, "(0.5 per year)": 0.5, "(share per year)": 0.4, "(P(a) per year)": 0.1}
    for _ in range(4):
        (x, u), (y, v) = pick.sample(list(rates.items()), 2)
        z, w = pick.choice(list(plain.items()))
        shapes = {f"({x} + {y})": u + v, f"({x} * {z})": u * w, f"({z} * {x} + {y})": u * w + v, f"({x} / {z})": u / w}
        frequency, value = pick.choice(list(shapes.items()))
        rates[frequency] = value
    text = """param r = 2 per year; param share = 0.4; event a = 0.1; event b = 0.2; event c = 0.3
    defense d { layer one: stops = 0.5, disabled_by = a; layer two: stops = 0.5, disabled_by = a }"""
    text = tree(f"{frequency} + r", text)
    lines = left(text)
    assert sum(end for *_, end in lines) == pytest.approx(value + 2, rel=1e-5)
    for _, start, on_the_line, end in lines:
        assert start * math.prod(figure for *_, figure in on_the_line) == pytest.approx(end, rel=1e-4)


DEMANDS = """mission 1 year; event surge = repairable(2 per year, mttr = 1 minute)
event heat = repairable(1 per year, mttr = 1 minute); event trip = 0.1; event relief = 0.01
"""


def test_a_barrier_stands_only_on_the_lines_on_which_it_acts():
    assert left(tree("frequency(surge and trip or heat) * P(relief)", DEMANDS)) == [
        ("surge", 1.99999, [("trip", "failure", 0.1), ("relief", "failure", 0.01)], 0.00199999),
        ("heat", 0.999998, [("relief", "failure", 0.01)], 0.00999998),
    ]


def test_an_and_of_causes_is_one_undeveloped_box():
    text = tree("frequency(surge and heat and trip)", DEMANDS)
    ((heading, _, on_the_line, _),) = left(text)
    assert (heading, on_the_line) == ("surge and heat", [("trip", "failure", 0.1)])
    assert "not developed" in text_of(text)


@pytest.mark.parametrize(
    ("question", "kind", "answer"),
    [
        ("fire_starts", "condition", "yes"),
        ("not fire_starts", "condition", "no"),
        ("alarm_works", "condition", "yes"),
        ("not alarm_works", "fails", "no"),
        ("not trip", "condition", "no"),
    ],
)
def test_nothing_that_leads_to_the_knot_is_a_barrier_that_works(question, kind, answer):
    events = "event fire_starts = 0.3; event alarm_works = 0.9; event trip = 0.1"
    with scenario_of(tree(f"1 per year * P({question})", events)) as scenario:
        (card,) = left_side(scenario, scenario.specification.definitions["t"], True).cards
    assert [(mark.kind, mark.answer) for mark in card.strands[0].marks] == [(kind, answer)]


@pytest.mark.parametrize(
    ("frequency", "words"),
    [
        ("2 per year * P(wear at 5 years)", "failure 0.993 wear at 5 years"),
        ("2 per year * P(wear at 8760)", "failure 0.632 wear at 8760 hours"),
        ("2 per year * P(trip given trip or relief)", "failure 0.917 trip given trip or relief"),
        ("frequency(surge and trip given relief)", "failure 0.100 trip given relief"),
        ("2 per year * average(P(wear), over = 2 years)", "failure 0.568 wear on average over 2 years"),
    ],
)
def test_a_barrier_has_the_time_and_the_evidence_of_its_figure(frequency, words):
    assert words in text_of(tree(frequency, DEMANDS + "event wear = exponential(1 per year)"))


def test_an_average_is_called_one():
    text = tree("2 per year * average(P(valve))", "mission 1 year; event valve = tested(0.001 per year, 1 year)")
    assert left(text)[0][2] == [("valve", "failure", pytest.approx(0.0005, rel=1e-3))]
    assert "valve on average" in text_of(text)


def test_figures_that_do_not_multiply_are_left_out():
    text = tree("frequency((surge and (trip or relief)) and trip)", DEMANDS)
    assert left(text)[0][2] == [("trip or relief", "failure", 0.109), ("trip", "failure", near(0.1 / 0.109))]
    text = tree("frequency(demand and trip)", DEMANDS + 'gate demand = atleast(2, surge, trip, relief) "Demand"')
    assert left(text)[0][2:] == ([("trip", "failure", None)], pytest.approx(0.198, rel=1e-4))
    assert "not a product" in text_of(text)


def test_causes_that_overlap_are_no_sum():
    text = tree(
        "frequency(a or b)", "mission 1 year; event a = exponential(1 per year); event b = exponential(1 per year)"
    )
    assert [end for *_, end in left(text)] == [near(math.exp(-1))] * 2
    assert f"{2 * math.exp(-2):.3f} per year not the sum of its causes" in text_of(text)


@pytest.mark.filterwarnings("ignore:(?s).*both depend on:reliab.ReliabWarning")
def test_a_cause_that_the_model_counts_twice_is_named():
    assert "depends on `late`" in text_of(tree("1 per year * P(late)"))
    assert "depends on `a`" in text_of(tree("1 per year * P(a) * P(a or b)", "event a = 0.1; event b = 0.1"))


def test_evidence_and_interventions_reach_both_sides():
    assert left(EXAMPLE, "spill", given="gauge")[0][2:] == (
        [("Level alarm", "failure", 1), ("Inlet trip", "failure", 1)],
        0.5,
    )
    assert left(EXAMPLE, "spill", do={"level": True})[0][2:] == ([("level", "failure", 1)], 0.5)
    assert right(EXAMPLE, "spill", do={"drain": True})["large_fire"].per_year == pytest.approx(0.001199)


def test_the_settings_of_the_tree_hold_only_on_the_right():
    text = """house dark = false; event a = 0.1; event b = 0.2
    event_tree t { frequency = 1 per year * P(dark or a); set dark = true; sequence s: dark and b -> fire }"""
    assert left(text)[0][3] == 0.1
    assert right(text)["fire"].per_year == pytest.approx(0.02)
    assert "sets dark = true" in text_of(text)


def test_an_outcome_of_another_tree_is_one_cause():
    text = "event x = 0.5; event_tree u { frequency = 4 per year; sequence u1: x -> leak; sequence u2: not x -> safe }"
    assert left(tree("frequency(leak)", text)) == [("u.leak", 2, [], 2)]


def test_sequences_that_overlap_are_no_sum():
    text = "event a = 0.5; event b = 0.5; event_tree t { sequence s1: a -> fire; sequence s2: b -> fire }"
    card = right(text)["fire"]
    assert (card.odds.true, [strand.figure for strand in card.strands]) == (0.75, [0.5, 0.5])
    for words in ("not the sum of its lines", "outcomes do not add up", "probabilities given the initiating event"):
        assert words in text_of(text)


def test_a_large_tree_has_one_line_for_each_outcome():
    lines = [f"event {name} = 0.5" for name in "abcd"] + ["event_tree t { frequency = 16 per year"]
    for number, states in enumerate(itertools.product(["not ", ""], repeat=4)):
        steps = ", ".join(state + name for state, name in zip(states, "abcd", strict=True))
        lines.append(f"sequence s{number}: {steps} -> {'safe' if states[0] or states[2] else 'fire'}")
    cards = right("\n".join([*lines, "}"]))
    assert marks(*cards["fire"].strands) == [
        ("a", "failure", None),
        ("c", "failure", None),
        ("the rest of 4 ways", "", None),
    ]
    assert (marks(*cards["safe"].strands), cards["fire"].per_year) == ([("12 ways", "", None)], pytest.approx(4))


def test_a_model_without_numbers_is_drawn_without_figures():
    text = tree("rate * P(guard)", 'param rate = 1 per year; event guard "<b>Guard</b> \\\\N"')
    assert "the model gives none for `guard`" in text_of(text)
    assert "<b>" not in re.findall(r">([^>]*Guard[^<]*)<", page_of(text).source)[0]
    assert not re.search(r"\d", text_of(EXAMPLE, probabilities=False))


@pytest.mark.parametrize("target", [None, "spill", "burns", "spill.safe", "level"])
def test_the_tree_is_found_from_what_belongs_to_it(target):
    assert "Bow-tie of spill" in text_of(tree("1 per year", EXAMPLE), target, probabilities=False)


@pytest.mark.parametrize(
    ("text", "target", "message"),
    [
        ("event a = 0.1", None, "the model has no event tree"),
        (EXAMPLE, "drain", "`drain` is neither one nor .*; choose `spill`"),
        (tree("1 per year") + "\nevent_tree u { sequence r: late }", None, "choose `t` or `u`"),
    ],
    ids=["no tree", "another name", "two trees"],
)
def test_what_has_no_bow_tie_is_refused(text, target, message):
    with pytest.raises(reliab.ReliabError, match=message):
        page_of(text, target)


def test_only_an_initiator_with_causes_or_barriers_is_worth_a_bow_tie():
    with scenario_of(tree("1 per year", EXAMPLE)) as scenario:
        assert bow_tie_targets(scenario.specification) == ["spill"]
    assert "The model gives no causes" in text_of(tree("1 per year"))


def test_an_outcome_that_is_refused_leaves_the_others_their_figures():
    text = """mission 1 year; event a = exponential(1 per year); event c = exponential(2 per year); event x = 0.25
    event k = exponential(0.1 per year); trigger k: a, c
    event_tree t { frequency = 2 per year; sequence s0: not x -> safe; sequence s1: x, pand(a, c) -> bad }"""
    with pytest.warns(reliab.ReliabWarning, match="some probabilities are left out"):
        words = text_of(text)
    assert all(each in words for each in ("safe 1.50 per year", "bad no figure", "No figure for `t.bad`: `a` and `c`"))
    assert "do not add up" not in words


def test_a_bow_tie_that_there_is_no_time_for_is_drawn_without_figures(monkeypatch):
    monkeypatch.setattr(budget, "_USUAL_SECONDS", -1)
    with pytest.warns(reliab.ReliabWarning, match="the picture says why"):
        words = text_of(EXAMPLE)
    assert all(each in words for each in ("large_fire no figure", "There are no frequencies: it takes too long"))
