"""The pictures of a model that its report holds."""

from collections.abc import Callable
from functools import partial

from reliab.diagrams import backend
from reliab.diagrams.bow_tie import bow_tie_page, bow_tie_targets
from reliab.diagrams.drawing import svg
from reliab.diagrams.paging import web_pages
from reliab.diagrams.paging.paper import paper_named
from reliab.errors import ModelError
from reliab.model.terms import Reference
from reliab.report.document import Item, Note, Picture
from reliab.request.scenario import Scenario

_MOST_IN_AN_OVERVIEW = 60  # variables, unless like parts are drawn once
_MOST_SHRINKING = 0.85  # of the size of a page's text


def bow_ties(scenario: Scenario) -> list[Callable[[], Item]]:
    """The work that draws each bow-tie which says more than its event tree."""
    return [partial(_bow_tie, scenario, name) for name in bow_tie_targets(scenario.specification)]


def diagrams(scenario: Scenario) -> list[Callable[[], Item]]:
    """The work that draws the model: in one picture if it is small enough, and on pages."""
    specification = scenario.specification
    if not specification.variables:
        return []
    is_small = bool(specification.parts) or len(specification.variables) <= _MOST_IN_AN_OVERVIEW
    overview: list[Callable[[], Item]] = [lambda: Picture(svg(scenario), is_an_overview=True)] if is_small else []
    return [*overview, partial(_pages, scenario)]


def _pages(scenario: Scenario) -> Item:
    """The pages, with probabilities if they can be had. They cannot if the laws have no time."""
    try:
        return web_pages(scenario)
    except ModelError:
        return web_pages(scenario, probabilities=False)


def _bow_tie(scenario: Scenario, tree: str) -> Item:
    page = bow_tie_page(scenario, Reference(tree), probabilities=True)
    room = paper_named("a4").inside
    if any(side * _MOST_SHRINKING > most for side, most in zip(page.size, room, strict=True)):
        return Note(f"The bow-tie of `{tree}` is too large for a page; `reliab draw --bow-tie` draws it.")
    return Picture(backend.render(page.source, backend.FIXED_LAYOUT, "svg").decode())
