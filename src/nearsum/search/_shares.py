"""Splits a search among processes, with the answer of a single one, byte for byte.

Each process calls `run_share` with the same problem and job; `merge_shares` takes all results, in
order. The processes may differ in their kernel and in `problem.threads`. Everything here pickles.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Literal

import numpy as np

from nearsum.core.errors import InputError, whole_number
from nearsum.search import _jobs, _radius
from nearsum.search._problem import POLYNOMIAL, Array, Problem, real_number
from nearsum.search._task import Share


@dataclass(frozen=True)
class Job:
    """The name of a public function, and its `radius` or its `k`."""

    name: Literal["nearest", "farthest", "within", "groups"]
    radius: float = 0
    k: int = 1


def layout(problem: Problem, job: Job) -> tuple[float, bool]:
    """About how many results there are, and whether the shares hold them in order."""
    if job.name == "within" and not problem.empty:
        expected = _radius.least_pairs(problem, real_number("radius", job.radius))
        return expected, _radius.are_many(problem, expected)
    if job.name in ("nearest", "farthest"):
        return len(problem.queries) * min(whole_number("k", job.k, 1), problem.candidates), True
    return 0, False


def run_share(problem: Problem, job: Job, number: int, total: int) -> tuple[Array, ...]:
    """Share `number` of `total`: a run of queries' neighbours, some pairs, or some links."""
    if problem.method in POLYNOMIAL:
        raise InputError(f"method {problem.method} runs in one process only; use auto")
    share = Share(number, total)
    if job.name == "groups":
        labels = _jobs.groups(problem, job.radius, share)
        linked = np.flatnonzero(labels != np.arange(len(labels)))
        return np.array(len(labels)), linked, labels[linked]
    if job.name == "within":
        if problem.empty:
            return _jobs.within(problem, job.radius)
        return _radius.share_of_pairs(problem, real_number("radius", job.radius), share)
    chunks = _jobs.neighbour_chunks(problem, job.k, job.name == "farthest", share)
    shape = 0, min(job.k, problem.candidates)
    none = np.empty(shape, problem.distance_type), np.empty(shape, np.int64)
    return stacked([none, *chunks])


def merge_shares(job: Job, results: Iterable[tuple[Array, ...]]) -> tuple[Array, ...]:
    """What the public function returns; for "groups", a tuple that holds it."""
    if job.name == "groups":
        first = next(rest := iter(results))
        links = ((rows, labels) for _, rows, labels in chain([first], rest))
        return (_radius.components(int(first[0]), links),)
    columns = stacked(results)
    if job.name != "within":
        return columns
    order = np.argsort(columns[0] << 32 | columns[1], kind="stable")
    return tuple(column[order] for column in columns)


def stacked(parts: Iterable[tuple[Array, ...]]) -> tuple[Array, ...]:
    return tuple(map(np.concatenate, zip(*parts, strict=True)))
