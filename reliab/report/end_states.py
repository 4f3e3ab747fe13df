"""What a report says of end states beyond the table of sequences: their averages, and which of them to analyse."""

import math

from reliab.analyses.event_trees.result import Sequences
from reliab.errors import name_list
from reliab.laws.quantities import HOURS_IN_YEAR
from reliab.model.end_states import EndStates
from reliab.model.safe_ends import safe_end_states
from reliab.model.specification import Specification
from reliab.model.terms import Occurrence, Question, Reference, Summary
from reliab.output.tables import REPORT_DIGITS, Cell, ResultTable
from reliab.request.scenario import Scenario, Target

_MOST_END_STATES = 12


def averages_table(scenario: Scenario, found: Sequences) -> ResultTable:
    """The mean frequency of each end state over the mission, which is what a limit on it is usually about."""
    by_tree: dict[str, list[tuple[str, float, float]]] = {}
    for end in found.end_states:
        if end.frequency is not None:
            mean = Summary("average", Occurrence("frequency", Question(Reference(f"{end.tree}.{end.name}"))))
            by_tree.setdefault(end.name, []).append((end.tree, scenario.number(mean) * HOURS_IN_YEAR, end.frequency))
    totals = {name: sum(mean for _, mean, _ in by_tree[name]) for name in found.frequencies}
    unknown = list(dict.fromkeys(end.name for end in found.end_states if end.name not in totals))
    safe = safe_end_states(scenario.specification)
    rows: list[list[Cell]] = []
    for name in sorted([*unknown, *totals], key=lambda name: (name in safe, -totals.get(name, math.inf))):
        parts = sorted(by_tree.get(name, ()), key=lambda part: -part[1])
        if name in unknown or len(parts) > 1:
            rows.append([name, "all", totals.get(name), found.frequencies.get(name)])
        rows += [[name, *part] for part in parts]
    gaps = [f"A tree without a frequency leads to {name_list(unknown)}, so no total is known."] if unknown else []
    note = "The frequencies change with time. The tables below hold at the end of the mission, and are no averages."
    header = ("End state", "Tree", "Per year, on average", "Per year, at the end")
    return ResultTable("Over the mission", header, rows, [*gaps, note], REPORT_DIGITS)


def leading_end_states(specification: Specification, found: Sequences) -> list[Target]:
    """The end states that are neither safe nor the usual outcome of all their trees, the most frequent first.

    There are none if the model has so many that the most frequent are unlikely to be those that matter.
    """
    safe = safe_end_states(specification)
    unusual = {end.name for end in found.end_states if 0 < end.probability <= 0.5}  # in some tree
    ends = [end for end in found.end_states if end.name in unusual - safe and end.probability]
    if len({end.name for end in ends}) > _MOST_END_STATES:
        return []
    ends.sort(key=lambda end: (-found.frequencies.get(end.name, 0), -end.probability))
    totals = EndStates(specification.definitions)
    targets: list[Target] = []
    for end in ends:
        if end.name in found.frequencies and end.name not in specification.definitions:
            targets.append(totals.summed(Occurrence("frequency", Question(Reference(end.name)))))
        else:
            targets.append(Reference(f"{end.tree}.{end.name}"))
    return list(dict.fromkeys(targets))
