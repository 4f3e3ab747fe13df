"""The gate and event symbols of IEC 61025 and the Fault Tree Handbook, each hanging from a point.

The dynamic gates follow the Fault Tree Handbook with Aerospace Applications. A crew has no standard symbol.
The coordinates here are in points, to the right of and below that point.
"""

from typing import Literal, TypeAlias

from reliab.diagrams.canvas import Panel, Point, Shape, straight
from reliab.diagrams.style import GRAY, GREEN, INK, NOTE_SIZE, PALE_BLUE, PALE_GREEN, PALE_VIOLET, WHITE
from reliab.diagrams.text import Line

# `repeated` is an event that is drawn more than once, and `through` a bare line down to a single input.
_Static: TypeAlias = Literal["and", "or", "xor", "vote", "not", "event", "repeated", "house", "transfer", "through"]
Symbol: TypeAlias = _Static | Literal["pand", "por", "spare", "trigger", "in_order", "exclusive", "crew", "part"]

HEIGHT = 38
BOX_WIDTH = 64  # of the symbols that are boxes
PRIMARY_INLET = (-22, HEIGHT)  # where the first input of a spare gate enters it
TRIGGER_INLET = (-BOX_WIDTH / 2, 19)

# Cubic splines: a start, and then two control points and an end for each piece.
_AND_TOP = [(-19, 38), (-19, 38), (-19, 20), (-19, 20), (-19, 9), (-11, 0), (0, 0), (11, 0), (19, 9), (19, 20)]
_AND = [*_AND_TOP, *straight([(19, 20), (19, 38), (-19, 38)])[1:]]
_OR = [(-19, 38), (-19, 20), (-16, 8), (0, 0), (16, 8), (19, 20), (19, 38), (9, 29), (-9, 29), (-19, 38)]


def _box(left: float, top: float, right: float, bottom: float, fill: str = PALE_BLUE) -> Shape:
    return Shape("polygon", [(left, top), (right, top), (right, bottom), (left, bottom)], fill)


def _stroke(*corners: Point) -> Shape:
    """A line on top of a symbol. It goes there and back, so that it encloses nothing."""
    return Shape("polygon", [*corners, *corners[-2::-1]], INK)


_PLINTH = _box(-19, 33, 19, HEIGHT)  # the mark of a priority gate
_RULE = _box(-32, 0, 32, HEIGHT, PALE_VIOLET)
_ARROW = [_stroke((-20, 28), (14, 28)), Shape("polygon", [(13, 25), (21, 28), (13, 31)], INK)]
_FITTER = [Shape("circle", [(0, 24)], WHITE, radius=3), Shape("polygon", [(-5, 35), (-3, 28), (3, 28), (5, 35)], WHITE)]

_SHAPES: dict[Symbol, list[Shape]] = {  # from back to front
    "and": [Shape("spline", _AND, PALE_BLUE)],
    "or": [Shape("spline", _OR, PALE_BLUE)],
    "vote": [Shape("spline", _OR, PALE_BLUE)],
    "xor": [Shape("spline", [(x, y + 4) for x, y in _OR], WHITE), Shape("spline", _OR, PALE_BLUE)],
    "not": [Shape("polygon", [(0, 6), (21, 38), (-21, 38)], PALE_BLUE), Shape("circle", [(0, 4)], WHITE, radius=4)],
    "event": [Shape("circle", [(0, 17)], PALE_GREEN, radius=17)],
    "repeated": [Shape("circle", [(0, 17)], GREEN, radius=17)],
    "house": [Shape("polygon", [(0, 0), (18, 13), (18, 34), (-18, 34), (-18, 13)], PALE_GREEN)],
    "transfer": [Shape("polygon", [(0, 0), (19, 32), (-19, 32)], WHITE)],
    "through": [],
    "pand": [Shape("spline", _AND, PALE_BLUE), _PLINTH],
    "por": [Shape("spline", [(x, y * 33 / HEIGHT) for x, y in _OR], PALE_BLUE), _PLINTH],
    "spare": [
        _box(-32, 0, 32, HEIGHT),
        _box(-32, 20, -12, HEIGHT, WHITE),
        *(_box(x, 26, x + 12, HEIGHT, GRAY) for x in (-6, 6, 18)),
    ],
    "trigger": [
        Shape("polygon", [(-22, 0), (32, 0), (32, HEIGHT), (-22, HEIGHT)], PALE_VIOLET),
        Shape("polygon", [(-32, 12), (-22, 19), (-32, 26)], INK),
    ],
    "in_order": [_RULE, *_ARROW],
    "exclusive": [_RULE, _stroke((-20, 28), (20, 28)), _stroke((-4, 23), (4, 33)), _stroke((-4, 33), (4, 23))],
    "crew": [_RULE, *_FITTER],
    "part": [_box(-32, 0, 32, HEIGHT, GRAY), _box(-29, 3, 29, HEIGHT - 3, GRAY)],
}
_OPEN_BELOW = ("or", "xor", "vote", "through", "por")  # their outline does not reach the point where the inputs join

_WORDS = {
    "and": "AND",
    "or": "OR",
    "xor": "XOR",
    "not": "NOT",
    "pand": "PAND",
    "por": "POR",
    "trigger": "FDEP",
    "in_order": "SEQ",
    "exclusive": "MUTEX",
    "crew": "CREW",
    "part": "PART",
}
_WORD_DEPTHS = {"not": 31, "and": 22, "house": 22, "por": 18, "spare": 11, "in_order": 13, "exclusive": 13, "crew": 11}
_USUAL_WORD_DEPTH = 20
LONGEST_WORD = 5  # characters; a longer one gets the tiny font
_TINY_SIZE = 6
BOXES = ("spare", "trigger", "in_order", "exclusive", "crew", "part")


def draw_symbol(panel: Panel, symbol: Symbol, top: Point, inscription: str = "", scale: float = 1) -> None:
    """Add a symbol that hangs from `top`, with `inscription` or else its usual word. Inputs join at `HEIGHT` below.

    The `scale` is that of the outline. The word keeps its size.
    """
    x, y = top
    wire_length = scale * HEIGHT if symbol in _OPEN_BELOW else 1
    panel.wire(top, (x, y + wire_length))
    for shape in _SHAPES[symbol]:
        points = [(x + scale * dx, y + scale * dy) for dx, dy in shape.points]
        panel.shapes.append(shape._replace(points=points, radius=scale * shape.radius))
    word = inscription or _WORDS.get(symbol, "")
    if word:
        size = NOTE_SIZE if len(word) <= LONGEST_WORD else _TINY_SIZE
        panel.write([Line(word, size)], (x, y + scale * _WORD_DEPTHS.get(symbol, _USUAL_WORD_DEPTH)))
