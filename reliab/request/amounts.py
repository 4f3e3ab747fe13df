"""The numbers that callers pass in, as expressions: floats, durations, text such as "30 days", and arrays."""

import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np

from reliab.compiler.values import Values
from reliab.errors import ReliabError, warn
from reliab.laws.quantities import ANY, HOURS_IN, Kind
from reliab.model.arithmetic.value import from_float, single
from reliab.model.checks.checker import check_expression
from reliab.model.components.patterns import resolved
from reliab.model.terms import Cases, Expression, Number, WithUnit

Amount: TypeAlias = float | str | timedelta | np.timedelta64  # text is an expression, such as "30 days"

MOST_CASES = 10**7  # in one batch
SWITCH = Kind("a house event", 0, "is true or false", low=0, high=1)
_CALENDAR = {"M": "month", "Y": "year"}  # numpy's units


class Arrays:
    """The arrays among a caller's `time` and `params`, broadcast against each other into the cases of one batch.

    `shape` is their common shape, or None if there are no arrays.
    """

    def __init__(self, time: object = None, params: Mapping[str, object] | None = None) -> None:
        arrays: list[Any] = [value for value in (time, *(params or {}).values()) if is_array(value)]
        try:
            self.shape = np.broadcast_shapes(*map(np.shape, arrays)) if arrays else None
        except ValueError:
            raise ReliabError("the arrays in `params` and `time` must have shapes that fit together") from None
        if self.shape is not None and not 0 < math.prod(self.shape) <= MOST_CASES:
            raise ReliabError(f"a batch has from 1 to {MOST_CASES:,} cases, not {math.prod(self.shape):,}")

    def expression(self, value: object, what: str, kind: Kind = ANY) -> Expression:
        """`value` as an expression. Numbers are held to the range of `kind`, and messages call them `what`."""
        if isinstance(value, str):
            from reliab.language.parser import parse_expression

            return parse_expression(f"<{what}>", value)
        hours = _as_hours(value, what)
        if hours is not None:
            return WithUnit(self.expression(hours, what, kind), "hour")
        if is_array(value):
            return self._cases(value, what, kind)
        number = finite_number(value, f"the {what}")
        if not kind.low <= number.value <= kind.high:
            raise ReliabError(f"the {what}, {value}, is out of range; {kind.noun} {kind.rule}")
        return number

    def _cases(self, value: object, what: str, kind: Kind) -> Cases:
        array = np.asarray(value)
        if array.dtype.kind not in "biuf":
            raise ReliabError(f"the {what} must be an array of numbers")
        cases = np.broadcast_to(array, self.shape or ()).astype(float, copy=False).ravel()
        if kind is SWITCH and not np.isin(cases, (0, 1)).all():
            raise ReliabError(f"the {what} holds {cases[~np.isin(cases, (0, 1))][0]}; {kind.noun} {kind.rule}")
        low, high = cases.min(), cases.max()  # NaN if any case is
        if not (np.isfinite(low) and np.isfinite(high) and kind.low <= low and high <= kind.high):
            inside = np.isfinite(cases) & (kind.low <= cases) & (cases <= kind.high)
            raise ReliabError(f"the {what} holds {cases[~inside][0]}, which is out of range; {kind.noun} {kind.rule}")
        return Cases(cases)


def amount(values: Values, value: object, what: str, kind: Kind) -> Decimal:
    """The value of one argument such as a budget or a deadline. As text, it may use the model's parameters."""
    expression = resolved(values.specification, one_expression(value, what, kind))
    if not isinstance(expression, Number):
        warn(*check_expression(values.specification, expression, kind))
    return single(values.value_of(expression, kind))


def one_expression(value: object, what: str, kind: Kind) -> Expression:
    """A number, a duration or text as an expression. An array is refused."""
    if not isinstance(value, str | timedelta | np.timedelta64):
        value = finite_number(value, f"the {what}").value
    return Arrays().expression(value, what, kind)


def finite_number(value: object, what: str) -> Number:
    """`value` as the decimal that its user typed. Anything but a finite real number is refused."""
    try:
        if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool) and math.isfinite(value):
            return Number(value if isinstance(value, Decimal) else from_float(float(value)))
    except (OverflowError, TypeError, ValueError):
        pass
    raise ReliabError(f"{what} must be a finite number, not {value!r}")


def is_array(value: object) -> bool:
    """Whether `value` holds many numbers: a list, a tuple, a range, or an array of numpy or pandas."""
    if isinstance(value, list | tuple | range):
        return True
    return hasattr(value, "__array__") and not isinstance(value, np.generic)


def _as_hours(value: object, what: str) -> Any:
    """A duration of Python, numpy or pandas, or an array of them, in hours. None for anything else."""
    if not is_array(value) and not isinstance(value, timedelta | np.timedelta64):
        return None
    array = np.asarray(value)
    if array.dtype.kind == "O" and all(isinstance(each, timedelta) for each in array.flat):
        array = array.astype("timedelta64[us]")
    if array.dtype.kind != "m":
        return None
    if isinstance(value, list | tuple) and any(np.asarray(each).dtype.kind != "m" for each in _numpy_values(value)):
        raise ReliabError(f"the {what} mixes durations with plain numbers")
    unit, count = np.datetime_data(array.dtype)
    if unit == "generic" or np.isnat(array).any():
        raise ReliabError(f"the {what} is a duration without a {'unit' if unit == 'generic' else 'value'}")
    if unit in _CALENDAR:  # numpy gives months and years no length, and the language does
        hours = array.astype(float) * count * HOURS_IN[_CALENDAR[unit]][0]
    else:
        hours = array / np.timedelta64(1, "h")
    return hours if is_array(value) else float(hours)


def _numpy_values(nested: Sequence[object]) -> Iterator[object]:
    """Everything in lists within lists, except the durations of Python."""
    for each in nested:
        if isinstance(each, list | tuple):
            yield from _numpy_values(each)
        elif not isinstance(each, timedelta):
            yield each
