"""What every method of a model starts from."""

from collections.abc import Iterator
from contextlib import contextmanager

from reliab.data.frames import is_frame
from reliab.engines.machine.memory import memory_limit
from reliab.engines.machine.workers import connected
from reliab.engines.scheduling.cache import Cache
from reliab.engines.scheduling.inference import Inference
from reliab.errors import ReliabError, ResourceLimitError
from reliab.model.specification import Specification
from reliab.model.terms import Formula
from reliab.request import arguments
from reliab.request.amounts import Arrays
from reliab.request.arguments import Given, Options
from reliab.request.cases import ONLY_QUERIES, Changes, by_name, shared_index, warn_of_inputs_in
from reliab.request.cautions import warn_about
from reliab.request.checks import checked_timeout
from reliab.request.scenario import Scenario, Target
from reliab.request.targets import measured_target, two_state_target, warn_of_what_the_default_leaves
from reliab.watch import watching


class ModelBase:
    """A checked specification and its cache. Each analysis adds its methods in a subclass, and `Model` joins them.

    A method opens a scenario, reads its target, and calls the function that computes:

        with self._scenario(options, given) as scenario:
            return importance(scenario, self._value_target(scenario, target))
    """

    _cache: Cache
    _specification: Specification

    def __init__(self, specification: Specification, /) -> None:
        object.__setattr__(self, "_specification", specification)
        object.__setattr__(self, "_cache", Cache())

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a model is immutable; pass `params` to a query instead")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a model is immutable")

    @contextmanager
    def _scenario(self, options: Options, given: Given = None, batch: bool = False) -> Iterator[Scenario]:
        """The model under the caller's `options` and evidence. Their time limit and cluster hold inside the block.

        Only with `batch` may `params` and `time` hold arrays.
        """
        arguments.require_known(options)
        params = by_name(options.get("params"), batch)
        arrays = Arrays(options.get("time"), params)
        if arrays.shape is not None and not batch:
            raise ReliabError(f"{ONLY_QUERIES} arrays in `params` and `time`")
        index = shared_index(options.get("time"), params, is_frame(options.get("params")))
        engine = arguments.engine_name(options.get("engine", "auto"))
        inference = Inference(engine, memory_limit(options.get("max_memory")), self._cache)
        with watching(checked_timeout(options.get("timeout"))), connected(options.get("scheduler")):
            specification, before, new_values = arguments.overridden(self._specification, params, arrays)
            warn_of_inputs_in(index, specification, params)
            changes = Changes(before, new_values, index, params)
            time = arguments.time(specification, options.get("time"), arrays)
            forced = arguments.interventions(specification, options.get("do"))
            try:
                values = inference.values(specification, time, forced)
                yield Scenario(inference, values, arguments.findings(specification, given), arrays.shape, changes)
            except MemoryError:
                raise ResourceLimitError("memory ran out") from None

    def _event_target(self, scenario: Scenario, text: str | None) -> Formula:
        """The formula with two states that `text` names, after any warnings about asking for it in `scenario`."""
        target = two_state_target(scenario.specification, text)
        if text is None:
            warn_of_what_the_default_leaves(scenario, target)
        warn_about(scenario, [target])
        return target

    def _value_target(self, scenario: Scenario, text: str | None) -> Target:
        """Like `_event_target`, but `text` may also be a parameter, or a measure such as `average(P(top))`."""
        target = measured_target(scenario.specification, text)
        if text is None:
            warn_of_what_the_default_leaves(scenario, target)
        warn_about(scenario, [target])
        return target
