"""The best plan when the product formula fails, by branch and bound.

A node is the plan that buys everything but a few options. Giving up a further option that only helps is like adding a
small independent cause to its event, and the rise in probability is then at least the sum of the single rises, each
times the chance that no earlier added cause occurs. One pass back gives those rises for all options. A fractional
knapsack over them bounds every plan below the node.
"""

import heapq
import math
import time
from itertools import count
from typing import NamedTuple

import numpy as np

from reliab.analyses.investment.options import Options
from reliab.laws.quantities import Array
from reliab.watch import tick

_BATCH = 192
_TIE = 1e-12
_MOST_WAITING = 2_000_000


class Found(NamedTuple):
    plan: Array
    bound: float  # no plan has a lower probability; or, with a goal, a lower cost in whole units
    proven: bool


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

    # Options that may do harm are decided first, since nothing bounds them; then the others, largest effect first.
    effect = options.with_losses(np.zeros((1, size), bool))[1][0]
    order = np.lexsort((-effect, options.helps))
    price, unbounded = [costs[i] for i in order], int((~options.helps).sum())
    prices, later = np.array(price, float), np.triu(np.ones((size, size), bool), 1)
    spared = np.zeros(size)
    if unbounded < size:
        ratios = np.where(options.helps, options.before[:, 0] / np.maximum(options.after[:, 0], 1e-300), 1)
        spared = np.log(np.maximum(ratios, 1e-300))[order]
    earlier = np.cumsum(spared) - spared
    weights = np.where(later, np.exp(np.minimum(earlier - earlier[:, np.newaxis], 0)), 0)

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
            bounds = p + _least_rises(rises[order][first:], prices[first:], weights[first:, first:], cost - budget)
            committed = cost - sum(price[first:])
            for option, bound in enumerate(bounds.tolist(), first):
                if committed > budget:
                    break
                if (bound := 0.0 if option < unbounded else bound * (1 - _TIE / 2)) <= ceiling:
                    heapq.heappush(heap, (bound, -next(ties), (*given_up, option), cost - price[option]))
                committed += price[option]
    return None if best is None else Found(best, math.nan, proven=True)


def _least_rises(rises: Array, prices: Array, weights: Array, excess: int) -> Array:
    """For each option given up next: its own rise, and the least that later ones add in saving the rest of `excess`."""
    with np.errstate(all="ignore"):
        losses = np.maximum(rises, 0) * weights
        savings = np.triu(np.broadcast_to(prices, losses.shape), 1)
        ranking = np.argsort(np.where(savings > 0, losses / savings, np.inf), axis=1)
        losses, savings = np.take_along_axis(losses, ranking, 1), np.take_along_axis(savings, ranking, 1)
        lacking = (excess - prices)[:, np.newaxis] - (np.cumsum(savings, axis=1) - savings)
        least: Array = rises + (np.where(savings > 0, lacking / savings, 0).clip(0, 1) * losses).sum(axis=1)
    return least
