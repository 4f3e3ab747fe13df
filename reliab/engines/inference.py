"""A query from end to end: lower, simplify, split, solve each module, and put the answers together."""

import decimal
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from reliab.compiler.graph import FALSE, Problem
from reliab.compiler.lowering import Finding, Lowering, findings_in
from reliab.compiler.modules import Step, split
from reliab.compiler.simplify import simplify
from reliab.compiler.values import Values
from reliab.engines import choice, closed_form
from reliab.engines.contract import Solver
from reliab.engines.memory import show_bytes
from reliab.errors import Diagnostic, ImpossibleEvidenceError, ResourceLimitError, listing
from reliab.laws.quantities import Array, Chance
from reliab.model.arithmetic import from_chance
from reliab.model.specification import Specification
from reliab.model.terms import Expression, Formula, Question

_WIDE = decimal.Context(prec=28, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
_BYTES_PER_DECIMAL = 112
_CERTAIN = np.array([[0.0], [1.0]])


class Answer(NamedTuple):
    distributions: list[list[float]]  # for each target, over its states
    engine: str


class _Pass(NamedTuple):
    known: dict[int, Array]  # node -> distribution
    possible: bool
    doubtful: bool  # would be wrong if anything had underflowed


class Inference:
    """Answers queries with one choice of engine and one memory limit, in bytes."""

    def __init__(self, engine: str, limit: int) -> None:
        self.engine = engine
        self.limit = limit

    def values(self, specification: Specification, time: Expression | None) -> Values:
        """The model's numbers at `time`, or else at its mission time."""
        timeless = Values(specification, None, self._probability)
        return timeless.at(time or specification.mission)

    def answer(self, values: Values, targets: Sequence[Formula], findings: Sequence[Finding] = ()) -> Answer:
        """Targets are solved together where that fits, and otherwise in smaller and smaller groups."""
        try:
            answer = self._attempt(values, targets, findings)
        except ResourceLimitError:
            if len(targets) < 2:
                raise
        else:
            if answer is None:
                raise self._impossible(values, findings)
            return answer
        halves = [
            self.answer(values, half, findings) for half in (targets[: len(targets) // 2], targets[len(targets) // 2 :])
        ]
        engines = {name for half in halves for name in half.engine.split("+")}
        return Answer(halves[0].distributions + halves[1].distributions, self._report(engines))

    def _probability(self, values: Values, question: Question) -> Decimal:
        false, true = self.answer(values, [question.target], findings_in(question.given)).distributions[0]
        return from_chance(Chance(true, false))

    def _attempt(self, values: Values, targets: Sequence[Formula], findings: Sequence[Finding]) -> Answer | None:
        """None if the findings are impossible."""
        lowering = Lowering(values)
        problem = simplify(lowering.problem(targets, findings))
        if FALSE in problem.evidence:
            return None
        try:
            steps = [(step, self._solver(step)) for step in split(problem)]
            underflows: list[str] = []
            with np.errstate(under="call", call=lambda kind, _: underflows.append(kind)):
                found = _run(steps, lowering.slots)
            if underflows and found.doubtful:
                found = self._run_wide(steps, lowering.slots)
        except MemoryError:
            raise ResourceLimitError(f"memory ran out below the limit of {show_bytes(self.limit)}") from None
        if not found.possible:
            return None
        return Answer(_read(problem, found.known), self._report({solver.engine for _, solver in steps}))

    def _solver(self, step: Step) -> Solver:
        """An engine asked for by name gets the final modules and the hard ones; the rest arrive as priors."""
        easy = not step.final and closed_form.serves(step.module)
        return choice.prepare(step.module, closed_form.NAME if easy else self.engine, self.limit)

    def _report(self, engines: set[str]) -> str:
        if self.engine != "auto":
            return self.engine
        return "+".join(sorted(engines - {closed_form.NAME})) or closed_form.NAME

    def _run_wide(self, steps: Sequence[tuple[Step, Solver]], slots: Sequence[Array]) -> _Pass:
        """The same sums in Decimals, which do not underflow."""
        needed = _BYTES_PER_DECIMAL * max(solver.cells for _, solver in steps)
        if needed > self.limit:
            raise ResourceLimitError(
                f"this evidence is too improbable for floats, and wider numbers need about {show_bytes(needed)}; "
                f"the memory limit is {show_bytes(self.limit)}"
            )
        widen = np.frompyfunc(_WIDE.create_decimal_from_float, 1, 1)
        with decimal.localcontext(_WIDE):
            return _run(steps, [np.asarray(widen(slot)) for slot in slots])

    def _impossible(self, values: Values, findings: Sequence[Finding]) -> ImpossibleEvidenceError:
        """Narrow the findings down to a set that clashes, and would not without any one of them."""
        clash: list[Finding] = []
        rest = list(findings)
        while self._attempt(values, [], clash) is not None:
            low, high = 0, len(rest)  # with rest[:low] they are possible, and with rest[:high] not
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if self._attempt(values, [], clash + rest[:middle]) else (low, middle)
            clash.insert(0, rest[low])
            del rest[low:]
        verdict = {1: "never holds", 2: "cannot both hold"}.get(len(clash), "cannot all hold")
        message = f"the evidence is impossible: {listing([str(finding) for finding in clash])} {verdict}"
        return ImpossibleEvidenceError(str(Diagnostic(message, clash[-1].formula.place)))


def _run(steps: Sequence[tuple[Step, Solver]], slots: Sequence[Array]) -> _Pass:
    known: dict[int, Array] = {0: _CERTAIN}
    possible, doubtful = True, False
    for step, solver in steps:
        outcome = solver.solve([slots[source] if source >= 0 else known[~source] for source in step.sources])
        known.update(zip(step.results, outcome.distributions, strict=True))
        if step.module.evidence:
            possible = possible and bool(outcome.mass[0] > 0)
            # Underflow costs each operation at most 5e-324. That shows only in a tiny share of rare evidence.
            mass = float(outcome.mass[0])
            least = min([float(distribution.min()) for distribution in outcome.distributions], default=1.0)
            doubtful = doubtful or (mass < 1e-3 and mass * least < 1e-300)
    return _Pass(known, possible, doubtful)


def _read(problem: Problem, known: dict[int, Array]) -> list[list[float]]:
    return [known[target >> 1][:: -1 if target & 1 else 1, 0].astype(float).tolist() for target in problem.targets]
