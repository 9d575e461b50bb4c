"""The scan: every query against every row, in tiles."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nearsum._native import search as native
from nearsum._native.search import Collector, Metric, Pairing
from nearsum.search import _costs
from nearsum.search._draws import Draws
from nearsum.search._problem import Array
from nearsum.search._task import Task

_QUERIES = 2048  # that share the work of laying out rows for the kernel
_QUERY_BYTES = 1 << 18
_TILE_PAIRS = 1 << 26  # at most, so that a tile is short even if everything matches
_TILE_BYTES = 1 << 32
_LEAST_TILE_BYTES = 1 << 26  # less is not worth a thread
_TILES = 64
_SAMPLED_BYTES = 1 << 16


class Tile(NamedTuple):
    queries: slice
    first: int
    last: int
    fraction: float


@dataclass(frozen=True)
class Scan:
    prefix: int  # how many leading bytes of a code are read before a pair can be ruled out
    cost: float

    def units(self, task: Task, workers: int) -> Sequence[int]:
        return range(_Grid(task).size if len(task.queries) and len(task.rows) else 0)

    def steps(self, task: Task, unit: int, kernel: str, out: Collector) -> Iterator[float]:
        problem, tile = task.problem, _Grid(task).tile(unit)
        if tile.first < tile.last:
            native.scan(
                kernel,
                out,
                problem.db,
                problem.queries,
                task.queries[tile.queries],
                tile.first,
                tile.last,
                task.pairing,
                Metric[problem.metric],
                task.farthest,
                self.prefix,
            )
            yield tile.fraction


class _Grid:
    """Numbers the tiles so that rows are read once, in order. It depends on the task alone."""

    def __init__(self, task: Task) -> None:
        size, queries = task.row_bytes, len(task.queries)
        self.task, self.first, self.last = task, int(task.rows[0]), int(task.rows[-1]) + 1
        pairs = max(task.pairs / _TILES, _LEAST_TILE_BYTES / size)
        pairs = min(pairs, _TILE_PAIRS, _TILE_BYTES / size)
        most = min(max(_QUERY_BYTES // size, 16), _QUERIES, max(int(pairs) >> 13, 256))
        self.columns = -(-queries // most)
        self.height = -(-int(pairs * self.columns / queries + 1) // 512) * 512
        self.size = self.columns * -(-(self.last - self.first) // self.height)

    def tile(self, number: int) -> Tile:
        task, (band, column) = self.task, divmod(number, self.columns)
        low, high = (len(task.queries) * at // self.columns for at in (column, column + 1))
        first = self.first + band * self.height
        last = min(first + self.height, self.last)
        if task.pairing == Pairing.later:
            first = max(first, int(task.queries[low]) + 1)
        fraction = (high - low) * (last - first) / max(task.pairs, 1)
        return Tile(slice(low, high), first, last, fraction)


def plain(task: Task) -> Scan:
    """The scan that reads whole rows."""
    size = task.row_bytes
    return Scan(size, _costs.scan(task, size, 4 * size, 0))


def least_cost(task: Task) -> float:
    """The least that `for_radius` can cost, its own sample included. This reads no data."""
    return _costs.PLANNING + _costs.scan(task, 4, 16, 0)


def for_radius(task: Task, radius: float) -> Scan:
    """The scan whose prefix is cheapest on a sample of pairs. For codes only."""
    problem, size = task.problem, task.row_bytes
    count, draws = max(_SAMPLED_BYTES // size, 64), Draws(problem.seed, "prefix")
    queries = problem.queries[task.queries[draws.below(len(task.queries), count)]]
    gaps = problem.db[task.rows[draws.below(len(task.rows), count)]] ^ queries
    starts = np.arange(0, size, 4 * -(-size // 128))
    prefixes = np.append(starts[1:], size)

    def running_ones(codes: Array) -> Array:
        ones = np.add.reduceat(np.bitwise_count(codes), starts, axis=1, dtype=np.int32)
        return ones.cumsum(axis=1, dtype=np.int32)

    weights = running_ones(queries[:64])
    planes = np.minimum(weights, 8 * prefixes - weights)
    planes = (-(-planes // 16) * 16).mean(axis=0)
    passing = (running_ones(gaps) <= radius).mean(axis=0)
    options = zip(prefixes.tolist(), planes.tolist(), passing.tolist(), strict=True)
    scans = (Scan(option[0], _costs.scan(task, *option)) for option in options)
    return min(scans, key=lambda scan: scan.cost)
