"""A model built again, for a caller's new values of the parameters that bound its loops or serve as indices."""

import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache

from reliab.errors import BadValue, ModelError, ReliabError, warn
from reliab.laws.quantities import ANY
from reliab.model.components.matching import covers, most_specific
from reliab.model.specification import Specification
from reliab.model.terms import Expression
from reliab.request.amounts import is_array, one_expression
from reliab.request.construction import built


def shaping_among(specification: Specification, keys: Iterable[object]) -> str | None:
    """A parameter that shapes the model and that one of `keys` names, or covers as a pattern. None if there is none."""
    names = [unicodedata.normalize("NFC", str(key)) for key in keys] if specification.shaping else []
    return next((name for name in specification.shaping if any(covers(key, name) for key in names)), None)


def reshaped(specification: Specification, params: Mapping[str, object]) -> Specification:
    """The model in the shape that `params` give it, with those of them that shape it. Without any, `specification`."""
    first = shaping_among(specification, params)
    if first is None:
        return specification
    if specification.blueprint is None:
        hint = "set it when you load the model that has the loop, or write that with another value"
        raise ReliabError(f"cannot set `{first}`: it shaped what a `Builder` was given, as a bound or an index; {hint}")
    values = {unicodedata.normalize("NFC", str(key)): value for key, value in params.items()}

    @cache
    def new_value(name: str) -> Expression | None:
        keys = [key for key in values if covers(key, name)]
        if not keys:
            return None
        try:
            value = values[most_specific(keys, name)]
        except BadValue as bad:
            raise ReliabError(str(bad.diagnostic)) from None
        if is_array(value):
            raise ReliabError(f"`{name}` shapes the model, so it takes one value and no array; `sweep` takes several")
        return one_expression(value, f"value of {name}", ANY)

    try:
        rebuilt = built(specification.blueprint, new_value)
    except ModelError as error:
        raise ModelError(f"{error}\nthat is in the model as it is built for the new value of `{first}`") from None
    given_before = {str(warning).partition("\n")[0] for warning in specification.warnings}
    warn(*(warning for warning in rebuilt.warnings if str(warning).partition("\n")[0] not in given_before))
    return replace(rebuilt, files=specification.files)
