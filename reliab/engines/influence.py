"""How a target's probability depends on each independent cause, for all of them from one pass back."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reliab.engines.circuit import Circuit, chunk, inputs_of
from reliab.errors import ResourceLimitError
from reliab.laws.quantities import Array
from reliab.watch import tick

_NOISE = 2e-15  # a difference this small, as a share of its terms, is rounding


class Influence(NamedTuple):
    """The last axis is the batch, and the first of `joint`, `slope` and `noise` is the cause."""

    target: Array  # its distribution, given the evidence
    joint: Array  # P(target's state, evidence | cause's state) / P(evidence); the cause's state comes first
    slope: Array  # `joint` for the cause true, less that for it false, without the digits that subtracting would lose
    noise: Array  # the most that rounding can have put into the slope


def influence(circuit: Circuit, slots: Sequence[Array], causes: Sequence[int]) -> Influence | None:
    """`circuit` has one two-state target, and `causes` are two-state slots. None if the evidence is impossible."""
    cases, size = max([slot.shape[-1] for slot in slots], default=1), circuit.cases_per_chunk(2 * circuit.cells)
    parts = []
    for start in range(0, cases, size):
        if (part := _influence(circuit, chunk(slots, start, size), causes, min(size, cases - start))) is None:
            return None
        parts.append(part)
    return Influence(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))


def _influence(circuit: Circuit, slots: Sequence[Array], causes: Sequence[int], cases: int) -> Influence | None:
    evaluation = circuit.evaluate(slots)
    if not evaluation.possible.all():
        return None
    (literal,), known = circuit.problem.targets, evaluation.known
    base = np.broadcast_to(known[literal >> 1], (2, cases))
    found: dict[int, tuple[Array, Array | None, Array]] = {}  # by source
    for step, solver in reversed(circuit.steps):
        tick()
        inputs = inputs_of(step, slots, evaluation.priors)
        if not step.final and ~step.results[0] not in found:
            continue
        for slot, local in solver.conditionals(inputs).items():
            if step.final:
                mass = (inputs[slot] * local.sum(axis=1)).sum(axis=0)
                if not (mass > 1e-290).all():
                    raise ResourceLimitError("this evidence is too improbable for a pass back in floats")
                joint = local / mass if step.results else local / mass * base
                slope = _difference(joint, complementary=not step.module.evidence) if len(local) == 2 else None
                noise = _noise(joint) if not step.module.evidence else _NOISE * joint.sum(axis=0).max(axis=0)
            else:
                outer, outer_slope, outer_noise = found[~step.results[0]]
                joint = (local[:, :, np.newaxis] * outer).sum(axis=1)
                slope = _difference(joint, complementary=False) if len(local) == 2 else None
                noise = _NOISE * joint.sum(axis=0).max(axis=0)
                if slope is not None and outer_slope is not None:
                    own = _difference(local, complementary=True)[1]
                    slope = own * outer_slope
                    noise = _noise(local) * np.abs(outer_slope).max(axis=0) + np.abs(own) * outer_noise
            found[step.sources[slot]] = joint, slope, noise
    joints, slopes = np.empty((len(causes), 2, 2, cases)), np.zeros((len(causes), 2, cases))
    noises = np.zeros((len(causes), cases))
    for position, cause in enumerate(causes):
        joints[position], slopes[position], noises[position] = found.get(cause, (base, 0, 0))
    side = slice(None, None, -1 if literal & 1 else 1)
    return Influence(base[side], joints[:, :, side], slopes[:, side], noises)


def _noise(joint: Array) -> Array:
    """That of `_difference` where the two sides add up to 1."""
    return np.asarray(_NOISE * joint.sum(axis=0).min(axis=0))


def _difference(joint: Array, complementary: bool) -> Array:
    """Where the two sides add up to 1, the smaller one has the better digits."""
    difference, size = joint[1] - joint[0], joint[1] + joint[0]
    difference = np.where(np.abs(difference) <= _NOISE * size, 0.0, difference)
    if complementary:
        rise = np.where(size[1] < size[0], difference[1], -difference[0])
        return np.array([-rise, rise])
    return difference
