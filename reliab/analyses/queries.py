"""Queries and requirements."""

from collections.abc import Sequence
from decimal import Decimal

from reliab.analyses.results import Result, Run, Verdict
from reliab.compiler.lowering import Finding, Lowering, findings_in
from reliab.compiler.values import Values
from reliab.engines.inference import Inference
from reliab.laws.quantities import AMOUNT, ANY
from reliab.model.arithmetic import EXACT
from reliab.model.definitions import Definition
from reliab.model.specification import Query, Requirement, Specification
from reliab.model.spelling import spell, spell_requirement
from reliab.model.terms import Formula, Operation, Question, Reference, walk

_USUAL_TOLERANCE = Decimal("1e-9")
_ROUNDING = Decimal("1e-12")  # sides this close are equal, so that 0.1 * 0.1 is not above 0.01


def query(
    inference: Inference, values: Values, target: Formula, findings: Sequence[Finding], label: str = ""
) -> Result:
    specification = values.specification
    answer = inference.answer(values, [target], findings)
    named = specification.definitions[target.name] if isinstance(target, Reference) and target.state is None else None
    return Result(
        target=named.name if named else spell(target),
        distribution=dict(zip(specification.states(target), answer.distributions[0], strict=True)),
        engine=answer.engine,
        given=describe(findings),
        time=None if values.time is None else float(values.time),
        label=label or (named.label if named else ""),
        _sides=(named or Definition).sides,
    )


def describe(findings: Sequence[Finding]) -> str:
    def loose(formula: Formula) -> bool:
        return len(findings) > 1 and isinstance(formula, Operation) and formula.operator in ("or", "xor")

    return " and ".join(f"({finding})" if loose(finding.formula) else str(finding) for finding in findings)


def marginals(inference: Inference, values: Values, findings: Sequence[Finding]) -> dict[str, dict[str, float]]:
    specification = values.specification
    targets = [Reference(name) for name in specification.inputs]
    found = inference.answer(values, targets, findings).distributions
    return {t.name: dict(zip(specification.states(t), d, strict=True)) for t, d in zip(targets, found, strict=True)}


def run(inference: Inference, values: Values) -> Run:
    results = [
        query(inference, values.at(q.question.time), q.question.target, findings_in(q.question.given), q.label)
        for q in _queries(values.specification)
    ]
    verdicts = [_judge(values, requirement) for requirement in values.specification.requirements]
    return Run(results=tuple(results), asserts=tuple(verdicts))


def rehearse(values: Values) -> None:
    """Work out every number that `run` needs, without solving its queries, to find the faults in them."""
    specification = values.specification
    terms = walk(*(side for requirement in specification.requirements for side in requirement.expressions()))
    asked = [query.question for query in _queries(specification)] + [t for t in terms if isinstance(t, Question)]
    for question in asked:
        Lowering(values.at(question.time)).problem([question.target], findings_in(question.given))


def _queries(specification: Specification) -> Sequence[Query]:
    return specification.queries or [Query(Question(Reference(name))) for name in specification.top_events]


def _judge(values: Values, requirement: Requirement) -> Verdict:
    left, right = values.measure(requirement.left, ANY), values.measure(requirement.right, ANY)
    excess = EXACT.subtract(left, right)
    if requirement.relation == "=":
        tolerance = values.measure(requirement.tolerance, AMOUNT) if requirement.tolerance else _USUAL_TOLERANCE
        passed = EXACT.abs(excess) <= EXACT.multiply(tolerance, EXACT.abs(right) or 1)
    elif EXACT.abs(excess) <= EXACT.multiply(_ROUNDING, min(EXACT.abs(right), EXACT.abs(EXACT.subtract(1, right)))):
        passed = "=" in requirement.relation
    else:
        passed = (excess < 0) == ("<" in requirement.relation)
    return Verdict(
        requirement=spell_requirement(requirement),
        passed=passed,
        left=float(left),
        right=float(right),
        label=requirement.label,
        place=str(requirement.place or ""),
    )
