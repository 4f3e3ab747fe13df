"""The head of a report: what the model says about itself, the verdict, and what qualifies that."""

from collections.abc import Iterator, Sequence

from reliab.analyses.queries.attempts import Attempt
from reliab.errors import Diagnostic
from reliab.model.specification import Specification
from reliab.model.terms import Expression, Number
from reliab.report.document import Chapter, Note, Summary
from reliab.report.quoting import as_written
from reliab.request.arguments import Options
from reliab.request.scenario import Scenario


def title_for(specification: Specification) -> str:
    return specification.about.title or _file_of(specification)


def _file_of(specification: Specification) -> str:
    return specification.files[0][0] if specification.files and specification.name != "<text>" else "Model"


def facts_of(scenario: Scenario) -> list[tuple[str, str]]:
    """The lines under the title, each with its caption."""
    about, mission = scenario.specification.about, scenario.values.mission
    facts = {
        "Authors" if len(about.authors) > 1 else "Author": "; ".join(about.authors),
        "Revision": about.revision,
        "Date": about.date,
        "Model": _file_of(scenario.specification) if about.title and scenario.specification.files else "",
        "Mission": _with_unit(mission) if mission else "",
    }
    return [(caption, text) for caption, text in facts.items() if text]


def _with_unit(time: Expression) -> str:
    """A time as it is written, with its unit if it is a bare number."""
    return f"{as_written(time)} hours" if isinstance(time, Number) else as_written(time)


def summaries_of(
    scenario: Scenario, options: Options, attempt: Attempt, warnings: Sequence[Diagnostic], chapters: Sequence[Chapter]
) -> list[Summary]:
    """The verdict, and then all that a reader must know before trusting it."""
    return [*_verdicts(attempt, scenario.given()), *_cautions(_changes(scenario, options), warnings, chapters)]


def _changes(scenario: Scenario, options: Options) -> list[str]:
    """All that the caller has changed, as the caller wrote it."""
    changes = scenario.changes.as_given() if scenario.changes else []
    if options.get("time") is not None:
        changes.append(f"time = {options['time']!s}")
    return [*changes, scenario.given()] if scenario.given() else changes


def _verdicts(attempt: Attempt, interventions: str) -> Iterator[Summary]:
    """The verdict on all requirements together. They leave out `interventions`, and then so does the verdict."""
    unjudged = len(attempt.unjudged())
    count = len(attempt.verdicts) + unjudged
    scope = f", without {interventions}" if interventions else ""
    if failed := sum(not verdict.passed for _, verdict in attempt.verdicts):
        yield Summary(f"Requirements that FAIL: {failed} of {count}{scope}", "bad")
    if unjudged:
        yield Summary(f"Requirements that could NOT be judged: {unjudged} of {count}", "bad")
    if count and not failed and not unjudged:
        yield Summary(f"Every requirement holds{scope}", "plain" if interventions else "good")
    if unanswered := len(attempt.refusals) - unjudged:
        yield Summary(f"Queries without an answer: {unanswered}", "bad")


def _cautions(changes: Sequence[str], warnings: Sequence[Diagnostic], chapters: Sequence[Chapter]) -> Iterator[Summary]:
    if changes:
        yield Summary(f"Changed for this report: {'; '.join(changes)}", "plain")
    if warnings:
        yield Summary(f"Warnings: {len(warnings)}", "plain")
    if gaps := sum(isinstance(item, Note) and item.is_a_gap for chapter in chapters for item in chapter.items):
        yield Summary(f"Parts left out: {gaps}", "plain")
