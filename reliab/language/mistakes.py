"""A syntax error, put as what the user probably meant.

Lark gives the token that it could not take, and the kinds of token that it expected, by their names in the grammar
(`$END` is the end of the text, `_NL` a line end). Known mistakes are recognised from those and from the tokens before.
The first that fits wins, and the last resort is an example of the statement.
"""

import re
import unicodedata

from lark import Token, UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from reliab.errors import Diagnostic, Place, Source, did_you_mean, name_list
from reliab.language.line_ends import Trail

_EXAMPLES = {
    "param": "param rate = 2e-5 per hour",
    "mission": "mission 30 days",
    "event": 'event pump = 0.02 "Pump fails"',
    "house": "house maintenance = true",
    "gate": "gate top = a or (b and c)",
    "node": "node alarm given fire { true: 0.95; false: 0.01 }",
    "path": "path line = series(a, parallel(b, c))",
    "defense": "defense plant { layer trip: stops = 0.9 }",
    "layer": "layer trip: stops = 0.9, disabled_by = blackout",
    "upgrade": "upgrade pump: to = 0.005, cost = 12",
    "network": "network roads { a -- b: time = 3, availability = 0.9 }",
    "markov": "markov pump { up -> down: 1e-3 per hour }",
    "event_tree": "event_tree fire { sequence spread: alarm, not sprinkler -> damage }",
    "trigger": "trigger surge: pump_a, pump_b, probability = 0.3",
    "in_order": "in_order crack, leak",
    "exclusive": "exclusive stuck_open, stuck_shut",
    "crew": "crew fitters: size = 1, repairs = [pump_a, pump_b]",
    "fleet": "fleet wing { size = 4, required = 2, failure = 0.1, repair = 0.1 }",
    "strikes": "strikes raid { rate = 6 per day; segment bridge; damage span: closed = 24 hours }",
    "platform": "platform ship { hits = 4, presented_area = 300; component engine: vulnerable_area = 48 }",
    "common_cause": "common_cause pumps [pump_a, pump_b] { total = 0.01, beta = 0.1 }",
    "component": "component Rack(supply, servers = 10) { ... }",
    "part": "part rack = Rack(supply = ups)",
    "for": "for i in 1 to 3 { ... }",
    "data": 'data "rates.csv"',
    "include": 'include "other.rel"',
    "query": "query top given alarm at 30 days",
    "assert": "assert P(top) < 1e-4",
    "title": 'title "Cooling of the reactor"',
    "author": 'author "Safety group"',
    "revision": 'revision "B"',
    "date": 'date "2026-03-01"',
    "assumption": 'assumption "Tests reveal every fault"',
}
STATEMENTS = tuple(word for word in _EXAMPLES if word != "layer")  # the words that start a statement
_CHARACTER_HINTS = {
    "&": "write `and`",
    "|": "write `or`",
    "!": "write `not`",
    "~": "write `not`",
    '"': 'a label needs its closing " on the same line',
    "`": "a name in backticks needs its closing one on the same line",
    **dict.fromkeys("'‘’“”„", 'a label goes in double quotes, on one line: "..."'),
}
_UNITS = ("minutes", "hours", "days", "weeks", "months", "years", "FIT")
_MEASURES = {  # other tools' names for measures, and how the language writes those
    **dict.fromkeys(("pfd", "pfdavg", "pfd_avg", "unavailability"), "average(P(...))"),
    "pfh": "average(frequency(...))",
    "mtbf": "1 / long_run(frequency(...))",
}
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_CONNECTIVES = ("and", "or", "xor")
_DECIMAL_COMMA = re.compile(r"[0-9]+,[0-9]+$")
_DOTS = re.compile(r"[0-9]*\.\.")
_LOOK_BACK = 40  # characters before an error in which a number with a decimal comma is sought


def explain(error: UnexpectedInput, source: Source, trail: Trail) -> Diagnostic:
    """The message for a syntax error in `source`. `trail` is what the parser had accepted before it."""
    if isinstance(error, UnexpectedCharacters):
        return _explain_character(error, source)
    assert isinstance(error, UnexpectedToken)
    return _explain_token(error.token, error.expected, source, trail)


def _explain_character(error: UnexpectedCharacters, source: Source) -> Diagnostic:
    """The message for a character with which no token starts."""
    character = error.char
    shown = f"`{character}`" if character.isprintable() else f"U+{ord(character):04X}"
    described = "" if character.isascii() else f" ({unicodedata.name(character, 'unnamed').lower()})"
    hint = "write numbers as 0.05 or 5e-2" if character in "0123456789." else "a name with it goes in backticks"
    place = Place(source, error.line, error.column)
    if _DOTS.match(source.lines[error.line - 1], error.column - 1):
        return Diagnostic("a range is not written with dots", place, "write it like `1 to 3`")
    return Diagnostic(f"unexpected {shown}{described}", place, _CHARACTER_HINTS.get(character, hint))


def _explain_token(token: Token, expected: set[str], source: Source, trail: Trail) -> Diagnostic:
    """The message for a `token` that stands where the grammar allows only the `expected` kinds."""

    def at(culprit: Token) -> Place:
        return Place(source, culprit.line or 1, culprit.column or 1, len(culprit))

    line = trail.line
    # In `0,5` the parser fails at the comma or just after it, so the text up to two characters on is looked at.
    position = token.start_pos or 0
    nearby = source.text[max(0, position - _LOOK_BACK) : position + 2].rstrip(" \n,;})]")
    if slip := _slip_in_repetition(token, trail):
        return Diagnostic(slip[0], at(token), slip[1])
    if number := _DECIMAL_COMMA.search(nearby):
        culprit = token if token == "," or not line else line[-1]
        return Diagnostic(f"`{number[0]}` is not a number", at(culprit), "the decimal mark is a point")
    indent = source.lines[(token.line or 1) - 1][: (token.column or 1) - 1]
    in_brackets = bool(trail.opened) and trail.opened[-1] != "{"
    starts_statement = token in STATEMENTS and (not indent or (in_brackets and indent.isspace()))
    if trail.opened and (token.type == "$END" or starts_statement):
        bracket = trail.opened[-1]
        return Diagnostic(f"this `{bracket}` is never closed", at(bracket), f"add `{_CLOSING[bracket]}`")
    if token.type in ("$END", "_NL"):
        if not line:
            return Diagnostic("nothing is written here", Place(source, 1, 1))
        hint = "to go on in the next line, use brackets" if line[-1] in _CONNECTIVES else _usage(trail)
        return Diagnostic(f"something is missing after `{line[-1]}`", at(line[-1]), hint)
    if not line and "PARAM" in expected:  # where `param` may stand, any statement may
        known = f"a statement starts with {name_list(STATEMENTS, 'or')}"
        hint = "to go on from the line before, use brackets" if token in _CONNECTIVES else known
        return Diagnostic(f"`{token}` does not start a statement", at(token), did_you_mean(token, STATEMENTS, hint))
    if _mixes_xor(token, line):
        return Diagnostic("`xor` is mixed with `and` or `or`", at(token), "add brackets to say which comes first")
    return Diagnostic(f"unexpected `{token}`", at(token), _hint(token, trail, expected))


def _slip_in_repetition(token: Token, trail: Trail) -> tuple[str, str] | None:
    """The message and the hint for a known slip in an index, a loop or a part, if the refused `token` is one."""
    line = trail.line
    previous = line[-1] if line else Token("", "")
    unexpected = f"unexpected `{token}`"
    in_index = bool(trail.opened) and trail.opened[-1].type == "INDEX"
    if token == "[" and previous.type in ("NAME", "QUOTED_NAME", "INDEX_END", "MEMBER"):
        if previous.end_pos != token.start_pos:
            return unexpected, "an index follows its name without a space, as in `pump[1]`"
        return "an index is one number", "for two, write `cell[i][j]`"
    if in_index and token in (":", "]"):
        return unexpected, "write an index like `[1]`, `[i + 1]`, `[1 to 3]` or `[*]`"
    if previous.lower() == "for" and trail.opened and trail.statement == ["node"]:
        return "a loop cannot stand among the rows of a table", "use `*` and `else`, or put it around the node"
    starts_loop = token.lower() == "for" if not line else line[0].lower() == "for" and "{" not in line
    if starts_loop and token.type != "$END":
        return "this loop is not complete", "write it like `for i in 1 to 3 { ... }` or `for x in [a, b] { ... }`"
    if line and line[0].type == "PART" and trail.opened and token in (*_CONNECTIVES, "is"):
        return "an argument is a name or a number", "give the formula a name with `gate`, and pass that"
    return None


def _mixes_xor(token: Token, line: list[Token]) -> bool:
    """Whether the refused `token` is the first `xor` of its line, or an `and` or an `or` after an `xor`."""
    if token not in _CONNECTIVES or not line or line[-1] in _CONNECTIVES:
        return False
    return "xor" not in line if token == "xor" else "xor" in line


def _hint(token: Token, trail: Trail, expected: set[str]) -> str:
    """The advice for an unexpected `token`."""
    line = trail.line
    previous = line[-1] if line else Token("", "")
    in_formula = "AND" in expected or "VOTE" in expected  # after an operand of a formula, or before one
    if previous.type == "SOURCE" or (token.lower() == "source" and "SOURCE" not in expected):
        return 'a statement that gives numbers may have `source "..."` after its label'
    if token == "-" and previous.type == "NAME" and previous.end_pos == token.start_pos:
        return "a name with `-` in it goes in backticks"
    if in_formula and token in ("*", "+"):
        return f"write `{'and' if token == '*' else 'or'}`"
    if in_formula and token == "=":
        return "test a state with `is`, as in `pump is failed`"
    if token == "(" and previous.lower() in _MEASURES:
        return f"write `{_MEASURES[previous.lower()]}`"
    if token in ("-", "+") and "query" in line and not in_formula:
        return "give the sum a name with `param`, and query that"
    if in_formula and token == "(" and previous.type == "NAME":
        functions = ("atleast", "series", "parallel", "k_of_n", "spare", "pand", "por")
        return did_you_mean(previous, functions, "`and`, `or` and `xor` stand between")
    if token == ":" and ":" in line and "layer" not in line:
        return "start each row on a new line, or put `;` between rows"
    in_place_of_unit = token.type == "NAME" and previous.type == "NUMBER" and "DAYS" in expected
    if previous == "per" or in_place_of_unit:
        return did_you_mean(token, (*_UNITS, "per", "within"), f"the units are {name_list(_UNITS)}")
    if "LAYER" in expected and not line:
        return f"write it like `{_EXAMPLES['layer']}`"
    return _usage(trail)


def _usage(trail: Trail) -> str:
    """An example of the statement, block or row in which the error is. Empty if that cannot be told."""
    if trail.line and trail.line[0] in _EXAMPLES:
        return f"write it like `{_EXAMPLES[trail.line[0]]}`"
    if "{" not in trail.opened or not trail.statement:
        return ""
    block = trail.statement[0]
    if block != "node" and block in _EXAMPLES:
        return f"write it like `{_EXAMPLES[block]}`"
    return "write a row like `true, *: 0.9`"
