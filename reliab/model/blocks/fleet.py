"""`fleet`: a pool of repairable units with attrition."""

from reliab.laws.quantities import COUNT, PERIOD, PROBABILITY, STOCK, TIME
from reliab.model.blocks.block import Expansion, Forms, Key, call, number, work

FORMS: Forms = {
    "": {
        "size": Key(COUNT),
        "required": Key(COUNT),
        "step": Key(PERIOD, default=24),
        "failure": Key(PROBABILITY, optional=True),
        "repair": Key(PROBABILITY),
        "loss": Key(PROBABILITY, default=0),
        "crews": Key(STOCK, optional=True),
        "duty": Key(TIME, optional=True),
        "depot_every": Key(PERIOD, optional=True),
        "depot_time": Key(TIME, optional=True),
    },
    "subsystem": {"mtbf": Key(PERIOD), "spares": Key(STOCK, optional=True), "resupply": Key(TIME, optional=True)},
}


def expand(fleet: Expansion) -> None:
    own, subsystems = fleet.block.entries[0], fleet.block.each("subsystem")
    for entry, pair in [
        (own, ("depot_every", "depot_time")),
        *((entry, ("spares", "resupply")) for entry in subsystems),
    ]:
        if (pair[0] in entry.settings) != (pair[1] in entry.settings):
            fleet.fault(f"`{pair[0]}` and `{pair[1]}` go together", entry.place, "give both, or neither")
    if ("failure" in own.settings) == bool(subsystems):
        hint = "give `failure`, or else lines like `subsystem engine: mtbf = 125 hours`"
        fleet.fault(f"`{fleet.block.name}` must say in one way how its units fail", own.place, hint)
    elif subsystems:
        duty = (
            fleet.setting(own, "duty")
            if "duty" in own.settings
            else fleet.parameter("duty", fleet.setting(own, "step"))
        )
        rate = work("+", [work("/", [number(1), fleet.setting(entry, "mtbf")]) for entry in subsystems])
        fleet.parameter("failure", call("exponential", rate, duty), PROBABILITY)
    elif "duty" in own.settings:
        fleet.fault("`duty` counts only for subsystems", own.place, "`failure` is already for a whole step")
