"""MEF files, read together as one model. What is not supported is refused by name."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import NamedTuple

from reliab.errors import Diagnostic
from reliab.formats.mef.scopes import MISSION, OWN_NAME, Scopes, Space, content, label, note, only, unsupported
from reliab.formats.mef.terms import Terms, truth, whole
from reliab.formats.xml_tree import Element, Refused, attribute
from reliab.model.arithmetic import BadValue
from reliab.model.blocks.block import Block, Entry, Setting
from reliab.model.definitions import Definition, Event, Gate, House, Parameter
from reliab.model.specification import Draft
from reliab.model.terms import Expression, Number, Reference
from reliab.watch import tick

USUAL_MISSION = Number(Decimal(8760))
GROUP_MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}

_SPACES: dict[str, Space] = {  # in the order in which they get to keep a name that two of them use
    "define-gate": "event",
    "define-basic-event": "event",
    "define-house-event": "event",
    "define-CCF-group": "group",
    "define-event-tree": "tree",
    "define-parameter": "parameter",
}
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_KINDS: dict[str, type[Definition]] = {"gate": Gate, "basic-event": Event, "house-event": House}
_OTHER_UNITS = ("years", "years-1", "fit")


class _Found(NamedTuple):
    element: Element
    path: str
    private: bool


def read_mef(roots: Sequence[Element], draft: Draft) -> None:
    _Reader(draft).read(roots)


class _Reader:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._scopes = Scopes()
        self._terms = Terms(self._scopes)
        self._names: dict[Element, str] = {}
        self._members: set[str] = set()

    def read(self, roots: Sequence[Element]) -> None:
        found = [each for root in roots for each in self._contents(root)]
        for space in ("event", "sequence", "group", "tree", "parameter"):
            for each in found:
                if _SPACES.get(each.element.tag) == space or each.element.tag in (
                    "define-CCF-group",
                    "define-event-tree",
                ):
                    with self._reporting():
                        self._declare(each, space)
        for element, path, _ in found:
            tick()
            self._terms.path = path
            if (name := self._names.get(element)) is not None and element.tag != "define-event-tree":
                try:
                    self._define(element, name)
                except BadValue as bad:
                    self._draft.diagnostics.append(bad.diagnostic)
                    self._draft.unreadable.add(name)
        self._terms.path = ""
        self._event_trees([each.element for each in found])
        self._check_kinds()
        if self._terms.uses_time:
            self._draft.usual_mission = self._draft.usual_mission or USUAL_MISSION

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """For faults after which any name may be missing."""
        try:
            yield
        except BadValue as bad:
            self._draft.diagnostics.append(bad.diagnostic)
            self._draft.incomplete = True

    def _contents(self, root: Element) -> Iterator[_Found]:
        stack = [_Found(child, "", False) for child in reversed(content(root))]
        while stack:
            element, path, private = stack.pop()
            role = element.attributes.get("role")
            private = private if role is None else role == "private"
            if element.tag in _SPACES and role in (None, "public", "private"):
                yield _Found(element, path, private and bool(path))
                continue
            with self._reporting():
                if role not in (None, "public", "private"):
                    raise Refused(f"`{role}` is not a role", element, "it is `public` or `private`")
                if element.tag in _CONTAINERS:
                    inner = path if element.tag == "model-data" else f"{path}.{attribute(element, 'name')}".lstrip(".")
                    stack += [_Found(child, inner, private) for child in reversed(content(element))]
                elif element.tag in ("define-initiating-event", "define-rule"):
                    yield _Found(element, path, False)
                else:
                    raise unsupported(element)

    def _declare(self, found: _Found, space: Space) -> None:
        element, path, private = found
        things = [element] if _SPACES[element.tag] == space else []
        if (element.tag, space) == ("define-CCF-group", "event"):
            things = [member for child in element.children if child.tag == "members" for member in child.children]
        elif (element.tag, space) == ("define-event-tree", "sequence"):
            things = [child for child in element.children if child.tag == "define-sequence"]
        for thing in things:
            name = self._scopes.declare(space, path, attribute(thing, "name"), private, note(thing, OWN_NAME))
            self._names[thing] = name
            if space == "parameter" and note(thing, MISSION):
                self._terms.mission_parameter = name

    def _define(self, element: Element, name: str) -> None:
        terms, text, place = self._terms, label(element), element.place
        add = self._draft.definitions.append
        match element.tag:
            case "define-gate":
                add(Gate(name, terms.formula(only(element, "formula")), label=text, place=place))
            case "define-basic-event" if not content(element):
                hint = "give it one, here or in a table of data"
                self._draft.awaited[name] = Diagnostic(f"`{name}` has no probability", place, hint)
            case "define-basic-event":
                add(Event(name, terms.expression(only(element, "probability")), label=text, place=place))
            case "define-house-event":
                value = only(element, "value") if content(element) or element.text else None
                if value and value.tag not in ("constant", "bool"):
                    raise unsupported(value)
                add(House(name, bool(value and truth(value)), label=text, place=place))  # false is the default
            case "define-parameter" if name == terms.mission_parameter:
                self._draft.usual_mission = terms.expression(only(element, "value"))
            case "define-parameter":
                add(Parameter(name, terms.expression(only(element, "value")), label=text, place=place))
                if (unit := element.attributes.get("unit")) in _OTHER_UNITS:
                    hint = "it is taken as written, as in SCRAM; times are in hours"
                    self._draft.diagnostics.append(Diagnostic(f"`{name}` is in `{unit}`", place, hint, "warning"))
            case _:
                with self._reporting():
                    self._group(element, name)

    def _group(self, element: Element, name: str) -> None:
        from reliab.model.blocks.expansion import add_block

        model, parts = GROUP_MODELS.get(attribute(element, "model")), {c.tag: c for c in content(element)}
        if model is None:
            raise Refused(f"the model `{attribute(element, 'model')}` is not supported", element)
        if len(parts) != len(content(element)) or parts.keys() ^ {"members", "distribution"} not in (
            {"factor"},
            {"factors"},
        ):
            raise Refused(f"`{name}` needs one each of <members>, <distribution> and <factors>", element)
        members = tuple(Reference(self._names[m], place=m.place) for m in parts["members"].children if m in self._names)
        self._members |= {member.name for member in members}
        first = {"beta": len(members), "mgl": 2}.get(model, 1)
        factors: dict[int, Expression] = {}
        level = first - 1
        for factor in parts["factors"].children if "factors" in parts else [parts["factor"]]:
            level = whole(factor, "level") if "level" in factor.attributes else level + 1
            if level in factors or factor.tag != "factor":
                raise Refused(f"`{name}` has two factors for level {level}", factor, "give one <factor> for each level")
            factors[level] = self._terms.expression(only(factor, "expression"))
        if not factors or sorted(factors) != list(range(first, first + (1 if model == "beta" else len(factors)))):
            levels = f"level {first}" if model == "beta" else f"each level from {first} up"
            raise Refused(f"the factors of `{name}` do not fit its model", element, f"give one for {levels}")
        settings: dict[str, Setting] = {"total": self._terms.expression(only(parts["distribution"], "expression"))}
        settings[model] = factors[first] if model == "beta" else tuple(factors[level] for level in sorted(factors))
        own = Entry("", "", settings, place=element.place)
        add_block(self._draft, Block(name, "common_cause", (own,), members, label=label(element), place=element.place))

    def _event_trees(self, elements: Sequence[Element]) -> None:
        """A tree is solved for its initiators. One that only continues others is part of those."""
        trees = [element for element in elements if element.tag == "define-event-tree" and element in self._names]
        initiators = [element for element in elements if element.tag == "define-initiating-event"]
        if self._draft.incomplete or not (trees or initiators):
            return
        from reliab.formats.mef.event_trees import Library, TreeReader

        def by_name(each: Sequence[Element]) -> dict[str, Element]:
            named: dict[str, Element] = {}
            for element in each:
                if named.setdefault(attribute(element, "name"), element) is not element:
                    raise Refused(f"`{attribute(element, 'name')}` is defined twice", element)
            return named

        with self._reporting():
            sequences = by_name([c for tree in trees for c in tree.children if c.tag == "define-sequence"])
            rules = by_name([element for element in elements if element.tag == "define-rule"])
            library = Library(by_name(trees), rules, sequences, self._names)
            started = {initiator.attributes.get("event-tree") for initiator in initiators}
            for initiator in initiators:
                if content(initiator):
                    raise unsupported(content(initiator)[0])
                if (tree_name := initiator.attributes.get("event-tree")) and tree_name not in library.trees:
                    raise Refused(f"the event tree `{tree_name}` is not defined", initiator)
            linked = {c.attributes.get("name") for e in sequences.values() for c in e.children if c.tag == "event-tree"}
            shared: set[str] = set()
            for key, tree in library.trees.items():
                if key in started or key not in linked:
                    self._draft.definitions += TreeReader(self._names[tree], self._terms, library).read(tree, shared)

    def _check_kinds(self) -> None:
        definitions = {definition.name: definition for definition in reversed(self._draft.definitions)}
        for reference, kind in self._terms.typed:
            found = definitions.get(reference.name)
            if type(found) is _KINDS.get(kind) or kind == "event" or reference.name in self._members:
                continue
            if found and found.place and reference.place and found.place.source is reference.place.source:
                message = f"`{reference.name}` is {found.noun}, not a {kind.replace('-', ' ')}"
                self._draft.diagnostics.append(Diagnostic(message, reference.place, f"it is defined at {found.place}"))
