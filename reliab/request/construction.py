"""A draft to a checked specification: components are expanded, tables applied, and patterns filled in.

A table may set a parameter that shapes the model, and its other rows may name what only the new shape has. So the model
is built again with the table's values, until those that shaped it are the ones that it ends up with. A caller's new
values for such parameters build it again in the same way, from its blueprint.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from reliab.errors import Diagnostic, ReliabError, did_you_mean
from reliab.model.checks.checker import check
from reliab.model.checks.hints import hint_among_copies
from reliab.model.components.constants import NewValue, no_new_value
from reliab.model.components.patterns import fill_patterns, is_unresolved, yield_to_groups
from reliab.model.components.statements import DEEPEST_COPY, Blueprint
from reliab.model.definitions import Parameter
from reliab.model.specification import Draft, Specification
from reliab.model.structures import Upgrade
from reliab.model.terms import Expression, Reference

Tables: TypeAlias = Sequence[Sequence[tuple[str, bytes]]]  # paths and contents, in groups that are applied in turn


def apply_all(draft: Draft, tables: Tables) -> None:
    """Apply each group of `tables` to `draft`."""
    if any(tables):
        from reliab.data.tables import apply_tables

        for group in tables:
            apply_tables(draft, [(Path(path), content) for path, content in group])


def needs_blueprint(draft: Draft) -> bool:
    """Whether `draft` has anything to expand or fill in. Most have not."""
    return bool(draft.templates or draft.unresolved) or is_unresolved(*draft.missions)


def blueprint_of(draft: Draft, tables: Tables) -> Blueprint:
    """What `built` needs to make the model of `draft` and `tables`."""
    return Blueprint(
        draft.name,
        tuple(draft.templates),
        tuple(draft.definitions),
        tuple(draft.missions),
        draft.usual_mission,
        tuple(draft.queries),
        tuple(draft.requirements),
        tuple(draft.diagnostics),
        tuple(sorted(draft.unreadable)),
        dict(draft.awaited),
        draft.incomplete,
        tuple(map(tuple, tables)),
        tuple(draft.remarks),
    )


def _draft_of(blueprint: Blueprint) -> Draft:
    return Draft(
        blueprint.name,
        list(blueprint.definitions),
        list(blueprint.missions),
        blueprint.usual_mission,
        list(blueprint.queries),
        list(blueprint.requirements),
        list(blueprint.diagnostics),
        set(blueprint.unreadable),
        dict(blueprint.awaited),
        blueprint.incomplete,
        list(blueprint.templates),
        remarks=list(blueprint.remarks),
    )


def built(blueprint: Blueprint, new_value: NewValue = no_new_value) -> Specification:
    """The checked model of `blueprint`. Of the parameters that `new_value` gives, those that shape it are changed."""
    draft, used = _expanded_with_tables(blueprint, new_value)
    yield_to_groups(draft)
    used |= fill_patterns(draft, new_value)
    shaping = {name: value for name, value in used.items() if value is not None}
    for position, definition in enumerate(draft.definitions):
        if isinstance(definition, Parameter) and definition.name in shaping and (new := new_value(definition.name)):
            draft.definitions[position] = replace(definition, value=new)
    _check_passed_names(draft)
    specification = checked_with_shape(draft, list(shaping))
    return specification.noting(blueprint=blueprint if shaping else None)


def checked_with_shape(draft: Draft, shaping: Sequence[str]) -> Specification:
    """The specification of an expanded draft, whose bounds and indices came from the parameters in `shaping`."""
    fixed = dict.fromkeys(shaping)
    for upgrade in draft.definitions:
        if isinstance(upgrade, Upgrade) and upgrade.event.name in fixed:
            message = f"`{upgrade.event.name}` shapes the model, as a bound or an index, so it cannot be upgraded"
            draft.diagnostics.append(Diagnostic(message, upgrade.place, "compare its values with `sweep`"))
    return check(draft).noting(parts=tuple(draft.parts), shaping=tuple(fixed))


def _expanded_with_tables(blueprint: Blueprint, new_value: NewValue) -> tuple[Draft, dict[str, Expression | None]]:
    """The draft after its expansion and its tables, and the names that its bounds and indices looked up."""
    from reliab.model.components.expansion import Expander

    from_tables: dict[str, Expression] = {}
    for _ in range(DEEPEST_COPY + 2):  # each round settles at least one more level of parts
        draft = _draft_of(blueprint)
        expander = Expander(draft, lambda name: new_value(name) or from_tables.get(name))
        expander.expand()
        written = _parameters(draft)
        apply_all(draft, blueprint.tables)
        changed = {name: value for name, value in _parameters(draft).items() if value is not written.get(name)}
        used = expander.used
        if all(changed.get(name) == from_tables.get(name) for name in used):
            return draft, dict(used)
        from_tables.clear()
        from_tables.update(changed)
    raise ReliabError("the tables give the bounds of loops values that change each other without end")


def _parameters(draft: Draft) -> Mapping[str, Expression]:
    return {each.name: each.value for each in draft.definitions if isinstance(each, Parameter)}


def _check_passed_names(draft: Draft) -> None:
    """Report each argument that names nothing, where it is written and not again inside the component."""
    known = {*(each.name for each in draft.definitions), *(part.name for part in draft.parts), *draft.awaited}
    gists = set()
    for use in () if draft.incomplete else draft.passed:
        if use.name not in known and use.name not in draft.unreadable:
            draft.unreadable.add(use.name)
            fault = Diagnostic(f"`{use.name}` is not defined", use.place)
            if fault.gist() not in gists:
                gists.add(fault.gist())
                draft.diagnostics.append(replace(fault, hint=_hint(use, known)))


def _hint(use: Reference, known: set[str]) -> str:
    otherwise = "an argument names a variable, a part or a parameter"
    return hint_among_copies(use, sorted(known)) or did_you_mean(use.name, known, otherwise)
