"""The numbers of a Markov chain, checked and in a form fit for solving."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from reliab.errors import Diagnostic
from reliab.model.arithmetic import ONE, ROW_NOISE, BadValue, Value, row_total, show, single
from reliab.model.functions import EXACT
from reliab.model.structures import Markov


class ChainNumbers(NamedTuple):
    """By state name. In discrete time `moves` includes staying, so that each state's moves add up to 1."""

    moves: dict[tuple[str, str], float]
    start: dict[str, float]
    step: Decimal | None
    warning: Diagnostic | None


def chain_numbers(chain: Markov, values: Sequence[Value]) -> ChainNumbers:
    """`values` are those of the chain's quantities."""
    numbers, count = [single(value) for value in values], len(chain.transitions)
    moves = {(t.start, t.end): weight for t, weight in zip(chain.transitions, numbers, strict=False)}
    if chain.step:
        leaving = dict.fromkeys(chain.states, Decimal(0))
        for (state, _), weight in moves.items():
            leaving[state] = EXACT.add(leaving.get(state, 0), weight)
        places = {transition.start: transition.place for transition in chain.transitions}
        for state, total in leaving.items():
            rest = EXACT.subtract(ONE, total)
            if rest < -ROW_NOISE or ((state, state) in moves and rest > ROW_NOISE):
                hint = "they cannot add up to more than 1, and with staying among them, not to less"
                raise BadValue(f"the steps from `{state}` add up to {show(total)}", places[state], hint)
            moves.setdefault((state, state), max(rest, Decimal(0)))
    start, warning = {}, None
    if isinstance(chain.start, str):
        start = {chain.start: 1.0}
    else:
        weights = numbers[count : count + len(chain.start)]
        whole, warning = row_total(weights, chain.start[0].place)
        start = {state: float(w / single(whole)) for state, w in zip(chain.states, weights, strict=False)}
    positive = {move: float(weight) for move, weight in moves.items() if weight}
    return ChainNumbers(positive, start, numbers[-1] if chain.step else None, warning)
