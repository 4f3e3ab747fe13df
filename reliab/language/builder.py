"""The methods that the parser calls for the rules that make a statement. `term_builder` says how they are called."""

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

from lark import Token

from reliab.errors import Place
from reliab.language.term_builder import Items, Setting, TermBuilder, label_of, name_of
from reliab.model import dynamic, structures
from reliab.model.blocks.block import Block, Entry, word_of
from reliab.model.blocks.expansion import block_class
from reliab.model.definitions import (
    LAYER_NUMBERS,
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
from reliab.model.terms import Expression, Formula, Located, NoValue, Number, ParameterName, Reference


@dataclass(frozen=True, slots=True)
class Include(Located):
    """An `include` statement, or with `is_data`, a `data` statement."""

    path: str
    is_data: bool = False


class Mission(NamedTuple):
    """A `mission` statement."""

    time: Expression


Statement: TypeAlias = Definition | Include | Mission | Query | NumberQuery | Requirement


class StatementBuilder(TermBuilder):
    # Statements

    """Builds the statements of a text. Names are not looked up here; that is left to the checker."""

    def start(self, items: Items) -> list[Statement]:
        statements = []
        for item in items:
            if isinstance(item, list):  # a statement that defines several names
                statements += item
            else:
                statements.append(item)
        return statements

    def param(self, items: Items) -> Parameter:
        name, value, label = items
        return Parameter(name_of(name), value, label=label_of(label), place=self._at(name))

    def mission(self, items: Items) -> Mission:
        return Mission(items[0])

    def event(self, items: Items) -> Event:
        name, value, label = items
        value = value or NoValue(name_of(name), place=self._at(name))
        return Event(name_of(name), value, label=label_of(label), place=self._at(name))

    def house(self, items: Items) -> House:
        name, value, label = items
        return House(name_of(name), value.type == "TRUE", label=label_of(label), place=self._at(name))

    def gate(self, items: Items) -> Gate:
        name, formula, label = items
        return Gate(name_of(name), formula, label=label_of(label), place=self._at(name))

    def path(self, items: Items) -> Path:
        name, formula, label = items
        return Path(name_of(name), formula, label=label_of(label), place=self._at(name))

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

    def table(self, items: Items) -> Table:
        name, states, parents, label, *rows = items
        return Table(name_of(name), states, parents or (), tuple(rows), label=label_of(label), place=self._at(name))

    def prior_table(self, items: Items) -> Table:
        """A node without parents, which is a table of one row."""
        name, states, row, label = items
        return self.table([name, states, None, label, row])

    def noisy_or(self, items: Items) -> NoisyOr:
        name, states, word, *arguments, label = items
        causes = [argument for argument in arguments if not isinstance(argument, Setting)]
        given = [argument for argument in arguments if isinstance(argument, Setting)]
        leak = self._settings(given, ("leak",), "`noisy_or`").get("leak")
        if states is not None:
            self._fault("a noisy-OR is true or false", word, "remove the list of states")
        formulas = tuple(formula for formula, _ in causes)
        strengths = tuple(strength for _, strength in causes)
        return NoisyOr(name_of(name), formulas, strengths, leak, label=label_of(label), place=self._at(name))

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

    def defense(self, items: Items) -> list[Definition]:
        """The defense and its layers, which are named `defense.layer`."""
        token, label, *entries = items
        name = name_of(token)
        layers = []
        for layer, *given, layer_label in entries:
            settings = self._settings(given, (*LAYER_NUMBERS, "disabled_by"), "a layer")
            settings["stops"] = self._needed(settings, "stops", layer)
            full_name = f"{name}.{name_of(layer)}"
            layers.append(Layer(full_name, **settings, label=label_of(layer_label), owner=name, place=self._at(layer)))
        members = tuple(Reference(layer.name, place=layer.place) for layer in layers)
        return [Defense(name, members, label=label_of(label), place=self._at(token)), *layers]

    def upgrade(self, items: Items) -> structures.Upgrade:
        token, *given, label = items
        settings = self._settings(given, ("to", "cost"), "an upgrade")
        to = self._needed(settings, "to", token)
        cost = self._needed(settings, "cost", token)
        event = self.reference([token])
        return structures.Upgrade(f"{event.name}.upgrade", event, to, cost, label=label_of(label), place=event.place)

    def _needed(self, settings: dict[str, Any], key: str, owner: Token) -> Any:
        """The value of a setting that `owner` must have. If it is missing, that is reported, and 0 stands in for it."""
        if key not in settings:
            self._fault(f"`{name_of(owner)}` needs `{key}`", owner, f"add `{key} = ...`")
        return settings.get(key, Number(Decimal(0)))

    # Networks, chains and event trees

    link = junction = sequence = TermBuilder._as_tuple

    def network(self, items: Items) -> list[Definition]:
        """The network, and an event for each link or junction that is given an `availability`."""
        token, label, *parts = items
        name = name_of(token)
        links, junctions = [], []
        events: dict[str, Event] = {}

        def down(settings: dict[str, Any], usual_name: str, part_label: str, first: Token) -> Formula | None:
            """The formula for a part being down: its `down`, or a new event. None if it never is."""
            if "availability" not in settings:
                return settings.get("down")
            if "down" in settings:
                hint = "make the availability an event in `down`"
                self._fault("this has both `down` and `availability`", first, hint)
            part = word_of(settings["name"]) if "name" in settings else usual_name
            event = structures.own_event(name, part, settings["availability"], part_label, self._at(first), events)
            events[event.name] = event
            return Reference(event.name, place=event.place)

        for first, *arrow_and_end, given, quoted in parts:
            text = label_of(quoted)
            if arrow_and_end:
                arrow, end = arrow_and_end
                settings = self._settings(given or (), ("time", "down", "availability", "name"), "a link")
                one_way = arrow.type == "ARROW"
                place = self._span(first, end)
                link = structures.Link(
                    name_of(first), name_of(end), one_way, settings.get("time"), label=text, place=place
                )
                links.append(replace(link, down=down(settings, str(link), text, first)))
            else:
                settings = self._settings(given, ("down", "availability", "name"), "a junction")
                if failure := down(settings, name_of(first), text, first):
                    junctions.append(structures.Junction(name_of(first), failure, text, place=self._at(first)))
        network = structures.Network(name, tuple(links), tuple(junctions), label=label_of(label), place=self._at(token))
        return [network, *events.values()]

    def transition(self, items: Items) -> structures.Transition:
        start, _, end, weight = items
        return structures.Transition(name_of(start), name_of(end), weight, place=self._span(start, weight))

    def markov(self, items: Items) -> structures.Markov:
        """A chain. By default its states are those that its transitions name, and it starts in the first."""
        token, states, label, *lines = items
        transitions = tuple(line for line in lines if isinstance(line, structures.Transition))
        given = [setting for line in lines if isinstance(line, tuple) for setting in line]
        settings = self._settings(given, ("start", "step"), "a Markov chain", lists=True)
        if not states:
            states = tuple(dict.fromkeys(state for move in transitions for state in (move.start, move.end)))
        step = self._not_a_list(token, settings.get("step"))
        start = settings.get("start")
        if start is None:
            start = states[0] if states else ""
        elif not isinstance(start, tuple):  # the name of a state, and not a list of probabilities
            start = word_of(start)
        return structures.Markov(
            name_of(token), states, transitions, start, step, label=label_of(label), place=self._at(token)
        )

    def event_tree(self, items: Items) -> list[Definition]:
        """The tree, its sequences and its end states. Lines that name the same sequence are its several ways."""
        token, label, *lines = items
        name = name_of(token)
        given = [setting for line in lines if isinstance(line[0], Setting) for setting in line]
        frequency = self._settings(given, ("frequency",), "an event tree").get("frequency")
        sequence_lines = [line for line in lines if not isinstance(line[0], Setting)]
        sequences: dict[str, structures.Sequence] = {}
        for word, way, _, end_state, quoted in sequence_lines:
            new = structures.Sequence(name_of(word), (), name_of(end_state or ""), owner=name, place=self._at(word))
            so_far = sequences.get(new.name, new)
            if so_far.end_state != new.end_state:
                self._fault(f"`{new.name}` has two end states", word, "give the same on each of its lines")
            sequences[new.name] = replace(so_far, ways=(*so_far.ways, way), label=so_far.label or label_of(quoted))
        tree = structures.EventTree(name, tuple(sequences), frequency, label=label_of(label), place=self._at(token))
        return [tree, *sequences.values(), *structures.end_states(name, list(sequences.values()))]

    # Rules for how events fail and are repaired

    def trigger(self, items: Items) -> dynamic.Trigger:
        source, *listed, label = items
        given = [item for item in listed if isinstance(item, Setting)]
        dependents = self.parents([item for item in listed if not isinstance(item, Setting)])
        probability = self._settings(given, ("probability",), "a trigger").get("probability")
        return dynamic.Trigger("", source, dependents, probability, label=label_of(label), place=source.place)

    def in_order(self, items: Items) -> dynamic.InOrder:
        *names, label = items
        return dynamic.InOrder("", self.parents(names), label=label_of(label), place=self._span(names[0], names[-1]))

    def exclusive(self, items: Items) -> dynamic.Exclusive:
        *names, label = items
        return dynamic.Exclusive("", self.parents(names), label=label_of(label), place=self._span(names[0], names[-1]))

    def crew(self, items: Items) -> dynamic.Crew:
        """A crew. The parser has read the names in `repairs` as numbers, like the value of any setting."""
        token, *given, label = items
        settings = self._settings(given, ("size", "repairs"), "a crew", lists=True)
        size = self._not_a_list(token, self._needed(settings, "size", token))
        listed = settings.get("repairs", ())
        repairs = []
        for item in listed if isinstance(listed, tuple) else [listed]:
            if isinstance(item, ParameterName):
                repairs.append(Reference(item.name, place=item.place))
            else:
                self._fault("`repairs` lists basic events", item, "write it like `repairs = [pump_a, pump_b]`")
        return dynamic.Crew(name_of(token), size, tuple(repairs), label=label_of(label), place=self._at(token))

    # Blocks of settings

    members = parents

    def entry(self, items: Items) -> Entry:
        word, token, given, label = items
        settings = self._settings(given or (), None, "", lists=True)
        return Entry(word.lower(), name_of(token), settings, label_of(label), place=self._at(token))

    def block_of_settings(self, items: Items) -> Block:
        """A block such as `fleet`. Its settings are checked later, when it is expanded."""
        word, token, members, label, *lines = items
        given = [setting for line in lines if isinstance(line, tuple) for setting in line]
        own_settings = Entry("", "", self._settings(given, None, "", lists=True), place=self._at(token))
        entries = (own_settings, *(line for line in lines if isinstance(line, Entry)))
        kind = block_class(word)
        return kind(name_of(token), str(word), entries, members or (), label=label_of(label), place=self._at(token))
