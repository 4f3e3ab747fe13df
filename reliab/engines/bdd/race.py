"""Variable orders raced under a growing budget of nodes, until one of them finishes."""

import os
import threading
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import TypeVar

import numpy as np
from oxidd.bcdd import BCDDManager
from oxidd.util import DDMemoryError

from reliab.compiler.graph import Op
from reliab.compiler.modules import Module
from reliab.engines.bdd import chances
from reliab.engines.bdd.building import Building
from reliab.engines.bdd.diagram import Diagram, export, probabilities
from reliab.engines.bdd.orders import Order, candidates
from reliab.engines.contract import Outcome, Solver, TooLarge, normalised
from reliab.engines.memory import show_bytes
from reliab.laws.quantities import Array

NAME = "bdd"
T = TypeVar("T")

_BYTES_PER_NODE = 64  # the node, its share of oxidd's tables and cache, and of taking the diagram out
_SECONDS_PER_NODE = 3e-7
_FIRST_BUDGET = 2**16
_GROWTH = 7
_MOST_NODES = 2**30  # oxidd numbers them in 31 bits
_STACK_PER_VARIABLE = 1024  # bytes; oxidd recurses once for each level, on the thread that calls it
_ANY_STACK = 2**18
_PROCESS_SETTINGS = threading.Lock()


class Race:
    def __init__(self, module: Module, limit: int) -> None:
        self._module = module
        self._capacity = min(limit // _BYTES_PER_NODE, _MOST_NODES)
        self._entries = sum(chances.row_count(module.graph, n) * n.size for n in module.graph if n.op == Op.TABLE)
        self._budget = max(_FIRST_BUDGET, 8 * (self._entries + len(module.graph)))
        self._runners: list[Callable[[], Order]] = [cache(order) for order in candidates(module)]

    def seconds_for_next_round(self) -> float:
        return min(self._budget, self._capacity) * len(self._runners) * _SECONDS_PER_NODE

    def run_round(self) -> Solver | None:
        """A solver if an order finishes within this round's budget. The last round raises TooLarge otherwise."""
        last = self._budget >= self._capacity
        progress = {}
        for runner in self._runners if self._entries < self._capacity else ():
            stop = threading.Event()
            attempt = partial(_attempt, self._module, runner(), min(self._budget, self._capacity), last, stop)
            result = _with_stack(attempt, self._entries * _STACK_PER_VARIABLE + self._budget // 4, stop)
            if isinstance(result, Solver):
                return result
            progress[runner] = result
        if last:
            needed = show_bytes(self._capacity * _BYTES_PER_NODE)
            raise TooLarge(f"its decision diagram needs more than {self._capacity:,} nodes, which is over {needed}")
        self._runners.sort(key=lambda runner: -progress[runner])
        self._budget *= _GROWTH
        if self._budget >= self._capacity:
            del self._runners[3:]
        return None


def prepare(module: Module, limit: int) -> Solver:
    race = Race(module, limit)
    while not (solver := race.run_round()):
        pass
    return solver


def _attempt(module: Module, order: Order, budget: int, last: bool, stop: threading.Event) -> Solver | int:
    """A solver, or else how far the building got. Dead nodes count against the budget, except in the last round."""
    manager = _manager(budget)
    building = Building(module, order, manager)
    collect_at = budget // 2
    try:
        for _ in building.steps():
            nodes = manager.approx_num_inner_nodes()
            if last and nodes > collect_at:
                nodes -= manager.gc()
                collect_at = max(budget // 2, nodes + budget // 4)
            if nodes > 0.9 * budget or stop.is_set():
                return building.done
    except DDMemoryError:
        return building.done
    diagram = export(manager, building.roots)
    sizes = [module.graph[output].size for output in module.outputs]
    return Solver(NAME, partial(_solve, diagram, np.array(building.entries, int), sizes), 3 * len(diagram.high))


def _manager(nodes: int) -> BCDDManager:
    """With a cache much smaller than the diagram, one operation can take hours.

    oxidd would reserve 1 GiB of address space for the stack of a worker thread that it does not use here.
    """
    with _PROCESS_SETTINGS:
        unset = "OXIDD_STACK_SIZE" not in os.environ
        os.environ.setdefault("OXIDD_STACK_SIZE", str(2**22))
        try:
            return BCDDManager(nodes, max(nodes // 2, 1), 1)
        finally:
            if unset:
                del os.environ["OXIDD_STACK_SIZE"]


def _with_stack(work: Callable[[], T], stack: int, stop: threading.Event) -> T:
    """Do `work` on a thread with enough stack, which also leaves this one free to be interrupted."""
    if stack <= _ANY_STACK:
        return work()
    results: list[T] = []
    errors: list[BaseException] = []

    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)

    with _PROCESS_SETTINGS:
        usual = threading.stack_size(min(stack // 2**20 + 8, 255) * 2**20)  # Windows takes less than 256 MiB
        thread = threading.Thread(target=run, daemon=True)
        try:
            thread.start()
        finally:
            threading.stack_size(usual)
    try:
        thread.join()
    finally:
        stop.set()
    if errors:
        raise errors[0]
    return results[0]


def _solve(diagram: Diagram, entries: Array, sizes: Sequence[int], slots: Sequence[Array]) -> Outcome:
    true, false = chances.weights(slots)
    mass, *joint = np.split(probabilities(diagram, true[entries], false[entries]), np.cumsum([1, *sizes])[:-1])
    return Outcome([normalised(weights) for weights in joint], mass[0])
