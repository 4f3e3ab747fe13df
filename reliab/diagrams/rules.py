"""How a rule is drawn: its card, its symbol, and the tags of the events under it."""

from contextlib import suppress

from reliab.diagrams import text
from reliab.diagrams.scene import Scene
from reliab.diagrams.standby import places
from reliab.diagrams.style import CARD_TEXT_WIDTH, MUTED, NOTE_SIZE, SMALL_SIZE
from reliab.diagrams.symbols import Symbol
from reliab.diagrams.text import Line
from reliab.errors import ReliabError
from reliab.model.dynamic import Crew, Exclusive, InOrder, Rule, Trigger
from reliab.model.spelling import spell

_SYMBOLS: dict[type[Rule], Symbol] = {Trigger: "trigger", InOrder: "in_order", Exclusive: "exclusive", Crew: "crew"}


def rule_symbol(rule: Rule) -> Symbol:
    return _SYMBOLS[type(rule)]


def rule_lines(scene: Scene, rule: Rule, width: float = CARD_TEXT_WIDTH) -> list[Line]:
    """The card of a rule: its label, its number in the picture, and its size or its probability."""
    word = f"crew {rule.name}" if isinstance(rule, Crew) else rule_symbol(rule)
    lines = [Line(rule.label), Line(f"Rule {scene.outline.rule_numbers[rule.name]}: {word}", SMALL_SIZE, bold=True)]
    if rule.quantities():
        noun = "size" if isinstance(rule, Crew) else "probability"
        lines.append(Line(f"{noun} {_number(scene, rule)}", SMALL_SIZE))
    if (likeness := scene.outline.likeness) and (copies := likeness.copies(rule.name)) > 1:
        lines.append(Line(f"1 of {copies:,} alike", NOTE_SIZE, MUTED))
    return text.wrap_all(lines, width)


def rule_tags(rule: Rule) -> list[str]:
    """The tag of each input of a rule."""
    if isinstance(rule, Trigger):
        numbers = range(1, len(rule.dependents) + 1)
        return ["trigger", *(f"dependent {number}" if rule.ordered else "dependent" for number in numbers)]
    return [] if isinstance(rule, Exclusive) else places(len(rule.formulas()))


def _number(scene: Scene, rule: Rule) -> str:
    """The one number of a rule: its value, or as it is written if that would take solving, or there is none."""
    written = rule.quantities()[0].expression
    if scene.distributions or not scene.values.specification.questions_in(written):
        with suppress(ReliabError):
            value = float(scene.values.number(rule.name))
            return f"{value:g}" if isinstance(rule, Crew) else scene.numbers.probability(value)
    return spell(written)
