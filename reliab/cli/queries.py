"""The commands that answer a model's queries, check it, and compare two models."""

import sys
from argparse import Namespace

from reliab.analyses.bounds.result import BoundedRun
from reliab.analyses.queries.attempts import attempt
from reliab.analyses.queries.compute import asked_at_the_mission
from reliab.analyses.queries.result import Run
from reliab.api.model import Model
from reliab.cli.options import GIVEN, JSON, MODEL, SOLVING, TABLES, files_among, given, model_of, options
from reliab.cli.printing import print_json, show
from reliab.cli.registry import argument, subcommand
from reliab.errors import ReliabError, name_list, printable
from reliab.output.results import plain_data
from reliab.request.cautions import warn_about
from reliab.request.reshaping import reshaped

_EXPLAIN = argument("--explain", "also show modules, engines, sizes and times")
_BOUNDS = (
    argument("--bounds", "give proven bounds, for a model that is too hard to solve exactly"),
    argument("--tolerance", "with --bounds: stop once high / low - 1 is this small (0.01)", "SHARE", type=float),
)
_MORE_FILES = argument("files", "more files of the same model", "FILE", is_file=True, nargs="*")


def _show(found: Run, arguments: Namespace, keys: tuple[str, ...]) -> None:
    """Print `found`. Its JSON has only the fields in `keys`. `--explain` adds how each result was solved."""
    document = {key: value for key, value in found.to_dict().items() if key in keys}
    if arguments.explain:
        for entry, result in zip(document["results"], found.results, strict=True):
            entry["explain"] = plain_data(result._stages)
    show(found, arguments, document)
    if arguments.explain and not arguments.json:
        for result in found.results:
            print(f"\n{result.explain()}", file=sys.stderr if arguments.csv else sys.stdout)


def _require_fitting_flags(arguments: Namespace) -> None:
    if arguments.tolerance is not None and not arguments.bounds:
        raise ReliabError("--tolerance goes with --bounds; other answers are exact")
    if arguments.explain and arguments.bounds:
        raise ReliabError("--explain is for exact answers, and does not go with --bounds")


def _run_past_refusals(model: Model, arguments: Namespace) -> Run:
    """The run of `model`. If some of it is refused, the rest is printed before the first refusal is raised."""
    with model._scenario(options(arguments)) as scenario:
        warn_about(scenario, asked_at_the_mission(scenario.values))
        tried = attempt(scenario)
    if tried.refusals and (tried.answers or tried.verdicts):
        _show(tried.run(), arguments, ("results",))
        print(f"\nNOT ANSWERED: {name_list([printable(refusal.asked()) for refusal in tried.refusals])}")
    tried.raise_if_refused()
    return tried.run()


@subcommand(MODEL, _MORE_FILES, *SOLVING, *_BOUNDS, _EXPLAIN, *TABLES)
def run(arguments: Namespace) -> int:
    """Answer a file's queries and check its asserts.

    A file without queries answers for its top events. The exit code is 1 if an assert fails, or if bounds do not
    settle it.

    Examples:
      reliab run cooling.rel
      reliab run cooling.rel --set pump_a=0.1 --time "1 year" --json
      reliab run cooling.rel --bounds --timeout 10
    """
    _require_fitting_flags(arguments)
    model = model_of(arguments, last=arguments.files)
    found: Run | BoundedRun
    if arguments.bounds:
        found = model.run(bounds=True, tolerance=arguments.tolerance, **options(arguments))
    elif arguments.json or arguments.csv:  # a program must never take a part for the whole
        found = model.run(**options(arguments))
    else:
        found = _run_past_refusals(model, arguments)
    if not found.results and not found.asserts:
        raise ReliabError(f"{arguments.model} has no events, queries or asserts")
    if isinstance(found, Run):
        _show(found, arguments, ("results", "asserts", "passed"))
    else:
        show(found, arguments)
    return int(not found.passed)


@subcommand(
    MODEL,
    argument(
        "targets",
        "names, formulas, parameters or measures; by default every top event and sequence",
        "TARGET",
        nargs="*",
    ),
    GIVEN,
    *SOLVING,
    *_BOUNDS,
    _EXPLAIN,
    *TABLES,
)
def query(arguments: Namespace) -> None:
    """Find exact probabilities and measures over time, with or without evidence.

    Examples:
      reliab query tree.xml --json
      reliab query cooling.rel storm --given alarm=true
      reliab query cooling.rel "train_a and not train_b" --given "storm or valve"
      reliab query cooling.rel no_flow --set "valve_rate=1 per year" --time "90 days"
      reliab query shutdown.rel "average(P(no_shutdown))" "mttf(logic)"
      reliab query tree.xml --bounds --tolerance 0.001
    """
    _require_fitting_flags(arguments)
    files = files_among(arguments.targets)
    model = model_of(arguments, last=files)
    targets = [word for word in arguments.targets if word not in files]
    if not targets and not model.top_events:
        raise ReliabError(f"{arguments.model} has no events to query")
    evidence = given(model, arguments.given)
    if arguments.bounds:
        found = model._bounds_each(targets, evidence, arguments.tolerance, options(arguments))
        show(found, arguments, {"results": found.to_dict()["results"]})
        return
    results = tuple(model._query_each(targets, evidence, options(arguments)))
    _show(Run(results=results, asserts=(), passed=True), arguments, ("results",))


@subcommand(MODEL, _MORE_FILES, *SOLVING, JSON)
def check(arguments: Namespace) -> None:
    """Report every mistake in a model, without answering its queries.

    Examples:
      reliab check cooling.rel
      reliab check no_mission.rel --time "1 year"
    """
    model = model_of(arguments, last=arguments.files)
    model.check(**options(arguments))
    model = Model(reshaped(model._specification, options(arguments)["params"] or {}))
    count = len(model.variables)
    if not model._specification.definitions:
        raise ReliabError(f"{arguments.model} defines nothing")
    if arguments.json:
        print_json({"ok": True, "variables": count, "top_events": model.top_events})
    else:
        print(f"{arguments.model}: no faults; {count:,} {'variable' if count == 1 else 'variables'}")


@subcommand(
    argument("model", "the model as it was", "OLD", is_file=True),
    argument("new", "the model as it is", "NEW", is_file=True),
    *SOLVING,
    *TABLES,
)
def diff(arguments: Namespace) -> None:
    """Show what a change to a model did to its results.

    Examples:
      reliab diff cooling.rel cooling_new.rel
    """
    old, new = model_of(arguments), model_of(arguments, [arguments.new])
    show(old.diff(new, **options(arguments)), arguments)
