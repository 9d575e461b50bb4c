"""Polynomials on bits, kept as the formulas that the paper writes.

A formula of any size can be evaluated exactly, which is how the lemmas are tested. The search
never does that: it expands the formula into features.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, reduce
from operator import mul
from typing import TypeAlias

import numpy as np

from nearsum.search._polynomial.chance import Coins
from nearsum.search._polynomial.expansion import (
    Combiner,
    Expansion,
    as_sets,
    differences,
    singletons,
    subsets_by_size,
)
from nearsum.search._problem import Array

Exact: TypeAlias = int | Fraction


class Polynomial(ABC):
    @abstractmethod
    def __call__(self, x: Array) -> Exact:
        """The value on one vector of zeros and ones."""

    @abstractmethod
    def expand(self, bits: int) -> Expansion:
        """The same function of `bits` variables, as a sum of characters."""

    def __add__(self, other: "Polynomial") -> "Polynomial":
        return Sum([self, other])

    def __mul__(self, other: "Polynomial | Exact") -> "Polynomial":
        return Product([self, other if isinstance(other, Polynomial) else constant(other)])

    def __sub__(self, other: "Polynomial") -> "Polynomial":
        return self + other * -1


@dataclass(frozen=True)
class Sum(Polynomial):
    terms: Sequence[Polynomial]

    def __call__(self, x: Array) -> Exact:
        return sum(term(x) for term in self.terms)

    def expand(self, bits: int) -> Expansion:
        return Expansion.total([term.expand(bits) for term in self.terms])


@dataclass(frozen=True)
class Product(Polynomial):
    factors: Sequence[Polynomial]

    def __call__(self, x: Array) -> Exact:
        return math.prod(factor(x) for factor in self.factors)

    def expand(self, bits: int) -> Expansion:
        return reduce(mul, (factor.expand(bits) for factor in self.factors))


@dataclass(frozen=True)
class OfSum(Polynomial):
    """A polynomial of one variable, applied to Σ weights[i] · x[coordinates[i]]."""

    function: Callable[[int], Exact]
    degree: int
    coordinates: Array
    weights: Array | int = 1

    def __call__(self, x: Array) -> Exact:
        return self.function(int((x[self.coordinates].astype(np.int64) * self.weights).sum()))

    def expand(self, bits: int) -> Expansion:
        """c_S depends only on how many variables of each weight S holds, and is found exactly."""
        weights = np.zeros(bits, np.int64)
        np.add.at(weights, self.coordinates, self.weights)
        kinds = np.unique(weights[weights != 0]).tolist() or [0]
        classes = [np.flatnonzero((weights == kind) & (weights != 0)) for kind in kinds]
        table = np.empty([len(members) + 1 for members in classes], object)
        for counts in np.ndindex(table.shape):
            table[counts] = self.function(sum(map(mul, kinds, counts)))
        for members in classes:
            table = np.tensordot(table, _krawtchouk(len(members), self.degree), (0, 0))
        levels = [subsets_by_size(members, self.degree, bits) for members in classes]
        shapes = [shape for shape in np.ndindex(table.shape) if sum(shape) <= self.degree]
        sets = [reduce(differences, map(list.__getitem__, levels, shape)) for shape in shapes]
        inputs = 2 ** int(np.count_nonzero(weights))
        values = [float(Fraction(table.item(shape), inputs)) for shape in shapes]
        return Expansion.collect(np.concatenate(sets), np.repeat(values, [*map(len, sets)]), 0)


@dataclass(frozen=True)
class Monomials(Polynomial):
    """The sum, over the rows of `indices`, of the product of the variables that the row names."""

    indices: Array

    def __call__(self, x: Array) -> Exact:
        return int(x[self.indices].all(axis=1).sum())

    def expand(self, bits: int) -> Expansion:
        """Multiply out x_i = (1 - χ_i) / 2."""
        sets, weights = as_sets(np.zeros((len(self.indices), bits), bool))[None], np.ones(1)
        for column in self.indices.T:
            sets = np.concatenate([sets, sets ^ singletons(column, bits)])
            weights = np.r_[weights, -weights] / 2
        return Expansion.collect(np.concatenate(sets), weights.repeat(len(self.indices)), 0)


@dataclass(frozen=True)
class Negated(Polynomial):
    """P(1 - x₁, ..., 1 - x_d)."""

    inner: Polynomial

    def __call__(self, x: Array) -> Exact:
        return self.inner(1 - x)

    def expand(self, bits: int) -> Expansion:
        inner = self.inner.expand(bits)
        odd = np.bitwise_count(inner.sets).sum(axis=1) % 2
        return Expansion(inner.sets, np.where(odd, -1, 1) * inner.coefficients, inner.error)


@dataclass(frozen=True)
class Mapped(Polynomial):
    """P(matrix · x mod 2). A character of the image is a character of x, so no point is mapped."""

    inner: Polynomial
    matrix: Array

    def __call__(self, x: Array) -> Exact:
        return self.inner(self.matrix @ x.astype(np.int64) % 2)

    def expand(self, bits: int) -> Expansion:
        inner = self.inner.expand(len(self.matrix))
        sets = Combiner(as_sets(self.matrix))(inner.sets)
        return Expansion.collect(sets, inner.coefficients, inner.error)


def constant(value: Exact) -> Polynomial:
    return OfSum(lambda _: value, 0, np.empty(0, np.int64))


@cache
def _krawtchouk(n: int, degree: int) -> Array:
    """Entry (w, j) is the sum, over the inputs of weight w, of one character of size j."""
    table = np.empty((n + 1, min(degree, n) + 1), object)
    for j in range(table.shape[1]):
        previous, current = 0, 1
        for w in range(n + 1):
            table[w, j] = current
            following = ((n - 2 * j) * current - (n - w + 1) * previous) // (w + 1)
            previous, current = current, following
    return table


@dataclass(frozen=True)
class Gap:
    """What section 2 asks of P ≥ 0: above `s` up to weight `near`, at most 1 from weight `far`."""

    bits: int
    near: int
    far: int
    s: int


@dataclass(frozen=True)
class Recipe:
    """A polynomial's cost, which is known before it is drawn. `features` is an upper bound."""

    features: int
    draw: Callable[[Coins], Polynomial]

    def then(self, change: Callable[[Polynomial], Polynomial]) -> "Recipe":
        return Recipe(self.features, lambda coins: change(self.draw(coins)))


def cheapest(recipes: Iterable[Recipe | None]) -> Recipe | None:
    return min(filter(None, recipes), key=lambda recipe: recipe.features, default=None)


@cache
def subsets(n: int, largest: int) -> int:
    """How many features a polynomial of degree `largest` in `n` variables can have."""
    if largest >= n:
        return 1 << n
    total = term = 1
    for size in range(largest):
        term = term * (n - size) // (size + 1)
        total += term
    return total


def sizes_up_to(largest: int) -> list[int]:
    """The values worth trying for a parameter: every small one, then steps of a quarter."""
    sizes = [1]
    while (following := sizes[-1] + max(1, sizes[-1] // 12 * 3)) <= largest:
        sizes.append(following)
    return sizes
