"""What a model is built of: a box for each part, with its arguments, its basic events and the parts inside it."""

from collections.abc import Hashable, Sequence
from functools import cache
from typing import NamedTuple

from reliab.diagrams import text
from reliab.diagrams.canvas import Panel, Point
from reliab.diagrams.likeness import Likeness
from reliab.diagrams.scene import Scene, card_height
from reliab.diagrams.style import GRAY, MUTED, PADDING, SMALL_SIZE, STACK_OFFSET, TITLE_SIZE, WHITE
from reliab.diagrams.text import Line
from reliab.model.blocks.block import Block
from reliab.model.components.statements import Part
from reliab.model.definitions import Event, Parameter
from reliab.model.spelling import spell

_TEXT_WIDTH = 330
_GAP = 10  # around a box inside another
_ROW_WIDTH = 1100  # of the outermost boxes
_MOST_KINDS = 12  # of parts that are drawn in one part
_FEW = 4  # up to this many kinds show the parts inside them, and up to this many like parts are named
_MOST_EVENTS = 8  # that a box lists
_DEEPEST = 3  # levels of boxes


class _Frame(NamedTuple):
    """The box of a part, or of several like ones."""

    lines: list[Line]
    copies: int
    inner: list["_Frame"]

    @property
    def size(self) -> Point:
        sizes = [frame.size for frame in self.inner]
        width = max([line.width + 2 * PADDING for line in self.lines] + [width + 2 * _GAP for width, _ in sizes])
        return width + STACK_OFFSET, card_height(self.lines) + sum(height + _GAP for _, height in sizes) + STACK_OFFSET


def parts_panel(scene: Scene, likeness: Likeness) -> Panel | None:
    """The panel of the parts that the picture depends on, or of the part that is its target. None without any."""
    framer = _Framer(scene, likeness)
    opened = scene.outline.target_part
    frames = framer.frames([opened] if opened else framer.inner.get("", []), _DEEPEST)
    if not frames:
        return None
    panel = Panel()
    left = top = bottom = 0.0
    for frame in frames:
        width, height = frame.size
        if left and left + width > _ROW_WIDTH:
            left, top = 0, bottom + _GAP
        _draw(panel, frame, (left, top), is_shaded=True)
        left, bottom = left + width + _GAP, max(bottom, top + height)
    panel.title([Line("Parts", TITLE_SIZE, bold=True)])
    return panel


class _Framer:
    """Makes the frames. `inner` has the parts directly in each part, of those that the picture depends on."""

    def __init__(self, scene: Scene, likeness: Likeness) -> None:
        self._scene = scene
        self._likeness = likeness
        self._definitions = scene.values.specification.definitions
        self._kind = cache(self._kind_of)
        tree = scene.outline.parts
        self._members: dict[str, list[str]] = {}
        needed: set[str] = set()
        for name in self._definitions:
            if around := tree.all_around(name):
                self._members.setdefault(around[-1].name, []).append(name)
                if name in likeness.needed:
                    needed.update(part.name for part in around)
        self.inner: dict[str, list[Part]] = {}
        for part in tree.by_name.values():
            if part.name in needed:
                outer = tree.around(part.name)
                self.inner.setdefault(outer.name if outer else "", []).append(part)

    def frames(self, parts: Sequence[Part], levels: int) -> list[_Frame]:
        """A frame for each kind among `parts`, with this many `levels` of boxes."""
        kinds: dict[Hashable, list[Part]] = {}
        for part in parts:
            kinds.setdefault(self._kind(part.name), []).append(part)
        drawn = list(kinds.values())[: _MOST_KINDS if levels else 0]
        below = levels - 1 if len(kinds) <= _FEW else 0
        frames = [
            _Frame(self._lines(first, others), 1 + len(others), self.frames(self.inner.get(first.name, []), below))
            for first, *others in drawn
        ]
        if left := len(parts) - sum(map(len, drawn)):
            frames.append(_Frame([Line(f"parts not drawn: {left:,}", SMALL_SIZE, MUTED)], 1, []))
        return frames

    def _kind_of(self, name: str) -> Hashable:
        """A key that like parts share."""
        part = self._scene.outline.parts.by_name[name]
        members = [each for each in self._members.get(name, ()) if self._counts(each)]
        inner = tuple(self._kind(each.name) for each in self.inner.get(name, ()))
        return part.component, part.label, tuple(map(self._likeness.kind, members)), inner

    def _counts(self, name: str) -> bool:
        """Whether a definition can set its part apart. A parameter, or a group, does so only through its events."""
        definition = self._definitions[name]
        if isinstance(definition, Block):
            return name in self._likeness.needed
        return not isinstance(definition, Parameter)

    def _lines(self, part: Part, others: Sequence[Part]) -> list[Line]:
        count = f"  × {1 + len(others):,}" if others else ""
        lines = [Line(f"{part.name}: {part.component}{count}", bold=True), Line(part.label)]
        if others:
            names = [_short(other.name, part) for other in others]
            listed = ", ".join(names if len(names) <= _FEW else [*names[:2], "…", names[-1]])
            lines.append(Line(f"alike: {listed}", SMALL_SIZE, MUTED))
        for argument, name in part.arguments.items():
            given = self._definitions.get(name)
            value = spell(given.value) if isinstance(given, Parameter) and name == f"{part.name}.{argument}" else name
            lines.append(Line(f"{argument} = {value}", SMALL_SIZE, MUTED))
        return text.wrap_all([*lines, *self._event_lines(part)], _TEXT_WIDTH)

    def _event_lines(self, part: Part) -> list[Line]:
        kinds: dict[Hashable, list[Event]] = {}
        for name in self._members.get(part.name, ()):
            if isinstance(event := self._definitions[name], Event) and name in self._likeness.needed:
                kinds.setdefault(self._likeness.kind(name), []).append(event)
        lines = []
        for first, *others in list(kinds.values())[:_MOST_EVENTS]:
            count = f" × {1 + len(others):,}" if others else ""
            known = self._scene.evidence.get(first.name)
            law = spell(first.probability).replace(part.name + ".", "") + (f", {known}" if known else "")
            lines.append(Line(f"{first.name.removeprefix(part.name + '.')}{count}: {law}", SMALL_SIZE))
        if left := sum(map(len, list(kinds.values())[_MOST_EVENTS:])):
            lines.append(Line(f"{left:,} more events", SMALL_SIZE, MUTED))
        return lines


def _short(name: str, sibling: Part) -> str:
    """The name of a part without the path that it shares with a `sibling`."""
    return name[sibling.name.rfind(".") + 1 :]


def _draw(panel: Panel, frame: _Frame, corner: Point, is_shaded: bool) -> None:
    left, top = corner
    width, height = (side - STACK_OFFSET for side in frame.size)
    center = (left + width / 2, top + STACK_OFFSET + height / 2)
    if frame.copies > 1:
        panel.stack(center, (width, height))
    panel.rectangle(center, (width, height), GRAY if is_shaded else WHITE)
    top += STACK_OFFSET
    panel.write(frame.lines, (left + PADDING, top + card_height(frame.lines) / 2), "left")
    top += card_height(frame.lines)
    for inner in frame.inner:
        _draw(panel, inner, (left + _GAP, top), not is_shaded)
        top += inner.size[1] + _GAP
