"""`Model.sweep` and its command."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, TypeAlias, Unpack

import numpy as np

from reliab.errors import ReliabError, warn
from reliab.laws.quantities import ANY
from reliab.output.units import NO_UNIT
from reliab.request.amounts import Amount, amount
from reliab.request.arguments import Given, Options
from reliab.request.cases import by_name
from reliab.request.cautions import cautions
from reliab.request.checks import checked_count, checked_timeout, require_a_list
from reliab.request.commands import Help, command
from reliab.request.model_base import ModelBase
from reliab.request.scenario import title_of
from reliab.request.targets import measured_target, warn_of_what_the_default_leaves
from reliab.watch import watching

if TYPE_CHECKING:
    from reliab.analyses.sweep.result import Sweep

_MOST_POINTS = 100_000
Swept: TypeAlias = Annotated[str, Help("a parameter, a basic event, or time")]


class SweepMethods(ModelBase):
    def sweep(
        self,
        parameter: Swept,
        values: Sequence[Amount],
        target: str | Sequence[str] | None = None,
        given: Given = None,
        **options: Unpack[Options],
    ) -> "Sweep":
        """Targets, parameters or measures at each of the `values` of a parameter, of a basic event, or of `"time"`."""
        from reliab.analyses.sweep.compute import sweep
        from reliab.analyses.sweep.values import SweptInput

        require_a_list(values, "values")
        names: Sequence[str | None] = [target] if isinstance(target, str) else target or [None]
        if self._is_shaping(parameter, options):
            return self._sweep_shapes(parameter, values, names, given, options)
        with self._scenario(options, given) as scenario:
            targets = [measured_target(scenario.specification, name) for name in names]
            if not target:
                warn_of_what_the_default_leaves(scenario, targets[0])
            swept = SweptInput(scenario, parameter)
            batches = swept.batches(values)
            doubts = [doubt for points in batches for doubt in cautions(points.scenario.values, targets)]
            warn(*dict.fromkeys(doubts))
            return sweep(scenario, parameter, swept.unit(), batches, targets)

    def _is_shaping(self, parameter: str, options: Options) -> bool:
        """Whether `parameter` bounds a loop or is an index, in the model as it is or as the `options` shape it."""
        from reliab.request.reshaping import shaping_among

        if shaping_among(self._specification, [parameter]):
            return True
        if not self._specification.shaping or not by_name(options.get("params")):
            return False
        with self._scenario(options) as scenario:
            return shaping_among(scenario.specification, [parameter]) is not None

    def _sweep_shapes(
        self, parameter: str, values: Sequence[Amount], names: Sequence[str | None], given: Given, options: Options
    ) -> "Sweep":
        """The sweep of a parameter that shapes the model, which is built anew for each value."""
        from reliab.analyses.sweep.compute import Points, joined, sweep

        found = []
        with watching(checked_timeout(options.get("timeout"))):
            for value in values:
                own: Options = {**options, "params": {**by_name(options.get("params")), parameter: value}}
                with self._scenario(own, given) as scenario:
                    targets = [self._value_target(scenario, name) for name in names]
                    points = Points([float(amount(scenario.values, value, f"value of {parameter}", ANY))], scenario)
                    # A formula with `[*]` is spelled differently in each shape, so it goes by the caller's text.
                    titles = [name or title_of(target) for name, target in zip(names, targets, strict=True)]
                    found.append(sweep(scenario, parameter, NO_UNIT, [points], targets, titles))
        return joined(found)

    @command(
        "sweep cooling.rel valve_rate no_flow --from 1e-6 --to 1e-3 --log --plot sweep.png",
        'sweep shutdown.rel proof_test pfd --from "3 months" --to "2 years"',
        'sweep fleet.rel wing.size wing --values 3,4,5,6 --time "100 days"',
        name="sweep",
    )
    def _sweep_command(
        self,
        parameter: Swept,
        targets: Annotated[Sequence[str], Help("names, formulas, parameters or measures", "TARGET", many=True)],
        *,
        first: Annotated[str | None, Help("the first value, as in 0.01 or '1 per year'", "X", flags="--from")] = None,
        last: Annotated[str | None, Help("the last value", "X", flags="--to")] = None,
        points: Annotated[int, Help("how many values")] = 21,
        log: Annotated[bool, Help("space them by equal ratios")] = False,
        values: Annotated[str | None, Help("in place of a range, as in 1,2,5", "X,X")] = None,
        given: Given = None,
        **options: Unpack[Options],
    ) -> "Sweep":
        """Vary one input, over a range or a list of values."""
        from reliab.analyses.sweep.values import SweptInput, split_at_commas

        if values is not None and first is None and last is None:
            return self.sweep(parameter, values and split_at_commas(values), targets, given, **options)
        if values is not None or first is None or last is None:
            raise ReliabError("give --from and --to, or else --values")
        is_shaping = self._is_shaping(parameter, options)
        with self._scenario(options) as scenario:
            if is_shaping:
                start, end = (
                    float(amount(scenario.values, each, f"value of {parameter}", ANY)) for each in (first, last)
                )
            else:
                start, end = SweptInput(scenario, parameter).as_numbers([first, last])
        if log and min(start, end) <= 0:
            raise ReliabError("--log needs values above 0")
        space = np.geomspace if log else np.linspace
        spaced = space(start, end, checked_count(points, "--points", 2, _MOST_POINTS))
        rounded = [float(f"{value:.15g}") for value in spaced]  # 0.3, not 0.30000000000000004
        if is_shaping and start.is_integer() and end.is_integer():  # a count takes each whole number once
            rounded = list(dict.fromkeys(float(round(value)) for value in rounded))
        return self.sweep(parameter, rounded, targets, given, **options)
