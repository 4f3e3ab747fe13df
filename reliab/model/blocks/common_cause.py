"""`common_cause`: like parts that can fail together.

Each set of members that can fail together is an independent event, such as `pumps.a+b`, and a member is the OR of its
sets. Sets of one size, their *order*, are alike. The parameter `pumps.q2` is the probability of one set of two: a share
of a member's `total` probability, or with `by_rate`, the probability at that share of its rate.

Among n members, each is in C = comb(n - 1, k - 1) sets of order k. The share of one such set is:

    beta               1 - beta for k = 1, beta for k = n, and no other sets
    mgl                mgl2 * ... * mgl(k) * (1 - mgl(k + 1)) / C, where a factor that is not given is 0
    alpha              k * alpha(k) / (1 * alpha1 + 2 * alpha2 + ...) / C
    alpha, staggered   alpha(k) / C
    phi                phi(k)

The beta, multiple Greek letter (mgl) and alpha models are those of NUREG/CR-5485. In them the shares of a member's sets
add up to 1. Phi factors are not divided among the sets, so with three members or more they can add up to more.
"""

import math
from collections.abc import Mapping
from itertools import combinations

from reliab.laws.quantities import PROBABILITY, Kind
from reliab.model.blocks.block import Block, Expansion, Forms, Key
from reliab.model.definitions import Definition, Event, Gate
from reliab.model.shorthand import joined, number
from reliab.model.terms import Expression, Operation, ParameterName, RateShare, Reference

MODELS = ("beta", "mgl", "alpha", "phi")
_MOST_SETS = 5000  # of one group; each is an event, and their number can double with each member
_MOST_NAMED = 4  # members, in the label of the set of them all
_ROUNDED = 1e-6  # factors whose sum is this near to 1 are normalised
_WHOLE = Kind("the sum of the factors", 0, "must be 1", low=1 - _ROUNDED, high=1 + _ROUNDED)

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
    """Add an event for each set of members that can fail together, and a gate for each member."""
    model = _chosen_model(group)
    if model is None:
        return
    block = group.block
    size = len(block.members)
    shares = _shares(group, model, size)
    sets = sum(math.comb(size, order) for order in shares)
    if max(shares) > size:
        message = f"`{block.name}` has factors for {max(shares)} members, and {size} members"
        group.fault(message, block.place, "remove some")
    elif sets > _MOST_SETS:
        hint = f"the limit is {_MOST_SETS:,}; use `beta`, or fewer factors"
        group.fault(f"`{block.name}` has {sets:,} sets of members that can fail together", block.place, hint)
    else:
        _add_sets(group, shares)


def label_of(definition: Definition, definitions: Mapping[str, Definition]) -> str:
    """The label of `definition`. Without its own, a member or a set of a group gets one that tells it from the others.

    A set names its members by their labels, or else by their names: `Pumps: a and b, from a common cause`. Where
    members share a label, it adds their names.
    """
    group = definitions.get(definition.owner)
    if definition.label or not isinstance(group, Block) or group.word != "common_cause":
        return definition.label
    heading = f"{group.label}: " if group.label else ""
    if isinstance(definition, Gate):
        return heading + definition.name if heading else ""
    if not isinstance(definition, Event):
        return ""
    joined_names = definition.name.removeprefix(f"{group.name}.")
    everyone = [member.name for member in group.members]
    names = [name for name in everyone if f"+{name}+" in f"+{joined_names}+"] or everyone
    labels = {name: definitions[name].label for name in everyone}
    *others, last = [_member_words(name, labels) for name in names]
    if not others:
        return f"{heading}{last} alone"
    if len(names) == len(everyone) > _MOST_NAMED:
        return f"{heading}all {len(names)}, from a common cause"
    return f"{heading}{', '.join(others)} and {last}, from a common cause"


def _member_words(name: str, labels: Mapping[str, str]) -> str:
    """What tells the member `name` from the others, whose `labels` may be empty or the same."""
    label = labels[name]
    is_shared = any(label == (its or other) for other, its in labels.items() if other != name)
    return f"{label} ({name})" if label and is_shared else label or name


def _chosen_model(group: Expansion) -> str | None:
    """Which of `MODELS` the group uses. None, after a fault, if its members and settings make no model."""
    block = group.block
    settings = block.entries[0].settings
    models = [model for model in MODELS if model in settings]
    if len(block.members) < 2:
        group.fault(f"`{block.name}` needs two members or more", block.place, f"write `{block.name} [pump_a, pump_b]`")
    elif len(models) != 1:
        group.fault(f"`{block.name}` needs one model", block.place, "give one of `beta`, `mgl`, `alpha` and `phi`")
    elif "staggered" in settings and models != ["alpha"]:
        group.fault("`staggered` counts only for alpha factors", block.place, "remove it")
    else:
        return models[0]
    return None


def _add_sets(group: Expansion, shares: dict[int, Expression]) -> None:
    block = group.block
    causes: dict[str, list[Reference]] = {member.name: [] for member in block.members}
    for order, share in shares.items():
        total = group.setting(block.entries[0], "total")
        part = RateShare(share, total, place=total.place) if block.says("by_rate") else joined("*", [share, total])
        probability = group.parameter(f"q{order}", part, PROBABILITY)
        for names in combinations(causes, order):
            cause = group.event("all" if order == len(block.members) else "+".join(names), probability)
            for name in names:
                causes[name].append(cause)
    for member in block.members:
        group.gate(member.name, Operation("or", tuple(causes[member.name])), "", member.place)


def _shares(group: Expansion, model: str, size: int) -> dict[int, Expression]:
    """For each order k, the probability of one set of that many members, as a share of a member's total."""
    own = group.block.entries[0]
    if model == "beta":
        return {1: joined("-", [number(1), group.setting(own, "beta")]), size: group.setting(own, "beta")}
    listed = own.settings[model]
    assert isinstance(listed, tuple)
    factors = {
        order: ParameterName(group.block.full_name(f"{model}{order}"), place=factor.place)
        for order, factor in enumerate(listed, 2 if model == "mgl" else 1)
    }

    def per_set(k: int, *terms: Expression) -> Expression:
        """The product of `terms`, divided among the sets of order k that hold one member."""
        sets = max(1, math.comb(size - 1, k - 1))  # there are none if k is too high, which `expand` reports
        return joined("/", [joined("*", terms), number(sets)])

    if model == "mgl":
        shares = {}
        for k in range(1, max(factors) + 1):
            at_least_k = [factors[order] for order in range(2, k + 1)]
            no_more = joined("-", [number(1), factors.get(k + 1, number(0))])
            shares[k] = per_set(k, *at_least_k, no_more)
        return shares
    if model == "alpha" and not group.block.says("staggered"):
        weighted = joined("+", [joined("*", [number(k), factor]) for k, factor in factors.items()])
        return {k: per_set(k, number(k), joined("/", [factor, weighted])) for k, factor in factors.items()}
    total = group.parameter("factors", joined("+", list(factors.values())), _WHOLE)
    normalised = {k: joined("/", [factor, total]) for k, factor in factors.items()}
    if model == "phi":
        return normalised
    return {k: per_set(k, factor) for k, factor in normalised.items()}
