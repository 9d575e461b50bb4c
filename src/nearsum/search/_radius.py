"""Everything within a radius: pairs, in order and in chunks, and groups."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from nearsum._native import search as native
from nearsum._native.search import Pairing
from nearsum.search import _costs, _partition, _sample, _scan
from nearsum.search._problem import Indices, Pairs, Problem
from nearsum.search._task import SILENT, WHOLE, Meter, Plan, Share, Task, copies, metered, run

_CHUNK = 1 << 21  # pairs that a chunk aims at, unless the database has more rows than half that
_SAMPLED_BYTES = 1 << 27


class _OverflowError(Exception):
    """A chunk has more pairs than there is room for."""


def choose(task: Task, radius: float) -> Plan:
    """The plan for the problem's method. Its figures depend on the data and the seed alone."""
    problem, plain = task.problem, _scan.plain(task)
    if problem.metric != "hamming":
        return plain
    radius = int(min(radius, problem.width))
    if problem.method == "sample":
        return _sample.plan(task, radius)
    if problem.method == "partition":
        return _partition.plan(task, radius) or plain
    if plain.cost < 2 * _costs.PLANNING:
        return plain
    sieves = _partition.plan(task, radius, plain.cost) if problem.method == "auto" else None
    if sieves and sieves.cost < _scan.least_cost(task):
        return sieves
    scan = _scan.for_radius(task, radius)
    return sieves if sieves and sieves.cost < scan.cost else scan


def least_pairs(problem: Problem, radius: float) -> float:
    """A cautious estimate of the number of pairs, or 0 if there cannot be many."""
    task = Task.of(problem, Pairing.later)
    if task.pairs <= _CHUNK:
        return 0
    size = min(math.sqrt(task.pairs) / 32, math.sqrt(_SAMPLED_BYTES / task.row_bytes))
    sample = task.sample(max(int(size), 16))
    others = None if problem.self_join else problem.queries[sample.queries]
    small = Task.of(replace(problem.on(problem.db[sample.rows], others), threads=1), Pairing.later)
    found = len(run(small, _scan.plain(small), partial(native.Matches, radius, 2**62))[0])
    return max(found - 3 * math.sqrt(found), 0) * task.pairs / small.pairs


def chunks(
    problem: Problem, radius: float, expected: float, share: Share = WHOLE
) -> Iterator[Pairs]:
    """The pairs of this share's queries. A chunk that overflows is cut down and done again."""
    first, end = share.of(len(problem.queries))
    aim = max(_CHUNK, 2 * len(problem.db))
    size = math.ceil(len(problem.queries) * aim / max(2 * expected, aim))
    # What `sample` misses must not depend on the chunks.
    fixed = choose(Task.of(problem, Pairing.later), radius) if problem.method == "sample" else None
    with metered(end - first) as meter:
        total = end - first
        while first < end:
            task = Task.of(problem, Pairing.later, first, min(first + size, end))
            part = meter.part(len(task.queries) / total)
            try:
                pairs = _collect(task, fixed or choose(task, radius), radius, 4 * aim, part)
            except _OverflowError:
                size = max(len(task.queries) // 8, 1)
                continue
            first += len(task.queries)
            size = max(min(4 * size, size * aim // (len(pairs[0]) + 1)), 1)
            if len(pairs[0]):
                yield pairs


def are_many(problem: Problem, pairs: float) -> bool:
    return pairs > max(_CHUNK, 2 * len(problem.db))


def share_of_pairs(problem: Problem, radius: float, share: Share) -> Pairs:
    """Some of the pairs, sorted: those of some tiles or buckets or, if many, of some queries."""
    if are_many(problem, expected := least_pairs(problem, radius)):
        return joined(problem, chunks(problem, radius, expected, share))
    task = Task.of(problem, Pairing.later)
    return _collect(task, choose(task, radius), radius, 2**62, SILENT, share)


def joined(problem: Problem, parts: Iterable[Pairs]) -> Pairs:
    """The parts, end to end."""
    if len(parts := list(parts)) == 1:
        return parts[0]
    none = np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, problem.distance_type)
    i, j, distances = map(np.concatenate, zip(none, *parts, strict=True))
    return i, j, distances


def _collect(
    task: Task, plan: Plan, radius: float, room: int, meter: Meter, share: Share = WHOLE
) -> Pairs:
    counts: dict[int, int] = {}

    def watch(matches: native.Matches) -> None:
        counts[id(matches)] = len(matches)
        if sum(list(counts.values())) > room:
            raise _OverflowError

    lists = run(task, plan, partial(native.Matches, radius, room), meter, share, watch)
    count = sum(map(len, lists))
    i, j, scores = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count)
    native.merge(lists, i, j, scores)
    del lists
    return i, j, task.distances(scores)


def groups(problem: Problem, radius: float, share: Share = WHOLE) -> Indices:
    """Each row's label, by the links in this share. Copies are joined without a search."""
    if problem.metric == "hamming" and radius >= problem.width:
        return np.zeros(len(problem.db), np.int64)
    originals, ranks = copies(problem.db)
    if radius == 0 and problem.db.dtype == np.uint8:
        return originals.astype(np.int64)
    kept = np.flatnonzero(ranks == 0)
    distinct = problem if len(kept) == len(ranks) else problem.on(problem.db[kept])
    task, forest = Task.of(distinct, Pairing.later), native.Forest(len(kept), radius)
    with metered(len(problem.db)) as meter:
        run(task, choose(task, radius), lambda: forest, meter, share)
    roots, labels = np.empty(len(kept), np.int64), np.empty(len(ranks), np.int64)
    forest.read(roots)
    labels[kept] = kept[roots]
    return labels[originals]


def components(count: int, links: Iterable[tuple[Indices, Indices]]) -> Indices:
    """For each of `count` rows, the smallest row that the links connect it to."""
    forest, labels = native.Forest(count, 0), np.empty(count, np.int64)
    for a, b in links:
        forest.link(np.ascontiguousarray(a, np.int64), np.ascontiguousarray(b, np.int64))
    forest.read(labels)
    return labels
