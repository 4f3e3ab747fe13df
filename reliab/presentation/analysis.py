"""What every analysis returns."""

import dataclasses
import math
import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from reliab.errors import ReliabError
from reliab.files import as_path
from reliab.presentation.listings import Listing, as_csv, as_html, as_text


class Series(NamedTuple):
    """`bars` lie along names in `x`, from `low` or 0 to `y`. `low` and `high` around a line are an interval.

    A `band` fills the space from `low` to `y`.
    """

    style: Literal["line", "steps", "points", "bars", "histogram", "band"]
    x: Sequence[Any]
    y: Sequence[float]
    name: str = ""
    low: Sequence[float] = ()
    high: Sequence[float] = ()
    labels: Sequence[str] = ()


class Chart(NamedTuple):
    title: str
    x_title: str
    y_title: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    x_marks: Sequence[tuple[float, str]] = ()
    y_marks: Sequence[tuple[float, str]] = ()


class Analysis:
    """It prints as tables and shows itself in a notebook. Its fields are those of the command's JSON."""

    def _listings(self) -> list[Listing]:
        raise NotImplementedError

    def _charts(self) -> list[Chart]:
        return []

    def to_dict(self) -> dict[str, Any]:
        """Plain data that is valid as JSON: what is infinite becomes "Infinity", and what is undefined None."""
        found: dict[str, Any] = plain_data(self)
        return found

    def to_csv(self) -> str:
        """Its main table."""
        return as_csv(self._listings())

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Write its plot to a file whose name ends in .svg, .png or .pdf."""
        from reliab.presentation.plots import write_plot

        if not (charts := self._charts()):
            raise ReliabError("this result has nothing to plot")
        write_plot(as_path(path), charts)

    def __str__(self) -> str:
        return as_text(self._listings())

    def _repr_html_(self) -> str:
        return as_html(self._listings())


def plain_data(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None if math.isnan(value) else "-" * (value < 0) + "Infinity"
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if not field.name.startswith("_")]
        return {name: plain_data(getattr(value, name)) for name in names}
    if isinstance(value, Mapping):
        return {str(key): plain_data(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain_data(value.tolist())
    return [plain_data(item) for item in value] if isinstance(value, tuple | list) else value


def spans_decades(values: Sequence[float]) -> bool:
    """Whether a logarithmic axis shows them better."""
    return bool(len(values)) and min(values) > 0 and max(values) > 50 * min(values)
