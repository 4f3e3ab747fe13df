"""The sets of a whole problem. A module stands in its parent's sets as one item, to be replaced by any of its own."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from reliab.compiler.graph import Problem
from reliab.compiler.modules import Module, split
from reliab.compiler.polarity import EITHER, FALLS, RISES, polarities
from reliab.compiler.simplify import simplify
from reliab.engines.bdd.diagram import values
from reliab.engines.bdd.race import Built, Race
from reliab.engines.choice import too_large
from reliab.engines.contract import Demand, TooLarge
from reliab.engines.families import zdd
from reliab.engines.families.zdd import EMPTY_SET, NO_SETS, Zdd
from reliab.laws.quantities import Array
from reliab.watch import tick

Kind: TypeAlias = Literal["cut", "path", "prime"]


class Part(NamedTuple):
    sets: Zdd
    items: dict[int, int]  # what each stands for: an element, which is twice a slot plus its state; or ~n for part n


class Family(NamedTuple):
    parts: list[Part]  # each before those that it refers to
    coherent: bool  # no cause can take the target back by occurring

    def fold(
        self, element: Callable[[int], Any], zero: Any, one: Any, times: Any, plus: Any, kind: type = float
    ) -> list[Array]:
        """For each node of each part, the `plus` over its sets of the `times` over their elements."""
        found: list[Array] = [np.empty(0)] * len(self.parts)
        for number in reversed(range(len(self.parts))):
            sets, items = self.parts[number]
            value = found[number] = np.empty((len(sets.high), *np.shape(one)), kind)
            value[NO_SETS], value[EMPTY_SET] = zero, one
            for item, start, stop in sets.levels:
                tick()
                own = (
                    element(items[item])
                    if items[item] >= 0
                    else found[~items[item]][self.parts[~items[item]].sets.root]
                )
                value[start:stop] = plus(times(value[sets.high[start:stop]], own), value[sets.low[start:stop]])
        return found

    def total(self, folded: Sequence[Array]) -> Any:
        return folded[0][self.parts[0].sets.root]


def family(problem: Problem, kind: Kind, memory: int) -> Family:
    """`problem` is pure logic with one target and no evidence.

    Cut sets are the smallest sets of causes that bring the target about while no other cause occurs. Path sets are
    those whose absence prevents it while all others occur.
    """
    simple = simplify(problem)
    (target,), resting = simple.targets, int(kind == "path")
    wanted = (1 - resting) ^ target & 1
    if target < 2:
        return Family([_constant(wanted == 1)], coherent=True)
    steps = [step for step in split(simple) if not step.final or any(source >= 0 for source in step.sources)]
    solver = _Modules(memory)

    modules: dict[
        int, tuple[Module, tuple[int, ...], tuple[int, ...]]
    ] = {}  # by node: sources, and their resting states
    rests: dict[int, int] = {}
    supports: dict[int, bytes] = {}  # of modules that turn out to be constant
    for module, sources, (node,), _ in steps:
        graph = tuple(
            n._replace(support=supports.get(sources[n.argument], n.support)) if i and not n.inputs else n
            for i, n in enumerate(module.graph)
        )
        module, at_rest = module._replace(graph=graph), tuple(rests.get(source, resting) for source in sources)
        modules[~node], rests[~node] = (module, sources, at_rest), solver.state_at(module, at_rest)
        if (roots := solver.built(module).diagram.roots)[1] < 2:
            supports[~node] = (roots[1:] == 0).tobytes()

    coherent = all(direction in (0, RISES) for direction in polarities(simple.graph, target).values())
    top = ~(target >> 1)
    if kind != "prime" and rests[top] == wanted:
        return Family([_constant(True)], coherent)
    keys = {(top, wanted): Part(_constant(False).sets, {})}
    for source in sorted(modules):  # parents first
        module, sources, at_rest = modules[source]
        for state in [state for state in (0, 1) if (source, state) in keys]:
            sets, meanings = solver.primes(module, state) if kind == "prime" else solver.minimal(module, at_rest, state)
            keys[source, state] = Part(sets, {item: 2 * sources[slot] + own for item, (slot, own) in meanings.items()})
            for slot, own in meanings.values():
                if sources[slot] < 0:
                    keys.setdefault((sources[slot], own), keys[top, wanted])
    numbers = {key: number for number, key in enumerate(sorted(keys))}
    parts = [
        Part(sets, {item: code if code >= 0 else ~numbers[code >> 1, code & 1] for item, code in items.items()})
        for sets, items in map(keys.__getitem__, numbers)
    ]
    return Family(parts, coherent)


def _constant(holds: bool) -> Part:
    return Part(Zdd(np.zeros(2, int), np.zeros(2, int), [], EMPTY_SET if holds else NO_SETS), {})


_Meanings: TypeAlias = dict[int, tuple[int, int]]  # item -> a slot of the module, and its state


class _Modules:
    """Equal modules are worked out once. A diagram's variable is true when its slot is in state 0."""

    def __init__(self, memory: int) -> None:
        self._memory = memory
        self.built, self.minimal, self.primes = cache(self._built), cache(self._minimal), cache(self._primes)

    def _built(self, module: Module) -> Built:
        try:
            return Race(module, self._memory).finish()
        except TooLarge as reason:
            raise too_large(module, "cut sets", reason, Demand(self._memory)) from None

    def state_at(self, module: Module, states: Sequence[int]) -> int:
        diagram, entries = self.built(module)
        false = np.array(states, float)[entries // 2, np.newaxis]
        return int(values(diagram, 1 - false, false)[diagram.roots[2], 0])

    def _sets(self, module: Module, work: Callable[[int], Zdd]) -> Zdd:
        diagram, entries = self.built(module)
        tick("finding the sets of a module")
        try:
            return zdd.with_room(work, len(diagram.high), 2 * len(entries), self._memory)
        except TooLarge as reason:
            raise too_large(module, "cut sets", reason, Demand(self._memory)) from None

    def _minimal(self, module: Module, at_rest: tuple[int, ...], state: int) -> tuple[Zdd, _Meanings]:
        diagram, entries = self.built(module)
        slots, directions = (entries // 2).tolist(), polarities(module.graph, 2 * module.outputs[0] + 1 - state)
        monotone = all(directions[slot] in (0, FALLS if at_rest[slot] else RISES) for slot in slots)
        on = {variable: bool(at_rest[slot]) for variable, slot in enumerate(slots)}
        sets = self._sets(module, partial(zdd.minimal_sets, diagram, int(diagram.roots[1 + state]), on, monotone))
        return sets, {item: (slots[item], 1 - at_rest[slots[item]]) for item, _, _ in sets.levels}

    def _primes(self, module: Module, state: int) -> tuple[Zdd, _Meanings]:
        directions = polarities(module.graph, 2 * module.outputs[0] + 1 - state)
        if EITHER not in directions.values():  # then they are its minimal sets, which are much quicker to find
            return self.minimal(module, tuple(int(directions[slot] == FALLS) for slot in sorted(directions)), state)
        diagram, entries = self.built(module)
        sets = self._sets(module, partial(zdd.prime_implicants, diagram, int(diagram.roots[1 + state])))
        return sets, {item: (int(entries[item >> 1]) // 2, item & 1) for item, _, _ in sets.levels}


def shares(sets: Family, chances: Array, memory: int) -> dict[int, float]:
    """For each element of a coherent family, the probability that some set with that element holds."""
    probabilities, given_item = [0.0] * len(sets.parts), []
    for number in reversed(range(len(sets.parts))):
        part, items = sets.parts[number]
        true = np.zeros((max(items, default=0) + 1, 1))
        for item, code in items.items():
            true[item] = chances[code] if code >= 0 else probabilities[~code]
        diagram = zdd.with_room(partial(zdd.unions, part), len(part.high), len(true), memory)
        probabilities[number], *each = values(diagram, true, 1 - true)[diagram.roots, 0].tolist()
        given_item.append({items[item]: p for (item, _, _), p in zip(part.levels, each, strict=True)})
    found = {~0: 1.0}
    for number, each_item in enumerate(reversed(given_item)):
        found |= {code: found[~number] * p for code, p in each_item.items()}
    return {code: p * float(chances[code]) for code, p in found.items() if code >= 0}
