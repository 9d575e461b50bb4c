"""What it costs to solve SIS when the bound is on the sum of the entries' sizes.

That is the problem behind a multiset hash: the entries are multiplicities, and a limit on the count
bounds their total. The columns come from a hash, so there are as many as the attacker can compute.
"""

import math
from functools import cache

from nearsum.security import sis
from nearsum.security.level import Attack


def reduction_cost(rows: float, modulus: int, total: float, block: int) -> float:
    """The cost of BKZ, repeated until the entries of one of its vectors add up to `total`."""
    log_volume = rows * math.log(modulus)
    slope = math.log(sis.root_hermite_factor(block))

    def cost(dimension: int) -> float:
        log_length = math.log(4 / 3) / 2 + dimension * slope + log_volume / dimension
        mean = math.exp(math.log(total) - log_length - math.log(dimension) / 2)
        return sis.sieving_cost(block, -dimension * _log_chance_of_mean(mean) / math.log(2))

    return sis.valley(cost, block, max(block, round(2 * math.sqrt(log_volume / slope))))[0]


def _log_chance_of_mean(mean: float) -> float:
    """Chernoff's bound, per coordinate, on the chance that normal deviates are this small."""

    def bound(step: int) -> float:
        tilt = step / 16
        return tilt * mean + tilt**2 / 2 + math.log(math.erfc(tilt / math.sqrt(2)))

    if mean < 0.05:  # the best tilt would be too steep for erfc; this is the bound's limit there
        return math.log(max(mean, 1e-300) * math.e * math.sqrt(2 / math.pi))
    return sis.valley(bound, 0, 400)[0]


@cache
def attacks(rows: int, modulus: int, total: int) -> list[Attack]:
    """Each attack on a uniform matrix of `rows` rows mod `modulus`."""
    if total >= modulus:
        return [Attack("repeating one element until the sum wraps", 0.0)]
    bits = rows * math.log2(modulus)
    most_levels = int(2 * math.log2(total))  # a level makes the total at least sqrt(2) larger
    birthday = Attack(f"generalised birthday ({most_levels} levels)", bits / (most_levels + 2))

    def staged(levels: int) -> Attack:
        """Choosing among hashed elements cancels one list's worth of bits, as does each level."""

        def cost(block: int) -> float:
            left = bits - (levels + 1) * sis.sieving_cost(block, 0)
            smaller = total / 2 ** (levels / 2)
            return reduction_cost(max(left, 1) / math.log2(modulus), modulus, smaller, block)

        cheapest, block = sis.valley(cost, 40, 2000)
        before = f"{levels} birthday levels" if levels else "chosen elements"
        return Attack(f"{before}, then lattice reduction (block size {block})", cheapest)

    # A level costs more of the total than it gains in rows, so few are worth pricing.
    return [birthday, *map(staged, range(3))]
