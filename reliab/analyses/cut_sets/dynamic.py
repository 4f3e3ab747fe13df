"""A model with dynamic gates, lowered for its cut sets: each cluster is the OR of its minimal sequences of failures.

A sequence is an AND of events of its own, so that it has the right order and meets nothing else. The first of them
carries the probability of the whole sequence. That needs a cluster with one output, whose events nothing else sees. So
a cluster with several takes in the gates above them, until they have come together.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from reliab.compiler.clusters.building import Builder
from reliab.compiler.clusters.elements import Cluster
from reliab.compiler.clusters.lives import Life, life_of
from reliab.compiler.clusters.lowering import DynamicLowering
from reliab.compiler.cut_set_lowering import AsLogic
from reliab.compiler.graph import FALSE
from reliab.compiler.values import Values
from reliab.engines.clusters.refusals import refusing
from reliab.engines.clusters.sequences import FailureSequence, alone, minimal_sequences
from reliab.errors import ReliabError, name_list
from reliab.model.definitions import Event
from reliab.model.inspection import lacks_probability
from reliab.model.spelling import spell
from reliab.model.terms import Formula


class WithSequences(AsLogic):
    """`AsLogic` for dynamic gates too, whose states may take `memory` bytes.

    `sequence_of` has, for the slot of each event in a sequence, the sequence's first slot. `before` has, by that
    first slot, the pairs of events of which the first must come earlier.
    """

    def __init__(self, values: Values, memory: int) -> None:
        super().__init__(values)
        self.memory = memory
        self.sequence_of: dict[int, int] = {}
        self.before: dict[int, list[tuple[str, str]]] = {}

    def _dynamic_lowering(self, formulas: Sequence[Formula]) -> DynamicLowering:
        return _AsSequences(self, formulas)


def _life_or_any(event: Event, values: Values, role: str) -> Life:
    """The life of `event`; or if it has no probability, one with a rate that no other event has."""
    if lacks_probability(event):
        return Life(rate=1.0 + list(values.specification.definitions).index(event.name))
    return life_of(event, values, role)


class _AsSequences(DynamicLowering):
    read_life = staticmethod(_life_or_any)

    def __init__(self, lowering: WithSequences, formulas: Sequence[Formula]) -> None:
        self._sets = lowering
        super().__init__(lowering, formulas)

    def _settle(self) -> None:
        while group := next((group for group in self.plan.groups if len(group.outputs) > 1), None):
            refusal = ReliabError(
                f"{name_list(list(map(spell, group.outputs)), most=4)} depend on each other through dynamic gates, and "
                "their sequences can be listed only where `and`, `or` and votes join them, over events with constant "
                "rates; ask for the cut sets of each"
            )
            if not self._grow(group, refusal):
                raise refusal
        planned = self.plan
        super()._settle()
        if self.plan is not planned:
            self._settle()

    def _add_group(self, number: int) -> list[int]:
        """The one output of a group. Its conditions count as tosses, for which the graph's own literals then stand."""
        group = self.plan.groups[number]
        builder = Builder(self._values, dict.fromkeys(group.conditions), read_life=self.read_life)
        cluster = builder.cluster(group.outputs)
        conditions = {toss: self._sets._formula(term) for toss, term in builder.tosses.items()}
        with refusing(cluster, self._sets.memory):
            sequences = minimal_sequences(cluster, self._sets.memory)
        return [self._sets._any([FALSE, *(self._add_sequence(cluster, each, conditions) for each in sequences)])]

    def _add_sequence(self, cluster: Cluster, sequence: FailureSequence, conditions: Mapping[int, int]) -> int:
        sets, definitions = self._sets, self._values.specification.definitions
        names = [cluster.names[element] for element in sequence.elements if element not in conditions]
        unknown = {name for name in names if name in definitions and lacks_probability(definitions[name])}
        chances = [np.array([[np.nan], [np.nan]] if name in unknown else [[0.0], [1.0]]) for name in names]
        if names and not unknown:
            by_itself = alone(cluster, sequence, conditions)
            chances[0] = self._values.cluster(by_itself).state(self._values.cluster_moment(by_itself))
        first = len(sets.slots)
        literals = [conditions[element] for element in sequence.elements if element in conditions]
        for name, chance in zip(names, chances, strict=True):
            sets.sequence_of[len(sets.slots)] = first
            sets.causes[len(sets.slots)] = name
            literals.append(sets._table((), chance, free=True))
        if names:
            sets.before[first] = [(cluster.names[early], cluster.names[late]) for early, late in sequence.before]
        return sets._all(literals)
