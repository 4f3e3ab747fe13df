"""A model as MEF that SCRAM reads. Whatever would change a probability and has no form in MEF is refused."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import TypeAlias, TypeGuard

from reliab.errors import Diagnostic, listing, model_error
from reliab.formats.mef.reader import GROUP_MODELS, USUAL_MISSION
from reliab.formats.mef.scopes import MISSION, OWN_NAME
from reliab.formats.mef.terms import LAWS, OPERATORS
from reliab.formats.writing import safe_names, xml_text
from reliab.laws.quantities import HOURS_IN, Chance
from reliab.model import structures
from reliab.model.arithmetic import BadValue, bind, from_chance
from reliab.model.blocks.block import Block, number, work
from reliab.model.definitions import (
    TWO_STATES,
    Defense,
    Definition,
    Event,
    FullTable,
    Gate,
    House,
    Layer,
    NoisyOr,
    Parameter,
    Path,
    Table,
    known_state,
)
from reliab.model.functions import EXACT, FUNCTIONS
from reliab.model.inspection import distributions_under
from reliab.model.specification import Specification
from reliab.model.spelling import spell, spell_number
from reliab.model.terms import (
    Arithmetic,
    Call,
    Disconnected,
    Expression,
    Formula,
    Measure,
    Negative,
    Number,
    Operation,
    ParameterName,
    RateShare,
    Reference,
    Truth,
)

Xml: TypeAlias = list[str]  # lines

_IDENTIFIER = r"[A-Za-z_][A-Za-z0-9_]*(-[A-Za-z0-9_]+)*"
_TAGS = {sign: tag for tag, sign in OPERATORS.items()} | {"per": "div"}
_LAW_TAGS = {law: (tag, [form.split() for form in forms]) for tag, (law, forms) in LAWS.items()}
_DEFAULTS = {"detected": "1", "available_in_test": "1", "level": "0.95"}  # the others are 0
_FACTORS = {"%": Decimal("0.01"), "FIT": Decimal("1e-9"), **{u: EXACT.divide(*f) for u, f in HOURS_IN.items()}}
_TIME = "mission\ntime"  # not a name that a model can have


def write_mef(specification: Specification, count: Callable[[Operation], int]) -> str:
    """`count` gives the k of a vote."""
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', *_Writer(specification, count).model(), ""])


def _element(tag: str, *children: Xml, **attributes: str) -> Xml:
    opening = "".join([tag, *(f' {key.replace("_", "-")}="{xml_text(value)}"' for key, value in attributes.items())])
    inner = ["  " + line for child in children for line in child]
    return [f"<{opening}>", *inner, f"</{tag}>"] if inner else [f"<{opening}/>"]


class _Writer:
    def __init__(self, specification: Specification, count: Callable[[Operation], int]) -> None:
        self._specification, self._count = specification, count
        self._groups = {d.name: d for d in specification.definitions.values() if _is_mef_group(d)}
        self._members = {member.name for group in self._groups.values() for member in group.members}
        self._definitions: dict[str, Definition] = {}
        self._faults: list[Diagnostic] = []
        for definition in specification.definitions.values():
            if definition.owner not in self._groups or isinstance(definition, Parameter):
                self._definitions |= {each.name: each for each in self._as_logic(definition)}
        self._names = safe_names([*self._definitions, *self._members, _TIME], _IDENTIFIER)
        self._own_mission = specification.mission not in (None, USUAL_MISSION)

    def _as_logic(self, definition: Definition) -> Iterable[Definition]:
        """Gates and basic events that mean the same."""
        name, label, place = definition.name, definition.label, definition.place

        def helper(suffix: str, probability: Expression) -> Event:
            full = f"{name}.{suffix}"
            while full in self._specification.definitions:
                full += "_"
            return Event(full, probability, place=place)

        match definition:
            case Path():
                return [Gate(name, definition.structure, label=label)]
            case Defense():
                return [Gate(name, Operation("and", definition.layers), label=label)]
            case Layer(disabled_by=None):
                return [Event(name, work("-", [number(1), definition.stops]), label=label)]
            case Layer(disabled_by=disabled_by) if disabled_by:
                misses = helper("misses", work("-", [number(1), definition.stops]))
                return [Gate(name, Operation("or", (Reference(misses.name), disabled_by)), label=label), misses]
            case NoisyOr():
                own = [helper(f"cause{i}", strength) for i, strength in enumerate(definition.strengths, 1)]
                leak = [helper("leak", definition.leak)] if definition.leak else []
                acting = [Operation("and", (c, Reference(e.name))) for c, e in zip(definition.causes, own, strict=True)]
                return [
                    Gate(name, Operation("or", (*acting, *(Reference(e.name) for e in leak))), label=label),
                    *own,
                    *leak,
                ]
            case Table(parents=(), rows=(row,)) if len(row.values) == 1:
                return [Event(name, row.values[0], label=label)]
            case FullTable(parents=(), states=states) if states == TWO_STATES:
                value = from_chance(Chance(*definition.entries[::-1]))
                assert isinstance(value, Decimal)
                return [Event(name, Number(value), label=label)]
            case Block() | structures.Upgrade() | structures.Network() if not definition.state_names():
                return [definition] if name in self._groups else []
            case Parameter() | Event() | House() | Gate() | structures.Sequence() | structures.EventTree():
                return [definition]
        noun = "a table" if isinstance(definition, Table | FullTable) else definition.noun
        self._faults.append(
            Diagnostic(f"MEF cannot express `{name}`, which is {noun}", place, "convert to .rel or .bif")
        )
        return []

    def model(self) -> Xml:
        sections: dict[str, list[Xml]] = {"trees": [], "logic": [], "data": []}
        for definition in self._definitions.values() if not self._faults else ():
            section = "logic" if isinstance(definition, Gate | Block) else "data"
            try:
                sections["trees" if isinstance(definition, structures.EventTree) else section].append(
                    self._define(definition)
                )
            except BadValue as bad:
                self._faults.append(bad.diagnostic)
        if self._own_mission and self._specification.mission:
            mark = _element("attributes", _element("attribute", name=MISSION, value="true"))
            try:
                hours = self._expression(self._specification.mission)
                sections["data"].append(_element("define-parameter", mark, hours, name=self._names[_TIME]))
            except BadValue as bad:
                self._faults.append(bad.diagnostic)
        if self._faults:
            raise model_error(*self._faults)
        logic = _element("define-fault-tree", *sections["logic"], name="model") if sections["logic"] else []
        return _element("opsa-mef", *sections["trees"], logic, _element("model-data", *sections["data"]))

    def _named(self, tag: str, definition: Definition, *children: Xml, **attributes: str) -> Xml:
        safe = self._names[definition.name]
        label = [f"<label>{xml_text(definition.label)}</label>"] if definition.label.strip() else []
        own = _element("attributes", _element("attribute", name=OWN_NAME, value=definition.name))
        return _element(tag, label, own if safe != definition.name else [], *children, name=safe, **attributes)

    def _define(self, definition: Definition) -> Xml:
        match definition:
            case Gate():
                return self._named("define-gate", definition, self._formula(definition.formula))
            case Event():
                return self._named("define-basic-event", definition, self._expression(definition.probability))
            case House():
                return self._named("define-house-event", definition, self._formula(Truth(definition.value)))
            case Parameter() if definition.owner not in self._groups:
                return self._named("define-parameter", definition, self._expression(definition.value))
            case Block():
                return self._group(definition)
            case structures.EventTree():
                return self._event_tree(definition)
        return []

    def _group(self, group: Block) -> Xml:
        settings, size = group.entries[0].settings, len(group.members)
        tag, model = next((tag, model) for tag, model in GROUP_MODELS.items() if model in settings)
        given, total = settings[model], settings["total"]
        first = {"beta": size, "mgl": 2}.get(model, 1)
        factors = [*(given if isinstance(given, tuple) else [given]), *[number(0)] * size][: size - first + 1]
        assert not isinstance(total, tuple)
        return self._named(
            "define-CCF-group",
            group,
            _element("members", *(_element("basic-event", name=self._names[m.name]) for m in group.members)),
            _element("distribution", self._expression(total)),
            _element(
                "factors",
                *(_element("factor", self._expression(f), level=str(k)) for k, f in enumerate(factors, first)),
            ),
            model=tag,
        )

    def _event_tree(self, tree: structures.EventTree) -> Xml:
        """Ways that begin alike share their forks."""
        sequences = [self._definitions[name] for name in tree.sequences]
        ways = [(way, s.name) for s in sequences if isinstance(s, structures.Sequence) for way in s.ways]

        def branch(group: Sequence[tuple[tuple[Formula, ...], str]], depth: int) -> list[Xml]:
            if len(group) == 1:
                collected = [
                    _element("collect-formula", self._formula(f)) for f in group[0][0][depth:] or [Truth(True)][depth:]
                ]
                return [*collected, _element("sequence", name=self._names[group[0][1]])]
            forks: dict[Formula | int, list[tuple[tuple[Formula, ...], str]]] = {}
            for position, (way, name) in enumerate(group):
                forks.setdefault(way[depth] if depth < len(way) else position, []).append((way, name))
            paths = [
                _element(
                    "path",
                    _element("collect-formula", self._formula(Truth(True) if isinstance(key, int) else key)),
                    *branch(members, depth + 1),
                    state=f"branch{position}",
                )
                for position, (key, members) in enumerate(forks.items(), 1)
            ]
            return [_element("fork", *paths, functional_event=f"step{depth + 1}")]

        if (longest := max(len(way) for way, _ in ways)) > 200:
            raise BadValue(f"`{tree.name}` is more than 200 branches deep", tree.place)
        steps = [_element("define-functional-event", name=f"step{depth + 1}") for depth in range(longest + 1)]
        safe = self._names[tree.name]
        body = (
            *steps,
            *(self._named("define-sequence", s) for s in sequences),
            _element("initial-state", *branch(ways, 0)),
        )
        return _element("define-initiating-event", name=f"{safe}-start", event_tree=safe) + self._named(
            "define-event-tree", tree, *body
        )

    def _formula(self, formula: Formula) -> Xml:
        if isinstance(formula, Truth):
            return _element("constant", value=str(formula.value).lower())
        if isinstance(formula, Disconnected):
            raise BadValue(f"MEF cannot express `{spell(formula)}`", formula.place, "convert to .rel or .bif")
        if isinstance(formula, Reference):
            found = self._definitions.get(formula.name)
            tag = "gate" if isinstance(found, Gate) else "house-event" if isinstance(found, House) else "basic-event"
            inner = (
                self._formula(found.formula())
                if isinstance(found, structures.Sequence)
                else _element(tag, name=self._names[formula.name])
            )
            return _element("not", inner) if known_state(formula.state or "true", TWO_STATES) == "false" else inner
        inputs, size = [self._formula(operand) for operand in formula.operands], len(formula.operands)
        if formula.operator == "not":
            return _element("not", *inputs)
        needed = {"and": size, "parallel": size, "or": 1, "series": 1, "xor": 0}.get(formula.operator)
        if needed is None:
            needed = self._count(formula) if formula.operator == "atleast" else size - self._count(formula) + 1
        if needed:
            return _vote(needed, inputs)
        odd = [list(lines) for lines, times in Counter(map(tuple, inputs)).items() if times % 2]
        return _parity(odd) if odd else self._formula(Truth(False))

    def _expression(self, term: Expression) -> Xml:
        match term:
            case Number():
                return _element("float", value=spell_number(term.value))
            case ParameterName() if self._definitions[term.name].owner in self._groups:
                raise BadValue(f"MEF cannot refer to `{term.name}` from outside its group", term.place, "use a `param`")
            case ParameterName():
                return _element("parameter", name=self._names[term.name])
            case Negative():
                return _element("neg", self._expression(term.operand))
            case Measure(amount=Number(value=value)) if term.unit != "minute":
                return self._expression(Number(EXACT.multiply(value, _FACTORS[term.unit])))
            case Measure(unit="minute"):
                return self._expression(work("/", [term.amount, number(60)]))
            case Measure():
                return self._expression(work("*", [term.amount, Number(_FACTORS[term.unit])]))
            case Arithmetic():
                operands = [self._expression(term.operands[0])]
                for i, (operator, operand) in enumerate(zip(term.operators, term.operands[1:], strict=True)):
                    operands.append(self._expression(operand))
                    if term.operators[i + 1 : i + 2] != (operator,):
                        operands = [_element(_TAGS[operator], *operands)]
                return operands[0]
            case Call():
                return self._call(term)
            case RateShare() if law := self._at_share(term):
                return self._call(law)
        raise BadValue(f"MEF cannot express `{spell(term)}`", term.place, "convert to .rel or .bif")

    def _at_share(self, term: RateShare) -> Call | None:
        """The law with its rates multiplied, if nothing else in it has to be shared out."""
        law = term.total
        while isinstance(law, ParameterName):
            law = self._definitions[law.name].quantities()[0].expression
        if not isinstance(law, Call) or law.function not in ("exponential", "repairable", "tested"):
            return None
        given = {key: argument for key, argument, _ in bind(law)}
        if given.keys() & {"on_demand", "caused", "available_in_test"} or distributions_under(law):
            return None
        given |= {key: work("*", [term.share, given[key]]) for key in given.keys() & {"rate", "rate_in_test"}}
        return Call(law.function, tuple(given.values()), tuple(given), place=law.place)

    def _call(self, call: Call) -> Xml:
        name = call.function
        if name in FUNCTIONS or name == "histogram":
            x = [self._expression(argument) for argument in call.arguments]
            if name == "histogram":
                return _element(name, x[0], *(_element("bin", a, b) for a, b in zip(x[1::2], x[2::2], strict=True)))
            return (
                x[0]
                if name in ("min", "max") and len(x) == 1
                else _element({"less": "lt", "equal": "eq", "if": "ite"}.get(name, name), *x)
            )
        given = {key: self._expression(argument) for key, argument, _ in bind(call)}
        if "mttr" in given and name in ("repairable", "tested"):
            given["repair_rate"] = _element("div", self._expression(number(1)), given.pop("mttr"))
        now = _element("parameter", name=self._names[_TIME]) if self._own_mission else _element("system-mission-time")
        if name == "mission_time":
            return given.get("time", now)
        if name == "availability":
            return _element("sub", self._expression(number(1)), given["a"])
        tag, forms = _LAW_TAGS.get(name, ("", []))
        form = next((form for form in forms if given.keys() <= set(form)), None)
        if form is None or ("repair_rate" in form and "repair_rate" not in given):
            hint = "give it a `repair_rate`" if form else "convert to .rel or .bif"
            unknown = [key for key in given if forms and not any(key in each for each in forms)]
            what = f"{listing(unknown)} in `{name}`" if unknown else f"this use of `{name}`"
            raise BadValue(f"MEF cannot express {what}", call.place, hint)
        usual = {"time": now, "first": given.get("interval"), "rate_in_test": given.get("rate")}
        return _element(
            tag, *(given.get(key) or usual.get(key) or _element("float", value=_DEFAULTS.get(key, "0")) for key in form)
        )


def _vote(needed: int, inputs: Sequence[Xml]) -> Xml:
    """SCRAM refuses a single input, a repeated one, and a vote that is an AND or an OR."""
    if not 0 < needed <= len(inputs):
        return _element("constant", value=str(needed <= 0).lower())
    times = Counter(map(tuple, inputs))
    if needed in (1, len(inputs)):
        return inputs[0] if len(times) == 1 else _element("or" if needed == 1 else "and", *map(list, times))
    ((commonest, count),) = times.most_common(1)
    if count == 1:
        return _element("atleast", *inputs, min=str(needed))
    rest = [lines for lines in inputs if tuple(lines) != commonest]
    return _element("or", _element("and", list(commonest), _vote(needed - count, rest)), _vote(needed, rest))


def _parity(inputs: Sequence[Xml]) -> Xml:
    """SCRAM's `xor` takes two inputs."""
    middle = len(inputs) // 2
    return _element("xor", _parity(inputs[:middle]), _parity(inputs[middle:])) if middle else inputs[0]


def _is_mef_group(definition: Definition) -> TypeGuard[Block]:
    """Other groups are written as the events that they stand for."""
    if not isinstance(definition, Block) or definition.word != "common_cause":
        return False
    names = safe_names([member.name for member in definition.members], _IDENTIFIER)
    is_plain = not definition.says("staggered") and not definition.says("by_rate")
    return is_plain and all(name == safe for name, safe in names.items())
