"""Terms to the elements of a cluster. Asking for one element brings in all that it needs.

An element gets its position when it is first mentioned, and is made later from a queue, since the needs form cycles and
real trees are deep.
"""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from reliab.compiler.clusters import elements
from reliab.compiler.clusters.elements import CERTAIN, NONE, Cluster, Element, Fixed, Holder, Part, Structure, Vote
from reliab.compiler.clusters.lives import Life, life_of
from reliab.compiler.clusters.terms import count_of, crew_size, fixed_value, is_monotone, trigger_chance
from reliab.compiler.values import Values
from reliab.errors import Diagnostic, Place, model_error
from reliab.laws.failure import ALWAYS
from reliab.laws.quantities import Array, Chance, Numbers
from reliab.model.definitions import TWO_STATES, Event, Gate, Path
from reliab.model.dynamic import Crew, InOrder, Restriction, Trigger
from reliab.model.spelling import spell
from reliab.model.terms import DYNAMIC_OPERATORS, Formula, Operation, Reference, Truth
from reliab.watch import tick

LifeReader = Callable[[Event, Values, str], Life]


def as_condition(term: Formula) -> Operation:
    """A formula that means `term` and is not equal to it, so that `term` can have a cluster of its own."""
    return Operation("and", (term, Truth(True)), place=term.place)


def _is_ever(numbers: Numbers) -> bool:
    """Whether `numbers` are other than 0 in some case. `np.any` is slow on one float, and this runs for every event."""
    return bool(numbers.any() if isinstance(numbers, np.ndarray) else numbers)


class Builder:
    """Makes the elements for some terms. `position` has the element of each term, and of each rule by its name.

    A *condition* is an input that never changes, and that the graph must work out, such as a table. Each is taken to
    be as `assumed` says, or else true. Where that is None it is tossed for, and `tosses` has the toss of each.
    `copies` has the count of each event that stands for like ones, and 0 for those. The inputs of ordinary gates that
    are `kept_out` are conditions too, though they change: that serves where only the order inside the cluster matters.
    """

    def __init__(
        self,
        values: Values,
        assumed: Mapping[Formula, bool | None] | None = None,
        copies: Mapping[str, int] | None = None,
        read_life: LifeReader = life_of,
        kept_out: Collection[Formula] = (),
    ) -> None:
        self.elements: list[Element] = []
        self.position: dict[Hashable, int] = {}
        self.conditions: dict[Formula, int] = {}
        self.tosses: dict[int, Formula] = {}
        self.names: list[str] = []
        self._values = values
        self._definitions = values.specification.definitions
        self._coupling = values.specification.coupling
        self._standby = self._coupling.standby
        self._assumed = assumed or {}
        self._copies = copies or {}
        self._read_life = read_life
        self._kept_out = kept_out
        self._stand_ins = set(map(as_condition, kept_out))
        self._places: list[Place | None] = []
        self._numbers: list[Array] = [np.ones(1)]
        self._number_positions: dict[bytes, int] = {}
        self._waiting: list[tuple[int, Callable[[], Element]]] = []
        self._crews: dict[str, dict[str, str]] = {}  # for each crew, the event that it lists before each

    def build(self, terms: Sequence[Formula]) -> list[int]:
        """The element of each of `terms`, with all that they need made."""
        positions = [self._term(term) for term in terms]
        for position, make in self._waiting:  # it grows meanwhile
            tick()
            self.elements[position] = make()
        self._waiting.clear()
        return positions

    def cluster(self, outputs: Sequence[Formula]) -> Cluster:
        """The cluster with these `outputs`."""
        positions = tuple(self.build(outputs))
        structure = Structure(tuple(self.elements), positions)
        return Cluster(structure, tuple(self._numbers), tuple(self.names), tuple(self._places))

    def _element(self, key: Hashable, name: str, place: Place | None, make: Callable[[], Element]) -> int:
        """The position of the element for `key`. The first time, `make` is put in the queue."""
        if key not in self.position:
            self.position[key] = len(self.elements)
            self._waiting.append((len(self.elements), make))
            self.elements.append(Fixed(False))  # until its turn comes
            self.names.append(name)
            self._places.append(place)
        return self.position[key]

    def _term(self, term: Formula) -> int:
        """The element for `term`. A gate's name and its formula share one."""
        aliases = []
        while isinstance(term, Reference) and term not in self.position and self._is_gate(term):
            aliases.append(term)
            term = self._definitions[term.name].formulas()[0]
        if term not in self.position:
            place = self._definitions[term.name].place if isinstance(term, Reference) else term.place
            named = aliases[-1] if aliases and not isinstance(term, Reference) else term
            self._element(term, self._name_of(named), place, partial(self._make, term))
        self.position |= dict.fromkeys(aliases, self.position[term])
        return self.position[term]

    def _name_of(self, term: Formula) -> str:
        """What messages call `term`. A spare gate can be reached without its name, as a rival."""
        if isinstance(term, Operation) and term in self._standby.owners:
            owner = self._definitions[self._standby.owners[term]]
            return owner.name if owner.formulas() == (term,) else spell(term)
        return term.name if isinstance(term, Reference) and not term.state else spell(term)

    def _is_gate(self, reference: Reference) -> bool:
        is_free = reference.state is None and reference.name not in self._values.forced
        return is_free and isinstance(self._definitions[reference.name], Gate | Path)

    def _make(self, term: Formula) -> Element:
        if term in self._assumed or term in self._stand_ins:
            return self._condition(term)
        if isinstance(term, Operation) and term.operator in DYNAMIC_OPERATORS:
            return self._spare(term) if term.operator == "spare" else self._priority(term)
        if isinstance(term, Operation) and is_monotone(term, self._values):
            listed = [each for each in term.operands if self._copies_of(each)]
            inputs = [as_condition(each) if each in self._kept_out else each for each in listed]
            return Vote(count_of(term, self._values), tuple(map(self._term, inputs)))
        definition = self._definitions[term.name] if isinstance(term, Reference) else None
        if isinstance(definition, Trigger):
            return self._hit(definition)
        if isinstance(term, Reference) and definition and term.name not in self._values.forced:
            if term.state is None and isinstance(definition, Event):
                return self._part(definition)
            if (term.state or "").lower() == "true" and definition.state_names() == TWO_STATES:
                return Vote(1, (self._term(Reference(term.name)),))
        value = fixed_value(term, self._values)
        return self._condition(term) if value is None else Fixed(value)

    def _copies_of(self, term: Formula) -> int:
        return self._copies.get(term.name, 1) if isinstance(term, Reference) else 1

    def _condition(self, term: Formula) -> Element:
        """A condition as a part that fails at time 0, or never."""
        specification = self._values.specification
        cone = specification.cone([term])
        is_dynamic = any(name in self._coupling.ties or name in self._coupling.holders for name in cone)
        if (is_dynamic or self._values.timing.traits(term)) and term not in self._stand_ins:
            message = f"`{spell(term)}` changes with time, and a dynamic gate or a rule cannot follow it"
            hint = "use events, `and`, `or`, votes and dynamic gates there; the rest may stand there only if constant"
            raise model_error(Diagnostic(message, term.place, hint))
        position = self.conditions[term] = self.position[term]
        holds = self._assumed.get(term, True)
        if holds is False:
            return Fixed(False)
        make = partial(elements.Toss, position, CERTAIN if holds else self._chance(Chance(0.5, 0.5)))
        toss = self._element((term, "at first"), self.names[position], None, make)
        self.tosses[toss] = term
        return Part(tosses=(toss,))

    # Gates.

    def _priority(self, gate: Operation) -> Element:
        """A `por`, or a `pand` as the AND of one for each pair of neighbours."""
        inputs = tuple(map(self._term, gate.operands))
        strict = gate.operator.startswith("strict")
        if gate.operator.endswith("por"):
            return elements.Priority(inputs, False, strict)
        if len(inputs) == 2:
            return elements.Priority(inputs, True, strict)
        name = self.names[self.position[gate]]
        pairs = [
            self._element((pair, strict), name, gate.place, partial(elements.Priority, pair, True, strict))
            for pair in pairwise(inputs)
        ]
        return Vote(len(pairs), tuple(pairs)) if pairs else Vote(1, inputs)

    def _spare(self, gate: Operation) -> Element:
        inputs, claims = [], []
        for position, operand in enumerate(gate.operands):
            unit = self._standby.core(operand)
            uses = self._standby.uses[unit]
            is_taken = position > 0 and any(use.position == 0 for use in uses)  # another gate keeps it
            inputs.append(self._term(Truth(True) if is_taken else operand))
            if position and len(uses) > 1 and not is_taken:
                claims.append(self._element((unit, "claim"), spell(operand), None, partial(self._claim, unit)))
            else:
                claims.append(NONE)
        return elements.Spare(tuple(inputs), tuple(claims))

    def _claim(self, unit: Formula) -> Element:
        uses = self._standby.uses[unit]
        return elements.Claim(tuple(Holder(self._term(gate), at, self._term(gate.operands[at])) for gate, at in uses))

    def _awake(self, unit: Formula) -> Element:
        uses = self._standby.uses[unit]
        holders = [Holder(self._term(gate), at, self._term(gate.operands[at]), self._units(gate)) for gate, at in uses]
        return elements.Awake(tuple(holders))

    def _units(self, part: Formula) -> tuple[int, ...]:
        """The elements that say whether the units around `part` are awake. Empty if it never sleeps."""
        units = self._standby.sleeping_in.get(part, ())
        return tuple(self._element((unit, "awake"), spell(unit), None, partial(self._awake, unit)) for unit in units)

    # Events, and the rules that act on them.

    def _part(self, event: Event) -> Element:
        rules = [self._definitions[name] for name in self._coupling.rules.get(event.name, ())]
        reference = Reference(event.name)
        role = f"is tied to others by `{rules[0].name}`" if rules else "acts on a dynamic gate or a rule"
        if reference in self._standby.sleeping_in:
            role = "is a spare"
        life = self._read_life(event, self._values, role)
        feels_sleep = bool(_is_ever(life.dormant != 1) or _is_ever(life.fails_to_start.true))
        units = self._units(reference) if feels_sleep else ()
        tosses = [
            *self._toss(event, event.name, life.at_first, ()),
            *(self._toss(event, f"{event.name} [fails to start]", life.fails_to_start, units) if units else ()),
        ]
        triggers = [self._trigger(rule) for rule in rules if isinstance(rule, Trigger)]
        ordered = [rule for rule in rules if isinstance(rule, Trigger) and rule.ordered]
        limits = [limit for rule in rules if isinstance(rule, Restriction) for limit in self._limits(rule)]
        crew = next((rule for rule in rules if isinstance(rule, Crew)), None)
        if crew and life.repair_rate is None:
            message = f"`{crew.name}` repairs `{event.name}`, which has no repair rate"
            raise model_error(Diagnostic(message, event.place, "give it the law `repairable`"))
        return Part(
            rate=self._rate(life.rate),
            dormant_rate=self._rate(life.rate * life.dormant) if units else NONE,
            repair_rate=NONE if life.repair_rate is None else self._rate(life.repair_rate),
            phases=life.phases,
            copies=self._copies.get(event.name, 1),
            units=units,
            triggers=tuple(triggers),
            turns=tuple((self._trigger(rule), rule.dependents.index(reference)) for rule in ordered),
            tosses=tuple(tosses),
            limits=tuple(limits),
            crew_size=crew_size(crew, self._values) if crew else NONE,
            ahead=self._ahead(crew, event.name) if crew else NONE,
        )

    def _toss(self, event: Event, name: str, chance: Chance, units: tuple[int, ...]) -> list[int]:
        """The toss of `event` at time 0, or whenever one of `units` wakes it. Empty if it never comes up."""
        if not _is_ever(chance.true):
            return []
        make = partial(elements.Toss, self.position[Reference(event.name)], self._chance(chance), units)
        return [self._element((event.name, units, "toss"), name, event.place, make)]

    def _trigger(self, trigger: Trigger) -> int:
        return self._term(
            trigger.source if trigger.probability is None and not trigger.ordered else Reference(trigger.name)
        )

    def _hit(self, trigger: Trigger) -> Element:
        chance = ALWAYS if trigger.probability is None else trigger_chance(trigger, self._values)
        if not _is_ever(chance.true):
            return Fixed(False)
        return elements.Hit(self._term(trigger.source), self._chance(chance))

    def _limits(self, rule: Restriction) -> list[int]:
        """The elements of a restriction: one, or for `in_order`, one for each pair of neighbours."""
        members = tuple(map(self._term, rule.members))
        groups: list[tuple[int, ...]] = list(pairwise(members)) if isinstance(rule, InOrder) else [members]
        exclusive = not isinstance(rule, InOrder)
        return [
            self._element((rule.name, group), rule.name, rule.place, partial(elements.Limit, group, exclusive))
            for group in groups
        ]

    def _ahead(self, crew: Crew, event: str) -> int:
        """The part that `crew` lists before `event`. One that is forced takes nobody's time."""
        if crew.name not in self._crews:
            listed = [
                each.name for each in crew.repairs if each.name not in self._values.forced and self._copies_of(each)
            ]
            self._crews[crew.name] = {later: earlier for earlier, later in pairwise(listed)}
        earlier = self._crews[crew.name].get(event)
        return NONE if earlier is None else self._term(Reference(earlier))

    # Numbers. Equal ones share a position, which is how like parts are known.

    def _rate(self, rate: Numbers) -> int:
        return self._number(rate) if _is_ever(rate) else NONE

    def _chance(self, chance: Chance) -> int:
        return self._number(chance.true, chance.false) if _is_ever(chance.false) else CERTAIN

    def _number(self, *sides: Numbers) -> int:
        arrays = [np.array(side, float, ndmin=1) for side in sides]
        arrays = [array[:1] if len(array) > 1 and (array == array[0]).all() else array for array in arrays]
        key = b"/".join(array.tobytes() for array in arrays)
        if key not in self._number_positions:
            self._number_positions[key] = len(self._numbers)
            self._numbers += arrays
        return self._number_positions[key]
