"""A polynomial on bits as a sum of characters, P(z) = Σ_S c_S χ_S(z), with χ_S(z) = (-1)^(S·z).

Since χ_S(x ⊕ y) = χ_S(x) χ_S(y), each set S is one feature of section 2, and the paper's factor of
3^q never arises. Coefficients are floats, so every operation keeps a bound on what was rounded off.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from nearsum.search._problem import Array

ROUNDING = 2.0**-52  # twice the unit round-off, which covers the terms of second order


@dataclass(frozen=True)
class Expansion:
    sets: Array  # a row of 64-bit words for each S
    coefficients: Array
    error: float  # the true polynomial is never farther from this one

    @classmethod
    def collect(cls, sets: Array, coefficients: Array, error: float) -> Self:
        """Add up the coefficients of equal sets, and drop those that vanish."""
        if not len(sets):
            return cls(sets, coefficients, error)
        keys = sets.view(f"V{8 * sets.shape[1]}") if sets.shape[1] > 1 else sets
        order = keys[:, 0].argsort()
        sets, coefficients = sets[order], coefficients[order]
        starts = np.flatnonzero(np.r_[True, (sets[1:] != sets[:-1]).any(axis=1)])
        longest = np.diff(starts, append=len(sets)).max()
        error += ROUNDING * (longest + 1) * np.abs(coefficients).sum()
        sums = np.add.reduceat(coefficients, starts)
        return cls(sets[starts[sums != 0]], sums[sums != 0], float(error))

    @classmethod
    def total(cls, terms: Sequence["Expansion"]) -> Self:
        sets = np.concatenate([term.sets for term in terms])
        coefficients = np.concatenate([term.coefficients for term in terms])
        return cls.collect(sets, coefficients, sum(term.error for term in terms))

    @property
    def norm(self) -> float:
        return float(np.abs(self.coefficients).sum())

    def __mul__(self, other: "Expansion") -> "Expansion":
        coefficients = np.outer(self.coefficients, other.coefficients).ravel()
        error = self.error * (other.norm + other.error) + other.error * self.norm
        return self.collect(differences(self.sets, other.sets), coefficients, error)


def as_sets(members: Array) -> Array:
    """Rows of zeros and ones as rows of words. Their bytes are in `numpy.packbits` order."""
    packed = np.zeros((len(members), -(-members.shape[1] // 64) * 8), np.uint8)
    packed[:, : -(-members.shape[1] // 8)] = np.packbits(members, axis=1)
    return packed.view(np.uint64)


def differences(first: Array, second: Array) -> Array:
    """The symmetric difference of each set of `first` with each of `second`."""
    return np.asarray(first[:, None] ^ second).reshape(-1, first.shape[1])


def singletons(coordinates: Array, bits: int) -> Array:
    packed = np.zeros((len(coordinates), -(-bits // 64) * 8), np.uint8)
    packed[np.arange(len(coordinates)), coordinates // 8] = 128 >> coordinates % 8
    return packed.view(np.uint64)


def subsets_by_size(coordinates: Array, largest: int, bits: int) -> list[Array]:
    """For each size up to `largest`, all the subsets of `coordinates`."""
    singles = singletons(coordinates, bits)
    levels = [np.zeros((1, singles.shape[1]), np.uint64)]
    before = np.ones(len(coordinates), np.int64)  # how many of a level's sets end before each
    for _ in range(min(largest, len(coordinates))):
        grown = zip(singles, before, strict=True)
        levels.append(np.concatenate([levels[-1][:count] | single for single, count in grown]))
        before = before.cumsum() - before
    return levels


class Combiner:
    """XORs together chosen rows of a table, eight rows to a look-up."""

    def __init__(self, rows: Array) -> None:
        eights = np.pad(rows, ((0, -len(rows) % 8), (0, 0))).reshape(-1, 8, rows.shape[1])
        self._tables = np.zeros((len(eights), 256, rows.shape[1]), rows.dtype)
        for bit in range(8):
            known = self._tables[:, : 1 << bit]
            self._tables[:, 1 << bit : 2 << bit] = known ^ eights[:, None, 7 - bit]

    def __call__(self, sets: Array) -> Array:
        choices = sets.view(np.uint8)
        combined = np.zeros((len(sets), self._tables.shape[2]), self._tables.dtype)
        for at in np.flatnonzero(choices.any(axis=0)):
            combined ^= self._tables[at].take(choices[:, at], axis=0)
        return combined
