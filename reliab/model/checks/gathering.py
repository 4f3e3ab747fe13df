"""The first step of checking: a draft's statements gathered by name, and each taken as what it was meant to be.

A reader sees one statement at a time, so it cannot know that `query x` or `upgrade x` names a parameter.
"""

from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import fields, replace
from itertools import chain, count
from typing import NamedTuple

from reliab.errors import Diagnostic
from reliab.model.definitions import Definition, Event, FullTable, Gate, Parameter, Table
from reliab.model.dynamic import Crew, Rule, Trigger
from reliab.model.end_states import EndStates
from reliab.model.specification import Draft, NumberQuery, Query, terms_of
from reliab.model.spelling import spell_rule
from reliab.model.structures import EventTree, ParameterUpgrade, Upgrade
from reliab.model.terms import Number, Occurrence, ParameterName, Question, Reference, Term, walk

_LONGEST_NAME = 60  # characters of a rule's text that make up its name


class Gathered(NamedTuple):
    """The statements of a draft, ready to be checked."""

    definitions: dict[str, Definition]  # the first of each name
    repeated: list[Definition]  # the later ones, which are faults and are checked all the same
    queries: list[Query | NumberQuery]
    faults: list[Diagnostic]


def with_totals(draft: Draft) -> Draft:
    """`draft`, with the frequency of each bare end state as a sum over the event trees."""
    if not any(isinstance(definition, EventTree) for definition in draft.definitions):
        return draft
    end_states = EndStates({**draft.awaited, **{definition.name: definition for definition in draft.definitions}})

    def has_a_frequency(definition: Definition) -> bool:
        return any(isinstance(term, Occurrence) for term in walk(*definition.terms()))

    return replace(
        draft,
        definitions=[end_states.summed(each) if has_a_frequency(each) else each for each in draft.definitions],
        missions=list(map(end_states.summed, draft.missions)),
        queries=list(map(end_states.summed, draft.queries)),
        requirements=list(map(end_states.summed, draft.requirements)),
        diagnostics=[*draft.diagnostics, *end_states.warnings],
    )


def gather(draft: Draft) -> Gathered:
    definitions: dict[str, Definition] = {}
    repeated = []
    faults = []
    for definition in draft.definitions:
        if isinstance(definition, Rule) and not isinstance(definition, Crew):
            definition = _named(definition, definitions)
        first = definitions.setdefault(definition.name, definition)
        if first is not definition:
            repeated.append(definition)
            hint = f"it is already {first.noun}"
            if first.place and str(first.place) == str(definition.place):
                hint = "each turn of the loop, or each use of the component, defines it; give it an index"
            elif first.place:
                hint += f", at {first.place}"
            faults.append(Diagnostic(f"`{definition.name}` is defined twice", definition.place, hint))
    for name, event in draft.awaited.items():
        own = definitions.get(name, event)
        definitions[name] = replace(own, label=own.label or event.label)
    for mission in draft.missions[1:]:
        if mission != draft.missions[0]:
            hint = f"the first is at {draft.missions[0].place}"
            faults.append(Diagnostic("a second mission time", mission.place, hint))
    definitions |= {
        name: _upgrade_as_meant(definition, definitions)
        for name, definition in definitions.items()
        if isinstance(definition, Upgrade)
    }
    return Gathered(definitions, repeated, [_query_as_meant(query, definitions) for query in draft.queries], faults)


def _named(rule: Rule, taken: Container[str]) -> Rule:
    """`rule` with its text for a name. Of two that read alike, the second gets `#2`."""
    bare = replace(rule, probability=None, ordered=False) if isinstance(rule, Trigger) else rule
    text = spell_rule(bare).replace("`", "")
    if len(text) > _LONGEST_NAME:
        text = f"{text[:_LONGEST_NAME].rpartition(' ')[0]} ..."
    names = chain([text], (f"{text} #{number}" for number in count(2)))
    return replace(rule, name=next(name for name in names if name not in taken))


def _upgrade_as_meant(upgrade: Upgrade, definitions: Mapping[str, Definition]) -> Upgrade:
    if not isinstance(definitions.get(upgrade.event.name), Parameter):
        return upgrade
    return ParameterUpgrade(**{field.name: getattr(upgrade, field.name) for field in fields(upgrade)})


def _query_as_meant(query: Query | NumberQuery, definitions: Mapping[str, Definition]) -> Query | NumberQuery:
    """`query NAME` asks for a number if the name is a parameter's."""
    if isinstance(query, NumberQuery):
        return query
    question = query.question
    target = question.target
    if isinstance(target, Reference) and not target.state and isinstance(definitions.get(target.name), Parameter):
        number = ParameterName(target.name, place=target.place)
        return NumberQuery(number, question.given, question.time, query.label, place=query.place)
    return query


def outermost_terms(draft: Draft, gathered: Gathered, names: Iterable[str]) -> Iterator[tuple[Term, bool]]:
    """Every outermost term that can hold a name, and whether it may be the bare name of a variable with many states.

    Of the first definitions, only those with these `names` are looked at.
    """
    for definition in [*map(gathered.definitions.__getitem__, names), *gathered.repeated]:
        if type(definition) is Event or type(definition) is Gate:  # a short cut for the commonest
            (term,) = definition.terms()
            if type(term) is not Number:
                yield term, False
            continue
        for formula in definition.formulas():
            yield formula, isinstance(definition, Table | FullTable)
        if isinstance(definition, Upgrade) and not isinstance(definition, ParameterUpgrade):
            yield definition.event, True
        if isinstance(definition, EventTree):
            for setting in definition.settings:
                yield setting.house, True
        if isinstance(definition, Trigger):
            for dependent in definition.dependents:
                yield dependent, False
        for quantity in definition.quantities():
            if type(quantity.expression) is not Number:
                yield quantity.expression, False
    for query in gathered.queries:
        yield from query_clauses(query)
    for mission in draft.missions:
        yield mission, False
    for requirement in draft.requirements:
        for expression in requirement.expressions():
            yield expression, False


def query_clauses(query: Query | NumberQuery) -> Iterable[tuple[Term, bool]]:
    """The `outermost_terms` of one query."""
    if isinstance(query, Query):
        return question_clauses(query.question)
    return [(term, False) for term in terms_of(query)]


def question_clauses(question: Question) -> Iterable[tuple[Term, bool]]:
    """The `outermost_terms` of one question."""
    clauses = ((question.target, True), (question.given, False), (question.time, False))
    return [(term, any_states) for term, any_states in clauses if term is not None]
