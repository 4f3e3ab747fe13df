"""The notes under a picture: what its numbers and symbols mean, and what it leaves out."""

from collections.abc import Container, Mapping, Sequence

from reliab.compiler.values import Values
from reliab.diagrams import text
from reliab.diagrams.canvas import Panel
from reliab.diagrams.logic import Item
from reliab.diagrams.outline import Outline
from reliab.diagrams.probabilities import Obstacles
from reliab.diagrams.scene import NO_FIGURE, Scene
from reliab.diagrams.style import DIGITS, MUTED, SMALL_SIZE
from reliab.diagrams.text import Line
from reliab.errors import name_list
from reliab.model.arithmetic.value import single
from reliab.model.definitions import Path
from reliab.model.standby import is_spare
from reliab.model.terms import Formula, Operation, walk
from reliab.request.scenario import Scenario, title_of

_LEAST_WIDTH = 360  # points; above this a caption is as wide as the widest panel
_MOST_NAMES = 4  # of events without a probability
_MOST_REASONS = 3  # for which probabilities are refused

_MEANINGS = {
    "pand": "PAND: all inputs have failed, in the order of their numbers. A tie counts, unless the gate is strict.",
    "por": "POR: input 1 has failed, before any other. A tie counts, unless the gate is strict.",
    "spare": "CSP, WSP, HSP, SPARE: the primary has failed, and no spare is left. Spares are claimed by their numbers.",
    "trigger": "FDEP: when the trigger occurs, its dependents fail. With a probability, one toss serves all.",
    "in_order": "SEQ: no input can fail while the one numbered before it works.",
    "exclusive": "MUTEX: no input can fail while another is failed.",
    "crew": "CREW: at most its size are under repair at once, the lowest numbers first.",
    "part": "PART: the inside of a part is not drawn, only what reaches it from outside. Draw the part to look inside.",
}
_SWITCH = "A switch uses the primary, and then the first spare that is neither failed nor taken."
_WARMTH = "While it waits, a cold spare does not age, a warm one ages at a share of its rate, and a hot one in full."
_COPIES = (
    "× n stands for n copies that are alike in structure, numbers and evidence. Figures are for the one named. "
    "What is marked as shared is common to several copies, so they need not be independent. "
    "Only what the top of the picture depends on is counted."
)


def caption_panel(notes: Sequence[str], panels: Sequence[Panel]) -> Panel:
    """A panel with `notes`, wrapped to go under `panels`."""
    width = max([_LEAST_WIDTH, *(panel.bounds().width for panel in panels)])
    caption = Panel()
    caption.write(text.wrap_all([Line(note, SMALL_SIZE, MUTED) for note in notes], width), (0, 0), "left")
    return caption


def model_notes(scenario: Scenario) -> list[str]:
    """Notes on which model a picture is of, if that has a title or a revision, and on what the caller has changed."""
    about = scenario.specification.about
    named = ", ".join(filter(None, [about.title, about.revision and f"revision {about.revision}"]))
    return [*([f"Model: {named}."] if named else []), *changes_notes(scenario)]


def changes_notes(scenario: Scenario) -> list[str]:
    """A note on the caller's new values, so that a picture of them cannot pass for one of the model."""
    changes = scenario.changes.as_given() if scenario.changes else []
    return [f"Changed from the model: {'; '.join(changes)}."] if changes else []


def moment_note(values: Values, given: str) -> str:
    """The note on the time and the evidence for which probabilities hold. `given` is the evidence as text."""
    when = "" if values.time is None else f" at {float(single(values.time)):.9g} h"
    evidence = f", given {given}" if given else ""
    return f"Exact probabilities{when}{evidence}, to {DIGITS} digits."


def probability_notes(scene: Scene, given: str) -> list[str]:
    """Notes on what the probabilities of a scene are."""
    if not scene.distributions:
        return []
    notes = [moment_note(scene.values, given)]
    if scene.values.time is not None:
        features = scene.values.specification.features
        if "tested" in features:
            notes.append(
                "Tested parts rise and fall with their tests. These figures are for that instant, and not averages."
            )
        elif "mission_time" in features:
            notes.append("These figures are for that instant, and not averages.")
    return notes


def outline_notes(outline: Outline, items: Sequence[Item]) -> list[str]:
    """Notes on what is drawn twice, elsewhere or not at all."""
    notes = []
    symbols = {item.symbol for item in items}
    if "repeated" in symbols:
        notes.append("A dark circle is an event that is drawn more than once and counted once.")
    if "transfer" in symbols:
        or_below = "" if outline.cut_at is None and not outline.cut_around else ", or below the depth drawn"
        notes.append(f"A white triangle is developed elsewhere{or_below}.")
    if outline.cut_at is not None:
        notes.append(f"Drawn to depth {outline.cut_at}; the model goes deeper.")
    notes += hidden_tie_notes(outline)
    if outline.hidden_roots:
        notes.append(f"{outline.hidden_roots:,} more top events are not drawn.")
    return notes


def hidden_tie_notes(outline: Outline) -> list[str]:
    count = outline.hidden_ties
    return [f"Rules and rival spare gates that act on this tree, and are not drawn: {count:,}."] if count else []


def symbol_notes(outline: Outline, symbols: Container[str | None]) -> list[str]:
    """Notes on the symbols of dynamic gates, rules and parts, for those that the picture has."""
    notes = [meaning for symbol, meaning in _MEANINGS.items() if symbol in symbols]
    paths = [path.structure for name in outline.opened if isinstance(path := outline.definitions[name], Path)]
    has_switch = any(isinstance(term, Operation) and is_spare(term) for term in walk(*paths))
    if has_switch:
        notes.append(_SWITCH)
    if has_switch or "spare" in symbols:
        notes.append(_WARMTH)
    if outline.likeness and any(outline.likeness.copies(name) > 1 for name in outline.shown):
        notes.append(_COPIES)
    return notes


def refusal_notes(refused: Mapping[Formula, str]) -> list[str]:
    """Notes on why some probabilities are left out."""
    by_reason: dict[str, list[str]] = {}
    for formula, reason in refused.items():
        by_reason.setdefault(reason, []).append(title_of(formula))
    notes = [
        f"{NO_FIGURE.capitalize()} for {name_list(names, 'or', most=_MOST_NAMES)}: {reason}."
        for reason, names in by_reason.items()
    ]
    if len(notes) > _MOST_REASONS:
        return [*notes[:_MOST_REASONS], f"Others have {NO_FIGURE} either; a query for one says why."]
    return notes


def obstacle_notes(obstacles: Obstacles, probabilities_wanted: bool) -> list[str]:
    """Notes on why the picture has no probabilities."""
    notes = []
    if obstacles.simulated:
        notes.append(f"No probabilities: {name_list(obstacles.simulated)} can only be simulated.")
    if obstacles.unknown and probabilities_wanted:
        names = name_list(obstacles.unknown, "or", most=_MOST_NAMES)
        notes.append(f"No probabilities: the model gives none for {names}.")
    return notes
