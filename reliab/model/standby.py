"""Which parts of a model wait as spares, and for which gates.

Each input of a `spare` gate is a *unit*: a basic event, or a subtree down to any further spare gates. What lies in a
unit sleeps until a gate that is itself awake uses the unit. Two kinds of part never sleep:

- those in the first unit of a gate that never sleeps;
- those that are *wired* to a top: ordinary gates lead from them to it, upwards or downwards. A top is a gate that feeds
  no other gate and no rule. This is how Storm reads a tree, and so what most Galileo files mean.

Parts are known by their `core`, so that a name and the formula that it stands for are one part.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from reliab.model.definitions import Definition, Gate, Path
from reliab.model.dynamic import Rule
from reliab.model.terms import Formula, Operation, Reference, references


class Use(NamedTuple):
    """A unit's being the input at `position` of a spare `gate`."""

    gate: Operation
    position: int


def is_spare(formula: Formula) -> bool:
    return isinstance(formula, Operation) and formula.operator == "spare"


class Standby:
    """The spare gates of a model, each with the name of the definition that holds it in `owners`, and their units.

    `uses` has the uses of each unit. `sleeping_in` has the units that can wake a part, for each event and each spare
    gate that starts asleep. `wired` has the top that keeps a part awake which would sleep otherwise.
    """

    def __init__(self, definitions: Mapping[str, Definition], owners: Mapping[Operation, str]) -> None:
        self.owners = owners
        self._definitions = definitions
        self.uses: dict[Formula, list[Use]] = {}
        for gate in owners:
            for position, operand in enumerate(gate.operands):
                self.uses.setdefault(self.core(operand), []).append(Use(gate, position))
        contents = {unit: self._under([unit]) for unit in self.uses}
        wired = self._wired_to_tops() if owners else {}
        self.sleeping_in = self._sleeping(contents, wired)
        self.wired = {
            part: wired.get(part, "") for part in self._sleeping(contents, {}) if part not in self.sleeping_in
        }

    def core(self, formula: Formula) -> Formula:
        """What `formula` stands for, through the names of gates and paths."""
        while isinstance(formula, Reference):
            definition = self._definitions[formula.name]
            if not isinstance(definition, Gate | Path):
                return Reference(formula.name)
            formula = definition.formulas()[0]
        return formula

    def _inputs(self, part: Formula) -> list[Formula]:
        """The inputs of an ordinary gate. Nothing else has any."""
        if not isinstance(part, Operation) or is_spare(part):
            return []
        return [self.core(operand) for operand in part.operands]

    def _under(self, parts: Iterable[Formula]) -> list[Formula]:
        """`parts`, and all that ordinary gates lead down to from them."""
        reached = dict.fromkeys(parts)
        queue = list(reached)
        for part in queue:  # it grows meanwhile
            for below in self._inputs(part):
                if below not in reached:
                    reached[below] = None
                    queue.append(below)
        return queue

    def _sleeping(
        self, contents: Mapping[Formula, list[Formula]], wired: Iterable[Formula]
    ) -> dict[Formula, list[Formula]]:
        """The units that hold each event and each spare gate, for those that are not awake from the start."""
        units_of: dict[Formula, list[Formula]] = {}
        for unit, parts in contents.items():
            for part in parts:
                if isinstance(part, Reference) or is_spare(part):
                    units_of.setdefault(part, []).append(unit)
        awake = [*wired, *(gate for gate in self.owners if gate not in units_of)]
        seen = set()
        for part in awake:  # it grows meanwhile
            units_of.pop(part, None)
            if isinstance(part, Operation) and is_spare(part) and part not in seen:
                seen.add(part)
                awake += contents[self.core(part.operands[0])]
        return units_of

    def _wired_to_tops(self) -> dict[Formula, str]:
        """For each part that is wired to a top, the name of that top.

        The sets of a common-cause group do not wire its members to each other, since no user wrote those gates.
        """
        definitions = self._definitions
        gates = {
            name: self.core(Reference(name)) for name, each in definitions.items() if isinstance(each, Gate | Path)
        }
        users = [each for each in definitions.values() if isinstance(each, Gate | Path | Rule)]
        feeding = {reference.name for user in users for reference in references(*user.formulas())}
        in_spares = {reference.name for reference in references(*self.owners)}  # those may stand in any definition
        in_units = set(self._under(self.uses))
        # A gate that feeds rules alone is a top after all if it stands over spare gates, and is in no unit itself.
        only_rules = feeding - {use.name for name in gates for use in references(*definitions[name].formulas())}
        tops = [
            name
            for name, part in gates.items()
            if not definitions[name].owner
            and name not in in_spares
            and (name not in feeding or (name in only_rules and self._is_over_spares(part, in_units)))
        ]
        neighbours: dict[Formula, list[Formula]] = {}
        for part in self._under([*gates.values(), *self.uses]):
            for below in self._inputs(part):
                neighbours.setdefault(part, []).append(below)
                if not (isinstance(below, Reference) and definitions[below.name].owner):
                    neighbours.setdefault(below, []).append(part)
        wired: dict[Formula, str] = {}
        for top in tops:
            stack = [gates[top]]
            while stack:
                part = stack.pop()
                if part not in wired:
                    wired[part] = top
                    stack += neighbours.get(part, ())
        return wired

    def _is_over_spares(self, gate: Formula, in_units: set[Formula]) -> bool:
        """Whether ordinary gates lead from `gate` down to a spare gate that lies in no unit."""
        return any(is_spare(part) and part not in in_units for part in self._under([gate]))
