"""What no scheme can do."""

import math
from dataclasses import dataclass

from nearsum.security import counting


@dataclass(frozen=True)
class Impossibility:
    """A `goal` that no digest meets, the `reason`, and the `source` of the proof."""

    goal: str
    reason: str
    source: str


def counting_bits(bits: int, tolerance: int) -> float:
    """A digest that names up to `tolerance` flipped bits tells that many inputs apart."""
    return counting.ball(bits, tolerance)


def indexing_bits(bits: int, tolerance: int, security: int) -> float:
    """Theorem 14 of Fleischhacker, Larsen and Simkin, with its hidden constant taken as 1.

    Even a bare "within `tolerance` or not" carries `tolerance` symbols from an alphabet as large as
    the input and the error allow.
    """
    return tolerance * min(max(0.0, math.log2(bits / (tolerance + 1))), security - 1)


def order_bits(bits: int, gap: int) -> float:
    """Theorem 17 of Boyle, LaVigne and Vaikuntanathan. At most 2 gap + 2 share a digest."""
    return max(0.0, bits - math.log2(gap + 1) - 1)


def impossible(bits: int, gap: int) -> tuple[Impossibility, ...]:
    paper, root = "Boyle, LaVigne and Vaikuntanathan, Theorem", math.isqrt(bits)
    return (
        Impossibility(
            "A shorter digest that gives exact order, any chosen bit, or whether the distance is "
            f"over {bits // 2:,} bits",
            "such answers, asked often enough, rebuild the whole input",
            f"{paper} 14",
        ),
        Impossibility(
            f"A shorter digest that tells a distance of {(bits - root) // 2:,} bits from "
            f"{-(-(bits + root) // 2):,}",
            "distances to random strings would still give away every bit",
            f"{paper} 16",
        ),
        Impossibility(
            f"Ordering numbers more than {gap:,} apart, and saving over "
            f"{math.ceil(math.log2(gap + 1)) + 1} bits",
            "a binary search finds two far numbers that share a digest",
            f"{paper} 17",
        ),
    )
