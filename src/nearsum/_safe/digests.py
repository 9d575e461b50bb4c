"""Making, adding up and comparing digests."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Literal

from nearsum._safe import sets
from nearsum._safe.loading import digest_or_data
from nearsum._safe.reading import Reading
from nearsum.core import limits, progress
from nearsum.core.errors import InputError, whole_number
from nearsum.core.keys import Key
from nearsum.core.results import Comparison
from nearsum.core.sources import Source
from nearsum.schemes import _protocol
from nearsum.schemes._exact import Exact
from nearsum.schemes._protocol import Digest, Scheme
from nearsum.schemes._set import Set

Kind = Literal["bytes", "lines", "rows", "tree", "blocks", "vector"]


def digest(
    source: Source,
    tolerance: int = 64,
    *,
    kind: Kind | None = None,
    offset: int = 0,
    columns: Sequence[str] | None = None,
    encoding: str | None = None,
    decimal_comma: bool = False,
    block_size: int | None = None,
    key: Key | None = None,
    threads: int | None = None,
) -> Digest:
    """The digest of bytes, an array, a path or a binary file, which is read in pieces.

    It locates up to `tolerance` differences. `kind` says what differs: "bytes" by position (the
    default; for a shard of a larger file, give its `offset`), "lines" or table "rows" in any order,
    the entries of a "tree" (the default for a folder), or numbered "blocks". The digest of a
    "vector", an array or image of 8 or 16 bits, has no tolerance and gives a Euclidean distance.
    """
    reading = Reading(kind, columns, encoding, block_size, decimal_comma, offset).for_data(source)
    if reading.kind == "vector":
        from nearsum._safe.vectors import digest_vector

        return digest_vector(source, key=key, threads=threads)
    if reading.kind == "bytes":
        return Exact.sample(tolerance=tolerance, key=key).hash(
            source, offset=offset, threads=threads
        )
    return sets.digest_elements(source, reading, Set.sample(tolerance=tolerance, key=key), threads)


def merge(digests: Iterable[Digest], *, key: Key | None = None) -> Digest:
    """The digest of the whole, from those of its shards in any order, at their least tolerance."""
    return _protocol.merge(list(digests), key)


def compare(
    a: "Digest | Source | Iterable[bytes | str]",
    b: "Digest | Source | Iterable[bytes | str]",
    *,
    tolerance: int | None = None,
    kind: Kind | None = None,
    columns: Sequence[str] | None = None,
    encoding: str | None = None,
    decimal_comma: bool = False,
    block_size: int | None = None,
    key: Key | None = None,
    threads: int | None = None,
) -> Comparison:
    """How `a` and `b` differ. Each is a Digest, the Path of a *.nsum file, or data.

    Data is read as the other side's digest says; beside the digest of a set, it may be an iterable
    of elements. Digests compare at their smaller tolerance, or at `tolerance` if that is smaller
    still. Two pieces of data are read as `digest` would read them. Digests of the families in
    `nearsum.schemes` give their own family's result.
    """
    reading = Reading(kind, columns, encoding, block_size, decimal_comma)
    first, second = digest_or_data(a), digest_or_data(b)
    if kind == "vector" and not isinstance(first, Digest) and not isinstance(second, Digest):
        first = digest(first, kind=kind, key=key, threads=threads)  # type: ignore[arg-type]
    given = [side for side in (first, second) if isinstance(side, Digest)]
    if any(side._stored.insecure for side in given):
        progress.note("a digest was made --insecure, so the answer is no guarantee")
    scheme: Scheme[Any]
    if given:
        scheme = _capped(_protocol.common_function(given, key), tolerance)
        reading = reading.like(scheme) if isinstance(scheme, Set) else reading.settled(scheme._kind)
    else:
        collections = all(isinstance(s, list | tuple | set | frozenset) for s in (first, second))
        reading = reading.settled(kind or "lines") if collections else reading.for_data(first)
        family = Exact if reading.kind == "bytes" else Set
        scheme = family.sample(tolerance=64 if tolerance is None else tolerance, key=key)
    if isinstance(scheme, Set):
        return sets.compare_sets(first, second, reading, scheme, threads)
    like = given[0] if given else None
    in_plain = scheme.name == "order"  # it knows more from a number than from the number's digest
    digests: Iterable[Any] = (
        side
        if isinstance(side, Digest) or in_plain
        else hash_like(side, scheme, like, reading, threads)
        for side in (first, second)
    )
    result: Comparison = scheme.evaluate(*digests)
    return result


def hash_like(
    data: Any, scheme: Scheme[Any], like: Digest | None, reading: Reading, threads: int | None
) -> Digest:
    """The digest of `data` that compares with `like`."""
    if isinstance(scheme, Set):
        return sets.digest_elements(data, reading.like(scheme), scheme, threads)
    if isinstance(scheme, Exact):
        offset = scheme._facts(scheme._accept(like))["offset"] if like else 0
        return scheme.hash(data, offset=offset, threads=threads)
    if scheme._kind == "vector":
        from nearsum._safe import vectors

        return vectors.hash_like(data, scheme, threads)  # type: ignore[arg-type]
    return scheme.hash(data, threads=threads)  # type: ignore[call-arg]


def _capped(scheme: Scheme[Any], tolerance: int | None) -> Scheme[Any]:
    if tolerance is None:
        return scheme
    if not isinstance(scheme, Exact | Set):
        raise InputError(
            f"{scheme.name} digests compare only at their own parameters; leave out -t"
        )
    most = whole_number("the tolerance", tolerance, 0, limits.TOLERANCE)
    return replace(scheme, tolerance=min(scheme.tolerance, most))
