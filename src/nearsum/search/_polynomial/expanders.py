"""Explicit expanders: Ramanujan graphs of Lubotzky, Phillips and Sarnak on a projective line."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import count, product

import numpy as np
from flint import fmpz

from nearsum.search._problem import Array


@dataclass(frozen=True)
class Expander:
    """A regular multigraph. No eigenvalue of its walk but the first is above `lam` in size."""

    vertices: int
    degree: int
    lam: Fraction
    neighbours: Callable[[], Array]  # a row for each vertex, built only on demand


def ramanujan(vertices: int, lam: Fraction) -> Expander:
    """A graph on at least `vertices` vertices with λ ≤ `lam`, of degree about 4 / λ²."""
    p = prime_from(math.ceil(4 / lam**2), 4)
    q = prime_from(vertices - 1, 4)
    q = prime_from(q + 1, 4) if q == p else q
    bound = Fraction(math.isqrt(4 * p << 40) + 1, (p + 1) << 20)  # 2√p / (p + 1), rounded up
    return Expander(q + 1, p + 1, min(bound, lam), lambda: _neighbours(p, q))


def prime_from(least: int, modulus: int = 1) -> int:
    """The first prime from `least` on that is 1 modulo `modulus`."""
    return next(n for n in count(least + (1 - least) % modulus, modulus) if fmpz(n).is_prime())


def _neighbours(p: int, q: int) -> Array:
    """Each of the p + 1 quaternions of norm p moves the points 0, ..., q - 1, ∞ by a Möbius map."""
    i = int(fmpz(q - 1).sqrtmod(q))
    inverse = np.array([0, *(pow(n, -1, q) for n in range(1, q))])
    x, y = np.r_[np.arange(q), 1], np.r_[np.ones(q, np.int64), 0]
    images = []
    for a, b, c, d in _quaternions(p):
        top = ((a + i * b) % q * x + (c + i * d) % q * y) % q
        bottom = ((i * d - c) % q * x + (a - i * b) % q * y) % q
        images.append(np.where(bottom == 0, q, top * inverse[bottom] % q))
    return np.stack(images, axis=1)


def _quaternions(p: int) -> list[tuple[int, int, int, int]]:
    """The ways to write p = a² + b² + c² + d² with a odd and positive, and the others even."""
    reach = math.isqrt(p) // 2 * 2
    roots = {a * a: a for a in range(1, reach + 2, 2)}
    return [
        (roots[rest], b, c, d)
        for b, c, d in product(range(-reach, reach + 1, 2), repeat=3)
        if (rest := p - b * b - c * c - d * d) in roots
    ]
