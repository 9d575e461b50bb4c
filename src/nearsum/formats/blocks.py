"""A file as a set of numbered blocks. An element is the block's index, its size and its hash."""

import struct
from collections.abc import Iterator

from blake3 import blake3

from nearsum.core import progress, threads
from nearsum.core.sources import Piece, Reader, thread_scratch

DEFAULT_SIZE = 1 << 18

_HEAD = struct.Struct("<QI")
_PIECE_BYTES = 1 << 22
_PIECE_BLOCKS = 4096


def block_batches(
    reader: Reader, block_size: int, workers: int | None, first_index: int = 0
) -> Iterator[list[bytes]]:
    piece_size = block_size * min(max(1, _PIECE_BYTES // block_size), _PIECE_BLOCKS)
    scratch = thread_scratch(piece_size)

    def elements(piece: Piece) -> list[bytes]:
        data = piece.read(scratch())
        blocks = (data[at : at + block_size] for at in range(0, piece.size, block_size))
        numbered = enumerate(blocks, first_index + piece.start // block_size)
        found = [_HEAD.pack(n, len(block)) + blake3(block).digest() for n, block in numbered]
        advance(piece.size)
        return found

    with progress.task(f"hashing {reader.name}", reader.size) as advance:
        yield from threads.ordered(elements, reader.pieces(piece_size), workers)


def byte_range(element: bytes, block_size: int) -> tuple[int, int]:
    """The offset and length of the block."""
    index, length = _HEAD.unpack_from(element)
    return index * block_size, length
