"""The polynomial method: what `nearsum.search` calls for a method named "poly-...".

It follows Alman, Chan and Williams, "Faster deterministic and Las Vegas algorithms for offline
approximate nearest neighbors in high dimensions" (SODA 2020), whose numbering the modules use.

This package is imported on first use. Each function gets a checked `Problem`, which carries the
method's name, `eps` and `seed`, and in which each query has at least one candidate. It returns the
whole answer in the canonical order, or raises a LimitError if that is past the budget.
"""

import numpy as np

from nearsum.search import _memory
from nearsum.search._polynomial import planner
from nearsum.search._polynomial.decision import Decider
from nearsum.search._polynomial.ladder import Ladder
from nearsum.search._polynomial.spaces import space_of
from nearsum.search._problem import Neighbours, Pair, Pairs, Problem
from nearsum.search._tally import tallied

_PAIR_BYTES = 80  # while the answer is sorted


def neighbours(problem: Problem, k: int, farthest: bool) -> Neighbours:
    """Each query's `k` best rows, best first, ties by row. 1 <= k <= problem.candidates."""
    count = k * len(problem.queries)
    _memory.require(_PAIR_BYTES * count, f"{count:,} neighbours", "lower k, or use method auto")
    ladder = _climbed(problem, farthest, k, by_query=True)
    return np.abs(ladder.keys).astype(problem.distance_type), ladder.pairs % len(problem.db)


def pair(problem: Problem, farthest: bool) -> Pair:
    """The best (query, row, distance), ties by query and row. A self-join has query < row."""
    ladder = _climbed(problem, farthest, 1, by_query=False)
    query, row = divmod(ladder.pairs.item(), len(problem.db))
    return query, row, problem.distance_type(abs(ladder.keys.item())).item()


def within(problem: Problem, radius: float) -> Pairs:
    """(query, row, distance) sorted by query and row. A self-join has only query < row."""
    found, count = [], 0
    with tallied(problem.method) as tally:
        decider = Decider(space_of(problem, farthest=False), by_query=False, tally=tally)
        threshold = decider.threshold(radius)
        planner.check_budget([threshold.plan], len(problem.queries), len(problem.db))
        for tile in decider.tiles(np.arange(len(problem.queries)), threshold):
            columns = decider.check(tile, tile.flags)
            found.append([column[columns[2] <= radius] for column in columns])
            count += len(found[-1][0])
            _memory.require(_PAIR_BYTES * count, f"the first {count:,} pairs", "use method auto")
    i, j, distances = map(np.concatenate, zip(*found, strict=True))
    order = np.lexsort((j, i))
    return i[order], j[order], distances[order].astype(problem.distance_type)


def _climbed(problem: Problem, farthest: bool, k: int, by_query: bool) -> Ladder:
    with tallied(problem.method) as tally:
        ladder = Ladder(space_of(problem, farthest), k, by_query, tally)
        ladder.climb()
    return ladder
