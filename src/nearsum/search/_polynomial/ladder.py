"""The search over thresholds that turns decisions into answers within 1 + ε.

After a threshold, every pair that meets it is known, except for queries that were settled on the
way. So what is still unknown is worse than the threshold, and a query whose k-th best is within
1 + ε of the threshold is settled.
"""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from nearsum.search._polynomial import planner
from nearsum.search._polynomial.decision import Decider, Threshold
from nearsum.search._polynomial.spaces import Space
from nearsum.search._problem import Array, Indices
from nearsum.search._tally import Tally

_PROBES = 8
_LEAST_STEP = 1.25  # each threshold costs a product
_SPARE_THRESHOLDS = 8


class Ladder:
    """The `k` best pairs of each query or, without `by_query`, the best pair of all.

    `keys` and `pairs` have a row for each answer. A pair (i, j) is numbered i * rows + j.
    """

    def __init__(self, space: Space, k: int, by_query: bool, tally: Tally) -> None:
        self.space, self.problem, self._by_query = space, space.problem, by_query
        self._decider = Decider(space, by_query, tally)
        self._queries = np.arange(len(self.problem.queries))
        self._answer_of = self._queries * by_query
        self.keys = np.full((len(self._queries) if by_query else 1, k), np.inf)
        self.pairs = np.full(self.keys.shape, -1)

    def climb(self) -> None:
        open_queries, enough = self._queries, -math.inf
        for threshold in self._thresholds():
            self._decide(open_queries, threshold, enough)
            enough = self._good_enough(threshold.radius)
            open_queries = open_queries[self._unsettled(open_queries, enough)]
            if not len(open_queries):
                break
        else:
            self._decide(open_queries, None, enough)

    def _good_enough(self, radius: float) -> float:
        factor = 1 + self.problem.eps
        return -radius / factor if self.space.farthest else radius * factor

    def _unsettled(self, queries: Indices, enough: float) -> Array:
        return np.asarray(
            self.keys[self._answer_of[queries], -1] > min(enough, np.finfo(float).max)
        )

    def _decide(self, queries: Indices, threshold: Threshold | None, enough: float) -> None:
        """Check each query's first flagged group, and the others only if that did not settle it."""
        for tile in self._decider.tiles(queries, threshold):
            size = 1 if self._by_query else math.isqrt(planner.S)
            first = tile.flags & (tile.flags.cumsum(axis=1) == 1)
            for flags in (first, tile.flags & ~first):
                still_open = self._unsettled(tile.red[::size], enough)
                self._keep(*self._decider.check(tile, flags & still_open[:, None]))

    def _keep(self, i: Indices, j: Indices, keys: Array) -> None:
        answers, k = self._answer_of[i], self.keys.shape[1]
        better = keys <= self.keys[answers, -1]
        touched = np.unique(answers[better])
        answers = np.r_[touched.repeat(k), answers[better]]
        keys = np.r_[self.keys[touched].ravel(), keys[better]]
        pairs = np.r_[self.pairs[touched].ravel(), (i * len(self.problem.db) + j)[better]]
        order = np.lexsort((pairs, keys, answers))
        order = order[(np.diff(pairs[order], prepend=-1) != 0) | (pairs[order] < 0)]
        best = order[np.searchsorted(answers[order], touched)[:, None] + np.arange(k)]
        self.keys[touched], self.pairs[touched] = keys[best], pairs[best]

    def _thresholds(self) -> Iterator[Threshold]:
        """Those that a typical query needs, priced together first; then more, while cheap."""
        typical, rows = self._probe(), len(self.problem.db)
        radii, needed = self._radii(typical), []
        for radius in radii:
            needed.append(self._decider.threshold(radius))
            if self._good_enough(radius) >= typical or not needed[-1].plan.fits:
                break
        planner.check_budget([step.plan for step in needed], len(self._queries), rows)
        yield from needed
        for spare in map(self._decider.threshold, islice(radii, _SPARE_THRESHOLDS)):
            work = spare.plan.operations(len(self._queries), rows)
            if not spare.plan.fits or work > planner.MAX_OPERATIONS // _SPARE_THRESHOLDS:
                return
            yield spare

    def _probe(self) -> float:
        """The key of a typical answer, from a few queries. It only guides the search."""
        rows, k, keys = np.arange(len(self.problem.db)), self.keys.shape[1], []
        for query in self._queries[:: -(-len(self._queries) // _PROBES)]:
            others = rows[rows != query] if self.problem.self_join else rows
            found = self.space.keys(np.full_like(others, query), others)
            keys.append(float(np.partition(found, k - 1)[k - 1]))
        return sorted(keys)[len(keys) // 2 if self._by_query else 0]

    def _radii(self, typical: float) -> Iterator[float]:
        """From halfway to the typical answer, in growing steps away from the best conceivable."""
        ceiling, farthest = self.space.ceiling, self.space.farthest
        growth = max(_LEAST_STEP, math.sqrt(1 + self.problem.eps))
        away = max(ceiling + typical if farthest else typical, 0) / 2
        while True:
            away = min(math.floor(away) if self.problem.whole else away, ceiling)
            yield ceiling - away if farthest else away
            if away == ceiling:
                return
            following = min(away * growth, ceiling) or ceiling / 1024
            away = max(following, away + 1) if self.problem.whole else following or ceiling
