"""Files or a text to a checked specification, each file by the reader that its format needs."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from reliab.errors import Diagnostic, ModelError, ReliabError, ResourceLimitError, Source
from reliab.files import DEEPEST_INCLUDE, INCLUDES_TOO_DEEP, as_source, cycle_of_includes, from_the_model, read_bytes
from reliab.formats import recognition
from reliab.model.checks.checker import check
from reliab.model.components.patterns import yield_to_groups
from reliab.model.inspection import changes_with_time
from reliab.model.specification import Draft, Specification
from reliab.request.construction import apply_all, blueprint_of, built, needs_blueprint
from reliab.watch import tick

if TYPE_CHECKING:
    from reliab.formats.mef.includes import Includes
    from reliab.formats.xml_tree import Element
    from reliab.language.component_builder import Include

Table: TypeAlias = Path | tuple[str, bytes]  # a file, or the name and the content of a DataFrame


def load_files(paths: Sequence[Path], data: Sequence[Table] = ()) -> Specification:
    """The one model that the files at `paths` make together, with the tables in `data` applied."""
    loader = _Loader(" + ".join(map(str, paths)), data)
    for path in paths:
        if os.path.realpath(path) not in loader.done:
            loader.read(path, {})
    return loader.finish()


def load_text(text: str, data: Sequence[Table] = ()) -> Specification:
    """The model that `.rel` text holds, with the tables in `data` applied."""
    loader = _Loader("<text>", data)
    loader.read_rel(as_source("<text>", text), Path(), {})
    return loader.finish()


class _Loader:
    """Reads files into one draft, each file once, and has the draft checked.

    In its methods, `chain` holds the names of the files that include the current one, by real path.
    """

    def __init__(self, name: str, data: Sequence[Table]) -> None:
        self.done: set[str] = set()
        self._draft = Draft(name)
        self._mef: list[Element] = []  # names in one MEF file may refer to another, so they are read together
        self._has_rel = False
        self._own_data: list[Path] = []
        self._data = data
        self._files: list[tuple[str, str]] = []
        self._texts: dict[str, tuple[str, Source]] = {}  # the format and the text of each file, by real path

    def read(self, path: Path, chain: dict[str, str]) -> None:
        tick(f"reading {path.name}")
        real = os.path.realpath(path)
        self.done.add(real)
        kind, source = self._text(path)
        if kind == "rel":
            self.read_rel(source, path.parent, {**chain, real: source.name})
        elif root := recognition.read_foreign(kind, source, self._draft, self._content):
            self._mef_includes.expand(root, path.parent, {**chain, real: source.name})
            self._mef.append(root)

    @cached_property
    def _mef_includes(self) -> "Includes":
        from reliab.formats.mef.includes import Includes

        return Includes(self._draft, lambda path: self._text(path)[1], self.done)

    def _text(self, path: Path) -> tuple[str, Source]:
        real = os.path.realpath(path)
        if real not in self._texts:
            kind, source, warning = recognition.recognise(path, self._content(path))
            if warning:
                self._draft.diagnostics.append(warning)
            self._texts[real] = kind, source
        return self._texts[real]

    def _content(self, path: Path) -> bytes:
        data = read_bytes(path)
        self._files.append((from_the_model(str(path), self._draft.name), hashlib.sha256(data).hexdigest()))
        return data

    def _table(self, table: Table) -> tuple[str, bytes]:
        if isinstance(table, Path):
            return str(table), self._content(table)
        name, content = table
        self._files.append((name, hashlib.sha256(content).hexdigest()))
        return table

    def read_rel(self, source: Source, folder: Path, chain: dict[str, str]) -> None:
        from reliab.language.reader import read_rel

        self._has_rel = True
        read_rel(source, self._draft, partial(self._include, folder, chain))

    def finish(self) -> Specification:
        """Read the MEF files together, expand components, apply the tables of data, and check the whole."""
        if self._mef:
            from reliab.formats.mef.reader import read_mef

            read_mef(self._mef, self._draft)
        tables = [list(map(self._table, dict.fromkeys(group))) for group in (self._own_data, self._data)]
        draft = self._draft
        blueprint = blueprint_of(draft, tables)
        if not needs_blueprint(draft):
            apply_all(draft, tables)
            if any(tables) and self._mef and not self._has_rel and any(map(changes_with_time, draft.definitions)):
                from reliab.formats.mef.values import USUAL_MISSION

                draft.usual_mission = draft.usual_mission or USUAL_MISSION
                blueprint = replace(blueprint, usual_mission=draft.usual_mission)
        if needs_blueprint(draft):  # a table may have brought an index
            return built(blueprint).noting(files=tuple(self._files))
        yield_to_groups(draft)
        return check(draft).noting(files=tuple(self._files))

    def _include(self, folder: Path, chain: dict[str, str], include: "Include") -> None:
        """Follow an `include` or a `data` statement of a `.rel` file in `folder`."""

        def refuse(message: str, hint: str, incomplete: bool = True) -> None:
            self._draft.diagnostics.append(Diagnostic(message, include.place, hint))
            self._draft.incomplete |= incomplete

        path = folder / include.path.replace("\\", "/")
        if not os.path.isfile(path):
            return refuse(f"there is no file {path}", "the path is relative to the including file")
        real = os.path.realpath(path)
        if include.is_data:
            return self._own_data.append(path)
        if real in chain:
            return refuse(cycle_of_includes(chain, real), "this closes the cycle", incomplete=False)
        if real in self.done:
            return None
        if len(chain) >= DEEPEST_INCLUDE:
            return refuse(INCLUDES_TOO_DEEP, "include the files from one place")
        try:
            return self.read(path, chain)
        except (ModelError, ResourceLimitError):
            raise
        except ReliabError as error:
            return refuse(str(error), "it is included here")
