"""Reads stored digests, and tells them from data."""

import os
from pathlib import Path
from typing import TypeVar

from nearsum.core import container
from nearsum.core.errors import FormatError, InputError
from nearsum.core.sources import Source, open_source
from nearsum.schemes._protocol import Digest

Data = TypeVar("Data")


def load(path: str | os.PathLike[str]) -> Digest:
    """Read a digest that `Digest.save` or `nearsum hash` wrote."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, not {type(path).__name__}; see Digest.from_bytes")
    return read_digest(Path(path))


def read_digest(source: Source) -> Digest:
    """Read no more of `source` than its header claims, and a byte to see that it ends there."""
    with open_source(source) as reader:
        try:
            size = container.stored_size(reader.peek(container.HEADER_BYTES))
            return Digest.from_bytes(reader.peek(size + 1))
        except FormatError as error:
            raise FormatError(error.code, f"{reader.name}: {error}") from None


def digest_or_data(side: Data) -> Digest | Data:
    """The digest in a file named *.nsum; otherwise `side` as it is.

    Content has no say. If it had, a file could pass for any other by holding that one's digest.
    """
    named = isinstance(side, os.PathLike) and has_digest_name(side) and not os.path.isdir(side)
    return load(side) if named else side  # type: ignore[arg-type]


def has_digest_name(path: str | os.PathLike[str]) -> bool:
    return os.fsdecode(path).lower().endswith(container.SUFFIX)
