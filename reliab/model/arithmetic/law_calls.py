"""The arguments of a call to a law, matched with the law's own, before any is evaluated."""

from functools import lru_cache

from reliab.laws.catalogue import LAWS
from reliab.laws.quantities import Kind
from reliab.model.terms import Call, Expression

_MISSION_TIME = Call("mission_time", (), ())


def bind(call: Call) -> list[tuple[str, Expression, Kind]]:
    """The name, the expression and the kind of each argument in a checked call. A repeated group has no names."""
    law = LAWS[call.function]
    names = list(law.arguments)
    bound = []
    for position, (key, argument) in enumerate(zip(call.keywords, call.arguments, strict=True)):
        name = key or (names[position] if position < len(names) else "")
        kind = law.arguments[name] if name else law.repeated[(position - len(names)) % len(law.repeated)]
        bound.append((name, argument, kind))
    return bound


def own_time(call: Call) -> Expression | None:
    """The `time` that a law is given in place of the query's. None without one, and for `time = mission_time()`."""
    position = _position_of_time(call.function, call.keywords)
    return None if position is None or call.arguments[position] == _MISSION_TIME else call.arguments[position]


def other_arguments(call: Call) -> list[Expression]:
    """The arguments of a law other than its `time`."""
    of_time = _position_of_time(call.function, call.keywords)
    return [argument for position, argument in enumerate(call.arguments) if position != of_time]


@lru_cache
def _position_of_time(function: str, keywords: tuple[str | None, ...]) -> int | None:
    """Where `time` stands among the arguments of a call, if it is there."""
    names = [name for name, _, _ in bind(Call(function, (_MISSION_TIME,) * len(keywords), keywords))]
    return names.index("time") if "time" in names else None
