"""Texts made to fit a width: wrapped, and if that takes too many lines, shortened so that they stay distinct."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from reliab.errors import printable

_POINTS_IN_INCH = 72
_LONGEST = 400  # letters; no room holds more, so a longer text is shortened before it is measured
_FEWEST_KEPT = 6  # letters
_SHRINK = 0.9
_CONTEXT = 8  # letters that are kept before the place at which two texts part
# A line breaks best after a comma, then at a space, then inside a name, and at worst anywhere.
_BREAKS = [re.compile(pattern) for pattern in (r"(?<=, )", r"(?<= )", r"(?<=[_.\-/(])", r"(?<=.)")]


class Room(NamedTuple):
    """The space for a text: `lines` of so many `inches`, in a font of `size` points."""

    inches: float
    lines: int
    size: float
    weight: str = "normal"

    def width_of(self, text: str) -> float:
        """The inches that the longest line of `text` takes."""
        font = FontProperties(size=self.size, weight=self.weight)
        lines = [line.rstrip() for line in text.split("\n")]
        widths = [text_to_path.get_text_width_height_descent(line, font, ismath=False)[0] for line in lines if line]
        return max(widths, default=0) / _POINTS_IN_INCH

    def fitted(self, text: str) -> str:
        """`text` with line breaks, and without its middle if it is too long."""
        text = printable(text)
        kept = min(len(text), _LONGEST)
        while len(lines := self._wrapped(_without_middle(text, kept))) > self.lines and kept > _FEWEST_KEPT:
            kept = int(kept * min(_SHRINK, (self.lines + 1) / len(lines)))
        return "\n".join(lines)

    def all_fitted(self, texts: Sequence[str]) -> list[str]:
        """Each of `texts` fitted, and no two alike. Those that would be show where they part, or else get numbers."""
        shown = [self.fitted(text) for text in texts]
        for alike in [each for each, count in Counter(shown).items() if count > 1]:
            positions = [position for position, each in enumerate(shown) if each == alike]
            start = _shared_length([texts[position] for position in positions]) - _CONTEXT
            if start > _CONTEXT and len({texts[position] for position in positions}) > 1:
                for position in positions:
                    shown[position] = self.fitted(f"{texts[position][:_CONTEXT]}…{texts[position][start:]}")
        counts = Counter(shown)
        return [f"{each} (#{number})" if counts[each] > 1 else each for number, each in enumerate(shown, 1)]

    def _wrapped(self, text: str) -> list[str]:
        lines = [""]
        waiting = [(text, 0)]  # pieces, each with the first kind of break that has not been tried on it
        while waiting:
            piece, kind = waiting.pop()
            if self.width_of(lines[-1] + piece) <= self.inches:
                lines[-1] += piece
            elif kind == len(_BREAKS) or (lines[-1] and self.width_of(piece) <= self.inches):
                lines.append(piece)
            else:
                waiting += [(part, kind + 1) for part in reversed(_BREAKS[kind].split(piece)) if part]
        return [line.rstrip() for line in lines if line]


def _shared_length(texts: Sequence[str]) -> int:
    """The number of letters with which all `texts` begin."""
    columns = enumerate(zip(*texts, strict=False))
    return next((at for at, letters in columns if len(set(letters)) > 1), min(map(len, texts)))


def _without_middle(text: str, kept: int) -> str:
    """`kept` letters from the two ends of `text`."""
    if len(text) <= kept:
        return text
    tail = kept // 3
    return f"{text[: kept - tail]}…{text[len(text) - tail :]}"
