"""The settings of a Galileo basic event, such as `lambda=1e-3 repair=0.1`, to its law."""

from typing import TypeAlias

from reliab.errors import BadValue, Diagnostic, Place
from reliab.formats.numbers import read_number
from reliab.model.arithmetic.value import show
from reliab.model.definitions import Event
from reliab.model.shorthand import joined, number
from reliab.model.specification import Draft
from reliab.model.terms import Call, Expression, NoValue, Number

Word: TypeAlias = tuple[str, Place]

_NEUTRAL = {"cov": 1, "res": 0, "repl": 1, "phases": 1, "repair": 0, "dorm": 1}  # at these values they change nothing
_UNUSED = ("interval",)  # it counts only under inspections, which are refused
_USUAL_HINT = "give `prob`, or `lambda` with or without one of `repair` and `phases`"
_HINTS = {  # for the settings that are known, but not supported
    "cov": "model the uncovered failure as an event of its own",
    "repl": "write each copy as an event of its own",
    **dict.fromkeys(("rate", "shape"), "tools differ on whether `rate` is a scale; write `weibull` in .rel"),
    **dict.fromkeys(("mean", "stddev"), "write `lognormal_life` in .rel"),
}


def read_event(name: str, place: Place, words: list[Word], draft: Draft, can_wait: bool) -> Event:
    """The basic event with the settings in `words`. If none of them bears on its probability, it has no value.

    Its `dorm` is kept only if it `can_wait`, as a spare or in one.
    """
    given = _settings(words)
    dormant = given.pop("dorm", None)
    settings: dict[str, Expression] = dict(given)
    if "res" in given and "phases" not in given and ("lambda" in given or "prob" in given):
        key = "lambda" if "lambda" in given else "prob"
        draft.diagnostics.append(_restoration_warning(name, key, given[key], given["res"]))
        settings[key] = joined("*", [given[key], joined("-", [number(1), settings.pop("res")])])
    match sorted(settings):
        case []:
            return Event(name, NoValue(name, place=place), place=place)
        case ["prob"]:
            return Event(name, settings["prob"], place=place)
        case ["lambda"]:
            law, arguments = "exponential", [settings["lambda"]]
        case ["lambda", "repair"]:
            law, arguments = "repairable", [settings["lambda"], settings["repair"]]
        case ["lambda", "phases"]:
            law, arguments = "erlang", [settings["lambda"], settings["phases"]]
        case _:
            what = " and ".join(f"`{key}`" for key in given)
            hint = next((_HINTS[key] for key in given if key in _HINTS), _USUAL_HINT)
            raise BadValue(f"`{name}` has {what}, which is not supported", place, hint)
    keywords: list[str | None] = [None] * len(arguments)
    if can_wait and dormant:
        arguments.append(dormant)
        keywords.append("dormant")
    return Event(name, Call(law, tuple(arguments), tuple(keywords), place=place), place=place)


def _settings(words: list[Word]) -> dict[str, Number]:
    """The settings of a basic event that bear on its probability."""
    given: dict[str, Number] = {}
    for word, at in words:
        key, _, text = (part.strip() for part in word.lower().partition("="))
        if key in given or key not in ("lambda", "prob", *_UNUSED, *_NEUTRAL, *_HINTS):
            raise BadValue(f"`{key}` is {'given twice' if key in given else 'not supported'}", at, _USUAL_HINT)
        given[key] = read_number(text, at)
        if key in ("prob", "res") and not 0 <= given[key].value <= 1:
            raise BadValue(f"{text} is out of range", at, f"`{key}` must lie between 0 and 1")
        if key == "lambda" and given[key].value < 0:
            raise BadValue(f"{text} is out of range", at, "`lambda` cannot be negative")
    return {key: setting for key, setting in given.items() if key not in _UNUSED and setting.value != _NEUTRAL.get(key)}


def _restoration_warning(name: str, key: str, written: Number, restored: Number) -> Diagnostic:
    """The warning that says how `res`, the share of failures that are restored at once, changes the setting `key`."""
    left = show(written.value * (1 - restored.value))
    message = f"`res` is read as the share of the failures of `{name}` that have no effect, so its `{key}` is {left}"
    return Diagnostic.warning(message, restored.place, f"Storm ignores `res`, and takes {show(written.value)}")
