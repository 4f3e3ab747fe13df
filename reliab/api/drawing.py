"""The methods of `Model` that draw it."""

from typing import Literal, Unpack

from reliab.errors import ReliabError, name_list
from reliab.files import File, as_path
from reliab.model.components.statements import Part
from reliab.model.dynamic import Crew
from reliab.model.structures import EventTree, Network
from reliab.model.terms import Formula, Reference
from reliab.request import arguments
from reliab.request.arguments import Given, Options
from reliab.request.model_base import ModelBase

_PREVIEW: Options = {"max_memory": "200MB"}  # showing a model in a notebook must not start long work


class DrawingMethods(ModelBase):
    def draw(
        self,
        path: File,
        target: str | None = None,
        given: Given = None,
        *,
        depth: int | None = None,
        probabilities: bool = True,
        parts: Literal["once", "boxes", "all"] | None = None,
        chain: bool = False,
        bow_tie: bool = False,
        pages: bool = False,
        paper: Literal["a4", "letter"] | None = None,
        **options: Unpack[Options],
    ) -> None:
        """Draw `target`, or the whole model, to `depth` levels below it. `path` ends in .svg, .png, .pdf or .dot.

        `parts` draws like parts `once` with their count, which is the default in a model that has parts; or each as one
        of the `boxes`; or `all` of them. A part can be the target. `chain` draws the Markov chains behind the target's
        dynamic gates instead, and `bow_tie` the causes and the outcomes of an event tree's initiator.

        `pages` lays out the whole tree as a PDF with transfers and an index, on `paper` that is A4 by default. It draws
        all parts, unless `parts` says otherwise.
        """
        from reliab.diagrams.drawing import draw, draw_bow_tie, draw_pages

        others = {"pages": pages, "chain": chain, "depth": depth is not None, "parts": parts is not None}
        if bow_tie and (clashing := [name for name, is_given in others.items() if is_given]):
            raise ReliabError(f"a bow-tie is one whole picture, so it does not go with {name_list(clashing, 'or')}")
        if paper is not None and not pages:
            raise ReliabError("a size of paper is only for pages; ask for those too, or leave it out")
        if pages and (chain or depth is not None):
            raise ReliabError("pages hold the whole tree, so they take no depth and no chain; name a target for less")
        with self._scenario(options, given) as scenario:
            specification = scenario.specification
            named = specification.definitions.get(target) if isinstance(target, str) else None
            subject: Formula | Part | None = next((part for part in specification.parts if part.name == target), None)
            if isinstance(named, Network | EventTree | Crew):
                subject = Reference(named.name)
            elif target is not None and (named or subject is None):
                subject = arguments.formula(specification, target)
            if bow_tie:
                draw_bow_tie(as_path(path), scenario, subject, probabilities)
            elif pages:
                draw_pages(as_path(path), scenario, subject, probabilities, parts, "a4" if paper is None else paper)
            else:
                draw(as_path(path), scenario, subject, depth, probabilities, parts, chain)

    def _repr_svg_(self) -> str | None:
        from reliab.diagrams.drawing import svg

        try:
            with self._scenario(_PREVIEW) as scenario:
                return svg(scenario)
        except ReliabError:
            return None
