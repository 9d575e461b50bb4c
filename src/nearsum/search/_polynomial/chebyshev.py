"""Chebyshev polynomials, rescaled: the least degree that is small on a range and large past it."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Self

from flint import fmpq, fmpq_poly, fmpz_poly

from nearsum.search._polynomial.algebra import Exact


@dataclass(frozen=True)
class Chebyshev:
    """Q = (T_q + 1) / 2, stretched to lie in [0, 1] from `start` to `end`. q is even, so Q ≥ 0."""

    start: Exact
    end: Exact
    degree: int

    @classmethod
    def exceeding(cls, height: Exact, at: Exact, start: Exact, end: Exact) -> Self:
        """The least Q that is above `height` from `at` on, where `at` lies beyond `end`."""
        growth = 2 * math.asinh(math.sqrt((at - end) / (end - start)))  # T_q(at) = cosh(q · growth)
        needed = math.acosh(max(2 * height - 1, 1)) / growth * (1 + 1e-9)
        return cls(start, end, 2 * (int(needed) // 2 + 1))

    @cached_property
    def coefficients(self) -> list[Fraction]:
        """The a_k of Q(y) = Σ a_k y^k."""
        start, end = (fmpq(value.numerator, value.denominator) for value in (self.start, self.end))
        stretch = fmpq_poly([-start - end, 2]) / (end - start)
        q = (fmpq_poly(fmpz_poly.chebyshev_t(self.degree))(stretch) + 1) / 2
        return [Fraction(int(a.p), int(a.q)) for a in q.coeffs()]

    def __call__(self, y: Exact) -> Fraction:
        value = Fraction(0)
        for a in reversed(self.coefficients):
            value = value * y + a
        return value
