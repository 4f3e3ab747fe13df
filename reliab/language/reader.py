"""The statements of a `.rel` text, added to a draft."""

from collections.abc import Callable

from reliab.errors import Source
from reliab.language.builder import Include, Mission
from reliab.language.parser import parse
from reliab.model.blocks.block import Block
from reliab.model.definitions import Definition
from reliab.model.specification import Draft, NumberQuery, Query


def read_rel(source: Source, draft: Draft, include: Callable[[Include], None]) -> None:
    parsed = parse(source)
    draft.diagnostics += parsed.diagnostics
    draft.unreadable |= parsed.unreadable
    for statement in parsed.statements:
        match statement:
            case Block():
                from reliab.model.blocks.expansion import add_block

                add_block(draft, statement)
            case Definition():
                draft.definitions.append(statement)
            case Mission():
                draft.missions.append(statement.time)
            case Query() | NumberQuery():
                draft.queries.append(statement)
            case Include():
                include(statement)
            case _:
                draft.requirements.append(statement)
