"""What every analysis returns."""

import dataclasses
import math
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from reliab.errors import ReliabError
from reliab.files import as_path
from reliab.output.charts import Chart
from reliab.output.tables import ResultTable, as_csv, as_html, as_text


class AnalysisResult:
    """What an analysis returns. It prints as tables, and shows itself in a notebook.

    A subclass is a frozen dataclass that defines `_tables`, and `_charts` if it has a plot. Its fields are the
    command's JSON, and so a promise to users, except those whose names start with `_`.
    """

    def _tables(self) -> list[ResultTable]:
        raise NotImplementedError

    def _report_tables(self) -> list[ResultTable]:
        """Its tables for a page, such as the report or a notebook. By default they are those of the terminal.

        Text and CSV keep their released layout. These are free to add labels and shares, to put what matters first,
        and to have `REPORT_DIGITS` in their titles and notes. Cells are never rounded: `show_cell` does that.
        """
        return self._tables()

    def _data_tables(self) -> list[ResultTable]:
        """Its tables for a frame or a workbook: each row stands by itself, and each cell has one `plain_value`."""
        return self._report_tables()

    def _charts(self) -> list[Chart]:
        return []

    def to_dict(self) -> dict[str, Any]:
        """Plain data that is valid as JSON: what is infinite becomes "Infinity", and what is undefined None."""
        found: dict[str, Any] = plain_data(self)
        return found

    def to_csv(self) -> str:
        """Its main table as CSV."""
        return as_csv(self._tables())

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Write its plot to a file whose name ends in .svg, .png or .pdf."""
        from reliab.output.plots import write_plot

        if not (charts := self._charts()):
            raise ReliabError("this result has nothing to plot")
        write_plot(as_path(path), charts)

    def __str__(self) -> str:
        return as_text(self._tables())

    def _repr_html_(self) -> str:
        return as_html(self._report_tables())


def plain_data(value: Any) -> Any:
    """`value` as dicts, lists, text and finite numbers, without the private fields of its dataclasses."""
    if isinstance(value, float):
        if math.isinf(value):
            return "Infinity" if value > 0 else "-Infinity"
        return None if math.isnan(value) else float(value)
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if not field.name.startswith("_")]
        return {name: plain_data(getattr(value, name)) for name in names}
    if isinstance(value, Mapping):
        return {str(key): plain_data(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain_data(value.tolist())
    return [plain_data(item) for item in value] if isinstance(value, tuple | list) else value
