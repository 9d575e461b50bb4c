"""Finds the cheapest assignment: a farthest-pair search on each block of halves that could hold it.

Two things save work and keep the answer exact. A pair is skipped if its halves' lower bounds add up
to the best cost so far. And no weight need be greater than that cost, since breaking such a
constraint rules an assignment out anyway; this is what keeps hard clauses narrow.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import pairwise, product
from typing import Self

import numpy as np

from nearsum import search
from nearsum.core import progress, threads
from nearsum.core.errors import LimitError
from nearsum.maxsat._constraints import Constraints
from nearsum.maxsat._split import EXACT_BITS, Codes, Factor, Split
from nearsum.maxsat._weighted import cheapest_pair
from nearsum.search._problem import Array, pose
from nearsum.search._tally import tallied

MAX_BITS = 4096
_SCANNED_BITS, _BITS_A_COLUMN = 1024, 10  # past both, the matrix product is quicker than the scan
_GLANCE = 8  # halves a side that give the first cost to beat
_MOST_ROWS, _MOST_VALUES = 1 << 15, 1 << 24  # in a block


@dataclass(frozen=True)
class Settings:
    eps: float
    method: str
    seed: int
    threads: int

    @classmethod
    def checked(
        cls, *, eps: float = 0.0, method: str = "scan", seed: int = 0, threads: int | None = None
    ) -> Self:
        problem = pose([], None, eps=eps, method=method, seed=seed, threads=threads)
        return cls(problem.eps, problem.method, problem.seed, problem.threads)

    @property
    def may_miss(self) -> bool:
        return self.method in ("sample", "poly-monte-carlo")

    @property
    def exact(self) -> bool:
        return not (self.eps or self.may_miss)


def minimise(constraints: Constraints, settings: Settings) -> int | None:
    """The best assignment, or None if each breaks a hard clause. None is never down to chance."""
    if not len(constraints.weights):
        return 0
    with tallied(settings.method):  # one report for all the blocks
        best = _Solver(constraints, settings).run()
    if best is None and settings.may_miss:
        return minimise(constraints, replace(settings, method="scan"))
    return best


class _Solver:
    def __init__(self, constraints: Constraints, settings: Settings) -> None:
        self._constraints, self._settings, self._split = constraints, settings, Split(constraints)
        self._best: int | None = None
        self._cost = constraints.soft + 1
        self._shift = max(constraints.weights.sum().bit_length() - EXACT_BITS, 0)
        parts = len(self._split.left.masks) + len(self._split.right.masks)
        self._rows = min(max(_MOST_VALUES // parts, 16), _MOST_ROWS)

    def run(self) -> int | None:
        (lefts, left_floors), (rights, right_floors) = map(self._ranked, self._split.factors)
        a, b = lefts[:_GLANCE], rights[:_GLANCE]
        self._consider(a, b, cheapest_pair(self._split, self._capped(), a, b))
        down = self._blocks(np.searchsorted(left_floors, self._limit() - right_floors[0]))
        across = self._blocks(np.searchsorted(right_floors, self._limit() - left_floors[0]))
        with progress.task("searching", len(down) * len(across)) as advance:
            for left, right in product(down, across):
                limit, low, high = self._limit(), left_floors[left], right_floors[right]
                if low[0] + high[0] < limit:
                    a, b = lefts[left][low + high[0] < limit], rights[right][high + low[0] < limit]
                    self._consider(a, b, self._best_pair(a, b))
                advance(1)
        return self._best

    def _ranked(self, factor: Factor) -> tuple[Array, Array]:
        """A half's assignments, sorted by lower bound, and the bounds in units of 2^shift."""
        weights = self._constraints.weights >> self._shift
        weights = weights.astype(np.float32 if weights.sum() < 1 << 23 else np.float64)
        count, rows = 1 << factor.own.size, max(self._rows // 16, 16)
        blocks = (np.arange(start, min(start + rows, count)) for start in range(0, count, rows))
        parts = []
        with progress.task("bounding", count) as advance:
            bounds = partial(factor.floors, weights)
            for part in threads.ordered(bounds, blocks, self._settings.threads):
                parts.append(part.astype(np.int64))
                advance(len(part))
        floors = np.concatenate(parts)
        order = floors.argsort(kind="stable")
        return order, floors[order]

    def _blocks(self, count: int | np.integer) -> list[slice]:
        """Small blocks first: they hold the likeliest halves, and a good cost prunes the rest."""
        ends = [0]
        while ends[-1] < count:
            ends.append(ends[-1] + min(max(3 * ends[-1], 256), self._rows))
        return [slice(start, end) for start, end in pairwise(ends)]

    def _limit(self) -> int:
        """Only a cost below this, in units of 2^shift, is better by more than 1 + eps."""
        soft, cost = self._constraints.soft, Fraction(self._cost)
        if self._best is not None:
            cost = max(soft - (1 + Fraction(self._settings.eps)) * (soft - cost), Fraction(0))
        return min(math.ceil(cost / (1 << self._shift)), 1 << 62)

    def _capped(self) -> Array:
        return np.asarray(np.minimum(self._constraints.weights, np.array(self._cost, object)))

    def _best_pair(self, lefts: Array, rights: Array) -> tuple[int, int]:
        settings, weights = self._settings, self._capped()
        codes = Codes(self._split, weights, lefts, rights)
        scanning = settings.method in ("auto", "scan")
        worthwhile = max(_SCANNED_BITS, _BITS_A_COLUMN * self._split.columns)
        if not codes.fit(worthwhile if scanning else MAX_BITS):
            if scanning:
                return cheapest_pair(self._split, weights, lefts, rights)
            raise LimitError(
                f"these weights need codes of over {MAX_BITS:,} bits, the limit for method "
                f"{settings.method}; use method auto"
            )
        # A pair that is only nearly the farthest may be one that breaks a hard clause.
        has_hard = self._constraints.weights.max() > self._constraints.soft
        return search.diameter(
            *codes.packed(),
            bits=codes.width,
            method=settings.method,
            eps=0 if has_hard else settings.eps,
            seed=settings.seed,
            threads=settings.threads,
        )[:2]

    def _consider(self, lefts: Array, rights: Array, places: tuple[int, int]) -> None:
        assignment = int(lefts[places[0]]) | int(rights[places[1]]) << self._split.right.start
        if (cost := self._constraints.cost(assignment)) < self._cost:
            self._best, self._cost = assignment, cost
