"""The events of a cluster that need only be counted, which turns 2^n states into n + 1.

Events are alike if they have the same numbers and sleep in the same units, and the same ordinary gates are all that
see them. Under a crew they must also be neighbours in its list: then which of them is repaired first makes no
difference to how many are down.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace

from reliab.compiler.clusters.building import Builder
from reliab.compiler.clusters.elements import NONE, Part, Vote
from reliab.model.terms import Reference


def like_parts(builder: Builder, outputs: Sequence[int]) -> dict[str, int]:
    """For the first event of each group of like ones their number, and for the others 0."""
    elements = builder.elements
    voters: dict[int, list[int]] = {}
    apart = set(outputs)  # what something tells from the others
    for position, element in enumerate(elements):
        if isinstance(element, Vote):
            for each in element.inputs:
                voters.setdefault(each, []).append(position)
        elif isinstance(element, Part):
            apart.update(element.triggers)
        else:
            apart.update(element.needs())
    names: dict[int, list[str]] = {}
    for key, position in builder.position.items():
        if isinstance(key, Reference):
            names.setdefault(position, []).append(key.name)

    likeness: dict[int, Hashable] = {}
    for position, part in enumerate(elements):
        is_unseen = position not in apart and len(names.get(position, ())) == 1  # also under no other name
        if is_unseen and isinstance(part, Part) and part.phases == 1 and not part.triggers and not part.tosses:
            likeness[position] = (replace(part, ahead=NONE), tuple(voters.get(position, ())))
    groups: dict[Hashable, list[int]] = {}
    first_of_run = _runs_in_crews(builder, likeness)
    for position, key in likeness.items():
        groups.setdefault((key, first_of_run.get(position)), []).append(position)
    copies: dict[str, int] = {}
    for first, *others in groups.values():
        if others:
            copies |= {names[first][0]: len(others) + 1} | {names[other][0]: 0 for other in others}
    return copies


def _runs_in_crews(builder: Builder, likeness: dict[int, Hashable]) -> dict[int, int]:
    """For each part that has a crew, the first of the unbroken run of like parts in which the crew lists it."""
    in_crews = {
        at: part for at, part in enumerate(builder.elements) if isinstance(part, Part) and part.crew_size != NONE
    }
    behind = {part.ahead: at for at, part in in_crews.items() if part.ahead != NONE}
    first_of_run = {}
    for position in [at for at, part in in_crews.items() if part.ahead == NONE]:
        first_of_run[position] = position
        while position in behind:
            later = behind[position]
            is_alike = position in likeness and likeness[position] == likeness.get(later)
            first_of_run[later] = first_of_run[position] if is_alike else later
            position = later
    return first_of_run
