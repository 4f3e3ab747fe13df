"""How the spare gates of one pool give up the inputs that failed, and claim others.

A gate whose first input works uses that, and so gives back any spare. One whose input has failed takes the leftmost
that works and is not in use. If several want the same spare, the one that has waited longest gets it. Among those that
began to wait at one instant the order is open, and every winner is followed.
"""

from collections.abc import Sequence

import numpy as np

from reliab.compiler.clusters.elements import NONE, Claim, Spare
from reliab.engines.clusters.layout import FOR_GOOD, NEVER, Layout
from reliab.engines.clusters.states import Change, Unordered, any_of, is_true, status_of
from reliab.errors import ResourceLimitError
from reliab.laws.quantities import Array
from reliab.watch import tick

_MOST_ALTERNATIVES = 2**21  # columns that races may make of one batch


def claim_spares(layout: Layout, change: Change, pool: Sequence[int]) -> None:
    """Bring the gates of `pool` up to date with their inputs."""
    gates = {at: gate for at in pool if isinstance(gate := layout.elements[at], Spare)}
    for position, gate in gates.items():
        _release(layout, change.new, position, gate)
    if layout.has_split_pools:
        _refuse_races_between_steps(layout, change, gates)
    while _claim_once(layout, change, gates):
        tick()
    new = change.new
    for position, gate in gates.items():
        new[position] = np.where(new[position] >= NEVER, new[position], _status(layout, new, position, gate))
    if len(pool) > 1 and pool[0] in layout.turn:
        turns = _turns(layout, new, pool)
        waits = np.array([new[position] == 1 for position in pool])
        for row, position in enumerate(pool):
            new[layout.turn[position]] = waits[row] * (1 + (waits & (turns < turns[row])).sum(axis=0))


def _release(layout: Layout, new: Array, position: int, gate: Spare) -> None:
    using, is_live = new[layout.memory[position]], new[position] < NEVER
    has_failed = any_of([(using == at) & is_true(new[each]) for at, each in enumerate(gate.inputs)])
    using[has_failed & is_live] = len(gate.inputs)
    if position in layout.recovers:
        using[is_live & ~is_true(new[gate.inputs[0]])] = 0


def _is_taken(layout: Layout, states: Array, claim: int) -> Array:
    element = layout.elements[claim]
    assert isinstance(element, Claim)
    in_use = [states[layout.memory[holder.gate]] == holder.position for holder in element.holders]
    return any_of([states[claim] == FOR_GOOD, *in_use])


def _wants(layout: Layout, new: Array, position: int, gate: Spare) -> Array:
    return np.asarray((new[layout.memory[position]] == len(gate.inputs)) & (new[position] < NEVER))


def _turns(layout: Layout, new: Array, pool: Sequence[int]) -> Array:
    """A row for each gate: its place in the queue. One that has only just begun to wait comes last."""
    turns = new[[layout.turn[position] for position in pool]]
    return np.where(turns == 0, len(pool) + 1, turns)


def _claim_once(layout: Layout, change: Change, gates: dict[int, Spare]) -> bool:
    """Let each gate claim that can do so without a rival, and in each state one of the rivals. False if that is all."""
    new, pool = change.new, list(gates)
    claims = dict.fromkeys(claim for gate in gates.values() for claim in gate.claims if claim != NONE)
    is_free = {claim: ~_is_taken(layout, new, claim) for claim in claims}
    picks = new[[layout.memory[position] for position in pool]]
    can_claim = np.zeros(picks.shape, bool)
    could_use: dict[int, list[tuple[int, Array]]] = {claim: [] for claim in claims}
    for row, (position, gate) in enumerate(gates.items()):
        wants = _wants(layout, new, position, gate)
        for at in range(len(gate.inputs) - 1, 0, -1) if wants.any() else ():
            available = wants & ~is_true(new[gate.inputs[at]])
            if gate.claims[at] != NONE:
                available &= is_free[gate.claims[at]]
                could_use[gate.claims[at]].append((row, available))
            picks[row, available] = at
            can_claim[row] |= available
    if not can_claim.any():
        return False
    if len(pool) > 1 and pool[0] in layout.turn:
        turns = np.where(can_claim, _turns(layout, new, pool), np.inf)
        can_claim &= turns == turns.min(axis=0)
    has_rival = np.zeros(picks.shape, bool)
    for takers in could_use.values():
        is_contested = (
            sum((available & can_claim[row]).view(np.uint8).astype(np.int16) for row, available in takers) > 1
        )
        for row, available in takers:
            has_rival[row] |= is_contested & available & can_claim[row]
    for row, position in enumerate(pool):
        np.copyto(new[layout.memory[position]], picks[row], where=can_claim[row] & ~has_rival[row])
    if has_rival.any():
        _follow_each_winner(layout, change, pool, has_rival, picks)
    return len(pool) > 1


def _follow_each_winner(layout: Layout, change: Change, pool: list[int], has_rival: Array, picks: Array) -> None:
    """Split each state with a race into one for every gate in it, in which that gate claims first."""
    is_calm = ~has_rival.any(axis=0)
    columns, rows = np.nonzero(np.vstack([has_rival, is_calm]).T)
    if len(columns) > _MOST_ALTERNATIVES:
        raise ResourceLimitError(f"{len(pool)} spare gates can race for their spares in too many orders to compare")
    change.select(columns)
    for row, position in enumerate(pool):
        wins = rows == row
        change.new[layout.memory[position], wins] = picks[row, columns[wins]]
        change.winner[wins & (change.winner == NONE)] = position


def _refuse_races_between_steps(layout: Layout, change: Change, gates: dict[int, Spare]) -> None:
    """Where gates with a shared spare cannot claim together, refuse a spare that another has only just taken."""
    for position, gate in gates.items():
        for each, claim in zip(gate.inputs, gate.claims, strict=True):
            if claim == NONE:
                continue
            just_taken = _is_taken(layout, change.new, claim) & ~_is_taken(layout, change.old, claim)
            is_race = just_taken & _wants(layout, change.new, position, gate) & ~is_true(change.new[each])
            if position in layout.recovers or is_race.any():
                raise Unordered(
                    [other for other in layout.needs[claim] if other in layout.memory and _is_spare(layout, other)],
                    race=True,
                )


def _is_spare(layout: Layout, position: int) -> bool:
    return isinstance(layout.elements[position], Spare)


def _status(layout: Layout, new: Array, position: int, gate: Spare) -> Array:
    using = new[layout.memory[position]]
    true = using == len(gate.inputs)
    if position in layout.recovers:
        is_final = (new[list(gate.inputs)] == FOR_GOOD).all(axis=0) | (new[gate.inputs[0]] == NEVER)
    else:
        is_final = any_of([true, *((using == at) & (new[each] == NEVER) for at, each in enumerate(gate.inputs))])
    return status_of(true, is_final)
