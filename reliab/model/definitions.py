"""What a name can stand for. Each definition lists its formulas and its numbers, so most code need not know kinds."""

from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from reliab.laws.quantities import AMOUNT, ANY, PROBABILITY, Array, Kind
from reliab.model.terms import Expression, Formula, Located, Reference, Term

TWO_STATES = ("false", "true")
LARGEST_TABLE = 2**26  # entries of a table that is written out, which then takes 512 MiB
# The numbers that a layer can have, in the order of its `quantities()`.
LAYER_NUMBERS = {"stops": PROBABILITY, "upgraded": PROBABILITY, "cost": AMOUNT, "gain": AMOUNT, "cap": AMOUNT}


def known_state(state: str, states: tuple[str, ...]) -> str:
    """`state` as `states` spell it. True and false may be written in capitals, like every keyword."""
    if state not in states and state.lower() in TWO_STATES:
        return next((known for known in states if known.lower() == state.lower()), state)
    return state


class Quantity(NamedTuple):
    """A number in a definition, with the kind whose domain and unit it must have."""

    expression: Expression
    kind: Kind


@dataclass(frozen=True, slots=True, repr=False)
class Definition(Located):
    """Anything that a model gives a name. One that has states is a *variable*, and formulas can refer to it."""

    name: str
    label: str = field(default="", kw_only=True)
    owner: str = field(default="", kw_only=True)  # the definition whose statement this is a part of
    citation: str = field(default="", kw_only=True, compare=False)  # its `source`; `citations.py` reads it

    noun: ClassVar[str]  # what a message calls it, such as "a gate"
    sides: ClassVar[tuple[str, str]] = ("does not occur", "occurs")  # the words for false and for true

    def formulas(self) -> tuple[Formula, ...]:
        """The formulas that it depends on."""
        return ()

    def quantities(self) -> tuple[Quantity, ...]:
        """The numbers in it, outside its formulas."""
        return ()

    def terms(self) -> tuple[Term, ...]:
        """Its formulas, and then the expressions of its numbers."""
        return (*self.formulas(), *[quantity.expression for quantity in self.quantities()])

    def state_names(self) -> tuple[str, ...]:
        """Its states. Empty when the name is not a variable."""
        return TWO_STATES

    def needs_simulation(self) -> bool:
        """Whether it has settings that no exact engine can follow."""
        return False


@dataclass(frozen=True, slots=True, repr=False)
class Parameter(Definition):
    """A named number. A parameter that a block makes of a setting has that setting's `kind`."""

    value: Expression
    kind: Kind = ANY

    noun = "a parameter"

    def quantities(self) -> tuple[Quantity, ...]:
        return (Quantity(self.value, self.kind),)

    def state_names(self) -> tuple[str, ...]:
        return ()


@dataclass(frozen=True, slots=True, repr=False)
class Event(Definition):
    """A basic event: true with its `probability`, independently of all others."""

    probability: Expression

    noun = "an event"

    def quantities(self) -> tuple[Quantity, ...]:
        return (Quantity(self.probability, PROBABILITY),)

    def terms(self) -> tuple[Term, ...]:
        return (self.probability,)  # as for any definition, but sooner


@dataclass(frozen=True, slots=True, repr=False)
class House(Definition):
    """A house event: a switch that is set to true or false."""

    value: bool

    noun = "a house event"


@dataclass(frozen=True, slots=True, repr=False)
class Gate(Definition):
    """A name for a formula. One that `heads_tree`, a named fault tree, is a top event even where it is used."""

    formula: Formula
    heads_tree: bool = field(default=False, compare=False, kw_only=True)

    noun = "a gate"

    def formulas(self) -> tuple[Formula, ...]:
        return (self.formula,)

    def terms(self) -> tuple[Term, ...]:
        return (self.formula,)  # as for any definition, but sooner


@dataclass(frozen=True, slots=True, repr=False)
class Path(Definition):
    """A block diagram, which is true when it is down."""

    structure: Formula

    noun = "a path"
    sides = ("up", "down")

    def formulas(self) -> tuple[Formula, ...]:
        return (self.structure,)


@dataclass(frozen=True, slots=True, repr=False)
class RandomNode(Definition):
    """A node of a Bayesian network."""

    noun = "a node"


@dataclass(frozen=True, slots=True, repr=False)
class Chain(Definition):
    """A Markov chain or a fleet. As a variable, it is its state at the query's time."""

    def is_stepped(self) -> bool:
        """Whether its time is discrete."""
        return True


@dataclass(frozen=True, slots=True, repr=False)
class Row(Located):
    """One row of a `Table`: the probabilities that hold when its parents match `pattern`.

    `pattern` has a state for each parent, or None for any state. It is None itself in the row `else`.
    """

    pattern: tuple[str | None, ...] | None
    values: tuple[Expression, ...]


@dataclass(frozen=True, slots=True, repr=False)
class Table(RandomNode):
    """A node whose conditional probabilities are given by rows.

    `declared` holds the states as the user listed them. Without it there are two, and a row gives P(true).
    """

    declared: tuple[str, ...] | None
    parents: tuple[Reference, ...]
    rows: tuple[Row, ...]

    def formulas(self) -> tuple[Formula, ...]:
        return self.parents

    def quantities(self) -> tuple[Quantity, ...]:
        return tuple(Quantity(value, PROBABILITY) for row in self.rows for value in row.values)

    def state_names(self) -> tuple[str, ...]:
        return TWO_STATES if self.declared is None or self.declared == ("true", "false") else self.declared


@dataclass(frozen=True, slots=True, repr=False)
class FullTable(RandomNode):
    """A table of plain numbers, already checked: an axis for each parent's `state_names()`, and a last for its own."""

    states: tuple[str, ...]
    parents: tuple[Reference, ...]
    entries: Array = field(compare=False)

    def formulas(self) -> tuple[Formula, ...]:
        return self.parents

    def state_names(self) -> tuple[str, ...]:
        return self.states


@dataclass(frozen=True, slots=True, repr=False)
class NoisyOr(RandomNode):
    """A node that each true cause brings about with its own strength, and that the leak does without a cause."""

    causes: tuple[Formula, ...]
    strengths: tuple[Expression, ...]
    leak: Expression | None

    def formulas(self) -> tuple[Formula, ...]:
        return self.causes

    def quantities(self) -> tuple[Quantity, ...]:
        return tuple(Quantity(value, PROBABILITY) for value in (*self.strengths, self.leak) if value is not None)


@dataclass(frozen=True, slots=True, repr=False)
class Layer(Definition):
    """One barrier of a defense, named `defense.layer`. True when it fails to stop the threat."""

    stops: Expression
    disabled_by: Formula | None = None
    upgraded: Expression | None = None
    cost: Expression | None = None
    gain: Expression | None = None
    cap: Expression | None = None

    noun = "a layer"
    sides = ("stops", "fails")

    def formulas(self) -> tuple[Formula, ...]:
        return () if self.disabled_by is None else (self.disabled_by,)

    def quantities(self) -> tuple[Quantity, ...]:
        return tuple(Quantity(getattr(self, key), LAYER_NUMBERS[key]) for key in self.numbers())

    def numbers(self) -> list[str]:
        """The names of its quantities."""
        return [key for key in LAYER_NUMBERS if getattr(self, key) is not None]


@dataclass(frozen=True, slots=True, repr=False)
class Defense(Definition):
    """Layers against one threat. It is true when every layer fails."""

    layers: tuple[Reference, ...]

    noun = "a defense"
    sides = ("holds", "breached")

    def formulas(self) -> tuple[Formula, ...]:
        return self.layers
