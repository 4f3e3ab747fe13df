"""One change to a part, passed through all the gates of a cluster, for many states at once.

Each element's new status follows from its inputs before and after the change, and a final status is kept. Afterwards,
whatever no undecided output needs is *forgotten*: set to NEVER, with its memory cleared. It then makes no more moves,
and states that differ only in it become one. That is sound because an element that is not final keeps all that it
needs, and a final one reads nothing.
"""

from collections.abc import Sequence

import numpy as np

from reliab.compiler.clusters import elements
from reliab.compiler.clusters.elements import CERTAIN, NONE
from reliab.engines.clusters.claiming import claim_spares
from reliab.engines.clusters.layout import FALSE, FOR_GOOD, NEVER, TRUE, Layout
from reliab.engines.clusters.states import Change, all_of, any_of, is_true, status_of
from reliab.laws.quantities import Array


def propagate(layout: Layout, change: Change) -> None:
    """Complete the new states of `change`. Where gates race for a spare, it gets a column for each winner."""
    for step in layout.steps:
        position = step[0]
        element = layout.elements[position]
        if isinstance(element, elements.Spare):
            claim_spares(layout, change, step)
        elif isinstance(element, elements.Part):
            _settle_part(change, position, element)
        elif not isinstance(element, elements.Limit):
            before = change.new[position]
            change.new[position] = np.where(before >= NEVER, before, _status(layout, change, position, element))


def _status(layout: Layout, change: Change, position: int, element: elements.Element) -> Array | int:
    new = change.new
    match element:
        case elements.Vote():
            return _vote(layout, new, element)
        case elements.Priority():
            return _priority(change, position, element)
        case elements.Claim():
            is_gone = all_of([new[holder.input] == FOR_GOOD for holder in element.holders])
            if position not in layout.recovers:
                is_gone |= any_of([new[layout.memory[holder.gate]] == holder.position for holder in element.holders])
            return status_of(is_gone, is_gone)
        case elements.Awake():
            return _awake(layout, change, position, element)
        case elements.Hit():
            return _hit(layout, change, position, element)
        case elements.Toss():
            return _toss(layout, change, position, element)
        case elements.Latch():
            return np.where(is_true(new[element.source]), FOR_GOOD, new[element.source])
    assert isinstance(element, elements.Fixed)
    return FOR_GOOD if element.value else NEVER


def _settle_part(change: Change, position: int, part: elements.Part) -> None:
    """Mark a part that has no rate as NEVER, once nothing else can fail it."""
    if part.rate == NONE and part.crew_size == NONE:
        new = change.new
        is_safe = all_of([new[position] == FALSE, *(new[cause] == NEVER for cause in (*part.triggers, *part.tosses))])
        new[position, is_safe] = NEVER


def _vote(layout: Layout, new: Array, vote: elements.Vote) -> Array:
    counted = [at for at in vote.inputs if at in layout.parts and layout.parts[at].copies > 1]
    inputs = new[[at for at in vote.inputs if at not in counted]]
    if not counted and vote.count == 1:
        is_final = (inputs == FOR_GOOD).any(axis=0) | (inputs == NEVER).all(axis=0)
        return status_of(np.asarray(is_true(inputs).any(axis=0)), is_final)
    true = is_true(inputs).sum(axis=0, dtype=np.int32)
    for_good = (inputs == FOR_GOOD).sum(axis=0, dtype=np.int32)
    possible = (inputs != NEVER).sum(axis=0, dtype=np.int32)
    for position in counted:
        failed = new[layout.memory[position]]
        true += failed
        possible += layout.parts[position].copies
        if position not in layout.recovers:
            for_good += failed
    return status_of(true >= vote.count, (for_good >= vote.count) | (possible < vote.count))


def _priority(change: Change, position: int, gate: elements.Priority) -> Array:
    """The status of a `pand` or a `por`. It stays true for as long as the inputs that made it so do."""
    old, new = change.old, change.new
    first, *others = gate.inputs
    holds = is_true(new[first])
    is_blocked = new[first] == NEVER
    is_for_good = new[first] == FOR_GOOD
    if gate.needs_all:
        (second,) = others
        holds = holds & is_true(new[second])
        comes = ~is_true(old[second]) & is_true(old[first]) if gate.strict else ~is_true(old[second])
        is_blocked |= new[second] >= NEVER
        is_for_good &= new[second] == FOR_GOOD
    else:
        too_early = new if gate.strict else old
        comes = ~any_of([is_true(old[first]), *(is_true(too_early[other]) for other in others)])
        is_blocked |= any_of([new[each] == FOR_GOOD for each in gate.inputs])
    true = holds & (is_true(old[position]) | comes)
    return status_of(true, np.where(true, is_for_good, is_blocked))


def _awake(layout: Layout, change: Change, position: int, unit: elements.Awake) -> Array:
    """A unit is awake while a gate that is awake uses it. One that fails stays awake until it works again.

    A repaired spare goes back to waiting before any gate claims it anew. `change.stayed_awake` says where it did not.
    """
    old, new = change.old, change.new
    was_awake = is_true(old[position])
    # Whether a spare of one event was awake when it failed makes no difference afterwards.
    has_failed = [
        is_true(new[each.input]) for each in unit.holders if not (each.position and each.input in layout.parts)
    ]
    used, kept = [], has_failed
    for gate, at, _, units in unit.holders:
        uses = new[layout.memory[gate]] == at
        used.append(uses & any_of([is_true(new[each]) for each in units]) if units else uses)
        keeps_it = uses & (old[layout.memory[gate]] == at) if at else uses
        kept.append(keeps_it & any_of([change.stayed_awake[each] for each in units]) if units else keeps_it)
    lasts = position not in layout.recovers
    stayed = change.stayed_awake[position] = was_awake if lasts else was_awake & any_of(kept)
    is_awake = any_of([stayed, *used])
    return status_of(is_awake, is_awake & lasts)


def _hit(layout: Layout, change: Change, position: int, hit: elements.Hit) -> Array:
    new, row = change.new, layout.memory[position]
    source = new[hit.source]
    rises = is_true(source) & ~is_true(change.old[hit.source]) & (new[position] < NEVER)
    true = is_true(source) & is_true(new[position])
    if hit.chance == CERTAIN:
        true |= rises
    else:
        new[row] = is_true(source) & (rises | (new[row] == 1))
    return status_of(true, (source >= NEVER) & (new[row] == 0))


def _toss(layout: Layout, change: Change, position: int, toss: elements.Toss) -> Array:
    """A toss comes up when its part wakes, or at time 0. If it hits, it is true until the part has failed."""
    new, row = change.new, layout.memory[position]
    works = new[toss.part] == FALSE
    if toss.units:
        is_awake = any_of([is_true(new[unit]) for unit in toss.units])
        comes_up = is_awake & ~any_of([change.stayed_awake[unit] for unit in toss.units])
        is_last = any_of([new[unit] == FOR_GOOD for unit in toss.units])
    else:
        comes_up, is_last = np.full_like(works, change.is_start), np.ones_like(works)
    comes_up &= new[position] < NEVER
    true = works & is_true(new[position])
    if toss.chance == CERTAIN:
        true |= works & comes_up
    else:
        new[row] = works & ~true & (comes_up | (new[row] == 1))
    return status_of(true, is_last & ~true & (new[row] == 0))


def breaks_a_limit(layout: Layout, change: Change) -> Array:
    """Marks the new states in which something has failed that a restriction did not allow to."""
    old, new = change.old, change.new
    broken = np.zeros(new.shape[1], bool)
    for limit in layout.limits:
        now = is_true(new[list(limit.members)])
        rose = now & ~is_true(old[list(limit.members)])
        broken |= rose.any(axis=0) & (now.sum(axis=0) > 1) if limit.exclusive else rose[1] & ~now[0]
    return broken


def forget(layout: Layout, states: Array) -> None:
    """Clear, in place, whatever can no longer change an output.

    The states in which an element is needed are kept as the bits of one integer, so that all are followed at once.
    """
    count = states.shape[1]
    everywhere = (1 << count) - 1
    undecided = _as_integers(states[: len(layout.elements)] < NEVER)
    needed = [0] * len(layout.elements)
    for output in layout.outputs:
        needed[output] = everywhere
    pending = dict.fromkeys(layout.outputs)
    while pending:
        batch, pending = pending, {}
        for position in batch:
            live = needed[position] & undecided[position]
            for other in layout.needs[position] if live else ():
                if needed[other] | live != needed[other]:
                    needed[other] |= live
                    pending[other] = None
    for position, bits in enumerate(needed):
        if bits != everywhere:
            packed = np.frombuffer(bits.to_bytes((count + 7) // 8, "little"), np.uint8)
            keep = np.unpackbits(packed, count=count, bitorder="little")
            states[position] = states[position] * keep + NEVER * (TRUE - keep)
            for rows in (layout.memory, layout.turn):
                if position in rows:
                    states[rows[position]] *= keep


def _as_integers(marks: Array) -> Sequence[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(marks, axis=1, bitorder="little")]
