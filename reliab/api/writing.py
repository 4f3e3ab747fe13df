"""A model to a file, in the format that the file's name asks for.

Whatever would change a probability and has no form there is refused. What only asks or advises, such as an `assert` or
a cost, is left out with a warning that names it.
"""

import gzip
from dataclasses import replace
from functools import partial
from pathlib import Path

from reliab.api.writing_galileo import as_galileo
from reliab.compiler.votes import threshold
from reliab.engines.flattening import flatten
from reliab.errors import Diagnostic, ReliabError, model_error, name_list, warn
from reliab.files import write_whole
from reliab.formats.bayes.writer import write_network
from reliab.formats.mef.writer import write_mef
from reliab.formats.recognition import SUFFIXES, suffix_of
from reliab.language.writer import write_rel
from reliab.model.arithmetic.value import single
from reliab.model.citations import cited_for
from reliab.model.coupling import dynamic_gates
from reliab.model.definitions import Layer, Parameter
from reliab.model.inspection import changes_with_time, distributions_in
from reliab.model.specification import Query, Specification
from reliab.model.spelling import spell, spell_query, spell_requirement
from reliab.model.structures import EventTree, Network, Upgrade
from reliab.model.terms import Number, ParameterName, Question
from reliab.request.scenario import Scenario


def write(path: Path, scenario: Scenario, own_time: bool) -> None:
    """Write the model of `scenario` to `path`. With `own_time`, the caller's time is written as its mission."""
    kind = SUFFIXES.get(suffix_of(path))
    specification, time = scenario.specification, scenario.values.time
    if kind is None:
        raise ReliabError(f"cannot write {path}: the name must end in {name_list(list(SUFFIXES), 'or')}")
    if own_time and time is not None:
        specification = replace(specification, mission=Number(single(time)))
    notes = [] if kind == "rel" else _left_out(specification, "Galileo" if kind == "galileo" else kind.upper())
    if kind == "rel":
        text = write_rel(specification)
    elif kind == "galileo":
        text, remarks = as_galileo(scenario.values)
        notes += remarks + _only_numbers(specification)
    elif kind == "mef":
        _refuse_dynamics(specification)
        measures = _measures_only(specification)
        notes += _warning("MEF has no measures over time, so it leaves out", measures)
        notes += _warning(
            "MEF has no loops, so the model no longer changes its shape with", sorted(specification.shaping)
        )
        kept = {name: each for name, each in specification.definitions.items() if name not in measures}
        text = write_mef(replace(specification, definitions=kept), partial(threshold, values=scenario.values))
    else:
        text, renamed = write_network(
            kind, flatten(scenario.values, scenario.inference.memory), specification.variables
        )
        notes += renamed + _fixed(scenario, kind.upper())
    data = text.encode(errors="replace")
    write_whole(path, gzip.compress(data, mtime=0) if path.suffix.lower() == ".gz" else data)
    warn(*notes)


def _warning(message: str, things: list[str]) -> list[Diagnostic]:
    """A warning that ends in a list of `things`, or none if there are none."""
    return [Diagnostic.warning(f"{message} {name_list(things, most=3)}")] if things else []


def _left_out(specification: Specification, name: str) -> list[Diagnostic]:
    """Warnings of what only `.rel` can hold, for the format called `name`."""
    definitions = specification.definitions.values()
    queries = specification.queries
    if name == "Galileo" and queries and isinstance(first := queries[0], Query):
        queries = queries[1:] if first.question == Question(first.question.target) else queries  # it is the top
    asked = [f"query {spell_query(query)}" for query in queries]
    asked += [f"assert {spell_requirement(requirement)}" for requirement in specification.requirements]
    costs = [d.name for d in definitions if isinstance(d, Upgrade) or (isinstance(d, Layer) and d.cost)]
    rest = [d.name for d in definitions if isinstance(d, Network) or (isinstance(d, EventTree) and d.frequency)]
    remarks = list(dict.fromkeys(remark.word for remark in specification.remarks))
    cited = [definition.name for definition in definitions if cited_for(definition)]
    return [
        *_warning(f"{name} has no place for the model's", remarks),
        *_warning(f"{name} has no sources, so it leaves out those of", cited),
        *_warning(f"{name} has no queries or asserts, so it leaves out", asked),
        *_warning(f"{name} has no costs, so it leaves out the upgrades of", costs),
        *_warning(f"{name} has no links or frequencies, so it leaves out those of", rest),
    ]


def _refuse_dynamics(specification: Specification) -> None:
    """Refuse, for MEF, each dynamic gate and each rule."""
    faults = []
    for definition in (specification.definitions[name] for name in specification.coupling.holders):
        gate = next(dynamic_gates(definition.formulas()), None)
        what = (
            f"the `{gate.operator}` in `{definition.name}`"
            if gate
            else f"`{definition.name}`, which is {definition.noun}"
        )
        hint = "convert to .rel or .dft, or for the numbers at one time, to .bif"
        faults.append(Diagnostic(f"MEF cannot express {what}", definition.place, hint))
    if faults:
        raise model_error(*faults)


def _only_numbers(specification: Specification) -> list[Diagnostic]:
    """Warnings of the mission, the labels and the distributions, which Galileo has no way to state."""
    drawn = [each.name for each in specification.definitions.values() if distributions_in(each)]
    labelled = [name for name in specification.variables if specification.definitions[name].label]
    mission = [] if specification.mission is None else [f"mission {spell(specification.mission)}"]
    return [
        *_warning("Galileo has rates per hour and no mission time, so it leaves out", mission),
        *_warning("Galileo has no labels, so it leaves out those of", labelled),
        *_warning("Galileo has no distributions, so it holds the means of", drawn),
    ]


def _measures_only(specification: Specification) -> list[str]:
    """The parameters that are measures, or are made from one, and that no probability depends on."""
    parameters = [name for name, each in specification.definitions.items() if isinstance(each, Parameter)]
    if not specification.has_measures(*map(ParameterName, parameters)):
        return []
    measures = [name for name in parameters if specification.has_measures(ParameterName(name))]
    others = [each for each in specification.definitions.values() if each.state_names()]
    used = {each.name for each in specification.needed(*(term for other in others for term in other.terms()))}
    return [name for name in measures if name not in used]


def _fixed(scenario: Scenario, name: str) -> list[Diagnostic]:
    """Warnings of the laws and distributions that a format of plain tables holds as fixed numbers."""
    definitions, time = scenario.specification.definitions.values(), scenario.values.time
    timed = [d.name for d in definitions if changes_with_time(d)]
    return [
        *_warning(
            f"{name} has no time, so it holds the values at {float(single(time)) if time else 0:.9g} h of", timed
        ),
        *_warning(
            f"{name} has no distributions, so it holds the means of",
            [d.name for d in definitions if distributions_in(d)],
        ),
    ]
