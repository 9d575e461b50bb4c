"""Clauses or equations as bit masks. An assignment is an integer, with a bit for each variable."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from nearsum.formats.dimacs import Formula
from nearsum.search._problem import Array


@dataclass(frozen=True)
class Constraints:
    """A clause is broken if a & mask is its pattern; an equation, if the parity of a & mask is.

    Equal constraints are merged. A hard clause weighs more than all the soft ones together.
    """

    xor: bool
    variables: list[int]  # those that occur, in the order of the bits
    masks: Array
    patterns: Array
    weights: Array  # Python integers
    soft: int  # the total soft weight

    @classmethod
    def of_clauses(cls, formula: Formula) -> Self:
        bit = _bits(formula.soft + formula.hard)
        soft, merged = sum(formula.weights), Counter[tuple[int, int]]()
        weights = formula.weights + [soft + 1] * len(formula.hard)
        for clause, weight in zip(formula.soft + formula.hard, weights, strict=True):
            positive = sum({bit[literal] for literal in clause if literal > 0})
            negative = sum({bit[-literal] for literal in clause if literal < 0})
            if not positive & negative:
                merged[positive | negative, negative] += weight
        return cls._of(False, list(bit), merged, soft)

    @classmethod
    def of_equations(cls, equations: list[tuple[tuple[int, ...], int]], weights: list[int]) -> Self:
        bit, merged = _bits(literals for literals, _ in equations), Counter[tuple[int, int]]()
        for (literals, wanted), weight in zip(equations, weights, strict=True):
            mask, wrong = 0, 1 - wanted
            for literal in literals:
                mask, wrong = mask ^ bit[abs(literal)], wrong ^ (literal < 0)
            merged[mask, wrong] += weight
        return cls._of(True, list(bit), merged, sum(weights))

    @classmethod
    def _of(
        cls, xor: bool, variables: list[int], merged: Counter[tuple[int, int]], soft: int
    ) -> Self:
        merged = +merged  # without the weights of 0
        masks, patterns = np.array(list(merged), np.int64).reshape(-1, 2).T
        return cls(xor, variables, masks, patterns, np.array([*merged.values()], object), soft)

    def cost(self, assignment: int) -> int:
        seen = self.masks & assignment
        broken = (np.bitwise_count(seen) & 1 if self.xor else seen) == self.patterns
        return int(self.weights[broken].sum())

    def true_variables(self, assignment: int) -> set[int]:
        return {variable for at, variable in enumerate(self.variables) if assignment >> at & 1}


def _bits(constraints: Iterable[Iterable[int]]) -> dict[int, int]:
    variables = sorted({abs(literal) for literals in constraints for literal in literals})
    return {variable: 1 << at for at, variable in enumerate(variables)}
