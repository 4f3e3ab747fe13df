"""Definitions to graph nodes, one for one. Nothing is simplified here, and every name gets a node of its own."""

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from reliab.compiler.graph import CONSTANT, FALSE, TRUE, Node, Op, Problem
from reliab.compiler.values import Values
from reliab.errors import ReliabWarning, ResourceLimitError, model_error
from reliab.laws.quantities import COUNT, Array
from reliab.model.arithmetic import EXACT, BadValue, row_total, to_chance, vote_threshold
from reliab.model.definitions import TWO_STATES, Defense, Event, Gate, House, Layer, NoisyOr, Path, Row, Table
from reliab.model.spelling import spell
from reliab.model.terms import Formula, Operation, Reference, Truth

_SMALL_TABLE = 2**12  # combinations of parents up to which a table is always written out in full
_LARGEST_TABLE = 2**26


@dataclass(frozen=True)
class Finding:
    """`formula` holds; or with `weights`, something was seen that has these likelihoods under its states."""

    formula: Formula
    weights: tuple[float, ...] | None = None

    def __str__(self) -> str:
        return spell(self.formula) + ("" if self.weights is None else " (soft evidence)")


def findings_in(formula: Formula | None) -> list[Finding]:
    """The separate findings that `formula` joins with `and`."""
    if isinstance(formula, Operation) and formula.operator == "and":
        return [finding for operand in formula.operands for finding in findings_in(operand)]
    return [] if formula is None else [Finding(formula)]


class Lowering:
    """Builds `graph` and the `slots` of its tables. `literals` has each name's place in the graph."""

    def __init__(self, values: Values) -> None:
        self.graph: list[Node] = [CONSTANT]
        self.slots: list[Array] = []
        self.literals: dict[str, int] = {}
        self._values = values
        self._specification = values.specification

    def problem(self, targets: Sequence[Formula], findings: Sequence[Finding] = ()) -> Problem:
        for name in self._specification.cone([*targets, *(finding.formula for finding in findings)]):
            if name not in self.literals:
                self._define(name)
        return Problem(self.graph, tuple(map(self._formula, targets)), tuple(map(self._finding, findings)))

    def _define(self, name: str) -> None:
        definition, values = self._specification.definitions[name], self._values.of(name)
        first_new = len(self.graph)
        match definition:
            case Event():
                literal = self._chance(values[0])
            case House():
                literal = self._chance(Decimal(definition.value))
            case Gate() | Path():
                literal = self._formula(definition.formulas()[0])
            case Table():
                literal = self._rows(definition, values)
            case NoisyOr():
                chances = [self._chance(value) for value in values]
                acting = [
                    self._all([self._formula(c), own]) for c, own in zip(definition.causes, chances, strict=False)
                ]
                literal = self._any(acting + chances[len(acting) :])
            case Layer():
                misses = self._chance(EXACT.subtract(1, values[0]))
                literal = (
                    self._any([misses, *map(self._formula, definition.formulas())])
                    if definition.disabled_by
                    else misses
                )
            case Defense():
                literal = self._all(map(self._formula, definition.layers))
        self.literals[name] = literal if literal >> 1 >= first_new else self._all([literal])

    def _add(self, node: Node) -> int:
        self.graph.append(node)
        return 2 * len(self.graph) - 2

    def _all(self, literals: Iterable[int]) -> int:
        return self._add(Node(Op.AND, tuple(literals)))

    def _any(self, literals: Iterable[int]) -> int:
        return self._all([literal ^ 1 for literal in literals]) ^ 1

    def _is(self, literal: int, state: int) -> int:
        if self.graph[literal >> 1].size == 2:
            return literal ^ 1 ^ state
        return self._add(Node(Op.IS, (literal,), state))

    def _table(self, inputs: Sequence[int], values: Array) -> int:
        """`values` has no batch axis yet."""
        support = b"" if values.all() else (values > 0).tobytes()
        self.slots.append(values[..., np.newaxis])
        return self._add(Node(Op.TABLE, tuple(inputs), len(self.slots) - 1, values.shape[-1], support))

    def _chance(self, value: Decimal) -> int:
        true, false = to_chance(value)
        return self._table((), np.array([false, true]))

    def _finding(self, finding: Finding) -> int:
        literal = self._formula(finding.formula)
        if finding.weights is None:
            return literal
        seen = np.array(finding.weights) / max(finding.weights)
        return self._table([literal], np.stack([1 - seen, seen], axis=-1))

    def _formula(self, formula: Formula) -> int:
        if isinstance(formula, Reference):
            literal = self.literals[formula.name]
            if formula.state is None:
                return literal
            return self._is(literal, self._specification.definitions[formula.name].state_names().index(formula.state))
        if isinstance(formula, Truth):
            return TRUE if formula.value else FALSE
        inputs = tuple([self._formula(operand) for operand in formula.operands])
        match formula.operator:
            case "not":
                return inputs[0] ^ 1
            case "and" | "parallel":
                return self._all(inputs)
            case "or" | "series":
                return self._any(inputs)
            case "xor":
                return self._add(Node(Op.XOR, inputs))
        k = threshold(formula, self._values)
        return self._add(Node(Op.AT_LEAST, inputs, k if formula.operator == "atleast" else len(inputs) - k + 1))

    def _rows(self, table: Table, values: Sequence[Decimal]) -> int:
        remaining = iter(values)
        rows = [
            (row.pattern, self._distribution(table, row, [next(remaining) for _ in row.values])) for row in table.rows
        ]
        rows.sort(key=lambda row: row[0] is not None)  # `else` first, for the others to overwrite
        parents = [self.literals[parent.name] for parent in table.parents]
        states = [self._specification.states(parent) for parent in table.parents]
        size, combinations = len(table.state_names()), math.prod(map(len, states))
        indices = [
            tuple(slice(None) if s is None else known.index(s) for s, known in zip(pattern or (), states, strict=False))
            for pattern, _ in rows
        ]
        if combinations > max(_SMALL_TABLE, 16 * len(rows)):
            return self._sparse_rows(parents, indices, [distribution for _, distribution in rows])
        if combinations * size > _LARGEST_TABLE:
            raise ResourceLimitError(
                f"`{table.name}` has {combinations * size:,} entries; the limit is {_LARGEST_TABLE:,}"
            )
        full = np.empty((*map(len, states), size))
        for index, (_, distribution) in zip(indices, rows, strict=True):
            full[index] = distribution
        return self._table(parents, full)

    def _sparse_rows(
        self, parents: Sequence[int], indices: Sequence[tuple[int | slice, ...]], distributions: Sequence[Array]
    ) -> int:
        """A few rows over many parents: each row in turn replaces the outcome so far, if it is the one that matches."""
        literal = self._table((), distributions[0])
        size = len(distributions[0])
        for index, distribution in zip(indices[1:], distributions[1:], strict=True):
            tests = [self._is(p, state) for p, state in zip(parents, index, strict=True) if isinstance(state, int)]
            keep_or_replace = np.stack([np.eye(size), np.tile(distribution, (size, 1))])
            literal = self._table([self._all(tests), literal], keep_or_replace)
        return literal

    def _distribution(self, table: Table, row: Row, values: Sequence[Decimal]) -> Array:
        if len(values) == 1:
            return np.array(to_chance(values[0])[::-1])
        try:
            total, warning = row_total(row, values)
        except BadValue as bad:
            raise model_error(bad.diagnostic) from None
        if warning and warning not in self._specification.warnings:
            warnings.warn(str(warning), ReliabWarning, stacklevel=2)
        distribution = np.array([abs(float(EXACT.divide(value, total))) for value in values])
        return distribution[::-1] if table.declared == TWO_STATES[::-1] else distribution


def threshold(vote: Operation, values: Values) -> int:
    """The k of an `atleast` or a `k_of_n`."""
    assert vote.count is not None
    try:
        return vote_threshold(vote.count, len(vote.operands), values.measure(vote.count, COUNT))
    except BadValue as bad:
        raise model_error(bad.diagnostic) from None
