"""A specification as plain data and back, which is what a pickled model holds.

The data names no class and no module, so code can move without spoiling users' files. Each object is a list: a tag from
`_CLASSES`, and then its fields. A header gives the names of the fields for each tag. What is one object in the model is
one list, since the draws of a simulation go by the identity of a term.

Tags and the names of fields are a file format. A new class needs a new tag, and a new field a default. To rename or
reshape a field, raise `VERSION`, and have `_Reader` turn the old form into the new one.
"""

import dataclasses
import inspect
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from reliab.errors import Copy, Diagnostic, Place, ReliabError, Source
from reliab.laws.quantities import Kind
from reliab.model import assembly, definitions, dynamic, structures, terms
from reliab.model.about import Remark
from reliab.model.blocks.block import Block, Entry
from reliab.model.blocks.fleet import Fleet
from reliab.model.components import statements
from reliab.model.specification import NumberQuery, Query, Requirement, Specification

VERSION = 2  # version 1 pickled the classes themselves; see `api/old_pickles.py`

_CLASSES: Mapping[str, type] = {
    "specification": Specification,
    "query": Query,
    "number query": NumberQuery,
    "requirement": Requirement,
    "remark": Remark,
    "diagnostic": Diagnostic,
    "place": Place,
    "source": Source,
    "copy": Copy,
    "kind": Kind,
    # Definitions and their parts
    "parameter": definitions.Parameter,
    "event": definitions.Event,
    "house": definitions.House,
    "gate": definitions.Gate,
    "path": definitions.Path,
    "table": definitions.Table,
    "row": definitions.Row,
    "full table": definitions.FullTable,
    "noisy or": definitions.NoisyOr,
    "layer": definitions.Layer,
    "defense": definitions.Defense,
    "network": structures.Network,
    "link": structures.Link,
    "junction": structures.Junction,
    "markov": structures.Markov,
    "transition": structures.Transition,
    "event tree": structures.EventTree,
    "house setting": structures.HouseSetting,
    "sequence": structures.Sequence,
    "upgrade": structures.Upgrade,
    "parameter upgrade": structures.ParameterUpgrade,
    "trigger": dynamic.Trigger,
    "in order": dynamic.InOrder,
    "exclusive": dynamic.Exclusive,
    "crew": dynamic.Crew,
    "block": Block,
    "entry": Entry,
    "fleet": Fleet,
    # Parts, and the statements from which a model is built again
    "part": statements.Part,
    "blueprint": statements.Blueprint,
    "template": statements.Template,
    "component": statements.Component,
    "argument": statements.Argument,
    "use": statements.Use,
    "loop": statements.Loop,
    "span": statements.Span,
    "indexed name": statements.IndexedName,
    "index or state": statements.IndexOrState,
    "lines": assembly.Lines,
    "network line": assembly.NetworkLine,
    # Formulas and expressions
    "reference": terms.Reference,
    "truth": terms.Truth,
    "operation": terms.Operation,
    "disconnected": terms.Disconnected,
    "number": terms.Number,
    "cases": terms.Cases,
    "no value": terms.NoValue,
    "parameter name": terms.ParameterName,
    "with unit": terms.WithUnit,
    "negative": terms.Negative,
    "arithmetic": terms.Arithmetic,
    "total": terms.Total,
    "call": terms.Call,
    "question": terms.Question,
    "occurrence": terms.Occurrence,
    "summary": terms.Summary,
    "rate share": terms.RateShare,
}
_TAGS = {kind: tag for tag, kind in _CLASSES.items()}
_FLOATS = "<f8"  # eight bytes, the lowest first, on every machine


def stored(specification: Specification) -> Any:
    """`specification` as nothing but dicts, lists, tuples, text, bytes and numbers."""
    writer = _Writer()
    model = writer.write(specification)
    return {"fields": writer.header, "model": model}


def restored(version: int, data: Any) -> Specification:
    """The specification that `stored` made `data` of, in this release or an earlier one."""
    if version > VERSION:
        raise _too_new(f"is in version {version} of the format")
    specification: Specification = _Reader(data["fields"]).read(data["model"])
    return specification


def _field_names(kind: type) -> tuple[str, ...]:
    if dataclasses.is_dataclass(kind):
        return tuple(field.name for field in dataclasses.fields(kind))
    return tuple(inspect.signature(kind).parameters)


_FIELDS = {kind: _field_names(kind) for kind in _TAGS}


class _Writer:
    """Turns objects into plain data, each object once. `header` has the fields of each tag that it has used."""

    def __init__(self) -> None:
        self.header: dict[str, tuple[str, ...]] = {}
        self._written: dict[int, list[Any]] = {}  # by the identity of each object

    def write(self, value: Any) -> Any:
        kind = type(value)
        if value is None or kind in (str, bytes, bool, int, float):
            return value
        if kind in _TAGS:
            if id(value) not in self._written:
                names = self.header.setdefault(_TAGS[kind], _FIELDS[kind])
                self._written[id(value)] = [_TAGS[kind], *[self.write(getattr(value, name)) for name in names]]
            return self._written[id(value)]
        if isinstance(value, str):  # a token of the parser, or text from numpy
            return "".join(value)
        if isinstance(value, tuple):
            return tuple(map(self.write, value))
        if isinstance(value, Decimal):
            return ["decimal", str(value)]
        if isinstance(value, np.ndarray):
            return ["array", value.shape, value.astype(_FLOATS).tobytes()]
        if isinstance(value, Mapping):
            return ["mapping", self.write(tuple(value)), self.write(tuple(value.values()))]
        raise TypeError(f"{kind.__name__} has no tag in model/storage.py")


class _Reader:
    """Turns plain data into objects, each list once. `header` is that of the writer."""

    def __init__(self, header: Mapping[str, tuple[str, ...]]) -> None:
        for tag, names in header.items():
            if tag not in _CLASSES:
                raise _too_new(f"holds a `{tag}`")
            if unknown := set(names) - set(_FIELDS[_CLASSES[tag]]):
                raise _too_new(f"holds a `{tag}` with `{min(unknown)}`")
        self._header = header
        self._read: dict[int, Any] = {}  # by the identity of each list

    def read(self, data: Any) -> Any:
        if type(data) is tuple:
            return tuple(map(self.read, data))
        if type(data) is not list:
            return data
        if id(data) not in self._read:
            tag, *values = map(self.read, data)
            self._read[id(data)] = self._made(tag, values)
        return self._read[id(data)]

    def _made(self, tag: str, values: list[Any]) -> Any:
        if tag == "decimal":
            return Decimal(*values)
        if tag == "array":
            shape, content = values
            return np.frombuffer(content, _FLOATS).astype(float).reshape(shape)
        if tag == "mapping":
            keys, items = values
            return dict(zip(keys, items, strict=True))
        return _CLASSES[tag](**dict(zip(self._header[tag], values, strict=True)))


def _too_new(sign: str) -> ReliabError:
    return ReliabError(f"this pickled model {sign}, so a later release wrote it; upgrade reliab to open it")
