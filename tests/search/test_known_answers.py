"""Published data with known answers."""

import numpy as np
import pytest

from nearsum import search


@pytest.mark.parametrize("method", ["auto", "scan", "partition"])
def test_pdq_hashes(real_data, kernel, method):
    haystack, needles = (
        np.frombuffer(bytes.fromhex((real_data / "pdq" / name).read_text()), np.uint8).reshape(
            -1, 32
        )
        for name in ("haystack.txt", "needles.txt")
    )
    counts = [
        (
            len(search.within(haystack, needles, radius=radius, method=method)[0]),
            len(search.within(haystack, radius=radius, method=method)[0]),
            len(set(search.groups(haystack, radius=radius, method=method))),
        )
        for radius in (0, 31, 32, 64)
    ]
    assert counts == [(50, 0, 1350), (250, 857, 980), (250, 961, 960), (352, 3367, 572)]
    assert search.diameter(haystack, method=method)[2] == 166


@pytest.mark.parametrize("dtype", ["u1", "f4"])
def test_sift_neighbours(real_data, kernel, dtype):
    db, queries = (
        np.loadtxt(real_data / "sift" / name, usecols=range(128)).astype(dtype)
        for name in ("sift-dataset-5k.tsv", "sift-query-3.tsv")
    )
    expected = np.loadtxt(real_data / "sift/expected-top20.tsv", skiprows=1)
    distances, indices = search.nearest(db, np.tile(queries, (2, 1)), 20, metric="l2")
    assert np.array_equal(indices[:3].ravel() + 1, expected[:, -2])
    assert np.allclose(distances[:3].ravel(), expected[:, -1], rtol=1e-5)
