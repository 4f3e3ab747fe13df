"""The `pgmpy` engine: variable elimination on pgmpy's factors, along a plan of our own.

pgmpy's `VariableElimination` is not used, because in 1.1.2 it can drop one of two equal factors, answers even when
the evidence is impossible, keeps soft evidence between queries, and neither guards memory nor notices underflow.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from reliab.compiler.modules import Module
from reliab.engines import elimination
from reliab.engines.contract import Outcome, Solver, TooLarge, normalised
from reliab.engines.elimination import Plan, Scope
from reliab.engines.memory import show_bytes
from reliab.laws.quantities import Array

NAME = "pgmpy"
_LARGEST_PRODUCT = 2**52  # it takes 52 variables at most, and each has two states or more


def prepare(module: Module, limit: int, plan: Plan | None = None) -> Solver:
    plan = plan or elimination.plan(module)
    cells = 2 * plan.stored + 2 * plan.largest
    if 8 * cells > limit or plan.largest > _LARGEST_PRODUCT:
        raise TooLarge(f"its tables need {'about' if plan.products else 'more than'} {show_bytes(8 * cells)}")
    return Solver(NAME, partial(_solve, module.outputs, plan), cells)


def _solve(outputs: Sequence[int], plan: Plan, slots: Sequence[Array]) -> Outcome:
    kind = slots[0].dtype
    tables = [
        _factor(scope, elimination.sliced_table(plan, family, slots)[..., 0].astype(kind))
        for family, scope in zip(plan.families, plan.scopes, strict=False)
    ]
    hidden = [output for output in outputs if output not in plan.observed]
    total, sums = elimination.execute(plan, tables, _factor((), np.ones((), kind)), _multiply, hidden)
    distributions = [
        normalised(sums[v].values if v in sums else np.eye(plan.sizes[v], dtype=kind)[plan.observed[v]])
        for v in outputs
    ]
    return Outcome([distribution[:, np.newaxis] for distribution in distributions], total.values.reshape(1))


def _factor(scope: Scope, values: Array) -> Any:
    from pgmpy.factors.discrete import DiscreteFactor

    factor = DiscreteFactor(scope, values.shape, np.zeros(values.shape))
    factor.values = values  # the constructor would round to the precision that pgmpy is configured for
    return factor


def _multiply(left: Any, right: Any, keep: Scope) -> Any:
    kind = left.values.dtype
    if kind != np.dtype(object):
        # pgmpy multiplies with einsum, which does not signal underflow. The smallest product is made here, to do so.
        np.multiply(*(np.min(f.values, where=f.values > 0, initial=1.0) for f in (left, right)))
    product = left.product(right, inplace=False)
    product.marginalize([variable for variable in product.variables if variable not in keep])
    product.values = np.asarray(product.values, kind)
    return product
