"""A chain's state at the time of a query."""

import numpy as np

from reliab.compiler.values import Values
from reliab.engines.contract import normalised
from reliab.errors import ResourceLimitError
from reliab.laws.quantities import Array, Numbers
from reliab.model.arithmetic import BadValue, to_floats
from reliab.model.blocks.block import Fleet
from reliab.model.definitions import Chain
from reliab.model.structures import Markov
from reliab.model.transitions import chain_numbers


def whole_steps(hours: Numbers, step: float) -> Array:
    """A step counts once it is complete. The slack keeps 0.3 / 0.1 from being 2."""
    steps: Array = np.floor(np.atleast_1d(hours) / step * (1 + 1e-12))
    if steps.max() > 2**53:
        raise ResourceLimitError(f"this time is {steps.max():.3g} steps of the chain, which is too many to count")
    return steps


def state_at(values: Values, chain: Chain) -> Array:
    hours = to_floats(values.now(chain))
    if isinstance(chain, Markov):
        from reliab.engines.chains.general import MarkovChain

        numbers = chain_numbers(chain, values.of(chain.name))
        times = np.atleast_1d(hours) if numbers.step is None else whole_steps(hours, float(numbers.step))
        return MarkovChain(chain.state_names(), numbers).through(times)[0]
    from reliab.engines.chains.fleet import FleetChain

    assert isinstance(chain, Fleet)
    if chain.beyond_the_chain():
        message = f"`{chain.name}` has stocks of spares or depot visits, so its state has no exact probability"
        raise BadValue(message, chain.place, "simulate it with `reliab fleet --runs 1000`, or remove those settings")
    fleet, steps = FleetChain.of(values, chain), whole_steps(hours, float(values.number(chain.full_name("step"))))
    sides = np.array([fleet.serviceable() >= fleet.required, fleet.serviceable() < fleet.required], float)
    curve = np.array([each[:, -1, 0].copy() for each in fleet.backward(sides, int(steps.max()))])
    found: Array = curve[np.minimum(steps, len(curve) - 1).astype(int)].T
    return normalised(found)
