"""A plan for variable elimination, with its cost, made before any table is allocated."""

import heapq
import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

from reliab.compiler.graph import Op
from reliab.compiler.modules import Module
from reliab.compiler.tabulate import Family, scope_of, table_of, tabulate
from reliab.laws.quantities import Array

Scope: TypeAlias = tuple[int, ...]
F = TypeVar("F")

_HOPELESS = 2**62  # entries in one table; planning stops here
_CROWDED = 48  # neighbours, past which counting fill-in is not worth its time


class Product(NamedTuple):
    """Multiply two factors and sum out all but `keep`. Factors are numbered: the tables, then each product."""

    left: int
    right: int
    keep: Scope


class Plan(NamedTuple):
    families: list[Family]
    sizes: list[int]
    observed: Mapping[int, int]  # variable -> state; these are sliced out of the tables
    scopes: list[Scope]  # of every factor
    products: list[Product]  # empty if planning was given up
    largest: int  # entries in the largest product before it is summed
    stored: int  # entries in all factors together
    work: int  # multiplications


def plan(module: Module) -> Plan:
    families, sizes = tabulate(module.graph, widest=2)
    observed = _observed(module)
    scopes = [tuple(v for v in scope_of(family) if v not in observed) for family in families]
    order, largest = _order(scopes, sizes)
    if largest >= _HOPELESS:
        return Plan(families, sizes, observed, scopes, [], largest, largest, largest)
    products = _products(scopes, sizes, order)
    volumes = [math.prod(sizes[v] for v in {*scopes[p.left], *scopes[p.right]}) for p in products]
    stored = sum(math.prod(sizes[v] for v in scope) for scope in scopes)
    return Plan(families, sizes, observed, scopes, products, max(volumes), stored, sum(volumes))


def sliced_table(plan: Plan, family: Family, slots: Sequence[Array]) -> Array:
    variables, table = table_of(family, slots)
    return table[tuple(plan.observed.get(v, slice(None)) for v in variables)]


def execute(
    plan: Plan, tables: Sequence[F], unit: F, multiply: Callable[[F, F, Scope], F], wanted: Sequence[int]
) -> tuple[F, dict[int, F]]:
    """The product of `tables` summed over all variables, and summed over all but each of `wanted`.

    The pass back gives each factor on the way to a wanted variable the product of all the others.
    """
    count = len(tables) + 1
    home = {family.child: i for i, family in enumerate(plan.families)}
    needed = {home[variable] for variable in wanted}
    factors = dict(enumerate([*tables, unit]))
    for number, (left, right, keep) in enumerate(plan.products, count):
        factors[number] = multiply(factors[left], factors[right], keep)
        if left in needed or right in needed:
            needed.add(number)
        for operand, other in ((left, right), (right, left)):
            if operand >= count and other not in needed:
                del factors[operand]
    root = count + len(plan.products) - 1
    others = {root: unit}
    for number in range(root, count - 1, -1):
        if number in needed:
            left, right, _ = plan.products[number - count]
            outside = others.pop(number)
            for operand, other in ((left, right), (right, left)):
                if operand in needed:
                    others[operand] = multiply(outside, factors[other], plan.scopes[operand])
    return factors[root], {v: multiply(others[home[v]], tables[home[v]], (v,)) for v in wanted}


def _observed(module: Module) -> dict[int, int]:
    observed = {literal >> 1: 1 ^ literal & 1 for literal in module.evidence}
    for literal in module.evidence:
        if not literal & 1 and (node := module.graph[literal >> 1]).op == Op.IS:
            observed[node.inputs[0] >> 1] = node.argument
    return observed


def _order(scopes: Sequence[Scope], sizes: Sequence[int]) -> tuple[list[int], int]:
    """Least fill-in first, then the smallest table. Returns the order and the largest table that it makes."""
    near: dict[int, set[int]] = {}
    for scope in scopes:
        for variable in scope:
            near.setdefault(variable, set()).update(scope)

    def score(variable: int) -> tuple[float, float, int]:
        around = near[variable]
        if len(around) > _CROWDED:
            return math.inf, len(around), variable
        return sum([len(around - near[other]) for other in around]), math.prod([sizes[v] for v in around]), variable

    scores = {variable: score(variable) for variable in near}
    heap = sorted(scores.values())
    order, largest = [], 1
    while heap and largest < _HOPELESS:
        entry = heapq.heappop(heap)
        variable = entry[2]
        if scores.get(variable) != entry:
            continue
        del scores[variable]
        order.append(variable)
        around = near.pop(variable)
        largest = max(largest, min(_HOPELESS, math.prod([sizes[v] for v in around])))
        around.remove(variable)
        for other in around:
            near[other] |= around
            near[other].remove(variable)
        for other in around:
            scores[other] = score(other)
            heapq.heappush(heap, scores[other])
    return order, largest


def _products(scopes: list[Scope], sizes: Sequence[int], order: Sequence[int]) -> list[Product]:
    """The products that eliminate variables in `order`. Adds to `scopes` the unit factor and each product."""
    holders: dict[int, set[int]] = {variable: set() for variable in order}
    for number, scope in enumerate(scopes):
        for variable in scope:
            holders[variable].add(number)
    unit = len(scopes)
    scalars = [number for number, scope in enumerate(scopes) if not scope]
    scopes.append(())
    products: list[Product] = []

    def multiply(left: int, right: int) -> int:
        keep = []
        for variable in dict.fromkeys(scopes[left] + scopes[right]):
            holders[variable] -= {left, right}
            if holders[variable]:
                holders[variable].add(len(scopes))
                keep.append(variable)
        products.append(Product(left, right, tuple(keep)))
        scopes.append(tuple(keep))
        return len(scopes) - 1

    for variable in order:
        if bucket := sorted(holders[variable], key=lambda n: (math.prod([sizes[v] for v in scopes[n]]), n)):
            result = bucket[0]
            for factor in bucket[1:] or [unit]:
                result = multiply(result, factor)
            if not scopes[result]:
                scalars.append(result)
    result = unit
    for factor in scalars:
        result = multiply(result, factor)
    return products
