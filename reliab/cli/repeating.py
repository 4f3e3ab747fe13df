"""`--watch`: a command that is done again whenever one of its files is saved.

The files are polled by name. That works on every system and on network drives, and it follows an editor that saves by
putting a new file in the place of the old one.
"""

import gc
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from reliab.cli.registry import COMMANDS, Argument, argument
from reliab.errors import printable
from reliab.files import Reading, reading, stamp_of

_WATCH = argument("--watch", "do it again whenever one of the model's files is saved, until Ctrl-C")
_POLL_SECONDS = 0.1
_OUTCOMES = {0: "done", 1: "done, and an assert did not pass"}  # by exit code
_FAILED = "failed, so any output that it did not write again is out of date"


def add_watch_flag(*commands: str) -> None:
    for name in commands:
        COMMANDS[name] = COMMANDS[name]._replace(arguments=partial(_with_flag, COMMANDS[name].arguments))


def _with_flag(arguments: Callable[[], Sequence[Argument]]) -> Sequence[Argument]:
    return [*arguments(), _WATCH]


def repeat_on_save(work: Callable[[], int]) -> int:
    """Do `work`, which returns an exit code, and do it again after each change to a file that it asked for.

    It returns only if `work` asked for no file, as after a mistake on the command line, which no save can mend.
    """
    while True:
        with reading() as record:
            code = work()
        if not record.stamps:
            return code
        gc.collect()  # the program has turned the collector off, and a round leaves cycles behind
        count = len(record.stamps)
        _say(f"{_OUTCOMES.get(code, _FAILED)}; watching {count} {'file' if count == 1 else 'files'}, until Ctrl-C")
        _say(f"{', '.join(map(str, _next_save(record)))} changed")


def _next_save(record: Reading) -> list[Path]:
    """The files that have changed, once some have and all are at rest. A save can take several steps."""
    while not (changed := record.changed()):
        time.sleep(_POLL_SECONDS)
    before = None
    while (now := list(map(stamp_of, record.stamps))) != before:
        before = now
        time.sleep(_POLL_SECONDS)
    return changed


def _say(message: str) -> None:
    print(f"reliab: {time.strftime('%H:%M:%S')} {printable(message)}", file=sys.stderr, flush=True)
