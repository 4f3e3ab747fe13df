"""Which engine serves a module."""

import math

from reliab.compiler.modules import Module
from reliab.engines import closed_form, elimination, pgmpy_engine
from reliab.engines.contract import Declined, Solver, TooLarge
from reliab.engines.memory import show_bytes
from reliab.errors import ReliabError, ResourceLimitError

ENGINES = ("auto", "closed-form", "pgmpy", "bdd")

_PGMPY_IMPORT = 2.0  # seconds
_PGMPY_PER_PRODUCT = 2e-4
_PGMPY_PER_MULTIPLICATION = 2e-8


def prepare(module: Module, engine: str, limit: int) -> Solver:
    try:
        if engine == "closed-form" or (engine == "auto" and closed_form.serves(module)):
            return closed_form.prepare(module, limit)
        if engine == "pgmpy":
            return pgmpy_engine.prepare(module, limit)
        from reliab.engines.bdd import race

        return race.prepare(module, limit) if engine == "bdd" else _cheapest(module, limit)
    except TooLarge as reason:
        who = "any engine" if engine == "auto" else f"the engine `{engine}`"
        raise ResourceLimitError(
            f"a module of {len(module.graph) - 1:,} nodes is too large for {who}: {reason}; "
            f"the memory limit is {show_bytes(limit)}"
        ) from None
    except Declined as reason:
        raise ReliabError(f"the engine `{engine}` cannot answer this: {reason}; use `auto`") from None


def _cheapest(module: Module, limit: int) -> Solver:
    """The cost of elimination can be told beforehand and that of a diagram cannot.

    So diagrams are tried for as long as the next try is cheaper than elimination would be.
    """
    from reliab.engines.bdd.race import Race

    race = Race(module, limit)
    reasons: list[str] = []

    def try_diagrams(seconds: float) -> Solver | None:
        try:
            while not reasons and race.seconds_for_next_round() < seconds:
                if solver := race.run_round():
                    return solver
        except TooLarge as reason:
            reasons.append(f"with `bdd` {reason}")
        return None

    if solver := try_diagrams(_PGMPY_IMPORT / 2):
        return solver
    plan = elimination.plan(module)
    try:
        fallback = pgmpy_engine.prepare(module, limit, plan)
    except TooLarge as reason:
        if solver := try_diagrams(math.inf):
            return solver
        raise TooLarge(f"with `pgmpy` {reason}, and {reasons[0]}") from None
    seconds = _PGMPY_IMPORT + len(plan.products) * _PGMPY_PER_PRODUCT + plan.work * _PGMPY_PER_MULTIPLICATION
    return try_diagrams(seconds / 2) or fallback
