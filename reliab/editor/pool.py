"""The server's end of its worker processes.

A job that is cancelled is asked to stop, which it does at its next `tick`, and the process is used again with its
caches. A process that does not stop, or that overruns its time, is killed.
"""

import asyncio
import os
import pickle
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

from reliab.editor.worker import LENGTH, packed, warm_up
from reliab.errors import ResourceLimitError

T = TypeVar("T")

_GRACE_SECONDS = 1.0  # for a job to stop
_PATIENCE_SECONDS = 0.3  # for a busy process to come free, before another is started
_START_SECONDS = 60.0
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2"}


class Pool:
    """Up to `size` processes, of which the first is started at once and the others when it is busy."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._count = 0  # those that are starting too
        self._starting = 0
        self._failure: Exception | None = None  # of the last start
        self._processes: set[Process] = set()
        self._idle: asyncio.LifoQueue[Process] = asyncio.LifoQueue()
        self._tasks: set[asyncio.Task[Any]] = set()

    def grow(self) -> None:
        """Start another process, if there is room and none is starting."""
        if self._count < self._size and not self._starting:
            self._count += 1
            self._starting += 1
            self._in_background(self._start())

    async def run(self, seconds: float, work: Callable[..., T], *arguments: Any) -> T:
        """What `work(*arguments)` returns or raises in a worker. Past `seconds` it raises ResourceLimitError."""
        process = await self._free_process()
        exchange = self._in_background(self._exchange(process, seconds, work, arguments))
        try:
            result, error = await asyncio.shield(exchange)
        except asyncio.CancelledError:
            self._in_background(self._stop(process, exchange))
            raise
        if error:
            raise error
        return cast(T, result)

    async def close(self) -> None:
        """Kill the processes, and wait until they are gone."""
        self._size = 0
        while self._processes or self._tasks:
            for process in list(self._processes):
                self._kill(process)
            await asyncio.wait(self._tasks, timeout=_PATIENCE_SECONDS)

    async def _free_process(self) -> Process:
        while True:
            if not self._count:
                self.grow()
            try:
                async with asyncio.timeout(_PATIENCE_SECONDS):
                    process = await self._idle.get()
            except TimeoutError:
                if self._failure and not self._count:
                    raise ResourceLimitError(f"no process could be started: {self._failure}") from None
                self.grow()
                continue
            if process.returncode is None:
                return process
            self._kill(process)

    def _in_background(self, work: Any) -> "asyncio.Task[Any]":
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    async def _start(self) -> None:
        # With -P, no file in the user's folder can pass for a module.
        words = [sys.executable, "-P", "-c", "from reliab.editor.worker import main; main()"]
        environment = {**os.environ, **_ONE_THREAD, "PYTHONPATH": os.pathsep.join(sys.path)}
        try:
            process = await asyncio.create_subprocess_exec(*words, stdin=PIPE, stdout=PIPE, env=environment)
            self._processes.add(process)
            _, self._failure = await self._exchange(process, _START_SECONDS, warm_up, ())
        except OSError as error:
            self._failure = error
            self._count -= 1
        finally:
            self._starting -= 1

    async def _exchange(
        self, process: Process, seconds: float, work: Callable[..., Any], arguments: tuple[Any, ...]
    ) -> tuple[Any, Exception | None]:
        """The result and the error of one job. Afterwards `process` is idle or dead."""
        assert process.stdin is not None
        assert process.stdout is not None
        is_fit = False
        try:
            async with asyncio.timeout(seconds + _GRACE_SECONDS):
                process.stdin.write(packed((work, arguments, seconds)))
                length = await process.stdout.readexactly(LENGTH.size)
                result, error, is_fit = pickle.loads(await process.stdout.readexactly(*LENGTH.unpack(length)))
            return result, error
        except TimeoutError:
            return None, ResourceLimitError(f"the time limit of {seconds:g} s ran out")
        except (asyncio.IncompleteReadError, OSError):
            return None, ResourceLimitError("the process that did the work ended, perhaps for lack of memory")
        finally:
            if is_fit:
                self._idle.put_nowait(process)
            else:
                self._kill(process)

    async def _stop(self, process: Process, exchange: "asyncio.Task[Any]") -> None:
        if process.stdin and not exchange.done():
            process.stdin.write(packed(None))
            await asyncio.wait([exchange], timeout=_GRACE_SECONDS)
            exchange.cancel()

    def _kill(self, process: Process) -> None:
        if process in self._processes:
            self._processes.remove(process)
            self._count -= 1
            with suppress(ProcessLookupError):
                process.kill()
            self._in_background(process.wait())
