"""XMLBIF, version 0.3."""

from collections.abc import Iterator, Sequence

from reliab.formats.bayes.tables import Tables, numbers
from reliab.formats.writing import xml_text
from reliab.formats.xml_tree import Element, Refused
from reliab.model.definitions import FullTable
from reliab.model.specification import Draft

_LABEL = "label = "


def read(root: Element, draft: Draft) -> None:
    tables = Tables(draft)
    with tables.reporting():
        network = _one(root, "NETWORK", ())
        _expect(network, ("NAME", "PROPERTY", "VARIABLE", "DEFINITION", "PROBABILITY"))
        for variable in _all(network, "VARIABLE"):
            with tables.reporting():
                name = _text(_one(variable, "NAME", ("OUTCOME", "VALUE", "PROPERTY", "TYPE")))
                kind = next((value for key, value in variable.attributes.items() if key.upper() == "TYPE"), "nature")
                if kind.lower() not in ("nature", "chance"):
                    raise Refused(
                        f"`{name}` is a {kind} node, which is not supported", variable, "reliab reads chance nodes"
                    )
                label = "".join(
                    t.removeprefix(_LABEL) for t in map(_text, _all(variable, "PROPERTY")) if t.startswith(_LABEL)
                )
                tables.declare(
                    name, [_text(each) for each in _all(variable, "OUTCOME", "VALUE")], label, variable.place
                )
        for definition in _all(network, "DEFINITION", "PROBABILITY"):
            with tables.reporting():
                name, table = _text(_one(definition, "FOR", ("GIVEN", "TABLE", "PROPERTY"))), _one(definition, "TABLE")
                parents = [_text(each) for each in _all(definition, "GIVEN")]
                tables.add(name, parents, numbers(table.text.split(), table.place), table.place)
    tables.finish()


def _all(element: Element, *tags: str) -> list[Element]:
    return [child for child in element.children if child.tag.upper() in tags]


def _one(element: Element, tag: str, others: tuple[str, ...] | None = None) -> Element:
    if others is not None:
        _expect(element, (tag, *others))
    if len(found := _all(element, tag)) != 1:
        raise Refused(f"<{element.tag}> needs one <{tag}>", element)
    return found[0]


def _expect(element: Element, tags: tuple[str, ...]) -> None:
    for child in element.children:
        if child.tag.upper() not in tags:
            raise Refused(f"<{child.tag}> is not supported inside <{element.tag}>", child)


def _text(element: Element) -> str:
    return " ".join(element.text.split())


def write(tables: Sequence[FullTable]) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<BIF VERSION="0.3">\n<NETWORK>\n<NAME>model</NAME>'
    for table in tables:
        yield f'<VARIABLE TYPE="nature">\n  <NAME>{xml_text(table.name)}</NAME>'
        yield from (f"  <OUTCOME>{xml_text(state)}</OUTCOME>" for state in table.states)
        yield f"  <PROPERTY>{_LABEL}{xml_text(table.label)}</PROPERTY>\n</VARIABLE>" if table.label else "</VARIABLE>"
    for table in tables:
        yield f"<DEFINITION>\n  <FOR>{xml_text(table.name)}</FOR>"
        yield from (f"  <GIVEN>{xml_text(parent.name)}</GIVEN>" for parent in table.parents)
        yield f"  <TABLE>{' '.join(map(repr, table.entries.ravel().tolist()))}</TABLE>\n</DEFINITION>"
    yield "</NETWORK>\n</BIF>"
