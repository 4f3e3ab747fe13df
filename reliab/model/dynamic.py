"""The statements that tie the failures and repairs of basic events to each other. The dynamic gates are operators."""

from dataclasses import dataclass

from reliab.laws.quantities import PROBABILITY, STOCK
from reliab.model.definitions import Definition, Quantity
from reliab.model.terms import Expression, Formula, Reference


@dataclass(frozen=True, slots=True, repr=False)
class Rule(Definition):
    """A statement about how some events fail or are repaired. It is no variable.

    Only a crew is named by its user. The others come from a reader with an empty name, and the checker names each by
    its text, such as `trigger surge: pump`.
    """

    def state_names(self) -> tuple[str, ...]:
        return ()


@dataclass(frozen=True, slots=True, repr=False)
class Trigger(Rule):
    """When `source` becomes true, the basic events `dependents` fail. With a `probability`, one toss serves all.

    If it is `ordered`, they fail as they are listed. Otherwise their order is left open.
    """

    source: Formula
    dependents: tuple[Reference, ...]
    probability: Expression | None = None
    ordered: bool = False

    noun = "a trigger"

    def formulas(self) -> tuple[Formula, ...]:
        return (self.source,)

    def quantities(self) -> tuple[Quantity, ...]:
        return () if self.probability is None else (Quantity(self.probability, PROBABILITY),)


@dataclass(frozen=True, slots=True, repr=False)
class Restriction(Rule):
    """A rule that keeps some failures of its `members` from happening."""

    members: tuple[Reference, ...]

    def formulas(self) -> tuple[Formula, ...]:
        return self.members


@dataclass(frozen=True, slots=True, repr=False)
class InOrder(Restriction):
    """No member can fail while the one on its left works."""

    noun = "a rule of order"


@dataclass(frozen=True, slots=True, repr=False)
class Exclusive(Restriction):
    """No member can fail while another is failed."""

    noun = "a rule of exclusion"


@dataclass(frozen=True, slots=True, repr=False)
class Crew(Rule):
    """Of the basic events in `repairs`, at most `size` are under repair at once: the first listed that need it."""

    size: Expression
    repairs: tuple[Reference, ...]

    noun = "a crew"

    def formulas(self) -> tuple[Formula, ...]:
        return self.repairs

    def quantities(self) -> tuple[Quantity, ...]:
        return (Quantity(self.size, STOCK),)
