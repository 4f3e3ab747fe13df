"""What a number stands for, and a probability that keeps both of its sides."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Numbers: TypeAlias = float | Array


class Chance(NamedTuple):
    """A probability and its complement. A float cannot hold 1 - 1e-20, so neither is derived from the other."""

    true: Numbers
    false: Numbers


@dataclass(frozen=True)
class Kind:
    """The dimension and the domain of a number."""

    noun: str
    time_power: int | None  # 1 for a time, -1 for a rate, 0 for a plain number, None for any
    rule: str = "must be finite"
    low: float = -math.inf
    high: float = math.inf
    whole: bool = False


ANY = Kind("a number", None)
PLAIN = Kind("a plain number", 0)
AMOUNT = Kind("a plain number", 0, "cannot be negative", low=0)
COUNT = Kind("a count", 0, "must be a whole number, 1 or more", low=1, whole=True)
PROBABILITY = Kind("a probability", 0, "must lie between 0 and 1", low=0, high=1)
RATE = Kind("a rate", -1, "cannot be negative", low=0)
TIME = Kind("a time", 1, "cannot be negative", low=0)

HOURS_IN = {"minute": (1, 60), "hour": (1, 1), "day": (24, 1), "year": (8760, 1)}  # as numerator, denominator
