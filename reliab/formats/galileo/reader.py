"""The reader of Galileo fault trees. Inspections and repair units are refused.

toplevel "top";              a query
"top" 2of3 "a" "b" "c";      a Gate, ordinary or dynamic, and its inputs
"f" fdep "t" "a" "b";        a Rule, which takes the name for its label
"a" lambda=1e-3 repair=0.1;  an Event, whose settings pick its law
"""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple

from reliab.errors import BadValue, Diagnostic, Place, Source, name_list
from reliab.formats.galileo.events import Word, read_event
from reliab.formats.numbers import read_number
from reliab.formats.scanning import Scanner, unquoted
from reliab.model.definitions import Definition, Event, Gate
from reliab.model.dynamic import Exclusive, InOrder, Rule, Trigger
from reliab.model.specification import Draft, Query
from reliab.model.terms import Call, Number, Operation, Operator, Question, Reference
from reliab.watch import tick

_STATEMENT = re.compile(r'(?:"[^"\n]*"|[^;"]++)*+;')
# `key = value` is one word.
_WORD = re.compile(r'"[^"\n]*"|(?i:pand|por)<=|[^\s";=]+(?:\s*=\s*[^\s";]*)?|=')
_VOTE = re.compile(r"([0-9]{1,9})of([0-9]{1,9})|vot([0-9]{1,9})")  # `2of3` or `vot2`
_RULE = re.compile(r"seq|mutex|fdep|pdep(\s*=.*)?", re.DOTALL)
_MAINTENANCE = re.compile(r"ru(_\w+)?|[0-9]*(insp|rep)[0-9.e]*")
_OPERATORS: Mapping[str, Operator] = {
    "and": "and",
    "or": "or",
    **dict.fromkeys(("csp", "wsp", "hsp", "spare"), "spare"),
    **dict.fromkeys(("pand", "pand-incl", "pand<="), "pand"),
    **dict.fromkeys(("por", "por-incl", "por<="), "por"),
    **dict.fromkeys(("pand-excl", "pand-ex", "pand<"), "strict_pand"),
    **dict.fromkeys(("por-excl", "por-ex", "por<"), "strict_por"),
}
_DORMANCY_BY_WORD = {"csp": 0, "hsp": 1}  # what the word suggests; the event's own `dorm` counts
_GATES = (
    "the gates are `and`, `or`, votes like `2of3`, `pand`, `por`, `wsp`, `csp`, `hsp`, `fdep`, `pdep`, `seq`, `mutex`"
)


class _Statement(NamedTuple):
    """A definition as it is written. `words` are those after its name."""

    name: str
    place: Place
    words: list[Word]

    def kind(self) -> str:
        return self.words[0][0].lower() if self.words else ""

    def is_rule(self) -> bool:
        return bool(_RULE.fullmatch(self.kind()))

    def is_event(self) -> bool:
        return "=" in self.kind() and not self.is_rule() and self.kind() not in _OPERATORS

    def is_spare(self) -> bool:
        return _OPERATORS.get(self.kind()) == "spare"

    def inputs(self) -> list[Reference]:
        return [] if self.is_event() else [Reference(unquoted(word), place=at) for word, at in self.words[1:]]


def read(source: Source, draft: Draft) -> None:
    statements, tops = _statements(source, draft)
    by_name = {statement.name: statement for statement in reversed(statements)}
    rules = {statement.name for statement in statements if statement.is_rule()}
    can_wait = _under(by_name, (use.name for each in statements if each.is_spare() for use in each.inputs()[1:]))
    unused = _unused_over_spares(statements, by_name, tops, can_wait) if can_wait else []
    definitions: list[Definition] = []
    for statement in statements:
        tick()
        try:
            if statement.name in rules and by_name[statement.name] is not statement:
                raise BadValue(f"`{statement.name}` is defined twice", statement.place)
            if statement.name not in unused:
                definitions.append(_definition(statement, rules, statement.name in can_wait, draft))
        except BadValue as bad:
            draft.diagnostics.append(bad.diagnostic)
            draft.unreadable.add(statement.name)
    if unused:
        message = f"{name_list(unused, most=4)} is left out: nothing uses it, and as a top it would wake a spare"
        draft.diagnostics.append(Diagnostic.warning(message, by_name[unused[0]].place))
    draft.diagnostics += _misleading_words(statements, definitions)
    draft.definitions += definitions
    draft.queries += [Query(Question(top, place=top.place), place=top.place) for top in tops]


def _statements(source: Source, draft: Draft) -> tuple[list[_Statement], list[Reference]]:
    """The definitions of a file, and what it names as `toplevel`."""
    scanner = Scanner(source, r"//.*|/\*[\s\S]*?(?:\*/|\Z)", ("//", "/*"))
    statements, tops = [], []
    while not scanner.at_end():
        tick()
        statement = scanner.expect(_STATEMENT, "a statement that ends in `;`")
        words = [(word[0], scanner.place_of(word)) for word in _WORD.finditer(scanner.text, *statement.span())]
        match words:
            case [(keyword, _), (name, place)] if keyword.lower() == "toplevel":
                tops.append(Reference(unquoted(name), place=place))
            case [("param", _), (name, place)] if "=" not in name:
                message = f"the parameter `{unquoted(name)}` has no value, which is not supported"
                draft.diagnostics.append(Diagnostic(message, place, "write a number wherever it is used"))
            case [(name, place), *rest]:
                statements.append(_Statement(unquoted(name), place, rest))
    if len(tops) != 1:
        culprit = tops[1].place if tops else scanner.place(0)
        draft.diagnostics.append(Diagnostic("a Galileo file needs one `toplevel`", culprit))
    return statements, tops


def _under(by_name: Mapping[str, _Statement], names: Iterable[str]) -> set[str]:
    """`names`, and all that is under them."""
    reached = set(names)
    stack = list(reached)
    while stack:
        statement = by_name.get(stack.pop())
        new = {use.name for use in statement.inputs()} - reached if statement else set()
        reached |= new
        stack += new
    return reached


def _unused_over_spares(
    statements: list[_Statement], by_name: Mapping[str, _Statement], tops: list[Reference], can_wait: set[str]
) -> list[str]:
    """The ordinary gates over spares that nothing needs. Galileo has one top, and in a model each would be another."""
    roots = [*(top.name for top in tops), *(each.name for each in statements if each.is_rule() or each.is_spare())]
    needed = _under(by_name, roots)
    unneeded = [each.name for each in statements if each.name not in needed and each.inputs()]
    return unneeded if not can_wait.isdisjoint(_under(by_name, unneeded)) else []


def _definition(statement: _Statement, rules: set[str], can_wait: bool, draft: Draft) -> Definition:
    """The gate, the rule or the basic event that a statement defines."""
    name, place, words = statement
    if not name or not words:
        raise BadValue("a statement needs a name, and a gate or a law", place, 'write it like `"top" or "a" "b";`')
    kind, kind_place = statement.kind(), words[0][1]
    if _MAINTENANCE.fullmatch(re.split(r"[-=<\s]", kind)[0]):
        message = f"`{name}` is an inspection or a repair unit, `{kind}`, which is not supported"
        raise BadValue(message, kind_place, "in .rel, write `tested` for inspections, and `crew` for shared repair")
    if statement.is_event():
        return read_event(name, place, words, draft, can_wait)
    listed = statement.inputs()
    inputs = tuple(use for use in listed if use.name not in rules)  # a rule has no output, though files draw one
    vote = _VOTE.fullmatch(kind)
    if not inputs or not (vote or kind in _OPERATORS or statement.is_rule()):
        raise BadValue(f"`{kind}` is not a gate with inputs", kind_place, _GATES)
    if statement.is_rule():
        return _rule(statement, inputs)
    if not vote:
        return Gate(name, Operation(_OPERATORS[kind], inputs, place=place), place=place)
    k, n, k_alone = vote.groups()
    if n and int(n) != len(listed):
        raise BadValue(f"`{name}` is `{kind}`, and has {len(listed)} inputs", kind_place)
    count = Number(Decimal(k or k_alone), place=kind_place)
    return Gate(name, Operation("atleast", inputs, count, place=place), place=place)


def _rule(statement: _Statement, inputs: tuple[Reference, ...]) -> Rule:
    name, place, words = statement
    kind, has_value, value = (part.strip() for part in statement.kind().partition("="))
    if kind in ("seq", "mutex"):
        return (InOrder if kind == "seq" else Exclusive)("", inputs, label=name, place=place)
    if kind == "pdep" and not has_value:
        raise BadValue(f"`{name}` has no probability", words[0][1], "write it like `pdep=0.3`")
    probability = read_number(value, words[0][1]) if has_value else None
    return Trigger("", inputs[0], inputs[1:], probability, label=name, place=place)


def _misleading_words(statements: list[_Statement], definitions: list[Definition]) -> list[Diagnostic]:
    """A warning if a `csp` or an `hsp` has a basic event for a spare whose `dorm` says otherwise."""
    laws = {each.name: each.probability for each in definitions if isinstance(each, Event)}
    misled: dict[str, Place | None] = {}
    for statement in statements:
        for spare in statement.inputs()[1:] if statement.kind() in _DORMANCY_BY_WORD else ():
            if isinstance(law := laws.get(spare.name), Call):
                dormant = law.arguments[-1] if law.keywords[-1] == "dormant" else Number(Decimal(1))
                if dormant != Number(Decimal(_DORMANCY_BY_WORD[statement.kind()])):
                    misled[spare.name] = spare.place
    if not misled:
        return []
    message = f"the dormancy of {name_list(list(misled), most=4)} is its `dorm`, and not what `csp` or `hsp` suggests"
    return [
        Diagnostic.warning(
            message, next(iter(misled.values())), "a cold spare needs `dorm=0`; one without `dorm` is hot"
        )
    ]
