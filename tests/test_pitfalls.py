"""Small inputs of kinds that other tools got wrong."""

import pytest
from conftest import close
from test_engines import ENGINES

import reliab


@pytest.mark.parametrize("engine", [*ENGINES, "closed-form"])
def test_vote_gates(engine):
    model = reliab.loads("".join(f"event {n} = 0.3\n" for n in "abcde") + "gate g = atleast(3, a, b, c, d, e)")
    assert model.probability("g", engine=engine) == close(0.16308)


@pytest.mark.parametrize("engine", ENGINES)
def test_identical_findings_both_count(engine):
    alarms = "".join(f"node {name} given f {{ true: 0.9; false: 0.1 }}\n" for name in "xy")
    model = reliab.loads("event f = 0.02\n" + alarms)
    assert model.probability("f", "x and y", engine=engine) == close(0.623077, 1e-6)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("target", ["a", "b", "g", "other"])
def test_impossible_evidence_names_the_clash(engine, target):
    model = reliab.loads("event a = 0.1; event b = 0.2; event other = 0.5; gate g = a and b")
    with pytest.raises(reliab.ImpossibleEvidenceError, match="`g` and `not a` cannot both hold"):
        model.query(target, {"g": True, "other": True, "a": False}, engine=engine)


@pytest.mark.parametrize("engine", ENGINES)
def test_no_state_is_kept_between_queries(engine):
    model = reliab.loads("event a = 0.2")
    assert model.probability("a", {"a": {True: 3, False: 1}}, engine=engine) == close(3 / 7)
    assert model.probability("a", engine=engine) == close(0.2)


def test_rounded_rows():
    with pytest.warns(reliab.ReliabWarning, match="adds up to 0.9999, not 1"):
        model = reliab.loads("node n [a, b, c] = [0.3333, 0.3333, 0.3333]")
    assert model.probability("n is a") == close(1 / 3)
    with pytest.raises(reliab.ModelError, match=r"adds up to 0\.9, not 1"):
        reliab.loads("node n [a, b] = [0.5, 0.4]")
