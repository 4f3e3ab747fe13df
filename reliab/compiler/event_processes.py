"""The process behind the probability of a basic event, found from how that probability is written.

A probability at each time does not say how often a part fails: that takes its process. A law states one. So do a law's
complement, a constant multiple of it, and an expression of the time that is only ever 0 or 1. Anything else has none.
"""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from reliab.compiler.values import Values
from reliab.laws.moments import SAME_INSTANT, Moment
from reliab.laws.processes import Flows, Process, Share, Sudden, joint
from reliab.laws.quantities import ANY, Array, Chance
from reliab.model.arithmetic.evaluation import shared_process
from reliab.model.arithmetic.law_calls import other_arguments, own_time
from reliab.model.arithmetic.surroundings import resolved
from reliab.model.arithmetic.value import as_batch, single, to_floats
from reliab.model.inspection import has_process
from reliab.model.terms import Arithmetic, Call, Cases, Expression, Number, ParameterName, RateShare, walk
from reliab.model.timing import USES_MISSION_TIME

_DEEPEST = 100  # levels of an expression through which a law is followed; it keeps the recursion within the stack
_NUDGE = 100 * SAME_INSTANT  # the share of a time that takes it just before or after a jump, clear of rounding
_JUST_AFTER_ZERO = 1e-20  # hours; no share of the time 0 would move it


class NoProcess(Exception):
    """An event changes with time, or stands for something that does, and does not say how.

    `fault` completes a sentence that starts with the event's name, and begins with "is", "does" or "has".
    """

    def __init__(self, fault: str, hint: str) -> None:
        super().__init__(fault)
        self.fault = fault
        self.hint = hint

    def plural_fault(self) -> str:
        """The fault, as said of several events."""
        verb, _, rest = self.fault.partition(" ")
        plural = {"is": "are", "does": "do", "has": "have"}[verb]
        return f"{plural} {rest}"


def _fixed_in_time() -> NoProcess:
    hint = (
        "remove `time =`, to let the part follow the query's time; to judge a tree by exposure times, divide "
        "`average(P(top))` by the length of a flight; for a condition that never changes, write a plain number"
    )
    return NoProcess("is fixed by `time =`", hint)


def _without_rates() -> NoProcess:
    return NoProcess("does not fail at a known rate", "write it as a law with constant arguments, or as a plain number")


@dataclass(frozen=True, eq=False)
class Switch(Process):
    """An event that is 0 or 1 by the clock, such as a planned outage."""

    values: Values
    condition: Expression

    def chance(self, moment: Moment) -> Chance:
        hours, picks = np.broadcast_arrays(moment.hours, np.arange(self.values.cases(self.condition)))
        down = to_floats(self.values.spread(picks, Moment(hours, 0.0, moment.settled)).any_value(self.condition))
        return Chance(true=down, false=1 - down)

    def flows(self, moment: Moment) -> Flows:
        return Flows(0.0, 0.0)

    def sudden(self) -> Sudden:
        return Sudden(failing=True, restoring=True)

    def jump(self, instants: Moment) -> Array:
        before = self.chance(instants._replace(base=instants.base * (1 - _NUDGE)))
        after = self.chance(instants._replace(base=instants.base * (1 + _NUDGE) + _JUST_AFTER_ZERO))
        return joint(
            before.false * after.false, before.false * after.true, before.true * after.false, before.true * after.true
        )


def factored(product: Arithmetic, varies: Callable[[Expression], object]) -> tuple[Expression, Expression] | None:
    """The one factor that `varies`, and the product of the others. None if there are several, or it is a divisor."""
    factors = list(zip(("*", *product.operators), product.operands, strict=True))
    varying = [position for position, (_, factor) in enumerate(factors) if varies(factor)]
    if len(varying) != 1:
        return None
    operator, factor = factors.pop(varying[0])
    if operator != "*":
        return None
    operators, operands = zip(*factors, strict=True)
    return factor, Arithmetic((Number(Decimal(1)), *operands), operators)


class EventProcesses:
    """Finds the processes of events. Those that are written alike get the same one, so that it is worked out once."""

    def __init__(self, values: Values) -> None:
        self._values = values
        self._timing = values.timing
        self._by_probability: dict[Expression, Process] = {}
        self._by_law: dict[Call, Process] = {}

    def of(self, probability: Expression) -> Process | None:
        """The process behind `probability`, or None if that has nothing to do with time. Raises NoProcess."""
        if not self._timing.traits(probability):
            return None
        if probability in self._by_probability:
            return self._by_probability[probability]
        process = self._behind(probability, _DEEPEST)
        if process is not None and self._can_be_shared(probability):
            self._by_probability[probability] = process
        return process

    def of_law(self, call: Call) -> Process:
        """The process that a law states, with its arguments as they are at the time of the values."""
        if call in self._by_law:
            return self._by_law[call]
        process = self._values.process(call)
        if self._can_be_shared(call):
            self._by_law[call] = process
        return process

    def _can_be_shared(self, term: Expression) -> bool:
        """Whether terms that are written like `term` are equal to it. Arrays, and draws in a simulation, are not."""
        return not any(
            isinstance(part, Cases) or (isinstance(part, Call) and self._values.uniforms(part) is not None)
            for part in walk(term)
        )

    def _behind(self, term: Expression, depth: int) -> Process | None:
        """The same as `of`, looking no more than `depth` levels into `term`."""
        term = resolved(term, self._values)
        if not self._timing.traits(term):
            return None
        if not depth:
            raise _without_rates()
        if self._timing.traits(term) & USES_MISSION_TIME and self._is_switch(term, depth):
            return Switch(self._values, term)
        match term:
            case RateShare() if not self._timing.moves(term.share):
                process, law = self._values.with_retries(lambda: shared_process(term, self._values))
                self._require_plain(law)
                return process
            case Call(function="availability"):
                return self._complement(term.arguments[0], depth)
            case Call(function="if") if not self._timing.moves(term.arguments[0]):
                condition, if_true, if_false = term.arguments
                holds = single(self._values.value_of(condition, ANY))
                return self._behind(if_true if holds else if_false, depth - 1)
            case Call() if has_process(term):
                self._require_plain(term)
                return self.of_law(term)
            case Arithmetic(operators=("-",), operands=(Number(value=one), rest)) if one == 1:
                return self._complement(rest, depth)
            case Arithmetic() if term.operators[0] in ("*", "/"):
                return self._multiple(term, depth)
        raise _without_rates()

    def _require_plain(self, law: Call) -> None:
        """Raises NoProcess unless `law` has constant arguments, and takes the time of the query."""
        time = own_time(law)
        if time is not None and not self._timing.moves(time):
            raise _fixed_in_time()
        if time is not None or any(map(self._timing.moves, other_arguments(law))):
            raise _without_rates()

    def _complement(self, term: Expression, depth: int) -> Process | None:
        """The process behind `1 - term`."""
        inner = self._behind(term, depth - 1)
        return None if inner is None else inner.opposite()

    def _multiple(self, product: Arithmetic, depth: int) -> Process | None:
        """The process behind a constant times a law."""
        factors = factored(product, self._timing.traits)
        if factors is None:
            raise _without_rates()
        law, share = factors
        inner = self._behind(law, depth - 1)
        true, false, *_ = as_batch(self._values.value_of(share, ANY))
        return None if inner is None else Share(inner, Chance(true, false))

    def _is_switch(self, term: Expression, depth: int) -> bool:
        """Whether `term` can only be 0 or 1."""
        parts: tuple[Expression, ...]
        match term:
            case Number():
                return term.value in (0, 1)
            case Call(function="less" | "equal"):
                return True
            case ParameterName():
                parts = (self._values.written(term.name),)
            case Call(function="min" | "max"):
                parts = term.arguments
            case Call(function="if"):
                parts = term.arguments[1:]
            case Arithmetic() if set(term.operators) == {"*"}:
                parts = term.operands
            case Arithmetic(operators=("-",), operands=(Number(value=one), rest)) if one == 1:
                parts = (rest,)
            case _:
                return False
        return depth > 0 and all(self._is_switch(part, depth - 1) for part in parts)
