"""The pictures of a model that its report holds."""

from collections.abc import Callable, Iterator
from functools import partial

from reliab.analyses.queries.compute import asked_at_the_mission
from reliab.diagrams.drawing import svg
from reliab.report.document import Item, Picture
from reliab.request.scenario import Scenario


def chapters(scenario: Scenario) -> Iterator[tuple[str, list[Callable[[], Item]]]]:
    """The title of each chapter of pictures, and the work that makes each of its parts."""
    yield "Diagram", [partial(_overview, scenario)]


def _overview(scenario: Scenario) -> Picture:
    caption = ""
    if scenario.specification.has_measures(*asked_at_the_mission(scenario.values)):
        caption = "The figures in the diagram are those at one instant. For the measures over time, see above."
    return Picture(svg(scenario), caption, is_legible=True)
