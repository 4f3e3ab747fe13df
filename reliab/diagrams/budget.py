"""The time that a picture gives to its figures. One that is refused or too slow is left out, with a reason."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

from reliab.errors import ModelError, ResourceLimitError
from reliab.watch import seconds_left, tick, watching

T = TypeVar("T")

_USUAL_SECONDS = 10  # of a budget, if there is no time limit
_SHARE_OF_THE_LAYOUT = 0.55  # of a time limit, which the figures of pages leave alone
_TOO_SLOW = "it takes too long for a picture; query it, or give a long time limit"

_RESERVED: ContextVar[float] = ContextVar("reserved", default=0)  # seconds at the end of the time limit


class Refusal(NamedTuple):
    """Why some work gave no figure, as a clause for a note, and the error that stopped it."""

    reason: str
    error: ModelError | ResourceLimitError


class Budget:
    """Time from now on: a `share` of what is left of the time limit, or without one, `times` the usual seconds."""

    def __init__(self, share: float, times: float = 1) -> None:
        left = seconds_left() - _RESERVED.get()
        self._seconds = times * _USUAL_SECONDS if math.isinf(left) else share * left
        self._end = time.monotonic() + self._seconds

    def attempt(self, work: Callable[[], T], part: float = 1) -> T | Refusal:
        """The result of `work`, which may take this `part` of the whole budget, if that much is left."""
        deadline = min(self._end, time.monotonic() + part * self._seconds)
        try:
            with watching(deadline - time.monotonic()):
                tick()
                return work()
        except (ModelError, ResourceLimitError) as error:
            message = str(error).partition("\n")[0].split("error: ", 1)[-1]  # without its place and its hint
            return Refusal(_TOO_SLOW if time.monotonic() > deadline else message, error.with_traceback(None))


@contextmanager
def leaving_time_for_layout() -> Iterator[None]:
    """Keep the last part of any time limit from all budgets inside, however many there are."""
    token = _RESERVED.set(0 if math.isinf(seconds_left()) else seconds_left() * _SHARE_OF_THE_LAYOUT)
    try:
        yield
    finally:
        _RESERVED.reset(token)
