import logging

import pytest
from threadpoolctl import threadpool_limits

from nearsum.search._polynomial import las_vegas


@pytest.fixture(autouse=True, scope="module")
def one_blas_thread():
    """On a busy machine, BLAS threads that wait for each other make small products crawl."""
    with threadpool_limits(1):
        yield


@pytest.fixture
def poor_samples(monkeypatch):
    """Lemma 4.1 recurses on as few as nine bits, and its samples often mislead."""
    monkeypatch.setattr(las_vegas, "SHRINK", 5)
    monkeypatch.setattr(las_vegas, "margin", lambda bits, s: 1)


@pytest.fixture
def tally(caplog):
    """Returns the report of the latest search."""
    caplog.set_level(logging.INFO, "nearsum.search")
    return lambda: caplog.records[-1]
