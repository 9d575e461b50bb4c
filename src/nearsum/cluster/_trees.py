"""The digest of a folder on a cluster."""

from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from blake3 import blake3

from nearsum.cluster import _workers
from nearsum.cluster._storage import Stored
from nearsum.core import progress
from nearsum.core.errors import InputError
from nearsum.core.sources import scratch_buffer
from nearsum.formats import tree
from nearsum.schemes._protocol import Digest
from nearsum.schemes._set import Set

_TASK_BYTES = 1 << 28


def digest(client: Any, root: Stored, scheme: Set) -> Digest:
    """The client lists the folder, and turns the workers' hashes of its content into elements."""
    if not root.is_folder:
        raise InputError(f"{root.url} is not a folder, so it cannot be read as a tree")

    def reported(hashed: Iterable[tree.Hashed]) -> Iterator[tree.Hashed]:
        with progress.task(f"hashing {root.url}", None) as advance:
            for group in hashed:
                advance(sum(segment.size for segment, _ in group))
                yield group

    entries = tree.walk(Path(root.url)) if root.is_local else _listed(root)
    groups = tree.groups(entries, _TASK_BYTES)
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
