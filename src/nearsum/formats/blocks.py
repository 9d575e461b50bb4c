"""A file as a set of numbered blocks. An element is the block's index, its size and its hash."""

import struct
from collections.abc import Iterator
from itertools import islice

from blake3 import blake3

from nearsum.core import progress, threads
from nearsum.core.sources import Piece, Reader, thread_scratch

DEFAULT_SIZE = 1 << 18

_HEAD = struct.Struct("<QI")
_PIECE_BYTES = 1 << 20  # read at a time, so that it is hashed from the cache
_TASK_BYTES = 1 << 24
_TASK_BLOCKS = 4096


def block_batches(
    reader: Reader, block_size: int, workers: int | None, first_index: int = 0
) -> Iterator[list[bytes]]:
    task_size = block_size * min(max(1, _TASK_BYTES // block_size), _TASK_BLOCKS)
    piece_size = min(block_size * max(1, _PIECE_BYTES // block_size), task_size)
    scratch, pieces = thread_scratch(piece_size), reader.pieces(piece_size)

    def elements(task: list[Piece]) -> list[bytes]:
        found = []
        for piece in task:
            data = piece.read(scratch())
            for at in range(0, piece.size, block_size):
                block, index = data[at : at + block_size], (piece.start + at) // block_size
                found.append(_HEAD.pack(first_index + index, len(block)) + blake3(block).digest())
        advance(sum(piece.size for piece in task))
        return found

    tasks: Iterator[list[Piece]] = iter(lambda: list(islice(pieces, task_size // piece_size)), [])
    with progress.task(f"hashing {reader.name}", reader.size) as advance:
        yield from threads.ordered(elements, tasks, workers)


def byte_range(element: bytes, block_size: int) -> tuple[int, int]:
    """The offset and length of the block."""
    index, length = _HEAD.unpack_from(element)
    return index * block_size, length
