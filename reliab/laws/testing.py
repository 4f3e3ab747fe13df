"""A standby part whose failures stay hidden until a periodic test finds them.

It is a chain of three states, working, failed unseen and in repair, carried exactly from test to test. The arguments
are those of the Open-PSA Model Exchange Format's periodic test.
"""

from typing import Any

import numpy as np

from reliab.laws.failure import ALWAYS, NEVER, exponential
from reliab.laws.quantities import Array, Chance, Numbers, require


def tested(
    rate: Numbers,
    interval: Numbers,
    first: Numbers | None = None,
    repair_rate: Numbers | None = None,
    duration: Numbers = 0.0,
    rate_in_test: Numbers | None = None,
    caused: Chance = NEVER,
    detected: Chance = ALWAYS,
    bad_restart: Chance = NEVER,
    available_in_test: Chance = ALWAYS,
    *,
    time: Numbers,
) -> Chance:
    """Being down at `time`, with a test at `first` (one `interval` by default) and then every `interval`.

    A test lasts `duration`, itself breaks the part with `caused`, and finds a failure with `detected`. Repair is
    instant unless it has a `repair_rate`. The part is left failed, unseen, after a repair with `bad_restart`.
    At the very moment that a test is due, it has not begun.
    """
    require(np.asarray(duration) < interval, "a test must be shorter than the interval")
    first = interval if first is None else first
    in_test_rate = rate if rate_in_test is None else rate_in_test
    since = np.maximum(time - first, 0)
    cycles = np.maximum(np.ceil(since / interval) - 1, 0)
    phase = since - cycles * interval

    def passing(failure_rate: Numbers, hours: Numbers) -> Array:
        return _passing(failure_rate, 0.0 if repair_rate is None else repair_rate, bad_restart, hours)

    begin = _matrix([[caused.false, caused.true, 0], [0, 1, 0], [0, 0, 1]])
    found = [bad_restart.false, bad_restart.true, 0.0] if repair_rate is None else [0.0, 0.0, 1.0]
    on_finding = [detected.true * found[0], detected.false + detected.true * found[1], detected.true * found[2]]
    end = _matrix([[1, 0, 0], on_finding, [0, 0, 1]])
    test = begin @ passing(in_test_rate, duration) @ end

    state = passing(rate, np.minimum(time, first))[..., :1, :] @ _power(
        test @ passing(rate, interval - duration), cycles
    )
    testing = (phase > 0) & (phase <= duration)
    during, after = begin @ passing(in_test_rate, phase), test @ passing(rate, np.maximum(phase - duration, 0))
    onward = np.where(_cell(testing), during, np.where(_cell(phase > 0), after, np.eye(3)))
    working, unseen, in_repair = np.moveaxis((state @ onward)[..., 0, :], -1, 0)
    total = working + unseen + in_repair
    kept_out = np.where(testing, available_in_test.false, 0.0)
    return Chance(
        true=(unseen + in_repair + working * kept_out) / total,
        false=working * np.where(testing, available_in_test.true, 1.0) / total,
    )


def tested_intensity(*, time: Numbers, **arguments: Any) -> Numbers:
    """Not a number where tests themselves take the part down, since that happens at instants and has no rate."""
    if not arguments.keys() <= {"rate", "interval", "first", "repair_rate", "detected"}:
        return np.nan * time
    return np.asarray(arguments["rate"] * tested(time=time, **arguments).false)


def tested_breaks(
    horizon: float, interval: float, first: float | None = None, duration: float = 0.0, **_: object
) -> Array:
    """The times up to `horizon` at which the law jumps."""
    require(horizon / interval < 1e5, "there are more than 100,000 tests within this time")
    starts = np.arange(interval if first is None else first, horizon, interval)
    return np.concatenate([starts, starts + duration])


def _cell(values: Numbers) -> Array:
    return np.asarray(values)[..., np.newaxis, np.newaxis]


def _matrix(rows: list[list[Numbers]]) -> Array:
    cells = np.broadcast_arrays(*(np.asarray(cell, float) for row in rows for cell in row))
    return np.stack(cells, axis=-1).reshape(*cells[0].shape, 3, 3)


def _passing(rate: Numbers, repair_rate: Numbers, bad_restart: Chance, hours: Numbers) -> Array:
    """From each state to each state, over `hours` without a test."""
    fails, repaired = exponential(rate, hours), exponential(repair_rate, hours)
    gap = np.abs(rate - repair_rate) * hours
    lasting = repair_rate * hours * np.exp(-np.minimum(rate, repair_rate) * hours)
    lasting = lasting * np.where(gap > 0, -np.expm1(-gap) / np.where(gap > 0, gap, 1), 1)  # repaired, and still working
    again = np.maximum(repaired.true - lasting, 0)
    from_repair = [
        bad_restart.false * lasting,
        bad_restart.true * repaired.true + bad_restart.false * again,
        repaired.false,
    ]
    return _matrix([[fails.false, fails.true, 0], [0, 1, 0], from_repair])


def _power(matrix: Array, exponents: Numbers) -> Array:
    result: Array = np.eye(3)
    while np.any(np.asarray(exponents) > 0):
        result = np.where(_cell(exponents % 2 == 1), result @ matrix, result)
        matrix, exponents = matrix @ matrix, exponents // 2
        matrix /= matrix.sum(axis=-1, keepdims=True)
    return result
