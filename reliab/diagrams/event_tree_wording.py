"""The words on the branches of an event tree: success and failure, or else yes and no.

In a model, true usually means failed. But a tree may also ask about `ignition` or `alarm_works`, and the language
does not mark those. Where anything speaks against a failure, the answers are yes and no, which hold for any question.
The choice changes words and the order of rows, and never a number. The head of a column always states it.
"""

from collections.abc import Set
from typing import Literal, NamedTuple, TypeAlias

from reliab.diagrams.english import Sense, says_fails, sense_of
from reliab.diagrams.event_laws import written_value
from reliab.diagrams.scene import state_words
from reliab.model.definitions import TWO_STATES, Defense, Definition, Event, Gate, House, Layer, Path
from reliab.model.specification import Specification
from reliab.model.terms import Arithmetic, Disconnected, Formula, Number, Operation, Reference, WithUnit, walk

# What a fork shows of the truth of its question. It `saves` if it leads to a safe end that falsity does not assure.
Sign: TypeAlias = Literal["saves", "helps", "harms"]


class Wording(NamedTuple):
    """How the answers to one question read."""

    if_true: str
    if_false: str
    meaning: str  # for the head of its column
    true_is_better: bool = False

    def answer(self, state: str | None, negated: bool) -> str:
        if state is not None:
            return state_words(state, negated)
        return self.if_false if negated else self.if_true

    def is_barrier(self) -> bool:
        """Whether the question is about something that can fail or succeed, and not about a circumstance."""
        return self.if_true == "failure" or self.true_is_better


_FAILURE = Wording("failure", "success", "failure if true")
CIRCUMSTANCE = Wording("yes", "no", "yes if true")
_SUCCESS = CIRCUMSTANCE._replace(true_is_better=True)
_STATES = Wording("", "", "")


def wording_of(specification: Specification, question: Formula, signs: Set[Sign] = frozenset()) -> Wording:
    """The words for the answers to `question`, of which the forks of a tree show these `signs`."""
    if set(specification.states(question)) != set(TWO_STATES):
        return _STATES
    wording = _of_formula(specification, question, look_inside=True)
    if wording.if_true == "failure":
        return CIRCUMSTANCE if "helps" in signs else wording
    if "harms" in signs:
        return CIRCUMSTANCE
    return _SUCCESS if "saves" in signs else wording


def _of_formula(specification: Specification, formula: Formula, look_inside: bool) -> Wording:
    """A formula is a failure if more failures can only make it true. With `look_inside`, a gate's formula counts."""
    if isinstance(formula, Disconnected):
        return _FAILURE
    if isinstance(formula, Reference) and formula.state is None:
        return _of_variable(specification, specification.definitions[formula.name], look_inside)
    if not isinstance(formula, Operation) or formula.operator == "xor":
        return CIRCUMSTANCE
    inputs = [_of_formula(specification, operand, look_inside) for operand in formula.operands]
    if formula.operator == "not":
        return _SUCCESS if inputs[0].if_true == "failure" else CIRCUMSTANCE
    if all(each.if_true == "failure" for each in inputs):
        return _FAILURE
    return _SUCCESS if all(each == _SUCCESS for each in inputs) else CIRCUMSTANCE


def _of_variable(specification: Specification, definition: Definition, look_inside: bool) -> Wording:
    if isinstance(definition, Path | Defense):
        return _FAILURE._replace(meaning=f"failure if {definition.sides[1]}")
    if isinstance(definition, Layer):
        return _FAILURE._replace(meaning=f"success if it {definition.sides[0]} the threat")
    sense = _sense(definition)
    if isinstance(definition, House) or sense == "circumstance":
        return CIRCUMSTANCE
    if sense == "success":
        return _SUCCESS
    if isinstance(definition, Gate):
        return _of_gate(specification, definition, sense, look_inside)
    says_so = says_fails(definition.name) or says_fails(definition.label)
    return CIRCUMSTANCE if sense == "unclear" or (_is_likely(specification, definition) and not says_so) else _FAILURE


def _sense(definition: Definition) -> Sense | None:
    """What the name and the label of a variable say together."""
    name, label = sense_of(definition.name), sense_of(definition.label)
    if isinstance(definition, Gate) and label in ("success", "unclear"):
        label = None  # a fault tree is often called after the function that it fails
    senses = {name, label}
    if {"failure", "success"} <= senses:
        return "unclear"
    in_order: tuple[Sense, ...] = ("circumstance", "failure", "success", "unclear")
    return next((sense for sense in in_order if sense in senses), None)


def _is_likely(specification: Specification, definition: Definition) -> bool:
    """Whether an event is written as a success would be: with a probability above a half, or as `1 - ...`."""
    if not isinstance(definition, Event):
        return False
    match written_value(specification, definition.probability):
        case Number(value):
            return value > 0.5
        case WithUnit(Number(value), "%"):
            return value > 50
        case Arithmetic((Number(value), _), ("-",)):
            return value == 1
    return False


def _of_gate(specification: Specification, gate: Gate, sense: Sense | None, look_inside: bool) -> Wording:
    """The wording of a gate whose words, of this `sense`, leave room for a failure. Its logic must do so too."""
    if look_inside and sense != "failure" and _of_formula(specification, gate.formula, look_inside=False) == _SUCCESS:
        return _SUCCESS
    follows = _follows_failures(specification, gate)
    if sense == "failure":
        return CIRCUMSTANCE if follows is False else _FAILURE
    negates = any(isinstance(term, Operation) and term.operator in ("not", "xor") for term in walk(gate.formula))
    return _FAILURE if follows and sense is None and not negates else CIRCUMSTANCE


def _follows_failures(specification: Specification, gate: Gate) -> bool | None:
    """True if a failure at any depth can make `gate` true. Else False if it denies something or needs a success."""
    follows = None
    stack = [(gate.formula, False)]  # each with whether it is negated
    seen = set()
    while stack:
        formula, negated = entry = stack.pop()
        if isinstance(formula, Operation):
            stack += [(operand, negated != (formula.operator == "not")) for operand in formula.operands]
            continue
        if entry in seen:
            continue
        seen.add(entry)
        lower = (
            specification.definitions[formula.name] if isinstance(formula, Reference) and not formula.state else None
        )
        if isinstance(lower, Gate) and _sense(lower) not in ("success", "circumstance"):
            stack.append((lower.formula, negated))
            continue
        wording = _of_formula(specification, formula, look_inside=False)
        if wording.is_barrier() and wording.true_is_better == negated:
            return True
        if negated or wording.true_is_better:
            follows = False
    return follows
