"""The same jobs on Dask, with the same results to the byte.

Each function takes a `dask.distributed.Client` and the path or URL of its input, which the workers
read for themselves through fsspec. `storage_options` goes to fsspec.
"""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from nearsum._safe.digests import Kind
from nearsum._safe.reading import Reading
from nearsum.cluster import _hashing
from nearsum.cluster._storage import Stored
from nearsum.core.keys import Key
from nearsum.schemes._protocol import Digest

__all__ = ["digest"]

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
