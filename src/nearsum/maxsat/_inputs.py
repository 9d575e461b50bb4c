"""Checks the clauses, equations and weights that a caller passes."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from nearsum.core.errors import InputError, LimitError, MismatchError, whole_number
from nearsum.formats.dimacs import MAX_CLAUSES, MAX_WEIGHT

Clause: TypeAlias = Iterable[int]
Equation: TypeAlias = tuple[Iterable[int], int]

MAX_VARIABLES = 40


def clauses(given: object) -> list[tuple[int, ...]]:
    if isinstance(given, str | bytes):
        raise InputError("clauses are lists of literals; for a file, pass Path(name)")
    return [tuple(map(_literal, _items("a clause", clause))) for clause in _items("clauses", given)]


def equations(given: object) -> list[tuple[tuple[int, ...], int]]:
    checked = []
    for equation in _items("equations", given):
        parts = list(_items("an equation", equation))
        if len(parts) != 2 or not isinstance(parts[0], Iterable):
            raise InputError("an equation is a pair of literals and a bit, such as ([1, -2], 1)")
        bit = int(parts[1]) if isinstance(parts[1], bool | np.bool_) else parts[1]
        literals = tuple(map(_literal, _items("an equation", parts[0])))
        checked.append((literals, whole_number("an equation's bit", bit, 0, 1)))
    return checked


def weights(given: object, count: int) -> list[int]:
    if given is None:
        return [1] * count
    checked = [whole_number("a weight", item, 0, MAX_WEIGHT) for item in _items("weights", given)]
    if len(checked) != count:
        raise MismatchError(f"{len(checked):,} weights for {count:,} constraints; give each one")
    return checked


def highest(constraints: Iterable[Iterable[int]]) -> int:
    return max((abs(literal) for literals in constraints for literal in literals), default=0)


def _items(name: str, given: Any) -> Iterator[Any]:
    try:
        items = iter(given)
    except TypeError:
        raise InputError(f"{name} must be a list, not {type(given).__name__}") from None
    yield from islice(items, MAX_CLAUSES)
    for _ in items:
        raise LimitError(f"{name} may hold up to {MAX_CLAUSES:,} items; merge the repeats")


def _literal(given: object) -> int:
    literal = given if type(given) is int else whole_number("a literal", given, -MAX_WEIGHT)
    if not literal:
        raise InputError("0 is not a literal; number the variables from 1, and leave out end marks")
    if abs(literal) > MAX_VARIABLES:
        raise LimitError(
            f"variable {abs(literal):,} is past the limit of {MAX_VARIABLES} variables, since the "
            "time doubles with each; renumber them, or use a solver such as RC2"
        )
    return literal
