"""The commands. Each calls the Python interface and prints what it returns."""

from pathlib import Path
from typing import Annotated

import typer

import reliab
from reliab.cli import options, output
from reliab.cli.options import EngineOption, GivenOption, JsonOption, MemoryOption, ModelFile, SetOption, TimeOption
from reliab.errors import ReliabError

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False, no_args_is_help=True)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"reliab {reliab.__version__}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"]})
def overview(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Exact reliability analysis of fault trees, Bayesian networks, block diagrams and layered defenses.

    \b
    Examples:
      reliab run cooling.rel
      reliab query cooling.rel storm --given alarm=true
      reliab draw cooling.rel -o cooling.svg

    Exit codes: 0 fine, 1 an assert failed, 2 bad input or usage, 3 past a resource limit.
    """


@app.command()
def run(
    file: ModelFile,
    settings: SetOption = None,
    time: TimeOption = None,
    engine: EngineOption = "auto",
    max_memory: MemoryOption = None,
    as_json: JsonOption = False,
) -> None:
    """Answer a file's queries and check its asserts.

    A file without queries answers for its top events. The exit code is 1 if an assert fails.

    \b
    Examples:
      reliab run cooling.rel
      reliab run cooling.rel --set pump_a=0.1 --time "1 year" --json
    """
    found = reliab.load(file).run(time=time, params=options.params(settings), engine=engine, max_memory=max_memory)
    if not found.results and not found.asserts:
        raise ReliabError(f"{file} has no events, queries or asserts")
    if as_json:
        results, asserts = map(output.result_json, found.results), map(output.verdict_json, found.asserts)
        output.print_json({"results": list(results), "asserts": list(asserts), "passed": found.passed})
    else:
        if found.results:
            output.print_results(found.results)
        if found.asserts:
            print(end="\n" if found.results else "")
            output.print_verdicts(found.asserts)
    if not found.passed:
        raise typer.Exit(1)


@app.command()
def query(
    file: ModelFile,
    targets: Annotated[
        list[str] | None, typer.Argument(metavar="[TARGET]...", help="Names or formulas; by default the top events.")
    ] = None,
    findings: GivenOption = None,
    settings: SetOption = None,
    time: TimeOption = None,
    engine: EngineOption = "auto",
    max_memory: MemoryOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find exact probabilities, with or without evidence.

    \b
    Examples:
      reliab query tree.xml --json
      reliab query cooling.rel storm --given alarm=true
      reliab query cooling.rel "train_a and not train_b" --given "storm or valve"
      reliab query cooling.rel no_flow --set "valve_rate=1 per year" --time "90 days"
    """
    model = reliab.load(file)
    given, params = options.given(model, findings), options.params(settings)
    if not targets and not model.top_events:
        raise ReliabError(f"{file} has no events to query")
    results = [
        model.query(target, given, time=time, params=params, engine=engine, max_memory=max_memory)
        for target in targets or model.top_events
    ]
    if as_json:
        output.print_json({"results": [output.result_json(result) for result in results]})
    else:
        output.print_results(results)


@app.command()
def check(file: ModelFile, settings: SetOption = None, time: TimeOption = None, as_json: JsonOption = False) -> None:
    """Report every fault in a model, without answering its queries.

    \b
    Examples:
      reliab check cooling.rel
      reliab check no_mission.rel --time "1 year"
    """
    model = reliab.load(file)
    model.check(time=time, params=options.params(settings))
    count = len(model.variables)
    if as_json:
        output.print_json({"ok": True, "variables": count, "top_events": model.top_events})
    else:
        print(f"{file}: no faults; {count:,} variable{'s' * (count != 1)}")


@app.command()
def draw(
    file: ModelFile,
    picture: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="Ends in .svg, .png, .pdf or .dot.")],
    target: Annotated[
        str | None, typer.Argument(metavar="[TARGET]", help="A name or a formula; by default the whole model.")
    ] = None,
    depth: Annotated[int | None, typer.Option("--depth", "-d", metavar="N", help="Levels below the target.")] = None,
    plain: Annotated[bool, typer.Option("--no-probabilities", help="Draw the structure without solving it.")] = False,
    findings: GivenOption = None,
    settings: SetOption = None,
    time: TimeOption = None,
    engine: EngineOption = "auto",
    max_memory: MemoryOption = None,
) -> None:
    """Draw a model with its probabilities.

    \b
    Examples:
      reliab draw cooling.rel -o cooling.svg
      reliab draw cooling.rel --given alarm=true -o diagnosis.pdf
      reliab draw tree.xml g12 --depth 2 -o g12.png
    """
    model = reliab.load(file)
    model.draw(
        picture,
        target,
        options.given(model, findings),
        depth=depth,
        probabilities=not plain,
        time=time,
        params=options.params(settings),
        engine=engine,
        max_memory=max_memory,
    )
