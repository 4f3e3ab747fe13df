"""Wide votes over shared causes: against wide arithmetic and against the other engines."""

import decimal
import math
import pickle
import random
from decimal import Decimal

import numpy as np
import pytest

import reliab
from reliab.engines.scheduling.circuit import Circuit
from reliab.engines.solvers.tally import counts, cut, passes
from reliab.engines.solvers.tally import solver as tally

from support.common import close
from support.marks import repeats_allowed

WIDE = decimal.Context(prec=400, Emin=decimal.MIN_EMIN)


@pytest.fixture
def tallied(monkeypatch):
    """Makes every vote wide and every row long. It is the list of the solvers that the tally then prepares."""
    monkeypatch.setattr(cut, "WIDE", 3)
    monkeypatch.setattr(counts, "_LONG", 4)
    solvers, prepare = [], tally.prepare

    def noting(*arguments):
        solvers.append(prepare(*arguments))
        return solvers[-1]

    monkeypatch.setattr(tally, "prepare", noting)
    return solvers


@pytest.fixture
def floats_only(monkeypatch):
    monkeypatch.setattr(Circuit, "_run_in_decimals", lambda *_: pytest.fail("it went to Decimals"))


def racks(servers, lost, server="0.001", switch="0.0001", site="0.00001"):
    """A site with a rack for each number of `servers`. The service is down when `lost` of them are out."""
    lines = [f"param p = {server}", f"event site = {site}"]
    outs = []
    for rack, size in enumerate(servers):
        lines.append(f"event switch{rack} = {switch}")
        lines += [f"event server{rack}_{i} = p" for i in range(size)]
        outs += [f"server{rack}_{i} or switch{rack} or site" for i in range(size)]
    return "\n".join([*lines, f"gate out = {outs[0]}", f"gate down = atleast({lost}, {', '.join(outs)})"])


def racks_exactly(servers, lost, server="0.001", switch="0.0001", site="0.00001"):
    """P(down) in `racks`, on 400 digits, from the binomial law."""
    with decimal.localcontext(WIDE):
        p, switch, site = Decimal(server), Decimal(switch), Decimal(site)
        total = np.array([Decimal(1)])
        for size in servers:
            rack = [(1 - switch) * math.comb(size, out) * p**out * (1 - p) ** (size - out) for out in range(size + 1)]
            rack[size] += switch
            total = np.convolve(total, np.array(rack))
        return site + (1 - site) * total[lost:].sum()


@pytest.mark.parametrize("lost", [2, 40, 61, 150, 209])
@pytest.mark.parametrize("numbers", [{}, {"server": "0.9"}, {"switch": "1e-60", "site": "1e-280"}])
def test_both_sides_keep_their_digits(lost, numbers):
    servers = [60, 60, 60, 23, 7]
    right = racks_exactly(servers, lost, **numbers)
    found = reliab.loads(racks(servers, lost, **numbers)).query("down")
    assert found.distribution == close({"true": float(right), "false": float(WIDE.subtract(1, right))}, 1e-12)
    assert found.engine == "tally"
    assert "210 inputs" in str(found.explain())


def test_an_effect_far_below_the_rounding_of_the_result_keeps_its_digits():
    size, lost = 10, 55
    others = [size] * 11
    with decimal.localcontext(WIDE):
        rest_of_rack = [*others, size - 1]
        server = racks_exactly(rest_of_rack, lost - 1, switch="1e-9") - racks_exactly(rest_of_rack, lost, switch="1e-9")
        # That took a switch which has failed to leave the server in doubt, so those cases come off.
        exactly = racks_exactly(others, lost - size, switch="1e-9") - racks_exactly(
            others, lost - size + 1, switch="1e-9"
        )
        server -= Decimal("1e-9") * exactly
    found = reliab.loads(racks([size] * 12, lost, switch="1e-9")).importance("down")
    birnbaum = {row.event: row.birnbaum for row in found.events}
    assert server < 1e-40
    assert [birnbaum["server0_0"], birnbaum["server11_9"]] == close([float(server)] * 2)


def test_tails_that_underflow_stay_in_floats(floats_only):
    model = reliab.loads(racks([200, 200], 150))
    assert model.probability("site", {"down": True}) == close(float(Decimal("0.00001") / racks_exactly([200] * 2, 150)))
    vote = racks([200, 200], 150).rpartition("atleast(150")[2]
    both = reliab.loads(racks([200, 200], 150) + f"\ngate degraded = atleast(5{vote}")
    assert both.probability("degraded", {"down": True}) == 1


def test_evidence_below_the_smallest_float():
    numbers = {"server": "1e-20", "switch": "1e-200", "site": "0"}
    right = Decimal("1e-200") * racks_exactly([20, 20], 15, **numbers) / racks_exactly([20] * 3, 35, **numbers)
    assert racks_exactly([20] * 3, 35, **numbers) < Decimal("1e-330")
    found = reliab.loads(racks([20] * 3, 35, **numbers)).query("switch0", {"down": True})
    assert (found.distribution["true"], found.engine) == (close(float(right)), "tally")


@pytest.mark.parametrize("numbers", [{}, {"server": "1e-20", "switch": "1e-200", "site": "0"}])
def test_all_causes_are_diagnosed_at_once(numbers):
    model = reliab.loads(racks([20, 20, 9], 38, **numbers))
    causes = {cause.variable: cause.posterior for cause in model.diagnose({"down": True}).causes}
    for name in ("site", "switch0", "switch2", "server1_3", "server2_8"):
        assert causes[name] == close(model.probability(name, {"down": True}))


def test_like_parts_are_solved_once_in_whatever_order_they_are_written(monkeypatch):
    lines = racks([16] * 64, 400).splitlines()
    outs = lines.pop().removeprefix("gate down = atleast(400, ").removesuffix(")").split(", ")
    draw = random.Random(0)
    outs = [" or ".join(draw.sample(out.split(" or "), 3)) for out in draw.sample(outs, len(outs))]
    sums = []
    monkeypatch.setattr(passes, "added", lambda *terms: sums.append(terms[0].shape[1]) or counts.added(*terms))
    found = reliab.loads("\n".join([*lines, f"gate down = atleast(400, {', '.join(outs)})"])).probability("down")
    assert found == close(1e-5)
    assert sums == [1] * 10  # 1,024 servers, by doubling


def test_inputs_that_do_not_fall_apart_go_to_another_engine():
    size, p = 150, 0.01
    lines = [f"event e{i} = {p}" for i in range(size + 1)]
    pairs = ", ".join(f"e{i} and e{i + 1}" for i in range(size))
    found = reliab.loads("\n".join([*lines, f"gate top = atleast(2, {pairs})"])).query("top")
    chances = np.array([[1 - p, 0, 0], [p, 0, 0]])  # by the last event's state, and the pairs so far
    for _ in range(size):
        off, (none, one, more) = chances
        chances = np.array([(1 - p) * chances.sum(axis=0), p * (off + np.array([0, none, one + more]))])
    assert found.distribution["true"] == close(chances[:, 2].sum())
    assert "tally" not in found.engine


class Hierarchy:
    """A random tree of causes, with `top` over a vote of its leaves. Without `tables`, its events are repairable."""

    def __init__(self, seed, tables):
        self.draw = draw = random.Random(seed)
        self.tables = tables
        self.lines = ["mission 50 hours", "param p = 0.2"]
        self.names = []
        inputs = self._level(self._event(), draw.randint(1, 3))
        while len(inputs) < 4:
            inputs.append(self._event())
        inputs = [f"not {name}" if draw.random() < 0.1 else name for name in inputs]
        inputs += draw.sample(inputs + self.names, draw.randint(0, 2))
        draw.shuffle(inputs)
        vote, other = (self._gate(self._vote(inputs)) for _ in range(2))
        side = draw.choice(self.names)
        tops = [vote, vote, f"{vote} xor {side}", f"{vote} and not {other}", f"({vote} xor {side}) or {self._event()}"]
        self.lines.append(f"gate top = {draw.choice(tops)}")

    def evidence(self):
        return {name: self.draw.random() < 0.5 for name in self.draw.sample(self.names, self.draw.randint(0, 2))}

    def _vote(self, inputs):
        return f"atleast({self.draw.randint(2, len(inputs) - 1)}, {', '.join(inputs)})"

    def _add(self, word, rest):
        self.names.append(f"n{len(self.lines)}")
        self.lines.append(f"{word} {self.names[-1]} {rest}")
        return self.names[-1]

    def _gate(self, formula):
        return self._add("gate", f"= {formula}")

    def _event(self):
        p = self.draw.choice(["p", "p", "0.1", f"{self.draw.uniform(0.01, 0.9):.2f}"])
        return self._add("event", f"= {p}" if self.tables else f"= repairable({p} per hour, mttr = 2 hours)")

    def _below(self, cause, kind):
        if kind == "table":
            return self._add("node", f"given {cause} {{ true: 0.7; false: {self.draw.choice([0, 0.1])} }}")
        if kind == "states":
            name = f"weather{len(self.lines)}"
            if self.draw.random() < 0.5:
                self.lines.append(f"node {name} [a, b, c] = [0.5, 0.3, 0.2]")
            else:
                self.lines.append(
                    f"node {name} [a, b, c] given {cause} {{ true: [0.5, 0.5, 0]; false: [0.1, 0.2, 0.7] }}"
                )
            return self._gate(f"({name} is a and {cause}) or {name} is b")
        return self._gate(f"{cause} {kind} {self._event()}")

    def _level(self, cause, depth):
        if not depth:
            return [cause]
        kind = self.draw.choice(["or", "or", "and", "or not", "xor", *(["table", "states"] if self.tables else [])])
        children = [self._below(cause, kind) for _ in range(self.draw.randint(2, 5 - depth))]
        leaves = [leaf for child in children for leaf in self._level(child, depth - 1)]
        if len(leaves) > 2 and self.draw.random() < 0.2:
            return [self._gate(self._vote(leaves))]
        return leaves


def seeds(quick, in_all):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, in_all))]


@repeats_allowed
@pytest.mark.filterwarnings("ignore:(?s).*small differences:reliab.ReliabWarning")
@pytest.mark.parametrize("first", seeds(2, 12))
def test_random_hierarchies_agree_with_a_contraction(tallied, first):
    for seed in range(10 * first, 10 * first + 10):
        sample = Hierarchy(seed, tables=True)
        model = reliab.loads("\n".join(sample.lines))
        can_occur = model.probability("top") > 0
        causes = [model.diagnose({"top": True}, engine=each).causes for each in ("auto", "contraction") if can_occur]
        posteriors = [{(cause.variable, cause.state): cause.posterior for cause in each} for each in causes]
        assert not can_occur or posteriors[0] == close(posteriors[1]), seed
        asked = sample.draw.choice(sample.names)
        for target, given in (("top", {}), ("top", sample.evidence()), (asked, {"top": True, **sample.evidence()})):
            try:
                right = model.query(target, given, engine="contraction").distribution
            except reliab.ImpossibleEvidenceError:
                with pytest.raises(reliab.ImpossibleEvidenceError):
                    model.query(target, given)
                continue
            assert model.query(target, given).distribution == close(right), seed
            ours, theirs = (
                {row.event: row for row in model.importance(target, given, fussell_vesely=False, engine=engine).events}
                for engine in ("auto", "contraction")
            )
            for name in ours.keys() & theirs.keys():
                for measure in ("birnbaum", "diagnostic", "risk_achievement_worth"):
                    expected = getattr(theirs[name], measure)
                    if expected is not None:
                        expected = pytest.approx(expected, rel=1e-8, abs=1e-13)
                    assert getattr(ours[name], measure) == expected, (seed, name, measure)
    assert len(tallied) > 20


@repeats_allowed
@pytest.mark.parametrize("first", seeds(1, 6))
def test_measures_and_batches_agree_with_a_diagram(tallied, first):
    for seed in range(5 * first, 5 * first + 5):
        model = reliab.loads("\n".join(Hierarchy(seed, tables=False).lines))
        for target in ("P(top)", "long_run(frequency(top))"):
            ours, theirs = (model.sweep("p", [0, 0.01, 0.6], target, engine=engine) for engine in ("auto", "bdd"))
            assert ours.results[target] == close(theirs.results[target], 1e-9), seed
    assert tallied


@repeats_allowed
def test_a_pickled_solver_gives_the_same_on_decimals(tallied, monkeypatch):
    calls, solve = [], tally._Tally.solve
    with monkeypatch.context() as patch:
        patch.setattr(tally._Tally, "solve", lambda self, slots: calls.append((self, slots)) or solve(self, slots))
        for seed in range(10):
            reliab.loads("\n".join(Hierarchy(seed, tables=True).lines)).query("top")
    assert len(calls) > 5
    for solver, slots in calls:
        copy = pickle.loads(pickle.dumps(solver))
        wide = [np.frompyfunc(Decimal, 1, 1)(slot) for slot in slots]
        assert copy.solve(wide).distributions[0].astype(float) == close(solver.solve(slots).distributions[0])
        right = solver.conditionals(slots)
        for slot, conditional in copy.conditionals(wide).items():
            assert conditional.dtype == object
            assert conditional.astype(float) == close(right[slot])


def test_a_data_centre_has_its_unavailability_and_its_outages():
    model = reliab.loads(
        """
        component Rack(supply) {
          event switch = repairable(1 per 8 years, mttr = 4 hours)
          event server[1 to 10] = repairable(1 per 3 years, mttr = 24 hours)
          for i in 1 to 10 {
            gate out[i] = server[i] or switch or supply
          }
        }
        component Zone(site) {
          event ups = repairable(1 per 10 years, mttr = 8 hours)
          gate no_power = ups or site
          part rack[1 to 4] = Rack(supply = no_power)
        }
        event grid = repairable(2 per year, mttr = 2 hours)
        event generator[1 to 3] = 0.02
        gate dark = grid and k_of_n(2, generator[*])
        part zone[1 to 3] = Zone(site = dark)
        path service = k_of_n(80, zone[*].rack[*].out[*])
        """
    )
    assert model.query("service", time="1 year").engine == "tally"
    assert model.query("long_run(P(service))").value == close(1.99704118275e-5)
    assert model.query("long_run(frequency(service))").value == close(3.5053891264e-6)
