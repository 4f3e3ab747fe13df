"""The mean time to failure from a chain of only those states that come before the failure.

`first_passage.py` starts from all combinations of its parts, which is too many for twenty. Here the whole formula is
built as a cluster whose output stays true once it has been. Nothing after the failure is then explored, and like parts
are only counted. That serves a vote that fails after a few of many parts, with or without a crew.
"""

import numpy as np

from reliab.compiler.clusters.building import Builder
from reliab.compiler.clusters.elements import Latch, Part
from reliab.compiler.clusters.like_parts import like_parts
from reliab.compiler.values import Values
from reliab.engines.clusters.process import cluster_process
from reliab.errors import ReliabError
from reliab.laws.quantities import Array
from reliab.model.terms import Formula
from reliab.watch import seconds_left

# This is tried after another way was refused, so it must give up soon where it cannot help either.
_MOST_PARTS = 300  # after like ones are counted
_MOST_BYTES = 100 * 10**6


def hours_until(values: Values, target: Formula, memory: int) -> Array | None:
    """For each case, the mean hours until `target` is first true. None if this way does not serve."""
    try:
        builder = Builder(values)
        outputs = builder.build([target])
        if builder.conditions:
            return None
        cluster = Builder(values, copies=like_parts(builder, outputs)).cluster([target])
        elements, (output,) = cluster.structure
        if sum(isinstance(element, Part) for element in elements) > _MOST_PARTS:
            return None
        latched = cluster.rebuilt([*elements, Latch(output)], len(elements))
        return np.asarray(cluster_process(latched, values.kept, min(memory, _MOST_BYTES)).hours_while_false())
    except ReliabError:
        if seconds_left() <= 0:
            raise
        return None
