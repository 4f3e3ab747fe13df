"""The importance of every basic event to a target."""

import math
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from reliab.analyses.setting import Setting, Target, title_of, with_given
from reliab.compiler.findings import findings_in
from reliab.compiler.graph import Problem
from reliab.compiler.lowering import Lowering
from reliab.engines.influence import Influence, influence
from reliab.errors import ModelError, ReliabError, UnstatedError, listing
from reliab.laws.moments import Moment
from reliab.laws.quantities import Array
from reliab.model.arithmetic import OneAtATime, behind
from reliab.model.blocks.block import number
from reliab.model.definitions import TWO_STATES, Chain
from reliab.model.terms import Expression, Formula, Occurrence, Question, Reference, Summary
from reliab.presentation.analysis import Analysis, Chart, Series
from reliab.presentation.listings import Cell, Listing
from reliab.presentation.units import NO_UNIT, Measured, Unit
from reliab.watch import step

_FEW_EVENTS = 50  # up to which Fussell-Vesely is found unasked


@dataclass(frozen=True, kw_only=True)
class EventImportance:
    """With T the target and e the event, everything under the evidence. What is undefined, such as 0 / 0, is None."""

    event: str
    probability: float
    birnbaum: float | None
    """P(T | e) - P(T | not e)"""
    criticality: float | None
    """birnbaum * P(e) / P(T)"""
    diagnostic: float | None
    """P(e | T)"""
    fussell_vesely: float | None
    """P(some minimal cut set with e holds) / P(T)"""
    risk_achievement_worth: float | None
    """P(T | e) / P(T)"""
    risk_reduction_worth: float | None
    """P(T) / P(T | not e)"""
    label: str


@dataclass(frozen=True, kw_only=True)
class Importance(Analysis):
    target: str
    given: str
    probability: float
    """The target's probability, or the value of a parameter or a measure."""
    events: tuple[EventImportance, ...]
    """By falling criticality."""
    unit: str = ""
    """Of the target and of Birnbaum's measure: `hours`, `per hour`, or empty."""
    _note: str = field(default="", repr=False)
    _unit: Unit = field(default=NO_UNIT, repr=False, compare=False)

    def _listings(self) -> list[Listing]:
        header = [
            "Event",
            "Probability",
            "Birnbaum",
            "Criticality",
            "Diagnostic",
            "Fussell-Vesely",
            "RAW",
            "RRW",
            "Label",
        ]
        rows: list[list[Cell]] = [list(vars(event).values()) for event in self.events]
        for row, event in zip(rows, self.events, strict=True):
            row[2] = None if event.birnbaum is None else Measured(event.birnbaum, self._unit)
        notes = ["RAW is risk achievement worth, and RRW risk reduction worth.", *filter(None, self._note.splitlines())]
        return [
            Listing(
                f"{with_given(self.target, self.given)}: {self._unit.show(self.probability)}",
                header,
                rows,
                notes,
                digits=6,
            )
        ]

    def _charts(self) -> list[Chart]:
        shown = [each for each in self.events if math.isfinite(each.criticality or 0)][:20]
        bars = Series("bars", [each.event for each in shown], [each.criticality or 0.0 for each in shown])
        return [Chart(f"Importance to {with_given(self.target, self.given)}", "Criticality", "", [bars])] * bool(shown)


class Influences(NamedTuple):
    lowering: Lowering
    problem: Problem
    slots: list[int]  # of the causes, in the order of `found`
    found: Influence


def influences(setting: Setting, target: Formula, causes: bool | Collection[str] = True) -> Influences:
    lowering = Lowering(setting.values, causes)
    problem = lowering.problem([target], setting.findings)
    slots = [slot for slot, name in lowering.causes.items() if isinstance(causes, bool) or name in causes]
    found = influence(setting.inference.circuit(problem, lowering.cases(), conditionals=True), lowering.slots, slots)
    if found is None:
        raise setting.inference.impossible(setting.values, setting.findings)
    return Influences(lowering, problem, slots, found)


class _Parts(NamedTuple):
    """What the measures of importance are ratios of. Each has an axis for the event, and may have one for a batch."""

    top: Array
    chance: Array  # P(e)
    joint: Array  # P(T and e)
    with_it: Array  # P(T | e)
    without: Array  # P(T | not e)
    birnbaum: Array
    caused: Array  # birnbaum * P(e)


def importance(setting: Setting, target: Target, fussell_vesely: bool | None) -> Importance:
    meant = target if isinstance(target, Formula) else behind(target, setting.values)
    if isinstance(meant, Question):
        asked = replace(
            setting, values=setting.values.at(meant.time), findings=[*findings_in(meant.given), *setting.findings]
        )
        return replace(importance(asked, meant.target, fussell_vesely), target=title_of(target), given=setting.given())
    if isinstance(meant, Formula):
        names, found = _at_one_time(setting, meant)
        parts = _Parts(*(each[..., 0] for each in found))
        wanted = len(names) <= _FEW_EVENTS if fussell_vesely is None else fussell_vesely
        shares, note = _fussell_vesely(setting, meant, wanted)
        top = float(parts.top[0])
    else:
        top, shares = setting.number(target), None
        names, parts, note = _of_a_number(setting, meant, top)
    ranked = {name.partition(" is ")[0] for name in names}
    if chains := [d.name for d in setting.needed(target) if isinstance(d, Chain) and d.name not in ranked]:
        note += f"\nThere is no row for the states of {listing(chains)}; `sensitivity` ranks the parameters of a chain."
    with np.errstate(all="ignore"):
        columns = [
            parts.chance,
            parts.birnbaum,
            parts.caused / top,
            parts.joint / top,
            parts.with_it / top,
            top / parts.without,
        ]
    events = []
    for name, row in zip(names, np.array(columns).T.tolist(), strict=True):
        p, *measures = [None if math.isnan(value) else value + 0.0 for value in row]
        events.append(
            EventImportance(
                event=name,
                probability=p or 0.0,
                birnbaum=measures[0],
                criticality=measures[1],
                diagnostic=measures[2],
                fussell_vesely=shares.get(name, 0.0) / top if shares is not None and top else None,
                risk_achievement_worth=measures[3],
                risk_reduction_worth=measures[4],
                label=setting.label(name),
            )
        )
    events.sort(
        key=lambda each: [*(-float(f"{abs(x or 0):.12g}") for x in (each.criticality, each.birnbaum)), each.event]
    )
    unit = setting.unit(target)
    return Importance(
        target=title_of(target),
        given=setting.given(),
        probability=top,
        events=tuple(events),
        unit=unit.basic(),
        _note=note,
        _unit=unit,
    )


def _of_a_number(setting: Setting, target: Expression, top: float) -> tuple[list[str], _Parts, str]:
    """The events, their parts, and a note on what those mean. `top` is the value of `target`."""
    note = "Fussell-Vesely by cut sets is defined for the probability at one time."
    if isinstance(target, Summary) and target.measure != "peak":
        inner = behind(target.expression, setting.values)
        if isinstance(inner, Question) and inner.time is None and (averaged := _averaged(setting, target, inner)):
            note += "\nEach probability here is an average, and the other measures are ratios of averages."
            return *averaged, note
    note += "\nThe others compare the target with each event forced to be true, and false, at all times."
    if setting.specification.has_measures(target):
        note += "\nEach probability here is an average."
    if any(isinstance(term, Occurrence) for term in setting.specification.through_parameters(target)):
        note += "\nWhat is always true never comes about anew, so rank a frequency or a mean time by criticality."
    return *_by_forcing(setting, target, top), note


def _at_one_time(setting: Setting, target: Formula) -> tuple[list[str], _Parts]:
    lowering, _, slots, found = influences(setting, target)
    joint, slope, cases = found.joint, found.slope, found.target.shape[-1]
    priors = np.array([np.broadcast_to(lowering.slots[slot][1], cases) for slot in slots]).reshape(-1, cases)
    mass = joint.sum(axis=2)
    with np.errstate(all="ignore"):
        without, with_it = (joint[:, :, 1] / mass).swapaxes(0, 1)
        birnbaum = (slope[:, 1] * joint[:, 0, 0] - slope[:, 0] * joint[:, 0, 1]) / mass.prod(axis=1)
        chance = priors * mass[:, 1] if setting.findings else priors
        parts = _Parts(found.target[1:], chance, priors * joint[:, 1, 1], with_it, without, birnbaum, birnbaum * chance)
    return [lowering.causes[slot] for slot in slots], parts


def _averaged(setting: Setting, term: Summary, question: Question) -> tuple[list[str], _Parts] | None:
    """The average, or the long run, of each part. One pass back at each time serves all events.

    None if the model's shape changes with time.
    """
    from reliab.engines.measures.summaries import Span

    values, names, undefined = setting.values.asked(setting.findings), list[str](), set[int]()

    def rows(picks: Array, moment: Moment) -> Array:
        inside, findings = values.spread(picks, moment).inside(question)
        names[:], parts = _at_one_time(replace(setting, values=inside, findings=findings), question.target)
        found = np.concatenate(parts)
        undefined.update(np.flatnonzero(np.isnan(found).any(axis=1)).tolist())
        return np.asarray(np.nan_to_num(found))

    # The last two parts are differences, whose rounding could keep the integration from settling.
    try:
        means = values.settle(lambda: Span(values, term).means(rows, passengers=lambda: 2 * len(names)))[:, 0]
    except OneAtATime:
        return None
    means[list(undefined)] = np.nan
    return names, _Parts(means[:1], *means[1:].reshape(6, -1))


def _by_forcing(setting: Setting, target: Expression, top: float) -> tuple[list[str], _Parts]:
    """Differences that are within the tolerance of the integration count as 0."""
    from reliab.engines.measures.quadrature import TOLERANCE

    chances = _causes_under(setting, target)
    if not chances:
        raise ReliabError(f"`{title_of(target)}` depends on no basic event; `sensitivity` ranks its parameters")
    ends = np.zeros((2, len(chances)))
    for position, name in enumerate(chances):
        with step("forcing each event", position / len(chances)):
            ends[:, position] = [_forced(setting, target, name, state) for state in TWO_STATES]

    def gap(high: Array | float, low: Array) -> Array:
        with np.errstate(invalid="ignore"):
            return np.asarray(np.where(np.isclose(high, low, rtol=TOLERANCE, atol=0), 0.0, high - low))

    without, with_it = ends
    chance, undefined = np.array(list(chances.values())), np.full(len(chances), np.nan)
    return list(chances), _Parts(
        np.array([top]), chance, undefined, with_it, without, gap(with_it, without), gap(top, without)
    )


def _forced(setting: Setting, target: Expression, name: str, state: str) -> float:
    """NaN where the target then has no value, as one over a frequency of 0."""
    try:
        return setting.using(setting.values.forcing(name, state)).number(target)
    except ModelError:
        return math.nan


def _causes_under(setting: Setting, target: Expression) -> dict[str, float]:
    """Those of the formulas that `target` asks about, with their averages over the mission or the long run."""
    values = setting.values if setting.values.time is not None else setting.values.at(number(0))
    lowering = Lowering(values)
    lowering.problem([question.target for question in setting.specification.questions_in(target)])
    found = {name: float(lowering.slots[slot][1, 0]) for slot, name in lowering.causes.items()}
    definitions = setting.specification.definitions
    for name in found if setting.specification.has_measures(target) else ():
        variable, _, state = (name, "", "") if name in definitions else name.rpartition(" is ")
        if variable in definitions:
            chance = Question(Reference(variable, state or None))
            with suppress(UnstatedError):
                found[name] = setting.number(Summary("long_run" if setting.values.time is None else "average", chance))
    return found


def _fussell_vesely(setting: Setting, target: Formula, wanted: bool) -> tuple[dict[str, float] | None, str]:
    """It takes a diagram for each event, and cannot come from the pass back."""
    undefined = "Fussell-Vesely is left out: by cut sets it needs logic without negation, tables or evidence."
    if setting.findings:
        return None, undefined
    if not wanted:
        return None, "Fussell-Vesely by cut sets takes a diagram for each event, and is left out unless asked for."
    from reliab.analyses.cut_sets import sets_of
    from reliab.engines.families.family import shares

    if any(
        definition.formulas() and hasattr(definition, "parents") for definition in setting.specification.needed(target)
    ):
        return None, undefined
    found, chances, names = sets_of(setting, target, "cut")
    if not found.coherent:
        return None, undefined
    return {names[element >> 1]: p for element, p in shares(found, chances, setting.inference.limit).items()}, ""
