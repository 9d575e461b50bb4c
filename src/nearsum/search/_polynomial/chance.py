"""Random choices, and the exact tails that stand in for the paper's Chernoff bounds."""

import math
from bisect import bisect_left
from functools import lru_cache

import numpy as np
from scipy.special import bdtr, gammaln

from nearsum.search._draws import Draws
from nearsum.search._problem import Array


class Coins(Draws):
    def __init__(self, seed: int) -> None:
        super().__init__(seed, "polynomial")

    def tosses(self, chance: float, count: int) -> Array:
        return np.asarray(self.words(count) < chance * 2.0**64)

    def partition(self, items: Array, parts: int) -> list[Array]:
        """Parts whose sizes differ by at most one."""
        return np.array_split(items[self.order(len(items))], parts)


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
