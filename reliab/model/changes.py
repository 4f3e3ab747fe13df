"""A model with new values for some of its inputs.

This is the one way to change an input: `params`, sweeps, sensitivity and investment all come through here. A new value
is an expression that takes the old one's place. So it stays tied to the parameters, the time and the probabilities
that it names, and all that uses the input follows it.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias

from reliab.errors import ReliabError
from reliab.model.definitions import Definition, Event, House, Layer, Parameter
from reliab.model.dynamic import Trigger
from reliab.model.specification import Specification
from reliab.model.structures import EventTree
from reliab.model.terms import Expression, Truth

NewValues: TypeAlias = Mapping[str, Expression | Truth]  # by the name of the input


def with_values(specification: Specification, values: NewValues) -> Specification:
    """`specification` with `values`, unchecked. What a user wrote goes through `check_new_values` instead."""
    if not values:
        return specification
    for name in specification.shaping:
        if name in values:
            raise ReliabError(f"`{name}` shapes the model, as a bound or an index, so it cannot be changed here")
    for tree, houses in specification.tree_settings.by_tree.items():
        for name in houses:
            if name in values and not isinstance(values[name], Truth):
                raise ReliabError(f"`{tree}` sets `{name}`, so it takes only true or false, and one at a time")
    definitions = specification.definitions
    return specification.with_numbers({name: with_value(definitions[name], new) for name, new in values.items()})


def with_value(definition: Definition, new: Expression | Truth) -> Definition:
    """A parameter, an event, a house event, a layer, a trigger or an event tree, with a new value.

    The value of a layer is what it stops, that of a trigger its probability, and that of a tree its frequency.
    A house event that is given a probability becomes a basic event.
    """
    if definition.citation:  # it was the source of the old value
        definition = replace(definition, citation="")
    if isinstance(new, Truth):
        assert isinstance(definition, House)
        return replace(definition, value=new.value)
    if isinstance(definition, Parameter):
        return replace(definition, value=new)
    if isinstance(definition, EventTree):
        return replace(definition, frequency=new)
    if isinstance(definition, Trigger):
        return replace(definition, probability=new)
    if isinstance(definition, Layer):
        return replace(definition, stops=new)
    assert isinstance(definition, Event | House)
    return Event(definition.name, new, label=definition.label, owner=definition.owner, place=definition.place)
