"""`params` and `time` from pandas: a Series as one case, and a DataFrame as many.

pandas pairs rows by their labels, and a batch pairs them by position. Where the two could differ, the caller is told.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from reliab.data.frames import is_frame, is_series
from reliab.errors import ReliabError, warn
from reliab.laws.quantities import Array
from reliab.model.changes import NewValues
from reliab.model.definitions import Parameter
from reliab.model.specification import Specification
from reliab.model.structures import EventTree
from reliab.model.terms import Cases, ParameterName, WithUnit, walk
from reliab.output.units import HOURS, NO_UNIT, PER_HOUR
from reliab.request.units import unit_of

ONLY_QUERIES = "only `probability`, `value`, `query` and `marginals` take"


class Changes(NamedTuple):
    """A caller's new `values` for a `specification`, and for a batch, any `index` of pandas that names its cases."""

    specification: Specification
    values: NewValues
    index: Any = None
    params: Mapping[str, object] | None = None  # as the caller gave them, with those that shape the model

    def as_given(self) -> list[str]:
        """Each change as `name = value`."""
        return [f"{name} = {value!s}" for name, value in (self.params or {}).items()]

    def inputs(self) -> list[tuple[str, str, Array]]:
        """The name, the unit and the value in each case, of every input that was given an array."""
        found = []
        for name, new in self.values.items():
            if cases := next((term for term in walk(new) if isinstance(term, Cases)), None):
                definition = self.specification.definitions[name]
                unit = PER_HOUR if isinstance(definition, EventTree) else NO_UNIT
                if isinstance(definition, Parameter):
                    unit = HOURS if isinstance(new, WithUnit) else unit_of(self.specification, ParameterName(name))
                found.append((name, unit.basic(), cases.values.copy()))
        return found


def by_name(params: object, batch: bool = False) -> Mapping[str, Any]:
    """`params` as a mapping: to the values of a Series, or with `batch`, to the columns of a DataFrame.

    Use it on the option before anything else, since `params or {}` raises an error for either of those.
    """
    if params is None:
        return {}
    if isinstance(params, Mapping):
        return params
    if is_series(params):
        return _one_case(params)
    if is_frame(params):
        if not batch:
            raise ReliabError(f"{ONLY_QUERIES} a DataFrame of cases; give one row, as in `params=cases.iloc[0]`")
        return _many_cases(params)
    raise ReliabError(f"params must be a mapping such as {{'pump': 0.1}}, a Series or a DataFrame, not {params!r}")


def _one_case(series: Any) -> dict[str, Any]:
    _require_names(series.index, "index")
    if series.isna().any():
        raise ReliabError(f"`params` has no value for `{series.isna().idxmax()}`; drop it to keep that of the model")
    return dict(series.items())


def _many_cases(frame: Any) -> dict[str, Any]:
    _require_names(frame.columns, "columns")
    if frame.empty:
        raise ReliabError("a DataFrame in `params` needs a column for each name and a row for each case; this is empty")
    columns = {}
    for name, column in frame.infer_objects().items():
        if column.isna().any():
            row = column.isna().idxmax()
            raise ReliabError(f"`params` has no value for `{name}` in the row `{row}`; fill it in, or drop the row")
        if column.dtype.kind == "O" and (text := next((each for each in column if isinstance(each, str)), None)):
            hint = "a column holds numbers in hours or per hour, durations or Booleans, and only one case may have text"
            raise ReliabError(f"the column `{name}` of `params` holds the text {text!r}; {hint}")
        columns[name] = column
    return columns


def _require_names(names: Any, where: str) -> None:
    if names.nlevels > 1:
        raise ReliabError(f"`params` has several levels in its {where}; give each value one name")
    if names.has_duplicates:
        raise ReliabError(f"`params` has `{names[names.duplicated()][0]}` twice in its {where}")


def shared_index(time: object, params: Mapping[str, object], is_from_a_frame: bool) -> Any:
    """The index of the Series among `time` and `params`. None if there are none, or if their indexes differ.

    Series in a mapping have always been paired by position, so different indexes there get a warning and no error.
    """
    named: list[tuple[str, Any]] = [*params.items(), ("time", time)]
    indexes = [(name, value.index) for name, value in named if is_series(value)]
    if not indexes:
        return None
    first, index = indexes[0]
    other = next((name for name, its_index in indexes if not its_index.equals(index)), None)
    if other is None:
        return index
    hint = "align them with `reindex`, or pass `to_numpy()` to pair them by position"
    if is_from_a_frame:
        raise ReliabError(f"the Series in `time` has another index than the DataFrame in `params`; {hint}")
    warn(f"the Series for `{first}` and `{other}` have different indexes, and their labels are ignored; {hint}")
    return None


def warn_of_inputs_in(index: Any, specification: Specification, params: Mapping[str, object]) -> None:
    """Warn if the `index` of the cases is named after a part of the model, since it labels them and sets nothing."""
    for name in () if index is None else index.names:
        if name in specification.definitions and name not in params:
            warn(
                f"the index of the cases is named `{name}`, and only labels them; to set `{name}`, use `reset_index()`"
            )
