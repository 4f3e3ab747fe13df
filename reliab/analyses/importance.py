"""The importance of every basic event to a target."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from reliab.analyses.setting import Setting, title_of, with_given
from reliab.compiler.graph import Problem
from reliab.compiler.lowering import Lowering
from reliab.engines.influence import Influence, influence
from reliab.model.terms import Formula
from reliab.presentation.analysis import Analysis, Chart, Series
from reliab.presentation.listings import Cell, Listing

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
    events: tuple[EventImportance, ...]
    """By falling criticality."""
    _note: str = field(default="", repr=False)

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
        notes = ["RAW is risk achievement worth, and RRW risk reduction worth.", *filter(None, [self._note])]
        return [
            Listing(f"{with_given(self.target, self.given)}: {self.probability:.9g}", header, rows, notes, digits=6)
        ]

    def _charts(self) -> list[Chart]:
        shown = self.events[:20]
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


def importance(setting: Setting, target: Formula, fussell_vesely: bool | None) -> Importance:
    lowering, _, slots, found = influences(setting, target)
    top = float(found.target[1, 0])
    joint, slope = found.joint[..., 0], found.slope[..., 0]
    priors = np.array([lowering.slots[slot][:, 0] for slot in slots]).reshape(-1, 2)
    mass = joint.sum(axis=2)
    with np.errstate(all="ignore"):
        given = joint[:, :, 1] / mass
        birnbaum = (slope[:, 1] * joint[:, 0, 0] - slope[:, 0] * joint[:, 0, 1]) / mass.prod(axis=1)
        chance = priors[:, 1] * mass[:, 1] if setting.findings else priors[:, 1]
        columns = [
            chance,
            birnbaum,
            birnbaum * chance / top,
            priors[:, 1] * joint[:, 1, 1] / top,
            given[:, 1] / top,
            top / given[:, 0],
        ]
    shares, note = _fussell_vesely(
        setting, target, len(slots) <= _FEW_EVENTS if fussell_vesely is None else fussell_vesely
    )
    events = []
    for slot, row in zip(slots, np.array(columns).T.tolist(), strict=True):
        name, (p, *measures) = lowering.causes[slot], [None if math.isnan(value) else value + 0.0 for value in row]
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
    return Importance(target=title_of(target), given=setting.given(), probability=top, events=tuple(events), _note=note)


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
