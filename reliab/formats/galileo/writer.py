"""A model as a Galileo file. It has numbers in place of parameters, and a gate of its own for each inner formula."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from reliab.errors import BadValue, Diagnostic, model_error, name_list
from reliab.formats.writing import safe_names
from reliab.model.definitions import Definition, Event, Gate, House, Path
from reliab.model.dynamic import Crew, InOrder, Restriction, Trigger
from reliab.model.specification import Specification, reporting
from reliab.model.spelling import spell
from reliab.model.terms import Formula, Operation, Reference, Truth

_NAME = r"(?!toplevel$|param$)[A-Za-z0-9_.\[\]+-]+"  # the names that are written unchanged; tools split at spaces
_WORDS = {
    "and": "and",
    "parallel": "and",
    "or": "or",
    "series": "or",
    "spare": "wsp",
    "pand": "pand",
    "por": "por",
    "strict_pand": "pand-excl",
    "strict_por": "por-excl",
}
_INSTEAD = "convert to .rel, or for the numbers at one time, to .bif"


class Numbers(NamedTuple):
    """Where the writer gets its numbers. Each function raises `BadValue` for what Galileo cannot express."""

    settings: Callable[[Event], Mapping[str, float]]  # such as `lambda` and `dorm`
    chance: Callable[[Trigger], float]
    failures_needed: Callable[[Operation], int]


class Written(NamedTuple):
    """The text of a file, the name in it of each variable and of each formula, and the warnings about it."""

    text: str
    names: Mapping[str, str]
    formulas: Mapping[Formula, str]
    warnings: list[Diagnostic]


def write_galileo(specification: Specification, top: Formula, numbers: Numbers) -> Written:
    """`specification` as a tree whose `toplevel` is `top`."""
    writer = _Writer(specification, numbers)
    faults: list[Diagnostic] = []
    with reporting(faults):
        writer.lines.insert(0, f'toplevel "{writer.name_of(top, "top")}";')
    for definition in specification.definitions.values():
        with reporting(faults):
            writer.add(definition)
    if faults:
        raise model_error(*faults)
    changes = [f"{old} -> {new}" for old, new in writer.names.items() if old != new]
    warnings = [Diagnostic.warning(f"Galileo does not allow some names, so it has {name_list(changes, most=3)}")]
    return Written("\n".join([*writer.lines, ""]), writer.names, writer.formulas, warnings if changes else [])


class _Writer:
    def __init__(self, specification: Specification, numbers: Numbers) -> None:
        self.lines: list[str] = []
        self.names = safe_names(specification.variables, _NAME)
        self._numbers = numbers
        self._taken = set(self.names.values())
        self._counts: dict[str, int] = {}
        # Spare gates that read alike are one gate, so each formula is written once.
        self.formulas: dict[Formula, str] = {}
        for name, definition in specification.definitions.items():
            if isinstance(definition, Gate | Path) and isinstance(formula := definition.formulas()[0], Operation):
                self.formulas.setdefault(formula, self.names[name])
        self._standby = specification.coupling.standby

    def add(self, definition: Definition) -> None:
        """Add the statement of `definition`, and those of its inner formulas."""
        name = self.names.get(definition.name, "")
        match definition:
            case Event():
                settings = self._numbers.settings(definition).items()
                self._statement(name, " ".join(f"{key}={value!r}" for key, value in settings))
            case House():
                self._statement(name, f"prob={int(definition.value)}")
            case Gate() | Path():
                formula = definition.formulas()[0]
                if isinstance(formula, Operation) and self.formulas[formula] == name:
                    self._gate(name, formula)
                else:
                    self._statement(name, "or", self.name_of(formula, name))
            case Trigger(ordered=True):
                raise BadValue(f"Galileo cannot express the order of `{definition.name}`", definition.place, _INSTEAD)
            case Trigger():
                word = "fdep" if definition.probability is None else f"pdep={self._numbers.chance(definition)!r}"
                name = self._new_name("trigger")
                self._statement(name, word, *self._names_of((definition.source, *definition.dependents), name))
            case Restriction():
                word = "seq" if isinstance(definition, InOrder) else "mutex"
                name = self._new_name(word)
                self._statement(name, word, *self._names_of(definition.members, name))
            case _ if definition.state_names() or isinstance(definition, Crew):
                message = f"Galileo cannot express `{definition.name}`, which is {definition.noun}"
                raise BadValue(message, definition.place, _INSTEAD)

    def name_of(self, formula: Formula, owner: str) -> str:
        """The name of the element for `formula`. One that has none yet is written now, and named after `owner`."""
        if isinstance(formula, Reference) and (formula.state or "true").lower() == "true":
            return self.names[formula.name]
        if formula not in self.formulas:
            name = self.formulas[formula] = self._new_name(owner)
            if isinstance(formula, Truth):
                self._statement(name, f"prob={int(formula.value)}")
            else:
                self._gate(name, formula)
        return self.formulas[formula]

    def _names_of(self, formulas: tuple[Formula, ...], owner: str) -> Iterator[str]:
        return (self.name_of(formula, owner) for formula in formulas)

    def _gate(self, name: str, formula: Formula) -> None:
        if not isinstance(formula, Operation) or formula.operator in ("not", "xor"):
            raise BadValue(f"Galileo cannot express `{spell(formula)}`", formula.place, _INSTEAD)
        operands = formula.operands
        if formula.operator == "spare":  # two names for one spare would be two gates in the file
            operands = tuple(map(self._standby.core, operands))
        word = _WORDS.get(formula.operator) or f"{self._numbers.failures_needed(formula)}of{len(operands)}"
        self._statement(name, word, *self._names_of(operands, name))

    def _new_name(self, stem: str) -> str:
        while True:
            self._counts[stem] = self._counts.get(stem, 0) + 1
            if (name := f"{stem}_{self._counts[stem]}") not in self._taken:
                self._taken.add(name)
                return name

    def _statement(self, name: str, word: str, *inputs: str) -> None:
        self.lines.append(" ".join([f'"{name}"', word, *(f'"{each}"' for each in inputs)]) + ";")
