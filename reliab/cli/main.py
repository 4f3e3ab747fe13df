"""The process: errors become messages and exit codes."""

import gc
import io
import os
import signal
import sys
import threading
import traceback
import warnings
from argparse import Namespace
from collections.abc import Callable
from functools import partial

from reliab.cli import queries, drawing, files, editor  # noqa: F401  # isort: skip  # each declares commands, in order
from reliab.cli.analyses import analysis_commands
from reliab.cli.registry import COMMANDS, command_parser, main_parser
from reliab.cli.repeating import add_watch_flag, repeat_on_save
from reliab.errors import ReliabError, ReliabWarning, ResourceLimitError, printable
from reliab.request.checks import checked_timeout
from reliab.version import VERSION
from reliab.watch import clear_progress, watching

_LONGEST_CAUSE = 160  # characters
# Exit codes. 1 says that an assert failed, and comes from the commands.
_BAD_INPUT = 2
_PAST_A_LIMIT = 3
_UNFORESEEN = 4
_INTERRUPTED = 130
_OUTPUT_CLOSED = 128 + getattr(signal, "SIGPIPE", 13)

COMMANDS.update(analysis_commands())
add_watch_flag("run", "draw", "report")


def main() -> None:
    """The `reliab` program. It owns its process, so unlike the library it may tune the interpreter."""
    gc.disable()  # models are many small objects without cycles, which the collector would scan again and again
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    code = execute(sys.argv[1:])
    gc.freeze()  # nothing needs to be scanned on the way out
    if any(thread.daemon for thread in threading.enumerate()) and "distributed" not in sys.modules:
        sys.stderr.flush()
        os._exit(code)  # an abandoned operation of oxidd cannot be stopped, and must not outlive the interpreter
    sys.exit(code)


def execute(words: list[str]) -> int:
    """Run one command and return its exit code."""
    try:
        return _reported(partial(_run, words))
    except SystemExit as ending:
        return ending.code if isinstance(ending.code, int) else 0
    except KeyboardInterrupt:
        _tell("error", "interrupted")
        return _INTERRUPTED
    except BrokenPipeError:  # the reader has what it wants; this must not look like a failed assert
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _OUTPUT_CLOSED


def _reported(work: Callable[[], int]) -> int:
    """The exit code of `work`, after its warnings and any error are printed. What ends the process is passed on."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", ReliabWarning)
        warnings.showwarning = lambda message, *_, **__: _tell("warning", str(message))
        try:
            try:
                return work()
            finally:
                if sys.stdout:
                    sys.stdout.flush()
        except (SystemExit, KeyboardInterrupt, BrokenPipeError):
            raise
        except (ResourceLimitError, MemoryError) as error:
            _tell("error", str(error) or "memory ran out")
            return _PAST_A_LIMIT
        except (ReliabError, OSError) as error:
            _tell("error", str(error))
            return _BAD_INPUT
        except BaseException as error:  # a panic in a library written in Rust is no `Exception`
            if sys.flags.dev_mode:  # under `python -X dev`, a developer gets the traceback
                raise
            _tell("error", _about_a_crash(error))
            return _UNFORESEEN


def _about_a_crash(error: BaseException) -> str:
    """The message in place of a traceback. It names the exception, and the last line of reliab that it passed."""
    package = os.path.dirname(os.path.dirname(__file__))
    last = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename.startswith(package)][-1]
    cause = f"{type(error).__name__}: {error}".partition("\n")[0][:_LONGEST_CAUSE]
    return (
        f"reliab {VERSION} failed in a way that it did not foresee ({printable(cause)}, "
        f"at {os.path.relpath(last.filename, package)}:{last.lineno}). "
        "This says nothing about your model. Please report it, with the command and the files"
    )


def _run(words: list[str]) -> int:
    if not words or words[0] not in COMMANDS:
        parser = main_parser()
        parser.parse_args(words)
        parser.print_help(sys.stderr)
        return _BAD_INPUT
    arguments = command_parser(words[0]).parse_intermixed_args(words[1:])
    work = partial(_act, words[0], arguments)
    if not getattr(arguments, "watch", False):
        return work()
    try:
        return repeat_on_save(partial(_reported, work))
    except KeyboardInterrupt:  # the usual way to end it, and no error
        return _INTERRUPTED


def _act(command: str, arguments: Namespace) -> int:
    with watching(checked_timeout(getattr(arguments, "timeout", None))):
        return COMMANDS[command].action(arguments) or 0


def _tell(severity: str, message: str) -> None:
    """Print an error or a warning. One that starts with its place in a file already names its severity."""
    clear_progress()
    located = any(f": {word}: " in message.partition("\n")[0] for word in ("error", "warning"))
    print(message if located else f"reliab: {severity}: {message}", file=sys.stderr)
