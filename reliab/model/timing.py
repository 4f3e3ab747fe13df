"""Which numbers and variables of a model change with the time of the query, and through what.

A term *moves* if its value depends on that time. That and three finer traits are worked out from the text of the model
alone, with no number evaluated.
"""

from collections.abc import Iterable
from typing import NamedTuple

from reliab.model.arithmetic.law_calls import other_arguments, own_time
from reliab.model.definitions import Chain, Definition
from reliab.model.inspection import follows_time, has_process
from reliab.model.specification import Specification
from reliab.model.terms import (
    Arithmetic,
    Call,
    Disconnected,
    Formula,
    Number,
    Occurrence,
    ParameterName,
    Question,
    Reference,
    Summary,
    Term,
    WithUnit,
    parts,
    used_names,
)

# Traits, as bits. A term has those of everything in it.
MOVES = 1  # it changes with the time of the query
USES_MISSION_TIME = 2  # it does so through arithmetic that is written on `mission_time()`
HIDES_TIME = 4  # it is one figure for something that happens over time, such as a law with `time =`
FREQUENCY = 8  # it holds a `frequency(...)` that moves


class Moving(NamedTuple):
    """What changes with time under some terms. Each term comes with the definition that it stands in, if any."""

    definitions: list[Definition]
    terms: list[tuple[Definition | None, Term]]

    def laws(self) -> list[tuple[Definition | None, Call]]:
        """The laws that take the time of the query."""
        return [(owner, term) for owner, term in self.terms if has_process(term) and follows_time(term)]


class Timing:
    """The traits of a model's terms and definitions. It works them out on need, and keeps those of each definition."""

    def __init__(self, specification: Specification) -> None:
        self._specification = specification
        self._known: dict[str, int] = {}
        self._of_terms: dict[int, tuple[Term, int]] = {}  # by `id`, which is quicker than a term's hash
        self._of_ties: dict[str, int] = {}

    def moves(self, term: Term) -> bool:
        """Whether `term` changes with the time of the query."""
        return bool(self.traits(term) & MOVES)

    def traits(self, term: Term) -> int:
        """The traits of `term`, through all that it names."""
        match term:
            case Number():
                return 0
            case WithUnit():
                return self.traits(term.amount)
            case Reference() | ParameterName():
                return self.of_name(term.name)
            case Disconnected():
                return self.of_name(term.network.name)
            case Question() if term.time is not None:
                of_the_time = self.traits(term.time)
                return (of_the_time | HIDES_TIME) if self._of_all(parts(term)) else of_the_time
            case Summary():
                return HIDES_TIME if term.over is None else (HIDES_TIME | self.traits(term.over))
            case Occurrence(measure="mttf"):
                return HIDES_TIME
            case Call() | Arithmetic():
                kept = self._of_terms.get(id(term))
                if kept is None or kept[0] is not term:
                    kept = self._of_terms[id(term)] = term, self._from_inside(term)
                return kept[1]
        return self._from_inside(term)

    def _from_inside(self, term: Term) -> int:
        """The traits of the parts of `term`, and those that it adds."""
        traits = self._of_all(self.inside(term))
        if isinstance(term, Occurrence):
            traits |= HIDES_TIME
            if traits & MOVES:
                traits |= FREQUENCY
        elif isinstance(term, Call) and follows_time(term):
            traits |= MOVES
            if term.function == "mission_time":
                traits |= USES_MISSION_TIME
        elif has_process(term):
            traits |= HIDES_TIME
        return traits

    def of_name(self, name: str) -> int:
        """The traits of a definition. Those that it names are worked out first, with a loop, since chains are long."""
        if name in self._known:
            return self._known[name]
        stack = [name]
        while name not in self._known:
            definition = self._specification.definitions[stack[-1]]
            terms = definition.terms()
            if missing := [use.name for use in used_names(*terms) if use.name not in self._known]:
                stack += missing
            else:
                traits = self._of_all(terms)
                if isinstance(definition, Chain):
                    traits |= MOVES
                for tie in self._specification.coupling.ties.get(definition.name, ()):
                    traits |= self._of_tie(tie)
                self._known[stack.pop()] = traits
        return self._known[name]

    def _of_tie(self, name: str) -> int:
        """The traits of the numbers of all that a tie leads to. Ties can form cycles, so they are taken all at once."""
        if name not in self._of_ties:
            definitions = self._specification.definitions
            start = [Reference(name)] if name in self._specification.inputs else definitions[name].formulas()
            reached = [definitions[each] for each in (name, *self._specification.cone(start))]
            traits = self._of_all(number for each in reached for number, _ in each.quantities())
            self._of_ties[name] = traits | MOVES if any(isinstance(each, Chain) for each in reached) else traits
        return self._of_ties[name]

    def inside(self, term: Term) -> tuple[Term, ...]:
        """The parts of `term` that are taken at the time of the query."""
        if isinstance(term, Question) and term.time is not None:
            return (term.time,)
        if isinstance(term, Summary):
            return () if term.over is None else (term.over,)
        if isinstance(term, Occurrence):
            tree = self._specification.initiator(term.question.target)
            return (term.question, tree.frequency) if tree and tree.frequency else (term.question,)
        if isinstance(term, Call) and follows_time(term):
            return tuple(other_arguments(term))
        return parts(term)

    def moving(self, *terms: Term, into_formulas: bool = True) -> Moving:
        """All that moves in and under `terms`, in reading order.

        Without `into_formulas`, it stops at the formulas that `terms` ask about, and holds those as terms.
        """
        moving = Moving([], [])
        seen: set[str] = set()
        stack: list[tuple[Definition | None, Term]] = [(None, term) for term in reversed(terms)]
        while stack:
            owner, term = stack.pop()
            if not self.moves(term):
                continue
            moving.terms.append((owner, term))
            if not into_formulas and isinstance(term, Formula):
                continue
            use = term.network if isinstance(term, Disconnected) else term
            if not isinstance(use, Reference | ParameterName):
                stack += [(owner, part) for part in reversed(self.inside(term))]
            elif use.name not in seen:
                seen.add(use.name)
                definition = self._specification.definitions[use.name]
                moving.definitions.append(definition)
                ties = map(Reference, self._specification.coupling.ties.get(use.name, ()))
                stack += [(definition, part) for part in reversed((*definition.terms(), *ties))]
        return moving

    def frozen(self, formula: Formula) -> list[str]:
        """The variables under `formula` that hold a figure for one fixed time, such as a law with `time =`."""
        frozen: dict[str, None] = {}  # an ordered set
        seen: set[tuple[str, str]] = set()
        stack: list[tuple[str, Term]] = [("", formula)]  # each term with the nearest variable above it
        while stack:
            variable, term = stack.pop()
            use = term.network if isinstance(term, Disconnected) else term
            if not self.traits(term) & HIDES_TIME:
                continue
            if isinstance(use, Reference | ParameterName):
                definition = self._specification.definitions[use.name]
                if isinstance(use, Reference):
                    variable = use.name
                if (variable, use.name) not in seen and not isinstance(definition, Chain):
                    seen.add((variable, use.name))
                    stack += [(variable, part) for part in reversed(definition.terms())]
            elif has_process(term):
                time = own_time(term)
                if time is not None and not self.moves(time):
                    frozen[variable] = None
            elif isinstance(term, Question | Summary | Occurrence) and not self.moves(term):
                frozen[variable] = None
            else:
                stack += [(variable, part) for part in reversed(self.inside(term))]
        return list(frozen)

    def _of_all(self, terms: Iterable[Term]) -> int:
        traits = 0
        for term in terms:
            traits |= self.traits(term)
        return traits
