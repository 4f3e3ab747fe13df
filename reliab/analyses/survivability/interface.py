"""`Model.survivability` and its command."""

from typing import TYPE_CHECKING, Annotated, Unpack

from reliab.laws.quantities import TIME
from reliab.request import arguments
from reliab.request.amounts import Amount, amount
from reliab.request.arguments import Options
from reliab.request.commands import EventTarget, Help, command
from reliab.request.model_base import ModelBase
from reliab.request.targets import two_state_target

if TYPE_CHECKING:
    from reliab.analyses.survivability.result import Survivability


class SurvivabilityMethods(ModelBase):
    @command('survivability frigate.rel ship no_propulsion --hit hit --deadline "12 hours"')
    def survivability(
        self,
        platform: Annotated[str | None, Help("the platform, if the model has several")] = None,
        target: EventTarget = None,
        *,
        hit: Annotated[str | None, Help("what must occur for the platform to be hit at all", "FORMULA")] = None,
        deadline: Annotated[Amount | None, Help("the time allowed for recovery, as in '12 hours'", "TIME")] = None,
        **options: Unpack[Options],
    ) -> "Survivability":
        """Follow hits on a platform to the kill of a function, and its recovery."""
        from reliab.analyses.survivability.compute import survivability

        with self._scenario(options) as scenario:
            hours = None if deadline is None else float(amount(scenario.values, deadline, "deadline", TIME))
            struck = None if hit is None else arguments.formula(scenario.specification, hit, "<hit>", any_states=False)
            return survivability(scenario, platform, two_state_target(scenario.specification, target), struck, hours)
