"""The commands that write files."""

from argparse import Namespace
from pathlib import Path

from reliab.cli.options import (
    MEMORY,
    MODEL,
    SOLVING,
    SOURCES,
    TIME,
    TIMEOUT,
    model_of,
    options,
    output_file,
)
from reliab.cli.registry import argument, main_parser, subcommand
from reliab.errors import ReliabError
from reliab.files import decode, read_bytes, write_whole


@subcommand(MODEL, output_file("ends in .html or .xlsx"), *SOLVING)
def report(arguments: Namespace) -> int:
    """Write a report to audit, as one HTML file or as a workbook.

    The exit code is 1 if an assert fails. The report is written all the same, and says so.

    Examples:
      reliab report cooling.rel -o cooling.html
      reliab report cooling.rel -o cooling.xlsx
    """
    return int(not model_of(arguments).report(arguments.output, **options(arguments)).passed)


@subcommand(
    argument("files", "the model, in one file or several", "IN", is_file=True, nargs="+"),
    argument(
        "output", "ends in .rel, .xml, .bif, .xmlbif, .xdsl, .net or .dft, and then perhaps .gz", "OUT", is_file=True
    ),
    *SOURCES,
    TIME,
    MEMORY,
    TIMEOUT,
)
def convert(arguments: Namespace) -> None:
    """Write a model in another format, at full precision.

    Examples:
      reliab convert tree.xml tree.rel
      reliab convert cooling.rel cooling.xdsl --time "1 year"
    """
    model_of(arguments, arguments.files).convert(arguments.output, time=arguments.time, max_memory=arguments.max_memory)


@subcommand(
    argument("files", ".rel files", "FILE", is_file=True, nargs="+"),
    argument("--check", "change nothing, and exit with 1 if a file is untidy"),
)
def fmt(arguments: Namespace) -> int:
    """Tidy .rel files in place, keeping their comments.

    Examples:
      reliab fmt cooling.rel
      reliab fmt --check models/*.rel
    """
    from reliab.language.formatter import tidy

    untidy = {}
    for path in map(Path, arguments.files):
        if path.suffix.lower() != ".rel":
            raise ReliabError(f"cannot tidy {path}: its name does not end in `.rel`")
        data = read_bytes(path)
        source, guessed = decode(str(path), data)
        if guessed:
            raise ReliabError(f"cannot tidy {path}: it is not UTF-8, and a wrong guess would spoil its text")
        line_end = "\r\n" if b"\r\n" in data else "\n"
        tidied = tidy(source).replace("\n", line_end).encode()
        if tidied != data:
            untidy[path] = tidied
    for path, tidied in untidy.items():
        if not arguments.check:
            write_whole(path, tidied)
        print(f"{path}: {'untidy' if arguments.check else 'tidied'}")
    return int(arguments.check and bool(untidy))


@subcommand(argument("shell", "bash, zsh or tcsh", "SHELL"))
def completion(arguments: Namespace) -> None:
    """Print a script that makes a shell complete reliab's commands and options.

    Examples:
      reliab completion bash > ~/.local/share/bash-completion/completions/reliab
    """
    import shtab

    if arguments.shell not in shtab.SUPPORTED_SHELLS:
        raise ReliabError(
            f"there is no completion for `{arguments.shell}`; there is for {', '.join(shtab.SUPPORTED_SHELLS)}"
        )
    print(shtab.complete(main_parser(shtab.FILE), arguments.shell))
