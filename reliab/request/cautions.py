"""Warnings about answers that are exact, and likely not what the engineer meant to ask."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

import numpy as np

from reliab.compiler.values import Values
from reliab.errors import Diagnostic, ReliabError, name_list, warn
from reliab.laws.catalogue import LAWS
from reliab.laws.moments import SAME_INSTANT, Moment
from reliab.laws.processes import Process
from reliab.laws.quantities import ANY, Array, Numbers
from reliab.model.arithmetic.batch import Batch
from reliab.model.arithmetic.law_calls import other_arguments, own_time
from reliab.model.arithmetic.surroundings import resolved
from reliab.model.arithmetic.value import OneAtATime, to_floats
from reliab.model.blocks.block import Block
from reliab.model.definitions import Definition, Parameter
from reliab.model.inspection import has_process
from reliab.model.spelling import spell
from reliab.model.terms import Arithmetic, Call, Formula, ParameterName, Summary, Term, used_names, walk
from reliab.request.scenario import Scenario

_SPLITS_DIFFER = 0.01  # the share by which the two ways to split a common cause must differ, for a warning
_AVERAGE_LACKS = 0.05  # the share by which a part of a cycle must lower an average, for a warning


def warn_about(scenario: Scenario, targets: Sequence[Term]) -> None:
    """Give the warnings about asking for `targets` in `scenario`, and about its evidence."""
    evidence = [finding.formula for finding in scenario.findings]
    is_curve = isinstance(scenario.values.time, Batch)
    warn(*cautions(scenario.values, [*targets, *evidence], is_curve))


def cautions(values: Values, terms: Sequence[Term], is_curve: bool = False) -> list[Diagnostic]:
    """The warnings about asking for `terms` at the time of `values`.

    With `is_curve` they are asked at many times, which shows how they change.
    """
    specification = values.specification
    if specification.features.isdisjoint({"tested", "mission_time", "common_cause", "derived"}):
        return []
    needed = specification.needed(*terms)
    outermost = {id(term): term for definition in needed for term in definition.terms()}  # copies share their laws
    everything = walk(*terms, *outermost.values())
    found = list(_frozen_rates(values, everything))
    if values.time is None:
        return found
    summaries = [term for term in everything if isinstance(term, Summary)]
    with suppress(ReliabError, OneAtATime):  # the query itself reports what is wrong, or takes its cases one by one
        about_tests = _about_tests(values, terms, summaries, is_curve) if any(map(_has_cycles, everything)) else ()
        for caution in chain(about_tests, _about_common_causes(values, needed, summaries)):
            found.append(caution)
    return found


def _has_cycles(term: Term) -> bool:
    return isinstance(term, Call) and term.function in ("tested", "mod")


def _about_tests(
    values: Values, terms: Sequence[Term], summaries: Sequence[Summary], is_curve: bool
) -> Iterator[Diagnostic]:
    """Warnings that the mission does not fit the cycles of tests, or that one instant of them is asked for."""
    over_the_mission = [each.expression for each in summaries if each.measure != "long_run" and not each.over]
    untested = untested_events(values, over_the_mission if is_curve else [*terms, *over_the_mission])
    if untested:
        place = values.specification.definitions[untested.names[0]].place if untested.names else None
        yield Diagnostic.warning(untested.message, place, untested.hint)
    else:
        yield from _part_cycles(values, [each for each in summaries if each.measure == "average"])
    if not is_curve:
        yield from _sawtooth(values, terms, set(untested.names if untested else ()))


def _about_common_causes(
    values: Values, needed: Sequence[Definition], summaries: Sequence[Summary]
) -> Iterator[Diagnostic]:
    """Warnings about the groups among `needed` whose probabilities change with time."""
    has_long_run = any(each.measure == "long_run" for each in summaries)
    for owner in dict.fromkeys(each.owner for each in needed if each.owner and values.timing.of_name(each.name)):
        group = values.specification.definitions[owner]
        if isinstance(group, Block) and group.word == "common_cause":
            yield from _splits_differ(values, group, has_long_run)


def _names(values: Values, owners: Iterable[Definition | None], terms: Sequence[Term]) -> list[str]:
    """The events and groups that have their laws from `owners`, which may be parameters."""
    names = {owner.name: None for owner in owners if owner}  # an ordered set
    moving = values.timing.moving(*terms).definitions
    for definition in reversed(moving):
        uses = [use for use in used_names(*definition.terms()) if isinstance(use, ParameterName)]
        if any(use.name in names for use in uses):
            names[definition.name] = None
    events = [each for each in moving if each.name in names and not isinstance(each, Parameter)]
    groups = {each.owner for each in events if isinstance(values.specification.definitions.get(each.owner), Block)}
    return list(dict.fromkeys([each.owner if each.owner in groups else each.name for each in events] or names))


class Untested(NamedTuple):
    """The events whose tests the mission is too short for, and what to say about them."""

    names: list[str]
    message: str
    hint: str = (
        "let the mission cover whole test intervals, give `time =` to what is checked before each use, and ask for "
        "`average(P(...))`"
    )


def untested_events(values: Values, terms: Sequence[Term]) -> Untested | None:
    """The events under `terms` that do not get as old between tests, within the mission, as they will later."""
    assert values.time is not None
    end = to_floats(values.time) * (1 + 2 * SAME_INSTANT)  # a test that falls on the end counts
    owners = []
    never_tested = True
    for owner, term in values.timing.moving(*terms).terms:
        for first, period in _cycles(values, term):
            if np.any((end > 0) & (end < np.where(first >= period, first, first + period))):
                owners.append(owner)
                never_tested &= bool(np.all(first >= period))
    if not owners:
        return None
    names = _names(values, owners, terms)
    what = "the first test of" if never_tested else "a whole cycle between tests of"
    return Untested(names, f"the mission ends before {what} {name_list(names)}, so it leaves out older failures")


def _part_cycles(values: Values, averages: Sequence[Summary]) -> Iterator[Diagnostic]:
    """A warning if the mission ends within a cycle, and so has more of its young hours than of its old ones."""
    assert values.time is not None
    terms = [each.expression for each in averages if not each.over]
    owners = []
    worst = 0.0
    for owner, term in values.timing.moving(*terms).terms:
        for _, period in _cycles(values, term):
            whole, part = np.divmod(to_floats(values.time) / period, 1)
            lacking = float(np.max(part * (1 - part) / np.maximum(whole + part, 1)))
            if lacking > _AVERAGE_LACKS:
                owners.append(owner)
                worst = max(worst, lacking)
    if owners and (names := _names(values, owners, terms)):
        effect = f"which lowers the average of such a part by up to {worst:.0%}"
        message = f"the mission ends within a cycle of {name_list(names, most=4)}, {effect}"
        hint = "let the mission cover whole intervals, or ask for `long_run`; `over =` says that this span is meant"
        yield Diagnostic.warning(message, values.specification.definitions[names[0]].place, hint)


def _cycles(values: Values, term: Term) -> list[tuple[Numbers, Numbers]]:
    """The first tick and the period of each clock of a `tested` law, or of one that is renewed by a `mod`."""
    if not has_process(term) or not LAWS[term.function].timed:
        return []
    if (time := own_time(term)) is None:
        return [(clock.first, clock.period) for clock in values.process(term).clocks() if clock.repeats()]
    time = resolved(time, values)
    if isinstance(time, Call) and time.function == "mod" and not values.timing.moves(time.arguments[1]):
        period = to_floats(values.value_of(time.arguments[1], ANY))
        return [(period, period)]
    return []


def _sawtooth(values: Values, terms: Sequence[Term], warned: set[str]) -> Iterator[Diagnostic]:
    """A warning for the first of `terms` that is read at one instant, though it rises and falls with tests."""
    for term in terms:
        moving = values.timing.moving(term).terms
        cycles = [owner for owner, part in moving if _has_cycles(part)]
        if not cycles:
            continue
        if names := [name for name in _names(values, cycles, [term]) if name not in warned]:
            cause = f"rises and falls with the cycles of {name_list(names, most=4)}"
            message = f"`{spell(term)}` is read at one instant, and {cause}"
            hint = (
                f"ask for `average({_as_number(values, term)})`, or for its `peak`; a query with `at` names an instant"
            )
            yield Diagnostic.warning(message, term.place, hint)
            return


def _as_number(values: Values, term: Term) -> str:
    """`term` as the number to take the average of: a frequency for the outcome of an event tree, else P(...)."""
    if not isinstance(term, Formula):
        return spell(term)
    tree = values.specification.initiator(term)
    return f"frequency({spell(term)})" if tree and tree.frequency else f"P({spell(term)})"


def _frozen_rates(values: Values, terms: Sequence[Term]) -> Iterator[Diagnostic]:
    """A warning for each argument of a law that changes with time, since the law takes it as constant."""
    for call in filter(has_process, terms):
        for argument in filter(values.timing.moves, other_arguments(call)):
            message = f"`{spell(argument)}` changes with time, and `{call.function}` takes it as if it never had"
            yield Diagnostic.warning(message, argument.place, "for a rate that grows with age, use `weibull`")


def _splits_differ(values: Values, group: Block, has_long_run: bool) -> Iterator[Diagnostic]:
    """A warning if `group` splits a probability, and splitting the rate would give notably more.

    Where a member's probability is large, a share of it is less than the probability at that share of its rate.
    """
    total = resolved(ParameterName(group.full_name("total")), values)
    if "by_rate" in group.entries[0].settings or not has_process(total):
        return
    process = values.process(total)
    names = [group.full_name(f"q{size}") for size in range(1, len(group.members) + 1)]  # of a set of each size
    sets = [values.written(name) for name in names if name in values.specification.definitions]
    worst = 0.0
    with np.errstate(all="ignore"):
        for product in [each for each in sets if isinstance(each, Arithmetic)]:
            share = to_floats(values.value_of(product.operands[0], ANY))
            by_rate = process.at_share(share)
            if by_rate is None:
                continue
            for moment in _telling_moments(values, total, process, has_long_run):
                gap = by_rate.chance(moment).true / (share * process.chance(moment).true) - 1
                worst = max(worst, float(np.max(np.nan_to_num(gap))))
    if worst > _SPLITS_DIFFER:
        message = f"`{group.name}` splits a probability, and splitting the rate would give a set up to {worst:.1%} more"
        hint = "add `by_rate = true` if the factors are shares of the rate, and otherwise `by_rate = false`"
        yield Diagnostic.warning(message, group.place, hint)


def _telling_moments(values: Values, law: Call, process: Process, has_long_run: bool) -> list[Moment]:
    """The end of the mission, and the moments before its last tests."""
    fixed = own_time(law)
    assert values.time is not None
    end: Array = np.asarray(to_floats(values.time if fixed is None else values.value_of(fixed, ANY)))
    found = [Moment(end)]
    if fixed is not None:
        return found
    if has_long_run:
        found.append(Moment(end, settled=True))
    for clock in [clock for clock in process.clocks() if clock.repeats()]:
        last = clock.first + np.floor((end - clock.first) / clock.period) * clock.period
        found.append(Moment(np.where(last < clock.first, end, last)))
    return found
