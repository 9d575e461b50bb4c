import pytest

from nearsum.search import _costs, _neighbours, _radius, _scan, _sieves


@pytest.fixture
def eager(monkeypatch):
    """Makes a few hundred rows behave like millions: many tiles, steps and rounds of joins."""
    monkeypatch.setattr(_costs, "PLANNING", 0)
    monkeypatch.setattr(_costs, "_SIEVE", 0)
    monkeypatch.setattr(_costs, "_SCANNED_PAIR", 50)
    monkeypatch.setattr(_costs, "_COMPARED", 20)
    monkeypatch.setattr(_scan, "_QUERIES", 90)
    monkeypatch.setattr(_scan, "_TILE_PAIRS", 20_000)
    monkeypatch.setattr(_sieves, "_STEP", 50_000)


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(_radius, "_CHUNK", 100)
    monkeypatch.setattr(_neighbours, "_CHUNK", 100)
