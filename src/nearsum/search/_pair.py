"""The closest pair, and the farthest.

A scan of a few queries gives a distance to beat. Cheap joins of growing radius try to beat it. Then
one join, or else a scan, proves that nothing is left.
"""

import math
from dataclasses import replace

import numpy as np

from nearsum._native import search as native
from nearsum._native.search import Pairing
from nearsum.search import _costs, _scan
from nearsum.search._draws import Draws
from nearsum.search._neighbours import least_cost, radius_for, sieves
from nearsum.search._problem import Pair, Problem
from nearsum.search._task import Task, copies, metered, run

_SAMPLED = 32  # queries
_GAMBLE = 1 / 6  # of the cost of finishing, to spend on joins that may find nothing


def best_pair(problem: Problem, farthest: bool) -> Pair:
    """The best (query, row, distance). There is at least one pair."""
    task = Task.of(problem, Pairing.later)
    task, best = task.for_farthest() if farthest else task, native.Best(0, 1, 1, True)
    with metered(len(problem.queries)) as meter:
        if not _by_joins(task, best):
            run(task, _scan.plain(task), lambda: best, meter)
    score, pair = np.empty(1), np.empty(1, np.int64)
    best.read(score, pair)
    query, row = divmod(int(pair[0]), 2**32)
    return query, row, task.distances(score).item()


def _by_joins(task: Task, best: native.Best) -> bool:
    """Offer `best` some pairs, and say whether it now holds the answer."""
    problem, scan = task.problem, _scan.plain(task)
    forced = problem.method != "auto"
    if problem.metric != "hamming" or problem.method == "scan":
        return False
    if not forced and (scan.cost < 16 * _costs.PLANNING or 16 * least_cost(task, 0) > scan.cost):
        return False
    few = Draws(problem.seed, "pair").some(task.queries[1:-1], _SAMPLED)
    run(replace(task, queries=np.append(task.queries[:1], few)), scan, lambda: best)
    task, done, turn, spent = _without_copies(task), -1, 0, 0.0
    while (needed := radius_for(problem, _score(best))) > done:
        radius = min(done + 1 + min(max(done, 0), 1 + done // 2), needed)
        limit = min(scan.cost, least_cost(task, needed)) * _GAMBLE - spent
        plan = sieves(task, radius, math.inf if forced and not turn else limit, turn)
        if not plan:
            radius, plan = needed, sieves(task, needed, scan.cost, turn)
        if not plan:
            return False
        run(task, replace(plan, radius=problem.width), lambda: best)
        done, turn, spent = radius, turn + 1, spent + plan.cost
    return True


def _without_copies(task: Task) -> Task:
    """Ties go to the first rows, so only a code's first copy counts, or two in a self-join."""
    problem = task.problem
    if task.pairing == Pairing.later:
        rows = task.rows[copies(problem.db)[1] < 2]
        return replace(task, queries=rows, rows=rows)
    queries, rows = copies(problem.queries)[1] == 0, copies(problem.db)[1] == 0
    return replace(task, queries=task.queries[queries], rows=task.rows[rows])


def _score(best: native.Best) -> int:
    score = np.empty(1)
    best.read_worst(score)
    return int(score[0])
