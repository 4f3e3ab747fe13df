"""A cluster as a process: a variable whose states are the patterns of its outputs, with a Markov chain behind it."""

from collections.abc import Callable, Hashable
from copy import copy
from functools import cache, cached_property, partial
from typing import Any, NoReturn

import numpy as np
from scipy import sparse

from reliab.compiler.clusters.elements import Cluster
from reliab.engines.chains.markov import MarkovChain
from reliab.engines.chains.reduction import steady_states
from reliab.engines.chains.uniformisation import MOST_DENSE
from reliab.engines.clusters.exploration import explore
from reliab.engines.clusters.instants import Edges, Skeleton, skeleton_of
from reliab.engines.clusters.layout import Layout
from reliab.engines.clusters.refusals import refusing
from reliab.engines.clusters.transient import Stacked
from reliab.errors import ResourceLimitError
from reliab.laws.moments import Moment
from reliab.laws.processes import Phases
from reliab.laws.quantities import Array
from reliab.model.arithmetic.value import OneAtATime

_MOST_STATES_TOGETHER = 64  # of a chain whose long run is found for all cases at once, on dense matrices
_MOST_KEPT = 16  # results of one structure with different numbers
_CELLS_AT_ONCE = 2**22  # moves or rows, times the cases or points that are worked on together

# Rough costs, which only choose between a run of jumps and the dense matrix of each case.
_SECONDS_PER_JUMP = 4e-5
_SECONDS_PER_CELL = 3e-9
_SECONDS_PER_DENSE_CASE = 2e-3
_SECONDS_PER_CUBED_STATE = 1e-9
_MOST_SECONDS = 1800  # for a chain that is too large for a dense matrix


def cluster_process(cluster: Cluster, kept: dict[Hashable, Any], memory: int) -> "ClusterProcess":
    """The process of `cluster`. Its skeleton is taken from `kept`, or left there for others of the same structure."""
    known = kept.get(cluster.structure)
    if known is None:
        with refusing(cluster, memory):
            layout = Layout(cluster.structure)
            known = kept[cluster.structure] = skeleton_of(layout, explore(layout, memory)), _Latest()
    return ClusterProcess(cluster, *known)


class _Latest:
    """The results for one structure at the times that were last asked about, so that like clusters are solved once."""

    def __init__(self) -> None:
        self._results: tuple[Hashable, dict[Hashable, Array]] = None, {}

    def get(self, moment: Moment, key: Hashable, work: Callable[[], Array]) -> Array:
        times = np.asarray(moment.hours).tobytes(), moment.settled
        latest, results = self._results
        if latest != times or len(results) > _MOST_KEPT:
            results = {}
            self._results = times, results
        if key not in results:
            results[key] = work()
        return results[key]


class ClusterProcess:
    """The chain of a `skeleton` with the numbers of `cluster`, for a batch of cases."""

    def __init__(self, cluster: Cluster, skeleton: Skeleton, latest: _Latest | None = None) -> None:
        self.name = cluster.names[cluster.structure.outputs[0]]
        self.patterns = skeleton.patterns
        self.size = len(skeleton.pattern_of)  # of the chain
        self._skeleton = skeleton
        self._latest = latest or _Latest()
        self._numbers = np.array(np.broadcast_arrays(*cluster.numbers))
        self._case_of = np.zeros(1, int)  # for each case of the batch, its column of `_numbers`
        if self._numbers.shape[1] > 1:
            self._numbers, which = np.unique(self._numbers, axis=1, return_inverse=True)
            self._case_of = which.ravel()

    def cases(self, picks: Array) -> "ClusterProcess":
        """The process with the cases of its batch that `picks` lists."""
        picked = copy(self)
        picked._case_of = self._case_of[picks] if len(self._case_of) > 1 else self._case_of
        return picked

    def state(self, moment: Moment) -> Array:
        """The probability of each pattern, with a batch axis."""
        return self._latest.get(moment, ("state", *self._key()), partial(self._state, moment))

    def _key(self) -> tuple[bytes, bytes]:
        return self._numbers.tobytes(), self._case_of.tobytes()

    def _state(self, moment: Moment) -> Array:
        states = np.arange(self.size)
        shape = (len(self.patterns), self.size)
        by_pattern = sparse.csr_array((np.ones(self.size), (self._skeleton.pattern_of, states)), shape=shape)
        return np.minimum(self._shown(moment, len(self.patterns), lambda _, state: by_pattern @ state), 1)

    @cached_property
    def changes(self) -> tuple[Array, Array, Array]:
        """The changes of pattern that can occur: the pattern before each, and after; and the change of each move.

        A move that keeps the pattern has the number of changes as its own.
        """
        edges, pattern_of = self._skeleton.edges, self._skeleton.pattern_of
        before, after = pattern_of[edges.source], pattern_of[edges.target]
        count = len(self.patterns)
        pairs, which = np.unique(np.where(before == after, count**2, before * count + after), return_inverse=True)
        return *np.divmod(pairs[pairs < count**2], count), which

    def flows(self, moment: Moment) -> Array:
        """How often each of the `changes` happens, per hour, with a batch axis."""
        return self._latest.get(moment, ("flows", *self._key()), partial(self._flows, moment))

    def _flows(self, moment: Moment) -> Array:
        before, _, which = self.changes
        moves = np.flatnonzero(which < len(before))
        sources = self._skeleton.edges.source[moves]
        by_change = sparse.csr_array(
            (np.ones(len(moves)), (which[moves], np.arange(len(moves)))), (len(before), len(moves))
        )
        if not len(moves):
            return np.zeros((0, 1))
        return self._shown(moment, len(moves), lambda rates, state: by_change @ (rates[moves] * state[sources]))

    def is_lasting(self) -> bool:
        """Whether every output, once true, stays so."""
        before, after, _ = self.changes
        return not (self.patterns[before] & ~self.patterns[after]).any()

    def hours_while_false(self) -> Array:
        """For each case, the expected time for which the one output is false."""
        is_false = self._skeleton.pattern_of == 0
        hours = [self.chain(column).long_run().visits[is_false].sum() for column in range(self._numbers.shape[1])]
        return np.asarray(np.array(hours)[self._case_of])

    def phases(self, refuse: Callable[[str, str], NoReturn]) -> Phases:
        """The chain as a part of a larger one. It is not asked of a batch."""
        if len(np.unique(self._case_of)) > 1:
            raise OneAtATime(len(self._case_of))
        chain = self.chain(int(self._case_of[0]))
        return Phases(chain.start, chain.moves, self._skeleton.pattern_of)

    def chain(self, case: int = 0) -> MarkovChain:
        """The chain for one column of the numbers."""
        edges = self._skeleton.edges
        rates, start = self._weights(np.array([case]))
        return MarkovChain(sparse.csr_array((rates[:, 0], edges[:2]), shape=(self.size,) * 2), start[:, 0])

    def _weights(self, cases: Array) -> tuple[Array, Array]:
        """For these columns of the numbers, the rate of each move and the probability of each state at time 0."""
        numbers = self._numbers[:, cases]
        terms = np.array([numbers[list(term)].prod(axis=0) for term in self._skeleton.terms])

        def weights(edges: Edges) -> Array:
            return np.asarray(terms[edges.term] * edges.times[:, np.newaxis])

        start = np.zeros((self.size, len(cases)))
        np.add.at(start, self._skeleton.start.target, weights(self._skeleton.start))
        return weights(self._skeleton.edges), start

    def _shown(self, moment: Moment, width: int, view: Callable[[Array, Array], Array]) -> Array:
        """What `view` makes of the rates and of the states' probabilities, for each case at its time in `moment`.

        `width` is how many numbers `view` works on for one case.
        """
        hours = np.full(1, np.inf) if moment.settled else np.atleast_1d(moment.hours)
        if self._numbers.shape[1] == 1:
            case_of = np.zeros(len(hours), int)
        else:
            case_of, hours = np.broadcast_arrays(self._case_of, hours)
        order = np.argsort(case_of, kind="stable")
        columns, firsts = np.unique(case_of[order], return_index=True)
        at_once = max(1, _CELLS_AT_ONCE // (len(self._skeleton.edges.source) + self.size))
        ends = np.append(firsts, len(order))
        blocks = []
        for first in range(0, len(columns), at_once):
            group = columns[first : first + at_once]
            points = order[ends[first] : ends[first + len(group)]]
            blocks.append(self._of_group(group, np.searchsorted(group, case_of[points]), hours[points], width, view))
        return np.hstack(blocks)[:, np.argsort(order)]

    def _of_group(
        self, group: Array, cases: Array, hours: Array, width: int, view: Callable[[Array, Array], Array]
    ) -> Array:
        """`_shown` for points whose `cases` are positions in `group`, and in their order.

        A run of jumps is tried for as long as solving each case by itself would take.
        """
        edges = self._skeleton.edges
        rates, start = self._weights(group)
        long_run = cache(partial(self._long_run, group, rates))
        if np.isinf(hours[0]):
            return view(rates, long_run())[:, cases]
        cells = (len(edges.source) + 3 * self.size + width) * len(group) + len(self.patterns) * len(hours)
        seconds = len(group) * (_SECONDS_PER_DENSE_CASE + _SECONDS_PER_CUBED_STATE * self.size**3)
        most_jumps = (_MOST_SECONDS if self.size > MOST_DENSE else seconds) / (
            _SECONDS_PER_JUMP + _SECONDS_PER_CELL * cells
        )
        found = Stacked(*edges[:2], rates, start).shown(partial(view, rates), cases, hours, most_jumps, long_run)
        if found is not None:
            return found
        if self.size > MOST_DENSE:
            raise ResourceLimitError(
                f"the chain behind `{self.name}` has {self.size:,} states, and its rates are too far apart to follow "
                f"it for {hours.max():.3g} h; ask for a shorter time, or for `long_run(...)`"
            )
        by_case = enumerate(np.split(hours, np.flatnonzero(np.diff(cases)) + 1))
        return np.hstack([view(rates[:, [case]], self.chain(group[case]).at(times)) for case, times in by_case])

    def _long_run(self, group: Array, rates: Array) -> Array:
        """The distribution in the long run for each case of `group`, whose moves have `rates`."""
        steady = np.full((self.size, len(group)), np.nan)
        at_once = _CELLS_AT_ONCE // self.size**2
        for first in range(0, len(group), at_once) if self.size <= _MOST_STATES_TOGETHER else ():
            block = rates[:, first : first + at_once]
            moves = np.zeros((self.size, self.size, block.shape[1]))
            np.add.at(moves, self._skeleton.edges[:2], block)
            steady[:, first : first + at_once] = steady_states(moves)
        for case in np.flatnonzero(np.isnan(steady).any(axis=0)).tolist():
            steady[:, case] = self.chain(group[case]).long_run().steady
        return steady
