"""Arithmetic on the distributions of counts. The first axis of each array is the count, and the others broadcast.

A count is *capped*: its last entry stands for the cap and all above. Sums are taken term by term, since a Fourier
transform would subtract, and lose the tails.
"""

import numpy as np

from reliab.laws.quantities import Array
from reliab.watch import tick

# Long rows of floats go one by one through numpy's own loops. Other arrays are worked whole, one count at a time.
_LONG = 48  # entries

# Processors are many times slower on products that underflow, and the tails are full of those. Two probabilities that
# are each scaled by this have a product that neither underflows nor overflows. Scaling by a power of two is exact.
_HEADROOM = 2.0**511


def added(first: Array, second: Array, cap: int) -> Array:
    """The distribution of the sum of two independent counts."""
    short, long = sorted((first, second), key=len)
    others = np.broadcast_shapes(short.shape[1:], long.shape[1:])
    total = np.zeros((len(short) + len(long) - 1, *others), long.dtype)
    if len(short) < _LONG or long.dtype == object:
        for count in _counts_in_use(short):
            tick()
            total[count : count + len(long)] += short[count] * long
    else:
        short, long = _scaled(short, others), _scaled(long, others)
        for row in np.ndindex(others):
            tick()
            (start, one), (offset, other) = _trimmed(short[row]), _trimmed(long[row])
            sums = np.convolve(one, other)
            total[start + offset : start + offset + len(sums), *row] = sums / _HEADROOM**2
    if len(total) > cap + 1:
        total[cap] = total[cap:].sum(axis=0)
        return total[: cap + 1].copy()
    return total


def before_adding(worth: Array, other: Array, length: int) -> Array:
    """The mean `worth` of a sum, given each of the first `length` counts of one term. `other` is the other term."""
    worth = worth[np.minimum(np.arange(length + len(other) - 1), len(worth) - 1)]  # the same from the cap on
    others = np.broadcast_shapes(worth.shape[1:], other.shape[1:])
    mean = np.zeros((length, *others), worth.dtype)
    if min(length, len(other)) >= _LONG and worth.dtype != object:
        worth, other = _scaled(worth, others), _scaled(other, others)
        for row in np.ndindex(others):
            tick()
            start, chances = _trimmed(other[row])
            reached = worth[row][start : start + length + len(chances) - 1]
            mean[:, *row] = np.correlate(reached, chances) / _HEADROOM**2
    elif length < len(other):
        for count in range(length):
            tick()
            mean[count] = (worth[count : count + len(other)] * other).sum(axis=0)
    else:
        for count in _counts_in_use(other):
            tick()
            mean += worth[count : count + length] * other[count]
    return mean


def lengthened(counts: Array, length: int) -> Array:
    """`counts` with zeros after it, up to `length`."""
    if len(counts) == length:
        return counts
    return np.concatenate([counts, np.zeros((length - len(counts), *counts.shape[1:]), counts.dtype)])


def rise(lower: Array, upper: Array) -> tuple[Array, Array]:
    """How much likelier each count is to be exceeded under `upper` than under `lower`, and the size of the two terms.

    Each difference is taken in the smaller tail, which has the better digits.
    """
    both = np.stack(np.broadcast_arrays(lower, upper))
    up_to = np.cumsum(both, axis=1)
    beyond = np.zeros_like(both)
    beyond[:, :-1] = np.cumsum(both[:, :0:-1], axis=1)[:, ::-1]
    low_tail, high_tail = up_to.sum(axis=0), beyond.sum(axis=0)
    difference = np.where(low_tail < high_tail, up_to[0] - up_to[1], beyond[1] - beyond[0])
    return difference, np.minimum(low_tail, high_tail)


def _counts_in_use(counts: Array) -> list[int]:
    """The counts that are possible in some row."""
    return list(np.flatnonzero((counts != 0).reshape(len(counts), -1).any(axis=1)))


def _scaled(counts: Array, others: tuple[int, ...]) -> Array:
    """`counts` with headroom, as contiguous rows: the count is the last axis, after axes of the sizes `others`."""
    rows = np.multiply(np.moveaxis(counts, 0, -1), _HEADROOM, order="C")
    return np.broadcast_to(rows, (*others, len(counts)))


def _trimmed(row: Array) -> tuple[int, Array]:
    """Where the entries of `row` that are not 0 start, and the stretch that holds them."""
    (used,) = row.nonzero()
    return (used[0], row[used[0] : used[-1] + 1]) if len(used) else (0, row[:1])
