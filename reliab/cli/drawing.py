"""The command that draws a model."""

from argparse import Namespace

from reliab.cli.options import (
    GIVEN,
    MODEL,
    SOLVING,
    given,
    model_of,
    options,
    output_file,
)
from reliab.cli.registry import argument, subcommand


@subcommand(
    MODEL,
    argument("target", "a name, a formula or a part; by default the whole model", "TARGET", nargs="?"),
    output_file("ends in .svg, .png, .pdf or .dot"),
    argument("-d --depth", "levels below the target", "N", type=int),
    argument("--no-probabilities", "draw the structure without solving it"),
    argument(
        "--parts",
        "draw like parts once with their count (the default), each part as one box, or all of them",
        "once|boxes|all",
        choices=("once", "boxes", "all"),
    ),
    argument("--chain", "draw the Markov chains behind the target's dynamic gates"),
    argument("--bow-tie", "draw the causes and the outcomes of an event tree's initiator"),
    argument("--pages", "lay out the whole tree on the pages of a PDF, with transfers and an index"),
    argument("--paper", "the size of those pages; by default a4", "a4|letter", choices=("a4", "letter")),
    GIVEN,
    *SOLVING,
)
def draw(arguments: Namespace) -> None:
    """Draw a model with its probabilities.

    Examples:
      reliab draw cooling.rel -o cooling.svg
      reliab draw cooling.rel --given alarm=true -o diagnosis.pdf
      reliab draw tree.xml g12 --depth 2 -o g12.png
      reliab draw tree.xml --pages -o tree.pdf
      reliab draw plant.rel dry --chain -o states.svg
    """
    model = model_of(arguments)
    solved = not arguments.no_probabilities
    findings = given(model, arguments.given)
    model.draw(
        arguments.output,
        arguments.target,
        findings,
        depth=arguments.depth,
        probabilities=solved,
        parts=arguments.parts,
        chain=arguments.chain,
        bow_tie=arguments.bow_tie,
        pages=arguments.pages,
        paper=arguments.paper,
        **options(arguments),
    )
