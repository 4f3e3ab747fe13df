"""The reader of `.rel` text, which adds its statements to a draft.

A text is a list of statements, each of which starts with a keyword and ends with its line or with `;`. Most are
definitions of the model as they stand. A block of settings, such as `fleet`, is expanded into ordinary definitions.
Components and loops may need what later files define, so they wait in the draft as templates.
"""

from collections.abc import Callable
from pathlib import Path

from reliab.errors import Source
from reliab.files import note_wanted
from reliab.language.component_builder import Include, Mission
from reliab.language.parser import ToExpand, parse
from reliab.model.components.statements import Template
from reliab.model.definitions import Event, Gate
from reliab.model.placing import add_statement
from reliab.model.specification import Draft


def read_rel(source: Source, draft: Draft, include: Callable[[Include], None]) -> None:
    """Add the statements of `source` to `draft`. `include` is called at each `include` and `data` statement."""
    parsed = parse(source)
    draft.diagnostics += parsed.diagnostics
    draft.unreadable |= parsed.unreadable
    for statement in parsed.statements:
        match statement:
            case Event() | Gate():  # a short cut for the commonest
                draft.definitions.append(statement)
            case ToExpand():
                position = len(draft.definitions), len(draft.queries), len(draft.requirements)
                draft.templates.append(Template(statement.statement, position))
            case Mission():
                draft.missions.append(statement.time)
            case Include():
                note_wanted(Path(source.name).parent / statement.path.replace("\\", "/"))
                include(statement)
            case _:
                add_statement(draft, statement)
