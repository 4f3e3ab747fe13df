"""The surroundings in which a model's expressions are evaluated during a query: its parameters, time and cases."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

import numpy as np

from reliab.compiler.findings import Finding
from reliab.compiler.selection import Selection
from reliab.compiler.worklist import Missing
from reliab.errors import BadValue
from reliab.laws.moments import Moment
from reliab.laws.quantities import COUNT, Array, Kind
from reliab.model.arithmetic.batch import Batch
from reliab.model.arithmetic.evaluation import checked_value
from reliab.model.arithmetic.value import Value, to_floats
from reliab.model.definitions import Chain, Definition
from reliab.model.inspection import has_process
from reliab.model.specification import Specification
from reliab.model.spelling import spell
from reliab.model.terms import (
    Call,
    Cases,
    Expression,
    Occurrence,
    Operation,
    ParameterName,
    Question,
    Summary,
    Term,
    walk,
)
from reliab.model.timing import MOVES, Timing


class QuerySurroundings(ABC):
    """The half of `Values` that faces the arithmetic. It is a `Surroundings`, which says what each method is for.

    A method that meets a definition with no value yet raises `Missing`, so evaluate only inside `Values.with_retries`.
    The three abstract methods need the engines, or the values of another time or case.
    """

    def __init__(
        self,
        specification: Specification,
        timing: Timing,
        selection: Selection,
        spread_from: "QuerySurroundings | None",
        time: Value | None,
        moment: Moment | None,
        findings: Sequence[Finding],
    ) -> None:
        self.specification = specification
        self.timing = timing
        self.time = time  # in hours, or None if no time is known
        self.findings = findings  # the evidence that holds in every P(...) and measure evaluated here
        self.is_sample = moment is not None  # the cases are times that a measure takes together
        self.known: dict[str, tuple[Value, ...]] = {}  # the definitions worked out so far
        self._of_laws: dict[tuple[Call, Kind], Value] = {}
        self._selection = selection
        self._spread_from = spread_from
        self._moment = moment

    # What an expression needs from its surroundings.

    def parameter(self, name: str) -> Value:
        if name not in self.known:
            raise Missing(self, [name])
        return self.known[name][0]

    def written(self, name: str) -> Expression:
        return self.specification.definitions[name].quantities()[0].expression

    def now(self, asker: Call | Chain | Occurrence) -> Value:
        if self.time is None:
            hint = "add `mission 30 days`, or give the query a time, as with `--time`"
            raise BadValue(f"`{_name_of(asker)}` needs a time, and none is set", asker.place, hint)
        return self.time

    def moment(self, asker: Call | Chain | Occurrence) -> Moment:
        return self._moment or Moment(np.float64(to_floats(self.now(asker))))

    def chosen(self, cases: Batch) -> Value:
        return self._selection.from_caller(cases)

    def uniforms(self, distribution: Call) -> Array | None:
        return self._selection.uniforms(distribution)

    def clips(self, expression: Expression, kind: Kind, outside: Array) -> bool:
        if self._selection.draws is None:
            return False
        self._selection.note_clipped(expression, kind, outside)
        return True

    @abstractmethod
    def probability(self, question: Question) -> Value: ...

    @abstractmethod
    def over_time(self, term: Occurrence | Summary) -> Value: ...

    @abstractmethod
    def on_all_digits(self, expression: Expression, cases: Array) -> list[Value]: ...

    # What the worklist needs.

    def work_out(self, definition: Definition) -> tuple[Value, ...]:
        """The values of the definition's `quantities()`, each checked against its kind."""
        source = self._spread_from
        if source and not self.timing.of_name(definition.name) & MOVES and not self._evidence_moves():
            source._need([definition.name])  # it is the same at all times, so it is worked out once for each case
            return tuple(map(self._selection.from_source, source.known[definition.name]))
        quantities = definition.quantities()
        if isinstance(definition, Chain) or isinstance(self.specification.definitions.get(definition.owner), Chain):
            self._require_constant(definition)
        self._need_counts(*definition.formulas())
        try:
            return tuple([self._checked_once(expression, kind) for expression, kind in quantities])
        except Missing:
            # Ask for all parameters at once, or a table with thousands of them would start again for each.
            terms = walk(*(expression for expression, _ in quantities))
            if not any(map(_may_skip_its_parameters, terms)):
                self._need(term.name for term in terms if isinstance(term, ParameterName))
            raise

    def _checked_once(self, expression: Expression, kind: Kind) -> Value:
        """`checked_value`, found once for all laws that are written alike. Draws and arrays differ though they are."""
        if not has_process(expression) or self._selection.draws:
            return checked_value(expression, kind, self)
        value = self._of_laws.get((expression, kind))
        if value is None:
            value = checked_value(expression, kind, self)
            if Cases not in map(type, walk(expression)):
                self._of_laws[expression, kind] = value
        return value

    def _need(self, names: Iterable[str]) -> None:
        """Raise `Missing` for those of `names` that are not worked out yet."""
        if missing := [name for name in names if name not in self.known]:
            raise Missing(self, missing)

    def _need_counts(self, *formulas: Term) -> None:
        """Evaluate the k of each vote in `formulas`, so that lowering them will find nothing missing."""
        stack = list(formulas)
        while stack:
            formula = stack.pop()
            if isinstance(formula, Operation):
                stack += formula.operands
                if formula.count is not None:
                    checked_value(formula.count, COUNT, self)

    def _require_constant(self, definition: Definition) -> None:
        """Refuse a chain, or a setting of one, whose numbers change with time."""
        for expression, _ in definition.quantities():
            if self.timing.moves(expression):
                chain = definition.owner or definition.name
                raise BadValue(
                    f"`{spell(expression)}` changes with time, and `{chain}` needs constant numbers",
                    expression.place,
                    "for ageing use `weibull`, or more states; to take a number at one time, give it `at` or `time =`",
                )

    def _evidence_moves(self) -> bool:
        return any(self.timing.moves(finding.formula) for finding in self.findings)


def _may_skip_its_parameters(term: Term) -> bool:
    """Whether parameters inside `term` may be needed only at another time, or in a branch that is not taken."""
    return isinstance(term, Question | Summary) or (isinstance(term, Call) and term.function == "if")


def _name_of(asker: Call | Chain | Occurrence) -> str:
    if isinstance(asker, Call):
        return asker.function
    return asker.name if isinstance(asker, Chain) else asker.measure
