"""Splits the variables in two, so that the best assignment is a farthest pair (footnote 4).

Each constraint gets one bit from each half. For an equation these are the halves' parities. For a
clause they say whether each half satisfies it, which makes it a clause of two literals, p | q,
however wide it was. The paper's reduction then takes three equations: 2(p | q) = p + q + (p ⊕ q).

The same total is an inner product of short rows of numbers, whose length does not depend on the
weights. That form gives the lower bounds, and stands in for codes that weights would make too wide.
"""

import math
from functools import cached_property

import numpy as np

from nearsum.maxsat._constraints import Constraints
from nearsum.search._problem import Array

EXACT_BITS = 52  # sums below this many bits are exact in float64
_SINGLE = 1 << 24  # and these in float32


class Half:
    """`size` variables from bit `start` on. A `part` is what a constraint asks of them."""

    def __init__(self, constraints: Constraints, start: int, size: int) -> None:
        self.xor, self.start, self.size = constraints.xor, start, size
        masks = constraints.masks >> start & (1 << size) - 1
        patterns = 0 if self.xor else constraints.patterns >> start & masks
        parts, self.part = np.unique(masks << size | patterns, return_inverse=True)
        self.masks = (parts >> size).astype(np.min_scalar_type((1 << size) - 1))
        self.patterns = (parts & (1 << size) - 1).astype(self.masks.dtype)
        self.lengths = np.bitwise_count(masks)

    def bits(self, assignments: Array) -> Array:
        """A row for each part: its parity, or whether all its literals are false."""
        seen = self.masks[:, None] & assignments.astype(self.masks.dtype)
        if self.xor:
            return np.asarray(np.bitwise_count(seen) & 1)
        return np.asarray((seen == self.patterns[:, None]).view(np.uint8))

    def signals(self, assignments: Array) -> Array:
        """The bits, as numbers whose product over the two halves tells a broken constraint."""
        bits = self.bits(assignments).view(np.int8)
        return 1 - 2 * bits if self.xor else bits


class Factor:
    """The constraints that lie mostly in `own`, added up by what they ask of the `other` half."""

    def __init__(self, own: Half, other: Half, chosen: Array, signs: Array) -> None:
        self.own, self.other, self._chosen, self._signs = own, other, chosen, signs[chosen]
        self.keys, self._rows = np.unique(other.part[chosen], return_inverse=True)

    def sums(self, weights: Array, signals: Array) -> Array:
        """A row for each key and a column for each assignment of `own`."""
        from scipy.sparse import csr_array

        entries = weights[self._chosen] * self._signs.astype(weights.dtype)
        places = self._rows, self.own.part[self._chosen]
        return np.asarray(csr_array((entries, places), (len(self.keys), len(signals))) @ signals)

    def floors(self, weights: Array, assignments: Array) -> Array:
        """What these constraints cost at least, however the other half is set."""
        sums = self.sums(weights, self.own.signals(assignments))
        masks = self.other.masks[self.keys]
        decided = sums[masks == 0].sum(axis=0)
        if self.own.xor:
            open_ended = np.abs(sums[masks != 0]).sum(axis=0)
            return np.asarray((weights[self._chosen].sum() + decided - open_ended) / 2)
        # Two keys with the same single variable are its two literals, and one of them is false.
        twins = np.flatnonzero((masks[1:] == masks[:-1]) & (np.bitwise_count(masks[1:]) == 1))
        return np.asarray(decided + np.minimum(sums[twins], sums[twins + 1]).sum(axis=0))


class Split:
    def __init__(self, constraints: Constraints) -> None:
        self.constraints, count = constraints, len(constraints.variables)
        self.left = left = Half(constraints, 0, count // 2)
        self.right = right = Half(constraints, count // 2, count - count // 2)
        signs = 1 - 2 * constraints.patterns * constraints.xor
        leftward = left.lengths >= right.lengths
        self.factors = Factor(left, right, leftward, signs), Factor(right, left, ~leftward, signs)
        self.columns = sum(len(factor.keys) for factor in self.factors)

    def rows(self, weights: Array, lefts: Array, rights: Array) -> tuple[Array, Array]:
        """Rows whose inner product is the cost or, for equations, twice that less a constant."""
        (first, second), left, right = (
            self.factors,
            self.left.signals(lefts),
            self.right.signals(rights),
        )
        return (
            np.vstack([first.sums(weights, left), left[second.keys]]).T,
            np.vstack([right[first.keys], second.sums(weights, right)]).T,
        )


class Codes:
    """Codes whose Hamming distance is the satisfied weight, scaled, less a constant of 0 or more.

    A weight w repeats a bit w times. What one half decides alone is added up and written in unary.
    """

    def __init__(self, split: Split, weights: Array, lefts: Array, rights: Array) -> None:
        self._split, self._sides = split, ((split.left, lefts), (split.right, rights))
        self._weights = weights // (math.gcd(*weights) or 1)
        self._shared = (split.left.lengths > 0) & (split.right.lengths > 0)

    def fit(self, most: int) -> bool:
        """Whether the codes have at most `most` bits."""
        if self._weights[self._shared].sum() > most or self._weights.sum() >= _SINGLE // 2:
            return False
        return self.width <= most

    @property
    def width(self) -> int:
        unary = sum(int(alone.max()) for alone in self._alone)
        return max(int(self._weights[self._shared].sum()) + unary, 1)

    def packed(self) -> tuple[Array, Array]:
        constraints = self._split.constraints
        shared = np.flatnonzero(self._shared).repeat(self._weights[self._shared].astype(np.int64))
        codes, start = [], len(shared)
        for (half, rows), bits, alone in zip(self._sides, self._bits, self._alone, strict=True):
            code = np.zeros((-(-self.width // 8) * 8, len(rows)), np.uint8)  # a row for each bit
            code[: len(shared)] = bits[half.part[shared]]
            code[start : start + alone.max()] = np.arange(alone.max())[:, None] < alone
            start += alone.max()
            codes.append(code)
        if constraints.xor:
            codes[0][: len(shared)] ^= constraints.patterns[shared, None].astype(np.uint8)
        return _pack(codes[0]), _pack(codes[1])

    @cached_property
    def _bits(self) -> list[Array]:
        return [half.bits(rows) for half, rows in self._sides]

    @cached_property
    def _alone(self) -> list[Array]:
        """For each half, the weight that its assignments earn by themselves, above the least."""
        constraints, weights, earned = self._split.constraints, self._weights.astype(np.float64), []
        if constraints.xor:
            gains = weights * ~self._shared * (1 - 2 * constraints.patterns)
        else:
            gains = -weights * (2 - self._shared)
        for (half, _), bits in zip(self._sides, self._bits, strict=True):
            total = np.bincount(half.part, gains * (half.lengths > 0)).astype(np.float32) @ bits
            earned.append((total - total.min()).astype(np.int64))
        return earned


def _pack(bits: Array) -> Array:
    """`numpy.packbits(bits.T, axis=1)`, but transposing an eighth as much."""
    eights = bits.reshape(-1, 8, bits.shape[1])
    return np.ascontiguousarray(
        np.einsum("b,ebr->er", 128 >> np.arange(8, dtype=np.uint8), eights).T
    )
