"""The probabilities and the yearly frequencies of the outcomes of event trees."""

from reliab.analyses.event_trees.result import Ending, Sequences
from reliab.engines.measures.initiator_ties import initiator_tie
from reliab.laws.quantities import HOURS_IN_YEAR, RATE
from reliab.model.arithmetic.value import single
from reliab.model.safe_ends import safe_end_states
from reliab.model.structures import EventTree, Sequence
from reliab.model.terms import Question, Reference
from reliab.model.timing import MOVES
from reliab.request.scenario import Scenario
from reliab.watch import tick

_ROUNDING = 1e-9  # sequences overlap if their sum exceeds the probability of their union by more than this share


def sequences(scenario: Scenario, name: str | None) -> Sequences:
    """The sequences and the end states of the event tree `name`, or without a name, of all.

    Each is solved exactly as a formula, so the branches of a sequence may share causes. Its probability is that after
    the initiator, and its frequency is the initiator's times that. An end state's frequencies are added over the trees.
    """
    trees = _trees_named(scenario, name)
    values = scenario.values.asked(scenario.findings)
    all_sequences: list[Ending] = []
    end_states: list[Ending] = []
    notes: list[str] = []
    for tree in trees:
        per_year = float(single(values.value_of(tree.frequency, RATE))) * HOURS_IN_YEAR if tree.frequency else None
        if tie := initiator_tie(values, tree, Question(tree.any_sequence())):
            per_year = None
            notes.append(f"`{tree.name}` has no frequencies here, since {tie.fault}; {tie.hint}.")
        own_sequences, own_end_states = _endings(scenario, tree, per_year)
        all_sequences += own_sequences
        end_states += own_end_states
        notes += _notes_on_coverage(scenario, tree, own_sequences)
    return Sequences(
        sequences=tuple(all_sequences),
        end_states=tuple(end_states),
        frequencies=_total_frequencies(end_states),
        notes=tuple(notes),
        time=_time_if_it_matters(scenario, trees),
        _time_unit=scenario.time_unit(),
        _safe=safe_end_states(scenario.specification),
    )


def outcomes(scenario: Scenario, name: str | None) -> list[Reference]:
    """What `sequences` asks about: the end states, the last one first, and then the sequences."""
    trees = {tree.name for tree in _trees_named(scenario, name)}
    definitions = reversed(list(scenario.specification.definitions.values()))
    return [Reference(definition.name) for definition in definitions if definition.owner in trees]


def _trees_named(scenario: Scenario, name: str | None) -> list[EventTree]:
    """The event tree `name`, or without a name, all of them. There must be one."""
    trees = [tree for tree in scenario.specification.definitions.values() if isinstance(tree, EventTree)]
    if name is None and trees:
        return trees
    return [scenario.named(name, EventTree, "event tree")]


def _endings(scenario: Scenario, tree: EventTree, per_year: float | None) -> tuple[list[Ending], list[Ending]]:
    """The sequences and the end states of `tree`, whose initiator comes `per_year` times a year."""
    definitions = scenario.specification.definitions
    members = [member for name in tree.sequences if isinstance(member := definitions[name], Sequence)]
    end_states = dict.fromkeys(member.end_state for member in members if member.end_state)
    variables = [*(member.name for member in members), *(f"{tree.name}.{state}" for state in end_states)]
    answers = scenario.inference.separately(scenario.values, list(map(Reference, variables)), scenario.findings)
    probabilities = {}
    for variable in variables:
        tick(f"solving `{variable}`")
        probabilities[variable] = float(next(answers).distributions[0][1, 0])

    def ending(variable: str, name: str, end_state: str = "") -> Ending:
        probability = probabilities[variable]
        return Ending(
            tree=tree.name,
            name=name,
            probability=probability,
            frequency=None if per_year is None else per_year * probability,
            end_state=end_state,
            label=definitions[variable].label,
        )

    solved = [ending(member.name, member.name, member.end_state) for member in members]
    return solved, [ending(f"{tree.name}.{state}", state) for state in end_states]


def _notes_on_coverage(scenario: Scenario, tree: EventTree, solved: list[Ending]) -> list[str]:
    """Notes for a tree in which not always exactly one of the `solved` sequences occurs."""
    any_sequence = tree.any_sequence()
    none, some = scenario.sides(any_sequence)[:, 0].tolist()
    notes = []
    if sum(sequence.probability for sequence in solved) > some * (1 + _ROUNDING):
        notes.append(f"Sequences of `{tree.name}` can occur together, so their figures add up to too much.")
    if none:
        notes.append(f"With probability {none:.6g}, no sequence of `{tree.name}` occurs.")
    return notes


def _total_frequencies(end_states: list[Ending]) -> dict[str, float]:
    """The frequency of each end state over all trees, if each tree that leads to it has a frequency."""
    unknown = {end.name for end in end_states if end.frequency is None}
    frequencies: dict[str, list[float]] = {}
    for end in end_states:
        if end.name not in unknown:
            frequencies.setdefault(end.name, []).append(end.frequency or 0)
    return {name: sum(by_tree) for name, by_tree in frequencies.items()}


def _time_if_it_matters(scenario: Scenario, trees: list[EventTree]) -> float | None:
    """The instant of the figures, in hours. None if none of them changes with time."""
    values = scenario.values
    names = [name for tree in trees for name in (tree.name, *tree.sequences)]
    if values.time is None or not any(values.timing.of_name(name) & MOVES for name in names):
        return None
    return float(single(values.time))
