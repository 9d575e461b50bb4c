"""The Gaussian matrix, and exact products with it. It is never held whole.

Entries and inputs are whole numbers, and a tile is so narrow that no partial sum reaches 2**53. So
a float64 product is exact in whatever order a BLAS adds it up, with or without fused operations.
"""

from collections.abc import Callable, Iterator
from functools import cache
from statistics import NormalDist
from typing import Any

import numpy as np
from blake3 import blake3
from numpy.typing import NDArray

from nearsum.core import progress, threads
from nearsum.core.keys import Key
from nearsum.core.keystream import KeyStream
from nearsum.security.euclid import SCALE_BITS

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_LEVELS = 1 << 16
_TABLE_CHECKSUM = "7810b56c113997cb0b1bb3c01c58b907"
_FEW_ROWS = 8  # up to here, making the matrix costs more than multiplying by it
_CACHED_ENTRIES = 1 << 18  # a tile for few rows, which should stay in the cache
_TILE_ENTRIES = 1 << 19
_TILE_COLUMNS = 1 << 10
_TILE_ROWS = 1 << 12


@cache
def table() -> Floats:
    """The 65,536 quantiles of a normal distribution, rounded to whole numbers.

    None is near a tie, so any sound library gives this table. The checksum makes sure of it.
    """
    quantile = NormalDist(sigma=1 << SCALE_BITS).inv_cdf
    half = np.rint([quantile((level + 0.5) / _LEVELS) for level in range(_LEVELS // 2)])
    values = np.concatenate([half, -half[::-1]])
    if blake3(values.astype("<i4").tobytes()).hexdigest(16) != _TABLE_CHECKSUM:
        raise ArithmeticError("this Python's normal quantiles are wrong")
    values.flags.writeable = False
    return values


class Matrix:
    """The matrix with `outputs` rows that `key` picks."""

    def __init__(self, key: Key, outputs: int) -> None:
        self._stream, self._outputs = KeyStream(key, f"euclid matrix {outputs}"), outputs
        self._table = table()

    def columns(self, start: int, count: int, out: Floats | None = None) -> Floats:
        """`count` columns from `start` on, one to a row."""
        words = np.empty((count, self._outputs), "<u2")
        self._stream.fill(words.data.cast("B"), 2 * self._outputs * start)
        # No word is past the table's end, and this mode saves NumPy a check and a copy.
        return self._table.take(words, out=None if out is None else out[:count], mode="wrap")

    def times(
        self, rows: NDArray[Any], snap: Callable[[NDArray[Any]], Floats], workers: int | None
    ) -> Integers:
        """The product with each of `rows`, which `snap` puts on the grid a tile at a time."""
        workers = threads.count(workers)
        out = np.zeros((len(rows), self._outputs), np.int64)
        with progress.task("projecting", rows.size) as advance:
            for start in range(0, len(rows), _TILE_ROWS):
                band = slice(start, start + _TILE_ROWS)
                out[band] = self._band(rows[band], snap, workers, advance)
        return out

    def _band(
        self,
        rows: NDArray[Any],
        snap: Callable[[NDArray[Any]], Floats],
        workers: int,
        advance: progress.Advance,
    ) -> Integers:
        few = len(rows) <= _FEW_ROWS
        width = min(_TILE_COLUMNS, (_CACHED_ENTRIES if few else _TILE_ENTRIES) // self._outputs)

        def add_up(starts: Iterator[int]) -> Integers:
            total = np.zeros((len(rows), self._outputs), np.int64)
            scratch, product = np.empty((width, self._outputs)), np.empty(total.shape)
            for start in starts:
                tile = snap(rows[:, start : start + width])
                np.matmul(tile, self.columns(start, tile.shape[1], scratch), out=product)
                np.add(total, product, out=total, dtype=np.int64, casting="unsafe")
                advance(tile.size)
            return total

        # With many rows the time goes to the BLAS, which has threads of its own.
        totals = threads.share(add_up, range(0, rows.shape[1], width), workers if few else 1)
        return sum(totals[1:], totals[0])
