"""Which analyses a report holds, found from what the model has."""

import inspect
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from reliab.analyses.cut_sets.compute import cut_sets
from reliab.analyses.cut_sets.interface import CutSetMethods
from reliab.analyses.cut_sets.of_a_total import cut_sets_of_a_total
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
from reliab.model.definitions import Defense, Definition, Layer, Parameter
from reliab.model.inspection import changes_with_time, distributions_in, lacks_probability
from reliab.model.specification import Specification
from reliab.model.structures import Markov, Upgrade
from reliab.model.terms import (
    Disconnected,
    Expression,
    Formula,
    Summary,
    walk,
)
from reliab.output.results import AnalysisResult
from reliab.report.document import Note
from reliab.report.targets import MOST_TARGETS, Targets, total_behind
from reliab.request.scenario import Scenario, Target, title_of

_BUDGET_STEPS = 8
_SAMPLES_OF_A_MEASURE = 250  # each is a whole integral, and a section has a time limit

Work: TypeAlias = Callable[[], AnalysisResult | Note]
Analyses: TypeAlias = list[tuple[str, Work]]  # each under its heading, which may be empty


class Section(NamedTuple):
    """One chapter of the report. Its analyses are run later, so that one that fails can be left out."""

    title: str
    analyses: Analyses
    is_slow: bool = False  # each of its cases is an integral, so under a time limit it comes last


def sections(scenario: Scenario, targets: Targets) -> Iterator[Section]:
    """The sections for `targets`, and then for the model's networks, chains and blocks."""
    numbers, totals, events, measured, asked = targets
    for number in numbers[:MOST_TARGETS]:
        is_slow = any(isinstance(term, Summary) for term in scenario.specification.through_parameters(number))
        yield Section(_heading(scenario, number), _for_a_number(scenario, number), is_slow)
    for total in totals[:MOST_TARGETS]:
        yield Section(title_of(total), [_sets_of_a_total(scenario, total), _importance(scenario, total)])
    for event in events[:MOST_TARGETS]:
        yield Section(_heading(scenario, event), _for_an_event(scenario, event, is_measured=event in measured))
    yield from _for_routes(scenario, asked)
    for definition in scenario.specification.definitions.values():
        yield from _for_a_definition(scenario, definition)
    if left := [*numbers[MOST_TARGETS:], *totals[MOST_TARGETS:], *events[MOST_TARGETS:]]:
        names = name_list([title_of(target) for target in left], most=MOST_TARGETS)
        gap = Note(f"These have no chapter: {names}. The commands of the analyses take any target.", is_a_gap=True)
        yield Section("Not analysed", [("", lambda: gap)])
    elif not (numbers or totals or events) and _asks_nothing_of_its_trees(scenario.specification):
        hint = "The model asks nothing of its event trees. A `query` for a frequency or an event gives it a chapter."
        yield Section("Not analysed", [("", partial(Note, hint, is_a_gap=True))])


def _asks_nothing_of_its_trees(specification: Specification) -> bool:
    return specification.has_event_trees and not specification.queries and not specification.requirements


def _with_defaults(
    method: Callable[..., object], analysis: Callable[..., AnalysisResult], *given: Any, **chosen: Any
) -> Work:
    """`analysis` of the arguments here. Those that are left open take their defaults from its `method` of `Model`."""
    open_names = list(inspect.signature(analysis).parameters)[len(given) :]
    stated = inspect.signature(method).parameters
    defaults = {name: stated[name].default for name in open_names if name in stated}
    return partial(analysis, *given, **(defaults | chosen))


def _heading(scenario: Scenario, target: Target) -> str:
    """The name of `target`, with its label if it has one."""
    title = title_of(target)
    label = scenario.label(title) if title in scenario.specification.definitions else ""
    return f"{title}: {label}" if label else title


def _for_a_number(scenario: Scenario, target: Expression) -> Analyses:
    """The analyses of a parameter or a measure."""
    needed = scenario.needed(target)
    is_a_total = total_behind(scenario.specification, target) is not None
    found: Analyses = [_sets_of_a_total(scenario, target)] if is_a_total else []
    if scenario.specification.questions_in(target):
        found.append(_importance(scenario, target))
    found.append(("Sensitivity", _with_defaults(SensitivityMethods.sensitivity, sensitivity, scenario, target)))
    found += _uncertainty(scenario, target, needed, **({} if is_a_total else {"samples": _SAMPLES_OF_A_MEASURE}))
    if _has_upgrades(scenario, needed):
        found.append(("Investment", partial(_plans_by_budget, scenario, target)))
    return found


def _sets_of_a_total(scenario: Scenario, total: Expression) -> tuple[str, Work]:
    return "Minimal cut sets", _with_defaults(CutSetMethods.cutsets, cut_sets_of_a_total, scenario, total)


def _importance(scenario: Scenario, target: Target) -> tuple[str, Work]:
    return "Importance", _with_defaults(ImportanceMethods.importance, importance, scenario, target)


def _uncertainty(scenario: Scenario, target: Target, needed: list[Definition], **chosen: Any) -> Analyses:
    """The simulation, after a note on what it draws. Nothing if none of the `needed` definitions has a distribution."""
    if not (drawn := [definition.name for definition in needed if distributions_in(definition)]):
        return []
    note = Note(
        f"Only {name_list(drawn)} {'have' if drawn[1:] else 'has'} a distribution. All other inputs count as certain."
    )
    work = _with_defaults(UncertaintyMethods.uncertainty, uncertainty, scenario, target, **chosen)
    return [("Uncertainty", lambda: note), ("", work)]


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
        found.append(_importance(scenario, target))
    if not is_measured and any(isinstance(definition, Parameter) for definition in needed):
        found.append(("Sensitivity", of_target(SensitivityMethods.sensitivity, sensitivity)))
    if scenario.values.time and any(map(changes_with_time, needed)):
        with_bands = _is_safety_function(scenario, target)
        found.append(("Over time", of_target(TimelineMethods.timeline, timeline, with_bands=with_bands)))
    if not is_measured:
        found += _uncertainty(scenario, target, needed)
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
