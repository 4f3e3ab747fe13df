"""`Model`: loading one and writing it. Each analysis brings its methods from its `interface.py`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

from reliab.analyses.bounds.interface import BoundsMethods
from reliab.analyses.comparison.interface import ComparisonMethods
from reliab.analyses.cut_sets.interface import CutSetMethods
from reliab.analyses.diagnosis.interface import DiagnosisMethods
from reliab.analyses.event_trees.interface import EventTreeMethods
from reliab.analyses.fleets.interface import FleetMethods
from reliab.analyses.importance.interface import ImportanceMethods
from reliab.analyses.investment.interface import InvestmentMethods
from reliab.analyses.markov.interface import MarkovMethods
from reliab.analyses.queries.interface import QueryMethods
from reliab.analyses.routes.interface import RouteMethods
from reliab.analyses.sensitivity.interface import SensitivityMethods
from reliab.analyses.strikes.interface import StrikeMethods
from reliab.analyses.survivability.interface import SurvivabilityMethods
from reliab.analyses.sweep.interface import SweepMethods
from reliab.analyses.timeline.interface import TimelineMethods
from reliab.analyses.uncertainty.interface import UncertaintyMethods
from reliab.api.drawing import DrawingMethods
from reliab.api.loading import Table, load_files, load_text
from reliab.api.reporting import ReportMethods
from reliab.data.frames import frame_content, is_frame, is_series
from reliab.errors import ReliabError, warn
from reliab.files import File, as_path
from reliab.model.specification import Specification
from reliab.request.amounts import Amount
from reliab.request.arguments import Options

if TYPE_CHECKING:
    from pandas import DataFrame
    from pgmpy.models import DiscreteBayesianNetwork

Data: TypeAlias = "File | DataFrame | Sequence[File | DataFrame]"


def load(path: File | Sequence[File], *, data: Data = ()) -> "Model":
    """Read and check a model in any supported format, or several files that make one model.

    `data` has its values, links or layers: a CSV file, a workbook or a DataFrame, or a list of those.
    """
    if not (paths := _paths(path)):
        raise ReliabError("name a file to load")
    return announced(load_files(paths, _tables(data)))


def loads(text: str, *, data: Data = ()) -> "Model":
    """Read and check `.rel` text. Its includes are relative to the working directory.

    >>> loads("event a = 0.5; event b = 0.25; gate g = a or b").probability("g")
    0.625
    """
    if not isinstance(text, str):
        raise ReliabError(f"loads takes the text of a model, not {type(text).__name__}; load takes a path")
    return announced(load_text(text, _tables(data)))


class Model(
    QueryMethods,
    BoundsMethods,
    CutSetMethods,
    ImportanceMethods,
    SensitivityMethods,
    SweepMethods,
    UncertaintyMethods,
    TimelineMethods,
    EventTreeMethods,
    DiagnosisMethods,
    ComparisonMethods,
    MarkovMethods,
    InvestmentMethods,
    RouteMethods,
    StrikeMethods,
    SurvivabilityMethods,
    FleetMethods,
    DrawingMethods,
    ReportMethods,
):
    """A checked model. It is immutable and can be pickled. It keeps what it compiles, so later queries are quicker.

    The methods share these arguments:

    - `target`: a name, or a formula such as `"pump is failed and not alarm"`. Where it may be left out, it is what the
      file's first query asks for, or the only top event. `query`, `sweep`, `sensitivity`, `importance`, `uncertainty`
      and `invest` also take a parameter, or a measure such as `"average(P(top))"`.
    - The name of a network, a chain or a block may be None if the model has only one.
    - `given`: a formula, or a mapping from names or formulas to states: `{"alarm": True, "sea": "rough"}`.
      A mapping in place of a state is soft evidence, a likelihood for each state: `{"alarm": {True: 3, False: 1}}`.
    - `time`: hours, or text such as `"30 days"`. It takes the place of the mission time.
    - `params`: new values for parameters, events, house events and initiators: numbers, or text such as `"3 per year"`.
      It is a mapping or a Series. `probability`, `value`, `query` and `marginals` also take a DataFrame of cases.
    - `do`: variables forced into a state, which unlike evidence says nothing about their causes: `{"pump": False}`.
    - `engine`: `"auto"`, `"closed-form"`, `"bdd"`, `"contraction"` or `"pgmpy"`.
    - `max_memory`: bytes, or text such as `"8GB"`; `timeout`: seconds. Past either, ResourceLimitError is raised.
    - `scheduler`: the address of a Dask scheduler, or a client, for slices, batches and simulations.
    """

    def __repr__(self) -> str:
        return f"<reliab.Model {self._specification.name}: {len(self._specification.variables):,} variables>"

    def __reduce__(self) -> tuple[Any, ...]:
        from reliab.model import storage

        subclass = () if type(self) is Model else (type(self),)
        return _unpickle, (storage.VERSION, storage.stored(self._specification), *subclass)

    @property
    def variables(self) -> dict[str, tuple[str, ...]]:
        """The states of every variable, in the order of the file."""
        specification = self._specification
        return {name: specification.definitions[name].state_names() for name in specification.variables}

    @property
    def top_events(self) -> tuple[str, ...]:
        """The sequences, and the variables that have inputs and feed nothing; in a model without any, all variables."""
        return self._specification.top_events

    def to_pgmpy(self, **options: Unpack[Options]) -> "DiscreteBayesianNetwork":
        """The whole model as a pgmpy network. Nested and wide gates get helper nodes, named `gate#1` and so on."""
        from reliab.engines.flattening import flatten, to_pgmpy

        with self._scenario(options) as scenario:
            return to_pgmpy(flatten(scenario.values, scenario.inference.memory))

    def convert(self, path: File, *, time: Amount | None = None, max_memory: float | str | None = None) -> None:
        """Write the model in the format that `path` ends in: .rel, .xml, .bif, .xmlbif, .xdsl, .net or .dft.

        With `.gz` after that, the file is compressed.
        """
        from reliab.api.writing import write

        with self._scenario({"time": time, "max_memory": max_memory}) as scenario:
            write(as_path(path), scenario, time is not None)


def _unpickle(version: int, data: Any, kind: type[Model] = Model) -> Model:
    """The one name that a pickled model holds, as `reliab._unpickle`. It can never be renamed."""
    from reliab.model import storage

    return kind(storage.restored(version, data))


_unpickle.__module__ = "reliab"


def announced(specification: Specification) -> Model:
    """The model of `specification`, after the warnings that reading and checking it raised."""
    warn(*specification.warnings)
    return Model(specification)


def _tables(data: Data) -> list[Table]:
    """The tables in `data`. Messages call a DataFrame `<data>`, or in a list, `<data[0]>` and so on."""
    is_list = isinstance(data, Sequence) and not isinstance(data, str)
    given: Any = data if is_list else [data]
    tables: list[Table] = []
    for position, table in enumerate(given):
        if is_series(table):
            raise ReliabError("`data` takes no Series; give a DataFrame, or pass the Series to a query as `params`")
        name = f"<data[{position}]>" if is_list else "<data>"
        tables.append((name, frame_content(name, table)) if is_frame(table) else as_path(table))
    return tables


def _paths(files: File | Sequence[File]) -> list[Path]:
    if isinstance(files, Sequence) and not isinstance(files, str):
        return [as_path(file) for file in files]
    return [as_path(files)]
