"""The causes of a bow-tie with their preventive barriers, and the figures of both.

Each figure is a query of its own. Whether they multiply along a line, and add up at the knot, is then checked, and
the picture says where they do not.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from reliab.diagrams.bow_tie_causes import Cause, causes_of, question_in
from reliab.diagrams.bow_tie_lines import MOST_MARKS, Card, Mark, Side, Strand, agree, heading_of, mark_of, named
from reliab.diagrams.budget import Budget, Refusal
from reliab.diagrams.event_laws import written_value
from reliab.diagrams.event_tree_figures import SHARE_OF_THE_LIMIT, Odds, all_of
from reliab.diagrams.event_tree_forks import Step, step_of
from reliab.diagrams.event_tree_wording import CIRCUMSTANCE, wording_of
from reliab.diagrams.independence import independence_notes
from reliab.diagrams.style import BROWN, MUTED, NOTE_SIZE
from reliab.diagrams.text import Line
from reliab.errors import warn
from reliab.laws.quantities import HOURS_IN_YEAR
from reliab.model.definitions import Defense, Gate
from reliab.model.specification import Specification
from reliab.model.spelling import spell
from reliab.model.structures import EventTree
from reliab.model.terms import (
    Arithmetic,
    Expression,
    Formula,
    Number,
    Occurrence,
    Operation,
    ParameterName,
    Question,
    Reference,
    Summary,
    Term,
    WithUnit,
)
from reliab.request.scenario import Scenario

_NO_CAUSES = Card([Line("The model gives no causes", NOTE_SIZE, MUTED)], [Strand([])], style="undeveloped")
_NO_PRODUCT = (
    "Not a product: the cause and its barriers depend on each other or change together over time, so the line has "
    "its exact frequency and the barriers have no figures."
)


def left_side(scenario: Scenario, tree: EventTree, probabilities: bool) -> Side:
    causes = causes_of(scenario.specification, tree, frozenset(scenario.values.forced))
    if not causes or (causes == [Cause(causes[0].threat)] and not _has_more(scenario.specification, causes[0].threat)):
        return Side([_NO_CAUSES], [])
    reader = _Reader(scenario, probabilities)
    cards = [reader.card(cause) for cause in causes]
    notes = [_NO_PRODUCT] if any(card.strands[0].remark for card in cards) else []
    if reader.refusal:
        warn(f"some causes of `{tree.name}` are drawn without figures, and the picture says why")
        notes.append(f"Some causes lack a figure: {reader.refusal}.")
    return Side(cards, notes + independence_notes(scenario, tree))


def _has_more(specification: Specification, rate: Expression) -> bool:
    """Whether `rate` is a sum, or asks about events."""
    value = written_value(specification, rate)
    is_sum = isinstance(value, Arithmetic) and "+" in value.operators
    return is_sum or bool(specification.questions_in(value))


def _clauses(question: Question) -> list[Line]:
    """Lines for the `given` and the `at` of `question`, without which its figure would be that of another."""
    lines = [Line(f"given {spell(question.given)}", NOTE_SIZE, BROWN)] if question.given else []
    return lines + ([Line(f"at {_time_words(question.time)}", NOTE_SIZE, BROWN)] if question.time else [])


def _time_words(time: Expression) -> str:
    return spell(WithUnit(time, "hour") if isinstance(time, Number) else time)


class _Reader:
    """Turns causes into cards and marks. `refusal` has the first reason why a figure could not be had."""

    def __init__(self, scenario: Scenario, probabilities: bool) -> None:
        self._scenario = scenario
        self._specification = scenario.specification
        self._probabilities = probabilities
        self._budget = Budget(SHARE_OF_THE_LIMIT)
        self.refusal = ""

    def card(self, cause: Cause) -> Card:
        marks: list[Mark] = []
        if isinstance(cause.threat, Occurrence) and cause.enablers:
            marks += self._barriers(cause.threat.question, cause.enablers, cause.mean)
        for factor in cause.factors:
            marks += self._factor(factor, cause.mean)
        for factor in cause.outer_factors:
            marks += self._factor(factor, None)
        start = self._per_year(cause.averaged(cause.threat))
        end = self._per_year(cause.at_the_knot()) if marks else start
        strand = Strand(marks, end)
        figures = [mark.figure.true if isinstance(mark.figure, Odds) else mark.figure for mark in marks]
        product = math.prod(figure for figure in figures if figure is not None)
        if start is not None and end is not None and not agree(start * product, end):
            strand = Strand([mark._replace(figure=None) for mark in marks], end, "not a product")
        is_whole = self._is_undeveloped(cause.threat)
        heading = self._heading(cause) + ([Line("not developed", NOTE_SIZE, MUTED)] if is_whole else [])
        return Card(
            heading + self._over_time(cause.threat, cause.mean),
            [strand],
            start,
            style="undeveloped" if is_whole else "cause",
        )

    def _over_time(self, term: Term, mean: Summary | None) -> list[Line]:
        """A line which says that the figure of `term` is a mean, if that differs from the figure of an instant."""
        if not mean or not self._probabilities or not self._scenario.values.timing.moves(term):
            return []
        words = "on average" if mean.measure == "average" else "in the long run"
        return [Line(f"{words} over {_time_words(mean.over)}" if mean.over else words, NOTE_SIZE, MUTED)]

    def _heading(self, cause: Cause) -> list[Line]:
        threat = cause.threat
        if isinstance(threat, ParameterName):
            return named(self._scenario, threat.name)
        if isinstance(threat, Occurrence) and threat == Occurrence("frequency", Question(threat.question.target)):
            lines = heading_of(self._scenario, threat.question.target)
            if earlier := self._specification.initiator(threat.question.target):
                lines.append(Line(f"an outcome of {earlier.name}", NOTE_SIZE, MUTED))
            if isinstance(threat.question.target, Reference):
                return lines
        else:
            lines = [Line(spell(threat), NOTE_SIZE, bold=True)]
        if cause.leads_to:
            lines.append(Line(f"in: {self._scenario.label(cause.leads_to) or cause.leads_to}", NOTE_SIZE, MUTED))
        return lines

    def _is_undeveloped(self, threat: Expression) -> bool:
        """Whether there is more behind `threat` than a rate or a basic event."""
        value = written_value(self._specification, threat)
        if isinstance(value, Occurrence) and isinstance(value.question.target, Reference):
            return bool(self._specification.definitions[value.question.target.name].formulas())
        return _has_more(self._specification, threat)

    def _factor(self, factor: Expression, mean: Summary | None) -> list[Mark]:
        name = factor.name if isinstance(factor, ParameterName) else ""
        if question := question_in(self._specification, factor):
            value = written_value(self._specification, factor)
            own_mean = value if isinstance(value, Summary) else mean
            return self._barriers(question, [question.target], own_mean, self._scenario.label(name))
        heading = named(self._scenario, name) if name else [Line(spell(factor), NOTE_SIZE, bold=True)]
        return [Mark("condition", heading + self._over_time(factor, mean), "times", self._number(factor, mean))]

    def _barriers(
        self, question: Question, formulas: Sequence[Formula], mean: Summary | None, label: str = ""
    ) -> list[Mark]:
        """Marks for `formulas`, which must all hold. Each has its probability given those before it.

        They take the place of the target of `question`, whose time and evidence hold for them.
        """
        steps = list(dict.fromkeys(step for formula in formulas for step in self._steps(formula)))
        marks = []
        for count, step in enumerate(steps):
            true, false = (
                self._number(replace(question, target=all_of([*steps[:count], last])), mean)
                for last in (step, step.opposite())
            )
            odds = None if true is None or false is None or not true + false else Odds(true, false).normalised()
            wording = wording_of(self._specification, step.question)
            if (
                step.negated != wording.true_is_better and wording.is_barrier()
            ):  # what leads to the knot prevents nothing
                wording = CIRCUMSTANCE
            mark = mark_of(self._scenario, step, wording, odds, label if len(steps) == 1 else "")
            over_time = self._over_time(step.question, None if question.time else mean)
            marks.append(mark._replace(heading=mark.heading + _clauses(question) + over_time))
        return marks

    def _steps(self, formula: Formula) -> list[Step]:
        """`formula` as the barriers that all have to fail: the layers of a defense, or the inputs of an AND."""
        if self._specification.tree_settings.trees_of([formula]):  # a part of it would lose what the tree sets
            return [step_of(self._specification, formula)]
        done: list[Formula] = []
        stack = [formula]
        while stack:
            inputs = self._inputs(stack[-1])
            if inputs and len(done) + len(stack) - 1 + len(inputs) <= MOST_MARKS:
                stack[-1:] = reversed(inputs)
            else:
                done.append(stack.pop())
        return [step_of(self._specification, each) for each in done]

    def _inputs(self, formula: Formula) -> Sequence[Formula]:
        """What `formula` is the AND of. A gate with a label is one barrier, and so is whatever is forced."""
        if (
            isinstance(formula, Reference)
            and formula.state is None
            and formula.name not in self._scenario.values.forced
        ):
            definition = self._specification.definitions[formula.name]
            if isinstance(definition, Defense):
                return definition.layers
            if isinstance(definition, Gate) and not definition.label:
                formula = definition.formula
        return formula.operands if isinstance(formula, Operation) and formula.operator == "and" else ()

    def _per_year(self, rate: Expression) -> float | None:
        per_hour = self._number(rate, None)
        return None if per_hour is None else per_hour * HOURS_IN_YEAR

    def _number(self, expression: Expression, mean: Summary | None) -> float | None:
        if not self._probabilities:
            return None
        asked = replace(mean, expression=expression) if mean else expression
        number = self._budget.attempt(partial(self._scenario.number, asked))
        if isinstance(number, Refusal):
            self.refusal = self.refusal or number.reason
            return None
        return number
