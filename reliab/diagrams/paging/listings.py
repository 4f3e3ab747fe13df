"""What is too large to draw on a sheet, as a table that runs over as many as it needs."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from reliab.diagrams import text
from reliab.diagrams.canvas import Panel, Point
from reliab.diagrams.paging.sheet import ROW
from reliab.diagrams.scene import Scene
from reliab.diagrams.style import MUTED, NOTE_SIZE
from reliab.diagrams.text import Line
from reliab.model.spelling import spell
from reliab.model.structures import EventTree, Markov, Network
from reliab.model.structures import Sequence as Outcome
from reliab.model.terms import Formula, Reference
from reliab.watch import ticking

_CELL_GAP = 10
_ROW_GAP = 3
_NOTE = "It is too large to draw on a page, so it is listed."
_STEPS_IN_A_ROW = 4  # of a way through an event tree


class Row(NamedTuple):
    """The words in each column, and any sequence that the row stands for."""

    cells: Sequence[str]
    name: str = ""


def listed(scene: Scene, definition: Network | Markov | EventTree, room: Point) -> Iterator[tuple[Panel, list[str]]]:
    """The panels of the table for `definition`, each with the names of its sequences."""
    shares: Sequence[float]  # of the width, for each column
    if isinstance(definition, Network):
        heads, shares = ("Link or junction", "Label", "Time", "Down when", "Probability"), (3, 3, 1.5, 4, 1.5)
        rows = _network_rows(scene, definition)
    elif isinstance(definition, Markov):
        weight = f"Probability for each step of {spell(definition.step)}" if definition.step else "Rate"
        heads, shares = ("State", "At the start", "Probability", "Goes to", weight), (3, 1.5, 1.5, 3, 4)
        rows = _chain_rows(scene, definition)
    else:
        heads, shares = ("Sequence", "End state", "Probability", "Its way: all of", "Label"), (2, 1.5, 1.2, 7, 2)
        rows = _tree_rows(scene, definition)
    width, height = room
    title = scene.title(definition, width - _CELL_GAP, with_probabilities=False)
    title += text.wrap_all([Line(note, NOTE_SIZE, MUTED) for note in _notes(definition)], width - _CELL_GAP)
    edges = list(accumulate(((width - _CELL_GAP) * share / sum(shares) for share in shares), initial=0.0))
    begun = partial(_begun, title, [Line(head, NOTE_SIZE, bold=True) for head in heads], edges)
    panel, y = begun()
    names: list[str] = []
    for row in ticking(rows):
        cells = _wrapped([Line(words, NOTE_SIZE) for words in row.cells], edges)
        if y + max(map(text.height, cells)) + _ROW_GAP > height:
            yield panel, names
            (panel, y), names = begun(), []
        y = _add_row(panel, cells, edges, y)
        names += filter(None, [row.name])
    yield panel, names


def _notes(definition: Network | Markov | EventTree) -> Iterator[str]:
    yield _NOTE
    if isinstance(definition, EventTree):
        if definition.frequency:
            yield f"The frequency of its initiator is {spell(definition.frequency)}."
        if settings := [f"{house} = {str(value).lower()}" for house, value in definition.houses().items()]:
            yield f"It sets {', '.join(settings)}."


def _begun(title: Sequence[Line], heads: Sequence[Line], edges: Sequence[float]) -> tuple[Panel, float]:
    """A panel with its title and the heads of its columns, and the y of its first row."""
    panel = Panel()
    panel.write(title, (0, text.height(title) / 2), "left")
    y = _add_row(panel, _wrapped(heads, edges), edges, text.height(title) + ROW / 2)
    panel.wire((0, y), (edges[-1], y))
    return panel, y + _ROW_GAP


def _wrapped(cells: Sequence[Line], edges: Sequence[float]) -> list[list[Line]]:
    return [text.wrap(cell, edges[at + 1] - edges[at] - _CELL_GAP) for at, cell in enumerate(cells)]


def _add_row(panel: Panel, cells: Sequence[Sequence[Line]], edges: Sequence[float], y: float) -> float:
    for lines, x in zip(cells, edges, strict=False):
        if lines:
            panel.write(lines, (x, y + text.height(lines) / 2), "left")
    return y + max(map(text.height, cells)) + _ROW_GAP


def _figure(scene: Scene, formula: Formula | None, state: int = 1) -> str:
    return "".join(line.text for line in scene.probability_lines(formula, state)) if formula else ""


def _network_rows(scene: Scene, network: Network) -> Iterator[Row]:
    for link in network.links:
        ends = f"{link.start} {'->' if link.one_way else '--'} {link.end}"
        time, down = spell(link.time) if link.time else "", spell(link.down) if link.down else "never"
        yield Row([ends, link.label, time, down, _figure(scene, link.down)])
    for junction in network.junctions:
        yield Row([junction.name, junction.label, "", spell(junction.down), _figure(scene, junction.down)])


def _chain_rows(scene: Scene, chain: Markov) -> Iterator[Row]:
    weights: dict[str, list[tuple[str, str]]] = {state: [] for state in chain.states}
    if scene.distributions:
        unit = "" if chain.step else " per hour"
        for (start, end), weight in scene.values.chain_numbers(chain).moves.items():
            weights[start].append((end, scene.numbers.number(weight) + unit))
    else:
        for transition in chain.transitions:
            weights[transition.start].append((transition.end, spell(transition.weight)))
    positions = {state: position for position, state in enumerate(chain.state_names())}
    for place, state in enumerate(chain.states):
        at_first = {state: "1"}.get(chain.start, "") if isinstance(chain.start, str) else spell(chain.start[place])
        first, *others = weights[state] or [("none", "")]
        yield Row([state, at_first, _figure(scene, Reference(chain.name), positions[state]), *first])
        yield from (Row(["", "", "", *move]) for move in others)


def _tree_rows(scene: Scene, tree: EventTree) -> Iterator[Row]:
    for name in tree.sequences:
        sequence = scene.outline.definitions[name]
        assert isinstance(sequence, Outcome)
        for number, way in enumerate(sequence.ways):
            starts = range(0, len(way), _STEPS_IN_A_ROW)
            first, *others = ["; ".join(map(spell, way[at : at + _STEPS_IN_A_ROW])) for at in starts] or [""]
            if number:
                yield Row([f"{name}, or else", "", "", first, ""])
            else:
                yield Row([name, sequence.end_state, _figure(scene, Reference(name)), first, sequence.label], name)
            yield from (Row(["", "", "", steps, ""]) for steps in others)
