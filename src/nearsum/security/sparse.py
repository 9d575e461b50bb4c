"""Bounds and attack costs for the `sparse` scheme. docs/family-security.md derives them.

The scheme hashes a sparse vector z to A z mod 2, where each entry of A is 1 once in `spacing`.
A wrong "near" is a heavy difference with a light image. Such differences exist, and nothing but
the attacks below says that they are hard to find.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

from nearsum.security import counting
from nearsum.security.counting import LN2
from nearsum.security.level import Attack, Level

MOST_BLOCK = 32
MOST_ROWS = 2**30
MOST_SPACING = 2**20

_EXTRA_UNKNOWN = math.log2(8 / 7)  # of the 8 even sums of four values, 7 are real differences


@dataclass(frozen=True)
class Domain:
    """Vectors of `columns` entries with up to `ones` set: one in each block, or anywhere."""

    columns: int
    ones: int
    block: int  # bits; 0 where the input is sparse as it is
    close: int  # the weight of a close pair's difference is at most this,
    far: int  # and a far pair's at least this

    @classmethod
    def of_sets(cls, universe: int, weight: int, close: int, far: int) -> "Domain":
        return cls(universe, weight, 0, close, far)

    @classmethod
    def of_bits(cls, bits: int, block: int, close: int, far: int) -> "Domain":
        """Each changed block moves a 1, which changes two entries."""
        blocks = -(-bits // block)
        return cls(blocks << block, blocks, block, 2 * close, 2 * -(-far // block))


@dataclass(frozen=True)
class Shape:
    rows: int
    spacing: int
    threshold: int  # "near" when the digests differ in at most this many bits

    @classmethod
    def centred(cls, domain: Domain, rows: int) -> "Shape":
        """The paper's choice: density and threshold both halfway between close and far."""
        spacing = max(2, (domain.close + domain.far) // 2)
        middle = (flip_chance(domain.close, spacing) + flip_chance(domain.far, spacing)) / 2
        return cls(rows, spacing, int(rows * middle))

    @property
    def payload_bytes(self) -> int:
        return -(-self.rows // 8)


def flip_chance(weight: int, spacing: int) -> float:
    """The chance that a difference of this weight flips a given bit of the digest."""
    if spacing == 2:
        return 0.5 if weight else 0.0
    return -math.expm1(weight * math.log1p(-2 / spacing)) / 2


def close_failure(domain: Domain, shape: Shape) -> float:
    """log2 of a bound on the share of keys where any close pair is called far."""
    unflipped = 1 - flip_chance(domain.close, shape.spacing)
    tail = counting.at_most(shape.rows, unflipped, shape.rows - shape.threshold - 1)
    return min(0.0, counting.ball(domain.columns, domain.close) + tail)


def far_miss(domain: Domain, shape: Shape) -> float:
    """log2 of a bound on the chance that a far pair, chosen without the key, is called near."""
    return counting.at_most(shape.rows, flip_chance(domain.far, shape.spacing), shape.threshold)


def elimination(domain: Domain, shape: Shape) -> Attack:
    """Clear as many rows as there are unknowns, and retry until the rest is light enough.

    Columns can be picked to miss some rows altogether, and birthday levels clear a few more. For
    the gains of information-set decoding, the retries cost only their square root.
    """
    choices = domain.block * LN2 if domain.block else math.log(domain.columns / domain.ones)
    free = int(shape.spacing * choices + 128 * math.log2(domain.columns))
    easy = (min(domain.block, 2) or 4) * domain.ones

    def retries(unknowns: int) -> float:
        if domain.block:
            fits = -_EXTRA_UNKNOWN * (unknowns - easy)
        else:
            fits = counting.at_most(unknowns, 0.5, 2 * domain.ones)
        left = shape.rows - unknowns - free
        return -fits - (counting.at_most(left, 0.5, shape.threshold) if left > 0 else 0.0)

    # Past `high` unknowns the rest is light on average. The cost is convex up to there.
    low, high = easy, max(easy, shape.rows - free - 2 * shape.threshold)
    extra = counting.first(lambda k: retries(k + 1) >= retries(k), low, high) or high
    name = "information-set decoding" if extra > easy else "Gaussian elimination"
    return Attack(name, abs(retries(extra)) / 2)


def descent(domain: Domain, shape: Shape) -> Attack:
    """Keep adding whichever column makes the image lighter.

    At the threshold, 2^-rarity of the columns help. The search is stuck if there are not that
    many columns, nor even pairs of columns, which stands for methods better than a greedy one.
    """
    share = min(0.5, shape.threshold / shape.rows)
    rarity = shape.rows / shape.spacing * (1 - 2 * math.sqrt(share * (1 - share))) / LN2
    stuck = rarity >= 2 * math.log2(domain.columns)
    return Attack("greedy descent", math.inf if stuck else rarity / 2)


def level(domain: Domain, shape: Shape) -> Level:
    just_far = counting.choose(domain.columns, domain.far) + far_miss(domain, shape)
    attacks = [
        elimination(domain, shape),
        descent(domain, shape),
        Attack("a key that splits a close pair (union bound)", abs(close_failure(domain, shape))),
        Attack("a key that joins a just-far pair (union bound)", max(0.0, -just_far)),
    ]
    return Level(
        "non-standard: finding a heavy vector with a light syndrome in a random sparse code",
        min(attacks, key=lambda attack: attack.bits),
    )


@lru_cache(maxsize=1024)
def plan(domain: Domain, security: int) -> Shape | None:
    """The fewest rows, in whole bytes, that reach `security`, if any do."""
    if domain.far <= domain.close or Shape.centred(domain, 8).spacing > MOST_SPACING:
        return None
    size = counting.first(
        lambda size: level(domain, Shape.centred(domain, 8 * size)).attack.bits >= security,
        1,
        MOST_ROWS // 8,
    )
    return None if size is None else Shape.centred(domain, 8 * size)


def best_block(bits: int, close: int, far: int, security: int) -> int:
    """The block size that gives the smallest digest of a bit string."""

    def rows(block: int) -> float:
        shape = plan(Domain.of_bits(bits, block, close, far), security)
        return math.inf if shape is None else shape.rows

    return min(range(1, min(bits, MOST_BLOCK) + 1), key=rows)
