"""Streaming, refusals, progress, interruption and the way out to scikit-learn."""

import os
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

import numpy as np
import pytest

from nearsum import NearsumError, search
from nearsum.core import progress
from nearsum.search import _memory, _radius
from tests.search.brute import Brute, codes, same, uniform


@pytest.mark.parametrize("method", ["scan", "partition"])
@pytest.mark.parametrize("alone", [True, False])
def test_chunks_add_up_in_order(eager, small_chunks, method, alone):
    db = codes(200, 32)
    db[120:] = db[0]  # the pairs are far from evenly spread
    brute = Brute(db, None if alone else db[50:])
    for chunks, whole in [
        (search.iter_within(db, brute.queries, radius=4, method=method), brute.within(4)),
        (search.iter_nearest(db, brute.queries, 30, method=method), brute.neighbours(30)),
        (search.iter_nearest(db, brute.queries, 30, farthest=True), brute.neighbours(30, True)),
    ]:
        chunks = list(chunks)
        assert len(chunks) > 3
        assert max(chunk[0].size for chunk in chunks) <= 8 * len(db)
        same(map(np.concatenate, zip(*chunks, strict=True)), whole)


def test_an_endless_answer_is_refused_but_streams():
    db = np.zeros((1_000_000, 8), np.uint8)
    with pytest.raises(NearsumError, match=r"GB.*iter_within"):
        search.within(db, radius=0)
    with pytest.raises(NearsumError, match=r"GB.*iter_nearest"):
        search.nearest(db, k=10**6)
    i, j, _ = next(search.iter_within(db, radius=0))
    assert (i[0], j[0], i[999_999], j[999_999]) == (0, 1, 1, 2)


def test_an_answer_that_the_estimate_misses_is_refused_as_it_grows(small_chunks, monkeypatch):
    monkeypatch.setattr(_radius, "least_pairs", lambda problem, radius: 0)
    monkeypatch.setattr(_memory, "_SURELY_FITS", 0)
    monkeypatch.setattr(_memory, "available", lambda: 100_000)
    with pytest.raises(NearsumError, match=r"the first .* pairs"):
        search.within(np.zeros((300, 1), np.uint8), radius=0)


def test_groups_of_a_million_rows_half_of_them_equal():
    db = uniform(1_000_000, 32)
    db[1::2] = db[1]
    db[-2], db[-2, 0] = db[1], ~db[1, 0]
    expected = np.arange(len(db))
    expected[1::2] = expected[-2] = 1
    assert np.array_equal(search.groups(db, radius=31), expected)


@pytest.mark.parametrize(
    "function", [search.within, search.groups, search.nearest, search.diameter]
)
@pytest.mark.parametrize("method", ["scan", "partition"])
def test_progress_counts_up_to_its_total(eager, function, method):
    totals, steps = [], []

    @contextmanager
    def listener(label, total):
        totals.append(total)
        yield steps.append

    options = {"radius": 6} if function in (search.within, search.groups) else {}
    with progress.listening(listener):
        function(codes(400, 64), method=method, **options)
    assert totals == [sum(steps)]
    assert min(steps) > 0


@pytest.mark.parametrize("method", ["scan", "partition"])
def test_ctrl_c_stops_every_thread(method):
    @contextmanager
    def listener(label, total):
        yield lambda amount: sent or (sent.append(1), signal.raise_signal(signal.SIGINT))

    sent, before = [], threading.active_count()
    with progress.listening(listener), pytest.raises(KeyboardInterrupt):
        search.groups(uniform(1_000_000, 8), radius=11, method=method, threads=2)
    for thread in threading.enumerate():
        if thread.daemon:
            thread.join(5)
    assert threading.active_count() <= before


@pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork")
def test_a_forked_child_can_search():
    script = """
import os, numpy as np
from nearsum import search
db = np.random.default_rng(0).integers(256, size=(9000, 32), dtype=np.uint8)
pair = search.closest_pair(db, threads=2)
if not os.fork():
    os._exit(search.closest_pair(db, threads=2) != pair)
assert os.wait()[1] == 0
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)


@pytest.mark.parametrize("alone", [True, False])
def test_the_graph_stores_every_distance_within_the_radius(alone):
    db = codes(90, 32)
    brute = Brute(db, None if alone else db[:20])
    graph = search.radius_graph(db, brute.queries, radius=5)
    assert graph.nnz == (brute.matrix <= 5).sum()
    assert np.array_equal(graph.toarray(), np.where(brute.matrix <= 5, brute.matrix, 0))


def test_dbscan_accepts_the_graph():
    cluster, db = pytest.importorskip("sklearn.cluster"), codes(200, 64)
    model = cluster.DBSCAN(eps=6, min_samples=3, metric="precomputed")
    labels = model.fit_predict(search.radius_graph(db, radius=6))
    assert labels.max() > 3
    assert np.array_equal(labels, model.fit_predict(Brute(db).matrix))
