"""What a report quotes: numbers as their author wrote them, their places, and reliab's own messages."""

import re
from contextlib import suppress
from itertools import accumulate
from pathlib import PurePath

from reliab.errors import Diagnostic, ModelError, Place, ReliabError
from reliab.files import from_the_model
from reliab.language.parser import parse_expression
from reliab.model.specification import Requirement, Specification
from reliab.model.spelling import spell
from reliab.model.terms import Expression, Number

_PLAIN_NUMBER = re.compile(r"[0-9]+\.?[0-9]*(?:[eE][-+]?[0-9]+)?")
_LOCATED = re.compile(r"(?P<file>.*):(?P<line>[0-9]+):[0-9]+: error: (?P<message>.*)")
_HINT = re.compile(r"^ *\^+ (.+)$", re.MULTILINE)


def as_written(expression: Expression) -> str:
    """The author's own text of `expression`, if that means the same by itself. Otherwise reliab's spelling of it.

    The text does not if its unit stands in the header of a table, or its names are those inside a component.
    """
    spelled = spell(expression)
    if not (place := expression.place):
        return spelled
    text = _with_its_brackets(place)
    if text == spelled:
        return text
    if _PLAIN_NUMBER.fullmatch(text):
        return text if isinstance(expression, Number) and float(text) == float(expression.value) else spelled
    if "<" not in text and "#" not in text:  # it is neither XML, nor a first line with its comment
        with suppress(ModelError):
            return text if spell(parse_expression("", text)) == spelled else spelled
    return spelled


def _with_its_brackets(place: Place) -> str:
    """The text at `place`, which may lack the brackets of its first and its last operand, as `1 / (8 hours` does."""
    line = place.source.lines[place.line - 1]
    start, end = place.column - 1, place.column - 1 + place.width
    depths = list(accumulate(((letter == "(") - (letter == ")") for letter in line[start:end]), initial=0))
    for _ in range(-min(depths)):
        start = max(line.rfind("(", 0, start), 0)
    for _ in range(depths[-1] - min(depths)):
        end = line.find(")", end) + 1 or len(line)
    return line[start:end]


def requirement_as_written(requirement: Requirement) -> str:
    """An assert as it stands after its keyword."""
    within = "" if requirement.tolerance is None else f" within {as_written(requirement.tolerance)}"
    return f"{as_written(requirement.left)} {requirement.relation} {as_written(requirement.right)}{within}"


def where(place: Place | None, specification: Specification) -> str:
    """A file and a line. The path starts at the model's folder, since a report is read on other machines."""
    return f"{from_the_model(place.source.name, specification.name)}:{place.line}" if place else ""


def reason_of(error: ReliabError) -> str:
    """The first fault in `error` as a clause, with its hint and its place."""
    first_line, *rest = str(error).split("\n")
    located = _LOCATED.fullmatch(first_line)
    if not located:
        return first_line
    hint = _HINT.search("\n".join(rest[:2]))
    message = f"{located['message']}; {hint[1]}" if hint else located["message"]
    return f"{message} ({PurePath(located['file']).name}:{located['line']})"


def wording_of(warning: Diagnostic) -> str:
    """A warning on one line, without its place."""
    return f"{warning.message}; {warning.hint}" if warning.hint else warning.message
