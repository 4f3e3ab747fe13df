"""MEF's event trees, walked from the initial state to each sequence."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from reliab.formats.mef.scopes import content, label, only, unsupported
from reliab.formats.mef.terms import Terms
from reliab.formats.xml_tree import Element, Refused, attribute
from reliab.model import structures
from reliab.model.blocks.block import call, number, work
from reliab.model.definitions import Definition, Event
from reliab.model.functions import EXACT
from reliab.model.terms import Expression, Formula, Number, Operation, Reference
from reliab.watch import tick

_MOST_STEPS = 2_000_000  # named branches can multiply a tree's size at each level, and rules can use themselves


class Library(NamedTuple):
    """What an event tree can refer to by name, in all files."""

    trees: Mapping[str, Element]
    rules: Mapping[str, Element]
    sequences: Mapping[str, Element]
    names: Mapping[Element, str]  # in the model


class _Walk(NamedTuple):
    tree: Element
    waiting: tuple[Element, ...]
    way: tuple[Formula, ...]
    visited: frozenset[Element]


class TreeReader:
    """A `collect-formula` is a branch. A `collect-expression` becomes an event that decides which path is taken."""

    def __init__(self, name: str, terms: Terms, library: Library) -> None:
        self._name, self._terms, self._library = name, terms, library
        self._events: dict[str, Event] = {}
        self._uses: Counter[str] = Counter()
        self._decided: dict[Element, tuple[Formula, ...]] = {}
        self._ways: dict[str, list[tuple[Formula, ...]]] = {}

    def read(self, tree: Element, shared: set[str]) -> list[Definition]:
        """A sequence in `shared` already belongs to another tree, and is named `tree.sequence` here."""
        stack, steps = [self._start(tree, (), frozenset())], 0
        while stack:
            tick()
            walk = stack.pop()
            if (steps := steps + 1 + len(walk.way) + len(walk.waiting) + len(walk.visited)) > _MOST_STEPS:
                raise Refused(f"`{self._name}` has more than {_MOST_STEPS:,} steps when written out", tree)
            stack += reversed(list(self._step(walk)))
        declared = [attribute(child, "name") for child in tree.children if child.tag == "define-sequence"]
        sequences = []
        for key in [key for key in dict.fromkeys([*declared, *self._ways]) if key in self._ways]:
            element = self._library.sequences[key]
            name = self._library.names[element]
            name = f"{self._name}.{name}" if name in shared else name
            shared.add(name)
            ways = tuple(self._ways[key])
            sequences.append(
                structures.Sequence(name, ways, label=label(element), owner=self._name, place=element.place)
            )
        names = tuple(sequence.name for sequence in sequences)
        own = structures.EventTree(self._name, names, label=label(tree), place=tree.place)
        return [own, *sequences, *self._events.values()]

    def _start(self, tree: Element, way: tuple[Formula, ...], visited: frozenset[Element]) -> _Walk:
        known = ("define-functional-event", "define-sequence", "define-branch", "initial-state")
        for child in content(tree):
            if child.tag not in known:
                raise unsupported(child)
        starts = [child for child in tree.children if child.tag == "initial-state"]
        if len(starts) != 1:
            raise Refused(f"`{attribute(tree, 'name')}` needs one <initial-state>", tree)
        return _Walk(tree, tuple(content(starts[0])), way, visited | {tree})

    def _step(self, walk: _Walk) -> Iterator[_Walk]:
        if not walk.waiting:
            raise Refused("a path of this tree ends without a sequence", walk.tree, "end it in <sequence> or <branch>")
        element, rest = walk.waiting[0], walk._replace(waiting=walk.waiting[1:])
        if element.tag in ("fork", "branch", "sequence") and rest.waiting:
            raise Refused(f"<{rest.waiting[0].tag}> stands after the end of its path", rest.waiting[0])
        match element.tag:
            case "collect-formula":
                if element not in self._decided:
                    self._decided[element] = (self._terms.formula(only(element, "formula")),)
                yield rest._replace(way=walk.way + self._decided[element])
            case "collect-expression":
                taken = self._decided.get(element) or (self._event("factor", self._value(element)),)
                yield rest._replace(way=walk.way + taken)
            case "block":
                yield rest._replace(waiting=(*element.children, *rest.waiting))
            case "fork":
                yield from (walk._replace(waiting=tuple(content(path))) for path in self._paths(element))
            case "rule":
                rule = self._follow(self._library.rules, element, walk.visited)
                yield rest._replace(waiting=(*content(rule), *rest.waiting))
            case "branch":
                branches = {attribute(c, "name"): c for c in walk.tree.children if c.tag == "define-branch"}
                branch = self._follow(branches, element, walk.visited)
                yield _Walk(walk.tree, tuple(content(branch)), walk.way, walk.visited | {branch})
            case "sequence":
                sequence = self._follow(self._library.sequences, element, frozenset())
                ending = Element("end", element.attributes, element.place, [])
                yield walk._replace(waiting=(*content(sequence), ending))
            case "event-tree" if [later.tag for later in rest.waiting] == ["end"]:
                yield self._start(self._follow(self._library.trees, element, walk.visited), walk.way, walk.visited)
            case "end" if element.attributes.get("name") in self._library.sequences:
                self._ways.setdefault(attribute(element, "name"), []).append(walk.way)
            case _:
                raise unsupported(element)

    def _follow(self, known: Mapping[str, Element], mention: Element, visited: frozenset[Element]) -> Element:
        name = attribute(mention, "name")
        if name not in known:
            raise Refused(f"the {mention.tag} `{name}` is not defined", mention)
        if known[name] in visited:
            raise Refused(f"the {mention.tag} `{name}` leads back to itself", mention, "this closes the cycle")
        return known[name]

    def _paths(self, fork: Element) -> list[Element]:
        """Paths that begin with their probability exclude each other: each is taken only if the later ones are not."""
        paths = fork.children
        if not paths or any(path.tag != "path" for path in paths):
            raise Refused("a <fork> holds one <path> or more, and nothing else", fork)
        firsts = [next(iter(content(path)), path) for path in paths]
        weighted = [first.tag == "collect-expression" for first in firsts]
        if len(paths) > 1 and not all(weighted) and not all(first.tag == "collect-formula" for first in firsts):
            if any(child.tag == "collect-expression" for path in paths for child in path.children):
                hint = "begin every path with <collect-expression>, or every path with <collect-formula>"
                raise Refused("the paths of this fork mix probabilities with other things", fork, hint)
        elif all(weighted) and firsts[0] not in self._decided:
            values = [self._value(first) for first in firsts]
            constants = [value.value for value in values if isinstance(value, Number)]
            complete = len(constants) == len(values) > 1 and EXACT.abs(sum(constants) - 1) < 1e-12
            others: tuple[Formula, ...] = ()
            for i in reversed(range(len(paths))):
                if i == 0 and complete:
                    self._decided[firsts[i]] = others
                    break
                left = work("-", [number(1), *values[i + 1 :]])
                share = work("/", [values[i], call("if", left, left, number(1))]) if others else values[i]
                event = self._event(f"{attribute(fork, 'functional-event')}.{attribute(paths[i], 'state')}", share)
                self._decided[firsts[i]] = (*others, event)
                others += (Operation("not", (event,)),)
        return paths

    def _value(self, collection: Element) -> Expression:
        return self._terms.expression(only(collection, "expression"))

    def _event(self, name: str, probability: Expression) -> Reference:
        self._uses[name] += 1
        full = f"{self._name}.{name}" + (f".{self._uses[name]}" if self._uses[name] > 1 else "")
        self._events[full] = Event(full, probability, place=probability.place)
        return Reference(full, place=probability.place)
