"""The words on the branches of an event tree: success and failure, or else yes and no.

In a model, true usually means failed. But a tree may also ask about `ignition` or `alarm_works`, and the language
does not mark those. Where anything speaks against a failure, the answers are yes and no, which hold for any question.
The choice changes words and the order of rows, and never a number. The head of a column always states it.
"""

import re
from typing import NamedTuple

from reliab.model.definitions import TWO_STATES, Defense, Definition, Gate, House, Layer, Path
from reliab.model.specification import Specification
from reliab.model.terms import Disconnected, Formula, Operation, Reference

_DENIALS = re.compile(r"no|not|never|cannot|without|unable|fail\w*|los[st]|late|spurious\w*")
_GOOD_VERBS = re.compile(r"works|succeeds|survives|responds|operates|holds|starts|recovers|detects")
# These count only as the last word, since `ignition system` and `working pump` name parts.
_GOOD_ENDS = re.compile(r"ok|okay|success(ful)?|working|available|intact|healthy|detected|recovered|restored|isolated")
_CIRCUMSTANCES = re.compile(r"ign|ignit(ion|es|ed)|explo(sion|des)|present|presence|occupied|occupancy|wind|night")


class Wording(NamedTuple):
    """How the answers to one question read."""

    if_true: str
    if_false: str
    meaning: str  # for the head of its column
    true_is_better: bool = False

    def answer(self, state: str | None, negated: bool) -> str:
        if state is not None:
            return f"not {state}" if negated else state
        return self.if_false if negated else self.if_true

    def is_barrier(self) -> bool:
        """Whether the question is about something that can fail or succeed, and not about a circumstance."""
        return self.if_true == "failure" or self.true_is_better


_FAILURE = Wording("failure", "success", "failure if true")
_CIRCUMSTANCE = Wording("yes", "no", "yes if true")
_SUCCESS = _CIRCUMSTANCE._replace(true_is_better=True)
_STATES = Wording("", "", "")


def wording_of(specification: Specification, question: Formula, helps: bool | None = None) -> Wording:
    """The words for the answers to `question`. `helps` says whether its truth leads to safe ends, if that is known."""
    if set(specification.states(question)) != set(TWO_STATES):
        return _STATES
    if helps:
        return _SUCCESS
    wording = _of_formula(specification, question, look_inside=True)
    return _CIRCUMSTANCE if wording == _SUCCESS and helps is False else wording


def _of_formula(specification: Specification, formula: Formula, look_inside: bool) -> Wording:
    """A formula is a failure if more failures can only make it true. With `look_inside`, a gate's formula counts."""
    if isinstance(formula, Disconnected):
        return _FAILURE
    if isinstance(formula, Reference) and formula.state is None:
        return _of_variable(specification, specification.definitions[formula.name], look_inside)
    if not isinstance(formula, Operation) or formula.operator == "xor":
        return _CIRCUMSTANCE
    inputs = [_of_formula(specification, operand, look_inside) for operand in formula.operands]
    if formula.operator == "not":
        return _SUCCESS if inputs[0].if_true == "failure" else _CIRCUMSTANCE
    if all(each.if_true == "failure" for each in inputs):
        return _FAILURE
    return _SUCCESS if all(each == _SUCCESS for each in inputs) else _CIRCUMSTANCE


def _of_variable(specification: Specification, definition: Definition, look_inside: bool) -> Wording:
    if isinstance(definition, Path | Defense):
        return _FAILURE._replace(meaning=f"failure if {definition.sides[1]}")
    if isinstance(definition, Layer):
        return _FAILURE._replace(meaning=f"success if it {definition.sides[0]} the threat")
    name, label = _words(definition.name), _words(definition.label)
    if isinstance(definition, House) or _has(name[-1:], _CIRCUMSTANCES):
        return _CIRCUMSTANCE
    if _has(name, _DENIALS):
        return _FAILURE
    if _has(label[-1:], _CIRCUMSTANCES):
        return _CIRCUMSTANCE
    if _has(label, _DENIALS):
        return _FAILURE
    if _is_good(name):
        return _SUCCESS
    if isinstance(definition, Gate):  # its label is no sign: a fault tree is often called after the function it fails
        is_good = look_inside and _of_formula(specification, definition.formula, look_inside=False) == _SUCCESS
    else:
        is_good = _is_good(label)
    return _SUCCESS if is_good else _FAILURE


def _is_good(words: list[str]) -> bool:
    return _has(words, _GOOD_VERBS) or _has(words[-1:], _GOOD_ENDS)


def _has(words: list[str], pattern: re.Pattern[str]) -> bool:
    return any(map(pattern.fullmatch, words))


def _words(name: str) -> list[str]:
    """The words of a label, or of a name such as `alarm_works` or `AlarmWorks`, in small letters."""
    without_asides = re.sub(r"\(.*?\)", "", name)
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", without_asides)]
