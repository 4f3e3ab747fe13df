"""The values with which a picture shows the house events that event trees set."""

from collections.abc import Sequence

from reliab.compiler.values import Values
from reliab.diagrams.roots import model_roots, needed_by, part_roots
from reliab.errors import name_list
from reliab.model.components.statements import Part
from reliab.model.structures import EventTree
from reliab.model.terms import Formula, Reference, Truth
from reliab.request.scenario import Scenario

_MOST_NAMES = 4


def with_settings(scenario: Scenario, target: Formula | Part | None) -> tuple[Scenario, list[str]]:
    """The scenario in which to draw `target`, and a note for the caption if that needs one.

    If all that is drawn has the same settings, its gates are shown with those. Otherwise a gate has a probability for
    each tree, and is shown with the house events as they are declared.
    """
    specification = scenario.specification
    settings = specification.tree_settings
    if not settings.by_tree:
        return scenario, []
    roots = _roots(scenario, target)
    evidence = [finding.formula for finding in scenario.findings]
    trees = [tree for tree in settings.trees_of([*roots, *evidence]) if tree in settings.by_tree]
    overrides = override_notes(scenario.values, trees)
    free = {house: None for tree in trees for house in settings.by_tree[tree] if house not in scenario.values.forced}
    if not free:
        return scenario, overrides
    houses = name_list(list(free), most=_MOST_NAMES)
    drawn = needed_by(specification, roots)
    sequences = [Reference(name) for name in drawn if specification.definitions[name].owner in trees]
    if len(settings.groups([*roots, *sequences], evidence)) > 1:
        note = (
            f"Sequences follow what their own tree sets. The gates below them are shown with {houses} as declared; "
            f"to see them as a tree has them, draw that tree, such as `{trees[0]}`."
        )
        return scenario, [note, *overrides]
    values = {house: Truth(value) for house, value in settings.of([*roots[:1], *evidence]).items()}
    note = f"This shows {houses} as set by {name_list(trees, most=_MOST_NAMES)}."
    return scenario.using(scenario.values.changed(values)), [note, *overrides]


def settings_in_force(values: Values, tree: EventTree) -> str:
    """What `tree` sets and no intervention undoes, such as `dark = true, cold = false`."""
    words = {house: str(value).lower() for house, value in tree.houses().items()}
    return ", ".join(f"{house} = {word}" for house, word in words.items() if values.forced.get(house, word) == word)


def override_notes(values: Values, trees: Sequence[str]) -> list[str]:
    """A note for each house event that is forced to another value than one of `trees` sets."""
    by_tree = values.specification.tree_settings.by_tree
    notes = []
    for house, state in values.forced.items():
        other = state != "true"
        if setters := [tree for tree in trees if by_tree.get(tree, {}).get(house) == other]:
            setting = f"`set {house} = {str(other).lower()}` of {name_list(setters, most=_MOST_NAMES)}"
            notes.append(f"`{house}` is forced to {state}, which overrides the {setting}.")
    return notes


def _roots(scenario: Scenario, target: Formula | Part | None) -> list[Formula]:
    """The formulas from which a picture of `target` starts. An event tree stands for its sequences."""
    specification = scenario.specification
    if target is None:
        return list(map(Reference, model_roots(specification)))
    if isinstance(target, Part):
        return list(map(Reference, part_roots(specification, target)))
    tree = specification.definitions.get(target.name) if isinstance(target, Reference) else None
    return list(map(Reference, tree.sequences)) if isinstance(tree, EventTree) else [target]
