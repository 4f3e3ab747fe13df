"""Arguments and options that several commands share, and their translation for the Python interface."""

from pathlib import Path
from typing import Annotated, Any

import typer

from reliab.api import Model
from reliab.engines.choice import ENGINES
from reliab.errors import ReliabError

ModelFile = Annotated[Path, typer.Argument(metavar="MODEL", help="A .rel file, or an Open-PSA MEF fault tree.")]
GivenOption = Annotated[
    list[str] | None,
    typer.Option(
        "--given",
        "-g",
        metavar="FINDING",
        help="Evidence: X=STATE, a formula, or likelihoods as in X=true:3,false:1. Repeat for more.",
    ),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", "-s", metavar="NAME=VALUE", help="Override a parameter, house event or basic event."),
]
TimeOption = Annotated[
    str | None,
    typer.Option("--time", "-t", metavar="TIME", help="In place of the mission time: hours, or as in '30 days'."),
]
EngineOption = Annotated[str, typer.Option("--engine", "-e", metavar="NAME", help=f"One of {', '.join(ENGINES)}.")]
MemoryOption = Annotated[
    str | None, typer.Option("--max-memory", metavar="SIZE", help="Refuse work that needs more, as in 8GB.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]


def params(settings: list[str] | None) -> dict[str, str] | None:
    found: dict[str, str] = {}
    for setting in settings or ():
        name, value = _halves(setting)
        if value is None:
            raise ReliabError(f"--set takes NAME=VALUE, not `{setting}`")
        if found.setdefault(name.strip("`"), value) != value:
            raise ReliabError(f"`{name}` is set twice, to `{found[name.strip('`')]}` and to `{value}`")
    return found or None


def given(model: Model, findings: list[str] | None) -> dict[str, Any] | None:
    variables = model.variables if findings else {}
    found: dict[str, Any] = {}
    for finding in findings or ():
        subject, state = (finding, None) if finding in variables else _halves(finding)
        seen: Any = True if state is None else state.strip("`")
        if state is not None and ":" in state and seen not in variables.get(subject.strip("`"), ()):
            seen = _likelihoods(finding, state)
        while subject in found:  # a second finding on one variable counts too, under another spelling
            subject = f"`{subject}`" if subject in variables else f"({subject})"
        found[subject] = seen
    return found or None


def _halves(text: str) -> tuple[str, str | None]:
    """What stands before and after the first `=` outside backticks."""
    for position, character in enumerate(text):
        if character == "=" and text.count("`", 0, position) % 2 == 0:
            return text[:position].strip(), text[position + 1 :].strip()
    return text, None


def _likelihoods(finding: str, text: str) -> dict[str, float]:
    pairs = [pair.rpartition(":") for pair in text.split(",")]
    try:
        weights = {state.strip(" `"): float(weight) for state, _, weight in pairs}
    except ValueError:
        weights = {}
    if len(weights) != len(pairs):
        raise ReliabError(f"cannot read `{finding}`; write soft evidence like X=true:3,false:1")
    return weights
