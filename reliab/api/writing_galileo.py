"""What the writer of Galileo needs of a scenario: one top, and plain numbers."""

from functools import partial

from reliab.compiler.clusters.lives import is_plain_probability, life_of
from reliab.compiler.clusters.terms import trigger_chance
from reliab.compiler.values import Values
from reliab.compiler.votes import failures_needed
from reliab.errors import BadValue, Diagnostic, ModelError, ReliabError, Source, model_error, name_list
from reliab.formats.galileo.reader import read
from reliab.formats.galileo.writer import Numbers, Written, write_galileo
from reliab.model.checks.checker import check
from reliab.model.definitions import Event, House
from reliab.model.inspection import lacks_probability
from reliab.model.specification import Draft, Specification
from reliab.model.spelling import spell
from reliab.model.terms import Operation, Reference, Truth, walk


def as_galileo(values: Values) -> tuple[str, list[Diagnostic]]:
    """The text of the model of `values`, and warnings. Its top is that of the first query, or the first top event."""
    specification = values.specification
    tops = specification.asked_about() or [Reference(name) for name in specification.top_events]
    if not tops:
        raise ReliabError("Galileo needs a top event, and the model has no events")
    numbers = Numbers(
        settings=partial(_settings, values),
        chance=lambda trigger: float(trigger_chance(trigger, values).true),
        failures_needed=partial(_count, values),
    )
    _require_no_early_truth(specification)
    written = write_galileo(specification, tops[0], numbers)
    _require_the_same_spares(specification, written)
    warnings = written.warnings
    if len(tops) > 1:
        message = f"Galileo has one top event, which is `{spell(tops[0])}` here"
        warnings.append(Diagnostic.warning(message, hint="for another, put its `query` first"))
    return written.text, warnings


def _count(values: Values, vote: Operation) -> int:
    if vote.count is not None and values.timing.moves(vote.count):
        raise BadValue(f"Galileo cannot express the count `{spell(vote.count)}`", vote.place, "it changes with time")
    return failures_needed(vote, values)


def _settings(values: Values, event: Event) -> dict[str, float]:
    """The settings of `event`. One that never sleeps, though it stands under a spare gate, gets `dorm=1`."""
    if lacks_probability(event):
        return {"dorm": 1}
    if is_plain_probability(event.probability, values):
        return {"prob": float(values.number(event.name))}
    hint = "it has `exponential`, `erlang`, `repairable` and plain probabilities, and groups need `by_rate`"
    refusal = BadValue(f"Galileo cannot express the law of `{event.name}`", event.place, hint)
    try:
        life = life_of(event, values, "")
    except ModelError:
        raise refusal from None
    if life.fails_to_start.true or life.at_first.true:
        key = "fails_to_start" if life.fails_to_start.true else "on_demand"
        raise BadValue(f"Galileo cannot express the `{key}` of `{event.name}`", event.place, "convert to .rel")
    settings: dict[str, float] = {"lambda": float(life.rate)}
    if life.phases > 1:
        settings["phases"] = life.phases
    if life.repair_rate:
        settings["repair"] = float(life.repair_rate)
    is_wired = Reference(event.name) in values.specification.coupling.standby.wired
    return settings | {"dorm": 1 if is_wired else float(life.dormant)}


def _require_no_early_truth(specification: Specification) -> None:
    """Refuse what is true from before the start, where the order counts. Galileo can only fail it just after."""
    holders = specification.coupling.holders
    under = specification.all_in_dynamics()
    for definition in (specification.definitions[name] for name in (*holders, *sorted(under))):
        is_true = isinstance(definition, House) and definition.value
        if is_true or Truth(True) in walk(*definition.formulas()):
            message = f"Galileo cannot express that `{definition.name}` is, or has an input that is, true before time 0"
            raise model_error(Diagnostic(message, definition.place, "make it an event with the probability 1"))


def _require_the_same_spares(specification: Specification, written: Written) -> None:
    """Refuse a file in which other parts would sleep, since it has one top, and no common-cause groups."""
    ours = specification.coupling.standby
    if not ours.owners:
        return
    draft = Draft("")
    read(Source("", written.text), draft)
    theirs = check(draft).coupling.standby
    # An event that is wired to another top is written as hot, so it does not matter if that sleeps there.
    events = [part for part in ours.sleeping_in if isinstance(part, Reference)]
    names = {part.name: Reference(written.names[part.name]) for part in events}
    differing = [name for name, part in names.items() if part not in theirs.sleeping_in]
    for gate, owner in ours.owners.items():
        if (gate in ours.sleeping_in) != (theirs.core(Reference(written.formulas[gate])) in theirs.sleeping_in):
            differing.append(owner)
    if differing:
        raise ReliabError(
            f"in Galileo, {name_list(differing, most=4)} would not be dormant when it is here: a file has one top and "
            "no common-cause groups, so other parts count as wired to the top; convert to .rel"
        )
