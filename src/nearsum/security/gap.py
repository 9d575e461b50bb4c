"""How large a random expander must be for the `gap` scheme. docs/family-security.md derives it."""

import math
from dataclasses import dataclass
from functools import lru_cache

from nearsum.security import counting
from nearsum.security.counting import LN2
from nearsum.security.level import Attack, Level

MOST_ROWS = 1024
MOST_BUCKETS = 2**23
MOST_HASH_BYTES = 32  # BLAKE3 claims 128 bits against collisions, however long its output


@dataclass(frozen=True)
class Shape:
    rows: int
    buckets: int
    hash_bytes: int

    @property
    def payload_bytes(self) -> int:
        return self.rows * self.buckets * self.hash_bytes


def failure(bits: int, close: int, far: int, rows: int, buckets: int) -> float:
    """log2 of a bound on the share of keys where some `far` bits reach <= rows * close buckets."""
    return min(0.0, counting.choose(bits, far) + rows * _per_row(close, far, buckets))


def _per_row(close: int, far: int, buckets: int) -> float:
    """log2 of a bound on E[z^(buckets hit - close)] for one row, at the best z <= 1.

    E[z^hit] is far! / buckets^far times a coefficient of (1 + z(e^x - 1))^buckets, and a power
    series' value at any x > 0 bounds its terms.
    """
    if close == 0:
        return -math.inf  # every bit is in some bucket
    if buckets <= close:
        return 0.0
    x = counting.solve(lambda x: x / -math.expm1(-x), far / close, far / close)
    log_spread, share = x + math.log(-math.expm1(-x)), close / buckets
    if math.log(share / (1 - share)) > log_spread:  # z would be above 1
        return 0.0
    entropy = -close * math.log(share) - (buckets - close) * math.log1p(-share)
    bound = math.lgamma(far + 1) - far * math.log(buckets * x) + entropy + close * log_spread
    return min(0.0, bound / LN2 + far * counting.skew(buckets))


def level(bits: int, close: int, far: int, shape: Shape) -> Level:
    attacks = [
        Attack("a birthday search for a hash collision", 4.0 * shape.hash_bytes),
        Attack(
            "a key whose graph does not expand (union bound)",
            abs(failure(bits, close, far, shape.rows, shape.buckets)),
        ),
    ]
    return Level(
        "collision resistance of BLAKE3, with the AES key stream taken as random",
        min(attacks, key=lambda attack: attack.bits),
    )


@lru_cache(maxsize=256)
def plan(bits: int, close: int, far: int, security: int) -> Shape | None:
    """The smallest expander that fails for at most 2^-security of all keys, if there is one."""
    needed, best = counting.choose(bits, far) + security, None
    buckets = close + 1
    while buckets <= MOST_BUCKETS and (best is None or buckets < best[0] * best[1]):
        gain = -_per_row(close, far, buckets)
        if gain * MOST_ROWS >= needed:
            rows = max(1, math.ceil(needed / gain))
            if best is None or rows * buckets < best[0] * best[1]:
                best = rows, buckets
        buckets += 1 + buckets // 64
    return None if best is None else Shape(*best, hash_bytes=-(-security // 4))
