"""The polynomial method: what `nearsum.search` calls for a method named "poly-...".

This package is imported on first use. Each function gets a checked `Problem`, which carries the
method's name, `eps`, `seed` and `threads`, and in which each query has at least one candidate. It
returns the whole answer in the canonical order, with distances of `problem.distance_type`, or
raises an InputError for what the method cannot do.
"""

from nearsum.core.errors import InputError
from nearsum.search._problem import Neighbours, Pair, Pairs, Problem


def neighbours(problem: Problem, k: int, farthest: bool) -> Neighbours:
    """Each query's `k` best rows, best first, ties by row. 1 <= k <= problem.candidates."""
    raise _unavailable(problem)


def within(problem: Problem, radius: float) -> Pairs:
    """(query, row, distance) sorted by query and row. A self-join has only query < row."""
    raise _unavailable(problem)


def pair(problem: Problem, farthest: bool) -> Pair:
    """The best (query, row, distance), ties by query and row. A self-join has query < row."""
    raise _unavailable(problem)


def _unavailable(problem: Problem) -> InputError:
    return InputError(f"method {problem.method} is not available; use auto")
