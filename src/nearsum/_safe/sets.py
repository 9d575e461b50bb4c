"""Digests of sets, and the way back from ids to the elements that they stand for."""

import marshal
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import IO, Any

from nearsum._safe.reading import Elements, Reading, open_elements
from nearsum.core import threads as threading
from nearsum.core.errors import FileError, InputError, file_errors
from nearsum.core.keys import Key
from nearsum.core.results import Comparison, Element
from nearsum.schemes._protocol import Digest, common_function
from nearsum.schemes._set import Set, hashing
from nearsum.schemes._set.hashing import Batch
from nearsum.schemes._set.sketch import ID_BYTES


def digest_set(
    elements: Iterable[bytes | str],
    tolerance: int = 64,
    *,
    key: Key | None = None,
    threads: int | None = None,
) -> Digest:
    """The digest of these elements, in any order. Repeats count, and a str is its UTF-8 bytes.

    It finds up to `tolerance` elements that only one side has, and compares with a digest of lines.
    """
    return Set.sample(tolerance=tolerance, key=key).hash(elements, threads=threads)


def resolve(
    ids: Iterable[str | Element],
    data: Any,
    digest: Digest,
    *,
    key: Key | None = None,
    encoding: str | None = None,
    decimal_comma: bool = False,
    threads: int | None = None,
) -> list[Element]:
    """Find these ids in `data`, read as `digest` says. One that is not there has no `value`."""
    scheme = common_function([digest], key)
    if not isinstance(scheme, Set):
        raise InputError(f"{digest.scheme} digests have no ids; that takes the digest of a set")
    wanted = [_checked_id(item) for item in ids]
    reading = Reading(encoding=encoding, decimal_comma=decimal_comma).like(scheme)
    with _open_like(data, reading, scheme, threads) as elements:
        return _find(wanted, elements, threads)


def digest_elements(source: Any, reading: Reading, base: Set, threads: int | None) -> Digest:
    with open_elements(source, reading, base, threads) as elements:
        return elements.scheme._hash_batches(elements.batches, threads)


def compare_sets(a: Any, b: Any, reading: Reading, scheme: Set, threads: int | None) -> Comparison:
    """Compare digests or data, and then look up the differing ids on the sides that are data."""
    with ExitStack() as stack:
        opened = [
            side
            if isinstance(side, Digest)
            else stack.enter_context(open_elements(side, reading, scheme, threads))
            for side in (a, b)
        ]
        readings: list[Any] = [s._scheme if isinstance(s, Digest) else s.scheme for s in opened]
        readings[0]._common(readings[1])  # a mismatch is an error now, not after the hashing
        scheme = replace(readings[0], tolerance=scheme.tolerance, key=scheme.key)
        sides = [
            _Side(source, side, reading, threads, stack)
            for source, side in zip((a, b), opened, strict=True)
        ]
        result: Comparison = scheme.evaluate(sides[0].digest, sides[1].digest)
        return replace(
            result, only_a=sides[0].named(result.only_a), only_b=sides[1].named(result.only_b)
        )


class _Side:
    """One side's digest and, if it is data, a second look at its elements.

    A file of text is read again. Elements that cannot be had twice, or that cost a pass of hashing,
    wait in a temporary file.
    """

    def __init__(
        self,
        source: Any,
        opened: Digest | Elements,
        reading: Reading,
        threads: int | None,
        stack: ExitStack,
    ) -> None:
        self._source, self._opened, self._reading, self._threads = source, opened, reading, threads
        self._spool: IO[bytes] | None = None
        if isinstance(opened, Digest):
            self.digest = opened
            return
        batches = opened.batches
        if reading.kind in ("tree", "blocks") or not _can_be_read_again(source):
            import tempfile

            stack.enter_context(file_errors("write", "a temporary file"))
            self._spool = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            batches = _recorded(batches, self._spool)
        self.digest = opened.scheme._hash_batches(batches, threads)

    def named(self, elements: tuple[Element, ...]) -> tuple[Element, ...]:
        opened = self._opened
        if isinstance(opened, Digest) or not elements:
            return elements
        ids = [element.id for element in elements]
        if self._spool:
            found = _find(ids, replace(opened, batches=_replayed(self._spool)), self._threads)
        else:
            with _open_like(self._source, self._reading, opened.scheme, self._threads) as again:
                found = _find(ids, again, self._threads)
        if any(element.value is None for element in found):
            raise FileError(
                "the data lacks elements that the comparison found in it: either it has changed "
                "meanwhile, or the digest had elements removed that it never held"
            )
        return tuple(sorted(found, key=_place))


@contextmanager
def _open_like(
    source: Any, reading: Reading, scheme: Set, threads: int | None
) -> Iterator[Elements]:
    with open_elements(source, reading, scheme, threads) as elements:
        scheme._common(elements.scheme)
        yield elements


def _find(ids: list[str], elements: Elements, threads: int | None) -> list[Element]:
    import numpy as np

    missing = {bytes.fromhex(id_)[::-1]: id_ for id_ in ids}
    leads = np.frombuffer(b"".join(missing), np.uint64)[:: ID_BYTES // 8]

    def candidates(batch: Batch) -> list[tuple[bytes, bytes]]:
        packed = hashing.ids_of(batch, elements.scheme.key)
        hits = np.flatnonzero(np.isin(np.frombuffer(packed, np.uint64)[:: ID_BYTES // 8], leads))
        members = batch.split(b"\n") if isinstance(batch, bytes) and hits.size else batch
        return [(packed[k * ID_BYTES : (k + 1) * ID_BYTES], bytes(members[k])) for k in hits]

    found = {}
    for matches in threading.ordered(candidates, elements.batches, threads):
        for packed, element in matches:
            if id_ := missing.pop(packed, None):
                found[id_] = Element(id_, *elements.describe(element))
        if not missing:
            break
    return [found.get(id_) or Element(id_) for id_ in ids]


def _place(element: Element) -> tuple[int, str]:
    """Blocks by offset, and everything else by its text."""
    offset = (element.details or {}).get("offset")
    return offset if isinstance(offset, int) else 0, str(element.value)


def _checked_id(item: object) -> str:
    text = item.id if isinstance(item, Element) else item
    if not isinstance(text, str) or not re.fullmatch(r"[0-9a-fA-F]{64}", text):
        raise InputError(f"an id is 64 hex digits, not {text!r}")
    return text.lower()


def _can_be_read_again(source: object) -> bool:
    if isinstance(source, os.PathLike):
        return os.path.isfile(source)
    return isinstance(source, bytes | bytearray | list | tuple | set | frozenset)


def _recorded(batches: Iterator[Batch], spool: IO[bytes]) -> Iterator[Batch]:
    for batch in batches:
        marshal.dump(batch, spool)
        yield batch
    marshal.dump(None, spool)


def _replayed(spool: IO[bytes]) -> Iterator[Batch]:
    spool.seek(0)
    return iter(lambda: marshal.load(spool), None)
