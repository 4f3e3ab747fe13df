"""Runs all checks, and turns a draft into a specification."""

from collections.abc import Iterable, Iterator, Sequence

from reliab.errors import Diagnostic, model_error
from reliab.laws.quantities import TIME, Kind
from reliab.model.checks.cycles import order_by_need
from reliab.model.checks.names import Names
from reliab.model.checks.numbers import Numbers
from reliab.model.checks.structures import structure_faults
from reliab.model.checks.tables import coverage_faults, shape_faults, with_known_states
from reliab.model.definitions import Definition, FullTable, Parameter, Table
from reliab.model.specification import Draft, Specification
from reliab.model.structures import Upgrade
from reliab.model.terms import Expression, Number, Question, Term
from reliab.watch import tick


def check(draft: Draft) -> Specification:
    """Raises one ModelError for all faults, those met while reading included."""
    tick("checking the model")
    found = list(draft.diagnostics)
    definitions: dict[str, Definition] = {}
    repeated = []
    for definition in draft.definitions:
        first = definitions.setdefault(definition.name, definition)
        if first is not definition:
            repeated.append(definition)
            hint = f"it is already {first.noun}" + (f", at {first.place}" if first.place else "")
            found.append(Diagnostic(f"`{definition.name}` is defined twice", definition.place, hint))
    found += [fault for name, fault in draft.awaited.items() if name not in definitions]
    for mission in draft.missions[1:]:
        if mission != draft.missions[0]:
            found.append(
                Diagnostic("a second mission time", mission.place, f"the first is at {draft.missions[0].place}")
            )

    names = Names(definitions, draft.unreadable | draft.awaited.keys(), draft.incomplete)
    unsound = {id(term) for term, any_states in _terms(draft) if not names.check(term, any_states)}
    order, cycles = order_by_need(definitions)
    found += names.diagnostics + cycles

    numbers = Numbers(unsound)
    for definition in [*(definitions[name] for name in order), *repeated]:
        tick()
        numbers.check_definition(definition)
        found += structure_faults(definition, definitions)
        if isinstance(definition, Table):
            found += shape_faults(definition)
            if not any(id(parent) in unsound for parent in definition.parents):
                states = [definitions[parent.name].state_names() for parent in definition.parents]
                table = with_known_states(definition, states)
                found += coverage_faults(table, states)
                if definitions[table.name] is definition:
                    definitions[table.name] = table
    for mission in draft.missions:
        numbers.check_expression(mission, TIME)
    for query in draft.queries:
        for term, _ in _clauses(query.question):
            if id(term) in unsound:
                break
        else:
            numbers.check_inside(query.question)
    for requirement in draft.requirements:
        numbers.check_requirement(requirement)
    warnings = _warnings_or_raise(found + numbers.diagnostics)
    mission_time = draft.missions[0] if draft.missions else draft.usual_mission
    return Specification(
        draft.name, definitions, mission_time, tuple(draft.queries), tuple(draft.requirements), warnings
    )


def check_question(specification: Specification, question: Question) -> tuple[Diagnostic, ...]:
    """Check a question put from outside the file. Returns its warnings."""
    names = Names(specification.definitions)
    for term, any_states in _clauses(question):
        names.check(term, any_states)
    warnings = _warnings_or_raise(names.diagnostics)
    return warnings if question.time is None else warnings + check_expression(specification, question.time, TIME)


def check_expression(specification: Specification, expression: Expression, kind: Kind) -> tuple[Diagnostic, ...]:
    """Check a number given from outside the file. Returns its warnings."""
    names = Names(specification.definitions)
    names.check(expression)
    warnings, numbers = _warnings_or_raise(names.diagnostics), Numbers(set())
    parameters = {found.name: found for found in specification.needed(expression) if isinstance(found, Parameter)}
    for name in order_by_need(parameters)[0]:
        numbers.check_definition(parameters[name])
    numbers.diagnostics.clear()
    numbers.check_expression(expression, kind)
    return warnings + _warnings_or_raise(numbers.diagnostics)


def _warnings_or_raise(found: Sequence[Diagnostic]) -> tuple[Diagnostic, ...]:
    if any(diagnostic.severity == "error" for diagnostic in found):
        raise model_error(*found)
    return tuple(dict.fromkeys(found))


def _terms(draft: Draft) -> Iterator[tuple[Term, bool]]:
    """Every outermost term, and whether it may name a variable with many states."""
    for definition in draft.definitions:
        for formula in definition.formulas():
            yield formula, isinstance(definition, Table | FullTable)
        if isinstance(definition, Upgrade):
            yield definition.event, True
        for quantity in definition.quantities():
            if type(quantity.expression) is not Number:
                yield quantity.expression, False
    for query in draft.queries:
        yield from _clauses(query.question)
    for expression in [*draft.missions, *(e for requirement in draft.requirements for e in requirement.expressions())]:
        yield expression, False


def _clauses(question: Question) -> Iterable[tuple[Term, bool]]:
    clauses = ((question.target, True), (question.given, False), (question.time, False))
    return [(term, any_states) for term, any_states in clauses if term is not None]
