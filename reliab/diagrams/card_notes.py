"""The small notes on a variable's card: what it stands for, and what acts on it from elsewhere in the picture."""

from collections.abc import Iterator

from reliab.compiler.values import Values
from reliab.diagrams.outline import Outline
from reliab.diagrams.parts import Closed
from reliab.diagrams.standby import rivals_for, start_failure
from reliab.model.definitions import Definition
from reliab.model.terms import Reference

_MOST_NAMED = 3  # of the gates that share a spare


def card_notes(outline: Outline, values: Values, definition: Definition) -> Iterator[str]:
    name, likeness = definition.name, outline.likeness
    if isinstance(definition, Closed):
        yield f"of {definition.part.name}: {definition.part.component}"
    if likeness and (copies := likeness.copies(name)) > 1:
        yield f"1 of {copies:,} alike"
    if name in outline.rivals:
        yield "acts from outside"
    if name not in values.specification.inputs:
        return
    gates = rivals_for(values, Reference(name))
    if 0 < len(gates) <= _MOST_NAMED:
        yield f"shared by {', '.join(gates)}"
    elif (sharers := max(len(gates), likeness.sharers(name) if likeness else 0)) > 1:
        yield f"shared by {sharers:,} gates"
    if chance := start_failure(values, Reference(name)):
        yield f"fails to start: {100 * chance:.6g}%"
    rules = definition.ties if isinstance(definition, Closed) else values.specification.coupling.rules.get(name, ())
    numbers = sorted(outline.rule_numbers[rule] for rule in rules if rule in outline.rule_numbers)
    words = [f"rule {number}" for number in numbers]
    if any(rule not in outline.opened for rule in rules):
        words.append("a rule not drawn")
    if words:
        yield f"under {', '.join(words)}"
