"""How a law is declared: one decorated function, whose signature gives its arguments, their kinds and their defaults.

    @law()
    def recovery(deadline: Time, repair_time: Period) -> Chance: ...

Models can then call it by the function's name, and it is in `reliab.formulas`, where its docstring is its help.

- Each argument has one of the types below. The caller has checked its value against that kind. A `Probability` comes as
  a `Chance`, and any other as a float or an array, so write the formula with numpy. Times are in hours.
- Its name tells data tables what it stands for, if the name is in `_BY_NAME` of `data/roles.py`: `rate` is a failure
  rate. Under another name, a table may give any rate for a `Rate`, and so also an MTBF, which is turned over.
- The result is a `Chance` for a probability, and otherwise one of the types below.
- An argument with a default is optional. Use `Rate | None = None` where no number can stand for leaving it out.
- Arguments that are each in range, but do not fit together, are refused with `quantities.require`.
- A probability that changes with time needs a `Process`. See `law_of_time`, and `lifetimes.py` for a recipe.
- A new file of laws is added to the import in `catalogue.py`. Users read of a law in `dsl/reference.md`.
"""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from inspect import Parameter, Signature
from typing import Annotated, Any, TypeAlias, TypeVar, Union, get_args, get_origin

from reliab.laws import quantities
from reliab.laws.moments import Moment
from reliab.laws.processes import Process
from reliab.laws.quantities import Chance, Kind, Numbers

Probability: TypeAlias = Annotated[Chance, quantities.PROBABILITY]
Rate: TypeAlias = Annotated[Numbers, quantities.RATE]  # per hour, 0 or more
Time: TypeAlias = Annotated[Numbers, quantities.TIME]  # hours, 0 or more
Period: TypeAlias = Annotated[Numbers, quantities.PERIOD]  # hours, above 0
Plain: TypeAlias = Annotated[Numbers, quantities.PLAIN]  # no unit of time, either sign
Amount: TypeAlias = Annotated[Numbers, quantities.AMOUNT]  # plain, 0 or more
Positive: TypeAlias = Annotated[Numbers, quantities.POSITIVE]  # plain, above 0
Count: TypeAlias = Annotated[Numbers, quantities.COUNT]  # whole, 1 or more
Angle: TypeAlias = Annotated[Numbers, quantities.ANGLE]  # radians, from 0 to below a right angle
AnyUnit: TypeAlias = Annotated[Numbers, quantities.ANY]  # a time, a rate or a plain number
Size: TypeAlias = Annotated[Numbers, quantities.SIZE]  # any unit, above 0

# What a model may add, by name, to a law that has `standby`. They say how a part behaves as a spare, so they count for
# the solver of dynamic gates alone, and the law's own function never sees them.
STANDBY_ARGUMENTS = {"dormant": quantities.PROBABILITY, "fails_to_start": quantities.PROBABILITY}

Formula = TypeVar("Formula", bound=Callable[..., Chance | Numbers])


@dataclass(frozen=True)
class Law:
    """A formula that models can call, with all that the rest of the package needs to know of it.

    An argument called `time` may be left out, for the query's time. Those after it go by name only, and are optional.
    """

    function: Callable[..., Chance | Numbers]
    arguments: Mapping[str, Kind]  # in the language's order
    result: Kind = quantities.PROBABILITY  # ANY: the unit of those arguments that may have any
    optional: int = 0  # how many arguments at the end, before `time`, may be left out
    repeated: tuple[Kind, ...] = ()  # pairs of these follow, one or more, without names
    failure: bool = False  # its value is a probability of failure
    success: bool = False  # its value is a probability of working
    process: Callable[..., Process] | None = None  # takes the arguments but `time`, and says how it unfolds in time
    one_of: tuple[str, ...] = ()  # optional arguments, of which one is needed
    quantile: Callable[..., Numbers] | None = None  # of a distribution: takes uniform draws, and then the arguments
    language_only: bool = False  # it is left out of `reliab.formulas`
    standby: bool = False  # its `arguments` end with STANDBY_ARGUMENTS

    @property
    def timed(self) -> bool:
        return "time" in self.arguments

    @property
    def positional(self) -> list[str]:
        """The arguments that a model may give without their names."""
        names = list(self.arguments)
        return names[: names.index("time") + 1] if self.timed else names

    @property
    def required(self) -> list[str]:
        """The arguments that a model must give."""
        names = [name for name in self.positional if name != "time"]
        return names[: len(names) - self.optional]


DECLARED: dict[str, Law] = {}  # by name, as their modules are imported; read it through `catalogue.LAWS`


class DeclarationError(TypeError):
    """A developer's mistake in declaring a law, which stops the import of its module."""

    def __init__(self, function: Callable[..., Any], fault: str, remedy: str) -> None:
        super().__init__(f"the law `{function.__name__}` in {function.__module__} {fault}; {remedy}")


def law(
    *,
    failure: bool = False,
    success: bool = False,
    process: Callable[..., Process] | None = None,
    one_of: tuple[str, ...] = (),
    quantile: Callable[..., Numbers] | None = None,
    language_only: bool = False,
    standby: bool = False,
) -> Callable[[Formula], Formula]:
    """Declare a function as a law, and leave it as it is. The options are the fields of `Law`.

    Given a `process`, models get their numbers from that, and only `reliab.formulas` calls the function. A law with a
    `quantile` is a distribution, which means something only in a model.
    """

    def declare(function: Formula) -> Formula:
        signature = inspect.signature(function, eval_str=True)
        parameters = list(signature.parameters.values())
        named = [parameter for parameter in parameters if parameter.kind is not Parameter.VAR_POSITIONAL]
        by_position = [parameter for parameter in named if parameter.kind is Parameter.POSITIONAL_OR_KEYWORD]
        arguments = {parameter.name: _kind_of_argument(function, parameter) for parameter in named}
        declared = Law(
            function,
            arguments=arguments | STANDBY_ARGUMENTS if standby else arguments,
            result=_kind_of_result(function, signature.return_annotation),
            optional=sum(_has_default(parameter) for parameter in by_position),
            repeated=_kinds_of_pairs(function, parameters),
            failure=failure,
            success=success,
            process=process,
            one_of=one_of,
            quantile=quantile,
            language_only=language_only or quantile is not None,
            standby=standby,
        )
        _check_order(declared, named)
        _check_options(declared, parameters)
        _register(declared)
        return function

    return declare


def law_of_time(
    *, failure: bool = False, success: bool = False, one_of: tuple[str, ...] = (), standby: bool = False
) -> Callable[[Callable[..., Process]], Callable[..., Chance]]:
    """Declare a law by a function that returns its `Process`. Its value is the chance of being down at `time`.

    The function itself does not take `time`. The law gets it as its first argument after a `*`, so

        def weibull(scale: Period, shape: Positive, *, age: Time = 0.0) -> Process

    becomes `weibull(scale, shape, *, time, age=0.0) -> Chance`.
    """

    def declare(process: Callable[..., Process]) -> Callable[..., Chance]:
        own = inspect.signature(process, eval_str=True)
        if "time" in own.parameters or own.return_annotation is Chance:
            remedy = "with `@law_of_time`, leave out `time` and return the `Process`"
            raise DeclarationError(process, "is written as a formula of `time`", remedy)

        @functools.wraps(process)
        def function(*positional: Any, time: Numbers, **named: Any) -> Chance:
            return process(*positional, **named).chance(Moment(time))

        parameters = list(own.parameters.values())
        position = sum(parameter.kind < Parameter.KEYWORD_ONLY for parameter in parameters)
        parameters.insert(position, Parameter("time", Parameter.KEYWORD_ONLY, annotation=Time))
        vars(function)["__signature__"] = Signature(parameters, return_annotation=Chance)
        return law(failure=failure, success=success, process=process, one_of=one_of, standby=standby)(function)

    return declare


def _has_default(parameter: Parameter) -> bool:
    return parameter.default is not Parameter.empty


def _kinds_in(annotation: Any) -> tuple[Kind, ...]:
    """The kinds that an annotation such as `Rate` or `Rate | None` carries."""
    if get_origin(annotation) is Union:
        return tuple(kind for member in get_args(annotation) for kind in _kinds_in(member))
    return tuple(extra for extra in getattr(annotation, "__metadata__", ()) if isinstance(extra, Kind))


def _kind_of_argument(function: Callable[..., Any], parameter: Parameter) -> Kind:
    kinds = _kinds_in(parameter.annotation)
    if len(kinds) != 1:
        remedy = f"annotate it with one of the types in {__name__}, as in `{parameter.name}: Rate`"
        raise DeclarationError(function, f"does not say what kind of number `{parameter.name}` is", remedy)
    return kinds[0]


def _kind_of_result(function: Callable[..., Any], annotation: Any) -> Kind:
    kinds = _kinds_in(Probability if annotation is Chance else annotation)
    if len(kinds) != 1:
        remedy = "write `-> Chance`, or a type such as `-> Amount`; if it returns a `Process`, use `@law_of_time`"
        raise DeclarationError(function, "does not say what kind of number it returns", remedy)
    return kinds[0]


def _kinds_of_pairs(function: Callable[..., Any], parameters: Sequence[Parameter]) -> tuple[Kind, ...]:
    """The two kinds that alternate in the function's `*arguments`. Empty if it has none."""
    starred = next((parameter for parameter in parameters if parameter.kind is Parameter.VAR_POSITIONAL), None)
    if starred is None:
        return ()
    kinds = _kinds_in(starred.annotation)
    if len(kinds) != 2:
        remedy = f"annotate it as in `*{starred.name}: Annotated[Numbers, RATE, TIME]`"
        raise DeclarationError(function, "does not say what kinds of number its pairs are", remedy)
    if starred is not parameters[-1] or any(map(_has_default, parameters)):
        raise DeclarationError(function, "has pairs, so it can have no `time` or optional argument", "remove those")
    return kinds


def _check_order(declared: Law, named: Sequence[Parameter]) -> None:
    """Refuse a signature that the language would read in another way than Python does."""
    function = declared.function
    for parameter in named:
        name = parameter.name
        if parameter.kind not in (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY):
            raise DeclarationError(function, f"cannot be given `{name}` by name", "remove the `/` or the `**`")
        by_name_only = parameter.kind is Parameter.KEYWORD_ONLY
        if name == "time":
            if declared.arguments[name] is not quantities.TIME or _has_default(parameter):
                raise DeclarationError(function, "has a `time` that is not the query's", "write `time: Time`")
        elif name in declared.positional:
            if by_name_only:
                remedy = "move it before the `*`, or after `time`"
                raise DeclarationError(function, f"takes `{name}` by name only, as only those after `time` can", remedy)
        elif not (by_name_only and _has_default(parameter)):
            raise DeclarationError(function, f"has `{name}` after `time`", "put it after a `*`, and give it a default")


def _check_options(declared: Law, parameters: Sequence[Parameter]) -> None:
    """Refuse options of the decorator that do not suit the signature."""
    function = declared.function
    if declared.timed and not declared.process:
        remedy = "give `@law` a `process=`, or return the `Process` and use `@law_of_time`"
        raise DeclarationError(function, "takes `time`, and has no process for averages and frequencies", remedy)
    if declared.failure and declared.success:
        raise DeclarationError(function, "is marked both `failure` and `success`", "keep one")
    if (declared.failure or declared.success or declared.process) and declared.result is not quantities.PROBABILITY:
        remedy = "return a `Chance`, or leave out `failure`, `success` and `process`"
        raise DeclarationError(function, "returns no probability", remedy)
    optional = [parameter.name for parameter in parameters if _has_default(parameter)]
    for name in declared.one_of:
        if name not in optional:
            raise DeclarationError(function, f"has `{name}` in `one_of`", "list only arguments that have a default")
    if declared.process:
        expected = [parameter for parameter in parameters if parameter.name != "time"]
        _check_same_arguments(function, "process", expected, _parameters(declared.process))
    if declared.quantile:
        _check_same_arguments(function, "quantile", parameters, _parameters(declared.quantile)[1:])


def _parameters(function: Callable[..., Any]) -> list[Parameter]:
    return list(inspect.signature(function).parameters.values())


def _check_same_arguments(
    function: Callable[..., Any], option: str, expected: Sequence[Parameter], actual: Sequence[Parameter]
) -> None:
    """A process or a quantile gets only the arguments that a model writes, so its defaults must be the law's too."""

    def spelled(parameters: Sequence[Parameter]) -> str:
        return ", ".join(str(parameter.replace(annotation=Parameter.empty)) for parameter in parameters)

    if [(each.name, each.default) for each in expected] != [(each.name, each.default) for each in actual]:
        taken = "after the draws, " if option == "quantile" else ""
        remedy = f"{taken}it must take `({spelled(expected)})`"
        raise DeclarationError(function, f"has a {option} that takes `({spelled(actual)})`", remedy)


def _register(declared: Law) -> None:
    """Add a law to `DECLARED`. A module that is reloaded replaces its own laws."""
    function = declared.function
    first = DECLARED.get(function.__name__, declared).function
    if first.__module__ != function.__module__:
        raise DeclarationError(function, f"is already declared in {first.__module__}", "give it another name")
    DECLARED[function.__name__] = declared
