"""Whether junctions are cut off from a source, as an automaton that reads the links and junctions one by one.

This is frontier-based search. A state holds only what the rest needs to know about the junctions that have both read
and unread links: which are reached, which lead to which, and through which each waiting terminal can be reached. So
its size depends on how wide the network is, not on how many routes it has.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple, TypeAlias

import numpy as np

from reliab.compiler.graph import Automaton
from reliab.errors import ResourceLimitError
from reliab.watch import tick

MOST_STATES = 1_500_000  # after one link; they take about 400 bytes each
_STARTS_TRIED = 8


class Arc(NamedTuple):
    start: int
    end: int
    one_way: bool
    fails: bool


class Reading(NamedTuple):
    rule: Automaton  # ends in true if a terminal is cut off; an input is true when its part is down
    parts: tuple[int, ...]  # what it reads: a link's number, or ~n for junction n


# Sets of junctions on the frontier are bits. A state is: the reached; the failed; for each of the others, those that
# lead to it, itself included; and for each terminal that has left the frontier unreached, those that lead to it.
_State: TypeAlias = tuple[int, int, tuple[int, ...], frozenset[int]] | bool  # or the verdict


@lru_cache(maxsize=16)
def cut_off(arcs: tuple[Arc, ...], failing: frozenset[int], source: int, terminals: frozenset[int]) -> Reading:
    """A terminal or a source that has failed is cut off."""
    order = _link_order(arcs, source)
    unread = Counter(junction for number in order for junction in arcs[number][:2])
    if not terminals | {source} <= unread.keys():
        return Reading(Automaton((np.ones((1, 2), np.int32),)), (order[0] if order else 0,))
    width = _profile(arcs, order)[0]
    free, slots = list(range(width))[::-1], dict[int, int]()
    coming = set(terminals | {source})
    states: list[_State] = [(0, 0, (0,) * width, frozenset())]
    layers: list[np.ndarray] = []
    parts: list[int] = []

    def advance(part: int | None, up: Callable[[_State], _State], down: Callable[[_State], _State]) -> None:
        """Read `part`; or without one, take a step that does not depend on anything."""
        nonlocal states
        numbers: dict[_State, int] = {}
        steps = (up,) if part is None else (up, down)
        following = np.array([[numbers.setdefault(step(s), len(numbers)) for step in steps] for s in states], np.int32)
        states = list(numbers)
        if len(states) > MOST_STATES:
            raise ResourceLimitError(
                f"this network is too wide: {width} junctions at once need over {MOST_STATES:,} states"
            )
        if part is not None:
            layers.append(following)
            parts.append(part)
        elif layers:
            layers[-1] = following[layers[-1], 0]

    for done, number in enumerate(order):
        tick("following a network's links", done / len(order))
        arc = arcs[number]
        for junction in arc[:2]:
            if junction not in slots:
                slots[junction] = free.pop()
                coming.discard(junction)
                vital = junction == source or junction in terminals
                enter = partial(_enter, slots[junction], junction == source)
                advance(~junction if junction in failing else None, enter, partial(_fail, slots[junction], vital))
        a, b = slots[arc.start], slots[arc.end]
        leaving = []
        for junction in arc[:2]:
            unread[junction] -= 1
            if not unread[junction]:
                leaving.append((slots[junction], junction in terminals))
                free.append(slots.pop(junction))
        waiting = None if coming else sum(1 << slot for junction, slot in slots.items() if junction in terminals)
        leave = partial(_leave, leaving, waiting)
        advance(number if arc.fails else None, partial(_connect, a, b, arc.one_way, leave), leave)
    verdicts = np.array(states, np.int32)
    if not layers:
        return Reading(Automaton((np.tile(verdicts, (1, 2)),)), (order[0],))
    return Reading(Automaton((*layers[:-1], verdicts[layers[-1]])), tuple(parts))


def _enter(slot: int, is_source: bool, state: _State) -> _State:
    if isinstance(state, bool):
        return state
    reached, failed, leading, pending = state
    if is_source:
        return reached | 1 << slot, failed, leading, pending
    return reached, failed, (*leading[:slot], 1 << slot, *leading[slot + 1 :]), pending


def _fail(slot: int, vital: bool, state: _State) -> _State:
    if isinstance(state, bool):
        return state
    return vital or (state[0], state[1] | 1 << slot, state[2], state[3])


def _connect(a: int, b: int, one_way: bool, then: Callable[[_State], _State], state: _State) -> _State:
    if isinstance(state, bool) or state[1] & (1 << a | 1 << b):
        return then(state)
    reached, failed, leading, pending = state
    for start, end in ((a, b),) if one_way else ((a, b), (b, a)):
        bit = 1 << end
        if reached & bit or leading[end] >> start & 1:
            continue
        if reached >> start & 1:
            new = sum([1 << slot for slot, sources in enumerate(leading) if sources & bit])
            reached |= new
            leading = tuple([0 if sources & bit else sources for sources in leading])
            pending = frozenset([sources for sources in pending if not sources & bit]) if pending else pending
        else:
            more = leading[start]
            leading = tuple([sources | more if sources & bit else sources for sources in leading])
            pending = frozenset([s | more if s & bit else s for s in pending]) if pending else pending
    return then((reached, failed, leading, pending))


def _leave(leaving: Sequence[tuple[int, bool]], waiting: int | None, state: _State) -> _State:
    """`waiting` holds the terminals that stay on the frontier, or is None if some have not entered it yet."""
    if isinstance(state, bool):
        return state
    reached, failed, leading, pending = state
    for slot, is_terminal in leaving:
        keep = ~(1 << slot)
        if is_terminal and not reached >> slot & 1:
            pending |= {leading[slot]}
        pending = frozenset([sources & keep for sources in pending]) if pending else pending
        reached, failed = reached & keep, failed & keep
        leading = tuple([0 if other == slot else sources & keep for other, sources in enumerate(leading)])
    if waiting is not None and not pending and not waiting & ~reached:
        return False
    return True if not reached or 0 in pending else (reached, failed, leading, pending)


def _link_order(arcs: Sequence[Arc], source: int) -> list[int]:
    """The links that are joined to `source`, starting there, in an order that keeps the frontier narrow."""
    touching: dict[int, list[int]] = {source: []}
    for number, arc in enumerate(arcs):
        for junction in arc[:2]:
            touching.setdefault(junction, []).append(number)
    near = {j: {arcs[n].start + arcs[n].end - j for n in numbers} for j, numbers in touching.items()}
    orders = []
    for attempt in range(_STARTS_TRIED):
        position, unplaced = {source: 0}, {j: len(others) for j, others in near.items()}
        latest, candidates = source, dict[int, None]()
        while True:
            tick()
            for other in sorted(near[latest], reverse=bool(attempt & 1)):
                unplaced[other] -= 1
                if other not in position:
                    candidates[other] = None
            if not candidates:
                break
            growth = {
                j: (unplaced[j] > 0) - sum(unplaced[o] == 1 for o in near[j] if o in position) for j in candidates
            }
            ranked = list(candidates)[:: -1 if attempt & 2 else 1]
            latest = (
                ranked[0] if attempt >> 1 == 2 else min(ranked, key=lambda j: (growth[j], unplaced[j] * (attempt > 5)))
            )
            del candidates[latest]
            position[latest] = len(position)
        joined = [number for number, arc in enumerate(arcs) if arc.start in position]
        orders.append(sorted(joined, key=lambda n: sorted([position[arcs[n].start], position[arcs[n].end]])[::-1]))
    return min(orders, key=lambda order: _profile(arcs, order)[1])


def _profile(arcs: Sequence[Arc], order: Sequence[int]) -> tuple[int, int]:
    """The most junctions on the frontier at once, and a measure of the states in all."""
    unread = Counter(junction for number in order for junction in arcs[number][:2])
    frontier: set[int] = set()
    widest = total = 0
    for number in order:
        frontier.update(arcs[number][:2])
        widest = max(widest, len(frontier))
        unread.subtract(arcs[number][:2])
        frontier -= {junction for junction in arcs[number][:2] if not unread[junction]}
        total += 4 ** len(frontier)
    return widest, total
