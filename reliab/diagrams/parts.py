"""The parts of a model as a tree, and a gate of a part that is drawn closed."""

from dataclasses import dataclass

from reliab.model.components.statements import Part
from reliab.model.definitions import Definition
from reliab.model.dynamic import Rule, Trigger
from reliab.model.specification import Specification
from reliab.model.terms import Formula, Reference, references


@dataclass(frozen=True, slots=True, repr=False)
class Closed(Definition):
    """What stands in a picture for a gate of a `part` that is one box.

    `outside` has the variables beyond the part that the gate depends on, and `ties` the rules and rivals there.
    """

    part: Part
    outside: tuple[Reference, ...]
    ties: tuple[str, ...]

    def formulas(self) -> tuple[Formula, ...]:
        return self.outside


def is_in(name: str, part: Part) -> bool:
    return name.startswith(part.name + ".")


def named_by(definition: Definition) -> list[str]:
    """The variables that a definition names: its inputs, and the dependents of a trigger."""
    dependents = definition.dependents if isinstance(definition, Trigger) else ()
    return [reference.name for reference in references(*definition.formulas(), *dependents)]


class PartTree:
    """Tells which parts a name lies in."""

    def __init__(self, specification: Specification) -> None:
        self._specification = specification
        self.by_name = {part.name: part for part in specification.parts}

    def all_around(self, name: str) -> list[Part]:
        """The parts that hold a definition or a part, from the outermost in."""
        starts = [name[:end] for end, letter in enumerate(name) if letter == "."]
        return [self.by_name[start] for start in starts if start in self.by_name]

    def around(self, name: str) -> Part | None:
        """The innermost part that holds `name`."""
        parts = self.all_around(name)
        return parts[-1] if parts else None

    def closed(self, gate: Definition, part: Part) -> Closed:
        """`gate` as an output of `part`, with what reaches it from outside."""
        definitions, ties = self._specification.definitions, self._specification.coupling.ties
        outside: dict[str, None] = {}
        outer_ties: dict[str, None] = {}
        inside, seen = [gate.name], {gate.name}
        for name in inside:  # it grows meanwhile
            inputs = [reference.name for reference in references(*definitions[name].formulas())]
            for other in [*inputs, *ties.get(name, ())]:
                if other in seen:
                    continue
                seen.add(other)
                definition = definitions[other]
                names = named_by(definition) if isinstance(definition, Rule) else [other]
                if all(is_in(each, part) for each in names):
                    inside.append(other)
                else:
                    (outside if other in inputs else outer_ties)[other] = None
        return Closed(gate.name, part, tuple(map(Reference, outside)), tuple(outer_ties), label=gate.label)
