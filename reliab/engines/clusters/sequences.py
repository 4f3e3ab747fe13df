"""The minimal sequences of failures that make the one output of a cluster true. Repair plays no part in them.

A sequence is minimal if none that is made of it by leaving something out makes the output true, at any point. A spare
that fails while it waits does not stand in for one that fails once it is woken, which can be far more likely.

The search lengthens sequences one failure at a time, and carries along the states that all the shorter ones are in.
Sequences with the same failures, the same state and the same shorter states have the same future, and go on as one.

The orders of one set of failures are then given together, as the pairs that come in the same order in all of them, if
every order that keeps those pairs is among them. Otherwise they are split by some pair, until that is so of each part.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, combinations, compress
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from reliab.compiler.clusters.elements import (
    NONE,
    Cluster,
    Element,
    Part,
    Structure,
)
from reliab.engines.clusters.exploration import Explored, TooManyStates, explore
from reliab.engines.clusters.layout import Layout
from reliab.engines.clusters.moves import AGES, HITS, IS_FAILED, MISSES
from reliab.errors import ResourceLimitError
from reliab.watch import tick

MOST_BYTES = 100 * 10**6  # for the states; the search in Python could not get through more
_MOST_STEPS = 5 * 10**6  # of the shorter sequences
_MOST_ORDERS = 10**5  # of one set, if they have to be split
_MOST_SEQUENCES = 3000  # of one cluster; each takes a small chain for its probability

_Run: TypeAlias = tuple[int, frozenset[int]]  # a state, and the tosses that hit when they come up


class FailureSequence(NamedTuple):
    """Parts that fail by their rates and tosses that hit, as `elements` in an order that will do.

    `before` has the pairs of them of which the first must come earlier, without those that follow from others.
    """

    elements: tuple[int, ...]
    before: tuple[tuple[int, int], ...]
    is_repeated: bool = False  # it is one part, which has to be repaired and to fail again


@dataclass
class _Sequences:
    """Sequences that go on as one: how many, what precedes each failure in all of them, and how they came about."""

    count: int
    earlier: dict[int, frozenset[int]]
    ways: list[tuple["_Sequences", int]] = field(default_factory=list)

    def add(self, other: "_Sequences") -> None:
        self.count += other.count
        self.earlier = {part: earlier & other.earlier[part] for part, earlier in self.earlier.items()}
        self.ways += other.ways

    def orders(self) -> Iterator[tuple[int, ...]]:
        if not self.ways:
            yield ()
        for shorter, last in self.ways:
            yield from ((*order, last) for order in shorter.orders())


def minimal_sequences(cluster: Cluster, memory: int) -> list[FailureSequence]:
    """All minimal sequences of a cluster with one output."""
    simple = [
        replace(each, phases=1, repair_rate=NONE, crew_size=NONE, ahead=NONE) if isinstance(each, Part) else each
        for each in cluster.structure.elements
    ]
    found: list[FailureSequence] = []
    try:
        explored = explore(Layout(Structure(tuple(simple), cluster.structure.outputs)), min(memory, MOST_BYTES))
        for hits, sequences in _Search(explored, simple).minimal():
            for sequence in _as_partial_orders(sequences):
                found.append(sequence._replace(elements=(*sequence.elements, *sorted(hits))))
                if len(found) > _MOST_SEQUENCES:
                    raise TooManyStates(len(found))
    except TooManyStates:
        name = cluster.names[cluster.structure.outputs[0]]
        raise ResourceLimitError(
            f"the dynamic gates under `{name}` can fail in too many orders to list; ask about the gates below it"
        ) from None
    return found


class _Search:
    """The search on the explored states of a cluster."""

    def __init__(self, explored: Explored, elements: Sequence[Element]) -> None:
        self._is_top = explored.outputs[:, 0].tolist()
        self._after: dict[int, dict[int, int]] = {}  # by state, and by the part that fails
        self._waits: set[tuple[int, int]] = set()  # those pairs in which the part fails at a lower rate, as it waits
        self._then: dict[int, int] = {}  # for an instant without a toss
        self._tossed: dict[int, dict[int, tuple[int, int]]] = {}  # by state and by HITS or MISSES: the toss, the state
        self._steps = 0
        moves = explored.moves
        columns = (each.tolist() for each in (moves.source, moves.element, moves.kind, moves.number, explored.target))
        for source, element, kind, number, target in zip(*columns, strict=True):
            if kind == AGES:
                self._after.setdefault(source, {})[element] = target
                if isinstance(part := elements[element], Part) and number != part.rate:
                    self._waits.add((source, element))
            elif kind == IS_FAILED:
                self._then[source] = target
            else:
                self._tossed.setdefault(source, {})[kind] = element, target

    def minimal(self) -> Iterator[tuple[frozenset[int], _Sequences]]:
        """The minimal sequences, together for each set of failures, with the tosses that hit in them."""
        level: dict[tuple[frozenset[int], _Run, frozenset[_Run]], _Sequences] = {}
        for run, shorter in self._outcomes(0, frozenset(), set()):
            level[frozenset(), run, shorter] = _Sequences(1, {})
        while level:
            finished: dict[tuple[frozenset[int], frozenset[int]], _Sequences] = {}
            longer: dict[tuple[frozenset[int], _Run, frozenset[_Run]], _Sequences] = {}
            for (failed, (state, hits), shorter), sequences in level.items():
                tick("finding the sequences of failures")
                if self._is_top[state]:
                    _merge(finished, (failed, hits), replace(sequences, ways=list(sequences.ways)))
                    continue
                for part, reached in self._after.get(state, {}).items():
                    with_part = {(self._as_well(other, part, state), kept) for other, kept in shorter}
                    for run, others in self._outcomes(reached, hits, {(state, hits), *shorter, *with_part}):
                        one_more = _Sequences(sequences.count, sequences.earlier | {part: failed}, [(sequences, part)])
                        _merge(longer, (failed | {part}, run, others), one_more)
            yield from ((hits, sequences) for (_, hits), sequences in finished.items())
            level = longer

    def _as_well(self, shorter: int, part: int, state: int) -> int:
        """The state of a `shorter` sequence after `part` fails there too, if it can do so as readily as in `state`."""
        if (shorter, part) in self._waits and (state, part) not in self._waits:
            return shorter
        return self._after.get(shorter, {}).get(part, shorter)

    def _outcomes(self, state: int, hits: frozenset[int], shorter: set[_Run]) -> Iterator[tuple[_Run, frozenset[_Run]]]:
        """The ways in which the instant `state` can end, each with the shorter runs, if it may still be minimal."""
        for end, new in self._ends(state):
            runs = {
                (self._settled(other, kept | some), kept | some) for some in _subsets(new) for other, kept in shorter
            }
            runs |= {(self._settled(state, hits | some), hits | some) for some in _subsets(new) if some != new}
            self._steps += len(runs) + 1
            if self._steps > _MOST_STEPS:
                raise TooManyStates(self._steps)
            if not any(other == end or self._is_top[other] for other, _ in runs):
                yield (end, hits | new), frozenset(runs)

    def _ends(self, state: int) -> Iterator[tuple[int, frozenset[int]]]:
        """Each state in which time passes that `state` can lead to at once, with the tosses that hit on the way."""
        stack: list[_Run] = [(state, frozenset())]
        while stack:
            state, hits = stack.pop()
            if state in self._then:
                stack.append((self._then[state], hits))
            elif state in self._tossed:
                (toss, if_hit), (_, if_missed) = self._tossed[state][HITS], self._tossed[state][MISSES]
                stack += [(if_hit, hits | {toss}), (if_missed, hits)]
            else:
                yield state, hits

    def _settled(self, state: int, hits: frozenset[int]) -> int:
        """The state that `state` leads to at once, if of all tosses just `hits` hit."""
        while state in self._then or state in self._tossed:
            if state in self._then:
                state = self._then[state]
            else:
                toss, if_hit = self._tossed[state][HITS]
                state = if_hit if toss in hits else self._tossed[state][MISSES][1]
        return state


def _subsets(members: frozenset[int]) -> Iterator[frozenset[int]]:
    return map(frozenset, chain.from_iterable(combinations(members, size) for size in range(len(members) + 1)))


def _merge(table: dict[Any, _Sequences], key: Hashable, sequences: _Sequences) -> None:
    if key in table:
        table[key].add(sequences)
    else:
        table[key] = sequences


def _as_partial_orders(sequences: _Sequences) -> Iterator[FailureSequence]:
    if sequences.count == _orders_that_keep(sequences.earlier):
        yield _keeping(sequences.earlier)
        return
    if sequences.count > _MOST_ORDERS:
        raise TooManyStates(sequences.count)
    parts = sorted(sequences.earlier)
    stack = [np.array([[order.index(part) for part in parts] for order in sequences.orders()])]
    while stack:
        tick()
        places = stack.pop()  # a row for each order, and a column for each part
        times_earlier = (places[:, :, np.newaxis] < places[:, np.newaxis, :]).sum(axis=0)
        is_always = times_earlier == len(places)
        earlier = {part: frozenset(compress(parts, column)) for part, column in zip(parts, is_always.T, strict=True)}
        if len(places) == _orders_that_keep(earlier):
            yield _keeping(earlier)
        else:  # split by the pair that most nearly keeps one order
            first, second = divmod(int(np.where(is_always, 0, times_earlier).argmax()), len(parts))
            is_earlier = places[:, first] < places[:, second]
            stack += [places[~is_earlier], places[is_earlier]]


def _keeping(earlier: dict[int, frozenset[int]]) -> FailureSequence:
    """The sequence in which each part comes after those that are `earlier` for it."""
    parts = sorted(earlier, key=lambda part: (len(earlier[part]), part))
    direct = {part: earlier[part].difference(*(earlier[each] for each in earlier[part])) for part in parts}
    return FailureSequence(tuple(parts), tuple((first, part) for part in parts for first in sorted(direct[part])))


def _orders_that_keep(earlier: dict[int, frozenset[int]]) -> int:
    """In how many orders each part comes after those that are `earlier` for it."""
    if not any(earlier.values()):
        return math.factorial(len(earlier))
    ways = {frozenset[int](): 1}  # by the parts that have come so far
    for _ in earlier:
        longer: dict[frozenset[int], int] = {}
        for done, count in ways.items():
            for part in (part for part in earlier if part not in done and earlier[part] <= done):
                longer[done | {part}] = longer.get(done | {part}, 0) + count
        ways = longer
    return sum(ways.values())
