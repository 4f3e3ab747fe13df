"""What each parameter may stand for, as told by the places where the model uses it.

A table may give an MTBF for a parameter that the model uses as a rate, and the number must then be turned over. So
each use is followed from the outside in. A term whose place is known, such as the `rate` of a law, has a role. Each
operator passes a role on to its operands: in the rate `1 / x`, the `x` is a mean life or a plain number. A role is a
set of possibilities, so doubt only widens it. What reaches the name of a parameter goes on into its value.
"""

from collections.abc import Iterator, Mapping
from enum import Flag, auto

from reliab.data.units import power_of
from reliab.laws.catalogue import LAWS
from reliab.laws.quantities import Kind
from reliab.model.definitions import Definition, Event, Layer, Parameter, RandomNode
from reliab.model.specification import Draft, terms_of
from reliab.model.structures import Upgrade
from reliab.model.terms import (
    Arithmetic,
    Call,
    Expression,
    Negative,
    Number,
    ParameterName,
    Question,
    Term,
    WithUnit,
    parts,
    walk,
)


class Role(Flag):
    """A set of things that a number may be."""

    FAILURE_RATE = auto()
    REPAIR_RATE = auto()
    MEAN_LIFE = auto()
    REPAIR_TIME = auto()
    SPAN = auto()  # any other time
    FAILING = auto()  # a probability of failure
    WORKING = auto()  # a probability of working
    FACTOR = auto()  # any other plain number

    RATE = FAILURE_RATE | REPAIR_RATE
    TIME = MEAN_LIFE | REPAIR_TIME | SPAN
    PLAIN = FAILING | WORKING | FACTOR
    ANY = RATE | TIME | PLAIN


NO_ROLE = Role(0)
OF_POWER = {-1: Role.RATE, 0: Role.PLAIN, 1: Role.TIME}  # by the power of time in the unit

_HARMFUL = Role.FAILURE_RATE | Role.REPAIR_TIME | Role.FAILING  # failure grows with these
_HELPFUL = Role.MEAN_LIFE | Role.REPAIR_RATE | Role.WORKING
_NEUTRAL = Role.SPAN | Role.FACTOR
_OPPOSITES = [(Role.FAILURE_RATE, Role.MEAN_LIFE), (Role.REPAIR_RATE, Role.REPAIR_TIME), (Role.FAILING, Role.WORKING)]
# Factors that suggest a conversion by hand: between units of time, from rates per 1e6 or 1e9 hours, and from percent.
_TIME_CONVERSIONS = (24, 60, 168, 365, 730, 3600, 8760, 8766, 1e6, 1e-6, 1e9, 1e-9)
_PERCENT_CONVERSIONS = (100, 0.01)
_MILD_LOW, _MILD_HIGH = 0.1, 10  # a bare factor between these is taken for a plain number, not for a time or a rate
_BY_NAME = {  # of the argument of a law, or of the setting of a block
    **dict.fromkeys(("rate", "rate_in_test"), Role.FAILURE_RATE),
    **dict.fromkeys(("mttr", "repair_time", "closed_time"), Role.REPAIR_TIME),
    **dict.fromkeys(("on_demand", "fails_to_start", "caused", "bad_restart", "total", "failure", "loss"), Role.FAILING),
    **dict.fromkeys(("detected", "available_in_test", "survives", "stops", "upgraded"), Role.WORKING | Role.FACTOR),
    "repair_rate": Role.REPAIR_RATE,
    "mtbf": Role.MEAN_LIFE,
    "a": Role.WORKING,  # of `availability(a)`
}


class Roles:
    """The roles of the parameters of a draft.

    `uses` has what each use of a parameter allows. `scaled` has those that get their unit from the model, as in
    `x years`, with that unit's power of time. `converted` has those that seem to, as in `exponential(x / 8760)`.
    A unit in the table would count twice for those two, so `parameters.py` refuses it or warns.
    """

    def __init__(self, draft: Draft) -> None:
        self.uses: dict[str, set[Role]] = {}
        self.scaled: dict[str, int] = {}
        self.converted: set[str] = set()
        values = {each.name: each.value for each in draft.definitions if isinstance(each, Parameter)}
        stack: list[tuple[Term, Role]] = [(mission, Role.SPAN) for mission in draft.missions]
        stack += [use for definition in draft.definitions for use in _numbers_of(definition)]
        stack += [(term, Role.ANY) for query in draft.queries for term in terms_of(query)]
        stack += [(term, Role.ANY) for requirement in draft.requirements for term in requirement.expressions()]
        while stack:
            term, role = stack.pop()
            if not isinstance(term, ParameterName):
                self.scaled.update(_given_a_unit(term))
                self.converted.update(_converted_by_hand(term, role, values))
                stack += _inner_uses(term, role)
            elif role not in self.uses.setdefault(term.name, set()):
                self.uses[term.name].add(role)
                if term.name in values:
                    stack.append((values[term.name], role))

    def of(self, name: str) -> Role:
        """What all uses of a parameter allow; or, if they disagree, what any of them does."""
        shared = Role.ANY
        either = NO_ROLE
        for role in self.uses.get(name, ()):
            shared &= role
            if role != Role.ANY:
                either |= role
        return shared if shared else either


def _role(name: str, kind: Kind) -> Role:
    """The role of the argument or the setting called `name`."""
    if kind.time_power is None:
        return Role.ANY
    if named := _BY_NAME.get(name, NO_ROLE) & OF_POWER[kind.time_power]:
        return named
    if kind.time_power == 1:
        return Role.REPAIR_TIME if name == "repair" else Role.SPAN
    return Role.RATE if kind.time_power == -1 else Role.FACTOR


def _numbers_of(definition: Definition) -> Iterator[tuple[Term, Role]]:
    """Each number that a definition holds, with its role."""
    names = definition.numbers() if isinstance(definition, Layer) else []
    for position, (expression, kind) in enumerate(definition.quantities()):
        if isinstance(definition, Event):
            yield expression, Role.FAILING
        elif isinstance(definition, RandomNode):
            yield expression, Role.PLAIN
        elif isinstance(definition, Upgrade):  # its `to` is of the same sort as what it upgrades
            yield expression, Role.ANY
        elif names:
            yield expression, _role(names[position], kind)
        else:  # the setting of a block is a parameter called `block.setting`
            yield expression, _role(definition.name.rpartition(".")[2], kind)


def _given_a_unit(term: Term) -> dict[str, int]:
    """The parameter in `x years`, `x per year` or `x %`, with the power of time of that unit."""
    match term:
        case WithUnit(ParameterName() as amount):
            return {amount.name: power_of(term)}
        case Arithmetic():
            pairs = zip(term.operands, term.operators, strict=False)
            return {x.name: -1 for x, after in pairs if after == "per" and isinstance(x, ParameterName)}
    return {}


def _converted_by_hand(term: Term, role: Role, values: Mapping[str, Expression]) -> list[str]:
    """The parameters of a rate or a time that is a product with a number such as 8760, or of a share over 100."""
    if not isinstance(term, Arithmetic) or term.operators[0] not in "*/":
        return []
    conversions = [operand for operand in term.operands if _is_conversion(operand, role, values)]
    names = [operand for operand in term.operands if isinstance(operand, ParameterName)]
    return [name.name for name in names if any(conversion is not name for conversion in conversions)]


def _is_conversion(factor: Expression, role: Role, values: Mapping[str, Expression]) -> bool:
    """Whether a factor of a product that has `role` is a constant that converts a unit, or a parameter that is one."""
    if isinstance(factor, ParameterName):
        factor = values.get(factor.name, factor)
    terms = walk(factor)
    if not all(isinstance(term, Number | Arithmetic | Negative) for term in terms):
        return False
    numbers = [float(term.value) for term in terms if isinstance(term, Number)]
    if _is_rate_or_time(role):
        is_power = any(isinstance(term, Arithmetic) and term.operators == ("^",) for term in terms)
        return any(number in _TIME_CONVERSIONS for number in numbers) or (is_power and 10 in numbers)
    is_probability = bool(role & (Role.FAILING | Role.WORKING))
    return is_probability and any(number in _PERCENT_CONVERSIONS for number in numbers)


def _is_rate_or_time(role: Role) -> bool:
    """Whether a number is known to be a rate, or known to be a time."""
    return bool(role & Role.RATE) != bool(role & Role.TIME) and not role & (Role.FAILING | Role.WORKING)


def _inner_uses(term: Term, role: Role) -> list[tuple[Term, Role]]:
    """The terms directly inside one that has `role`, each with its own."""
    match term:
        case WithUnit():
            return [(term.amount, role)]
        case Negative():
            return [(term.operand, _opposite(role))]
        case Question() if term.time is not None:
            return [(term.time, Role.SPAN)]
        case Call():
            return list(_arguments(term, role))
        case Arithmetic() if term.operators[0] in "+-":
            subtracted = _opposite(role) | Role.FACTOR if role in Role.PLAIN else Role.ANY
            signs = ("+", *term.operators)
            return [(x, role if sign == "+" else subtracted) for sign, x in zip(signs, term.operands, strict=True)]
        case Arithmetic() if term.operators[0] != "^":
            return list(_factors(term, role))
    return [(part, Role.ANY) for part in parts(term)]


def _arguments(call: Call, role: Role) -> Iterator[tuple[Expression, Role]]:
    """The arguments of a call that has `role`, each with its own."""
    law = LAWS.get(call.function)
    names = list(law.arguments) if law else []
    for position, (keyword, argument) in enumerate(zip(call.keywords, call.arguments, strict=True)):
        name = keyword or (names[position] if position < len(names) else "")
        if law and name in law.arguments:
            own = _role(name, law.arguments[name])
            yield argument, role if own == Role.ANY else own  # the mean of a distribution is what it stands for
        elif law and law.repeated and law.result.time_power is not None:
            yield argument, Role.REPAIR_TIME if position % 2 else Role.FAILURE_RATE  # as in `mean_repair_time`
        elif call.function in ("min", "max", "abs") or (call.function == "if" and position > 0):
            yield argument, role
        elif call.function == "exp":
            yield argument, _leaning(role)
        else:
            yield argument, Role.ANY


def _factors(product: Arithmetic, role: Role) -> Iterator[tuple[Expression, Role]]:
    """The operands of a product that has `role`, each with its own."""
    of_factor = _role_of_factor(product, role)
    for operator, operand in zip(("*", *product.operators), product.operands, strict=True):
        unsigned = operand.operand if isinstance(operand, Negative) else operand
        is_sum = isinstance(unsigned, Arithmetic) and unsigned.operators[0] in "+-"
        if operator == "*":
            yield unsigned, of_factor
        elif is_sum and not _is_rate_or_time(role):  # as in `rate / (rate + repair_rate)`
            yield unsigned, Role.ANY
        else:
            yield unsigned, _opposite(of_factor)


def _role_of_factor(product: Arithmetic, role: Role) -> Role:
    """The role of what a product multiplies by. A divisor has the opposite one.

    A factor of a rate is a rate or a plain number. The factors of a probability may be anything, so only the way in
    which failure changes with them is known.
    """
    keeps_role = _is_mild_multiple(product) and role != _leaning(role)
    if _is_rate_or_time(role):
        return role if keeps_role else role | Role.FACTOR
    if keeps_role:
        return role | Role.FACTOR
    is_negated = sum(isinstance(operand, Negative) for operand in product.operands) % 2 == 1
    return _leaning(_opposite(role) if is_negated else role)


def _is_mild_multiple(product: Arithmetic) -> bool:
    """Whether a product is like `2 * x` or `x / 3`, with a number too near to 1 to be a time or a rate."""
    names = [each for each in product.operands if isinstance(each, ParameterName)]
    mild = [each for each in product.operands if isinstance(each, Number) and _MILD_LOW <= each.value <= _MILD_HIGH]
    divides = any(
        operator != "*" and x in names for operator, x in zip(product.operators, product.operands[1:], strict=True)
    )
    return len(names) == 1 and len(mild) == len(product.operands) - 1 and not divides


def _leaning(role: Role) -> Role:
    """Everything that acts on failure in the same direction as `role` does."""
    if bool(role & _HARMFUL) == bool(role & _HELPFUL):
        return Role.ANY
    return (_HARMFUL if role & _HARMFUL else _HELPFUL) | _NEUTRAL


def _opposite(role: Role) -> Role:
    """What the reciprocal of a rate or a time is, or the complement of a probability."""
    opposite = role & Role.FACTOR
    if role & Role.SPAN:
        opposite |= Role.RATE if _is_rate_or_time(role) else Role.SPAN
    for one, other in _OPPOSITES:
        if role & one:
            opposite |= other
        if role & other:
            opposite |= one
    return opposite
