"""Runs each public function by the method that its problem names."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from nearsum.core.errors import InputError, whole_number
from nearsum.search._problem import (
    POLYNOMIAL,
    Array,
    Indices,
    Neighbours,
    Pair,
    Pairs,
    Problem,
    real_number,
)

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix


def _distances(problem: Problem, query: int) -> Array:
    if problem.metric == "hamming":
        return np.asarray(np.bitwise_count(problem.db ^ problem.queries[query]).sum(1, np.int64))
    gaps = np.abs(problem.db.astype(np.float64) - problem.queries[query])
    sums = gaps.sum(1) if problem.metric == "l1" else np.sqrt((gaps * gaps).sum(1))
    return np.asarray(sums, problem.distance_type)


def neighbours(problem: Problem, k: int, farthest: bool) -> Neighbours:
    shape = len(problem.queries), min(whole_number("k", k, 1), problem.candidates)
    if problem.method in POLYNOMIAL and all(shape):
        from nearsum.search import _polynomial

        return _polynomial.neighbours(problem, shape[1], farthest)
    distances, indices = np.empty(shape, problem.distance_type), np.empty(shape, np.int64)
    for query in range(shape[0]):
        row = _distances(problem, query)
        order = np.argsort(-row if farthest else row, kind="stable")
        indices[query] = (order[order != query] if problem.self_join else order)[: shape[1]]
        distances[query] = row[indices[query]]
    return distances, indices


def neighbour_chunks(problem: Problem, k: int, farthest: bool) -> Iterator[Neighbours]:
    return iter([neighbours(problem, k, farthest)])


def within(problem: Problem, radius: float) -> Pairs:
    radius = real_number("radius", radius)
    if problem.method in POLYNOMIAL and problem.candidates and len(problem.queries):
        from nearsum.search import _polynomial

        return _polynomial.within(problem, radius)
    found = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, problem.distance_type))]
    for query in range(len(problem.queries)):
        row = _distances(problem, query)
        near = np.flatnonzero(row <= radius)
        near = near[near > query] if problem.self_join else near
        found.append((np.full(len(near), query), near, row[near]))
    i, j, distance = map(np.concatenate, zip(*found, strict=True))
    return i, j, distance


def pair_chunks(problem: Problem, radius: float) -> Iterator[Pairs]:
    return iter([within(problem, radius)])


def graph(problem: Problem, radius: float) -> "csr_matrix":
    from scipy.sparse import csr_matrix

    i, j, distance = within(problem.on(problem.db, problem.queries), radius)
    shape = len(problem.queries), len(problem.db)
    return csr_matrix((distance.astype(np.float64), (i, j)), shape)


def groups(problem: Problem, radius: float) -> Indices:
    from scipy.sparse.csgraph import connected_components

    labels = connected_components(graph(problem, radius))[1]
    return np.unique(labels, return_index=True)[1][labels].astype(np.int64)


def pair(problem: Problem, farthest: bool) -> Pair:
    if not (problem.candidates and len(problem.queries)):
        raise InputError("there is no pair to choose from; give at least two rows, or one a side")
    if not problem.self_join:
        problem = problem.on(problem.queries, problem.db)
    if problem.method in POLYNOMIAL:
        from nearsum.search import _polynomial

        return _polynomial.pair(problem, farthest)
    distances, indices = neighbours(problem, 1, farthest)
    query = int(distances.argmax() if farthest else distances.argmin())
    return query, int(indices[query, 0]), distances[query, 0].item()
