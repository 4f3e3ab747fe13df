"""The left of a bow-tie: the frequency of an initiator, taken apart into causes and what stands in their way.

It starts as one cause, and each step rewrites one cause without changing what they say together. A sum or an OR
becomes several causes. A product, or an AND with inputs that only stand by, becomes a cause with more on its line.
What no step fits stays whole. No number is worked out here.
"""

from dataclasses import dataclass, replace

from reliab.diagrams.event_laws import written_value
from reliab.model.checks.checker import power_of_time
from reliab.model.definitions import Defense, Gate, Layer
from reliab.model.shorthand import joined, number
from reliab.model.specification import Specification
from reliab.model.structures import EventTree
from reliab.model.terms import (
    Arithmetic,
    Expression,
    Formula,
    Number,
    Occurrence,
    Operation,
    ParameterName,
    Question,
    Reference,
    Summary,
    walk,
)
from reliab.model.timing import Timing

_LEGIBLE_CAUSES = 8  # the first split may give more, up to the next limit
_MOST_CAUSES = 40


@dataclass(frozen=True)
class Cause:
    """One line into the knot."""

    threat: Expression  # how often it starts
    enablers: tuple[Formula, ...] = ()  # the other inputs of the ANDs above it, if `threat` is a `frequency(...)`
    factors: tuple[Expression, ...] = ()
    mean: Summary | None = None  # an average over time around all of the above
    outer_factors: tuple[Expression, ...] = ()  # outside `mean`
    leads_to: str = ""  # the nearest parameter or gate that it is a part of
    is_input: bool = False  # of a gate, and not the formula whose frequency is written

    def averaged(self, expression: Expression) -> Expression:
        return replace(self.mean, expression=expression) if self.mean else expression

    def at_the_knot(self) -> Expression:
        """How often it passes all that is on its line."""
        passing = self.threat
        if isinstance(passing, Occurrence) and self.enablers:
            passing = _about(passing, Operation("and", (passing.question.target, *self.enablers)))
        return joined("*", [self.averaged(joined("*", [passing, *self.factors])), *self.outer_factors])

    def is_bare(self) -> bool:
        return not (self.enablers or self.factors or self.outer_factors)


def causes_of(specification: Specification, tree: EventTree, whole: frozenset[str] = frozenset()) -> list[Cause]:
    """The causes of the initiator of `tree`. The gates in `whole` are not opened."""
    if not tree.frequency:
        return []
    splitter = _Splitter(specification, whole)
    causes = [(Cause(tree.frequency), True)]  # each with whether it may still come apart
    while any(is_open for _, is_open in causes):
        count = len(causes)
        finer = []
        for cause, is_open in causes:
            pieces = splitter.split(cause) if is_open else []
            limit = _MOST_CAUSES if count == 1 else max(count, _LEGIBLE_CAUSES)
            if pieces and count + len(pieces) - 1 <= limit:
                count += len(pieces) - 1
                finer += [(piece, True) for piece in pieces]
            else:
                finer.append((cause, False))
        causes = finer
    return [cause for cause, _ in causes]


def question_in(specification: Specification, factor: Expression) -> Question | None:
    """The question of a factor that is a `P(...)`, or the mean of one over time."""
    value = written_value(specification, factor)
    if isinstance(value, Summary) and value.measure != "peak":
        value = value.expression
    return value if isinstance(value, Question) else None


def _about(frequency: Occurrence, target: Formula) -> Occurrence:
    return replace(frequency, question=replace(frequency.question, target=target))


class _Splitter:
    """Takes a cause apart by one step."""

    def __init__(self, specification: Specification, whole: frozenset[str]) -> None:
        self._specification = specification
        self._whole = whole
        self._timing = Timing(specification)

    def split(self, cause: Cause) -> list[Cause]:
        """The causes that say together what `cause` does. Empty if it stays as it is."""
        value = written_value(self._specification, cause.threat)
        if isinstance(cause.threat, ParameterName):
            cause = replace(cause, leads_to=cause.threat.name)
        if isinstance(value, Summary) and value.measure != "peak" and not cause.mean:
            inside = replace(cause, threat=value.expression, mean=value, factors=(), outer_factors=cause.factors)
            return [inside] if self._specification.questions_in(value.expression) else []
        if isinstance(value, Occurrence) and value.measure == "frequency":
            return self._split_gate(cause, value)
        if isinstance(value, Arithmetic) and set(value.operators) == {"+"}:
            return [replace(cause, threat=term) for term in value.operands]
        if isinstance(value, Arithmetic) and set(value.operators) <= {"*", "/", "per"}:
            return self._split_product(cause, value)
        return []

    def _split_product(self, cause: Cause, product: Arithmetic) -> list[Cause]:
        """`cause` with the plain numbers that multiply its rate put on its line."""
        specification = self._specification
        signs = ("*", *product.operators)
        powers = [power_of_time(specification, operand) for operand in product.operands]
        is_rate = power_of_time(specification, product) == -1  # without units, only a P(...) is surely not the rate
        factors: list[Expression] = []
        rest: list[tuple[str, Expression]] = []
        for operand, power, sign, after in zip(product.operands, powers, signs, (*signs[1:], "*"), strict=True):
            is_plain = is_rate and power == 0 and after == "*" and (-1 in powers or not isinstance(operand, Number))
            if sign == "*" and (is_plain or question_in(specification, operand)):
                factors.append(operand)
            else:
                rest.append((sign, operand))
        if not factors or not rest:
            return []
        if rest[0][0] != "*":
            rest.insert(0, ("*", number(1)))
        threat = rest[0][1]
        if len(rest) > 1:
            threat = Arithmetic(tuple(operand for _, operand in rest), tuple(sign for sign, _ in rest[1:]))
        return [
            replace(cause, threat=threat, factors=(*(each for each in factors if each != number(1)), *cause.factors))
        ]

    def _split_gate(self, cause: Cause, frequency: Occurrence) -> list[Cause]:
        formula = frequency.question.target
        if self._specification.initiator(formula):  # an outcome of an event tree has no causes of this kind
            return []
        while isinstance(formula, Reference) and formula.state is None and formula.name not in self._whole:
            gate = self._specification.definitions[formula.name]
            if not isinstance(gate, Gate) or (cause.is_input and gate.label and not self._has_an_and(formula)):
                break
            formula, cause = gate.formula, replace(cause, leads_to=gate.name)
        if not isinstance(formula, Operation):
            return []
        cause = replace(cause, is_input=True)
        if formula.operator == "or":
            return [replace(cause, threat=_about(frequency, operand)) for operand in dict.fromkeys(formula.operands)]
        if formula.operator != "and":
            return []
        active = [operand for operand in formula.operands if not self._stands_by(operand)]
        if not active or len(active) == len(formula.operands):
            return []
        enablers = [operand for operand in formula.operands if operand not in active]
        threat = _about(frequency, active[0] if len(active) == 1 else Operation("and", tuple(active)))
        return [replace(cause, threat=threat, enablers=(*enablers, *cause.enablers))]

    def _has_an_and(self, formula: Formula) -> bool:
        """Whether there may be a barrier under `formula`."""
        definitions = self._specification.definitions
        below = [each for name in self._specification.written_under([formula]) for each in definitions[name].formulas()]
        return any(isinstance(term, Operation) and term.operator == "and" for term in walk(*below))

    def _stands_by(self, formula: Formula) -> bool:
        """Whether an input of an AND waits for a demand: a defense, or what never changes or is found by tests."""
        if isinstance(formula, Reference) and isinstance(
            self._specification.definitions[formula.name], Defense | Layer
        ):
            return True
        laws = self._timing.moving(formula).laws()
        return not self._timing.moves(formula) or (bool(laws) and all(law.function == "tested" for _, law in laws))
