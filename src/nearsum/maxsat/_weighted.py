"""The farthest pair under weights of any size, by exact matrix products."""

from itertools import product

import numpy as np

from nearsum.maxsat._split import EXACT_BITS, Split
from nearsum.search._problem import Array

_DOWN, _ACROSS = 256, 1024  # a tile of the product, which stays in the cache


def cheapest_pair(split: Split, weights: Array, lefts: Array, rights: Array) -> tuple[int, int]:
    """The places in `lefts` and `rights` of the pair that costs least."""
    shift, digits = _digits(weights)
    rows = [split.rows(digit, lefts, rights) for digit in digits]
    best = []
    for top, left in product(range(0, len(lefts), _DOWN), range(0, len(rights), _ACROSS)):
        tiles = [a[top : top + _DOWN] @ b[left : left + _ACROSS].T for a, b in rows]
        value, at = _least(tiles, shift)
        i, j = divmod(at, tiles[0].shape[1])
        best.append((value, top + i, left + j))
    return min(best)[1:]


def _digits(weights: Array) -> tuple[int, list[Array]]:
    """The weights in base 2^shift, lowest digit first, so small that no sum of them is rounded."""
    if (total := weights.sum()) < 1 << EXACT_BITS:
        return 0, [weights.astype(np.float32 if total < 1 << 24 else np.float64)]
    shift = EXACT_BITS - len(weights).bit_length()
    places = range(0, weights.max().bit_length(), shift)
    return shift, [(weights >> place & (1 << shift) - 1).astype(np.float64) for place in places]


def _least(tiles: list[Array], shift: int) -> tuple[int, int]:
    """The least of the numbers whose digits are in `tiles`, and its place."""
    if len(tiles) == 1:
        at = int(tiles[0].argmin())
        return int(tiles[0].flat[at]), at
    digits = [tile.ravel().astype(np.int64) for tile in tiles]
    for low in range(len(digits) - 1):
        digits[low + 1] += digits[low] >> shift
        digits[low] &= (1 << shift) - 1
    value, places = 0, np.arange(len(digits[0]))
    for digit in reversed(digits):
        least = digit[places].min()
        value, places = (value << shift) + int(least), places[digit[places] == least]
    return value, int(places[0])
