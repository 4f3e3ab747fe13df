"""From a question to the `Scene` of its picture, with the notes that its figures need."""

from contextlib import nullcontext
from dataclasses import replace
from typing import NamedTuple

from reliab.diagrams import caption
from reliab.diagrams.budget import leaving_time_for_layout
from reliab.diagrams.event_tree_panel import event_tree_figures
from reliab.diagrams.outline import WHOLE, PartView, outline_of
from reliab.diagrams.probabilities import find_obstacles, solve, solve_in_time
from reliab.diagrams.scene import Scene, state_words, without_negations
from reliab.diagrams.settings import with_settings
from reliab.diagrams.surroundings import add_surroundings
from reliab.model.components.statements import Part
from reliab.model.specification import Query
from reliab.model.structures import EventTree
from reliab.model.terms import Formula, Reference
from reliab.request.scenario import Scenario


class Staged(NamedTuple):
    """A scene, and the notes on what its figures are, or on why it has none."""

    scene: Scene
    on_figures: list[str]
    on_obstacles: list[str]
    has_settings: bool  # event trees set house events, and a note says which values the figures have


def stage(
    scenario: Scenario, target: Formula | Part | None, depth: int | None, probabilities: bool, parts: PartView
) -> Staged:
    """The scene of `target`, or of the whole model. At the depth `WHOLE`, figures that cost too much are left out."""
    declared = with_a_time(scenario)
    scenario, on_settings = with_settings(declared, target)
    outline = outline_of(scenario, target, depth, parts)
    add_surroundings(outline, scenario.specification, depth)
    obstacles = find_obstacles(scenario, outline)
    asked = None if isinstance(target, Part) else target
    scene = Scene(outline, scenario.values, {}, _evidence_words(scenario), scenario=declared, target=asked)
    with leaving_time_for_layout() if depth == WHOLE else nullcontext():
        if probabilities and not obstacles.simulated and not obstacles.unknown:
            figures = solve_in_time(scenario, outline) if depth == WHOLE else solve(scenario, outline)
            scene = replace(scene, distributions=figures.distributions, refused=figures.refused)
        trees = [tree for tree in outline.shown_definitions() if isinstance(tree, EventTree)]
        scene = replace(scene, other_figures=[figure for tree in trees for figure in event_tree_figures(scene, tree)])
    on_figures = caption.probability_notes(scene, scenario.given()) + caption.refusal_notes(scene.refused) + on_settings
    return Staged(scene, on_figures, caption.obstacle_notes(obstacles, probabilities), bool(on_settings))


def with_a_time(scenario: Scenario) -> Scenario:
    """`scenario`, at the time of the model's first query if it has no time of its own. The caption names the time."""
    queries = scenario.specification.queries
    if scenario.values.time is not None or not queries:
        return scenario
    first = queries[0]
    time = first.question.time if isinstance(first, Query) else first.time
    return scenario.using(scenario.values.with_mission(time))


def _evidence_words(scenario: Scenario) -> dict[str, str]:
    """What to write on each variable that is forced or observed. Evidence on a formula is only in the caption."""
    words = {name: [f"forced: {state}"] for name, state in scenario.values.forced.items()}
    for finding in scenario.findings:
        subject, negated = without_negations(finding.formula)
        if isinstance(subject, Reference):
            seen = "soft evidence" if finding.weights else f"observed: {state_words(subject.state or None, negated)}"
            words.setdefault(subject.name, []).append(seen)
    return {name: ", ".join(dict.fromkeys(phrases)) for name, phrases in words.items()}
