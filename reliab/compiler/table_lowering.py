"""A model lowered with its tables written out in full, so that nothing is hidden from an explanation."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NoReturn

import numpy as np

from reliab.compiler.lowering import Lowering
from reliab.errors import ResourceLimitError
from reliab.laws.quantities import Array, Chance, Numbers
from reliab.model.arithmetic.value import to_chance
from reliab.model.definitions import Layer, NoisyOr
from reliab.model.terms import Formula

if TYPE_CHECKING:
    from reliab.compiler.clusters.lowering import DynamicLowering

MOST_ENTRIES = 2**17  # of a table that an analysis expands; time and memory grow with them


class DenseLowering(Lowering):
    """A lowering that refuses a sparse table, whose chain would add random nodes that the model does not name."""

    def _sparse_rows(self, parents: Sequence[int], *_: object) -> NoReturn:
        raise _too_many_parents(parents)


class AsTables(DenseLowering):
    """A lowering in which layers and noisy-ORs are tables, so that every random node is a variable of the model."""

    def _dynamic_lowering(self, formulas: Sequence[Formula]) -> "DynamicLowering":
        from reliab.compiler.clusters.lowering import WithNothingHidden

        return WithNothingHidden(self, formulas)

    def _define(self, name: str) -> None:
        definition = self._specification.definitions[name]
        if not isinstance(definition, NoisyOr | Layer) or not definition.formulas():
            super()._define(name)
            return
        parents = [self._formula(formula) for formula in definition.formulas()]
        if 2 ** len(parents) > MOST_ENTRIES:
            raise _too_many_parents(parents)
        chances = [to_chance(value) for value in self._values.of(name)]
        if isinstance(definition, Layer):
            stops = chances[0]
            table = np.array([[stops.true, stops.false], [0, 1]])  # once disabled, it always fails
        else:
            table = _noisy_or_table(chances[: len(parents)], chances[len(parents) :])
        self.literals[name] = self._table(parents, table[..., np.newaxis])


def _noisy_or_table(strengths: Sequence[Chance], leaks: Sequence[Chance]) -> Array:
    """P(false) is the product of 1 - p over the leak, if any, and the causes that hold. Logarithms keep its digits."""
    with np.errstate(divide="ignore"):
        log_false = np.array(sum(map(_log_of_false, leaks)), float)
        for strength in strengths:
            log_false = np.add.outer(log_false, np.array([0, _log_of_false(strength)]))
    return np.stack([np.exp(log_false), -np.expm1(log_false) + 0.0], axis=-1)  # adding 0 turns -0 into 0


def _log_of_false(chance: Chance) -> Numbers:
    """log(1 - p), from the smaller side, which has the digits."""
    return math.log1p(-float(chance.true)) if chance.true < 0.5 else np.log(chance.false)


def _too_many_parents(parents: Sequence[int]) -> ResourceLimitError:
    return ResourceLimitError(f"this analysis writes tables out in full, and one here has {len(parents)} parents")
