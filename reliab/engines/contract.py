"""What every engine promises.

An engine prepares a module's structure once and returns a solver for its numbers. Solvers add and multiply but never
subtract, so small results keep their digits. They work on floats and on Decimals alike, and they let numpy signal
every underflow, so that the caller can do the sums again in Decimals when it matters.
"""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from reliab.laws.quantities import Array


class Outcome(NamedTuple):
    """The last axis of each array is the batch."""

    distributions: list[Array]  # of each output, given the evidence
    mass: Array  # the probability of the evidence


class Solver(NamedTuple):
    engine: str
    solve: Callable[[Sequence[Array]], Outcome]
    cells: int = 0  # about how many numbers it holds at once, for one case


class Declined(Exception):
    """This engine does not serve this kind of module."""


class TooLarge(Declined):
    """This engine would pass the memory limit."""


def normalised(weights: Array) -> Array:
    return share(weights, weights.sum(axis=0))


def share(part: Array, whole: Array) -> Array:
    """`part / whole`, or 0 where both are 0."""
    divisor = np.where(whole == 0, 1, whole)
    quotient: Array = part / (divisor * Decimal(1) if divisor.dtype == object else divisor)
    return quotient
