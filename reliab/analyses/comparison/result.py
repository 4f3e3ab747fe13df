"""The differences between two models, with their tables."""

from dataclasses import dataclass, field

from reliab.output.results import AnalysisResult
from reliab.output.tables import Cell, ResultTable, Worded
from reliab.output.units import NO_UNIT, Measured, Unit

_MOST_NAMES = 30  # that a note lists
_ROUNDING = 1e-12  # a ratio this close to 1 is no change
_VERDICT_WORDS = {True: "holds", False: "FAILS", None: None}


@dataclass(frozen=True, kw_only=True)
class ResultChange:
    """One figure in both models. `old` or `new` is None where that model cannot be asked for it."""

    query: str
    old: float | None
    new: float | None
    ratio: float | None
    """new / old. It is 1 if they are equal, infinite if only `old` is 0, and None if either is None."""
    _unit: Unit = field(default=NO_UNIT, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class VerdictChange:
    """Whether one `assert` holds in each model. `old` or `new` is None where that model does not have it."""

    requirement: str
    old: bool | None
    new: bool | None


@dataclass(frozen=True, kw_only=True)
class Comparison(AnalysisResult):
    """What changed from an old model to a new one."""

    results: tuple[ResultChange, ...]
    asserts: tuple[VerdictChange, ...]
    """The asserts of either model, also those whose verdict is the same."""
    added: tuple[str, ...]
    """The names that only the new model defines."""
    removed: tuple[str, ...]
    """The names that only the old model defines."""
    changed: tuple[str, ...]
    """The names that they define differently, with `mission` first if that differs."""

    def _tables(self) -> list[ResultTable]:
        verdicts = [
            [change.requirement, _VERDICT_WORDS[change.old], _VERDICT_WORDS[change.new]]
            for change in self.asserts
            if change.old != change.new
        ]
        groups = {"Added": self.added, "Removed": self.removed, "Changed": self.changed}
        notes = [f"{word}: {_first_names(names)}" for word, names in groups.items() if names]
        rows = [_row(change) for change in self.results]
        return [
            ResultTable("", ["Query", "Old", "New", "Change"], rows, name="results", in_unit_of_row=("Old", "New")),
            ResultTable("", ["Requirement", "Old", "New"], verdicts, name="asserts"),
            ResultTable("", (), (), notes or ["No definition changed."]),
        ]

    def _data_tables(self) -> list[ResultTable]:
        results, asserts, _ = self._tables()
        groups = {"added": self.added, "removed": self.removed, "changed": self.changed}
        names = [[name, word] for word, group in groups.items() for name in group]
        return [results, asserts, ResultTable("", ["Name", "Change"], names, name="definitions")]


def _row(change: ResultChange) -> list[Cell]:
    old = None if change.old is None else Measured(change.old, change._unit)
    new = None if change.new is None else Measured(change.new, change._unit)
    return [change.query, old, new, _as_percent(change.ratio)]


def _as_percent(ratio: float | None) -> Cell:
    if ratio is None:
        return None
    return Worded(ratio - 1, "same" if abs(ratio - 1) < _ROUNDING else f"{100 * (ratio - 1):+.4g}%")


def _first_names(names: tuple[str, ...]) -> str:
    first = ", ".join(names[:_MOST_NAMES])
    return f"{first}, and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else first
