"""Queries and requirements."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from reliab.analyses.results import Result, Run, Verdict
from reliab.analyses.setting import Setting, title_of
from reliab.compiler.lowering import Lowering, findings_in
from reliab.compiler.values import Values
from reliab.engines.inference import Answer
from reliab.laws.quantities import AMOUNT, ANY, Array
from reliab.model.arithmetic import single
from reliab.model.blocks.block import Fleet
from reliab.model.definitions import TWO_STATES, Definition
from reliab.model.functions import EXACT
from reliab.model.inspection import changes_with_time
from reliab.model.specification import Query, Requirement
from reliab.model.spelling import spell_requirement
from reliab.model.terms import Formula, Question, Reference, walk

_USUAL_TOLERANCE = Decimal("1e-9")
_ROUNDING = Decimal("1e-12")  # sides this close are equal, so that 0.1 * 0.1 is not above 0.01


def query(setting: Setting, target: Formula, label: str = "") -> Result:
    return _result(setting, target, setting.inference.answer(setting.values, [target], setting.findings), label)


def query_each(setting: Setting, targets: Sequence[Formula]) -> list[Result]:
    answers = setting.inference.separately(setting.values, targets, setting.findings)
    return [_result(setting, target, answer) for target, answer in zip(targets, answers, strict=True)]


def _result(setting: Setting, target: Formula, answer: Answer, label: str = "") -> Result:
    specification, time = setting.specification, setting.values.time
    named = specification.definitions[target.name] if isinstance(target, Reference) and target.state is None else None
    distribution = _by_state(setting, target, answer.distributions[0])
    return Result(
        target=title_of(target),
        probability=distribution["true"] if tuple(distribution) == TWO_STATES else None,
        distribution=distribution,
        engine=answer.engine,
        given=setting.given(),
        time=None
        if time is None
        else float(time)
        if isinstance(time, Decimal)
        else _shaped(setting, np.asarray(time.value)),
        label=label or (named.label if named else ""),
        _sides=(named or Definition).sides,
        _stages=answer.stages,
    )


def marginals(setting: Setting) -> dict[str, dict[str, Any]]:
    targets = [Reference(name) for name in setting.specification.variables]
    found = setting.inference.answer(setting.values, targets, setting.findings).distributions
    return {target.name: _by_state(setting, target, weights) for target, weights in zip(targets, found, strict=True)}


def _by_state(setting: Setting, target: Formula, weights: Array) -> dict[str, Any]:
    numbers = weights[:, 0].tolist() if setting.shape is None else [_shaped(setting, row) for row in weights]
    return dict(zip(setting.specification.states(target), numbers, strict=True))


def _shaped(setting: Setting, cases: Array) -> Array:
    return np.broadcast_to(cases, math.prod(setting.shape or ())).reshape(setting.shape or ()).copy()


def run(setting: Setting) -> Run:
    asked = queries_of(setting.values)
    if setting.specification.queries:
        results = [ask(setting, each) for each in asked]
    else:
        results = query_each(setting, [each.question.target for each in asked])
    asserts = verdicts(setting.values)
    return Run(results=tuple(results), asserts=asserts, passed=all(verdict.passed for verdict in asserts))


def verdicts(values: Values) -> tuple[Verdict, ...]:
    return tuple(_judge(values, requirement) for requirement in values.specification.requirements)


def ask(setting: Setting, each: Query) -> Result:
    question = each.question
    return query(
        replace(setting, values=setting.values.at(question.time), findings=findings_in(question.given)),
        question.target,
        each.label,
    )


def rehearse(values: Values) -> None:
    """Work out every number that `run` needs, without solving its queries, to find the faults in them."""
    specification = values.specification
    terms = walk(*(side for requirement in specification.requirements for side in requirement.expressions()))
    asked = [query.question for query in queries_of(values)] + [t for t in terms if isinstance(t, Question)]
    for question in asked:
        Lowering(values.at(question.time)).problem([question.target], findings_in(question.given))


def queries_of(values: Values) -> Sequence[Query]:
    """The file's own, or else its top events. Beside asserts, tops that lack a time or an exact value are left out."""
    specification = values.specification
    if specification.queries:
        return specification.queries
    tops = [Reference(name) for name in specification.top_events]

    def unanswerable(definition: Definition) -> bool:
        simulated = isinstance(definition, Fleet) and definition.beyond_the_chain()
        return simulated or (values.time is None and changes_with_time(definition))

    if specification.requirements and any(map(unanswerable, specification.definitions.values())):
        tops = [top for top in tops if not any(map(unanswerable, specification.needed(top)))]
    return [Query(Question(top)) for top in tops]


def _judge(values: Values, requirement: Requirement) -> Verdict:
    left, right = (single(values.measure(side, ANY)) for side in (requirement.left, requirement.right))
    excess = EXACT.subtract(left, right)
    if requirement.relation == "=":
        tolerance = single(values.measure(requirement.tolerance, AMOUNT)) if requirement.tolerance else _USUAL_TOLERANCE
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
