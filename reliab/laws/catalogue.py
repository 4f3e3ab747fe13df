"""The laws that a model can call, with the kind of each argument."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from reliab.laws import failure
from reliab.laws.quantities import PROBABILITY, RATE, TIME, Chance, Kind, Numbers


@dataclass(frozen=True)
class Law:
    """`function` gets a Chance for an argument that is a probability, and floats for the others."""

    function: Callable[..., Chance | Numbers]
    arguments: Mapping[str, Kind]
    timed: bool = False  # whether its argument `time` may be left out, for the query's time
    result: Kind = PROBABILITY


LAWS: Mapping[str, Law] = {
    "availability": Law(failure.availability, {"a": PROBABILITY}),
    "exponential": Law(failure.exponential, {"rate": RATE, "time": TIME}, timed=True),
}
