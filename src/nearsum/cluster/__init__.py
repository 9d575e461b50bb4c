"""The same jobs on Dask, with the same results to the byte.

Each function takes a `dask.distributed.Client` and the path or URL of its input, which the workers
read for themselves through fsspec. `storage_options` goes to fsspec. The searches take the keywords
of `nearsum.search`, and `column` and `encoding` as the command line does.
"""

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict, Unpack

from nearsum._safe.digests import Kind
from nearsum._safe.reading import Reading
from nearsum.cluster import _hashing, _searching
from nearsum.cluster._storage import Stored
from nearsum.core.keys import Key
from nearsum.formats import items
from nearsum.schemes._protocol import Digest
from nearsum.search._problem import Indices, Neighbours, Pairs
from nearsum.search._shares import Job, stacked

__all__ = ["digest", "farthest", "groups", "nearest", "within"]

_Location = str | os.PathLike[str]


def digest(
    client: Any,
    location: _Location,
    tolerance: int = 64,
    *,
    kind: Kind | None = None,
    offset: int = 0,
    columns: Sequence[str] | None = None,
    encoding: str | None = None,
    decimal_comma: bool = False,
    block_size: int | None = None,
    key: Key | None = None,
    storage_options: Mapping[str, Any] | None = None,
) -> Digest:
    """`nearsum.digest` of a file or folder. The workers are sent the key, even a secret one."""
    stored = Stored.at(location, storage_options)
    kind = kind or ("tree" if stored.is_folder else "bytes")
    reading = Reading(kind, columns, encoding, block_size, decimal_comma, offset).for_data(None)
    return _hashing.digest(client, stored, reading, tolerance, key)


class _Options(TypedDict, total=False):
    metric: str
    bits: int | None
    method: str
    eps: float
    miss: float
    seed: int
    column: str | None
    encoding: str | None
    storage_options: Mapping[str, Any] | None


def nearest(
    client: Any,
    db: _Location,
    queries: _Location | None = None,
    k: int = 1,
    **options: Unpack[_Options],
) -> Neighbours:
    """`nearsum.search.nearest` of the rows in these files."""
    distances, indices = _search(client, db, queries, Job("nearest", k=k), **options)
    return distances, indices


def farthest(
    client: Any,
    db: _Location,
    queries: _Location | None = None,
    k: int = 1,
    **options: Unpack[_Options],
) -> Neighbours:
    """`nearsum.search.farthest` of the rows in these files."""
    distances, indices = _search(client, db, queries, Job("farthest", k=k), **options)
    return distances, indices


def within(
    client: Any,
    db: _Location,
    queries: _Location | None = None,
    *,
    radius: float,
    **options: Unpack[_Options],
) -> Pairs:
    """`nearsum.search.within` of the rows in these files."""
    i, j, distances = _search(client, db, queries, Job("within", radius), **options)
    return i, j, distances


def groups(client: Any, db: _Location, *, radius: float, **options: Unpack[_Options]) -> Indices:
    """`nearsum.search.groups` of the rows in this file."""
    return _search(client, db, None, Job("groups", radius), **options)[0]


def _search(
    client: Any,
    db: _Location,
    queries: _Location | None,
    job: Job,
    *,
    metric: str = "hamming",
    bits: int | None = None,
    column: str | None = None,
    encoding: str | None = None,
    storage_options: Mapping[str, Any] | None = None,
    **keywords: Any,
) -> _searching.Columns:
    files = [Stored.at(place, storage_options) for place in (db, queries) if place is not None]
    reading = items.Reading(metric, column, row_numbers=True, bits=bits, encoding=encoding)
    with _searching.opened(client, files, reading, keywords) as search:
        return stacked(search.chunks(job, kept=True))
