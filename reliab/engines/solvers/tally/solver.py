"""A module's numbers, from the plans that count the inputs of its vote and from a solver for the rest."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from reliab.compiler.modules import Module
from reliab.compiler.slots import batch_size
from reliab.engines.machine.memory import BYTES_PER_FLOAT, show_bytes
from reliab.engines.solvers.interface import Declined, Outcome, Slopes, Solver, TooLarge, Workload, normalised
from reliab.engines.solvers.tally.cut import Cut, cut, wide_votes
from reliab.engines.solvers.tally.logic import Logic, Source
from reliab.engines.solvers.tally.passes import Passes, Solved, rises_between
from reliab.engines.solvers.tally.planner import Planner
from reliab.engines.solvers.tally.plans import Plan
from reliab.engines.solvers.tally.tasks import Task
from reliab.laws.quantities import Array

NAME = "tally"

# Planning may go through so many nodes for each input of a wide vote, and one more for each partial count that another
# engine would have to keep. So the time that is lost by giving up is small beside what the module then takes.
_NODES_PER_INPUT = 100
_MOST_FOR_PARTIAL_COUNTS = 2_000_000

# The estimates that a solver states, and the largest that is accepted.
_SECONDS_PER_CALL = 5e-5
_SECONDS_PER_CELL = 5e-9
_SECONDS_PER_PRODUCT = 3e-10
_COST_OF_A_PASS_BACK = 2  # times that of the pass forward alone
_MOST_SECONDS_PER_NODE = 2e-5  # for one case, and for each node that planning may go through

_SAFE_FROM_UNDERFLOW = 1e-290  # a probability that all the terms lost to underflow cannot have changed
_ONE_USE = np.zeros(1, int)


def prepare(module: Module, workload: Workload, prepare_rest: Callable[[Module, Workload], Solver]) -> Solver:
    """A solver for a module with a wide vote. `prepare_rest` finds one for what lies above the vote and beside it."""
    budget = _budget(module)
    if len(module.graph) > budget:
        raise Declined("it has no vote that is wide for its size")
    outputs = [module.graph[output] for output in module.outputs]
    if module.evidence and len(outputs) > 1 and not any(output.inputs for output in outputs):
        # As sides, so many would be out of reach. But they are causes, and one pass back serves them all.
        solver = prepare(module._replace(outputs=()), workload._replace(conditionals=True), prepare_rest)
        solve = partial(_by_bayes, solver, [output.argument for output in outputs])
        return solver._replace(solve=solve, seconds=_COST_OF_A_PASS_BACK * solver.seconds)

    parts = cut(module)
    logic = Logic(module.graph, parts.nodes)
    plans, variables = _plans(parts, logic, budget)

    cells = sum(plan.cells for plan in plans)
    products = sum(plan.products * min(1, 2 * parts.thresholds[-1] / max(plan.most, 1)) for plan in plans)
    seconds = _SECONDS_PER_CELL * cells + _SECONDS_PER_PRODUCT * products
    if _SECONDS_PER_CALL * sum(plan.calls for plan in plans) + seconds > _MOST_SECONDS_PER_NODE * budget:
        raise Declined("the inputs of its vote share too many causes")
    if workload.conditionals:
        cells *= _COST_OF_A_PASS_BACK
    if BYTES_PER_FLOAT * cells > workload.memory:
        raise TooLarge(f"its counts need about {show_bytes(BYTES_PER_FLOAT * cells)}")

    rest = prepare_rest(parts.rest, workload)
    tally = _Tally(parts, list(logic.sources.values()), plans, variables, rest)
    has_slopes = len(module.outputs) == 1 and not module.evidence and not parts.sides
    return Solver(
        NAME,
        tally.solve,
        tally.conditionals,
        cells=cells + rest.cells,
        seconds=seconds + rest.seconds,
        detail=f"{len(parts.inputs):,} inputs, counted up to {parts.thresholds[-1]:,}",
        kept_bytes=rest.kept_bytes,
        slopes=tally.slopes if has_slopes else None,
    )


def _by_bayes(of_evidence: Solver, wanted: Sequence[int], slots: Sequence[Array]) -> Outcome:
    """The distribution of each `wanted` slot given the evidence, from a solver for the evidence alone."""
    likelihoods = of_evidence.conditionals(slots)
    joints = [slots[slot] * likelihoods[slot][:, 0] for slot in wanted]
    _signal_if_tiny(min(joint.min() for joint in joints))
    return Outcome([normalised(joint) for joint in joints], joints[0].sum(axis=0))


def _signal_if_tiny(probability: object) -> None:
    """Lets numpy signal an underflow, if `probability` is a float so small that one may have changed it."""
    if isinstance(probability, float) and probability < _SAFE_FROM_UNDERFLOW:
        np.square(_SAFE_FROM_UNDERFLOW)


def _budget(module: Module) -> int:
    """How many nodes planning may go through. It is 0 without a wide vote."""
    votes = [module.graph[number] for number in wide_votes(module.graph)]
    partial_counts = sum(len(vote.inputs) * min(vote.argument, len(vote.inputs) - vote.argument + 1) for vote in votes)
    return _NODES_PER_INPUT * sum(len(vote.inputs) for vote in votes) + min(partial_counts, _MOST_FOR_PARTIAL_COUNTS)


def _plans(parts: Cut, logic: Logic, budget: int) -> tuple[list[Plan], list[Array]]:
    """A plan for each combination of the sides' states, and its variables as positions among the logic's sources."""
    planner = Planner(budget)
    inputs, evidence = tuple(logic.literals(parts.inputs)), logic.literals(parts.evidence)
    position = {number: position for position, number in enumerate(logic.sources)}
    plans, variables = [], []
    for states in parts.side_states:
        assumed = map(logic.in_state, parts.sides, states)
        planned = planner.count(Task(logic.graph, inputs, (*evidence, *assumed)), list(logic.sources))
        plans.append(planned.plan)
        variables.append(np.array([position[number] for number in planned.variables], int))
    return plans, variables


@dataclass(frozen=True)
class _Tally:
    """The functions of a solver. `plans` and `variables` are as `_plans` gives them."""

    parts: Cut
    sources: list[Source]
    plans: list[Plan]
    variables: list[Array]
    rest: Solver

    def solve(self, slots: Sequence[Array]) -> Outcome:
        """`Solver.solve`."""
        summary = self._summary(self._counted(slots))
        outcome = self.rest.solve(self._slots_of_rest(summary, slots))
        return outcome._replace(mass=outcome.mass * summary.sum(axis=0))

    def conditionals(self, slots: Sequence[Array]) -> dict[int, Array]:
        """`Solver.conditionals`. Those of the summary, from the rest, are the worth that the pass back starts with."""
        counted = self._counted(slots)
        summary = self._summary(counted)
        of_rest = self.rest.conditionals(self._slots_of_rest(summary, slots))
        worth = np.broadcast_to(of_rest[0], (*of_rest[0].shape[:2], batch_size(slots)))
        effects = np.asarray(0)
        for solved, variables, by_band in zip(counted, self.variables, np.split(worth, len(counted)), strict=True):
            bands = np.searchsorted(self.parts.thresholds, np.arange(len(solved.counts)), side="right")
            effects = effects + solved.back(_ONE_USE, by_band[bands, np.newaxis])[0, np.argsort(variables)]
        conditionals = {
            slot: effect[: len(slots[slot])]
            for (slot, row), effect in zip(self.sources, effects, strict=True)
            if not row
        }
        for in_rest, slot in enumerate(self.parts.rest_slots, 1 + len(self.parts.readings)):
            if in_rest in of_rest:
                conditionals[slot] = of_rest[in_rest] * summary.sum(axis=0)
        return conditionals

    def slopes(self, slots: Sequence[Array]) -> Slopes:
        """`Solver.slopes`, for the variables under the vote. There are no sides, and so there is one plan."""
        (solved,), (variables,) = self._counted(slots, slopes=True), self.variables
        by_band = self.rest.conditionals(self._slots_of_rest(self._summary([solved]), slots))[0]
        of_output = np.zeros((2, 1, 2, batch_size(slots)))
        of_output[0, 0, 0] = 1  # from false to true its worth rises by 1, exactly
        between_bands = rises_between(list(by_band[:, :, np.newaxis]), of_output)
        rises = np.zeros((len(solved.counts), *of_output.shape[1:]))
        for threshold, between in zip(self.parts.thresholds, between_bands, strict=False):
            rises[threshold - 1 : threshold] = between
        effects = solved.back(_ONE_USE, rises)[0, np.argsort(variables), 0]
        events = [at for at, (slot, row) in enumerate(self.sources) if not row and len(slots[slot]) == 2]
        return Slopes([self.sources[at].slot for at in events], effects[events, 0], effects[events, 1])

    def _counted(self, slots: Sequence[Array], slopes: bool = False) -> list[Solved]:
        """Each plan, run forward. `_summary` tells whether an underflow on the way matters."""
        distributions, kinds = _kinds([slots[slot][row] if row else slots[slot] for slot, row in self.sources])
        passes = Passes(distributions, slots[0].dtype, slopes)
        with np.errstate(under="ignore"):
            return [
                passes.solve(plan, kinds[np.newaxis, variables], self.parts.thresholds[-1])
                for plan, variables in zip(self.plans, self.variables, strict=True)
            ]

    def _summary(self, counted: Sequence[Solved]) -> Array:
        """The probability of each state of the summary together with the evidence that was counted.

        The far tails of a count nearly always underflow, to no effect. So an underflow is signalled only if a state
        that the plan allows has come out small enough to have suffered.
        """
        starts = [0, *self.parts.thresholds]
        bands = []
        for plan, solved in zip(self.plans, counted, strict=True):
            for start, stop in zip(starts, [*starts[1:], plan.most + 1], strict=True):
                band = solved.counts[start:stop, 0].sum(axis=0)
                if plan.fewest < stop and start <= plan.most:
                    _signal_if_tiny(band.min())
                bands.append(band)
        return np.array(np.broadcast_arrays(*bands))

    def _slots_of_rest(self, summary: Array, slots: Sequence[Array]) -> list[Array]:
        readings = [reading.astype(summary.dtype) for reading in self.parts.readings]
        return [normalised(summary), *readings, *(slots[slot] for slot in self.parts.rest_slots)]


def _kinds(distributions: Sequence[Array]) -> tuple[list[Array], Array]:
    """Each distinct one of `distributions`, and for each of them all its position among those."""
    distinct: list[Array] = []
    seen: dict[Hashable, int] = {}
    kinds = []
    for distribution in distributions:
        numbers = tuple(distribution.flat) if distribution.dtype == object else distribution.tobytes()
        kind = seen.setdefault((len(distribution), numbers), len(distinct))
        if kind == len(distinct):
            distinct.append(distribution)
        kinds.append(kind)
    return distinct, np.array(kinds, int)
