"""Where a number comes from: the `source` of its statement, or of the row of a table that gave it.

A table may give only some numbers of a definition, such as the rate in a law. So each number is asked for its place,
and none is credited to the source of a number that it replaced.
"""

from reliab.model.definitions import Definition
from reliab.model.terms import Expression, Number, ParameterName, walk


def citation_of(written: str, *expressions: Expression) -> str:
    """The sources of the numbers in `expressions`. Those that no table gave have the `written` one."""
    places = [term.place for term in walk(*expressions) if isinstance(term, Number | ParameterName) and term.place]
    sources = dict.fromkeys(
        written if place.source.citations is None else place.source.citations.get(place.line, "") for place in places
    )
    text = "; ".join(filter(None, sources or [written]))
    return f"{text} (in part)" if text and "" in sources else text


def cited_for(definition: Definition) -> str:
    """The sources of all the numbers of `definition`."""
    return citation_of(definition.citation, *(quantity.expression for quantity in definition.quantities()))
