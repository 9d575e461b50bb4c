"""The bytes of a file, unpacked if it is gzipped."""

import os
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from tempfile import SpooledTemporaryFile
from typing import IO

from nearsum.core.errors import InputError, LimitError, file_errors
from nearsum.core.sources import Reader, Source, open_source
from nearsum.formats import limits

BLOCK = 1 << 18
GZIP = b"\x1f\x8b\x08"

_PACKED_BLOCK = 1 << 16  # deflate makes at most 1,032 times as much of it


class Content:
    """An open file's unpacked bytes, to be taken either as `blocks` or as a `file`.

    `head` is the first block. `path` is set if the same bytes lie there, in an ordinary file.
    """

    def __init__(self, source: Source, reader: Reader, stack: ExitStack) -> None:
        plain = reader.peek(len(GZIP)) != GZIP
        rest = blocks(reader)
        self.name, self.head, self._stack = reader.name, next(rest, b""), stack
        self.blocks: Iterator[bytes] = chain([self.head], rest)
        self.reporting = reader.reporting  # the progress of `blocks`
        on_disk = plain and isinstance(source, os.PathLike) and os.path.isfile(source)
        self.path = reader.name if on_disk else None

    def file(self) -> IO[bytes]:
        """The bytes with random access. A pipe or a gzipped file is copied to a temporary one."""
        if self.path:
            with file_errors("read", self.name):
                return self._stack.enter_context(open(self.path, "rb"))
        copy = self._stack.enter_context(SpooledTemporaryFile(16 * BLOCK))  # noqa: SIM115
        with file_errors("write", f"a temporary copy of {self.name}"):
            for block in self.blocks:
                copy.write(block)
            copy.seek(0)
        return copy


@contextmanager
def open_content(source: Source) -> Iterator[Content]:
    with ExitStack() as stack:
        yield Content(source, stack.enter_context(open_source(source)), stack)


def blocks(reader: Reader) -> Iterator[bytes]:
    """The content, in blocks of `BLOCK` bytes but for the last. None is empty."""
    if reader.peek(len(GZIP)) != GZIP:
        yield from map(bytes, reader.chunks(BLOCK))
        return
    rest = b""
    for data in _gunzip(reader):
        rest += data
        whole = len(rest) - len(rest) % BLOCK
        yield from (rest[start : start + BLOCK] for start in range(0, whole, BLOCK))
        rest = rest[whole:]
    if rest:
        yield rest


def _gunzip(reader: Reader) -> Iterator[bytes]:
    """Each packed block is unpacked whole, so a bomb is refused before any of it is worked on."""
    member, allowance = zlib.decompressobj(wbits=31), limits.GZIP_FREE_BYTES
    for block in reader.chunks(_PACKED_BLOCK):
        packed, parts = bytes(block), []
        allowance += limits.GZIP_RATIO * len(packed)
        while packed := packed.lstrip(b"\0") if member.eof else packed:  # tapes pad with zeros
            if member.eof:
                member = zlib.decompressobj(wbits=31)
            try:
                parts.append(member.decompress(packed))
            except zlib.error as error:
                raise InputError(f"{reader.name} is a damaged gzip file; fetch it again") from error
            packed = member.unused_data
        allowance -= sum(map(len, parts))
        if allowance < 0:
            raise LimitError(
                f"{reader.name} unpacks to over {limits.GZIP_RATIO} times its size; "
                "if you trust it, unpack it with gunzip first"
            )
        yield b"".join(parts)
    if not member.eof:
        raise InputError(f"{reader.name} is a gzip file that is cut short; fetch it again")
