"""A process that does the server's work, one job at a time. `pool.py` is the other end.

A message is a pickle after its length. A job is a function, its arguments and its seconds; None asks to give up the
job at hand. The reply is the result or the error, and whether the process is fit for more.
"""

import gc
import math
import os
import pickle
import signal
import struct
import sys
import threading
import warnings
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, BinaryIO

from reliab.errors import ReliabError, ResourceLimitError
from reliab.watch import Abandoned, abandoned_by, watching

LENGTH = struct.Struct("!Q")

_ADDRESS_SPACE = 4 * 10**9  # bytes
_PAUSE_SECONDS = 1.0
_MOST_UNCOLLECTED = 2_000_000  # objects
_LAST_SECONDS = 10  # past a job's limit; then the system ends the process, in case the server is gone


class Crash(Exception):
    """A job failed by a fault in reliab."""


def packed(message: Any) -> bytes:
    data = pickle.dumps(message)
    return LENGTH.pack(len(data)) + data


def warm_up() -> None:
    """Do what would slow the first job down."""
    from reliab.api.model import loads
    from reliab.editor import faults, renaming, syntax  # noqa: F401

    syntax.keywords()
    loads("component C { event a = 0.5 }; part c = C")
    gc.freeze()  # what has been imported stays, and need not be scanned again


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get among the replies
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("ignore")
    _limit_memory()
    gc.disable()  # as for any command; the collector runs between jobs
    jobs: SimpleQueue[tuple[bytes, threading.Event]] = SimpleQueue()
    threading.Thread(target=_listen, args=(os.fdopen(os.dup(0), "rb"), jobs), daemon=True).start()
    while True:
        job, given_up = _next_job(jobs)
        abandoned_by(given_up)
        result, error = _outcome(*pickle.loads(job))
        is_fit = threading.active_count() == 2 and not isinstance(error, Crash)  # oxidd cannot stop an operation
        with suppress(BrokenPipeError):
            replies.write(packed((result, error, is_fit)))
            replies.flush()


def _next_job(jobs: "SimpleQueue[tuple[bytes, threading.Event]]") -> tuple[bytes, threading.Event]:
    """Wait for a job. Garbage is collected in a pause, so that no answer waits for that unless there is much."""
    if gc.get_count()[0] < _MOST_UNCOLLECTED:
        with suppress(Empty):
            return jobs.get(timeout=_PAUSE_SECONDS)
    gc.collect()
    return jobs.get()


def _listen(requests: BinaryIO, jobs: "SimpleQueue[tuple[bytes, threading.Event]]") -> None:
    given_up = threading.Event()
    while len(length := requests.read(LENGTH.size)) == LENGTH.size:
        message = requests.read(*LENGTH.unpack(length))
        if length + message == packed(None):
            given_up.set()
        else:
            given_up = threading.Event()
            jobs.put((message, given_up))
    os._exit(0)  # the server is gone


def _outcome(work: Any, arguments: tuple[Any, ...], seconds: float) -> tuple[Any, Exception | None]:
    _set_alarm(math.ceil(seconds) + _LAST_SECONDS)
    try:
        with watching(seconds):
            return work(*arguments), None
    except Abandoned:
        return None, None
    except (ResourceLimitError, MemoryError) as error:
        return None, ResourceLimitError(str(error) or "memory ran out")
    except RecursionError:
        return None, ResourceLimitError("the text is nested too deep")
    except ReliabError as error:
        return None, ReliabError(str(error))
    except BaseException as error:  # a panic in a library written in Rust is no `Exception`
        return None, Crash(f"reliab failed in a way that it did not foresee ({type(error).__name__}: {error})")
    finally:
        _set_alarm(0)


def _set_alarm(seconds: int) -> None:
    if sys.platform != "win32":
        signal.alarm(seconds)


def _limit_memory() -> None:
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or soft > _ADDRESS_SPACE:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_AS, (_ADDRESS_SPACE, hard))
