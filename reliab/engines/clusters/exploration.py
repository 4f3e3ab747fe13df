"""All states that a cluster can reach, found breadth first, a batch at a time.

States are numbered as they are found, from 1; the number 0 stands for the time before the start. A state is looked up
by a hash of its rows, and then compared in full, so that two states are never taken for one.
"""

import math
from typing import NamedTuple

import numpy as np

from reliab.compiler.clusters.elements import NONE, Fixed, Latch, Part
from reliab.engines.clusters.layout import Layout
from reliab.engines.clusters.moves import IS_FAILED, Moves, first_moves, next_moves
from reliab.engines.clusters.states import is_true
from reliab.laws.quantities import Array
from reliab.watch import tick

_CELLS_AT_ONCE = 2**23  # rows times the moves of one batch; more would leave the processor's cache
_BYTES_PER_MOVE = 120  # at the most, as it goes through the steps from here to a matrix
_BYTES_PER_STATE = 100  # beside its rows


class TooManyStates(Exception):
    """A cluster has more than `states` states, and they do not fit in memory."""

    def __init__(self, states: int) -> None:
        super().__init__()
        self.states = states


class Ties(NamedTuple):
    """Pairs of states that differ only by an order which the model leaves open. The moves follow the `first`.

    `elements` has a row for each of the two: the part that failed first, or with `race`, the gate that claimed first.
    """

    first: Array
    other: Array
    elements: Array
    race: Array


class Explored(NamedTuple):
    """The moves of a cluster, each with the state that it leads to. `outputs` has a row for each state.

    `states` has a column for each, if they were asked for.
    """

    moves: Moves
    target: Array
    ties: Ties
    outputs: Array
    states: Array | None = None

    def is_instant(self) -> Array:
        """Marks the states in which no time passes. The time before the start is not among them."""
        instant = np.zeros(len(self.outputs), bool)
        instant[self.moves.source[self.moves.kind >= IS_FAILED]] = True
        instant[0] = False
        return instant


class _Known:
    """The states found so far, as the columns of `states` up to `count`."""

    def __init__(self, layout: Layout) -> None:
        self.states = np.zeros((layout.rows, 64), layout.dtype)
        self.count = 1
        self._seed = 0
        self._hash_anew()

    def _hash_anew(self) -> None:
        self._seed += 1
        self._factors = np.random.default_rng(self._seed).integers(2**64, size=len(self.states), dtype=np.uint64)
        keys = self._keys_of(self.states[:, 1 : self.count])
        self._numbers = np.argsort(keys) + 1
        self._keys = keys[self._numbers - 1]

    def _keys_of(self, states: Array) -> Array:
        return np.asarray(np.einsum("r,rn->n", self._factors, states, dtype=np.uint64, casting="unsafe"))

    def numbers_of(self, states: Array) -> Array:
        """The number of each of `states`. New ones are added."""
        while True:
            keys, firsts, which = np.unique(self._keys_of(states), return_index=True, return_inverse=True)
            places = np.searchsorted(self._keys, keys)
            is_new = np.append(self._keys, np.uint64(0))[places] != keys
            is_new |= places == len(self._keys)
            added = np.flatnonzero(is_new)
            added = added[np.argsort(firsts[added])]  # in the order of the moves, which does not depend on the hash
            numbers = np.append(self._numbers, 0)[places]
            numbers[added] = self.count + np.arange(len(added))
            self._store(states.take(firsts[added], axis=1))
            if np.array_equal(self.states.take(numbers[which], axis=1), states):
                self.count += len(added)
                self._keys = np.insert(self._keys, places[is_new], keys[is_new])
                self._numbers = np.insert(self._numbers, places[is_new], numbers[is_new])
                return np.asarray(numbers[which], np.int32)
            self._hash_anew()

    def _store(self, states: Array) -> None:
        end = self.count + states.shape[1]
        if end > self.states.shape[1]:
            self.states = np.pad(self.states, ((0, 0), (0, end)))
        self.states[:, self.count : end] = states


def explore(layout: Layout, memory: int, keep_states: bool = False) -> Explored:
    """All states and moves of a cluster. Raises `TooManyStates` if they need more than `memory` bytes."""
    state_bytes = 2 * layout.rows * layout.dtype.itemsize + _BYTES_PER_STATE
    fewest, moves_of_each = _fewest_states(layout)
    if fewest * (state_bytes + moves_of_each * _BYTES_PER_MOVE) > memory:
        raise TooManyStates(fewest - 1)
    known = _Known(layout)
    moves, reached = first_moves(layout)
    batches = [_without_alternatives(moves, known.numbers_of(reached))]
    at_once = max(1, _CELLS_AT_ONCE // (layout.rows * (len(layout.parts) + 1)))
    done, move_count = 1, 0
    while done < known.count:
        tick(f"finding the states of dynamic gates, {known.count:,} so far")
        end = min(done + at_once, known.count)
        if found := next_moves(layout, known.states[:, done:end]):
            moves, reached = found
            moves = moves._replace(source=(moves.source + done).astype(np.int32))
            batches.append(_without_alternatives(moves, known.numbers_of(reached)))
            move_count += len(moves.source)
        done = end
        if known.count * state_bytes + move_count * _BYTES_PER_MOVE > memory:
            raise TooManyStates(known.count - 1)
    all_moves, targets, ties = zip(*batches, strict=True)
    return Explored(
        moves=Moves(*map(np.concatenate, zip(*all_moves, strict=True))),
        target=np.concatenate(targets),
        ties=Ties(*(np.concatenate(field, axis=-1) for field in zip(*ties, strict=True))),
        outputs=is_true(known.states[list(layout.outputs), : known.count].T),
        states=known.states[:, : known.count] if keep_states else None,
    )


def _fewest_states(layout: Layout) -> tuple[int, int]:
    """A lower bound on the states, and on the moves from each, by which a large crew is refused at once.

    Where every part is repaired, nothing is ever forgotten, and free parts can be down in any combination.
    """
    parts = list(layout.parts.values())
    has_final = any(isinstance(element, Fixed | Latch) for element in layout.elements)
    if has_final or any(NONE in (part.rate, part.repair_rate) for part in parts):
        return 1, 0
    free = [part for part in parts if _is_free(part)]
    return math.prod(part.copies + 1 for part in free), len(free) // 2


def _is_free(part: Part) -> bool:
    return not (part.units or part.limits or part.triggers or part.tosses)


def _without_alternatives(moves: Moves, target: Array) -> tuple[Moves, Array, Ties]:
    """Of each set of alternatives the first move, with its target. The others, where they lead elsewhere, are ties."""
    moves_alone = (moves.kind != IS_FAILED) & (moves.winner == NONE)
    first = np.arange(len(target))
    if not moves_alone.all():
        _, firsts, which = np.unique(moves.choice, return_index=True, return_inverse=True)
        first = firsts[which]
    others = np.flatnonzero(target != target[first])
    pairs = np.stack([first[others], others])
    race = moves.element[pairs[0]] == moves.element[pairs[1]]
    ties = Ties(target[pairs[0]], target[others], np.where(race, moves.winner[pairs], moves.element[pairs]), race)
    kept = first == np.arange(len(target))
    return (moves, target, ties) if kept.all() else (moves.picked(kept), target[kept], ties)
