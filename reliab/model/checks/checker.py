"""Runs all checks, and turns a draft into a specification.

A fault does not stop the checking, so that a user sees all of them at once. Names are checked first. A term with a
faulty name is *unsound*, and the later checks pass over it, so that one slip gives one message.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import filterfalse

from reliab.errors import Diagnostic, distinct, model_error
from reliab.laws.quantities import ANY, TIME, Kind
from reliab.model.about import remarks_that_count, repeats_among
from reliab.model.changes import NewValues, with_values
from reliab.model.checks.cycles import order_by_need
from reliab.model.checks.dynamic import coupling_faults, loose_spares, replaced_laws
from reliab.model.checks.event_trees import faults_across_trees
from reliab.model.checks.gathering import (
    Gathered,
    gather,
    outermost_terms,
    query_clauses,
    question_clauses,
    with_totals,
)
from reliab.model.checks.names import Names
from reliab.model.checks.numbers import NumberChecks
from reliab.model.checks.plain import plain_definitions
from reliab.model.checks.structures import structure_faults
from reliab.model.checks.tables import coverage_faults, shape_faults, with_known_states
from reliab.model.definitions import Definition, Event, Gate, Parameter, Table
from reliab.model.dynamic import Rule
from reliab.model.specification import Draft, Query, Specification
from reliab.model.structures import ParameterUpgrade
from reliab.model.terms import Cases, Expression, Number, ParameterName, Question, Truth
from reliab.watch import tick, ticking


def check(draft: Draft) -> Specification:
    """The specification of `draft`. Raises one ModelError for all faults, those met while reading included."""
    tick("checking the model")
    draft = with_totals(draft)
    gathered = gather(draft)
    definitions = gathered.definitions
    names = Names(definitions, draft.unreadable, draft.incomplete)
    plain = plain_definitions(definitions)
    others = dict.fromkeys(filterfalse(plain.__contains__, definitions))  # an ordered set
    terms = outermost_terms(draft, gathered, others)
    unsound = {id(term) for term, any_states in terms if not names.check(term, any_states)}
    order, cycles = order_by_need(definitions, plain)
    diagnostics = [*draft.diagnostics, *gathered.faults, *names.diagnostics, *cycles]
    remarks = remarks_that_count(draft.remarks, draft.name)
    diagnostics += repeats_among(remarks)
    diagnostics += loose_spares(names.spares, [*definitions.values(), *gathered.repeated])

    numbers = NumberChecks(unsound)
    for definition in ticking([*(definitions[name] for name in order if name in others), *gathered.repeated]):
        numbers.check_definition(definition)
        if type(definition) is Event or type(definition) is Gate:  # the commonest have nothing else to check
            continue
        diagnostics += structure_faults(definition, definitions)
        if isinstance(definition, Table):
            diagnostics += shape_faults(definition)
            if not any(id(parent) in unsound for parent in definition.parents):
                states = [definitions[parent.name].state_names() for parent in definition.parents]
                table = with_known_states(definition, states)
                diagnostics += coverage_faults(table, states)
                if definitions[table.name] is definition:  # and not a repeat of its name
                    definitions[table.name] = table
    numbers.check_waiting_laws()
    _check_other_numbers(draft, gathered, numbers, unsound)
    warnings = _warnings_or_raise(diagnostics + numbers.diagnostics)

    mission = draft.missions[0] if draft.missions else draft.usual_mission
    specification = Specification(
        draft.name, definitions, mission, tuple(gathered.queries), tuple(draft.requirements), warnings, remarks=remarks
    )
    specification.work_out_inputs(known=plain)
    # These follow names through the whole model, so they need one that is otherwise sound.
    if more := _warnings_or_raise(list(faults_across_trees(specification))):
        warnings += more
        specification = specification.noting(warnings=warnings)
    if names.has_standby_laws or names.spares or any(isinstance(definitions[name], Rule) for name in others):
        warnings += _warnings_or_raise(list(coupling_faults(specification, names.has_standby_laws)))
        specification = specification.noting(warnings=warnings)
    _check_upgrades_in_use(specification)
    return specification


def _check_other_numbers(draft: Draft, gathered: Gathered, numbers: NumberChecks, unsound: set[int]) -> None:
    """Check the numbers that can use any parameter: in upgrades of parameters, missions, queries and assertions."""
    for upgrade in _parameter_upgrades(gathered.definitions):
        old, kind = gathered.definitions[upgrade.event.name].quantities()[0]
        numbers.check_expression(upgrade.to, kind)
        numbers.check_same_unit(old, upgrade.to)
    for mission in draft.missions:
        numbers.check_expression(mission, TIME)
    for query in gathered.queries:
        if any(id(term) in unsound for term, _ in query_clauses(query)):
            continue
        if isinstance(query, Query):
            numbers.check_inside(query.question)
        else:
            numbers.check_expression(query.expression, ANY)
            numbers.check_inside(Question(query.given or Truth(True), None, query.time))
    for requirement in draft.requirements:
        numbers.check_requirement(requirement)


def check_new_values(specification: Specification, values: NewValues) -> Specification:
    """`specification` with `values`, which can bring in new names, units and cycles. Its warnings include theirs.

    A parameter's new value must have the unit of the old one, and must fit wherever the parameter is used.
    """
    changed = with_values(specification, values)
    if cautions := tuple(replaced_laws(specification, values)):
        changed = replace(changed, warnings=changed.warnings + cautions)
    written = {name: new for name, new in values.items() if not isinstance(new, Number | Cases | Truth)}
    if not written:
        return changed
    unit_warnings: list[Diagnostic] = []
    for name, new in written.items():
        old = specification.definitions[name]
        if isinstance(old, Parameter):
            unit_warnings += check_expression(specification, new, old.kind)
            numbers = _with_parameters(specification, old.value, new)
            numbers.check_same_unit(old.value, new)
            unit_warnings += _warnings_or_raise(numbers.diagnostics)
    draft = Draft(
        changed.name,
        list(changed.definitions.values()),
        missions=[] if changed.mission is None else [changed.mission],
        queries=list(changed.queries),
        requirements=list(changed.requirements),
    )
    checked = check(draft)
    warnings = tuple(dict.fromkeys([*changed.warnings, *unit_warnings, *checked.warnings]))
    return replace(changed, definitions=checked.definitions, warnings=warnings)


def check_question(specification: Specification, question: Question) -> tuple[Diagnostic, ...]:
    """Check a question put from outside the file. Returns its warnings."""
    names = Names(specification.definitions)
    for term, any_states in question_clauses(question):
        names.check(term, any_states)
    warnings = _warnings_or_raise(names.diagnostics + loose_spares(names.spares))
    if question.time is not None:
        warnings += check_expression(specification, question.time, TIME)
    return warnings


def check_expression(specification: Specification, expression: Expression, kind: Kind) -> tuple[Diagnostic, ...]:
    """Check a number given from outside the file. Returns its warnings."""
    names = Names(specification.definitions)
    names.check(expression)
    warnings = _warnings_or_raise(names.diagnostics + loose_spares(names.spares))
    numbers = _with_parameters(specification, expression)
    numbers.check_expression(expression, kind)
    return warnings + _warnings_or_raise(numbers.diagnostics)


def power_of_time(specification: Specification, expression: Expression) -> float:
    """The dimension of `expression`: 1 for a time, -1 for a rate, and 0 for a plain number or one without a unit."""
    if isinstance(expression, ParameterName):
        kind = specification.definitions[expression.name].quantities()[0].kind
        if kind.time_power:
            return kind.time_power
    return _with_parameters(specification, expression).power_of_time(expression)


def _check_upgrades_in_use(specification: Specification) -> None:
    """Check the model under each upgrade that changes the unit of its parameter.

    Where a parameter has no unit to hold its upgrade to, only its uses show whether the upgrade's unit fits.
    """
    definitions = specification.definitions
    for upgrade in _parameter_upgrades(definitions):
        name = upgrade.event.name
        if any(needed.name == name for needed in specification.needed(upgrade.to)):
            continue  # as a new value it would be circular
        if power_of_time(specification, upgrade.to) != power_of_time(specification, ParameterName(name)):
            # The upgrades are left out, or checking the new value would come here again.
            others = {key: other for key, other in definitions.items() if not isinstance(other, ParameterUpgrade)}
            check_new_values(replace(specification, definitions=others), {name: upgrade.to})


def _parameter_upgrades(definitions: Mapping[str, Definition]) -> list[ParameterUpgrade]:
    return [definition for definition in definitions.values() if isinstance(definition, ParameterUpgrade)]


def _with_parameters(specification: Specification, *expressions: Expression) -> NumberChecks:
    """A fresh check of numbers, which knows the values and the units of the parameters that `expressions` use."""
    numbers = NumberChecks(set())
    parameters = specification.parameters_in(*expressions)
    order, _ = order_by_need(parameters)
    for name in order:
        numbers.check_definition(parameters[name])
    numbers.diagnostics.clear()  # those of the parameters were given when the model was loaded
    return numbers


def _warnings_or_raise(diagnostics: Sequence[Diagnostic]) -> tuple[Diagnostic, ...]:
    """`diagnostics`, each once, if all are warnings. Otherwise raises a ModelError with all of them."""
    if any(diagnostic.severity == "error" for diagnostic in diagnostics):
        raise model_error(*diagnostics)
    return tuple(distinct(diagnostics))
