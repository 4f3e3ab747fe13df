"""What queries and requirements return."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from reliab.analyses.setting import with_given
from reliab.engines.circuit import Stage
from reliab.model.definitions import TWO_STATES, Definition
from reliab.presentation.analysis import Analysis
from reliab.presentation.listings import Cell, Listing, as_csv, as_text, show_probability


@dataclass(frozen=True, kw_only=True)
class Result(Analysis):
    """The exact answer to one query. Its numbers are floats, or arrays if `params` or `time` held arrays."""

    target: str
    probability: Any
    """That the target is true; None if it has states of its own."""
    distribution: dict[str, Any]
    """The probability of each state. Each keeps its own digits: read `"false"` here, not as `1 - probability`."""
    engine: str
    """The engine used. Several are joined with `+`; `closed-form` is named only when no other was needed."""
    given: str = ""
    time: Any = None
    """In hours; None if the model has no mission time and the query named none."""
    label: str = ""
    _sides: tuple[str, str] = field(default=Definition.sides, repr=False, compare=False)
    _stages: tuple[Stage, ...] = field(default=(), repr=False, compare=False)

    def explain(self) -> str:
        """The modules, engines, sizes and times behind it, as a table."""
        return as_text([stages_listing(self)])

    def to_csv(self) -> str:
        return Run(results=(self,), asserts=(), passed=True).to_csv()

    def _listings(self) -> list[Listing]:
        return [_results_listing([self])]


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """One `assert`, with the values of its two sides."""

    requirement: str
    passed: bool
    left: float
    right: float
    label: str = ""
    place: str = ""
    """As `file:line:column`."""


@dataclass(frozen=True, kw_only=True)
class Run(Analysis):
    """A file's queries and asserts."""

    results: tuple[Result, ...]
    asserts: tuple[Verdict, ...]
    passed: bool

    def to_csv(self) -> str:
        rows = [
            [r.target, r.given, r.time, s, p, r.engine, r.label]
            for r in self.results
            for s, p in r.distribution.items()
        ]
        return as_csv([Listing("", ["Target", "Given", "Hours", "State", "Probability", "Engine", "Label"], rows)])

    def _listings(self) -> list[Listing]:
        return [_results_listing(self.results)] * bool(self.results) + [verdicts_listing(self.asserts)] * bool(
            self.asserts
        )


def stages_listing(result: Result) -> Listing:
    rows: list[list[Cell]] = [[s.name, s.modules, s.nodes or "", s.detail, f"{s.seconds:.3f}"] for s in result._stages]
    return Listing(
        f"How {with_given(result.target, result.given)} was solved",
        ["Stage", "Modules", "Nodes", "Size", "Seconds"],
        rows,
    )


def _results_listing(results: Sequence[Result]) -> Listing:
    rows: list[list[Cell]] = []
    for result in results:
        time = "" if result.time is None else f"{_show(result.time)} h"
        titles = [with_given(result.target, result.given), f"  {result.label}" if result.label else ""]
        weights = list(result.distribution.values())
        numbers = [_show(p, sum(weights[:i] + weights[i + 1 :])) for i, p in enumerate(weights)]
        two_sided = tuple(result.distribution) == TWO_STATES
        outcomes = list(zip(result._sides if two_sided else result.distribution, numbers, strict=True))
        for line, (word, number) in enumerate(outcomes[::-1] if two_sided else outcomes):
            rows.append([titles[line] if line < 2 else "", word, number, time * (not line), result.engine * (not line)])
    return Listing("", ["Query", "Outcome", "Probability", "Time", "Engine"], rows)


def _show(value: Any, complement: Any = None) -> str:
    if np.ndim(value):
        return f"{np.min(value):.6g} to {np.max(value):.6g}"
    return show_probability(value, complement)


def verdicts_listing(verdicts: Sequence[Verdict]) -> Listing:
    rows = [
        ["holds" if v.passed else "FAILS", v.requirement, f"{v.left:.12g}", v.label, "" if v.passed else v.place]
        for v in verdicts
    ]
    failed = sum(not verdict.passed for verdict in verdicts)
    summary = f"{len(verdicts) - failed} of {len(verdicts)} asserts hold" + f"; {failed} FAILED" * bool(failed)
    return Listing("", ["Assert", "Requirement", "Left side", "Label", "Where"], rows, [summary])
