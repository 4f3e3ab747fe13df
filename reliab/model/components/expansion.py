"""The templates of a draft, written out as ordinary statements in their places.

The order of statements does not matter, so the work has two stages. The first unfolds the structure, level by level:
loops, parts, and the parameters that their bounds may need. A step that needs a parameter which has not been met waits
until it is. The second stage copies all other statements, when every parameter is known.

Each level is counted before it is made, so a model that is too large is refused before the work is done. What a step
makes goes into its own list, nested in that of the step around it, which keeps the order of the file.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, TypeAlias

from reliab.errors import BadValue, Copy, Diagnostic
from reliab.model.arithmetic.totals import ROW_TOLERANCE
from reliab.model.blocks.block import Block
from reliab.model.components.constants import Constants, NewValue, UnknownParameter
from reliab.model.components.copying import Copier, TooLarge
from reliab.model.components.patterns import add_blocks_with_patterns, is_unresolved
from reliab.model.components.scopes import Bound, Instance, LoopValue, Scope
from reliab.model.components.statements import DEEPEST_COPY, Body, Component, IndexOrState, Loop, Part, Use
from reliab.model.components.survey import Survey, written_turns
from reliab.model.definitions import Parameter
from reliab.model.placing import add_statement
from reliab.model.specification import Draft
from reliab.model.terms import Expression, Reference
from reliab.watch import tick

Output: TypeAlias = list[Any]  # statements, and the lists of inner steps


class Expander:
    """Expands the templates of `draft`. `new_value` gives the parameters that a table or a caller has changed."""

    def __init__(self, draft: Draft, new_value: NewValue) -> None:
        self._draft = draft
        self._survey = Survey(draft)
        self._constants = Constants(draft.definitions, new_value)
        self._copier = Copier(self._constants)
        self._steps: deque[Callable[[], None]] = deque()
        self._waiting: dict[str, list[tuple[Callable[[], None], Diagnostic]]] = {}  # by the parameter that they need
        self._rest: list[tuple[Any, Scope, Output]] = []  # for the second stage
        self._parts: dict[str, tuple[Use, Scope]] = {}
        self._with_patterns: set[int] = set()  # the id of each copy that holds one

    @property
    def used(self) -> dict[str, Expression | None]:
        """The names that bounds and indices looked up, with the expression of each that is a parameter."""
        return self._constants.used

    def expand(self) -> None:
        draft = self._draft
        outputs: list[Output] = [[] for _ in draft.templates]
        try:
            self._first_stage(outputs)
            for statement, scope, output in self._rest:
                self._attempt(partial(self._copy, statement, scope, output))
            self._give_up_waiting()
            draft.parts += [self._record(name, use, scope) for name, (use, scope) in self._parts.items()]
        except TooLarge as bad:
            self._refuse(bad.diagnostic)
            outputs = [[] for _ in outputs]
            counts = self.used.keys() - {definition.name for definition in draft.definitions}
            # These stay, since a table may yet make them smaller.
            outputs[0] += [each for name, each in self._constants.parameters.items() if name in counts]
        draft.wanted.update(
            name for name, value in self.used.items() if value and name not in self._constants.parameters
        )
        self._place(outputs)

    def _first_stage(self, outputs: list[Output]) -> None:
        top = Scope(Instance())
        self._copier.settled = False
        for template, output in zip(self._draft.templates, outputs, strict=True):
            if isinstance(template.statement, Use | Loop):
                self._copier.reserve(self._survey.size((template.statement,)), template.statement.place)
            self._unfold((template.statement,), top, output)
        self._work()
        self._copier.settled = True  # so a word in an index that is no parameter by now is just a word
        self._steps += [step for steps in self._waiting.values() for step, _ in steps]
        self._waiting.clear()
        self._work()

    def _work(self) -> None:
        while self._steps:
            self._attempt(self._steps.popleft())
            while self._copier.arrivals:
                self._steps += [step for step, _ in self._waiting.pop(self._copier.arrivals.pop(), ())]

    def _attempt(self, step: Callable[[], None]) -> None:
        tick()
        try:
            step()
        except UnknownParameter as unknown:
            self._waiting.setdefault(unknown.name, []).append((step, unknown.diagnostic))
        except TooLarge:
            raise
        except BadValue as bad:
            self._refuse(bad.diagnostic)

    def _give_up_waiting(self) -> None:
        draft = self._draft
        has_other_cause = draft.incomplete
        for name, steps in self._waiting.items():
            draft.wanted.add(name)
            draft.incomplete = True
            if name not in draft.unreadable and not has_other_cause:
                draft.diagnostics += [fault for _, fault in steps]

    def _refuse(self, fault: Diagnostic) -> None:
        self._draft.diagnostics.append(fault)
        self._draft.incomplete = True  # names are missing, and their uses are no further faults

    def _unfold(self, body: Body, scope: Scope, output: Output) -> None:
        """Give each statement of `body` its list in `output`, and its step."""
        for statement in body:
            own: Output = []
            output.append(own)
            if isinstance(statement, Loop):
                self._steps.append(partial(self._count, statement, scope, own))
            elif isinstance(statement, Use):
                self._steps.append(partial(self._enter, statement, scope, own))
            elif isinstance(statement, Parameter | Block):
                self._steps.append(partial(self._copy, statement, scope, own))
            elif not isinstance(statement, Component):
                self._rest.append((statement, scope, own))

    def _count(self, loop: Loop, scope: Scope, output: Output) -> None:
        values = self._copier.values(loop, scope)
        uncounted = len(values) - written_turns(loop)
        self._copier.reserve(uncounted * max(1, self._survey.size(loop.body)), scope.placed(loop.place))
        self._steps.append(partial(self._repeat, loop, values, scope, output))

    def _repeat(self, loop: Loop, values: Sequence[LoopValue], scope: Scope, output: Output) -> None:
        for value in values:
            self._unfold(loop.body, self._copier.turn(loop, value, scope), output)

    def _enter(self, use: Use, outer: Scope, output: Output) -> None:
        """Open the scope of a part, and make a parameter of each argument that is known to be a number."""
        if id(use) in self._survey.faulty:
            self._draft.incomplete = True
            return
        copier, place = self._copier, outer.placed(use.place)
        component = self._survey.components[use.component.name]
        name = copier.defined(use.name, outer, use.place)
        if name in self._parts:
            raise BadValue(f"the part `{name}` is defined twice", place, "give each its own name, or an index")
        if outer.depth >= DEEPEST_COPY:
            raise BadValue(f"parts and loops are nested more than {DEEPEST_COPY} deep", place)
        assert component.place is not None
        instance = Instance(f"{name}.", self._survey.own[component.name])
        source = Copy(component.place.source, f"in the part `{name}` of `{component.name}`", place, instance.prefix)
        scope = Scope(instance, source=source, depth=outer.depth + 1)
        given = self._survey.given(use)
        for argument in component.arguments:  # a default sees the arguments before it
            value = given.get(argument.name, argument).value
            assert value is not None
            bound = Bound(value, outer if argument.name in given else scope)
            scope = scope._replace(arguments={**scope.arguments, argument.name: bound})
            passed = copier.passed_name(bound)
            if passed is None or copier.full(passed, bound.scope) in self._constants.parameters:
                copier.parameter(argument.name, scope)
        self._parts[name] = use, scope
        output.append(instance.numbers)
        self._unfold(component.body, scope, output)

    def _copy(self, statement: Any, scope: Scope, output: Output) -> None:
        copier = self._copier
        if isinstance(statement, IndexOrState):
            statement = statement.single if self._has_one_state(statement, scope) else statement.indexed
        copier.met_pattern = False
        copy = copier.copy(statement, scope)
        output.append(copy)
        if copier.met_pattern:
            self._with_patterns.add(id(copy))
        if isinstance(copy, Parameter):
            copier.add_parameter(copy)
        elif isinstance(copy, Block):  # its settings are parameters too
            for definition in add_statement(Draft(""), copy):
                if isinstance(definition, Parameter):
                    copier.add_parameter(definition)

    def _has_one_state(self, node: IndexOrState, scope: Scope) -> bool:
        """Whether the brackets of `node x[a]` hold its only state. They do if every row is 1, as it then must be."""
        (word,) = node.single.state_names()
        if word in scope.variables or word in scope.arguments:
            return False
        constants = Constants(self._constants.parameters.values())  # these do not count as shaping the model
        with suppress(BadValue):
            values = [constants.value(self._copier.copy(value, scope)) for value, _ in node.single.quantities()]
            return all(value >= float(1 - ROW_TOLERANCE) for value in values)
        return False

    def _record(self, name: str, use: Use, scope: Scope) -> Part:
        """The record of a part. Its arguments that are names are also noted in the draft, to be checked."""
        assert scope.source is not None
        component = self._survey.components[use.component.name]
        arguments = {key: self._copier.full(key, scope) for key in scope.arguments}
        for key, (term, written_in) in scope.arguments.items():
            is_passed_on = self._copier.passed_name(Bound(term, written_in)) in written_in.arguments
            if key not in scope.instance.stems and not is_passed_on and arguments[key].lower() not in ("true", "false"):
                self._draft.passed.append(Reference(arguments[key], place=written_in.placed(term.place)))
        return Part(name, component.name, arguments, use.label or component.label, place=scope.source.origin)

    def _place(self, outputs: list[Output]) -> None:
        """Put the statements of each output among those of the draft, where its template stood."""
        draft = self._draft
        lists: tuple[list[Any], ...] = (draft.definitions, draft.queries, draft.requirements)
        plain = [list(each) for each in lists]
        for each in lists:
            each.clear()
        blocks = []
        done = (0, 0, 0)
        for template, output in zip(draft.templates, outputs, strict=True):
            for new, old, start, end in zip(lists, plain, done, template.position, strict=True):
                new += old[start:end]
            done = template.position
            for statement in _flattened(output):
                is_open = isinstance(statement, Parameter) and is_unresolved(statement.value)  # it may be an argument
                if not is_open and id(statement) not in self._with_patterns:
                    add_statement(draft, statement)
                elif isinstance(statement, Block):
                    blocks.append(statement)
                else:
                    draft.unresolved.update(definition.name for definition in add_statement(draft, statement))
        for new, old, start in zip(lists, plain, done, strict=True):
            new += old[start:]
        add_blocks_with_patterns(draft, blocks, self._copier)


def _flattened(output: Output) -> Iterator[Any]:
    stack = [iter(output)]
    while stack:
        for item in stack[-1]:  # it resumes where it broke off
            if type(item) is list:
                stack.append(iter(item))
                break
            yield item
        else:
            stack.pop()
