"""A folder as a set of entries. An element is the entry's kind, its content's hash and its path.

Content is hashed in segments, and then the segments' hashes are, so that threads or machines can
share one large file as well as many small ones.
"""

import os
import stat
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from blake3 import blake3

from nearsum.core import progress, threads
from nearsum.core.errors import InputError, file_errors
from nearsum.core.sources import changed_error, stamp_of, thread_scratch

SEGMENT = 1 << 24

_KINDS = {b"f": "file", b"d": "folder", b"l": "link", b"o": "other"}
_CODES = {stat.S_IFREG: b"f", stat.S_IFDIR: b"d", stat.S_IFLNK: b"l"}
_GROUP_SEGMENTS = 256
_READ = 1 << 18


@dataclass(frozen=True)
class Entry:
    path: bytes  # from the root, with "/" between its parts
    code: bytes
    size: int = 0
    stamp: object = None  # to tell that a file is still the one that was listed


@dataclass(frozen=True)
class Segment:
    entry: Entry
    start: int

    @property
    def size(self) -> int:
        return min(SEGMENT, self.entry.size - self.start)

    @property
    def is_last(self) -> bool:
        return self.start + self.size == self.entry.size


Hashed = list[tuple[Segment, bytes]]


def tree_batches(root: os.PathLike[str], workers: int | None) -> Iterator[list[bytes]]:
    scratch = thread_scratch(_READ)

    def hashed(group: list[Segment]) -> Hashed:
        found = [(segment, hash_segment(root, segment, scratch())) for segment in group]
        advance(sum(segment.size for segment in group))
        return found

    with progress.task(f"hashing {root}", None) as advance:
        yield from elements(threads.ordered(hashed, groups(walk(root)), workers))


def walk(root: os.PathLike[str]) -> Iterator[Entry]:
    """Everything under `root`, in no particular order. Links are not followed."""
    if os.path.exists(root) and not os.path.isdir(root):
        raise InputError(f"{root} is not a folder, so it cannot be read as a tree")
    pending = [b""]
    while pending:
        prefix = pending.pop()
        folder = os.path.join(os.fsencode(root), prefix)
        with file_errors("read", os.fsdecode(folder)), os.scandir(folder) as children:
            for child in children:
                with file_errors("read", os.fsdecode(child.path)):
                    status = child.stat(follow_symlinks=False)
                path, code = prefix + child.name, _CODES.get(stat.S_IFMT(status.st_mode), b"o")
                if code == b"d":
                    pending.append(path + b"/")
                yield Entry(path, code, status.st_size * (code == b"f"), stamp_of(status))


def groups(entries: Iterable[Entry], group_bytes: int = SEGMENT) -> Iterator[list[Segment]]:
    """The entries' segments, in order, a task's worth at a time. Every entry has at least one."""
    group: list[Segment] = []
    size = 0
    for entry in entries:
        for start in range(0, entry.size or 1, SEGMENT):
            group.append(Segment(entry, start))
            size += group[-1].size
            if len(group) == _GROUP_SEGMENTS or size >= group_bytes:
                yield group
                group, size = [], 0
    yield group


def hash_segment(root: os.PathLike[str], segment: Segment, scratch: memoryview) -> bytes:
    entry, hasher = segment.entry, blake3()
    path = os.path.join(os.fsencode(root), entry.path)
    with file_errors("read", os.fsdecode(path)):
        if entry.code == b"l":
            hasher.update(os.readlink(path))
        elif entry.code == b"f":
            # The flags matter only if something else has taken the file's place.
            descriptor = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
            try:
                at, end = segment.start, segment.start + segment.size
                while at < end and (count := os.preadv(descriptor, [scratch[: end - at]], at)):
                    hasher.update(scratch[:count])
                    at += count
                misstated = at < end or (segment.is_last and os.pread(descriptor, 1, end))
                if misstated or stamp_of(os.fstat(descriptor)) != entry.stamp:
                    raise changed_error(os.fsdecode(path))
            finally:
                os.close(descriptor)
    return hasher.digest()


def elements(hashed: Iterable[Hashed]) -> Iterator[list[bytes]]:
    """Each entry's element, from its segments' hashes in order."""
    content = blake3()
    for group in hashed:
        batch = []
        for segment, segment_hash in group:
            content.update(segment_hash)
            if segment.is_last:
                batch.append(segment.entry.code + content.digest() + segment.entry.path)
                content.reset()
        yield batch


def path_and_kind(element: bytes) -> tuple[str, str]:
    return os.fsdecode(element[33:]), _KINDS[element[:1]]
