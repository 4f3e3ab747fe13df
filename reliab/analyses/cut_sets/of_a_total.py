"""The cut sets of a total over event trees: those of each tree's outcome, each with its initiator."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from reliab.analyses.cut_sets.compute import RANKING_DIGITS, checked_limits, sets_within
from reliab.analyses.cut_sets.finding import needs_probabilities
from reliab.analyses.cut_sets.result import CutSets
from reliab.analyses.cut_sets.total_result import InitiatedCutSet, TotalCutSets
from reliab.analyses.ranking import rounded
from reliab.analyses.totals import Outcome, outcomes_in
from reliab.engines.cut_sets.modules import Kind
from reliab.errors import ReliabError, name_list
from reliab.laws.quantities import RATE
from reliab.model.arithmetic.value import single
from reliab.model.checks.checker import check_expression
from reliab.model.inspection import lacks_probability
from reliab.model.terms import Expression, Occurrence
from reliab.request.amounts import one_expression
from reliab.request.checks import checked_count
from reliab.request.scenario import Scenario, title_of
from reliab.request.targets import needs_a_formula
from reliab.request.units import warn_if_bare
from reliab.watch import step

_NO_SET = 2.0  # a cutoff on probability that nothing passes
_ROUNDING = 1e-14  # as a share, more than a weighted sum of bounds can lose


def cut_sets_of_a_total(
    scenario: Scenario,
    target: Expression,
    kind: Kind,
    top: int,
    max_order: int | None,
    cutoff: float | str,
    approximations: bool,
) -> TotalCutSets:
    """The number of minimal sets of `target`, a sum of frequencies of outcomes, and the `top` most frequent of them.

    A set's frequency is that of its initiator times the probabilities of its events. `cutoff` is a frequency too.
    """
    outcomes = _checked_outcomes(scenario, target, kind)
    top = checked_count(top, "the number of sets to list", 0)
    limits, least = checked_limits(kind, max_order, 1.0), _least_frequency(scenario, target, cutoff)
    parts = []
    for done, outcome in enumerate(outcomes):
        share = min(least / outcome.weight(), _NO_SET) if outcome.weight() else _NO_SET
        own_limits = limits._replace(cutoff=limits.cutoff * share if least else 0.0)
        with step(f"finding the sets of `{outcome.tree.name}`", done / len(outcomes)):
            parts.append(sets_within(outcome.scenario, outcome.formula, kind, top, own_limits, approximations))

    def total(figures: Iterable[float | None]) -> float | None:
        terms = [(outcome.weight(), figure) for outcome, figure in zip(outcomes, figures, strict=True)]
        known = [weight * figure for weight, figure in terms if figure is not None]
        return math.fsum(known) if len(known) == len(terms) else None

    exact = total(part.probability for part in parts)
    low, high = (total((part.probability_bounds or (part.probability,) * 2)[end] for part in parts) for end in (0, 1))
    bounds = (low * (1 - _ROUNDING), high * (1 + _ROUNDING)) if exact is None and low is not None and high else None
    is_whole = all(part.left_out is not None for part in parts)
    by_order = sum((Counter(part.by_order) for part in parts), Counter[int]())
    unit = scenario.unit(target)
    return TotalCutSets(
        target=title_of(target),
        kind=kind,
        count=sum(part.count for part in parts),
        by_order=dict(sorted(by_order.items())),
        cut_sets=tuple(_merged(outcomes, parts, exact)[:top]),
        single_points=tuple(sorted({name for part in parts for name in part.single_points})),
        left_out=sum(part.left_out or 0 for part in parts) if is_whole else None,
        left_out_probability=total(part.left_out_probability for part in parts),
        coherent=all(part.coherent for part in parts),
        probability=exact,
        rare_event=total(part.rare_event for part in parts),
        upper_bound=total(part.upper_bound for part in parts),
        probability_bounds=bounds,
        left_out_bound=None if is_whole else total(map(_most_left_out, parts)),
        unit=unit.basic(),
        _unit=unit,
        _instant=" and ".join(dict.fromkeys(part._instant for part in parts if part._instant)),
        _notes=(*{note: None for part in parts for note in part._notes}, *_notes_on_initiators(scenario, outcomes)),
    )


def _checked_outcomes(scenario: Scenario, target: Expression, kind: Kind) -> list[Outcome]:
    """The terms of `target`. Refuses a number that is no total, and what a total has no sets for."""
    specification, title = scenario.specification, title_of(target)
    outcomes = outcomes_in(scenario, target)
    if not outcomes:
        terms = specification.through_parameters(target)
        if any(isinstance(term, Occurrence) and specification.initiator(term.question.target) for term in terms):
            scenario.number(target)  # a tree without a frequency is refused here, by name
        raise needs_a_formula(specification, target, title)
    if kind == "path":
        raise ReliabError(f"`{title}` is a sum over initiators, and has no path sets; ask for those of one outcome")
    if any(outcome.scenario.findings for outcome in outcomes):
        raise ReliabError(f"cut sets take no evidence, and `{title}` has a `given`; use `--do` for a known state")
    needed = specification.needed(*(outcome.formula for outcome in outcomes))
    if lacking := [each.name for each in needed if lacks_probability(each) and each.name not in scenario.values.forced]:
        raise needs_probabilities("a total", lacking)
    return outcomes


def _notes_on_initiators(scenario: Scenario, outcomes: Sequence[Outcome]) -> list[str]:
    trees = {outcome.tree.name: outcome.tree.frequency for outcome in outcomes}
    derived = [
        name for name, frequency in trees.items() if frequency and scenario.specification.questions_in(frequency)
    ]
    if not derived:
        return []
    return [f"The events that bring about {name_list(derived, most=4)} are not in these sets; `importance` ranks them."]


def _least_frequency(scenario: Scenario, target: Expression, cutoff: float | str) -> float:
    """The `cutoff`, per hour."""
    limit = one_expression(cutoff, "cutoff", RATE)
    check_expression(scenario.specification, limit, RATE)
    warn_if_bare(scenario.specification, target, limit)
    return float(single(scenario.values.value_of(limit, RATE)))


def _most_left_out(part: CutSets) -> float | None:
    """A proven bound on what the sets beyond the limits add to the probability of one outcome."""
    return part.left_out_bound if part.left_out is None else part.left_out_probability


def _merged(outcomes: Sequence[Outcome], parts: Sequence[CutSets], total: float | None) -> list[InitiatedCutSet]:
    """The listed sets of all `parts`, by falling frequency."""
    merged = []
    for outcome, part in zip(outcomes, parts, strict=True):
        for each in part.cut_sets:
            frequency = outcome.weight() * (each.probability or 0.0)
            merged.append(
                InitiatedCutSet(
                    events=each.events,
                    probability=each.probability,
                    before=each.before,
                    _labels=each._labels,
                    _initiator_label=outcome.tree.label,
                    initiator=outcome.tree.name,
                    outcome=part.target,
                    frequency=frequency,
                    share=frequency / total if total else None,
                )
            )
    return sorted(merged, key=lambda each: -rounded(each.frequency, RANKING_DIGITS))
