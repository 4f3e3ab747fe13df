"""Which end states of event trees are safe.

Nothing in a model's logic says so, since a branch may stand for a success as well as for a failure. So only an end
state whose name says it counts as safe. That decides the order and the look of outcomes, and never a number.
"""

from reliab.model.specification import Specification
from reliab.model.structures import Sequence

_SAFE_NAMES = frozenset({"safe", "ok", "success", "safe_state", "safe_shutdown", "no_damage", "no_harm", "no_release"})


def safe_end_states(specification: Specification) -> frozenset[str]:
    """The end states that are named `safe`, `ok` or the like, in capitals or not."""
    states = {each.end_state for each in specification.definitions.values() if isinstance(each, Sequence)}
    return frozenset(state for state in states if state.casefold().replace("-", "_") in _SAFE_NAMES)
