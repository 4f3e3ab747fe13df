"""What a cluster with one output does when only some of its parts can fail. Here, repair does play its part."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from reliab.compiler.clusters.elements import (
    CERTAIN,
    NONE,
    Cluster,
    Element,
    Fixed,
    Hit,
    Latch,
    Part,
    Priority,
    Structure,
    Toss,
    Vote,
)
from reliab.engines.clusters.exploration import explore
from reliab.engines.clusters.layout import Layout
from reliab.engines.clusters.sequences import MOST_BYTES, FailureSequence
from reliab.watch import tick


def repeated_failures(cluster: Cluster, known: Sequence[FailureSequence]) -> Iterator[FailureSequence]:
    """Each part that is no `known` sequence by itself, and yet makes the output true by failing more than once."""
    enough = {sequence.elements for sequence in known}
    if () in enough:
        return
    for position, element in enumerate(cluster.structure.elements):
        tick()
        if isinstance(element, Part) and NONE not in (element.rate, element.repair_rate) and (position,) not in enough:
            sequence = FailureSequence((position,), (), is_repeated=True)
            by_itself = alone(cluster, sequence, (), is_only_way=True)
            if explore(Layout(by_itself.structure), MOST_BYTES).outputs.any():
                yield sequence


def by_own_rates(cluster: Cluster, sequence: FailureSequence) -> Cluster:
    """`cluster` where no trigger fails the parts of `sequence`."""
    elements = tuple(
        replace(each, triggers=(), turns=()) if isinstance(each, Part) and at in sequence.elements else each
        for at, each in enumerate(cluster.structure.elements)
    )
    return cluster.rebuilt(elements, cluster.structure.outputs[0])


def alone(cluster: Cluster, sequence: FailureSequence, taken_as_given: Container[int], is_only_way: bool) -> Cluster:
    """`cluster` where nothing but `sequence` can happen, with the output that it has, and that its harm lasts now.

    Its tosses that are `taken_as_given` are sure to hit. With `is_only_way`, no other sequence is made of its failures,
    so the cluster's own output says that.
    """
    elements = list(cluster.structure.elements)
    members = {}  # for each of the sequence, the element that is true when it has happened
    for position, element in enumerate(cluster.structure.elements):
        if position in sequence.elements:
            members[position] = element.part if isinstance(element, Toss) else position
            if isinstance(element, Toss) and position in taken_as_given:
                elements[position] = replace(element, chance=CERTAIN)
        elif isinstance(element, Part):
            elements[position] = replace(element, rate=NONE, dormant_rate=NONE)
        elif isinstance(element, Hit | Toss) and element.chance != CERTAIN:
            elements[position] = Fixed(False)
    (output,) = cluster.structure.outputs
    required = [output] if is_only_way else [output, *_add_witnesses(elements, output, members, sequence.before)]
    return cluster.rebuilt([*elements, Vote(len(required), tuple(required))], len(elements))


def _add_witnesses(
    elements: list[Element], output: int, members: dict[int, int], before: tuple[tuple[int, int], ...]
) -> list[int]:
    """Add to `elements` those that say that the `members` have happened, in the order `before`, and list them.

    A failure that the output cannot be true without must still hold. Any other may since have been repaired and have
    left its harm, so it is enough that it came at some time. That doubles the states.
    """

    def added(element: Element) -> int:
        elements.append(element)
        return len(elements) - 1

    shown = explore(Layout(Structure(tuple(elements), (output, *members.values()))), MOST_BYTES).outputs
    must_hold = set(compress(members, np.ravel(shown[shown[:, 0], 1:].all(axis=0))))
    witnesses = {at: each if at in must_hold else added(Latch(each)) for at, each in members.items()}
    orders = []
    for early, late in before:
        in_order = added(Priority((witnesses[early], late), needs_all=True, strict=False))
        orders.append(in_order if late in must_hold else added(Latch(in_order)))
    return [*witnesses.values(), *orders]
