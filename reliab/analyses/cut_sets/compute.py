"""The sets of a target with their events named, counted within limits, and listed by probability."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from reliab.analyses.cut_sets.result import NOUNS, CutSet, CutSets
from reliab.analyses.ranking import rounded
from reliab.compiler.cut_set_lowering import AsLogic
from reliab.engines.cut_sets.family import Family, find_family
from reliab.engines.cut_sets.modules import Element, Kind
from reliab.engines.cut_sets.statistics import SetStatistics
from reliab.errors import ReliabError, name_list, warn
from reliab.laws.quantities import Array
from reliab.model.arithmetic.value import single
from reliab.model.terms import Formula
from reliab.output.units import show_time
from reliab.request.checks import checked_count, checked_number
from reliab.request.scenario import Scenario, title_of

_RANKS_BY_ORDER = 0.5  # as the probability of every event, it makes the smallest sets the most probable
_RANKING_DIGITS = 13  # sets whose probabilities agree this far are ranked by order, and then by name
_NEARLY_ALL = 0.9  # of the exact probability; sequences that add up to less have missed something that matters
_ROUNDING = 1e-12  # probabilities this close, as a share of either, differ by rounding alone


class NamedSets(NamedTuple):
    """A family of sets, with the probability and the name of each of its elements."""

    family: Family
    chances: Array  # NaN for an event that has none
    names: list[str]
    unknown: list[str]  # the events without a probability that the target depends on
    conditions: Mapping[int, Sequence[tuple[int, int]]]  # as in `AsLogic`
    sequence_of: Mapping[int, int]  # as in `WithSequences`, and empty without dynamic gates
    before: Mapping[int, Sequence[tuple[str, str]]]


def cut_sets(
    scenario: Scenario,
    target: Formula,
    kind: Kind,
    top: int,
    max_order: int | None,
    cutoff: float,
    approximations: bool,
) -> CutSets:
    """The number of minimal sets of `target`, and the `top` most probable of them.

    The `kind` is `cut` for the least sets of events that bring the target about, `path` for the least sets whose
    absence prevents it, or `prime` for prime implicants, which also hold events that must not occur. Only sets of at
    most `max_order` events and with a probability of at least `cutoff` count.

    The target's own probability is exact. `approximations` adds two from the probabilities p of all sets: the
    rare-event sum of p, and the upper bound 1 - product of (1 - p).
    """
    if kind not in NOUNS:
        raise ReliabError(f"the kind must be `cut`, `path` or `prime`, not {kind!r}")
    if approximations and kind == "path":
        raise ReliabError("the approximations are made from cut sets, not from path sets")
    top = checked_count(top, "the number of sets to list", 0)
    least = checked_number(cutoff, "the cutoff", 0, 1) * (1 - _ROUNDING)
    longest = math.inf if max_order is None else checked_count(max_order, "the limit on order", 0)
    sets = sets_of(scenario, target, kind)
    notes = []
    if sets.sequence_of:
        if approximations:
            raise ReliabError(f"the approximations need independent events, and `{title_of(target)}` has dynamic gates")
        notes.append("Under dynamic gates, a set has the probability that it comes about if nothing else can fail.")
    if sets.unknown:
        unknown = name_list(sets.unknown, "or", most=4)
        if cutoff or approximations:
            what = "a cutoff" if cutoff else "an approximation"
            raise ReliabError(f"{what} needs probabilities, and the model gives none for {unknown}")
        notes.append(f"The model gives no probability for {unknown}.")

    chances = np.full(len(sets.chances), _RANKS_BY_ORDER) if sets.unknown else sets.chances
    measures = SetStatistics(sets.family, chances)
    listed = _listed(sets, islice(measures.most_probable(longest, least), top))
    selection = measures.select(longest, least)
    count = sum(selection.by_order.values())
    probability = None if sets.unknown else scenario.number(target)
    if kind == "cut" and probability and scenario.specification.in_dynamics(target):
        _warn_if_short(target, measures.rare_event(), probability)
    if approximations and sets.family.has_rivals():
        notes.append("Some sets exclude others, so the upper bound is their sum.")
    return CutSets(
        target=title_of(target),
        kind=kind,
        count=count,
        by_order=selection.by_order,
        cut_sets=tuple(listed),
        single_points=_single_points(sets, measures, kind),
        left_out=measures.count - count,
        left_out_probability=None if sets.unknown else selection.left_out,
        coherent=sets.family.coherent,
        probability=probability,
        rare_event=_not_just_below(measures.rare_event(), probability) if approximations else None,
        upper_bound=_not_just_below(measures.upper_bound(), probability) if approximations else None,
        _notes=(*_notes_on_time(scenario, target), *notes),
    )


def sets_of(scenario: Scenario, target: Formula, kind: Kind) -> NamedSets:
    """All minimal sets of this `kind` for `target`, as a diagram."""
    lowering = AsLogic(scenario.values)
    sequence_of: Mapping[int, int] = {}
    before: Mapping[int, Sequence[tuple[str, str]]] = {}
    if scenario.specification.in_dynamics(target):
        from reliab.analyses.cut_sets.dynamic import WithSequences

        lowering = WithSequences(scenario.values, scenario.inference.memory)
        sequence_of, before = lowering.sequence_of, lowering.before
    problem = lowering.problem([target])
    if kind != "cut" and lowering.dynamic and lowering.dynamic.plan.groups:
        fault = f"`{title_of(target)}` depends on the order of failures, so it has no {NOUNS[kind]}"
        raise ReliabError(f"{fault}; its cut sets give those orders")
    sets = find_family(problem, kind, scenario.inference.memory, lowering.named, lowering.rows)
    chances = [min(lowering.slots[slot][list(states), 0].sum(), 1.0) for slot, states in sets.elements]
    return NamedSets(
        family=sets,
        chances=np.array(chances),
        names=[_name(lowering, element, kind) for element in sets.elements],
        unknown=list({name: None for slot, name in lowering.causes.items() if np.isnan(lowering.slots[slot][0, 0])}),
        conditions=lowering.conditions,
        sequence_of=sequence_of,
        before=before,
    )


def _name(lowering: AsLogic, element: Element, kind: Kind) -> str:
    """The name of an element of a set. A path set lists what does not occur, so there it is named for its opposite."""
    slot, states = element
    if kind == "path":
        states = tuple(state for state in range(len(lowering.slots[slot])) if state not in states)
    if slot in lowering.named:
        return lowering.named[slot].words(states)
    return lowering.causes[slot] if states == (1,) else f"not {lowering.causes[slot]}"


def _listed(sets: NamedSets, most_probable: Iterable[tuple[float, list[int]]]) -> list[CutSet]:
    """The `most_probable` sets with their events named: by falling probability if all have one, then by order."""
    listed = []
    for probability, elements in most_probable:
        events, before = _in_order(sets, elements)
        own_probability = _product(sets.chances[elements]) if sets.unknown else probability
        listed.append(CutSet(events=events, probability=own_probability, before=before))
    listed.sort(key=lambda cut_set: (len(cut_set.events), cut_set.events))
    if not sets.unknown:
        listed.sort(key=lambda cut_set: -rounded(cut_set.probability or 0.0, _RANKING_DIGITS))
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


def _single_points(sets: NamedSets, measures: SetStatistics, kind: Kind) -> tuple[str, ...]:
    """The names of the elements that are a set by themselves.

    A row of a table also counts if it makes a cut set with just the named states in which it applies.
    """
    alone = [element for _, elements in measures.most_probable(1, 0) for element in elements]
    if kind == "cut":
        for number, element in enumerate(sets.family.elements):
            conditions = [Element(slot, (state,)) for slot, state in sets.conditions.get(element.slot, ())]
            if conditions and sets.family.holds([element, *conditions]):
                alone.append(number)
    return tuple(sorted(sets.names[element] for element in alone))


def _warn_if_short(target: Formula, total: float, exact: float) -> None:
    """Warn if the `total` of all sets is well below the `exact` probability, which only repair can bring about."""
    if total < _NEARLY_ALL * exact:
        warn(
            f"the cut sets of `{title_of(target)}` add up to only {total:.3g}, of {exact:.3g}; they miss what comes of "
            "repair, such as the wait for a crew or failures that come again, so rank the events by `importance`"
        )


def _not_just_below(bound: float, exact: float | None) -> float:
    """`bound`, or the `exact` value if rounding alone has put the bound below it."""
    if exact is not None and exact * (1 - _ROUNDING) <= bound < exact:
        return exact
    return bound


def _notes_on_time(scenario: Scenario, target: Formula) -> list[str]:
    if scenario.values.time is None or not scenario.values.timing.moves(target):
        return []
    instant = show_time(float(single(scenario.values.time)), scenario.time_unit())
    return [f"The probabilities are those at {instant}, and not averages."]
