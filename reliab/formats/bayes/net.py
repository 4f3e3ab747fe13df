"""Hugin's NET language: discrete chance nodes with tables."""

import re
from collections.abc import Iterator, Sequence

from reliab.errors import Source
from reliab.formats.bayes.tables import Tables, numbers
from reliab.formats.scanning import Scanner, unquoted
from reliab.laws.quantities import Array
from reliab.model.arithmetic import BadValue
from reliab.model.definitions import FullTable
from reliab.model.specification import Draft

KEYWORDS = (
    "net",
    "node",
    "potential",
    "data",
    "states",
    "label",
    "class",
    "discrete",
    "continuous",
    "decision",
    "utility",
)

_STRING = r'"(?:[^"\\]|\\.)*+"'
_NET = re.compile(r"net\s*\{", re.I)
_NODE = re.compile(
    r"((?:discrete\s+|continuous\s+)?(?:node|decision|utility|function)|class|instance)\s+([^\s{}]+)\s*\{", re.I
)
_POTENTIAL = re.compile(r"potential\s*\(([^(){}|]*)\|?([^(){}]*)\)\s*\{", re.I)
_ATTRIBUTE = re.compile(rf'([\w.]+)\s*=((?:{_STRING}|[^;"{{}}]++)*+);')
_CLOSE = re.compile(r"\}")


def read(source: Source, draft: Draft) -> None:
    scanner, tables = Scanner(source, "%.*", ("%",)), Tables(draft)
    potentials = []
    while not scanner.at_end():
        if heading := scanner.take(_POTENTIAL):
            potentials.append((heading, _attributes(scanner)))
        elif heading := scanner.take(_NODE):
            kind, name, place = " ".join(heading[1].lower().split()), heading[2], scanner.place_of(heading, 2)
            if kind in ("class", "instance"):
                scanner.offset = heading.start()
                raise scanner.unexpected("a plain network, without classes,")
            attributes = _attributes(scanner)
            with tables.reporting():
                if kind not in ("node", "discrete node"):
                    raise BadValue(
                        f"`{name}` is a {kind.removesuffix(' node')} node, which is not supported",
                        place,
                        "reliab reads discrete chance nodes",
                    )
                states, label = (_strings(attributes.get(key, "")) for key in ("states", "label"))
                if not any(states):
                    states = (
                        attributes.get("state_values", "").replace("(", " ").replace(")", " ").split()[: len(states)]
                    )
                tables.declare(name, states, "" if label == [name] else "".join(label), place)
        else:
            scanner.expect(_NET, "`net`, `node` or `potential`")
            _attributes(scanner)
    for heading, attributes in potentials:
        with tables.reporting():
            name, place = heading[1].strip(), scanner.place_of(heading, 1)
            if "data" not in attributes:
                hint = "in Hugin, generate the table before saving" if "model_data" in attributes else "give it `data`"
                raise BadValue(f"the potential of `{name}` has no table", place, hint)
            words = attributes["data"].replace("(", " ").replace(")", " ").split()
            tables.add(name, heading[2].split(), numbers(words, place), place)
    tables.finish()


def _attributes(scanner: Scanner) -> dict[str, str]:
    found: dict[str, str] = {}
    while not scanner.take(_CLOSE):
        attribute = scanner.expect(_ATTRIBUTE, "`name = value;` or `}`")
        if attribute[1].lower() in found and attribute[1].lower() in ("data", "states"):
            scanner.offset = attribute.start()
            raise scanner.unexpected("only one such attribute")
        found[attribute[1].lower()] = attribute[2]
    return found


def _strings(text: str) -> list[str]:
    return [" ".join(unquoted(string).split()) for string in re.findall(_STRING, text)]


def write(tables: Sequence[FullTable]) -> Iterator[str]:
    yield "net\n{\n}"
    for table in tables:
        label = re.sub(r'["\\]', "'", table.label)
        states = " ".join(f'"{state}"' for state in table.states)
        yield f"node {table.name}\n{{\n  states = ({states});" + (f'\n  label = "{label}";\n}}' if label else "\n}")
    for table in tables:
        parents = "".join(f" {parent.name}" for parent in table.parents)
        yield f"potential ({table.name}{' |' * bool(parents)}{parents})\n{{\n  data = {_nested(table.entries)};\n}}"


def _nested(entries: Array) -> str:
    return (
        "("
        + (" ".join(map(repr, entries.tolist())) if entries.ndim == 1 else "\n    ".join(map(_nested, entries)))
        + ")"
    )
