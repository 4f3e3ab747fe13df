"""The tables of what a model asks: its measures, and the probabilities of its events."""

from collections.abc import Sequence

from reliab.analyses.queries.attempts import Attempt
from reliab.analyses.queries.compute import query
from reliab.analyses.queries.result import NumberResult, Result
from reliab.model.definitions import TWO_STATES, Parameter
from reliab.model.specification import NumberQuery, Query, Specification
from reliab.model.structures import EventTree
from reliab.model.terms import (
    Expression,
    Occurrence,
    ParameterName,
    Question,
    Reference,
    Summary,
    Term,
    parts,
)
from reliab.output.tables import REPORT_DIGITS, Cell, ResultTable, with_given
from reliab.output.units import Measured, Probability, time_cell
from reliab.report.quoting import as_written, reason_of
from reliab.request.scenario import Scenario


def measures_in(specification: Specification, expressions: Sequence[Expression]) -> list[ParameterName]:
    """The parameters in `expressions` that ask the model something.

    One inside an average or its like is left out, since its value at one instant is not what was asked for.
    """
    found: dict[ParameterName, None] = {}
    stack: list[Term] = list(reversed(expressions))
    while stack:
        term = stack.pop()
        if isinstance(term, ParameterName) and specification.questions_in(term):
            found[ParameterName(term.name)] = None
        elif not isinstance(term, Summary | Occurrence | Question):
            stack += reversed(parts(term))
    return list(found)


def measures_table(scenario: Scenario, attempt: Attempt) -> ResultTable:
    """The numbers that the model queries, and then the named measures that those and its asserts are made of."""
    specification = scenario.specification
    answers = [(each.expression, found) for each, found in attempt.answers if isinstance(each, NumberQuery)]
    numbers = [each for each in specification.queries if isinstance(each, NumberQuery)]
    at_the_mission = [each.expression for each in numbers if each.given is None and each.time is None]
    if not scenario.values.forced:  # asserts leave interventions out, and queries do not
        named = measures_in(specification, [*attempt.judged_sides(), *attempt.plain_numbers()])
        for measure in named:  # it grows meanwhile
            inner = measures_in(specification, [specification.definitions[measure.name].quantities()[0].expression])
            named += [each for each in inner if each not in named]
        answers += [(measure, query(scenario, measure)) for measure in named if measure not in at_the_mission]
    rows: list[list[Cell]] = []
    for expression, found in answers:
        assert isinstance(found, NumberResult)
        parameter = specification.definitions[expression.name] if isinstance(expression, ParameterName) else None
        meaning = as_written(parameter.value) if isinstance(parameter, Parameter) else ""
        value = Measured(found.value, found._unit, found._second_unit)
        rows.append([with_given(found.target, found.given), found.label, value, meaning, _time(found)])
    header = ("Measure", "Label", "Value", "Defined as", "Mission")
    return ResultTable("", header, rows, _refusals(attempt, NumberQuery), REPORT_DIGITS, in_unit_of_row=("Value",))


def probabilities_table(scenario: Scenario, attempt: Attempt) -> ResultTable:
    """The formulas that the model queries, or else its top events, but for the outcomes of its event trees."""
    specification = scenario.specification
    rows: list[list[Cell]] = []
    notes = []
    for statement, found in attempt.answers:
        if not isinstance(statement, Query):
            continue
        target = statement.question.target
        owner = specification.definitions[target.name].owner if isinstance(target, Reference) else ""
        if not specification.queries and isinstance(specification.definitions.get(owner), EventTree):
            continue
        title = with_given(found.target, found.given)
        if tree := specification.initiator(target):
            notes.append(f"The probability of {found.target} is that once {tree.name} has begun, and is no frequency.")
        rows += [[title, found.label, state, probability, _time(found)] for state, probability in _outcomes(found)]
    header = ("Query", "Label", "Outcome", "Probability", "At")
    return ResultTable("", header, rows, [*dict.fromkeys(notes), *_refusals(attempt, Query)], REPORT_DIGITS)


def _outcomes(found: Result) -> list[tuple[str, Probability]]:
    """Each named state with its probability, or the true one of two."""
    chances = found.distribution
    if tuple(chances) == TWO_STATES:
        return [(found._sides[1], Probability(chances["true"], chances["false"]))]
    return [
        (state, Probability(chance, sum(other for name, other in chances.items() if name != state)))
        for state, chance in chances.items()
    ]


def _time(found: Result) -> Cell:
    return None if found.time is None else time_cell(found.time, found._time_unit)


def _refusals(attempt: Attempt, kind: type[Query | NumberQuery]) -> list[str]:
    refusals = [refusal for refusal in attempt.refusals if isinstance(refusal.statement, kind)]
    return [f"Not answered: {refusal.asked()}, since {reason_of(refusal.error)}." for refusal in refusals]
