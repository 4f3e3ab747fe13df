"""The verdicts on a model's asserts. Their sides are compared as Decimals."""

from decimal import Decimal

from reliab.analyses.queries.result import Verdict
from reliab.compiler.values import Values
from reliab.laws.quantities import AMOUNT, ANY
from reliab.model.arithmetic.functions import EXACT
from reliab.model.arithmetic.value import single
from reliab.model.specification import Requirement
from reliab.model.spelling import spell_requirement
from reliab.request.units import unit_of, warn_if_bare

_USUAL_TOLERANCE = Decimal("1e-9")  # of an `=` without `within`
_ROUNDING = Decimal("1e-12")  # sides this close are equal, so that 0.1 * 0.1 is not above 0.01


def verdicts(values: Values) -> tuple[Verdict, ...]:
    """The verdict on each `assert` of the model, in its order."""
    warn_of_bare_limits(values)
    return tuple(verdict_on(values, requirement) for requirement in values.specification.requirements)


def warn_of_bare_limits(values: Values) -> None:
    """Warn of each assert that compares a time or a rate with a number that has no unit."""
    for requirement in values.specification.requirements:
        for side, limit in ((requirement.left, requirement.right), (requirement.right, requirement.left)):
            warn_if_bare(values.specification, side, limit)


def verdict_on(values: Values, requirement: Requirement) -> Verdict:
    """The verdict on one `assert`."""
    left = single(values.value_of(requirement.left, ANY))
    right = single(values.value_of(requirement.right, ANY))
    unit = unit_of(values.specification, requirement.left, requirement.right)
    return Verdict(
        requirement=spell_requirement(requirement),
        passed=holds(values, requirement, left, right),
        left=float(left),
        right=float(right),
        label=requirement.label,
        place=str(requirement.place or ""),
        unit=unit.basic(),
        _unit=unit,
    )


def holds(values: Values, requirement: Requirement, left: Decimal, right: Decimal) -> bool:
    """Whether the relation, such as `<=`, has the sign for how `left` stands to `right`: `<`, `=` or `>`."""
    if count_as_equal(values, requirement, left, right):
        return "=" in requirement.relation
    sign = "<" if left < right else ">"
    return sign in requirement.relation


def count_as_equal(values: Values, requirement: Requirement, left: Decimal, right: Decimal) -> bool:
    """Whether the sides are within the tolerance of an `=`, or for another relation, within rounding."""
    if left.is_infinite() or right.is_infinite():
        return left == right
    distance = EXACT.abs(EXACT.subtract(left, right))
    if requirement.relation == "=":
        return distance <= allowance(values, requirement, right)
    # Near 1 it is the distance from 1 that counts, so that an availability of many nines is still told from its limit.
    scale = min(EXACT.abs(right), EXACT.abs(EXACT.subtract(1, right)))
    return distance <= EXACT.multiply(_ROUNDING, scale)


def allowance(values: Values, requirement: Requirement, right: Decimal) -> Decimal:
    """How far the left side of an `=` may be from `right`. Its tolerance is relative, but absolute beside 0."""
    tolerance = single(values.value_of(requirement.tolerance, AMOUNT)) if requirement.tolerance else _USUAL_TOLERANCE
    return EXACT.multiply(tolerance, EXACT.abs(right) or 1)
