"""The elements of `--as lines`: every line that holds more than spaces, tabs and form feeds."""

import re
from collections.abc import Iterable, Iterator
from typing import IO

import numpy as np

from nearsum.core.errors import file_errors
from nearsum.core.sources import Source
from nearsum.formats import packing, text

_BLANK_LINES = re.compile(rb"\n[ \t\v\f\n]*\n")
_LINE_END = re.compile(rb"[\r\n]")


def line_chunks(source: Source, encoding: str | None = None) -> Iterator[bytes]:
    """Chunks of about 256 KiB of UTF-8, none empty, with one "\\n" after each element."""
    return _without_blanks(text.numbered_chunks(source, encoding))


def can_split(file: IO[bytes], encoding: str | None = None) -> bool:
    """Whether `line_chunks_between` can read the seekable `file`: it is UTF-8 and not packed."""
    head = _head(file)
    return not head.startswith(packing.GZIP) and text.detect(head, encoding) in (None, "utf-8")


def line_chunks_between(
    file: IO[bytes], start: int, end: int, name: str, encoding: str | None = None
) -> Iterator[bytes]:
    """`line_chunks` of the lines that start in [start, end). Ranges that tile a file share it."""
    with file_errors("read", name):
        codec = text.detect(_head(file), encoding)
        where = f"{name} from byte {start:,}" if start else name
        yield from _without_blanks(text.decode_as(_blocks(file, start, end), where, codec))


def _head(file: IO[bytes]) -> bytes:
    file.seek(0)
    return file.read(text.SNIFFED_BYTES)


def _blocks(file: IO[bytes], start: int, end: int) -> Iterator[bytes]:
    """From the first line end at or after `start` - 1 to the first at or after `end` - 1."""
    position, begun = max(start - 1, 0), not start
    file.seek(position)
    while start < end and (begun or position < end) and (block := file.read(packing.BLOCK)):
        first = None if begun else _LINE_END.search(block)
        last = _LINE_END.search(block, min(max(end - 1 - position, 0), len(block)))
        if begun or first:
            begun = True
            yield block[first.end() if first else 0 : last.end() if last else None]
        if last:
            return
        position += len(block)


def _without_blanks(numbered: Iterable[tuple[int, bytes]]) -> Iterator[bytes]:
    for _, chunk in numbered:
        if _may_have_blanks(chunk):
            chunk = _BLANK_LINES.sub(b"\n", b"\n" + chunk)[1:]
        if chunk:
            yield chunk


def _may_have_blanks(chunk: bytes) -> bool:
    """Whether any line begins with white space or is empty."""
    codes = np.frombuffer(chunk, np.uint8)
    return chunk[0] <= 32 or bool(((codes[:-1] == 10) & (codes[1:] <= 32)).any())
