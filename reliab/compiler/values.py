"""The numbers of a model at one time, worked out as they are needed."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Protocol, TypeVar

import numpy as np

from reliab.errors import Place, model_error
from reliab.laws.quantities import COUNT, TIME, Array, Chance, Kind
from reliab.model.arithmetic import BadValue, Value, from_chance, measure, single
from reliab.model.batch import Batch
from reliab.model.definitions import Chain, Definition
from reliab.model.specification import Specification
from reliab.model.terms import Call, Expression, Operation, ParameterName, Question, Term, walk

T = TypeVar("T")


class Oracle(Protocol):
    """What a model's numbers need from the engines."""

    def probability(self, values: "Values", question: Question) -> Value: ...

    def chain_state(self, values: "Values", chain: Chain) -> Array:
        """The distribution of its state at the time of `values`, with a batch axis."""


@dataclass(frozen=True)
class Draws:
    """A simulation's uniform numbers, by the identity of each distribution's term, and what had to be clipped."""

    uniforms: Mapping[int, Array]
    clipped: Counter[tuple[Expression, Place | None, Kind]] = field(default_factory=Counter)


@dataclass(frozen=True)
class _Family:
    """What the values at all times have in common."""

    specification: Specification
    oracle: Oracle
    draws: Draws | None = None
    forced: Mapping[str, str] = field(default_factory=dict)
    case: int | None = None  # of a batch that is solved one case at a time
    members: dict[Hashable, "Values"] = field(default_factory=dict)


class _Needs(Exception):
    """Other definitions must be worked out first. Unwinding to a loop keeps long chains off Python's stack."""

    def __init__(self, values: "Values", names: Iterable[str]) -> None:
        super().__init__()
        self.tasks = [(values, name) for name in names]


def timeless(specification: Specification, oracle: Oracle, forced: Mapping[str, str]) -> "Values":
    return Values(_Family(specification, oracle, forced=forced), None)


class Values:
    """A `time` of None means that no time is known."""

    def __init__(self, family: _Family, time: Value | None) -> None:
        self.specification = family.specification
        self.time = time
        self.forced = family.forced  # variables that are made to be in a state
        self._family = family
        self._known: dict[str, tuple[Value, ...]] = {}
        self._answers: dict[Question, Value] = {}

    def at(self, time: Expression | None) -> "Values":
        """The values at `time`, or these if there is none."""
        return self.settle(lambda: self._at(time))

    def changed(self, definitions: Mapping[str, Definition]) -> "Values":
        """The values at this time, with new numbers in some definitions."""
        specification = self.specification.with_numbers(definitions)
        return Values(replace(self._family, specification=specification, members={}), self.time)

    def drawn(self, draws: Draws) -> "Values":
        """The values at this time, with a case for each draw of the uncertain numbers."""
        return Values(replace(self._family, draws=draws, members={}), self.time)

    def case(self, number: int) -> "Values":
        """One case of a batch."""
        family = replace(self._family, case=number, members={})
        values = Values(family, _pick(self.time, number) if isinstance(self.time, Batch) else self.time)
        values.forced = self.forced
        return values

    def of(self, name: str) -> tuple[Value, ...]:
        """The values of a definition's `quantities()`."""
        if name not in self._known:
            self.settle(lambda: None, [(self, name)])
        return self._known[name]

    def number(self, name: str) -> Decimal:
        """The one value of a parameter or an event."""
        return single(self.of(name)[0])

    def chain_state(self, chain: Chain) -> Array:
        return self.settle(lambda: self._family.oracle.chain_state(self, chain))

    def measure(self, expression: Expression, kind: Kind) -> Value:
        return self.settle(lambda: measure(expression, kind, self))

    def settle(self, attempt: Callable[[], T], first: Iterable[tuple["Values", str]] = ()) -> T:
        """Do `attempt`, which may use these values as its surroundings, once what it needs is worked out."""
        tasks = list(first)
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

    def _at(self, time: Expression | None) -> "Values":
        if time is None:
            return self
        hours = measure(time, TIME, self)
        key = np.asarray(hours.value).tobytes() if isinstance(hours, Batch) else hours
        if key not in self._family.members:
            self._family.members[key] = Values(self._family, hours)
        return self._family.members[key]

    def _need(self, names: Iterable[str]) -> None:
        if missing := [name for name in names if name not in self._known]:
            raise _Needs(self, missing)

    def _work_out(self, definition: Definition) -> tuple[Value, ...]:
        quantities = definition.quantities()
        self._need_counts(*definition.formulas())
        try:
            return tuple([measure(expression, kind, self) for expression, kind in quantities])
        except _Needs:
            # Ask for all parameters at once, or a table with thousands of them would start again for each.
            terms = list(walk(*(expression for expression, _ in quantities)))
            if not any(
                isinstance(term, Question) or (isinstance(term, Call) and term.function == "if") for term in terms
            ):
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

    def parameter(self, name: str) -> Value:
        self._need([name])
        return self._known[name][0]

    def probability(self, question: Question) -> Value:
        if question not in self._answers:
            values = self._at(question.time)
            formulas = [question.target] if question.given is None else [question.target, question.given]
            values._need(self.specification.cone(formulas))
            values._need_counts(*formulas)
            natural = copy(values)  # P(...) creates no dependency, so an intervention does not pass through it
            natural.forced = {}
            self._answers[question] = self._family.oracle.probability(natural, question)
        return self._answers[question]

    def now(self, asker: Call | Chain) -> Value:
        if self.time is None:
            name = asker.function if isinstance(asker, Call) else asker.name
            hint = "add `mission 30 days`, or give the query a time"
            raise BadValue(f"`{name}` needs a time, and none is set", asker.place, hint)
        return self.time

    def chosen(self, cases: Batch) -> Value:
        case = 0 if np.size(cases.value) == 1 else self._family.case
        return cases if case is None else _pick(cases, case)

    def uniforms(self, distribution: Call) -> Array | None:
        draws, case = self._family.draws, self._family.case
        found = draws.uniforms.get(id(distribution)) if draws else None
        return found if found is None or case is None else found[case : case + 1]

    def clips(self, expression: Expression, kind: Kind, cases: int) -> bool:
        if draws := self._family.draws:
            key = (expression, expression.place, kind)
            draws.clipped[key] = cases if self._family.case is None else draws.clipped[key] + cases
        return draws is not None


def _pick(cases: Batch, number: int) -> Value:
    return from_chance(Chance(np.asarray(cases.value)[number], np.asarray(cases.rest)[number]))
