"""Which end states of event trees are safe.

Nothing in a model's logic says so, since a branch may stand for a success as well as for a failure. So only an end
state whose name says it counts as safe. That decides the order and the look of outcomes, and never a number.
"""

from reliab.model.specification import Specification
from reliab.model.structures import Sequence

_SAFE_NAMES = frozenset({"safe", "ok", "success", "no_damage", "no_harm", "no_release"})


def safe_end_states(specification: Specification) -> frozenset[str]:
    """The end states that are named `safe`, `ok` or the like, or start with `safe_`, in capitals or not."""
    states = {each.end_state for each in specification.definitions.values() if isinstance(each, Sequence)}
    words = {state: state.casefold().replace("-", "_") for state in states}
    return frozenset(state for state, word in words.items() if word in _SAFE_NAMES or word.startswith("safe_"))
