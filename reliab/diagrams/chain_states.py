"""A state of a cluster in the names of its model. `engines/clusters/layout.py` says what its rows hold.

A chain forgets what can no longer matter, and one state then stands for all the ways in which that could be. Such an
element looks like one that can never become true, so nothing is said of either, unless it is an output.
"""

from collections.abc import Iterator

from reliab.compiler.clusters.elements import Awake, Claim, Cluster, Hit, Part, Priority, Spare, Toss, Vote
from reliab.engines.clusters.layout import FOR_GOOD, NEVER, TRUE, Layout


def state_phrases(cluster: Cluster, layout: Layout, state: list[int]) -> list[str]:
    """What holds in `state`, apart from the outputs: what has failed, what works, and which spares are in use."""
    names = cluster.names
    lists: dict[str, list[str]] = {"failed": [], "working": [], "true": [], "awake": []}
    phrases = []
    for position, element in enumerate(layout.elements):
        status, name = state[position], names[position]
        if status == NEVER:
            continue
        memory = state[layout.memory[position]] if position in layout.memory else 0
        if isinstance(element, Part) and element.copies > 1:
            phrases.append(f"{memory} failed of the {element.copies} like {name}")
        elif isinstance(element, Part):
            is_ageing = element.phases > 1 and not status & TRUE
            phase = f" (phase {memory + 1} of {element.phases})" if is_ageing else ""
            lists["failed" if status & TRUE else "working"].append(name + phase)
        elif isinstance(element, Priority) and names.index(name) != position:  # one pair of a longer `pand`
            if status & TRUE:
                phrases.append(" then ".join(names[each] for each in element.inputs))
        elif isinstance(element, Vote | Priority | Spare) and status & TRUE and position not in layout.outputs:
            lists["true"].append(name)
        elif isinstance(element, Awake) and status & TRUE and state[element.holders[0].input] & TRUE:
            lists["awake"].append(name)  # the rest of a failed subtree may run on
        elif isinstance(element, Toss) and status & TRUE:
            phrases.append(f"due to fail: {names[element.part]}")
        elif isinstance(element, Hit) and status & TRUE:
            phrases.append(f"in effect: {name}")
    listed = [f"{word}: {', '.join(members)}" for word, members in lists.items() if members]
    return [*listed, *phrases, *_spare_phrases(cluster, layout, state)]


def _spare_phrases(cluster: Cluster, layout: Layout, state: list[int]) -> Iterator[str]:
    """Which gates use a spare or wait for one, and which spares are gone to a gate that no longer matters."""
    in_use = set()
    for position, gate in enumerate(layout.elements):
        if isinstance(gate, Spare) and state[position] < NEVER:
            using = state[layout.memory[position]]
            if 0 < using < len(gate.inputs):
                in_use.add(gate.inputs[using])
                yield f"{cluster.names[position]} uses {cluster.names[gate.inputs[using]]}"
            elif position in layout.turn and (turn := state[layout.turn[position]]):
                yield f"{cluster.names[position]} waits in place {turn}"
    for position, claim in enumerate(layout.elements):
        if isinstance(claim, Claim) and state[position] == FOR_GOOD:
            unit = claim.holders[0].input
            if unit not in in_use and not state[unit] & TRUE:
                yield f"{cluster.names[position]} cannot be claimed"
