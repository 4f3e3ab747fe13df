"""What a bow-tie shows, before it is laid out: lines with marks on them, and a card at the far end of each."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from reliab.diagrams.event_tree_figures import Odds
from reliab.diagrams.event_tree_forks import Step
from reliab.diagrams.event_tree_wording import Wording
from reliab.diagrams.style import BROWN, INK, MUTED, NOTE_SIZE
from reliab.diagrams.text import Line
from reliab.model.definitions import Defense, Layer
from reliab.model.spelling import spell
from reliab.model.terms import Formula, Reference
from reliab.request.scenario import Scenario

MOST_MARKS = 6  # that one defense, AND or way is spread into
_AGREEMENT = 0.005  # figures of three digits that agree within this share can be said to add up or to multiply


class Mark(NamedTuple):
    """A barrier or a condition on a line, or the rest of a line that is not developed."""

    kind: Literal["fails", "holds", "condition", "undeveloped"]
    heading: list[Line]
    answer: str = ""
    figure: Odds | float | None = None  # a float is a plain factor


class Strand(NamedTuple):
    """A line between the knot and a card. Its marks go from left to right."""

    marks: list[Mark]
    figure: float | None = None  # at its right end; per year, or a probability if the knot has no frequency
    remark: str = ""


class Card(NamedTuple):
    """A cause or an outcome, with its lines."""

    heading: list[Line]
    strands: list[Strand]
    per_year: float | None = None
    odds: Odds | None = None  # of an outcome that has no frequency
    style: Literal["cause", "undeveloped", "outcome", "safe", "unsafe"] = "outcome"
    remark: str = ""


class Side(NamedTuple):
    """One half of a bow-tie, and what the caption must say about it."""

    cards: list[Card]
    notes: list[str]


def agree(first: float, second: float) -> bool:
    return abs(first - second) <= _AGREEMENT * max(first, second)


def adds_up(parts: Sequence[float | None], whole: float | None) -> bool:
    """False if all the terms of a sum are known, and `whole` is not their sum."""
    known = [part for part in parts if part is not None]
    return whole is None or not parts or len(known) < len(parts) or agree(sum(known), whole)


def named(scenario: Scenario, name: str, label: str = "") -> list[Line]:
    """The label of a definition or else `label`, its name, and any intervention on it."""
    label = scenario.label(name) or label
    lines = [Line(label, NOTE_SIZE)]
    if label.casefold() != name.casefold():
        lines.append(Line(name, NOTE_SIZE, MUTED if label else INK, bold=not label))
    if name in scenario.values.forced:
        lines.append(Line(f"forced: {scenario.values.forced[name]}", NOTE_SIZE, BROWN))
    return lines


def heading_of(scenario: Scenario, formula: Formula, label: str = "") -> list[Line]:
    if isinstance(formula, Reference) and formula.state is None:
        return named(scenario, formula.name, label)
    return [Line(label, NOTE_SIZE), Line(spell(formula), NOTE_SIZE, bold=True)]


def mark_of(scenario: Scenario, step: Step, wording: Wording, odds: Odds | None, label: str = "") -> Mark:
    heading = heading_of(scenario, step.question, label)
    if isinstance(step.question, Reference):
        definition = scenario.specification.definitions[step.question.name]
        if isinstance(definition, Layer) and definition.disabled_by:
            heading.append(Line(f"disabled by {spell(definition.disabled_by)}", NOTE_SIZE, MUTED))
        elif isinstance(definition, Defense) and len(definition.layers) > 1:
            heading.append(Line(f"{len(definition.layers)} layers", NOTE_SIZE, MUTED))
    answer = wording.answer(step.state, step.negated)
    if not wording.is_barrier():
        return Mark("condition", heading, answer, odds)
    return Mark("fails" if step.negated == wording.true_is_better else "holds", heading, answer, odds)
