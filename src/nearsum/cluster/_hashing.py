"""Digests on a cluster. They are linear, so each worker hashes a range and the client adds up."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial, reduce
from pathlib import Path
from typing import Any

from blake3 import blake3

from nearsum._safe import sets
from nearsum._safe.reading import Reading
from nearsum.cluster import _workers
from nearsum.cluster._storage import Stored, storage_errors
from nearsum.core import limits, progress
from nearsum.core.errors import InputError, whole_number
from nearsum.core.keys import Key
from nearsum.core.sources import scratch_buffer
from nearsum.formats import blocks, lines, tree
from nearsum.schemes._exact import Exact
from nearsum.schemes._protocol import Digest, merge
from nearsum.schemes._set import Set
from nearsum.schemes._set.sketch import check_count

Range = tuple[int, int]

# The least and the most bytes in a task. Text costs some hundred times as much a byte.
BINARY_TASK = (1 << 24, 1 << 30)
TEXT_TASK = (1 << 20, 1 << 26)
_TASKS_A_SLOT = 8


def digest(
    client: Any, stored: Stored, reading: Reading, tolerance: int, offset: int, key: Key | None
) -> Digest:
    def added(task: Callable[[Range], Digest], sizes: Range, unit: int = 1) -> Digest:
        step = -(-task_size(client, stored.size, sizes) // unit) * unit
        return add_up(client, stored, task, list(stored.ranges(step)), key)

    if reading.kind == "bytes":
        whole_number("the offset", offset, 0, limits.FILE_BYTES - stored.size)
        exact = Exact.sample(tolerance=tolerance, key=key)
        return added(partial(_of_bytes, stored, exact, offset), BINARY_TASK)
    if reading.kind == "vector":
        raise InputError("a vector is hashed on one machine; use nearsum.digest")
    scheme = Set.sample(tolerance=tolerance, key=key)
    if reading.kind == "tree":
        return _of_tree(client, stored, replace(scheme, kind="tree"))
    if reading.kind == "blocks":
        size = blocks.DEFAULT_SIZE if reading.block_size is None else reading.block_size
        scheme = replace(scheme, kind="blocks", block_size=size)
        check_count(-(-stored.size // size))
        return added(partial(_of_blocks, stored, scheme), BINARY_TASK, size)
    if reading.kind == "lines":
        [splits] = _workers.ordered(client, partial(_lines_split, stored), [reading])
        if splits:
            return added(partial(_of_lines, stored, scheme, reading), TEXT_TASK)
    return added(partial(_of_whole, stored, scheme, reading), (stored.size + 1,) * 2)


def task_size(client: Any, total: int, sizes: Range) -> int:
    return min(max(total // (_TASKS_A_SLOT * _workers.slots(client)), sizes[0]), sizes[1])


def add_up(
    client: Any,
    stored: Stored,
    task: Callable[[Range], Digest],
    ranges: list[Range],
    key: Key | None,
) -> Digest:
    def parts() -> Iterator[Digest]:
        with progress.task(f"hashing {stored.url}", stored.size) as advance:
            for (start, end), part in zip(
                ranges, _workers.ordered(client, task, ranges), strict=True
            ):
                advance(end - start)
                yield part

    total = reduce(lambda so_far, part: merge([so_far, part], key), parts())
    stored.check()
    return merge([total], key)  # which gives it back the key that it lost on the way here


def _of_bytes(stored: Stored, scheme: Exact, offset: int, span: Range) -> Digest:
    with stored.reader(*span) as reader:
        return scheme.hash(reader, offset=offset + span[0], threads=1)


def _of_blocks(stored: Stored, scheme: Set, span: Range) -> Digest:
    with stored.reader(*span) as reader:
        batches = blocks.block_batches(reader, scheme.block_size, 1, span[0] // scheme.block_size)
        return scheme._hash_batches(batches, 1)


def _lines_split(stored: Stored, reading: Reading) -> bool:
    with stored.open(1) as file, storage_errors(stored.url):
        return lines.can_split(file, reading.encoding)


def _of_lines(stored: Stored, scheme: Set, reading: Reading, span: Range) -> Digest:
    with stored.open(span[1] - span[0]) as file:
        chunks = lines.line_chunks_between(file, *span, stored.url, reading.encoding)
        return scheme._hash_batches(chunks, 1)


def _of_whole(stored: Stored, scheme: Set, reading: Reading, span: Range) -> Digest:
    """What cannot be entered in the middle, such as gzip, goes to one worker."""
    with stored.reader() as reader:
        return sets.digest_elements(reader, reading, scheme, 1)


def _of_tree(client: Any, root: Stored, scheme: Set) -> Digest:
    """The client lists the folder, and turns the workers' hashes of its content into elements."""
    if not root.is_folder:
        raise InputError(f"{root.url} is not a folder, so it cannot be read as a tree")

    def reported(hashed: Iterable[tree.Hashed]) -> Iterator[tree.Hashed]:
        with progress.task(f"hashing {root.url}", None) as advance:
            for group in hashed:
                advance(sum(segment.size for segment, _ in group))
                yield group

    entries = tree.walk(Path(root.url)) if root.is_local else _listed(root)
    groups = tree.groups(entries, 16 * BINARY_TASK[0])
    hashed = _workers.ordered(client, partial(_of_segments, root), groups)
    return scheme._hash_batches(tree.elements(reported(hashed)), 1)


def _listed(root: Stored) -> Iterator[tree.Entry]:
    """An entry's stamp is the stored file itself."""
    pending = [(b"", root)]
    while pending:
        prefix, folder = pending.pop()
        for name, child in folder.children():
            path = prefix + name.encode(errors="surrogateescape")
            if child.is_folder:
                pending.append((path + b"/", child))
            yield tree.Entry(path, b"d" if child.is_folder else b"f", child.size, child)


def _of_segments(root: Stored, group: list[tree.Segment]) -> tree.Hashed:
    scratch = scratch_buffer(1 << 18)

    def hashed(segment: tree.Segment) -> bytes:
        stored, hasher = segment.entry.stamp, blake3()
        if not isinstance(stored, Stored):
            return tree.hash_segment(Path(root.url), segment, scratch)
        if segment.size:
            with stored.reader(segment.start, segment.start + segment.size) as reader:
                for chunk in reader.chunks():
                    hasher.update(chunk)
        return hasher.digest()

    return [(segment, hashed(segment)) for segment in group]
