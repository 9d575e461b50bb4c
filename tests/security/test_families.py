"""The bounds of peel, gap and sparse, against exact counts."""

import math
from collections import Counter
from itertools import product

import numpy as np
import pytest
from scipy import stats

from nearsum.security import counting, gap, peel, sparse


@pytest.mark.parametrize("n", [10, 2**24, 2**32, 2**63])
def test_counts_match_exact_integers(n):
    for k in (0, 1, 2, 5, 10, 300):
        if k <= n:
            assert counting.choose(n, k) == pytest.approx(math.log2(math.comb(n, k)), abs=1e-4)
            exact = math.log2(sum(math.comb(n, j) for j in range(k + 1)))
            assert exact - 1e-4 <= counting.ball(n, k) <= exact + 1


def test_the_tail_bound_is_above_the_true_tail_and_near_it():
    for trials, chance, most in [(100, 0.5, 30), (5000, 0.3, 1200), (20, 0.9, 0), (10, 0.5, 7)]:
        exact = stats.binom.logcdf(most, trials, chance) / math.log(2)
        assert exact - 1e-9 <= counting.at_most(trials, chance, most) <= exact + 6


def test_the_search_finds_the_first_number_that_passes():
    for goal in range(40):
        assert counting.first(goal.__le__, 3, 33) == (max(goal, 3) if goal <= 33 else None)


@pytest.mark.parametrize(("close", "far", "rows", "buckets"), [(1, 3, 4, 9), (50, 150, 20, 198)])
def test_the_expansion_bound_is_above_the_exact_probability(close, far, rows, buckets):
    hit, counts = np.eye(1, far + 1)[0], np.arange(far + 1)
    for _ in range(far):
        hit = hit * counts / buckets + np.roll(hit * (1 - counts / buckets), 1)
    logs = np.log(np.maximum(hit, 1e-300))
    total = logs
    for _ in range(rows - 1):
        shifted = [
            np.pad(total + p, (k, far - k), constant_values=-np.inf) for k, p in enumerate(logs)
        ]
        total = np.logaddexp.reduce(shifted)
    exact = np.logaddexp.reduce(total[: rows * close + 1]) / math.log(2)
    bound = gap.failure(far, close, far, rows, buckets)  # with only one set to try
    assert exact <= bound <= exact + 8 * rows


def test_the_chance_of_no_lone_element_is_bounded_for_each_size():
    for size, bound in enumerate(peel._stuck(5), 2):
        draws = product(range(10), repeat=size - 1)
        stuck = sum(1 not in Counter((0, *rest)).values() for rest in draws)
        assert stuck / 10 ** (size - 1) <= 2**bound * (1 + 1e-9)
    ways = sum(
        math.comb(64, k) * (-1) ** k * math.perm(32, k) * (64 - k) ** (32 - k) for k in range(33)
    )
    assert 0 <= peel._stuck(32)[-1] - math.log2(ways / 64**32) < 5


def test_plans_are_the_least_that_reach_the_level():
    shape = peel.plan(2**24, 32, 128)
    assert peel.failure(2**24, 32, shape.rows) <= -128 < peel.failure(2**24, 32, shape.rows - 1)
    assert peel.level(2**24, peel.Shape(32, shape.rows, shape.seal - 16)).attack.bits < 128
    shape = gap.plan(2**23, 50, 150, 128)
    assert gap.failure(2**23, 50, 150, shape.rows, shape.buckets) <= -128
    assert gap.failure(2**23, 50, 150, shape.rows - 1, shape.buckets) > -128
    domain = sparse.Domain.of_bits(2**20, 16, 50, 5000)
    shape = sparse.plan(domain, 128)
    assert sparse.level(domain, shape).attack.bits >= 128
    assert sparse.level(domain, sparse.Shape.centred(domain, shape.rows - 8)).attack.bits < 128


def test_elimination_is_free_once_the_unknowns_can_get_under_the_threshold():
    domain = sparse.Domain.of_bits(2**20, 8, 50, 5000)
    shape = sparse.Shape.centred(domain, 5 * domain.ones)
    assert (shape.rows - 2 * domain.ones) / 2 < shape.threshold
    assert sparse.elimination(domain, shape).bits == 0
    assert sparse.elimination(domain, sparse.Shape.centred(domain, 7 * domain.ones)).bits > 128
