"""`strikes`: segments that are closed by damage, and open again after repair.

Strikes are a Poisson process split by weights, so segments are independent, and each is closed in the long run with
the probability `closure(its rate, mean closed time)`.
"""

from collections.abc import Sequence

from reliab.laws.quantities import AMOUNT, POSITIVE, PROBABILITY, RATE, TIME
from reliab.model.blocks.block import Entry, Expansion, Forms, Key, call, number, word_of, work
from reliab.model.terms import Expression

FORMS: Forms = {
    "": {"rate": Key(RATE), "survives": Key(PROBABILITY, default=0)},
    "area": {"weight": Key(AMOUNT)},
    "segment": {"area": Key(of="area", optional=True), "weight": Key(AMOUNT, default=1)},
    "site": {"weight": Key(AMOUNT)},
    "damage": {
        "site": Key(of="site", optional=True),
        "weight": Key(AMOUNT, default=1),
        "closed": Key(TIME, default=0),
        "restricted": Key(TIME, default=0),
    },
}


def expand(strikes: Expansion) -> None:
    block, own = strikes.block, strikes.block.entries[0]
    _shares(strikes, "area", "segment")
    _shares(strikes, "site", "damage")
    if strikes.faults:
        return
    terms = [work("*", [strikes.setting(d, "share"), strikes.setting(d, "closed")]) for d in block.each("damage")]
    damaged = work("-", [number(1), strikes.setting(own, "survives")])
    closed = strikes.parameter("closed", work("*", [damaged, work("+", terms)]))
    for segment in block.each("segment"):
        rate = strikes.parameter(
            f"{segment.name}.rate", work("*", [strikes.setting(own, "rate"), strikes.setting(segment, "share")])
        )
        strikes.event(segment.name, call("closure", rate, closed), segment.label, segment.place)


def _shares(strikes: Expansion, outer: str, inner: str) -> None:
    """The parameter `share` of each `inner` entry: first an `outer` one is picked by weight, if there are any."""
    block = strikes.block
    groups: dict[str, list[Entry]] = {entry.name: [] for entry in block.each(outer)} or {"": []}
    for entry in block.each(inner):
        if (group := word_of(entry.settings[outer]) if outer in entry.settings else "") in groups:
            groups[group].append(entry)
        else:
            strikes.fault(f"`{entry.name}` needs `{outer}`", entry.place, f"add `{outer} = ...`")
    if not strikes.faults:
        for name in [name for name, members in groups.items() if not members]:
            strikes.fault(
                f"`{name or block.name}` has no `{inner}`", block.place, f"add a line like `{inner} a: weight = 1`"
            )
    if strikes.faults:
        return

    def split(entries: Sequence[Entry], total_name: str, whole: list[Expression]) -> None:
        total = strikes.parameter(
            total_name, work("+", [strikes.setting(entry, "weight") for entry in entries]), POSITIVE
        )
        for entry in entries:
            strikes.parameter(
                f"{entry.name}.share", work("*", [*whole, work("/", [strikes.setting(entry, "weight"), total])])
            )

    if "" in groups:
        split(groups[""], f"{inner}_weights", [])
    else:
        split(block.each(outer), f"{outer}_weights", [])
    for entry in block.each(outer):
        split(groups[entry.name], f"{entry.name}.{inner}_weights", [strikes.setting(entry, "share")])
