"""Models made in Python: piece by piece, from a pgmpy network, or from a networkx graph."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self, TypeAlias

import numpy as np

from reliab.api.graph_attributes import failure_of
from reliab.api.model import Model, announced
from reliab.errors import ReliabError
from reliab.formats.bayes.tables import Tables
from reliab.model import structures
from reliab.model.checks.checker import check
from reliab.model.components.matching import is_pattern
from reliab.model.components.patterns import fill_patterns, is_unresolved, yield_to_groups
from reliab.model.definitions import (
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
from reliab.model.specification import Draft, reporting
from reliab.model.terms import Expression, Formula, NoValue, Operation, Reference, used_names
from reliab.request.amounts import Amount, Arrays
from reliab.request.arguments import State
from reliab.request.construction import checked_with_shape, needs_blueprint

RowKey: TypeAlias = State | tuple[State, ...]


class Builder:
    """Collects definitions, in any order, for `build` to check. Each method returns the builder.

    A number may also be an expression, such as `"exponential(1e-4 per hour)"`. An input is a name, whatever characters
    it holds; only `formula` arguments are parsed. In a list of inputs, `"pump[*]"` stands for every match.

    >>> Builder().event("a", 0.5).event("b", 0.25).any_of("top", ["a", "b"]).build().probability("top")
    0.625
    """

    def __init__(self) -> None:
        self._draft = Draft("<built>")
        self._shaping: list[str] = []  # of the models that were included

    def build(self) -> Model:
        """Check all that was added, and return it as a model."""
        # Patterns are filled in on a copy, since more may be added to match them.
        old = self._draft
        draft = replace(
            old, definitions=list(old.definitions), missions=list(old.missions), diagnostics=[], unreadable=set()
        )
        yield_to_groups(draft)
        used = fill_patterns(draft, by_text=True) if needs_blueprint(draft) else {}
        return announced(checked_with_shape(draft, [*self._shaping, *(name for name in used if used[name])]))

    def include(self, model: Model) -> Self:
        """Add everything in another model."""
        specification = model._specification
        self._draft.definitions += specification.definitions.values()
        self._draft.missions += filter(None, [specification.mission])
        self._draft.parts += specification.parts
        self._shaping += specification.shaping
        self._draft.queries += specification.queries
        self._draft.requirements += specification.requirements
        return self

    def mission(self, time: Amount) -> Self:
        """Set the mission time: hours, or text such as `"30 days"`."""
        self._draft.missions.append(_number(time, "mission"))
        return self

    def param(self, name: str, value: Amount, label: str = "") -> Self:
        """Add a parameter, which other numbers may name."""
        return self._add(Parameter(_name(name), _number(value, name)), label)

    def event(self, name: str, probability: Amount | None = None, label: str = "") -> Self:
        """Add a basic event. Without a `probability` it serves in cut sets and pictures; a query needs `params`."""
        value = NoValue(_name(name)) if probability is None else _number(probability, name)
        return self._add(Event(_name(name), value), label)

    def house(self, name: str, value: bool, label: str = "") -> Self:
        """Add a house event, which is set to true or false."""
        if not isinstance(value, bool | np.bool_):
            raise ReliabError(f"the house event `{name}` must be True or False, not {value!r}")
        return self._add(House(_name(name), bool(value)), label)

    def gate(self, name: str, formula: str, label: str = "") -> Self:
        """Add a gate with a formula such as `"a or (b and c)"`."""
        return self._add(Gate(_name(name), _formula(formula, name)), label)

    def path(self, name: str, formula: str, label: str = "") -> Self:
        """Add a block diagram, such as `"series(a, parallel(b, c))"`. It is true when it is down."""
        return self._add(Path(_name(name), _formula(formula, name)), label)

    def all_of(self, name: str, inputs: Iterable[str], label: str = "") -> Self:
        """Add an AND gate."""
        return self._add(Gate(_name(name), Operation("and", _inputs(inputs, name))), label)

    def any_of(self, name: str, inputs: Iterable[str], label: str = "") -> Self:
        """Add an OR gate."""
        return self._add(Gate(_name(name), Operation("or", _inputs(inputs, name))), label)

    def at_least(self, name: str, k: int, inputs: Iterable[str], label: str = "") -> Self:
        """Add a voting gate, which is true when `k` or more of its inputs are."""
        return self._add(Gate(_name(name), Operation("atleast", _inputs(inputs, name), _number(k, name))), label)

    def node(
        self,
        name: str,
        rows: Mapping[RowKey, Amount | Sequence[Amount]],
        given: Sequence[str] = (),
        states: Sequence[str] | None = None,
        label: str = "",
    ) -> Self:
        """Add a node of a Bayesian network, with its table.

        A row's key has a state or `"*"` for each parent, and is `()` without parents; or it is `"else"`.
        """
        if not isinstance(rows, Mapping):
            raise ReliabError(f"the rows of `{name}` must be a mapping from parents' states to probabilities")
        found = [_row(key, value, name) for key, value in rows.items()]
        declared = None if states is None else tuple(map(_state, states))
        return self._add(Table(_name(name), declared, _inputs(given, name) if given else (), tuple(found)), label)

    def noisy_or(self, name: str, causes: Mapping[str, Amount], leak: Amount = 0, label: str = "") -> Self:
        """Add a node that each of `causes` brings about with its own probability, and `leak` without a cause."""
        strengths = tuple(_number(strength, name) for strength in causes.values())
        return self._add(NoisyOr(_name(name), _inputs(causes, name), strengths, _number(leak, name)), label)

    def layer(
        self,
        defense: str,
        name: str,
        stops: Amount,
        *,
        disabled_by: str | None = None,
        label: str = "",
        **upgrade: Amount,
    ) -> Self:
        """Add a layer to a defense, new or not. `upgrade` takes `upgraded`, `cost`, `gain` and `cap`."""
        if unknown := upgrade.keys() - {"upgraded", "cost", "gain", "cap"}:
            raise ReliabError(f"a layer has no `{min(unknown)}`")
        owner = _name(defense)
        full = f"{owner}.{_name(name)}"
        self._extend_defense(owner, Reference(full))
        numbers: dict[str, Any] = {key: _number(value, full) for key, value in upgrade.items()}
        stopping = _number(stops, full)
        condition = None if disabled_by is None else _formula(disabled_by, full)
        return self._add(Layer(full, stopping, condition, **numbers, owner=owner), label)

    def upgrade(self, event: str, to: Amount, cost: Amount, label: str = "") -> Self:
        """Add an upgrade: paying `cost` changes the probability of `event` to `to`."""
        return self._add(
            structures.Upgrade(
                f"{_name(event)}.upgrade", Reference(_name(event)), _number(to, event), _number(cost, event)
            ),
            label,
        )

    def network(self, name: str, graph: Any, label: str = "") -> Self:
        """Add a networkx graph. Its edges may have `time`, `availability` or `down`, and its nodes the last two.

        `reliability` may stand for `availability`, and `failure_probability` or `unavailability` for its complement.
        Other attributes are ignored, but one such as `p` or `mtbf` is refused on a part that would then never fail.
        """
        if not hasattr(graph, "is_directed"):
            raise ReliabError(f"the network `{name}` must be a networkx graph, not {type(graph).__name__}")
        names = {node: _name("_".join(map(str, node)) if isinstance(node, tuple) else str(node)) for node in graph}
        if len(set(names.values())) < len(names) or any(not degree for _, degree in graph.degree):
            raise ReliabError(f"each node of `{name}` needs an edge, and a name that no other has when written as text")
        events: dict[str, Event] = {}

        def down(part: str, attributes: Mapping[str, Any]) -> Formula | None:
            if (failure := failure_of(part, attributes)) is None:
                return None
            if failure.meaning == "down":
                return _formula(failure.value, part)
            chance = _number(failure.value, part)
            event = structures.own_event(_name(name), part, chance, "", None, events)
            if failure.meaning == "failing":
                event = replace(event, probability=chance)
            return Reference(events.setdefault(event.name, event).name)

        links = []
        for start, end, attributes in graph.edges(data=True):
            link = structures.Link(names[start], names[end], graph.is_directed())
            if attributes.get("one_way") and not graph.is_directed():
                raise ReliabError(f"`{link}` has `one_way`, but its graph keeps no directions; use a `DiGraph`")
            time = _number(attributes["time"], str(link)) if "time" in attributes else None
            links.append(replace(link, time=time, down=down(str(link), attributes)))
        failing = [(names[node], down(names[node], attributes)) for node, attributes in graph.nodes(data=True)]
        self._add(
            structures.Network(_name(name), tuple(links), tuple(structures.Junction(j, f) for j, f in failing if f)),
            label,
        )
        self._draft.definitions += events.values()
        self._draft.unresolved.update(own for own, event in events.items() if is_unresolved(event.probability))
        return self

    def _extend_defense(self, name: str, layer: Reference) -> None:
        definitions = self._draft.definitions
        for position, old in enumerate(definitions):
            if old.name == name and isinstance(old, Defense):
                definitions[position] = Defense(name, (*old.layers, layer))
                return
        definitions.append(Defense(name, (layer,)))

    def _add(self, definition: Definition, label: str) -> Self:
        terms = definition.terms()
        if is_unresolved(*terms) or any("[" in use.name and is_pattern(use.name) for use in used_names(*terms)):
            self._draft.unresolved.add(definition.name)
        self._draft.definitions.append(replace(definition, label=" ".join(str(label).split())))
        return self


def from_networkx(graph: Any, name: str = "net") -> Model:
    """A model with one network; see `Builder.network`. A node that is a tuple is named like `0_1`."""
    return Builder().network(name, graph).build()


def from_pgmpy(network: Any) -> Model:
    """A model from a pgmpy DiscreteBayesianNetwork. Names and states become text."""
    cpds = network.get_cpds() if hasattr(network, "get_cpds") else None
    if cpds is None or not all(hasattr(cpd, "state_names") for cpd in cpds):
        raise ReliabError(f"from_pgmpy takes a DiscreteBayesianNetwork with tables, not {type(network).__name__}")
    own = {cpd.variable: list(cpd.state_names[cpd.variable]) for cpd in cpds}
    draft = Draft("<pgmpy>")
    tables = Tables(draft)
    for node in network.nodes:
        if node not in own:
            raise ReliabError(f"`{node}` has no table")
        with reporting(draft.diagnostics):
            tables.declare(_name(str(node)), [_state(state) for state in own[node]], "", None)
    for cpd in cpds:
        child, *parents = cpd.variables
        if set(parents) != set(network.predecessors(child)) or any(
            set(cpd.state_names[p]) != set(own[p]) for p in parents
        ):
            raise ReliabError(f"the table of `{child}` does not fit its parents and their states")
        values = np.moveaxis(np.asarray(cpd.values, float), 0, -1)
        for axis, parent in enumerate(parents):  # a table may list a parent's states in an order of its own
            values = values.take([list(cpd.state_names[parent]).index(state) for state in own[parent]], axis)
        with reporting(draft.diagnostics):
            tables.add(_name(str(child)), [_name(str(parent)) for parent in parents], values, None)
    tables.finish()
    return announced(check(draft))


def _name(name: str) -> str:
    if not isinstance(name, str) or not name.strip() or not name.isprintable() or "`" in name:
        raise ReliabError(f"{name!r} cannot be a name; it must be text on one line, without backticks")
    return unicodedata.normalize("NFC", name)


def _state(state: object) -> str:
    return str(state).lower() if isinstance(state, bool | np.bool_) else _name(str(state))


def _row(key: RowKey, value: Amount | Sequence[Amount], owner: str) -> Row:
    states = key if isinstance(key, tuple) else (key,)
    pattern = None if key == "else" else tuple(None if state == "*" else _state(state) for state in states)
    probabilities = value if isinstance(value, list | tuple | np.ndarray) else [value]
    return Row(pattern, tuple(_number(probability, owner) for probability in probabilities))


def _inputs(names: Iterable[str], owner: str) -> tuple[Reference, ...]:
    is_a_list = isinstance(names, Iterable) and not isinstance(names, str)
    found = tuple(Reference(_name(name)) for name in names) if is_a_list else ()
    if not found:
        raise ReliabError(f"the inputs of `{owner}` must be a list of one name or more")
    return found


def _number(value: object, owner: str) -> Expression:
    if isinstance(value, list | tuple | np.ndarray):
        raise ReliabError(f"the value of {owner} must be one number; arrays go in `params`")
    return Arrays().expression(value, f"value of {owner}")


def _formula(text: str, owner: str) -> Formula:
    from reliab.language.parser import parse_formula

    if not isinstance(text, str):
        raise ReliabError(f"the formula of `{owner}` must be text, not {text!r}")
    return parse_formula(f"<{owner}>", text)
