"""Digests on a cluster. They are linear, so each worker hashes a range and the client adds up."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import IO, Any, TypeVar

from nearsum._safe import sets
from nearsum._safe.reading import Reading, table_elements
from nearsum.cluster import _trees, _workers
from nearsum.cluster._storage import Stored
from nearsum.core import limits, progress
from nearsum.core.errors import InputError, whole_number
from nearsum.core.keys import Key
from nearsum.formats import blocks, lines
from nearsum.formats.rows import parts
from nearsum.formats.rows.parts import Parts, Span
from nearsum.schemes._exact import Exact
from nearsum.schemes._protocol import Digest, merge
from nearsum.schemes._set import Set
from nearsum.schemes._set.sketch import check_count

Result = TypeVar("Result")

# The least and the most bytes in a task. Text costs some hundred times as much a byte.
BINARY_TASK = (1 << 24, 1 << 30)
TEXT_TASK = (1 << 21, 1 << 26)
_TASKS_A_SLOT = 8


def digest(
    client: Any, stored: Stored, reading: Reading, tolerance: int, key: Key | None
) -> Digest:
    job = _Job(client, stored, key)
    if reading.kind == "bytes":
        whole_number("the offset", reading.offset, 0, limits.FILE_BYTES - stored.size)
        exact = Exact.sample(tolerance=tolerance, key=key)
        return job.sum(partial(_of_bytes, stored, exact, reading.offset), job.ranges(BINARY_TASK))
    scheme = Set.sample(tolerance=tolerance, key=key)
    if reading.kind == "tree":
        return _trees.digest(client, stored, replace(scheme, kind="tree"))
    if reading.kind == "blocks":
        size = blocks.DEFAULT_SIZE if reading.block_size is None else reading.block_size
        scheme = replace(scheme, kind="blocks", block_size=size)
        check_count(-(-stored.size // size))
        return job.sum(partial(_of_blocks, stored, scheme), job.ranges(BINARY_TASK, size))
    if reading.kind == "vector":
        raise InputError("a vector is hashed on one machine; use nearsum.digest")
    if reading.kind == "lines" and job.ask(partial(lines.can_split, encoding=reading.encoding)):
        return job.sum(partial(_of_lines, stored, scheme, reading), job.ranges(TEXT_TASK))
    if reading.kind == "rows":
        # One reader of the whole tells a bad cut from a bad row, and knows the row's line.
        with suppress(InputError):
            return _of_table(job, scheme, reading)
    progress.note(f"{stored.url} cannot be read in parts, so one worker reads all of it")
    return job.sum(partial(_of_whole, stored, scheme, reading), [(0, stored.size)])


@dataclass(frozen=True)
class _Job:
    client: Any
    stored: Stored
    key: Key | None

    def ranges(self, sizes: tuple[int, int], unit: int = 1) -> list[Span]:
        even = self.stored.size // (_TASKS_A_SLOT * _workers.slots(self.client))
        return list(self.stored.ranges(-(-min(max(even, sizes[0]), sizes[1]) // unit) * unit))

    def ask(self, question: Callable[[IO[bytes]], Result]) -> Result:
        """What one worker makes of the open file."""
        return _workers.once(self.client, partial(_asked, self.stored, question))

    def each(
        self, task: Callable[[Span], Result], spans: list[Span], verb: str
    ) -> Iterator[Result]:
        with progress.task(f"{verb} {self.stored.url}", spans[-1][1]) as advance:
            results = _workers.ordered(self.client, task, spans)
            for (start, end), result in zip(spans, results, strict=True):
                advance(end - start)
                yield result

    def sum(self, task: Callable[[Span], Digest], spans: list[Span]) -> Digest:
        total = reduce(lambda a, b: merge([a, b], self.key), self.each(task, spans, "hashing"))
        self.stored.check()
        return merge([total], self.key)  # which gives it back the key that it lost on the way here


def _of_table(job: _Job, scheme: Set, reading: Reading) -> Digest:
    stored = job.stored
    form, groups = job.ask(partial(parts.inspect, name=stored.url, encoding=reading.encoding))
    if form is None:
        raise InputError("this table cannot be cut")
    whole = Parts(stored.url, form, reading.columns, reading.encoding, reading.decimal_comma)
    spans = [(group, min(group + 1, groups)) for group in range(groups or 1)]
    if form != "parquet":
        quotes = job.each(partial(_quotes, stored), job.ranges(TEXT_TASK), "cutting")
        spans = parts.spans(quotes, stored.size, form)
    if form == "json":
        keys = job.each(partial(_keys, stored, whole), spans, "listing the keys of")
        whole = replace(whole, keys=sorted({key for found in keys for key in found}))
    return job.sum(partial(_of_rows, stored, scheme, reading, whole), spans)


# The rest runs on the workers.


def _asked(stored: Stored, question: Callable[[IO[bytes]], Result]) -> Result:
    with stored.open(1) as file:
        return question(file)


def _of_bytes(stored: Stored, scheme: Exact, offset: int, span: Span) -> Digest:
    with stored.reader(*span) as reader:
        return scheme.hash(reader, offset=offset + span[0], threads=1)


def _of_blocks(stored: Stored, scheme: Set, span: Span) -> Digest:
    with stored.reader(*span) as reader:
        batches = blocks.block_batches(reader, scheme.block_size, 1, span[0] // scheme.block_size)
        return scheme._hash_batches(batches, 1)


def _of_lines(stored: Stored, scheme: Set, reading: Reading, span: Span) -> Digest:
    with stored.open(span[1] - span[0]) as file:
        chunks = lines.line_chunks_between(file, *span, stored.url, reading.encoding)
        return scheme._hash_batches(chunks, 1)


def _quotes(stored: Stored, span: Span) -> parts.Quotes:
    with stored.open(span[1] - span[0]) as file:
        return parts.quotes_in(file, span)


def _keys(stored: Stored, whole: Parts, span: Span) -> Iterable[str]:
    with stored.open(span[1] - span[0]) as file:
        return whole.keys_in(file, span)


def _of_rows(stored: Stored, scheme: Set, reading: Reading, whole: Parts, span: Span) -> Digest:
    with stored.open() as file:
        table = whole.open(file, span)
        elements = table_elements(table, reading, scheme)
        made = elements.scheme._hash_batches(elements.batches, 1)
    progress.note(*table.notes)
    return made


def _of_whole(stored: Stored, scheme: Set, reading: Reading, span: Span) -> Digest:
    with stored.reader() as reader:
        return sets.digest_elements(reader, reading, scheme, 1)
