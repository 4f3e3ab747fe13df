"""The editor's open texts, and the work that is done on them. It knows nothing of the protocol."""

import asyncio
import os
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from reliab.editor import navigation, numbers, renaming
from reliab.editor.checking import LOAD_SECONDS, Checker
from reliab.editor.faults import Fault
from reliab.editor.navigation import Subject
from reliab.editor.pool import Pool
from reliab.editor.texts import Edit, Position, Snapshot, Stretch
from reliab.errors import ResourceLimitError

T = TypeVar("T")

_RENAME_SECONDS = 60.0
_SOLVER_DELAY = 1.0  # seconds; the first faults matter more than the first number
_WAIT_SECONDS = 3.0  # that a hover waits for its model to load


class Outdated(Exception):
    """A text changed, or the cursor moved on, while the answer was being worked out."""


class Session:
    """Faults, names and numbers each have their own processes, so that none waits for another."""

    def __init__(self, encoding: str, folders: tuple[str, ...], publish: Callable[[str, list[Fault]], None]) -> None:
        self.snapshot = Snapshot({}, (), encoding, folders)
        self.checker = Checker(publish)
        self._names, self._solver = Pool(3), Pool(1)
        self._turns: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)  # by file
        self._loading: asyncio.Task[None] | None = None
        self._loading_root = ""
        self._solving: asyncio.Task[Any] | None = None
        self.checker.pool.grow()
        self._names.grow()
        asyncio.get_running_loop().call_later(_SOLVER_DELAY, self._solver.grow)

    def change(self, path: str, text: str | None, is_rel: bool) -> None:
        """Give the buffer at `path` a new `text`, or with None, close it."""
        file = os.path.realpath(path)
        buffers = {**self.snapshot.buffers, file: text}
        kept = {file: text for file, text in buffers.items() if text is not None}
        opened = dict.fromkeys([*self.snapshot.opened, path] if is_rel else self.snapshot.opened)
        still_open = tuple(path for path in opened if os.path.realpath(path) in kept)
        self.snapshot = replace(self.snapshot, buffers=kept, opened=still_open)
        for task in filter(None, [self._loading, self._solving]):
            task.cancel()
        self._loading = None
        self.checker.update(self.snapshot, file)

    async def close(self) -> None:
        self.checker.stop()
        await asyncio.gather(*(pool.close() for pool in (self.checker.pool, self._names, self._solver)))

    async def ask(self, work: Callable[..., T], file: str, *arguments: Any) -> T:
        """What `work(snapshot, file, *arguments)` returns, unless a text has changed by then.

        The questions about one file take turns, so that a huge one holds only one process.
        """
        snapshot = self.snapshot
        async with self._turns[file]:
            if snapshot is not self.snapshot:
                raise Outdated
            return await self._run(LOAD_SECONDS, work, file, *arguments)

    async def rename(self, file: str, position: Position, new: str) -> list[Edit]:
        return await self._run(_RENAME_SECONDS, renaming.rename, file, position, new)

    async def _run(self, seconds: float, work: Callable[..., T], *arguments: Any) -> T:
        snapshot = self.snapshot
        result = await self._names.run(seconds, work, snapshot, *arguments)
        if snapshot is not self.snapshot:
            raise Outdated
        return result

    async def hover(self, file: str, position: Position) -> tuple[Stretch, list[str]] | None:
        subject = await self.ask(navigation.subject_at, file, position)
        if subject is None:
            return None
        lines = numbers.heading(subject)
        if subject.place:
            try:
                found = await self._solved(numbers.hover, subject)
                lines = [*lines, "The model is still loading."] if found is None else found
            except ResourceLimitError:
                lines.append(numbers.TOO_HARD)
        return (subject.stretch, lines) if lines else None

    async def definitions(self, file: str, position: Position) -> list[Stretch]:
        if found := await self.ask(navigation.definitions, file, position):
            return found
        subject = await self.ask(navigation.subject_at, file, position)
        if subject is None or subject.place is None:
            return []
        return await self._run(LOAD_SECONDS, numbers.definitions_elsewhere, subject)

    async def _solved(self, work: Callable[[Snapshot, Subject], T], subject: Subject) -> T | None:
        """What `work` finds in the loaded model. None if that takes long to load; the loading then goes on."""
        snapshot, root = self.snapshot, subject.root
        if self._solving:  # the cursor has moved on
            self._solving.cancel()
        if self._loading and root != self._loading_root:
            self._loading.cancel()
            self._loading = None
        if self._loading is None or self._loading.done():
            self._loading, self._loading_root = asyncio.create_task(self._load(snapshot, root)), root
        done, _ = await asyncio.wait([self._loading], timeout=_WAIT_SECONDS)
        if snapshot is not self.snapshot:
            raise Outdated
        if not done:
            return None
        self._solving = solving = asyncio.create_task(self._solver.run(numbers.SECONDS + 1, work, snapshot, subject))
        try:
            await asyncio.wait([solving])
        finally:
            solving.cancel()
        if solving.cancelled() or snapshot is not self.snapshot:
            raise Outdated
        return solving.result()

    async def _load(self, snapshot: Snapshot, root: str) -> None:
        with suppress(Exception):  # the job that needs the model meets the same error
            await self._solver.run(LOAD_SECONDS, numbers.prepare, snapshot, root)
