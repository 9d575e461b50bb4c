"""The three methods, through the public functions, against brute force."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from nearsum import search
from nearsum.core.errors import LimitError
from nearsum.search._polynomial import decision, monte_carlo, planner
from nearsum.search._polynomial.algebra import Gap, Mapped
from nearsum.search._polynomial.chance import Coins
from nearsum.search._polynomial.spaces import space_of
from nearsum.search._problem import POLYNOMIAL, pose

each_method = pytest.mark.parametrize("method", POLYNOMIAL)


@pytest.fixture
def small_polynomials(monkeypatch):
    """Quicker, and no less strict: the answers may not depend on the polynomial."""
    monkeypatch.setattr(planner, "PREFERRED_FEATURES", 256)
    monkeypatch.setattr(planner, "plan", planner.plan.__wrapped__)


def codes(rows, bits, seed=0):
    return np.packbits(np.random.default_rng(seed).integers(0, 2, (rows, bits)), axis=1)


def planted(db, rows, flips):
    order = np.random.default_rng(1).random((rows, 8 * db.shape[1])).argsort(axis=1)
    return db[:rows] ^ np.packbits(order < flips, axis=1)


def distances(db, queries, metric="hamming"):
    if metric == "hamming":
        return np.bitwise_count(queries[:, None] ^ db).sum(axis=2, dtype=np.int64)
    return cdist(queries, db, {"l1": "cityblock", "l2": "euclidean"}[metric])


def assert_within_eps(answer, table, eps, farthest=False):
    found, rows = answer
    best = np.sort(table, axis=1)[:, :: -1 if farthest else 1][:, : found.shape[1]]
    assert np.allclose(found, np.take_along_axis(table, rows, axis=1), rtol=1e-12, atol=0)
    assert all(len(set(row)) == len(row) for row in rows.tolist())
    small, large = (best, found * (1 + eps)) if farthest else (found, best * (1 + eps))
    assert (small <= large * (1 + 1e-12)).all()


@each_method
@pytest.mark.parametrize("data", ["planted", "random"])
@pytest.mark.parametrize("farthest", [False, True], ids=["nearest", "farthest"])
def test_neighbours_are_within_eps_and_most_groups_are_ruled_out(method, data, farthest, tally):
    db, eps = codes(400, 24), 0.1 if farthest else 0.5
    queries = codes(80, 24, 1) if data == "random" else planted(db, 80, 22 if farthest else 2)
    answer = (search.farthest if farthest else search.nearest)(db, queries, method=method, eps=eps)
    assert_within_eps(answer, distances(db, queries), eps, farthest)
    assert tally().ruled_out > (0.9 if data == "planted" else 0.55) * tally().group_pairs > 0
    assert tally().checked <= planner.S * (tally().group_pairs - tally().ruled_out)


@each_method
@pytest.mark.parametrize("data", ["planted", "random"])
def test_pairs_are_within_eps_and_most_groups_are_ruled_out(method, data, tally):
    db = codes(201, 32)
    if data == "planted":
        db[150], db[7] = planted(db[3:], 1, 2)[0], planted(db[200:], 1, 31)[0]
    table = distances(db, db)
    upper = table[np.triu_indices(len(db), 1)]
    i, j, distance = search.closest_pair(db, method=method, eps=0.5)
    assert i < j
    assert distance == table[i, j] <= 1.5 * upper.min()
    assert tally().ruled_out > 0.75 * tally().group_pairs > 0
    i, j, distance = search.diameter(db, method=method, eps=0.05)
    assert i < j
    assert distance == table[i, j] >= upper.max() / 1.05
    assert tally().ruled_out > 0.75 * tally().group_pairs > 0


@pytest.mark.parametrize("method", POLYNOMIAL[1:])
def test_random_methods_find_near_copies_of_wide_codes(method, tally):
    db = codes(200, 256)
    i, j, _ = search.within(db, planted(db, 50, 7), radius=7, method=method, eps=1)
    assert i.tolist() == j.tolist() == list(range(50))
    assert tally().ruled_out > 0.75 * tally().group_pairs


def test_monte_carlo_reduces_the_dimension_of_very_wide_codes(tally):
    assert isinstance(monte_carlo.recipe(Gap(2048, 3, 60, 4)).draw(Coins(0)), Mapped)
    db = codes(100, 2048)
    i, j, _ = search.within(db, planted(db, 20, 3), radius=3, method="poly-monte-carlo", eps=399)
    assert i.tolist() == j.tolist() == list(range(20))
    assert tally().ruled_out > 0.5 * tally().group_pairs


def test_las_vegas_is_never_wrong_whatever_the_seed(tally):
    db, queries = codes(120, 16), codes(12, 16, 1)
    table, checked = distances(db, queries), set()
    for seed in range(100):
        found, rows = search.nearest(db, queries, method="poly-las-vegas", seed=seed)
        assert rows[:, 0].tolist() == table.argmin(axis=1).tolist()
        assert found[:, 0].tolist() == table.min(axis=1).tolist()
        checked.add(tally().checked)
    assert len(checked) > 20


def test_deterministic_method_tosses_no_coin(monkeypatch):
    monkeypatch.setattr(Coins, "words", None)
    rows = np.random.default_rng(0).random((30, 2))
    answer = search.nearest(rows, rows + 0.01, metric="l2", method="poly-deterministic")
    assert_within_eps(answer, distances(rows, rows + 0.01, "l2"), 0)


@each_method
def test_every_function_is_exact_at_eps_0_across_tiles(method, small_polynomials, monkeypatch):
    monkeypatch.setattr(decision, "_RED_ROWS", 20)
    monkeypatch.setattr(decision, "_BLUE_ROWS", 24)
    db, other = codes(45, 11), codes(23, 11, 1)
    db[40] = db[2]
    calls = [
        lambda **how: search.nearest(db, other, k=3, **how),
        lambda **how: search.nearest(db, k=50, **how),
        lambda **how: search.farthest(db, k=2, **how),
        lambda **how: search.within(db, radius=2.5, **how),
        lambda **how: search.within(db, other, radius=np.inf, **how),
        lambda **how: np.hstack(list(search.iter_within(db, other, radius=3, **how))),
        lambda **how: search.groups(db, radius=1, **how),
        lambda **how: search.radius_graph(db, radius=2, **how).toarray(),
        lambda **how: search.closest_pair(db, **how),
        lambda **how: search.closest_pair(db, other, **how),
        lambda **how: search.diameter(db, **how),
        lambda **how: search.diameter(other, db, **how),
    ]
    for call in calls:
        np.testing.assert_equal(call(bits=11, method=method), call(bits=11, method="scan"))


@each_method
@pytest.mark.parametrize("metric", ["l1", "l2"])
def test_vectors_are_within_eps_and_most_groups_are_ruled_out(method, metric, tally):
    rng = np.random.default_rng(0)
    db = rng.random((200, 4 if metric == "l1" else 2)) * 50 + 1e6
    queries = db[:40] + rng.normal(0, 0.05, db[:40].shape)
    answer = search.nearest(db, queries, metric=metric, method=method, eps=0.5)
    assert_within_eps(answer, distances(db, queries, metric), 0.5)
    assert tally().ruled_out > 0.5 * tally().group_pairs > 0


@st.composite
def tables(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    rows = rng.integers(
        0, draw(st.sampled_from([1, 2, 7, 20, 1000])), (14, draw(st.integers(1, 3)))
    )
    return rows * draw(st.sampled_from([1, 1, 0.1, 1e-9, 1e40])) + draw(st.sampled_from([0, -99]))


@given(tables(), st.sampled_from(["l1", "l2"]), st.booleans())
def test_a_pair_that_meets_the_radius_gets_near_codes(rows, metric, farthest):
    space = space_of(pose(rows, None, metric=metric), farthest)
    keys = space.keys(*np.indices((14, 14)).reshape(2, -1)).reshape(14, 14)
    for key in np.unique(keys)[::3]:
        embedding = space.embedding(abs(key))
        code = embedding.encode(space.problem.db)
        apart = (code[:, None] ^ code ^ embedding.flipped).sum(axis=2)
        assert code.shape[1] == embedding.bits
        assert apart[keys <= key].max() <= embedding.near


@settings(max_examples=25)
@given(tables(), st.sampled_from(["l1", "l2"]), st.booleans(), st.sampled_from([0, 0.2, 3, 1e300]))
def test_awkward_vectors_are_within_eps(small_polynomials, rows, metric, farthest, eps):
    find = search.farthest if farthest else search.nearest
    answer = find(rows[4:], rows[:4], k=2, metric=metric, method="poly-deterministic", eps=eps)
    assert_within_eps(answer, distances(rows[4:], rows[:4], metric), min(eps, 1e9), farthest)


@each_method
@pytest.mark.parametrize("bits", [1, 2, 8])
def test_tiny_and_equal_rows(method, bits, small_polynomials):
    db = np.zeros((3, 1), np.uint8)
    assert search.closest_pair(db, bits=bits, method=method) == (0, 1, 0)
    assert search.diameter(db, bits=bits, method=method, eps=1) == (0, 1, 0)
    assert search.closest_pair(db[:1], ~db[:1], bits=bits, method=method) == (0, 0, bits)


@pytest.fixture
def nothing_expands(monkeypatch):
    monkeypatch.delattr(planner.Plan, "screen")


def test_an_answer_too_large_for_memory_is_refused_even_in_chunks(nothing_expands):
    with pytest.raises(LimitError, match=r"neighbours would take .* GB.*use method auto"):
        search.iter_nearest(np.zeros((10**6, 1), np.uint8), k=10**6, method="poly-las-vegas")


def test_too_many_features_are_refused_before_any_expansion(nothing_expands):
    with pytest.raises(LimitError, match=r"2,796,417 features.*1,048,576; use method auto"):
        search.nearest(codes(50, 256), method="poly-deterministic", eps=0.5)


@each_method
def test_too_much_work_is_refused_before_any_expansion(method, nothing_expands):
    with pytest.raises(LimitError, match=r"features and .* operations.*; use method auto"):
        search.within(codes(100_000, 32), radius=4, method=method)
    with pytest.raises(LimitError, match=r"65,536 bits.*; use method auto"):
        search.nearest(np.zeros((2, 10**4)), metric="l2", method=method)


def test_search_loads_the_package_only_when_asked():
    check = "import sys, nearsum.search; sys.exit('nearsum.search._polynomial' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
