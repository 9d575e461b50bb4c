"""The columns of a matrix whose entries are each 1 with probability 1 / spacing.

A column is drawn as the runs of 0s between its 1s, so it costs what its 1s cost. All arithmetic is
on integers, so that it is the same matrix everywhere.
"""

from itertools import accumulate
from math import isqrt

import numpy as np
from blake3 import blake3
from numpy.typing import NDArray

from nearsum.core.keys import Key

Indices = NDArray[np.uint64]

_DRAWS = 1 << 16  # at a time, which keeps the work in the cache


class Matrix:
    """Threads may share one."""

    def __init__(self, key: Key, rows: int, spacing: int) -> None:
        self._key, self._rows, self._spacing = key._derive("sparse", 32), rows, spacing
        # A draw below limit j begins with j + 1 or more 0s. One below them all holds only 0s.
        falling = accumulate(range(spacing), lambda t, _: t - t // spacing, initial=2**64 - 1)
        self._limits = np.array([*falling, 0][1:], np.uint64)
        # The limits are further apart than the guide's steps, so it misses by at most one.
        self._shift = 64 - (4 * spacing).bit_length()
        steps = np.arange(2 ** (64 - self._shift), dtype=np.uint64) << self._shift
        tops = steps + (2**self._shift - 1)
        self._guide = spacing + 1 - np.searchsorted(self._limits[::-1], tops, side="right")
        # A draw covers spacing * (1 - 1/e) rows on average, so most columns need only one round.
        mean = 8 * rows // (5 * spacing) + 1
        self._round = min(mean + isqrt(mean), _DRAWS)
        self.batch = _DRAWS // self._round

    def add(self, columns: Indices, sums: NDArray[np.uint8]) -> None:
        """Add these columns to `sums`, mod 256."""
        reached, used, size = np.zeros(len(columns), np.int64), 0, self._round
        while len(columns):
            draws = self._draws(columns, used, size)
            zeros = self._guide.take((draws >> self._shift).view(np.int64))
            zeros += draws < self._limits.take(zeros)
            has_one = zeros < self._spacing
            zeros += has_one
            zeros[:, 0] += reached
            ends = np.cumsum(zeros, axis=1, out=zeros)
            has_one &= ends <= self._rows
            np.add.at(sums, ends.ravel().take(np.flatnonzero(has_one)) - 1, np.uint8(1))
            unfinished = ends[:, -1] < self._rows
            columns, reached, used = columns[unfinished], ends[unfinished, -1], used + size
            size = size if size == _DRAWS else 4 + 2 * isqrt(self._round)

    def _draws(self, columns: Indices, start: int, count: int) -> Indices:
        streams = (blake3(index.to_bytes(8, "little"), key=self._key) for index in columns.tolist())
        drawn = b"".join([stream.digest(8 * count, seek=8 * start) for stream in streams])
        return np.frombuffer(drawn, "<u8").reshape(-1, count)
