"""Linear systems of chains, solved without subtraction (Grassmann, Taksar and Heyman, 1985).

A chain that fails at 1e-9 and is repaired at 1 leaves ordinary elimination no correct digit. Here `moves` holds the
weights between states, whose diagonal is ignored, and `exits` the weight of leaving them all.
"""

import numpy as np

from reliab.laws.quantities import Array
from reliab.watch import tick


def _reduce(moves: Array, exits: Array) -> tuple[Array, Array]:
    """Remove the states from the last to the first. A state that then leads nowhere has the pivot 0."""
    moves, exits, pivots = moves.copy(), exits.copy(), np.zeros(len(exits))
    for k in range(len(exits) - 1, -1, -1):
        tick()
        pivots[k] = exits[k] + moves[k, :k].sum()
        if not pivots[k]:
            exits[:k] += moves[:k, k]
        elif len(arriving := moves[:k, k].nonzero()[0]):
            rows = slice(arriving[0], k)
            exits[rows] += moves[rows, k] * (exits[k] / pivots[k])
            moves[rows, :k] += moves[rows, k, np.newaxis] * (moves[k, :k] / pivots[k])
    return moves, pivots


def occupancy(moves: Array, exits: Array, start: Array) -> Array:
    """The expected time in each state before leaving, which must be certain."""
    reduced, pivots = _reduce(moves, exits)
    time = start.astype(float)
    for k in range(len(time) - 1, 0, -1):
        time[:k] += time[k] * (reduced[k, :k] / pivots[k])
    for k in range(len(time)):
        time[k] = (time[k] + time[:k] @ reduced[:k, k]) / pivots[k]
    return time


def rewards(moves: Array, exits: Array, earned: Array) -> Array:
    """What is earned in all, from each state, before leaving.

    `earned` has axes for the state, the kind of reward, and two parts: a finite one, and one that is positive where
    the reward is infinite. Keeping them apart avoids 0 times infinity.
    """
    reduced, pivots = _reduce(moves, exits)
    total = earned.reshape(len(earned), -1).copy()
    for k in range(len(total) - 1, -1, -1):
        if pivots[k]:
            total[k] /= pivots[k]
        else:
            total[k, 1::2], total[k, ::2] = total[k, ::2] + total[k, 1::2] > 0, 0
        total[:k] += reduced[:k, k, np.newaxis] * total[k]
    for k in np.flatnonzero(pivots).tolist():
        total[k] += (reduced[k, :k] / pivots[k]) @ total[:k]
    return total.reshape(earned.shape)
