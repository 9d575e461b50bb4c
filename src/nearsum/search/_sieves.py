"""Joins by buckets, which `partition` and `sample` share. They differ in the sieves they choose."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from nearsum._native import search as native
from nearsum._native.search import Collector
from nearsum.core import kernels
from nearsum.search import _costs
from nearsum.search._problem import Array
from nearsum.search._task import Ids, Task

Buckets: TypeAlias = tuple[Array, Array, Array]

TAG_BITS = 8 * native.TAG_BYTES
USABLE_BITS = 1 << 14  # a sieve may ignore bits, and ignores all after these
MOST_SIEVES = 1 << 12
_STEP = 1 << 30  # comparisons of tags: some 50 ms
_STRIPES = 8  # in a slice; low keys have more work in a self-join
_TRIED = 4  # sieves that are run on a sample


class Sieve(NamedTuple):
    """Passes pairs that differ in at most `flips` bits of `key` and `allowance` of both."""

    key: Array
    flips: int
    tag: Array
    allowance: int


class Slice(NamedTuple):
    sieve: int
    number: int
    total: int


@dataclass(frozen=True)
class Sieves:
    """The plan that reports the pairs within `radius` that pass any of some sieves."""

    masks: Array  # sieve, key or tag, word
    bounds: Array  # sieve, flips or allowance
    radius: int
    cost: float = math.inf

    @classmethod
    def of(cls, sieves: Sequence[Sieve], width: int, radius: int) -> "Sieves":
        bits = np.zeros((len(sieves), 2, -(-min(width, USABLE_BITS) // 64) * 64), np.bool_)
        for masks, sieve in zip(bits, sieves, strict=True):
            masks[0, sieve.key] = masks[1, sieve.tag] = True
        bounds = np.array([(sieve.flips, sieve.allowance) for sieve in sieves], np.uint32)
        return cls(np.packbits(bits, axis=2).view(np.uint64), bounds, radius)

    def units(self, task: Task, workers: int) -> Sequence[Slice]:
        """Whole sieves or, if that leaves workers idle, slices, each of which sorts anew."""
        count, sorting = len(self.masks), _costs.sorting(task, self._bits(0))
        joining = max(self.cost / count - sorting, 0)
        total = min(
            range(1, workers + 1),
            key=lambda total: -(-count * total // workers) * (sorting + joining / total),
        )
        return [Slice(sieve, number, total) for sieve in range(count) for number in range(total)]

    def steps(self, task: Task, unit: Slice, kernel: str, out: Collector) -> Iterator[float]:
        sides, count = self._sort(task, unit.sieve, kernel), len(task.queries)
        stripes = _STRIPES * unit.total if unit.total > 1 else 1
        edges = [count * stripe // stripes for stripe in range(stripes + 1)]
        for first, last in list(pairwise(edges))[unit.number :: unit.total]:
            while first < last:
                reached = self._join(task, unit.sieve, kernel, out, sides, first, last)[0]
                yield (reached - first) / count / len(self.masks)
                first = reached

    def costed(self, task: Task, limit: float = math.inf) -> "Sieves":
        """This plan with its cost, from a run on a sample. It may stop counting at `limit`."""
        count, kernel = len(self.masks), kernels.active()
        shapes = [(self._bits(sieve), int(self.bounds[sieve, 0])) for sieve in range(count)]
        cost = sum(
            _costs.sorting(task, shape[0]) + _costs.probing(task, *shape) for shape in shapes
        )
        sample = task.sample(int(np.clip(math.sqrt(task.meetings) / 48, 256, 8192)))
        trial, tried = replace(self, radius=-1), range(0, count, -(-count // _TRIED))
        for sieve in tried:
            if cost > limit or not sample.meetings:
                break
            sides, first = trial._sort(sample, sieve, kernel), 0
            while first < len(sample.queries):
                first, compared, passed = trial._join(
                    sample, sieve, kernel, native.Matches(0, 0), sides, first, len(sample.queries)
                )
                cost += (
                    _costs.comparing(task, compared, passed) / sample.meetings * count / len(tried)
                )
        return replace(self, cost=cost)

    def _bits(self, sieve: int) -> int:
        return int(np.bitwise_count(self.masks[sieve, 0]).sum())

    def _sort(self, task: Task, sieve: int, kernel: str) -> tuple[Buckets, Buckets]:
        def side(table: Array, ids: Ids) -> Buckets:
            buckets = (
                np.empty(2 ** self._bits(sieve) + 1, np.uint32),
                np.empty(len(ids), np.uint64),
                np.zeros(native.TAG_BYTES * (len(ids) + native.SLACK), np.uint8),
            )
            native.sort(kernel, table, ids, self.masks, sieve, buckets)
            return buckets

        rows = side(task.problem.db, task.rows)
        return rows, rows if task.symmetric else side(task.problem.queries, task.queries)

    def _join(
        self,
        task: Task,
        sieve: int,
        kernel: str,
        out: Collector,
        sides: tuple[Buckets, Buckets],
        first: int,
        last: int,
    ) -> tuple[int, int, int]:
        return native.join(
            kernel,
            out,
            task.problem.db,
            task.problem.queries,
            *sides,
            self.masks,
            self.bounds,
            sieve,
            _patterns(self._bits(sieve), int(self.bounds[sieve, 0])),
            task.pairing,
            self.radius,
            first,
            last,
            _STEP,
        )


def longest_key(task: Task) -> int:
    """Past this many bits, nearly all buckets are empty."""
    return min(len(task.rows).bit_length() + 1, 24)


@lru_cache(64)
def _patterns(bits: int, flips: int) -> Ids:
    powers = [1 << bit for bit in range(bits)]
    sums = [sum(chosen) for count in range(flips + 1) for chosen in combinations(powers, count)]
    return np.array(sums, np.uint32)
