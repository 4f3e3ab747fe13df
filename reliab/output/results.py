"""What every analysis returns."""

import dataclasses
import math
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from reliab.errors import ReliabError, name_list
from reliab.files import as_path
from reliab.output.charts import Chart, shows_something
from reliab.output.tables import ResultTable, as_csv, as_frame, as_html, as_text, main_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class AnalysisResult:
    """What an analysis returns. It prints as tables, and shows itself in a notebook.

    A subclass is a frozen dataclass that defines `_tables`, and `_all_charts` if it has a plot. Its fields are the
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

    def _all_charts(self) -> list[Chart]:
        return []

    def _charts(self) -> list[Chart]:
        """Those of its charts that are worth showing."""
        return [chart for chart in self._all_charts() if shows_something(chart)]

    def _why_no_plot(self) -> str:
        return "this result has nothing to plot"

    def to_dict(self) -> dict[str, Any]:
        """Plain data that is valid as JSON: what is infinite becomes "Infinity", and what is undefined None."""
        found: dict[str, Any] = plain_data(self)
        return found

    def to_csv(self) -> str:
        """Its main table as CSV."""
        return as_csv(self._tables())

    def to_frame(self, table: str | None = None) -> "DataFrame":
        """Its main table, or the `table` of that name, as a DataFrame of pandas with all digits.

        Times are in hours and rates per hour, unless a heading says otherwise.
        """
        tables = self._data_tables()
        if table is None:
            return as_frame(main_table(tables))
        named = {each.name: each for each in tables if each.name}
        if not isinstance(table, str) or table not in named:
            hint = f"its tables are {name_list(list(named))}" if named else "it has only one, which needs no name"
            raise ReliabError(f"this result has no table `{table}`; {hint}")
        return as_frame(named[table])

    @overload
    def plot(self, path: str | os.PathLike[str]) -> None: ...

    @overload
    def plot(self, path: None = None, *, ax: Any = None) -> "Figure": ...

    def plot(self, path: str | os.PathLike[str] | None = None, *, ax: Any = None) -> "Figure | None":
        """Its plot as a figure of matplotlib; or with a `path` that ends in .svg, .png or .pdf, as that file.

        With `ax`, it is drawn into those axes, and their figure is returned. A plot of several charts takes a list.
        """
        from reliab.output import plots

        if path is not None and ax is not None:
            raise ReliabError("give a path or `ax`, and not both; save your own figure with its `savefig`")
        if not (charts := self._charts() or self._all_charts()):  # who asks for a plot gets even that of one point
            raise ReliabError(self._why_no_plot())
        if path is None:
            return plots.figure_of(charts) if ax is None else plots.draw_into(ax, charts)
        plots.write_plot(as_path(path), charts)
        return None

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
