"""A problem to a smaller one with the same answer, whatever the probabilities of its tables."""

from reliab.compiler import rewrites
from reliab.compiler.folding import fold, use_counts
from reliab.compiler.graph import Problem

_MOST_ROUNDS = 8
_WORTHWHILE = 0.97  # a round that leaves more of the graph than this is the last


def simplify(problem: Problem) -> Problem:
    problem = fold(fold(problem))  # the first pass uncovers constants and merges, which the second carries through
    size = _size(problem)
    for _ in range(_MOST_ROUNDS if max(use_counts(problem)) > 1 else 0):
        for rewrite in (rewrites.assume_context, rewrites.factor, rewrites.share):
            if rewritten := rewrite(problem):
                problem = fold(rewritten)
        size, before = _size(problem), size
        if size > _WORTHWHILE * before:
            break
    return rewrites.fuse(problem)


def _size(problem: Problem) -> int:
    return sum([len(node.inputs) for node in problem.graph])
