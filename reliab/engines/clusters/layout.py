"""How the states of a cluster are stored, and the order in which its elements are worked out.

Many states are handled at once, as the columns of one array. Each element has a row for its *status*, in which one bit
says that it is true and another that it will never change again. Some have a further row of *memory*:

    Part        the phases that it has passed, or how many of its copies have failed
    Spare       the position of the input in use, or the number of inputs if there is none
    Hit, Toss   1 while the toss is still to be made

A spare gate that can wait for a shared spare to be repaired has a third row, its *turn*: 1 for the gates that have
waited longest, and 0 while it does not wait.
"""

from collections.abc import Hashable
from graphlib import CycleError, TopologicalSorter
from itertools import count

import numpy as np

from reliab.compiler.clusters.elements import (
    NONE,
    Awake,
    Claim,
    Hit,
    Limit,
    Part,
    Priority,
    Spare,
    Structure,
    Toss,
    Vote,
    all_needed,
)

FALSE, TRUE, NEVER, FOR_GOOD = range(4)  # the statuses; `status & TRUE` is the truth, and from NEVER on it is final


class Layout:
    """The rows of a structure's states, and its `steps`: each element after its inputs.

    A step is one element, or a *pool* of spare gates that share spares and so claim together. `recovers` has the
    elements that a repair can change. `rivalry` has a number for each part, which is the same for any two whose order
    of failure could matter. Parts have the same `family` if they can change places without any gate's noticing.
    """

    def __init__(self, structure: Structure) -> None:
        self.elements = elements = structure.elements
        self.outputs = structure.outputs
        self.needs = [element.needs() for element in elements]
        self.parts = {at: element for at, element in enumerate(elements) if isinstance(element, Part)}
        self.limits = [element for element in elements if isinstance(element, Limit)]
        self.recovers = self._recovering()
        pools = self._pools()
        try:
            self.steps = self._in_order(pools)
            self.has_split_pools = False
        except CycleError:  # a gate stands under one that it shares a spare with
            self.steps = self._in_order([(gate,) for pool in pools for gate in pool])
            self.has_split_pools = True

        rows = count(len(elements))
        self.memory = {at: next(rows) for at, element in enumerate(elements) if _has_memory(element)}
        waiting = [gate for pool in pools if len(pool) > 1 for gate in pool if gate in self.recovers]
        self.turn = {gate: next(rows) for gate in waiting}
        self.rows = next(rows)
        sizes = [max(part.phases, part.copies) for part in self.parts.values()]
        sizes += [len(element.inputs) for element in elements if isinstance(element, Spare)]
        self.dtype = np.min_scalar_type(max([FOR_GOOD, len(waiting) + 1, *sizes]))
        self.queues: dict[int, list[int]] = {}  # for each ordered trigger, its dependents in their order
        for _, trigger, at in sorted(
            (place, each, at) for at, part in self.parts.items() for each, place in part.turns
        ):
            self.queues.setdefault(trigger, []).append(at)
        self.rivalry = self._rivalries()
        self.family = self._families()

    def _recovering(self) -> set[int]:
        users: dict[int, list[int]] = {}
        for position, needs in enumerate(self.needs):
            for needed in needs if position not in self.parts else ():
                users.setdefault(needed, []).append(position)
        reached = [at for at, part in self.parts.items() if part.repair_rate != NONE or part.crew_size != NONE]
        recovering = set(reached)
        for position in reached:  # it grows meanwhile
            new = [user for user in dict.fromkeys(users.get(position, ())) if user not in recovering]
            recovering.update(new)
            reached += new
        return recovering

    def _pools(self) -> list[tuple[int, ...]]:
        """The spare gates, in groups that are connected by the spares that they share."""
        pool_of = {at: frozenset([at]) for at, element in enumerate(self.elements) if isinstance(element, Spare)}
        for element in self.elements:
            if isinstance(element, Claim):
                pool = frozenset().union(*(pool_of[holder.gate] for holder in element.holders))
                pool_of |= dict.fromkeys(pool, pool)
        return [tuple(sorted(pool)) for pool in dict.fromkeys(pool_of.values())]

    def _in_order(self, pools: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
        step_of = {at: (at,) for at in range(len(self.elements))} | {gate: pool for pool in pools for gate in pool}
        sorter: TopologicalSorter[tuple[int, ...]] = TopologicalSorter()
        for position, element in enumerate(self.elements):
            if isinstance(element, Part):  # it changes by moves, and reads nothing that is new
                earlier: tuple[int, ...] = () if element.ahead == NONE else (element.ahead,)
            else:
                earlier = element.inputs if isinstance(element, Spare) else self.needs[position]
            sorter.add(step_of[position], *(step_of[each] for each in earlier))
        return list(sorter.static_order())

    def _rivalries(self) -> dict[int, int]:
        """Parts that can fail in no time are rivals if something that heeds the order needs both."""
        sudden = {at for at, part in self.parts.items() if part.triggers or part.tosses}
        group_of = {at: frozenset([at]) for at in sudden}
        for position, element in enumerate(self.elements) if len(sudden) > 1 else ():
            if isinstance(element, Priority | Spare | Awake | Limit) or position in self.queues:
                involved = self.queues.get(position) or all_needed(self.elements, position) & sudden
                rivals = frozenset().union(*(group_of[at] for at in involved))
                group_of |= dict.fromkeys(rivals, rivals)
        return {at: min(group) for at, group in group_of.items()}

    def _families(self) -> dict[int, Hashable]:
        """The family of a part is the ordinary gates that see it, unless anything else sees it or holds it back."""
        voters: dict[int, list[int]] = {at: [] for at in self.rivalry}
        apart = {at for at in voters if self.parts[at].limits or self.parts[at].turns}
        for position, element in enumerate(self.elements):
            for needed in self.needs[position]:
                if needed in voters and isinstance(element, Vote):
                    voters[needed].append(position)
                elif not isinstance(element, Toss):
                    apart.add(needed)
        return {at: at if at in apart else tuple(gates) for at, gates in voters.items()}


def _has_memory(element: object) -> bool:
    if isinstance(element, Part):
        return element.phases > 1 or element.copies > 1
    return isinstance(element, Spare | Hit | Toss)
