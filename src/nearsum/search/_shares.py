"""Splits a search among processes, with the answer of a single one, byte for byte.

Each process calls `run_share` with the same problem and job; `merge_shares` takes all results, in
order. The processes may differ in their kernel and in `problem.threads`. Everything here pickles.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from nearsum.core.errors import InputError
from nearsum.search import _jobs, _radius
from nearsum.search._problem import POLYNOMIAL, Array, Problem, real_number
from nearsum.search._task import Share


@dataclass(frozen=True)
class Job:
    """The name of a public function, and its `radius` or its `k`."""

    name: Literal["nearest", "farthest", "within", "groups"]
    radius: float = 0
    k: int = 1


def run_share(problem: Problem, job: Job, number: int, total: int) -> tuple[Array, ...]:
    """Share `number` of `total`: a run of queries' neighbours, some pairs, or partial labels."""
    if problem.method in POLYNOMIAL:
        raise InputError(f"method {problem.method} runs in one process only; use auto")
    share = Share(number, total)
    if job.name == "groups":
        return (_jobs.groups(problem, job.radius, share),)
    if job.name == "within":
        if problem.empty:
            return _jobs.within(problem, job.radius)
        return _radius.share_of_pairs(problem, real_number("radius", job.radius), share)
    chunks = _jobs.neighbour_chunks(problem, job.k, job.name == "farthest", share)
    shape = 0, min(job.k, problem.candidates)
    none = np.empty(shape, problem.distance_type), np.empty(shape, np.int64)
    return _stacked([none, *chunks])


def merge_shares(job: Job, results: Sequence[tuple[Array, ...]]) -> tuple[Array, ...]:
    """What the public function returns; for "groups", a tuple that holds it."""
    if job.name == "groups":
        rows = np.arange(len(results[0][0]))
        return (_radius.components(len(rows), ((rows, labels) for (labels,) in results)),)
    columns = _stacked(results)
    if job.name != "within":
        return columns
    order = np.argsort(columns[0] << 32 | columns[1], kind="stable")
    return tuple(column[order] for column in columns)


def _stacked(parts: Sequence[tuple[Array, ...]]) -> tuple[Array, ...]:
    return tuple(map(np.concatenate, zip(*parts, strict=True)))
