"""Hamming search equals brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nearsum import search
from tests.search.brute import Brute, codes, moved, same, uniform

EXACT = ["auto", "scan", "partition"]


@pytest.mark.parametrize("bits", [1, 7, 33, 64, 72, 85, 100, 256, 336, 344, 1021, 1368])
def test_the_scan_at_every_width(kernel, bits):
    db = codes(600, bits, bits)
    Brute(db, db[::9] ^ np.uint8(128), bits=bits).check(
        [0, bits // 8, bits // 2], [5], method="scan"
    )


@pytest.mark.parametrize("bits", [5, 31, 64, 100, 256, 1021])
@pytest.mark.parametrize("alone", [True, False])
def test_buckets_at_every_width(kernel, eager, bits, alone):
    rows = codes(300, bits, bits)
    brute = Brute(rows, bits=bits) if alone else Brute(rows[:200], rows[200:], bits=bits)
    brute.check([0, 1, bits // 8, bits // 3], [2], method="partition", threads=1)


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize("threads", [1, 2, 5])
def test_threads_change_nothing(eager, method, threads):
    Brute(codes(620, 64, noise=0.02)).check([3], [2], method=method, threads=threads)


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize("density", [0, 0.03, 0.97])
def test_skewed_bits_and_copies(kernel, eager, method, density):
    Brute(codes(200, 128, density=density, noise=0.01)).check([0, 4], [3], method=method)


@pytest.mark.parametrize("method", EXACT)
def test_all_codes_of_six_bits_at_all_radii(kernel, eager, method):
    Brute(np.arange(0, 256, 4, np.uint8)[:, None], bits=6).check(
        range(8), [1, 7, 64], method=method
    )


@settings(max_examples=40)
@given(st.data(), st.integers(1, 140), st.integers(0, 40), st.none() | st.integers(0, 9))
def test_small_problems(eager, data, bits, rows, queries):
    seed = data.draw(st.integers(0, 99))
    both = codes(rows + (queries or 0), bits, seed)
    Brute(both[:rows], None if queries is None else both[rows:], bits=bits).check(
        [data.draw(st.integers(0, bits + 2))],
        [data.draw(st.integers(1, rows + 2))],
        method=data.draw(st.sampled_from(EXACT)),
        seed=seed,
    )


@pytest.mark.parametrize(("size", "radius"), [(8, 6), (8, 9), (32, 31), (32, 44), (20, 17)])
def test_no_pair_on_the_boundary_is_lost(kernel, size, radius):
    db = uniform(20_000, size)
    i, j, distance = search.within(db, moved(db, radius), radius=radius, method="partition")
    assert (distance[i == j] == radius).sum() == len(db)
    assert (np.diff(i << 32 | j) > 0).all()


def test_buckets_larger_than_one_gathering(kernel):
    db = np.zeros((2600, 8), np.uint8)
    db[:, 3:5] = uniform(2600, 2)
    db[:2300, 3] = 0
    same(
        search.within(db, radius=1, method="partition"), search.within(db, radius=1, method="scan")
    )


@pytest.mark.parametrize("size", [2500, 10_922, 10_923])
def test_very_wide_codes(kernel, size):
    db = codes(12, 8 * size, noise=1e-4)
    Brute(db).check([30, 4 * size], [2], method="partition")


@pytest.mark.parametrize("radius", [16, 17, 10**30, 10**400, float("inf")])
def test_a_radius_past_the_width_takes_everything(radius):
    db = codes(30, 16)
    for method in (*EXACT, "sample"):
        same(search.within(db, radius=radius, method=method), Brute(db).within(16))


def test_bits_past_the_width_are_ignored_and_left_alone():
    db = uniform(50, 4)
    before = db.copy()
    Brute(db, bits=13).check([3], [4])
    assert np.array_equal(db, before)
