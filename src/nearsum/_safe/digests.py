"""Making, adding up and comparing digests."""

from collections.abc import Iterable
from typing import Any

from nearsum._safe.loading import digest_or_data
from nearsum.core.keys import Key
from nearsum.core.results import Comparison
from nearsum.core.sources import Source
from nearsum.schemes import _protocol
from nearsum.schemes._exact import Exact
from nearsum.schemes._protocol import Digest, Scheme


def digest(
    source: Source,
    tolerance: int = 64,
    *,
    key: Key | None = None,
    offset: int = 0,
    threads: int | None = None,
) -> Digest:
    """The digest of bytes, an array, a path or a binary file, which is read in pieces.

    It locates up to `tolerance` differing bytes. For a shard of a larger file, give its `offset`.
    """
    return Exact.sample(tolerance=tolerance, key=key).hash(source, offset=offset, threads=threads)


def merge(digests: Iterable[Digest], *, key: Key | None = None) -> Digest:
    """The digest of the whole, from those of its shards in any order, at their least tolerance."""
    return _protocol.merge(list(digests), key)


def compare(
    a: "Digest | Source",
    b: "Digest | Source",
    *,
    tolerance: int | None = None,
    key: Key | None = None,
    threads: int | None = None,
) -> Comparison:
    """How `a` and `b` differ. Each is a Digest, the Path of a *.nsum file, or data.

    Data is read as the other side's digest says. Digests compare at their smaller tolerance, or at
    `tolerance` if that is smaller still; two pieces of data compare at `tolerance`, 64 by default.
    """
    a, b = digest_or_data(a), digest_or_data(b)
    given = [side for side in (a, b) if isinstance(side, Digest)]
    scheme: Scheme[Any] = Exact.sample(tolerance=64 if tolerance is None else tolerance, key=key)
    if given:
        stored = _protocol.common_function(given, key)
        scheme = stored if tolerance is None else stored._common(scheme)
    like = given[0] if given else None
    first, second = (
        side if isinstance(side, Digest) else _hash_like(side, scheme, like, threads)
        for side in (a, b)
    )
    result: Comparison = scheme.evaluate(first, second)
    return result


def _hash_like(
    data: Source, scheme: Scheme[Any], like: Digest | None, threads: int | None
) -> Digest:
    assert isinstance(scheme, Exact)
    offset = scheme._facts(scheme._accept(like))["offset"] if like else 0
    return scheme.hash(data, offset=offset, threads=threads)
