"""Theorem 3.1: Chebyshev polynomials over expander walks. No random choice is made.

Where the paper has β₀d and (1 + ε)β₀d, these functions take the whole numbers `low` and `high`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from nearsum.search._polynomial.algebra import (
    Exact,
    Gap,
    Mapped,
    Monomials,
    Negated,
    OfSum,
    Polynomial,
    Recipe,
    cheapest,
    constant,
    subsets,
)
from nearsum.search._polynomial.chebyshev import Chebyshev
from nearsum.search._polynomial.densify import Densifier, densifiers
from nearsum.search._polynomial.expanders import Expander, ramanujan
from nearsum.search._polynomial.expansion import Expansion
from nearsum.search._problem import Array


@dataclass(frozen=True)
class Walks(Polynomial):
    """Σ_k a_k / Δ^k · Σ x_{i₀} ⋯ x_{i_k}, over the walks of length k. Spare vertices count as 0."""

    neighbours: Array
    a: list[Fraction]

    def __call__(self, x: Array) -> Exact:
        vertices, degree = self.neighbours.shape
        inside = np.pad(x, (0, vertices - len(x))).astype(object)
        ending, total = inside, Fraction(0)  # how many walks inside x end at each vertex
        for k, a in enumerate(self.a):
            total += a * ending.sum() / degree**k
            ending = inside * ending[self.neighbours].sum(axis=1)
        return total

    def expand(self, bits: int) -> Expansion:
        """Horner's rule, with one partial sum for the walks that start at each vertex."""
        degree = self.neighbours.shape[1]
        variables = [Monomials(np.array([[i]])).expand(bits) for i in range(bits)]
        sums: list[Expansion] = []
        for k, a in reversed(list(enumerate(self.a))):
            term = constant(a / degree**k).expand(bits)
            sums = [
                x * Expansion.total([term, *(sums[j] for j in row if j < len(sums))])
                for x, row in zip(variables, self.neighbours, strict=False)
            ]
        return Expansion.total(sums)


def amplifier(vertices: int, lam: Fraction, low: int, high: int, s: int) -> Chebyshev:
    """The Q to which Lemma 3.2 is applied.

    The walk inside a set of density β has its eigenvalues between -λ and β + λ(1 - β). The paper
    starts the range at -β - λ(1 - β), which takes √2 times the degree.
    """
    below, above = Fraction(low, vertices), Fraction(high, vertices)
    top, mean = below + lam * (1 - below), above - lam * (1 - above)
    return Chebyshev.exceeding(Fraction(s * low, high), mean, -lam, top)


def on_expander(graph: Expander, bits: int, low: int, high: int, s: int) -> Recipe:
    """Theorem 3.1: P ≥ 0 is at most 1 up to weight `low`, and above `s` from weight `high`."""
    q = amplifier(graph.vertices, graph.lam, low, high, s)
    features = min(2 * bits * (2 * graph.degree) ** q.degree + 1, subsets(bits, q.degree + 1))
    return Recipe(features, lambda _: Walks(graph.neighbours(), [a / low for a in q.coefficients]))


def on_complete_graph(bits: int, low: int, high: int, s: int) -> Recipe:
    """The same with every edge and loop: λ is 0, and there are |x|^(k + 1) walks inside x."""
    q = amplifier(bits, Fraction(0), low, high, s)

    def value(ones: int) -> Fraction:
        return ones * q(Fraction(ones, bits)) / low

    degree = q.degree + 1
    return Recipe(subsets(bits, degree), lambda _: OfSum(value, degree, np.arange(bits)))


def near_polynomial(gap: Gap) -> Recipe | None:
    """Theorem 3.2: Theorem 3.1 on the bits that agree, with λ = εβ₀ / 3 if that graph is sparse."""
    bits, low, high = gap.bits, gap.bits - gap.far, gap.bits - gap.near
    if low < 1:
        return None
    options = [on_complete_graph(bits, low, high, gap.s)]
    if (6 * bits) ** 2 < bits * (high - low) ** 2:
        padded = ramanujan(bits, Fraction(1)).vertices
        graph = ramanujan(bits, Fraction(high - low, 3 * padded))
        options.append(on_expander(graph, bits, low, high, gap.s))
    return min(options, key=lambda option: option.features).then(Negated)


def densified(densifier: Densifier) -> Recipe | None:
    """Theorem 3.3: Lemma 3.5, then Theorem 3.2."""
    inner = near_polynomial(densifier.image)
    return inner and inner.then(lambda polynomial: Mapped(polynomial, densifier.matrix()))


def recipe(gap: Gap) -> Recipe | None:
    """The polynomial with the fewest features for `gap`."""
    plain = near_polynomial(gap)
    return plain and cheapest([plain, *_denser(gap, plain.features)])


def _denser(gap: Gap, features: int) -> Iterator[Recipe | None]:
    """No polynomial here has fewer features than the square of its width."""
    return (densified(option) for option in densifiers(gap) if option.image.bits**2 < features)
