"""The whole numbers that bounds and indices stand for. The parameters behind them are those that *shape* a model."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeAlias

from reliab.errors import BadValue
from reliab.laws.catalogue import LAWS
from reliab.laws.quantities import ANY
from reliab.model.arithmetic.value import single
from reliab.model.checks.calls import call_fault
from reliab.model.checks.numbers import NumberChecks
from reliab.model.components.statements import Pattern
from reliab.model.definitions import Definition, Parameter
from reliab.model.spelling import spell
from reliab.model.terms import Call, Cases, Expression, Occurrence, ParameterName, Question, Summary, walk

_LARGEST = 10**15  # floats count every whole number up to here
_FIXED = "a bound or an index is settled when the model is built"

NewValue: TypeAlias = Callable[[str], Expression | None]  # for the name of a parameter, any value in place of its own


def no_new_value(name: str) -> None:
    """The `NewValue` of a model as it is written."""


class UnknownParameter(BadValue):
    """A bound or an index names no parameter that is known so far."""

    def __init__(self, use: ParameterName) -> None:
        hint = f"a bound or an index needs a number, as in `param {use.name} = 4`"
        super().__init__(f"`{use.name}` is not defined as a parameter", use.place, hint)
        self.name = use.name


class Constants:
    """Works out bounds and indices from the `parameters` met so far.

    `used` gathers each name that was looked up, with the expression that it had, or None if it was no parameter.
    """

    def __init__(self, definitions: Iterable[Definition], new_value: NewValue = no_new_value) -> None:
        self.parameters = {each.name: each for each in definitions if isinstance(each, Parameter)}
        self.used: dict[str, Expression | None] = {}
        self._new_value = new_value
        self._checks = NumberChecks(set())
        self._known: set[str] = set()

    def written(self, name: str) -> Expression | None:
        """The expression of the parameter `name`, or None if there is none."""
        own = self.parameters.get(name)
        value = self.used[name] = self._new_value(name) or (own.value if own else None)
        return value

    def whole(self, expression: Expression) -> int:
        """The value of `expression`, which must be a whole number without a unit."""
        value = self.value(expression)
        if self._checks.power_of_time(expression):
            raise BadValue(f"`{spell(expression)}` has a unit", expression.place, "a bound or an index is a count")
        if not value.is_integer() or abs(value) > _LARGEST:
            hint = "round it with `floor` or `ceil`" if abs(value) <= _LARGEST else "this one is too large"
            message = f"a bound or an index must be a whole number, and `{spell(expression)}` is {value:.15g}"
            raise BadValue(message, expression.place, hint)
        return int(value)

    def value(self, expression: Expression) -> float:
        """The value of `expression`, which may hold nothing that only a query knows."""
        trail: dict[str, Expression] = {}  # the parameters under way, each needed by the one before
        while True:
            name, current = next(reversed(trail.items()), ("", expression))
            use = self._first_unknown(current, name)
            if use is None and not trail:
                return self._checked(expression)
            if use is None:
                self._checked(current)
                self._checks.check_definition(
                    replace(self.parameters.get(name, Parameter(name, current)), value=current)
                )
                self._known.add(name)
                del trail[name]
            elif use.name in trail:
                cycle = " -> ".join([*list(trail)[list(trail).index(use.name) :], use.name])
                raise BadValue(f"`{use.name}` depends on itself: {cycle}", use.place, "this closes the cycle")
            elif (written := self.written(use.name)) is None:
                raise UnknownParameter(use)
            else:
                trail[use.name] = written

    def _first_unknown(self, expression: Expression, owner: str) -> ParameterName | None:
        """A parameter in `expression` that has no value yet. `owner` is the parameter that it belongs to, if any."""
        subject = f"`{owner}` shapes the model, so it" if owner else "a bound or an index"
        for term in walk(expression):
            if isinstance(term, Call) and (fault := call_fault(term)):
                raise BadValue(fault.message, term.place, fault.hint)
            is_law = isinstance(term, Call) and (term.function in LAWS or term.function == "mission_time")
            if is_law or isinstance(term, Question | Occurrence | Summary | Cases):
                raise BadValue(f"{subject} cannot be `{spell(term)}`", term.place, _FIXED)
            if isinstance(term, ParameterName) and isinstance(term.name, Pattern):
                raise BadValue(f"{subject} cannot use `{term.name}`", term.place, "list the parameters one by one")
            if isinstance(term, ParameterName) and term.name not in self._known:
                return term
        return None

    def _checked(self, expression: Expression) -> float:
        self._checks.diagnostics.clear()
        value = self._checks.check_expression(expression, ANY)
        if value is None:
            for fault in self._checks.diagnostics:
                raise BadValue(fault.message, fault.place, fault.hint)
            raise BadValue(f"`{spell(expression)}` has no value yet", expression.place, _FIXED)
        return float(single(value))
