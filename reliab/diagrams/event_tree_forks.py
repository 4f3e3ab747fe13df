"""The shape of an event tree: its branches, the order of its rows, and the column of each fork.

A model lists the ways to each sequence, and not the tree. Ways that begin with the same steps share a line up to the
first step in which they differ, and fork there.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from reliab.diagrams.english import severity_of
from reliab.diagrams.event_tree_wording import Sign, Wording, wording_of
from reliab.diagrams.scene import without_negations
from reliab.model import structures
from reliab.model.safe_ends import safe_end_states
from reliab.model.specification import Specification
from reliab.model.terms import Formula, Operation, Reference


class Step(NamedTuple):
    """The answer that a way gives to one question: that it is true or in `state`, or with `negated`, that it is not."""

    question: Formula
    state: str | None
    negated: bool

    def formula(self) -> Formula:
        test = Reference(self.question.name, self.state) if isinstance(self.question, Reference) else self.question
        return Operation("not", (test,)) if self.negated else test

    def opposite(self) -> "Step":
        return self._replace(negated=not self.negated)


def step_of(specification: Specification, condition: Formula) -> Step:
    subject, negated = without_negations(condition)
    if not isinstance(subject, Reference) or subject.state is None:
        return Step(subject, None, negated)
    variable = Reference(subject.name)
    if set(specification.states(variable)) == {"false", "true"}:
        return Step(variable, None, negated != (subject.state == "false"))
    return Step(variable, subject.state, negated)


@dataclass(eq=False)
class Branch:
    """A piece of line that takes one `step`. The first has none, and nor has the last of a way, to its `sequence`."""

    step: Step | None = None
    before: "Branch | None" = field(default=None, repr=False)
    sequence: structures.Sequence | None = None
    onward: list["Branch"] = field(default_factory=list, repr=False)  # from the top down

    def way(self) -> list["Branch"]:
        """The branches with a step, from the initiator up to and with this one."""
        way = []
        branch: Branch | None = self
        while branch:
            if branch.step:
                way.append(branch)
            branch = branch.before
        return way[::-1]

    def steps(self) -> list[Step]:
        return [branch.step for branch in self.way() if branch.step]

    def question(self) -> Formula | None:
        """What most branches of the fork at its end ask. None if it ends in no fork."""
        asked = Counter(branch.step.question for branch in self.onward if branch.step)
        return max(asked, key=asked.__getitem__, default=None)


class Forks(NamedTuple):
    """An event tree as branches. Each comes before its onward ones, and otherwise they go from the top down."""

    branches: list[Branch]
    wordings: dict[Formula, Wording]  # by question

    def rows(self) -> list[Branch]:
        """The last branch of each way, from the top down."""
        return [branch for branch in self.branches if branch.sequence]

    def answer(self, step: Step) -> str:
        return self.wordings[step.question].answer(step.state, step.negated)


def sequences_of(specification: Specification, tree: structures.EventTree) -> list[structures.Sequence]:
    members = (specification.definitions[name] for name in tree.sequences)
    return [member for member in members if isinstance(member, structures.Sequence)]


def forks_of(specification: Specification, tree: structures.EventTree) -> Forks:
    """The branches of `tree`, with success above failure."""
    first = Branch()
    known: dict[tuple[Branch, Step], Branch] = {}
    for sequence in sequences_of(specification, tree):
        for way in sequence.ways:
            last = first
            for step in (step_of(specification, condition) for condition in way):
                if (last, step) not in known:
                    known[last, step] = Branch(step, last)
                    last.onward.append(known[last, step])
                last = known[last, step]
            last.onward.append(Branch(None, last, sequence))

    signs = _signs(_in_order(first), safe_end_states(specification))
    questions = dict.fromkeys(step.question for _, step in known)
    wordings = {question: wording_of(specification, question, signs.get(question, set())) for question in questions}

    def height(branch: Branch) -> int:
        step = branch.step
        if step is None or step.state is not None:
            return 1
        return 2 if step.negated == wordings[step.question].true_is_better else 0

    for branch in _in_order(first):
        branch.onward.sort(key=height)
    return Forks(_in_order(first), wordings)


def _in_order(first: Branch) -> list[Branch]:
    branches = []
    stack = [first]
    while stack:
        branches.append(stack.pop())
        stack += reversed(branches[-1].onward)
    return branches


def _signs(branches: Sequence[Branch], safe: frozenset[str]) -> dict[Formula, set[Sign]]:
    """What the forks show of each question, by the end states that its two answers can reach."""
    ends: dict[Branch, set[str]] = {}
    signs: dict[Formula, set[Sign]] = {}
    for branch in reversed(branches):
        own = {branch.sequence.end_state} if branch.sequence else set()
        ends[branch] = own.union(*(ends[onward] for onward in branch.onward))
        by_step = {onward.step: ends[onward] for onward in branch.onward if onward.step and not onward.step.state}
        for step, if_true in by_step.items():
            if not step.negated and (if_false := by_step.get(step.opposite())):
                signs.setdefault(step.question, set()).update(_compared(if_true, if_false, safe))
    return signs


def _compared(if_true: set[str], if_false: set[str], safe: frozenset[str]) -> Iterator[Sign]:
    """The signs of one fork. An answer is the better if its best end is milder than the other's, or its worst is."""
    true, false = ([0 if end in safe else severity_of(end) for end in ends] for ends in (if_true, if_false))
    if min(true) < min(false) or max(true) < max(false):
        yield "helps"
    if min(true) > min(false) or max(true) > max(false):
        yield "harms"
    harmful = if_false - safe - {""}
    if (if_true <= safe and harmful) or (if_true & safe and if_false == harmful):
        yield "saves"


def columns_of(branches: Iterable[Branch]) -> list[list[Branch]]:
    """For each column, the `branches` that end in a fork there. The forks of a column have the same question.

    A question waits until all its forks can be drawn. Where the ways disagree on the order, it gets a further column.
    """
    questions = {branch: question for branch in branches if (question := branch.question()) is not None}
    left = Counter(questions.values())
    ready: dict[Formula, list[Branch]] = {}
    for branch, question in questions.items():
        if branch.before is None:
            ready[question] = [branch]
    columns = []
    while ready:
        complete = (question for question, forks in ready.items() if len(forks) == left[question])
        chosen = next(complete, None) or max(ready, key=lambda question: len(ready[question]))
        columns.append(ready.pop(chosen))
        left[chosen] -= len(columns[-1])
        for onward in (onward for fork in columns[-1] for onward in fork.onward if onward in questions):
            ready.setdefault(questions[onward], []).append(onward)
    return columns
