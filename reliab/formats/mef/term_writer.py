"""The model's formulas and expressions as MEF's elements: the reverse of `terms`.

MEF has no units, so times are written in hours and rates per hour. A term with no form in MEF raises `BadValue`.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import TypeAlias

from reliab.errors import BadValue, name_list
from reliab.formats.mef.terms import LAWS, OPERATORS
from reliab.formats.mef.values import USUAL_MISSION
from reliab.formats.writing import xml_text
from reliab.laws.declaration import STANDBY_ARGUMENTS
from reliab.laws.quantities import HOURS_IN
from reliab.model.arithmetic.functions import EXACT, FUNCTIONS
from reliab.model.arithmetic.law_calls import bind
from reliab.model.definitions import (
    TWO_STATES,
    Definition,
    Gate,
    House,
    known_state,
)
from reliab.model.inspection import distributions_under
from reliab.model.shorthand import joined, number
from reliab.model.specification import Specification
from reliab.model.spelling import spell, spell_number
from reliab.model.terms import (
    DEEPEST_NESTING,
    Arithmetic,
    Call,
    Disconnected,
    Expression,
    Formula,
    Negative,
    Number,
    Operation,
    ParameterName,
    RateShare,
    Reference,
    Truth,
    WithUnit,
)
from reliab.model.timing import Timing

Xml: TypeAlias = list[str]  # lines

TIME = "mission\ntime"  # in `names`, the key of the parameter for the mission time; no model can have this name
_TAGS = {sign: tag for tag, sign in OPERATORS.items()} | {"per": "div"}
_LAW_TAGS = {law: (tag, [form.split() for form in forms]) for tag, (law, forms) in LAWS.items()}
_FUNCTION_TAGS = {"less": "lt", "equal": "eq", "if": "ite"}  # the other functions have their own names as tags
_DEFAULTS = {"detected": "1", "available_in_test": "1", "level": "0.95"}  # of the arguments of laws; the others are 0
_UNIT_FACTORS = {
    "%": Decimal("0.01"),
    "FIT": Decimal("1e-9"),
    **{unit: EXACT.divide(*fraction) for unit, fraction in HOURS_IN.items()},
}
_MOST_REPEATED = 10  # different inputs that one vote may repeat; each doubles the size of its XML


def element(tag: str, *children: Xml, **attributes: str) -> Xml:
    """The lines of an element, with its `children` indented. A `_` in the name of an attribute is written as `-`."""
    opening = "".join([tag, *(f' {key.replace("_", "-")}="{xml_text(value)}"' for key, value in attributes.items())])
    inner = ["  " + line for child in children for line in child]
    return [f"<{opening}>", *inner, f"</{tag}>"] if inner else [f"<{opening}/>"]


class TermWriter:
    """Writes terms for a file that will hold `definitions`, under `names`.

    `stand_ins` has the gate that is named in place of each sequence, and `count` gives the k of a vote.
    """

    def __init__(
        self,
        specification: Specification,
        definitions: Mapping[str, Definition],
        names: Mapping[str, str],
        stand_ins: Mapping[str, str],
        count: Callable[[Operation], int],
    ) -> None:
        self._definitions = definitions
        self._names = names
        self._stand_ins = stand_ins
        self._count = count
        self._timing = Timing(specification)
        # MEF cannot set the mission time, so one that is not the usual is written as a parameter.
        self.own_mission = specification.mission not in (None, USUAL_MISSION)

    def formula(self, formula: Formula) -> Xml:
        return _readable(self._formula(formula), formula)

    def expression(self, term: Expression) -> Xml:
        return _readable(self._expression(term), term)

    def _formula(self, formula: Formula) -> Xml:
        if isinstance(formula, Truth):
            return element("constant", value=str(formula.value).lower())
        if isinstance(formula, Disconnected):
            raise BadValue(f"MEF cannot express `{spell(formula)}`", formula.place, "convert to .rel or .bif")
        if isinstance(formula, Reference):
            return self._reference(formula)
        inputs = [self._formula(operand) for operand in formula.operands]
        if formula.operator == "not":
            return element("not", *inputs)
        if formula.operator == "xor":  # an input that comes twice cancels out
            odd = [list(lines) for lines, times in Counter(map(tuple, inputs)).items() if times % 2]
            return _parity(odd) if odd else self._formula(Truth(False))
        needed = self._inputs_needed(formula)
        if 1 < needed < len(inputs) and sum(n > 1 for n in Counter(map(tuple, inputs)).values()) > _MOST_REPEATED:
            hint = "give each repetition a gate of its own"
            raise BadValue(f"MEF cannot express a vote that repeats over {_MOST_REPEATED} inputs", formula.place, hint)
        return _vote(needed, inputs)

    def _reference(self, reference: Reference) -> Xml:
        name = self._stand_ins.get(reference.name, reference.name)
        definition = self._definitions.get(name)
        if isinstance(definition, Gate):
            tag = "gate"
        elif isinstance(definition, House):
            tag = "house-event"
        else:
            tag = "basic-event"
        event = element(tag, name=self._names[name])
        return element("not", event) if known_state(reference.state or "true", TWO_STATES) == "false" else event

    def _inputs_needed(self, operation: Operation) -> int:
        """How many inputs must be true for `operation` to be true. It is not a `not` or an `xor`."""
        if operation.count is not None and self._timing.moves(operation.count):
            hint = "a vote there has one count for all times"
            raise BadValue(f"MEF cannot express the count `{spell(operation.count)}`", operation.count.place, hint)
        match operation.operator:
            case "or" | "series":
                return 1
            case "and" | "parallel":
                return len(operation.operands)
            case "atleast":
                return self._count(operation)
        return len(operation.operands) - self._count(operation) + 1  # `k_of_n` is down when fewer than k are up

    def _expression(self, term: Expression) -> Xml:
        match term:
            case Number():
                return element("float", value=spell_number(term.value))
            case ParameterName() if term.name not in self._definitions:
                raise BadValue(f"MEF cannot express `{term.name}`", term.place, "it is a measure over time")
            case ParameterName():
                return element("parameter", name=self._names[term.name])
            case Negative():
                return element("neg", self._expression(term.operand))
            case WithUnit(amount=Number(value=value)) if term.unit != "minute":
                return self._expression(Number(EXACT.multiply(value, _UNIT_FACTORS[term.unit])))
            case WithUnit(unit="minute"):  # 1/60 has no exact decimal
                return self._expression(joined("/", [term.amount, number(60)]))
            case WithUnit():
                return self._expression(joined("*", [term.amount, Number(_UNIT_FACTORS[term.unit])]))
            case Arithmetic():  # each run of one operator is an element, and the first input of the next
                operands = [self._expression(term.operands[0])]
                for i, (operator, operand) in enumerate(zip(term.operators, term.operands[1:], strict=True)):
                    operands.append(self._expression(operand))
                    ends_run = i + 1 == len(term.operators) or term.operators[i + 1] != operator
                    if ends_run:
                        operands = [element(_TAGS[operator], *operands)]
                return operands[0]
            case Call():
                return self._call(term)
            case RateShare() if law := self._at_share(term):
                return self._call(law)
        raise BadValue(f"MEF cannot express `{spell(term)}`", term.place, "convert to .rel or .bif")

    def _at_share(self, term: RateShare) -> Call | None:
        """The law that `term` stands for, with its rates multiplied by the share.

        None if anything but its rates would have to be shared out.
        """
        law = term.total
        while isinstance(law, ParameterName):
            law = self._definitions[law.name].quantities()[0].expression
        if not isinstance(law, Call) or law.function not in ("exponential", "repairable", "tested"):
            return None
        given = {key: argument for key, argument, _ in bind(law)}
        if given.keys() & {"on_demand", "caused", "available_in_test"} or distributions_under(law):
            return None
        for key in given.keys() & {"rate", "rate_in_test"}:
            given[key] = joined("*", [term.share, given[key]])
        return Call(law.function, tuple(given.values()), tuple(given), place=law.place)

    def _call(self, call: Call) -> Xml:
        name = call.function
        if name not in FUNCTIONS and name != "histogram":
            return self._law(call)
        arguments = [self._expression(argument) for argument in call.arguments]
        if name == "histogram":
            low, *pairs = arguments
            bins = [element("bin", end, weight) for end, weight in zip(pairs[::2], pairs[1::2], strict=True)]
            return element(name, low, *bins)
        if name in ("min", "max") and len(arguments) == 1:
            return arguments[0]
        return element(_FUNCTION_TAGS.get(name, name), *arguments)

    def _law(self, call: Call) -> Xml:
        """A law or a deviate, in the first of MEF's forms that has room for all its arguments."""
        name = call.function
        # The settings for a spare do nothing without a spare gate, and that is refused.
        given = {key: self._expression(argument) for key, argument, _ in bind(call) if key not in STANDBY_ARGUMENTS}
        if "mttr" in given and name in ("repairable", "tested"):
            given["repair_rate"] = element("div", self._expression(number(1)), given.pop("mttr"))
        now = element("parameter", name=self._names[TIME]) if self.own_mission else element("system-mission-time")
        if name == "mission_time":
            return given.get("time", now)
        if name == "availability":
            return element("sub", self._expression(number(1)), given["a"])
        tag, forms = _LAW_TAGS.get(name, ("", []))
        form = next((form for form in forms if given.keys() <= set(form)), None)
        if form is None or ("repair_rate" in form and "repair_rate" not in given):
            hint = "give it a `repair_rate`" if form else "convert to .rel or .bif"
            unknown = [key for key in given if forms and not any(key in keys for keys in forms)]
            what = f"this use of `{name}`" if forms else f"`{name}`"
            if unknown:
                what = f"{name_list(unknown)} in `{name}`"
            raise BadValue(f"MEF cannot express {what}", call.place, hint)
        implied = {"time": now, "first": given.get("interval"), "rate_in_test": given.get("rate")}
        inputs = [given.get(key) or implied.get(key) or element("float", value=_DEFAULTS.get(key, "0")) for key in form]
        return element(tag, *inputs)


def _vote(needed: int, inputs: Sequence[Xml]) -> Xml:
    """A formula that is true when at least `needed` of `inputs` are.

    SCRAM refuses a single input, a repeated one, and an <atleast> that is an AND or an OR. So a vote with an input x
    that comes n times is split into (x and `needed` - n of the rest) or (`needed` of the rest).
    """
    if not 0 < needed <= len(inputs):
        return element("constant", value=str(needed <= 0).lower())
    times = Counter(map(tuple, inputs))
    if needed in (1, len(inputs)):
        if len(times) == 1:
            return inputs[0]
        return element("or" if needed == 1 else "and", *map(list, times))
    ((commonest, count),) = times.most_common(1)
    if count == 1:
        return element("atleast", *inputs, min=str(needed))
    rest = [lines for lines in inputs if tuple(lines) != commonest]
    return element("or", element("and", list(commonest), _vote(needed - count, rest)), _vote(needed, rest))


def _parity(inputs: Sequence[Xml]) -> Xml:
    """The `xor` of `inputs` as a balanced tree, since SCRAM's <xor> takes only two."""
    if len(inputs) == 1:
        return inputs[0]
    middle = len(inputs) // 2
    return element("xor", _parity(inputs[:middle]), _parity(inputs[middle:]))


def _readable(lines: Xml, term: Formula | Expression) -> Xml:
    """`lines` unchanged. They are refused if they are nested too deep for reliab to read them again."""
    if any(line.startswith("  " * (DEEPEST_NESTING - 1)) for line in lines):
        message = f"in MEF this is nested more than {DEEPEST_NESTING} deep"
        raise BadValue(message, term.place, "define its parts by name")
    return lines
