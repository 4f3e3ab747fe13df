"""The errors for a cluster that cannot be solved exactly, in the names of its model."""

from collections.abc import Iterator
from contextlib import contextmanager

from reliab.compiler.clusters.elements import Cluster, Part
from reliab.engines.clusters.exploration import TooManyStates
from reliab.engines.clusters.states import Unordered
from reliab.engines.machine.memory import show_bytes
from reliab.errors import Diagnostic, OpenOrderError, ResourceLimitError, name_list


@contextmanager
def refusing(cluster: Cluster, memory: int) -> Iterator[None]:
    """A context in which the states of `cluster` are sought, within `memory` bytes."""
    try:
        yield
    except Unordered as fault:
        raise _open_order(cluster, fault) from None
    except TooManyStates as fault:
        raise _too_large(cluster, fault.states, memory) from None


def _open_order(cluster: Cluster, fault: Unordered) -> OpenOrderError:
    names = name_list(sorted({cluster.names[element] for element in fault.elements}), most=6)
    if fault.race:
        message = f"{names} can need the same spare at one instant, and the answer depends on which of them gets it"
        hint = "let their shared cause act as in `trigger cause: a, b, ordered = true`, and not through gates"
    else:
        message = f"{names} can fail at the same instant, and the answer depends on their order"
        hint = "to fail them as they are listed, give them one trigger with `ordered = true`; for a tie, use a gate"
    return OpenOrderError(str(Diagnostic(message, cluster.places[fault.elements[0]], hint)))


def _too_large(cluster: Cluster, states: int, memory: int) -> ResourceLimitError:
    elements, outputs = cluster.structure
    events = sum(element.copies for element in elements if isinstance(element, Part))
    return ResourceLimitError(
        f"the chain behind {name_list([cluster.names[output] for output in outputs], most=3)} ties {events:,} events "
        f"together and has more than {min(states, 10**18):,} states, which passes the memory limit of "
        f"{show_bytes(memory)}; give each group of parts its own spares or crew, keep shared causes above the dynamic "
        "gates, or raise the limit"
    )
