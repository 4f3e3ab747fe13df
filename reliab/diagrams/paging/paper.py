"""The size of a sheet. All sheets lie on their long side, since trees are wider than they are deep.

Sheets are drawn in the lengths of any other picture, and printed at `SCALE`.
"""

from typing import NamedTuple

from reliab.diagrams.canvas import Point
from reliab.diagrams.style import NOTE_SIZE
from reliab.errors import ReliabError, name_list

SCALE = 7 / NOTE_SIZE  # so the smallest text is printed at 7 points
MARGIN = 35  # points on paper, which is a little over 12 mm
HEADER_HEIGHT = 38

_SIZES: dict[str, Point] = {"a4": (842, 595), "letter": (792, 612)}


class Paper(NamedTuple):
    """A sheet of this `size` in printed points."""

    size: Point

    @property
    def inside(self) -> Point:
        """The width and the height inside the margins, as they are drawn."""
        width, height = self.size
        return (width - 2 * MARGIN) // SCALE, (height - 2 * MARGIN) // SCALE

    @property
    def room(self) -> Point:
        """What is left under the header."""
        width, height = self.inside
        return width, height - HEADER_HEIGHT


def paper_named(name: str) -> Paper:
    if not isinstance(name, str) or name.lower() not in _SIZES:
        raise ReliabError(f"the paper is {name_list(list(_SIZES), 'or')}, not {name!r}")
    return Paper(_SIZES[name.lower()])
