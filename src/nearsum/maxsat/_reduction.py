"""Theorem 3.6's reduction from clauses to XOR equations, on the same variables.

A clause becomes the equations "these of its literals have odd sum", over a set of choices. A false
clause satisfies none. A true one satisfies half of all choices, or nearly half of a small-bias set.
"""

from fractions import Fraction
from itertools import compress

from nearsum.core.errors import LimitError
from nearsum.formats.dimacs import MAX_CLAUSES, MAX_WEIGHT

_NO_BIAS = Fraction(1, 2**64)  # so small that the set of all choices is the smaller


def allowed_bias(eps: float) -> Fraction:
    """The b with (1 + b) / (1 - b) · (1 + eps / 6) = 1 + eps."""
    return 5 * Fraction(eps) / (12 + 7 * Fraction(eps)) or _NO_BIAS


def to_equations(
    clauses: list[tuple[int, ...]], weights: list[int], bias: Fraction
) -> tuple[list[tuple[tuple[int, ...], int]], list[int]]:
    from nearsum.search._polynomial.small_bias import SmallBiasSet

    clauses = [tuple(dict.fromkeys(clause)) for clause in clauses]
    choices = [SmallBiasSet(len(clause), bias) for clause in clauses]
    if (count := sum(choice.size for choice in choices)) > MAX_CLAUSES:
        raise LimitError(
            f"these clauses need {count:,} equations, and the limit is {MAX_CLAUSES:,}; "
            "raise eps, or use `solve`, which takes clauses of any width"
        )
    largest = max((choice.size for choice in choices), default=1)  # a power of two, as they all are
    equations, scaled = [], []
    for clause, weight, choice in zip(clauses, weights, choices, strict=True):
        sums = [tuple(compress(clause, row)) for row in choice.vectors().tolist() if any(row)]
        equations += [(literals, 1) for literals in sums]
        scaled += [weight * largest // choice.size] * len(sums)
    if max(scaled, default=0) > MAX_WEIGHT:
        raise LimitError("the equations' weights would pass 2**64; scale the weights down")
    return equations, scaled
