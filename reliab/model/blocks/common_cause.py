"""`common_cause`: like parts that can fail together. The models are those of NUREG/CR-5485.

Each set of members that can fail together is an event, such as `pumps.a+b`, and a member is the OR of its sets. The
parameter `pumps.q2` is the probability of one set of two: a share of a member's total probability, or with `by_rate`,
the probability at that share of its rate.
"""

import math
from itertools import combinations

from reliab.laws.quantities import PROBABILITY, Kind
from reliab.model.blocks.block import Expansion, Forms, Key, number, work
from reliab.model.terms import Expression, Operation, ParameterName, RateShare, Reference

MODELS = ("beta", "mgl", "alpha", "phi")
_MOST_SETS = 5000
_WHOLE = Kind("the sum of the factors", 0, "must be 1", low=1 - 1e-6, high=1 + 1e-6)

FORMS: Forms = {
    "": {
        "total": Key(PROBABILITY),
        "beta": Key(PROBABILITY, optional=True),
        "mgl": Key(PROBABILITY, optional=True, first=2),
        "alpha": Key(PROBABILITY, optional=True, first=1),
        "phi": Key(PROBABILITY, optional=True, first=1),
        "staggered": Key(optional=True, choices=("true", "false")),
        "by_rate": Key(optional=True, choices=("true", "false")),
    }
}


def expand(group: Expansion) -> None:
    block, own = group.block, group.block.entries[0]
    size, models = len(block.members), [model for model in MODELS if model in own.settings]
    if size < 2:
        return group.fault(
            f"`{block.name}` needs two members or more", block.place, f"write `{block.name} [pump_a, pump_b]`"
        )
    if len(models) != 1:
        return group.fault(
            f"`{block.name}` needs one model", block.place, "give one of `beta`, `mgl`, `alpha` and `phi`"
        )
    if "staggered" in own.settings and models != ["alpha"]:
        return group.fault("`staggered` counts only for alpha factors", block.place, "remove it")
    shares = _shares(group, models[0], size)
    if max(shares) > size:
        return group.fault(
            f"`{block.name}` has factors for {max(shares)} members, and {size} members", block.place, "remove some"
        )
    if (sets := sum(math.comb(size, order) for order in shares)) > _MOST_SETS:
        hint = f"the limit is {_MOST_SETS:,}; use `beta`, or fewer factors"
        return group.fault(f"`{block.name}` has {sets:,} sets of members that can fail together", block.place, hint)
    causes: dict[str, list[Reference]] = {member.name: [] for member in block.members}
    for order, share in shares.items():
        total = group.setting(own, "total")
        part = RateShare(share, total, place=total.place) if block.says("by_rate") else work("*", [share, total])
        probability = group.parameter(f"q{order}", part, PROBABILITY)
        for names in combinations(causes, order):
            cause = group.event("all" if order == size else "+".join(names), probability)
            for name in names:
                causes[name].append(cause)
    for member in block.members:
        group.gate(member.name, Operation("or", tuple(causes[member.name])), "", member.place)
    return None


def _shares(group: Expansion, model: str, size: int) -> dict[int, Expression]:
    """For each order, the probability of one set of that many members, as a share of a member's total."""
    own = group.block.entries[0]
    if model == "beta":
        return {1: work("-", [number(1), group.setting(own, "beta")]), size: group.setting(own, "beta")}
    listed = own.settings[model]
    assert isinstance(listed, tuple)
    factors = {
        order: ParameterName(group.block.full_name(f"{model}{order}"), place=factor.place)
        for order, factor in enumerate(listed, 2 if model == "mgl" else 1)
    }

    def per_set(order: int, *terms: Expression) -> Expression:
        return work("/", [work("*", terms), number(max(1, math.comb(size - 1, order - 1)))])

    if model == "mgl":
        return {
            k: per_set(k, *(factors[i] for i in range(2, k + 1)), work("-", [number(1), factors.get(k + 1, number(0))]))
            for k in range(1, max(factors) + 1)
        }
    if model == "alpha" and not group.block.says("staggered"):
        weighted = work("+", [work("*", [number(k), factor]) for k, factor in factors.items()])
        return {k: per_set(k, number(k), work("/", [factor, weighted])) for k, factor in factors.items()}
    total = group.parameter("factors", work("+", list(factors.values())), _WHOLE)
    shares = {k: work("/", [factor, total]) for k, factor in factors.items()}
    return shares if model == "phi" else {k: per_set(k, share) for k, share in shares.items()}
