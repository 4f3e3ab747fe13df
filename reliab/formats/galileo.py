"""Galileo fault trees with static gates."""

import re
from decimal import Decimal

from reliab.errors import Diagnostic, Place, Source
from reliab.formats.numbers import read_number
from reliab.formats.scanning import Scanner, unquoted
from reliab.model.arithmetic import BadValue
from reliab.model.definitions import Definition, Event, Gate
from reliab.model.specification import Draft, Query
from reliab.model.terms import Call, Number, Operation, Question, Reference
from reliab.watch import tick

_STATEMENT = re.compile(r'(?:"[^"\n]*"|[^;"]++)*+;')
_WORD = re.compile(r'"[^"\n]*"|[^\s";=]+(?:\s*=\s*[^\s";]*)?|=')
_VOTE = re.compile(r"([0-9]{1,9})of([0-9]{1,9})|vot([0-9]{1,9})")
_DYNAMIC = ("pand", "por", "seq", "mutex", "fdep", "pdep", "csp", "wsp", "hsp", "spare")
_NEUTRAL = {"cov": 1, "res": 0, "repl": 1, "phases": 1, "repair": 0}  # at these values they change nothing


def read(source: Source, draft: Draft) -> None:
    scanner = Scanner(source, r"//.*|/\*[\s\S]*?(?:\*/|\Z)", ("//", "/*"))
    tops = []
    while not scanner.at_end():
        tick()
        statement = scanner.expect(_STATEMENT, "a statement that ends in `;`")
        words = [(word[0], scanner.place_of(word)) for word in _WORD.finditer(scanner.text, *statement.span())]
        if len(words) == 2 and words[0][0].lower() == "toplevel":
            tops.append(Reference(unquoted(words[1][0]), place=words[1][1]))
        elif words:
            try:
                draft.definitions.append(_definition(unquoted(words[0][0]), words[0][1], words[1:]))
            except BadValue as bad:
                draft.diagnostics.append(bad.diagnostic)
                draft.unreadable.add(unquoted(words[0][0]))
    if len(tops) != 1:
        draft.diagnostics.append(
            Diagnostic("a Galileo file needs one `toplevel`", tops[1].place if tops else scanner.place(0))
        )
    draft.queries += [Query(Question(top, place=top.place), place=top.place) for top in tops]


def _definition(name: str, place: Place, words: list[tuple[str, Place]]) -> Definition:
    if not name or not words:
        raise BadValue("a statement needs a name, and a gate or a law", place, 'write it like `"top" or "a" "b";`')
    kind, kind_place = words[0][0].lower(), words[0][1]
    if re.split("[-=<\\s]", kind)[0] in _DYNAMIC:
        raise BadValue(
            f"`{name}` is a dynamic gate, `{kind}`, which is not supported", kind_place, "model it with `markov`"
        )
    if "=" in kind:
        return _event(name, place, words)
    inputs = tuple(Reference(unquoted(word), place=at) for word, at in words[1:])
    vote = _VOTE.fullmatch(kind)
    if not inputs or not (vote or kind in ("and", "or")):
        raise BadValue(
            f"`{kind}` is not a gate with inputs", kind_place, "the gates are `and`, `or` and votes like `2of3`"
        )
    if not vote:
        return Gate(name, Operation("and" if kind == "and" else "or", inputs, place=place), place=place)
    if vote[2] and int(vote[2]) != len(inputs):
        raise BadValue(f"`{name}` is `{kind}`, and has {len(inputs)} inputs", kind_place)
    return Gate(
        name,
        Operation("atleast", inputs, Number(Decimal(vote[1] or vote[3]), place=kind_place), place=place),
        place=place,
    )


def _event(name: str, place: Place, words: list[tuple[str, Place]]) -> Event:
    """Dormancy counts only under a spare gate, and those are refused."""
    given: dict[str, Number] = {}
    for word, at in words:
        key, _, text = (part.strip() for part in word.lower().partition("="))
        if key in given or key not in ("lambda", "prob", "dorm", *_NEUTRAL):
            raise BadValue(
                f"`{key}` is {'given twice' if key in given else 'not supported'}", at, "give `lambda` or `prob`"
            )
        given[key] = read_number(text, at)
    laws = {key: value for key, value in given.items() if key != "dorm" and value.value != _NEUTRAL.get(key)}
    match sorted(laws):
        case ["prob"]:
            return Event(name, laws["prob"], place=place)
        case ["lambda"]:
            return Event(name, Call("exponential", (laws["lambda"],), (None,), place=place), place=place)
        case ["lambda", "repair"]:
            return Event(
                name, Call("repairable", (laws["lambda"], laws["repair"]), (None, None), place=place), place=place
            )
    raise BadValue(
        f"`{name}` has {' and '.join(f'`{key}`' for key in laws) or 'no law'}, which is not supported",
        place,
        "give `prob`, or `lambda` with or without `repair`",
    )
