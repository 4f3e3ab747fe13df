"""How a command is declared, and the parser made from all of them."""

import argparse
import inspect
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

from reliab.version import VERSION

Action: TypeAlias = Callable[[argparse.Namespace], int | None]  # returns the exit code, if it is not 0

_OVERVIEW = """Exact reliability analysis of fault trees, Bayesian networks, networks, defenses and fleets.

Examples:
  reliab run cooling.rel
  reliab query cooling.rel storm --given alarm=true
  reliab report cooling.rel -o cooling.html"""
_CODES = "Exit codes: 0 fine, 1 an assert failed, 2 bad input or usage, 3 past a resource limit."


class Argument(NamedTuple):
    names: tuple[str, ...]
    settings: dict[str, Any]
    is_file: bool = False


def argument(names: str, about: str, metavar: str | None = None, is_file: bool = False, **settings: Any) -> Argument:
    """Without a `metavar`, an option is a switch."""
    return Argument(
        tuple(names.split()),
        {"help": about, **({"metavar": metavar} if metavar else {"action": "store_true"}), **settings},
        is_file,
    )


COMMANDS: dict[str, tuple[Action, Sequence[Argument]]] = {}


def command(*arguments: Argument) -> Callable[[Action], Action]:
    """The function's name is the command's, and its docstring the help."""

    def register(action: Action) -> Action:
        COMMANDS[action.__name__] = action, arguments
        return action

    return register


def command_parser(
    name: str, parser: argparse.ArgumentParser | None = None, files: Any = None
) -> argparse.ArgumentParser:
    """`files` marks the arguments that a shell completes with file names."""
    action, arguments = COMMANDS[name]
    parser = parser or argparse.ArgumentParser(f"reliab {name}")
    parser.description, parser.allow_abbrev = inspect.cleandoc(action.__doc__ or ""), False
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    for each in arguments:
        added = parser.add_argument(*each.names, **each.settings)
        if each.is_file and files:
            vars(added)["complete"] = files
    return parser


def main_parser(files: Any = None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "reliab", description=_OVERVIEW, epilog=_CODES, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--version", action="version", version=f"reliab {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, (action, _) in COMMANDS.items():
        command_parser(name, commands.add_parser(name, help=(action.__doc__ or "").partition("\n")[0]), files)
    return parser
