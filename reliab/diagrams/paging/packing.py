"""Pieces put on sheets, in their order: each goes in the first free corner of the last few sheets that has room."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from reliab.diagrams.canvas import Bounds, Point
from reliab.diagrams.paging.sheet import Piece
from reliab.errors import ResourceLimitError
from reliab.watch import ticking

_GAP = 16
_ROUNDING = 0.01
_MOST_WAYS = 12  # of filling a sheet, that are kept in case a later piece fits only one of them
_OPEN_SHEETS = 8  # more would fill the sheets better, and scatter what belongs together


class Placed(NamedTuple):
    piece: Piece
    corner: Point


class _Filling(NamedTuple):
    """The pieces on a sheet so far, and all the largest rectangles that are still empty."""

    placed: tuple[Placed, ...]
    free: Sequence[Bounds]

    def adding(self, piece: Piece) -> "_Filling | None":
        """This with `piece` in the first free corner that holds it. None if there is no such corner."""
        width, height = (side + _GAP for side in piece.size)
        spots = [
            (space.top, space.left)
            for space in self.free
            if space.width >= width and space.bottom - space.top >= height
        ]
        if not spots:
            return None
        y, x = min(spots)
        return _Filling((*self.placed, Placed(piece, (x, y))), _without(self.free, Bounds(x, y, x + width, y + height)))


def packed(pieces: Sequence[Piece], room: Point) -> list[list[Placed]]:
    """The pieces of each sheet, with their top left corners in the `room`."""
    empty = _Filling((), [Bounds(0, 0, room[0] + _GAP + _ROUNDING, room[1] + _GAP + _ROUNDING)])
    sheets: list[list[_Filling]] = []  # for each, some ways to hold its pieces, with the best shapes first
    last = 0  # the sheet of the piece before
    for piece in ticking(pieces):
        first = last if piece.continues else max(0, len(sheets) - _OPEN_SHEETS)
        for last in range(first, len(sheets)):
            if ways := _ways_to_add(sheets[last], piece):
                sheets[last] = ways
                break
        else:
            last = len(sheets)
            sheets.append(_ways_to_add([empty], piece))
            if not sheets[last]:
                raise ResourceLimitError(f"`{piece.title}` has too much text to fit on a page; shorten its labels")
    return [_centered(ways[0].placed, room[0]) for ways in sheets]


def _ways_to_add(fillings: Sequence[_Filling], piece: Piece) -> list[_Filling]:
    ways = (filling.adding(shape) for filling in fillings for shape in (piece, *piece.other_shapes))
    return list(islice(filter(None, ways), _MOST_WAYS))


def _without(spaces: Sequence[Bounds], taken: Bounds) -> list[Bounds]:
    """The largest rectangles that are left of `spaces`."""
    left = list(dict.fromkeys(part for space in spaces for part in _around(space, taken)))
    return [space for space in left if not any(other != space and _holds(other, space) for other in left)]


def _around(space: Bounds, taken: Bounds) -> Iterator[Bounds]:
    if taken.left >= space.right or taken.right <= space.left or taken.top >= space.bottom or taken.bottom <= space.top:
        yield space
        return
    if taken.left > space.left:
        yield space._replace(right=taken.left)
    if taken.right < space.right:
        yield space._replace(left=taken.right)
    if taken.top > space.top:
        yield space._replace(bottom=taken.top)
    if taken.bottom < space.bottom:
        yield space._replace(top=taken.bottom)


def _holds(outer: Bounds, inner: Bounds) -> bool:
    return (
        outer.left <= inner.left
        and outer.top <= inner.top
        and outer.right >= inner.right
        and outer.bottom >= inner.bottom
    )


def _centered(sheet: Sequence[Placed], width: float) -> list[Placed]:
    shift = (width - max(x + piece.size[0] for piece, (x, _) in sheet)) // 2
    return [Placed(piece, (x + shift, y)) for piece, (x, y) in sheet]
