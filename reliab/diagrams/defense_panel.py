"""A defense as a chain of layers from the threat down to the breach, with the probability left after each."""

from reliab.diagrams.canvas import Box, Panel
from reliab.diagrams.outline import Outline
from reliab.diagrams.scene import Scene, card_height, formula_lines, not_drawn_lines
from reliab.diagrams.style import CARD_WIDTH, MUTED, NOTE_SIZE, PADDING, SMALL_SIZE
from reliab.diagrams.text import Line
from reliab.model.arithmetic.value import to_chance
from reliab.model.definitions import Defense, Layer
from reliab.model.spelling import spell
from reliab.model.terms import Formula, Operation, Reference

_LAYER_WIDTH = 170
_END_WIDTH = 90  # of the threat and the breach
_THREAT_HEIGHT = 24
_GAP = 28  # between two cards of the chain
_SIDE_GAP = 34  # between a layer and the card of what disables it
_LABEL_OFFSET = 8  # between an arrow and the probability beside it
_TITLE_WIDTH = 320


def _passed(defense: Defense, count: int) -> Formula:
    """The event that the first `count` layers all fail. Layers may share causes, so its probability is no product."""
    return Operation("and", defense.layers[:count])


def defense_formulas(outline: Outline, defense: Defense) -> list[Formula]:
    """The formulas whose probabilities the panel gives."""
    drawn, _ = outline.narrow(defense.layers)
    conditions = [formula for layer in drawn for formula in outline.definitions[layer.name].formulas()]
    return [*conditions, *(_passed(defense, count + 1) for count in range(len(drawn)))]


def defense_panel(scene: Scene, defense: Defense) -> Panel:
    panel = Panel()
    last = scene.card(
        panel, "the threat", [Line("Threat")], (0, 0), (_END_WIDTH, _THREAT_HEIGHT), style="rounded,filled"
    )

    def add_below(
        above: Box, name: str, lines: list[Line], passed: Formula | None, width: float = _LAYER_WIDTH, **attributes: str
    ) -> Box:
        """Add the next card of the chain. The arrow to it has the probability of `passed`."""
        bottom = above.y + above.height / 2
        height = card_height(lines)
        box = scene.card(panel, name, lines, (0, bottom + _GAP + height / 2), (width, height), **attributes)
        panel.connect(above, box, [(0, bottom), (0, bottom + _GAP)], arrow=True)
        if passed and (label := scene.probability_lines(passed, word="left")):
            panel.write(label, (_LABEL_OFFSET, bottom + _GAP / 2), "left")
        return box

    drawn, hidden = scene.outline.narrow(defense.layers)
    for count, reference in enumerate(drawn):
        layer = scene.outline.definitions[reference.name]
        assert isinstance(layer, Layer)
        passed = _passed(defense, count) if count else None
        last = add_below(last, layer.name, _layer_lines(scene, defense, layer), passed)
        if layer.disabled_by:
            _add_disabler(scene, panel, layer.disabled_by, last)
    if hidden:
        last = add_below(last, "more", not_drawn_lines(hidden), _passed(defense, len(drawn)))
    add_below(last, "the breach", [Line("Breach")], Reference(defense.name), _END_WIDTH, style="rounded,filled")
    panel.title(scene.title(defense, _TITLE_WIDTH))
    return panel


def _layer_lines(scene: Scene, defense: Defense, layer: Layer) -> list[Line]:
    lines = scene.heading(layer, _LAYER_WIDTH - 2 * PADDING, layer.name.removeprefix(defense.name + "."))
    if scene.distributions:
        stops, misses = to_chance(scene.values.number(layer.name))
        condition = " unless disabled" if layer.disabled_by else ""
        lines.append(Line(f"stops {scene.numbers.probability(float(stops), float(misses))}{condition}", SMALL_SIZE))
    return lines


def _add_disabler(scene: Scene, panel: Panel, condition: Formula, layer: Box) -> None:
    """Add a dashed card to the right of `layer`, with at most two lines of the condition that disables it."""
    words = formula_lines(condition)
    if len(words) > 2:
        first, second = words[:2]
        words = [first, second._replace(text=second.text[:-1] + "…")]
    lines = [Line("disabled by", NOTE_SIZE, MUTED), *words, *scene.probability_lines(condition)]
    edge = _LAYER_WIDTH / 2
    center = (edge + _SIDE_GAP + CARD_WIDTH / 2, layer.y)
    box = scene.card(panel, spell(condition), lines, center, (CARD_WIDTH, card_height(lines)), style="dashed,filled")
    panel.connect(box, layer, [(edge + _SIDE_GAP, layer.y), (edge, layer.y)], arrow=True, dashed=True)
