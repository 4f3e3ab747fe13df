"""Defenses, networks, chains and event trees, put together from their lines.

That waits until any loops among the lines are written out, and their names are known.
"""

from dataclasses import dataclass, replace
from typing import Any

from reliab.errors import Diagnostic
from reliab.model import structures
from reliab.model.definitions import Defense, Definition, Event, Layer
from reliab.model.structures import EventTree, HouseSetting, Junction, Link, Markov, Network, Sequence
from reliab.model.terms import Expression, Formula, Located, Reference


@dataclass(frozen=True, slots=True, repr=False)
class Lines(Located):
    """A block as it was read. Its `head` has its name and its own settings, and lacks what its `lines` give."""

    head: Defense | Network | Markov | EventTree
    lines: tuple[Any, ...]  # layers, network lines, transitions, or sets and sequences of one way; and loops of them


@dataclass(frozen=True, slots=True, repr=False)
class NetworkLine(Located):
    """A link, or without one the junction `start`. An `availability` becomes an event, called `name` if it has one."""

    start: str
    link: Link | None
    down: Formula | None
    availability: Expression | None
    name: str
    label: str
    citation: str = ""


def assemble(block: Lines, faults: list[Diagnostic]) -> list[Definition]:
    """The definition that `block` is, and then those that belong to it."""
    head, lines = block.head, block.lines
    if isinstance(head, Defense):
        return _defense(head, lines)
    if isinstance(head, Network):
        return _network(head, lines)
    if isinstance(head, EventTree):
        return _event_tree(head, lines, faults)
    # By default a chain has the states that its transitions name, and starts in the first.
    states = head.states or tuple(dict.fromkeys(state for move in lines for state in (move.start, move.end)))
    return [replace(head, states=states, transitions=lines, start=head.start or (states[0] if states else ""))]


def _defense(defense: Defense, lines: tuple[Layer, ...]) -> list[Definition]:
    """The defense and its layers, which are named `defense.layer`. Its source goes to those that have none."""
    layers = [
        replace(
            layer, name=f"{defense.name}.{layer.name}", owner=defense.name, citation=layer.citation or defense.citation
        )
        for layer in lines
    ]
    references = tuple(Reference(layer.name, place=layer.place) for layer in layers)
    return [replace(defense, layers=references, citation=""), *layers]


def _network(network: Network, lines: tuple[NetworkLine, ...]) -> list[Definition]:
    """The network, and an event for each link or junction that is given an `availability`.

    The network's source goes to the lines that have none.
    """
    links, junctions = [], []
    events: dict[str, Event] = {}
    for line in lines:
        down, citation = line.down, line.citation or network.citation
        if line.availability is not None:
            part = line.name or str(line.link or line.start)
            event = structures.own_event(network.name, part, line.availability, line.label, line.place, events)
            events[event.name] = replace(event, citation=citation)
            down = Reference(event.name, place=event.place)
        if line.link:
            links.append(replace(line.link, down=down, citation=citation))
        elif down:
            junctions.append(Junction(line.start, down, line.label, place=line.place))
    return [replace(network, links=tuple(links), junctions=tuple(junctions), citation=""), *events.values()]


def _event_tree(
    tree: EventTree, lines: tuple[Sequence | HouseSetting, ...], faults: list[Diagnostic]
) -> list[Definition]:
    """The tree, its sequences and its end states. Lines that name the same sequence are its several ways."""
    sequences: dict[str, Sequence] = {}
    settings = tuple(line for line in lines if isinstance(line, HouseSetting))
    for line in (line for line in lines if isinstance(line, Sequence)):
        so_far = sequences.get(line.name) or replace(line, ways=(), owner=tree.name)
        if so_far.end_state != line.end_state:
            faults.append(
                Diagnostic(f"`{line.name}` has two end states", line.place, "give the same on each of its lines")
            )
        sequences[line.name] = replace(so_far, ways=so_far.ways + line.ways, label=so_far.label or line.label)
    end_states = structures.end_states(tree.name, list(sequences.values()))
    return [replace(tree, sequences=tuple(sequences), settings=settings), *sequences.values(), *end_states]
