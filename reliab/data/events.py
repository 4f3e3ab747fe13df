"""The numbers of a row as the law of an event. What the row does not give stays as the model has it."""

from collections.abc import Mapping
from dataclasses import replace

from reliab.data.columns import REPAIRS
from reliab.data.editing import Editor
from reliab.data.rows import Row
from reliab.errors import BadValue
from reliab.laws.catalogue import LAWS
from reliab.laws.declaration import STANDBY_ARGUMENTS
from reliab.model.shorthand import call_of, joined, number
from reliab.model.spelling import spell
from reliab.model.terms import Arithmetic, Call, Expression, Number, walk

_WITH_A_RATE = ("exponential", "repairable", "tested", "closure")  # the laws that a row's rates can go into
_RECIPROCALS = {"rate": "mtbf", "mtbf": "rate", "mttr": "repair_rate", "repair_rate": "mttr"}


def is_law(expression: Expression) -> bool:
    """Whether `expression` is a law that gives a probability of failure."""
    return isinstance(expression, Call) and expression.function in LAWS and LAWS[expression.function].failure


def event_law(editor: Editor, row: Row, keys: list[str], written: Expression | None) -> Expression:
    """The probability of an event after a row. `keys` are its filled columns, and `written` is what the model says."""
    given = {key: row.number(key) for key in keys}
    old = None if written is None else editor.resolved(written)
    key = keys[0]
    if key in _RECIPROCALS:
        return _with_rates(editor, row, given, old)
    value = given[key]
    if old is not None:
        _warn_of_replacing(editor, row, key, old, value)
    return call_of("availability", value) if key == "availability" else value


def _warn_of_replacing(editor: Editor, row: Row, key: str, old: Expression, value: Expression) -> None:
    """Warn if the probability in the column `key` may not be meant to take the place of `old`."""
    if key == "value" and _has_process(old) and isinstance(value, Number):
        hint = "if it is a rate, put it in the column `rate`; otherwise in `probability`"
        row.warn(f"a fixed probability replaces `{spell(old)}`", value.place, hint)
    elif key == "value" and isinstance(old, Call) and old.function == "availability":
        hint = "if it is an availability, put it in that column; otherwise in `probability`"
        row.warn(f"`{spell(value)}` is read as a probability of failure, in place of `{spell(old)}`", value.place, hint)
    else:
        editor.warn_of_losses(row, old, value, of_units=not _has_process(old))


def _has_process(expression: Expression) -> bool:
    """Whether a law of failure or repair over time is written in `expression`."""
    functions = [term.function for term in walk(expression) if isinstance(term, Call)]
    return any(function in LAWS and LAWS[function].process for function in functions)


def _has_repair(given: Mapping[str, Expression]) -> bool:
    return any(key in given for key in REPAIRS)


def _with_rates(editor: Editor, row: Row, given: Mapping[str, Expression], old: Expression | None) -> Expression:
    """The law for a row of rates or mean times.

    A failure rate alone means `exponential`. With a repair, the numbers go into the law `old` if they fit it.
    """
    own_arguments = [key for key in old.keywords if key not in STANDBY_ARGUMENTS] if isinstance(old, Call) else []
    is_plain_exponential = isinstance(old, Call) and old.function == "exponential" and len(own_arguments) == 1
    if _has_repair(given) or is_plain_exponential:
        match old:
            case Call() if old.function in _WITH_A_RATE:
                return _with_arguments(editor, row, old, given)
            case Call("availability", (Call("steady_availability") as steady,)):
                return replace(old, arguments=(_with_arguments(editor, row, steady, given),))
            case Arithmetic((Number(value=1) as one, Call("steady_availability") as steady), ("-",)):
                return replace(old, operands=(one, _with_arguments(editor, row, steady, given)))
    place = next(iter(given.values())).place
    if "rate" not in given and "mtbf" not in given:
        raise BadValue("this row has no failure rate to go with its repair", place, "add `rate` or `mtbf`")
    new = _with_arguments(editor, row, Call("exponential", (), (), place=place), given)
    if old is not None and _has_process(old):
        hint = "to keep the law, set its numbers through parameters"
        row.warn(f"`{spell(new)}` replaces `{spell(old)}`", place, hint)
    return new


def _with_arguments(editor: Editor, row: Row, law: Call, given: Mapping[str, Expression]) -> Call:
    """`law` with each number of a row in the place of its own. A repair makes `exponential` into `repairable`."""
    arguments = _arguments_by_name(law)
    if arguments is None:
        return law  # the checker says what is wrong with it
    function = "repairable" if law.function == "exponential" and _has_repair(given) else law.function
    for key, value in given.items():
        same = _argument_for(key, function)
        reciprocal = _argument_for(_RECIPROCALS[key], function)
        editor.warn_of_losses(row, arguments.get(same, arguments.get(reciprocal)), value)
        if same in LAWS[function].arguments:
            # It takes the place of its reciprocal in the order too.
            arguments = {(same if name == reciprocal else name): argument for name, argument in arguments.items()}
            arguments[same] = value
        else:
            arguments[reciprocal] = joined("/", [number(1), value])
    return _call(function, arguments, next(iter(given.values())))


def _arguments_by_name(law: Call) -> dict[str, Expression] | None:
    """The arguments of a call to a law. None if it has too many, or one twice."""
    positional = dict(enumerate(LAWS[law.function].positional))
    names = [keyword or positional.get(position, "") for position, keyword in enumerate(law.keywords)]
    if "" in names or len(set(names)) < len(names):
        return None
    return dict(zip(names, law.arguments, strict=True))


def _argument_for(key: str, function: str) -> str:
    """What a law calls the number in the column `key`."""
    return "closed_time" if key == "mttr" and function == "closure" else key


def _call(function: str, arguments: Mapping[str, Expression], cause: Expression) -> Call:
    """A call whose arguments go by position as far as they can, placed at its `cause`."""
    leading = []
    for name in LAWS[function].positional:
        if name not in arguments or name == "time":
            break
        leading.append(name)
    named = [name for name in arguments if name not in leading]
    values = tuple(arguments[name] for name in leading + named)
    keywords = [None] * len(leading) + named
    return Call(function, values, tuple(keywords), place=cause.place)
