"""Section 2: features, their sums over groups, and the product that flags pairs of groups."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nearsum.search._polynomial.expansion import ROUNDING, Combiner, Expansion
from nearsum.search._problem import Array

_AT_ONCE = 512  # features to a matrix product


class Groups:
    """Points, as rows of zeros and ones, in groups of `size` consecutive rows."""

    def __init__(self, points: Array, size: int) -> None:
        self.size, self.count = size, -(-len(points) // size)
        self._absent = -len(points) % size
        padded = np.pad(points, ((0, self._absent), (0, 0)))
        by_member = padded.reshape(self.count, size, -1).transpose(2, 1, 0)
        self._parities = Combiner(np.packbits(by_member.reshape(points.shape[1], -1), axis=1))

    def features(self, sets: Array) -> Array:
        """f(X) = Σ χ_S(x) over each group X, with a row for each S."""
        odd = np.unpackbits(self._parities(sets), axis=1, count=self.size * self.count)
        sums = odd.view(np.int8).reshape(len(sets), self.size, -1).sum(axis=1, dtype=np.int8)
        sums *= -2
        sums += self.size
        sums[:, -1] -= self._absent
        return np.asarray(sums)


def group_sums(polynomial: Expansion, red: Groups, blue: Groups) -> tuple[Array, float]:
    """P''(X, Y) = Σ P(x ⊕ y) for each pair of groups, and a bound on the error of any entry.

    Single precision is twice as quick, and is used when its error is too small to matter.
    """
    pairs = red.size * blue.size
    reach, rounds = pairs * polynomial.norm, len(polynomial.sets) // _AT_ONCE + 1
    single = reach * (_AT_ONCE + rounds + 2) * 2.0**-23 < pairs / 16
    kind, rounding = (np.float32, 2.0**-23) if single else (np.float64, ROUNDING)
    sums = np.zeros((red.count, blue.count), kind)
    for start in range(0, len(polynomial.sets), _AT_ONCE):
        sets = polynomial.sets[start : start + _AT_ONCE]
        weights = polynomial.coefficients[start : start + _AT_ONCE, None].astype(kind)
        sums += (red.features(sets) * weights).T @ blue.features(sets).astype(kind)
    return sums, pairs * polynomial.error + reach * (_AT_ONCE + rounds + 2) * rounding


@dataclass(frozen=True)
class Screen:
    """Draws of a polynomial that is never negative and is above `s` on a near pair."""

    draws: Sequence[Expansion]
    votes: int
    s: int

    def flags(self, red: Groups, blue: Groups) -> Array:
        """Which pairs of groups may hold a near pair. Rounding can add a flag, never lose one."""
        votes = np.zeros((red.count, blue.count), np.uint8)
        for polynomial in self.draws:
            sums, error = group_sums(polynomial, red, blue)
            votes += sums >= np.float64(self.s - error)
        return votes >= self.votes
