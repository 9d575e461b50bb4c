"""Bit strings, numbers and sets of numbers, from Python values or from a source."""

from collections.abc import Generator, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearsum.core.errors import InputError, MismatchError, whole_number
from nearsum.core.sources import Source, is_source, open_source
from nearsum.formats import text

_MOST_DIGITS = 4096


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
    if is_source(data):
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
    if is_source(data):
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


def _listed(source: Source, end: int) -> Generator[int, None, None]:
    with open_source(source) as reader:
        for place, line in text.numbered_lines(reader):
            if not (digits := line.strip()):
                continue
            if not (digits.isascii() and digits.isdigit()) or len(digits) > _MOST_DIGITS:
                raise InputError(
                    f"line {place:,} of {reader.name}, {digits[:24]!r}, is not a whole number; "
                    "write one a line, in plain decimal, with no header"
                )
            if (value := int(digits)) >= end:
                raise InputError(
                    f"line {place:,} of {reader.name} is out of range; the most is {end - 1}"
                )
            yield value
