"""One method for each rule of the grammar, which makes that rule's located statement or term."""

import re
import sys
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple, TypeAlias, cast

from lark import Token

from reliab.errors import Diagnostic, Place, Source, did_you_mean, listing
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
from reliab.model.specification import Query, Requirement
from reliab.model.terms import (
    Arithmetic,
    Call,
    Expression,
    Formula,
    Located,
    Measure,
    Negative,
    Number,
    Operation,
    Operator,
    ParameterName,
    Question,
    Reference,
    Truth,
)

Items: TypeAlias = list[Any]  # what the parser has made of a rule's parts
_LAYER_SETTINGS = ("stops", "disabled_by", "upgraded", "cost", "gain")


@dataclass(frozen=True, slots=True)
class Include(Located):
    path: str


class Mission(NamedTuple):
    time: Expression


class _Setting(NamedTuple):
    key: Token
    value: Any


Statement: TypeAlias = Definition | Include | Mission | Query | Requirement


def name_of(token: str) -> str:
    return token[1:-1] if token.startswith("`") else str(token)


def _label(token: Token | None) -> str:
    return "" if token is None else re.sub(r'\\(["\\])', r"\1", token[1:-1])


class Builder:
    """Faults go to `diagnostics` and a stand-in is built, so that reading goes on."""

    def __init__(self) -> None:
        self.source = Source("", "")
        self.diagnostics: list[Diagnostic] = []

    def _at(self, item: Token | Located) -> Place:
        if isinstance(item, Token):
            return Place(self.source, item.line or 1, item.column or 1, len(item))
        assert item.place is not None
        return item.place

    def _span(self, first: Token | Located, last: Token | Located) -> Place:
        return self._at(first).through(self._at(last))

    def _fault(self, message: str, item: Token | Located, hint: str) -> None:
        self.diagnostics.append(Diagnostic(message, self._at(item), hint))

    def _settings(self, settings: list[_Setting], known: tuple[str, ...], owner: str) -> dict[str, Any]:
        values = {}
        for token, value in settings:
            key = name_of(token)
            if key not in known:
                self._fault(f"{owner} has no `{key}`", token, did_you_mean(key, known, f"it takes {listing(known)}"))
            elif key in values:
                self._fault(f"`{key}` is given twice", token, "remove one")
            else:
                values[key] = value
        return values

    # Statements

    def start(self, items: Items) -> list[Statement]:
        return [statement for item in items for statement in (item if isinstance(item, list) else [item])]

    def formula_alone(self, items: Items) -> Any:
        return items[0]

    expression_alone = formula_alone

    def param(self, items: Items) -> Parameter:
        name, value, label = items
        return Parameter(name_of(name), value, label=_label(label), place=self._at(name))

    def mission(self, items: Items) -> Mission:
        return Mission(items[0])

    def event(self, items: Items) -> Event:
        name, value, label = items
        return Event(name_of(name), value, label=_label(label), place=self._at(name))

    def house(self, items: Items) -> House:
        name, value, label = items
        return House(name_of(name), value == "true", label=_label(label), place=self._at(name))

    def gate(self, items: Items) -> Gate:
        name, formula, label = items
        return Gate(name_of(name), formula, label=_label(label), place=self._at(name))

    def path(self, items: Items) -> Path:
        name, formula, label = items
        return Path(name_of(name), formula, label=_label(label), place=self._at(name))

    def include(self, items: Items) -> Include:
        return Include(_label(items[0]), place=self._at(items[0]))

    def query(self, items: Items) -> Query:
        return Query(items[0], _label(items[1]), place=items[0].place)

    def comparison(self, items: Items) -> Requirement:
        left, relation, right, label = items
        return Requirement(left, str(relation), right, None, _label(label), place=self._span(left, right))

    def equality(self, items: Items) -> Requirement:
        left, right, tolerance, label = items
        return Requirement(left, "=", right, tolerance, _label(label), place=self._span(left, right))

    def question(self, items: Items) -> Question:
        return Question(*items, place=self._span(items[0], items[2] or items[1] or items[0]))

    # Tables

    def table(self, items: Items) -> Table:
        name, states, parents, label, *rows = items
        return Table(name_of(name), states, parents or (), tuple(rows), label=_label(label), place=self._at(name))

    def prior_table(self, items: Items) -> Table:
        name, states, row, label = items
        return self.table([name, states, None, label, row])

    def noisy_or(self, items: Items) -> NoisyOr:
        name, states, word, *arguments, label = items
        causes = [argument for argument in arguments if not isinstance(argument, _Setting)]
        settings = self._settings([a for a in arguments if isinstance(a, _Setting)], ("leak",), "`noisy_or`")
        if states is not None:
            self._fault("a noisy-OR is true or false", word, "remove the list of states")
        formulas, strengths = tuple(cause[0] for cause in causes), tuple(cause[1] for cause in causes)
        return NoisyOr(
            name_of(name), formulas, strengths, settings.get("leak"), label=_label(label), place=self._at(name)
        )

    def states(self, items: Items) -> tuple[str, ...]:
        return tuple(map(name_of, items))

    def parents(self, items: Items) -> tuple[Reference, ...]:
        return tuple(self.reference([item]) for item in items)

    def prior(self, items: Items) -> Row:
        return Row((), tuple(items), place=self._span(items[0], items[-1]))

    def row(self, items: Items) -> Row:
        heading, *values = items
        if isinstance(heading, Token):
            return Row(None, tuple(values), place=self._span(heading, values[-1]))
        pattern = tuple(None if token.type == "STAR" else name_of(token) for token in heading)
        return Row(pattern, tuple(values), place=self._span(heading[0], values[-1]))

    def pattern(self, items: Items) -> tuple[Any, ...]:
        return tuple(items)

    cause = pattern

    def setting(self, items: Items) -> _Setting:
        return _Setting(*items)

    disabled_by = setting

    # Defenses

    def defense(self, items: Items) -> list[Definition]:
        token, label, *entries = items
        name = name_of(token)
        layers = []
        for layer, *given, layer_label in entries:
            settings = self._settings(given, _LAYER_SETTINGS, "a layer")
            if "stops" not in settings:
                self._fault(
                    f"`{name_of(layer)}` does not say how often it stops the threat", layer, "add `stops = ...`"
                )
                settings["stops"] = Number(Decimal(0))
            layers.append(
                Layer(f"{name}.{name_of(layer)}", **settings, label=_label(layer_label), place=self._at(layer))
            )
        if not layers:
            self._fault(f"`{name}` has no layers", token, "add one, as in `layer alarm: stops = 0.9`")
        members = tuple(Reference(layer.name, place=layer.place) for layer in layers)
        return [Defense(name, members, label=_label(label), place=self._at(token)), *layers]

    layer = pattern

    # Formulas

    def _operation(self, operator: Operator, operands: Items) -> Operation:
        return Operation(operator, tuple(operands), place=self._span(operands[0], operands[-1]))

    def parity(self, items: Items) -> Operation:
        return self._operation("xor", items)

    def disjunction(self, items: Items) -> Operation:
        return self._operation("or", items)

    def conjunction(self, items: Items) -> Operation:
        return self._operation("and", items)

    def negation(self, items: Items) -> Operation:
        return Operation("not", (items[1],), place=self._span(*items))

    def reference(self, items: Items) -> Reference:
        return Reference(name_of(items[0]), place=self._at(items[0]))

    def state_test(self, items: Items) -> Formula:
        name, negated, state = items
        test = Reference(name_of(name), name_of(state), place=self._span(name, state))
        return Operation("not", (test,), place=test.place) if negated else test

    def truth(self, items: Items) -> Truth:
        return Truth(items[0] == "true", place=self._at(items[0]))

    def vote(self, items: Items) -> Operation:
        word, count, *operands, close = items
        return Operation(cast(Operator, str(word)), tuple(operands), count, place=self._span(word, close))

    def block(self, items: Items) -> Operation:
        return self.vote([items[0], None, *items[1:]])

    def bracketed(self, items: Items) -> Any:
        opening, inner, closing = items
        if isinstance(inner, Operation | Arithmetic | Negative):
            # The term was made a moment ago and is not shared yet; its place grows to take in the brackets.
            object.__setattr__(inner, "place", self._span(opening, closing))
        return inner

    # Expressions

    def sum(self, items: Items) -> Expression:
        if len(items) == 1:
            return cast(Expression, items[0])
        return Arithmetic(tuple(items[::2]), tuple(map(str, items[1::2])), place=self._span(items[0], items[-1]))

    product = sum

    def power(self, items: Items) -> Expression:
        return self.sum([items[0], "^", items[2]])

    def negative(self, items: Items) -> Negative:
        return Negative(items[1], place=self._span(*items))

    def positive(self, items: Items) -> Any:
        return items[1]

    def measure(self, items: Items) -> Measure:
        return Measure(items[0], items[1].removesuffix("s"), place=self._span(*items))

    def period(self, items: Items) -> Measure:
        count, unit = items
        return self.measure([self.number([count]) if count else Number(Decimal(1), place=self._at(unit)), unit])

    def number(self, items: Items) -> Number:
        try:
            value = Decimal(items[0])
        except InvalidOperation:
            value = Decimal("Infinity")
        if value and not sys.float_info.min <= float(value) <= sys.float_info.max:
            self._fault("this number is beyond what can be computed with", items[0], "numbers run from 1e-307 to 1e308")
            value = Decimal(1)
        return Number(value, place=self._at(items[0]))

    def parameter_name(self, items: Items) -> ParameterName:
        return ParameterName(name_of(items[0]), place=self._at(items[0]))

    def call(self, items: Items) -> Call:
        name, *arguments, close = items
        keywords = tuple(name_of(a.key) if isinstance(a, _Setting) else None for a in arguments)
        values = tuple(a.value if isinstance(a, _Setting) else a for a in arguments)
        return Call(str(name), values, keywords, place=self._span(name, close))

    def probability(self, items: Items) -> Question:
        word, inner, close = items
        return Question(inner.target, inner.given, inner.time, place=self._span(word, close))
