"""What `eps` and `sample` promise."""

import numpy as np
import pytest

from nearsum import search
from nearsum.search import _sample, _scan, _sieves
from nearsum.search._problem import pose
from nearsum.search._task import Pairing, Task
from tests.search.brute import Brute, codes, moved, same, uniform


@pytest.mark.parametrize("eps", [0.1, 1, 5])
@pytest.mark.parametrize("method", ["auto", "partition"])
def test_eps_bounds_every_rank(eager, eps, method):
    db = codes(500, 128, noise=0.05)
    brute = Brute(db)
    distances, indices = search.nearest(db, k=2, eps=eps, method=method)
    assert np.array_equal(distances, np.take_along_axis(brute.matrix, indices, 1))
    assert (indices[:, 0] != indices[:, 1]).all()
    assert (distances <= (1 + eps) * brute.neighbours(2)[0]).all()
    same(search.farthest(db, k=2, eps=eps, method=method), brute.neighbours(2, farthest=True))


def test_eps_never_settles_for_a_decoy_just_past_its_bound(eager):
    queries = uniform(1000, 128)
    db = np.concatenate([moved(queries, 9, seed=1), moved(queries, 4, seed=2)])
    assert (search.nearest(db, queries, eps=1, method="partition")[0] == 4).all()


@pytest.mark.parametrize("seed", range(5))
def test_eps_bounds_the_closest_pair(eager, seed):
    db = uniform(400, 8, seed)
    brute = Brute(db)
    i, j, distance = search.closest_pair(db, eps=0.5, method="partition", seed=seed)
    assert distance == brute.matrix[i, j] <= 1.5 * brute.pair()[2]


def test_eps_stops_at_a_smaller_radius(monkeypatch):
    db, steps, sieves = uniform(30_000, 32), _sieves.Sieves.steps, []

    def counted(plan, *arguments):
        sieves[-1].add(int(plan.bounds[:, 0].sum()) + len(plan.bounds) - 1)
        return steps(plan, *arguments)

    monkeypatch.setattr(_sieves.Sieves, "steps", counted)
    for eps in (0, 1):
        sieves.append(set())
        assert (search.nearest(db, moved(db, 20), eps=eps)[0] <= 20 * (1 + eps)).all()
    assert max(sieves[1]) < max(sieves[0]) == 20


def test_close_neighbours_need_no_full_scan(monkeypatch):
    db, steps, scanned = uniform(30_000, 32), _scan.Scan.steps, []

    def counted(plan, task, *arguments):
        scanned.append(len(task.queries))
        return steps(plan, task, *arguments)

    monkeypatch.setattr(_scan.Scan, "steps", counted)
    queries = moved(db, 9)
    assert np.array_equal(search.nearest(db, queries)[1][:, 0], np.arange(len(db)))
    assert search.closest_pair(db, queries) == (0, 0, 9)
    assert max(scanned) < 50


@pytest.mark.parametrize("miss", [0.3, 0.02])
def test_sample_misses_about_as_often_as_it_says(miss):
    db, found = uniform(10_000, 32), 0
    queries = moved(db, 31)
    for seed in range(4):
        i, j, distance = search.within(
            db, queries, radius=31, method="sample", miss=miss, seed=seed
        )
        assert np.array_equal(i, j)
        assert (distance == 31).all()
        found += len(i)
    assert miss / 3 < 1 - found / 40_000 < miss + 4 * (miss / 40_000) ** 0.5


def test_sample_keeps_its_promise_for_one_chosen_pair():
    """The probability is over the seed, so it holds for differences in one run of bits too."""
    db = np.zeros((3000, 8), np.uint8)
    db[1, 0], missed = 255, 0
    for seed in range(150):
        task = Task.of(pose(db[:2], None, method="sample", miss=0.2, seed=seed), Pairing.later)
        large = Task.of(task.problem.on(db), Pairing.later)
        plan = _sample.plan(large, 8)
        gaps = np.bitwise_count(plan.masks & db[1].view(np.uint64)).sum(axis=2)
        missed += not ((gaps[:, 0] == 0) & (gaps[:, 1] <= plan.bounds[:, 1])).any()
    assert 0 < missed < 150 * 0.2 + 15


def test_sample_serves_every_function(kernel, eager):
    Brute(codes(200, 64)).check([0, 5], [2], method="sample", miss=1e-9)


def test_one_seed_gives_one_answer(kernel, eager, small_chunks):
    db = codes(400, 64)
    options = {"radius": 8, "method": "sample", "miss": 0.5}
    first = search.within(db, threads=1, **options)
    same(search.within(db, threads=3, **options), first)
    assert not np.array_equal(search.within(db, seed=1, **options)[1], first[1])
