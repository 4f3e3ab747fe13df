"""The best plan when the product formula fails, by branch and bound.

A node is the plan that buys everything but a few options. Giving up a further option is like adding a small
independent cause that forces its event, and one pass back gives the rise in probability from each such cause alone.
Where options only help, the rise from several is at least the sum of the single rises, each times the chance that no
earlier cause acts. Where they may also harm, only the cases in which at most one acts are counted. A fractional
knapsack over the rises then bounds every plan below the node.
"""

import heapq
import math
import time
from itertools import count
from typing import NamedTuple

import numpy as np

from reliab.analyses.investment.options import Options
from reliab.laws.quantities import Array
from reliab.watch import seconds_left, tick

_USUAL_SECONDS = 50.0
_BATCH = 192
_TIE = 1e-12
_MOST_WAITING = 2_000_000


class Found(NamedTuple):
    plan: Array
    bound: float  # no plan has a lower probability; or, with a goal, a lower cost in whole units
    proven: bool


def seconds_for_one_of(searches: int) -> float:
    return _USUAL_SECONDS if math.isinf(seconds_left()) else 0.8 * seconds_left() / searches


def greedy(options: Options, costs: list[int], budget: int, goal: float = -1, afresh: bool = False) -> Array:
    """By falling gain per cost, skipping what no longer fits. `afresh` measures the gains again after each purchase."""
    plan, order, now = np.zeros(len(costs), bool), list[int](), options.base
    for _ in costs:
        tick()
        if afresh or not plan.any():
            with np.errstate(all="ignore"):
                gains = np.log(now) - np.log(options.probabilities(plan | np.eye(len(costs), dtype=bool)))
                ratios = gains / np.array(costs, float)
            order = [i for i in np.argsort(-ratios, kind="stable").tolist() if gains[i] > _TIE]
        order = [i for i in order if costs[i] <= budget and not plan[i]]
        if not order or now <= goal:
            break
        plan[order[0]], budget = True, budget - costs[order[0]]
        now = options.probability(plan)
    return plan


def search(options: Options, costs: list[int], budget: int, goal: float | None, seconds: float) -> Found | None:
    """The least probable plan within `budget`; or with a `goal`, the cheapest that meets it, and None if none does."""
    deadline, size = time.monotonic() + seconds, len(costs)
    best: Array | None = greedy(options, costs, budget, -1 if goal is None else goal, afresh=True)
    assert best is not None
    ceiling = options.probability(best) * (1 - _TIE) if goal is None else goal  # a better plan is at or below this
    if goal is not None:
        best = best if options.probability(best) <= goal else None
        budget = budget if best is None else sum(np.array(costs, object)[best]) - 1

    # Options that may do harm have the weaker bound, and are decided first. Within each kind, large effects go first.
    order = np.lexsort((-np.abs(options.with_losses(np.zeros((1, size), bool))[1][0]), options.helps))
    price = [costs[i] for i in order]
    bounds_below = _Bounds(options.forcing()[order], options.helps[order], np.array(price, float))

    ties = count()
    heap: list[tuple[float, int, tuple[int, ...], int]] = [(0.0, 0, (), sum(price))]  # bound, -, given up, cost
    while heap and heap[0][0] <= ceiling and ceiling >= 0 and budget >= 0:
        if time.monotonic() > deadline or len(heap) > _MOST_WAITING:
            bound = (
                heap[0][0]
                if goal is None
                else min(sum(price[: max(up, default=-1) + 1]) - sum(price[i] for i in up) for _, _, up, _ in heap)
            )
            return Found(np.ones(size, bool) if best is None else best, bound, proven=False)
        tick("searching for the best plan")
        nodes = [heapq.heappop(heap) for _ in range(min(_BATCH, len(heap)))]
        nodes = [node for node in nodes if node[0] <= ceiling]
        plans = np.ones((len(nodes), size), bool)
        for plan, node in zip(plans, nodes, strict=True):
            plan[order[list(node[2])]] = False
        for plan, (_, _, given_up, cost), p, rises in zip(plans, nodes, *options.with_losses(plans), strict=True):
            if cost <= budget and p <= ceiling:
                best = plan
                ceiling, budget = (p * (1 - _TIE) if p else -1, budget) if goal is None else (ceiling, cost - 1)
            first = given_up[-1] + 1 if given_up else 0
            bounds = bounds_below(p, rises[order], first, cost - budget)
            committed = cost - sum(price[first:])
            for option, bound in enumerate(bounds.tolist(), first):
                if committed > budget:
                    break
                if (bound := max(0.0, bound) * (1 - _TIE / 2)) <= ceiling:
                    heapq.heappush(heap, (bound, -next(ties), (*given_up, option), cost - price[option]))
                committed += price[option]
    return None if best is None else Found(best, math.nan, proven=True)


class _Bounds:
    """`forcing` is the chance of each option's added cause. Row i of the arrays is for giving up option i next."""

    def __init__(self, forcing: Array, helps: Array, prices: Array) -> None:
        size, logs = len(prices), np.log(np.maximum(1 - forcing, 1e-300))
        none, one = np.ones(size + 1), np.zeros(size + 1)  # of the causes from each option on
        for i in reversed(range(size)):
            none[i], one[i] = none[i + 1] * (1 - forcing[i]), one[i + 1] * (1 - forcing[i]) + none[i + 1] * forcing[i]
        earlier = np.cumsum(logs) - logs
        in_turn = np.exp(np.minimum(earlier - earlier[:, np.newaxis], 0))
        self._weights = np.triu(np.where(helps[:, np.newaxis], in_turn, none[:-1, np.newaxis]))
        self._kept, self._prices = np.where(helps, 1, (none + one)[:-1] * (forcing < 1)), prices

    def __call__(self, probability: float, rises: Array, first: int, excess: int) -> Array:
        """For each option from `first` on, a bound on the plans that give it up next and save `excess` in all."""
        rises, prices = rises[first:], self._prices[first:]
        losses = np.maximum(rises, 0) * self._weights[first:, first:]
        sure = probability * self._kept[first:] + losses.diagonal() + np.cumsum(np.minimum(rises, 0)[::-1])[::-1]
        savings = np.triu(np.broadcast_to(prices, losses.shape), 1)
        with np.errstate(all="ignore"):
            ranking = np.argsort(np.where(savings > 0, losses / savings, np.inf), axis=1)
            losses, savings = np.take_along_axis(losses, ranking, 1), np.take_along_axis(savings, ranking, 1)
            lacking = (excess - prices)[:, np.newaxis] - (np.cumsum(savings, axis=1) - savings)
            least: Array = sure + (np.where(savings > 0, lacking / savings, 0).clip(0, 1) * losses).sum(axis=1)
        return least
