"""Keeps the faults that the editor shows in step with its texts and with the disk."""

import asyncio
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from reliab.editor.completion import Known
from reliab.editor.faults import Fault, Findings, findings, later_faults
from reliab.editor.includes import roots
from reliab.editor.pool import Pool
from reliab.editor.texts import Position, Snapshot, Stretch
from reliab.editor.worker import Crash
from reliab.errors import ReliabError
from reliab.files import stamp_of

LOAD_SECONDS = 30.0

_PAUSE_SECONDS = 0.03  # after an edit, for more of the same keystroke
_REST_SECONDS = 0.3  # without an edit, before the checks that may need solving
_POLL_SECONDS = 1.0


@dataclass
class _Checked:
    """The findings of one root, with the buffer that each of its files had then, or None."""

    findings: Findings
    buffers: dict[str, str | None]
    later: list[Fault] | None = None

    def is_current(self, snapshot: Snapshot) -> bool:
        if any(snapshot.buffers.get(file) != text for file, text in self.buffers.items()):
            return False
        stamps = self.findings.stamps
        return all(stamp_of(path) == stamp for path, stamp in stamps.items())


class Checker:
    """Checks each root among the open files, and calls `publish` with the faults of each file that it touches."""

    def __init__(self, publish: Callable[[str, list[Fault]], None]) -> None:
        self.pool = Pool(2)
        self._publish = publish
        self._snapshot = Snapshot({}, ())
        self._checked: dict[str, _Checked] = {}
        self._known: dict[str, tuple[list[str], Mapping[str, Known]]] = {}  # by root, with its files
        self._shown: dict[str, list[Fault]] = {}  # of the files that have any
        self._task: asyncio.Task[None] | None = None

    def update(self, snapshot: Snapshot, file: str) -> None:
        """Drop the work at hand, and check `snapshot`, in which `file` has changed."""
        self._snapshot = snapshot
        self.stop()
        self._task = asyncio.create_task(self._follow(file))

    def stop(self) -> None:
        if self._task:
            self._task.cancel()

    def known(self, file: str) -> Mapping[str, Known]:
        """The names of the model that has `file`, from the last time that it was sound."""
        return next((known for files, known in self._known.values() if file in files), {})

    async def _follow(self, file: str) -> None:
        await asyncio.sleep(_PAUSE_SECONDS)
        while True:
            await self._check_all(file)
            while all(each.is_current(self._snapshot) for each in self._checked.values()):
                await asyncio.sleep(_POLL_SECONDS)

    async def _check_all(self, edited: str) -> None:
        snapshot = self._snapshot
        try:
            found = await self.pool.run(LOAD_SECONDS, roots, snapshot)
        except (ReliabError, Crash):
            found = {path: [os.path.realpath(path)] for path in snapshot.opened}
        self._checked = {root: each for root, each in self._checked.items() if root in found}
        self._known = {root: each for root, each in self._known.items() if root in found}
        for root in sorted(found, key=lambda root: (edited not in found[root], len(snapshot.buffers[found[root][0]]))):
            if root not in self._checked or not self._checked[root].is_current(snapshot):
                await self._check(snapshot, root, found[root])
            elif edited not in found[root]:
                continue
            self._show(set(found[root]) & snapshot.buffers.keys(), self._checked[root])
        faults = self._faults()
        self._show({file for file, shown in self._shown.items() if shown != faults.get(file)})
        await asyncio.sleep(_REST_SECONDS)
        for root, checked in self._checked.items():
            if checked.later is None and checked.findings.known is not None:
                try:
                    checked.later = await self.pool.run(LOAD_SECONDS, later_faults, snapshot, root)
                except (ReliabError, Crash):
                    checked.later = []
                if checked.later:
                    self._show(set(), checked)

    async def _check(self, snapshot: Snapshot, root: str, files: list[str]) -> None:
        stamps = {Path(file): stamp_of(Path(file)) for file in files}
        try:
            found = await self.pool.run(LOAD_SECONDS, findings, snapshot, root)
        except (ReliabError, Crash) as error:
            start = Stretch(files[0], Position(0, 0), Position(0, 0))
            message = f"this model is not checked, since {error}; use `reliab check`"
            found = Findings([Fault(start, message, False)], stamps, None)
        read = {*files, *(os.path.realpath(path) for path in found.stamps if "\0" not in str(path))}
        self._checked[root] = _Checked(found, {file: snapshot.buffers.get(file) for file in read})
        if found.known is not None:
            self._known[root] = files, found.known

    def _faults(self) -> dict[str, list[Fault]]:
        """The faults of all roots by file, without those that are out of date."""
        by_file: dict[str, list[Fault]] = {}
        current = [each for each in self._checked.values() if each.is_current(self._snapshot)]
        for fault in dict.fromkeys(fault for each in current for fault in [*each.findings.faults, *(each.later or ())]):
            by_file.setdefault(fault.stretch.file, []).append(fault)
        return by_file

    def _show(self, files: set[str], checked: _Checked | None = None) -> None:
        """Publish the faults of `files`, and of the files in which `checked` has some."""
        if checked:
            if not checked.is_current(self._snapshot):  # a file was saved meanwhile, so it is checked again
                return
            files = files | {fault.stretch.file for fault in [*checked.findings.faults, *(checked.later or ())]}
        faults = self._faults()
        for file in sorted(files):
            self._publish(file, faults.get(file, []))
            self._shown.pop(file, None)
        self._shown |= {file: faults[file] for file in files & faults.keys()}
