import numpy as np
import pytest

from nearsum import NearsumError, search
from tests.search.brute import Brute, codes, same

CODES, REALS = codes(9, 16), np.arange(12.0).reshape(4, 3)


def spoiled(value):
    rows = REALS.copy()
    rows[2, 1] = value
    return rows


@pytest.mark.parametrize(
    ("db", "options", "words"),
    [
        (spoiled(np.nan), {"metric": "l2"}, "row 2 of db holds NaN"),
        (spoiled(-np.inf), {"metric": "l1"}, "row 2 of db"),
        (REALS, {"metric": "l2", "queries": spoiled(np.nan)}, "row 2 of queries"),
        (spoiled(1e200), {"metric": "l2"}, "scale them down"),
        (np.ma.masked_equal(REALS, 4), {"metric": "l2"}, "masked"),
        (np.array([[0], [2**53 + 1]]), {"metric": "l2"}, "scale them down"),
        (np.array([[0, 0], [2**53, 1]]), {"metric": "l1"}, "float64"),
        (REALS, {}, "packbits"),
        (REALS > 3, {}, "packbits"),
        (REALS, {"metric": "l2", "bits": 3}, "bits is for Hamming"),
        (REALS, {"metric": "l2", "method": "partition"}, "use auto"),
        (REALS + 1j, {"metric": "l2"}, "complex"),
        (["ff", "00"], {}, "numbers"),
        ([b"ab", b"cd"], {}, "hashes as bytes"),
        ([[1, 2], [3]], {"metric": "l1"}, "differ in length"),
        (CODES[0], {}, "two dimensions"),
        (CODES[:, :0], {}, "empty"),
        (CODES, {"queries": CODES[:, :1]}, "one width"),
        (CODES, {"bits": 17}, "only 16"),
        (CODES, {"bits": 0}, "at least 1"),
        (CODES, {"metric": "cosine"}, "hamming, l1, l2"),
        (CODES, {"method": "fast"}, "auto, scan"),
        (CODES, {"k": 0}, "at least 1"),
        (CODES, {"k": 1.5}, "whole number"),
        (CODES, {"eps": -1}, "at least 0"),
        (CODES, {"eps": np.inf}, "finite"),
        (CODES, {"miss": 1}, "probability"),
        (CODES, {"seed": -1}, "at least 0"),
        (CODES, {"threads": 0}, "at least 1"),
        (np.broadcast_to(CODES[0], (2**31, 2)), {}, "in parts"),
    ],
)
def test_bad_input_is_named(db, options, words):
    for function in (search.nearest, search.iter_nearest):
        with pytest.raises(NearsumError, match=words):
            function(db, **options)


@pytest.mark.parametrize("radius", [-1, float("nan"), "3", None, True])
def test_bad_radii(radius):
    for function in (search.within, search.iter_within, search.groups, search.radius_graph):
        with pytest.raises(NearsumError, match="radius"):
            function(CODES, radius=radius)


@pytest.mark.parametrize("metric", ["hamming", "l1", "l2"])
@pytest.mark.parametrize(("rows", "queries"), [(0, None), (1, None), (0, 0), (0, 3), (3, 0)])
def test_no_pairs(metric, rows, queries):
    sides = CODES[:rows], None if queries is None else CODES[:queries]
    Brute(*sides, metric=metric).check([2], [2])
    assert search.radius_graph(*sides, radius=1, metric=metric).shape[1] == rows
    with pytest.raises(NearsumError, match="no pair"):
        search.closest_pair(*sides, metric=metric)


def test_lists_are_arrays():
    assert search.closest_pair([[0, 0], [9, 9], [3, 4]], metric="l2") == (0, 2, 5.0)
    assert search.nearest(CODES, [], 2)[1].shape == (0, 2)
    assert search.groups([], radius=1).shape == (0,)


@pytest.mark.parametrize(("metric", "dtype"), [("hamming", "u1"), ("l2", "f4")])
def test_a_mapped_file_is_read_in_place(tmp_path, metric, dtype):
    rows = codes(60, 64).astype(dtype)
    np.save(tmp_path / "rows.npy", rows)
    mapped = np.load(tmp_path / "rows.npy", mmap_mode="r")
    assert np.shares_memory(search._problem.pose(mapped, None, metric=metric).db, mapped)
    same(search.nearest(mapped, k=3, metric=metric), Brute(rows, metric=metric).neighbours(3))


def test_unaligned_floats():
    rows = np.frombuffer(b"\0" + REALS.tobytes(), offset=1).reshape(REALS.shape)
    Brute(rows, metric="l2").check([6], [2])
