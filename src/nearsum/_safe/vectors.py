"""Digests of .npy files, images and arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearsum.core.errors import InputError
from nearsum.core.keys import Key
from nearsum.core.sources import Source
from nearsum.formats.arrays import Array, read_array, with_channels
from nearsum.schemes._euclid import Euclid
from nearsum.schemes._euclid.grid import numbers
from nearsum.schemes._protocol import Digest
from nearsum.security.euclid import MAX_DIMENSION

_FINE_GRID = 65535


def digest_vector(
    source: Source,
    *,
    key: Key | None = None,
    threads: int | None = None,
    bound: int | None = None,
    low: float | None = None,
    high: float | None = None,
    outputs: int | None = None,
    security: int | None = None,
    insecure: bool | None = None,
) -> Digest:
    """The digest of all the values in `source`, as one vector.

    The grid comes from the options and the values' type, never from the values themselves, so that
    digests made apart compare.
    """
    values = _read(source).values
    if high is not None:
        bound = _FINE_GRID if bound is None else bound
    elif bound is None:
        least, bound = _range_of_type(values)
        low = least if low is None else low
    scheme = Euclid.sample(
        dimension=values.shape,
        bound=bound,
        low=low or 0,
        high=high,
        outputs=outputs,
        security=128 if security is None else security,
        key=key,
        insecure=bool(insecure),
    )
    return scheme.hash(values, threads=threads)


def hash_like(source: Source, scheme: Euclid, threads: int | None = None) -> Digest:
    """The digest of `source` under `scheme`. An image takes its channels, if nothing is lost."""
    array = _read(source)
    values = array.values
    if array.is_image and values.shape[:2] == scheme._sides[:2] and len(scheme._sides) <= 3:
        converted = with_channels(values, (*scheme._sides, 1)[2])
        values = values if converted is None else converted
    scheme._require_shape(values.shape)
    return scheme.hash(values, threads=threads)


def _read(source: Source) -> Array:
    if isinstance(source, np.ndarray | list | tuple):
        return Array(numbers(source))
    return read_array(source, MAX_DIMENSION)


def _range_of_type(values: NDArray[Any]) -> tuple[int, int]:
    """The least value that the type holds, and how far above it the largest is."""
    if values.dtype.kind == "b":
        return 0, 1
    if values.dtype.kind == "f" or values.dtype.itemsize > 2:
        raise InputError(
            f"values of type {values.dtype.name} need a stated range; hash them with --bound for "
            "whole numbers, or with --low and --high to round any "
            f"(here {values.min():g} to {values.max():g})"
        )
    limits = np.iinfo(values.dtype)
    return limits.min, limits.max - limits.min
