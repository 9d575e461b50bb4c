"""Lemmas 4.1 to 4.4: random polynomials that are large on a near pair whatever the coins say.

Bad luck can only flag a far pair, which costs a direct check. Each "sufficiently large constant"
of the paper is replaced by a tail that is computed, and each k by the one with the fewest features.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from nearsum.search._polynomial.algebra import (
    Gap,
    OfSum,
    Polynomial,
    Recipe,
    Sum,
    cheapest,
    constant,
    sizes_up_to,
    subsets,
)
from nearsum.search._polynomial.chance import Coins, part_tail
from nearsum.search._polynomial.chebyshev import Chebyshev
from nearsum.search._problem import Array

SHRINK = 9  # the k of Lemma 4.1; the degrees of the levels add up only if it is above 4


def margin(bits: int, s: int) -> int:
    """The a of Lemma 4.1, by Hoeffding's bound. Adding k pays for rounding the sample's size.

    The paper takes a from t. A heavy input strays further than that, so it must come from d.
    """
    return math.ceil(math.sqrt(SHRINK * bits * math.log(6 * s) / 2)) + SHRINK


def threshold_degree(bits: int, s: int) -> int:
    """The degree of TH. It is `bits` where plain interpolation does as well as the recursion."""
    window = 4 * margin(bits, s)
    if window >= bits:
        return bits
    return min(bits, window + 2 * threshold_degree(bits // SHRINK, 3 * s))


def step(low: int, t: int, high: int, z: int) -> int:
    """At z, Newton's form of the polynomial that is 1 from `low` to `t`, then 0 up to `high`."""
    if low <= z <= high:
        return int(z <= t)
    value, choose = 1, 1
    for j in range(1, high - low + 1):
        choose = choose * (z - low - j + 1) // j
        value += (-1) ** ((j + t - low) % 2) * math.comb(j - 1, t - low) * choose
    return value


def checked_threshold(x: Array, t: int, s: int, coins: Coins) -> tuple[Polynomial, Polynomial]:
    """Lemma 4.1 on the variables `x`: (TH, eTH). TH says whether |x| ≤ t wherever eTH is 0."""
    d, k, a = len(x), SHRINK, margin(len(x), s)
    if not 0 <= t < d:
        return constant(int(t >= 0)), constant(0)
    if threshold_degree(d, s) == d:
        return OfSum(partial(step, 0, t, d), d, x), constant(0)
    sample = x[coins.below(d, d // k)]
    surely, surely_error = checked_threshold(sample, (t - a) // k, 3 * s, coins)
    perhaps, perhaps_error = checked_threshold(sample, (t + a) // k, 3 * s, coins)
    window = OfSum(partial(step, t - 2 * a, t, t + 2 * a), 4 * a, x)
    strayed = OfSum(
        lambda z: math.prod(range(z - a, z + a + 1)) ** 2,
        4 * a + 2,
        np.r_[x, sample],
        np.repeat([1, -k], [d, len(sample)]),
    )
    threshold = surely + window * (constant(1) - surely) * perhaps
    return threshold, surely_error + perhaps_error + strayed


def one_sided_threshold(x: Array, t: int, s: int, coins: Coins) -> Polynomial:
    """Lemma 4.2: never negative, at least 1 if |x| ≤ t, and exact with probability 1 - 1/s."""
    threshold, error = checked_threshold(x, t, s, coins)
    if isinstance(threshold, OfSum):  # it is exact, and so its own square
        return threshold
    return threshold * threshold + error * 2


@dataclass(frozen=True)
class Local:
    """A recipe that can be drawn on any set of variables of the right size."""

    features: int
    draw: Callable[[Array, Coins], Polynomial]


def partitioned(gap: Gap, k: int) -> Local:
    """Lemma 4.3, Q·H / k. Some one of the k parts holds at most t / k ones, which H notices.

    From the weight `clear`, the paper's t + Δ, no part is likely to. Q covers those before it.
    """
    d, share, strict = gap.bits, gap.near // k, 2 * k * gap.s
    clear = bisect_left(
        range(d + 1), True, key=lambda ones: part_tail(d, ones, d // k, share) <= 1 / strict
    )
    q = Chebyshev.exceeding(k * gap.s, gap.near, clear, gap.far) if clear > gap.far else None

    def draw(x: Array, coins: Coins) -> Polynomial:
        h = Sum([one_sided_threshold(part, share, strict, coins) for part in coins.partition(x, k)])
        return (OfSum(q, q.degree, x) if q else constant(k * gap.s + 1)) * h * Fraction(1, k)

    size = -(-d // k)
    each = subsets(size, 2 * threshold_degree(size, strict))
    return Local(k * each * subsets(d, q.degree if q else 0), draw)


def best_partitioned(gap: Gap) -> Local:
    best = partitioned(gap, gap.bits)
    for size in sizes_up_to(gap.bits)[1:]:
        if subsets(size, 2 * threshold_degree(size, gap.s)) >= best.features:
            break
        best = min(best, partitioned(gap, -(-gap.bits // size)), key=lambda local: local.features)
    return best


def averaged(gap: Gap, k: int) -> Recipe | None:
    """Lemma 4.4: the mean of Lemma 4.3 over k parts, each of which keeps some of the gap."""
    d, near, strict = gap.bits, gap.near // k, gap.s if k == 1 else 2 * k * gap.s
    far = bisect_left(
        range(d // k), True, key=lambda most: part_tail(d, gap.far, d // k, most) > 1 / strict
    )
    if far <= near:
        return None
    sizes = {d // k, -(-d // k)}
    local = {size: best_partitioned(Gap(size, near, far, strict)) for size in sizes}

    def draw(coins: Coins) -> Polynomial:
        parts = coins.partition(np.arange(d), k)
        return Sum([local[len(part)].draw(part, coins) for part in parts]) * Fraction(1, k)

    return Recipe(k * max(option.features for option in local.values()), draw)


def recipe(gap: Gap) -> Recipe | None:
    """The polynomial with the fewest features for `gap`."""
    return cheapest(averaged(gap, 1 << i) for i in range(max(gap.near, 1).bit_length()))
