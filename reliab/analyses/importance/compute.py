"""The measures of importance as ratios of their parts, and the ranking of events by them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from reliab.analyses.importance.groups import Groups, events_by_group
from reliab.analyses.importance.parts import Candidate, Parts, parts_at_one_time, worth_ranking
from reliab.analyses.importance.result import EventImportance, Importance
from reliab.analyses.importance.worths import of_groups, of_parameters
from reliab.analyses.labels import element_label
from reliab.analyses.ranking import rounded
from reliab.analyses.totals import outcomes_in
from reliab.errors import name_list, warn
from reliab.laws.quantities import Array
from reliab.model.arithmetic.surroundings import resolved
from reliab.model.definitions import Definition, FullTable, Table
from reliab.model.terms import Formula, Question
from reliab.request.scenario import Scenario, Target, title_of

_FEW_EVENTS = 50  # up to which Fussell-Vesely is found unasked
_RANKING_DIGITS = 12  # events whose measures agree this far are ranked by name


def importance(scenario: Scenario, target: Target, fussell_vesely: bool | None, groups: Groups | None) -> Importance:
    """The importance of each basic event to `target`, and of each of the `groups` of events."""
    events = events_by_group(scenario, groups)
    found = _of_single_causes(scenario, target, fussell_vesely)
    if not events:
        return found
    return replace(found, groups=tuple(of_groups(scenario, target, found.probability, events)))


def _of_single_causes(scenario: Scenario, target: Target, fussell_vesely: bool | None) -> Importance:
    """The measures of importance of every basic event e to the target T, under the evidence.

        Birnbaum                 P(T | e) - P(T | not e)
        criticality              Birnbaum * P(e) / P(T)
        diagnostic               P(e | T)
        Fussell-Vesely           P(some minimal cut set with e holds) / P(T)
        risk achievement worth   P(T | e) / P(T)
        risk reduction worth     P(T) / P(T | not e)

    All are exact. Fussell-Vesely is slower than the rest, so with `fussell_vesely` None it is found only for a few
    events. For a parameter or a measure, its value takes the place of P(T).

    For a total over event trees, Fussell-Vesely is the share of the total that goes if the event never occurs. That is
    the criticality, and unlike the definition by cut sets it holds with success branches.
    """
    meant = target if isinstance(target, Formula) else resolved(target, scenario.values)
    if isinstance(meant, Question):
        of_formula = _of_single_causes(scenario.inside(meant), meant.target, fussell_vesely)
        return replace(of_formula, target=title_of(target), given=scenario.given())

    outcomes = outcomes_in(scenario, meant)
    if isinstance(meant, Formula):
        candidates, batch = parts_at_one_time(scenario, meant)
        parts = batch.first_case()
        top = float(parts.top[0])
        if fussell_vesely is None:
            fussell_vesely = sum(candidate.is_always_ranked for candidate in candidates) <= _FEW_EVENTS
        in_cut_sets, notes = _by_cut_sets(scenario, meant, fussell_vesely)
    elif outcomes:
        from reliab.analyses.importance.of_a_total import initiators, parts_of_a_total

        top = scenario.number(target)
        candidates, parts, remarks = parts_of_a_total(scenario, meant, outcomes, top)
        in_cut_sets, notes = None, [*_notes_on_a_total(parts), *remarks]
    else:
        from reliab.analyses.importance.any_number import parts_of_a_number  # it loads the measures over time

        top = scenario.number(target)
        candidates, parts, remarks = parts_of_a_number(scenario, meant, top)
        in_cut_sets = None
        notes = ["Fussell-Vesely is left out: it is for a probability at one time.", *remarks]

    ranked = worth_ranking(candidates, parts)
    if in_cut_sets:
        ranked |= np.array([candidate.name in in_cut_sets for candidate in candidates], bool)
    _warn_of_lost_digits(candidates, parts, ranked)
    if not np.isnan(parts.joint).all():  # otherwise the events were forced
        notes += _notes_on_dynamics(scenario, target)
    notes += _notes_on_states(scenario, target, compress(candidates, ranked))
    events = _events(scenario, candidates, parts, ranked, top, in_cut_sets)
    unit = scenario.unit(target)
    found = Importance(
        target=title_of(target),
        given=scenario.given(),
        probability=top,
        events=tuple(sorted(events, key=_rank)),
        unit=unit.basic(),
        _notes=tuple(notes),
        _unit=unit,
    )
    if isinstance(meant, Formula) or not outcomes:
        return found
    return replace(
        found,
        events=tuple(replace(event, fussell_vesely=event.criticality) for event in found.events),
        initiators=tuple(initiators(scenario, meant, outcomes, top)),
        parameters=tuple(of_parameters(scenario, target, top)),
    )


def _notes_on_a_total(parts: Parts) -> list[str]:
    notes = ["Fussell-Vesely is the share of the total that goes if the event never occurs."]
    if (parts.caused < 0).any():
        notes.append("It is negative for an event whose absence these outcomes need, as on a success branch.")
    return notes


def _events(
    scenario: Scenario,
    candidates: Sequence[Candidate],
    parts: Parts,
    ranked: Array,
    top: float,
    in_cut_sets: dict[str, float] | None,
) -> list[EventImportance]:
    """The measures of the `candidates` that `ranked` marks."""
    with np.errstate(all="ignore"):
        criticality = parts.caused / top
        diagnostic = parts.joint / top
        achievement = parts.with_it / top
        reduction = top / parts.without
    events = []
    for i in np.flatnonzero(ranked).tolist():
        candidate = candidates[i]
        fussell_vesely = None
        if in_cut_sets is not None and top:
            fussell_vesely = in_cut_sets.get(candidate.name, 0.0) / top
        events.append(
            EventImportance(
                event=candidate.name,
                probability=_defined(parts.chance[i]) or 0.0,
                birnbaum=_defined(parts.birnbaum[i]),
                criticality=_defined(criticality[i]),
                diagnostic=_defined(diagnostic[i]),
                fussell_vesely=fussell_vesely,
                risk_achievement_worth=_defined(achievement[i]),
                risk_reduction_worth=_defined(reduction[i]),
                label=scenario.label(candidate.variable or candidate.name),
                _own_label=element_label(scenario, candidate.name),
            )
        )
    return events


def _defined(value: float) -> float | None:
    """`value` as a plain float, or None for NaN."""
    return None if math.isnan(value) else float(value) + 0.0  # adding 0 turns -0.0 into 0.0


def _rank(event: EventImportance) -> tuple[float, float, str]:
    """The sort key: by falling size of the criticality, then of Birnbaum's measure, and then by name."""
    criticality = rounded(abs(event.criticality or 0), _RANKING_DIGITS)
    birnbaum = rounded(abs(event.birnbaum or 0), _RANKING_DIGITS)
    return -criticality, -birnbaum, event.event


def _warn_of_lost_digits(candidates: Sequence[Candidate], parts: Parts, ranked: Array) -> None:
    if unsure := np.flatnonzero(ranked & parts.unsure()).tolist():
        names = name_list([candidates[i].name for i in unsure], most=4)
        warn(
            f"Birnbaum's measure and the criticality of {names} are small "
            f"differences of large numbers; the first may be off by {parts.noise[unsure].max():.1g}"
        )


def _notes_on_states(scenario: Scenario, target: Target, ranked: Iterable[Candidate]) -> list[str]:
    """How to read the ranking, where the target has causes that are no basic events."""
    notes = []
    if any(candidate.variable for candidate in ranked):
        notes.append(
            "A named state is compared with all the others together, so beside a worse one it can be negative."
        )
    if nodes := _nodes_with_parents(scenario.needed(target)):
        names = name_list(nodes, most=4)
        notes.append(f"Nodes with parents have no row: {names}. `cutsets` ranks the rows of their tables.")
    return notes


def _notes_on_dynamics(scenario: Scenario, target: Target) -> list[str]:
    if not scenario.specification.in_dynamics(target):
        return []
    return [
        "Under dynamic gates and rules, events depend on each other. Criticality and RRW compare with an event that "
        "never fails; Birnbaum, diagnostic and RAW are about its being failed at the instant."
    ]


def _nodes_with_parents(definitions: Iterable[Definition]) -> list[str]:
    return [node.name for node in definitions if isinstance(node, Table | FullTable) and node.parents]


def _by_cut_sets(scenario: Scenario, target: Formula, wanted: bool) -> tuple[dict[str, float] | None, list[str]]:
    """For each event, the probability that a minimal cut set with it holds; or None, and a note that says why not.

    That is the numerator of Fussell-Vesely. It takes a diagram for each event, and cannot come from the pass back.
    """
    undefined = ["Fussell-Vesely is left out: by cut sets it needs logic without negation, tables or evidence."]
    if scenario.findings:
        return None, undefined
    if scenario.specification.in_dynamics(target):
        return None, ["Fussell-Vesely is left out: by cut sets it needs events that are independent."]
    if not wanted:
        return None, ["Fussell-Vesely by cut sets takes a diagram for each event, and is left out unless asked for."]
    from reliab.analyses.cut_sets.finding import sets_of
    from reliab.engines.cut_sets.family import probability_with_each

    if _nodes_with_parents(scenario.specification.needed(target)):
        return None, undefined
    sets = sets_of(scenario, target, "cut")
    if not sets.family.coherent:
        return None, undefined
    by_element = probability_with_each(sets.family, sets.chances, scenario.inference.memory)
    return {sets.names[element]: probability for element, probability in by_element.items()}, []
