"""The steps of a plan. Each gives the distribution of a count, from a list of independent variables.

A step knows its variables only by their places in that list, so one step serves all the parts that are built alike.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias


class Fixed(NamedTuple):
    """A count that is the same whatever the `idle` variables are. If not `possible`, it is against the evidence."""

    value: int
    idle: int
    possible: bool = True


class Variable(NamedTuple):
    """The state of one variable, as a count."""

    size: int


class Copies(NamedTuple):
    """The total of so many `times` a `part`, each on the next variables of the list."""

    part: "Plan"
    times: int


class Total(NamedTuple):
    """The total of unlike `parts`, each on the next variables of the list."""

    parts: tuple["Plan", ...]


class Cases(NamedTuple):
    """The count of the branch that `cause` picks.

    The cause has the first variables. Each branch has all the others, and its `places` say where in the list.
    """

    cause: "Plan"
    branches: tuple["Plan", ...]
    places: tuple[tuple[int, ...], ...]


class Reaches(NamedTuple):
    """1 if the count of `part` reaches `threshold`, and otherwise 0; or the reverse, if `negated`."""

    part: "Plan"
    threshold: int
    negated: bool


Step: TypeAlias = Fixed | Variable | Copies | Total | Cases | Reaches


@dataclass(frozen=True, eq=False)
class Plan:
    """A step, with what is known of it before any numbers. The costs are for one case, if no two numbers are equal."""

    step: Step
    variables: int
    fewest: float  # no count is lower; infinite if none is possible
    most: int  # no count is higher
    has_evidence: bool = False  # if not, its probabilities add up to 1
    calls: int = 1  # operations on whole arrays
    cells: int = 0  # numbers that a pass holds
    products: int = 0  # multiplications, if no count is capped


def plan_of(step: Step) -> Plan:
    """The plan whose last step is `step`."""
    match step:
        case Fixed(value, idle, possible):
            return Plan(step, idle, value if possible else math.inf, value, not possible, cells=value + 1 + idle)
        case Variable(size):
            return Plan(step, 1, 0, size - 1, cells=size)
        case Reaches(part):
            return Plan(step, part.variables, 0, 1, False, part.calls + 1, part.cells + 2, part.products)
        case Copies(part, times):
            most, rounds = times * part.most, times.bit_length()
            cells = times * part.cells + rounds * most + 2 * times
            products = times * part.products + most * (most - part.most) // 2
            variables, fewest = times * part.variables, times * part.fewest
            return Plan(step, variables, fewest, most, part.has_evidence, part.calls + rounds, cells, products)
        case Total(parts):
            variables = sum(part.variables for part in parts)
            fewest, most = sum(part.fewest for part in parts), sum(part.most for part in parts)
            cells, products = len(parts) * most, (most**2 - sum(part.most**2 for part in parts)) // 2
        case Cases(cause, branches):
            parts = (cause, *branches)
            variables = cause.variables + branches[0].variables
            fewest, most = min(branch.fewest for branch in branches), max(branch.most for branch in branches)
            cells, products = most + 1, len(branches) * most
    return Plan(
        step,
        variables,
        fewest,
        most,
        has_evidence=any(part.has_evidence for part in parts),
        calls=sum(part.calls + 1 for part in parts),
        cells=cells + sum(part.cells for part in parts),
        products=products + sum(part.products for part in parts),
    )
