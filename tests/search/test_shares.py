import pickle
from dataclasses import replace

import pytest

from nearsum import search
from nearsum.search._problem import pose
from nearsum.search._shares import Job, merge_shares, run_share
from tests.search.brute import codes, same

JOBS = [Job("within", radius=6), Job("groups", radius=6), Job("nearest", k=3), Job("farthest", k=3)]


def check(job, db, total, **options):
    problem = pose(db, None, **options)
    sent = [
        pickle.dumps((replace(problem, threads=1 + n % 3), job, n, total)) for n in range(total)
    ]
    results = [run_share(*pickle.loads(message)) for message in sent]
    size = {"radius": job.radius} if job.radius else {"k": job.k}
    whole = getattr(search, job.name)(db, **size, **options)
    same(merge_shares(job, results), [whole] if job.name == "groups" else whole)
    return results


@pytest.mark.parametrize("job", JOBS, ids=lambda job: job.name)
@pytest.mark.parametrize("total", [1, 3, 7])
@pytest.mark.parametrize(
    "options",
    [
        {"method": "scan"},
        {"method": "partition"},
        {"method": "sample", "miss": 0.4},
        {"eps": 2},
        {"metric": "l2"},
    ],
    ids=str,
)
def test_shares_add_up_to_the_whole(eager, job, total, options):
    check(job, codes(300, 64), total, **options)


@pytest.mark.parametrize("job", [Job("within", radius=30), Job("nearest", k=40)], ids=str)
@pytest.mark.parametrize("options", [{}, {"method": "sample", "miss": 0.4}], ids=str)
def test_large_answers_are_spread_over_the_shares(eager, small_chunks, job, options):
    assert all(len(result[0]) for result in check(job, codes(150, 64), 3, **options))


@pytest.mark.parametrize("job", JOBS, ids=lambda job: job.name)
@pytest.mark.parametrize("rows", [0, 1, 2])
def test_more_shares_than_rows(job, rows):
    check(job, codes(rows, 8), 4)
