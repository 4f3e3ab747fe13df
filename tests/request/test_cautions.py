"""A figure that is right but easy to misread comes with a warning."""

import re

import pytest

import reliab

from support.samples import LOPA, MODELS, SHUTDOWN, load


def test_an_instant_of_a_sawtooth_is_named_and_warned_of(cli):
    for more, time, figure in (([], "35040 h (4 years)", "2.13926557e-07"), (["--time", 35041], "35041 h", "e-11")):
        ending = cli("sequences", MODELS / "overfill.rel", *more)
        assert (f"At {time}" in ending.out, figure in ending.out) == (True, True)
        assert "`average(frequency(fill.fatality))`" in ending.err
    ending = cli("query", MODELS / "overfill.rel", "average(frequency(fill.fatality))")
    assert (re.search(r"1\.07\d+e-07 per year", ending.out) is not None, ending.err) == (True, "")


@pytest.mark.parametrize(
    "command",
    [
        "sweep proof_test no_shutdown --values 4000,5000",
        "sweep time no_shutdown --values 9000,18000",
        "sensitivity no_shutdown",
        "importance no_shutdown",
        "uncertainty no_shutdown --samples 10",
        "cutsets",
        "query no_shutdown",
        "query 2*P(no_shutdown)",
    ],
)
def test_every_analysis_warns_of_a_sawtooth(cli, command):
    name, *rest = command.split()
    assert re.search(r"(?s)is read at one instant.*`average\(", cli(name, SHUTDOWN, *rest).err)


def test_a_mission_that_ends_before_the_first_test(cli):
    assert "the mission ends before the first test of `mon` and `accu`" in cli("run", MODELS / "latent.rel").err
    with pytest.warns(reliab.ReliabWarning, match="the mission ends before"):
        assert load("latent").value("average(P(top))") > 0
    with pytest.warns(reliab.ReliabWarning, match="the mission ends before"):
        assert load("latent").timeline().sil_low_demand is None


def test_a_limit_without_a_unit_is_shown_and_flagged_in_hours():
    model = reliab.loads(LOPA + "assert spills < 1e-5\nupgrade trip: to = tested(0.01 per year, 1 year), cost = 1")
    with pytest.warns(reliab.ReliabWarning, match="`1e-5` has no unit, and is read as .* per hour"):
        text = str(model.run())
    assert "e-07 per hour" in text.partition("holds")[2]
    with pytest.warns(reliab.ReliabWarning, match="has no unit"):
        model.check()
    with pytest.warns(reliab.ReliabWarning, match="has no unit"):
        model.invest("spills", goal="1e-5")


@pytest.mark.parametrize("limit", ["1e-2 per year", "1e-5 per hour"])
def test_a_limit_with_a_unit_is_not_flagged(limit):
    assert reliab.loads(f"{LOPA}assert spills < {limit}\nassert spills > 0").run().passed


def test_a_mission_that_ends_within_a_cycle_is_flagged():
    model = reliab.loads("mission 6000 hours; event a = tested(1e-7, 4000 hours)")
    with pytest.warns(reliab.ReliabWarning, match="ends within a cycle of `a`.* 17%"):
        short = model.value("average(P(a))")
    assert 1 - short / model.value("long_run(P(a))") == pytest.approx(1 / 6, rel=1e-3)
    assert model.value("average(P(a), over = 6000 hours)") == short
    assert model.value("average(P(a))", time=82_000) > short


def test_a_tested_law_in_the_question_alone_gets_the_warning_about_the_mission():
    model = reliab.loads("mission 10 years; event a = min(1, mission_time() / 100 years)")
    with pytest.warns(reliab.ReliabWarning, match="the mission ends before the first test"):
        model.value("average(P(a) * tested(1e-6 per hour, 20 years))")
