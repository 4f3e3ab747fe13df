"""Galileo fault trees: what is read, and what is refused."""

import gzip
import math
import re

import numpy as np
import pytest

import reliab

from support.common import PUBLIC, close, expected
from support.marks import needs_public_models
from support.mef_text import loaded


def test_galileo(write):
    text = '// pumps\ntoplevel "top";\n"top" or "vote" d;\n"vote" 2of3 "a" "b" "c";\n"a" lambda=1e-3 dorm=0.5;\n"b" prob=0.1;\n"c" prob = 0;\nd prob=0.5 cov=1;'
    (result,) = reliab.load(write("m.dft.gz", gzip.compress(text.encode()))).run(time=100).results
    assert (result.target, result.probability) == ("top", close(0.5 + 0.05 * -np.expm1(-0.1)))


@pytest.mark.parametrize(
    ("settings", "right", "warning"),
    [
        ("lambda=1 res=0.0 cov=1 repl=1 dorm=3", -math.expm1(-2), ""),
        ("lambda=1 res=0.25", -math.expm1(-1.5), "its `lambda` is 0.75\n.*\n.*Storm ignores `res`, and takes 1"),
        ("lambda=1 res=1", 0, "its `lambda` is 0\n"),
        ("lambda=10 res=0.9 repair=1", -math.expm1(-4) / 2, "its `lambda` is 1\n"),
        ("prob=0.5 res=0.2", 0.4, "its `prob` is 0.4"),
        ("lambda=1 phases=2 interval=1", 1 - 3 * math.exp(-2), ""),
    ],
)
def test_galileo_events(write, settings, right, warning):
    model, warned = loaded(write("m.dft", f'toplevel "a"; "a" {settings};'))
    assert model.probability("a", time=2) == close(right)
    assert re.search(warning, warned) if warning else not warned


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ('"a" lambda=1 res=1.5', "`res` must lie between 0 and 1"),
        ('"a" prob=2 res=0.9', "`prob` must lie between 0 and 1"),
        ('"a" lambda=-1 res=1', "`lambda` cannot be negative"),
        ('"a" lambda=1 res=0.5 phases=2', "has `lambda` and `res` and `phases`"),
        ('"a" lambda=1 phases=2 repair=1', "has `lambda` and `phases` and `repair`"),
        ('"a" rate=2 shape=3', "tools differ on whether `rate` is a scale"),
        ('"a" lambda=1 repl=2', "write each copy as an event of its own"),
        ('"a" lambda=1 phases=2 interval=1; "i" 2insp0.5 "a"', "`i` is an inspection or a repair unit, `2insp0.5`"),
        ('param x; "a" lambda=x', "the parameter `x` has no value"),
    ],
)
def test_galileo_refusals(write, statement, message):
    with pytest.raises(reliab.ModelError, match=message):
        reliab.load(write("m.dft", f'toplevel "a"; {statement};'))


EVENTS = '"a" lambda=1 dorm=0; "b" lambda=2 dorm=0; "t" lambda=3;'
A, B, T = (-math.expm1(-rate) for rate in (1, 2, 3))
IN_TURN = 1 - 2 * math.exp(-1) + math.exp(-2)


@pytest.mark.parametrize(
    ("gates", "right", "warning"),
    [
        ('"top" csp "a" "b";', IN_TURN, ""),
        ('"top" hsp "a" "b";', IN_TURN, "the dormancy of `b` is its `dorm`"),
        ('"top" csp "a" "t";', A * T, "the dormancy of `t` is its `dorm`"),
        ('"top" wsp "a" "b"; "unused" or "b" "t";', IN_TURN, "`unused` is left out"),
        ('"top" and "a" "b" "s"; "s" seq "a" "b";', IN_TURN, ""),
        ('"top" and "a" "b"; "m" mutex "a" "b";', 0, ""),
        ('"top" and "a" "b"; "f" fdep "t" "a" "b";', T + (1 - T) * A * B, ""),
        ('"top" and "a" "b"; "f" pdep=0.5 "t" "a" "b";', T / 2 + (1 - T / 2) * A * B, ""),
        ("top pand<= a g; g or a b;", T / 3, ""),
        ("top pand-excl a g; g or a b;", 0, ""),
        ("top por< g b; g or a b;", T / 3, ""),
        ("top POR g b; g or a b;", T, ""),
    ],
)
def test_dynamic_gates_are_read_and_written(write, gates, right, warning):
    model, warned = loaded(write("m.dft", f'toplevel "top"; {gates} {EVENTS}'))
    assert model.probability("top", time=1) == close(right)
    assert warning in warned if warning else not warned
    model.convert("again.dft")
    assert reliab.load("again.dft").probability("top", time=1) == close(right)


def test_a_model_is_written_with_numbers_and_a_gate_for_each_inner_formula(write):
    text = """mission 1 day; param r = 24 per day; house h = false
    event `a pump` = repairable(r, mttr = 2); event p[1 to 2] = erlang(2 * r, 2, dormant = 50%); event q = 0.1
    path top = series(k_of_n(2, `a pump`, q, h), spare(p[*])); gate other = q and h"""
    model = reliab.loads(text)
    with pytest.warns(reliab.ReliabWarning) as caught:
        model.convert(write("m.dft", ""))
    assert len(caught) == 3  # of the name, of the second top and of the mission
    assert reliab.load("m.dft").probability("top", time=1) == close(model.probability("top", time=1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("event a = weibull(1, 2)", "the law of `a`"),
        ("event a = 0.1; gate g = not a", "`not a`"),
        ("event a = repairable(1, 1); crew c: size = 1, repairs = [a]", "`c`, which is a crew"),
        (
            "common_cause p [a, b] { total = exponential(1, dormant = 0), beta = 0.1, by_rate = true }\n"
            "gate g = spare(a, b) or a",
            "`p.b` would not be dormant",
        ),
        (
            "event e[1 to 4] = 0.1; gate g = spare(e[1], e[2]); gate top = spare(e[3], g); gate m = g or e[4]",
            "`g` would not be dormant",
        ),
        ("house h = true; event a = exponential(1); gate g = pand(h, a)", "`h` is.*true before time 0"),
    ],
)
def test_what_galileo_cannot_express_is_refused(tmp_path, text, message):
    with pytest.raises(reliab.ReliabError, match=message):
        reliab.loads(text).convert(tmp_path / "m.dft")
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@needs_public_models
@pytest.mark.parametrize("row", expected("dft"), ids=lambda row: row["file"])
def test_the_public_trees(row):
    model = reliab.load(PUBLIC / "data" / "dft" / row["file"])
    (result,) = model.run(time=1).results
    assert result.probability == close(float(row["probability_at_1"]), 1e-8)
    if row["mttf"]:
        assert model.value(f"mttf(`{result.target}`)") == close(float(row["mttf"]), 1e-5)
