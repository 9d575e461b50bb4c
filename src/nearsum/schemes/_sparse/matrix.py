"""The columns of a matrix whose entries are each 1 with probability 1 / spacing.

A column is drawn as the runs of 0s between its 1s, so it costs what its 1s cost. All arithmetic is
on integers, so that it is the same matrix everywhere.
"""

from collections.abc import Iterable
from itertools import accumulate
from math import isqrt

import numpy as np
from numpy.typing import NDArray

from nearsum._native import sparse as native
from nearsum.core.keys import Key
from nearsum.core.keystream import KeyStream
from nearsum.schemes._shared.strips import Strips

Indices = NDArray[np.uint64]

_BLOCKS = 1 << 15  # of the key stream at a time, which keeps the work in the cache


class Matrix:
    """Threads may share one."""

    def __init__(self, key: Key, rows: int, spacing: int) -> None:
        self._stream, self._rows = KeyStream(key, "sparse"), rows
        # A draw below limit j begins with j + 1 or more 0s. One below them all holds only 0s.
        falling = accumulate(range(spacing), lambda t, _: t - t // spacing, initial=2**64 - 1)
        self._limits = np.array([*falling, 0][1:], np.uint64)
        # The limits are further apart than the guide's steps, so it misses by at most one.
        self._shift = 64 - (4 * spacing).bit_length()
        steps = np.arange(2 ** (64 - self._shift), dtype=np.uint64) << self._shift
        tops = steps + (2**self._shift - 1)
        passed = np.searchsorted(self._limits[::-1], tops, side="right")
        self._guide = (spacing + 1 - passed).astype(np.uint32)
        # A block is two draws of spacing * (1 - 1/e) rows each, so most columns need one round.
        mean = 4 * rows // (5 * spacing) + 1
        self._blocks = min(mean + 3 * isqrt(mean), _BLOCKS)
        self.batch = _BLOCKS // self._blocks

    def add(self, batches: Iterable[Indices], parities: NDArray[np.uint8]) -> None:
        """Add columns, at most `batch` at a time, to `parities`, mod 2."""
        opening = Strips(self._stream, range(self._blocks), self.batch)
        more = self._blocks if self.batch == 1 else 2 + 2 * isqrt(self._blocks)
        for columns in batches:
            strips, used, reached = opening, self._blocks, np.zeros(len(columns), np.uint64)
            while True:
                draws = strips.of(columns).view("<u8").astype(np.uint64, copy=False)
                native.add_columns(self._limits, self._guide, self._shift, draws, reached, parities)
                unfinished = reached < self._rows
                if not unfinished.any():
                    break
                columns, reached = columns[unfinished], reached[unfinished]
                strips = Strips(self._stream, range(used, used + more), len(columns))
                used += more
