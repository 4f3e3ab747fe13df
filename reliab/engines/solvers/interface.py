"""What every engine offers, and the little arithmetic that they share.

An `Engine` is a name and a function `prepare(module, workload)`. That does the work which depends on the module's
structure alone, and returns a `Solver` for its numbers. To add an engine, write a file or folder with these two and
give it a line in `catalogue.py`. Users can then ask for it; `auto` tries only those in `scheduling/cheapest.py`.

Every solver keeps these promises:

- It adds and multiplies but never subtracts, so small results keep their digits.
- It works on floats and on Decimals alike, and lets numpy signal every underflow, so that the caller can do the sums
  again in Decimals when it matters.
- It can be pickled, since it may be sent to a cluster.

A solver's numbers come as *slots*: an array for each table of the module, whose last axis is the batch of cases. That
axis has length 1 if the table is the same in all cases. A *cell* is one number held in memory.
"""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple, Protocol

import numpy as np

from reliab.compiler.modules import Module
from reliab.laws.quantities import Array


class Workload(NamedTuple):
    """What a module is prepared for."""

    memory: int  # the limit, in bytes
    cases: int = 1  # how many the batch will have
    conditionals: bool = False  # whether `Solver.conditionals` will be called


class Outcome(NamedTuple):
    """The solution of a module. The last axis of each array is the batch."""

    distributions: list[Array]  # of each output, given the evidence
    mass: Array  # times 2**exponent, the probability of the evidence
    exponent: Array | int = 0


class Slopes(NamedTuple):
    """How much likelier a module's output is to be true when an input is true than when it is false."""

    slots: list[int]  # of the inputs
    values: Array  # by input and case
    noise: Array  # the most that rounding can have put into each


class Solver(NamedTuple):
    """One module prepared by one engine: two functions of the module's slots, and what they cost.

    `solve` gives the distributions of the outputs and the probability of the evidence.

    `conditionals` serves a module with one output at most. For the slot of each table without inputs it gives
    P(output, evidence | that table's state), with axes for the table's state, the output's state and the batch. It
    costs one pass back, however many such tables there are.

    `slopes` is offered by a solver that can find some with more digits than the difference of two
    conditionals has. It works on floats, and is the one place where a solver subtracts.
    """

    engine: str
    solve: Callable[[Sequence[Array]], Outcome]
    conditionals: Callable[[Sequence[Array]], dict[int, Array]]
    cells: int = 0  # about how many numbers it holds at once, for one case
    seconds: float = 0  # about how long each further case takes
    detail: str = ""  # for `--explain`
    batch_cells: int | None = None  # for each case of a large batch in `solve`, if that needs fewer
    kept_bytes: int = 0  # about how much it holds between calls, beyond what goes with the size of the module
    slopes: Callable[[Sequence[Array]], Slopes] | None = None


class Engine(Protocol):
    """A way to solve modules. Each engine is a Python module with these two names in it."""

    NAME: str

    def prepare(self, module: Module, workload: Workload) -> Solver:
        """A solver for `module`. Raises `Declined` or `TooLarge`, with a reason that a user can read."""


class Declined(Exception):
    """This engine does not serve this kind of module."""


class TooLarge(Declined):
    """This engine would pass the limit on memory or time."""


def as_literal(distribution: Array, literal: int) -> Array:
    """The distribution of `literal`, from that of its node: false and true change places if it is negated."""
    return distribution[::-1] if literal & 1 else distribution


def normalised(weights: Array) -> Array:
    """`weights` scaled to add up to 1 along the first axis. Where all are 0, they stay so."""
    return share(weights, weights.sum(axis=0))


def share(part: Array, whole: Array) -> Array:
    """`part / whole`, or 0 where both are 0."""
    divisor = np.where(whole == 0, 1, whole)
    if divisor.dtype == object:
        divisor = divisor * Decimal(1)  # an array of Decimals can hold integers, whose quotient would be a float
    quotient: Array = part / divisor
    return quotient


def scatter_add(target: Array, rows: Array, values: Array) -> None:
    """Do `target[rows] += values`, where a row may come up more than once.

    numpy is quick at this only in one axis, so the arrays are flattened. `target` must be contiguous.
    """
    width = target.shape[1]
    index = rows if width == 1 else (rows[:, np.newaxis].astype(np.intp) * width + np.arange(width)).ravel()
    np.add.at(target.reshape(-1), index, values.ravel())
