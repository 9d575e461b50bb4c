"""l1 and l2 search equals NumPy's direct differences in float64, to the last bit."""

import numpy as np
import pytest

from nearsum import search
from tests.search.brute import Brute

pytestmark = pytest.mark.parametrize("metric", ["l1", "l2"])


def check(db, queries, metric, **options):
    brute = Brute(db, queries, metric=metric)
    radius = np.sort(brute.matrix, axis=None)[brute.matrix.size // 20]
    brute.check([0, radius], [3], **options)


@pytest.mark.parametrize("dtype", ["u1", "f4", "f8"])
@pytest.mark.parametrize("width", [1, 3, 8, 19, 128, 301])
def test_every_width(kernel, metric, dtype, width):
    rows = (np.random.default_rng(width).random((110, width)) * 256).astype(dtype)
    rows[50:60] = rows[:10]
    check(rows, None, metric)
    check(rows[:95], rows[95:], metric)
    check(rows[:95], rows[-1:], metric)


@pytest.mark.parametrize("dtype", ["?", "i1", "i2", "u2", ">i4", "u8", "i8", "f2", ">f8"])
def test_every_type(metric, dtype):
    kind = np.dtype(dtype).kind
    low, high = (0, 2) if kind == "b" else (-100 * (kind != "u"), 100)
    rows = np.random.default_rng(0).integers(low, high, (40, 6)).astype(dtype)
    check(np.asfortranarray(rows), rows[::-2], metric)
    check(rows, rows[:9].astype("f4") + 0.5, metric)


@pytest.mark.parametrize(("spread", "shift"), [(200, 10**12), (9000, -(10**6)), (2**40, 0)])
def test_large_integers(kernel, metric, spread, shift):
    check(np.random.default_rng(0).integers(spread, size=(60, 5)) + shift, None, metric)


@pytest.mark.parametrize(
    ("dtype", "scale", "shift"),
    [
        ("f4", 1, 1e6),
        ("f4", 1e-22, 0),
        ("f4", 1e-42, 0),
        ("f4", 1e19, 0),
        ("f4", 8e37, 0),
        ("f8", 1, 1e14),
        ("f8", 1e-162, 0),
        ("f8", 1e-322, 0),
        ("f8", 1e149, 0),
    ],
)
def test_shifts_underflow_and_overflow(kernel, metric, dtype, scale, shift):
    rows = np.random.default_rng(1).uniform(-4, 4, (50, 9)) * scale + shift
    check(rows.astype(dtype), None, metric)


def test_near_ties_that_single_precision_cannot_tell_apart(kernel, metric):
    random = np.random.default_rng(2)
    rows = random.permuted(np.tile(random.random(64, np.float32), (200, 1)), axis=1)
    rows[:, 0] += random.integers(-2, 3, 200) * np.float32(1e-7)
    check(rows, np.zeros((5, 64), np.float32), metric)


@pytest.mark.parametrize("width", [16_512, 16_513, 40_000])
def test_the_largest_sums_of_bytes(kernel, metric, width):
    rows = np.zeros((6, width), np.uint8)
    rows[::2], rows[4, :7] = 255, 3
    check(rows, None, metric)


@pytest.mark.parametrize("threads", [1, 3])
def test_ties_across_tiles(kernel, eager, metric, threads):
    check(np.random.default_rng(3).integers(4, size=(560, 4)), None, metric, threads=threads)


def test_a_returned_distance_as_the_radius_keeps_its_row(kernel, metric):
    rows = np.random.default_rng(4).normal(size=(80, 33)).astype(np.float32)
    distances, indices = search.nearest(rows, rows[:8] + 1, 20, metric=metric)
    for distance, index in zip(distances[0], indices[0], strict=True):
        i, j, _ = search.within(rows, rows[:8] + 1, radius=distance, metric=metric)
        assert index in j[i == 0]
