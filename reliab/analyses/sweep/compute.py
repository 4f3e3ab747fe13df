"""The targets of a sweep, solved for each batch of its values."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from reliab.analyses.sweep.result import Sweep
from reliab.model.spelling import spell
from reliab.model.terms import Expression
from reliab.output.units import Unit
from reliab.request.limits import limit_of
from reliab.request.scenario import Scenario, Target, title_of
from reliab.watch import tick


class Points(NamedTuple):
    """Some of the values of a sweep, and a scenario that has a case for each."""

    values: list[float]
    scenario: Scenario
    written: Expression | None = None  # if it is one value that was given as text


def sweep(
    scenario: Scenario,
    parameter: str,
    unit: Unit | None,
    batches: Sequence[Points],
    targets: Sequence[Target],
    titles: Sequence[str] = (),
) -> Sweep:
    """The value of each of `targets` at each value of `parameter`, as a single query with that value would give it.

    `batches` holds the values in order, and each batch is solved at once. `unit` is that of the parameter, or None if
    an event is swept. `titles` are what the result calls the targets, if not by their own text.
    """
    titled = dict(zip(titles or map(title_of, targets), targets, strict=True))
    results = {title: _solved(batches, target) for title, target in titled.items()}
    units = {title: scenario.unit(target) for title, target in titled.items()}
    if unit is not None:
        units[parameter] = unit
    written = [points.written for points in batches if points.written is not None]
    has_laws = any(scenario.values.timing.traits(value) for value in written)
    limits = {}
    for title, target in titled.items():
        if limit := limit_of(scenario, target):
            limits[title] = limit.value
    return Sweep(
        parameter=parameter,
        given=scenario.given(),
        values=tuple(value for points in batches for value in points.values),
        results=results,
        units={name: own_unit.basic() for name, own_unit in units.items()},
        _units=units,
        _limits=limits,
        _written=tuple(map(spell, written)) if has_laws else (),
    )


def joined(sweeps: Sequence[Sweep]) -> Sweep:
    """One sweep with the values of all `sweeps`, which are of the same targets. It has the titles of the first."""
    first = sweeps[0]
    columns = zip(*(each.results.values() for each in sweeps), strict=True)
    results = {title: tuple(chain(*column)) for title, column in zip(first.results, columns, strict=True)}
    limits = first._limits if all(each._limits == first._limits for each in sweeps) else {}
    return replace(first, values=tuple(chain(*(each.values for each in sweeps))), results=results, _limits=limits)


def _solved(batches: Sequence[Points], target: Target) -> tuple[float, ...]:
    numbers: list[float] = []
    for points in batches:
        tick("solving each value")
        numbers += points.scenario.numbers(target, len(points.values)).tolist()
    return tuple(numbers)
