"""House events that a tree sets, and totals over event trees: where they hold, and what is refused."""

import math

import pytest

import reliab

from support.common import EXAMPLES, close

PLANT = (EXAMPLES / "plant_risk.rel").read_text()
SMALL = """
house dark = false
event grid = 0.1; event diesel = 0.2; event pump = 0.3
gate bus = (dark or grid) and diesel
event_tree storm { frequency = 2 per year; set dark = true
  sequence s1: not bus, not pump -> safe
  sequence s2: not bus, pump -> leak
  sequence s3: bus -> damage }
event_tree trip { frequency = 5 per year
  sequence t1: not bus -> safe
  sequence t2: bus -> damage }
"""
YEAR = 8760


def yearly(model, target, *given, **options):
    return model.value(target, *given, **options) * YEAR


def test_a_setting_holds_in_its_own_tree_alone():
    model = reliab.loads(SMALL)
    assert [model.probability(name) for name in ("s3", "t2", "bus")] == close([0.2, 0.02, 0.02])
    assert yearly(model, "frequency(damage)") == close(2 * 0.2 + 5 * 0.02)
    assert model.sequences().frequencies["damage"] == close(0.5)


def test_a_setting_holds_for_all_of_a_question_in_its_tree():
    model = reliab.loads(SMALL)
    assert model.probability("s3", "bus") == 1
    assert model.probability("grid", "s3") == close(0.1)
    assert model.probability("grid", "t2") == 1
    assert model.probability("dark and s2") == close(0.8 * 0.3)
    priors = {cause.variable: cause.prior for cause in model.diagnose("s3").causes}
    assert priors == close({"grid": 0.1, "diesel": 0.2})
    assert model.explanation("s3").states["dark"] == "true"
    with pytest.raises(reliab.ImpossibleEvidenceError, match="`not dark` never holds in `storm`"):
        model.probability("s3", "not dark")


def test_a_new_value_is_the_default_and_an_intervention_overrides_the_tree():
    model = reliab.loads(SMALL)
    assert yearly(model, "frequency(damage)", params={"dark": False}) == close(0.5)
    assert yearly(model, "frequency(damage)", params={"dark": True}) == close(7 * 0.2)
    assert yearly(model, "frequency(damage)", do={"dark": False}) == close(7 * 0.02)
    with pytest.raises(reliab.ReliabError, match="`storm` sets `dark`, so it takes only true or false"):
        model.value("frequency(damage)", params={"dark": [0, 1]})


def test_formulas_of_end_states_and_a_state_of_one_tree():
    model = reliab.loads(SMALL)
    assert yearly(model, "frequency(leak)") == close(2 * 0.8 * 0.3)
    assert yearly(model, "frequency(damage or leak)") == close(0.5 + 0.48)
    assert yearly(model, "frequency(`*a*e`)") == close(7 - 0.48)
    assert yearly(model, "frequency(damage and pump)") == close(0.5 * 0.3)
    assert yearly(model, "frequency(damage given diesel)") == close(2 + 5 * 0.1)
    assert model.query("1 / frequency(leak)").target == "1 / frequency(leak)"


def test_a_setting_reaches_dynamic_gates_and_measures():
    text = """mission 100 hours; house dark = false
    event main = exponential(0.01); event reserve = exponential(0.02, dormant = 0)
    gate supply = spare(main, reserve)
    trigger dark: main
    event_tree storm { frequency = 1 per hour; set dark = true; sequence s: supply -> damage }
    event_tree trip { frequency = 2 per hour; sequence t: supply -> damage }"""
    model = reliab.loads(text)
    in_turn = 1 - 2 * math.exp(-1) + math.exp(-2)
    assert model.value("frequency(damage)") == close(1 - math.exp(-2) + 2 * in_turn)
    assert model.value("average(P(s))") == pytest.approx(1 - (1 - math.exp(-2)) / 2, rel=1e-7)
    shares = {row.event: row.fussell_vesely for row in model.importance("frequency(damage)").events}
    assert shares == close({"reserve": 1, "main": 1})


def test_settings_in_loops_and_components():
    model = reliab.loads("""
    component Unit() {
      for i in 1 to 2 { house out[i] = false }
      event pump[1 to 2] = 0.1
      event_tree flood { frequency = 1 per year
        for i in 1 to 1 { set out[i] = true }
        sequence lost: out[1] or pump[1], out[2] or pump[2] -> damage }
    }
    part unit[1 to 3] = Unit()""")
    assert yearly(model, "frequency(damage)") == close(0.3)


FAULTS = {
    "`pump` is an event, not a house event": "event_tree x { set pump = true; sequence x1: pump }",
    "`drak` is not defined": "event_tree x { set drak = true; sequence x1: bus }",
    "`x` sets `dark` twice": "event_tree x { set dark = true, dark = false; sequence x1: bus }",
    "joins sequences of `storm` and `trip`, which differ in the value of `dark`": "gate both = s3 or t2",
    "a `set` does not reach into a number": "event e = P(bus); event_tree x { set dark = true; sequence x1: e }",
    "it is an end state: `frequency.damage.` is its total": "query damage",
    "`damage` is not defined": "query frequency(not damage)",
    "`leak` is not defined": "query frequency((leak and pump) or s3)",
}


@pytest.mark.parametrize("message", FAULTS)
def test_faults_are_named(message):
    with pytest.raises(reliab.ModelError, match=message):
        reliab.loads(SMALL + FAULTS[message])


def test_what_has_no_one_answer_is_refused(tmp_path):
    model = reliab.loads(SMALL)
    with pytest.raises(reliab.ModelError, match="joins sequences of `storm` and `trip`"):
        model.probability("s3", "t2")
    with pytest.raises(reliab.ReliabError, match="`storm` sets `dark` for itself alone"):
        model.convert(tmp_path / "m.bif")
    with pytest.raises(reliab.ModelError, match="`x` has no frequency"):
        reliab.loads(SMALL + "event_tree x { sequence x1: pump -> damage }").value("frequency(damage)")


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("event_tree x { set dark = true; sequence x1: pump }", "no branch of `x` depends on `dark`"),
        ("event_tree x { sequence x1: pump -> trip }", "does not lead on to the event tree `trip`"),
        ("event_tree x { sequence x1: pump -> damge }; query frequency(damage)", "did you mean `damage`"),
        (
            "event_tree x { frequency = frequency(s2); sequence x1: dark }",
            "takes its frequency from `storm`, but not its `set` of `dark`",
        ),
        ("gate damage = pump; query frequency(damage)", "`damage` is a gate, so this is not the total"),
    ],
)
def test_likely_slips_get_a_warning(more, message):
    with pytest.warns(reliab.ReliabWarning, match=message):
        reliab.loads(SMALL + more)


def test_an_initiator_takes_a_new_frequency(write):
    model = reliab.loads(SMALL)
    assert yearly(model, "frequency(damage)", params={"trip": "10 per year"}) == close(0.6)
    with pytest.warns(reliab.ReliabWarning, match="the frequency of `trip` has no unit"):
        model.value("frequency(damage)", params={"trip": "1/30"})
    assert "trip" in [swing.name for swing in model.sensitivity("frequency(damage)").inputs]
    path = write("m.rel", SMALL)
    with_data = reliab.load(path, data=write("f.csv", "initiator,frequency (per year)\ntrip,10\n"))
    assert yearly(with_data, "frequency(damage)") == close(0.6)
    with pytest.raises(reliab.ModelError, match="the frequency of `trip` has no unit"):
        reliab.load(path, data=write("g.csv", "name,rate\ntrip,1/30\n"))


def test_the_importance_of_events_initiators_parameters_and_groups():
    found = reliab.loads(SMALL).importance("frequency(damage)", groups=["power=g*,diesel"])
    events = {row.event: row for row in found.events}
    assert (events["grid"].fussell_vesely, events["grid"].risk_achievement_worth) == close((0.2, 1.4 / 0.5))
    assert events["grid"].diagnostic == close((2 * 0.2 * 0.1 + 5 * 0.02) / 0.5)
    assert [(row.initiator, row.fussell_vesely) for row in found.initiators] == [
        ("storm", close(0.8)),
        ("trip", close(0.2)),
    ]
    (group,) = found.groups
    assert (group.events, group.fussell_vesely, group.risk_achievement_worth) == (("grid", "diesel"), 1, close(14))
    assert found.to_csv().splitlines()[-1].endswith(",group")

    plant = reliab.loads(PLANT)
    diesel = plant.importance().parameters[0]
    assert diesel.risk_reduction_worth == close(
        plant.value("core_damage") / plant.value("core_damage", params={"diesel": 0})
    )
    assert diesel.risk_achievement_worth == close(
        plant.value("core_damage", params={"diesel": 1}) / plant.value("core_damage")
    )


def test_a_gate_in_a_group_is_forced_by_itself():
    model = reliab.loads(SMALL + "gate lost = (bus or pump) and grid")
    (group,) = model.importance("lost", groups=["bus"]).groups
    assert (group.fussell_vesely, group.risk_achievement_worth) == close((1 - 0.3 / 0.44, 1 / 0.44))


def test_outcomes_are_shown_in_the_unit_of_the_plant():
    model = reliab.loads(
        SMALL
        + "mission 1 day; event e = exponential(1e-4); event_tree x { frequency = frequency(e); sequence x1: pump }"
    )
    assert "per year" in str(model.query("frequency(x1)"))


def test_fussell_vesely_is_negative_on_a_success_branch():
    found = reliab.loads(SMALL).importance("0.9 * frequency(leak)")
    assert {row.event: row.fussell_vesely for row in found.events} == close({"pump": 1, "diesel": -0.25, "grid": 0})


def test_the_importance_of_what_lies_under_an_initiator():
    text = """mission 1 year; event pipe = repairable(0.5 per year, mttr = 1 day); event valve = 0.1; event spray = 0.2
    event_tree burst { frequency = frequency(pipe); sequence open: valve -> onward; sequence shut: not valve -> safe }
    event_tree flood { frequency = frequency(burst.onward); sequence wet: spray -> damage }
    event_tree fire { frequency = 0.01 per year; sequence hot: spray -> damage }"""
    model = reliab.loads(text)
    by_flood = model.value("frequency(wet)") / model.value("frequency(damage)")
    found = model.importance("frequency(damage)")
    shares = {row.event: row.fussell_vesely for row in found.events}
    assert shares == close({"spray": 1, "pipe": by_flood, "valve": by_flood})
    shares = {row.initiator: row.fussell_vesely for row in found.initiators}
    assert shares == close({"burst": by_flood, "flood": by_flood, "fire": 1 - by_flood})


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        (["x=pmup"], "`pmup`, in the group `x`, stands for no event; did you mean `pump`"),
        (["x=pump", "x=grid"], "two groups are called `x`"),
        ({"x": []}, "the group `x` is empty"),
        ({"x": 3}, "must be a list of events"),
    ],
)
def test_a_faulty_group_is_refused(groups, message):
    with pytest.raises(reliab.ReliabError, match=message):
        reliab.loads(SMALL).importance("bus", groups=groups)


def test_the_uncertainty_of_a_total_draws_a_shared_parameter_once():
    text = """param p = uniform(0, 0.2); house dark = false; event a = p; event b = p
    event_tree x { frequency = uniform(0 per hour, 2 per hour); set dark = true; sequence x1: dark or b, a -> damage }
    event_tree y { frequency = 3 per hour; sequence y1: dark or b, a -> damage }"""
    found = reliab.loads(text).uncertainty("frequency(damage)", samples=20_000, seed=1)
    assert found.mean.value == pytest.approx(0.1 + 3 * 0.04 / 3, rel=0.01)


def test_a_picture_says_whose_settings_it_shows(tmp_path):
    model = reliab.loads(SMALL)
    model.draw(tmp_path / "all.dot")
    model.draw(tmp_path / "storm.dot", "storm")
    assert "as declared" in (tmp_path / "all.dot").read_text()
    assert "as set by" in (tmp_path / "storm.dot").read_text()


def test_the_cut_sets_of_a_total_have_their_initiators_and_shares():
    model = reliab.loads(SMALL + "query frequency(damage)")
    found = model.cutsets(approximations=True)
    rows = [(each.initiator, each.events, each.frequency * YEAR, each.share) for each in found.cut_sets]
    assert rows == [
        ("storm", ("diesel",), close(0.4), close(0.8)),
        ("trip", ("diesel", "grid"), close(0.1), close(0.2)),
    ]
    assert (found.by_order, found.unit) == ({1: 1, 2: 1}, "per hour")
    assert [found.probability * YEAR, found.rare_event * YEAR] == close([0.5, 0.5])


@pytest.mark.parametrize(("cutoff", "count", "rest"), [(0.1, 2, 0), (0.11, 1, 0.1), (3, 0, 0.5), (9, 0, 0.5)])
def test_the_cutoff_of_a_total_is_a_frequency(cutoff, count, rest):
    found = reliab.loads(SMALL).cutsets("frequency(damage)", cutoff=f"{cutoff} per year")
    assert (found.count, found.left_out, found.left_out_probability * YEAR) == (count, 2 - count, close(rest))


@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        ("frequency(damage)", {"kind": "path"}, "has no path sets"),
        ("frequency(damage given pump)", {}, "cut sets take no evidence"),
        ("frequency(damage)", {"cutoff": "3 days"}, "is a time"),
        ("1 / frequency(damage)", {}, "is a number, and this needs an event or a formula"),
    ],
)
def test_what_a_total_has_no_sets_for_is_refused(target, options, message):
    with pytest.raises(reliab.ReliabError, match=message):
        reliab.loads(SMALL).cutsets(target, **options)


CHAINED = """event a = 0.1; event b = 0.2; event c = 0.3
event_tree first { frequency = 1 per hour; sequence on: a -> onward }
event_tree second { frequency = frequency(on); sequence lost: b -> damage }
event_tree third { frequency = frequency(lost); sequence again: a -> worse }
"""


@pytest.mark.parametrize(
    ("target", "evidence", "message"),
    [
        ("frequency(damage and not a)", None, "it and the initiator of `second` both depend on `a`"),
        ("frequency(worse)", None, "it and the initiator of `third` both depend on `a`"),
        ("frequency(damage given a)", None, "its `given` does not reach the initiator"),
        ("frequency(damage)", "a xor b", "the evidence ties the initiator of `second` to what follows it"),
        ("frequency(damage)", "(a or c) and (c xor b)", "the evidence ties the initiator"),
    ],
)
def test_an_outcome_that_is_tied_to_its_initiator_is_refused(target, evidence, message):
    model = reliab.loads(CHAINED)
    for analysis in (model.value, model.importance, model.bounds):
        with pytest.raises(reliab.ModelError, match=message):
            analysis(target, given=evidence)


def test_evidence_on_each_side_of_an_initiator_is_followed():
    assert reliab.loads(CHAINED).value("frequency(damage)", "a and (b or c)") == close(0.2 / 0.44)


def test_an_end_state_in_a_part_is_that_of_its_own_trees(tmp_path):
    model = reliab.loads("""component Unit(p) {
      event pump = p
      event_tree trip { frequency = 1 per hour; sequence lost: pump -> damage }
      param risk = frequency(damage) }
    part one = Unit(0.1); part two = Unit(0.001)""")
    model.convert(tmp_path / "m.rel")
    for each in (model, reliab.load(tmp_path / "m.rel")):
        assert [each.value(name) for name in ("one.risk", "two.risk", "frequency(damage)")] == close(
            [0.1, 0.001, 0.101]
        )


def test_sequences_give_no_frequency_that_would_be_a_wrong_product():
    found = reliab.loads(CHAINED).sequences()
    assert [each.frequency is None for each in found.sequences] == [False, False, True]
    assert "`third` has no frequencies here" in str(found)


def test_evidence_may_not_tie_a_probability_in_an_initiator_or_set_its_house_events():
    model = reliab.loads("""house dark = false; event c = 0.1; event p = 0.3; gate start = c and not dark
    event_tree t { frequency = P(start) * 1 per hour; set dark = true; sequence lost: p, dark }""")
    assert model.value("frequency(lost)") == close(0.03)
    for evidence, message in (("c xor p", "the evidence ties"), ("lost", "would `set` `dark` for the initiator")):
        with pytest.raises(reliab.ModelError, match=message):
            model.value("frequency(lost)", evidence)


def test_what_is_observed_or_forced_ties_nothing():
    model = reliab.loads(CHAINED)
    assert model.value("frequency(damage)", {"a and b": True}) == 1
    assert model.value("frequency(worse)", "a") == close(0.2)
    assert model.value("frequency(worse)", do={"on": True}) == close(0.2 * 0.1)


def test_a_group_holds_all_that_fails_in_a_part_or_is_refused():
    text = """mission 1 day; event storm = 0.5
    component Unit() { event pump = 0.1; node valve given storm { true: 0.2; false: 0 }; gate out = pump or valve }
    part u = Unit()"""
    (group,) = reliab.loads(text).importance("u.out", groups=["u"]).groups
    assert (group.events, group.fussell_vesely) == (("u.pump", "u.valve"), 1)
    with pytest.raises(reliab.ReliabError, match=r"would hold `u\.wear`, which has named states"):
        reliab.loads(text.replace("gate out", "markov wear { new -> worn: 0.1 }; gate out")).importance(
            "u.out", groups=["u"]
        )


def test_a_probability_in_a_frequency_that_shares_a_cause_with_the_branches_gets_a_warning():
    events = "event power = 0.01; event alarm = 0.001; event trip = 0.001\n"
    with pytest.warns(reliab.ReliabWarning, match="(?s)both depend on `power`.*make that the tree's first branch"):
        reliab.loads(events + "event_tree t { frequency = 1 per year * P(alarm or power); sequence s: trip or power }")
    as_advised = reliab.loads(
        events + "event_tree t { frequency = 1 per year; sequence s: alarm or power, trip or power }"
    )
    assert as_advised.value("frequency(s)") * 8760 == pytest.approx(0.01 + 0.99 * 1e-6)


def test_so_does_one_in_the_frequency_of_a_tree_that_hands_on():
    first = "event a = 0.1; event b = 0.01; event_tree t { frequency = 1 per year * P(b); sequence s: a -> bad }"
    with pytest.warns(reliab.ReliabWarning, match="frequency of `u` and its branches both depend on `b`"):
        reliab.loads(first + "; event_tree u { frequency = frequency(t.bad); sequence r: b -> worse }")
