"""A statement to its place in a draft."""

from reliab.model.about import Remark
from reliab.model.assembly import Lines, assemble
from reliab.model.blocks.block import Block
from reliab.model.blocks.expansion import add_block
from reliab.model.definitions import Definition
from reliab.model.specification import Draft, NumberQuery, Query, Requirement


def add_statement(draft: Draft, statement: object) -> list[Definition]:
    """Add `statement` to `draft`, and return the definitions that it made. A block makes several."""
    before = len(draft.definitions)
    match statement:
        case Block():
            add_block(draft, statement)
        case Definition():
            draft.definitions.append(statement)
        case Lines():
            draft.definitions += assemble(statement, draft.diagnostics)
        case Remark():
            draft.remarks.append(statement)
        case Requirement():
            draft.requirements.append(statement)
        case Query() | NumberQuery():
            draft.queries.append(statement)
        case _:
            raise TypeError(f"{type(statement).__name__} must be expanded first")
    return draft.definitions[before:]
