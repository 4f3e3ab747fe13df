"""The numbers that a basic event brings into a chain, read from how its probability is written."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reliab.compiler.values import Values
from reliab.errors import Diagnostic, ModelError, model_error
from reliab.laws.failure import NEVER, share_of_risk
from reliab.laws.quantities import ANY, PROBABILITY, Chance, Numbers
from reliab.model.arithmetic.law_calls import bind, other_arguments, own_time
from reliab.model.arithmetic.surroundings import resolved
from reliab.model.arithmetic.value import Value, single, to_chance, to_floats
from reliab.model.blocks.block import Block
from reliab.model.definitions import Event
from reliab.model.inspection import has_process
from reliab.model.terms import (
    Call,
    Expression,
    Number,
    Occurrence,
    ParameterName,
    Question,
    RateShare,
    Summary,
    Term,
    parts,
)

_LAWS = ("exponential", "erlang", "repairable")
_ONLY_THESE = "only `exponential`, `erlang`, `repairable` and plain probabilities are exact there"


class Life(NamedTuple):
    """How a part fails and is repaired. Rates are per hour."""

    rate: Numbers = 0.0
    phases: int = 1
    repair_rate: Numbers | None = None
    dormant: Numbers = 1.0
    at_first: Chance = NEVER  # of failing at time 0
    fails_to_start: Chance = NEVER


def life_of(event: Event, values: Values, role: str) -> Life:
    """The life of `event`. One without constant rates is refused; `role` says why it would need them."""
    term = _branch_taken(event.probability, values)
    if is_plain_probability(term, values):
        return Life(at_first=to_chance(values.of(event.name)[0]))
    law = _branch_taken(term.total, values) if isinstance(term, RateShare) else term
    if not isinstance(law, Call) or law.function not in _LAWS:
        raise _refusal(event, values, law, role)
    if own_time(law) is not None or any(map(values.timing.moves, other_arguments(law))):
        message = f"`{event.name}` {role}, and has `time =` or numbers that change with time"
        raise model_error(Diagnostic(message, law.place, "give it constant rates, and let it follow the query's time"))
    values.process(law)  # this checks that the arguments fit together
    life = _from_arguments({name: values.value_of(argument, kind) for name, argument, kind in bind(law)})
    if not isinstance(term, RateShare):
        return life
    if life.phases > 1 or np.any(life.fails_to_start.true) or values.timing.moves(term.share):
        message = f"`{event.name}` {role}, and its group cannot share out phases or `fails_to_start`"
        raise model_error(
            Diagnostic(message, law.place, "leave those to an event of its own, under an `or` with each member")
        )
    share = to_floats(values.value_of(term.share, PROBABILITY))
    with np.errstate(all="ignore"):
        return life._replace(rate=share * life.rate, at_first=share_of_risk(life.at_first, share))


class Lives:
    """A `life_of` that remembers the lives under `values`: each event is read once, and so is each plain law."""

    def __init__(self, read: Callable[[Event, Values, str], Life], values: Values) -> None:
        self._read = read
        self._values = values
        self._known: dict[str | Expression, Life] = {}

    def __call__(self, event: Event, values: Values, role: str) -> Life:
        if values is not self._values:
            return self._read(event, values, role)
        key = event.probability if _is_law_of_numbers(event.probability) else event.name
        if key not in self._known:
            self._known[key] = self._read(event, values, role)
        return self._known[key]


def _is_law_of_numbers(term: Expression) -> bool:
    return isinstance(term, Call) and has_process(term) and all(type(each) is Number for each in term.arguments)


def is_plain_probability(term: Expression, values: Values) -> bool:
    """Whether `term` is a constant that stands for no process. A measure is one; a law with `time =` is not."""
    stack: list[Term] = [term]
    while stack:
        part = stack.pop()
        if has_process(part):
            return False
        if isinstance(part, ParameterName) and values.timing.traits(part):
            stack.append(values.written(part.name))
        elif not isinstance(part, Question | Occurrence | Summary):
            stack += parts(part)
    return not values.timing.moves(term)


def _from_arguments(given: dict[str, Value]) -> Life:
    repair_rate = None
    if "repair_rate" in given:
        repair_rate = to_floats(given["repair_rate"])
    elif "mttr" in given:
        repair_rate = 1 / to_floats(given["mttr"])
    return Life(
        rate=to_floats(given["rate"]),
        phases=int(single(given["phases"])) if "phases" in given else 1,
        repair_rate=repair_rate,
        dormant=to_floats(given["dormant"]) if "dormant" in given else 1.0,
        at_first=to_chance(given["on_demand"]) if "on_demand" in given else NEVER,
        fails_to_start=to_chance(given["fails_to_start"]) if "fails_to_start" in given else NEVER,
    )


def _branch_taken(term: Expression, values: Values) -> Expression:
    """What `term` stands for, through parameters and through each `if` whose condition is constant."""
    term = resolved(term, values)
    while isinstance(term, Call) and term.function == "if" and not values.timing.moves(term.arguments[0]):
        if not values.timing.traits(term):
            break
        condition, if_true, if_false = term.arguments
        term = resolved(if_true if single(values.value_of(condition, ANY)) else if_false, values)
    return term


def _refusal(event: Event, values: Values, law: Expression, role: str) -> ModelError:
    """The error for an event whose `law` no chain can follow, with what to do instead."""
    group = values.specification.definitions.get(event.owner)
    fault, hint = "does not fail at a known rate", _ONLY_THESE
    if isinstance(group, Block) and group.word == "common_cause" and not group.says("by_rate"):
        fault, hint = "is a share of a probability", f"add `by_rate = true` to `{group.name}`"
    elif has_process(law):
        fault = f"follows `{law.function}`, which has no constant rates"
        if law.function in ("tested", "closure"):
            fault = f"follows `{law.function}`"
            hint += "; use `repairable`, with the mean time to find and mend a failure as `mttr`"
        else:
            hint += "; `erlang` can stand for wear, and a spare that ages while it waits is an `and`"
    return model_error(Diagnostic(f"`{event.name}` {role}, and {fault}", event.place, hint))
