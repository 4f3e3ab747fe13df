"""The explored states of a cluster to a Markov chain: the instants removed, and the open orders shown not to matter.

A move into an instant is joined with each move out of it, until all lead to states in which time passes. Its weight is
then a product of the cluster's numbers, called a *term*. So the chain serves for any values of those numbers.

Where an order was open, the chain follows one alternative. That is right if the others are *bisimilar* to it: they show
the same outputs, and move at the same rates to states that are bisimilar in turn. Then no way of choosing can change
any measure of the outputs. The classes are found by refining a signature of each state until no more of them split.
The signatures are polynomials in the cluster's numbers, taken at random 64-bit integers, so nothing is rounded.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from reliab.compiler.clusters.elements import CERTAIN, Hit, Toss
from reliab.engines.clusters.exploration import Explored
from reliab.engines.clusters.layout import Layout
from reliab.engines.clusters.states import Unordered
from reliab.laws.quantities import Array
from reliab.watch import tick


class Edges(NamedTuple):
    """Weighted moves. The weight of each is `times` its `term`."""

    source: Array
    target: Array
    term: Array
    times: Array

    def picked(self, marks: Array) -> "Edges":
        return Edges(*(field[marks] for field in self))


class Skeleton(NamedTuple):
    """A chain without its numbers. Each of `terms` lists the positions of the numbers whose product it is.

    `patterns` has a row of outputs for each combination that can occur, and `pattern_of` that of each state. With one
    output they are false and true, whether they can occur or not. `states` is as in `Explored`.
    """

    edges: Edges
    start: Edges  # only their targets and weights count
    terms: tuple[tuple[int, ...], ...]
    patterns: Array
    pattern_of: Array
    states: Array | None = None


def skeleton_of(layout: Layout, explored: Explored) -> Skeleton:
    """The chain of a cluster. Raises `Unordered` if an order that is left open changes what its outputs do."""
    moves = explored.moves
    is_instant = explored.is_instant()
    terms: list[tuple[int, ...]] = [(number,) for number in range(int(moves.number.max()) + 1)]
    edges = Edges(moves.source, explored.target, moves.number, moves.times)
    from_instant = is_instant[edges.source]
    onward = edges.picked(np.flatnonzero(from_instant)[np.argsort(edges.source[from_instant], kind="stable")])
    edges = _past_instants(edges.picked(~from_instant) if from_instant.any() else edges, onward, is_instant, terms)
    patterns, pattern_of = _patterns(explored.outputs)
    if len(explored.ties.first):
        _require_bisimilar(layout, explored, edges, onward, pattern_of, terms)

    is_kept = ~is_instant
    if len(explored.ties.first):  # the alternatives were explored, and are not reached
        links = sparse.csr_array((np.ones(len(edges.source), bool), edges[:2]), shape=(len(is_kept),) * 2)
        is_kept = np.isin(np.arange(len(is_kept)), csgraph.breadth_first_order(links, 0, return_predecessors=False))
    is_kept[0] = False
    number = np.cumsum(is_kept, dtype=np.int32) - 1
    start = edges.picked(edges.source == 0)
    edges = edges.picked(is_kept[edges.source] & (edges.source != edges.target))
    pattern_of = pattern_of[is_kept]
    if patterns.shape[1] > 1:
        occurring, pattern_of = np.unique(pattern_of, return_inverse=True)
        patterns = patterns[np.resize(occurring, max(2, len(occurring)))]  # a variable has two states or more
    return Skeleton(
        edges=edges._replace(source=number[edges.source], target=number[edges.target]),
        start=start._replace(target=number[start.target]),
        terms=tuple(terms),
        patterns=patterns,
        pattern_of=pattern_of,
        states=None if explored.states is None else explored.states[:, is_kept],
    )


def _patterns(outputs: Array) -> tuple[Array, Array]:
    """The distinct rows of `outputs`, and which of them each row is."""
    if outputs.shape[1] == 1:
        return np.array([[False], [True]]), outputs[:, 0].astype(int)
    which = np.zeros(len(outputs), np.int64)
    for byte in np.packbits(outputs, axis=1).T:
        _, firsts, which = np.unique(which * 256 + byte, return_index=True, return_inverse=True)
    return outputs[firsts], which


def _past_instants(edges: Edges, onward: Edges, is_instant: Array, terms: list[tuple[int, ...]]) -> Edges:
    """`edges`, each led on through instants by the moves `onward`, which are in the order of their sources.

    The products that come up are added to `terms`.
    """
    counts = np.bincount(onward.source, minlength=len(is_instant))
    firsts = np.cumsum(counts) - counts
    position = {term: at for at, term in enumerate(terms)}
    finished = []
    while (goes_on := is_instant[edges.target]).any():
        tick()
        finished.append(edges.picked(~goes_on))
        edges = edges.picked(goes_on)
        ways = counts[edges.target]
        chosen = np.repeat(firsts[edges.target] - (np.cumsum(ways) - ways), ways) + np.arange(ways.sum())
        edges, then = edges.picked(np.repeat(np.arange(len(ways)), ways)), onward.picked(chosen)
        base = len(terms)
        pairs, which = np.unique(edges.term.astype(np.int64) * base + then.term, return_inverse=True)
        products = []
        for term, number in (divmod(pair, base) for pair in pairs.tolist()):
            product = terms[term] if number == CERTAIN else tuple(sorted((*terms[term], number)))
            if product not in position:
                position[product] = len(terms)
                terms.append(product)
            products.append(position[product])
        edges = edges._replace(target=then.target, term=np.array(products, np.int32)[which])
    return Edges(*map(np.concatenate, zip(*finished, edges, strict=True))) if finished else edges


def _require_bisimilar(
    layout: Layout, explored: Explored, edges: Edges, onward: Edges, pattern_of: Array, terms: list[tuple[int, ...]]
) -> None:
    ties, is_instant = explored.ties, explored.is_instant()
    tied, which = np.unique(np.concatenate([ties.first, ties.other]), return_inverse=True)
    zeros = np.zeros(len(tied), np.int32)
    outcomes = _past_instants(Edges(np.arange(len(tied)), tied, zeros + CERTAIN, zeros + 1), onward, is_instant, terms)
    of_terms = _random_terms(layout, terms)
    edges = edges.picked(edges.source > 0)
    weights = of_terms[edges.term] * edges.times.astype(np.uint64)
    signature = _mixed(pattern_of.astype(np.uint64) + np.uint64(1))
    classes = 0
    while classes < (classes := len(np.unique(signature))):
        tick("comparing the orders of simultaneous failures")
        expected = np.zeros(len(tied), np.uint64)
        np.add.at(expected, outcomes.source, of_terms[outcomes.term] * signature[outcomes.target])
        of_first, of_other = expected[which].reshape(2, -1)
        if len(differing := np.flatnonzero(of_first != of_other)):
            race = bool(ties.race[differing[0]])
            same_choice = differing[
                (ties.first[differing] == ties.first[differing[0]]) & (ties.race[differing] == race)
            ]
            raise Unordered(ties.elements[:, same_choice].T.ravel().tolist(), race)
        drift = np.zeros(len(signature), np.uint64)
        np.add.at(drift, edges.source, weights * (signature[edges.target] - signature[edges.source]))
        signature = _mixed(_mixed(drift) + signature)


def _random_terms(layout: Layout, terms: list[tuple[int, ...]]) -> Array:
    """The value of each term, modulo 2^64, for random numbers in which each chance and its complement add up to 1."""
    count = max(number for term in terms for number in term) + 2
    numbers = np.random.default_rng(0).integers(2**64, size=count, dtype=np.uint64).tolist()
    numbers = [number | 1 for number in numbers]  # products of odd numbers lose no bits
    numbers[CERTAIN] = 1
    for element in layout.elements:
        if isinstance(element, Hit | Toss) and CERTAIN < element.chance < count - 1:
            numbers[element.chance] |= 3  # so that its complement holds the factor 2 only once
            numbers[element.chance + 1] = 1 - numbers[element.chance]
    return np.array([math.prod(numbers[number] for number in term) % 2**64 for term in terms], np.uint64)


def _mixed(values: Array) -> Array:
    """`values` scrambled one to one, so that sums of different ones do not agree by their pattern."""
    for shift, factor in ((31, 0x9E3779B97F4A7C15), (29, 0xD6E8FEB86659FD93)):
        values = (values ^ (values >> np.uint64(shift))) * np.uint64(factor)
    return np.asarray(values ^ (values >> np.uint64(32)))
