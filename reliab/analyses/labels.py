"""The labels of the elements of sets and rankings. None may read as the opposite of its element, or as another one."""

import re

from reliab.model.blocks.common_cause import label_of
from reliab.model.definitions import Definition
from reliab.request.scenario import Scenario

_AFTER_A_NAME = re.compile(r" \[| is ")  # as in `alarm [leak]` and `sea is rough`


def element_label(scenario: Scenario, element: str) -> str:
    """The label of the variable in `element`, with what the element says about that. Empty if it has no label."""
    definitions = scenario.specification.definitions
    if element in definitions:
        label, sides = _label(scenario, element), definitions[element].sides
        # The label of a layer says what it does, such as "Sluice closes", and a set holds its failure.
        return f"{label} [{sides[True]}]" if label and sides != Definition.sides else label
    for joint in reversed(list(_AFTER_A_NAME.finditer(element))):
        name, rest = element[: joint.start()], element[joint.start() :]
        if name in definitions and (label := _label(scenario, name)):
            states = rest.removeprefix(" is ").replace(f" or {name} is ", " or ")
            return f"{label}: {states}" if joint[0] == " is " else label + rest
    if element.startswith("not ") and (label := element_label(scenario, element.removeprefix("not "))):
        return f"not ({label})"
    return ""


def _label(scenario: Scenario, name: str) -> str:
    """The label of a variable. The parts of a block share that of the block, so each adds what tells it apart."""
    definitions = scenario.specification.definitions
    definition, shared = definitions[name], scenario.label(name)
    if own := label_of(definition, definitions):
        return own
    return f"{shared} [{name.removeprefix(f'{definition.owner}.')}]" if shared else ""
