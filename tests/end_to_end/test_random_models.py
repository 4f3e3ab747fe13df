"""Random models that mix every construct, against enumeration and against relations that hold whatever the answer.

`RELIAB_SEEDS=50 pytest tests/end_to_end/test_random_models.py --hypothesis-seed 1` runs fifty times as many, and others.
"""

import itertools
import json
import math
import pickle
import re
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, note
from hypothesis import strategies as st

import reliab

from support.whole_models import EVERYTHING, LOGIC, TWO, a_model, examples, solvable

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::reliab.ReliabWarning")]

ENGINES = ("auto", "bdd", "contraction", "pgmpy", "closed-form")
MEASURES = ("average(P(top))", "P(top at 100 hours)", "peak(P(top))", "frequency(top)", "long_run(P(top))", "mttf(top)")
REFUSED = "refused"


def near(value, rel=1e-9):
    """The oracle subtracts, so it has no digits below 1e-15."""
    return pytest.approx(value, rel=rel, abs=1e-15)


def same(value, rel=1e-9):
    return value if value is REFUSED else pytest.approx(value, rel=rel, abs=1e-300, nan_ok=True)


def attempt(work, *arguments, **options):
    try:
        return work(*arguments, **options)
    except reliab.ReliabError as error:
        note(f"refused: {error}")
        return REFUSED


def spelled(model, findings, rename=lambda name: name):
    return {model.spell(subject, rename): seen for subject, seen in findings.items()}


def a_question(model):
    """A target, which may be a measure, and the options to ask it with."""
    target = model.pick("top", "top", "top", *MEASURES)
    options = {"given": spelled(model, model.evidence()[0]) if model.maybe() else None, "do": model.interventions()}
    note(f"{target} {options}")
    return target, options


def tolerance(target):
    return 1e-9 if target == "top" else 1e-6


@pytest.mark.parametrize("constructs", [EVERYTHING, ("gate", "gate", "event")], ids=["everything", "gates"])
@examples(120)
@given(data=st.data())
def test_every_engine_agrees_with_enumeration(constructs, data):
    model = a_model(data, constructs)
    (findings, likelihood), forced = model.evidence(), model.interventions()
    changed = {name: model.new_value(name) for name in model.kinds if model.maybe() and model.maybe()}
    time = model.pick(None, None, 100, 0)
    options = {"do": forced, "time": time, "params": {name: model.spell(new.text) for name, new in changed.items()}}
    note(f"{findings} {options}")
    solution, loaded = solvable(model, time, changed, forced), reliab.loads(model.text())
    mass = solution.mass(likelihood)
    assume(mass == 0 or mass > 1e-6)
    for engine in ENGINES:
        try:
            found = loaded.marginals(spelled(model, findings), engine=engine, **options)
            top = loaded.probability("top", spelled(model, findings), engine=engine, **options)
        except reliab.ImpossibleEvidenceError:
            assert mass == 0
            continue
        except reliab.ReliabError as error:
            assert "the engine `closed-form` cannot answer" in str(error)  # noqa: PT017
            continue
        assert mass > 0
        assert top == near(found["top"]["true"])
        for name, rule in model.rules.items():
            right = [solution.mass(likelihood, lambda w, _, n=name, s=s: w[n] == s) / mass for s in rule.states]
            assert [found[name][state] for state in rule.states] == pytest.approx(right, rel=1e-7, abs=1e-9)


@examples(100)
@given(st.data())
def test_names_order_units_and_files_change_nothing(data):
    model = a_model(data)
    findings, target = model.evidence()[0], model.pick("top", "top", *MEASURES)
    order, unit = data.draw(st.permutations(range(len(model.lines)))), model.pick("days", "minutes")

    def rename(name):
        return f"z{999 - sum(map(ord, name))}_{name[::-1]}"

    loaded = reliab.loads(model.text())
    right = same(attempt(loaded.value, target, spelled(model, findings)), tolerance(target))
    other = reliab.loads(model.text(rename, unit, order))
    assert attempt(other.value, target.replace("top", rename("top")), spelled(model, findings, rename)) == right
    assert attempt(pickle.loads(pickle.dumps(loaded)).value, target, spelled(model, findings)) == right
    with tempfile.TemporaryDirectory() as folder:
        loaded.convert(Path(folder, "m.rel"))
        assert attempt(reliab.load(Path(folder, "m.rel")).value, target, spelled(model, findings)) == right
        file = Path(folder, "m" + model.pick(".xml", ".bif", ".xdsl", ".net", ".xmlbif"))
        if attempt(loaded.convert, file) is not REFUSED and (top := attempt(loaded.value, "top")) is not REFUSED:
            time = loaded.query("top").time
            assert reliab.load(file).probability("top", time=time) == same(top)


@examples(100)
@given(st.data())
def test_sweeps_and_arrays_equal_single_queries(data):
    model = a_model(data)
    (target, options), loaded = a_question(model), reliab.loads(model.text())
    name = model.pick(*model.kinds, "time")
    values = [model.hours() if name == "time" else model.new_value(name) for _ in range(3)]
    numbers, texts = [each.value(None) for each in values], [model.spell(each.text, unit="days") for each in values]
    note(f"{name} {texts}")

    def ask(value):
        return attempt(
            loaded.value, target, **options, **{"time": value} if name == "time" else {"params": {name: value}}
        )

    alone = [ask(number) for number in numbers]
    right = REFUSED if REFUSED in alone else same(alone, tolerance(target))
    together = ask(np.array(numbers))
    assert (together if together is REFUSED else together.tolist()) == right
    for written in (numbers, texts):
        swept = attempt(loaded.sweep, name, written, target, **options)
        assert (swept if swept is REFUSED else list(swept.results[target])) == right


@examples(60)
@given(st.data())
def test_swept_values_keep_their_ties(data):
    model = a_model(data)
    (target, options), name = a_question(model), model.pick(*model.kinds)
    kind = model.kinds[name]
    fresh = {"event": model.law, "probability": model.probability, "rate": model.rate, "time": model.time}[kind]
    texts = [model.spell(fresh().text) for _ in range(2)]
    loaded = reliab.loads(model.text())  # with any parameters that the values have brought
    note(f"{model}{name} {texts}")
    alone = [attempt(loaded.value, target, params={name: text}, **options) for text in texts]
    swept = attempt(loaded.sweep, name, texts, target, **options)
    assume(swept is not REFUSED or REFUSED in alone or attempt(loaded.value, texts[0]) is not REFUSED)
    right = REFUSED if REFUSED in alone else same(alone, tolerance(target))
    assert (swept if swept is REFUSED else list(swept.results[target])) == right


@examples(100)
@given(st.data())
def test_tornado_ends_equal_single_queries(data):
    model = a_model(data)
    (target, options), loaded = a_question(model), reliab.loads(model.text())
    found = attempt(loaded.sensitivity, target, **options)
    assert (found is REFUSED) == (attempt(loaded.value, target, **options) is REFUSED)
    for swing in [] if found is REFUSED else [each for each in found.inputs if " [" not in each.name]:
        for value, end in ((swing.low, swing.at_low), (swing.high, swing.at_high)):
            note(f"{swing}")
            assert loaded.value(target, params={swing.name: value}, **options) == same(end, tolerance(target))


@examples(60)
@given(st.data())
def test_samples_equal_single_queries(data):
    model = a_model(data, uncertain=False)
    (target, options), loaded = a_question(model), reliab.loads(model.text())
    name = model.pick(*model.kinds)
    spread = {"time": "uniform(30 hours, 300 hours)", "rate": "lognormal(1e-3 per hour, 3)"}
    params = {name: spread.get(model.kinds[name], "beta(2, 3)")}
    edges = loaded.uncertainty(name, params=params, samples=2).histogram.edges
    alone = [attempt(loaded.value, target, params={name: draw}, **options) for draw in (edges[0], edges[-1])]
    found = attempt(loaded.uncertainty, target, params=params, samples=2, **options)
    assume(found is not REFUSED)
    assert found.mean.value == same(sum(alone) / 2, tolerance(target))


@examples(100)
@given(st.data())
def test_a_plan_is_the_best_of_the_single_queries(data):
    model = a_model(data, (*EVERYTHING, *["upgrade"] * 6, "defense", "defense"))
    assume(model.upgrades)
    loaded, budget, plans = reliab.loads(model.text()), model.pick(1, 2, 9), {}
    for size in range(len(model.upgrades) + 1):
        for bought in itertools.combinations(model.upgrades, size):
            solution = solvable(model, changed={name: model.upgrades[name][0] for name in bought})
            if sum(model.upgrades[name][1] for name in bought) <= budget:
                plans[frozenset(bought)] = solution.mass(model.top.holds)
    for method in ("exact", "greedy", "dp"):
        try:
            plan = loaded.invest("top", budget, method=method)
        except reliab.ReliabError as error:
            assert re.search("can be upgraded|`dp` needs", str(error))  # noqa: PT017
            assert method == "dp" or min(plans.values()) == near(plans[frozenset()])
            continue
        assert (plan.baseline, plan.probability) == near((plans[frozenset()], plans[frozenset(plan.chosen)]), 1e-6)
        assert method == "greedy" or plan.probability == near(min(plans.values()), 1e-6)


def cause_of(model, words):
    """The cause that a name in a set or a ranking is about, and the states of it for which the name is true."""
    if words in model.causes:
        return words, {"true"}
    if words.startswith("not ") and words[4:] in model.causes:
        return words[4:], {"false"}
    tests, bracket, row = words.partition(" [")
    name = tests.partition(" is ")[0]
    cause, states = name + bracket + row, {test.rpartition(" ")[2] for test in tests.split(" or ")}
    return cause, set(model.causes[cause].states) - states if " is not " in tests else states


@examples(150)
@given(st.data())
def test_importance_agrees_with_enumeration(data):
    model = a_model(data)
    findings, likelihood = model.evidence() if model.maybe() else ({}, lambda *_: 1)
    solution, engine = solvable(model), model.pick("auto", "bdd", "contraction")
    assume((mass := solution.mass(likelihood)) > 1e-6)
    found = reliab.loads(model.text()).importance("top", spelled(model, findings), engine=engine)
    assert found.probability == near(solution.mass(model.top.holds, likelihood) / mass, 1e-6)
    listed, rows = {}, [cause for table in model.tables.values() for cause in table]
    for row in found.events:
        cause, (state,) = cause_of(model, row.event)
        listed.setdefault(cause, {})[state] = row
    for cause, (states, _) in [each for each in model.causes.items() if each[0] not in rows]:
        weights = np.array(solution.weights(cause))
        seen = np.array([solution.mass(likelihood, held={cause: state}) for state in states])
        both = np.array([solution.mass(model.top.holds, likelihood, held={cause: state}) for state in states])
        if seen.min() < 1e-6:
            continue
        for position, state in enumerate(states):
            note(f"{cause} {state} {listed.get(cause)}")
            matters = both[position] / seen[position] > (both / seen).min() + 1e-9
            if (row := listed.get(cause, {}).get(state)) is None:
                assert not matters or state == "false"
                continue
            others = np.delete(weights, position) if len(states) > 2 else np.ones(1)
            assert row.probability == pytest.approx(weights[position] * seen[position] / mass, rel=1e-6, abs=1e-9)
            if others.sum() > 1e-6:
                without = others @ np.delete(both, position) / (others @ np.delete(seen, position))
                assert row.birnbaum == pytest.approx(both[position] / seen[position] - without, rel=1e-6, abs=1e-9)


def minimal_sets(model, solution, kind):
    """By the definition: each set maps some causes to the states that it allows them."""
    rows = {cause for table in model.tables.values() for cause in table}
    possible = {
        name: [s for s, p in zip(cause.states, solution.weights(name), strict=True) if p > 0 or name not in rows]
        for name, cause in model.causes.items()
    }
    assume(math.prod(2 ** len(states) - 1 for states in possible.values()) < 4000)
    resting, wanted = ("true", False) if kind == "path" else ("false", True)
    worlds = {
        w: solution.decides(model.top, dict(zip(possible, w, strict=True)))
        for w in itertools.product(*possible.values())
    }

    def choices(name, states):
        """None leaves the cause out of the set."""
        if len(states) == 1:
            return [None]
        if model.causes[name].states == TWO and kind != "prime":
            return [None, tuple(state for state in states if state != resting)]
        return [
            None,
            *(c for n in range(1, len(states) if kind == "path" else 2) for c in itertools.combinations(states, n)),
        ]

    def allowed(name, choice):
        at_rest = model.causes[name].states == TWO and kind != "prime" and len(possible[name]) > 1
        return choice or ([resting] if at_rest else possible[name])

    enough = [
        {name: set(choice) for name, choice in zip(possible, chosen, strict=True) if choice}
        for chosen in itertools.product(*itertools.starmap(choices, possible.items()))
        if all(worlds[w] == wanted for w in itertools.product(*map(allowed, possible, chosen)))
    ]
    enough.sort(key=lambda each: (len(each), -sum(map(len, each.values()))))
    found = []
    for each in enough:
        if not any(all(name in each and each[name] <= states for name, states in other.items()) for other in found):
            found.append(each)
    tables = model.tables.values() if kind == "cut" else ()
    return [each for each in found if all(len(each.keys() & table) < 2 for table in tables)], possible


@examples(200)
@given(st.data())
def test_sets_agree_with_their_definition(data):
    model = a_model(data, (*LOGIC, "prior", "prior", "table", "common_cause"), most=5)
    solution, kind, loaded = solvable(model), model.pick("cut", "prime", "path"), reliab.loads(model.text())
    assume(all(min(p for p in solution.weights(row) if p) > 1e-12 for table in model.tables.values() for row in table))
    right, possible = minimal_sets(model, solution, kind)
    found = loaded.cutsets("top", kind=kind, top=10_000, approximations=kind != "path")
    note(f"{found}")

    def chance(chosen):
        weights = {name: dict(zip(model.causes[name].states, solution.weights(name), strict=True)) for name in chosen}
        return math.prod(sum(weights[name][state] for state in states) for name, states in chosen.items())

    sets = []
    for each in found.cut_sets:
        named = [cause_of(model, words) for words in each.events]
        sets.append({name: set(possible[name]) - s if kind == "path" else s for name, s in named})
        assert each.probability == near(chance(sets[-1]), 1e-6)
    assert found.count == len(sets) == len(right)
    assert all(each in right for each in sets)
    if kind != "path":
        assert found.probability <= found.upper_bound <= found.rare_event * (1 + 1e-12)
    for row in loaded.importance("top").events if kind == "cut" else ():
        if row.fussell_vesely is not None:
            cause, states = cause_of(model, row.event)
            own = [each for each in right if each.get(cause) == states]
            some = solution.mass(lambda w, _, own=own: any(all(w["cause", n] in s for n, s in x.items()) for x in own))
            assert row.fussell_vesely * found.probability == near(some, 1e-6)


EMPTY_BLOCKS = ("defense x {}", "network x {}", "markov x {}", "event_tree x {}", "node x {}", "node x given e {}",
                "fleet x {}", "strikes x {}", "platform x {}", "common_cause x [y] {}", "event x")  # fmt: skip


@examples(40)
@given(st.data())
def test_nothing_but_a_reliab_error_escapes(data):
    model = a_model(data)
    (target, options), text = a_question(model), model.text()
    options |= {"time": model.pick(None, None, 0, 1e6), "engine": model.pick("auto", "auto", *ENGINES)}
    extra = model.pick("", "", "", f"query {target}", "assert P(top) < 0.5; query top given e", *EMPTY_BLOCKS)
    if model.maybe():
        text = re.sub(r"(?m)^event e = .*", "event e", text)
    note(f"{extra} {options}")
    if (loaded := attempt(reliab.loads, f"{text}\n{extra}")) is REFUSED:
        assert extra in EMPTY_BLOCKS
        return
    plain_options = {key: value for key, value in options.items() if key != "given"} | {"timeout": 3}
    options["timeout"] = 3
    with tempfile.TemporaryDirectory() as folder:
        analyses = [
            lambda: loaded.run(**plain_options),
            lambda: loaded.check(**plain_options),
            lambda: loaded.query(target, **options),
            lambda: loaded.marginals(**options),
            lambda: loaded.to_pgmpy(**plain_options).check_model(),
            lambda: loaded.cutsets(
                "top",
                kind=model.pick("cut", "path", "prime"),
                max_order=model.pick(None, 1),
                cutoff=model.pick(0, 0.1),
                **plain_options,
            ),
            lambda: loaded.importance(target, **options),
            lambda: loaded.sensitivity(target, change=model.pick(0.1, 1, 0), **options),
            lambda: loaded.diagnose(**options),
            lambda: loaded.explanation(**options),
            lambda: loaded.timeline("top", points=5, **options),
            lambda: loaded.sequences(**options),
            lambda: loaded.invest(target, 2, **plain_options),
            lambda: loaded.invest(target, goal=0.1, **plain_options),
            lambda: loaded.diff(reliab.loads(text), **plain_options),
            lambda: loaded.routes(None, "a", "b", **options),
            lambda: loaded.markov(**plain_options),
            lambda: loaded.fleet(steps=5, **plain_options),
            lambda: loaded.fleet_simulation(steps=5, runs=4, **plain_options),
            lambda: loaded.strikes(**plain_options),
            lambda: loaded.survivability(None, "top", **plain_options),
            lambda: loaded.draw(Path(folder, "m.dot"), **options),
            lambda: loaded.draw(Path(folder, "m.dot"), "top", probabilities=False),
            lambda: loaded.convert(Path(folder, "m" + model.pick(".xml", ".rel", ".bif", ".xdsl", ".net", ".xmlbif"))),
            lambda: (
                model.pick(*[False] * 9, True)
                and loaded.report(Path(folder, model.pick("m.html", "m.xlsx")), **plain_options)
            ),
        ]
        for analysis in analyses:
            with suppress(reliab.ReliabError):
                if hasattr(found := analysis(), "to_dict"):
                    assert json.loads(json.dumps(found.to_dict(), allow_nan=False)) == found.to_dict()
                    assert "nan" not in re.findall(r"\w+", str(found) + found.to_csv())
