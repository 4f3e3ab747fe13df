"""A run that goes on past the queries and asserts that are refused, so that one of them does not hide the rest."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from reliab.analyses.queries import compute
from reliab.analyses.queries.asserts import verdict_on, warn_of_bare_limits
from reliab.analyses.queries.result import Result, Run, Verdict
from reliab.errors import ReliabError
from reliab.model.specification import NumberQuery, Query, Requirement
from reliab.model.spelling import spell_query, spell_requirement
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
    """What could be answered of all that `compute.run` answers."""

    answers: list[tuple[Query | NumberQuery, Result]]
    verdicts: list[tuple[Requirement, Verdict]]
    refusals: list[Refusal]

    def run(self) -> Run:
        """The answers and verdicts. An assert that was refused has not passed."""
        asserts = tuple(verdict for _, verdict in self.verdicts)
        passed = all(verdict.passed for verdict in asserts) and not self.unjudged()
        return Run(results=tuple(result for _, result in self.answers), asserts=asserts, passed=passed)

    def unjudged(self) -> list[Refusal]:
        """The refusals of asserts."""
        return [refusal for refusal in self.refusals if isinstance(refusal.statement, Requirement)]

    def raise_if_refused(self) -> None:
        """Raise the error of the first refusal, as `compute.run` would have."""
        if self.refusals:
            raise self.refusals[0].error


def attempt(scenario: Scenario) -> Attempt:
    """Try each query and each assert by itself. Only the end of the time limit stops that."""
    found = Attempt([], [], [])
    queries = compute.queries_of(scenario.values)
    if not scenario.specification.queries and len(queries) > 1:
        with suppress(ReliabError):  # top events share work if all can be answered
            tops = [top.question.target for top in queries if isinstance(top, Query)]
            found.answers.extend(zip(queries, compute.query_each(scenario, tops), strict=True))
    for query in queries[len(found.answers) :]:
        with _noting_a_refusal(query, found.refusals):
            found.answers.append((query, compute.ask(scenario, query)))
    warn_of_bare_limits(scenario.values)
    for requirement in scenario.specification.requirements:
        with _noting_a_refusal(requirement, found.refusals):
            found.verdicts.append((requirement, verdict_on(scenario.values, requirement)))
    compute.warn_if_asserts_leave_out_do(scenario.values)
    return found


@contextmanager
def _noting_a_refusal(statement: Query | NumberQuery | Requirement, refusals: list[Refusal]) -> Iterator[None]:
    try:
        yield
    except ReliabError as error:
        if seconds_left() <= 0:
            raise
        refusals.append(Refusal(statement, error))
