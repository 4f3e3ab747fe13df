"""How a target's probability depends on each independent cause, for all of them from one pass back.

A circuit is solved forward, from the innermost modules to the target. The pass back goes the other way. A module's
solver gives P(output | input) for each of its inputs, and a module reaches the target through its output alone, so

    P(target | input) = sum over the output's states of P(output | input) P(target | output).

The invariant is that when a module's turn comes, P(target | its output) is known. Evidence rides along with the target.

The slope, or Birnbaum importance, is P(target | cause) - P(target | no cause). Where the cause matters little, those
two agree in most of their digits. So the slope is carried too, by the chain rule: that of a module's output times that
of the target, each a difference within one module. With it goes a bound on its rounding, by which a caller can tell
when to turn to `differences.py`.

| Array | Axes |
|---|---|
| `prior`, `target` | The state, the case |
| `local`, from a solver | The input's state, the module's output's state, the case |
| `joint` | The input's state, the target's state, the case |
| `slope` | The target's state, the case |
| `noise` | The case. It is 0 exactly where the input has no bearing on the target |

There is one target, so each module has one output at most, `step.results[0]`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reliab.compiler.modules import Step
from reliab.compiler.slots import batch_size
from reliab.engines.scheduling.circuit import Circuit, chunk, inputs_of
from reliab.engines.solvers.interface import Slopes
from reliab.errors import ResourceLimitError
from reliab.laws.quantities import Array
from reliab.watch import tick

NOISE = 2e-15  # a difference this small, as a share of its terms, is rounding

_LEAST_EVIDENCE = 1e-290  # a probability to divide by; nearer to the end of floats, its terms have underflowed


class Cause(NamedTuple):
    """The event that the table without inputs in `slot` is in `state`. It is false while the table is in any other."""

    slot: int
    state: int = 1


class Influence(NamedTuple):
    """How a target depends on some causes.

    The axes are as in the table above, after a first one in `joint`, `slope` and `noise` for the cause.
    """

    target: Array  # its distribution, given the evidence
    joint: Array  # P(target's state, evidence | cause's state) / P(evidence); the cause's state comes first
    slope: Array  # `joint` for the cause true, less that for it false, without the digits that subtracting would lose
    noise: Array  # the most that rounding can have put into the slope


class _Effect(NamedTuple):
    """The fields of `Influence` for one input of a module. Only an input with two states has a slope."""

    joint: Array
    slope: Array | None
    noise: Array


def influence(circuit: Circuit, slots: Sequence[Array], causes: Sequence[Cause]) -> Influence | None:
    """The influence of `causes` on the one two-state target of `circuit`. None if the evidence is impossible."""
    cases = batch_size(slots)
    size = circuit.cases_per_chunk(2 * circuit.cells)  # room for the pass forward and for the pass back
    parts = []
    for start in range(0, cases, size):
        part = _of_one_chunk(circuit, chunk(slots, start, size), causes, min(size, cases - start))
        if part is None:
            return None
        parts.append(part)
    return Influence(*(np.concatenate(field, axis=-1) for field in zip(*parts, strict=True)))


def _of_one_chunk(circuit: Circuit, slots: Sequence[Array], causes: Sequence[Cause], cases: int) -> Influence | None:
    evaluation = circuit.evaluate(slots)
    if not evaluation.possible.all():
        return None
    (literal,) = circuit.problem.targets
    target = np.broadcast_to(evaluation.known[literal >> 1], (2, cases))
    effects = _pass_back(circuit, slots, evaluation.priors, target)

    joints = np.empty((len(causes), 2, 2, cases))
    slopes = np.zeros((len(causes), 2, cases))
    noises = np.zeros((len(causes), cases))
    for position, (slot, state) in enumerate(causes):
        if slot not in effects:
            joints[position] = target
            continue
        joint, slope, noise = effects[slot]
        joints[position] = against_the_rest(joint, slots[slot], state)
        if slope is None:
            slopes[position] = _difference(joints[position], complementary=not circuit.problem.evidence)
            noises[position] = np.where(noise > 0, _noise_of_smaller_side(joints[position]), 0)
        else:
            slopes[position] = slope if state else -slope
            noises[position] = noise
    if literal & 1:  # the target is the negation of its node
        return Influence(target[::-1], joints[:, :, ::-1], slopes[:, ::-1], noises)
    return Influence(target, joints, slopes, noises)


def _pass_back(circuit: Circuit, slots: Sequence[Array], priors: dict[int, Array], target: Array) -> dict[int, _Effect]:
    """The effect of each source on the target's node: of each slot, and at ~n of the module that computes node n.

    `priors` has what the pass forward found for each module's output, before the evidence.
    """
    effects: dict[int, _Effect] = {}
    for step, solver in reversed(circuit.steps):
        tick()
        inputs = inputs_of(step, slots, priors)
        if not step.final and ~step.results[0] not in effects:
            continue
        conditionals = solver.conditionals(inputs)
        if step.final:
            for slot, local in conditionals.items():
                effects[step.sources[slot]] = _in_a_final_module(step, local, inputs[slot], target)
            continue
        outer = effects[~step.results[0]]
        found = _with_slopes(conditionals, solver.slopes(inputs), outer) if solver.slopes else {}
        for slot, local in conditionals.items():
            effects[step.sources[slot]] = found.get(slot) or _through_a_module(local, outer)
    return effects


def _in_a_final_module(step: Step, local: Array, prior: Array, target: Array) -> _Effect:
    """The effect of an input with the distribution `prior`, from `local`: P(output, evidence | its state).

    A final module without results holds evidence on a part that the target has nothing to do with.
    """
    evidence = (prior * local.sum(axis=1)).sum(axis=0)
    if not (evidence > _LEAST_EVIDENCE).all():
        raise ResourceLimitError("this evidence is too improbable for a pass back in floats")
    joint = local / evidence if step.results else local / evidence * target
    slope = _difference(joint, complementary=not step.module.evidence) if len(local) == 2 else None
    noise = _noise_of_larger_side(joint) if step.module.evidence else _noise_of_smaller_side(joint)
    return _Effect(joint, slope, noise if step.results else 0 * noise)


def _with_slopes(conditionals: dict[int, Array], slopes: Slopes, outer: _Effect) -> dict[int, _Effect]:
    """The effects of the inputs whose slopes a solver gave, by slot. They are many, and are worked as one array."""
    if outer.slope is None or not slopes.slots:
        return {}
    local = np.array([conditionals[slot] for slot in slopes.slots])
    joints = (local[:, :, :, np.newaxis] * outer.joint).sum(axis=2)
    noises = _chained_noise(slopes.values, slopes.noise, outer.slope, outer.noise)
    effects = map(_Effect, joints, slopes.values[:, np.newaxis] * outer.slope, noises)
    return dict(zip(slopes.slots, effects, strict=True))


def _chained_noise(own_slope: Array, own_noise: Array, outer_slope: Array, outer_noise: Array) -> Array:
    """The most rounding in the product of a module's slope and that of the target."""
    noise: Array = own_noise * np.abs(outer_slope).max(axis=0) + np.abs(own_slope) * outer_noise
    return noise


def _through_a_module(local: Array, outer: _Effect) -> _Effect:
    """The effect of an input, from `local`, which is P(output | its state), and the effect of that output."""
    joint = (local[:, :, np.newaxis] * outer.joint).sum(axis=1)
    if len(local) == 2 and outer.slope is not None:
        own_slope = _difference(local, complementary=True)[1]
        noise = _chained_noise(own_slope, _noise_of_smaller_side(local), outer.slope, outer.noise)
        return _Effect(joint, own_slope * outer.slope, noise)
    slope = _difference(joint, complementary=False) if len(local) == 2 else None
    return _Effect(joint, slope, np.where(outer.noise > 0, _noise_of_larger_side(joint), 0))


def against_the_rest(joint: Array, prior: Array, state: int) -> Array:
    """`joint`, which has a row for each state of a variable, as two rows: for all the other states, then for `state`.

    The others are weighted by `prior`, the variable's distribution.
    """
    if len(joint) == 2:
        return joint if state else joint[::-1]
    weights = np.delete(prior, state, axis=0)[:, np.newaxis]
    with np.errstate(invalid="ignore"):
        others = (weights * np.delete(joint, state, axis=0)).sum(axis=0) / weights.sum(axis=0)
    return np.array(np.broadcast_arrays(others, joint[state]))


def _difference(joint: Array, complementary: bool) -> Array:
    """The second row of `joint` less the first, for each side of the target. What is mere rounding becomes 0.

    If the two sides are `complementary`, adding up to 1, both come from the smaller one, which has the better digits.
    """
    difference, size = joint[1] - joint[0], joint[1] + joint[0]
    difference = np.where(np.abs(difference) <= NOISE * size, 0.0, difference)
    if complementary:
        rise = np.where(size[1] < size[0], difference[1], -difference[0])
        return np.array([-rise, rise])
    return difference


def _noise_of_smaller_side(joint: Array) -> Array:
    """The most rounding in `_difference`, where the sides are complementary."""
    return np.asarray(NOISE * joint.sum(axis=0).min(axis=0))


def _noise_of_larger_side(joint: Array) -> Array:
    """The most rounding in `_difference`, where they are not."""
    return np.asarray(NOISE * joint.sum(axis=0).max(axis=0))
