"""Many cases of one number. Floats cannot hold 1 - 1e-20, so each case carries its distance from 1 as well."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from reliab.laws.quantities import Array, Numbers


class Batch(NamedTuple):
    value: Numbers
    rest: Numbers  # 1 - value
    both: Array | None = None


def plain(value: Numbers) -> Batch:
    return Batch(value, 1 - value)


def of_cases(values: Array) -> Batch:
    """Both in one array, which can then be a table's slot without a copy."""
    both = np.empty((2, len(values)))
    both[1] = values
    np.subtract(1, values, out=both[0])
    return Batch(both[1], both[0], both)


def _add(a: Batch, b: Batch) -> Batch:
    return Batch(a.value + b.value, np.where(np.asarray(a.value) > b.value, a.rest - b.value, b.rest - a.value))


def _subtract(a: Batch, b: Batch) -> Batch:
    near_one = (np.abs(a.rest) < 0.5) & (np.abs(b.rest) < 0.5)
    return Batch(np.where(near_one, b.rest - a.rest, a.value - b.value), a.rest + b.value)


def _multiply(a: Batch, b: Batch) -> Batch:
    product = a.value * b.value
    return Batch(
        product, np.where((np.abs(a.rest) < 0.5) & (np.abs(b.rest) < 0.5), a.rest + a.value * b.rest, 1 - product)
    )


def _divide(a: Batch, b: Batch) -> Batch:
    return Batch(np.divide(a.value, b.value), np.divide(_subtract(b, a).value, b.value))


def _power(a: Batch, b: Batch) -> Batch:
    value = np.power(a.value, b.value)
    return Batch(value, np.where(np.asarray(a.value) > 0, -np.expm1(b.value * log(a).value), 1 - value))


def exp(a: Batch) -> Batch:
    return Batch(np.exp(a.value), -np.expm1(a.value))


def log(a: Batch) -> Batch:
    return plain(np.where(np.abs(a.rest) < 0.5, np.log1p(-np.asarray(a.rest)), np.log(a.value)))


def sqrt(a: Batch) -> Batch:
    root = np.sqrt(a.value)
    return Batch(root, a.rest / (1 + root))


def choose(condition: Numbers, a: Batch, b: Batch) -> Batch:
    return Batch(np.where(condition, a.value, b.value), np.where(condition, a.rest, b.rest))


OPERATORS: Mapping[str, Callable[[Batch, Batch], Batch]] = {
    "+": _add,
    "-": _subtract,
    "*": _multiply,
    "/": _divide,
    "per": _divide,
    "^": _power,
}
