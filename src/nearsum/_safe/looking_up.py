"""Finds, among many digests, those that are near a query."""

from collections.abc import Iterable, Iterator
from itertools import islice

from nearsum.core import threads as threading
from nearsum.core.errors import InputError, MismatchError
from nearsum.core.keys import Key
from nearsum.core.results import Comparison
from nearsum.schemes._protocol import Digest, common_function

_GROUP = 32


def lookup(
    query: Digest,
    digests: Iterable[Digest],
    *,
    key: Key | None = None,
    threads: int | None = None,
) -> list[tuple[int, Comparison]]:
    """The index and comparison of each digest that is not far from `query`, nearest first.

    The query is side A. A digest that does not compare with it is an error.
    """
    if common_function([query], key).name in ("order", "euclid"):
        raise InputError(f"{query.scheme} digests have no verdict of near or far to look up")

    def matches(group: list[tuple[int, Digest]]) -> list[tuple[int, Comparison]]:
        found = []
        for index, digest in group:
            try:
                result = common_function([query, digest], key).evaluate(query, digest)
            except MismatchError as error:
                raise MismatchError(f"digest number {index}: {error}") from None
            if result.verdict != "far":
                found.append((index, result))
        return found

    numbered = enumerate(digests)
    groups: Iterator[list[tuple[int, Digest]]] = iter(lambda: list(islice(numbered, _GROUP)), [])
    near = [match for group in threading.ordered(matches, groups, threads) for match in group]
    return sorted(near, key=lambda match: getattr(match[1], "distance", None) or 0)
