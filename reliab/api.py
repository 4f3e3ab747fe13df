"""The Python interface."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reliab import arguments
from reliab.analyses import queries
from reliab.analyses.results import Result, Run
from reliab.arguments import Given, Memory, Params, Time
from reliab.compiler.values import Values
from reliab.engines.inference import Inference
from reliab.engines.memory import memory_limit
from reliab.errors import ReliabError, listing
from reliab.loading import load_file, load_text
from reliab.model.definitions import TWO_STATES
from reliab.model.specification import Specification

if TYPE_CHECKING:
    from pgmpy.models import DiscreteBayesianNetwork


def load(path: str | os.PathLike[str]) -> "Model":
    """Read and check a `.rel` file or an Open-PSA MEF fault tree."""
    return _announced(load_file(_path(path)))


def loads(text: str) -> "Model":
    """Read and check `.rel` text. Its includes are relative to the working directory.

    >>> loads("event a = 0.5; event b = 0.25; gate g = a or b").probability("g")
    0.625
    """
    if not isinstance(text, str):
        raise ReliabError(f"loads takes the text of a model, not {type(text).__name__}; load takes a path")
    return _announced(load_text(text))


class Model:
    """A checked model, from `load` or `loads`. It is immutable and can be pickled.

    The methods share these arguments:

    - `target`: a name, or a formula such as `"pump is failed and not alarm"`.
    - `given`: a formula, or a mapping from names or formulas to states: `{"alarm": True, "sea": "rough"}`.
      A mapping in place of a state is soft evidence, a likelihood for each state: `{"alarm": {True: 3, False: 1}}`.
    - `time`: hours, or text such as `"30 days"`. It takes the place of the mission time.
    - `params`: new values for parameters, house events and basic events: numbers, or text such as `"3 per year"`.
    - `engine`: `"auto"`, `"closed-form"`, `"pgmpy"` or `"bdd"`.
    - `max_memory`: bytes, or text such as `"8GB"`.
    """

    __slots__ = ("_specification",)
    _specification: Specification

    def __init__(self, specification: Specification, /) -> None:
        object.__setattr__(self, "_specification", specification)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a model is immutable; pass `params` to a query instead")

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self._specification,)

    def __repr__(self) -> str:
        return f"<reliab.Model {self._specification.name}: {len(self._specification.inputs):,} variables>"

    @property
    def variables(self) -> dict[str, tuple[str, ...]]:
        """The states of every variable, in the order of the file."""
        specification = self._specification
        return {name: specification.definitions[name].state_names() for name in specification.inputs}

    @property
    def top_events(self) -> tuple[str, ...]:
        """The variables that have inputs and feed nothing; in a model without any, all variables."""
        return self._specification.top_events

    def probability(
        self,
        target: str,
        given: Given = None,
        *,
        time: Time = None,
        params: Params = None,
        engine: str = "auto",
        max_memory: Memory = None,
    ) -> float:
        """The probability that `target` is true."""
        result = self.query(target, given, time=time, params=params, engine=engine, max_memory=max_memory)
        if tuple(result.distribution) != TWO_STATES:
            states = list(result.distribution)
            raise ReliabError(
                f"`{target}` has the states {listing(states)}; ask for one, as in `{target} is {states[-1]}`, "
                "or use `query` for all"
            )
        return result.distribution["true"]

    def query(
        self,
        target: str,
        given: Given = None,
        *,
        time: Time = None,
        params: Params = None,
        engine: str = "auto",
        max_memory: Memory = None,
    ) -> Result:
        """The distribution of `target`, and the engine that found it."""
        formula = arguments.target(self._specification, target)
        findings = arguments.findings(self._specification, given)
        return queries.query(*self._prepare(time, params, engine, max_memory), formula, findings)

    def marginals(
        self,
        given: Given = None,
        *,
        time: Time = None,
        params: Params = None,
        engine: str = "auto",
        max_memory: Memory = None,
    ) -> dict[str, dict[str, float]]:
        """`{name: {state: probability}}` for every variable."""
        findings = arguments.findings(self._specification, given)
        return queries.marginals(*self._prepare(time, params, engine, max_memory), findings)

    def run(self, *, time: Time = None, params: Params = None, engine: str = "auto", max_memory: Memory = None) -> Run:
        """The file's queries and asserts. A file without queries answers for its top events."""
        return queries.run(*self._prepare(time, params, engine, max_memory))

    def check(self, *, time: Time = None, params: Params = None) -> None:
        """Raise a ModelError for what loading cannot see and `run` would meet, such as a time law with no time."""
        queries.rehearse(self._prepare(time, params, "auto", None)[1])

    def to_pgmpy(
        self, *, time: Time = None, params: Params = None, max_memory: Memory = None
    ) -> "DiscreteBayesianNetwork":
        """The whole model as a pgmpy network. Nested and wide gates get helper nodes, named `gate#1` and so on."""
        from reliab.engines.pgmpy_export import to_network

        inference, values = self._prepare(time, params, "auto", max_memory)
        return to_network(values, inference.limit)

    def draw(
        self,
        path: str | os.PathLike[str],
        target: str | None = None,
        given: Given = None,
        *,
        depth: int | None = None,
        probabilities: bool = True,
        time: Time = None,
        params: Params = None,
        engine: str = "auto",
        max_memory: Memory = None,
    ) -> None:
        """Draw `target`, or the whole model, to `depth` levels below it. `path` ends in .svg, .png, .pdf or .dot."""
        from reliab.render.drawing import draw

        formula = None if target is None else arguments.target(self._specification, target)
        findings = arguments.findings(self._specification, given)
        inference, values = self._prepare(time, params, engine, max_memory)
        draw(_path(path), inference if probabilities else None, values, formula, findings, depth)

    def _repr_svg_(self) -> str:
        from reliab.render.drawing import preview

        return preview(self._specification)

    def _prepare(self, time: Time, params: Params, engine: str, max_memory: Memory) -> tuple[Inference, Values]:
        specification = arguments.overridden(self._specification, params)
        inference = Inference(arguments.engine_name(engine), memory_limit(max_memory))
        return inference, inference.values(specification, arguments.time(specification, time))


def _announced(specification: Specification) -> Model:
    arguments.warn(specification.warnings)
    return Model(specification)


def _path(path: str | os.PathLike[str]) -> Path:
    try:
        return Path(path)
    except TypeError:
        raise ReliabError(f"{path!r} is not a path") from None
