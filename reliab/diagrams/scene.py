"""What every kind of panel needs: the outline, the probabilities and the evidence, and how a variable is written."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from reliab.compiler.values import Values
from reliab.diagrams import text
from reliab.diagrams.canvas import Box, Panel, Point
from reliab.diagrams.card_notes import card_notes
from reliab.diagrams.event_laws import fixed_chance, law_words
from reliab.diagrams.number_format import NumberFormat, format_for
from reliab.diagrams.outline import Outline
from reliab.diagrams.style import (
    ACCENT,
    BROWN,
    CARD_TEXT_WIDTH,
    INK,
    MUTED,
    NOTE_SIZE,
    PADDING,
    PALE_AMBER,
    SMALL_SIZE,
    TITLE_SIZE,
    WHITE,
)
from reliab.diagrams.text import Line
from reliab.errors import ReliabError
from reliab.model.arithmetic.value import to_chance
from reliab.model.blocks.common_cause import label_of
from reliab.model.definitions import Definition, Event, House, Layer
from reliab.model.spelling import spell
from reliab.model.structures import Markov
from reliab.model.terms import Formula, Operation, Reference
from reliab.request.scenario import Scenario
from reliab.watch import ticking

FALSE, TRUE = 0, 1  # the positions of the two states in a distribution
NO_FIGURE = "no figure"  # in place of a probability that was refused


@dataclass(frozen=True)
class Scene:
    """What a picture shows: which variables, with what numbers, and what is known of them."""

    outline: Outline
    values: Values
    distributions: Mapping[Formula, Sequence[float]]  # empty when probabilities are not drawn
    evidence: Mapping[str, str]  # by name, words such as `observed: true` or `forced: false`
    refused: Mapping[Formula, str] = field(default_factory=dict)  # why each of these has no probability
    other_figures: Sequence[float] = ()  # any more that a panel prints; they count in the choice of `numbers`
    scenario: Scenario | None = None  # for a panel's own figures; its house events are as declared, not as a tree sets
    target: Formula | None = None  # what the picture was asked for, if that is a formula

    @cached_property
    def numbers(self) -> NumberFormat:
        """The format in which every panel writes its probabilities, frequencies and rates."""
        figures = [*self.other_figures, *(weight for weights in self.distributions.values() for weight in weights)]
        for definition in ticking(self.outline.shown_definitions()):
            if isinstance(definition, Event):
                figures += fixed_chance(self.values, definition) or ()
            elif self.distributions:
                with suppress(ReliabError):  # then its panel has no such figures either
                    figures += self._own_figures(definition)
        return format_for(figures)

    def _own_figures(self, definition: Definition) -> Iterator[float]:
        """The numbers other than `distributions` that are printed with `definition`."""
        if isinstance(definition, Markov):
            yield from self.values.chain_numbers(definition).moves.values()
        elif isinstance(definition, Layer):
            yield from map(float, to_chance(self.values.number(definition.name)))

    def probability_lines(self, formula: Formula, state: int = TRUE, word: str = "") -> list[Line]:
        """One line with `word` and the probability of a state of `formula`, or none if that was not solved."""
        weights = self.distributions.get(formula)
        if formula in self.refused:
            return [Line(NO_FIGURE, SMALL_SIZE, MUTED)]
        if weights is None:
            return []
        complement = sum(weight for other, weight in enumerate(weights) if other != state)
        number = self.numbers.probability(weights[state], complement)
        return [Line(f"{word} {number}".lstrip(), color=ACCENT)]

    def card_figure(self, definition: Definition) -> list[Line]:
        """The probability on the card of a variable, after any word of its own for true, such as `down` for a path."""
        word = definition.sides[TRUE] if definition.sides != Definition.sides else ""
        return self.probability_lines(Reference(definition.name), word=word)

    def heading(self, definition: Definition, width: float = CARD_TEXT_WIDTH, name: str = "") -> list[Line]:
        """The top of a variable's card: its label, its name or else `name`, any evidence on it, and its law."""
        label = self.label(definition)
        name_color = MUTED if label else INK
        lines = [
            Line(label),
            Line(name or definition.name, SMALL_SIZE, name_color, bold=True),
            self._evidence_line(definition),
            *(Line(note, NOTE_SIZE, MUTED) for note in card_notes(self.outline, self.values, definition)),
            Line(self.law(definition), NOTE_SIZE, MUTED),
        ]
        return text.wrap_all(lines, width)

    def label(self, definition: Definition) -> str:
        """The label of a variable. The members and the sets of a common-cause group each have their own."""
        return label_of(definition, self.outline.definitions)

    def house_value(self, house: House) -> str:
        """The value in force, as a word."""
        return self.values.forced.get(house.name, str(house.value).lower())

    def stops(self, layer: Layer) -> str:
        """The probability that a layer stops the threat, unless it is disabled. As written, if nothing is solved."""
        if not self.distributions:
            return spell(layer.stops)
        return self.numbers.probability(*map(float, to_chance(self.values.number(layer.name))))

    def law(self, definition: Definition) -> str:
        """The law of a basic event in words. Empty if it is a plain probability that the picture prints anyway."""
        if not isinstance(definition, Event):
            return ""
        weights = self.distributions.get(Reference(definition.name))
        chance = fixed_chance(self.values, definition)
        printed = self.numbers.probability(weights[TRUE], weights[FALSE]) if weights else None
        if chance and printed == self.numbers.probability(*chance):
            return ""
        return law_words(self.values, definition, self.numbers)

    def title(self, definition: Definition, width: float, with_probabilities: bool = True) -> list[Line]:
        """The title of a panel that draws one variable, with probabilities such as `down 0.3, up 0.7`."""
        words = f"{definition.name}: {definition.label}" if definition.label else definition.name
        lines = [Line(words, TITLE_SIZE, bold=True), self._evidence_line(definition)]
        lines += [Line(note, NOTE_SIZE, MUTED) for note in card_notes(self.outline, self.values, definition)]
        if with_probabilities and Reference(definition.name) in self.refused:
            lines += self.probability_lines(Reference(definition.name))
        elif with_probabilities:
            sides = []
            for state in (TRUE, FALSE):
                sides += self.probability_lines(Reference(definition.name), state, definition.sides[state])
            lines.append(Line(", ".join(side.text for side in sides), color=ACCENT))
        return text.wrap_all(lines, width)

    def _evidence_line(self, definition: Definition) -> Line:
        return Line(self.evidence.get(definition.name, ""), SMALL_SIZE, BROWN)

    def card_style(self, name: str) -> dict[str, str]:
        """Graphviz's attributes for the card of a variable, which stands out if it is observed or forced."""
        if name in self.evidence:
            return {"fillcolor": PALE_AMBER, "penwidth": "1.8"}
        return {"fillcolor": WHITE}

    def card(
        self, panel: Panel, name: str, lines: Sequence[Line], center: Point, size: Point, **attributes: str
    ) -> Box:
        """Add a box of text to `panel`, and return it."""
        return panel.box(name, center, size, text.table(text.rows(lines)), **self.card_style(name), **attributes)


def card_height(lines: Sequence[Line]) -> float:
    return text.height(lines) + 2 * PADDING


def formula_lines(formula: Formula, width: float = CARD_TEXT_WIDTH) -> list[Line]:
    """The heading of a card for a formula that has no name."""
    return text.wrap(Line(spell(formula), SMALL_SIZE, bold=True), width)


def not_drawn_lines(count: int) -> list[Line]:
    """The text of a card that stands for `count` inputs which are left out."""
    return [Line(f"{count:,} more", color=MUTED), Line("not drawn", color=MUTED)]


def without_negations(formula: Formula) -> tuple[Formula, bool]:
    """What is inside any `not`s around `formula`, and whether there is an odd number of them."""
    negated = False
    while isinstance(formula, Operation) and formula.operator == "not":
        formula = formula.operands[0]
        negated = not negated
    return formula, negated


def state_words(state: str | None, negated: bool) -> str:
    """What a test says of its subject: `rough` or `not rough`, or `true` or `false` if it names no state."""
    if state is None:
        return "false" if negated else "true"
    return f"not {state}" if negated else state
