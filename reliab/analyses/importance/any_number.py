"""The parts of importance for a parameter or a measure over time.

The average or the long run of a probability has the averages of its parts, and one pass back at each time serves all
events. Any other number is solved twice for each event: with it forced to be true at all times, and to be false.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from reliab.analyses.importance.parts import Candidate, Parts, parts_at_one_time, states_that_matter
from reliab.compiler.lowering import Lowering
from reliab.engines.importance.influence import NOISE
from reliab.engines.measures.quadrature import TOLERANCE
from reliab.engines.measures.summaries import SampledWindow
from reliab.errors import ImpossibleEvidenceError, ModelError, ReliabError, UnstatedError
from reliab.laws.moments import Moment
from reliab.laws.quantities import Array
from reliab.model.arithmetic.surroundings import resolved
from reliab.model.arithmetic.value import OneAtATime
from reliab.model.shorthand import number
from reliab.model.terms import Expression, Formula, Occurrence, Question, Reference, Summary
from reliab.request.scenario import Scenario, title_of
from reliab.watch import step

# The last parts, from `birnbaum` on, are differences and their rounding, which could keep an integration from settling.
_NOISY_PARTS = len(Parts._fields) - Parts._fields.index("birnbaum")


def parts_of_a_number(scenario: Scenario, target: Expression, top: float) -> tuple[list[Candidate], Parts, list[str]]:
    """The causes of `target`, their parts, and notes on what those mean. `top` is the value of `target`."""
    if isinstance(target, Summary) and target.measure != "peak":
        inner = resolved(target.expression, scenario.values)
        if isinstance(inner, Question) and inner.time is None:
            with suppress(OneAtATime):  # the model's shape changes with time, so its times make no batch
                candidates, parts = _averaged(scenario, target, inner)
                note = "Each probability here is an average, and the other measures are ratios of averages."
                return candidates, parts, [note]

    has_measures = scenario.specification.has_measures(target)
    least = _least_effect(scenario, target)
    formulas = [question.target for question in scenario.specification.questions_in(target)]
    candidates, parts = parts_by_forcing(scenario, target, top, formulas)
    if not candidates:
        raise ReliabError(f"`{title_of(target)}` depends on no basic event; `sensitivity` ranks its parameters")
    notes = ["The others compare the target with each event forced to be true, and false, at all times."]
    if has_measures:
        notes.append("Each probability here is an average.")
    if any(isinstance(term, Occurrence) for term in scenario.specification.through_parameters(target)):
        notes.append(
            "An event that is held true causes no new failures. So for a frequency or a mean time, Birnbaum and RAW "
            "can mislead; rank by criticality."
        )
    if ((parts.birnbaum == 0) | ((parts.caused == 0) & (parts.chance > 0))).any():
        notes.append(f"An effect of less than {least:.0e} of the target is shown as 0.")
    if any(cause.variable and math.isnan(without) for cause, without in zip(candidates, parts.without, strict=True)):
        notes.append("One of many states can be forced to hold, but not to be absent, so it has RAW alone.")
    return candidates, parts, notes


def _averaged(scenario: Scenario, summary: Summary, question: Question) -> tuple[list[Candidate], Parts]:
    """The average, or the long run, of each part of `question`. The slow, refined parts are used only on need."""
    values = scenario.values.asked(scenario.findings)
    candidates: list[Candidate] = []  # the same at every time, and known once the first has been solved

    def averages(refine: bool) -> Parts:
        undefined: set[int] = set()  # the rows that are NaN at some time

        def rows_at(picks: Array, moment: Moment) -> Array:
            """All parts, stacked as the rows of one integrand."""
            nonlocal candidates
            inside, findings = values.spread(picks, moment).inside(question)
            at_these_times = replace(scenario, values=inside, findings=findings)
            candidates, parts = parts_at_one_time(at_these_times, question.target, refine)
            rows = np.concatenate(parts)
            undefined.update(np.flatnonzero(np.isnan(rows).any(axis=1)).tolist())
            return np.asarray(np.nan_to_num(rows))

        def integrate() -> Array:
            return SampledWindow(values, summary).means(rows_at, unchecked_rows=lambda: _NOISY_PARTS * len(candidates))

        means = values.with_retries(integrate)[:, 0]
        means[list(undefined)] = np.nan
        top, others = means[:1], means[1:]
        return Parts(top, *others.reshape(len(Parts._fields) - 1, -1))

    parts = averages(refine=False)
    if parts.unsure().any():
        parts = averages(refine=True)
    return candidates, parts


class _Forcible(NamedTuple):
    """A cause that holds while `variable` is in `state`, and does not while it is in `opposite`."""

    candidate: Candidate
    chance: float
    variable: str
    state: str
    opposite: str | None  # None for one of many states


def _least_effect(scenario: Scenario, target: Expression) -> float:
    """The share of `target` below which a difference cannot be told from its rounding, and counts as 0."""
    return TOLERANCE if scenario.specification.has_measures(target) else NOISE


def parts_by_forcing(
    scenario: Scenario, target: Expression, top: float, formulas: Sequence[Formula]
) -> tuple[list[Candidate], Parts]:
    """The parts from solving `target` with each cause under `formulas` forced off and on."""
    least = _least_effect(scenario, target)
    groups = scenario.specification.tree_settings.groups(formulas)
    found = [cause for group in groups for cause in _causes_under(scenario, target, [formulas[at] for at in group])]
    causes = list({cause.candidate: cause for cause in found}.values())
    without, with_it = np.zeros((2, len(causes)))
    for position, cause in enumerate(causes):
        with step("forcing each event", position / len(causes)):
            without[position] = _when_forced(scenario, target, cause.variable, cause.opposite)
            with_it[position] = _when_forced(scenario, target, cause.variable, cause.state)

    def difference(high: Array | float, low: Array) -> Array:
        with np.errstate(invalid="ignore"):
            return np.asarray(np.where(np.isclose(high, low, rtol=least, atol=0), 0.0, high - low))

    birnbaum = difference(with_it, without)
    parts = Parts(
        top=np.array([top]),
        chance=np.array([cause.chance for cause in causes]),
        joint=np.full(len(causes), np.nan),  # a number is no event, so it has no probability together with one
        with_it=with_it,
        without=without,
        birnbaum=birnbaum,
        caused=difference(top, without),
        noise=np.where(np.isfinite(birnbaum) & (birnbaum != 0), NOISE * np.abs(with_it), 0),
    )
    return [cause.candidate for cause in causes], parts


def _when_forced(scenario: Scenario, target: Expression, variable: str, state: str | None) -> float:
    """`target` with `variable` forced into `state`. NaN without a state, or if it has no value, as in 1 / 0."""
    if state is None:
        return math.nan
    try:
        return scenario.using(scenario.values.forcing(variable, state)).number(target)
    except (ModelError, ImpossibleEvidenceError):
        return math.nan


def _causes_under(scenario: Scenario, target: Expression, formulas: Sequence[Formula]) -> list[_Forcible]:
    """The causes of `formulas`, which `target` asks about.

    If it has measures, their chances are averages over the mission, or without a mission those of the long run.
    """
    specification = scenario.specification
    has_mission = scenario.values.time is not None
    values = scenario.values if has_mission else scenario.values.at(number(0))
    lowering = Lowering(values)
    lowering.problem(formulas)
    relevant_states: set[str] = set()
    if lowering.named:
        without_evidence = replace(scenario, values=values, findings=())
        for formula in set(formulas):
            relevant_states |= states_that_matter(without_evidence, formula)

    def chance(slot: int | None, position: int, name: str, state: str | None = None) -> float:
        if name in specification.definitions and specification.has_measures(target):
            measure: Literal["average", "long_run"] = "average" if has_mission else "long_run"
            with suppress(UnstatedError):
                return scenario.number(Summary(measure, Question(Reference(name, state))))
        if slot is None:
            return replace(scenario, values=values).number(Reference(name))
        return float(lowering.slots[slot][position, 0])

    causes = [
        _Forcible(Candidate(name), chance(slot, 1, name), name, "true", "false")
        for slot, name in lowering.causes.items()
        if slot not in lowering.named
    ]
    if lowering.dynamic:
        dependent = dict.fromkeys([*lowering.dynamic.events_in_chains(), *lowering.dynamic.plan.triggered])
        causes = [cause for cause in causes if cause.variable not in dependent]
        causes += [_Forcible(Candidate(name), chance(None, 1, name), name, "true", "false") for name in dependent]
    for slot, variable in lowering.named.items():
        name, states = variable.name, variable.states
        for position, state in enumerate(states):
            candidate = Candidate(variable.words([position]), name)
            if candidate.name in relevant_states:
                opposite = states[1 - position] if len(states) == 2 else None
                causes.append(_Forcible(candidate, chance(slot, position, name, state), name, state, opposite))
    return causes
