"""Definitions with parts of their own: networks, Markov chains, event trees and upgrades."""

from collections.abc import Container
from dataclasses import dataclass
from itertools import count
from typing import Literal

from reliab.errors import Place
from reliab.laws.quantities import AMOUNT, ANY, PERIOD, PROBABILITY, RATE, TIME
from reliab.model.definitions import TWO_STATES, Chain, Definition, Event, Gate, Quantity
from reliab.model.terms import Call, Expression, Formula, Located, Operation, Reference, Truth


@dataclass(frozen=True, slots=True, repr=False)
class Link(Located):
    """A link of a network, which takes `time` to travel and is out while `down` holds. Without that it never is."""

    start: str
    end: str
    one_way: bool = False
    time: Expression | None = None
    down: Formula | None = None
    label: str = ""
    citation: str = ""

    def __str__(self) -> str:
        return f"{self.start}{'->' if self.one_way else '--'}{self.end}"


@dataclass(frozen=True, slots=True, repr=False)
class Junction(Located):
    """A junction of a network that can fail: it is out while `down` holds. The others are only named by links."""

    name: str
    down: Formula
    label: str = ""


@dataclass(frozen=True, slots=True, repr=False)
class Network(Definition):
    """Junctions and the links between them. It is no variable itself; `disconnected(...)` asks about it."""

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
        """All junctions, in the order in which the links first name them."""
        return tuple(dict.fromkeys(name for link in self.links for name in (link.start, link.end)))


def own_event(
    network: str, part: str, availability: Expression, label: str, place: Place | None, taken: Container[str]
) -> Event:
    """The event of a link or a junction that is given an availability. Parallel links are told apart by `#2`."""
    name = f"{network}.{part}"
    if name in taken:
        numbered = (f"{network}.{part}#{number}" for number in count(2))
        name = next(other for other in numbered if other not in taken)
    probability = Call("availability", (availability,), (None,), place=availability.place)
    return Event(name, probability, label=label, owner=network, place=place)


@dataclass(frozen=True, slots=True, repr=False)
class Transition(Located):
    """A move between two states of a Markov chain."""

    start: str
    end: str
    weight: Expression  # a rate, or with a step, a probability


@dataclass(frozen=True, slots=True, repr=False)
class Markov(Chain):
    """A Markov chain that is given by its transitions.

    `start` is a state, or a probability for each. Without `step` time is continuous.
    """

    states: tuple[str, ...]
    transitions: tuple[Transition, ...]
    start: str | tuple[Expression, ...]
    step: Expression | None = None

    noun = "a Markov chain"

    def quantities(self) -> tuple[Quantity, ...]:
        """The weights, then the starting probabilities, then the step."""
        weight_kind = PROBABILITY if self.step else RATE
        quantities = [Quantity(transition.weight, weight_kind) for transition in self.transitions]
        if not isinstance(self.start, str):
            quantities += [Quantity(probability, PROBABILITY) for probability in self.start]
        if self.step:
            quantities.append(Quantity(self.step, PERIOD))
        return tuple(quantities)

    def is_stepped(self) -> bool:
        return self.step is not None

    def state_names(self) -> tuple[str, ...]:
        return TWO_STATES if self.states == ("true", "false") else self.states


@dataclass(frozen=True, slots=True, repr=False)
class Sequence(Definition):
    """An outcome of an event tree: true when, after the initiator, every branch along one of its `ways` is taken."""

    ways: tuple[tuple[Formula, ...], ...]
    end_state: str = ""

    noun = "a sequence"

    def formulas(self) -> tuple[Formula, ...]:
        return tuple(branch for way in self.ways for branch in way)

    def formula(self) -> Formula:
        """Its ways as one formula: the OR of the AND of each."""
        return _joined("or", tuple([_joined("and", way) for way in self.ways]))


def _joined(operator: Literal["and", "or"], operands: tuple[Formula, ...]) -> Formula:
    """The AND or the OR of any number of operands, without an operation for one or none."""
    if not operands:
        return Truth(operator == "and")
    return operands[0] if len(operands) == 1 else Operation(operator, operands)


@dataclass(frozen=True, slots=True, repr=False)
class HouseSetting(Located):
    """A `set`: the value that a house event has in one event tree. `tree_settings.py` says where it holds."""

    house: Reference
    value: bool


@dataclass(frozen=True, slots=True, repr=False)
class EventTree(Definition):
    """An initiator, and the names of the sequences that can follow it."""

    sequences: tuple[str, ...]
    frequency: Expression | None = None  # of its initiator
    settings: tuple[HouseSetting, ...] = ()

    noun = "an event tree"

    def any_sequence(self) -> Operation:
        """The formula that holds if one of its sequences occurs. All that its branches depend on is under it."""
        return Operation("or", tuple(map(Reference, self.sequences)))

    def houses(self) -> dict[str, bool]:
        """The value of each house event that it sets."""
        return {setting.house.name: setting.value for setting in self.settings}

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
        Gate(f"{tree}.{state}", _joined("or", tuple(mentions)), owner=tree, place=mentions[0].place)
        for state, mentions in leading.items()
    ]


@dataclass(frozen=True, slots=True, repr=False)
class Upgrade(Definition):
    """The option to pay `cost` and give a basic event the probability `to`. It is named `event.upgrade`."""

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
