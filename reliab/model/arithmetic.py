"""The value of an expression.

Arithmetic runs on 350 decimal digits and is rounded to floats once, at the end, for both sides of a probability.
So 0.999999999999, `1 - 1e-200` and `1 - exp(-1e-30)` all mean exactly what they say.
"""

import decimal
import math
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Protocol

import numpy as np

from reliab.errors import Diagnostic, Place
from reliab.laws.catalogue import LAWS
from reliab.laws.quantities import HOURS_IN, PROBABILITY, Chance, Kind
from reliab.model.definitions import Row
from reliab.model.spelling import spell
from reliab.model.terms import Arithmetic, Call, Expression, Measure, Negative, Number, ParameterName, Question

EXACT = decimal.Context(prec=350, Emax=308, traps=[decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow])
ROW_TOLERANCE = Decimal("0.001")  # a row this near to 1 was rounded; one further off is a mistake
_ROW_NOISE = Decimal("1e-12")
_ONE = Decimal(1)

FUNCTIONS: Mapping[str, Callable[[Decimal], Decimal]] = {"exp": EXACT.exp, "log": EXACT.ln, "sqrt": EXACT.sqrt}
_OPERATORS: Mapping[str, Callable[[Decimal, Decimal], Decimal]] = {
    "+": EXACT.add,
    "-": EXACT.subtract,
    "*": EXACT.multiply,
    "/": EXACT.divide,
    "per": EXACT.divide,
    "^": EXACT.power,
}
_UNITS = {**HOURS_IN, "FIT": (1, 10**9), "%": (1, 100)}


class BadValue(Exception):
    """An expression has no value, or one outside its domain."""

    def __init__(self, message: str, place: Place | None, hint: str = "") -> None:
        super().__init__(message)
        self.diagnostic = Diagnostic(message, place, hint)


class Surroundings(Protocol):
    """What an expression needs from outside itself."""

    def parameter(self, name: str) -> Decimal: ...

    def probability(self, question: Question) -> Decimal: ...

    def now(self, asker: Call) -> Decimal: ...


def from_float(value: float) -> Decimal:
    """The shortest decimal that rounds to `value`, which is what its user typed."""
    return Decimal(repr(float(value)))


def from_chance(chance: Chance) -> Decimal:
    true, false = float(chance.true), float(chance.false)
    return from_float(true) if true <= false else EXACT.subtract(_ONE, from_float(false))


def to_chance(value: Decimal) -> Chance:
    return Chance(true=abs(float(value)), false=abs(float(EXACT.subtract(_ONE, value))))


def show(value: Decimal) -> str:
    """`value` for a message, with enough digits to tell it from 1."""
    excess = float(EXACT.subtract(value, _ONE))
    return f"1 {'+' if excess > 0 else '-'} {abs(excess):.3g}" if 0 < abs(excess) < 1e-11 else f"{float(value):.12g}"


def measure(expression: Expression, kind: Kind, around: Surroundings) -> Decimal:
    """The value of `expression`, which must lie in the domain of `kind`."""
    value = evaluate(expression, around)
    rounded = float(value)
    beyond = rounded == kind.high and float(EXACT.subtract(value, Decimal(kind.high))) > 0
    inside = math.isfinite(rounded) and kind.low <= rounded <= kind.high and not beyond
    if inside and (not kind.whole or rounded.is_integer()):
        return value
    subject = show(value) if isinstance(expression, Number | Negative) else f"`{spell(expression)}` is {show(value)}"
    message = f"{subject} is out of range" if isinstance(expression, Number | Negative) else f"{subject}, out of range"
    percent = kind is PROBABILITY and isinstance(expression, Number) and 1 < rounded <= 100
    hint = f"{kind.noun} {kind.rule}" + (f"; for a percentage write {show(value)}%" if percent else "")
    raise BadValue(message, expression.place, hint)


def evaluate(expression: Expression, around: Surroundings) -> Decimal:
    try:
        return _evaluate(expression, around)
    except decimal.Overflow:
        raise BadValue("this number is too large", expression.place, "numbers end near 1e308") from None


def _evaluate(expression: Expression, around: Surroundings) -> Decimal:
    match expression:
        case Number():
            return expression.value
        case ParameterName():
            return around.parameter(expression.name)
        case Question():
            return around.probability(expression)
        case Negative():
            return EXACT.minus(evaluate(expression.operand, around))
        case Measure():
            numerator, denominator = _UNITS[expression.unit]
            return EXACT.divide(EXACT.multiply(evaluate(expression.amount, around), numerator), denominator)
        case Arithmetic():
            return _work(expression, [evaluate(operand, around) for operand in expression.operands])
        case Call() if expression.function in FUNCTIONS:
            return _apply_function(expression, evaluate(expression.arguments[0], around))
        case Call():
            return _apply_law(expression, around)


def _work(expression: Arithmetic, operands: Sequence[Decimal]) -> Decimal:
    value = operands[0]
    for operator, operand, term in zip(expression.operators, operands[1:], expression.operands[1:], strict=True):
        if operator in ("/", "per") and operand.is_zero():
            raise BadValue("division by zero", term.place, f"`{spell(term)}` is 0")
        if operator == "^" and (operand <= 0 if value.is_zero() else value < 0 and operand != int(operand)):
            hint = "0 needs a positive power, and a negative number a whole one"
            raise BadValue(f"({show(value)}) ^ ({show(operand)}) has no value", expression.place, hint)
        value = _OPERATORS[operator](value, operand)
    return value


def _apply_function(call: Call, argument: Decimal) -> Decimal:
    if (call.function == "log" and argument <= 0) or (call.function == "sqrt" and argument < 0):
        hint = f"`{call.function}` needs a positive number"
        raise BadValue(f"{call.function}({show(argument)}) has no value", call.place, hint)
    return FUNCTIONS[call.function](argument)


def bind(call: Call) -> dict[str, Expression]:
    """The arguments of a checked call to a law, by name."""
    names = list(LAWS[call.function].arguments)
    return {key or names[i]: value for i, (key, value) in enumerate(zip(call.keywords, call.arguments, strict=True))}


def _apply_law(call: Call, around: Surroundings) -> Decimal:
    law = LAWS[call.function]
    values = {name: measure(argument, law.arguments[name], around) for name, argument in bind(call).items()}
    if law.timed and "time" not in values:
        values["time"] = around.now(call)
    floats = {name: to_chance(v) if law.arguments[name] is PROBABILITY else float(v) for name, v in values.items()}
    with np.errstate(all="ignore"):
        result = law.function(**floats)
    return from_chance(result) if isinstance(result, Chance) else from_float(float(result))


def row_total(row: Row, values: Sequence[Decimal]) -> tuple[Decimal, Diagnostic | None]:
    """The sum of a row that lists every state, and a warning if it has to be normalised."""
    total = Decimal(0)
    for value in values:
        total = EXACT.add(total, value)
    off = EXACT.abs(EXACT.subtract(total, _ONE))
    message = f"this row adds up to {show(total)}, not 1"
    if off > ROW_TOLERANCE:
        raise BadValue(message, row.place, f"only a row within {ROW_TOLERANCE} of 1 is taken as rounded")
    return total, Diagnostic(message, row.place, "it is normalised", "warning") if off > _ROW_NOISE else None


def vote_threshold(count: Expression, inputs: int, value: Decimal) -> int:
    """The k of `atleast` or `k_of_n`, whose measured `value` cannot exceed the number of `inputs`."""
    if round(value) > inputs:
        raise BadValue(f"{show(value)} of {inputs} inputs can never hold", count.place, f"k runs from 1 to {inputs}")
    return round(value)
