"""The run of a model's queries and asserts. It can go on past those that are refused, so that one hides no others."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from reliab.analyses.queries import compute
from reliab.analyses.queries.asserts import verdict_on, warn_of_bare_limits
from reliab.analyses.queries.result import Result, Run, Verdict
from reliab.errors import ReliabError
from reliab.model.specification import NumberQuery, Query, Requirement
from reliab.model.spelling import spell_query, spell_requirement
from reliab.model.terms import Expression
from reliab.request.scenario import Scenario
from reliab.watch import seconds_left


class Refusal(NamedTuple):
    """A query or an assert without an answer, and why."""

    statement: Query | NumberQuery | Requirement
    error: ReliabError

    def asked(self) -> str:
        """The statement as text."""
        if isinstance(self.statement, Requirement):
            return f"assert {spell_requirement(self.statement)}"
        return f"query {spell_query(self.statement)}"


class Attempt(NamedTuple):
    """The queries and asserts of a model, each with its answer, its verdict or its refusal."""

    answers: list[tuple[Query | NumberQuery, Result]]
    verdicts: list[tuple[Requirement, Verdict]]
    refusals: list[Refusal]

    def run(self) -> Run:
        """The answers and verdicts. An assert that was refused has not passed."""
        asserts = tuple(verdict for _, verdict in self.verdicts)
        passed = all(verdict.passed for verdict in asserts) and not self.unjudged()
        return Run(results=tuple(result for _, result in self.answers), asserts=asserts, passed=passed)

    def judged_sides(self) -> list[Expression]:
        """Both sides of each assert that has a verdict."""
        return [side for requirement, _ in self.verdicts for side in (requirement.left, requirement.right)]

    def plain_numbers(self) -> list[Expression]:
        """The numbers that were answered at the mission, and without evidence."""
        answered = [query for query, _ in self.answers if isinstance(query, NumberQuery)]
        return [query.expression for query in answered if query.given is None and query.time is None]

    def unjudged(self) -> list[Refusal]:
        """The refusals of asserts."""
        return [refusal for refusal in self.refusals if isinstance(refusal.statement, Requirement)]

    def raise_if_refused(self) -> None:
        """Raise the error of the first refusal, if there is one."""
        if self.refusals:
            raise self.refusals[0].error


def attempt(scenario: Scenario, goes_on: bool = True) -> Attempt:
    """The answers to the file's queries, or without any, to its top events, and the verdicts on its asserts.

    If it `goes_on`, a refusal is noted and not raised, until the time is up.
    """
    found = Attempt([], [], [])

    @contextmanager
    def noting_a_refusal(statement: Query | NumberQuery | Requirement | None) -> Iterator[None]:
        try:
            yield
        except ReliabError as error:
            if not goes_on or seconds_left() <= 0:
                raise
            if statement:
                found.refusals.append(Refusal(statement, error))

    queries = compute.queries_of(scenario.values)
    if not scenario.specification.queries and (len(queries) > 1 or not goes_on):
        with noting_a_refusal(None):  # top events share work; if that fails, each is tried alone
            tops = [top.question.target for top in queries if isinstance(top, Query)]
            found.answers.extend(zip(queries, compute.query_each(scenario, tops), strict=True))
    for query in queries[len(found.answers) :]:
        with noting_a_refusal(query):
            found.answers.append((query, compute.ask(scenario, query)))
    warn_of_bare_limits(scenario.values)
    for requirement in scenario.specification.requirements:
        with noting_a_refusal(requirement):
            found.verdicts.append((requirement, verdict_on(scenario.values, requirement)))
    compute.warn_if_asserts_leave_out_do(scenario.values)
    return found
