"""Bit strings, numbers and sets of numbers, from Python values or from a source."""

import codecs
import mmap
import os
import re
from collections.abc import Generator, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearsum.core.errors import InputError, MismatchError, whole_number
from nearsum.core.sources import Reader, Source, open_source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINE_END = re.compile(r"\r\n|\r|\n")
_LONGEST_LINE = 4096


def bit_string(data: Any, bits: int) -> NDArray[np.uint8]:
    """Exactly `bits` bits, packed. An array of booleans has one bit in each entry."""
    if isinstance(data, np.ndarray) and data.dtype == bool:
        if data.size != bits:
            raise MismatchError(f"expected {bits:,} booleans, not {data.size:,}")
        return np.packbits(data)
    size, packed = -(-bits // 8), bytearray()
    with open_source(data) as reader:
        if reader.size in (None, size):
            for chunk in reader.chunks():
                packed += chunk
                if len(packed) > size:
                    break
    if len(packed) != size:
        found = f"{reader.size or len(packed):,}" if len(packed) < size else "more"
        remedy = "compare inputs of one size, or use the exact scheme"
        if isinstance(data, np.ndarray) and data.size == bits:
            remedy = "pass single bits as booleans, or through numpy.packbits"
        raise MismatchError(
            f"this function takes exactly {size:,} bytes, but {reader.name} has {found}; {remedy}"
        )
    if packed[-1] & (1 << -bits % 8) - 1:
        raise InputError(f"{reader.name} has bits set after its first {bits:,}; clear them")
    return np.frombuffer(packed, np.uint8)


def number(data: Any, bits: int) -> int:
    """One number of at most `bits` bits, or a source that holds it in decimal."""
    if _is_source(data):
        found = _listed(data, 2**bits)
        data, extra = next(found, None), next(found, None)
        found.close()
        if data is None or extra is not None:
            raise InputError("the input must hold exactly one whole number, in decimal")
    value = whole_number("the value", data)
    if value >> bits:
        raise InputError(f"the value has {value.bit_length():,} bits, not {bits:,} or fewer")
    return value


def number_set(data: Any, universe: int) -> NDArray[np.uint64]:
    """Distinct numbers below `universe`, sorted. A source lists them in decimal, one a line."""
    if _is_source(data):
        data = np.fromiter(_listed(data, universe), np.uint64)
    elif isinstance(data, str) or not isinstance(data, Iterable):
        raise InputError(f"expected whole numbers or a Path, not {type(data).__name__}")
    elif not isinstance(data, np.ndarray) or data.dtype.kind not in "iu" or data.ndim != 1:
        checked = (
            item
            if type(item) is int and 0 <= item < universe  # ten times quicker than the full check
            else whole_number("an element", item, 0, universe - 1)
            for item in data
        )
        data = np.fromiter(checked, np.uint64)
    for extreme in (data.min(), data.max()) if data.size else ():
        whole_number("an element", extreme, 0, universe - 1)
    elements: NDArray[np.uint64] = np.sort(data.astype(np.uint64))
    if (repeats := elements[1:][elements[1:] == elements[:-1]]).size:
        raise InputError(
            f"{repeats[0]} is in the set twice; remove repeats, or use the set scheme, "
            "which counts them"
        )
    return elements


def _is_source(data: object) -> bool:
    kinds = (bytes, bytearray, memoryview, mmap.mmap, os.PathLike, Reader)
    return isinstance(data, kinds) or hasattr(data, "read")


def _listed(source: Source, end: int) -> Generator[int, None, None]:
    with open_source(source) as reader:
        for place, line in enumerate(_lines(reader), 1):
            if not (text := line.strip()):
                continue
            if not (text.isascii() and text.isdigit()) or len(text) > _LONGEST_LINE:
                raise InputError(
                    f"line {place:,} of {reader.name}, {text[:24]!r}, is not a whole number; "
                    "write one a line, in plain decimal, with no header"
                )
            if (value := int(text)) >= end:
                raise InputError(
                    f"line {place:,} of {reader.name} is out of range; the most is {end - 1}"
                )
            yield value


def _lines(reader: Reader) -> Iterator[str]:
    head = reader.peek(4)
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), "utf-8-sig")
    decoder, rest = codecs.getincrementaldecoder(encoding)("replace"), ""
    for chunk in reader.chunks():
        text = rest + decoder.decode(bytes(chunk))
        held = "\r" if text.endswith("\r") else ""  # its line feed may be in the next chunk
        *lines, rest = _LINE_END.split(text.removesuffix(held))
        yield from lines
        if len(rest) > _LONGEST_LINE:
            raise InputError(f"{reader.name} has a line too long to be a number; write one a line")
        rest += held
    yield from _LINE_END.split(rest + decoder.decode(b"", final=True))
