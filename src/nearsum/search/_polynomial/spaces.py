"""Section 3.3: each metric, nearest or farthest, as a question of nearness in Hamming space.

An embedding is made for one radius, with no random choice. All that it must promise is that a pair
which meets the radius gets near codes, since flagged pairs are measured on the rows themselves.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nearsum.search._problem import Array, Indices, Problem

_LEVELS = 8  # bits to a coordinate
_ROUNDING = 0.01  # of a cell; floating point moves all the coordinates together by far less
_VALUES_AT_ONCE = 1 << 20


@dataclass(frozen=True)
class Embedding:
    """A pair that meets the radius has codes at most `near` apart."""

    bits: int
    near: int
    encode: Callable[[Array], Array]  # rows to zeros and ones
    flipped: bool = False  # the queries' codes are complemented

    def reversed(self) -> "Embedding":
        """From codes at least `near` apart: far from x is near the complement of x."""
        return Embedding(
            self.bits, min(self.bits, max(self.bits - self.near, 0)), self.encode, True
        )


class Space:
    """The rows of a problem. A `key` is a distance, negated in a search for the farthest."""

    def __init__(self, problem: Problem, farthest: bool) -> None:
        self.problem, self.farthest, self.sign = problem, farthest, -1 if farthest else 1

    def keys(self, i: Indices, j: Indices) -> Array:
        """The direct check, of queries `i` against rows `j`."""
        step = max(1, _VALUES_AT_ONCE // self.problem.db.shape[1])
        keys = np.empty(len(i))
        for at in range(0, len(i), step):
            x = self.problem.queries.take(i[at : at + step], axis=0)
            y = self.problem.db.take(j[at : at + step], axis=0)
            keys[at : at + step] = self._distances(x, y)
        return self.sign * keys

    def _distances(self, x: Array, y: Array) -> Array:
        return np.asarray(np.bitwise_count(x ^ y).sum(axis=1))

    @property
    def bits(self) -> int:
        """The most bits in an embedding."""
        return self.problem.width

    @cached_property
    def ceiling(self) -> float:
        """No distance is greater."""
        return self.problem.width

    def embedding(self, radius: float) -> Embedding:
        def encode(rows: Array) -> Array:
            return np.unpackbits(rows, axis=1, count=self.bits)

        if self.farthest:
            return Embedding(self.bits, math.ceil(radius), encode).reversed()
        return Embedding(self.bits, math.floor(min(radius, self.bits)), encode)


class Manhattan(Space):
    """l1: round each coordinate to a grid, and write it in unary.

    The paper keeps the code short with shifted grids. Here it wraps round instead, as a Johnson
    counter does, which never increases a distance.
    """

    def _distances(self, x: Array, y: Array) -> Array:
        return np.asarray(np.abs(x.astype(np.float64) - y).sum(axis=1))

    def _coordinates(self, rows: Array) -> Array:
        """Points whose l1 distance is the true one times a factor within `_stretch`."""
        return np.asarray(rows.astype(np.float64) - self.problem.db[0])

    @property
    def _stretch(self) -> tuple[float, float]:
        return 1, 1

    @property
    def bits(self) -> int:
        return _LEVELS * self.problem.width

    def _box(self, change: Callable[[Array], Array]) -> tuple[Array, Array]:
        step = max(1, _VALUES_AT_ONCE // self.problem.width)
        tables = self.problem.db, self.problem.queries
        parts = (
            change(rows[at : at + step]) for rows in tables for at in range(0, len(rows), step)
        )
        corners = np.array([(part.min(axis=0), part.max(axis=0)) for part in parts])
        return corners[:, 0].min(axis=0), corners[:, 1].max(axis=0)

    @cached_property
    def ceiling(self) -> float:
        low, high = self._box(np.asarray)
        return float(self._distances(high[None], low[None])[0])

    @cached_property
    def _frame(self) -> tuple[Array, float]:
        """The corner of the grid, and its longest side."""
        low, high = self._box(self._coordinates)
        return low, float((high - low).max())

    def embedding(self, radius: float) -> Embedding:
        (corner, side), (shortest, longest) = self._frame, self._stretch
        count, radius = len(corner), min(radius, self.ceiling)
        levels = max(_LEVELS, 64 // count) if self.farthest else _LEVELS
        cell, reach = side / levels, radius * longest
        if not self.farthest:  # coarse enough to keep `near` low, fine enough to tell rows apart
            cell = max(reach / (count - 0.5), min(cell, 2 * reach))
        cell, slack = max(cell, side * 1e-6, 1e-140), count + _ROUNDING
        if self.problem.whole and cell <= (1 if self.farthest else 2):  # nothing need be rounded
            cell, slack, levels = 1, 0, min(levels, max(int(side), 1))

        def encode(rows: Array) -> Array:
            cells = np.floor((self._coordinates(rows) - corner) / cell)
            cells = cells.clip(0, levels) if self.farthest else cells
            code = (cells[:, :, None] - 1 - np.arange(levels)) % (2 * levels) < levels
            return np.asarray(code.reshape(len(rows), -1).view(np.uint8))

        if self.farthest:
            least = math.ceil(radius * shortest / cell - slack)
            return Embedding(count * levels, least, encode).reversed()
        return Embedding(count * levels, math.floor(reach / cell + slack), encode)


class Euclidean(Manhattan):
    """l2 into l1 by the uncertainty principle, the first step of Indyk's embedding: x ↦ (x, Cx).

    The cosine transform C is orthogonal with entries up to √(2/n), so |x|₂² ≤ √(2/n) |x|₁ |Cx|₁,
    and the two halves cannot both be short. The distortion is at most (2n)^(1/4).
    """

    def _distances(self, x: Array, y: Array) -> Array:
        return np.asarray(np.sqrt(np.square(x.astype(np.float64) - y).sum(axis=1)))

    def _coordinates(self, rows: Array) -> Array:
        from scipy.fft import dct

        shifted = super()._coordinates(rows)
        return np.hstack([shifted, dct(shifted, norm="ortho")])

    @property
    def _stretch(self) -> tuple[float, float]:
        n = self.problem.width
        return 2 * max(1, n / 2) ** 0.25, 2 * math.sqrt(n)

    @property
    def bits(self) -> int:
        return 2 * super().bits


def space_of(problem: Problem, farthest: bool) -> Space:
    return {"hamming": Space, "l1": Manhattan, "l2": Euclidean}[problem.metric](problem, farthest)
