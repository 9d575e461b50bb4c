"""MAX-SAT and MAX-LIN on few variables, as a search for the farthest pair.

This is Theorem 3.6 of Alman, Chan and Williams (2020). Variables are numbered from 1, and a
negative literal is a negated variable. Both solvers take these keywords:

    eps      stop at a satisfied weight within a factor 1 + eps of the best; 0 by default
    method   the method of `nearsum.search` that finds the farthest pair; "scan" by default
    seed     for that method's random choices
    threads  all cores by default
"""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import IO, TypedDict, Unpack

from nearsum.core.errors import InputError, NearsumError
from nearsum.formats import dimacs
from nearsum.maxsat import _inputs, _reduction
from nearsum.maxsat._constraints import Constraints
from nearsum.maxsat._inputs import Clause, Equation
from nearsum.maxsat._solver import Settings, minimise

__all__ = ["Solution", "UnsatisfiableError", "solve", "solve_xor", "to_xor"]


class UnsatisfiableError(NearsumError):
    """No assignment satisfies all the hard clauses."""


@dataclass(frozen=True)
class Solution:
    cost: int  # the weight of the soft constraints that the assignment breaks
    satisfied: int  # and of those that it satisfies
    assignment: tuple[int, ...]  # the true literal of each variable, in order
    optimal: bool  # it is proved that no assignment costs less


class _Options(TypedDict, total=False):
    eps: float
    method: str
    seed: int
    threads: int | None


def solve(
    clauses: Iterable[Clause] | os.PathLike[str] | IO[bytes],
    weights: Iterable[int] | None = None,
    *,
    hard: Iterable[Clause] = (),
    **options: Unpack[_Options],
) -> Solution:
    """Satisfy every `hard` clause, and the greatest weight of `clauses`. Weights default to 1.

    `clauses` may instead be the path of a CNF or WCNF file, or such a file open in binary mode.
    """
    settings = Settings.checked(**options)
    if isinstance(clauses, os.PathLike) or hasattr(clauses, "read"):
        if weights is not None:
            raise InputError("a file has its own weights; leave `weights` out")
        formula = dimacs.read(clauses, _inputs.MAX_VARIABLES)  # type: ignore[arg-type]
    else:
        soft = _inputs.clauses(clauses)
        formula = dimacs.Formula(0, soft, _inputs.weights(weights, len(soft)))
    formula.hard += _inputs.clauses(hard)
    variables = max(formula.variables, _inputs.highest(formula.soft + formula.hard))
    return _solved(Constraints.of_clauses(formula), variables, settings)


def solve_xor(
    equations: Iterable[Equation],
    weights: Iterable[int] | None = None,
    **options: Unpack[_Options],
) -> Solution:
    """MAX-LIN: satisfy the greatest weight of equations. (literals, bit) sets their XOR."""
    settings, checked = Settings.checked(**options), _inputs.equations(equations)
    constraints = Constraints.of_equations(checked, _inputs.weights(weights, len(checked)))
    return _solved(constraints, _inputs.highest(literals for literals, _ in checked), settings)


def to_xor(
    clauses: Iterable[Clause], weights: Iterable[int] | None = None, *, eps: float = 0.0
) -> tuple[list[tuple[tuple[int, ...], int]], list[int]]:
    """(equations, weights) for `solve_xor`, on the same variables, by the paper's reduction.

    An assignment within 1 + eps / 6 of the best for the equations is within 1 + eps of the best for
    the clauses. A clause of w literals takes 2^w - 1 equations or, with `eps`, about (6w / eps)².
    """
    checked = _inputs.clauses(clauses)
    bias = _reduction.allowed_bias(Settings.checked(eps=eps).eps)
    return _reduction.to_equations(checked, _inputs.weights(weights, len(checked)), bias)


def _solved(constraints: Constraints, variables: int, settings: Settings) -> Solution:
    if (best := minimise(constraints, settings)) is None:
        raise UnsatisfiableError("no assignment satisfies all the hard clauses; relax some of them")
    true, cost = constraints.true_variables(best), constraints.cost(best)
    assignment = tuple(v if v in true else -v for v in range(1, variables + 1))
    return Solution(cost, constraints.soft - cost, assignment, settings.exact or not cost)
