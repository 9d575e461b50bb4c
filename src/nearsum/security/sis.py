"""What it costs to solve SIS: find x != 0 with A x = 0 (mod q) and no entry above a bound.

Costs are log2 of classical operations. Lattice reduction is priced in the core-SVP model, which
charges one sieve and nothing for the rest of BKZ. Wherever a model must round, it rounds in the
attacker's favour. docs/security.md derives each attack.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

from nearsum.core.errors import InputError
from nearsum.security.level import Attack

_SIEVE_TIME = 0.292  # a sieve in dimension beta takes 2**(0.292 beta) steps...
_SIEVE_YIELD = 0.2075  # ...and leaves 2**(0.2075 beta) short vectors
_SMALLEST_BLOCK = 40  # the formula for delta fails below this; such reduction takes seconds


@dataclass(frozen=True)
class Sis:
    """A `rows` by `columns` matrix mod `modulus`, and a `bound` on a solution's entries."""

    rows: int
    modulus: int
    bound: float
    columns: int

    def __post_init__(self) -> None:
        if self.rows < 1 or self.modulus < 2 or self.bound < 1 or self.columns <= self.rows:
            raise InputError(f"{self} is not an SIS problem that can be estimated")


def root_hermite_factor(block: int) -> float:
    """The quality, delta, that BKZ reaches with this block size."""
    base = block / (2 * math.pi * math.e) * math.pow(math.pi * block, 1 / block)
    return math.pow(base, 1 / (2 * (block - 1)))


def reduction_cost(problem: Sis, block: int, dimension: int) -> float:
    """The cost of BKZ on `dimension` columns, repeated until one of its vectors is in bounds."""
    log_length = (
        math.log(4 / 3) / 2
        + dimension * math.log(root_hermite_factor(block))
        + problem.rows / dimension * math.log(problem.modulus)
    )
    log_ratio = math.log(problem.bound * math.sqrt(dimension / 2)) - log_length
    # erf(x) is 2x/sqrt(pi) for tiny x, where exp would underflow.
    log_erf = (
        math.log(math.erf(math.exp(log_ratio)))
        if log_ratio > -20
        else log_ratio + math.log(2 / math.sqrt(math.pi))
    )
    return sieving_cost(block, -dimension * log_erf / math.log(2))


def sieving_cost(block: int, tries: float) -> float:
    """The cost of making 2**tries short vectors."""
    return _SIEVE_TIME * block + max(0.0, tries - _SIEVE_YIELD * block)


def best_reduction(problem: Sis) -> tuple[float, int]:
    """The least `reduction_cost`, and the block size that reaches it."""

    def cost(block: int) -> float:
        # The vectors are shortest in this dimension; the best is within a small factor of it.
        slope = math.log(root_hermite_factor(block))
        shortest = math.sqrt(problem.rows * math.log(problem.modulus) / slope)
        low = min(max(block, problem.rows + 1), problem.columns)
        high = min(max(low, round(2 * shortest)), problem.columns)
        return valley(lambda dimension: reduction_cost(problem, block, dimension), low, high)[0]

    largest = min(problem.columns, problem.rows * problem.modulus.bit_length())
    return valley(cost, _SMALLEST_BLOCK, max(_SMALLEST_BLOCK, largest))


def lattice(problem: Sis) -> Attack:
    """One lattice reduction on the best number of columns."""
    bits, block = best_reduction(problem)
    return Attack(f"lattice reduction (block size {block})", bits)


def birthday(problem: Sis) -> Attack:
    """Wagner's generalised birthday attack, with the rounding that a large bound allows.

    Each level adds pairs from a list of 2**L vectors and so cancels L bits. Entries grow by
    sqrt(2) a level once all columns are in use, which caps the levels. A row need not be cancelled
    exactly: what is left of it may grow up to the bound, so the last levels clear more rows.
    """
    row_bits = math.log2(problem.modulus)
    slack_bits = math.log2(2 * problem.bound + 1)
    if slack_bits >= row_bits:
        return Attack("linear algebra (the bound covers the modulus)", 0.0)
    levels = int(math.log2(problem.columns * problem.bound**2))
    rows_per_bit = sum(
        1 / min(row_bits, row_bits - slack_bits + left / 2) for left in range(levels + 1)
    )
    return Attack(f"generalised birthday ({levels} levels)", problem.rows / rows_per_bit)


def staged(problem: Sis) -> Attack:
    """Cancel the rows in turns, each turn taking the last one's solutions as its columns.

    Solutions on disjoint columns multiply their bounds, so lattice stages share out the rows and
    the bound. Width that they leave unused goes to birthday levels, which run first and cost no
    bound at all. The many repeats of the early stages are not charged.
    """
    attacks = [_staged(problem, 1)]
    for stages in range(2, problem.rows + 1):
        if (problem.rows // stages + 1) ** stages > problem.columns:
            break
        attacks.append(_staged(problem, stages))
    return min(attacks, key=lambda attack: attack.bits)


def _staged(problem: Sis, stages: int) -> Attack:
    levels = int(math.log2(problem.columns) - stages * math.log2(problem.rows // stages + 1))

    def cost(rows: int) -> float:
        """With `rows` rows for each lattice stage, and the rest for the birthday levels."""
        rest = max(0, problem.rows - stages * rows) * math.log2(problem.modulus)
        stage = replace(problem, rows=rows, bound=problem.bound ** (1 / stages))
        return max(rest / max(levels, 1), best_reduction(stage)[0])

    share = max(1, problem.rows // stages)
    bits, _ = valley(cost, 1 if levels > 0 else share, share)
    reductions = "lattice reduction" if stages == 1 else f"{stages} lattice reductions"
    return Attack(f"{levels} birthday levels, then {reductions}", bits)


@cache
def cheapest(problem: Sis) -> Attack:
    """The cheapest of all the attacks. One that cannot be priced raises; it is never left out."""
    attacks = [lattice(problem), birthday(problem), staged(problem)]
    if not all(math.isfinite(attack.bits) for attack in attacks):
        raise ArithmeticError(f"an attack on {problem} has no finite cost")
    return min(attacks, key=lambda attack: attack.bits)


def valley(cost: Callable[[int], float], low: int, high: int) -> tuple[float, int]:
    """The least value, and its first place, of a function that falls and then never falls again."""
    while low < high:
        middle = (low + high) // 2
        if cost(middle) <= cost(middle + 1):
            high = middle
        else:
            low = middle + 1
    return cost(low), low
