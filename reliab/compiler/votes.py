"""The count of a vote, as a number."""

from reliab.compiler.values import Values
from reliab.errors import BadValue, model_error
from reliab.laws.quantities import COUNT
from reliab.model.arithmetic.totals import vote_threshold
from reliab.model.terms import Operation


def threshold(vote: Operation, values: Values) -> int:
    """The k of an `atleast` or a `k_of_n`."""
    assert vote.count is not None
    try:
        return vote_threshold(vote.count, len(vote.operands), values.value_of(vote.count, COUNT))
    except BadValue as bad:
        raise model_error(bad.diagnostic) from None


def failures_needed(vote: Operation, values: Values) -> int:
    """How many true inputs make `vote` true. A `k_of_n` needs k blocks up, and a true input is one that is down."""
    k = threshold(vote, values)
    return len(vote.operands) - k + 1 if vote.operator == "k_of_n" else k
