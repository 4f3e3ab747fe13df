"""The methods of a model that answer queries. Their commands are in `cli/queries.py`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, Unpack, overload

from reliab.analyses.queries import compute
from reliab.analyses.queries.attempts import attempt
from reliab.analyses.queries.result import Result, Run
from reliab.errors import ReliabError
from reliab.model.terms import Reference
from reliab.request.arguments import Given, Options
from reliab.request.cautions import warn_about
from reliab.request.model_base import ModelBase
from reliab.request.targets import any_target

if TYPE_CHECKING:
    from reliab.analyses.bounds.result import BoundedRun


class QueryMethods(ModelBase):
    def probability(self, target: str, given: Given = None, **options: Unpack[Options]) -> Any:
        """The probability that `target` is true: a float, or an array if `params` or `time` hold arrays."""
        with self._scenario(options, given, batch=True) as scenario:
            return compute.query(scenario, self._event_target(scenario, target)).probability

    def value(self, expression: str, given: Given = None, **options: Unpack[Options]) -> Any:
        """A parameter, or any number such as `average(P(top))`: a float, or an array if `params` or `time` hold arrays.

        It is in hours or per hour. Evidence and interventions hold in the probabilities and measures that it names.

        >>> from reliab import loads
        >>> loads("event pump = repairable(1e-3 per hour, mttr = 10 hours)").value("1 / long_run(frequency(pump))")
        1010.0...
        """
        with self._scenario(options, given, batch=True) as scenario:
            return compute.value(scenario, self._value_target(scenario, expression))

    def query(self, target: str, given: Given = None, **options: Unpack[Options]) -> Result:
        """The distribution of `target`, and the engine that found it. For a number, its `value` and its `unit`."""
        with self._scenario(options, given, batch=True) as scenario:
            asked = any_target(scenario.specification, target)
            warn_about(scenario, [asked])
            return compute.query(scenario, asked)

    def _query_each(self, targets: Sequence[str], given: Given, options: Options) -> list[Result]:
        """A result for each of `targets`, or without any, for each top event. They share some of the work."""
        with self._scenario(options, given) as scenario:
            asked = [
                any_target(scenario.specification, target) for target in targets or scenario.specification.top_events
            ]
            warn_about(scenario, asked)
            return compute.query_each(scenario, asked)

    def marginals(self, given: Given = None, **options: Unpack[Options]) -> dict[str, dict[str, Any]]:
        """The distribution of every variable, as `{name: {state: probability}}`. That dict also has `to_frame()`."""
        with self._scenario(options, given, batch=True) as scenario:
            warn_about(scenario, [Reference(name) for name in scenario.specification.top_events])
            return compute.marginals(scenario)

    @overload
    def run(self, *, bounds: Literal[False] = False, **options: Unpack[Options]) -> Run: ...

    @overload
    def run(
        self, *, bounds: Literal[True], tolerance: float | None = None, **options: Unpack[Options]
    ) -> "BoundedRun": ...

    def run(
        self, *, bounds: bool = False, tolerance: float | None = None, **options: Unpack[Options]
    ) -> "Run | BoundedRun":
        """Answer the file's queries and check its asserts. A file without queries answers for its top events.

        With `bounds`, each answer is what the method `bounds` gives for this `tolerance`, and an assert is narrowed
        until it is settled. One that is not settled in time has not passed.
        """
        if tolerance is not None and not bounds:
            raise ReliabError("`tolerance` goes with `bounds=True`; other answers are exact")
        with self._scenario(options) as scenario:
            warn_about(scenario, compute.asked_at_the_mission(scenario.values))
            if bounds:
                from reliab.analyses.bounds import compute as bounded

                return bounded.run(scenario, tolerance)
            return attempt(scenario, goes_on=False).run()

    def check(self, **options: Unpack[Options]) -> None:
        """Raise a ModelError for what loading cannot see and `run` would meet, such as a time law with no time."""
        with self._scenario(options) as scenario:
            warn_about(scenario, compute.asked_at_the_mission(scenario.values))
            compute.rehearse(scenario.values)
