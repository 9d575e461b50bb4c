"""Checks a caller's arrays and keywords, and bundles them for the methods."""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nearsum.core import threads as threading
from nearsum.core.errors import InputError, LimitError, MismatchError, whole_number

Array: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[np.int64]
Neighbours: TypeAlias = tuple[Array, Indices]  # distances and rows of the database, a line a query
Pairs: TypeAlias = tuple[Indices, Indices, Array]  # queries, rows of the database, distances
Pair: TypeAlias = tuple[int, int, int | float]

METRICS = ("hamming", "l1", "l2")
POLYNOMIAL = ("poly-deterministic", "poly-las-vegas", "poly-monte-carlo")
METHODS = ("auto", "scan", "partition", "sample", *POLYNOMIAL)

MAX_ROWS = 2**31 - 1
MAX_WIDTH = 2**24
MAX_EXACT = 2**53  # float64 holds every whole number up to here
MAX_FLOAT = 1e150  # sums of squares stay finite
_CHECKED_AT_ONCE = 1 << 22


@dataclass(frozen=True)
class Problem:
    """Two checked tables of equal width, and how to search them.

    Both are C-contiguous and may be read-only maps of files. For "hamming" they are packed uint8
    rows of ceil(width / 8) bytes whose spare bits are zero; otherwise both have one type, which is
    uint8, float32 or float64. In a self-join `queries` is `db`, and a row never matches itself.
    """

    db: Array
    queries: Array
    self_join: bool
    metric: str
    width: int  # in bits or coordinates
    whole: bool  # distances are int64, not float64
    method: str
    eps: float
    miss: float
    seed: int
    threads: int

    @property
    def distance_type(self) -> type[np.int64] | type[np.float64]:
        return np.int64 if self.whole else np.float64

    @property
    def candidates(self) -> int:
        """How many rows each query can match."""
        return max(len(self.db) - self.self_join, 0)

    @property
    def empty(self) -> bool:
        """Whether there is no pair at all."""
        return not (self.candidates and len(self.queries))

    def on(self, db: Array, queries: Array | None = None) -> "Problem":
        """The same search on other rows of the same form."""
        alone = queries is None
        return replace(self, db=db, queries=db if queries is None else queries, self_join=alone)


def pose(
    db: ArrayLike,
    queries: ArrayLike | None,
    *,
    metric: str = "hamming",
    bits: int | None = None,
    method: str = "auto",
    eps: float = 0.0,
    miss: float = 1e-3,
    seed: int = 0,
    threads: int | None = None,
) -> Problem:
    """The problem that the public functions' arguments describe."""
    _one_of("metric", metric, METRICS)
    _one_of("method", method, METHODS)
    if metric != "hamming" and method in ("partition", "sample"):
        raise InputError(f"method {method} is for Hamming codes; with metric {metric} use auto")
    if not 0 < (miss := real_number("miss", miss)) < 1:
        raise InputError(f"miss is a probability above 0 and below 1, not {miss}")
    if math.isinf(eps := real_number("eps", eps)):
        raise InputError("eps must be finite")
    tables = _tables({"db": db} if queries is None else {"db": db, "queries": queries})
    if metric == "hamming":
        width = _code_width(next(iter(tables.values())).shape[1], bits)
        rows, whole = [_codes(name, table, width) for name, table in tables.items()], True
    elif bits is not None:
        raise InputError(f"bits is for Hamming codes; leave it out with metric {metric}")
    else:
        rows, whole = _vectors(tables, metric)
        width = rows[0].shape[1]
    seed, threads = whole_number("seed", seed, 0, 2**64 - 1), threading.count(threads)
    return Problem(
        rows[0], rows[-1], queries is None, metric, width, whole, method, eps, miss, seed, threads
    )


def real_number(name: str, value: object) -> float:
    """`value` as a float, checked to be zero or more."""
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise InputError(f"{name} must be a number, not {value!r}")
    if value < 0:
        raise InputError(f"{name} must be at least 0, not {value}")
    try:
        return float(value)
    except OverflowError:
        return math.inf


def _one_of(name: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def _tables(given: dict[str, ArrayLike]) -> dict[str, Array]:
    """Two-dimensional arrays of one width. An empty list takes the other side's."""
    tables = {name: _table(name, rows) for name, rows in given.items()}
    widths = [table.shape[1] for table in tables.values() if table.shape != (0, 0)]
    if len(set(widths)) > 1:
        raise MismatchError(
            f"db has {widths[0]:,} columns and queries has {widths[1]:,}; give both one width"
        )
    empty = np.empty((0, widths[0] if widths else 0), np.uint8)
    return {name: empty if table.shape == (0, 0) else table for name, table in tables.items()}


def _table(name: str, rows: ArrayLike) -> Array:
    if np.ma.is_masked(rows):
        raise InputError(f"{name} has masked values; fill them in or drop their rows")
    try:
        table = np.asarray(rows)
    except ValueError as error:
        raise InputError(f"the rows of {name} differ in length; give all one width") from error
    if table.shape == (0,):
        table = table.reshape(0, 0)
    if table.dtype.kind in "SU":
        raise InputError(
            f"{name} holds strings; give an array of numbers, which for hashes as bytes is "
            "numpy.array([list(one) for one in hashes], 'uint8')"
        )
    if table.dtype.kind not in "buif":
        raise InputError(f"{name} must be a dense array of numbers, not of {table.dtype}")
    if table.ndim != 2:
        raise InputError(
            f"{name} must have two dimensions, not {table.ndim}; reshape it to one row an item"
        )
    if len(table) > MAX_ROWS:
        raise LimitError(f"{name} has over {MAX_ROWS:,} rows; search it in parts")
    if len(table) and not table.shape[1]:
        raise InputError(f"the rows of {name} are empty; give each at least one column")
    if table.shape[1] > MAX_WIDTH:
        raise LimitError(f"{name} has over {MAX_WIDTH:,} columns; give it one row an item")
    return table


def _code_width(size: int, bits: int | None) -> int:
    if bits is None:
        return whole_number("the width in bits", 8 * size, 0, MAX_WIDTH)
    bits = whole_number("bits", bits, 1, MAX_WIDTH)
    if size and bits > 8 * size:
        raise MismatchError(f"bits is {bits:,}, but a row holds only {8 * size:,}; lower it")
    return bits


def _codes(name: str, table: Array, bits: int) -> Array:
    """The first `bits` bits of each row. This copies only if there is something to clear."""
    if table.dtype != np.uint8:
        raise InputError(
            f"Hamming codes are packed uint8 rows, but {name} holds {table.dtype}; use "
            "numpy.packbits(rows, axis=1) on bits, .view('uint8') on words, or metric l1 or l2"
        )
    size, spare = -(-bits // 8), (1 << -bits % 8) - 1
    if not len(table):
        return np.empty((0, size), np.uint8)
    codes = np.ascontiguousarray(table[:, :size])
    if spare and np.bitwise_or.reduce(codes[:, -1]) & spare:
        codes = codes.copy()
        codes[:, -1] &= 255 - spare
    return codes


def _vectors(tables: dict[str, Array], metric: str) -> tuple[list[Array], bool]:
    """The tables in the narrowest type that keeps their distances, and whether those are whole."""
    bounds = [_bounds(name, table) for name, table in tables.items() if len(table)] or [(0, 0)]
    low, high = min(bound[0] for bound in bounds), max(bound[1] for bound in bounds)
    rows = list(tables.values())
    common = np.result_type(*rows)
    integers = all(table.dtype.kind != "f" for table in rows)
    if integers and metric == "l1" and (high - low) * rows[0].shape[1] > MAX_EXACT:
        raise LimitError("these l1 distances could pass 2**53; convert the rows to float64")
    if integers and high - low < 256:
        rows = [table.astype(np.uint8, order="C", copy=False) for table in rows]
        if low < 0 or high > 255:  # a shift keeps distances, and the bytes wrap back into order
            rows = [table - np.uint8(int(low) % 256) for table in rows]
    else:
        single = max(-low, high) <= 2**24 if integers else np.can_cast(common, np.float32)
        rows = [
            np.require(table, np.float32 if single else np.float64, ["C", "A"]) for table in rows
        ]
    return rows, integers and metric == "l1"


def _bounds(name: str, table: Array) -> tuple[float, float]:
    """The least and greatest value, checked to be numbers that float64 can work with."""
    limit = MAX_FLOAT if table.dtype.kind == "f" else MAX_EXACT
    low, high, step = math.inf, -math.inf, max(_CHECKED_AT_ONCE // table.shape[1], 1)
    for start in range(0, len(table), step):
        part = table[start : start + step]
        least, greatest = part.min().item(), part.max().item()
        if not (math.isfinite(least) and math.isfinite(greatest)):
            row = start + int(np.isfinite(part).all(axis=1).argmin())
            raise InputError(f"row {row} of {name} holds NaN or infinity; drop it or fill it in")
        low, high = min(low, least), max(high, greatest)
    if max(-low, high) > limit:
        raise LimitError(f"{name} holds values beyond {limit:.3g} in size; scale them down")
    return low, high
