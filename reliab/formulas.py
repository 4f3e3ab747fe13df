"""The laws of the language as Python functions, with the same arguments and the same checks.

They take numbers or numpy arrays. Times are in hours, rates per hour, and angles in radians.

>>> round(detection(snr=12.81, false_alarm=0.01), 6)
0.825743
"""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from reliab.errors import ReliabError
from reliab.laws.catalogue import LAWS
from reliab.laws.quantities import PROBABILITY, Chance, Kind, OutOfDomain


def _checked(value: Any, name: str, kind: Kind) -> Any:
    array = np.asarray(value)
    inside = array.dtype.kind in "biuf" and (np.isfinite(array) & (kind.low <= array) & (array <= kind.high)).all()
    if not inside or (kind.whole and (array % 1).any()):
        raise ReliabError(f"`{name}` is {value!r}; {kind.noun} {kind.rule}")
    return Chance(array * 1.0, 1.0 - array) if kind is PROBABILITY else array * 1.0


def _public(name: str) -> Callable[..., Any]:
    law = LAWS[name]
    own = inspect.signature(law.function)
    signature = inspect.Signature(
        [
            p.replace(annotation=p.empty, default=p.default.true if isinstance(p.default, Chance) else p.default)
            for p in own.parameters.values()
        ]
    )

    def function(*positional: Any, **named: Any) -> Any:
        try:
            if law.repeated and (named or not positional or len(positional) % len(law.repeated)):
                raise TypeError("it takes pairs of numbers")
            pairs = [
                _checked(x, f"argument {i + 1}", law.repeated[i % 2]) for i, x in enumerate(positional) if law.repeated
            ]
            given = {} if law.repeated else signature.bind(*positional, **named).arguments
            with np.errstate(all="ignore"):
                found = law.function(
                    *pairs, **{key: _checked(x, key, law.arguments[key]) for key, x in given.items() if x is not None}
                )
        except (TypeError, ValueError, OutOfDomain) as error:
            raise ReliabError(f"the arguments of `{name}` do not fit: {error}") from None
        result = np.asarray(found.true if isinstance(found, Chance) else found)
        if not np.isfinite(result).all():
            raise ReliabError(f"`{name}` has no finite value here")
        return result if result.ndim else float(result)

    function.__name__, function.__qualname__, function.__doc__ = name, name, law.function.__doc__
    vars(function)["__signature__"] = signature
    return function


exponential = _public("exponential")
weibull = _public("weibull")
lognormal_life = _public("lognormal_life")
normal_life = _public("normal_life")
erlang = _public("erlang")
repairable = _public("repairable")
tested = _public("tested")
unrepaired = _public("unrepaired")
closure = _public("closure")
steady_availability = _public("steady_availability")
mean_repair_time = _public("mean_repair_time")
from_decibels = _public("from_decibels")
rcs_plate = _public("rcs_plate")
rcs_cylinder = _public("rcs_cylinder")
rcs_sphere = _public("rcs_sphere")
rcs_cone = _public("rcs_cone")
signal_to_noise = _public("signal_to_noise")
detection_threshold = _public("detection_threshold")
detection = _public("detection")
single_hit = _public("single_hit")
fragment_hits = _public("fragment_hits")
any_hit = _public("any_hit")
component_hits = _public("component_hits")
poisson_kill = _public("poisson_kill")
ballistic_limit = _public("ballistic_limit")
residual_speed = _public("residual_speed")
killability = _public("killability")
recovery = _public("recovery")
survivability = _public("survivability")
