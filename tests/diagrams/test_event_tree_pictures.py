"""What the picture of an event tree says."""

import pytest

import reliab
from reliab.diagrams import budget, drawing
from reliab.diagrams.event_tree_panel import event_tree_panel, event_tree_rows
from reliab.diagrams.page import compose
from reliab.diagrams.style import INK, PALE_RED

from support.common import EXAMPLES
from support.pictures import Picture

SHARED = """event power = 0.1; event pump = 0.2; event valve = 0.5
gate no_spray = pump or power "No spray"; gate no_vent = valve or power
event_tree leak {
  frequency = 2 per year
  sequence burns: no_spray, no_vent -> fire
  sequence vented: no_spray, not no_vent -> safe
  sequence sprayed: not no_spray -> safe
}
"""


def drawn(folder, text, *arguments, **options):
    return Picture(reliab.loads(text), folder, *arguments, **options)


def row(picture, sequence):
    """The text that is level with the name of a sequence, from left to right."""
    y = next(box.y for box in picture.boxes.values() if box.lines[0] == sequence and not box.is_card)
    level = sorted((box.x, box.lines) for box in picture.boxes.values() if abs(box.y - y) < 1 and not box.is_card)
    return [line for _, lines in level for line in lines]


def column(picture, name):
    """The text under the head that has the line `name`, from the top down."""
    head = next(box for box in picture.boxes.values() if name in box.lines and box.is_card)
    under = [box for box in picture.boxes.values() if -48 < box.x - head.x < 8 and box.y < head.y]
    return [line for box in sorted(under, key=lambda box: -box.y) for line in box.lines if len(line) < 24]


@pytest.fixture
def scene_of(tmp_path, monkeypatch):
    """A function that gives the scene of a model's event tree, and the tree."""

    def find(text, *arguments):
        seen = []
        monkeypatch.setattr(drawing, "event_tree_panel", lambda *both: seen.append(both) or event_tree_panel(*both))
        reliab.loads(text).draw(tmp_path / "a.dot", *arguments, depth=0)
        return seen[0]

    return find


def comb(count):
    """A tree in which each of `count` systems is needed only if all before it have failed."""
    lines = [f'event system_{i} = 1e-4 "Emergency feedwater train {i} fails to start"' for i in range(count)]
    lines.append("event_tree t { frequency = 1 per year")
    for i in range(count):
        steps = [*(f"system_{j}" for j in range(i)), f"not system_{i}"]
        lines.append(f"sequence s{i}: {', '.join(steps)} -> safe")
    return "\n".join([*lines, f"sequence last: {', '.join(f'system_{i}' for i in range(count))} -> damage }}"])


def test_success_goes_up_and_each_branch_is_conditional_on_its_way(tmp_path):
    picture = drawn(tmp_path, SHARED, "leak", depth=0)
    assert picture.card("no_spray") == ["No spray", "no_spray", "failure if true"]
    assert column(picture, "no_spray") == ["success", "0.720", "failure", "0.280"]
    assert column(picture, "no_vent") == ["success", "0.321", "failure", "0.679"]  # by itself it fails with 0.55
    assert row(picture, "burns") == ["burns", "fire", "0.190", "0.380"]
    assert "conditional on the way to its fork" in picture.text


def test_the_example_has_the_figures_of_its_sequences(tmp_path):
    picture = Picture(reliab.load(EXAMPLES / "tank_fire.rel"), tmp_path, "rim_fire", depth=0)
    assert row(picture, "put_out") == ["put_out", "minor", "8.94e-1", "1.79e-3"]


def test_a_fork_that_cannot_be_reached_has_no_figures(tmp_path):
    picture = drawn(tmp_path, SHARED, "leak", "not no_spray", depth=0)
    assert column(picture, "no_spray")[:4] == ["success", "1", "failure", "0"]
    assert column(picture, "no_vent") == ["success", "failure"]
    assert "cannot be reached" in picture.text


def test_without_probabilities_there_are_only_words(tmp_path):
    picture = drawn(tmp_path, SHARED, "leak", depth=0, probabilities=False)
    assert column(picture, "no_vent") == ["success", "failure"]
    assert row(picture, "burns") == ["burns", "fire"]
    assert "conditional" not in picture.text


@pytest.mark.parametrize(
    ("text", "question", "answers", "meaning"),
    [
        ("event pump = 0.1", "pump", ["success", "failure"], "failure if true"),
        ("event ignition = 0.1", "ignition", ["no", "yes"], "yes if true"),
        ("event ignition_system = 0.1", "ignition_system", ["success", "failure"], "failure if true"),
        ('event ign_late = 0.1 "Delayed ignition"', "ign_late", ["no", "yes"], "yes if true"),
        ('event x = 0.1 "Person present"', "x", ["no", "yes"], "yes if true"),
        ("event alarm_works = 0.1", "alarm_works", ["yes", "no"], "yes if true"),
        ('event x = 0.1 "Alarm not working"', "x", ["success", "failure"], "failure if true"),
        ('event a = 0.1; gate x = a "Cooling operates"', "x", ["success", "failure"], "failure if true"),
        ("event a_fails = 0.9; gate cooled = not a_fails", "cooled", ["yes", "no"], "yes if true"),
        ("event a = 0.1; path x = series(a)", "x", ["success", "failure"], "failure if down"),
        ("defense x { layer a: stops = 0.9 }", "x", ["success", "failure"], "failure if breached"),
        ("defense x { layer a: stops = 0.9 }", "x.a", ["success", "failure"], "success if it stops the threat"),
        ("event a = 0.1; event b = 0", "a or b", ["success", "failure"], "failure if true"),
        ("event a = 0.1; event b = 0", "a and not b", ["no", "yes"], "yes if true"),
    ],
)
def test_only_a_failure_is_called_one(tmp_path, text, question, answers, meaning):
    text += f"\nevent_tree t {{ sequence s1: {question}; sequence s2: not ({question}) }}"
    picture = drawn(tmp_path, text, "t", depth=0)
    figures = ["0.100", "0.900"] if answers[0] == "yes" else ["0.900", "0.100"]
    assert column(picture, question)[:4] == [answers[0], figures[0], answers[1], figures[1]]
    assert " ".join(picture.card(question)).endswith(meaning)


def test_what_leads_to_safety_is_no_failure_whatever_its_name(tmp_path):
    text = "event x = 0.9; event_tree t { sequence s1: not x -> fire; sequence s2: x -> safe }"
    assert column(drawn(tmp_path, text, "t"), "x")[:4] == ["yes", "0.900", "no", "0.100"]


def meaning_of(folder, text, name):
    return drawn(folder, text, "t", depth=0, probabilities=False).card(name)[-1]


@pytest.mark.parametrize(
    "text",
    [
        "event leak = 0.1; gate x = not leak",
        'event leak = 0.1; gate x = not leak "No cooling"',
        'event leak = 0.1; gate dry = not leak; gate same = dry; gate x = same "Cooling fails"',
        'event a = 0.1; event b = 0.1; gate no_a = not a; gate no_b = not b; gate x = no_a and no_b "Loss"',
        'event a = 0.6; gate x = not a "Cooling fails"',
        "event a = 0.1; event b = 0.1; gate x = a and not b",
        "event a = 0.9; event b = 0.9; gate x = a and b",
        "event x = 0.9",
        "event x = 90%",
        "param p = 0.1; event x = 1 - p",
        *(
            f'event x = 0.1 "{label}"'
            for label in ("Valve closes", "Fire starts", "No leak", "Pump does not fail", "Failure detected")
        ),
    ],
)
def test_what_may_be_no_failure_is_answered_yes_or_no(tmp_path, text):
    assert meaning_of(tmp_path, text + "; event_tree t { sequence s: x; sequence r: not x }", "x") == "yes if true"


@pytest.mark.parametrize(
    "text",
    [
        'event x = 0.9 "Pump fails"',
        'event x = 0.1 "Valve sticks"',
        'event x = 0.1 "Leak not isolated"',
        'event x = 0.1 "Valve operates prematurely"',
        'event pump_works = 0.9; gate x = not pump_works "No cooling"',
        'event a = 0.1; event b = 0.1; gate x = a and not b "Cooling fails"',
    ],
)
def test_a_plain_failure_is_called_one(tmp_path, text):
    assert meaning_of(tmp_path, text + "; event_tree t { sequence s: x; sequence r: not x }", "x") == "failure if true"


@pytest.mark.parametrize("ends", [("safe", "spill", "spill"), ("minor", "spill", "spill"), ("spill", "fire", "melt")])
def test_the_better_side_is_no_failure_whatever_its_name_and_its_figure(tmp_path, ends):
    text = """event a = 0.1; event b = 0.1
    event_tree t {{ sequence s1: a, not b -> {}; sequence s2: a, b -> {}; sequence s3: not a -> {} }}"""
    assert [meaning_of(tmp_path, text.format(*ends), name) for name in "ab"] == ["yes if true", "failure if true"]


def test_what_alone_can_lead_to_safety_goes_up(tmp_path):
    text = """event pump_starts = 0.9; event valve_closes = 0.9
    event_tree t { sequence a: pump_starts, valve_closes -> safe
    sequence b: pump_starts, not valve_closes -> spill; sequence c: not pump_starts -> melt }"""
    assert column(drawn(tmp_path, text, "t", depth=0), "pump_starts")[:4] == ["yes", "0.900", "no", "0.100"]


def test_named_states_keep_their_names(tmp_path):
    text = """node sea [calm, rough, wild] = [0.7, 0.2, 0.1]
    event_tree t { sequence a: sea is calm; sequence b: sea is rough; sequence c: sea is wild }"""
    picture = drawn(tmp_path, text, "t")
    assert column(picture, "sea")[:6] == ["calm", "0.700", "rough", "0.200", "wild", "0.100"]
    assert "need not add up" not in picture.text


def test_a_branch_that_asks_something_else_says_so_at_its_fork(tmp_path):
    text = 'event a = 0.1; event b = 0.3 "Other"; event_tree t { sequence s1: not a; sequence s2: b }'
    picture = drawn(tmp_path, text, "t")
    assert column(picture, "a")[:5] == ["success", "0.900", "b", "failure", "0.300"]
    assert "b: Other; failure if true" in picture.words
    assert "need not add up to 1" in picture.text


def test_ways_that_disagree_on_the_order_get_a_further_column(tmp_path):
    text = "event a = 0.1; event b = 0.3; event c = 0.5; event_tree t { sequence s: c, a, b; sequence r: not c, b, a }"
    heads = sorted((box.x, box.lines[0]) for box in drawn(tmp_path, text, "t").boxes.values() if box.is_card)
    assert [name for _, name in heads] == ["c", "b", "a", "b"]


def test_each_way_of_a_sequence_has_its_own_figure(tmp_path):
    text = "event a = 0.1; event b = 0.3; event_tree t { sequence s: a; sequence s: not a, b }"
    picture = drawn(tmp_path, text, "t")
    assert row(picture, "s") == ["s", "way 1 of 2", "all ways: 0.370", "0.270"]


def test_the_initiator_follows_the_evidence_and_not_the_settings(tmp_path):
    text = """house dark = false; event a = 0.1; event b = 0.5; event c = 0.2
    event_tree t { frequency = 2 per year * P(dark or a and b); set dark = true; sequence s: dark and c }"""
    assert row(drawn(tmp_path, text, "t", depth=0), "s") == ["s", "0.200", "0.0200"]
    assert row(drawn(tmp_path, text, "t", "a", depth=0), "s") == ["s", "0.200", "0.200"]


def test_an_initiator_that_is_tied_to_its_branches_gives_no_frequencies(tmp_path):
    text = "event a = 0.1; event b = 0.2; event_tree t { frequency = 2 per year * P(a); sequence s: b }"
    picture = drawn(tmp_path, text, "t", "a or b")
    assert "Per year" not in picture.words
    assert "the evidence ties the initiator" in picture.text


def test_a_frequency_that_cannot_be_had_is_left_out(tmp_path):
    text = "event a = exponential(1 per year); event b = 0.2; event_tree t { frequency = frequency(a); sequence s: b }"
    with pytest.warns(reliab.ReliabWarning, match="`t` is drawn without frequencies"):
        picture = drawn(tmp_path, text, "t")
    assert row(picture, "s") == ["s", "0.200"]
    assert "There are no frequencies: " in picture.text


def test_branches_and_frequencies_that_there_is_no_time_for_are_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr(budget, "_USUAL_SECONDS", -1)
    with pytest.warns(reliab.ReliabWarning, match="`leak` (is|are) drawn without (probabilities|frequencies)"):
        picture = drawn(tmp_path, SHARED, "leak", depth=0)
    assert column(picture, "no_vent") == ["success", "failure"]
    assert row(picture, "burns") == ["burns", "fire", "0.190"]
    assert "branches have no probabilities: it takes too long" in picture.text
    assert "There are no frequencies: it takes too long" in picture.text


@pytest.mark.filterwarnings("ignore:(?s).*both depend on:reliab.ReliabWarning")
def test_a_factor_of_the_frequency_that_is_also_a_branch_is_named(tmp_path):
    text = "event m = 0.05; event k = 0.1; event_tree t {{ frequency = 2 per year * P({}); sequence s: m }}"
    assert "depends on `m`, so the figures may be far off" in drawn(tmp_path, text.format("m"), "t").text
    assert "far off" not in drawn(tmp_path, text.format("k"), "t").text


STORM = """house dark = false; house cold = false; event grid = 0.01; gate no_power = dark or grid and cold
event_tree t { set dark = true; set cold = true; sequence out: no_power }"""


@pytest.mark.parametrize("bow_tie", [False, True])
def test_a_forced_house_event_overrides_what_the_tree_sets(tmp_path, bow_tie):
    text = drawn(tmp_path, STORM, "t", do={"dark": False}, bow_tie=bow_tie).text
    assert "`dark` is forced to false, which overrides the `set dark = true` of `t`." in text
    assert ("sets cold = true" in text, "0.0100" in text) == (True, True)
    assert ("sets dark" in text, "shows `dark`" in text) == (False, False)
    assert "overrides" not in drawn(tmp_path, STORM, "t", do={"dark": True}, bow_tie=bow_tie).text


def test_the_symbol_of_a_house_event_has_its_forced_value(tmp_path):
    picture = drawn(tmp_path, "house h = false; event a = 0.1; gate g = h and a", do={"h": True})
    assert picture.words & {"true", "false"} == {"true"}


def test_a_forced_sequence_is_no_product_of_branches(tmp_path):
    with pytest.warns(reliab.ReliabWarning, match="drawn without probabilities"):
        picture = drawn(tmp_path, SHARED, "leak", depth=0, do={"burns": True})
    assert row(picture, "burns") == ["burns", "forced: true", "fire", "1", "2.00"]


@pytest.mark.parametrize(("target", "pieces"), [("leak", 0), ("sprayed", 3), ("burns", 4), ("leak.safe", 6)])
def test_the_way_to_the_target_is_marked(scene_of, target, pieces):
    shapes = event_tree_panel(*scene_of(SHARED, target)).shapes
    heavy = [shape for shape in shapes if shape.kind == "polygon" and shape.fill == INK]
    assert len(heavy) == 2 * pieces  # a branch goes up or down, and then along


def test_unsafe_end_states_are_framed_where_some_are_named_safe(scene_of):
    def frames(text):
        return sum(shape.fill == PALE_RED for shape in event_tree_panel(*scene_of(text, "leak")).shapes)

    assert (frames(SHARED), frames(SHARED.replace("safe", "minor"))) == (1, 0)


@pytest.mark.slow
def test_a_very_long_way_is_drawn(tmp_path):
    names = [f"e{i}" for i in range(1100)]
    text = "".join(f"event {name} = 0.5\n" for name in names) + f"event_tree t {{ sequence s: {', '.join(names)} }}"
    assert set(names) <= drawn(tmp_path, text, "t", probabilities=False).words


def test_twelve_columns_fit_a_landscape_page(scene_of):
    assert event_tree_panel(*scene_of(comb(12), "t")).bounds().width * 7 / 8 < 770


def test_a_range_of_rows_has_its_own_heads_and_arrows_to_the_rest(scene_of):
    scene, tree = scene_of(comb(4), "t")
    assert event_tree_rows(scene, tree) == 5
    panel = event_tree_panel(scene, tree, range(1, 3))
    source = compose([[panel]]).source
    assert [name for name in ("s0", "s1", "s2", "s3", "last") if f">{name}<" in source] == ["s1", "s2"]
    assert [i for i in range(4) if f"system_{i}" in source] == [0, 1, 2]
    assert "rows 2 to 3 of 5" in source
    assert sum(shape.kind == "polygon" and len(shape.points) == 3 for shape in panel.shapes) == 2
