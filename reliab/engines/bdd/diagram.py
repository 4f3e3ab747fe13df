"""A finished diagram as arrays, and its probability."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from oxidd.bcdd import BCDDFunction, BCDDManager

from reliab.errors import ReliabError
from reliab.laws.quantities import Array


class Diagram(NamedTuple):
    """Nodes from the bottom up; node 0 is true. Edges are literals: twice a node's number, plus one if negated."""

    high: Array  # for each node, the edge taken when its variable is true
    low: Array
    levels: list[tuple[int, int, int]]  # a variable, its first node and the node after its last
    roots: Array


def export(manager: BCDDManager, functions: Sequence[BCDDFunction]) -> Diagram:
    """A DDDMP file is the one way to take a whole diagram out of oxidd without a Python call for each node."""
    try:
        with tempfile.TemporaryDirectory(prefix="reliab-") as folder:
            path = Path(folder, "diagram.dddmp")
            manager.export_dddmp(path, functions, ascii=True)
            with path.open("rb") as file:
                header = {}
                while (line := file.readline().split())[0] != b".nodes":
                    header[line[0]] = line[1:]
                file.readline()  # the terminal
                count = int(header[b".nnodes"][0]) - 1
                rows = np.loadtxt(file, np.int32, max_rows=count, ndmin=2) if count else np.empty((0, 4), np.int32)
    except OSError as error:
        raise ReliabError(f"cannot pass a decision diagram through the temporary folder: {error}") from None
    support = [int(variable) for variable in header[b".ids"]]
    starts = np.flatnonzero(np.diff(rows[:, 1], prepend=-1)).tolist()
    levels = [(support[rows[a, 1]], a + 1, b + 1) for a, b in zip(starts, [*starts[1:], count], strict=False)]
    high, low = (_literals(np.concatenate([np.ones(1, np.int32), rows[:, column]])) for column in (2, 3))
    return Diagram(high, low, levels, _literals(np.array([int(root) for root in header[b".rootids"]])))


def _literals(edges: Array) -> Array:
    literals: Array = 2 * np.abs(edges) - 2 + (edges < 0)
    return literals


def probabilities(diagram: Diagram, true: Array, false: Array) -> Array:
    """The probability of each root, from that of each variable being `true` and `false`.

    Every node holds the probability of its function and of the negation, so a negated edge needs no subtraction.
    """
    value = np.empty((2 * len(diagram.high), true.shape[1]), true.dtype)
    value[0], value[1] = 1, 0
    for variable, start, stop in diagram.levels:
        high, low, yes, no = diagram.high[start:stop], diagram.low[start:stop], true[variable], false[variable]
        value[2 * start : 2 * stop : 2] = value.take(high, 0) * yes + value.take(low, 0) * no
        value[2 * start + 1 : 2 * stop : 2] = value.take(high ^ 1, 0) * yes + value.take(low ^ 1, 0) * no
    return value.take(diagram.roots, 0)
