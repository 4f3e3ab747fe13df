"""The words that tell the inputs of a dynamic gate apart: their order, and how a spare waits."""

import numpy as np

from reliab.compiler.clusters.lives import Life, life_of
from reliab.compiler.values import Values
from reliab.errors import ReliabError
from reliab.model.definitions import Event
from reliab.model.terms import Formula, Operation, Reference


def places(count: int) -> list[str]:
    """The tags of `count` inputs whose order matters."""
    return [str(place) for place in range(1, count + 1)]


def standby_tags(values: Values, gate: Operation) -> list[str]:
    """The tags of the inputs of a spare gate: `primary`, and then such as `spare 1, cold`."""
    tags = ["primary"]
    for place, unit in enumerate(gate.operands[1:], 1):
        tags.append(", ".join(filter(None, [f"spare {place}", _warmth(values, unit)])))
    return tags


def spare_word(values: Values, gate: Operation) -> str:
    """`CSP`, `WSP` or `HSP` if all spares of `gate` are cold, warm or hot, and otherwise `SPARE`."""
    kinds = {_warmth(values, unit).partition(" ")[0] for unit in gate.operands[1:]}
    words = {"cold": "CSP", "warm": "WSP", "hot": "HSP"}
    return words.get(kinds.pop(), "SPARE") if len(kinds) == 1 else "SPARE"


def rivals_for(values: Values, unit: Formula) -> list[str]:
    """The names of the definitions whose spare gates list `unit`, if there are several such gates."""
    standby = values.specification.coupling.standby
    uses = standby.uses.get(standby.core(unit), [])
    return list(dict.fromkeys(standby.owners[use.gate] for use in uses)) if len(uses) > 1 else []


def start_failure(values: Values, event: Reference) -> float:
    """The probability that `event` fails when it is claimed. 0 for anything that does not wait as a spare."""
    life = _life(values, event) if event in values.specification.coupling.standby.sleeping_in else None
    return float(np.ravel(life.fails_to_start.true)[0]) if life else 0


def _life(values: Values, part: Formula) -> Life | None:
    """The numbers of `part`, if it is a basic event that has them."""
    event = values.specification.definitions[part.name] if isinstance(part, Reference) else None
    try:
        return life_of(event, values, "is a spare") if isinstance(event, Event) else None
    except ReliabError:
        return None


def _is_shared_set(values: Values, event: Reference) -> bool:
    """Whether `event` is a set of a common-cause group, and awake only since another of its members is."""
    specification = values.specification
    return bool(specification.definitions[event.name].owner) and event not in specification.coupling.standby.wired


def _warmth(values: Values, unit: Formula) -> str:
    """`cold`, `hot`, or `warm` with any one share of the rate. Empty where the events of `unit` do not agree."""
    standby = values.specification.coupling.standby
    shares = set()
    parts = [standby.core(unit)]
    seen = set(parts)
    for part in parts:  # it grows meanwhile
        if isinstance(part, Operation):
            new = [core for core in dict.fromkeys(map(standby.core, part.operands)) if core not in seen]
            seen.update(new)
            parts += new
        elif (life := _life(values, part)) is None:
            return ""
        elif isinstance(part, Reference) and part not in standby.sleeping_in and _is_shared_set(values, part):
            continue  # it strikes the running members too, so it says nothing of how this one waits
        elif np.any(life.rate):  # an event that is wired to a top never sleeps, whatever its law says
            shares.add(float(np.ravel(life.dormant)[0]) if part in standby.sleeping_in else 1.0)
    if shares in ({0}, {1}):
        return "hot" if 1 in shares else "cold"
    if not shares or not all(0 < share < 1 for share in shares):
        return ""
    return f"warm {100 * shares.pop():.6g}%" if len(shares) == 1 else "warm"
