"""The one way in which a picture writes its probabilities, frequencies and rates."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from reliab.diagrams.style import DIGITS

_LEAST_DECIMAL = 1e-4  # a smaller number has too many zeros to count
_MOST_DECIMAL = 1e6


class NumberFormat(NamedTuple):
    """Numbers to `DIGITS` digits: all as decimals, such as `0.0200`, or all `with_exponents`, such as `2.00e-2`."""

    with_exponents: bool = False

    def number(self, value: float) -> str:
        """A frequency, a rate or another figure that was worked out. Exactly 0 is `0`."""
        if value == 0:
            return "0"
        if not math.isfinite(value):
            return "infinite" if value > 0 else "undefined"
        digits, exponent = f"{value:.{DIGITS - 1}e}".split("e")
        if self.with_exponents or not _suits_decimals(value):
            return f"{digits}e{int(exponent)}"
        return f"{float(f'{digits}e{exponent}'):.{max(0, DIGITS - 1 - int(exponent))}f}"

    def probability(self, value: float, complement: float | None = None) -> str:
        """A probability. Only certainty is `1`; what would round to that is written as `1 - 3.00e-12`."""
        if complement is None:
            complement = 1 - value
        if float(f"{value:.{DIGITS}g}") < 1:
            return self.number(value)
        return f"1 - {self.number(complement)}" if complement > 0 else "1"


def format_for(numbers: Iterable[float]) -> NumberFormat:
    """The format for a picture with these `numbers`: decimals, unless one of them is too small or too large."""
    return NumberFormat(with_exponents=any(number and not _suits_decimals(number) for number in numbers))


def _suits_decimals(value: float) -> bool:
    return _LEAST_DECIMAL <= float(f"{abs(value):.{DIGITS}g}") < _MOST_DECIMAL
