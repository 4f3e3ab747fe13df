"""`platform`: components under hits, with shot lines that can reach several of them at once, and with repair."""

from reliab.laws.quantities import AMOUNT, ANGLE, PERIOD, POSITIVE, RATE, Kind
from reliab.model.blocks.block import Entry, Expansion, Forms, Key, call, number, word_of, work
from reliab.model.terms import Expression, Formula, Operation, Reference

_PLATE = ("thickness", "shear_modulus", "density")
_SHARE = Kind("a share of an area", 0, "cannot be more than all of it", low=0, high=1 + 1e-12)

FORMS: Forms = {
    "": {"hits": Key(AMOUNT), "presented_area": Key(POSITIVE)},
    "component": {
        "presented_area": Key(AMOUNT, optional=True),
        "vulnerable_area": Key(AMOUNT, default=0),
        **dict.fromkeys(_PLATE, Key(AMOUNT, optional=True)),
        "repair": Key(PERIOD, optional=True),
        "rate": Key(RATE, optional=True),
    },
    "shot": {
        "through": Key(of="component", first=0),
        "speed": Key(AMOUNT),
        "mass": Key(POSITIVE),
        "perimeter": Key(AMOUNT),
        "face": Key(AMOUNT),
        "angle": Key(ANGLE, default=0),
        "presented_area": Key(AMOUNT, optional=True),
    },
}


def expand(platform: Expansion) -> None:
    block, own = platform.block, platform.block.entries[0]
    components = {entry.name: entry for entry in block.each("component")}
    if not components:
        platform.fault(f"`{block.name}` has no components", block.place, "add `component engine: vulnerable_area = 48`")
    hits, whole = platform.setting(own, "hits"), platform.setting(own, "presented_area")
    reached: dict[str, list[Formula]] = {name: [] for name in components}
    for shot in block.each("shot"):
        _follow(platform, shot, components, reached)
    for name, entry in components.items():
        vulnerable = platform.setting(entry, "vulnerable_area")
        if "presented_area" in entry.settings:
            area = platform.setting(entry, "presented_area")
            platform.parameter(f"{name}.hits", call("component_hits", hits, area, whole))
            platform.parameter(
                f"{name}.vulnerable_share", work("/", [vulnerable, call("max", area, _tiny(vulnerable))]), _SHARE
            )
        kill = call("poisson_kill", hits, vulnerable, whole)
        if not reached[name] and "repair" not in entry.settings:
            platform.event(name, kill, entry.label, entry.place)
            continue
        out: Formula = platform.event(f"{name}.hit", kill, place=entry.place)
        out = Operation("or", (out, *reached[name])) if reached[name] else out
        if "repair" in entry.settings:
            waiting = platform.event(f"{name}.unrepaired", call("unrepaired", platform.setting(entry, "repair")))
            out = Operation("and", (out, waiting))
        platform.gate(block.full_name(name), out, entry.label, entry.place)
    if areas := [platform.setting(e, "presented_area") for e in components.values() if "presented_area" in e.settings]:
        platform.parameter("covered_share", work("/", [work("+", areas), whole]), _SHARE)
    if repaired := [entry for entry in components.values() if "repair" in entry.settings and "rate" in entry.settings]:
        pairs = [platform.setting(entry, key) for entry in repaired for key in ("rate", "repair")]
        platform.parameter("repair_time", call("mean_repair_time", *pairs))


def _tiny(area: Expression) -> Expression:
    """Keeps 0 of 0 from being an error."""
    return call("equal", area, number(0))


def _follow(platform: Expansion, shot: Entry, components: dict[str, Entry], reached: dict[str, list[Formula]]) -> None:
    """The parameter `shot.component` is the speed left behind that component's plate. Piercing it is a kill."""
    own = platform.block.entries[0]
    speed, mass, perimeter, face, angle = (
        platform.setting(shot, k) for k in ("speed", "mass", "perimeter", "face", "angle")
    )
    struck: Reference | None = None
    if "presented_area" in shot.settings:
        areas = platform.setting(shot, "presented_area"), platform.setting(own, "presented_area")
        struck = platform.event(
            shot.name, call("poisson_kill", platform.setting(own, "hits"), *areas), shot.label, shot.place
        )
    through = shot.settings["through"]
    assert isinstance(through, tuple)
    for mention in through:
        component = components[word_of(mention)]
        if not all(key in component.settings for key in _PLATE):
            hint = "give it `thickness`, `shear_modulus` and `density`"
            platform.fault(f"`{component.name}` is on a shot line and has no plate", mention.place, hint)
            continue
        thickness, modulus, density = (platform.setting(component, key) for key in _PLATE)
        name = f"{shot.name}.{component.name}"
        limit = platform.parameter(f"{name}.limit", call("ballistic_limit", perimeter, modulus, thickness, mass, angle))
        speed = platform.parameter(name, call("residual_speed", speed, limit, density, face, thickness, mass, angle))
        if struck:
            reached[component.name].append(
                Operation("and", (struck, platform.event(f"{name}.pierced", call("less", number(0), speed))))
            )
