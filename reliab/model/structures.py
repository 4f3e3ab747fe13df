"""Definitions with parts of their own: networks, Markov chains, event trees and upgrades."""

from collections.abc import Container
from dataclasses import dataclass
from itertools import count

from reliab.errors import Place
from reliab.laws.quantities import AMOUNT, ANY, PERIOD, PROBABILITY, RATE, TIME
from reliab.model.definitions import TWO_STATES, Chain, Definition, Event, Gate, Quantity
from reliab.model.terms import Call, Expression, Formula, Located, Operation, Reference, Truth


@dataclass(frozen=True, slots=True, repr=False)
class Link(Located):
    start: str
    end: str
    one_way: bool = False
    time: Expression | None = None
    down: Formula | None = None
    label: str = ""

    def __str__(self) -> str:
        return f"{self.start}{'->' if self.one_way else '--'}{self.end}"


@dataclass(frozen=True, slots=True, repr=False)
class Junction(Located):
    """One that can fail."""

    name: str
    down: Formula
    label: str = ""


@dataclass(frozen=True, slots=True, repr=False)
class Network(Definition):
    links: tuple[Link, ...]
    junctions: tuple[Junction, ...] = ()

    noun = "a network"

    def formulas(self) -> tuple[Formula, ...]:
        return (*(link.down for link in self.links if link.down), *(junction.down for junction in self.junctions))

    def quantities(self) -> tuple[Quantity, ...]:
        return tuple(Quantity(link.time, TIME) for link in self.links if link.time)

    def state_names(self) -> tuple[str, ...]:
        return ()

    def junction_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for link in self.links for name in (link.start, link.end)))


def own_event(
    network: str, part: str, availability: Expression, label: str, place: Place | None, taken: Container[str]
) -> Event:
    """The event of a link or a junction that is given an availability. Parallel links are told apart by `#2`."""
    names = (f"{network}.{part}{f'#{n}' if n > 1 else ''}" for n in count(1))
    probability = Call("availability", (availability,), (None,), place=availability.place)
    return Event(
        next(name for name in names if name not in taken), probability, label=label, owner=network, place=place
    )


@dataclass(frozen=True, slots=True, repr=False)
class Transition(Located):
    start: str
    end: str
    weight: Expression  # a rate, or with a step, a probability


@dataclass(frozen=True, slots=True, repr=False)
class Markov(Chain):
    """`start` is a state, or a probability for each. Without `step` time is continuous."""

    states: tuple[str, ...]
    transitions: tuple[Transition, ...]
    start: str | tuple[Expression, ...]
    step: Expression | None = None

    noun = "a Markov chain"

    def quantities(self) -> tuple[Quantity, ...]:
        """The weights, then the starting probabilities, then the step."""
        weights = [Quantity(t.weight, PROBABILITY if self.step else RATE) for t in self.transitions]
        starts = [] if isinstance(self.start, str) else [Quantity(p, PROBABILITY) for p in self.start]
        return (*weights, *starts, *([Quantity(self.step, PERIOD)] if self.step else []))

    def is_stepped(self) -> bool:
        return self.step is not None

    def state_names(self) -> tuple[str, ...]:
        return TWO_STATES if self.states == TWO_STATES[::-1] else self.states


@dataclass(frozen=True, slots=True, repr=False)
class Sequence(Definition):
    """True when, after the initiator, every branch along one of its `ways` is taken."""

    ways: tuple[tuple[Formula, ...], ...]
    end_state: str = ""

    noun = "a sequence"

    def formulas(self) -> tuple[Formula, ...]:
        return tuple(branch for way in self.ways for branch in way)

    def formula(self) -> Formula:
        ways = [Operation("and", way) if len(way) > 1 else way[0] if way else Truth(True) for way in self.ways]
        return Operation("or", tuple(ways)) if len(ways) > 1 else ways[0] if ways else Truth(False)


@dataclass(frozen=True, slots=True, repr=False)
class EventTree(Definition):
    sequences: tuple[str, ...]
    frequency: Expression | None = None  # of its initiator

    noun = "an event tree"

    def quantities(self) -> tuple[Quantity, ...]:
        return (Quantity(self.frequency, RATE),) if self.frequency else ()

    def state_names(self) -> tuple[str, ...]:
        return ()


def end_states(tree: str, sequences: list[Sequence]) -> list[Gate]:
    """For each end state, the gate `tree.state`: some sequence that leads there occurs."""
    leading: dict[str, list[Reference]] = {}
    for sequence in sequences:
        if sequence.end_state:
            leading.setdefault(sequence.end_state, []).append(Reference(sequence.name, place=sequence.place))
    return [
        Gate(f"{tree}.{state}", Operation("or", tuple(each)) if each[1:] else each[0], owner=tree, place=each[0].place)
        for state, each in leading.items()
    ]


@dataclass(frozen=True, slots=True, repr=False)
class Upgrade(Definition):
    """Paying `cost` changes the probability of a basic event. It is named `event.upgrade`."""

    event: Reference
    to: Expression
    cost: Expression

    noun = "an upgrade"

    def quantities(self) -> tuple[Quantity, ...]:
        return Quantity(self.to, PROBABILITY), Quantity(self.cost, AMOUNT)

    def state_names(self) -> tuple[str, ...]:
        return ()


@dataclass(frozen=True, slots=True, repr=False)
class ParameterUpgrade(Upgrade):
    """What an upgrade turns out to be once its `event` is known to name a parameter."""

    def quantities(self) -> tuple[Quantity, ...]:
        return Quantity(self.to, ANY), Quantity(self.cost, AMOUNT)
