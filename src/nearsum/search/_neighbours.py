"""Each query's k best rows.

A join at radius r finds all rows within r, so it settles the queries whose k-th neighbour is that
close. With eps it also settles those whose k-th is within (1 + eps)(r + 1), since nothing that it
missed is nearer than r + 1. Joins of growing radius run while they pay; a scan does the rest.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from nearsum._native import search as native
from nearsum._native.search import Pairing
from nearsum.search import _costs, _partition, _sample, _scan
from nearsum.search._draws import Draws
from nearsum.search._problem import Array, Neighbours, Problem
from nearsum.search._sieves import Sieves
from nearsum.search._task import WHOLE, Meter, Share, Task, copies, metered, run

_CHUNK = 1 << 22  # neighbours, unless the database has more rows than a quarter of that
_ROUNDS = 6
_SAMPLED = 32  # queries


def chunks(problem: Problem, k: int, farthest: bool, share: Share = WHOLE) -> Iterator[Neighbours]:
    """The neighbours of this share's queries. 1 <= k <= problem.candidates."""
    count, size = len(problem.queries), max(_CHUNK, 4 * len(problem.db)) // k
    first, end = share.of(count)
    if problem.eps or problem.method == "sample":  # the answers depend on the chunks: keep them
        first, end = (min(size * chunk, count) for chunk in share.of(-(-count // size)))
    whole = Task.of(problem, Pairing.others)
    whole = whole.for_farthest() if farthest else whole
    with metered(end - first) as meter:
        for start in range(first, end, size):
            task = replace(whole, queries=whole.queries[start : min(start + size, end)])
            yield _search(task, k, meter.part(len(task.queries) / (end - first)))


def reach(problem: Problem, radius: int) -> int:
    """The greatest distance that is good enough once all within `radius` has been seen."""
    allowed = math.floor((1 + Fraction(problem.eps)) * (radius + 1)) if problem.eps else radius
    return min(allowed, problem.width)


def radius_for(problem: Problem, distance: int) -> int:
    """The least radius whose reach is `distance` or more."""
    if not problem.eps:
        return distance
    return max(math.ceil(distance / (1 + Fraction(problem.eps))) - 1, 0)


def least_cost(task: Task, radius: int) -> float:
    if task.problem.method == "sample":
        return _sample.least_cost(task, radius)
    return _partition.least_cost(task, radius)


def sieves(task: Task, radius: int, limit: float, turn: int) -> Sieves | None:
    """The join for a round, if it costs less than `limit`. All rounds together spend `miss`."""
    problem = task.problem
    if problem.method == "sample":
        miss = max(problem.miss / ((turn + 1) * (turn + 2)), math.ulp(0))
        plan: Sieves | None = _sample.plan(
            replace(task, problem=replace(problem, miss=miss)), radius
        )
    else:
        plan = _partition.plan(task, radius, limit, min(problem.eps, 1.0))
    return replace(plan, radius=reach(problem, radius)) if plan and plan.cost < limit else None


def _search(task: Task, k: int, meter: Meter) -> Neighbours:
    first, count = int(task.queries[0]), len(task.queries)
    best, left, radius = native.Best(first, count, k, False), task, -1
    for turn in range(_ROUNDS):
        if not (choice := _next_round(left, k, radius, turn)):
            break
        left, radius, plan, settled = choice
        run(left, plan, lambda: best, meter.part(0.9 * settled))
        meter = meter.part(1 - 0.9 * settled)
        unsettled = _worst(best, count)[left.queries - first] > plan.radius
        left = replace(left, queries=left.queries[unsettled])
        best.forget(left.queries)
    run(replace(left, rows=task.rows), _scan.plain(task), lambda: best, meter)
    scores, pairs = np.empty(count * k), np.empty(count * k, np.int64)
    best.read(scores, pairs)
    pairs &= 2**32 - 1
    return task.distances(scores).reshape(count, k), pairs.reshape(count, k)


def _next_round(task: Task, k: int, done: int, turn: int) -> tuple[Task, int, Sieves, float] | None:
    """The task, the radius, the join and the fraction that it should settle, if one pays."""
    problem, scan = task.problem, _scan.plain(task).cost
    forced = problem.method != "auto" and not turn
    if problem.metric != "hamming" or problem.method == "scan" or not len(task.queries):
        return None
    if not forced and (scan < 16 * _costs.PLANNING or 2 * least_cost(task, done + 1) > scan):
        return None
    distances = _sampled_distances(task, k)
    grown = done + 1 + done // 3 if turn else 0
    radii = {0} if forced else set()
    for distance in distances[len(distances) - 1 :: -(len(distances) // 4 + 1)].tolist():
        radii.add(max(radius_for(problem, distance), min(distance, grown), done + 1))
    settled = {radius: float(np.mean(distances <= reach(problem, radius))) for radius in radii}
    gains = {radius: settled[radius] * scan - least_cost(task, radius) for radius in radii}
    for tried, radius in enumerate(sorted(radii, key=lambda radius: (-gains[radius], radius))):
        if gains[radius] < 0 and not forced:
            break
        if not turn and not tried:  # copies of a row after the first k can be no one's neighbours
            task = replace(
                task, rows=task.rows[copies(problem.db)[1] < k + (task.pairing != Pairing.all)]
            )
        limit = math.inf if forced and gains[radius] < 0 else settled[radius] * scan
        if plan := sieves(task, radius, limit, turn):
            return task, radius, plan, settled[radius]
    return None


def _sampled_distances(task: Task, k: int) -> Array:
    """The distances to their k-th neighbours of a few queries, sorted."""
    problem = task.problem
    ids = Draws(problem.seed, "neighbours").some(task.queries, _SAMPLED)
    sample = Task.of(problem.on(problem.db, problem.queries[ids]), Pairing.all)
    best = native.Best(0, len(ids), k + (problem.self_join), False)
    run(sample, _scan.plain(sample), lambda: best)
    return np.sort(_worst(best, len(ids))).astype(np.int64)


def _worst(best: native.Best, count: int) -> Array:
    scores = np.empty(count)
    best.read_worst(scores)
    return scores
