"""The expected time in each state of a large chain, in two ways that keep small results, since neither subtracts.

`by_iteration` adds up the visits after 0, 1, 2, ... moves. A repaired system comes back to its start very often before
it fails, which would take as many rounds. So a return to that *hub* ends the count, and the counts of all returns
follow from a geometric series. The sum stops when its rest is proven negligible: if a block of moves adds at most r
times what the block before did, in every state, then so does each later block.

`by_elimination` is the state reduction of `reduction.py` on dictionaries. It suits long, thin chains, such as a queue.

Each returns None once it has done a fixed amount of work. `moves` and `exits` are as in `reduction.py`.
"""

from typing import Any

import numpy as np
from scipy import sparse

from reliab.laws.quantities import Array
from reliab.watch import tick

_BLOCK = 12  # moves; a chain may visit a state only on every second, third or fourth
_NEGLIGIBLE = 1e-14  # the share of a result that the rest of the sum may be
_TINY = 1e-300  # smaller counts are set to 0, as they would be slow to underflow
_MOST_BLOCKS = 400
_MOST_UPDATES = 5 * 10**6  # of entries, in an elimination


def by_iteration(moves: Any, exits: Array, start: Array) -> Array | None:
    """The expected time in each state before leaving them all, which must be certain."""
    leaving = moves.sum(axis=1) + exits
    hub = int(start.argmax())
    onward = sparse.csr_array((sparse.diags_array(1 / leaving) @ moves).T)
    to_hub = onward[[hub]].toarray()[0]
    arrivals = np.stack([start, np.arange(len(start)) == hub], axis=1)  # from the start, and from one return
    visits, earlier = np.zeros_like(arrivals), np.zeros_like(arrivals)
    for _ in range(_MOST_BLOCKS):
        tick("following a Markov chain")
        block = np.zeros_like(arrivals)
        for _ in range(_BLOCK):
            block += arrivals
            arrivals = onward @ arrivals
            arrivals[hub] = 0
        arrivals[arrivals < _TINY] = 0
        visits += block
        with np.errstate(all="ignore"):
            ratio = np.where(block > 0, block / earlier, 0).max()
            if ratio < 1 and (block * (ratio / (1 - ratio)) <= _NEGLIGIBLE * visits).all():
                before_a_return, between_returns = visits.T
                returns = (to_hub @ before_a_return) / ((exits / leaving) @ between_returns)
                return np.asarray((before_a_return + returns * between_returns) / leaving)
        earlier = block
    return None


def by_elimination(moves: Any, exits: Array, start: Array) -> Array | None:
    """The same as `by_iteration`. The states are removed from the last to the first."""
    size = len(start)
    rows: list[dict[int, float]] = [{} for _ in range(size)]
    entering: list[set[int]] = [set() for _ in range(size)]
    entries = sparse.coo_array(moves)
    if entries.nnz > _MOST_UPDATES:
        return None
    for source, target, weight in zip(*(each.tolist() for each in (*entries.coords, entries.data)), strict=True):
        rows[source][target] = weight
        entering[target].add(source)
    leaving, time = exits.tolist(), start.tolist()
    pivots = [0.0] * size  # the weight out of each state at its removal
    columns: list[dict[int, float]] = [{}] * size  # and the weights into it
    updates = 0
    for k in range(size - 1, -1, -1):
        tick()
        row = {target: weight for target, weight in rows[k].items() if target < k}
        columns[k] = {source: rows[source].pop(k) for source in entering[k] if source < k}
        pivots[k] = leaving[k] + sum(row.values())
        updates += len(row) * len(columns[k])
        if updates > _MOST_UPDATES or not pivots[k]:
            return None
        for target, weight in row.items():
            time[target] += time[k] * (weight / pivots[k])
            for source, arriving in columns[k].items():
                rows[source][target] = rows[source].get(target, 0.0) + arriving * (weight / pivots[k])
                entering[target].add(source)
        for source, arriving in columns[k].items():
            leaving[source] += arriving * (leaving[k] / pivots[k])
    for k in range(size):
        time[k] = (time[k] + sum(time[source] * weight for source, weight in columns[k].items())) / pivots[k]
    return np.array(time)
