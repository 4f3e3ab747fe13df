"""Dynamic gates and rules name what they can act on, and the settings for a spare have an effect."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from reliab.errors import Diagnostic, name_list
from reliab.laws.declaration import STANDBY_ARGUMENTS
from reliab.model.blocks.block import Block
from reliab.model.changes import NewValues
from reliab.model.coupling import dynamic_gates
from reliab.model.definitions import Definition, Event, Gate, Path
from reliab.model.dynamic import Crew, Restriction, Trigger
from reliab.model.inspection import has_process, standby_laws
from reliab.model.specification import Specification
from reliab.model.spelling import spell
from reliab.model.terms import Call, Cases, Formula, Number, Operation, Question, Reference, WithUnit
from reliab.model.timing import Timing

_MOST_SHOWN = 4  # names in one message


def rule_faults(rule: Definition, definitions: Mapping[str, Definition]) -> Iterator[Diagnostic]:
    """The faults in the make-up of a trigger, a restriction or a crew."""
    match rule:
        case Trigger():
            if not rule.dependents:
                yield Diagnostic("this trigger fails nothing", rule.place, "write it like `trigger surge: pump`")
            yield from _no_events(rule.dependents, definitions, "a trigger fails basic events")
            yield from _repeats(rule.dependents if rule.ordered else ())
        case Crew():
            if not rule.repairs:
                yield Diagnostic(f"`{rule.name}` repairs nothing", rule.place, "add `repairs = [pump_a, pump_b]`")
            yield from _no_events(rule.repairs, definitions, "a crew repairs basic events")
            yield from _repeats(rule.repairs)
        case Restriction():
            if len(rule.members) < 2:
                yield Diagnostic(f"{rule.noun} needs two members or more", rule.place, "put commas between them")
            yield from _repeats(rule.members)


def _no_events(listed: Sequence[Reference], definitions: Mapping[str, Definition], need: str) -> Iterator[Diagnostic]:
    for reference in listed:
        definition = definitions.get(reference.name)
        if definition is None or isinstance(definition, Event):
            continue
        hint = "list the events under it" if isinstance(definition, Gate | Path) else ""
        owner = definitions.get(definition.owner)
        if isinstance(owner, Block) and owner.word == "common_cause":
            hint = f"its failure by itself is the event `{owner.name}.{definition.name}`"
        yield Diagnostic(f"`{reference.name}` is {definition.noun}, and {need}", reference.place, hint)


def _repeats(listed: Iterable[Formula]) -> Iterator[Diagnostic]:
    seen = set()
    for formula in listed:
        if formula in seen:
            yield Diagnostic(f"`{spell(formula)}` is listed twice", formula.place, "one name is one part; remove one")
        seen.add(formula)


def loose_spares(spares: Sequence[Operation], definitions: Iterable[Definition] = ()) -> list[Diagnostic]:
    """A fault for each of `spares` that stands in no formula of the `definitions`, but in a question or a number.

    A spare gate changes how its inputs age, so it has to be a part of the model.
    """
    if not spares:
        return []
    held = {id(gate) for definition in definitions for gate in dynamic_gates(definition.formulas())}
    hint = "define it in the model, as in `gate line = spare(...)`, and ask about that"
    return [
        Diagnostic("`spare` cannot stand in a question", gate.place, hint) for gate in spares if id(gate) not in held
    ]


def coupling_faults(specification: Specification, has_standby_laws: bool) -> Iterator[Diagnostic]:
    """The faults and warnings that follow names through the whole model, which must be sound otherwise."""
    coupling = specification.coupling
    standby = coupling.standby
    for gate in standby.owners:
        units = [standby.core(operand) for operand in gate.operands]
        for position, operand in enumerate(gate.operands):
            if units.index(units[position]) < position:
                yield Diagnostic(f"`{spell(operand)}` is its own spare", operand.place, "give each part its own name")
            elif position and any(use.position == 0 for use in standby.uses[units[position]]):
                message = f"`{spell(operand)}` is the first input of another spare gate, so this one can never claim it"
                yield Diagnostic.warning(message, operand.place, "list a part that no gate starts with")
    for event, names in coupling.rules.items():
        crews = [name for name in names if isinstance(specification.definitions[name], Crew)]
        if len(crews) > 1:
            place = specification.definitions[crews[1]].place
            yield Diagnostic(f"`{event}` is repaired by both {name_list(crews[:2])}", place, "give each part one crew")
    if "derived" in specification.features:
        yield from _circular_numbers(specification)
    yield from _lasting_triggers(specification)
    yield from _odd_spares(specification)
    if has_standby_laws:
        yield from _idle_settings(specification)


def replaced_laws(specification: Specification, values: NewValues) -> Iterator[Diagnostic]:
    """Warnings of new `values` that take from an event under a dynamic gate or a rule more than was likely meant."""
    if not any(isinstance(specification.definitions[name], Event) for name in values):
        return
    in_dynamics = specification.all_in_dynamics()
    timing = Timing(specification)
    for name, new in values.items():
        old = specification.definitions[name]
        if name not in in_dynamics or not isinstance(old, Event) or not timing.moves(old.probability):
            continue
        if isinstance(new, Cases) or (isinstance(new, Number) and new.value not in (0, 1)):
            message = f"`{name}` feeds a dynamic gate or a rule, where a plain probability is a failure at time 0"
            yield Diagnostic.warning(message, new.place, "to change its rate, give it a law or set a parameter")
        elif isinstance(new, Call) and not standby_laws([new]) and standby_laws([old.probability]):
            message = f"the new law of `{name}` leaves out the settings for a spare in `{spell(old.probability)}`"
            yield Diagnostic.warning(message, new.place, "repeat them, or set a parameter")


def _circular_numbers(specification: Specification) -> Iterator[Diagnostic]:
    """A fault for each number that asks for a probability which, through a tie, depends on that number."""
    for definition in specification.definitions.values():
        for expression, _ in definition.quantities():
            asks = any(isinstance(term, Question) for term in specification.through_parameters(expression))
            if asks and any(needed is definition for needed in specification.needed(expression)):
                hint = "a trigger, a restriction, a crew or a spare gate closes the cycle"
                yield Diagnostic(f"`{definition.name}` depends on itself", expression.place, hint)


def _laws_of(specification: Specification, names: Iterable[str]) -> list[Call]:
    """The laws of time of the events among `names`."""
    events = [each for name in names if isinstance(each := specification.definitions[name], Event)]
    return [term for each in events for term in specification.through_parameters(each.probability) if has_process(term)]


def _has_repair(laws: Iterable[Call]) -> bool:
    return any(law.function in ("repairable", "tested", "closure") for law in laws)


def _lasting_triggers(specification: Specification) -> Iterator[Diagnostic]:
    """A warning for each trigger that, once it has acted, keeps parts from ever being repaired."""
    for name in specification.coupling.holders:
        trigger = specification.definitions[name]
        if not isinstance(trigger, Trigger):
            continue
        repaired = [each.name for each in trigger.dependents if _has_repair(_laws_of(specification, [each.name]))]
        laws = _laws_of(specification, specification.cone([trigger.source])) if repaired else []
        if laws and not _has_repair(laws):
            names = name_list(repaired, most=_MOST_SHOWN)
            message = f"`{spell(trigger.source)}` is never restored, so once it has failed {names}, no repair follows"
            hint = "for a shock that passes, write `repairable(rate, mttr = 1 hour)`; for a lasting loss, use `or`"
            yield Diagnostic.warning(message, trigger.place, hint)


def _odd_spares(specification: Specification) -> Iterator[Diagnostic]:
    """Warnings of spare gates that are likely not what was meant, by the laws of their inputs."""
    for gate, owner in specification.coupling.standby.owners.items():
        first, others = (specification.written_under(inputs) for inputs in (gate.operands[:1], gate.operands[1:]))
        first_laws, other_laws = _laws_of(specification, first), _laws_of(specification, others)
        starts_awake = gate not in specification.coupling.standby.sleeping_in
        if starts_awake and other_laws and standby_laws(first_laws) and not standby_laws(other_laws):
            message = f"in `{owner}` only the first input has `dormant` or `fails_to_start`, so its spares are hot"
            yield Diagnostic.warning(
                message, gate.place, "the part that runs comes first; if that is so, write `dormant = 1`"
            )
        plain = [name for name in others if _is_a_bare_chance(specification.definitions[name])]
        if plain and _has_repair(first_laws):
            message = f"{name_list(plain, most=_MOST_SHOWN)} is one toss for all time, and not one at each claim"
            yield Diagnostic.warning(message, gate.place, "for a failure on demand, give the spare `fails_to_start`")


def _is_a_bare_chance(definition: Definition) -> bool:
    """Whether `definition` is an event with a number between 0 and 1 written for its probability."""
    if not isinstance(definition, Event):
        return False
    written = definition.probability
    return isinstance(written, WithUnit) or (isinstance(written, Number) and 0 < written.value < 1)


def _idle_settings(specification: Specification) -> Iterator[Diagnostic]:
    """Warnings of the events whose laws are written for a spare, though they never wait as one."""
    standby = specification.coupling.standby
    definitions = specification.definitions
    in_units = set(specification.cone(operand for gate in standby.owners for operand in gate.operands))
    wired: dict[str, list[str]] = {}  # by the top
    unused = []
    for name, definition in definitions.items():
        if isinstance(definition, Event) and standby_laws(specification.through_parameters(definition.probability)):
            if Reference(name) in standby.wired:
                wired.setdefault(standby.wired[Reference(name)], []).append(name)
            elif name not in in_units and not definition.owner:
                unused.append(name)
    settings = name_list(list(STANDBY_ARGUMENTS))
    for top, names in wired.items():
        how = f"ordinary gates wire it to `{top}`" if top else "ordinary gates wire its spare gate to a top"
        message = f"{settings} have no effect on {name_list(names, most=_MOST_SHOWN)}: {how}, so it runs from the start"
        hint = "if that gate only watches the spare, make it a `query` or a table; a shared cause can act by `trigger`"
        yield Diagnostic.warning(message, definitions[names[0]].place, hint)
    if unused:
        message = f"{settings} have no effect on {name_list(unused, most=_MOST_SHOWN)}, which no `spare` gate holds"
        yield Diagnostic.warning(
            message, definitions[unused[0]].place, "write `spare(duty, reserve)` in place of `and`"
        )
