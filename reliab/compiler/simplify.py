"""A problem to a smaller one with the same answer, whatever the probabilities of its tables."""

from reliab.compiler import rewrites
from reliab.compiler.folding import fold, use_counts
from reliab.compiler.graph import Problem

_MOST_ROUNDS = 8
_SMALL = 1500  # edges, below which another round takes longer than it can save
_WORTHWHILE = 0.97  # a round that leaves more of the graph than this is the last


def simplify(problem: Problem) -> Problem:
    problem = fold(problem)
    if problem.evidence:
        problem = fold(problem)  # the first pass has turned findings into literals, which this one substitutes
    size, uses = _size(problem), use_counts(problem)
    for _ in range(_MOST_ROUNDS if max(uses) > 1 else 0):
        for rewrite in (rewrites.assume_context, rewrites.factor, rewrites.share):
            if rewritten := rewrite(problem, uses):
                problem = fold(rewritten)
                uses = use_counts(problem)
        size, before = _size(problem), size
        if size > _WORTHWHILE * before or before < _SMALL:
            break
    return rewrites.fuse(problem, uses)


def _size(problem: Problem) -> int:
    return sum([len(node.inputs) for node in problem.graph])
