"""The process: errors become messages and exit codes."""

import io
import signal
import sys
import warnings

from reliab.cli.commands import app
from reliab.errors import ReliabError, ReliabWarning, ResourceLimitError


def main() -> None:
    if sys.platform != "win32":
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # a closed pipe must not look like a failed assert
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(execute(sys.argv[1:]))


def execute(arguments: list[str]) -> int:
    """Run one command and return its exit code."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", ReliabWarning)
        warnings.showwarning = lambda message, *_, **__: _tell("warning", str(message))
        try:
            try:
                app(arguments, prog_name="reliab")
            finally:
                sys.stdout.flush()
        except SystemExit as ending:
            return ending.code if isinstance(ending.code, int) else 0
        except ResourceLimitError as error:
            _tell("error", str(error))
            return 3
        except MemoryError:
            _tell("error", "memory ran out")
            return 3
        except (ReliabError, OSError) as error:
            _tell("error", str(error))
            return 2
    return 0


def _tell(severity: str, message: str) -> None:
    located = any(f": {word}: " in message.partition("\n")[0] for word in ("error", "warning"))
    print(message if located else f"reliab: {severity}: {message}", file=sys.stderr)
