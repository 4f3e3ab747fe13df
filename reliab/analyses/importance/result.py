"""The ranking of events by importance, with its table and its chart."""

import math
from dataclasses import dataclass, field, replace

from reliab.errors import name_list
from reliab.output.charts import Chart, Series, first_of
from reliab.output.results import AnalysisResult
from reliab.output.tables import REPORT_DIGITS, Cell, ResultTable, Worded, as_csv, with_given
from reliab.output.units import NO_UNIT, Measured, Unit

_MOST_BARS = 20
_HEADER = ("Event", "Probability", "Birnbaum", "Criticality", "Diagnostic", "Fussell-Vesely", "RAW", "RRW", "Label")
_WORTHS = ("Fussell-Vesely", "RAW", "RRW")
_INITIATOR_HEADER = ("Initiator", "Frequency", "Probability after it", "Contribution", "Fussell-Vesely", "RRW", "Label")
_ROUNDING = 1e-9
_MOST_MEMBERS = 6  # that the row of a group names


@dataclass(frozen=True, kw_only=True)
class EventImportance:
    """The measures of one event e for the target T, under the evidence. What is undefined, such as 0 / 0, is None."""

    event: str
    """The name of a basic event, or a named state such as `pump is down`."""
    probability: float
    """P(e)"""
    birnbaum: float | None
    """P(T | e) - P(T | not e)"""
    criticality: float | None
    """birnbaum * P(e) / P(T)"""
    diagnostic: float | None
    """P(e | T)"""
    fussell_vesely: float | None
    """P(some minimal cut set with e holds) / P(T); for a total over event trees, the same as the criticality."""
    risk_achievement_worth: float | None
    """P(T | e) / P(T)"""
    risk_reduction_worth: float | None
    """P(T) / P(T | not e)"""
    label: str
    _own_label: str = field(default="", repr=False, compare=False)  # `label`, with what tells it from others


@dataclass(frozen=True, kw_only=True)
class InitiatorImportance:
    """What the initiator of one event tree adds to a total F."""

    initiator: str
    frequency: float
    """Its own, per hour."""
    conditional_probability: float | None
    """contribution / frequency"""
    contribution: float
    """What F loses without it, per hour."""
    fussell_vesely: float | None
    """contribution / F"""
    risk_reduction_worth: float | None
    """F / (F - contribution)"""
    label: str


@dataclass(frozen=True, kw_only=True)
class Worth:
    """The measures of a parameter or of a group of events, for a target T.

    T0 is T with the parameter at 0, or with all the events false. T1 is T with a probability at 1, or all of them true.
    """

    name: str
    fussell_vesely: float | None
    """(T - T0) / T"""
    risk_achievement_worth: float | None
    """T1 / T"""
    risk_reduction_worth: float | None
    """T / T0"""
    label: str
    events: tuple[str, ...] = ()
    """The events and gates of a group."""


@dataclass(frozen=True, kw_only=True)
class Importance(AnalysisResult):
    """How much each basic event matters to a target."""

    target: str
    given: str
    """The evidence and the interventions, as text."""
    probability: float
    """The target's probability, or the value of a parameter or a measure."""
    events: tuple[EventImportance, ...]
    """The events, by falling size of their criticality."""
    unit: str = ""
    """The unit of the target and of Birnbaum's measure: `hours`, `per hour`, or empty."""
    initiators: tuple[InitiatorImportance, ...] = ()
    """For a total over event trees, its initiators, by falling contribution."""
    parameters: tuple[Worth, ...] = ()
    """For such a total, the parameters that are written out, by falling size of Fussell-Vesely."""
    groups: tuple[Worth, ...] = ()
    """The groups that were asked for, in that order too."""
    _notes: tuple[str, ...] = field(default=(), repr=False)
    _unit: Unit = field(default=NO_UNIT, repr=False, compare=False)

    def _tables(self, digits: int = 9) -> list[ResultTable]:
        title = f"{with_given(self.target, self.given)}: {self._unit.show(self.probability, digits)}"
        notes = ["RAW is risk achievement worth, and RRW risk reduction worth.", *self._notes]
        rows = [self._row(event) for event in self.events]
        if self.initiators:  # for a total, the criticality is Fussell-Vesely over again
            for row, event in zip(rows, self.events, strict=True):
                row[_HEADER.index("Criticality")] = Worded(event.criticality)
        events = ResultTable(title, _HEADER, rows, notes, digits=6, name="events")
        return [events, *filter(lambda table: table.rows, self._other_tables())]

    def _report_tables(self) -> list[ResultTable]:
        return self._with_own_labels()._tables(REPORT_DIGITS)

    def _with_own_labels(self) -> "Importance":
        return replace(self, events=tuple(replace(each, label=each._own_label or each.label) for each in self.events))

    def _data_tables(self) -> list[ResultTable]:
        return [self._with_own_labels()._tables()[0], *self._other_tables()]

    def _other_tables(self) -> list[ResultTable]:
        initiators: list[list[Cell]] = [
            [
                each.initiator,
                Measured(each.frequency, self._unit),
                each.conditional_probability,
                Measured(each.contribution, self._unit),
                each.fussell_vesely,
                each.risk_reduction_worth,
                each.label,
            ]
            for each in self.initiators
        ]
        parameters = [[*_worth_row(each), each.label] for each in self.parameters]
        groups = [
            [*_worth_row(each), Worded(", ".join(each.events), name_list(each.events, most=_MOST_MEMBERS))]
            for each in self.groups
        ]
        overlap = sum(each.fussell_vesely or 0 for each in self.initiators) > 1 + _ROUNDING
        on_transfers = ["What one tree hands on to another counts for both, so these add up to more than the total."]
        on_parameters = "A parameter is compared with 0, and for RAW, one that is a probability with 1."
        on_groups = "A group is compared with none of its events occurring, and for RAW, with all of them."
        return [
            ResultTable(
                "", _INITIATOR_HEADER, initiators, on_transfers if overlap else (), digits=6, name="initiators"
            ),
            ResultTable("", ("Parameter", *_WORTHS, "Label"), parameters, [on_parameters], digits=6, name="parameters"),
            ResultTable("", ("Group", *_WORTHS, "Events"), groups, [on_groups], digits=6, name="groups"),
        ]

    def to_csv(self) -> str:
        """The events as CSV. Any initiators, parameters and groups follow, told apart by a last column."""
        if not self.initiators and not self.groups:
            return super().to_csv()
        rows = [[*self._row(event), "event"] for event in self.events]
        for each in self.initiators:
            worths = [each.fussell_vesely, None, each.risk_reduction_worth]
            rows.append([each.initiator, None, None, None, None, *worths, each.label, "initiator"])
        for kind, worths_of_kind in (("parameter", self.parameters), ("group", self.groups)):
            for worth in worths_of_kind:
                name, *measures = _worth_row(worth)
                rows.append([name, None, None, None, None, *measures, worth.label, kind])
        return as_csv([ResultTable("", (*_HEADER, "Kind"), rows)])

    def _row(self, event: EventImportance) -> list[Cell]:
        return [
            event.event,
            event.probability,
            None if event.birnbaum is None else Measured(event.birnbaum, self._unit),
            event.criticality,
            event.diagnostic,
            event.fussell_vesely,
            event.risk_achievement_worth,
            event.risk_reduction_worth,
            event.label,
        ]

    def _all_charts(self) -> list[Chart]:
        shown = [event for event in self.events if math.isfinite(event.criticality or 0)][:_MOST_BARS]
        if not shown:
            return []
        bars = Series("bars", [event.event for event in shown], [event.criticality or 0.0 for event in shown])
        axis = "Fussell-Vesely" if self.initiators else "Criticality"
        title = first_of(f"Importance to {with_given(self.target, self.given)}", len(shown), len(self.events))
        return [Chart(title, axis, "", [bars])]


def _worth_row(worth: Worth) -> list[Cell]:
    return [worth.name, worth.fussell_vesely, worth.risk_achievement_worth, worth.risk_reduction_worth]
