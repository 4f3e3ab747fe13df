"""The methods that the parser calls for components, parts, loops and indexed names."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from lark import Token

from reliab.language.term_builder import Items, Setting, TermBuilder, label_of, name_of
from reliab.model.about import Remark
from reliab.model.assembly import Lines
from reliab.model.components.statements import DEEPEST_COPY, Argument, Body, Component, IndexedName, Loop, Span, Use
from reliab.model.definitions import Definition, Event
from reliab.model.structures import Upgrade
from reliab.model.terms import Expression, Located, NoValue, Number, ParameterName, parts

_DEEPEST_INDEX = 20  # terms inside each other, through any indices of their own
_LARGEST_PLAIN_INDEX = 10**15


@dataclass(frozen=True, slots=True)
class Include(Located):
    """An `include` statement, or with `is_data`, a `data` statement."""

    path: str
    is_data: bool = False


class Mission(NamedTuple):
    """A `mission` statement."""

    time: Expression


class ComponentBuilder(TermBuilder):
    """Builds the statements that `model/components` expands."""

    declared = passed = turns = TermBuilder._as_tuple

    def indexed(self, items: Items) -> Token:
        """One token for a name with its indices. Its value is plain text if they are all whole numbers."""
        first, last = items[0], items[-1]
        steps: list[Any] = [name_of(first)]
        for item in items[1:]:
            if not isinstance(item, Token):
                steps.append(self._index(item))
            elif item.type == "STAR":
                steps.append(None)
            elif item.type == "MEMBER":
                steps.append("." + name_of(item[1:]))
        text = self.source.text[first.start_pos : last.end_pos]
        token = Token("INDEXED", text, first.start_pos, first.line, first.column)
        if all(type(step) is str for step in steps):
            token.value = "".join(steps)
        else:
            token.value = IndexedName(" ".join(text.split()), tuple(steps))
            self.needs_expansion = True
        return token

    def _index(self, index: Expression | Span) -> str | Expression | Span:
        if type(index) is Number and index.value < _LARGEST_PLAIN_INDEX and index.value == int(index.value):
            return f"[{int(index.value)}]"
        level: list[Any] = [index]
        for _ in range(_DEEPEST_INDEX):
            level = [inner for outer in level for inner in _inside(outer)]
        if level:
            self._fault("this index is nested too deep", index, "give its inner parts names")
            return "[0]"
        return index

    def span(self, items: Items) -> Span:
        return Span(*items, place=self._span(*items))

    def declaration(self, items: Items) -> Argument:
        word, default = items
        return Argument(name_of(word), default, place=self._at(word))

    def component(self, items: Items) -> Component:
        word, arguments, label, *body = items
        self.needs_expansion = True
        statements = self._body(body, "a component")
        return Component(name_of(word), arguments or (), statements, label_of(label), place=self._at(word))

    def use(self, items: Items) -> Use:
        name, word, passed, label = items
        self.needs_expansion = True
        arguments = tuple(
            Argument(name_of(item.key), self._not_a_list(*item), place=self._at(item.key))
            if isinstance(item, Setting)
            else Argument("", item, place=item.place)
            for item in passed or ()
        )
        return Use(name_of(name), self.reference([word]), arguments, label_of(label), place=self._at(name))

    def loop(self, items: Items) -> Loop:
        (word, variable, over), *body = items
        self.needs_expansion = True
        level = statements = self._body(body, "a loop")
        for _ in range(DEEPEST_COPY):
            level = tuple(inner for outer in level if isinstance(outer, Loop) for inner in outer.body)
        if level:
            self._fault(f"loops are nested more than {DEEPEST_COPY} deep", word, "")
            statements = ()
        end = over if isinstance(over, Span) else over[-1]
        return Loop(str(variable), over, statements, place=self._span(word, end))

    def _body(self, items: Items, owner: str) -> Body:
        """The statements inside `owner`. Those that hold for a whole model are reported and left out."""
        kept = []
        for item in items:
            if isinstance(item, Mission):
                self._fault(f"`mission` cannot stand inside {owner}", item.time, "a model has one; move it outside")
            elif isinstance(item, Include):
                word = "data" if item.is_data else "include"
                self._fault(f"`{word}` cannot stand inside {owner}", item, "move it outside; its names are the model's")
            elif isinstance(item, Remark) and item.word != "assumption":
                self._fault(f"`{item.word}` cannot stand inside {owner}", item, "it is the model's; move it outside")
            elif isinstance(item, Component):
                hint = "move it outside, and use it here with `part`"
                self._fault(f"a component cannot be defined inside {owner}", item, hint)
            else:
                kept.append(item)
        return self._with_loops(kept)

    def _with_loops(self, statements: Items) -> Body:
        """`statements`, with a loop in place of each that has a span in its own name, as `event s[1 to 3]` has."""
        return tuple(map(_as_loop, statements) if self.needs_expansion else statements)


def _inside(term: Any) -> list[Any]:
    if isinstance(term, Span):
        return [term.first, term.last]
    name = getattr(term, "name", None)
    if isinstance(name, IndexedName):
        return [step for step in name.steps if isinstance(step, Located)]
    return list(parts(term))


def _as_loop(statement: Any) -> Any:
    named = statement.head if isinstance(statement, Lines) else statement
    name = named.event.name if isinstance(named, Upgrade) else getattr(named, "name", None)
    if not isinstance(name, IndexedName) or not any(isinstance(step, Span) for step in name.steps):
        return statement
    spans = {f"#{name.text}#{position}": step for position, step in enumerate(name.steps) if isinstance(step, Span)}
    variables = iter(spans)
    steps = [ParameterName(next(variables)) if isinstance(step, Span) else step for step in name.steps]
    named = _renamed(named, IndexedName(name.text, tuple(steps)))
    repeated: Any = replace(statement, head=named) if isinstance(statement, Lines) else named
    for variable, span in reversed(spans.items()):
        repeated = Loop(variable, span, (repeated,), place=span.place)
    return repeated


def _renamed(statement: Definition, name: IndexedName) -> Any:
    if isinstance(statement, Upgrade):
        return replace(statement, event=replace(statement.event, name=name))
    if isinstance(statement, Event) and isinstance(statement.probability, NoValue):
        statement = replace(statement, probability=replace(statement.probability, event=name))
    return replace(statement, name=name)
