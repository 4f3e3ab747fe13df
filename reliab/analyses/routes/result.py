"""The quickest routes and the choices among them, with their tables and their chart."""

from dataclasses import dataclass

from reliab.output.charts import Chart, Series
from reliab.output.results import AnalysisResult
from reliab.output.tables import REPORT_DIGITS, Cell, ResultTable, Worded, with_given
from reliab.output.units import Measured, Unit

_MOST_LABELS = 30  # with more routes, a chart leaves the dominated ones without their numbers
_HOURS = Unit("", 1.0, 1)  # shown without their name


@dataclass(frozen=True, kw_only=True)
class Route:
    """A route without loops."""

    number: int | None
    """Its rank by time, from 1; None if it is not among the quickest that were asked for."""
    nodes: tuple[str, ...]
    """Its junctions, from the start to the end."""
    time: float
    """The sum of the times of its links."""
    availability: float
    """The probability that all its links and junctions are up."""
    risk: float
    """time * (1 - availability)"""
    dominated: bool
    """Whether another listed route is as quick and as available, and better in one of the two."""


@dataclass(frozen=True, kw_only=True)
class Switch:
    """A change of choice: above `weight`, the weighted rule prefers the route numbered `to`."""

    weight: float
    to: int


@dataclass(frozen=True, kw_only=True)
class Routes(AnalysisResult):
    """The quickest routes between two junctions, and the one that each rule chooses."""

    network: str
    given: str
    """The evidence and the interventions, as text."""
    routes: tuple[Route, ...]
    """The quickest routes, by rising time."""
    choices: dict[str, Route | None]
    """The choice of each rule. A rule with a limit has None if no route at all is within it."""
    switches: tuple[Switch, ...]
    """Where the weighted rule changes its choice, by rising weight. At a weight of 0 it takes the first route."""

    def _ends(self) -> str:
        nodes = self.routes[0].nodes
        return f"{nodes[0]} to {nodes[-1]}"

    def _tables(self, digits: int = 6) -> list[ResultTable]:
        title = with_given(f"From {self._ends()} in {self.network}", self.given)
        routes = [_route_row(route) for route in self.routes]
        choices = [_choice_row(rule, route) for rule, route in self.choices.items()]
        notes = [
            f"Above a weight of {switch.weight:.{digits}g}, "
            f"time + weight × percent unavailable is least on route {switch.to}."
            for switch in self.switches
        ]
        figures = ["Route", "Time", "Availability"]
        return [
            ResultTable(title, [*figures, "Risk", "Note", "Junctions"], routes, digits=6, name="routes"),
            ResultTable("", ["Rule", *figures, "Junctions"], choices, notes, digits=6, name="choices"),
        ]

    def _report_tables(self) -> list[ResultTable]:
        return self._tables(REPORT_DIGITS)

    def _all_charts(self) -> list[Chart]:
        series = []
        if front := [route for route in self.routes if not route.dominated]:
            series.append(_numbered_points(front, "on the front")._replace(style="steps"))
        if dominated := [route for route in self.routes if route.dominated]:
            points = _numbered_points(dominated, "dominated")
            series.append(points if len(self.routes) <= _MOST_LABELS else points._replace(labels=[]))
        return [Chart(with_given(f"Routes from {self._ends()}", self.given), "Time, hours", "Availability", series)]


def _route_row(route: Route) -> list[Cell]:
    note = "dominated" if route.dominated else ""
    time, risk = Measured(route.time, _HOURS), Measured(route.risk, _HOURS)
    return [route.number, time, route.availability, risk, note, " ".join(route.nodes)]


def _choice_row(rule: str, route: Route | None) -> list[Cell]:
    words = rule.replace("_", " ")
    if route is None:
        return [words, Worded(None, "no route"), None, None, ""]
    junctions = " ".join(route.nodes)
    name = Worded(None, junctions) if route.number is None else route.number
    return [words, name, Measured(route.time, _HOURS), route.availability, Worded(junctions)]


def _numbered_points(routes: list[Route], name: str) -> Series:
    times, availabilities = [route.time for route in routes], [route.availability for route in routes]
    return Series("points", times, availabilities, name, labels=[str(route.number) for route in routes])
