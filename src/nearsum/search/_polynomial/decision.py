"""The decision problem of section 2: the pairs that a product leaves to be checked directly."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nearsum.core import progress
from nearsum.search._polynomial import planner
from nearsum.search._polynomial.chance import Coins
from nearsum.search._polynomial.product import Groups
from nearsum.search._polynomial.spaces import Embedding, Space
from nearsum.search._problem import Array, Indices, Pairs
from nearsum.search._tally import Tally

_RED_ROWS, _BLUE_ROWS = 1024, 4096  # a tile
_TILE_BITS = 1 << 24


@dataclass(frozen=True)
class Threshold:
    radius: float
    embedding: Embedding
    plan: planner.Plan


@dataclass(frozen=True)
class Tile:
    """`flags` has a row for each group of the queries `red`, and a column for each of `blue`."""

    red: Indices
    blue: Indices
    flags: Array


class Decider:
    """Decides thresholds on one problem. With `by_query`, each query is a group by itself."""

    def __init__(self, space: Space, by_query: bool, tally: Tally) -> None:
        self.space, self.problem, self.tally = space, space.problem, tally
        planner.check_width(self.problem.method, space.bits)
        self._red_size = 1 if by_query else math.isqrt(planner.S)
        self._blue_size = planner.S // self._red_size
        self._ordered = self.problem.self_join and not by_query  # only i < j is wanted
        self._coins = Coins(self.problem.seed)

    def threshold(self, radius: float) -> Threshold:
        """Half of 1 + ε goes to the polynomial's gap, and half to the step between thresholds."""
        embedding, stretch = self.space.embedding(radius), math.sqrt(1 + self.problem.eps)
        bits, near = embedding.bits, embedding.near
        far = bits - (bits - near) / stretch if self.space.farthest else near * stretch
        plan = planner.plan(self.problem.method, bits, near, math.floor(min(far, bits)) + 1)
        return Threshold(radius, embedding, plan)

    def tiles(self, queries: Indices, threshold: Threshold | None) -> Iterator[Tile]:
        """Flags that cover every pair which meets the threshold; without one, every pair."""
        screen = threshold.plan.screen(self._coins) if threshold else None
        if screen:
            self.tally.products += 1
            self.tally.features = max(self.tally.features, *(len(p.sets) for p in screen.draws))
        with progress.task(self.problem.method, len(queries) * len(self.problem.db)) as advance:
            for red, blue in self._blocks(queries):
                wanted = self._wanted(red, blue)
                if screen and threshold and (count := int(wanted.sum())):
                    wanted &= screen.flags(*self._groups(threshold.embedding, red, blue))
                    self.tally.group_pairs += count
                    self.tally.ruled_out += count - int(wanted.sum())
                yield Tile(red, blue, wanted)
                advance(len(red) * len(blue))

    def check(self, tile: Tile, flags: Array) -> Pairs:
        """(query, row, key) for every pair in the groups that `flags` marks."""
        red, blue = (side[:, None, None] for side in np.nonzero(flags))
        red = red * self._red_size + np.arange(self._red_size)[:, None]
        blue = blue * self._blue_size + np.arange(self._blue_size)
        red, blue = np.broadcast_arrays(red, blue)
        present = (red < len(tile.red)) & (blue < len(tile.blue))
        i, j = tile.red[red[present]], tile.blue[blue[present]]
        if self.problem.self_join:
            wanted = i < j if self._ordered else i != j
            i, j = i[wanted], j[wanted]
        self.tally.checked += len(i)
        return i, j, self.space.keys(i, j)

    def _blocks(self, queries: Indices) -> Iterator[tuple[Indices, Indices]]:
        rows, most = len(self.problem.db), _TILE_BITS // self.space.bits // planner.S * planner.S
        down, across = min(_RED_ROWS, most), min(_BLUE_ROWS, most)
        for top in range(0, len(queries), down):
            for left in range(0, rows, across):
                yield queries[top : top + down], np.arange(left, min(left + across, rows))

    def _wanted(self, red: Indices, blue: Indices) -> Array:
        first, last = red[:: self._red_size, None], blue[:: self._blue_size] + self._blue_size - 1
        return np.asarray((first < last) | (not self._ordered))

    def _groups(self, embedding: Embedding, red: Indices, blue: Indices) -> tuple[Groups, Groups]:
        queries = embedding.encode(self.problem.queries[red]) ^ embedding.flipped
        rows = embedding.encode(self.problem.db[blue])
        return Groups(queries, self._red_size), Groups(rows, self._blue_size)
