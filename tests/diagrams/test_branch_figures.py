"""The probabilities on the branches of event trees, against enumeration."""

import math

import pytest
from hypothesis import assume, given, note
from hypothesis import strategies as st

import reliab
from reliab.diagrams.event_tree_figures import branch_figures
from reliab.diagrams.event_tree_forks import forks_of
from reliab.model.terms import Reference

from support.whole_models import LOGIC, TWO, Formula, a_model, add_plant, examples, solvable


def figures_of(model, tree, evidence=None, **options):
    """For each sequence, the odds of each branch on its way and those of the whole way."""
    with model._scenario(options, evidence) as scenario:
        definition = scenario.specification.definitions[tree]
        solved = {each: scenario.sides(each)[:, 0].tolist() for each in map(Reference, definition.sequences)}
        forks = forks_of(scenario.specification, definition)
        figures = branch_figures(scenario, definition, forks, solved)
    assert not figures.refusal
    return {
        row.sequence.name: ([figures.given_the_way.get(branch) for branch in row.way()], figures.of_way(row))
        for row in forks.rows()
    }


def ragged_ways(model):
    """Ways that share steps, lack answers, mix questions at a fork, ask twice, and end inside one another."""
    questions = [model.formula(1), model.atom("top"), model.atom()]
    answers = [*questions, *(Formula(f"not ({q.text})", lambda w, s, q=q: not q.holds(w, s)) for q in questions)]
    ways = [[model.pick(*answers)]]
    for _ in range(model.draw(st.integers(1, 5))):
        earlier = model.pick(*ways)
        shared = earlier[: model.draw(st.integers(0, len(earlier)))]
        ways.append(shared + [model.pick(*answers) for _ in range(model.draw(st.integers(1, 2)))])
    return ways


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::reliab.ReliabWarning")
@examples(60)
@given(st.data())
def test_branches_agree_with_enumeration(data):
    model = a_model(data, ("house", "house", "gate", *LOGIC, "common_cause"), most=5)
    houses = {house: model.pick(*TWO) for house in add_plant(model)[0].houses}
    ways = ragged_ways(model)
    lines = [f"set @{house} = {value}" for house, value in houses.items()]
    lines += [f"sequence s{i}: {', '.join(step.text for step in way)}" for i, way in enumerate(ways)]
    model.lines.append(f"event_tree ragged {{ {'; '.join(lines)} }}")
    (findings, likelihood), forced = model.evidence(), model.interventions()
    note(f"{model!r} {findings} {forced}")
    solution = solvable(model, forced=houses | forced)
    assume(solution.mass(likelihood) > 1e-6)
    try:
        loaded = reliab.loads(model.text())
    except reliab.ModelError as error:
        assume("a `set` does not reach into a number" not in str(error))
        raise

    found = figures_of(loaded, "ragged", {model.spell(key): seen for key, seen in findings.items()}, do=forced)
    for number, way in enumerate(ways):
        branches, whole = found[f"s{number}"]
        masses = [solution.mass(likelihood, *(step.holds for step in way[:count])) for count in range(len(way) + 1)]
        assert whole == pytest.approx((masses[-1] / masses[0], 1 - masses[-1] / masses[0]), rel=1e-7, abs=1e-12)
        for odds, before, after in zip(branches, masses, masses[1:], strict=False):
            if before == 0:
                assert odds is None
            elif before > 1e-9:
                assert odds == pytest.approx((after / before, 1 - after / before), rel=1e-6, abs=1e-12)


def test_a_branch_near_certainty_keeps_the_digits_of_its_opposite():
    model = reliab.loads("event a = 3e-20; event b = 2e-30; event_tree t { sequence s: not a, not b }")
    branches, whole = figures_of(model, "t")["s"]
    assert [odds.false for odds in (*branches, whole)] == pytest.approx([3e-20, 2e-30, 3e-20], rel=1e-9, abs=0)


def test_a_way_too_rare_for_a_float_still_has_its_branches():
    events = "; ".join(f"event {name} = 1e-150" for name in "abc")
    model = reliab.loads(events + "; event d = 0.25; event_tree t { sequence s: a, b, c, d }")
    branches, _ = figures_of(model, "t")["s"]
    assert all(map(math.isclose, [odds.true for odds in branches], [1e-150, 1e-150, 1e-150, 0.25]))


def test_a_tree_keeps_its_settings_under_evidence_on_another():
    model = reliab.loads("""house dark = false; house cold = false; event a = 0.1; event b = 0.2
    event_tree t { set dark = true; sequence s: dark or a, b }
    event_tree u { set cold = true; sequence r: cold, b or a }""")
    branches, _ = figures_of(model, "t", "r")["s"]
    assert [odds.true for odds in branches] == pytest.approx([1, 0.2 / 0.28])
