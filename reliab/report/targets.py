"""Which numbers and events of a model get a chapter in its report, with those that matter most first."""

from contextlib import suppress
from typing import NamedTuple

from reliab.analyses.event_trees.result import Sequences
from reliab.analyses.queries.attempts import Attempt
from reliab.analyses.queries.compute import queries_of
from reliab.errors import ReliabError
from reliab.model.blocks.block import Block
from reliab.model.definitions import TWO_STATES, Event
from reliab.model.specification import Query, Specification
from reliab.model.structures import EventTree, Sequence
from reliab.model.terms import Expression, Formula, Operation, ParameterName, Question, Reference, Total, walk
from reliab.report.answers import measures_in
from reliab.report.end_states import leading_end_states
from reliab.request.scenario import Scenario
from reliab.watch import watching

MOST_TARGETS = 6  # of each kind
_SECONDS_TO_CHOOSE = 1.0  # between a formula and its negation


class Targets(NamedTuple):
    """What to analyse. `totals` are the frequencies of end states inside the `numbers`, such as in an average.

    `measured` are the formulas that those numbers ask about, and `asked` all that the model does.
    """

    numbers: list[Expression]
    totals: list[Expression]
    events: list[Formula]
    measured: set[Formula]
    asked: list[Formula]


def targets_of(scenario: Scenario, attempt: Attempt, outcomes: Sequences | None) -> Targets:
    """What the model's asserts and queries are about, and without any query, its top events.

    A model with event trees that asks nothing gets the leading end states among their `outcomes`.
    """
    specification = scenario.specification
    sides = attempt.judged_sides()
    required: list[Expression] = [
        *measures_in(specification, sides),
        *(side for side in sides if isinstance(side, Total)),
    ]
    numbers = list(dict.fromkeys([*required, *attempt.plain_numbers()]))

    questions = [question for side in sides for question in _questions_outside_totals(specification, side)]
    for query in specification.queries:
        if isinstance(query, Query):
            questions.append(query.question)
        elif query.given is None:
            questions += _questions_outside_totals(specification, query.expression)
    asked = [_failure_in(scenario, question.target) for question in questions if question.given is None]
    if not specification.queries:
        ends = leading_end_states(specification, outcomes) if outcomes and not numbers else []
        numbers += [end for end in ends if not isinstance(end, Formula)]
        tops = _loose_tops(scenario)
        is_any_choice_arbitrary = outcomes is not None and len(tops) > MOST_TARGETS
        asked += [*(end for end in ends if isinstance(end, Formula)), *([] if is_any_choice_arbitrary else tops)]
    asked = list(dict.fromkeys(asked))

    whole = [total_behind(specification, number) for number in numbers]
    inside = [term for each in (*sides, *numbers) for term in specification.through_parameters(each)]
    totals: list[Expression] = [term for term in dict.fromkeys(inside) if isinstance(term, Total) and term not in whole]
    measured = {question.target for number in numbers for question in specification.questions_in(number)}
    return Targets(numbers, totals, [each for each in asked if _has_causes(specification, each)], measured, asked)


def total_behind(specification: Specification, target: Expression) -> Total | None:
    """The frequency of a bare end state that `target` is, or that it stands for as a parameter."""
    while isinstance(target, ParameterName):
        target = specification.definitions[target.name].quantities()[0].expression
    return target if isinstance(target, Total) else None


def _questions_outside_totals(specification: Specification, expression: Expression) -> list[Question]:
    terms = specification.through_parameters(expression)
    summed = set(map(id, walk(*(term for term in terms if isinstance(term, Total)))))
    return [term for term in terms if isinstance(term, Question) and id(term) not in summed]


def _loose_tops(scenario: Scenario) -> list[Formula]:
    """The top events that belong to no event tree."""
    specification = scenario.specification
    trees = [each for each in specification.definitions.values() if isinstance(each, EventTree)]
    terms = [term for tree in trees for term in (tree.any_sequence(), *tree.terms())]
    in_trees = {Reference(definition.name) for definition in specification.needed(*terms)}
    tops = [top.question.target for top in queries_of(scenario.values) if isinstance(top, Query)]
    return [top for top in tops if top not in in_trees and not specification.initiator(top)]


def _failure_in(scenario: Scenario, formula: Formula) -> Formula:
    """The rarer of `not x` and `x`, which is the failure: `down` for `P(not down)`, but `not works` as it stands."""
    if isinstance(formula, Operation) and formula.operator == "not":
        with suppress(ReliabError), watching(_SECONDS_TO_CHOOSE):
            if scenario.number(formula) > 0.5:
                return formula.operands[0]
    return formula


def _has_causes(specification: Specification, formula: Formula) -> bool:
    """A basic event has nothing under it to analyse, and sequences and blocks have chapters of their own."""
    if specification.states(formula) != TWO_STATES:
        return False
    definition = specification.definitions[formula.name] if isinstance(formula, Reference) else None
    return not isinstance(definition, Event | Sequence | Block)
