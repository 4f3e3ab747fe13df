"""Minimal cut sets, minimal path sets and prime implicants."""

import math
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from reliab.analyses.setting import Setting, checked_count, checked_number, title_of
from reliab.compiler.variants import AsLogic
from reliab.engines.families.family import Family, Kind, family
from reliab.engines.families.measures import Measures
from reliab.errors import ReliabError
from reliab.laws.quantities import Array
from reliab.model.arithmetic import single
from reliab.model.terms import Formula
from reliab.presentation.analysis import Analysis, Chart, Series, spans_decades
from reliab.presentation.listings import Cell, Listing
from reliab.presentation.units import show_time

_NOUNS = {"cut": "minimal cut sets", "path": "minimal path sets", "prime": "prime implicants"}


@dataclass(frozen=True, kw_only=True)
class CutSet:
    events: tuple[str, ...]
    probability: float
    """That all of them occur; in a path set, that none does."""


@dataclass(frozen=True, kw_only=True)
class CutSets(Analysis):
    target: str
    kind: str
    count: int
    """Of the sets within the limits."""
    by_order: dict[int, int]
    cut_sets: tuple[CutSet, ...]
    """The most probable ones."""
    single_points: tuple[str, ...]
    """The sets of one event, whatever the limits."""
    left_out: int
    left_out_probability: float
    """The sum over the sets that the limits left out."""
    coherent: bool
    probability: float
    """Of the target, exact."""
    rare_event: float | None
    upper_bound: float | None
    _when: str = field(default="", repr=False, compare=False)

    def _listings(self) -> list[Listing]:
        noun = _NOUNS[self.kind]
        figures: list[list[Cell]] = [["Exact probability", self.probability], [noun.capitalize(), self.count]]
        figures += [[f"  of order {order}", count] for order, count in self.by_order.items()]
        if self.rare_event is not None:
            figures += [["Rare-event approximation", self.rare_event], ["Upper-bound approximation", self.upper_bound]]
        notes = [self._when] * bool(self._when)
        if self.left_out:
            notes.append(
                f"The limits leave out {self.left_out:,} sets, whose probabilities "
                f"add up to {self.left_out_probability:.6g}."
            )
        if self.single_points and self.kind == "cut":
            more = f", and {len(self.single_points) - 20:,} more" * (len(self.single_points) > 20)
            notes.append(f"Single points of failure: {', '.join(self.single_points[:20])}{more}.")
        if not self.coherent and self.kind != "prime":
            notes.append("The logic has negation or tables. Sets omit what must not occur; prime implicants keep it.")
        rows: list[list[Cell]] = [
            [rank, each.probability, len(each.events), ", ".join(each.events) or "(no event is needed)"]
            for rank, each in enumerate(self.cut_sets, 1)
        ]
        title = f"The {len(rows):,} most probable" if 0 < len(rows) < self.count else ""
        return [
            Listing(self.target, (), figures, notes),
            Listing(title, ["Rank", "Probability", "Order", "Events"], rows, main=True),
        ]

    def _charts(self) -> list[Chart]:
        shown = self.cut_sets[:20]
        bars = Series("bars", [", ".join(each.events) for each in shown], [each.probability for each in shown])
        return [
            Chart(
                f"Most probable {_NOUNS[self.kind]} of {self.target}",
                "Probability",
                "",
                [bars],
                log_x=spans_decades(bars.y),
            )
        ] * bool(shown)


def sets_of(setting: Setting, target: Formula, kind: Kind) -> tuple[Family, Array, dict[int, str]]:
    """The family, the probability of each element, and the name of each slot."""
    lowering = AsLogic(setting.values)
    found = family(lowering.problem([target]), kind, setting.inference.limit)
    return found, np.array(lowering.slots).reshape(-1), lowering.causes


def cut_sets(
    setting: Setting, target: Formula, kind: Kind, top: int, max_order: int | None, cutoff: float, approximations: bool
) -> CutSets:
    if kind not in _NOUNS:
        raise ReliabError(f"the kind must be `cut`, `path` or `prime`, not {kind!r}")
    if approximations and kind == "path":
        raise ReliabError("the approximations are made from cut sets, not from path sets")
    top, least = (
        checked_count(top, "the number of sets to list", 0),
        checked_number(cutoff, "the cutoff", 0, 1) * (1 - 1e-12),
    )
    longest = math.inf if max_order is None else checked_count(max_order, "the limit on order", 0)
    found, chances, names = sets_of(setting, target, kind)
    measures = Measures(found, chances)

    def spelled(elements: list[int]) -> tuple[str, ...]:
        return tuple(
            "not " * (kind == "prime" and not e & 1) + names[e >> 1]
            for e in sorted(elements, key=lambda e: names[e >> 1])
        )

    listed = [
        CutSet(events=spelled(elements), probability=p)
        for p, elements in islice(measures.most_probable(longest, least), top)
    ]
    selection = measures.select(longest, least)
    return CutSets(
        target=title_of(target),
        kind=kind,
        count=sum(selection.by_order.values()),
        by_order=selection.by_order,
        cut_sets=tuple(
            sorted(listed, key=lambda each: (-float(f"{each.probability:.13g}"), len(each.events), each.events))
        ),
        single_points=tuple(sorted(name for _, elements in measures.most_probable(1, 0) for name in spelled(elements))),
        left_out=measures.count - sum(selection.by_order.values()),
        left_out_probability=selection.left_out,
        coherent=found.coherent,
        probability=setting.number(target),
        rare_event=measures.rare_event() if approximations else None,
        upper_bound=measures.upper_bound() if approximations else None,
        _when=_when(setting, target),
    )


def _when(setting: Setting, target: Formula) -> str:
    if setting.values.time is None or not setting.values.timing.moves(target):
        return ""
    instant = show_time(float(single(setting.values.time)), setting.time_unit())
    return f"The probabilities are those at {instant}, and not averages."
