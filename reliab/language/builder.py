"""The methods that the parser calls for the rules that make a statement. `term_builder` says how they are called."""

import re
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeAlias, cast

from lark import Token

from reliab.errors import Place
from reliab.language.component_builder import ComponentBuilder, Include, Mission
from reliab.language.term_builder import Items, Setting, label_of, name_of
from reliab.language.typography import plain
from reliab.model import dynamic, structures
from reliab.model.about import Remark
from reliab.model.assembly import Lines, NetworkLine
from reliab.model.blocks.block import Block, Entry, word_of
from reliab.model.blocks.expansion import block_class
from reliab.model.components.statements import Component, IndexedName, IndexOrState, Loop, Use
from reliab.model.definitions import (
    LAYER_NUMBERS,
    TWO_STATES,
    Defense,
    Definition,
    Event,
    Gate,
    House,
    Layer,
    NoisyOr,
    Parameter,
    Path,
    Row,
    Table,
)
from reliab.model.specification import NumberQuery, Query, Requirement
from reliab.model.terms import NoValue, Number, ParameterName, Reference

Statement: TypeAlias = (
    Definition
    | Lines
    | Include
    | Mission
    | Query
    | NumberQuery
    | Requirement
    | Component
    | Use
    | Loop
    | IndexOrState
    | Remark
)

# The end of `x[a]` or `x[1]`, in which the brackets could also hold a state.
_GAP = r"(?:\s|#.*\n)*"
_STATE = r"`[^`\n]+`|[0-9.]+[eE][-+][0-9]+|[^\s`#\[\]()*/^%+-]+"
_ONE_WORD = re.compile(rf"(`[^`\n]+`|[^`\[]+)\[{_GAP}({_STATE}){_GAP}\]")


def _texts(label: Token | None, source: Token | None = None) -> dict[str, Any]:
    """The fields of a definition for its label and its `source`."""
    return {"label": label_of(label), "citation": label_of(source)}


class StatementBuilder(ComponentBuilder):
    """Builds the statements of a text. Names are not looked up here; that is left to the checker."""

    # Statements

    def start(self, items: Items) -> list[Statement]:
        return list(self._with_loops(items))

    def param(self, items: Items) -> Parameter:
        name, value, *texts = items
        return Parameter(name_of(name), value, **_texts(*texts), place=self._at(name))

    def mission(self, items: Items) -> Mission:
        return Mission(items[0])

    def event(self, items: Items) -> Event:
        name, value, *texts = items
        value = value or NoValue(name_of(name), place=self._at(name))
        return Event(name_of(name), value, **_texts(*texts), place=self._at(name))

    def house(self, items: Items) -> House:
        name, value, *texts = items
        return House(name_of(name), value.type == "TRUE", **_texts(*texts), place=self._at(name))

    def gate(self, items: Items) -> Gate:
        name, formula, label = items
        return Gate(name_of(name), formula, label=label_of(label), place=self._at(name))

    def path(self, items: Items) -> Path:
        name, formula, label = items
        return Path(name_of(name), formula, label=label_of(label), place=self._at(name))

    def remark(self, items: Items) -> Remark:
        word, text = items
        return Remark(word.lower(), label_of(text), place=self._span(word, text))

    def cited(self, items: Items) -> Token:
        """The text of a `source`."""
        return cast(Token, items[0])

    def include(self, items: Items) -> Include:
        return Include(label_of(items[0]), place=self._at(items[0]))

    def data(self, items: Items) -> Include:
        return replace(self.include(items), is_data=True)

    def query(self, items: Items) -> Query:
        question, label = items
        return Query(question, label_of(label), place=question.place)

    def number_query(self, items: Items) -> NumberQuery:
        expression, given, time, label = items
        return NumberQuery(expression, given, time, label_of(label), place=expression.place)

    def comparison(self, items: Items) -> Requirement:
        left, relation, right, label = items
        return Requirement(left, str(relation), right, None, label_of(label), place=self._span(left, right))

    def equality(self, items: Items) -> Requirement:
        left, right, tolerance, label = items
        return Requirement(left, "=", right, tolerance, label_of(label), place=self._span(left, right))

    # Tables

    def table(self, items: Items) -> Table | IndexOrState:
        name, states, parents, label, source, *rows = items
        table = Table(name_of(name), states, parents or (), tuple(rows), **_texts(label, source), place=self._at(name))
        if states is None and name.type == "INDEXED" and (ambiguous := _ONE_WORD.fullmatch(plain(str(name)))):
            self.needs_expansion = True
            single = replace(table, name=name_of(ambiguous[1]), declared=(name_of(ambiguous[2]),))
            return IndexOrState(table, single, place=table.place)
        return table

    def prior_table(self, items: Items) -> Table | IndexOrState:
        """A node without parents, which is a table of one row."""
        name, states, row, label, source = items
        return self.table([name, states, None, label, source, row])

    def noisy_or(self, items: Items) -> NoisyOr:
        name, states, word, *arguments, label, source = items
        causes = [argument for argument in arguments if not isinstance(argument, Setting)]
        given = [argument for argument in arguments if isinstance(argument, Setting)]
        leak = self._settings(given, ("leak",), "`noisy_or`").get("leak")
        if states is not None:
            self._fault("a noisy-OR is true or false", word, "remove the list of states")
        formulas = tuple(formula for formula, _ in causes)
        strengths = tuple(strength for _, strength in causes)
        return NoisyOr(name_of(name), formulas, strengths, leak, **_texts(label, source), place=self._at(name))

    def states(self, items: Items) -> tuple[str, ...]:
        return tuple(map(name_of, items))

    def parents(self, items: Items) -> tuple[Reference, ...]:
        return tuple(self.reference([item]) for item in items)

    def prior(self, items: Items) -> Row:
        return Row((), tuple(items), place=self._span(items[0], items[-1]))

    def numbers(self, items: Items) -> list[Number]:
        """The numbers of a row that the lexer has taken as a single token, for speed."""
        source, line, column, _ = self._at(items[0])
        values = []
        for word in items[0].split(", "):
            values.append(self._number(word, Place(source, line, column, len(word))))
            column += len(word) + 2  # past the comma and the space
        return values

    def row(self, items: Items) -> Row:
        heading, *values = items
        if isinstance(values[0], list):  # from `numbers`
            values = values[0]
        if isinstance(heading, Token):  # `else`
            return Row(None, tuple(values), place=self._span(heading, values[-1]))
        pattern = tuple(None if token.type == "STAR" else name_of(token) for token in heading)
        return Row(pattern, tuple(values), place=self._span(heading[0], values[-1]))

    # Defenses

    def defense(self, items: Items) -> Lines:
        token, label, source, *layers = items
        return self._lines(Defense(name_of(token), (), **_texts(label, source), place=self._at(token)), layers)

    def _lines(self, head: Any, lines: Items) -> Lines:
        return Lines(head, self._with_loops(lines), place=head.place)

    def layer(self, items: Items) -> Layer:
        token, *given, label, source = items
        settings = self._settings(given, (*LAYER_NUMBERS, "disabled_by"), "a layer")
        settings["stops"] = self._needed(settings, "stops", token)
        return Layer(name_of(token), **settings, **_texts(label, source), place=self._at(token))

    def upgrade(self, items: Items) -> structures.Upgrade:
        token, *given, label, source = items
        settings = self._settings(given, ("to", "cost"), "an upgrade")
        to = self._needed(settings, "to", token)
        cost = self._needed(settings, "cost", token)
        event = self.reference([token])
        return structures.Upgrade(f"{event.name}.upgrade", event, to, cost, **_texts(label, source), place=event.place)

    def _needed(self, settings: dict[str, Any], key: str, owner: Token) -> Any:
        """The value of a setting that `owner` must have. If it is missing, that is reported, and 0 stands in for it."""
        if key not in settings:
            self._fault(f"`{name_of(owner)}` needs `{key}`", owner, f"add `{key} = ...`")
        return settings.get(key, Number(Decimal(0)))

    # Networks, chains and event trees

    def network(self, items: Items) -> Lines:
        token, label, source, *lines = items
        network = structures.Network(name_of(token), (), **_texts(label, source), place=self._at(token))
        return self._lines(network, lines)

    def link(self, items: Items) -> NetworkLine:
        start, arrow, end, given, *texts = items
        settings = self._settings(given or (), ("time", "down", "availability", "name"), "a link")
        one_way, place = arrow.type == "ARROW", self._span(start, end)
        link = structures.Link(
            name_of(start), name_of(end), one_way, settings.get("time"), **_texts(*texts), place=place
        )
        return self._network_line(start, link, settings, texts)

    def junction(self, items: Items) -> NetworkLine:
        token, given, *texts = items
        return self._network_line(
            token, None, self._settings(given, ("down", "availability", "name"), "a junction"), texts
        )

    def _network_line(
        self, first: Token, link: structures.Link | None, settings: dict[str, Any], texts: Items
    ) -> NetworkLine:
        down, availability = settings.get("down"), settings.get("availability")
        if down and availability:
            self._fault("this has both `down` and `availability`", first, "make the availability an event in `down`")
        name = word_of(settings["name"]) if "name" in settings else ""
        return NetworkLine(name_of(first), link, down, availability, name, **_texts(*texts), place=self._at(first))

    def transition(self, items: Items) -> structures.Transition:
        start, _, end, weight = items
        return structures.Transition(name_of(start), name_of(end), weight, place=self._span(start, weight))

    def markov(self, items: Items) -> Lines:
        token, states, label, source, *lines = items
        given = [setting for line in lines if isinstance(line, tuple) for setting in line]
        settings = self._settings(given, ("start", "step"), "a Markov chain", lists=True)
        step = self._not_a_list(token, settings.get("step"))
        start = settings.get("start", "")
        if start and not isinstance(start, tuple):  # the name of a state, and not a list of probabilities
            start = word_of(start)
        chain = structures.Markov(
            name_of(token), states or (), (), start, step, **_texts(label, source), place=self._at(token)
        )
        return self._lines(chain, [line for line in lines if not isinstance(line, tuple)])

    def event_tree(self, items: Items) -> Lines:
        token, label, source, *lines = items
        given = [setting for line in lines if isinstance(line, tuple) for setting in line]
        frequency = self._settings(given, ("frequency",), "an event tree").get("frequency")
        tree = structures.EventTree(name_of(token), (), frequency, **_texts(label, source), place=self._at(token))
        return self._lines(tree, [line for line in lines if not isinstance(line, tuple)])

    def house_setting(self, items: Items) -> structures.HouseSetting:
        name, value = items
        return structures.HouseSetting(self.reference([name]), value.type == "TRUE", place=self._span(name, value))

    def sequence(self, items: Items) -> structures.Sequence:
        token, way, _, end_state, label = items
        end = name_of(end_state or "")
        return structures.Sequence(name_of(token), (way,), end, label=label_of(label), place=self._at(token))

    # Rules for how events fail and are repaired

    def trigger(self, items: Items) -> dynamic.Trigger:
        cause, *listed, label, source = items
        given = [item for item in listed if isinstance(item, Setting)]
        dependents = self.parents([item for item in listed if not isinstance(item, Setting)])
        settings = self._settings(given, ("probability", "ordered"), "a trigger")
        ordered = word_of(settings["ordered"]).lower() if "ordered" in settings else "false"
        if ordered not in TWO_STATES:
            self._fault("`ordered` is true or false", settings["ordered"], "write `ordered = true`")
        probability = settings.get("probability")
        return dynamic.Trigger(
            "", cause, dependents, probability, ordered == "true", **_texts(label, source), place=cause.place
        )

    def in_order(self, items: Items) -> dynamic.InOrder:
        *names, label = items
        return dynamic.InOrder("", self.parents(names), label=label_of(label), place=self._span(names[0], names[-1]))

    def exclusive(self, items: Items) -> dynamic.Exclusive:
        *names, label = items
        return dynamic.Exclusive("", self.parents(names), label=label_of(label), place=self._span(names[0], names[-1]))

    def crew(self, items: Items) -> dynamic.Crew:
        """A crew. The parser has read the names in `repairs` as numbers, like the value of any setting."""
        token, *given, label, source = items
        settings = self._settings(given, ("size", "repairs"), "a crew", lists=True)
        size = self._not_a_list(token, self._needed(settings, "size", token))
        listed = settings.get("repairs", ())
        repairs = []
        for item in listed if isinstance(listed, tuple) else [listed]:
            if isinstance(item, ParameterName):
                repairs.append(Reference(item.name, place=item.place))
            else:
                self._fault("`repairs` lists basic events", item, "write it like `repairs = [pump_a, pump_b]`")
        return dynamic.Crew(name_of(token), size, tuple(repairs), **_texts(label, source), place=self._at(token))

    # Blocks of settings

    members = parents

    def entry(self, items: Items) -> Entry:
        word, token, given, label = items
        settings = self._settings(given or (), None, "", lists=True)
        return Entry(word.lower(), name_of(token), settings, label_of(label), place=self._at(token))

    def block_of_settings(self, items: Items) -> Block:
        """A block such as `fleet`. Its settings are checked later, when it is expanded."""
        word, token, members, label, source, *lines = items
        given = [setting for line in lines if isinstance(line, tuple) for setting in line]
        own_settings = Entry("", "", self._settings(given, None, "", lists=True), place=self._at(token))
        entries = (own_settings, *self._with_loops([line for line in lines if not isinstance(line, tuple)]))
        kind, name = block_class(word), name_of(token)
        if word == "common_cause" and not members and isinstance(name, IndexedName):
            *start, last = cast(Any, name.steps)
            if isinstance(last, ParameterName):  # in `g[pump[1 to 3]]`, the outer brackets can only hold members
                name = start[0] if len(start) == 1 else IndexedName(name.text, tuple(start))
                members = (Reference(last.name, place=last.place),)
        return kind(name, str(word), entries, members or (), **_texts(label, source), place=self._at(token))
