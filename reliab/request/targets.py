"""What a caller asks about: a name, a formula, a parameter or a measure, or else what the file asks for."""

import re
import unicodedata
from contextlib import suppress

from reliab.errors import Diagnostic, ModelError, ReliabError, name_list, warn
from reliab.laws.quantities import ANY
from reliab.model.checks.checker import check_expression
from reliab.model.components.patterns import resolved
from reliab.model.definitions import TWO_STATES, Parameter, known_state
from reliab.model.specification import NumberQuery, Query, Specification
from reliab.model.spelling import spell, spell_state
from reliab.model.terms import (
    Expression,
    Formula,
    ParameterName,
    Reference,
    Total,
    used_names,
)
from reliab.request.arguments import formula
from reliab.request.scenario import Scenario, Target, title_of

_MEASURE = re.compile(r"\b(P|frequency|mttf|average|peak|long_run)\s*\(", re.IGNORECASE)


def any_target(specification: Specification, text: str) -> Target:
    """The checked target that `text` is: a name, a formula, a parameter, or a number such as `average(P(top))`."""
    number = _as_number(specification, text)
    if number is None:
        return formula(specification, text)
    warn(*check_expression(specification, number, ANY))
    return number


def _as_number(specification: Specification, text: str) -> Expression | None:
    """`text` as an expression. None if it is more likely meant as a formula, though perhaps a faulty one."""
    if not isinstance(text, str):
        return None
    definitions = specification.definitions
    name = unicodedata.normalize("NFC", text)
    if name in definitions:
        return ParameterName(name) if isinstance(definitions[name], Parameter) else None
    from reliab.language.parser import parse_expression, parse_formula

    with suppress(ModelError):
        formula = parse_formula("<target>", text)
        formula = resolved(specification, formula) if isinstance(formula, Reference) else formula
        if not isinstance(formula, Reference) or not isinstance(definitions.get(formula.name), Parameter):
            return None
    if _MEASURE.search(text):
        return resolved(specification, parse_expression("<target>", text))
    with suppress(ModelError):
        number = resolved(specification, parse_expression("<target>", text))
        if all(isinstance(definitions.get(use.name), Parameter) for use in used_names(number)):
            return number
    return None


def measured_target(specification: Specification, text: str | None) -> Target:
    """A target with one value: a number, or a formula with two states. Without `text`, what the file first asks for."""
    if text is None:
        for query in specification.queries:
            if isinstance(query, NumberQuery):
                return query.expression
            if specification.states(query.question.target) == TWO_STATES:
                break
        return two_state_target(specification, None)
    found = any_target(specification, text)
    return _with_two_states(specification, found, text) if isinstance(found, Formula) else found


def asks_for_a_total(specification: Specification) -> bool:
    """Whether the file's first query is about the frequency of a bare end state."""
    first = next(iter(specification.queries), None)
    terms = specification.through_parameters(first.expression) if isinstance(first, NumberQuery) else ()
    return any(isinstance(term, Total) for term in terms)


def two_state_target(specification: Specification, text: str | None) -> Formula:
    """A formula that is true or false. Without `text`, that of the file's first query, or its only top event."""
    if text is None:
        asked = [formula for formula in specification.asked_about() if specification.states(formula) == TWO_STATES]
        if asked:
            return asked[0]
        if len(tops := specification.top_events) != 1:
            raise ReliabError(
                f"name a target; the top events are {name_list(tops)}" if tops else "the model has no events"
            )
        text = tops[0]
    number = _as_number(specification, text)
    if number is not None:
        check_expression(specification, number, ANY)
        raise needs_a_formula(specification, number, text)
    return _with_two_states(specification, formula(specification, text), text)


def needs_a_formula(specification: Specification, number: Expression, text: str) -> ReliabError:
    """The error for a target, written as `text`, that is a `number` where an analysis takes none."""
    about = [spell(question.target) for question in specification.questions_in(number)]
    hint = f"it is about {name_list(list(dict.fromkeys(about)))}" if about else "`query` gives its value"
    if totals := [spell(term) for term in specification.through_parameters(number) if isinstance(term, Total)]:
        hint = f"`cutsets` takes {name_list(list(dict.fromkeys(totals)), 'or')}, at one instant"
    return ReliabError(f"`{text}` is a number, and this needs an event or a formula; {hint}")


def _with_two_states(specification: Specification, formula: Formula, text: str) -> Formula:
    if (states := specification.states(formula)) != TWO_STATES:
        state = spell_state(known_state("true", states) if known_state("true", states) in states else states[-1])
        raise ReliabError(f"`{text}` has the states {name_list(states)}; ask for one, as in `{text} is {state}`")
    return formula


def warn_of_what_the_default_leaves(scenario: Scenario, target: Target) -> None:
    """Warn if `target`, which was not named, comes from a query whose `at` or `given` the analysis does not follow."""
    specification = scenario.specification
    conditions = [
        (query, each) for query in specification.queries for each in _conditions(specification, query, target)
    ]
    if not conditions or any(each == (None, None) for _, each in conditions):
        return
    query, (time, given) = conditions[0]
    left = []
    has_own_time = scenario.values.mission is not specification.mission
    depends_on_time = scenario.values.timing.moves(target) or specification.has_measures(target)
    if time is not None and depends_on_time and not has_own_time:
        left.append(f"at {spell(time)}")
    if given is not None and not scenario.findings:
        left.append(f"given {spell(given)}")
    if left:
        message = f"the target is `{title_of(target)}`, as in this query, but without its {name_list(left)}"
        warn(Diagnostic.warning(message, query.place, "repeat that as an option, or name the target"))


def _conditions(
    specification: Specification, query: Query | NumberQuery, target: Target
) -> list[tuple[Expression | None, Formula | None]]:
    """The time and the evidence of each way in which `query` asks about `target`."""
    if isinstance(query, Query):
        return [(query.question.time, query.question.given)] if query.question.target == target else []
    if query.expression == target:
        return [(query.time, query.given)]
    inside = [question for question in specification.questions_in(query.expression) if question.target == target]
    return [(question.time or query.time, question.given or query.given) for question in inside]
