"""The stated property of each lemma and theorem of Alman, Chan and Williams."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from nearsum.search._polynomial import deterministic, las_vegas, monte_carlo
from nearsum.search._polynomial.algebra import Gap
from nearsum.search._polynomial.chance import Coins, part_tail
from nearsum.search._polynomial.chebyshev import Chebyshev
from nearsum.search._polynomial.densify import Densifier
from nearsum.search._polynomial.expanders import ramanujan
from nearsum.search._polynomial.small_bias import SmallBiasSet
from tests.search.polynomial.cube import cube, measured, small_expander, walk_matrix


def of_weight(bits, ones, seed=0):
    return (np.random.default_rng(seed).permutation(bits) < ones).astype(np.uint8)


def at_most(count, trials, chance):
    """`count` is no more than three standard deviations above what `chance` would give."""
    return count <= trials * chance + 3 * math.sqrt(trials * chance * (1 - chance))


@pytest.mark.parametrize("height", [2, 50, 10**6])
def test_chebyshev_has_the_least_degree_that_opens_the_gap(height):
    q = Chebyshev.exceeding(height, 23, 4, 20)
    assert all(0 <= q(y) <= 1 for y in range(4, 21))
    assert all(q(y) > height for y in range(23, 40))
    assert all(q(y) >= 0 for y in range(-20, 4))
    assert q.degree == 2 or Chebyshev(4, 20, q.degree - 2)(23) <= height


def test_tail_of_a_part_is_the_counted_share():
    parts = [sum(i < 4 for i in part) for part in combinations(range(10), 5)]
    for most in range(6):
        assert part_tail(10, 4, 5, most) == pytest.approx(np.mean(np.array(parts) <= most))


@pytest.mark.parametrize(("vertices", "lam"), [(14, 0.9), (30, 0.5), (200, 0.3), (400, 0.15)])
def test_expander_is_regular_undirected_and_within_its_bound(vertices, lam):
    graph = ramanujan(vertices, Fraction(lam))
    walk = walk_matrix(graph)
    assert graph.neighbours().shape == (graph.vertices, graph.degree)
    assert vertices <= graph.vertices <= 1.2 * vertices
    assert np.allclose(walk, walk.T)
    assert measured(graph).lam <= graph.lam <= lam


def test_lemmas_3_1_and_3_2_on_every_subset():
    graph = small_expander()
    walk, lam = walk_matrix(graph), float(graph.lam)
    x = cube(graph.vertices)[1:].astype(float)
    beta = x.mean(axis=1)
    least, most = beta - lam * (1 - beta), beta + lam * (1 - beta)
    ending, staying = x, []
    for _ in range(5):
        staying.append(ending.sum(axis=1) / x.sum(axis=1))
        ending = ending @ walk * x
    assert (np.maximum(least, 0) ** 4 <= staying[4] + 1e-12).all()
    assert (staying[4] <= most**4 + 1e-12).all()

    q = Chebyshev(Fraction(-1, 2), Fraction(1, 2), 4)
    a = [float(coefficient) for coefficient in q.coefficients]
    mixed, value = np.dot(a, staying), np.polynomial.Polynomial(a)
    assert (mixed <= np.maximum(value(most), 1) + 1e-9).all()
    assert (mixed >= np.where(least >= 0.5, value(least), 0) - 1e-9).all()
    assert (least > 0.5).any()


@pytest.mark.parametrize(("low", "high", "s"), [(5, 6, 4), (3, 8, 100), (8, 10, 9)])
def test_theorem_3_1_on_the_complete_graph_at_every_weight(low, high, s):
    polynomial = deterministic.on_complete_graph(10, low, high, s).draw(None)
    values = [polynomial(of_weight(10, ones)) for ones in range(11)]
    assert min(values) >= 0
    assert max(values[: low + 1]) <= 1
    assert min(values[high:]) > s


def test_theorem_3_1_on_a_sparse_expander_at_large_d():
    bits, low, high, s = 1000, 300, 850, 20
    graph = ramanujan(bits, Fraction(high - low, 3 * bits))
    assert graph.degree < bits / 6
    polynomial = deterministic.on_expander(graph, bits, low, high, s).draw(None)
    # Sets that are packed round one vertex, or that keep away from it, strain the bounds most.
    ball = np.r_[0, graph.neighbours()[0], graph.neighbours()[graph.neighbours()[0]].ravel()]
    crowding = np.bincount(ball, minlength=bits)[:bits].argsort().argsort()
    for order in (np.arange(bits), crowding, bits - 1 - crowding):
        assert 0 <= polynomial(order < low // 3) <= 1
        assert 0 <= polynomial(order < low) <= 1
        assert polynomial(order < high) > s


def test_theorem_3_2_has_fewer_features_on_the_expander_at_large_d():
    gap = Gap(2**20, 2**17, 2**19, 100)
    complete = deterministic.on_complete_graph(gap.bits, 2**19, 7 * 2**17, gap.s)
    assert deterministic.near_polynomial(gap).features < complete.features // 1000


@pytest.mark.parametrize("k", [2, 4])
def test_lemma_3_3_on_every_difference(k):
    densifier = Densifier(Gap(11, 1, 3, 4), k, 5)
    hashes = densifier.hashes()
    for chosen in combinations(range(5), k):
        assert len(np.unique(hashes[:, chosen], axis=0)) == 11**k == len(hashes)
    reads = np.bitwise_or.reduce(1 << hashes, axis=1).astype(np.uint16)
    differences = np.arange(2**11, dtype=np.uint16)
    counts = np.count_nonzero(differences[:, None] & reads, axis=1)
    near, far = densifier.separated()
    assert counts[np.bitwise_count(differences) <= 1].max() <= near * 11**k
    assert counts[np.bitwise_count(differences) >= 3].min() >= far * 11**k > near * 11**k


@pytest.mark.parametrize(("width", "bias"), [(1, 0.5), (6, 0.1), (11, 0.5), (13, 0.25)])
def test_lemma_3_4_on_every_word(width, bias):
    code = SmallBiasSet(width, Fraction(bias))
    vectors = code.vectors() @ (1 << np.arange(width))
    words = np.arange(1, 2**width, dtype=np.uint16)[:, None] & vectors.astype(np.uint16)
    ones = (np.bitwise_count(words) & 1).sum(axis=1, dtype=np.int64)
    assert len(vectors) == code.size
    assert np.abs(2 * ones - code.size).max() <= code.bias * code.size <= bias * code.size
    assert (code.size < 2**width) == (width > 10)


@pytest.mark.parametrize(("gap", "k", "r"), [(Gap(10, 1, 3, 4), 2, 3), (Gap(7, 1, 2, 4), 4, 3)])
def test_lemma_3_5_on_every_difference(gap, k, r):
    densifier, x = Densifier(gap, k, r), cube(gap.bits)
    image, matrix = densifier.image, densifier.matrix()
    distances = (x.astype(np.float32) @ matrix.T % 2).sum(axis=1)
    assert len(matrix) == image.bits
    assert distances[x.sum(axis=1) <= gap.near].max() <= image.near < image.far
    assert distances[x.sum(axis=1) >= gap.far].min() >= image.far


def test_densifying_pays_when_the_threshold_is_tiny():
    gap = Gap(4096, 2, 4, 4)
    assert deterministic.recipe(gap).features < deterministic.near_polynomial(gap).features // 10**9


def test_step_is_one_polynomial_inside_and_outside_its_window():
    values = np.array([las_vegas.step(3, 6, 10, z) for z in range(-5, 20)], object)
    assert values[8:16].tolist() == [1, 1, 1, 1, 0, 0, 0, 0]
    assert np.diff(values, 7).all()
    assert not np.diff(values, 8).any()


def test_lemmas_4_1_and_4_2_where_the_recursion_runs_two_levels_deep():
    bits, t, s = 9000, 4000, 4
    assert las_vegas.threshold_degree(bits, s) < bits // 2
    assert las_vegas.threshold_degree(bits // las_vegas.SHRINK, 3 * s) < bits // las_vegas.SHRINK
    a, failures, trials = las_vegas.margin(bits, s), 0, 0
    for seed in range(2):
        threshold, error = las_vegas.checked_threshold(np.arange(bits), t, s, Coins(seed))
        for ones in (t - 2 * a - 1, t - a, t, t + 1, t + a, t + 2 * a + 1):
            x = of_weight(bits, ones, seed)
            failures, trials = failures + (error(x) != 0), trials + 1
            assert error(x) > 0 or threshold(x) == (ones <= t)
    assert failures <= trials / s

    # An input made to fool this very sample is caught, and is still not missed.
    sampled = np.isin(np.arange(bits), Coins(1).below(bits, bits // las_vegas.SHRINK))
    assert sampled.sum() <= t
    assert threshold(sampled) != 1
    assert error(sampled) > 0
    assert las_vegas.one_sided_threshold(np.arange(bits), t, s, Coins(1))(sampled) >= 1


@pytest.mark.parametrize("ones", [0, 300, 600])
def test_lemma_4_1_rarely_reports_an_error(ones):
    x = of_weight(600, ones)
    assert las_vegas.threshold_degree(600, 4) < 600
    draws = [las_vegas.checked_threshold(np.arange(600), 280, 4, Coins(n)) for n in range(40)]
    assert sum(error(x) != 0 for _, error in draws) <= 40 / 4


@pytest.mark.parametrize("t", [1, 4, 7])
def test_lemmas_4_1_and_4_2_on_every_input_when_the_samples_are_poor(t, poor_samples):
    for seed in range(2):
        threshold, error = las_vegas.checked_threshold(np.arange(9), t, 4, Coins(seed))
        one_sided = las_vegas.one_sided_threshold(np.arange(9), t, 4, Coins(seed))
        for x in cube(9)[seed::2]:
            below = int(x.sum() <= t)
            assert one_sided(x) >= below
            assert error(x) > 0 or threshold(x) == one_sided(x) == below


@pytest.mark.parametrize("k", [1, 2, 3, 9])
def test_lemma_4_3_never_misses_on_any_input(k):
    polynomial = las_vegas.partitioned(Gap(9, 3, 5, 4), k).draw(np.arange(9), Coins(k))
    for x in cube(9):
        assert polynomial(x) > 4 if x.sum() <= 3 else polynomial(x) >= 0


@pytest.mark.parametrize("k", [1, 2, 4], ids=["lemma 4.3", "lemma 4.4", "lemma 4.4, four parts"])
def test_lemmas_4_3_and_4_4_by_frequency(k):
    gap = Gap(121, 12, 48, 4)
    draws = [las_vegas.averaged(gap, k).draw(Coins(seed)) for seed in range(30)]
    for ones in (0, 7, 12):
        assert all(polynomial(np.arange(121) < ones) > gap.s for polynomial in draws)
    for ones in (48, 60, 121):
        values = [polynomial(np.arange(121) < ones) for polynomial in draws]
        assert min(values) >= 0
        assert sum(value > 1 for value in values) <= len(draws) / gap.s


def test_lemma_5_1_by_frequency_with_the_papers_parameters():
    bits, beta, delta, s, trials = 100, 0.8, 0.25, 8, 400
    q = math.ceil(math.log(s * s) / -math.log(1 - delta))
    count = math.ceil(beta**-q * math.log(s))
    draws = [monte_carlo.random_monomials(bits, q, count, Coins(seed)) for seed in range(trials)]
    low, middle, high = (np.array([r(of_weight(bits, n)) for r in draws]) for n in (60, 80, 81))
    assert at_most((low > 0).sum(), trials, math.log(s) / s**2)
    assert at_most((middle >= s * s).sum(), trials, math.log(s) / s**2)
    assert at_most((high == 0).sum(), trials, 1 / s)


@pytest.mark.parametrize("q", [2, 6, 12])
def test_theorem_5_1_by_frequency(q):
    recipe, trials = monte_carlo.sampled(60, 36, 54, 4, q), 300
    draws = [recipe.draw(Coins(seed)) for seed in range(trials)]
    for ones in (3, 20, 36):
        values = [polynomial(of_weight(60, ones)) for polynomial in draws]
        assert min(values) >= 0
        assert at_most(sum(value > 1 for value in values), trials, 1 / 16)
    for ones in (54, 60):
        missed = sum(polynomial(of_weight(60, ones)) <= 4 for polynomial in draws)
        assert at_most(missed, trials, monte_carlo.MISS / 2)


def test_dimension_reduction_by_frequency():
    reduction, trials = monte_carlo.Reduction(Gap(500, 5, 30, 4), 48, 0.04), 200
    image, pair = reduction.image, np.stack([of_weight(500, 5), of_weight(500, 30)], axis=1)
    near, far = np.transpose(
        [(reduction.matrix(Coins(n)) @ pair % 2).sum(0) for n in range(trials)]
    )
    assert image.near < image.far
    assert at_most((near > image.near).sum(), trials, monte_carlo.MISS / 2)
    assert at_most((far < image.far).sum(), trials, 1 / 16)


def test_the_vote_misses_less_than_once_in_a_million():
    n, miss = monte_carlo.DRAWS, monte_carlo.MISS
    few = [math.comb(n, v) * (1 - miss) ** v * miss ** (n - v) for v in range(monte_carlo.VOTES)]
    assert sum(few) < 1e-6
