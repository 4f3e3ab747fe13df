"""Seeded random dynamic fault trees, and their answers from one plain Markov chain of the whole system.

Nothing here imports reliab. The chain follows the words of the manual one event at a time, forgets nothing, and
remembers in which order all things failed. Where an order is open, `priority` decides.
"""

import random
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply, splu

PRIORITY_GATES = ("pand", "por", "strict_pand", "strict_por")


class Event(NamedTuple):
    rate: float = 0.0
    phases: int = 1
    repair: float = 0.0
    dormant: float = 1.0
    no_start: float = 0.0
    chance: float | None = None  # of a plain probability

    def law(self):
        if self.chance is not None:
            return repr(self.chance)
        more = f", dormant = {self.dormant}" * (self.dormant != 1) + f", fails_to_start = {self.no_start}" * bool(
            self.no_start
        )
        if self.repair:
            return f"repairable({self.rate}, {self.repair}{more})"
        return f"erlang({self.rate}, {self.phases}{more})" if self.phases > 1 else f"exponential({self.rate}{more})"


class Gate(NamedTuple):
    kind: str
    inputs: tuple
    k: int = 0


class Tree:
    """A random tree whose top is `top`. One that is `plain` has only what Storm reads as reliab does."""

    def __init__(self, seed, repair=False, plain=False, size=5):
        self.random = r = random.Random(seed)
        self.repair, self.plain = repair, plain
        self.events, self.gates, self.triggers, self.limits, self.crew = {}, {}, [], [], None
        self._free, self._spares = [], []
        while len(self.events) < size:
            self._free.append(self._spare(nested=True) if r.random() < 0.4 else self._gate())
        used = {name for gate in self.gates.values() for name in gate.inputs}
        self._define(r.choice(["or", "and", "atleast", "or", "pand"]), [n for n in self._free if n not in used], "top")
        self._add_rules()
        self.listed = {i for i in range(len(self.triggers)) if not plain and (seed + i) % 2}  # those that are `ordered`

    def _event(self, waits=False):
        r, name = self.random, f"e{len(self.events)}"
        event = Event(r.choice([0.5, 0.5, 1.0, 0.3, 2.0, 0.0 if r.random() < 0.3 else 0.5]))
        if self.repair and r.random() < 0.8:
            event = event._replace(repair=r.choice([1.0, 1.0, 4.0]))
        elif r.random() < 0.12:
            event = Event(chance=r.choice([0.25, 0.6]))
        elif r.random() < 0.15 and not self.plain:
            event = event._replace(phases=2)
        if waits and event.chance is None:
            no_start = 0.0 if self.plain else r.choice([0.0, 0.0, 0.2])
            event = event._replace(dormant=r.choice([0.0, 0.0, 0.4, 1.0]), no_start=no_start)
        self.events[name] = event
        return name

    def _define(self, kind, inputs, name=None):
        name, inputs = name or f"g{len(self.gates)}", tuple(dict.fromkeys(inputs))
        self.gates[name] = Gate(kind, inputs, self.random.randint(1, len(inputs)))
        return name

    def _old(self):
        """Mostly something that is in no spare gate, so that most spares sleep."""
        visible = [*self._free, *(n for g in self._free if self.gates[g].kind != "spare" for n in self.gates[g].inputs)]
        return self.random.choice([*self.events, *self.gates] if self.random.random() < 0.15 else visible)

    def _gate(self):
        r = self.random
        inputs = [self._old() if self._free and r.random() < 0.5 else self._event() for _ in range(r.choice([2, 2, 3]))]
        kinds = ["and", "or", "atleast", "pand", "pand", "por", *([] if self.plain else [r.choice(PRIORITY_GATES)])]
        return self._define(r.choice(kinds), inputs)

    def _unit(self, nested):
        way = self.random.random()
        if way < 0.17:
            shared = [self.random.choice(list(self.events))] if self.events and way < 0.04 else []
            return self._define(
                self.random.choice(["or", "and", "or"]), [self._event(True), *(shared or [self._event(True)])]
            )
        return self._spare(nested=False) if nested and way < 0.27 else self._event(True)

    def _spare(self, nested):
        r = self.random
        old = list(self._spares) if nested or not self.repair else []
        inputs = [self._unit(nested)]
        for _ in range(r.choice([1, 1, 1, 2])):
            inputs.append(r.choice(old) if old and r.random() < 0.6 else self._unit(nested))
        if nested or not self.repair:
            self._spares += inputs[1:]
        return self._define("spare", inputs)

    def _add_rules(self):
        r, events, everything = self.random, list(self.events), [*self.events, *self.gates][:-1]
        for _ in range(r.choice([0, 0, 1, 1, 2])):
            source = self._event() if r.random() < 0.4 else r.choice(everything)
            if dependents := [name for name in r.sample(events, r.choice([1, 1, 2])) if name != source]:
                self.triggers.append((source, dependents, r.choice([None, None, 0.4])))
        if r.random() < 0.3:
            members = r.sample(everything if r.random() < 0.3 else events, r.choice([2, 2, 3]))
            self.limits.append((r.choice(["in_order", "in_order", "exclusive"]), members))
        repaired = [name for name in events if self.events[name].repair]
        if len(repaired) > 1 and r.random() < 0.6:
            self.crew = r.choice([1, 1, 2]), r.sample(repaired, r.randint(2, len(repaired)))

    def text(self):
        lines = [f"event {name} = {event.law()}" for name, event in self.events.items()]
        for name, (kind, inputs, k) in self.gates.items():
            listed = f"{k}, {', '.join(inputs)}" if kind == "atleast" else ", ".join(inputs)
            lines.append(
                f"gate {name} = " + (f" {kind} ".join(inputs) if kind in ("and", "or") else f"{kind}({listed})")
            )
        for i, (source, dependents, chance) in enumerate(self.triggers):
            settings = f", probability = {chance}" * bool(chance) + ", ordered = true" * (i in self.listed)
            lines.append(f"trigger {source}: {', '.join(dependents)}{settings}")
        lines += [f"{kind} {', '.join(members)}" for kind, members in self.limits]
        if self.crew:
            lines.append(f"crew c: size = {self.crew[0]}, repairs = [{', '.join(self.crew[1])}]")
        return "\n".join([*lines, "query top"])

    def galileo(self):
        def line(name, word, inputs=()):
            return " ".join([f'"{name}"', word, *(f'"{each}"' for each in inputs)]) + ";"

        lines = ['toplevel "top";']
        for name, (kind, inputs, k) in self.gates.items():
            lines.append(line(name, {"spare": "wsp", "atleast": f"{k}of{len(inputs)}"}.get(kind, kind), inputs))
        for i, (source, dependents, chance) in enumerate(self.triggers):
            lines.append(line(f"t{i}", f"pdep={chance}" if chance else "fdep", [source, *dependents]))
        lines += [line("rule", "seq" if kind == "in_order" else "mutex", members) for kind, members in self.limits]
        for name, event in self.events.items():
            lines.append(
                line(
                    name, f"prob={event.chance} dorm=1" if event.chance else f"lambda={event.rate} dorm={event.dormant}"
                )
            )
        return "\n".join(lines) + "\n"


class State(NamedTuple):
    worn: tuple = ()  # for each event, its phase
    order: tuple = ()  # the sets of things that are true, by when they last became so
    using: tuple = ()  # for each spare gate, its input or None
    awake: frozenset = frozenset()  # units
    hits: frozenset = frozenset()  # triggers by number, and events by name that a toss is about to fail


class WholeChain:
    """The chain of `tree`, with the variables in `forced` true or false from before the start."""

    def __init__(self, tree, priority=0, forced=None):
        self.tree, self.forced, self.had_a_choice = tree, forced or {}, False
        self.names = [*tree.events, *tree.gates]
        self.first = random.Random(priority).sample(self.names, len(self.names))
        self.spares = [name for name, gate in tree.gates.items() if gate.kind == "spare"]
        self.units = {unit: self._under(unit) for name in self.spares for unit in tree.gates[name].inputs}
        self.wired = self._wired()
        ordered = [gate.inputs for gate in tree.gates.values() if gate.kind in PRIORITY_GATES]
        self.ordered = {name for inputs in ordered for name in inputs} | set(self.spares if tree.repair else ())
        self.settled = cache(self._settled)
        blank = State((0,) * len(tree.events), (), tuple(tree.gates[name].inputs[0] for name in self.spares))
        tosses = [(name, event.chance) for name, event in tree.events.items() if event.chance]
        self.start = self._tossed(*self._passed(blank, blank.worn, tosses, is_start=True))
        self._explore()

    def _under(self, name):
        gate = self.tree.gates.get(name)
        return {name}.union(*(map(self._under, gate.inputs) if gate and gate.kind != "spare" else ()))

    def _wired(self):
        links = [(n, each) for n, gate in self.tree.gates.items() if gate.kind != "spare" for each in gate.inputs]
        wired = {"top"}
        for _ in links:
            wired |= {name for link in links if wired.intersection(link) for name in link}
        return wired

    def _is_awake(self, name, units):
        around = [unit for unit, parts in self.units.items() if name in parts]
        return name in self.wired or not around or any(unit in units for unit in around)

    def _woken(self, using, kept):
        """The units that are awake: those `kept`, and those that awake gates use."""
        units = set(kept)
        for _ in self.spares:
            units |= {using[name] for name in self.spares if self._is_awake(name, units)} - {None}
        return units

    def _passed(self, old, worn, tosses, is_start=False):
        """The state after one event has changed, and the tosses that come up by it."""
        tree, using = self.tree, dict(zip(self.spares, old.using, strict=True))
        when = {name: rank for rank, names in enumerate(old.order) for name in names}
        primaries = {tree.gates[name].inputs[0] for name in self.spares}
        done = set()

        def since(name):
            return when.get(name, len(old.order)) if value(name) else np.inf

        def claim(name):
            pool = [n for n in self.spares if set(tree.gates[n].inputs[1:]) & set(tree.gates[name].inputs[1:])]
            for _ in self.spares if tree.repair else ():
                pool = [
                    n
                    for n in self.spares
                    if any(set(tree.gates[n].inputs[1:]) & set(tree.gates[m].inputs[1:]) for m in pool)
                ]
            pool = pool if tree.repair and pool else [name]
            for each in pool:
                inputs = tree.gates[each].inputs
                using[each] = (
                    inputs[0]
                    if not value(inputs[0])
                    else using[each]
                    if using[each] and not value(using[each])
                    else None
                )
            for each in sorted(pool, key=lambda n: (when.get(n, np.inf), self.first.index(n))):
                works = [n for n in tree.gates[each].inputs[1:] if not value(n) and n not in primaries]
                free = [n for n in works if n not in using.values()]
                self.had_a_choice |= not using[each] and any(n not in old.using and n not in free for n in works)
                using[each] = using[each] or (free[0] if free else None)
            done.update(pool)

        @cache
        def value(name):
            if name in self.spares and name not in done:
                claim(name)
            if name in self.forced:
                return self.forced[name]
            if name in tree.events:
                return worn[self.names.index(name)] == tree.events[name].phases
            kind, inputs, k = tree.gates[name]
            if kind == "spare":
                return using[name] is None
            if kind not in PRIORITY_GATES:
                return sum(map(value, inputs)) >= {"and": len(inputs), "or": 1, "atleast": k}[kind]
            times, gap = list(map(since, inputs)), kind.startswith("strict")
            if kind.endswith("pand"):
                return max(times) < np.inf and all(a + gap <= b for a, b in pairwise(times))
            if inputs[0] in when:
                return value(inputs[0]) and name in when
            return value(inputs[0]) and all(times[0] + gap <= other for other in times[1:])

        true = {name for name in self.first if value(name)}
        new = true - when.keys()
        ranked = [frozenset(names & true & self.ordered) for names in (*old.order, new)]
        order = (frozenset(true - self.ordered), *filter(None, ranked))
        # A repaired spare goes back to waiting before it is claimed anew.
        failed = {unit for unit in old.awake if unit in true}
        held = dict(zip(self.spares, old.using, strict=True))
        held = {n: using[n] if using[n] == tree.gates[n].inputs[0] else held[n] for n in self.spares}
        rested = self._woken(held, failed) if is_start else self._woken(held, failed) & old.awake
        if is_start:
            failed = rested
        awake = self._woken(using, failed | rested)
        hits = {hit for hit in old.hits if (tree.triggers[hit][0] in true if isinstance(hit, int) else hit not in true)}
        tosses = list(tosses)
        tosses += [(i, chance or 1) for i, (source, _, chance) in enumerate(tree.triggers) if source in new]
        for name, event in tree.events.items():
            if event.no_start and name not in true and self._is_awake(name, awake) and not self._is_awake(name, rested):
                tosses.append((name, event.no_start))
        return State(worn, order, tuple(using.values()), frozenset(awake), frozenset(hits)), tosses

    @staticmethod
    def true(state):
        return frozenset().union(*state.order)

    def _tossed(self, state, tosses):
        """The states in which time passes that follow, with their probabilities."""
        if not tosses:
            return self.settled(state)
        (toss, chance), *rest = tosses
        ends = {}
        for hits, weight in ((state.hits | {toss}, chance), (state.hits, 1 - chance)):
            for end, p in self._tossed(state._replace(hits=hits), rest).items() if weight else ():
                ends[end] = ends.get(end, 0) + weight * p
        return ends

    def _changed(self, state, name, phase):
        """What `_passed` gives for an event in a new phase, or None if a restriction forbids that."""
        at = self.names.index(name)
        new, tosses = self._passed(state, (*state.worn[:at], phase, *state.worn[at + 1 :]), ())
        before, after = self.true(state), self.true(new)
        fails = (after - before) | (
            {name} if phase > state.worn[at] else set()
        )  # an event that cannot fail does not age
        for kind, members in self.tree.limits:
            for position, member in enumerate(members):
                others = [each for each in members if each != member]
                if member in fails and kind == "exclusive" and after.intersection(others):
                    return None
                if (
                    member in fails
                    and kind == "in_order"
                    and position
                    and members[position - 1] not in (before if member == name else after)
                ):
                    return None
        return new, tosses

    def _triggered(self, state):
        return {name for hit in state.hits if isinstance(hit, int) for name in self.tree.triggers[hit][1]}

    def _settled(self, state):
        due = (self._triggered(state) | state.hits) - self.true(state) - self.forced.keys()
        changes = {
            name: self._changed(state, name, event.phases) for name, event in self.tree.events.items() if name in due
        }
        next_ones = set()
        for hit in state.hits:
            able = [
                name for name in (self.tree.triggers[hit][1] if isinstance(hit, int) else [hit]) if changes.get(name)
            ]
            next_ones.update(able[:1] if hit in self.tree.listed else able)
        ways = [changes[name] for name in self.first if name in next_ones]
        self.had_a_choice |= len(ways) > 1
        return self._tossed(*ways[0]) if ways else {state: 1.0}

    def moves(self, state):
        """Each event that can change by a rate, with that rate and the states that follow."""
        true, crew = self.true(state), self.tree.crew or (0, [])
        mended = [n for n in self.tree.events if n in true and n not in self._triggered(state) and n not in self.forced]
        waiting = [name for name in crew[1] if name in mended][crew[0] :]
        for at, (name, event) in enumerate(self.tree.events.items()):
            if name in true:
                rate, phase = event.repair * (name in mended and name not in waiting), 0
            else:
                rate, phase = (
                    event.rate * (1 if self._is_awake(name, state.awake) else event.dormant),
                    state.worn[at] + 1,
                )
            if rate and name not in self.forced and (changed := self._changed(state, name, phase)):
                yield name, rate, self._tossed(*changed)

    def _explore(self):
        self.states = list(self.start)
        number, entries = {state: i for i, state in enumerate(self.states)}, []
        for i, state in enumerate(self.states):
            for _, rate, ends in self.moves(state):
                for end, p in ends.items():
                    if end not in number:
                        number[end] = len(self.states)
                        self.states.append(end)
                    entries.append((rate * p, i, number[end]))
        weights, rows, columns = np.array(entries).reshape(-1, 3).T
        self.rates = sparse.csr_array((weights, (rows.astype(int), columns.astype(int))), shape=(len(number),) * 2)
        self.generator = sparse.csc_array(self.rates - sparse.diags_array(self.rates.sum(axis=1)))
        self.initial = np.array([self.start.get(state, 0.0) for state in self.states])

    def holds(self, *names):
        return np.array([self.true(state).issuperset(names) for state in self.states])

    def at(self, time):
        return expm_multiply(self.generator.T * time, self.initial)

    def probability(self, time, *names):
        return self.at(time) @ self.holds(*names)

    def frequency(self, time, name):
        return (self.at(time) * ~self.holds(name)) @ (self.rates @ self.holds(name).astype(float))

    def mttf(self, name):
        """Infinite if some state that is reached before `name` cannot lead to it."""
        works = ~self.holds(name)
        reached, leads = (self.initial > 0) & works, ~works
        for _ in range(60):
            reached |= (self.rates.T @ reached.astype(float) > 0) & works
            leads |= self.rates @ leads.astype(float) > 0
        if not leads[reached].all():
            return np.inf
        inside = np.flatnonzero(reached)
        return (
            splu(sparse.csc_array(-self.generator[inside][:, inside].T)).solve(self.initial[inside]).sum()
            if len(inside)
            else 0.0
        )
