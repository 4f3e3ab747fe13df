"""Fault trees in the Open-PSA Model Exchange Format. What is not supported is refused by name."""

import re
import sys
from collections.abc import Callable
from decimal import Decimal

from reliab.errors import Diagnostic, Source
from reliab.formats.xml_tree import Element, parse_xml
from reliab.model.definitions import Definition, Event, Gate, House
from reliab.model.specification import Draft
from reliab.model.terms import DEEPEST_NESTING, Formula, Number, Operation, Operator, Reference, Truth

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,6})?")
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_EVENT_KINDS: dict[str, type[Definition]] = {"gate": Gate, "basic-event": Event, "house-event": House}
_CONNECTIVES: dict[str, tuple[Operator, bool]] = {  # the operator, and whether its result is negated
    "and": ("and", False),
    "or": ("or", False),
    "xor": ("xor", False),
    "nand": ("and", True),
    "nor": ("or", True),
}
_OPERAND_COUNTS = {"not": 1, "imply": 2, "iff": 2}
_NOTES = ("label", "attributes")  # these say nothing about probabilities
_SUPPORTED = "reliab reads fault trees of gates, house events and basic events with constant probabilities"


class _Refused(Exception):
    def __init__(self, message: str, element: Element, hint: str = "") -> None:
        super().__init__(message)
        self.diagnostic = Diagnostic(message, element.place, hint)


def read_mef(source: Source) -> Draft:
    return _Reader(source).read()


class _Reader:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._draft = Draft(source.name)
        self._typed: list[tuple[Reference, str]] = []  # references that say what kind they refer to
        self._aliases: dict[str, str] = {}  # `tree.event`, the full path of a public event, to its name
        self._readers: dict[str, Callable[[Element, str, str], Definition]] = {
            "define-gate": self._gate,
            "define-basic-event": self._basic_event,
            "define-house-event": self._house_event,
        }

    def read(self) -> Draft:
        root = parse_xml(self._source)
        if root.tag != "opsa-mef":
            self._draft.diagnostics.append(_Refused(f"<{root.tag}> is not <opsa-mef>", root, _SUPPORTED).diagnostic)
            return self._draft
        entries = []
        for element in _content(root):
            if element.tag in ("define-fault-tree", "model-data"):
                tree = element.attributes.get("name")
                entries += _content(element)
                names = (child.attributes.get("name", "") for child in element.children if tree)
                self._aliases.update((f"{tree}.{name}", name) for name in names)
            else:
                entries.append(element)
        for entry in entries:
            self._aliases.pop(entry.attributes.get("name", ""), None)
        for entry in entries:
            self._define(entry)
        self._check_kinds()
        return self._draft

    def _define(self, element: Element) -> None:
        try:
            if element.tag not in self._readers:
                self._draft.incomplete = True
                raise _unsupported(element)
            name = _attribute(element, "name")
            if (role := element.attributes.get("role", "public")) != "public":
                self._draft.incomplete = True
                raise _Refused(f"the role `{role}` of `{name}` is not supported", element, _SUPPORTED)
            label = " ".join(word for note in element.children if note.tag == "label" for word in note.text.split())
            self._draft.definitions.append(self._readers[element.tag](element, name, label))
        except _Refused as refused:
            self._draft.diagnostics.append(refused.diagnostic)
            self._draft.unreadable.add(element.attributes.get("name", "").strip())

    def _gate(self, element: Element, name: str, label: str) -> Gate:
        return Gate(name, self._formula(_only(element, "formula"), 1), label=label, place=element.place)

    def _basic_event(self, element: Element, name: str, label: str) -> Event:
        value = _only(element, "probability")
        if value.tag == "bool":
            probability = Number(Decimal(_truth(value)), place=value.place)
        elif value.tag in ("float", "int"):
            probability = _number(value, "value")
        else:
            raise _unsupported(value)
        _expect_empty(value)
        return Event(name, probability, label=label, place=element.place)

    def _house_event(self, element: Element, name: str, label: str) -> House:
        if not _content(element) and not element.text:
            return House(name, False, label=label, place=element.place)  # the format's default
        value = _only(element, "value")
        if value.tag not in ("constant", "bool"):
            raise _unsupported(value)
        _expect_empty(value)
        return House(name, _truth(value), label=label, place=element.place)

    def _formula(self, element: Element, depth: int) -> Formula:
        tag, place = element.tag, element.place
        if tag in _EVENT_KINDS or tag == "event":
            _expect_empty(element)
            name = _attribute(element, "name")
            reference = Reference(self._aliases.get(name, name), place=place)
            self._typed.append((reference, element.attributes.get("type", tag) if tag == "event" else tag))
            return reference
        if tag == "constant":
            _expect_empty(element)
            return Truth(_truth(element), place=place)
        if tag not in _CONNECTIVES and tag not in _OPERAND_COUNTS and tag not in ("atleast", "cardinality"):
            raise _unsupported(element)
        if depth >= DEEPEST_NESTING:
            raise _Refused(f"this is nested more than {DEEPEST_NESTING} deep", element, "define its parts as gates")
        count = len(element.children)
        if not count or count != _OPERAND_COUNTS.get(tag, count) or element.text:
            wanted = _OPERAND_COUNTS.get(tag, "one or more")
            raise _Refused(
                f"<{tag}> has {'text in it' if element.text else f'{count} inputs'}", element, f"it takes {wanted}"
            )
        operands = tuple(self._formula(child, depth + 1) for child in element.children)
        return _connect(element, operands)

    def _check_kinds(self) -> None:
        definitions = {definition.name: definition for definition in reversed(self._draft.definitions)}
        for reference, kind in self._typed:
            found = definitions.get(reference.name)
            if found and kind != "event" and type(found) is not _EVENT_KINDS.get(kind):
                message = f"`{reference.name}` is {found.noun}, not a {kind.replace('-', ' ')}"
                self._draft.diagnostics.append(Diagnostic(message, reference.place, f"it is defined at {found.place}"))


def _connect(element: Element, operands: tuple[Formula, ...]) -> Formula:
    def apply(operator: Operator, *inputs: Formula) -> Operation:
        return Operation(operator, inputs, place=element.place)

    def at_least(count: int) -> Formula:
        if count == 0:
            return Truth(True, place=element.place)
        return Operation("atleast", operands, Number(Decimal(count), place=element.place), place=element.place)

    match element.tag:
        case "not":
            return apply("not", *operands)
        case "imply":
            return apply("or", apply("not", operands[0]), operands[1])
        case "iff":
            return apply("not", apply("xor", *operands))
        case "atleast":
            return at_least(_whole(element, "min"))
        case "cardinality":
            least, most = _whole(element, "min"), _whole(element, "max")
            if least > most:
                raise _Refused(f"<cardinality> has a min of {least} and a max of {most}", element, "it can never hold")
            if most >= len(operands):
                return at_least(least)
            return apply("and", at_least(least), apply("not", at_least(most + 1)))
    operator, negated = _CONNECTIVES[element.tag]
    return apply("not", apply(operator, *operands)) if negated else apply(operator, *operands)


def _content(element: Element) -> list[Element]:
    return [child for child in element.children if child.tag not in _NOTES]


def _only(element: Element, what: str) -> Element:
    content = _content(element)
    if len(content) != 1:
        message = f"`{element.attributes['name']}` has {'more than one' if content else 'no'} {what}"
        raise _Refused(message, element, "give it one")
    return content[0]


def _expect_empty(element: Element) -> None:
    if element.children:
        raise _Refused(f"<{element.children[0].tag}> cannot stand inside <{element.tag}>", element.children[0])


def _unsupported(element: Element) -> _Refused:
    name = element.attributes.get("name")
    return _Refused(f"<{element.tag}>{f' `{name}`' if name else ''} is not supported", element, _SUPPORTED)


def _attribute(element: Element, key: str) -> str:
    if not (value := element.attributes.get(key, "").strip()):
        raise _Refused(f"<{element.tag}> has no `{key}`", element, f'add {key}="..."')
    return value


def _truth(element: Element) -> bool:
    text = _attribute(element, "value")
    if text not in _TRUTHS:
        raise _Refused(f"`{text}` is neither true nor false", element, "write `true` or `false`")
    return _TRUTHS[text]


def _number(element: Element, key: str) -> Number:
    text = _attribute(element, key)
    if not _NUMBER.fullmatch(text):
        raise _Refused(f"`{text}` is not a number", element, "write numbers as 0.05 or 5e-2")
    if (value := Decimal(text)) and not sys.float_info.min <= abs(float(value)) <= sys.float_info.max:
        raise _Refused(f"{text} is beyond what can be computed with", element, "numbers run from 1e-307 to 1e308")
    return Number(value, place=element.place)


def _whole(element: Element, key: str) -> int:
    value = _number(element, key).value
    if value < 0 or value != int(value):
        raise _Refused(f"`{key}` is {value}", element, "it must be a whole number, 0 or more")
    return int(value)
