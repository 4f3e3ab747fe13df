"""The initiators of event trees, and the house events that the trees set, fit the rest of the model."""

from collections.abc import Iterable, Iterator, Mapping

from reliab.errors import Diagnostic, name_list
from reliab.model.definitions import Definition, House
from reliab.model.specification import Specification
from reliab.model.structures import EventTree, Sequence
from reliab.model.terms import Formula, Occurrence, Question, Reference

_MOST_SHOWN = 4  # names in one message


def setting_faults(tree: EventTree, definitions: Mapping[str, Definition]) -> Iterator[Diagnostic]:
    """The faults of each `set` in `tree`, taken by itself."""
    seen = set()
    for setting in tree.settings:
        name = setting.house.name
        definition = definitions.get(name)
        if definition and not isinstance(definition, House):
            hint = "a tree sets house events; join one to it in a gate, as in `gate lost = pump or pump_flooded`"
            yield Diagnostic(f"`{name}` is {definition.noun}, not a house event", setting.house.place, hint)
        elif name in seen:
            yield Diagnostic(f"`{tree.name}` sets `{name}` twice", setting.place, "remove one")
        seen.add(name)


def faults_across_trees(specification: Specification) -> Iterator[Diagnostic]:
    """The faults that show only when names are followed through a model that is otherwise sound."""
    trees = [tree for tree in specification.definitions.values() if isinstance(tree, EventTree)]
    for tree in trees:
        yield from _initiator_faults(specification, tree)
        yield from _transfer_warnings(specification, tree)
        if tree.settings:
            yield from _reach_faults(specification, tree)
    if any(tree.settings for tree in trees):
        yield from _clashes(specification)


def _initiator_faults(specification: Specification, tree: EventTree) -> Iterator[Diagnostic]:
    """The fault of a tree whose initiator depends on its own outcomes, or on what its branches depend on.

    A sequence's frequency is a product, which needs an initiator that has nothing to do with the branches. A `P(...)`
    is a number, which its author may mean to multiply by, and so gets only a warning.
    """
    if tree.frequency is None:
        return
    if any(needed is tree for needed in specification.needed(*tree.terms())):
        yield Diagnostic(f"the frequency of `{tree.name}` depends on itself", tree.place, "through an outcome")
        return
    terms = specification.through_parameters(tree.frequency)
    if not any(isinstance(term, Question) for term in terms):
        return
    branches = set(specification.cone(map(Reference, tree.sequences)))

    def shared_by(targets: Iterable[Formula]) -> str:
        names = [name for name in specification.cone(targets) if name in branches]
        return name_list([name for name in names if specification.definitions[name].quantities()], most=_MOST_SHOWN)

    if shared := shared_by(term.question.target for term in terms if isinstance(term, Occurrence)):
        message = f"the initiator of `{tree.name}` and its branches both depend on {shared}"
        hint = "write the initiator and the branches as one gate, and ask for its `frequency`"
        yield Diagnostic(message, tree.place, hint)
    elif shared := shared_by(_factors(specification, tree)):
        message = f"a `P(...)` in the frequency of `{tree.name}` and its branches both depend on {shared}"
        hint = "they are multiplied as if independent, which can be far too low; make that the tree's first branch"
        yield Diagnostic.warning(message, tree.place, hint)


def _factors(specification: Specification, tree: EventTree) -> Iterator[Formula]:
    """What each `P(...)` asks about in the frequency of `tree`, and in those of the trees that hand on to it."""
    for each in (tree, *specification.needed(*tree.terms())):
        if isinstance(each, EventTree) and each.frequency:
            terms = specification.through_parameters(each.frequency)
            in_measures = {id(term.question) for term in terms if isinstance(term, Occurrence)}
            yield from (term.target for term in terms if isinstance(term, Question) and id(term) not in in_measures)


def _transfer_warnings(specification: Specification, tree: EventTree) -> Iterator[Diagnostic]:
    """Warnings where `tree` seems to hand on to another tree, or to take over from one, and something is lost."""
    definitions = specification.definitions
    onward = "to go on in the same conditions, add the other tree's branches to this sequence"
    for sequence in (definitions[name] for name in tree.sequences):
        state = sequence.end_state if isinstance(sequence, Sequence) else ""
        other = definitions.get(state)
        if not isinstance(other, EventTree) or other is tree:
            continue
        if all(each is not sequence for each in specification.needed(*other.terms())):
            message = f"`{state}` is only an end state here, and does not lead on to the event tree `{state}`"
            yield Diagnostic.warning(message, sequence.place, onward)
    feeding = [each for each in specification.needed(*tree.terms()) if isinstance(each, EventTree) and each.settings]
    under = set(specification.cone(map(Reference, tree.sequences))) if feeding else set()
    for earlier in feeding:
        if lost := [house for house in earlier.houses() if house in under and house not in tree.houses()]:
            message = f"`{tree.name}` takes its frequency from `{earlier.name}`, but not its `set` of {name_list(lost)}"
            yield Diagnostic.warning(
                message, tree.place, "if that is meant, `set` it here to the value that it should have"
            )


def _reach_faults(specification: Specification, tree: EventTree) -> Iterator[Diagnostic]:
    """The settings of `tree` that a number under its branches would miss, and as warnings, those that nothing reads."""
    sequences = list(map(Reference, tree.sequences))
    questions = [term for term in specification.terms_under(*sequences) if isinstance(term, Question)]
    read_by = {each.name: question for question in questions for each in specification.needed(question)}
    under = set(specification.cone(sequences))
    for setting in tree.settings:
        name = setting.house.name
        if name in read_by:
            message = f"`{tree.name}` sets `{name}`, which this reads, and a `set` does not reach into a number"
            hint = f"choose between two events with a gate, or make this a node that is `given {name}`"
            yield Diagnostic(message, read_by[name].place or setting.place, hint)
        elif name not in under:
            message = f"no branch of `{tree.name}` depends on `{name}`"
            yield Diagnostic.warning(message, setting.place, "so this changes none of its sequences")


def _clashes(specification: Specification) -> Iterator[Diagnostic]:
    """The definitions that join trees with different settings. Those above such a definition are passed over."""
    settings = specification.tree_settings
    faulty: set[str] = set()
    for name in specification.cone(map(Reference, specification.variables)):
        definition = specification.definitions[name]
        if not faulty.isdisjoint(specification.inputs[name]):
            faulty.add(name)
        elif fault := settings.clash([Reference(name, place=definition.place)]):
            faulty.add(name)
            yield fault
