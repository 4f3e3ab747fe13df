"""The outcomes of a bow-tie: a line for each way through the event tree, gathered by end state.

A large tree gets one line for each outcome instead. It has the failures that all ways to the outcome share, and then
an undeveloped box for the rest. Those marks have no figures, since they are not all that happens on the way.
"""

from collections.abc import Sequence

from reliab.diagrams.bow_tie_lines import MOST_MARKS, Card, Mark, Side, Strand, adds_up, mark_of, named
from reliab.diagrams.caption import refusal_notes
from reliab.diagrams.event_tree_figures import BranchFigures, Initiator, Odds, branch_figures, odds_of
from reliab.diagrams.event_tree_forks import Branch, Forks, forks_of
from reliab.diagrams.probabilities import Figures, solve_each
from reliab.diagrams.scene import NO_FIGURE
from reliab.diagrams.style import MUTED, NOTE_SIZE
from reliab.diagrams.text import Line
from reliab.errors import ResourceLimitError, warn
from reliab.model.safe_ends import safe_end_states
from reliab.model.structures import EventTree
from reliab.model.terms import Formula, Reference
from reliab.request.scenario import Scenario

_MOST_WAYS = 12  # that are drawn one by one
_MOST_SHARED = 3  # failures on the one line to an outcome
_MOST_OUTCOMES = 200


def right_side(scenario: Scenario, tree: EventTree, initiator: Initiator, probabilities: bool) -> Side:
    forks = forks_of(scenario.specification, tree)
    outcomes: dict[str, list[Branch]] = {}  # by the variable that is true if one of the ways is taken
    for row in forks.rows():
        assert row.sequence
        state = row.sequence.end_state
        outcomes.setdefault(f"{tree.name}.{state}" if state else row.sequence.name, []).append(row)
    if len(outcomes) > _MOST_OUTCOMES:
        raise ResourceLimitError(f"`{tree.name}` has too many outcomes for a bow-tie; the limit is {_MOST_OUTCOMES}")

    variables: list[Formula] = [Reference(name) for name in outcomes]
    solved = solve_each(scenario, variables) if probabilities else Figures({}, {})
    odds = [odds_of(solved.distributions, variable) for variable in variables]
    rows = forks.rows()
    is_small = len(rows) <= _MOST_WAYS and all(len(row.way()) <= MOST_MARKS for row in rows)
    figures = None
    if probabilities and is_small:
        figures = (
            BranchFigures({}, "an outcome has none") if solved.refused else branch_figures(scenario, tree, forks, {})
        )

    cards = []
    for variable, ways, of_outcome in zip(variables, outcomes.values(), odds, strict=True):
        if is_small:
            strands = [_whole_way(scenario, forks, way, figures, initiator) for way in ways]
        else:
            strands = [_shared_failures(scenario, forks, ways)]
        card = _card(scenario, ways[0], strands, of_outcome, initiator)
        cards.append(card._replace(remark=NO_FIGURE) if variable in solved.refused else card)

    notes = refusal_notes(solved.refused)
    if not is_small:
        notes.append(
            "The event tree is too large to draw way by way. A line has failures that all ways to its outcome share, "
            f"and a dashed box for the rest; draw `{tree.name}` to see that."
        )
    if solved.refused:
        warn("some probabilities are left out, and the picture says why")
    elif figures and figures.refusal:
        warn(f"the barriers after `{tree.name}` are drawn without probabilities, and the picture says why")
    if figures and figures.refusal:
        notes.append(f"The barriers on the right have no probabilities: {figures.refusal}.")
    if not adds_up([each.true if each else None for each in odds], 1):
        notes.append("The outcomes do not add up to the initiating event: sequences overlap, or leave cases out.")
    notes += initiator.notes()
    if any(card.odds for card in cards):
        notes.append("On the right, the figures are probabilities given the initiating event.")
    return Side(cards, notes)


def _figure(odds: Odds | None, initiator: Initiator) -> float | None:
    """The frequency of a way or an outcome, or its probability if it has none."""
    per_year = initiator.times(odds)
    return odds.true if odds and per_year is None else per_year


def _whole_way(
    scenario: Scenario, forks: Forks, last: Branch, figures: BranchFigures | None, initiator: Initiator
) -> Strand:
    given_the_way = figures.given_the_way if figures else {}
    marks = [
        mark_of(scenario, branch.step, forks.wordings[branch.step.question], given_the_way.get(branch))
        for branch in last.way()
        if branch.step
    ]
    return Strand(marks, _figure(figures.of_way(last) if figures else None, initiator))


def _shared_failures(scenario: Scenario, forks: Forks, ways: Sequence[Branch]) -> Strand:
    steps = [way.steps() for way in ways]
    shared = [step for step in dict.fromkeys(steps[0]) if all(step in others for others in steps)]
    marks = [mark_of(scenario, step, forks.wordings[step.question], None) for step in shared]
    marks = [mark for mark in marks if mark.kind == "fails"][:_MOST_SHARED]
    if len(ways) > 1:
        rest = f"the rest of {len(ways)} ways" if marks else f"{len(ways)} ways"
    elif left := len(set(steps[0])) - len(marks):
        rest = f"{left} {'other ' if marks else ''}{'step' if left == 1 else 'steps'}"
    else:
        return Strand(marks)
    return Strand([*marks, Mark("undeveloped", [Line(rest, NOTE_SIZE, MUTED)])])


def _card(scenario: Scenario, way: Branch, strands: list[Strand], odds: Odds | None, initiator: Initiator) -> Card:
    assert way.sequence
    state = way.sequence.end_state
    heading = [Line(state, NOTE_SIZE, bold=True)] if state else named(scenario, way.sequence.name)
    per_year = initiator.times(odds)
    card = Card(heading, strands, per_year, odds if per_year is None else None)
    if state and (safe := safe_end_states(scenario.specification)):
        card = card._replace(style="safe" if state in safe else "unsafe")
    if not adds_up([strand.figure for strand in strands], _figure(odds, initiator)):
        return card._replace(remark="not the sum of its lines")
    return card._replace(strands=[strands[0]._replace(figure=None)]) if len(strands) == 1 else card
