"""All that a report says, chapter by chapter."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from reliab.analyses.event_trees.compute import sequences
from reliab.analyses.event_trees.result import Sequences
from reliab.analyses.queries.attempts import Attempt
from reliab.errors import Diagnostic, ReliabError, distinct
from reliab.model.coupling import dynamic_gates
from reliab.model.dynamic import Rule
from reliab.model.specification import Specification
from reliab.model.spelling import spell, spell_rule
from reliab.model.structures import EventTree
from reliab.model.terms import Expression, Number
from reliab.output.tables import Cell, ResultTable
from reliab.report import pictures
from reliab.report.answers import measures_table, probabilities_table
from reliab.report.contents import Section, sections
from reliab.report.document import Chapter, Heading, Item, Note, Report, Summary
from reliab.report.end_states import averages_table
from reliab.report.input_table import input_table
from reliab.report.quoting import as_written, reason_of, where, wording_of
from reliab.report.requirements import requirements_table
from reliab.request.arguments import Options
from reliab.request.cases import by_name
from reliab.request.scenario import Scenario
from reliab.version import VERSION
from reliab.watch import seconds_left, watching

_SECONDS_PER_PART = 60.0


def gathered(
    scenario: Scenario,
    loaded: Specification,
    options: Options,
    attempt: Attempt,
    warnings: Sequence[Diagnostic],
    with_pictures: bool,
) -> Report:
    """The report of `scenario`, which is the model that was `loaded` under the caller's `options`.

    `warnings` is the record of those given since loading. It grows while the analyses run, and is read last.
    """
    specification = scenario.specification
    inputs = input_table(scenario, loaded, new_time=options.get("time") is not None)
    opening = [
        _chapter_of("Requirements", requirements_table(scenario.values, attempt)),
        _chapter_of("Measures", measures_table(scenario, attempt)),
    ]
    trees = _event_trees(scenario)
    outcomes = next((item for item in trees if isinstance(item, Sequences)), None)
    if with_pictures:
        trees += map(_within_limits, pictures.bow_ties(scenario))
    body = [Chapter("Event trees", trees)]
    # The top events of a model with event trees are only steps on the way, unless it asks for them.
    place = body if trees and not specification.queries else opening
    place.append(_chapter_of("Probabilities", probabilities_table(scenario, attempt)))
    opening.append(_chapter_of("Assumptions", _assumptions(specification)))
    body += map(_analysed, sections(scenario, attempt, outcomes))
    if given := scenario.given():
        body = [Chapter(title, [Note(f"Under `{given}`."), *items]) for title, items in body if items]
    body += [_chapter_of("Dynamic gates and rules", _dynamics(specification)), _chapter_of("Inputs", inputs)]
    if with_pictures:
        body.append(Chapter("Diagrams", list(map(_within_limits, pictures.diagrams(scenario)))))
    doubts = distinct([*specification.warnings, *warnings])
    chapters = [
        *opening,
        _warnings(doubts, specification),
        *body,
        Chapter("About this report", [_provenance(specification)]),
    ]
    chapters = [chapter for chapter in chapters if chapter.items]
    summaries = [*_verdicts(attempt, scenario.given()), *_cautions(_changes(scenario, options), doubts, chapters)]
    return Report(specification.about.title or _file_of(specification), _facts(scenario), summaries, chapters)


def _chapter_of(title: str, table: ResultTable) -> Chapter:
    return Chapter(title, [table] if table.rows or table.notes else [])


def _event_trees(scenario: Scenario) -> list[Item]:
    """The end states and sequences, after their averages if they change with time."""
    if not any(isinstance(definition, EventTree) for definition in scenario.specification.definitions.values()):
        return []
    found = _within_limits(partial(sequences, scenario, None))
    if isinstance(found, Sequences) and found.time and found.frequencies:
        return [_within_limits(partial(averages_table, scenario, found)), found]
    return [found]


def _analysed(section: Section) -> Chapter:
    items: list[Item] = [Note(section.remark)] if section.remark else []
    for name, analyse in section.analyses:
        if name:
            items.append(Heading(name))
        items.append(_within_limits(analyse))
    return Chapter(section.title, items)


def _within_limits(work: Callable[[], Item]) -> Item:
    """What `work` gives, or a note in its place. One part that fails does not stop the rest, unless all time is up."""
    try:
        with watching(_SECONDS_PER_PART):
            return work()
    except ReliabError as error:
        if seconds_left() <= 0:
            raise
        return Note(f"Left out: {reason_of(error)}.", is_a_gap=True)


def _file_of(specification: Specification) -> str:
    return specification.files[0][0] if specification.files and specification.name != "<text>" else "Model"


def _facts(scenario: Scenario) -> list[tuple[str, str]]:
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


def _changes(scenario: Scenario, options: Options) -> list[str]:
    """All that the caller has changed, as the caller wrote it."""
    changes = [f"{name} = {value!s}" for name, value in by_name(options.get("params")).items()]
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
    """All else that a reader must know before trusting the verdict."""
    if changes:
        yield Summary(f"Changed for this report: {'; '.join(changes)}", "plain")
    if warnings:
        yield Summary(f"Warnings: {len(warnings)}", "plain")
    if gaps := sum(isinstance(item, Note) and item.is_a_gap for chapter in chapters for item in chapter.items):
        yield Summary(f"Parts left out: {gaps}", "plain")


def _assumptions(specification: Specification) -> ResultTable:
    remarks = enumerate(specification.about.assumptions, 1)
    rows: list[list[Cell]] = [[number, remark.text, where(remark.place, specification)] for number, remark in remarks]
    return ResultTable("", ("No.", "Assumption", "Where"), rows)


def _warnings(warnings: Sequence[Diagnostic], specification: Specification) -> Chapter:
    rows: list[list[Cell]] = [
        [number, wording_of(each), where(each.place, specification)] for number, each in enumerate(warnings, 1)
    ]
    return Chapter(
        "Warnings", [ResultTable("", ("No.", "Warning", "Where"), rows) if rows else Note("There are none.")]
    )


def _dynamics(specification: Specification) -> ResultTable:
    """The table of all dynamic gates and rules as they are written."""
    rows = []
    for definition in (specification.definitions[name] for name in specification.coupling.holders):
        if isinstance(definition, Rule):
            rows.append([spell_rule(definition), definition.label])
        else:
            gates = dynamic_gates(definition.formulas())
            rows += [[f"{definition.name}: {spell(gate)}", definition.label] for gate in gates]
    note = "Every figure in this report takes these into account. The events that they name may depend on each other."
    return ResultTable("", ("Gate or rule", "Label"), rows, [note] if rows else [])


def _provenance(specification: Specification) -> ResultTable:
    """The table of what the report was made from."""
    facts: list[list[Cell]] = [[f"SHA-256 of {name}", digest] for name, digest in specification.files]
    facts += [["Variables", len(specification.variables)], ["Made by", f"reliab {VERSION}"]]
    return ResultTable("", (), facts, ["Figures are exact, unless they say that they are bounds or are simulated."])
