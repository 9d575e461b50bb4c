"""Random choices, and the exact tails that stand in for the paper's Chernoff bounds."""

import math
from bisect import bisect_left
from functools import lru_cache

import numpy as np
from scipy.special import bdtr, gammaln

from nearsum.core.keys import DEFAULT_KEY
from nearsum.core.keystream import KeyStream
from nearsum.search._problem import Array


class Coins:
    """The same choices from one seed, on every machine."""

    def __init__(self, seed: int) -> None:
        self._stream = KeyStream(DEFAULT_KEY, "polynomial method")
        self._position = seed << 64

    def uniform(self, *shape: int) -> Array:
        """Numbers in [0, 1)."""
        data = self._stream.read(8 * math.prod(shape), self._position)
        self._position += len(data)
        return np.asarray((np.frombuffer(data, "<u8") >> 11).reshape(shape) * 2.0**-53)

    def below(self, bound: int, *shape: int) -> Array:
        return (self.uniform(*shape) * bound).astype(np.int64)

    def partition(self, items: Array, parts: int) -> list[Array]:
        """Parts whose sizes differ by at most one."""
        return np.array_split(items[self.uniform(len(items)).argsort()], parts)


def binomial_quantile(trials: int, chance: float, level: float) -> int:
    """The least count that is not exceeded with probability `level`."""
    return bisect_left(range(trials), level, key=lambda count: float(bdtr(count, trials, chance)))


@lru_cache(1 << 16)
def part_tail(bits: int, ones: int, size: int, most: int) -> float:
    """The probability that a random `size` of the `bits` holds at most `most` of the `ones`."""
    held = np.arange(max(0, size + ones - bits), min(most, ones, size) + 1)
    ways = _log_choose(ones, held) + _log_choose(bits - ones, size - held)
    return float(np.exp(ways - _log_choose(bits, size)).sum())


def _log_choose(n: int, k: Array | int) -> Array:
    return np.asarray(math.lgamma(n + 1) - gammaln(k + 1) - gammaln(n - k + 1))
