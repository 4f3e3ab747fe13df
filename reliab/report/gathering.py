"""All that a report says, chapter by chapter."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from reliab.analyses.event_trees.compute import sequences
from reliab.analyses.event_trees.result import Sequences
from reliab.analyses.queries.attempts import Attempt
from reliab.errors import Diagnostic, ReliabError, distinct
from reliab.model.coupling import dynamic_gates
from reliab.model.dynamic import Rule
from reliab.model.specification import Specification
from reliab.model.spelling import spell, spell_rule
from reliab.output.tables import Cell, ResultTable
from reliab.report import pictures
from reliab.report.answers import measures_table, probabilities_table
from reliab.report.contents import Section, sections
from reliab.report.document import Chapter, Heading, Item, Note, Report
from reliab.report.end_states import averages_table
from reliab.report.head import facts_of, summaries_of, title_for
from reliab.report.input_table import input_table
from reliab.report.quoting import reason_of, where, wording_of
from reliab.report.requirements import requirements_table
from reliab.report.targets import targets_of
from reliab.request.arguments import Options
from reliab.request.scenario import Scenario
from reliab.version import VERSION
from reliab.watch import seconds_left, watching

_SECONDS_PER_PART = 60.0
_LEAST_SECONDS = 0.5  # that are worth starting a part for
_SPARE_SHARE = 0.3  # of the time that is left after the requirements, the queries and the inputs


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
    requirements = _chapter_of("Requirements", requirements_table(scenario.values, attempt))
    measures = _chapter_of("Measures", measures_table(scenario, attempt))
    probabilities = _chapter_of("Probabilities", probabilities_table(scenario, attempt))
    inputs = _chapter_of("Inputs", input_table(scenario, loaded, new_time=options.get("time") is not None))

    # Under a time limit, the parts are made in the order of their worth.
    budget = _Budget(spare=_SPARE_SHARE * seconds_left() if math.isfinite(seconds_left()) else 0)
    trees = _event_trees(scenario, budget)
    outcomes = next((item for item in trees if isinstance(item, Sequences)), None)
    diagrams = list(map(budget.made, pictures.diagrams(scenario) if with_pictures else ()))
    trees += map(budget.made, pictures.bow_ties(scenario) if with_pictures else ())
    analysed = _analysed(list(sections(scenario, targets_of(scenario, attempt, outcomes))), budget)

    # The top events of a model with event trees are only steps on the way, unless it asks for them.
    are_steps = bool(trees) and not specification.queries
    body = [Chapter("Event trees", trees), *([probabilities] if are_steps else []), *analysed]
    if given := scenario.given():
        body = [Chapter(title, [Note(f"Under `{given}`."), *items]) for title, items in body if items]
    doubts = distinct([*specification.warnings, *warnings])
    chapters = [
        requirements,
        measures,
        *([] if are_steps else [probabilities]),
        _chapter_of("Assumptions", _assumptions(specification)),
        _warnings(doubts, specification),
        *body,
        _chapter_of("Dynamic gates and rules", _dynamics(specification)),
        inputs,
        Chapter("Diagrams", diagrams),
        Chapter("About this report", [_provenance(specification)]),
    ]
    chapters = [chapter for chapter in chapters if chapter.items]
    summaries = summaries_of(scenario, options, attempt, doubts, chapters)
    return Report(title_for(specification), facts_of(scenario), summaries, chapters)


class _Budget(NamedTuple):
    """The time for the parts that a report can do without. They leave `spare` seconds of any limit for writing it."""

    spare: float

    def made(self, work: Callable[[], Item]) -> Item:
        """What `work` gives, or a note in its place if it is refused or takes too long."""
        left = seconds_left() - self.spare
        if left < _LEAST_SECONDS:
            return Note("Left out: the time limit leaves no time for it.", is_a_gap=True)
        try:
            with watching(min(_SECONDS_PER_PART, round(max(left / 2, _LEAST_SECONDS), 1))):
                return work()
        except ReliabError as error:
            return Note(f"Left out: {reason_of(error)}.", is_a_gap=True)


def _chapter_of(title: str, table: ResultTable) -> Chapter:
    return Chapter(title, [table] if table.rows or table.notes else [])


def _event_trees(scenario: Scenario, budget: _Budget) -> list[Item]:
    """The end states and sequences, after their averages if they change with time."""
    if not scenario.specification.has_event_trees:
        return []
    found = budget.made(partial(sequences, scenario, None))
    if isinstance(found, Sequences) and found.time and found.frequencies:
        return [budget.made(partial(averages_table, scenario, found)), found]
    return [found]


def _analysed(planned: list[Section], budget: _Budget) -> list[Chapter]:
    """A chapter for each section, in their order. The slow ones are worked out last."""
    items: list[list[Item]] = [[] for _ in planned]
    for section, own in sorted(zip(planned, items, strict=True), key=lambda pair: pair[0].is_slow):
        for name, analyse in section.analyses:
            if name:
                own.append(Heading(name))
            own.append(budget.made(analyse))
    return [Chapter(section.title, own) for section, own in zip(planned, items, strict=True)]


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
