"""Counts and tail bounds, in log2, and the searches that turn them into parameters."""

import math
from collections.abc import Callable, Iterable

LN2 = math.log(2)


def choose(n: int, k: int) -> float:
    """log2 of n choose k."""
    k = min(k, n - k)
    if k < 0:
        return -math.inf
    if n < 2**32:
        return (math.lgamma(n + 1) - math.lgamma(n - k + 1) - math.lgamma(k + 1)) / LN2
    # The first two terms would cancel to noise, so subtract their Stirling series by hand.
    falling = k * math.log(n) - k - (n - k + 0.5) * math.log1p(-k / n)
    return (falling - math.lgamma(k + 1)) / LN2


def total(terms: Iterable[float]) -> float:
    """log2 of the sum of the numbers whose log2 these are."""
    terms = list(terms)
    top = max(terms, default=-math.inf)
    return top + math.log2(sum(2 ** (term - top) for term in terms)) if top > -math.inf else top


def ball(n: int, radius: int) -> float:
    """log2 of the number of sets of at most `radius` out of n, rounded up."""
    if 2 * radius >= n:
        return n
    # Going down from the last term, each is at most `ratio` times the one before.
    ratio = radius / (n - radius + 1)
    return min(n, choose(n, radius) - math.log2(1 - ratio))


def at_most(trials: int, chance: float, most: float) -> float:
    """log2 of Chernoff's bound on the probability of `most` successes or fewer."""
    if most < 0:
        return -math.inf
    if most >= trials * chance:
        return 0.0
    if chance >= 1:
        return -math.inf
    share = most / trials
    successes = share * math.log2(share / chance) if share else 0.0
    return -trials * (successes + (1 - share) * math.log2((1 - share) / (1 - chance)))


def first(holds: Callable[[int], bool], low: int, high: int) -> int | None:
    """The least number from `low` to `high` that passes a test which, once true, stays true."""
    failed, step = low - 1, 1
    while not holds(passed := min(failed + step, high)):
        if passed == high:
            return None
        failed, step = passed, 2 * step
    while passed - failed > 1:
        middle = (failed + passed) // 2
        failed, passed = (failed, middle) if holds(middle) else (middle, passed)
    return passed


def solve(rising: Callable[[float], float], value: float, high: float) -> float:
    """Roughly where in (0, high) a rising function reaches `value`."""
    low = 0.0
    for _ in range(24):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < value else (low, middle)
    return high


def skew(buckets: int) -> float:
    """log2 of how much likelier than 1 / `buckets` a 32-bit draw can make one bucket."""
    return math.log2(-(-(2**32) // buckets) * buckets / 2**32)
