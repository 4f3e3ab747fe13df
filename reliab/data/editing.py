"""A draft whose definitions the rows of tables look up and replace."""

from typing import TypeVar

from reliab.data.rows import Row
from reliab.data.units import units_in
from reliab.errors import BadValue, Place, did_you_mean
from reliab.laws.catalogue import LAWS
from reliab.model.components.patterns import is_unresolved
from reliab.model.components.statements import Pattern
from reliab.model.definitions import Definition, Parameter
from reliab.model.specification import Draft, terms_of
from reliab.model.spelling import spell
from reliab.model.terms import Call, Expression, Number, ParameterName, Reference, Term, walk

D = TypeVar("D", bound=Definition)


class Editor:
    """A draft with its definitions found by name, and a record of what rows have set. Edits go into the draft."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        # Backwards, so that a name that is defined twice has the position of its first definition.
        self.positions = {definition.name: i for i, definition in reversed(list(enumerate(draft.definitions)))}
        self.given: dict[str, Place] = {}  # where a row has set each thing
        self._names_of: dict[type[Definition], list[str]] = {}

    def find(self, name: str) -> Definition | None:
        return self.draft.definitions[self.positions[name]] if name in self.positions else None

    def put(self, definition: Definition) -> None:
        """Replace the definition of that name, or add it."""
        definitions = self.draft.definitions
        if is_unresolved(*definition.terms()):
            self.draft.unresolved.add(definition.name)
        if definition.name in self.positions:
            definitions[self.positions[definition.name]] = definition
        else:
            self.positions[definition.name] = len(definitions)
            definitions.append(definition)

    def claim(self, name: str, place: Place) -> None:
        """Note that a row sets `name`, which no other may."""
        first = self.given.setdefault(name, place)
        if first is not place:
            raise BadValue(f"`{name}` is given twice", place, f"it is first given at {first}")

    def owner(self, row: Row, key: str, kind: type[D]) -> D:
        """The network or the defense that a row names in the column `key`, or the only one in the model."""
        if kind not in self._names_of:
            self._names_of[kind] = [name for name in self.positions if isinstance(self.find(name), kind)]
        names = self._names_of[kind]
        name = row.text(key, names[0] if len(names) == 1 else "").strip("`")
        owner = self.find(name)
        if isinstance(owner, kind):
            return owner
        hint = did_you_mean(name, names, f"name it in a column `{key}`, and declare it in the model: `{key} x {{}}`")
        message = f"the model has no {key} `{name}`" if name else f"this row does not say which {key}"
        raise BadValue(message, row.place, hint)

    def resolved(self, expression: Expression) -> Expression:
        """What the name of a parameter stands for, through any other names."""
        seen = set()
        while isinstance(expression, ParameterName) and expression.name not in seen:
            seen.add(expression.name)
            if isinstance(parameter := self.find(expression.name), Parameter):
                expression = parameter.value
        return expression

    def warn_of_losses(self, row: Row, old: Expression | None, new: Expression, of_units: bool = True) -> None:
        """Warn if a number that takes the place of `old` leaves out its unit or its distribution."""
        if old is None:
            return
        old = self.resolved(old)
        if of_units and isinstance(new, Number) and new.value and units_in(old) - {"hour", "%"}:
            message = f"`{spell(new)}` has no unit, and is read in hours, but it replaces `{spell(old)}`"
            row.warn(message, new.place, "give its unit in the cell or in the header, as in `mtbf (years)`")
        if _is_uncertain(old) and not any(isinstance(term, Call | ParameterName) for term in walk(new)):
            hint = "to keep the uncertainty, write the distribution in the cell"
            row.warn(f"a fixed number replaces the distribution in `{spell(old)}`", new.place, hint)

    def names_in_use(self) -> dict[str, type[Term]]:
        """The names that the model uses, and as what."""
        draft = self.draft
        terms: list[Term] = [*draft.missions, *(term for query in draft.queries for term in terms_of(query))]
        terms += [expression for requirement in draft.requirements for expression in requirement.expressions()]
        for definition in draft.definitions:
            terms += definition.terms()
        used = {term.name: type(term) for term in walk(*terms) if isinstance(term, Reference | ParameterName)}
        used = {name: kind for name, kind in used.items() if not isinstance(name, Pattern)}
        passed = dict.fromkeys((use.name for use in draft.passed), Reference)
        return {
            **passed,
            **dict.fromkeys(draft.awaited, Reference),
            **dict.fromkeys(draft.wanted, ParameterName),
            **used,
        }


def _is_uncertain(expression: Expression) -> bool:
    """Whether a distribution is written in `expression`."""
    calls = [term for term in walk(expression) if isinstance(term, Call)]
    return any(call.function in LAWS and LAWS[call.function].quantile for call in calls)
