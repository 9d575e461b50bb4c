"""Rows and seal length for the `peel` scheme. docs/family-security.md derives them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from nearsum.core.errors import LimitError
from nearsum.security import counting, sis
from nearsum.security.counting import LN2
from nearsum.security.level import Attack, Level

MODULUS = 2**16
MOST_ROWS = 256
MOST_SEAL = 2048
_SEAL_STEP = 16  # the kernel's vectors; a length in between would cost the same time


@dataclass(frozen=True)
class Shape:
    """`rows` of 2 * `capacity` cells, each with an index sum and `seal` numbers mod 2^16."""

    capacity: int
    rows: int
    seal: int

    @property
    def width(self) -> int:
        return 2 * self.capacity

    @property
    def payload_bytes(self) -> int:
        return self.rows * self.width * (8 + 2 * self.seal)


def failure(universe: int, capacity: int, rows: int) -> float:
    """log2 of a bound on the share of keys where some set of up to `capacity` cannot be peeled."""
    terms = enumerate(_stuck(capacity), 2)
    return min(0.0, counting.total(counting.choose(universe, j) + rows * row for j, row in terms))


@lru_cache(maxsize=16)
def _stuck(capacity: int) -> tuple[float, ...]:
    """For 2, 3, ... elements, log2 of a bound on the chance that none is alone in a row."""
    width = 2 * capacity
    return tuple(
        min(_by_halves(j, width), _by_series(j, width)) + j * counting.skew(width)
        for j in range(2, capacity + 1)
    )


def _by_halves(size: int, width: int) -> float:
    """Lemma 3 of Fleischhacker, Larsen and Simkin: they all fall within size / 2 cells."""
    return counting.choose(width, size // 2) + size * math.log2(size // 2 / width)


def _by_series(size: int, width: int) -> float:
    """The chance is size! / width^size times a coefficient of (e^x - x)^width."""
    x = counting.solve(lambda x: x * math.expm1(x) / (math.exp(x) - x), size / width, 1)
    series = width * math.log(math.exp(x) - x) - size * math.log(x * width)
    return (math.lgamma(size + 1) + series) / LN2


def _seal_problem(universe: int, seal: int) -> sis.Sis:
    # Lemma 5: a cell that passes for a single element leaves entries of at most 2.
    columns = 1 << (max(universe, 2 * seal) - 1).bit_length()  # rounded up, to share estimates
    return sis.Sis(rows=seal, modulus=MODULUS, bound=2, columns=columns)


def level(universe: int, shape: Shape) -> Level:
    attacks = [
        sis.cheapest(_seal_problem(universe, shape.seal)),
        Attack(
            "a key for which peeling can get stuck (union bound)",
            abs(failure(universe, shape.capacity, shape.rows)),
        ),
    ]
    return Level(
        f"SIS ({shape.seal} rows, 16-bit modulus), with the AES key stream taken as random",
        min(attacks, key=lambda attack: attack.bits),
    )


@lru_cache(maxsize=256)
def plan(universe: int, capacity: int, security: int) -> Shape:
    """The fewest rows and the shortest seal that reach `security`."""

    def steps_against(attack: Callable[[sis.Sis], Attack], low: int) -> int | None:
        return counting.first(
            lambda steps: attack(_seal_problem(universe, steps * _SEAL_STEP)).bits >= security,
            low,
            MOST_SEAL // _SEAL_STEP,
        )

    rows = counting.first(lambda k: failure(universe, capacity, k) <= -security, 1, MOST_ROWS)
    fewest = steps_against(sis.birthday, 1)  # quick to price, and nearly always the cheapest
    steps = fewest and steps_against(sis.cheapest, fewest)
    if not rows or not steps:
        raise LimitError(f"peel cannot reach {security} bits here; ask for less")
    return Shape(capacity, rows, steps * _SEAL_STEP)
