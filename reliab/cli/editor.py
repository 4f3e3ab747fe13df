"""The command that serves an editor."""

import gc
from argparse import Namespace

from reliab.cli.registry import argument, subcommand


@subcommand(argument("--stdio", "talk on standard input and output, as it does anyway; some editors pass this"))
def lsp(arguments: Namespace) -> int:
    """Serve an editor, by the Language Server Protocol.

    The editor starts this command itself. It then shows faults as you type, and probabilities under the cursor.

    Examples:
      reliab lsp --stdio
    """
    from reliab.editor.server import serve

    gc.enable()  # unlike other commands, this one runs for days
    return serve()
