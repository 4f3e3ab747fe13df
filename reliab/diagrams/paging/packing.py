"""Pieces put on sheets, in their order: each goes in the first free corner of the last few sheets that has room."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from reliab.diagrams.canvas import Bounds, Point
from reliab.diagrams.paging.sheet import Piece
from reliab.watch import ticking

_GAP = 16
_OPEN_SHEETS = 4  # more would fill the sheets better, and scatter what belongs together


class Placed(NamedTuple):
    piece: Piece
    corner: Point


def packed(pieces: Sequence[Piece], room: Point) -> list[list[Placed]]:
    """The pieces of each sheet, with their top left corners in the `room`."""
    sheets: list[list[Placed]] = []
    free: list[list[Bounds]] = []  # for each sheet, all its largest empty rectangles
    last = 0  # the sheet of the piece before
    for piece in ticking(pieces):
        width, height = (side + _GAP for side in piece.size)
        first = last if piece.continues else max(0, len(sheets) - _OPEN_SHEETS)
        spots = [
            (number, space.top, space.left)
            for number in range(first, len(sheets))
            for space in free[number]
            if space.width >= width and space.bottom - space.top >= height
        ]
        last, y, x = min(spots, default=(len(sheets), 0, 0))
        if not spots:
            sheets.append([])
            free.append([Bounds(0, 0, room[0] + _GAP, room[1] + _GAP)])
        sheets[last].append(Placed(piece, (x, y)))
        free[last] = _without(free[last], Bounds(x, y, x + width, y + height))
    return [_centered(sheet, room[0]) for sheet in sheets]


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
