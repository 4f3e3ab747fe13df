"""The unit in which a number is shown: the one that the user wrote for it, or else hours."""

from collections.abc import Iterator

from reliab.laws.quantities import HOURS_IN
from reliab.model.checks.checker import power_of_time
from reliab.model.definitions import Parameter
from reliab.model.specification import Specification
from reliab.model.terms import Expression, Measure, Occurrence, ParameterName, Question, Summary, Term, parts
from reliab.presentation.units import NO_UNIT, Unit


def unit_of(specification: Specification, expression: Expression, *limits: Expression) -> Unit:
    """That of what `expression` is compared with, in `limits` or in an `assert`, comes before its own."""
    powers = [power_of_time(specification, each) for each in (expression, *limits)]
    if not (power := next(filter(None, powers), 0)):
        return NO_UNIT
    compared = [
        other
        for each in specification.requirements
        for own, other in ((each.left, each.right), (each.right, each.left))
        if own == expression
    ]
    written = next(_units_in(specification, *limits, *compared, expression), "hour")
    if power == -1 and written == "FIT":
        return Unit("FIT", 1e-9, power)
    numerator, denominator = HOURS_IN.get(written, (1, 1))
    word = "hour" if written == "FIT" else written
    if power in (1, -1):
        return Unit(f"{word}s" if power == 1 else f"per {word}", (numerator / denominator) ** power, power)
    return Unit(f"hours^{power:g}", 1.0, power)


def _units_in(specification: Specification, *expressions: Expression) -> Iterator[str]:
    """In reading order, through parameters. The units inside a probability say nothing about the result's."""
    stack: list[Term] = list(reversed(expressions))
    seen: set[str] = set()
    while stack:
        term = stack.pop()
        if isinstance(term, Measure) and term.unit != "%":
            yield term.unit
        elif isinstance(term, ParameterName) and term.name not in seen:
            seen.add(term.name)
            definition = specification.definitions[term.name]
            stack += [definition.value] if isinstance(definition, Parameter) else []
        elif isinstance(term, Occurrence):
            tree = specification.initiator(term.question.target)
            stack += [tree.frequency] if tree and tree.frequency else []
        elif isinstance(term, Summary):
            stack.append(term.expression)
        elif not isinstance(term, Question):
            stack += reversed(parts(term))
