import itertools
import math

import numpy as np
import pytest

import nearsum
from nearsum.audit import _lattices, hypergrid
from nearsum.audit.hypergrid import Instance, best_of_both, cool, kernel_round, reduce_lattice
from nearsum.schemes import Euclid
from nearsum.security import euclid as planner


def mean_contraction(solve, dimension, outputs, bound, runs=4):
    instances = (
        Instance.sample(dimension=dimension, outputs=outputs, bound=bound, seed=seed)
        for seed in range(runs)
    )
    return np.mean([each.contraction(solve(each)) for each in instances])


def test_the_verifier_follows_the_definition():
    instance = Instance([[1, 2, -1], [0, 1, 1]], 2)
    assert instance.contraction([2, -1, 1]) == pytest.approx(1 / math.sqrt(2 * 6))
    assert instance.verify([2, -1, 1], 0.29)
    assert not instance.verify([2, -1, 1], 0.28)
    for off_grid in ([0, 0, 0], [3, -1, 1], [1.5, -0.5, 0.5], [1, 1], [[2, -1, 1]], [np.nan, 0, 1]):
        assert not instance.verify(off_grid, 1e9)


@pytest.mark.parametrize(("n", "m", "bound"), [(4096, 64, 1), (8192, 32, 4), (16384, 32, 32)])
def test_cool_scales_as_theorem_6_says(n, m, bound):
    predicted = math.sqrt(math.pi / 8 * m / n) / bound
    assert mean_contraction(cool, n, m, bound) == pytest.approx(predicted, rel=0.15)


def test_cool_is_online():
    first = Instance.sample(dimension=600, outputs=8, bound=5, seed=0)
    second = Instance(np.hstack([first.matrix[:, :550], -first.matrix[:, 550:]]), 5)
    assert np.array_equal(cool(first)[:550], cool(second)[:550])
    assert [heat for heat, _ in itertools.groupby(np.abs(cool(first)))] == [4, 2, 1]


@pytest.mark.parametrize(("n", "bound"), [(256, 16), (2048, 16), (2048, 256), (2048, 4096)])
def test_kernel_rounding_scales_as_theorem_7_says(n, bound):
    predicted = math.sqrt(8 * math.log(bound) / 12) / bound
    found = mean_contraction(lambda each: kernel_round(each, 0), n, 64, bound)
    assert found == pytest.approx(predicted, rel=0.15)


def test_the_best_of_both_takes_each_where_it_wins():
    narrow, wide = (Instance.sample(dimension=n, outputs=32, bound=64, seed=0) for n in (48, 4096))
    assert np.array_equal(best_of_both(narrow, 0), kernel_round(narrow, 0))
    assert np.array_equal(best_of_both(wide, 0), cool(wide))


def test_lattice_reduction_comes_near_brute_force():
    grid = np.array([x for x in itertools.product(range(-2, 3), repeat=6) if any(x)])
    for seed in range(5):
        instance = Instance.sample(dimension=6, outputs=2, bound=2, seed=seed)
        norms = np.linalg.norm(grid @ instance.matrix.T, axis=1) / np.linalg.norm(grid, axis=1)
        assert 0.999 < instance.contraction(reduce_lattice(instance, 6)) / norms.min() * 2**0.5 < 3


@pytest.mark.parametrize("bound", [1, 16, 255])
def test_cool_then_lll_passes_the_papers_limit_but_not_the_planners_weakest(bound):
    instance = Instance.sample(dimension=4096, outputs=16, bound=bound, seed=0)
    found = instance.contraction(reduce_lattice(instance, columns=48, after_cool=True))
    plan = planner.plan(4096, bound, 16, security=1)
    assert plan.safe < found < plan.online / 3
    assert found < instance.contraction(reduce_lattice(instance, columns=48))


def test_lll_collides_a_function_that_the_planner_refuses():
    assert not planner.plan(4096, 255, 8).resists_collisions
    scheme = Euclid.sample(dimension=4096, outputs=8, insecure=True)
    x = reduce_lattice(Instance.of(scheme), columns=40)
    assert x.any()
    assert scheme.hash(x.clip(0)) == scheme.hash((-x).clip(0))


def test_only_a_strong_solution_distinguishes():
    instance = Instance.sample(dimension=512, outputs=8, bound=64, seed=0)

    def rate(solution, planted):
        options = {"planted": planted, "length": 2 * 8**0.5, "noise": 1 / (64 * 512)}
        samples = (hypergrid.clwe_samples(instance, **options, seed=seed) for seed in range(200))
        return np.mean([hypergrid.distinguish(solution, each) for each in samples])

    strong = reduce_lattice(instance, columns=32)
    assert rate(strong, True) == 1
    assert 0.4 < rate(strong, False) < 0.6
    assert 0.4 < rate(cool(instance), True) < 0.6


def test_a_kernel_basis_spans_the_kernel():
    matrix = np.array([[0, 1, 2, 3, 4], [0, 2, 4, 1, 5]])
    basis = _lattices.kernel(matrix, 7)
    assert not (matrix @ basis.T % 7).any()
    assert round(abs(np.linalg.det(basis))) == 7**2


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: Instance(np.eye(3), 1),
        lambda: Instance([[1, np.nan]], 1),
        lambda: Instance([[1, 2]], 0),
        lambda: Instance.sample(dimension=2**20, outputs=2**10, bound=1),
        lambda: reduce_lattice(Instance([[1, 2]], 1), columns=1),
        lambda: reduce_lattice(Instance.sample(dimension=900, outputs=300, bound=1)),
        lambda: hypergrid.distinguish([1, 2], [0.1]),
    ],
)
def test_bad_arguments_are_errors(attempt):
    with pytest.raises(nearsum.InputError):
        attempt()
