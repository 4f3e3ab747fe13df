"""A `.rel` file and the files it includes, read into one draft."""

import os
from pathlib import Path

from reliab.errors import Diagnostic, ReliabError, Source
from reliab.files import decode, read_bytes
from reliab.language.builder import Include, Mission
from reliab.language.parser import parse
from reliab.model.definitions import Definition
from reliab.model.specification import Draft, Query

DEEPEST_INCLUDE = 64


def read_rel(source: Source, path: Path | None) -> Draft:
    """Includes are found beside `path`, or without one, in the working directory. Each file is read once."""
    draft = Draft(source.name)
    chain = {os.path.realpath(path): source.name} if path else {}
    _read(source, path.parent if path else Path(), draft, chain, set(chain))
    return draft


def _read(source: Source, folder: Path, draft: Draft, chain: dict[str, str], done: set[str]) -> None:
    parsed = parse(source)
    draft.diagnostics += parsed.diagnostics
    draft.unreadable |= parsed.unreadable
    for statement in parsed.statements:
        match statement:
            case Definition():
                draft.definitions.append(statement)
            case Mission():
                draft.missions.append(statement.time)
            case Query():
                draft.queries.append(statement)
            case Include():
                _include(statement, folder, draft, chain, done)
            case _:
                draft.requirements.append(statement)


def _include(include: Include, folder: Path, draft: Draft, chain: dict[str, str], done: set[str]) -> None:
    def refuse(message: str, hint: str) -> None:
        draft.diagnostics.append(Diagnostic(message, include.place, hint))
        draft.incomplete = True

    path = folder / include.path.replace("\\", "/")
    if not os.path.isfile(path):
        return refuse(f"there is no file {path}", "the path is relative to the including file")
    real = os.path.realpath(path)
    if real in chain:
        cycle = [*list(chain.values())[list(chain).index(real) :], chain[real]]
        fault = Diagnostic(f"files include each other: {' -> '.join(cycle)}", include.place, "this closes the cycle")
        return draft.diagnostics.append(fault)
    if real in done:
        return None
    if len(chain) >= DEEPEST_INCLUDE:
        return refuse(f"includes are nested more than {DEEPEST_INCLUDE} deep", "include the files from one place")
    done.add(real)
    try:
        source = decode(str(path), read_bytes(path))
    except ReliabError as error:
        return refuse(str(error).partition("\n")[0], "it is included here")
    return _read(source, path.parent, draft, {**chain, real: source.name}, done)
