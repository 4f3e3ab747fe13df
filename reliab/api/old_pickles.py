"""Pickles that name classes where they no longer are: models in version 1 of the format, and results.

Those pickles give each class by its module and its name, so a class that moves or is renamed gets a line here. Version
1 also lists the fields of a model's parts in order, so a field that is added there goes last, and its class gets a line
too. Only `citation`, which all definitions share, stands earlier. `tests/releases` has such pickles. Models are now
written in the form of `model/storage.py`, which does not depend on the layout.
"""

import dataclasses
import math
import sys
from collections.abc import Mapping
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

from reliab.laws.quantities import HOURS_IN_YEAR
from reliab.model import definitions, structures, terms
from reliab.model.blocks import block, fleet

_MOVED_PARTS_OF_A_MODEL = (
    (terms, "Measure", terms.WithUnit),
    (block, "Fleet", fleet.Fleet),
)
_WITH_NEW_FIELDS: tuple[Any, ...] = (
    structures.Link,
    *(
        kind
        for module in (definitions, structures, block, fleet)
        for kind in vars(module).values()
        if isinstance(kind, type) and issubclass(kind, definitions.Definition)
    ),
)
# For each old module, the modules in which its classes are now. They are imported only when a pickle asks for one.
_MOVED_RESULTS = {
    "analyses.comparison": ["analyses.comparison.result"],
    "analyses.cut_sets": ["analyses.cut_sets.result"],
    "analyses.diagnosis": ["analyses.diagnosis.result"],
    "analyses.importance": ["analyses.importance.result"],
    "analyses.intervals": ["analyses.estimates"],
    "analyses.investment.plans": ["analyses.investment.result"],
    "analyses.markov": ["analyses.markov.result"],
    "analyses.over_time": ["analyses.timeline.result"],
    "analyses.results": ["analyses.queries.result"],
    "analyses.routes.choice": ["analyses.routes.result"],
    "analyses.sequences": ["analyses.event_trees.result"],
    "analyses.strikes": ["analyses.strikes.result"],
    "analyses.survivability": ["analyses.survivability.result"],
    "analyses.uncertainty": ["analyses.uncertainty.result"],
    "analyses.variation": ["analyses.sensitivity.result", "analyses.sweep.result"],
    "engines.circuit": ["engines.scheduling.circuit"],
}


def keep_old_names() -> None:
    """Let `pickle` find each class where an old pickle says that it is. Call it once `Model` has been imported."""
    for module, old_name, kind in _MOVED_PARTS_OF_A_MODEL:
        setattr(module, old_name, kind)
    for kind in _WITH_NEW_FIELDS:
        kind.__setstate__ = _set_with_defaults
    for old, new in _MOVED_RESULTS.items():
        module = sys.modules.setdefault(f"reliab.{old}", ModuleType(f"reliab.{old}"))  # some are packages now
        vars(module)["__getattr__"] = partial(_old_class, new)


def _set_with_defaults(part: Any, values: list[Any]) -> None:
    """Give a part of a model the `values` of its fields. Those that an old pickle lacks get their defaults."""
    fields = dataclasses.fields(part)
    names = [field.name for field in fields if field.name != "citation" or len(values) == len(fields)]
    given = dict(zip(names, values, strict=False))
    for field in fields:
        object.__setattr__(part, field.name, given.get(field.name, field.default))


def _old_class(modules: list[str], name: str) -> type:
    """A class that takes the fields of an old pickle, and then turns into the class `name` from one of `modules`."""
    kinds = [vars(import_module(f"reliab.{module}")).get(name) for module in modules if name[:1].isupper()]
    if not any(kinds):
        raise AttributeError(name)
    kind: Any = next(filter(None, kinds))

    class Old:
        def __setstate__(self, fields: dict[str, Any]) -> None:
            vars(self).update(vars(kind(**_as_they_are_now(name, fields))))  # fields added since get their defaults
            self.__class__ = kind

    return Old


def _as_they_are_now(name: str, fields: dict[str, Any]) -> Mapping[str, Any]:
    """The `fields` of an old result, with those that have been added or reshaped since."""
    if name == "Importance":
        fields["_notes"] = tuple(fields.pop("_note").splitlines())
    elif name == "Explanation":
        from reliab.analyses.diagnosis.result import Wording

        fields["_causes"] = {variable: Wording(word, label) for variable, word, label in fields.pop("_shown")}
    elif name == "Timeline":
        from reliab.analyses.timeline.result import DrawnCurve

        average = fields["average"]
        fields["nines"] = -math.log10(average) if average else math.inf
        fields["downtime_per_year"] = average * HOURS_IN_YEAR
        fields |= dict.fromkeys(("peak", "mean_time_between_failures", "mean_down_time"))  # they were not worked out
        fields["_drawn"] = DrawnCurve(fields["times"], fields["probabilities"])
    return fields
