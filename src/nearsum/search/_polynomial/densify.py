"""Lemmas 3.3 and 3.5: a fixed linear map that turns a small relative distance into a large one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from nearsum.search._polynomial.algebra import Gap
from nearsum.search._polynomial.expanders import prime_from
from nearsum.search._polynomial.small_bias import SmallBiasSet
from nearsum.search._problem import Array


@dataclass(frozen=True)
class Densifier:
    """Each hash reads `r` coordinates, chosen `k`-wise independently. k is even, and r ≤ bits."""

    gap: Gap
    k: int
    r: int

    @cached_property
    def prime(self) -> int:
        """Inputs are padded with zeros to this length."""
        return prime_from(self.gap.bits)

    @cached_property
    def code(self) -> SmallBiasSet:
        """Lemma 3.4, with δ a small part of ε."""
        return SmallBiasSet(self.r, Fraction(self.gap.far - self.gap.near, 8 * self.gap.far))

    def hashes(self) -> Array:
        """Lemma 3.3's sample space: each polynomial of degree below k, at 0, ..., r - 1."""
        polynomials = np.indices([self.prime] * self.k).reshape(self.k, -1).T
        powers = [[pow(i, j, self.prime) for i in range(self.r)] for j in range(self.k)]
        return np.asarray(polynomials @ powers % self.prime)

    def separated(self) -> tuple[Fraction, Fraction]:
        """Lemma 3.3: the most of the hashes that tell near points apart, and the least for far.

        Inclusion and exclusion gives an upper bound when cut after an odd number of terms, and a
        lower one after an even number. (The paper has the two the other way round.)
        """

        def partial_sum(distance: int, terms: int) -> Fraction:
            alpha = Fraction(distance, self.prime)
            series = (math.comb(self.r, i) * (-alpha) ** i for i in range(1, terms + 1))
            return -sum(series, Fraction(0))

        return partial_sum(self.gap.near, self.k - 1), partial_sum(self.gap.far, self.k)

    @cached_property
    def image(self) -> Gap:
        """Lemma 3.5: what becomes of the gap."""
        bits = self.prime**self.k * self.code.size
        near, far = self.separated()
        near, far = near * (1 + self.code.bias) / 2, far * (1 - self.code.bias) / 2
        return Gap(bits, math.floor(near * bits), math.ceil(far * bits), self.gap.s)

    def matrix(self) -> Array:
        """The map f, over GF(2): the code words of all the hashes, end to end."""
        reads = np.eye(self.prime, self.gap.bits, dtype=np.uint8)[self.hashes()]
        return np.asarray(self.code.vectors() @ reads % 2).reshape(-1, self.gap.bits)


def densifiers(gap: Gap) -> Iterator[Densifier]:
    """The choices of k and r that keep the gap open and make it a larger share of the width."""
    for k in (2, 4, 6):
        for share in (1, 2, 4, 8):
            if (r := gap.bits // (share * gap.far)) > 2:
                option = Densifier(gap, k, r)
                image = option.image
                if (image.far - image.near) * gap.bits > (gap.far - gap.near) * image.bits:
                    yield option
