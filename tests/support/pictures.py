"""A picture read back from its DOT file: the text of its boxes, and the lines between them."""

import html
import re
from typing import NamedTuple

import pygraphviz


class Box(NamedTuple):
    lines: list
    x: float
    y: float
    is_card: bool


class Picture:
    """What `model.draw` makes of the arguments. `words` has each line of text, and `text` all of them in a row."""

    def __init__(self, model, folder, *arguments, **options):
        model.draw(folder / "picture.dot", *arguments, **options)
        graph = pygraphviz.AGraph(string=(folder / "picture.dot").read_text(encoding="utf-8"))
        self.boxes = {}
        for node in graph.nodes():
            cells = re.findall(r"<font[^>]*>(.*?)</font>", node.attr["label"] or "")
            lines = [html.unescape(re.sub("</?b>", "", cell)) for cell in cells]
            self.boxes[str(node)] = Box(lines, *point(node.attr["pos"]), node.attr["shape"] != "none")
        self.edges = [(str(edge[0]), str(edge[1]), point(edge.attr["pos"].split()[0])) for edge in graph.edges()]
        lines = [line for box in self.boxes.values() for line in box.lines]
        self.words, self.text = set(lines), " ".join(lines)

    def cards(self):
        return [box.lines for box in self.boxes.values() if box.is_card]

    def card(self, heading):
        """The lines of the first card that has the line `heading`."""
        return next(lines for lines in self.cards() if heading in lines)

    def inputs(self, heading):
        """From left to right, the tag and the first line of each input of the card that starts with `heading`."""
        edges = sorted((start, lower) for lower, upper, start in self.edges if self.boxes[upper].lines[:1] == [heading])
        return [(self._tag(*start), "".join(self.boxes[lower].lines[:1])) for start, lower in edges]

    def _tag(self, x, y):
        """The free text that is nearest to the right of a point, and level with it."""
        beside = [box for box in self.boxes.values() if not box.is_card and abs(box.y - y) < 1 and 0 < box.x - x < 64]
        return min(beside, key=lambda box: box.x).lines[0] if beside else ""


def point(text):
    return tuple(map(float, text.split(",")[-2:]))
