"""The linear systems of Markov chains, solved by state reduction (GTH: Grassmann, Taksar and Heyman, 1985).

Ordinary elimination subtracts on the diagonal, and a chain that fails at 1e-9 and is repaired at 1 leaves it few
correct digits. State reduction removes one state at a time, and passes whatever entered it on to where it leads. What
remains is always a chain again: the old one, watched only in the states that are left. So a pivot is the sum of the
weights that leave a state, and nothing is ever subtracted.

Throughout, `moves` holds the weight (a rate or a probability) from each state to each, and its diagonal is ignored.
`exits` holds the weight with which each state leaves them all.
"""

import numpy as np

from reliab.laws.quantities import Array
from reliab.watch import tick


def occupancy(moves: Array, exits: Array, start: Array) -> Array:
    """The expected time in each state before leaving them all, which must be certain."""
    reduced, pivots = _reduce(moves, exits)
    time = start.astype(float)
    for k in range(len(time) - 1, 0, -1):  # what starts in a removed state goes on to the earlier ones
        time[:k] += time[k] * (reduced[k, :k] / pivots[k])
    for k in range(len(time)):  # the time in a state is all that enters it, over the weight that leaves it
        time[k] = (time[k] + time[:k] @ reduced[:k, k]) / pivots[k]
    return time


def rewards(moves: Array, exits: Array, earned: Array) -> Array:
    """The expected sum of what is earned before leaving, from each state, when each visit earns `earned`.

    `earned` and the result have a row for each state, and two columns for each kind of reward: its finite part, then
    a number that is positive where the reward is infinite. Keeping them apart avoids 0 times infinity.
    """
    reduced, pivots = _reduce(moves, exits)
    total = earned.reshape(len(earned), -1).copy()
    finite, infinite = total[:, ::2], total[:, 1::2]  # views
    for k in range(len(total) - 1, -1, -1):
        if pivots[k]:
            total[k] /= pivots[k]
        else:  # the chain comes back to this state for ever, so whatever it earns is infinite
            infinite[k] = finite[k] + infinite[k] > 0
            finite[k] = 0
        total[:k] += reduced[:k, k, np.newaxis] * total[k]
    for k in np.flatnonzero(pivots).tolist():
        total[k] += (reduced[k, :k] / pivots[k]) @ total[:k]
    return total.reshape(earned.shape)


def _reduce(moves: Array, exits: Array) -> tuple[Array, Array]:
    """Removes the states from the last to the first, and returns the reduced moves and the pivots.

    Row and column k of the result hold the moves between state k and the earlier states at the time of its removal.
    Its pivot is the weight that left it then, which is 0 if it led nowhere.
    """
    moves, exits = moves.copy(), exits.copy()
    pivots = np.zeros(len(exits))
    for k in range(len(exits) - 1, -1, -1):
        tick()
        pivots[k] = exits[k] + moves[k, :k].sum()
        if not pivots[k]:
            exits[:k] += moves[:k, k]  # what enters it never comes back
            continue
        arriving = moves[:k, k].nonzero()[0]
        if len(arriving):
            rows = slice(arriving[0], k)
            exits[rows] += moves[rows, k] * (exits[k] / pivots[k])
            moves[rows, :k] += moves[rows, k, np.newaxis] * (moves[k, :k] / pivots[k])
    return moves, pivots


def steady_states(moves: Array) -> Array:
    """The steady distribution of many small chains at once, whose cases are the last axis.

    It is NaN for a case in which some state cannot lead to the first.
    """
    moves = moves.copy()
    shares = np.ones(moves.shape[1:])
    with np.errstate(all="ignore"):
        for k in range(len(moves) - 1, 0, -1):
            moves[:k, k] /= moves[k, :k].sum(axis=0)
            moves[:k, :k] += moves[:k, k, np.newaxis] * moves[k, :k]
        for k in range(1, len(moves)):
            shares[k] = (shares[:k] * moves[:k, k]).sum(axis=0)
        total = shares.sum(axis=0)
        return np.asarray(np.where(np.isfinite(total), shares / total, np.nan))
