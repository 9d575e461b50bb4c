"""The contracting hypergrid vector problem of Bogdanov, Rosen, Vafa and Vaikuntanathan.

Given an m by n matrix A of standard normal entries, find a whole vector x with no entry above B in
size and a small *contraction*, |Ax| / (sqrt(m) |x|). A vector chosen without A has about 1.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nearsum.audit import _lattices
from nearsum.audit._lattices import Integers
from nearsum.core.errors import InputError, whole_number
from nearsum.schemes._euclid import Euclid
from nearsum.schemes._euclid.grid import numbers
from nearsum.schemes._euclid.matrix import Matrix
from nearsum.security import euclid as planner

__all__ = [
    "Instance",
    "best_of_both",
    "clwe_samples",
    "cool",
    "distinguish",
    "kernel_round",
    "reduce_lattice",
]

Floats = NDArray[np.float64]

_MOST_ENTRIES = 2**28
_MOST_COLUMNS = 256
_STAGE = 4  # Theorem 6's K: each lower temperature lasts for K m columns
_TAIL = 2  # Figure 4's K
_PRECISION = 2**10  # of a lattice's real coordinates
_HEAVIEST = 2.0**44  # past this weight, a float64 residual is noise
_GROWTH = 1.2  # of the vectors' length, from one weight to the next


@dataclass(frozen=True, eq=False)
class Instance:
    """A `matrix` with fewer rows than columns, and the `bound` on a solution's entries."""

    matrix: Floats
    bound: int

    def __post_init__(self) -> None:
        matrix = np.asfortranarray(numbers(self.matrix), np.float64)  # read a column at a time
        if matrix.ndim != 2 or not 0 < len(matrix) < matrix.shape[1]:
            raise InputError("the matrix must have at least one row, and more columns than rows")
        if not -1000 < matrix.min() <= matrix.max() < 1000:
            raise InputError("the matrix's entries must be finite, and of about unit variance")
        object.__setattr__(self, "matrix", matrix)
        object.__setattr__(self, "bound", whole_number("bound", self.bound, 1, planner.MAX_BOUND))

    @classmethod
    def sample(cls, *, dimension: int, outputs: int, bound: int, seed: int | None = None) -> Self:
        """A random instance, with n = `dimension` and m = `outputs`."""
        return cls(_generator(seed, "matrix").standard_normal(_held(dimension, outputs)).T, bound)

    @classmethod
    def of(cls, scheme: Euclid) -> Self:
        """The instance that a `euclid` function rests on."""
        count, outputs = _held(scheme.dimension, scheme.outputs)
        columns = Matrix(scheme.key, outputs).columns(0, count)
        return cls(columns.T / 2**planner.SCALE_BITS, scheme.bound)

    def contraction(self, x: ArrayLike) -> float:
        """The contraction of `x`, or infinity if it is not a non-zero point of the grid."""
        vector, (m, n) = numbers(x).astype(np.float64), self.matrix.shape
        on_grid = (np.abs(vector) <= self.bound) & (vector == np.rint(vector))
        if vector.shape != (n,) or not on_grid.all() or not vector.any():
            return math.inf
        return float(np.linalg.norm(self.matrix @ vector) / np.linalg.norm(vector) / math.sqrt(m))

    def verify(self, x: ArrayLike, contraction: float) -> bool:
        """Whether `x` solves the instance for this contraction (Definition 2)."""
        return self.contraction(x) < contraction


def cool(instance: Instance) -> Integers:
    """Theorem 6's online algorithm, for a contraction of about sqrt(pi/8) sqrt(m/n) / B.

    It adds or subtracts b times each column, whichever shortens the sum. The temperature b starts
    at B, rounded down to a power of two, and is halved towards the end until it is 1.
    """
    (m, n), halvings = instance.matrix.shape, instance.bound.bit_length() - 1
    stage = min(_STAGE * m, n // (2 * halvings or 1))
    x = np.repeat(1 << np.arange(halvings, -1, -1), [n - halvings * stage] + [stage] * halvings)
    total, signs = np.zeros(m), []
    for step in instance.matrix.T * x[:, np.newaxis]:
        if total.dot(step) > 0:
            total -= step
            signs.append(-1)
        else:
            total += step
            signs.append(1)
    return np.array(signs, np.int64) * x


def kernel_round(instance: Instance, seed: int | None = None) -> Integers:
    """Figure 4: scale and round a random vector of the kernel, for about sqrt(log B) / B."""
    matrix, bound, generator = instance.matrix, instance.bound, _generator(seed, "kernel")
    x: Floats = generator.standard_normal((matrix.shape[1],))
    x -= np.linalg.lstsq(matrix @ matrix.T, matrix @ x)[0] @ matrix
    length = math.sqrt(generator.chisquare(len(x)) / (4 * _TAIL * max(math.log(bound), 1))) * bound
    return np.rint(x * length / np.linalg.norm(x)).clip(-bound, bound).astype(np.int64)


def best_of_both(instance: Instance, seed: int | None = None) -> Integers:
    """Corollary 1: the better of `cool`, which needs many columns, and `kernel_round`."""
    return min(cool(instance), kernel_round(instance, seed), key=instance.contraction)


def reduce_lattice(
    instance: Instance, block: int = 2, *, columns: int | None = None, after_cool: bool = False
) -> Integers:
    """LLL, or BKZ with a `block` above 2, on the last `columns`. It needs the extra "lattice".

    The other entries are 0; or with `after_cool` they are Cool's, whose sum the lattice cancels.
    """
    m, n = instance.matrix.shape
    columns = min(n, m + 64) if columns is None else columns
    columns = whole_number("columns", columns, m + 1, min(n, _MOST_COLUMNS))
    block, start = whole_number("block", block, 2, 40), n - columns
    head = np.zeros(start, np.int64)
    if after_cool and start > m:
        head = cool(Instance(instance.matrix[:, :start], instance.bound))
    part, left = instance.matrix[:, start:], instance.matrix[:, :start] @ head

    def candidates() -> Iterator[Integers]:
        yield np.concatenate([head, np.arange(columns) == 0])
        for basis, weight in _reduced_bases(Instance(part, instance.bound), block):
            if head.any():
                lattice = np.hstack([basis, weight * (basis @ part.T)])
                point = np.concatenate([np.zeros(columns), -weight * left])
                yield np.concatenate([head, _lattices.nearest_plane(lattice, point) @ basis])
            else:
                best = min(basis, key=Instance(part, instance.bound).contraction)
                yield np.concatenate([head, best])

    return min(candidates(), key=instance.contraction)


def clwe_samples(
    instance: Instance, *, planted: bool, length: float, noise: float, seed: int | None = None
) -> Floats:
    """Assumption 1's s A + e mod 1, for a secret s of this `length`; or else uniform numbers."""
    (m, n), generator = instance.matrix.shape, _generator(seed, "samples")
    if not planted:
        return generator.uniform(-0.5, 0.5, (n,))
    secret = generator.standard_normal(m)
    samples = length / np.linalg.norm(secret) * secret @ instance.matrix
    return _centred(samples + noise * generator.standard_normal(n))


def distinguish(solution: ArrayLike, samples: ArrayLike) -> bool:
    """Theorem 10's guess that `samples` are planted. A good solution cancels the secret."""
    x, b = numbers(solution), numbers(samples)
    if x.ndim != 1 or x.shape != b.shape:
        raise InputError("the solution and the samples must be vectors of one length")
    return bool(abs(_centred(x @ b)) < 0.25)


def _reduced_bases(instance: Instance, block: int) -> Iterator[tuple[Integers, float]]:
    """Short x for the lattice of (x, W A x), at ever larger weights W, while any fits the grid."""
    m, d = instance.matrix.shape
    basis, weight, size = np.eye(d, dtype=np.int64), 1 / math.sqrt(d), 2
    while weight < _HEAVIEST:
        images = np.rint(_PRECISION * weight * (basis @ instance.matrix.T)).astype(np.int64)
        basis = (
            _lattices.reduced(np.hstack([_PRECISION * basis, images]), size)[:, :d] // _PRECISION
        )
        yield basis, weight
        smallest = np.abs(basis).max(axis=1).min()
        if smallest > instance.bound and size == block:
            return
        if smallest > instance.bound / 2 and size < block:  # BKZ is slow, so it starts late
            size = block
        else:
            weight *= min(max(_GROWTH ** (d / m), 1.6), 256)


def _held(dimension: int, outputs: int) -> tuple[int, int]:
    shape = whole_number("dimension", dimension, 2), whole_number("outputs", outputs, 1)
    whole_number("the number of the matrix's entries", math.prod(shape), 1, _MOST_ENTRIES)
    return shape


def _generator(seed: int | None, use: str) -> np.random.Generator:
    """One seed gives unrelated numbers for each use."""
    entropy = None if seed is None else [whole_number("seed", seed), *use.encode()]
    return np.random.default_rng(entropy)


def _centred(values: Floats) -> Floats:
    return (values + 0.5) % 1 - 0.5
