"""Which analyses a report holds, found from what the model has."""

import inspect
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from reliab.analyses.cut_sets.compute import cut_sets
from reliab.analyses.cut_sets.interface import CutSetMethods
from reliab.analyses.cut_sets.of_a_total import cut_sets_of_a_total
from reliab.analyses.event_trees.result import Sequences
from reliab.analyses.fleets.chain import fleet_analysis
from reliab.analyses.fleets.interface import FleetMethods
from reliab.analyses.fleets.simulation import fleet_simulation
from reliab.analyses.importance.compute import importance
from reliab.analyses.importance.interface import ImportanceMethods
from reliab.analyses.investment.compute import invest
from reliab.analyses.investment.options import options_for
from reliab.analyses.investment.result import BudgetSweep
from reliab.analyses.markov.compute import markov
from reliab.analyses.markov.interface import MarkovMethods
from reliab.analyses.queries.attempts import Attempt
from reliab.analyses.queries.compute import queries_of
from reliab.analyses.routes.compute import routes
from reliab.analyses.routes.interface import RouteMethods
from reliab.analyses.sensitivity.compute import sensitivity
from reliab.analyses.sensitivity.interface import SensitivityMethods
from reliab.analyses.strikes.compute import strikes
from reliab.analyses.strikes.interface import StrikeMethods
from reliab.analyses.survivability.compute import survivability
from reliab.analyses.survivability.interface import SurvivabilityMethods
from reliab.analyses.timeline.compute import timeline
from reliab.analyses.timeline.interface import TimelineMethods
from reliab.analyses.uncertainty.compute import uncertainty
from reliab.analyses.uncertainty.interface import UncertaintyMethods
from reliab.errors import name_list
from reliab.model.blocks.block import Block
from reliab.model.blocks.fleet import Fleet
from reliab.model.definitions import TWO_STATES, Defense, Definition, Event, Layer, Parameter
from reliab.model.inspection import changes_with_time, distributions_in, lacks_probability
from reliab.model.specification import NumberQuery, Query, Specification
from reliab.model.structures import EventTree, Markov, Sequence, Upgrade
from reliab.model.terms import (
    Disconnected,
    Expression,
    Formula,
    Operation,
    ParameterName,
    Question,
    Reference,
    Total,
    walk,
)
from reliab.output.results import AnalysisResult
from reliab.report.answers import required_measures
from reliab.report.end_states import leading_end_states
from reliab.request.scenario import Scenario, Target, title_of

_MOST_TARGETS = 6  # of each kind: events, and numbers
_BUDGET_STEPS = 8
_SAMPLES_OF_A_MEASURE = 250  # each is a whole integral, and a section has a time limit

Work: TypeAlias = Callable[[], AnalysisResult]
Analyses: TypeAlias = list[tuple[str, Work]]  # each under its heading, which may be empty


class Section(NamedTuple):
    """One chapter of the report. Its analyses are run later, so that one that fails can be left out."""

    title: str
    analyses: Analyses
    remark: str = ""


def sections(scenario: Scenario, attempt: Attempt, outcomes: Sequences | None) -> Iterator[Section]:
    """The sections for what the model asks, and then for its networks, chains and blocks.

    A model that names no target gets sections for the leading end states among the `outcomes` of its event trees.
    """
    specification = scenario.specification
    numbers = _numbers_asked(specification, attempt)
    formulas = _formulas_asked(scenario)
    if outcomes and not specification.queries and not numbers:
        ends = leading_end_states(specification, outcomes)
        if (
            not ends and len(formulas) > _MOST_TARGETS and not specification.requirements
        ):  # any choice would be by chance
            hint = "The model asks for nothing. Add a `query` for the frequencies and the events that matter."
            yield Section("Not analysed", [], hint)
            formulas = []
        numbers = [end for end in ends if not isinstance(end, Formula)]
        formulas = [*(end for end in ends if isinstance(end, Formula)), *formulas]
    yield from _for_what_is_asked(scenario, numbers, formulas)
    yield from _for_routes(scenario, formulas)
    for definition in specification.definitions.values():
        yield from _for_a_definition(scenario, definition)


def _with_defaults(
    method: Callable[..., object], analysis: Callable[..., AnalysisResult], *given: Any, **chosen: Any
) -> Work:
    """`analysis` of the arguments here. Those that are left open take their defaults from its `method` of `Model`."""
    open_names = list(inspect.signature(analysis).parameters)[len(given) :]
    stated = inspect.signature(method).parameters
    defaults = {name: stated[name].default for name in open_names if name in stated}
    return partial(analysis, *given, **(defaults | chosen))


def _numbers_asked(specification: Specification, attempt: Attempt) -> list[Expression]:
    """The numbers that the model queries at its mission and without evidence, and the named measures of its asserts."""
    queries = [query for query, _ in attempt.answers if isinstance(query, NumberQuery)]
    queried = [query.expression for query in queries if query.given is None and query.time is None]
    return list(dict.fromkeys([*queried, *required_measures(specification, attempt)]))


def _formulas_asked(scenario: Scenario) -> list[Formula]:
    """The formulas that the model's queries and asserts ask about without evidence, and then any top events.

    Of the top events, those that belong to event trees are left to the section on those.
    """
    specification = scenario.specification
    questions: list[Question] = []
    for query in specification.queries:
        if isinstance(query, Query):
            questions.append(query.question)
        elif query.given is None:
            questions += specification.questions_in(query.expression)
    for requirement in specification.requirements:
        questions += [each for side in requirement.expressions() for each in specification.questions_in(side)]
    if not specification.queries:
        trees = [each for each in specification.definitions.values() if isinstance(each, EventTree)]
        terms = [term for tree in trees for term in (tree.any_sequence(), *tree.terms())]
        in_trees = {Reference(definition.name) for definition in specification.needed(*terms)}
        tops = [top.question for top in queries_of(scenario.values) if isinstance(top, Query)]
        questions += [top for top in tops if top.target not in in_trees and not specification.initiator(top.target)]
    return list(dict.fromkeys(_failure_in(question.target) for question in questions if question.given is None))


def _failure_in(formula: Formula) -> Formula:
    """`formula` without a `not` around it. What is worth analysing in `P(not down)` is how `down` comes about."""
    return formula.operands[0] if isinstance(formula, Operation) and formula.operator == "not" else formula


def _for_what_is_asked(scenario: Scenario, numbers: list[Expression], asked: list[Formula]) -> Iterator[Section]:
    specification = scenario.specification
    for number in numbers[:_MOST_TARGETS]:
        yield Section(_heading(scenario, number), _for_a_number(scenario, number))

    measured = {question.target for number in numbers for question in specification.questions_in(number)}
    totals = [number for number in numbers if _is_a_total(specification, number)]
    summed = {question.target for total in totals for question in specification.questions_in(total)}
    events = [formula for formula in asked if formula not in summed and _deserves_a_section(specification, formula)]
    for event in events[:_MOST_TARGETS]:
        yield Section(_heading(scenario, event), _for_an_event(scenario, event, is_measured=event in measured))
    if left := [*numbers[_MOST_TARGETS:], *events[_MOST_TARGETS:]]:
        names = name_list([title_of(target) for target in left], most=_MOST_TARGETS)
        yield Section("Not analysed", [], f"These have no chapter: {names}. A `query` for one puts it first.")


def _heading(scenario: Scenario, target: Target) -> str:
    """The name of `target`, with its label if it has one."""
    title = title_of(target)
    label = scenario.label(title) if title in scenario.specification.definitions else ""
    return f"{title}: {label}" if label else title


def _deserves_a_section(specification: Specification, formula: Formula) -> bool:
    """A basic event has nothing under it to analyse, and sequences and blocks have sections of their own."""
    if specification.states(formula) != TWO_STATES:
        return False
    definition = specification.definitions[formula.name] if isinstance(formula, Reference) else None
    return not isinstance(definition, Event | Sequence | Block)


def _for_a_number(scenario: Scenario, target: Expression) -> Analyses:
    """The analyses of a parameter or a measure."""
    needed = scenario.needed(target)
    found: Analyses = []
    if _is_a_total(scenario.specification, target):
        found.append(("Minimal cut sets", _with_defaults(CutSetMethods.cutsets, cut_sets_of_a_total, scenario, target)))
    if scenario.specification.questions_in(target):
        found.append(("Importance", _with_defaults(ImportanceMethods.importance, importance, scenario, target)))
    found.append(("Sensitivity", _with_defaults(SensitivityMethods.sensitivity, sensitivity, scenario, target)))
    if any(map(distributions_in, needed)):
        fewer = {} if _is_a_total(scenario.specification, target) else {"samples": _SAMPLES_OF_A_MEASURE}
        work = _with_defaults(UncertaintyMethods.uncertainty, uncertainty, scenario, target, **fewer)
        found.append(("Uncertainty", work))
    if _has_upgrades(scenario, needed):
        found.append(("Investment", partial(_plans_by_budget, scenario, target)))
    return found


def _is_a_total(specification: Specification, target: Expression) -> bool:
    """Whether `target` is the frequency of a bare end state, or a parameter that stands for one."""
    while isinstance(target, ParameterName):
        target = specification.definitions[target.name].quantities()[0].expression
    return isinstance(target, Total)


def _for_an_event(scenario: Scenario, target: Formula, is_measured: bool) -> Analyses:
    """The analyses of a formula. One that the model asks measures of is ranked and varied by those, and not here."""
    needed = scenario.specification.needed(target)

    def of_target(method: Callable[..., object], analysis: Callable[..., AnalysisResult], **chosen: Any) -> Work:
        return _with_defaults(method, analysis, scenario, target, **chosen)

    sets = "Cut sets and sequences" if scenario.specification.in_dynamics(target) else "Minimal cut sets"
    found: Analyses = [(sets, of_target(CutSetMethods.cutsets, cut_sets))]
    if any(map(lacks_probability, needed)):
        return found
    if not is_measured:
        found.append(("Importance", of_target(ImportanceMethods.importance, importance)))
    if not is_measured and any(isinstance(definition, Parameter) for definition in needed):
        found.append(("Sensitivity", of_target(SensitivityMethods.sensitivity, sensitivity)))
    if scenario.values.time and any(map(changes_with_time, needed)):
        with_bands = _is_safety_function(scenario, target)
        found.append(("Over time", of_target(TimelineMethods.timeline, timeline, with_bands=with_bands)))
    if not is_measured and any(map(distributions_in, needed)):
        found.append(("Uncertainty", of_target(UncertaintyMethods.uncertainty, uncertainty)))
    if not is_measured and _has_upgrades(scenario, needed):
        found.append(("Investment", partial(_plans_by_budget, scenario, target)))
    for owner in dict.fromkeys(definition.owner for definition in needed if definition.owner):
        block = scenario.specification.definitions[owner]
        if isinstance(block, Block) and block.word == "platform":
            work = _with_defaults(SurvivabilityMethods.survivability, survivability, scenario, owner, target)
            found.append(("Survivability", work))
    return found


def _for_routes(scenario: Scenario, asked: list[Formula]) -> Iterator[Section]:
    """A section for each pair of junctions whose connection the model asks about, if their network has times."""
    definitions = scenario.specification.definitions
    terms = walk(*asked, *(formula for definition in definitions.values() for formula in definition.formulas()))
    for cut in dict.fromkeys(term for term in terms if isinstance(term, Disconnected)):
        if len(cut.junctions) == 2 and definitions[cut.network.name].quantities():
            start, end = cut.junctions
            work = _with_defaults(RouteMethods.routes, routes, scenario, cut.network.name, (start, end))
            yield Section(f"Routes from {start} to {end}", [("", work)])


def _for_a_definition(scenario: Scenario, definition: Definition) -> Iterator[Section]:
    """The section of a fleet, a Markov chain or a block of strikes."""
    name = definition.name
    if isinstance(definition, Fleet):
        simulated = _with_defaults(FleetMethods.fleet_simulation, fleet_simulation, scenario, name)
        exact = _with_defaults(FleetMethods.fleet, fleet_analysis, scenario, name)
        yield Section(f"Fleet {name}", [("", simulated if definition.needs_simulation() else exact)])
    elif isinstance(definition, Markov):
        yield Section(f"Markov chain {name}", [("", _with_defaults(MarkovMethods.markov, markov, scenario, name))])
    elif isinstance(definition, Block) and definition.word == "strikes":
        yield Section(f"Strikes {name}", [("", _with_defaults(StrikeMethods.strikes, strikes, scenario, name))])


def _is_safety_function(scenario: Scenario, target: Formula) -> bool:
    """Whether `target` has proof-tested parts, and is not a hazard that layers of defense stand against."""
    laws = [call for _, call in scenario.values.timing.moving(target).laws()]
    needed = scenario.specification.needed(target)
    return any(call.function == "tested" for call in laws) and not any(isinstance(each, Defense) for each in needed)


def _has_upgrades(scenario: Scenario, needed: list[Definition]) -> bool:
    """Whether any of the `needed` definitions can be upgraded."""
    definitions = scenario.specification.definitions.values()
    upgraded = {definition.event.name for definition in definitions if isinstance(definition, Upgrade)}
    return any(each.name in upgraded or (isinstance(each, Layer) and each.upgraded) for each in needed)


def _plans_by_budget(scenario: Scenario, target: Target) -> AnalysisResult:
    """The best plans at round budgets, from nothing up to the cost of every upgrade."""
    total = float(sum(option.cost for option in options_for(scenario, target)))
    budgets = {Decimal(f"{total * step / _BUDGET_STEPS:.2g}") for step in range(_BUDGET_STEPS)}
    budgets.add(Decimal(f"{total:.15g}"))
    return BudgetSweep(plans=tuple(invest(scenario, target, sorted(budgets), goal=None, method="exact")))
