"""The table of a model's requirements, with how far each is from its limit."""

from decimal import Decimal
from typing import NamedTuple

from reliab.analyses.queries.asserts import allowance, count_as_equal
from reliab.analyses.queries.attempts import Attempt
from reliab.analyses.queries.result import Verdict
from reliab.compiler.values import Values
from reliab.laws.quantities import ANY
from reliab.model.arithmetic.functions import EXACT
from reliab.model.arithmetic.value import single
from reliab.model.specification import Requirement
from reliab.output.tables import REPORT_DIGITS, Cell, ResultTable
from reliab.output.units import Measured, Unit
from reliab.report.quoting import reason_of, requirement_as_written

HOLDS, FAILS, UNJUDGED = "holds", "FAILS", "NOT JUDGED"

_HEADER = ("Verdict", "Requirement", "Label", "Value", "Limit", "Margin", "Factor")
_MOST_DIGITS = 13  # later ones differ by rounding alone
_NEARLY_CERTAIN = Decimal("0.9")  # from here to 1, a plain number is taken for an availability


class Margin(NamedTuple):
    """How a requirement's `value` stands to its `limit`. Where it fails, `distance` is below 0 and `factor` below 1."""

    value: Decimal
    limit: Decimal
    distance: Decimal | None
    factor: Decimal | None = None
    of_complements: bool = False  # whether `factor` compares what both lack of 1


def requirements_table(values: Values, attempt: Attempt) -> ResultTable:
    """A row for each assert: those that were refused, those that fail, and then those that hold."""
    rows: list[list[Cell]] = []
    notes = []
    for refusal in attempt.unjudged():
        assert isinstance(refusal.statement, Requirement)
        text = requirement_as_written(refusal.statement)
        rows.append([UNJUDGED, text, refusal.statement.label, None, None, None, None])
        notes.append(f"Not judged: {text}, since {reason_of(refusal.error)}.")
    margins = []
    for requirement, verdict in sorted(attempt.verdicts, key=lambda pair: pair[1].passed):
        margins.append(margin_of(values, requirement, verdict._unit))
        rows.append(_row(requirement, verdict, margins[-1]))
    notes += _explanations([requirement for requirement, _ in attempt.verdicts], margins)
    if values.forced:
        notes.append("Requirements are about the model as it is written, without the interventions.")
    digits = max((_digits_needed(*pair) for pair in attempt.verdicts), default=REPORT_DIGITS)
    return ResultTable("", _HEADER, rows, notes, digits, in_unit_of_row=("Value", "Limit", "Margin"))


def margin_of(values: Values, requirement: Requirement, unit: Unit) -> Margin:
    """The margin of an assert. Its limit is the right side, unless only that side asks the model anything."""
    left, right = (single(values.value_of(side, ANY)) for side in (requirement.left, requirement.right))
    asks = values.specification.questions_in
    is_turned = bool(asks(requirement.right)) and not asks(requirement.left)
    value, limit = (right, left) if is_turned else (left, right)
    if value.is_infinite() and limit.is_infinite():
        return Margin(value, limit, None)
    excess = EXACT.subtract(value, limit)
    if requirement.relation == "=":
        allowed = allowance(values, requirement, right) if right.is_finite() else Decimal(0)
        return Margin(value, limit, EXACT.subtract(allowed, EXACT.abs(excess)))
    if count_as_equal(values, requirement, left, right):
        return Margin(value, limit, Decimal(0), Decimal(1))
    is_upper_limit = ("<" in requirement.relation) != is_turned
    smaller, larger = (value, limit) if is_upper_limit else (limit, value)  # as they should be
    of_complements = not is_upper_limit and not unit.power and _NEARLY_CERTAIN <= limit < 1 and 0 <= value <= 1
    if of_complements and asks(requirement.right if is_turned else requirement.left):
        factor = _ratio(EXACT.subtract(1, limit), EXACT.subtract(1, value))
        return Margin(value, limit, excess, factor, of_complements=True)
    return Margin(value, limit, EXACT.subtract(larger, smaller), _ratio(larger, smaller))


def _ratio(above: Decimal, below: Decimal) -> Decimal | None:
    """`above` / `below`, if neither is negative. They are not both 0."""
    if above < 0 or below < 0:
        return None
    return EXACT.divide(above, below) if below else Decimal("Infinity")


def _row(requirement: Requirement, verdict: Verdict, margin: Margin) -> list[Cell]:
    unit = verdict._unit
    return [
        HOLDS if verdict.passed else FAILS,
        requirement_as_written(requirement),
        requirement.label,
        Measured(float(margin.value), unit),
        Measured(float(margin.limit), unit),
        None if margin.distance is None else Measured(float(margin.distance), unit),
        None if margin.factor is None else float(margin.factor),
    ]


def _digits_needed(requirement: Requirement, verdict: Verdict) -> int:
    """The fewest digits with which a value does not read the same as a limit that it differs from."""
    if requirement.relation != "=" or not verdict.passed:
        for digits in range(REPORT_DIGITS, _MOST_DIGITS):
            if verdict._unit.show(verdict.left, digits) != verdict._unit.show(verdict.right, digits):
                return digits
    return REPORT_DIGITS


def _explanations(requirements: list[Requirement], margins: list[Margin]) -> list[str]:
    """What the margins and factors in the table mean."""
    notes = []
    if any(requirement.relation != "=" for requirement in requirements):
        notes.append(
            "The margin is the distance from the limit, and is negative on the wrong side of it. The factor is how many"
            " times worse the value could be and still meet the limit."
        )
    if any(margin.of_complements for margin in margins):
        notes.append("For a probability that must be above 0.9 or more, the factor compares what each lacks of 1.")
    if any(requirement.relation == "=" for requirement in requirements):
        notes.append("The margin of an equality is what is left of its tolerance: a relative 1e-9 unless it names one.")
    return notes
