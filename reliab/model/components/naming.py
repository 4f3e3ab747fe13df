"""A name as it is written, to its full name in a scope: `out[i + 1]` to `zone[2].rack[3].out[7]`."""

from abc import ABC, abstractmethod
from typing import Any

from reliab.errors import BadValue, Place
from reliab.model.components.constants import Constants, UnknownParameter
from reliab.model.components.scopes import Bound, Scope, head_of
from reliab.model.components.statements import IndexedName, Pattern, Span
from reliab.model.definitions import Parameter
from reliab.model.terms import Expression, Number, ParameterName

ONE_NAME_HINT = "`[*]` and spans belong in a list of inputs, as in `atleast(1, pump[*])` or `max(rate[*])`"


def one_name(name: str, place: Place | None) -> str:
    """`name`, which must not be a pattern."""
    if isinstance(name, Pattern):
        raise BadValue(f"`{name}` stands for several names, and one is needed here", place, ONE_NAME_HINT)
    return name


def _like(old: str, text: str) -> str:
    """`text`, as a pattern if `old` is one."""
    return Pattern(text) if type(old) is Pattern else text


class Naming(ABC):
    """The half of `Copier` that works out names.

    A word in an index is the value of the parameter of that name, and otherwise the word itself. Until the copier is
    `settled` more parameters may come, so an unknown word raises `UnknownParameter`.
    """

    def __init__(self, constants: Constants) -> None:
        self.constants = constants
        self.settled = True
        self.arrivals: list[str] = []  # the parameters that were added, for whoever waits for one

    @abstractmethod
    def copy(self, item: Any, scope: Scope) -> Any:
        """`item` as it is in `scope`."""

    def add_parameter(self, parameter: Parameter) -> None:
        self.constants.parameters.setdefault(parameter.name, parameter)
        self.arrivals.append(parameter.name)

    def defined(self, name: str, scope: Scope, place: Place | None) -> str:
        """The full name of what a statement defines as `name`."""
        return scope.instance.prefix + one_name(self.local(name, scope, place), scope.placed(place))

    def local(self, name: str, scope: Scope, place: Place | None) -> str:
        """`name` with its indices worked out, and with a loop's name in place of its variable."""
        text = self._with_indices(name, scope)
        head = head_of(text, scope.variables) if scope.variables else ""
        if not head:
            return text
        value = scope.variables[head]
        if not isinstance(value, str):
            hint = f"it can be an index, as in `pump[{head}]`"
            raise BadValue(f"`{head}` is the number of this loop, not a name", scope.placed(place), hint)
        return _like(text, value + text[len(head) :])

    def state(self, name: str, scope: Scope) -> str:
        """The name of a state, a junction or a line of a block. It gets no prefix."""
        return scope.states.get(name) or self._with_indices(name, scope)

    def full(self, local: str, scope: Scope) -> str:
        """The name in the model of what is called `local` in `scope`."""
        instance = scope.instance
        if not instance.prefix:
            return local
        if instance.own.has(local):
            return _like(local, instance.prefix + local)
        head = head_of(local, scope.arguments)
        if not head:
            return local
        rest = local[len(head) :]
        argument = scope.arguments[head]
        passed = self.passed_name(argument)
        if passed is None or (not rest and instance.prefix + head in self.constants.parameters):
            return _like(local, instance.prefix + local)
        if rest:
            instance.stems.add(head)
        return self.full(_like(local, passed + rest), argument.scope)

    def passed_name(self, argument: Bound) -> str | None:
        """The name that `argument` is, as it is called where it was written. None if it is written as a number."""
        term, scope = argument
        if not isinstance(term, ParameterName) or not isinstance(scope.variables.get(term.name, ""), str):
            return None
        local = self.local(term.name, scope, term.place)
        if isinstance(local, Pattern):
            hint = "an argument is one name; pass `pump`, and write `pumps[*]` in a component that calls it `pumps`"
            raise BadValue(f"`{local}` stands for several names", scope.placed(term.place), hint)
        return local

    def parameter(self, local: str, scope: Scope) -> str:
        """Like `full`, for a name that is used as a number. An argument then becomes a parameter of its part."""
        if local not in scope.arguments:
            return self.full(local, scope)
        name = scope.instance.prefix + local
        if all(number.name != name for number in scope.instance.numbers):
            value = self.copy(*scope.arguments[local])
            parameter = Parameter(name, value, place=value.place)
            scope.instance.numbers.append(parameter)
            self.add_parameter(parameter)
        return name

    def span(self, span: Span, scope: Scope) -> range:
        """The numbers of `span`. There are none if it ends before it starts."""
        first, last = self._whole(span.first, scope), self._whole(span.last, scope)
        if last < first - 1 and type(span.first) is type(span.last) is Number:
            hint = f"it counts upwards, so write `{last} to {first}`"
            raise BadValue(f"`{first} to {last}` holds no number", scope.placed(span.place), hint)
        return range(first, last + 1)

    def _with_indices(self, name: str, scope: Scope) -> str:
        if type(name) is not IndexedName:
            return name
        text, is_pattern = "", False
        for step in name.steps:
            if isinstance(step, str):
                text += step
            elif step is None:
                text, is_pattern = f"{text}[*]", True
            elif isinstance(step, Span):
                numbers = self.span(step, scope)
                text, is_pattern = f"{text}[{numbers.start} to {numbers.stop - 1}]", True
            else:
                text += f"[{self._index(step, scope)}]"
        return Pattern(text) if is_pattern else text

    def _index(self, term: Expression, scope: Scope) -> int | str:
        if type(term) is not ParameterName:
            return self._whole(term, scope)
        value = scope.variables.get(term.name)
        if value is not None:
            return self._whole(*value) if isinstance(value, Bound) else value
        local = one_name(self.local(term.name, scope, term.place), scope.placed(term.place))
        name = self.full(local, scope)
        if self.constants.written(name) is not None:
            return self._whole(term, scope)
        if not self.settled:
            raise UnknownParameter(ParameterName(name, place=scope.placed(term.place)))
        while local in scope.arguments and (passed := self.passed_name(scope.arguments[local])):
            scope.instance.stems.add(local)
            local, scope = passed, scope.arguments[local].scope
        return local

    def _whole(self, term: Expression, scope: Scope) -> int:
        return self.constants.whole(self.copy(term, scope))
