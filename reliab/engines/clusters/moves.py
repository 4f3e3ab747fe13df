"""What can happen next in each of a batch of states, and the states that it leads to.

A state in which a toss is open, or a part is due to fail by a trigger or a toss, is an *instant*: no time passes in it.
Tosses come first, since they commute with everything. Then one part fails at a time. Parts that are no rivals can fail
in any order, so one order is followed. Among rivals each is tried first, and the results are alternatives. Of one
family, only the first that is due is tried, and the others' tosses wait until it has failed.

In any other state, parts age and are repaired at their rates.
"""

from collections.abc import Hashable, Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from reliab.compiler.clusters.elements import CERTAIN, NONE, Hit, Limit, Part, Toss
from reliab.engines.clusters.layout import FALSE, FOR_GOOD, NEVER, TRUE, Layout
from reliab.engines.clusters.propagation import breaks_a_limit, forget, propagate
from reliab.engines.clusters.states import Change, Unordered, any_of, is_true
from reliab.laws.quantities import Array

AGES, IS_REPAIRED, IS_FAILED, HITS, MISSES = range(5)  # what a move does to its element


class Moves(NamedTuple):
    """Moves as arrays. The weight of each is `times` the cluster's number at `number`.

    Those with the same `choice` are alternatives, of which only one happens. `winner` is as in `Change`.
    """

    source: Array
    element: Array
    kind: Array
    number: Array
    times: Array
    choice: Array
    winner: Array

    def picked(self, marks: Array) -> "Moves":
        return Moves(*(field[marks] for field in self))


class _Offer(NamedTuple):
    """One kind of move, in the states `columns`. In each state only the possible moves of the lowest `rank` happen."""

    columns: Array
    element: int
    kind: int
    rank: int
    number: Array | int = CERTAIN
    times: Array | int = 1


def first_moves(layout: Layout) -> tuple[Moves, Array]:
    """The moves from before time 0, and the states that they lead to."""
    blank = np.zeros((layout.rows, 1), layout.dtype)
    change = Change(blank, blank.copy(), is_start=True)
    propagate(layout, change)
    forget(layout, change.new)
    zeros = np.zeros(len(change.move), int)
    return Moves(zeros, zeros + NONE, zeros + IS_FAILED, zeros + CERTAIN, zeros + 1, zeros, change.winner), change.new


def next_moves(layout: Layout, states: Array) -> tuple[Moves, Array] | None:
    """The moves from `states`, and the states that they lead to. None if there are none."""
    is_open = np.ones(states.shape[1], bool)  # nothing is yet sure to happen at once
    offers = [*_instant_offers(layout, states, is_open), *_timed_offers(layout, states, is_open)]
    offers = [offer for offer in offers if len(offer.columns)]
    if not offers:
        return None
    source = np.concatenate([offer.columns for offer in offers])
    old = states.take(source, axis=1)
    change = Change(old, old.copy())
    ends = [0, *accumulate(len(offer.columns) for offer in offers)]
    for offer, (start, end) in zip(offers, pairwise(ends), strict=True):
        _apply(layout, change.new[:, start:end], offer)
    propagate(layout, change)

    def spread(name: str) -> Array:
        by_column = np.empty(ends[-1], np.int32)
        for offer, (start, end) in zip(offers, pairwise(ends), strict=True):
            by_column[start:end] = getattr(offer, name)
        return by_column[change.move]

    source, kind = source[change.move], spread("kind")
    choice = np.where(kind == IS_FAILED, -1 - source, change.move)
    moves = Moves(source, spread("element"), kind, spread("number"), spread("times"), choice, change.winner)
    reached = change.new
    if layout.limits:
        happens = _allowed_and_first(moves, spread("rank"), breaks_a_limit(layout, change), states.shape[1])
        moves, reached = moves.picked(happens), reached.compress(happens, axis=1)
    forget(layout, reached)
    return moves, reached


def _allowed_and_first(moves: Moves, rank: Array, is_broken: Array, states: int) -> Array:
    """Marks the moves that no restriction forbids, and that have the lowest rank among those from their state."""
    raced = moves.winner != NONE
    keys = np.stack([moves.source, moves.element], axis=1)[raced]
    if len(keys):
        _, races = np.unique(keys, axis=0, return_inverse=True)
        outcomes = np.bincount(races.ravel(), is_broken[raced]) / np.bincount(races.ravel())
        if (is_split := (outcomes > 0) & (outcomes < 1)).any():  # the winner decides whether the failure may happen
            raise Unordered(moves.winner[raced][is_split[races.ravel()]].tolist(), race=True)
    lowest = np.full(states, np.iinfo(np.int32).max, np.int32)
    np.minimum.at(lowest, moves.source[~is_broken], rank[~is_broken])
    return np.asarray(~is_broken & (rank == lowest[moves.source]))


def _due(layout: Layout, states: Array) -> dict[int, Array]:
    """For each part that can fail in no time, where it is due to, and no ordered trigger puts another first."""
    due = {}
    for position in layout.family:
        part = layout.parts[position]
        is_struck = any_of([is_true(states[cause]) for cause in (*part.triggers, *part.tosses)])
        due[position] = is_struck & (states[position] == FALSE) & ~_is_held_back(layout, states, position, part)
    is_next = dict(due)
    for trigger, queue in layout.queues.items():
        must_wait = np.zeros(states.shape[1], bool)
        for position in queue:
            is_next[position] = is_next[position] & ~must_wait
            must_wait = must_wait | (due[position] & is_true(states[trigger]))
    queued = list(dict.fromkeys(position for queue in layout.queues.values() for position in queue))
    if queued and (any_of([due[at] for at in queued]) & ~any_of([is_next[at] for at in queued])).any():
        raise Unordered(queued, race=False)  # two triggers list them in opposite orders
    return is_next


def _instant_offers(layout: Layout, states: Array, is_open: Array) -> Iterator[_Offer]:
    """The tosses and the failures that take no time. It clears `is_open` where one of them is sure to happen."""
    first_due = _due(layout, states)  # by part: where it is the first of its family that is due to fail
    any_due: dict[Hashable, Array] = {}  # by family
    for position, family in layout.family.items():
        is_due = first_due[position]
        earlier = any_due.get(family, np.zeros_like(is_due))
        first_due[position], any_due[family] = is_due & ~earlier, is_due | earlier

    def toss(position: int, rank: int) -> Iterator[_Offer]:
        element = layout.elements[position]
        assert isinstance(element, Hit | Toss)
        is_tossed = is_open & (states[layout.memory[position]] == 1)
        if isinstance(element, Toss) and not layout.parts[element.part].limits:
            is_tossed &= ~any_due[layout.family[element.part]]
        columns = np.flatnonzero(is_tossed)
        is_open[columns] = False
        yield _Offer(columns, position, HITS, rank, element.chance)
        yield _Offer(columns, position, MISSES, rank, element.chance + 1)

    at_first: dict[int, list[int]] = {}  # by rivalry; these wait for its turn, or every combination would be a state
    for position, element in enumerate(layout.elements):
        if isinstance(element, Toss) and not element.units:
            at_first.setdefault(layout.rivalry[element.part], []).append(position)
        elif isinstance(element, Hit | Toss):
            yield from toss(position, NONE)
    rivalries: dict[int, list[int]] = {}
    for position, rivalry in layout.rivalry.items():
        rivalries.setdefault(rivalry, []).append(position)
    for rank, rivals in sorted(rivalries.items()):
        for position in at_first.get(rank, ()):
            yield from toss(position, rank)
        is_sure = np.zeros_like(is_open)
        for position in sorted(rivals):
            is_due = is_open & first_due[position]
            yield _Offer(np.flatnonzero(is_due), position, IS_FAILED, rank)
            if not layout.parts[position].limits:
                is_sure |= is_due
        is_open &= ~is_sure


def _timed_offers(layout: Layout, states: Array, is_open: Array) -> Iterator[_Offer]:
    """The ageing and the repairs, in the states that are `is_open`."""
    last_rank = len(layout.elements)
    queue: dict[int, Array] = {}  # for each part with a crew: how many, up to and with it, are in need of repair
    for position, *_ in layout.steps:
        if position not in layout.parts:
            continue
        part, status = layout.parts[position], states[position]
        failed = (
            states[layout.memory[position]].astype(np.int32) if part.copies > 1 else is_true(status).astype(np.int32)
        )
        if part.rate != NONE:
            can_age = is_open & (status == FALSE) & ~_is_held_back(layout, states, position, part)
            rate = np.full(len(status), part.rate)
            if part.units:
                rate[~any_of([is_true(states[unit]) for unit in part.units])] = part.dormant_rate
            columns = np.flatnonzero(can_age & (rate != NONE))
            yield _Offer(columns, position, AGES, last_rank, rate[columns], part.copies - failed[columns])
        if position not in layout.recovers:
            continue
        mended = failed * ~any_of([status >= NEVER, *(is_true(states[trigger]) for trigger in part.triggers)])
        if part.crew_size != NONE:
            ahead = queue.get(part.ahead, 0)
            queue[position] = ahead + mended
            mended = np.clip(part.crew_size - ahead, 0, mended)
        if part.repair_rate != NONE:
            columns = np.flatnonzero(is_open & (mended > 0))
            yield _Offer(columns, position, IS_REPAIRED, last_rank, part.repair_rate, mended[columns])


def _is_held_back(layout: Layout, states: Array, position: int, part: Part) -> Array:
    """Marks where a restriction that lists the part itself keeps it from ageing and from failing."""
    held = np.zeros(states.shape[1], bool)
    for limit in (layout.elements[each] for each in part.limits):
        assert isinstance(limit, Limit)
        if limit.exclusive and position in limit.members:
            held |= is_true(states[list(limit.members)]).any(axis=0)
        elif position == limit.members[-1]:
            held |= ~is_true(states[limit.members[0]])
    return held


def _apply(layout: Layout, new: Array, offer: _Offer) -> None:
    """Make the move of `offer` in all columns of `new`."""
    position, row = offer.element, layout.memory.get(offer.element)
    if offer.kind in (HITS, MISSES):
        new[position], new[row] = (TRUE if offer.kind == HITS else FALSE), 0
        return
    part = layout.parts[position]
    failed = TRUE if position in layout.recovers else FOR_GOOD
    if row is None:
        new[position] = FALSE if offer.kind == IS_REPAIRED else failed
        return
    last = max(part.phases, part.copies)
    if offer.kind == IS_FAILED:
        new[row] = last
    elif offer.kind == AGES:
        new[row] += 1
    else:
        new[row] -= 1
    new[position] = np.where(new[row] == last, failed, FALSE)
