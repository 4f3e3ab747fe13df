"""The colors and sizes that all panels share. Lengths are in points."""

POINTS_PER_INCH = 72  # Graphviz takes sizes in inches, and positions in points

FONT = "Helvetica"
TITLE_SIZE = 12
NORMAL_SIZE = 10
SMALL_SIZE = 9  # names, states and the caption
NOTE_SIZE = 8
DIGITS = 3  # significant digits of a number in a picture

# Text and lines
INK = "#1b2530"
MUTED = "#5a6672"
ACCENT = "#14508c"  # probabilities and frequencies
BROWN = "#8a4b00"  # evidence and interventions

# Fills
WHITE = "#ffffff"
PALE_BLUE = "#dbe8f6"  # gates, and other parts of the structure
PALE_GREEN = "#e2f1de"  # what can fail by itself
GREEN = "#9fcf97"  # an event that is drawn more than once
PALE_AMBER = "#ffe9b3"  # a variable that is observed or forced
PALE_VIOLET = "#e9e0f5"  # rules
PALE_RED = "#f9dcd9"  # a state of a chain in which an output is true
GRAY = "#dde3e9"
BLUE = "#3b7dbf"

# A card is a box of text that describes one variable.
CARD_WIDTH = 128
PADDING = 6  # between the border of a card and its text
CARD_TEXT_WIDTH = CARD_WIDTH - 2 * PADDING
STACK_OFFSET = 6  # up and to the right, of the last card behind one that stands for several

ARROW_SCALE = "0.8"  # of Graphviz's arrowhead
ARROW_LENGTH = 8  # of an arrowhead at that scale
DOT_RADIUS = 3  # of the dot at which a line begins or ends


def inches(points: float) -> str:
    """A length as Graphviz takes it for the size of a node."""
    return f"{points / POINTS_PER_INCH:.3f}"
