"""`Model.timeline` and its command."""

from typing import TYPE_CHECKING, Annotated, Unpack

from reliab.errors import warn
from reliab.model.terms import Question, Summary
from reliab.request.arguments import Given, Options
from reliab.request.cautions import cautions
from reliab.request.commands import EventTarget, Help, command
from reliab.request.model_base import ModelBase
from reliab.request.targets import two_state_target, warn_of_what_the_default_leaves

if TYPE_CHECKING:
    from reliab.analyses.timeline.result import Timeline


class TimelineMethods(ModelBase):
    @command('timeline shutdown.rel --time "5 years" --plot pfd.png')
    def timeline(
        self,
        target: EventTarget = None,
        given: Given = None,
        *,
        points: Annotated[int, Help("how many points the curve has")] = 201,
        **options: Unpack[Options],
    ) -> "Timeline":
        """Follow a target over time: averages, frequency, mean times and SIL bands.

        The curve runs from 0 to the mission time.
        """
        from reliab.analyses.timeline.compute import timeline

        with self._scenario(options, given) as scenario:
            formula = two_state_target(scenario.specification, target)
            if target is None:
                warn_of_what_the_default_leaves(scenario, formula)
            warn(*cautions(scenario.values, [Summary("average", Question(formula))]))
            return timeline(scenario, formula, points)
