"""Each dynamic gate and rule against its closed form, also where it meets the rest of the language."""

import math
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pytest

import reliab
from reliab.errors import OpenOrderError

from support.common import ENGINES, close

AB = "mission 1\nevent a = exponential(1)\nevent b = exponential(2)\n"
A, B = -math.expm1(-1), -math.expm1(-2)
A_THEN_B = B - 2 / 3 * -math.expm1(-3)
ONE_AFTER_ANOTHER = 1 - 2 * math.exp(-1) + math.exp(-2)  # lives with the rates 1 and 2
COLD = "mission 1\nevent a = exponential(1)\nevent b = exponential(2, dormant = 0)\n"


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("text", "target", "right"),
    [
        (AB, "pand(a, b)", A_THEN_B),
        (AB, "por(a, b)", -math.expm1(-3) / 3),
        (AB, "pand(a, b) or pand(b, a)", A * B),
        (AB, "pand(a, a or b)", -math.expm1(-3) / 3),
        (AB, "strict_pand(a, a or b)", 0),
        (AB, "strict_por(a or b, b)", -math.expm1(-3) / 3),
        (AB + "gate g = spare(a, b)", "g", A * B),
        (COLD + "gate g = spare(a, b)", "g", ONE_AFTER_ANOTHER),
        (COLD + "gate g = spare(a, b)", "b", ONE_AFTER_ANOTHER),
        (COLD + "path g = spare(a, b)\ngate h = spare(a, b)", "g xor h", 0),
        (AB + "in_order a, b", "b", ONE_AFTER_ANOTHER),
        (AB + "exclusive a, b", "b", 2 / 3 * -math.expm1(-3)),
        (AB + "trigger a: b", "b", -math.expm1(-3)),
        (AB + "trigger a: b\ntrigger b: a", "a and b", -math.expm1(-3)),
        (AB + "event c = 0\nevent d = 0\ntrigger a: c, d, probability = 0.3", "c and d", 0.3 * A),
        (AB + "event c = 0\ntrigger a: b, c, probability = 0.3\ngate g = pand(a, b)", "c and not b", 0),
        (AB + "event c[1 to 3] = 0\ntrigger a: c[*], probability = 0.3, ordered = true", "strict_pand(c[*])", 0.3 * A),
        (AB + "event w = weibull(1, 2)\ntrigger w: a", "a", -math.expm1(-2)),
        (AB + "event p = 0.25\nhouse h = true", "pand(h, p, a) and not b", 0.25 * A * (1 - B)),
        (AB + "event p = P(a at 2)", "pand(p, b)", B * B),
        ("event t = exponential(1, time = 1)\nevent a = exponential(2, time = 1)\ntrigger t: a", "a", -math.expm1(-3)),
        (COLD + "gate u = b or false\nnode n = noisy_or(spare(a, u): 1)", "n", ONE_AFTER_ANOTHER),
        ("event p = 0.5\nevent q = 0.25\ngate g = spare(p, q)", "g", 0.125),
    ],
)
def test_closed_forms(text, target, right, engine):
    assert reliab.loads(text).probability(target, engine=engine) == close(right)


def test_a_cold_erlang_spare_does_not_age():
    model = reliab.loads("event a = erlang(1, 2)\nevent b = erlang(1, 3, dormant = 0)\ngate g = spare(a, b)")
    assert model.probability("g", time=2) == close(reliab.formulas.erlang(1, 5, time=2))
    assert model.value("mttf(g)") == close(5)


def test_only_a_spare_can_fail_to_start():
    model = reliab.loads("event p[1 to 3] = exponential(1, dormant = 0, fails_to_start = 10%)\ngate g = spare(p[*])")
    assert model.value("mttf(g)") == close(1 + 0.9 + 0.9)


def test_the_many_tosses_of_one_train_are_not_tried_in_every_order():
    text = "event b[1 to 40] = exponential(1, dormant = 0, fails_to_start = 1%)\nevent a = exponential(1)\n"
    model = reliab.loads(text + "gate g = spare(a, series(b[*]))")
    assert model.value("mttf(g)", max_memory="5MB") == close(1 + 0.99**40 / 40)


def test_a_table_under_a_dynamic_gate_is_a_condition_from_the_start():
    text = (
        AB
        + "event storm = 0.2\nnode flood given storm { true: 0.5; false: 0.1 }\ngate g = pand(a or flood, b or storm)"
    )
    model = reliab.loads(text.replace("b or storm", "b") + "\ntrigger storm: a, probability = 0.5")
    early = 0.2 * 0.75 + 0.8 * 0.1
    assert model.probability("g") == close(early * B + (1 - early) * A_THEN_B)
    assert model.probability("g", "storm") == close(0.75 * B + 0.25 * A_THEN_B)
    assert model.value("frequency(g given flood)") == close(2 * (1 - B))


def test_evidence_on_a_constant_inside_a_chain_holds_for_a_frequency():
    model = reliab.loads(AB + "event p = 0.3\ngate g = pand(a or p, b)")
    assert model.value("frequency(g given p)") == close(2 * (1 - B))
    assert model.value("frequency(g given not p)") == close(2 * (1 - B) * A)
    assert model.value("mttf(g given p)") == close(0.5)


def test_the_members_of_a_common_cause_group_can_be_spares():
    group = "common_cause p [a, b] { total = exponential(1, dormant = 0), beta = 0.1, by_rate = true }"
    model = reliab.loads(f"{group}\ngate g = spare(a, b)\ngate alarm = a or g")
    assert model.probability("g", time=1) == close(1 - math.exp(-1) * 1.9)


def test_a_spare_that_is_wired_to_a_top_runs_from_the_start_and_says_so():
    with pytest.warns(reliab.ReliabWarning, match="no effect on `b`: ordinary gates wire it to `top`"):
        model = reliab.loads(COLD + "event c = 0\ngate top = spare(a, b or c) or c")
    assert model.probability("top") == close(A * B)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (AB + "event r = repairable(1, 1)\ntrigger a: r", "`a` is never restored, so once it has failed `r`"),
        (COLD + "gate g = spare(b, a)", "only the first input has `dormant`"),
        (AB + "event r = repairable(1, 1)\nevent p = 2%\ngate g = spare(r, a or p)", "`p` is one toss for all time"),
        (COLD + "gate g = a and b", "no effect on `b`, which no `spare` gate holds"),
    ],
)
def test_likely_slips_get_a_warning(text, message):
    with pytest.warns(reliab.ReliabWarning, match=message):
        reliab.loads(text)


def test_a_shared_spare_under_repair_goes_to_the_gate_that_has_waited_longest():
    text = "event a = exponential(1)\nevent b = exponential(3)\nevent s = repairable(0, 1e-9, on_demand = 1)\n"
    model = reliab.loads(text + "gate x = spare(a, s)\ngate y = spare(b, s)")
    assert model.value("long_run(P(y))") == close(1 / 4, rel=1e-8)


def test_a_trigger_holds_off_repair_for_as_long_as_it_lasts():
    model = reliab.loads("event t = repairable(1, 2)\nevent a = repairable(0, 4)\ntrigger t: a")
    assert model.value("long_run(P(not a))") == close(2 / 3 * 4 / 5)


def repairman(n, rate, repair, size):
    """The long-run probability of each number of parts down, in fractions."""
    weights = [Fraction(1)]
    for down in range(n):
        weights.append(weights[-1] * (n - down) * rate / (min(down + 1, size) * repair))
    return [weight / sum(weights) for weight in weights]


@pytest.mark.parametrize(("n", "size", "k"), [(3, 1, 2), pytest.param(400, 3, 12, marks=pytest.mark.slow)])
def test_like_parts_under_a_crew_are_counted_and_keep_their_digits(n, size, k):
    text = (
        f"event c[1 to {n}] = repairable(1e-8, 1)\ncrew f: size = {size}, repairs = [c[*]]\ngate g = atleast({k}, c[*])"
    )
    model, down = reliab.loads(text), repairman(n, Fraction(1, 10**8), 1, size)
    assert model.value("long_run(P(g))") == close(float(sum(down[k:])))
    assert model.probability("g", time=1e6) == close(float(sum(down[k:])))
    assert model.value("long_run(frequency(g))") == close(float(down[k] * min(k, size)))
    steps = [sum(down[: i + 1]) / (down[i] * (n - i) * Fraction(1, 10**8)) for i in range(k)]
    assert model.value("mttf(g)") == close(float(sum(steps)))


@pytest.mark.parametrize(("size", "like"), [(60, True), (60, False), (1, False)])
def test_a_mean_time_needs_only_the_states_before_the_failure(size, like):
    parts = "for i in 1 to 60 { event c[i] = repairable(1e-6, 1); gate d[i] = c[i] or false }"
    crew = f"crew f: size = {size}, repairs = [c[*]]" if size < 60 else ""
    model = reliab.loads(f"{parts}\n{crew}\ngate g = atleast(3, {'c' if like else 'd'}[*])")
    down = repairman(60, Fraction(1, 10**6), 1, size)
    steps = [sum(down[: i + 1]) / (down[i] * (60 - i) * Fraction(1, 10**6)) for i in range(3)]
    assert model.value("mttf(g)", max_memory="30MB") == close(float(sum(steps)))


@pytest.mark.slow
def test_a_large_stiff_chain_keeps_its_digits():
    """Twelve parts that a table tells apart, so 4,096 states, of which the count is that of like parts."""
    parts = "\n".join(f"event c[{i}] = repairable(1e-7, 0.5)\ngate d[{i}] = c[{i}] and true" for i in range(12))
    model = reliab.loads(f"{parts}\ncrew f: size = 1, repairs = [c[*]]\ngate g = atleast(4, d[*])")
    down = repairman(12, Fraction(1, 10**7), Fraction(1, 2), 1)
    assert model.value("long_run(P(g))") == close(float(sum(down[4:])))
    assert model.probability("g", time="30 years") == close(float(sum(down[4:])))
    counted = reliab.loads(f"{parts}\ncrew f: size = 1, repairs = [c[*]]\ngate g = pand(true, atleast(4, d[*]))")
    steps = [sum(down[: i + 1]) / (down[i] * (12 - i) * Fraction(1, 10**7)) for i in range(4)]
    assert counted.value("mttf(g)") == close(float(sum(steps)))


@pytest.mark.parametrize("rates", [(1e-12, 2e-12, 3e-12), (1e-9, 1e3, 1e-3), (1e4, 1e-10, 5e4)])
@pytest.mark.parametrize("hours", [1e-3, 1e3, 1e11])
def test_both_sides_keep_nine_digits_for_rare_results_and_stiff_rates(rates, hours):
    events = "".join(f"event e{i} = exponential({rate}, dormant = 0)\n" for i, rate in enumerate(rates))
    result = reliab.loads(events + "gate g = spare(e0, e1, e2)").query("g", time=hours).distribution
    with localcontext(prec=120):
        exact = [Decimal(repr(rate)) for rate in rates]
        works = sum((-r * Decimal(hours)).exp() * math.prod(s / (s - r) for s in exact if s != r) for r in exact)
        assert (result["false"], result["true"]) == (close(float(works), 1e-9), close(float(1 - works), 1e-9))


def test_a_chain_that_drifts_below_rounding_has_not_settled():
    model = reliab.loads("event a[1 to 3] = repairable(1e-6, 1)\nevent damage = 1%\ntrigger parallel(a[*]): damage")
    down = repairman(3, Fraction(1, 10**6), 1, 3)
    hours = float(sum(sum(down[: i + 1]) / (down[i] * (3 - i) * Fraction(1, 10**6)) for i in range(3)))
    assert model.value("long_run(P(damage))") == close(1)
    assert model.value("mttf(damage)") == close(0.99 * hours, 1e-9)
    assert model.probability("damage", time=1e12) == close(1 - 0.99 * math.exp(-1e12 / hours), 1e-9)


def test_a_batch_equals_its_cases_one_by_one():
    text = """param r = 1; param d = 0.5; param p = 0.1; param n = 1
    event a = repairable(r, 2); event b = repairable(2 * r, 1, dormant = d, fails_to_start = p)
    crew c: size = n, repairs = [b, a]; gate g = spare(a, b)"""
    model = reliab.loads(text)
    cases = {"r": [0, 1, 3, 1], "d": [0.5, 0, 1, 0.2], "p": [1, 0, 0.5, 0.3]}
    for params in (cases, cases | {"n": [1, 2, 0, 1]}):
        for target in ("P(g)", "frequency(g)", "average(P(g))", "long_run(P(g))", "mttf(g)", "peak(P(g))"):
            alone = [model.value(target, time=2, params={k: v[i] for k, v in params.items()}) for i in range(4)]
            together = model.value(target, time=2, params={key: np.array(values) for key, values in params.items()})
            assert together == pytest.approx(alone, rel=1e-9)


RACE = "mission 1\nevent t = exponential(1)\nevent a = exponential(1)\nevent b = exponential(2)\n"
SHARED = "event s = exponential(1, dormant = 0)\ngate x = spare(a, s)\ngate y = spare(b, s)\ntrigger t: a, b\n"


def test_an_open_order_is_refused_only_where_it_changes_the_answer():
    model = reliab.loads(RACE + SHARED + "event u = exponential(3)\nevent v = 0.1\ngate either = (x or u) or (y or v)")
    with pytest.raises(OpenOrderError, match="`a` and `b` can fail at the same instant"):
        model.probability("x")
    in_order = reliab.loads(RACE + SHARED.replace("t: a, b", "t: a\ntrigger t and a: b"))
    listed = reliab.loads(RACE + SHARED.replace("t: a, b", "t: a, b, ordered = true"))
    assert listed.probability("x") == close(in_order.probability("x"))
    assert model.probability("x and y") == close(in_order.probability("x and y"))
    assert model.probability("not either") == close(in_order.probability("not (x or y)") * math.exp(-3) * 0.9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (RACE + "event s = exponential(1)\ngate g = spare(a or t, s)\ngate h = spare(b or t, s)", "`g` and `h` can need the same spare"),
        ("event p = 0.1\nevent q = 0.2\ngate g = pand(p, q)", "`p` and `q` can fail at the same instant"),
        (AB + "event w = weibull(1, 2)\ngate g = spare(a, w)", "`w` is a spare, and follows `weibull`.*\n.*\n.*`erlang`"),
        (AB + "event w = weibull(1, 2, dormant = 0)", "exactly only with constant rates"),
        (AB + "event w = tested(1, 2)\ngate g = pand(a, w)", "follows `tested`"),
        (AB + "event w = exponential(1, time = 2)\ngate g = pand(a, w)", "has `time =`"),
        (AB + "event g = weibull(1, 2)\nevent r = repairable(1, 1)\ntrigger r: g", "`g` is tied to others by `trigger r: g`"),
        (AB + "gate g = pand(a, not b)", "`not b` changes with time"),
        (AB + "markov m { up -> down: 1 }\ngate g = pand(a, m is down)", "`m is down` changes with time"),
        (AB + "common_cause p [c, d] { total = exponential(1), beta = 0.1 }\ngate g = spare(c, d)", "by_rate = true"),
        (AB + "gate g = a and b\ncrew c: size = 1, repairs = [a, b]", "which has no repair rate"),
        (AB + "gate g = a or b\ntrigger a: g", "`g` is a gate, and a trigger fails basic events"),
        (AB + "crew c: size = 1, repairs = [a]\ncrew d: size = 1, repairs = [a]", "repaired by both `c` and `d`"),
        (AB + "event g = repairable(1, 1)\ncrew c: size = less(mission_time(), 8), repairs = [g]", "size of `c` changes"),
        (RACE + "trigger t: a, b, ordered = true\ntrigger t: b, a, ordered = true\ngate g = pand(a, b)", "same instant"),
        (RACE + "event c = 0\ntrigger t: a, c, ordered = true\ntrigger t: c, b\ngate g = pand(a, b)", "same instant"),
        (AB + "trigger a: b, ordered = 1", "`ordered` is true or false"),
        (AB + "in_order a, a", "listed twice"),
        (AB + "exclusive a", "needs two members"),
        (AB + "gate h = a\ngate g = spare(a, h)", "`h` is its own spare"),
        (AB + "query spare(a, b)", "`spare` cannot stand in a question"),
        (AB + "event g = P(a)\ntrigger g: a", "`g` depends on itself"),
        (AB + "event g = 0\ntrigger a: g, probability = P(b)", "changes with time"),
        ("event a = exponential(1)\ngate g = pand(a, a or false)", "needs a time"),
    ],
)  # fmt: skip
@pytest.mark.filterwarnings("ignore::reliab.ReliabWarning")
def test_what_cannot_be_exact_is_refused_by_name(text, message):
    with pytest.raises(reliab.ModelError, match=message):
        reliab.loads(text).probability("g")


def test_a_chain_past_the_memory_limit_is_refused():
    parts = "for i in 1 to 12 { event m[i] = exponential(i); gate g[i] = spare(m[i], s) or x }"
    model = reliab.loads(f"{parts}\nevent s = exponential(1)\nevent x = 0.1\ngate top = atleast(6, g[*])")
    with pytest.raises(reliab.ResourceLimitError, match=r"ties 13 events together.*1 MB; give each group"):
        model.probability("top", time=1, max_memory="1MB")
    crew = "for i in 1 to 99 { event m[i] = repairable(i, 1) }\ncrew c: size = 1, repairs = [m[*]]"
    with pytest.raises(reliab.ResourceLimitError, match="ties 99 events"):
        reliab.loads(crew).probability("m[99]", time=1)
