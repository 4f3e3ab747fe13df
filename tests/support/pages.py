"""Paged trees read back from their SVG as a person would: by following lines from card to card, and page to page."""

import re
from itertools import combinations, pairwise
from typing import NamedTuple
from xml.etree import ElementTree

from reliab.diagrams.paging import web_pages
from reliab.model.definitions import Gate, Path, RandomNode
from reliab.model.spelling import spell
from reliab.model.terms import DYNAMIC_OPERATORS, Disconnected, Operation, Truth

SVG = "{http://www.w3.org/2000/svg}"
BUS_DROP = 6  # the first step of every line from a gate to an input


class Text(NamedTuple):
    words: str
    x: float
    y: float
    size: float
    is_bold: bool


class Card(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float
    variable: str

    def holds(self, x, y):
        return self.left < x < self.right and self.top < y < self.bottom

    def overlaps(self, other):
        across = min(self.right, other.right) - max(self.left, other.left)
        return across > 0.3 and min(self.bottom, other.bottom) - max(self.top, other.top) > 0.3

    @property
    def x(self):
        return (self.left + self.right) / 2


class Link(NamedTuple):
    name: str
    page: int
    text: Text


def near(a, b):
    return abs(a - b) < 0.3


class Page:
    def __init__(self, svg):
        root = ElementTree.fromstring(svg)
        self.width, self.height = map(float, root.get("viewBox").split()[2:])
        self.scale = float(root.get("width").removesuffix("mm")) / 25.4 * 72 / self.width
        names = {inner: group.get("data-name") for group in root.iter(SVG + "g") for inner in group}
        self.names = set(names.values()) - {None}
        self.cards = []
        for rect in root.iter(SVG + "rect"):
            x, y, width, height = (float(rect.get(key)) for key in ("x", "y", "width", "height"))
            if rect.get("stroke"):
                self.cards.append(Card(x, y, x + width, y + height, names.get(rect)))
        self.texts = list(map(self._text, root.iter(SVG + "text")))
        self.ins, self.outs = (
            [
                Link(a.get(key), int(a.get("href").removeprefix("#page-")), self._text(a.find(SVG + "text")))
                for a in root.iter(SVG + "a")
                if a.get(key)
            ]
            for key in ("data-in", "data-out")
        )
        self.wires = [self._corners(steps) for steps in root.find(f"{SVG}g/{SVG}path").get("d").split("M")[1:]]

    @staticmethod
    def _text(element):
        x, y, size = float(element.get("x")), float(element.get("y")), float(element.get("font-size", 8))
        return Text(element.text, x, y, size, "font-weight" in element.attrib)

    @staticmethod
    def _corners(steps):
        corners = []
        for letter, numbers in re.findall(r"([MLHV])([^MLHV]+)", "M" + steps):
            values = tuple(map(float, numbers.split()))
            if letter in "HV":
                values = (values[0], corners[-1][1]) if letter == "H" else (corners[-1][0], values[0])
            corners.append(values)
        return corners

    def words(self, card):
        return [text.words for text in self.texts if card.holds(text.x, text.y)]

    def name(self, card):
        """The variable of a card, or else its bold text, with any line that says which inputs it continues with."""
        bold = " ".join(text.words for text in self.texts if text.is_bold and card.holds(text.x, text.y))
        continued = re.search(r"continued: (inputs .*)", " ".join(self.words(card)))
        return card.variable or (f"{bold}, {continued[1]}" if continued else bold)

    def under(self, x, y):
        """What hangs under (x, y): any transfer, the word of any symbol, and the ends of the lines to its inputs."""
        transfer = next((link for link in self.ins if near(link.text.x, x) and y < link.text.y < y + 30), None)
        lines = [
            wire
            for wire in self.wires
            if len(wire) > 2 and near(wire[0][0], x) and y - 0.3 < wire[0][1] < y + 43
            if near(wire[1][1] - wire[0][1], BUS_DROP)
        ]
        lines = [wire for wire in lines if wire[0][1] == min(each[0][1] for each in lines)]
        outlet = lines[0][0][1] if lines else y + 30
        beside = [text for text in self.texts if y < text.y < outlet and (near(text.x, x) or near(text.x, x + 22))]
        return transfer, [text.words for text in beside], [wire[-1] for wire in lines]

    def tag(self, x, top):
        tags = [text for text in self.texts if text.is_bold and top - 6 < text.y < top and -0.3 < text.x - x < 4]
        return tags[0].words if tags else ""


class Pages:
    """The pages of a model. `text` has all their words, and then their notes and legend."""

    def __init__(self, model, given=None, paper="a4", probabilities=True, **options):
        with model._scenario(options, given) as scenario:
            self.specification = scenario.specification
            self.values = scenario.values
            self.web = web_pages(scenario, paper, probabilities)
        self.pages = {page.number: Page(page.svg) for page in self.web.pages}
        self.index = {entry.name: entry for entry in self.web.index}
        words = [text.words for page in self.pages.values() for text in page.texts]
        self.text = " ".join([*words, *self.web.notes, *self.web.legend])

    def developed(self, number, name):
        """The one card on a page under which `name` has its inputs."""
        page = self.pages[number]
        named = [card for card in page.cards if "".join(page.name(card).split()) == "".join(name.split())]
        named = [card for card in named if card.variable] or named  # the head of an event tree's column is no card
        named = [card for card in named if not page.under(card.x, card.bottom)[0]]
        (card,) = [card for card in named if page.under(card.x, card.bottom)[2]] or named
        return card

    def logic(self, name):
        """The gate `name` as (word, inputs), down to the next names. Transfers to its unnamed parts are followed."""
        number = self.index[name].pages[0]
        card = self.developed(number, name)
        return self._gate(number, card.x, card.bottom)

    def _gate(self, number, x, y):
        _, words, ends = self.pages[number].under(x, y)
        inputs = []
        for end in ends:
            inputs += self._inputs(number, *end)
        words = [word for word in words if word != "OR" or not any("/" in each for each in words)]
        return normal(" ".join(words), inputs)

    def _inputs(self, number, x, y):
        """The tag and the logic of the input at the end of a line; or of all that it is continued with."""
        page = self.pages[number]
        from_above = [card for card in page.cards if near(card.x, x) and near(card.top, y)]
        from_the_side = [card for card in page.cards if near(card.left, x) and near(card.top + card.bottom, 2 * y)]
        if not from_above and not from_the_side:  # a gate without a card
            (stem,) = [wire for wire in page.wires if len(wire) == 2 and near(wire[0][0], x) and near(wire[0][1], y)]
            return [(page.tag(x, y), self._gate(number, x, stem[1][1] - 4))]
        (card,) = from_above + from_the_side
        tag, name = page.tag(x, card.top), page.name(card)
        transfer, words, _ = page.under(card.x, card.bottom)
        if card.variable:
            return [(tag, name)]
        if page.words(card) == ["constant"]:
            return [(tag, words[0])]
        if transfer:
            number, card = transfer.page, self.developed(transfer.page, name)
        if ", inputs " in name:
            _, words, ends = self.pages[number].under(card.x, card.bottom)
            assert not words
            return [each for end in ends for each in self._inputs(number, *end)]
        return [(tag, self._gate(number, card.x, card.bottom) if name.startswith("gate ") else "".join(name.split()))]

    def written(self, formula):
        """What `logic` should read for `formula`."""
        if isinstance(formula, Truth | Disconnected):
            return spell(formula).replace(" ", "")
        if not isinstance(formula, Operation):
            return f"{formula.name}is{formula.state}" if formula.state else formula.name
        operator, size = formula.operator, len(formula.operands)
        word = {"series": "OR", "parallel": "AND"}.get(operator, operator.upper())
        if formula.count is not None:
            k = int(self.values.any_value(formula.count))
            word = f"{k if operator == 'atleast' else size - k + 1}/{size}"
        if operator.startswith("strict"):
            word = f"{operator.removeprefix('strict_').upper()} strict"
        tags = [str(place + 1) if operator in DYNAMIC_OPERATORS else "" for place in range(size)]
        return normal(word, [(tag, self.written(each)) for tag, each in zip(tags, formula.operands, strict=True)])

    def check(self):
        """All that must hold for any model."""
        self.check_transfers()
        self.check_index()
        for page in self.pages.values():
            check_geometry(page)
        is_one_network = self.web.pages[0].title == "Bayesian network"
        for name in self.index:
            definition = self.specification.definitions.get(name)
            if isinstance(definition, Gate) or (isinstance(definition, Path) and self._is_tree(name)):
                (formula,) = definition.formulas()
                right = self.written(formula)
                assert self.logic(name) == (right if isinstance(formula, Operation) else ("", (("", right),))), name
            elif isinstance(definition, RandomNode) and not is_one_network:
                right = normal("", [("", self.written(parent)) for parent in definition.formulas()])
                assert self.logic(name)[1] == right[1], name
        return self

    def _is_tree(self, name):
        page = self.pages[self.index[name].pages[0]]
        return any(card.variable == name and page.under(card.x, card.bottom)[2] for card in page.cards)

    def check_transfers(self):
        ins = {(link.name, number, link.page) for number, page in self.pages.items() for link in page.ins}
        outs = {(link.name, link.page, number) for number, page in self.pages.items() for link in page.outs}
        assert outs <= ins
        for name, source, home in ins - outs:
            words = [text.words for text in self.pages[home].texts]
            is_part_of_a_figure = bool(self.specification.definitions[name].owner) or name in self.pages[home].names
            assert "see the index" in words or (is_part_of_a_figure and (source, home) in {out[1:] for out in outs})
        for page in self.pages.values():
            for link in page.ins + page.outs:
                assert link.text.words.removeprefix("page ").rstrip(",") == str(link.page)
            for link in page.ins:
                assert link.name not in self.index or self.index[link.name].pages[0] == link.page

    def check_index(self):
        found = {}
        for number, page in self.pages.items():
            for name in page.names:
                found.setdefault(name, []).append(number)
        assert {name: sorted(entry.pages) for name, entry in self.index.items()} == found


def normal(word, inputs):
    """A gate with its inputs in a fixed order. The tags of a spare gate count as places."""
    if word in ("CSP", "WSP", "HSP", "SPARE"):
        word = "SPARE"
        inputs = [
            ("1" if tag == "primary" else str(int(re.search(r"\d+", tag)[0]) + ("s" in tag)), x) for tag, x in inputs
        ]
    return word, tuple(sorted(inputs, key=repr))


def check_geometry(page):
    """Nothing leaves the page or is too small to read, no cards overlap, and no line runs through a card."""
    points = [(text.x, text.y) for text in page.texts] + [corner for wire in page.wires for corner in wire]
    points += [corner for card in page.cards for corner in (card[:2], card[2:4])]
    assert all(-1 <= x <= page.width - 1 and -1 <= y <= page.height - 1 for x, y in points)
    assert min(text.size for text in page.texts) * page.scale > 6.99
    assert not [pair for pair in combinations(page.cards, 2) if pair[0].overlaps(pair[1])]
    for (x0, y0), (x1, y1) in {step for wire in page.wires for step in pairwise(wire)}:
        left, right, top, bottom = min(x0, x1), max(x0, x1), min(y0, y1), max(y0, y1)
        for card in page.cards:
            across = left < card.right - 0.5 and right > card.left + 0.5
            assert not (across and top < card.bottom - 0.5 and bottom > card.top + 0.5), card
