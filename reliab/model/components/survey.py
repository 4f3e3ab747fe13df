"""The components of a model, checked by themselves: whether they are used or not, and before anything is copied."""

from collections.abc import Iterator

from reliab.errors import BadValue, Diagnostic, did_you_mean, name_list
from reliab.model.components.scopes import OwnNames
from reliab.model.components.statements import Argument, Body, Component, Loop, Span, Use
from reliab.model.specification import Draft, reporting
from reliab.model.terms import Number

_LONGEST_SHOWN = 8  # components of a cycle in a message


class Survey:
    """The `components` by name, each with its `own` names. `faulty` has the uses that cannot be expanded.

    A size is a lower bound of the statements that a use stands for. It lets most models that are far too large be
    refused at once.
    """

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self.components: dict[str, Component] = {}
        self.sizes: dict[str, int] = {}
        statements = tuple(template.statement for template in draft.templates)
        for component in statements:
            if isinstance(component, Component):
                first = self.components.setdefault(component.name, component)
                if first is not component:
                    self._fault(f"`{first.name}` is defined twice", component, f"the first is at {first.place}")
        self.own = {
            name: OwnNames(each.body, [argument.name for argument in each.arguments])
            for name, each in self.components.items()
        }
        self.faulty: set[int] = set()  # the id of each use that does not fit its component
        for component in self.components.values():
            self._check_arguments(component)
        for use in _uses((*statements, *(each for component in self.components.values() for each in component.body))):
            self.faulty.add(id(use))
            with reporting(draft.diagnostics):
                if use.component.name in self.components or use.component.name not in draft.unreadable:
                    self.given(use)
                    self.faulty.remove(id(use))
        self._measure_all()

    def _fault(self, message: str, where: Component | Argument | Use, hint: str) -> None:
        self._draft.diagnostics.append(Diagnostic(message, where.place, hint))

    def _check_arguments(self, component: Component) -> None:
        seen = set()
        for argument in component.arguments:
            if argument.name in seen:
                self._fault(f"`{argument.name}` is listed twice", argument, "remove one")
            elif argument.name in self.own[component.name].families:
                message = f"`{argument.name}` is an argument of `{component.name}`, and is also defined in it"
                self._fault(message, argument, "rename one")
            seen.add(argument.name)

    def given(self, use: Use) -> dict[str, Argument]:
        """The arguments that `use` gives, by name. They must be those that its component takes."""
        name = use.component.name
        if name not in self.components:
            hint = did_you_mean(name, self.components, f"define it, as in `component {name}(supply) {{ ... }}`")
            raise BadValue(f"there is no component `{name}`", use.component.place, hint)
        declared = self.components[name].arguments
        names = [argument.name for argument in declared]
        takes = f"it takes {name_list(names) or 'none'}"
        given: dict[str, Argument] = {}
        for position, argument in enumerate(use.arguments):
            if not argument.name and position and use.arguments[position - 1].name:
                raise BadValue("this argument needs its name", argument.place, "it follows one that has a name")
            if not argument.name and position >= len(names):
                raise BadValue(f"`{name}` is given too many arguments", argument.place, takes)
            key = argument.name or names[position]
            if key not in names:
                raise BadValue(f"`{name}` has no argument `{key}`", argument.place, did_you_mean(key, names, takes))
            if given.setdefault(key, argument) is not argument:
                raise BadValue(f"`{key}` is given twice", argument.place, "remove one")
        if missing := [each.name for each in declared if each.value is None and each.name not in given]:
            raise BadValue(f"`{name}` needs {name_list(missing)}", use.component.place, f"add `{missing[0]} = ...`")
        return given

    def _measure_all(self) -> None:
        """Find the size of each component after those that it uses, by a depth-first walk that also shows recursion."""
        done: set[str] = set()
        for first, component in self.components.items():
            trail = {} if first in done else {first: _uses(component.body)}
            while trail:
                name, uses = next(reversed(trail.items()))
                for use in uses:  # it resumes where it broke off
                    inner = use.component.name
                    if inner in trail:
                        cycle = [*list(trail)[list(trail).index(inner) :][:_LONGEST_SHOWN], inner]
                        message = f"`{inner}` contains itself: {' -> '.join(cycle)}"
                        self._fault(message, use, "a component cannot be recursive; repeat with `for`")
                        self.faulty.add(id(use))
                    elif inner in self.components and inner not in done:
                        trail[inner] = _uses(self.components[inner].body)
                        break
                else:
                    self.sizes[name] = self.size(self.components[name].body)
                    done.add(name)
                    del trail[name]

    def size(self, body: Body) -> int:
        """The fewest statements that `body` can stand for. A loop counts only if its bounds are written out."""
        total = len(body)
        for statement in body:
            if isinstance(statement, Use) and id(statement) not in self.faulty:
                total += self.sizes[statement.component.name]
            elif isinstance(statement, Loop):
                total += written_turns(statement) * max(1, self.size(statement.body))
        return total


def written_turns(loop: Loop) -> int:
    """How many turns `loop` is seen to take without working anything out; 0 if that cannot be seen."""
    match loop.over:
        case Span(Number() as first, Number() as last):
            return max(0, int(last.value) - int(first.value) + 1)
    return 0


def _uses(body: Body) -> Iterator[Use]:
    for statement in body:
        if isinstance(statement, Use):
            yield statement
        elif isinstance(statement, Loop):
            yield from _uses(statement.body)
