"""A cluster in the form that the engine takes: a list of elements, which refer to each other by their positions.

The elements hold no names and no numbers, only positions in the cluster's `numbers`. So clusters that are built alike
have equal elements, and share one state space. `engines/clusters/propagation.py` has the behaviour of each kind.

Each element `needs` others: those that its own future depends on. What no undecided output needs can be forgotten.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias

from reliab.errors import Place
from reliab.laws.moments import Moment
from reliab.laws.quantities import Array

NONE = -1  # in place of an element, a number or a size
CERTAIN = 0  # the position of the number 1. The complement of any other probability stands right after it


@dataclass(frozen=True)
class Fixed:
    """A house event, or a variable that is forced. It has its `value` from before time 0."""

    value: bool

    def needs(self) -> tuple[int, ...]:
        return ()


@dataclass(frozen=True)
class Part:
    """A basic event that fails after `phases` stages; or `copies` of one that has a single stage, which are counted."""

    rate: int = NONE
    dormant_rate: int = NONE  # while none of `units` is awake
    repair_rate: int = NONE
    phases: int = 1
    copies: int = 1
    units: tuple[int, ...] = ()  # without any, it never sleeps
    triggers: tuple[int, ...] = ()  # while one of these is true, it fails and is not repaired
    turns: tuple[tuple[int, int], ...] = ()  # each of those that is ordered, with the part's place in its list
    tosses: tuple[int, ...] = ()
    limits: tuple[int, ...] = ()  # the restrictions that its failure could break
    crew_size: int = NONE
    ahead: int = NONE  # the part that its crew lists before it

    def needs(self) -> tuple[int, ...]:
        ahead = () if self.ahead == NONE else (self.ahead,)
        return (*self.units, *self.triggers, *self.tosses, *self.limits, *ahead)


@dataclass(frozen=True)
class Vote:
    """An ordinary gate, which is true when `count` of its inputs are."""

    count: int
    inputs: tuple[int, ...]

    def needs(self) -> tuple[int, ...]:
        return self.inputs


@dataclass(frozen=True)
class Priority:
    """A `pand` of two inputs, which `needs_all`, or a `por`. If it is `strict`, a tie does not count."""

    inputs: tuple[int, ...]
    needs_all: bool
    strict: bool

    def needs(self) -> tuple[int, ...]:
        return self.inputs


@dataclass(frozen=True)
class Spare:
    """A spare gate. `claims` has the `Claim` on each input that another gate can use too, and NONE for the others."""

    inputs: tuple[int, ...]
    claims: tuple[int, ...]

    def needs(self) -> tuple[int, ...]:
        return (*self.inputs, *(claim for claim in self.claims if claim != NONE))


class Holder(NamedTuple):
    """A spare `gate` that has some unit as its input at `position`. The gate is awake if one of its `units` is."""

    gate: int
    position: int
    input: int
    units: tuple[int, ...] = ()


@dataclass(frozen=True)
class Claim:
    """Whether a spare that several gates share is taken for good."""

    holders: tuple[Holder, ...]

    def needs(self) -> tuple[int, ...]:
        return tuple(element for holder in self.holders for element in (holder.gate, holder.input))


@dataclass(frozen=True)
class Awake:
    """Whether a unit is awake."""

    holders: tuple[Holder, ...]

    def needs(self) -> tuple[int, ...]:
        return tuple(element for holder in self.holders for element in (holder.gate, holder.input, *holder.units))


@dataclass(frozen=True)
class Hit:
    """Whether a trigger with a `chance` takes effect. It is tossed when `source` becomes true, and lasts as long."""

    source: int
    chance: int

    def needs(self) -> tuple[int, ...]:
        return (self.source,)


@dataclass(frozen=True)
class Toss:
    """Whether `part` is about to fail by `chance`: when one of `units` wakes it, or without units, at time 0."""

    part: int
    chance: int
    units: tuple[int, ...] = ()

    def needs(self) -> tuple[int, ...]:
        return (self.part, *self.units)


@dataclass(frozen=True)
class Limit:
    """A restriction. If `exclusive`, no two `members` are true together; otherwise the second waits for the first."""

    members: tuple[int, ...]
    exclusive: bool

    def needs(self) -> tuple[int, ...]:
        return self.members


@dataclass(frozen=True)
class Latch:
    """Whether `source` has ever been true."""

    source: int

    def needs(self) -> tuple[int, ...]:
        return (self.source,)


Element: TypeAlias = Fixed | Part | Vote | Priority | Spare | Claim | Awake | Hit | Toss | Limit | Latch


def all_needed(elements: Sequence[Element], position: int) -> set[int]:
    """The element at `position`, and all that it needs in turn."""
    needed, stack = {position}, [position]
    while stack:
        new = set(elements[stack.pop()].needs()) - needed
        needed |= new
        stack += new
    return needed


class Structure(NamedTuple):
    """All that the states of a cluster depend on."""

    elements: tuple[Element, ...]
    outputs: tuple[int, ...]


class Cluster(NamedTuple):
    """A structure with its `numbers`, each of which has a value for every case or one for all.

    `names` and `places` are those of the elements, for messages and results.
    """

    structure: Structure
    numbers: tuple[Array, ...]
    names: tuple[str, ...]
    places: tuple[Place | None, ...]

    def rebuilt(self, elements: Sequence[Element], output: int) -> "Cluster":
        """A cluster of one output, with `elements` in place of its own. Any further ones are named after its output."""
        (old,) = self.structure.outputs
        more = len(elements) - len(self.names)
        names, places = (*self.names, *[self.names[old]] * more), (*self.places, *[self.places[old]] * more)
        return Cluster(Structure(tuple(elements), (output,)), self.numbers, names, places)

    def has_rates(self) -> bool:
        """Whether anything in it happens after time 0."""
        parts = [element for element in self.structure.elements if isinstance(element, Part)]
        return any(part.rate != NONE or part.repair_rate != NONE for part in parts)


class SolvedCluster(Protocol):
    """What the engine makes of a cluster: a variable whose states are the `patterns`, a row of outputs for each."""

    patterns: Array
    size: int  # of the chain behind it

    def state(self, moment: Moment) -> Array:
        """The probability of each pattern, with a batch axis."""
