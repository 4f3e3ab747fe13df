"""The frames of queries, which for a batch have rows for each case."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from reliab.laws.quantities import Array
from reliab.output.tables import ResultTable, as_frame
from reliab.request.scenario import Scenario

if TYPE_CHECKING:
    from pandas import DataFrame


class CaseLabels(NamedTuple):
    """The cases of a batch, as plain data. They are in the order in which numpy flattens an array of their `shape`."""

    shape: tuple[int, ...]
    inputs: tuple[tuple[str, str, Array], ...] = ()  # the name, the unit and the values of each that varies
    labels: tuple[Any, ...] = ()  # of the caller's index, if there was one
    label_names: tuple[Any, ...] = ()  # of its levels


def case_labels(scenario: Scenario) -> CaseLabels | None:
    """What the frame of a result says about each case of `scenario`. None if that is no batch."""
    if scenario.shape is None or scenario.changes is None:
        return None
    index = scenario.changes.index
    labels = () if index is None else (tuple(index.tolist()), tuple(index.names))
    return CaseLabels(scenario.shape, tuple(scenario.changes.inputs()), *labels)


def frame_of_cases(table: ResultTable, cases: CaseLabels) -> "DataFrame":
    """`table`, some of whose cells are arrays, with all its rows for each case in turn, and the inputs in front."""
    import pandas as pd

    count, rows = math.prod(cases.shape), len(table.rows)
    blank = [[0.0 if isinstance(cell, np.ndarray) else cell for cell in row] for row in table.rows]
    frame = as_frame(table._replace(rows=blank)).iloc[np.tile(np.arange(rows), count)].reset_index(drop=True)
    for heading, cells in zip(table.header, zip(*table.rows, strict=True), strict=True):
        arrays: Any = cells
        if isinstance(cells[0], np.ndarray):
            frame[heading] = np.stack(arrays, axis=-1).ravel()
    inputs = {}
    for name, unit, values in cases.inputs:
        heading = f"{name} ({unit})" if unit else name
        inputs[f"{name} (input)" if heading in table.header else heading] = values.repeat(rows)
    frame = pd.concat([pd.DataFrame(inputs, index=frame.index), frame], axis="columns")
    index = pd.RangeIndex(count)
    if cases.labels:
        positions = np.broadcast_to(np.arange(len(cases.labels)), cases.shape).ravel()
        index = pd.Index(list(cases.labels)).take(positions)
    frame.index = index.repeat(rows)
    if len(cases.label_names) == index.nlevels:
        frame.index.names = cases.label_names
    return frame
