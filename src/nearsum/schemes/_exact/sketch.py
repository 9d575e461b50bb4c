"""An exact digest's payload: a range of a file, and the linear sums over it."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from nearsum.core import limits
from nearsum.schemes._exact.algebra import N, Q, syndrome_count
from nearsum.schemes._protocol import invalid_payload

_RANGE = struct.Struct("<QQ")


def sum_count(tolerance: int) -> int:
    """The seal's N numbers, then two for each syndrome."""
    return N + 2 * syndrome_count(tolerance)


def payload_size(tolerance: int) -> int:
    return _RANGE.size + 4 * sum_count(tolerance)


def added(*vectors: Sequence[int]) -> list[int]:
    return [sum(column) % Q for column in zip(*vectors, strict=True)]


def subtracted(first: Sequence[int], second: Sequence[int]) -> list[int]:
    return [(a - b) % Q for a, b in zip(first, second, strict=True)]


@dataclass(frozen=True)
class Sketch:
    offset: int
    length: int
    sums: Sequence[int]

    @property
    def end(self) -> int:
        return self.offset + self.length

    def pack(self) -> bytes:
        return _RANGE.pack(self.offset, self.length) + struct.pack(
            f"<{len(self.sums)}I", *self.sums
        )

    @classmethod
    def unpack(cls, payload: bytes) -> Self:
        offset, length = _RANGE.unpack_from(payload)
        count = (len(payload) - _RANGE.size) // 4
        return cls(offset, length, struct.unpack_from(f"<{count}I", payload, _RANGE.size))


def check(payload: bytes, tolerance: int) -> None:
    if len(payload) != payload_size(tolerance):
        raise invalid_payload("its size does not fit its tolerance")
    sketch = Sketch.unpack(payload)
    if sketch.end > limits.FILE_BYTES:
        raise invalid_payload("its range ends past the largest file")
    if max(sketch.sums) >= Q:
        raise invalid_payload("it holds a number that is not reduced")
    if not sketch.length and any(sketch.sums):
        raise invalid_payload("it covers no bytes but is not zero")
