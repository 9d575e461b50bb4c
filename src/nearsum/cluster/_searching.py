"""Searches on a cluster. Each worker holds the rows, and takes some tiles, buckets or queries."""

import threading
import uuid
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from nearsum.cluster import _workers
from nearsum.cluster._storage import Stored
from nearsum.core import progress
from nearsum.core.errors import InputError
from nearsum.formats.items import Items, Reading, aligned, open_items
from nearsum.search import _memory, _shares
from nearsum.search._problem import Array, Problem, pose
from nearsum.search._shares import Job

Columns = tuple[Array, ...]

_SHARES_A_SLOT = 2  # each share plans for itself, so more would cost more than they balance
_RESULTS_A_SHARE = 1 << 21
_RESULT_BYTES = 48
_FEWER = "ask for fewer, or stream them to a file with `nearsum search --cluster`"

# On a worker: the inputs of the searches that are under way.
_loaded: dict[str, tuple[list[Items], Problem]] = {}
_ended: deque[str] = deque(maxlen=1024)
_loading, _keeping = threading.Lock(), threading.Lock()


@dataclass(frozen=True)
class _Inputs:
    files: tuple[Stored, ...]
    reading: Reading
    keywords: Mapping[str, Any]
    token: str = field(default_factory=lambda: uuid.uuid4().hex)


class Search:
    """`sides` has each input's ids and notes, but not its rows."""

    def __init__(self, client: Any, inputs: _Inputs) -> None:
        self._client, self._inputs = client, inputs
        self.sides = _workers.once(client, partial(_without_rows, inputs))

    def chunks(self, job: Job, *, kept: bool = False) -> Iterator[Columns]:
        """The answer, in order, and in parts wherever it is large. `kept` checks that it fits."""
        size, in_order = _workers.once(self._client, partial(_layout, self._inputs, job))
        if kept:
            _memory.require(_RESULT_BYTES * size, f"some {size:,.0f} results", _FEWER)
        total = max(int(size // _RESULTS_A_SHARE), _SHARES_A_SLOT * _workers.slots(self._client))
        task = partial(_run, self._inputs, job, total)

        def shares() -> Iterator[Columns]:
            with progress.task("searching", total) as advance:
                for share in _workers.ordered(self._client, task, range(total)):
                    advance(1)
                    yield share

        return shares() if in_order else iter([_shares.merge_shares(job, shares())])


@contextmanager
def opened(
    client: Any, files: list[Stored], reading: Reading, keywords: Mapping[str, Any]
) -> Iterator[Search]:
    inputs = _Inputs(tuple(files), replace(reading, threads=1), {**keywords, "threads": 1})
    try:
        yield Search(client, inputs)
    finally:
        with suppress(Exception):  # the cluster may be what failed
            client.run(_unload, inputs.token, on_error="ignore")


def _load(inputs: _Inputs) -> tuple[list[Items], Problem]:
    with _loading:
        if not (loaded := _loaded.get(inputs.token)):
            sides = [_items(stored, inputs.reading) for stored in inputs.files]
            sides = list(aligned(*sides)) if len(sides) == 2 else sides
            queries = sides[1].rows if len(sides) == 2 else None
            keywords = {"metric": inputs.reading.metric, **inputs.keywords, "bits": sides[0].bits}
            loaded = sides, pose(sides[0].rows, queries, **keywords)
        with _keeping:
            if inputs.token not in _ended:  # a task can outlive a search that failed
                _loaded[inputs.token] = loaded
        return loaded


def _unload(token: str) -> None:
    with _keeping:
        _ended.append(token)
        _loaded.pop(token, None)


def _items(stored: Stored, reading: Reading) -> Items:
    if stored.is_folder:
        raise InputError("a folder of pictures is searched on one machine; leave out --cluster")
    if not stored.is_local:
        with stored.reader() as reader:
            return open_items(reader, reading)
    items = open_items(Path(stored.url), reading)  # so that an array is mapped, not copied
    stored.check()
    return items


def _without_rows(inputs: _Inputs) -> list[Items]:
    return [replace(side, rows=side.rows[:0].copy()) for side in _load(inputs)[0]]


def _layout(inputs: _Inputs, job: Job) -> tuple[float, bool]:
    return _shares.layout(_load(inputs)[1], job)


def _run(inputs: _Inputs, job: Job, total: int, number: int) -> Columns:
    return _shares.run_share(_load(inputs)[1], job, number, total)
