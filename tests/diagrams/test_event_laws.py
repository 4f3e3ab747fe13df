"""Events show their laws as the user wrote them, and members of a common-cause group their own labels."""

import pytest

import reliab

from support.pictures import Picture

UNSURE = "param r = 0.1 per year; param u = lognormal(1e-5, 3); "


def card(tmp_path, text, name="a", **options):
    return " ".join(Picture(reliab.loads(f"mission 1 year; {text}"), tmp_path, name, **options).cards()[0])


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("event a = repairable(1 per 8 years, mttr = 4 hours)", "repairable: 1 per 8 years, mttr 4 hours"),
        ("event a = exponential(2e-6, time = 72)", "exponential: 2e-6 per hour, time 72 hours"),
        ("event a = exponential(1, time = 1)", "exponential: 1 per hour, time 1 hour"),
        ("param m = 8 years; event a = exponential(1 / m)", "exponential: 0.125 per year"),
        ("param r = 20 FIT; param t = 6 months; event a = tested(r, t)", "tested: 20 FIT, interval 6 months"),
        ("param r = 0.1 per year; event a = exponential(3 * r)", "exponential: 0.3 per year"),
        ("param r = 2e-6; event a = exponential(r / 4)", "exponential: 5e-7 per hour"),
        ("param t = 2 years; event a = weibull(t + 1 year, 1.5)", "weibull: scale 3 years, shape 1.5"),
        ("param law = exponential(1 per day); event a = law", "exponential: 1 per day"),
        ("param r = 1 per year; event a = 0.5 * exponential(r)", "0.5 * exponential(1 per year)"),
        (UNSURE + "event a = exponential(u + r)", "exponential: lognormal(1e-5, 3) per hour + 0.1 per year"),
        (UNSURE + "event a = exponential(u + 2e-5)", "exponential: (lognormal(1e-5, 3) + 2e-5) per hour"),
        (UNSURE + "event a = exponential(max(u, r))", "exponential: max(lognormal(1e-5, 3) per hour, 0.1 per year)"),
        (UNSURE + "event a = exponential(uniform(1e-6, r))", "exponential: uniform(1e-6 per hour, 0.1 per year)"),
        (UNSURE + "event a = exponential(lognormal(r, 3))", "exponential: lognormal(0.1 per year, 3)"),
        (UNSURE + "event a = 0.5 * exponential(u)", "0.5 * exponential(lognormal( 1e-5, 3) per hour)"),  # wrapped
        ("event a = weibull(uniform(5, 9) + 1 year, 2)", "weibull: scale uniform(5, 9) hours + 1 year, shape 2"),
        ("event b = 0.1; event a = P(b)", "P(b)"),
    ],
)
def test_a_law_has_its_figures_in_the_units_of_the_model(tmp_path, text, law):
    assert card(tmp_path, text, probabilities=False) == f"a {law}"


def test_an_override_shows_the_value_in_force(tmp_path):
    text = "param r = 1 per year; event a = exponential(r)"
    assert card(tmp_path, text, params={"r": "2 per year"}) == "a exponential: 2 per year 0.865"
    assert card(tmp_path, text, params={"a": 0.25}) == "a 0.250"


def test_a_plain_probability_is_shown_once_unless_the_evidence_moves_it(tmp_path):
    text = "event a = 0.5; event b = 0.5; gate g = a or b"
    assert card(tmp_path, text) == "a 0.500"
    assert card(tmp_path, text, given="g") == "a probability 0.500 0.667"
    assert card(tmp_path, text, probabilities=False) == "a probability 0.500"


GROUP = """event p "Duty pump"
common_cause pumps [p, q, r] "Pumps" { total = exponential(1 per year), mgl = [0.1, 0.5], by_rate = true }
gate top = p and q and r"""


def test_the_sets_of_a_group_say_their_members_and_their_share(tmp_path):
    assert card(tmp_path, GROUP, "`pumps.p+q`", probabilities=False) == (
        "Pumps: Duty pump and q, from a common cause pumps.p+q 2.5% of the rate of exponential: 1 per year"
    )
    assert card(tmp_path, GROUP, "pumps.r", params={"pumps.r": 0.5}) == "Pumps: r alone pumps.r 0.500"


def test_members_have_labels_of_their_own(tmp_path):
    picture = Picture(reliab.loads(f"mission 1 year; {GROUP}"), tmp_path)
    assert [picture.card(name)[0] for name in "pqr"] == ["Duty pump", "Pumps: q", "Pumps: r"]


def test_members_with_the_same_label_are_told_apart_by_their_names(tmp_path):
    text = """event a "Pump"; event b "Pump"; event c "Spare"
    common_cause g [a, b, c] { total = 0.01, alpha = [0.9, 0.07, 0.03] }"""
    assert card(tmp_path, text, "`g.a+b`").startswith("Pump (a) and Pump (b), from a common cause")
    assert card(tmp_path, text, "`g.b+c`").startswith("Pump (b) and Spare, from a common cause")
    assert card(tmp_path, text, "g.a").startswith("Pump (a) alone")
