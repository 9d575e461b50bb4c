"""Exact batch search: nearest and farthest rows, pairs within a radius, and groups.

Rows are packed uint8 codes for "hamming", and numbers for "l1" and "l2". Radii are inclusive, and
l2 distances are not squared. Distances are int64 for Hamming and for l1 on integers, and otherwise
float64. Every function takes these keywords:

    metric   "hamming" (the default), "l1" or "l2"
    bits     how many leading bits of a code count; all of them by default
    method   "auto" (the default), "scan" and "partition" miss nothing; "sample" may;
             "poly-deterministic", "poly-las-vegas" and "poly-monte-carlo" are the polynomial method
    eps      lets a search for neighbours or a pair stop at distances within 1 + eps of the best
    miss     for "sample", the greatest probability of missing any one pair; 0.001 by default
    seed     for the random choices, which change no exact answer; 0 by default
    threads  all cores by default
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, TypedDict, Unpack

from numpy.typing import ArrayLike

from nearsum.search import _jobs
from nearsum.search._problem import Indices, Neighbours, Pair, Pairs, pose

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

__all__ = [
    "closest_pair",
    "diameter",
    "farthest",
    "groups",
    "iter_nearest",
    "iter_within",
    "nearest",
    "radius_graph",
    "within",
]


class _Options(TypedDict, total=False):
    metric: str
    bits: int | None
    method: str
    eps: float
    miss: float
    seed: int
    threads: int | None


def nearest(
    db: ArrayLike, queries: ArrayLike | None = None, k: int = 1, **options: Unpack[_Options]
) -> Neighbours:
    """(distances, indices) of each query's `k` nearest rows of `db`, nearest first, ties by index.

    There are fewer than `k` columns if `db` has fewer rows. Without `queries`, each row of `db` is
    searched for among the others.
    """
    return _jobs.neighbours(pose(db, queries, **options), k, farthest=False)


def farthest(
    db: ArrayLike, queries: ArrayLike | None = None, k: int = 1, **options: Unpack[_Options]
) -> Neighbours:
    """Like `nearest`, for the farthest rows, farthest first."""
    return _jobs.neighbours(pose(db, queries, **options), k, farthest=True)


def iter_nearest(
    db: ArrayLike,
    queries: ArrayLike | None = None,
    k: int = 1,
    *,
    farthest: bool = False,
    **options: Unpack[_Options],
) -> Iterator[Neighbours]:
    """The answer of `nearest`, or of `farthest`, for one run of consecutive queries at a time."""
    return _jobs.neighbour_chunks(pose(db, queries, **options), k, farthest)


def within(
    db: ArrayLike, queries: ArrayLike | None = None, *, radius: float, **options: Unpack[_Options]
) -> Pairs:
    """Arrays (i, j, distance) of every query i and row j of `db` at most `radius` apart.

    They are sorted by (i, j). Without `queries`, `db` is joined with itself, and i < j.
    """
    return _jobs.within(pose(db, queries, **options), radius)


def iter_within(
    db: ArrayLike, queries: ArrayLike | None = None, *, radius: float, **options: Unpack[_Options]
) -> Iterator[Pairs]:
    """The answer of `within`, in order, in chunks that fit in memory however large the whole is."""
    return _jobs.pair_chunks(pose(db, queries, **options), radius)


def radius_graph(
    db: ArrayLike, queries: ArrayLike | None = None, *, radius: float, **options: Unpack[_Options]
) -> "csr_matrix":
    """The distances up to `radius` as a SciPy sparse matrix, with a row for each query.

    Zero distances are stored. Without `queries` the matrix is symmetric and has its diagonal, as
    scikit-learn's `DBSCAN(metric="precomputed")` expects.
    """
    return _jobs.graph(pose(db, queries, **options), radius)


def groups(db: ArrayLike, *, radius: float, **options: Unpack[_Options]) -> Indices:
    """For each row, the smallest row that steps of at most `radius` connect it to."""
    return _jobs.groups(pose(db, None, **options), radius)


def closest_pair(
    db: ArrayLike, other: ArrayLike | None = None, **options: Unpack[_Options]
) -> Pair:
    """(i, j, distance) of the two closest rows i < j, or of row i of `db` and row j of `other`.

    Ties go to the smallest (i, j).
    """
    return _jobs.pair(pose(db, other, **options), farthest=False)


def diameter(db: ArrayLike, other: ArrayLike | None = None, **options: Unpack[_Options]) -> Pair:
    """Like `closest_pair`, for the two rows that are farthest apart."""
    return _jobs.pair(pose(db, other, **options), farthest=True)
