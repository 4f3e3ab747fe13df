"""Hypothesis strategies for whole models that mix every construct, and their answers by listing every world.

Nothing here imports reliab. A model is a set of independent *causes* and of *rules* that follow from them. Its text is
a template: `@name` is a name, `<48>` a time in hours and `</0.001>` a rate per hour, so that it can be written with
other names and units.
"""

import itertools
import math
import os
import re
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from hypothesis import HealthCheck, Phase, assume, note, settings
from hypothesis import strategies as st
from scipy.linalg import expm

TWO = ("false", "true")
MOST_WORLDS = 600
LAWS = ("number", "number", "exponential", "weibull", "repairable", "tested", "fixed", "written", "P", "two of three")
LONGER = int(os.environ.get("RELIAB_SEEDS", "1"))


def examples(count):
    """The same examples in every run. A longer run takes others, from the seed of `--hypothesis-seed`."""
    return settings(
        max_examples=count * LONGER,
        derandomize=LONGER == 1,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate, Phase.shrink],
        report_multiple_bugs=False,
    )


class NoAnswer(Exception):
    """A number of the model is a probability given something impossible, or lies out of range."""


class Number(NamedTuple):
    text: str
    value: Callable  # of a Solution


class Formula(NamedTuple):
    text: str
    holds: Callable  # of a world and a Solution


class Cause(NamedTuple):
    states: tuple
    weights: Callable  # of a Solution


class Rule(NamedTuple):
    states: tuple
    causes: Callable  # of a world: the names of those that must be drawn now
    state: Callable  # of a world and a Solution


def plain(value, text=None):
    return Number(text or repr(value), lambda _: value)


def side(holds):
    return TWO[bool(holds)]


class Solution:
    """A model at one time, with some inputs `changed` to other Numbers and some variables `forced`."""

    def __init__(self, model, time=None, changed=None, forced=None, upto=None):
        self.model, self.changed, self.forced = model, changed or {}, forced or {}
        self.time = model.mission.value(self) if time is None else time
        self._rules = list(model.rules.items())[:upto]
        self._weights, self._worlds = {}, None

    def input(self, name):
        return self.changed.get(name, self.model.inputs[name]).value(self)

    def weights(self, cause):
        if cause not in self._weights:
            self._weights[cause] = self.model.causes[cause].weights(self)
            if min(self._weights[cause]) < -1e-15:
                raise NoAnswer
        return self._weights[cause]

    def worlds(self, held=None):
        """Every world of positive weight. `held` keeps some causes in one state."""
        if self._worlds and not held:
            return self._worlds
        found = [({}, 1.0)]
        for name, rule in self._rules:
            grown = []
            for world, weight in found:
                causes = [] if name in self.forced else rule.causes(world)
                for draws in itertools.product(*(self._outcomes(cause, held or {}) for cause in causes)):
                    new = world | {("cause", cause): state for cause, (state, _) in zip(causes, draws, strict=True)}
                    new[name] = self.forced.get(name) or rule.state(new, self)
                    grown.append((new, weight * math.prod(p for _, p in draws)))
            found = grown
        self._worlds = self._worlds if held else found
        return found

    def _outcomes(self, cause, held):
        if cause in held:
            return [(held[cause], 1.0)]
        return [pair for pair in zip(self.model.causes[cause].states, self.weights(cause), strict=True) if pair[1] > 0]

    def mass(self, *tests, held=None):
        """The sum over all worlds of their weight times the `tests`, which are truths or likelihoods."""
        return math.fsum(weight * math.prod(test(w, self) for test in tests) for w, weight in self.worlds(held))

    def decides(self, formula, causes):
        """Whether `formula` holds when every cause is in the state that `causes` gives it."""
        world = {("cause", name): state for name, state in causes.items()}
        for name, rule in self._rules:
            world[name] = rule.state(world, self)
        return formula.holds(world, self)


def solvable(model, *arguments, **options):
    """Its Solution. The example is dropped if a number of the model has no value."""
    try:
        solution = Solution(model, *arguments, **options)
        for cause in model.causes:
            solution.weights(cause)
    except NoAnswer:
        assume(False)
    return solution


class WholeModel:
    """`inputs` has the Numbers that can be set, and `kinds` says of each: `event`, `probability`, `rate` or `time`."""

    def __init__(self, draw, constructs, most, uncertain):
        self.draw, self.lines, self.uncertain = draw, [], uncertain
        self.inputs, self.kinds, self.causes, self.rules, self.upgrades, self.tables = {}, {}, {}, {}, {}, {}
        self.mission = self.parameter("time", self.hours()) if self.maybe() else self.hours()
        self.lines.append(f"mission {self.mission.text}")
        self._size, self._used = 1, set()
        self.add_event("e")
        for i in range(draw(st.integers(2, most))):
            getattr(self, "add_" + self.pick(*constructs if self._size * 8 < MOST_WORLDS else ["gate"]))(f"v{i}")
        self.top = self.formula(1)
        for name in [name for name in self.names() if name not in self._used][-5:]:
            self.top = self.joined(self.pick("or", "and", "or", "and", "xor"), [self.top, self.atom(name)])
        self.define("top", f"gate @top = {self.top.text}", lambda w, s: side(self.top.holds(w, s)))

    def __repr__(self):
        return f"\n{self.text()}\n"

    def text(self, rename=lambda name: name, unit="hours", order=None):
        return self.spell("\n".join(self.lines[i] for i in order or range(len(self.lines))), rename, unit)

    @staticmethod
    def spell(template, rename=lambda name: name, unit="hours"):
        per_day = {"hours": 24, "days": 1, "minutes": 1440}[unit]  # every time is whole days, so this is exact
        text = re.sub(r"<([0-9]+)>", lambda m: f"({int(m[1]) // 24 * per_day} {unit})", template)
        text = re.sub(r"</([0-9.e-]+)>", lambda m: f"({Decimal(m[1]) * 24} per {per_day} {unit})", text)
        return re.sub(r"@(\w+)", lambda m: rename(m[1]), text)

    def pick(self, *options):
        """Hypothesis shrinks toward the first."""
        return options[self.draw(st.integers(0, len(options) - 1))]

    def maybe(self):
        return self.pick(False, False, True)

    # Numbers

    def parameter(self, kind, number):
        name = f"p{len(self.inputs)}"
        self.inputs[name], self.kinds[name] = number, kind
        self.lines.append(f'param @{name} = {number.text} source "Drawn"')
        return Number(f"@{name}", lambda s: s.input(name))

    def _perhaps_named(self, kind, fresh):
        """A number written out, a new parameter, an old one, or half of an old one."""
        known = [name for name in self.kinds if self.kinds[name] == kind]
        way = self.pick("written", "written", "new", *["old", "half"] * bool(known))
        if way in ("written", "new"):
            return fresh() if way == "written" else self.parameter(kind, fresh())
        name, share = self.pick(*known), 1 if way == "old" else 0.5
        number = Number(f"@{name}" if way == "old" else f"(@{name} / 2)", lambda s: s.input(name) * share)
        return self.parameter(kind, number) if way == "half" and self.maybe() else number

    def hours(self):
        hours = self.pick(240, 24, 960, 72, 480, 144, 0)
        return plain(hours, f"<{hours}>")

    def per_hour(self):
        rate = self.pick(0.001, 0.02, 0.004, 0.0005, 1e-7, 0.0)
        is_spread = rate and self.uncertain and self.maybe()  # a distribution stands for its mean
        return plain(rate, f"lognormal(</{rate}>, 3)" if is_spread else f"</{rate}>")

    def chance(self):
        return plain(self.pick(0.25, 0.5, 0.875, 0.0625, 0.3, 0.1, 1e-9, 0.0, 1.0))

    def time(self):
        return self._perhaps_named("time", self.hours)

    def rate(self):
        return self._perhaps_named("rate", self.per_hour)

    def probability(self):
        return self._perhaps_named("probability", self.chance)

    def law(self, asks=True):
        """The probability of a failure: a number, a law of time or, if it `asks`, one that rests on a P(...)."""
        kind = self.pick(*LAWS)
        if kind == "two of three":  # a formula that cancels most of its digits
            part = self.law(asks)
            text = f"1 - (3 * (1 - ({part.text}))^2 - 2 * (1 - ({part.text}))^3)"
            if "lognormal" in text:  # each of the two would be drawn by itself
                return part
            return Number(text, lambda s: 3 * part.value(s) ** 2 - 2 * part.value(s) ** 3)
        if kind == "P" and asks and self.rules:
            return self.question()
        if kind in ("number", "P"):
            return self.probability()
        rate = self.rate()
        if kind == "exponential":
            return Number(f"exponential({rate.text})", lambda s: -math.expm1(-rate.value(s) * s.time))
        if kind == "written":
            return Number(f"1 - exp(-{rate.text} * mission_time())", lambda s: -math.expm1(-rate.value(s) * s.time))
        if kind == "weibull":
            return Number("weibull(<1200>, 2)", lambda s: -math.expm1(-((s.time / 1200) ** 2)))
        if kind == "fixed":
            time = self.time()
            text = f"exponential({rate.text}, time = {time.text})"
            return Number(text, lambda s: -math.expm1(-rate.value(s) * time.value(s)))
        if kind == "tested":  # at the moment that a test is due, it has not begun
            return Number(
                f"tested({rate.text}, <120>)",
                lambda s: -math.expm1(-rate.value(s) * (s.time % 120 or min(s.time, 120))),
            )

        def down(s):
            total = rate.value(s) + 1 / 48
            return -rate.value(s) / total * math.expm1(-total * s.time)

        return Number(f"repairable({rate.text}, mttr = <48>)", down)

    def question(self):
        target, upto = self.formula(1), len(self.rules)
        given = self.formula(0) if self.maybe() else Formula("", lambda *_: True)
        time = self.time() if self.maybe() else None

        def value(s):
            inner = Solution(self, time.value(s) if time else s.time, s.changed, upto=upto)
            if not (mass := inner.mass(given.holds)):
                raise NoAnswer
            return inner.mass(target.holds, given.holds) / mass

        clauses = (f" given {given.text}" if given.text else "") + (f" at {time.text}" if time else "")
        return Number(f"P({target.text}{clauses})", value)

    # Formulas

    def atom(self, name=None):
        if name is None and self.pick(*[False] * 11, True):
            value = self.pick(True, False)
            return Formula(side(value), lambda *_: value)
        self._used.add(name := name or self.pick(*reversed(self.names())))
        states = self.rules[name].states
        if states == TWO:
            return Formula(f"@{name}", lambda w, _: w[name] == "true")
        state, negated = self.pick(*states), self.maybe()
        return Formula(f"@{name} is {'not ' * negated}{state}", lambda w, _: (w[name] == state) != negated)

    def formula(self, depth, operators=("or", "and", "atleast", "or", "and", "not", "xor")):
        """Inputs may come twice."""
        if depth == 0 or self.pick(*[False] * 5, True):
            return self.atom()
        operator = self.pick(*operators)
        if operator == "not":
            inner = self.formula(depth - 1)
            return Formula(f"not ({inner.text})", lambda w, s: not inner.holds(w, s))
        size = self.draw(st.integers(2 if operator in ("or", "and", "xor") else 1, 3))
        parts = [self.formula(self.draw(st.integers(0, depth - 1)), operators) for _ in range(size)]
        return self.joined(operator, parts)

    def joined(self, operator, parts):
        size, texts = len(parts), [part.text for part in parts]
        k = self.draw(st.integers(1, size)) if operator in ("atleast", "k_of_n") else 0
        test, text = {
            "or": (bool, f"({' or '.join(texts)})"),
            "and": (size.__eq__, f"({' and '.join(texts)})"),
            "xor": (lambda n: n % 2 == 1, f"({' xor '.join(texts)})"),
            "atleast": (k.__le__, f"atleast({k}, {', '.join(texts)})"),
            "series": (bool, f"series({', '.join(texts)})"),
            "parallel": (size.__eq__, f"parallel({', '.join(texts)})"),
            "k_of_n": (lambda n: size - n < k, f"k_of_n({k}, {', '.join(texts)})"),
        }[operator]
        return Formula(text, lambda w, s: test(sum(part.holds(w, s) for part in parts)))

    # Definitions

    def define(self, name, line, state, causes=(), states=TWO):
        self.lines += [line] if line else []
        self.rules[name] = Rule(states, causes if callable(causes) else lambda _: causes, state)

    def cause(self, name, weights, states=TWO):
        self.causes[name], self._size = Cause(states, weights), self._size * len(states)
        return name

    def event(self, name, number):
        return self.cause(name, lambda s: (1 - number.value(s), number.value(s)))

    def variable(self, name, line, cause):
        """One that is its own cause."""
        self.define(name, line, lambda w, _: w["cause", cause], [cause], self.causes[cause].states)

    def add_event(self, name):
        law = self.inputs[name] = self.law()
        self.kinds[name] = "event"
        self.variable(name, f"event @{name} = {law.text}", self.event(name, Number("", lambda s: s.input(name))))

    def add_house(self, name):
        value = self.pick(*TWO)
        self.define(name, f"house @{name} = {value}", lambda *_: value)

    def add_gate(self, name):
        formula = self.formula(2)
        self.define(name, f"gate @{name} = {formula.text}", lambda w, s: side(formula.holds(w, s)))

    def add_path(self, name):
        formula = self.formula(2, ("series", "parallel", "k_of_n"))
        self.define(name, f"path @{name} = series({formula.text})", lambda w, s: side(formula.holds(w, s)))

    def states(self):
        return self.pick(
            ("low", "mid", "high"), TWO, ("up", "down"), ("low", "mid", "high"), ("a", "b", "c", "d"), ("only",)
        )

    def row(self, states):
        """Its text and its weights."""
        if len(states) == 1:
            return "1", lambda _: (1.0,)
        p = self.law() if self.maybe() else self.probability()
        if states == TWO:
            return p.text, lambda s: (1 - p.value(s), p.value(s))
        shares = {2: (1,), 3: self.pick((0.75, 0.25), (0, 1)), 4: (0.5, 0.25, 0.25)}[len(states)]
        text = ", ".join([p.text, *(f"(1 - ({p.text})) * {share}" for share in shares)])
        return text, lambda s: (p.value(s), *((1 - p.value(s)) * share for share in shares))

    def add_prior(self, name):
        text, weights = self.row(states := self.states())
        line = f"node @{name} = {text}" if states == TWO else f"node @{name} [{', '.join(states)}] = [{text}]"
        self.variable(name, line, self.cause(name, weights, states))

    def add_table(self, name):
        parents = self.draw(st.lists(st.sampled_from(self.names()[::-1]), min_size=1, max_size=2, unique=True))
        states, lines, rows, size = self.states(), [], {}, self._size
        combinations = list(itertools.product(*(self.rules[parent].states for parent in parents)))
        written = self.draw(st.integers(0, min(3, len(combinations))))
        otherwise = self.row(states) if written < len(combinations) else None
        for number, combination in enumerate(combinations):
            text, weights = self.row(states) if number < written else otherwise
            lines += [f"{', '.join(combination) if number < written else 'else'}: {text}"] * (number <= written)
            words = [
                f"{p} is {state}" if self.rules[p].states != TWO else p if state == "true" else f"not {p}"
                for p, state in zip(parents, combination, strict=True)
            ]
            rows[combination] = self.cause(f"{name} [{', '.join(words)}]", weights, states)
        self.tables[name], self._size = list(rows.values()), size * len(states)

        def row_of(world):
            return rows[tuple(world[parent] for parent in parents)]

        listed = "" if states == TWO else f"[{', '.join(states)}]"
        line = f"node @{name} {listed} given {', '.join('@' + parent for parent in parents)} {{ {'; '.join(lines)} }}"
        self.define(name, line, lambda w, _: w["cause", row_of(w)], lambda w: [row_of(w)], states)

    def add_noisy_or(self, name):
        inputs = [self.atom() for _ in range(self.draw(st.integers(1, 2)))]
        strengths = [self.law() if self.maybe() else self.probability() for _ in inputs]
        words = [self.spell(each.text) for each in inputs]
        words = [w if w not in words[:i] else f"{w} #2" for i, w in enumerate(words)]
        words = [re.sub(r"(\S+) is not (\S+)", r"not \1 is \2", each) for each in words]
        texts = [f"{each.text}: {p.text}" for each, p in zip(inputs, strengths, strict=True)]
        if self.maybe():
            inputs, words = [*inputs, Formula("true", lambda *_: True)], [*words, "leak"]
            strengths.append(self.probability())
            texts.append(f"leak = {strengths[-1].text}")
        causes = [self.event(f"{name} [{w}]", p) for w, p in zip(words, strengths, strict=True)]

        def state(w, s):
            return side(
                any(each.holds(w, s) and w["cause", c] == "true" for each, c in zip(inputs, causes, strict=True))
            )

        self.define(name, f"node @{name} = noisy_or({', '.join(texts)})", state, causes)

    def add_defense(self, name):
        layers = [f"{name}.l{i}" for i in range(self.draw(st.integers(1, 2)))]
        lines = "; ".join([self._layer(layer) for layer in layers])
        self.define(name, f"defense @{name} {{ {lines} }}", lambda w, _: side(all(w[x] == "true" for x in layers)))

    def _layer(self, name):
        stops, by = self.probability(), self.formula(1) if self.maybe() else None
        self.inputs[name], text = stops, f"layer {name.partition('.')[2]}: stops = {stops.text}"
        if self.maybe():
            better, cost = self.probability(), self.pick(1, 2, 0)
            self.upgrades[name], text = (better, cost), f"{text}, upgraded = {better.text}, cost = {cost}"
        misses = self.cause(f"{name} [misses]" if by else name, lambda s: (s.input(name), 1 - s.input(name)))
        self.define(name, "", lambda w, s: side(w["cause", misses] == "true" or (by and by.holds(w, s))), [misses])
        return f"{text}, disabled_by = {by.text}" if by else text

    def add_network(self, name):
        pairs = [
            ("a", "b"),
            *self.draw(st.lists(st.sampled_from([("b", "c"), ("c", "a"), ("b", "a")]), max_size=2, unique=True)),
        ]
        arcs, lines = [], []
        for start, end in pairs:
            arrow = self.pick("--", "--", "->")
            text, down = self._part(f"{name}.{start}{arrow}{end}")
            lines.append(f"{start} {arrow} {end}: time = <24>{', ' * bool(text)}{text}")
            arcs += [(start, end, down), *[(end, start, down)] * (arrow == "--")]
        junctions = sorted({junction for pair in pairs for junction in pair})
        text, b_is_down = self._part(f"{name}.b") if self.maybe() else ("", lambda *_: False)
        lines += [f"junction b: {text}"] * bool(text)
        self.lines.append(f"network @{name} {{ {'; '.join(lines)} }}")
        ends = self.pick(("a", junctions[-1]), ("b", "a"), (), tuple(junctions))

        def reached(start, w, s):
            found = {start} - ({"b"} if b_is_down(w, s) else set())
            for _ in junctions:
                found |= {
                    b for a, b, down in arcs if a in found and not down(w, s) and not (b == "b" and b_is_down(w, s))
                }
            return found

        def cut_off(w, s):
            return side(not all(set(ends or junctions) <= reached(start, w, s) for start in ends[:1] or junctions))

        self.define(f"{name}_cut", f"gate @{name}_cut = disconnected({', '.join(['@' + name, *ends])})", cut_off)

    def _part(self, name):
        """The settings of a link or a junction, and whether it is down."""
        way = self.pick("down", "availability", "never")
        if way == "down":
            down = self.formula(1)
            return f"down = {down.text}", down.holds
        if way == "never":
            return "", lambda *_: False
        works = self.probability()
        self.cause(name, lambda s: (works.value(s), 1 - works.value(s)))
        self.rules[name] = Rule(TWO, lambda _: [name], lambda w, _: w["cause", name])
        return f"availability = {works.text}", lambda w, _: w[name] == "true"

    def add_markov(self, name):
        states, stepped = self.pick(("up", "down"), ("new", "worn", "dead"), ("down", "up")), self.maybe()
        pairs = list(itertools.permutations(range(len(states)), 2))
        moves = {pair: self.probability() if stepped else self.rate() for pair in pairs if not self.maybe()}
        share = 1 / (len(states) - 1) if stepped else 1
        lines = [f"{states[a]} -> {states[b]}: {each.text} * {share}" for (a, b), each in moves.items()]
        start = self.pick(0, len(states) - 1)

        def weights(s):
            matrix = np.zeros((len(states), len(states)))
            for pair, each in moves.items():
                matrix[pair] = each.value(s) * share
            matrix -= np.diag(matrix.sum(axis=1))
            steps = np.linalg.matrix_power(np.eye(len(states)) + matrix, int(s.time / 48 + 1e-9))
            reachable = np.linalg.matrix_power(np.eye(len(states)) + (matrix != 0) * (s.time > 0), 2) > 0
            return tuple((steps if stepped else expm(matrix * s.time) * reachable)[start].tolist())

        lines += [f"start = {states[start]}", *["step = <48>"] * stepped]
        line = f"markov @{name} [{', '.join(states)}] {{ {'; '.join(lines)} }}"
        self.variable(name, line, self.cause(name, weights, states))

    def add_event_tree(self, name):
        first, second = self.formula(1), self.formula(1)
        ways = {
            f"{name}_ok": (f"not ({first.text}) -> safe", lambda w, s: not first.holds(w, s)),
            f"{name}_saved": (
                f"{first.text}, not ({second.text}) -> safe",
                lambda w, s: first.holds(w, s) and not second.holds(w, s),
            ),
            f"{name}_lost": (
                f"{first.text}, {second.text} -> harm",
                lambda w, s: first.holds(w, s) and second.holds(w, s),
            ),
        }
        lines = [f"frequency = {self.rate().text}", *(f"sequence @{own}: {way}" for own, (way, _) in ways.items())]
        for own, (_, holds) in ways.items():
            self.define(own, "", lambda w, s, holds=holds: side(holds(w, s)))
        line = f"event_tree @{name} {{ {'; '.join(lines)} }}"
        self.define(f"{name}.safe", line, lambda w, _: side("true" in (w[f"{name}_ok"], w[f"{name}_saved"])))
        self.define(f"{name}.harm", "", lambda w, _: w[f"{name}_lost"])

    def add_common_cause(self, name):
        members, beta = [f"{name}_a", f"{name}_b"], self.probability()
        if by_rate := self.maybe():
            rate = self.rate()
            total = Number(f"exponential({rate.text}), by_rate = true", None)
        else:
            total = self.law()

        def part(share):
            if by_rate:
                return Number("", lambda s: -math.expm1(-share(s) * rate.value(s) * s.time))
            return Number("", lambda s: share(s) * total.value(s))

        self.variable(f"{name}.all", "", self.event(f"{name}.all", part(beta.value)))
        for member in members:
            alone = self.event(f"{name}.{member}", part(lambda s: 1 - beta.value(s)))
            self.define(
                member, "", lambda w, _, alone=alone: side("true" in (w["cause", alone], w[f"{name}.all"])), [alone]
            )
        self.lines.append(f"common_cause @{name} [@{name}_a, @{name}_b] {{ total = {total.text}; beta = {beta.text} }}")

    def add_fleet(self, name):
        """Two units, of which one works at a time. They are never repaired, so it is short after two mishaps."""
        failure, loss = self.probability(), self.probability()

        def weights(s):
            steps, stays = int(s.time / 48 + 1e-9), (1 - loss.value(s)) * (1 - failure.value(s))
            leaves = loss.value(s) + (1 - loss.value(s)) * failure.value(s)
            chances = [math.comb(steps, k) * leaves**k * stays ** (steps - k) for k in range(steps + 1)]
            return math.fsum(chances[:2]), math.fsum(chances[2:])

        settings = f"size = 2; required = 1; step = <48>; repair = 0; failure = {failure.text}; loss = {loss.text}"
        self.variable(name, f"fleet @{name} {{ {settings} }}", self.cause(name, weights))

    def add_strikes(self, name):
        rate, survives = self.rate(), self.probability()

        def weights(s):
            odds = rate.value(s) * (1 - survives.value(s)) * 48
            return 1 / (1 + odds), odds / (1 + odds)

        lines = f"rate = {rate.text}, survives = {survives.text}; segment s: weight = 1; damage d: closed = <48>"
        self.variable(f"{name}.s", f"strikes @{name} {{ {lines} }}", self.cause(f"{name}.s", weights))

    def add_platform(self, name):
        hits = self.probability()
        lines = f"hits = {hits.text}, presented_area = 8; component c: presented_area = 4, vulnerable_area = 2"
        killed = Number("", lambda s: -math.expm1(-hits.value(s) / 4))
        self.variable(f"{name}.c", f"platform @{name} {{ {lines} }}", self.event(f"{name}.c", killed))

    def add_upgrade(self, _):
        if free := [name for name in self.kinds if name not in self.upgrades]:
            name, cost = self.pick(*free), self.pick(1, 2, 0)
            fresh = {
                "event": lambda: self.law(asks=False),
                "probability": self.chance,
                "rate": self.per_hour,
                "time": self.hours,
            }
            self.upgrades[name] = fresh[self.kinds[name]](), cost
            self.lines.append(f"upgrade @{name}: to = {self.upgrades[name][0].text}, cost = {cost}")

    # Questions

    def names(self):
        """The variables that can be written in a formula."""
        return [name for name in self.rules if re.fullmatch(r"[\w.]+", name)]

    def evidence(self):
        """Findings as reliab takes them, in templates, and the likelihood that they give a world."""
        given, likelihoods = {}, {}
        for _ in range(self.draw(st.integers(0, 3))):
            name, way = self.pick(*reversed(self.names())), self.pick("state", "formula", "soft")
            states = self.rules[name].states
            if way == "state":
                state = given[f"@{name}"] = self.pick(*states[::-1])
                likelihoods[f"@{name}"] = lambda w, _, name=name, state=state: w[name] == state
            elif way == "soft":
                weights = given[f"@{name}"] = {state: self.pick(1, 3, 0) if i else 2 for i, state in enumerate(states)}
                likelihoods[f"@{name}"] = lambda w, _, name=name, weights=weights: weights[w[name]]
            else:
                formula = self.formula(1)
                given[f"({formula.text})"], likelihoods[f"({formula.text})"] = True, formula.holds
        return given, lambda w, s: math.prod(likelihood(w, s) for likelihood in likelihoods.values())

    def interventions(self):
        names = [self.pick(*self.names())] if self.maybe() else []
        return {name: self.pick(*self.rules[name].states) for name in names}

    def new_value(self, name):
        """One for an input, without ties to others."""
        kind = self.kinds[name]
        return {"event": self.chance, "probability": self.chance, "rate": self.per_hour, "time": self.hours}[kind]()


class PlantTree(NamedTuple):
    """An event tree of `add_plant`. It ends in `damage` where that formula holds."""

    name: str
    frequency: Number
    houses: dict
    damage: Formula | None


def add_plant(model):
    """Adds event trees that set house events, and whose end states add up. Returns them.

    They are no rules of the model, since each has worlds of its own: those of a Solution with its `houses` forced.
    """
    houses = [line.split()[1].removeprefix("@") for line in model.lines if line.startswith("house")]
    trees = []
    for number in range(model.draw(st.integers(1, 3))):
        name, frequency = f"t{number}", model.rate()
        sets = {house: model.pick(*TWO) for house in houses if not model.maybe()}
        first, second = model.pick(model.formula(1), model.atom("top")), model.formula(1)
        ends = [model.pick("safe", "damage"), model.pick("damage", "safe"), "damage" if number == 0 else "other"]
        ways = [
            Formula(f"not ({first.text})", lambda w, s, a=first: not a.holds(w, s)),
            Formula(
                f"{first.text}, not ({second.text})", lambda w, s, a=first, b=second: a.holds(w, s) > b.holds(w, s)
            ),
            Formula(f"{first.text}, {second.text}", lambda w, s, a=first, b=second: a.holds(w, s) and b.holds(w, s)),
        ]
        lines = [f"frequency = {frequency.text}", *(f"set @{house} = {value}" for house, value in sets.items())]
        lines += [f"sequence @{name}_{i}: {ways[i].text} -> {end}" for i, end in enumerate(ends)]
        model.lines.append(f"event_tree @{name} {{ {'; '.join(lines)} }}")
        leading = [way for way, end in zip(ways, ends, strict=True) if end == "damage"]
        damage = Formula(f"{name}.damage", lambda w, s, ways=leading: any(way.holds(w, s) for way in ways))
        trees.append(PlantTree(name, frequency, sets, damage if leading else None))
    return trees


LOGIC = ("event", "gate", "event", "prior", "table", "markov", "noisy_or", "path", "defense", "house", "network")
EVERYTHING = (*LOGIC, "common_cause", "event_tree", "upgrade", "fleet", "strikes", "platform")


def a_model(data, constructs=EVERYTHING, most=7, uncertain=True):
    """One that goes on drawing its questions from `data`, which is what `st.data()` gives."""
    model = WholeModel(data.draw, constructs, most, uncertain)
    note(repr(model))
    return model
