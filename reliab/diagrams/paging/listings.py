"""What is too large to draw on a sheet, as a table that runs over as many as it needs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from reliab.diagrams import text
from reliab.diagrams.canvas import Panel, Point
from reliab.diagrams.event_tree_figures import odds_of
from reliab.diagrams.event_tree_forks import sequences_of
from reliab.diagrams.event_tree_panel import worked_out
from reliab.diagrams.paging.sheet import ROW
from reliab.diagrams.scene import Scene
from reliab.diagrams.settings import override_notes, settings_in_force
from reliab.diagrams.style import BROWN, MUTED, NOTE_SIZE
from reliab.diagrams.text import Line
from reliab.model.spelling import spell
from reliab.model.structures import EventTree, Markov, Network
from reliab.model.terms import Formula, Reference
from reliab.watch import ticking

_CELL_GAP = 10
_ROW_GAP = 3
_NOTE = "It is too large to draw on a page, so it is listed."
_GOES_ON = Line("continued on the next page", NOTE_SIZE, BROWN, bold=True)
_STEPS_IN_A_ROW = 4  # of a way through an event tree


class Entry(NamedTuple):
    """Rows that belong together, each with the words in its columns. The first cell names them all."""

    rows: Sequence[Sequence[str]]
    sequence: str = ""  # that it stands for, if any


def listed(scene: Scene, definition: Network | Markov | EventTree, room: Point) -> Iterator[tuple[Panel, list[str]]]:
    """The panels of the table for `definition`, each with the names of its sequences."""
    shares: Sequence[float]  # of the width, for each column
    heads: Sequence[str]
    notes = [_NOTE]
    if isinstance(definition, Network):
        heads, shares = ("Link or junction", "Label", "Time", "Down when", "Probability"), (3, 3, 1.5, 4, 1.5)
        entries = _network_entries(scene, definition)
    elif isinstance(definition, Markov):
        weight = f"Probability for each step of {spell(definition.step)}" if definition.step else "Rate"
        heads, shares = ("State", "At the start", "Probability", "Goes to", weight), (3, 1.5, 1.5, 3, 4)
        entries = _chain_entries(scene, definition)
    else:
        per_year = "" if worked_out(scene, definition).initiator.per_year is None else "Per year"
        heads = ("Sequence", "End state", "Probability", per_year, "Its way: all of", "Label")
        shares = (2, 1.5, 1.2, 1.2 if per_year else 0, 7, 2)
        entries = _tree_entries(scene, definition)
        notes += _tree_notes(scene, definition)
    width, height = room
    title = scene.title(definition, width - _CELL_GAP, with_probabilities=False)
    title += text.wrap_all([Line(note, NOTE_SIZE, MUTED) for note in notes], width - _CELL_GAP)
    edges = list(accumulate(((width - _CELL_GAP) * share / sum(shares) for share in shares), initial=0.0))
    begun = partial(_begun, title, [Line(head, NOTE_SIZE, bold=True) for head in heads], edges)
    return _filled(entries, begun, edges, height - _GOES_ON.height)


def _filled(
    entries: Iterable[Entry], begun: Callable[[], tuple[Panel, float]], edges: Sequence[float], bottom: float
) -> Iterator[tuple[Panel, list[str]]]:
    """Panels with `entries`. One is split only if no panel can hold it, and then both sides of the break say so."""
    panel, top = begun()
    y = top
    names: list[str] = []
    for entry in ticking(entries):
        rows = [_wrapped([Line(words, NOTE_SIZE) for words in row], edges) for row in entry.rows]
        whole = sum(map(_height, rows))
        if y > top and y + (whole if top + whole <= bottom else _height(rows[0])) > bottom:
            yield panel, names
            (panel, y), names = begun(), []
        names += filter(None, [entry.sequence])
        for number, cells in enumerate(rows):
            if number and y + _height(cells) > bottom:
                panel.write([_GOES_ON], (0, y + _GOES_ON.height / 2), "left")
                yield panel, names
                (panel, y), names = begun(), list(filter(None, [entry.sequence]))
                again = text.wrap(_GOES_ON._replace(text=f"{entry.rows[0][0]}, continued"), edges[-1])
                y = _add_row(panel, [again], edges, y)
            y = _add_row(panel, cells, edges, y)
    yield panel, names


def _tree_notes(scene: Scene, tree: EventTree) -> Iterator[str]:
    whole = worked_out(scene, tree)
    if whole.initiator.per_year is not None:
        yield f"The frequency of its initiator is {scene.numbers.number(whole.initiator.per_year)} per year."
    yield from whole.on_frequencies
    if settings := settings_in_force(scene.values, tree):
        yield f"It sets {settings}."
    yield from override_notes(scene.values, [tree.name])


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
    return y + _height(cells)


def _height(cells: Sequence[Sequence[Line]]) -> float:
    return max(map(text.height, cells)) + _ROW_GAP


def _figure(scene: Scene, formula: Formula | None, state: int = 1) -> str:
    return "".join(line.text for line in scene.probability_lines(formula, state)) if formula else ""


def _network_entries(scene: Scene, network: Network) -> Iterator[Entry]:
    for link in network.links:
        ends = f"{link.start} {'->' if link.one_way else '--'} {link.end}"
        time, down = spell(link.time) if link.time else "", spell(link.down) if link.down else "never"
        yield Entry([[ends, link.label, time, down, _figure(scene, link.down)]])
    for junction in network.junctions:
        yield Entry([[junction.name, junction.label, "", spell(junction.down), _figure(scene, junction.down)]])


def _chain_entries(scene: Scene, chain: Markov) -> Iterator[Entry]:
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
        figure = _figure(scene, Reference(chain.name), positions[state])
        yield Entry([[state, at_first, figure, *first], *(["", "", "", *move] for move in others)])


def _tree_entries(scene: Scene, tree: EventTree) -> Iterator[Entry]:
    initiator = worked_out(scene, tree).initiator
    for sequence in sequences_of(scene.values.specification, tree):
        name = sequence.name
        per_year = initiator.times(odds_of(scene.distributions, Reference(name)))
        figures = [_figure(scene, Reference(name)), "" if per_year is None else scene.numbers.number(per_year)]
        rows = []
        for number, way in enumerate(sequence.ways):
            starts = range(0, len(way), _STEPS_IN_A_ROW)
            first, *others = ["; ".join(map(spell, way[at : at + _STEPS_IN_A_ROW])) for at in starts] or [""]
            if number:
                rows.append([f"{name}, or else", "", "", "", first, ""])
            else:
                rows.append([name, sequence.end_state, *figures, first, sequence.label])
            rows += [["", "", "", "", steps, ""] for steps in others]
        yield Entry(rows, name)
