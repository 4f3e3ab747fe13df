"""The numbers of a model at one time, worked out as they are needed."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import TypeVar

from reliab.errors import model_error
from reliab.laws.quantities import COUNT, TIME, Kind
from reliab.model.arithmetic import BadValue, measure
from reliab.model.definitions import Definition
from reliab.model.specification import Specification
from reliab.model.terms import Call, Expression, Operation, ParameterName, Question, Term, walk

T = TypeVar("T")


class _Needs(Exception):
    """Other definitions must be worked out first. Unwinding to a loop keeps long chains off Python's stack."""

    def __init__(self, values: "Values", names: Iterable[str]) -> None:
        super().__init__()
        self.tasks = [(values, name) for name in names]


class Values:
    """`ask` answers a P(...) from the values at its time. A `time` of None means that no time is known."""

    def __init__(
        self,
        specification: Specification,
        time: Decimal | None,
        ask: Callable[["Values", Question], Decimal],
        family: "dict[Decimal | None, Values] | None" = None,
    ) -> None:
        self.specification = specification
        self.time = time
        self._ask = ask
        self._family = {} if family is None else family
        self._family[time] = self
        self._known: dict[str, tuple[Decimal, ...]] = {}
        self._answers: dict[Question, Decimal] = {}

    def at(self, time: Expression | None) -> "Values":
        """The values at `time`, or these if there is none."""
        return self._settle(lambda: self._at(time))

    def of(self, name: str) -> tuple[Decimal, ...]:
        """The values of a definition's `quantities()`."""
        if name not in self._known:
            self._settle(lambda: self._need([name]))
        return self._known[name]

    def measure(self, expression: Expression, kind: Kind) -> Decimal:
        return self._settle(lambda: measure(expression, kind, self))

    def _at(self, time: Expression | None) -> "Values":
        if time is None:
            return self
        hours = measure(time, TIME, self)
        return self._family.get(hours) or Values(self.specification, hours, self._ask, self._family)

    def _need(self, names: Iterable[str]) -> None:
        if missing := [name for name in names if name not in self._known]:
            raise _Needs(self, missing)

    def _settle(self, attempt: Callable[[], T]) -> T:
        tasks: list[tuple[Values, str]] = []
        while True:
            try:
                while tasks:
                    values, name = tasks[-1]
                    if name not in values._known:
                        values._known[name] = values._work_out(self.specification.definitions[name])
                    tasks.pop()
                return attempt()
            except _Needs as needs:
                tasks += reversed(needs.tasks)
            except BadValue as bad:
                raise model_error(bad.diagnostic) from None

    def _work_out(self, definition: Definition) -> tuple[Decimal, ...]:
        quantities = definition.quantities()
        self._need_counts(*definition.formulas())
        try:
            return tuple([measure(expression, kind, self) for expression, kind in quantities])
        except _Needs:
            # Ask for all parameters at once, or a table with thousands of them would start again for each.
            terms = list(walk(*(expression for expression, _ in quantities)))
            if not any(isinstance(term, Question) for term in terms):
                self._need(term.name for term in terms if isinstance(term, ParameterName))
            raise

    def _need_counts(self, *formulas: Term) -> None:
        stack = list(formulas)
        while stack:
            if isinstance(formula := stack.pop(), Operation):
                stack += formula.operands
                if formula.count is not None:
                    measure(formula.count, COUNT, self)

    # What an expression needs from its surroundings.

    def parameter(self, name: str) -> Decimal:
        self._need([name])
        return self._known[name][0]

    def probability(self, question: Question) -> Decimal:
        if question not in self._answers:
            values = self._at(question.time)
            formulas = [question.target] if question.given is None else [question.target, question.given]
            values._need(self.specification.cone(formulas))
            values._need_counts(*formulas)
            self._answers[question] = self._ask(values, question)
        return self._answers[question]

    def now(self, asker: Call) -> Decimal:
        if self.time is None:
            hint = "add `mission 30 days`, or give the query a time"
            raise BadValue(f"`{asker.function}` needs a time, and none is set", asker.place, hint)
        return self.time
