"""What a name can stand for. Each definition lists its formulas and its numbers, so most code need not know kinds."""

from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from reliab.laws.quantities import AMOUNT, ANY, PROBABILITY, Kind
from reliab.model.terms import Expression, Formula, Located, Reference

TWO_STATES = ("false", "true")


class Quantity(NamedTuple):
    expression: Expression
    kind: Kind


@dataclass(frozen=True, slots=True)
class Definition(Located):
    name: str
    label: str = field(default="", kw_only=True)

    noun: ClassVar[str]
    sides: ClassVar[tuple[str, str]] = ("does not occur", "occurs")  # the words for false and for true

    def formulas(self) -> tuple[Formula, ...]:
        """The formulas that this variable depends on."""
        return ()

    def quantities(self) -> tuple[Quantity, ...]:
        """The numbers in it, outside its formulas."""
        return ()

    def state_names(self) -> tuple[str, ...]:
        """Its states. Empty when the name is not a variable."""
        return TWO_STATES


@dataclass(frozen=True, slots=True)
class Parameter(Definition):
    value: Expression

    noun = "a parameter"

    def quantities(self) -> tuple[Quantity, ...]:
        return (Quantity(self.value, ANY),)

    def state_names(self) -> tuple[str, ...]:
        return ()


@dataclass(frozen=True, slots=True)
class Event(Definition):
    probability: Expression

    noun = "an event"

    def quantities(self) -> tuple[Quantity, ...]:
        return (Quantity(self.probability, PROBABILITY),)


@dataclass(frozen=True, slots=True)
class House(Definition):
    value: bool

    noun = "a house event"


@dataclass(frozen=True, slots=True)
class Gate(Definition):
    formula: Formula

    noun = "a gate"

    def formulas(self) -> tuple[Formula, ...]:
        return (self.formula,)


@dataclass(frozen=True, slots=True)
class Path(Definition):
    """A block diagram. True when it is down."""

    structure: Formula

    noun = "a path"
    sides = ("up", "down")

    def formulas(self) -> tuple[Formula, ...]:
        return (self.structure,)


@dataclass(frozen=True, slots=True)
class Row(Located):
    """`pattern` has a state for each parent, None for any state. It is None itself in the row `else`."""

    pattern: tuple[str | None, ...] | None
    values: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Table(Definition):
    """`declared` holds the states as the user listed them. Without it there are two, and a row gives P(true)."""

    declared: tuple[str, ...] | None
    parents: tuple[Reference, ...]
    rows: tuple[Row, ...]

    noun = "a node"

    def formulas(self) -> tuple[Formula, ...]:
        return self.parents

    def quantities(self) -> tuple[Quantity, ...]:
        return tuple(Quantity(value, PROBABILITY) for row in self.rows for value in row.values)

    def state_names(self) -> tuple[str, ...]:
        return TWO_STATES if self.declared is None or self.declared == ("true", "false") else self.declared


@dataclass(frozen=True, slots=True)
class NoisyOr(Definition):
    """Each cause that holds brings it about with its own strength, and the leak does without a cause."""

    causes: tuple[Formula, ...]
    strengths: tuple[Expression, ...]
    leak: Expression | None

    noun = "a node"

    def formulas(self) -> tuple[Formula, ...]:
        return self.causes

    def quantities(self) -> tuple[Quantity, ...]:
        return tuple(Quantity(value, PROBABILITY) for value in (*self.strengths, self.leak) if value is not None)


@dataclass(frozen=True, slots=True)
class Layer(Definition):
    """One barrier of a defense, named `defense.layer`. True when it fails to stop the threat."""

    stops: Expression
    disabled_by: Formula | None = None
    upgraded: Expression | None = None
    cost: Expression | None = None
    gain: Expression | None = None

    noun = "a layer"
    sides = ("stops", "fails")

    def formulas(self) -> tuple[Formula, ...]:
        return () if self.disabled_by is None else (self.disabled_by,)

    def quantities(self) -> tuple[Quantity, ...]:
        settings = (self.stops, PROBABILITY), (self.upgraded, PROBABILITY), (self.cost, AMOUNT), (self.gain, AMOUNT)
        return tuple(Quantity(value, kind) for value, kind in settings if value is not None)


@dataclass(frozen=True, slots=True)
class Defense(Definition):
    """True when every layer fails."""

    layers: tuple[Reference, ...]

    noun = "a defense"
    sides = ("holds", "breached")

    def formulas(self) -> tuple[Formula, ...]:
        return self.layers
