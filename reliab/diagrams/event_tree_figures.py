"""The figures of an event tree: each branch's probability given the way to its fork, and the initiator's frequency.

Systems share causes, so a branch does not have the probability that its question has by itself. With W for the way to
the fork and B for the branch, it has P(W and B) / (P(W and B) + P(W and not B)). Both terms are worked out from the
right: where a fork has both answers, the way to it has their sum. So a complete tree needs no query beyond those of
its sequences, and nothing is subtracted.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from reliab.compiler.findings import Finding
from reliab.diagrams.budget import Budget, Refusal
from reliab.diagrams.event_tree_forks import Branch, Forks, Step
from reliab.diagrams.scene import FALSE, TRUE
from reliab.engines.measures.initiator_ties import initiator_tie
from reliab.errors import warn
from reliab.laws.quantities import HOURS_IN_YEAR, RATE
from reliab.model.arithmetic.value import single
from reliab.model.structures import EventTree
from reliab.model.terms import Formula, Operation, Question, Reference, Truth
from reliab.request.scenario import Scenario
from reliab.watch import tick

SHARE_OF_THE_LIMIT = 0.25  # of what is left of it, for the initiator of one tree, and again for its branches
_TINY = 1e-200  # a way that is less probable may have lost digits as a float, so its fork is asked about directly


class Odds(NamedTuple):
    """The probability that something is true and the probability that it is false, each with all its digits."""

    true: float
    false: float

    def normalised(self) -> "Odds":
        total = self.true + self.false
        return Odds(self.true / total, self.false / total)


def odds_of(distributions: Mapping[Formula, Sequence[float]], formula: Formula) -> Odds | None:
    """The odds of `formula`, if it is among the `distributions` that are solved."""
    sides = distributions.get(formula)
    return Odds(sides[TRUE], sides[FALSE]) if sides else None


class BranchFigures(NamedTuple):
    """The probabilities in one tree, or the reason why there are none."""

    given_the_way: dict[Branch, Odds]  # for each branch with a step whose fork can be reached
    refusal: str = ""

    def of_way(self, last: Branch) -> Odds | None:
        """The probability of the whole way that ends in `last`."""
        if self.refusal:
            return None
        true, false = 1.0, 0.0
        for branch in last.way():
            if odds := self.given_the_way.get(branch):
                true, false = true * odds.true, false + true * odds.false
        return Odds(true, false)


class Initiator(NamedTuple):
    """How often a tree starts."""

    per_year: float | None
    refusal: str = ""  # why a tree that has a frequency gets none here

    def times(self, odds: Odds | None) -> float | None:
        """The yearly frequency of an outcome with these `odds`, if it has one."""
        return None if self.per_year is None or odds is None else self.per_year * odds.true

    def notes(self) -> list[str]:
        return [f"There are no frequencies: {self.refusal}."] if self.refusal else []


def initiator_of(scenario: Scenario, tree: EventTree) -> Initiator:
    """The frequency of the initiator under the evidence, with the house events as they are declared.

    It is refused where an outcome's frequency would not be this one times the outcome's probability.
    """
    if not tree.frequency:
        return Initiator(None)
    values = scenario.values.asked(scenario.findings)
    if tie := initiator_tie(values, tree, Question(tree.any_sequence())):
        return Initiator(None, tie.fault)
    rate = Budget(SHARE_OF_THE_LIMIT).attempt(partial(values.value_of, tree.frequency, RATE))
    if isinstance(rate, Refusal):
        warn(f"`{tree.name}` is drawn without frequencies, and the picture says why")
        return Initiator(None, rate.reason)
    return Initiator(float(single(rate)) * HOURS_IN_YEAR)


def branch_figures(
    scenario: Scenario, tree: EventTree, forks: Forks, solved: Mapping[Formula, Sequence[float]]
) -> BranchFigures:
    """The figures of the branches of `tree`. `solved` has any distributions of its sequences that are known already."""
    sequences: list[Formula] = [Reference(name) for name in tree.sequences]
    evidence = [finding.formula for finding in scenario.findings]
    settings = scenario.specification.tree_settings
    if forced := [name for name in tree.sequences if name in scenario.values.forced]:
        return BranchFigures({}, f"`{forced[0]}` is forced, whatever its branches do")
    if len(settings.groups(sequences, evidence)) > 1:
        return BranchFigures({}, "its sequences differ in the house events that are set for them")

    # A branch by itself is in no tree, so the settings are put in by force. The user's own interventions come first.
    values = scenario.values
    for house, value in settings.of([*sequences[:1], *evidence]).items():
        if house not in values.forced:
            values = values.also_forcing(house, str(value).lower())

    found = Budget(SHARE_OF_THE_LIMIT).attempt(partial(_solve, scenario.using(values), forks.branches, solved))
    return BranchFigures({}, found.reason) if isinstance(found, Refusal) else BranchFigures(found)


def _probabilities_of(scenario: Scenario, formulas: Sequence[Formula]) -> list[Odds]:
    answers = scenario.inference.separately(scenario.values, formulas, scenario.findings)
    found = []
    for answer in answers:
        tick()
        false, true = answer.distributions[0][:, 0].tolist()
        found.append(Odds(true, false))
    return found


def all_of(steps: Iterable[Step]) -> Formula:
    return Operation("and", (Truth(True), *(step.formula() for step in steps)))


def _solve(
    scenario: Scenario, branches: Sequence[Branch], solved: Mapping[Formula, Sequence[float]]
) -> dict[Branch, Odds]:
    tick("solving the branches of an event tree")
    reached: dict[Branch, float] = {}  # the probability of the way up to and with a branch
    opposites: dict[Branch, Branch] = {}  # a branch that the tree lacks is made up, and hangs on its fork unlisted
    unknown: list[Branch] = []
    for branch in branches:
        by_step = {onward.step: onward for onward in branch.onward if onward.step}
        for step, onward in by_step.items():
            if step.opposite() not in by_step:
                unknown.append(Branch(step.opposite(), branch))
            opposites[onward] = by_step.get(step.opposite()) or unknown[-1]
        if branch.step and not by_step:
            whole = [end.sequence.name for end in branch.onward if end.sequence and len(end.sequence.ways) == 1]
            if whole and Reference(whole[0]) in solved:
                reached[branch] = solved[Reference(whole[0])][1]
            else:
                unknown.append(branch)
    found = _probabilities_of(scenario, [all_of(branch.steps()) for branch in unknown])
    reached.update((branch, odds.true) for branch, odds in zip(unknown, found, strict=True))
    for branch in reversed(branches):
        if onward_steps := [onward for onward in branch.onward if onward.step]:
            reached[branch] = reached[onward_steps[0]] + reached[opposites[onward_steps[0]]]

    figures: dict[Branch, Odds] = {}
    for branch in branches:
        if branch.step and not (branch in figures and figures[branch].true):
            continue  # the fork at its end cannot be reached
        for onward in branch.onward:
            if onward.step:
                odds = Odds(reached[onward], reached[opposites[onward]])
                figures[onward] = odds.normalised() if sum(odds) > _TINY else _directly(scenario, branch, onward.step)
    return figures


def _directly(scenario: Scenario, way: Branch, step: Step) -> Odds:
    """The odds of `step`, with the steps up to `way` as evidence."""
    findings = [*scenario.findings, *(Finding(earlier.formula()) for earlier in way.steps())]
    return _probabilities_of(replace(scenario, findings=findings), [step.formula()])[0]
