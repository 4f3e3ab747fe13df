"""Numbers with their units, and the other kinds of number that a table can hold.

Results hold hours and rates per hour; only text and plots show other units.
"""

import math
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import NamedTuple

_BASIC_NAMES: dict[float, str] = {0: "", 1: "hours", -1: "per hour"}  # by the power of time
_SECOND_DIGITS = 6  # of a number that is repeated in another unit
_LEAST_SHARE = 1e-5  # that is written out in per cent


class Unit(NamedTuple):
    """A unit in which numbers are shown, such as `days` or `per year`.

    `size` is one of it in hours, or per hour. `power` is that of time: 1 for a time, and -1 for a rate.
    """

    name: str = ""
    size: float = 1.0
    power: float = 0

    def basic(self) -> str:
        """The name of the unit that results hold."""
        return _BASIC_NAMES.get(self.power, f"hours^{self.power:g}")

    def show(self, value: float, digits: int = 9) -> str:
        """`value`, which is in hours or per hour, as text in this unit."""
        if math.isinf(value):
            return "infinite" if value > 0 else "minus infinite"
        if not self.power and 0.999 <= value < 1:  # an availability says nothing until its nines have ended
            nines = int(-math.log10(1 - value))
            digits = min(max(digits, nines + min(digits, 4)), 16)  # a float has no more than 16
        number = f"{value / self.size + 0.0:.{digits}g}"
        return f"{number} {self.name.removesuffix('s') if number == '1' else self.name}".rstrip()

    def scaled(self, values: Iterable[float]) -> list[float]:
        """`values`, which are in hours or per hour, in this unit."""
        return [value / self.size for value in values]

    def axis(self, title: str) -> str:
        """The title of a plot's axis."""
        return f"{title}, {self.name}" if title and self.name else title or self.name.capitalize()


NO_UNIT = Unit()
HOURS = Unit("hours", 1.0, 1)
MINUTES = Unit("minutes", 1 / 60, 1)
PER_HOUR = Unit("per hour", 1.0, -1)
_SHORT_HOURS = Unit("h", 1.0, 1)


class Measured(NamedTuple):
    """A cell of a table that is shown in a unit, and in brackets in any `second` one. CSV holds its `value` alone."""

    value: float
    unit: Unit
    second: Unit | None = None

    def show(self, digits: int = 9) -> str:
        text = self.unit.show(self.value, digits)
        return f"{text} ({self.second.show(self.value, min(digits, _SECOND_DIGITS))})" if self.second else text


class Bound(NamedTuple):
    """A proven bound. It is rounded outwards, so that it holds as it is shown, to any number of digits."""

    value: float
    unit: Unit
    is_upper: bool
    most_digits: int = 15  # a decimal with more may change on its way through a float

    def show(self, digits: int = 9) -> str:
        if math.isinf(self.value):
            return self.unit.show(self.value)
        digits = min(digits, self.most_digits)
        outwards = Context(prec=digits, rounding=ROUND_CEILING if self.is_upper else ROUND_FLOOR)
        rounded = outwards.divide(Decimal(repr(float(self.value))), Decimal(repr(float(self.unit.size))))
        return f"{float(rounded):.{digits}g} {self.unit.name}".rstrip()


class Interval(NamedTuple):
    """Both bounds of a number in one cell."""

    low: Bound
    high: Bound

    def show(self, digits: int = 9) -> str:
        return f"{self.low.show(digits)} to {self.high.show(digits)}"


class Probability(NamedTuple):
    """A probability with its `complement`, which has the digits that a value close to 1 has lost."""

    value: float
    complement: float | None = None

    def show(self, digits: int = 9) -> str:
        """What would round to 1 without being 1 is shown as `1 - 3e-12`."""
        text = f"{self.value:.{digits}g}"
        return f"1 - {self.complement:.{digits}g}" if text == "1" and self.complement else text


class Share(NamedTuple):
    """A part of a whole, shown in per cent: 0.25 is 25%."""

    value: float

    def show(self, digits: int = 9) -> str:
        if 0 < self.value < _LEAST_SHARE:
            return f"< {100 * _LEAST_SHARE:g}%"
        return f"{100 * self.value:.{digits}g}%"


class Estimated(NamedTuple):
    """A simulated number, with half the width of its confidence interval."""

    value: float
    margin: float

    def show(self, digits: int = 9) -> str:
        return f"{self.value:.{digits}g} ± {self.margin:.2g}"


def interval(low: float, high: float, unit: Unit, most_digits: int = 15) -> Interval:
    """The cells of two proven bounds."""
    return Interval(Bound(low, unit, False, most_digits), Bound(high, unit, True, most_digits))


def time_cell(hours: float, unit: Unit = HOURS) -> Measured:
    """A time that is shown in hours, and in `unit` too if that is another: `720 h (30 days)`."""
    says_more = unit.size != 1 and hours != 0 and not math.isinf(hours)
    return Measured(hours, _SHORT_HOURS, unit if says_more else None)


def show_time(hours: float, unit: Unit = HOURS) -> str:
    """The text of `time_cell`."""
    return time_cell(hours, unit).show()
