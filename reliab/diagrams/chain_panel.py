"""The Markov chains behind dynamic gates and rules, one panel for each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reliab.compiler.clusters.elements import Cluster
from reliab.compiler.clusters.plan import Group, Plan
from reliab.compiler.lowering import Lowering
from reliab.compiler.values import Values
from reliab.diagrams import text
from reliab.diagrams.canvas import Panel
from reliab.diagrams.caption import moment_note
from reliab.diagrams.chain_states import state_phrases
from reliab.diagrams.graph_panels import Arrow, Node, graph_panel
from reliab.diagrams.number_format import NumberFormat, format_for
from reliab.diagrams.style import ACCENT, BROWN, MUTED, NOTE_SIZE, PALE_RED, SMALL_SIZE, TITLE_SIZE, WHITE
from reliab.diagrams.text import Line
from reliab.engines.clusters.exploration import TooManyStates, explore
from reliab.engines.clusters.instants import Skeleton, skeleton_of
from reliab.engines.clusters.layout import NEVER, TRUE, Layout
from reliab.engines.clusters.process import ClusterProcess
from reliab.engines.clusters.states import Unordered
from reliab.errors import ReliabError, ResourceLimitError, name_list
from reliab.laws.quantities import Array
from reliab.model.terms import Formula, Occurrence, Question
from reliab.output.units import PER_HOUR, Unit
from reliab.request.scenario import Scenario, title_of
from reliab.request.units import second_unit

# More cannot be read.
_MOST_STATES = 40
_MOST_ARROWS = 120
_MOST_CHAINS = 16
_MEMORY = 2**22  # bytes; enough for the instants between so few states, and soon used up by a large chain

_STATE_WIDTH = 170
_TITLE_WIDTH = 480


class _Chain(NamedTuple):
    """The chain of a `group`, for one `combination` of the values of its conditions."""

    group: Group
    combination: tuple[bool, ...]
    cluster: Cluster
    layout: Layout
    skeleton: Skeleton
    has_ties: bool  # it follows one of several orders, which all give the same outputs


class _Figures(NamedTuple):
    """The numbers of a chain: the rate from one state to another, and each state's probability at first and now."""

    rates: dict[tuple[int, int], float]
    start: Array
    now: Array | None

    def all(self) -> list[float]:
        return [*self.rates.values(), *self.start, *(() if self.now is None else self.now)]


def chain_panels(scenario: Scenario, targets: Sequence[Formula], probabilities: bool) -> tuple[list[Panel], list[str]]:
    """The panel of each chain under `targets`, and the notes for the caption."""
    if len(scenario.specification.tree_settings.groups(targets)) > 1:
        raise ReliabError("event trees set house events for themselves, which can change a chain; name a target")
    values = scenario.in_trees(*targets).values
    if scenario.findings:
        raise ReliabError("a chain is drawn without evidence; leave that out, or draw the tree")
    subject = name_list(list(map(title_of, targets)), "or", most=3) if targets else "this model"
    plan = Plan(values, targets)
    try:
        chains = _chains(plan, subject)
    except Unordered:  # with the gates above, the order may make no difference; if it does, lowering says so
        lowering = Lowering(values)
        lowering.problem(targets)
        assert lowering.dynamic
        plan = lowering.dynamic.plan
        chains = _chains(plan, subject)

    rate = Occurrence("frequency", Question(plan.groups[0].outputs[0]))
    unit = second_unit(scenario.specification, rate, PER_HOUR, 1) or PER_HOUR
    figures = [_figures(values, chain, unit, probabilities) for chain in chains]
    numbers = format_for(number for each in figures for number in each.all())
    panels = [_panel(chain, each, numbers) for chain, each in zip(chains, figures, strict=True)]
    notes = []
    if probabilities:
        notes.append(moment_note(values, scenario.given()))
    elif values.forced:
        notes.append(f"Given {scenario.given()}.")
    notes += [
        f"Rates are {unit.name}. What follows a failure at once, such as a claim or a trigger, is part of its arrow.",
        "A state does not name an event that can no longer fail or no longer matters: it may have failed or not.",
        "In a red state, something that the title names is true. A state with a heavy border is never left.",
    ]
    if any(chain.has_ties for chain in chains):
        notes.append("Some failures come at once, in an open order. One is drawn, and all give the same outputs.")
    if any(target not in plan.outputs for target in targets):
        notes.append("The gates and events outside these chains are not drawn.")
    return panels, notes


def _chains(plan: Plan, subject: str) -> list[_Chain]:
    if not plan.groups:
        raise ReliabError(
            f"there is no chain under {subject}: only dynamic gates, and rules that no ordinary gate can stand for, "
            "are solved as one; draw the tree instead"
        )
    count = sum(2 ** len(group.conditions) for group in plan.groups)
    if count > _MOST_CHAINS:
        raise ResourceLimitError(
            f"there are {count:,} chains under {subject}, and at most {_MOST_CHAINS} are drawn; choose a lower gate"
        )
    return [_explored(group, *each) for group in plan.groups for each in plan.clusters(group)]


def _explored(group: Group, combination: tuple[bool, ...], cluster: Cluster) -> _Chain:
    layout = Layout(cluster.structure)
    try:
        explored = explore(layout, _MEMORY, keep_states=True)
    except TooManyStates:
        size = "too many states"
    else:
        skeleton = skeleton_of(layout, explored)
        states = len(skeleton.pattern_of)
        arrows = len(set(zip(skeleton.edges.source.tolist(), skeleton.edges.target.tolist(), strict=True)))
        if states <= _MOST_STATES and arrows <= _MOST_ARROWS:
            return _Chain(group, combination, cluster, layout, skeleton, bool(len(explored.ties.first)))
        size = f"{states:,} states and {arrows:,} arrows"
    raise ResourceLimitError(
        f"the chain behind {name_list(list(map(title_of, group.outputs)), most=3)} has {size}; a legible one has "
        f"at most {_MOST_STATES} states and {_MOST_ARROWS} arrows, so choose a lower gate, or draw the tree"
    )


def _figures(values: Values, chain: _Chain, unit: Unit, probabilities: bool) -> _Figures:
    markov = ClusterProcess(chain.cluster, chain.skeleton).chain()
    moves = markov.moves.tocoo()
    ends = zip(moves.row.tolist(), moves.col.tolist(), strict=True)
    now = markov.at(np.atleast_1d(values.cluster_moment(chain.cluster).hours))[:, 0] if probabilities else None
    return _Figures(dict(zip(ends, unit.scaled(moves.data.tolist()), strict=True)), markov.start, now)


def _panel(chain: _Chain, figures: _Figures, numbers: NumberFormat) -> Panel:
    arrows = [
        Arrow(str(start), str(end), [Line(numbers.number(rate), SMALL_SIZE)], directed=True)
        for (start, end), rate in figures.rates.items()
    ]
    can_be_left = {arrow.start for arrow in arrows}

    def probability(weights: Array, state: int) -> str:
        return numbers.probability(weights[state], np.delete(weights, state).sum())

    assert chain.skeleton.states is not None
    nodes = []
    for number, state in enumerate(chain.skeleton.states.T.tolist()):
        lines = _state_lines(chain, state)
        if figures.start[number]:
            is_sure = np.count_nonzero(figures.start) == 1
            share = "" if is_sure else f" with probability {probability(figures.start, number)}"
            lines.insert(0, Line(f"start{share}", SMALL_SIZE, bold=True))
        if figures.now is not None:
            lines.append(Line(probability(figures.now, number), color=ACCENT))
        is_true = any(state[output] & TRUE for output in chain.layout.outputs)
        style = {"fillcolor": PALE_RED if is_true else WHITE, "penwidth": "1" if str(number) in can_be_left else "2"}
        nodes.append(Node(str(number), text.wrap_all(lines, _STATE_WIDTH), style))

    outputs = ", ".join(map(title_of, chain.group.outputs))
    panel = graph_panel(outputs, nodes, arrows, always_ranked=True)
    title = [Line(f"Chain of {outputs}", TITLE_SIZE, bold=True)]
    for condition, holds in zip(chain.group.conditions, chain.combination, strict=True):
        title.append(Line(f"given that {title_of(condition)} is {str(holds).lower()}", SMALL_SIZE, BROWN))
    panel.title(text.wrap_all(title, _TITLE_WIDTH))
    return panel


def _state_lines(chain: _Chain, state: list[int]) -> list[Line]:
    lines = []
    for output, position in zip(chain.group.outputs, chain.layout.outputs, strict=True):
        if state[position] & TRUE:
            lines.append(Line(f"{title_of(output)} is true", SMALL_SIZE, bold=True))
        elif state[position] == NEVER:
            lines.append(Line(f"{title_of(output)} can no longer occur", NOTE_SIZE, MUTED))
    return lines + [Line(phrase, SMALL_SIZE) for phrase in state_phrases(chain.cluster, chain.layout, state)]
