"""The sets of a target with their events named, counted within limits, and listed by probability."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, partial
from itertools import islice

import numpy as np

from reliab.analyses.cut_sets.finding import NamedSets, needs_probabilities, sets_of
from reliab.analyses.cut_sets.rest import with_what_is_known
from reliab.analyses.cut_sets.result import NOUNS, CutSet, CutSets
from reliab.analyses.labels import element_label
from reliab.analyses.ranking import rounded
from reliab.engines.cut_sets.modules import Kind
from reliab.engines.cut_sets.pruning import NO_LIMITS, Limits
from reliab.engines.cut_sets.statistics import SetStatistics
from reliab.errors import ReliabError, ResourceLimitError, name_list, warn
from reliab.laws.quantities import Array
from reliab.model.arithmetic.value import single
from reliab.model.terms import Formula
from reliab.output.units import show_time
from reliab.request.checks import checked_count, checked_number
from reliab.request.scenario import Scenario, title_of

_RANKS_BY_ORDER = 0.5  # as the probability of every event, it makes the smallest sets the most probable
RANKING_DIGITS = 13  # sets whose probabilities agree this far are ranked by order, and then by name
_NEARLY_ALL = 0.9  # of the exact probability; sequences that add up to less have missed something that matters
_ROUNDING = 1e-12  # probabilities this close, as a share of either, differ by rounding alone


def cut_sets(
    scenario: Scenario,
    target: Formula,
    kind: Kind,
    top: int,
    max_order: int | None,
    cutoff: float | str,
    approximations: bool,
) -> CutSets:
    """The number of minimal sets of `target`, and the `top` most probable of them.

    The `kind` is `cut` for the least sets of events that bring the target about, `path` for the least sets whose
    absence prevents it, or `prime` for prime implicants, which also hold events that must not occur. Only sets of at
    most `max_order` events and with a probability of at least `cutoff` count.

    The target's own probability is exact. `approximations` adds two from the probabilities p of all sets: the
    rare-event sum of p, and the upper bound 1 - product of (1 - p).

    If the sets beyond the limits are too much work, they are not built, and the figures that need them are None.
    """
    limits = checked_limits(kind, max_order, cutoff)
    if approximations and kind == "path":
        raise ReliabError("the approximations are made from cut sets, not from path sets")
    top = checked_count(top, "the number of sets to list", 0)
    return sets_within(scenario, target, kind, top, limits, approximations)


def checked_limits(kind: Kind, max_order: int | None, cutoff: float | str) -> Limits:
    """A caller's limits on sets of this `kind`, with room for rounding."""
    if kind not in NOUNS:
        raise ReliabError(f"the kind must be `cut`, `path` or `prime`, not {kind!r}")
    least = checked_number(cutoff, "the cutoff", 0, 1) * (1 - _ROUNDING)
    longest = math.inf if max_order is None else checked_count(max_order, "the limit on order", 0)
    return Limits(longest, least)


def sets_within(
    scenario: Scenario, target: Formula, kind: Kind, top: int, limits: Limits, approximations: bool
) -> CutSets:
    """`cut_sets`, for arguments that have been checked."""
    try:
        sets = sets_of(scenario, target, kind, limits)
    except ResourceLimitError as refusal:
        raise ResourceLimitError(f"{refusal}; {_way_out(kind, limits)}") from None
    notes = []
    if sets.sequence_of:
        if approximations:
            raise ReliabError(f"the approximations need independent events, and `{title_of(target)}` has dynamic gates")
        notes.append("Under dynamic gates, a set has the probability that it comes about if nothing else can fail.")
    if sets.unknown:
        if approximations:
            raise needs_probabilities("an approximation", sets.unknown)
        notes.append(f"The model gives no probability for {name_list(sets.unknown, 'or', most=4)}.")

    chances = np.full(len(sets.chances), _RANKS_BY_ORDER) if sets.unknown else sets.chances
    measures = SetStatistics(sets.family, chances)
    selection = measures.select(*limits)
    instant = _instant(scenario, target)
    if instant:
        notes.insert(0, f"The probabilities are those at {instant}, and not averages.")
    found = CutSets(
        target=title_of(target),
        kind=kind,
        count=sum(selection.by_order.values()),
        by_order=selection.by_order,
        cut_sets=tuple(_listed(scenario, sets, islice(measures.most_probable(*limits), top))),
        single_points=sets.single_points,
        left_out=None,
        left_out_probability=None,
        coherent=sets.family.coherent,
        probability=None,
        rare_event=None,
        upper_bound=None,
        _notes=tuple(notes),
        _instant=instant,
    )
    if not sets.is_whole:
        if approximations:
            found = _with_note(found, "The approximations need all sets, and are not given.")
        return found if sets.unknown else with_what_is_known(found, scenario, target, sets, measures, limits)

    found = replace(found, left_out=measures.count - found.count)
    if sets.unknown:
        return found
    probability = scenario.number(target)
    found = replace(found, probability=probability, left_out_probability=selection.left_out)
    if kind == "cut" and probability and scenario.specification.in_dynamics(target):
        _warn_if_short(target, measures.rare_event(), probability)
    if not approximations:
        return found
    if sets.family.has_rivals():
        found = _with_note(found, "Some sets exclude others, so the upper bound is their sum.")
    return replace(
        found,
        rare_event=_not_just_below(measures.rare_event(), probability),
        upper_bound=_not_just_below(measures.upper_bound(), probability),
    )


def _with_note(found: CutSets, note: str) -> CutSets:
    return replace(found, _notes=(*found._notes, note))


def _way_out(kind: Kind, limits: Limits) -> str:
    """What to try when the sets are too many to build."""
    if kind == "prime":
        return "prime implicants are always built whole, but `--max-order` or `--cutoff` finds the leading cut sets"
    if limits == NO_LIMITS:
        return "`--max-order` or `--cutoff` finds the leading sets without building the rest"
    return "try a lower `--max-order` or a higher `--cutoff`"


def _listed(scenario: Scenario, sets: NamedSets, most_probable: Iterable[tuple[float, list[int]]]) -> list[CutSet]:
    """The `most_probable` sets with their events named: by falling probability if all have one, then by order."""
    label_of = cache(partial(element_label, scenario))
    listed = []
    for probability, elements in most_probable:
        events, before = _in_order(sets, elements)
        own_probability = _product(sets.chances[elements]) if sets.unknown else probability
        labels = tuple(map(label_of, events))
        listed.append(CutSet(events=events, probability=own_probability, before=before, _labels=labels))
    listed.sort(key=lambda cut_set: (len(cut_set.events), cut_set.events))
    if not sets.unknown:
        listed.sort(key=lambda cut_set: -rounded(cut_set.probability or 0.0, RANKING_DIGITS))
    return listed


def _in_order(sets: NamedSets, elements: list[int]) -> tuple[tuple[str, ...], tuple[tuple[str, str], ...]]:
    """The names of `elements`, and the pairs of them that must come in order. Those lead, and the rest go by name."""
    slots = {sets.family.elements[element].slot: sets.names[element] for element in elements}
    ordered = sorted(slot for slot in slots if sets.before.get(sets.sequence_of.get(slot, -1)))
    before = tuple(pair for slot in ordered for pair in sets.before.get(slot, ()))
    others = [sets.names[element] for element in elements if sets.family.elements[element].slot not in ordered]
    return (*(slots[slot] for slot in ordered), *sorted(others, key=lambda name: name.removeprefix("not "))), before


def _product(chances: Array) -> float | None:
    return None if np.isnan(chances).any() else float(chances.prod())


def _warn_if_short(target: Formula, total: float, exact: float) -> None:
    """Warn if the `total` of all sets is well below the `exact` probability, which only repair can bring about."""
    if total < _NEARLY_ALL * exact:
        warn(
            f"the cut sets of `{title_of(target)}` add up to only {total:.3g}, of {exact:.3g}; they miss what comes of "
            "repair, such as the wait for a crew or failures that come again, so rank the events by `importance`"
        )


def _not_just_below(bound: float, exact: float) -> float:
    """`bound`, or the `exact` value if rounding alone has put the bound below it."""
    if exact * (1 - _ROUNDING) <= bound < exact:
        return exact
    return bound


def _instant(scenario: Scenario, target: Formula) -> str:
    """The time of the probabilities, as text. Empty if `target` does not change with time."""
    if scenario.values.time is None or not scenario.values.timing.moves(target):
        return ""
    return show_time(float(single(scenario.values.time)), scenario.time_unit())
