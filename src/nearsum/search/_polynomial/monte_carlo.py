"""Section 5: random monomials times a Chebyshev polynomial, after dimension reduction.

One draw overlooks a near pair with probability at most MISS. A group is flagged when VOTES of
DRAWS independent draws say so, which brings that below one in a million.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

import numpy as np

from nearsum.search._polynomial.algebra import (
    Gap,
    Mapped,
    Monomials,
    Negated,
    OfSum,
    Polynomial,
    Recipe,
    cheapest,
    constant,
    sizes_up_to,
    subsets,
)
from nearsum.search._polynomial.chance import Coins, binomial_quantile
from nearsum.search._polynomial.chebyshev import Chebyshev
from nearsum.search._problem import Array

MISS = 1 / 16  # half for the monomials and half for the reduction
DRAWS, VOTES = 9, 3
_WIDTHS = (32, 64, 128, 256, 512)  # to reduce to; the matrix has a row of coins for each bit
_MOST_MONOMIALS = 2**30  # the binomial tails take 32-bit counts


def random_monomials(bits: int, q: int, count: int, coins: Coins) -> Polynomial:
    """Lemma 5.1's R: the sum of `count` products, each of q independently chosen variables."""
    return Monomials(coins.below(bits, count * q).reshape(count, q))


def sampled(bits: int, low: int, high: int, s: int, q: int) -> Recipe | None:
    """Theorem 5.1, R·Q / cap: likely at most 1 up to weight `low`, and above `s` from `high`.

    Up to the weight `silent`, the paper's (1 - δ)β₀d, R is 0 with probability 1 - 1/s². From there
    to `low` it is as likely to be at most `cap`, the paper's s², and Q is at most 1.
    """
    hit, stray = (high / bits) ** q, 1 / s**2
    if hit * _MOST_MONOMIALS < -math.log(MISS / 2):
        return None
    count = 1 if hit == 1 else math.ceil(math.log(MISS / 2) / math.log1p(-hit))
    silent = math.floor(bits * (stray / count) ** (1 / q))
    cap = max(1, binomial_quantile(count, (low / bits) ** q, 1 - stray))
    chebyshev = Chebyshev.exceeding(s * cap, high, silent, low) if silent < low else None

    def draw(coins: Coins) -> Polynomial:
        r = random_monomials(bits, q, count, coins) * Fraction(1, cap)
        if not chebyshev:
            return r * constant(s * cap + 1)
        return r * OfSum(chebyshev, chebyshev.degree, np.arange(bits))

    degree = chebyshev.degree if chebyshev else 0
    return Recipe((count << q) * subsets(bits, degree), draw)


def near_polynomial(gap: Gap) -> Recipe | None:
    """Theorem 5.1 on the bits that agree, with the q that gives the fewest features."""
    best = None
    for q in sizes_up_to(4 * gap.bits):
        if best and best.features.bit_length() <= q:
            break
        option = sampled(gap.bits, gap.bits - gap.far, gap.bits - gap.near, gap.s, q)
        best = cheapest([best, option])
    return best and best.then(Negated)


@dataclass(frozen=True)
class Reduction:
    """Kushilevitz, Ostrovsky and Rabani: each new bit is the parity of a sparse random set."""

    gap: Gap
    width: int
    density: float

    @property
    def image(self) -> Gap:
        """What becomes of the gap, except with probability MISS / 2 if near and 1 / s² if far."""

        def quantile(distance: int, level: float) -> int:
            odd = (1 - (1 - 2 * self.density) ** distance) / 2
            return binomial_quantile(self.width, odd, level)

        near, far, s = self.gap.near, self.gap.far, self.gap.s
        return Gap(self.width, quantile(near, 1 - MISS / 2), quantile(far, 1 / s**2), s)

    def matrix(self, coins: Coins) -> Array:
        rows = [coins.tosses(self.density, self.gap.bits) for _ in range(self.width)]
        return np.array(rows, np.uint8)


def reduced(reduction: Reduction) -> Recipe | None:
    """Theorem 5.2: the reduction, then Theorem 5.1."""
    image = reduction.image
    inner = near_polynomial(image) if image.near < image.far else None
    if not inner:
        return None
    return Recipe(inner.features, lambda coins: Mapped(inner.draw(coins), reduction.matrix(coins)))


def recipe(gap: Gap) -> Recipe | None:
    """The polynomial with the fewest features for `gap`."""
    return cheapest([near_polynomial(gap), *map(reduced, _reductions(gap))])


def _reductions(gap: Gap) -> Iterator[Reduction]:
    for width, spread in product(_WIDTHS, (1.5, 3)):
        if width < gap.bits:
            yield Reduction(gap, width, -math.expm1(-spread / gap.far) / 2)
