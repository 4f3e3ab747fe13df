"""What callers pass in, turned into checked terms."""

import math
import numbers
import unicodedata
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np

from reliab.compiler.lowering import Finding, findings_in
from reliab.engines.choice import ENGINES
from reliab.errors import Diagnostic, ReliabError, ReliabWarning, did_you_mean, listing, model_error
from reliab.laws.quantities import PROBABILITY, TIME, Kind
from reliab.model.arithmetic import from_float
from reliab.model.checks.checker import check, check_question
from reliab.model.checks.names import state_hint
from reliab.model.definitions import TWO_STATES, Definition, Event, House, Parameter
from reliab.model.specification import Draft, Specification
from reliab.model.terms import Expression, Formula, Number, Operation, Question, Reference, Truth

State: TypeAlias = bool | int | str
Given: TypeAlias = str | Mapping[str, State | Mapping[Any, float]] | None
Time: TypeAlias = float | str | None
Params: TypeAlias = Mapping[str, float | bool | str] | None
Memory: TypeAlias = float | str | None


def warn(diagnostics: Iterable[Diagnostic]) -> None:
    for diagnostic in diagnostics:
        warnings.warn(str(diagnostic), ReliabWarning, stacklevel=4)


def engine_name(engine: str) -> str:
    if engine not in ENGINES:
        hint = did_you_mean(str(engine), ENGINES, f"the engines are {listing(ENGINES)}")
        raise ReliabError(f"there is no engine `{engine}`; {hint}")
    return engine


def target(specification: Specification, text: str, origin: str = "<target>", any_states: bool = True) -> Formula:
    """A name exactly as defined, which needs no backticks, or else a formula."""
    if not isinstance(text, str):
        raise ReliabError(f"{origin.strip('<>')} must be a name or a formula as text, not {text!r}")
    name = unicodedata.normalize("NFC", text)
    formula: Formula = Reference(name)
    if name not in specification.definitions:
        from reliab.language.parser import parse_formula

        formula = parse_formula(origin, text)
    warn(check_question(specification, Question(formula) if any_states else Question(Truth(True), formula)))
    return formula


def findings(specification: Specification, given: Given) -> list[Finding]:
    if given is None:
        return []
    if isinstance(given, str):
        return findings_in(target(specification, given, "<given>", any_states=False))
    if not isinstance(given, Mapping):
        raise ReliabError(f"given must be a formula or a mapping such as {{'alarm': True}}, not {given!r}")
    return [finding(specification, subject, state) for subject, state in given.items()]


def finding(specification: Specification, subject: str, seen: object) -> Finding:
    """`seen` is a state, or a mapping from every state to its likelihood."""
    formula = target(specification, subject, "<given>")
    states = specification.states(formula)
    if isinstance(seen, Mapping):
        return Finding(formula, _likelihoods(subject, states, seen))
    state = _state(subject, states, seen)
    if states == TWO_STATES:
        return Finding(formula if state == "true" else Operation("not", (formula,), place=formula.place))
    assert isinstance(formula, Reference)
    return Finding(replace(formula, state=state))


def _state(subject: str, states: tuple[str, ...], seen: object) -> str:
    text = unicodedata.normalize("NFC", str(seen))
    spellings = [text, text.lower()] if isinstance(seen, bool | np.bool_) or states == TWO_STATES else [text]
    if states == TWO_STATES and text in ("0", "1"):
        return states[int(text)]
    for spelling in spellings:
        if spelling in states:
            return spelling
    raise ReliabError(f"`{subject}` has no state `{text}`; {state_hint(text, states)}")


def _likelihoods(subject: str, states: tuple[str, ...], seen: Mapping[object, object]) -> tuple[float, ...]:
    weights = {_state(subject, states, state): weight for state, weight in seen.items()}
    if len(weights) != len(seen) or len(weights) != len(states):
        raise ReliabError(f"soft evidence on `{subject}` needs one likelihood for each of {listing(states)}")
    found = tuple(float(_number(weights[state], f"the likelihood of `{state}`").value) for state in states)
    if min(found) < 0 or max(found) == 0:
        raise ReliabError(f"the likelihoods for `{subject}` cannot be negative, or all 0")
    return found


def time(specification: Specification, value: Time) -> Expression | None:
    if value is None:
        return None
    expression = _expression(value, "time", TIME)
    if isinstance(value, str):
        warn(check_question(specification, Question(Truth(True), time=expression)))
    return expression


def overridden(specification: Specification, params: Params) -> Specification:
    """`specification` with new values for parameters, house events and basic events."""
    if params is None:
        return specification
    if not isinstance(params, Mapping):
        raise ReliabError(f"params must be a mapping such as {{'pump': 0.1}}, not {params!r}")
    definitions = dict(specification.definitions)
    for key, value in params.items():
        name = unicodedata.normalize("NFC", str(key))
        if name not in definitions:
            hint = did_you_mean(name, definitions, "only parameters, house events and basic events can be set")
            raise ReliabError(f"cannot set `{name}`: it is not defined; {hint}")
        definitions[name] = _with_value(definitions[name], value)
    if not any(isinstance(value, str) for value in params.values()):
        return replace(specification, definitions=definitions)
    # Text can bring in new names, units and cycles.
    missions = [] if specification.mission is None else [specification.mission]
    statements = list(definitions.values()), missions, list(specification.queries), list(specification.requirements)
    checked = check(Draft(specification.name, *statements))
    warn(warning for warning in checked.warnings if warning not in specification.warnings)
    return checked


def _with_value(definition: Definition, value: object) -> Definition:
    name = definition.name
    match definition:
        case Parameter():
            return replace(definition, value=_expression(value, f"value of {name}"))
        case Event():
            if isinstance(value, bool | np.bool_) or (isinstance(value, str) and value.lower() in TWO_STATES):
                value = int(_state(name, TWO_STATES, value) == "true")
            return replace(definition, probability=_expression(value, f"value of {name}", PROBABILITY))
        case House():
            return replace(definition, value=_state(name, TWO_STATES, value) == "true")
    hint = "only parameters, house events and basic events can be set; to observe it, give it as evidence"
    raise ReliabError(f"cannot set `{name}`: it is {definition.noun}; {hint}")


def _expression(value: object, what: str, kind: Kind | None = None) -> Expression:
    if isinstance(value, str):
        from reliab.language.parser import parse_expression

        return parse_expression(f"<{what}>", value)
    number = _number(value, f"the {what}")
    if kind and not kind.low <= number.value <= kind.high:
        raise model_error(Diagnostic(f"the {what}, {value}, is out of range", hint=f"{kind.noun} {kind.rule}"))
    return number


def _number(value: object, what: str) -> Number:
    try:
        if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool) and math.isfinite(value):
            return Number(value if isinstance(value, Decimal) else from_float(float(value)))
    except (OverflowError, ValueError):
        pass
    raise ReliabError(f"{what} must be a finite number, not {value!r}")
