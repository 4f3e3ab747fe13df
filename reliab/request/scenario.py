"""`Scenario`: the model as one call sees it. Every analysis takes one, and asks it for numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

import numpy as np

from reliab.compiler.findings import Finding, findings_in
from reliab.compiler.values import Values
from reliab.engines.scheduling.inference import Inference
from reliab.errors import ReliabError, did_you_mean, name_list
from reliab.laws.quantities import Array
from reliab.model.arithmetic.value import to_floats
from reliab.model.blocks.block import Block
from reliab.model.definitions import Definition
from reliab.model.specification import Specification
from reliab.model.spelling import spell
from reliab.model.terms import Expression, Formula, Operation, ParameterName, Question, Reference
from reliab.output.units import HOURS, NO_UNIT, Unit
from reliab.request.cases import Changes
from reliab.request.units import unit_of

D = TypeVar("D", bound=Definition)
Target: TypeAlias = Formula | Expression  # a formula stands for its probability


@dataclass(frozen=True)
class Scenario:
    """A model with the caller's time, new values and evidence, and the engines that will answer for it.

    A target is a formula such as `Reference("pump")`, which stands for its probability, or an expression such as
    `average(P(top))`. `model/terms.py` has the kinds of each, and `model/shorthand.py` helps to make them.

        scenario.number(target)    # its value, under the evidence
        scenario.needed(target)    # the definitions behind it; a basic event is an `Event`
        scenario.using(scenario.values.changed({"pump": number(0)})).number(target)    # as with `--set`
        scenario.using(scenario.values.forcing("pump", "true")).number(target)         # as with `--do`

    **`changed` and `forcing` answer different questions** where a number reads an event, as `event b = P(pump)` does.
    A new value reaches `b`, and an intervention does not. So for "what if this input were different", use `changed`,
    and do not take the target to be linear in an event's probability. `needed` includes events that are only so read.

    Each line above is a whole query, and a loop of them is slow on a large model. There are two quicker ways:

    - Many values at once: change the input to `Cases(array)`, and ask for `numbers(target, len(array))`.
    - Every event forced both ways, from one pass: `parts_at_one_time` in `analyses/importance/parts.py`.
    """

    inference: Inference
    values: Values
    findings: Sequence[Finding] = ()
    """The evidence."""
    shape: tuple[int, ...] | None = None
    """That of the caller's arrays; None without any."""
    changes: Changes | None = None
    """The caller's new values, and the model before them."""

    @property
    def specification(self) -> Specification:
        return self.values.specification

    def using(self, values: Values) -> "Scenario":
        """The same evidence and engines, with other values."""
        return replace(self, values=values)

    def inside(self, question: Question) -> "Scenario":
        """This scenario at the time of `question`, and with its evidence too."""
        findings = [*findings_in(question.given), *self.findings]
        return replace(self, values=self.values.at(question.time), findings=findings)

    def in_trees(self, *targets: Formula) -> "Scenario":
        """This scenario with the house events that are set by the event trees of `targets` and of the evidence.

        A query does that by itself. This is for an analysis that goes on to ask about what is under its target.
        """
        return self.using(self.values.in_trees([*targets, *(finding.formula for finding in self.findings)]))

    def sides(self, target: Formula, cases: int = 1) -> Array:
        """The distribution of `target`, with a column for each case."""
        (found,) = self.inference.answer(self.values, [target], self.findings).distributions
        return np.broadcast_to(found, (len(found), cases))

    def numbers(self, target: Target, cases: int = 1) -> Array:
        """The value of `target` in each case."""
        if isinstance(target, Formula):
            return np.asarray(self.sides(target, cases)[1])
        return np.broadcast_to(to_floats(self.values.asked(self.findings).any_value(target)), cases)

    def number(self, target: Target) -> float:
        """The probability of a formula, or the value of an expression."""
        return float(self.numbers(target)[0])

    def needed(self, target: Target) -> list[Definition]:
        """The definitions behind `target`, the evidence and the mission time."""
        mission = () if self.values.mission is None else (self.values.mission,)
        return self.specification.needed(target, *(finding.formula for finding in self.findings), *mission)

    def unit(self, target: Target) -> Unit:
        """The unit in which the values of `target` are shown."""
        return NO_UNIT if isinstance(target, Formula) else unit_of(self.specification, target)

    def time_unit(self, time: Expression | None = None) -> Unit:
        """The unit in which `time`, or else the mission, is written."""
        for written in filter(None, [time, self.values.mission, self.specification.mission]):
            if (unit := unit_of(self.specification, written)).power == 1:
                return unit
        return HOURS

    def given(self) -> str:
        """The evidence and the interventions as text, such as `alarm and do(pump = true)`. Empty without any."""
        parts = []
        for finding in self.findings:
            binds_loosely = isinstance(finding.formula, Operation) and finding.formula.operator in ("or", "xor")
            parts.append(f"({finding})" if binds_loosely and len(self.findings) > 1 else str(finding))
        parts += [f"do({name} = {state})" for name, state in self.values.forced.items()]
        return " and ".join(parts)

    def label(self, name: str) -> str:
        """The label of a variable, or of a cause such as `alarm [leak]`. Empty if it has none.

        A part of a block without a label of its own takes that of the block.
        """
        definitions = self.specification.definitions
        definition = definitions.get(name) or definitions.get(name.partition(" [")[0])
        if definition is None:
            return ""
        owner = definitions.get(definition.owner)
        return definition.label or (owner.label if isinstance(owner, Block) else "")

    def named(self, name: str | None, kind: type[D], noun: str, test: Callable[[D], bool] = lambda _: True) -> D:
        """The definition called `name`, among those of `kind` that pass `test`. Messages call one of them a `noun`.

        The name may be left out if the model has only one.
        """
        found = {d.name: d for d in self.specification.definitions.values() if isinstance(d, kind) and test(d)}
        if name is None and len(found) == 1:
            return next(iter(found.values()))
        if not found:
            raise ReliabError(f"the model has no {noun}")
        known = f"the model has {name_list(list(found))}"
        if name is None:
            raise ReliabError(f"say which {noun}; {known}")
        if not isinstance(name, str) or name not in found:
            raise ReliabError(f"there is no {noun} `{name}`; {did_you_mean(str(name), found, known)}")
        return found[name]


def title_of(target: Target) -> str:
    """What a result calls `target`: its name, or else its text."""
    if isinstance(target, ParameterName) or (isinstance(target, Reference) and target.state is None):
        return target.name
    return spell(target)


def axis_of(target: Target) -> str:
    """What a plot or a table calls the values of `target`."""
    return "Probability" if isinstance(target, Formula) else title_of(target)
