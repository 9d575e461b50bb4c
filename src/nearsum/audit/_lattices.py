"""Lattice reduction, through fpylll. A basis is an array with a vector in each row."""

from contextlib import suppress
from typing import Any

import numpy as np
from flint import nmod_mat
from numpy.typing import NDArray

from nearsum.core import extras

Integers = NDArray[np.int64]

_TOURS = 4


def reduced(basis: Integers, block: int) -> Integers:
    """After LLL and, for a `block` above 2, a few tours of BKZ."""
    fpylll = extras.require("fpylll", "lattice", "lattice reduction")
    if block == 2:
        with suppress(fpylll.util.ReductionError):  # machine numbers are quicker, where they do
            matrix = fpylll.IntegerMatrix.from_matrix(basis.tolist(), int_type="long")
            fpylll.LLL.Reduction(fpylll.GSO.Mat(matrix, float_type="d"))()
            return _as_array(matrix)
    matrix = fpylll.LLL.reduction(fpylll.IntegerMatrix.from_matrix(basis.tolist()))
    if block > 2:
        fpylll.BKZ.reduction(matrix, fpylll.BKZ.Param(min(block, len(basis)), max_loops=_TOURS))
    return _as_array(matrix)


def kernel(matrix: Integers, prime: int) -> Integers:
    """A basis of the whole vectors x for which `matrix` x = 0 mod `prime`."""
    echelon, rank = nmod_mat(matrix.tolist(), prime).rref()
    rows = np.array([[int(entry) for entry in row] for row in echelon.tolist()[:rank]])
    pivots, basis = (rows != 0).argmax(axis=1), np.eye(matrix.shape[1], dtype=np.int64)
    basis[:, pivots] = -rows.T
    basis[pivots, pivots] = prime
    return basis


def nearest_plane(basis: NDArray[np.float64], point: NDArray[np.float64]) -> Integers:
    """Babai's algorithm: the coefficients of a lattice vector near `point`."""
    q, r = np.linalg.qr(basis.T)
    left, coefficients = q.T @ point, np.zeros(len(basis), np.int64)
    for at in reversed(range(len(basis))):
        coefficients[at] = round(left[at] / r[at, at])
        left -= coefficients[at] * r[:, at]
    return coefficients


def _as_array(matrix: Any) -> Integers:
    rows = [[0] * matrix.ncols for _ in range(matrix.nrows)]
    return np.array(matrix.to_matrix(rows), np.int64)
