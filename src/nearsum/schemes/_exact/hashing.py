"""Drives the native kernel over an input, on all cores. Imports no NumPy, to start quickly."""

from array import array
from collections.abc import Iterator

from nearsum._native import exact as native
from nearsum.core import kernels, limits, progress, threads
from nearsum.core.errors import LimitError
from nearsum.core.keys import Key
from nearsum.core.sources import Piece, Reader, scratch_buffer
from nearsum.schemes._exact import matrix
from nearsum.schemes._exact.algebra import STRIPE, Q
from nearsum.schemes._exact.sketch import Sketch, added, sum_count

# Both divide a region. A supplied key stream is four times its data and should stay in the cache.
PIECE = 1 << 20
_PIECE_WITH_STREAM = 1 << 18
_REJECTION_BATCH = 4096


def sketch_of(reader: Reader, offset: int, tolerance: int, key: Key, workers: int | None) -> Sketch:
    """The sketch of a file that holds `reader`'s bytes at `offset` and nothing else."""
    _check_end(reader, offset + (reader.size or 0))
    kernel = kernels.active()
    supply = not native.makes_key_stream(kernel)
    piece_size = _PIECE_WITH_STREAM if supply else PIECE

    def work(pieces: Iterator[Piece]) -> tuple[int, "array[int]"]:
        absorber, length = _Absorber(kernel, tolerance, key, supply), 0
        scratch = scratch_buffer(piece_size)
        for piece in pieces:
            _check_end(reader, offset + piece.start + piece.size)
            absorber.absorb(piece.read(scratch), offset + piece.start)
            length += piece.size
            advance(piece.size)
        return length, absorber.finish()

    with progress.task(f"hashing {reader.name}", reader.size) as advance:
        shares = threads.share(work, reader.pieces(piece_size, offset), workers)
    lengths, sums = zip(*shares, strict=True)
    return Sketch(offset, sum(lengths), added(*sums))


class _Absorber:
    """One thread's running sums."""

    def __init__(self, kernel: str, tolerance: int, key: Key, supply: bool) -> None:
        self._kernel, self._key, self._stream = kernel, key, matrix.stream(key)
        self._sums = array("I", bytes(4 * sum_count(tolerance)))
        self._words = scratch_buffer(4 * _PIECE_WITH_STREAM) if supply else None
        self._rejections: list[tuple[int, int, int, int]] = []

    def absorb(self, data: memoryview, offset: int) -> None:
        words = None
        if self._words is not None:
            first, last = offset // STRIPE, (offset + len(data) - 1) // STRIPE
            words = self._words[: 4 * STRIPE * (last - first + 1)]
            self._stream.fill(words, 4 * STRIPE * first)
        self._rejections += native.absorb(
            self._kernel, self._sums, data, offset, self._stream.aes_key, words
        )
        if len(self._rejections) >= _REJECTION_BATCH:
            self.finish()

    def finish(self) -> "array[int]":
        """The sums, with each rejected coefficient exchanged for its replacement."""
        drawn = matrix.redraw(self._key, [rejection[0] for rejection in self._rejections])
        for index, slot, used, spectrum in self._rejections:
            self._sums[slot] = (self._sums[slot] + (drawn[index] - used) * spectrum) % Q
        self._rejections.clear()
        return self._sums


def _check_end(reader: Reader, end: int) -> None:
    if end > limits.FILE_BYTES:
        raise LimitError(
            f"{reader.name} ends past the limit of {limits.FILE_BYTES >> 40} TiB; "
            "hash it as several files"
        )
