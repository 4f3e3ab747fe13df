"""An event's law in words, such as `repairable: 1 per 8 years, mttr 4 hours`.

A figure that the user wrote keeps its digits and its unit, and stands in place of any parameter that holds it. One that
is worked out from others is shown in their unit. The values are those in force, after any override.
"""

import math
from dataclasses import replace
from decimal import Decimal

from reliab.compiler.values import Values
from reliab.diagrams.number_format import NumberFormat
from reliab.errors import BadValue, ReliabError
from reliab.laws.catalogue import LAWS
from reliab.laws.quantities import ANY
from reliab.model.arithmetic.functions import FUNCTIONS
from reliab.model.arithmetic.law_calls import bind
from reliab.model.arithmetic.value import to_chance, to_floats
from reliab.model.checks.checker import power_of_time
from reliab.model.definitions import Event, Parameter
from reliab.model.shorthand import number
from reliab.model.specification import Specification
from reliab.model.spelling import spell
from reliab.model.terms import (
    Arithmetic,
    Call,
    Expression,
    Negative,
    NoValue,
    Number,
    ParameterName,
    RateShare,
    Total,
    WithUnit,
    walk,
)
from reliab.request.units import unit_of

_WORKED_DIGITS = 4  # of a figure that is worked out from others
_DEEPEST = 4  # parameters inside parameters that are written out; below that, they are worked out
_HOUR = "hour"  # the unit of what is written without one


def written_value(specification: Specification, expression: Expression) -> Expression:
    """`expression`, or if it is the name of a parameter, what that holds in the end."""
    definitions = specification.definitions
    while isinstance(expression, ParameterName) and isinstance(held := definitions[expression.name], Parameter):
        expression = held.value
    return expression


def fixed_chance(values: Values, event: Event) -> tuple[float, float] | None:
    """The probability of `event` and its complement, if that is plain arithmetic with no law in it."""
    if _share_and_total(event, written_value(values.specification, event.probability)) or not _is_plain(
        values, event.probability
    ):
        return None
    try:
        true, false = to_chance(values.of(event.name)[0])
    except ReliabError:
        return None
    return float(true), float(false)


def law_words(values: Values, event: Event, numbers: NumberFormat) -> str:
    """How `event` gets its probability."""
    if chance := fixed_chance(values, event):
        return f"probability {numbers.probability(*chance)}"
    law = written_value(values.specification, event.probability)
    if isinstance(law, NoValue):
        return "no probability given"
    if parts := _share_and_total(event, law):
        share, total = parts
        fraction = _value(values, share)
        amount = spell(share) if fraction is None else f"{100 * fraction:.{_WORKED_DIGITS}g}%"
        return f"{amount} of {'the rate of ' if isinstance(law, RateShare) else ''}{_law(values, total)}"
    return _law(values, law)


def _share_and_total(event: Event, law: Expression) -> tuple[Expression, Expression] | None:
    """For a set of a common-cause group, its share and the group's `total`."""
    if isinstance(law, RateShare):
        return law.share, law.total
    total = ParameterName(f"{event.owner}.total")
    if isinstance(law, Arithmetic) and law.operators == ("*",) and law.operands[1] == total:
        return law.operands[0], law.operands[1]
    return None


def _law(values: Values, expression: Expression) -> str:
    """A law with its arguments. Anything else is written as in the model, with values for its parameters."""
    law = written_value(values.specification, expression)
    if not isinstance(law, Call) or law.function not in LAWS:
        return spell(_filled(values, law, _DEEPEST))
    arguments = []
    for place, (name, argument, kind) in enumerate(bind(law)):
        figure = spell(_with_unit(values, argument, kind.time_power, _DEEPEST))
        needs_no_name = place == 0 and (name == "rate" or len(name) == len(law.arguments) == 1)
        arguments.append(figure if needs_no_name else f"{name} {figure}".lstrip())
    return f"{law.function}: {', '.join(arguments)}"


def _filled(values: Values, expression: Expression, depth: int) -> Expression:
    """`expression` with values for its parameters. Laws and measures in it stay, and plain arithmetic is worked out."""
    held = written_value(values.specification, expression)
    if _is_as_written(held):
        return held
    if _is_plain(values, held) and (value := _value(values, held)) is not None:
        return _in_its_unit(values, held, value)
    if held is not expression:
        depth -= 1
    if depth < 0:
        return expression
    if isinstance(held, Call):
        pairs = zip(held.arguments, _argument_powers(values, held), strict=True)
        return replace(held, arguments=tuple(_with_unit(values, each, power, depth) for each, power in pairs))
    if isinstance(held, Arithmetic) and not isinstance(held, Total):
        power = power_of_time(values.specification, held) if held.operators[0] in ("+", "-") else 0
        return replace(held, operands=tuple(_with_unit(values, each, power, depth) for each in held.operands))
    if isinstance(held, WithUnit):
        return replace(held, amount=_filled(values, held.amount, depth))
    return held


def _with_unit(values: Values, expression: Expression, power: float | None, depth: int) -> Expression:
    """`expression` filled in. If it has no unit where a time or a rate of this `power` belongs, it gets its own."""
    filled = _filled(values, expression, depth)
    if power not in (1, -1) or power_of_time(values.specification, written_value(values.specification, expression)):
        return filled
    return WithUnit(filled, _HOUR) if power == 1 else Arithmetic((filled, WithUnit(number(1), _HOUR)), ("per",))


def _argument_powers(values: Values, call: Call) -> list[float | None]:
    """For each argument of `call`, the power of time that it stands for. 0 or None if that is a plain number."""
    own = power_of_time(values.specification, call)
    if call.function in LAWS:
        return [own if kind.time_power is None else kind.time_power for _, _, kind in bind(call)]
    if not FUNCTIONS[call.function].keeps_unit:
        return [0] * len(call.arguments)
    return [0 if call.function == "if" and not place else own for place in range(len(call.arguments))]


def _is_as_written(expression: Expression) -> bool:
    """Whether `expression` is one figure, such as `2e-6`, `4 hours` or `1 per 8 years`."""
    if isinstance(expression, Arithmetic):
        return expression.operators in (("per",), ("/",)) and all(map(_is_as_written, expression.operands))
    return all(isinstance(term, Number | WithUnit | Negative) for term in walk(expression))


def _is_plain(values: Values, expression: Expression) -> bool:
    """Whether `expression` is arithmetic on constants: it has no law, no distribution and no measure."""
    terms = values.specification.through_parameters(expression)
    return all(
        isinstance(term, Number | WithUnit | Negative | Arithmetic | ParameterName)
        or (isinstance(term, Call) and term.function not in LAWS and bool(term.arguments))
        for term in terms
    )


def _value(values: Values, expression: Expression) -> float | None:
    """The value of `expression`, unless that takes solving or it has none."""
    if values.specification.questions_in(expression):
        return None
    try:
        value = float(to_floats(values.value_of(expression, ANY)))
    except (ReliabError, BadValue):
        return None
    return value if math.isfinite(value) else None


def _in_its_unit(values: Values, expression: Expression, value: float) -> Expression:
    """The `value` of `expression` as one figure, in the unit that is written in it."""
    unit = unit_of(values.specification, expression)
    amount = Number(Decimal(unit._replace(name="").show(value, _WORKED_DIGITS)))
    if unit.name == "FIT" or unit.power == 1:
        return WithUnit(amount, unit.name.removesuffix("s"))
    if unit.power == -1:
        return Arithmetic((amount, WithUnit(number(1), unit.name.removeprefix("per "))), ("per",))
    return expression if unit.power else amount
