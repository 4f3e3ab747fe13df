"""The answers to queries: a caller's, and those that a file states or implies."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from reliab.analyses.queries.asserts import warn_of_bare_limits
from reliab.analyses.queries.frames import case_labels
from reliab.analyses.queries.result import NumberResult, Result
from reliab.compiler.findings import findings_in
from reliab.compiler.lowering import Lowering
from reliab.compiler.values import Values
from reliab.engines.scheduling.inference import Answer, pointing_to_bounds
from reliab.errors import Diagnostic, ResourceLimitError, model_error, warn
from reliab.laws.quantities import Array
from reliab.model.definitions import TWO_STATES, Definition
from reliab.model.inspection import changes_with_time, lacks_probability
from reliab.model.specification import NumberQuery, Query
from reliab.model.terms import Expression, Formula, ParameterName, Question, Reference, Term, walk
from reliab.request.scenario import Scenario, Target, title_of
from reliab.request.units import second_unit
from reliab.watch import seconds_left


def query(scenario: Scenario, target: Target, label: str = "") -> Result:
    """The exact distribution of a formula under the evidence, or the value of a parameter or a measure.

    The probability of each state s is P(target is s and the evidence) / P(the evidence).
    """
    if not isinstance(target, Formula):
        return _number_result(scenario, target, label)
    with _bounds_offered():
        answer = scenario.inference.answer(scenario.values, [target], scenario.findings)
    return _result(scenario, target, answer, label)


def value(scenario: Scenario, target: Target) -> Any:
    """The probability or the value of `target`, bare: a float, or an array in the shape of the caller's arrays."""
    cases = scenario.numbers(target, math.prod(scenario.shape or ()))
    return float(cases[0]) if scenario.shape is None else _shaped(scenario, cases)


def query_each(scenario: Scenario, targets: Sequence[Target]) -> list[Result]:
    """What `query` gives for each of `targets`. The formulas go to the engines together, which can share work."""
    formulas = [target for target in targets if isinstance(target, Formula)]
    with _bounds_offered():
        answers = iter(list(scenario.inference.separately(scenario.values, formulas, scenario.findings)))
    return [
        _result(scenario, target, next(answers)) if isinstance(target, Formula) else query(scenario, target)
        for target in targets
    ]


def marginals(scenario: Scenario) -> dict[str, dict[str, Any]]:
    """The probability of each state of every variable, under the evidence."""
    targets = [Reference(name) for name in scenario.specification.variables]
    distributions = scenario.inference.answer(scenario.values, targets, scenario.findings).distributions
    return {
        target.name: _by_state(scenario, target, distribution)
        for target, distribution in zip(targets, distributions, strict=True)
    }


def warn_if_asserts_leave_out_do(values: Values) -> None:
    if values.specification.requirements and values.forced:
        warn(
            "asserts are about the model as it is written, and leave out `do`; to judge a change, set it as a parameter"
        )


def ask(scenario: Scenario, statement: Query | NumberQuery) -> Result:
    """The answer to one `query` statement, at its own time and under its own evidence."""
    result = query(*as_asked(scenario, statement), statement.label)
    if isinstance(statement, NumberQuery):
        return result
    return replace(result, _time_unit=scenario.time_unit(statement.question.time))


def as_asked(scenario: Scenario, statement: Query | NumberQuery) -> tuple[Scenario, Target]:
    """The scenario with the time and the evidence of a `query` statement, and its target."""
    if isinstance(statement, NumberQuery):
        values = scenario.values.with_mission(statement.time)
        return replace(scenario, values=values, findings=findings_in(statement.given)), statement.expression
    question = statement.question
    values = scenario.values.at(question.time)
    return replace(scenario, values=values, findings=findings_in(question.given)), question.target


def queries_of(values: Values) -> Sequence[Query | NumberQuery]:
    """The queries that `run` answers: the file's own, or else one for each top event.

    Beside asserts, the top events that lack a time or an exact value are left out.
    """
    specification = values.specification
    if specification.queries:
        return specification.queries
    tops = [Reference(name) for name in specification.top_events]

    def is_unanswerable(definition: Definition) -> bool:
        return definition.needs_simulation() or (values.time is None and changes_with_time(definition))

    if specification.requirements and any(map(is_unanswerable, specification.definitions.values())):
        tops = [top for top in tops if not any(map(is_unanswerable, specification.needed(top)))]
    return [Query(Question(top)) for top in tops]


def asked_at_the_mission(values: Values) -> list[Term]:
    """The terms that `run` works out with the model's own mission time, for the cautions about that time."""
    terms: list[Term] = []
    for statement in queries_of(values):
        if isinstance(statement, Query):
            question = statement.question
            terms.append(question.target if question.time is None else question)
        elif statement.time is None:
            terms.append(statement.expression)
    for requirement in values.specification.requirements:
        terms += [requirement.left, requirement.right]
    return terms


def rehearse(values: Values) -> None:
    """Work out every number that `run` needs, without solving its queries, to find the faults in them."""
    specification = values.specification
    warn_of_bare_limits(values)
    # Each term is paired with the values in which it is asked, since a query for a number can have its own mission.
    questions = [(values, statement.question) for statement in queries_of(values) if isinstance(statement, Query)]
    numbers = [(values, side) for requirement in specification.requirements for side in requirement.expressions()]
    for statement in specification.queries:
        if isinstance(statement, NumberQuery):
            numbers.append((values.with_mission(statement.time), statement.expression))
    _require_probabilities(values, [term for _, term in [*questions, *numbers]])
    for own_values, number in numbers:
        if specification.has_measures(number):
            own_values.any_value(number)  # only working out a measure shows whether the model states all that it needs
        else:
            questions += [(own_values, term) for term in walk(number) if isinstance(term, Question)]
    for own_values, question in questions:
        Lowering(own_values.at(question.time)).problem([question.target], findings_in(question.given))


@contextmanager
def _bounds_offered() -> Iterator[None]:
    """Point to bounds if the time runs out in the block, even before the solving has begun."""
    try:
        yield
    except ResourceLimitError as error:
        if seconds_left() > 0:
            raise
        raise pointing_to_bounds(str(error)) from None


def _require_probabilities(values: Values, terms: Sequence[Term]) -> None:
    """Report at once all events under `terms` that have no probability and are not forced."""
    needed = values.specification.needed(*terms)
    if lacking := [event for event in needed if lacks_probability(event) and event.name not in values.forced]:
        hint = "give it one in the model, in a data table or with `--set`"
        raise model_error(*(Diagnostic(f"`{event.name}` has no probability", event.place, hint) for event in lacking))


def _result(scenario: Scenario, target: Formula, answer: Answer, label: str = "") -> Result:
    sides = Definition.sides
    if isinstance(target, Reference) and target.state is None:
        definition = scenario.specification.definitions[target.name]
        sides = definition.sides
        label = label or definition.label
    distribution = _by_state(scenario, target, answer.distributions[0])
    return Result(
        target=title_of(target),
        probability=distribution["true"] if tuple(distribution) == TWO_STATES else None,
        distribution=distribution,
        engine=answer.engine,
        given=scenario.given(),
        time=_time(scenario),
        label=label,
        _sides=sides,
        _stages=answer.stages,
        _cases=case_labels(scenario),
        _time_unit=scenario.time_unit(),
    )


def _number_result(scenario: Scenario, target: Expression, label: str) -> NumberResult:
    number = value(scenario, target)
    unit = scenario.unit(target)
    if not label and isinstance(target, ParameterName):
        label = scenario.label(target.name)
    return NumberResult(
        target=title_of(target),
        value=number,
        unit=unit.basic(),
        probability=None,
        distribution={},
        engine=scenario.inference.engine,
        given=scenario.given(),
        time=_time(scenario),
        label=label,
        _cases=case_labels(scenario),
        _unit=unit,
        _second_unit=second_unit(scenario.specification, target, unit, number) if scenario.shape is None else None,
        _time_unit=scenario.time_unit(),
    )


def _time(scenario: Scenario) -> Any:
    """The scenario's time in hours: a float, an array in the shape of the caller's, or None."""
    time = scenario.values.time
    if time is None:
        return None
    return float(time) if isinstance(time, Decimal) else _shaped(scenario, np.asarray(time.value))


def _by_state(scenario: Scenario, target: Formula, distribution: Array) -> dict[str, Any]:
    """`distribution`, which has a row for each state and a column for each case, as a result holds it."""
    numbers = (
        distribution[:, 0].tolist() if scenario.shape is None else [_shaped(scenario, row) for row in distribution]
    )
    return dict(zip(scenario.specification.states(target), numbers, strict=True))


def _shaped(scenario: Scenario, cases: Array) -> Array:
    """A value for each case, or one for all, as a new array in the shape of the caller's arrays."""
    shape = scenario.shape or ()
    return np.broadcast_to(cases, math.prod(shape)).reshape(shape).copy()
