"""The options and the evidence that callers pass in, turned into checked terms."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, TypeVar

import numpy as np

from reliab.compiler.findings import Finding, findings_in
from reliab.engines.scheduling.choice import ENGINES
from reliab.errors import BadValue, ReliabError, did_you_mean, name_list, warn
from reliab.laws.quantities import PROBABILITY, RATE, TIME, Array
from reliab.model.changes import NewValues
from reliab.model.checks.checker import check_expression, check_new_values, check_question
from reliab.model.checks.hints import hint_among_copies
from reliab.model.checks.names import state_hint
from reliab.model.components.matching import Catalogue, is_pattern
from reliab.model.components.patterns import resolved
from reliab.model.definitions import TWO_STATES, Definition, Event, House, Parameter, known_state
from reliab.model.specification import Specification
from reliab.model.structures import EventTree
from reliab.model.terms import (
    Cases,
    Expression,
    Formula,
    Number,
    Operation,
    ParameterName,
    Question,
    Reference,
    Truth,
)
from reliab.request.amounts import SWITCH, Amount, Arrays, finite_number, is_array
from reliab.request.reshaping import reshaped
from reliab.request.units import warn_if_bare, warn_if_per_hour

if TYPE_CHECKING:
    from pandas import DataFrame, Series

V = TypeVar("V")
_ONE_NAME = re.compile(r"(?:[^\s()\[\]`]|\[[^()\[\]]*\])+")
_SETTABLE = "parameters, house events, basic events and the frequencies of event trees"

State: TypeAlias = bool | int | str
Given: TypeAlias = str | Mapping[str, State | Mapping[Any, float]] | None


class Options(TypedDict, total=False):
    """What every query and analysis takes by keyword."""

    time: Amount | Array | Sequence[float] | None
    """In place of the mission time, in hours."""
    params: "Mapping[str, Amount | Array | Sequence[float]] | Series | DataFrame | None"
    """New values for parameters, house events, basic events and initiators. A DataFrame has a row for each case."""
    do: Mapping[str, State] | None
    """Interventions: variables made to be in a state, which says nothing about their causes."""
    engine: str
    """`auto`, `closed-form`, `bdd`, `contraction` or `pgmpy`."""
    max_memory: float | str | None
    """Bytes, or text such as "8GB"."""
    timeout: float | None
    """Seconds."""
    scheduler: Any
    """The address of a Dask scheduler, or a client."""


def require_known(options: Options) -> None:
    """Refuse a keyword argument that is neither the method's own nor one of the options."""
    known = list(Options.__annotations__)
    for key in options:
        if key not in known:
            hint = did_you_mean(key, known, f"the options are {name_list(known)}")
            raise ReliabError(f"there is no argument `{key}`; {hint}")


def engine_name(engine: str) -> str:
    """`engine`, if there is one of that name."""
    if engine not in ENGINES:
        hint = did_you_mean(str(engine), ENGINES, f"the engines are {name_list(ENGINES)}")
        raise ReliabError(f"there is no engine `{engine}`; {hint}")
    return engine


def formula(specification: Specification, text: str, origin: str = "<target>", any_states: bool = True) -> Formula:
    """The checked formula that `text` is. A name exactly as it is defined needs no backticks.

    Messages call the text `origin`. Without `any_states`, the formula must be true or false.
    """
    if not isinstance(text, str):
        raise ReliabError(f"{origin.strip('<>')} must be a name or a formula as text, not {text!r}")
    name = unicodedata.normalize("NFC", text)
    parsed: Formula = Reference(name)
    if name not in specification.definitions:
        from reliab.language.parser import parse_formula

        parsed = resolved(specification, parse_formula(origin, text))
    warn(*check_question(specification, Question(parsed) if any_states else Question(Truth(True), parsed)))
    return parsed


def interventions(specification: Specification, do: Mapping[str, State] | None) -> dict[str, str]:
    """The state into which `do` forces each of its variables."""
    if do is not None and not isinstance(do, Mapping):
        raise ReliabError(f"do must be a mapping such as {{'pump': False}}, not {do!r}")
    forced = {}
    for subject, state in _by_name(specification, do or {}, _formula_key).items():
        variable = formula(specification, subject, "<do>")
        if not isinstance(variable, Reference) or variable.state is not None:
            raise ReliabError(f"only a variable can be forced, and `{subject}` is a formula")
        forced[variable.name] = _state(subject, specification.states(variable), state)
    return forced


def findings(specification: Specification, given: Given) -> list[Finding]:
    """The evidence in `given`, as the separate things that were seen."""
    if given is None:
        return []
    if isinstance(given, str):
        return findings_in(formula(specification, given, "<given>", any_states=False))
    if not isinstance(given, Mapping):
        raise ReliabError(f"given must be a formula or a mapping such as {{'alarm': True}}, not {given!r}")
    return [
        _finding(specification, subject, state)
        for subject, state in _by_name(specification, given, _formula_key).items()
    ]


def _by_name(specification: Specification, given: Mapping[Any, V], cleaned: Callable[[Any], Any]) -> Mapping[Any, V]:
    """`given`, with each name that a key such as `pump[*]` stands for in its place. The most specific key holds."""
    keys = {cleaned(key): key for key in given}
    if not any(isinstance(key, str) and is_pattern(key) for key in keys):
        return given
    others = {key: value for key, value in given.items() if cleaned(key) is None or keys[cleaned(key)] is not key}
    try:
        chosen = Catalogue(specification.definitions).chosen(key for key in keys if key is not None)
    except BadValue as bad:
        raise ReliabError(str(bad.diagnostic)) from None
    return {**{name: given[keys[key]] for name, key in chosen.items()}, **others}


def _name_key(key: object) -> str:
    return unicodedata.normalize("NFC", str(key))


def _formula_key(key: object) -> str | None:
    """The name or the pattern that a key of `given` or `do` is. None if it is any other formula."""
    return _name_key(key) if isinstance(key, str) and _ONE_NAME.fullmatch(key) else None


def _finding(specification: Specification, subject: str, seen: object) -> Finding:
    """The finding that `subject` is in the state `seen`. For soft evidence, `seen` maps each state to a likelihood."""
    observed = formula(specification, subject, "<given>")
    states = specification.states(observed)
    if isinstance(seen, Mapping):
        return Finding(observed, _likelihoods(subject, states, seen))
    state = _state(subject, states, seen)
    if states == TWO_STATES:
        return Finding(observed if state == "true" else Operation("not", (observed,), place=observed.place))
    assert isinstance(observed, Reference)
    return Finding(replace(observed, state=state))


def _state(subject: str, states: tuple[str, ...], seen: object) -> str:
    """The one of `states` that the caller means by `seen`. True, 1 and "TRUE" all mean `true`."""
    text = unicodedata.normalize("NFC", str(seen))
    if states == TWO_STATES and text in ("0", "1"):
        return states[int(text)]
    if known_state(text, states) in states:
        return known_state(text, states)
    raise ReliabError(f"`{subject}` has no state `{text}`; {state_hint(text, states)}")


def _likelihoods(subject: str, states: tuple[str, ...], seen: Mapping[object, object]) -> tuple[float, ...]:
    weights = {_state(subject, states, state): weight for state, weight in seen.items()}
    if len(weights) != len(seen) or len(weights) != len(states):
        raise ReliabError(f"soft evidence on `{subject}` needs one likelihood for each of {name_list(states)}")
    found = tuple(float(finite_number(weights[state], f"the likelihood of `{state}`").value) for state in states)
    if min(found) < 0 or max(found) == 0:
        raise ReliabError(f"the likelihoods for `{subject}` cannot be negative, or all 0")
    return found


def time(specification: Specification, value: object, arrays: Arrays) -> Expression | None:
    """The checked expression of the option `time`, or None if the model's own mission holds."""
    if value is None:
        return None
    expression = resolved(specification, arrays.expression(value, "time", TIME))
    if not isinstance(expression, Number | Cases):
        warn(*check_expression(specification, expression, TIME))
    return expression


def overridden(
    specification: Specification, params: Mapping[str, object], arrays: Arrays
) -> tuple[Specification, Specification, NewValues]:
    """`specification` with the new values in `params`; the same in its new shape but without them; and those values."""
    rebuilt = reshaped(specification, params)
    values = new_values(rebuilt, params, arrays)
    if rebuilt is not specification:
        specification, shaping = rebuilt, set(rebuilt.shaping)
        values = {name: new for name, new in values.items() if name not in shaping}
    changed = checked_change(specification, values)
    for name, new in values.items():
        # Only text has a place. Python's own numbers are always hours, and need no warning.
        if isinstance(new, Truth) or new.place is None:
            continue
        if isinstance(specification.definitions[name], EventTree):
            warn_if_per_hour(specification, name, new)
        elif isinstance(new, Number) and isinstance(specification.definitions[name], Parameter):
            warn_if_bare(specification, ParameterName(name), new)
    return changed, specification, values


def checked_change(specification: Specification, values: NewValues) -> Specification:
    """`specification` with `values`, after any warnings about them."""
    changed = check_new_values(specification, values)
    warn(*(warning for warning in changed.warnings if warning not in specification.warnings))
    return changed


def new_values(specification: Specification, params: Mapping[str, object], arrays: Arrays) -> NewValues:
    """The expression that `params` gives each input. `checked_change` then checks them against the model."""
    found = {}
    for key, value in _by_name(specification, params, _name_key).items():
        name = _name_key(key)
        if name not in specification.definitions:
            hint = ("[" in name and hint_among_copies(Reference(name), specification.definitions)) or did_you_mean(
                name, specification.definitions, f"only {_SETTABLE} can be set"
            )
            if name == "time":
                hint = "the mission time has an option of its own, `time`"
            raise ReliabError(f"cannot set `{name}`: it is not defined; {hint}")
        found[name] = resolved(specification, _new_value(specification.definitions[name], value, arrays))
    return found


def _new_value(definition: Definition, value: object, arrays: Arrays) -> Expression | Truth:
    name = definition.name
    match definition:
        case Parameter():
            return arrays.expression(value, f"value of {name}", definition.kind)
        case EventTree():
            return arrays.expression(value, f"frequency of {name}", RATE)
        case House() if not is_array(value):
            is_whole = isinstance(value, float | np.floating) and value in (0, 1)  # as in a row of a DataFrame
            return Truth(bool(value) if is_whole else _state(name, TWO_STATES, value) == "true")
        case Event() | House():
            kind = PROBABILITY if isinstance(definition, Event) else SWITCH
            return arrays.expression(truth_as_number(value), f"value of {name}", kind)
    what = f"part of `{definition.owner}`" if definition.owner else definition.noun
    hint = f"only {_SETTABLE} can be set; to force it, use `--do`, and to observe it, give it as evidence"
    raise ReliabError(f"cannot set `{name}`: it is {what}; {hint}")


def truth_as_number(value: Any) -> Any:
    """1 for true and 0 for false, as Booleans or as words. Any other value is returned as it is."""
    word = str(value).strip().lower() if isinstance(value, bool | np.bool_ | str) else ""
    return TWO_STATES.index(word) if word in TWO_STATES else value
