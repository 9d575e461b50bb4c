"""Runs each public function: the last checks, the empty cases, and the choice of an engine."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from nearsum.core.errors import InputError, whole_number
from nearsum.search import _memory, _neighbours, _pair, _radius
from nearsum.search._problem import (
    POLYNOMIAL,
    Indices,
    Neighbours,
    Pair,
    Pairs,
    Problem,
    real_number,
)
from nearsum.search._task import WHOLE, Share

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

_PAIR_BYTES, _EDGE_BYTES, _NEIGHBOUR_BYTES = 48, 160, 16  # at the peak
_FEWER_PAIRS = "stream them with iter_within, use groups, or lower the radius"


def neighbours(problem: Problem, k: int, farthest: bool) -> Neighbours:
    shape = len(problem.queries), min(whole_number("k", k, 1), problem.candidates)
    _memory.require(
        _NEIGHBOUR_BYTES * shape[0] * shape[1],
        f"{shape[1]:,} neighbours for each of {shape[0]:,} queries",
        "stream them with iter_nearest, or lower k",
    )
    distances, indices, first = np.empty(shape, problem.distance_type), np.empty(shape, np.int64), 0
    for chunk in neighbour_chunks(problem, k, farthest):
        last = first + len(chunk[0])
        (distances[first:last], indices[first:last]), first = chunk, last
    return distances, indices


def neighbour_chunks(
    problem: Problem, k: int, farthest: bool, share: Share = WHOLE
) -> Iterator[Neighbours]:
    k = min(whole_number("k", k, 1), problem.candidates)
    if problem.empty:
        first, last = share.of(len(problem.queries))
        shape = last - first, k
        none = np.empty(shape, problem.distance_type), np.empty(shape, np.int64)
        return iter([none] if first < last else [])
    if problem.method in POLYNOMIAL:
        from nearsum.search import _polynomial

        return iter([_polynomial.neighbours(problem, k, farthest)])
    return _neighbours.chunks(problem, k, farthest, share)


def within(problem: Problem, radius: float, pair_bytes: int = _PAIR_BYTES) -> Pairs:
    radius = real_number("radius", radius)
    if problem.empty or problem.method in POLYNOMIAL:
        return _radius.joined(problem, pair_chunks(problem, radius))
    expected = _radius.least_pairs(problem, radius)
    _memory.require(pair_bytes * expected, f"some {expected:,.0f} pairs", _FEWER_PAIRS)
    chunks, count = [], 0
    for chunk in _radius.chunks(problem, radius, expected):
        chunks.append(chunk)
        count += len(chunk[0])
        _memory.require(pair_bytes * count, f"the first {count:,} pairs", _FEWER_PAIRS, 24 * count)
    return _radius.joined(problem, chunks)


def pair_chunks(problem: Problem, radius: float) -> Iterator[Pairs]:
    radius = real_number("radius", radius)
    if problem.empty:
        return iter([])
    if problem.method in POLYNOMIAL:
        from nearsum.search import _polynomial

        return iter([_polynomial.within(problem, radius)])
    return _radius.chunks(problem, radius, _radius.least_pairs(problem, radius))


def graph(problem: Problem, radius: float) -> "csr_matrix":
    from scipy.sparse import csr_matrix

    i, j, distances = within(problem, radius, _EDGE_BYTES)
    shape = len(problem.queries), len(problem.db)
    if problem.self_join:
        own = np.arange(shape[0])
        i, j = np.concatenate([j, own, i]), np.concatenate([i, own, j])
        distances = np.concatenate([distances, np.zeros_like(own), distances])
    order = np.lexsort((distances, i))  # scikit-learn wants each row's nearest first
    starts = np.append(0, np.bincount(i, minlength=shape[0]).cumsum())
    return csr_matrix((distances[order].astype(np.float64), j[order], starts), shape)


def groups(problem: Problem, radius: float, share: Share = WHOLE) -> Indices:
    radius = real_number("radius", radius)
    if problem.empty or problem.method in POLYNOMIAL:
        links = (chunk[:2] for chunk in pair_chunks(problem, radius))
        return _radius.components(len(problem.db), links)
    return _radius.groups(problem, radius, share)


def pair(problem: Problem, farthest: bool) -> Pair:
    if problem.empty:
        raise InputError("there is no pair to choose from; give at least two rows, or one a side")
    if not problem.self_join:
        problem = problem.on(problem.queries, problem.db)
    if problem.method in POLYNOMIAL:
        from nearsum.search import _polynomial

        return _polynomial.pair(problem, farthest)
    return _pair.best_pair(problem, farthest)
