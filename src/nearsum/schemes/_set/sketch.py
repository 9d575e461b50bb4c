"""A set digest's payload: how many elements, their seal and their locator."""

import struct
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from nearsum._native import set as native
from nearsum.core import limits
from nearsum.core.errors import LimitError
from nearsum.schemes._protocol import invalid_payload

P = 467 * 2**247 + 1
GENERATOR = 3  # of the units mod P
ID_BYTES = 32
SEAL_WORDS = 1024
SEAL_MODULUS = 2**32

_COUNT = struct.Struct("<Q")
_SEAL = struct.Struct(f"<{SEAL_WORDS}I")
_ONE = (1).to_bytes(ID_BYTES, "little")


def payload_size(tolerance: int) -> int:
    """t coefficients to decode, and a spare that unmasks nearly every far pair early."""
    return _COUNT.size + _SEAL.size + ID_BYTES * (tolerance + 1)


def count_in(payload: bytes) -> int:
    return int(_COUNT.unpack_from(payload)[0])


def locator_in(payload: bytes) -> bytes:
    """With its constant term, which is not stored."""
    return _ONE + payload[_COUNT.size + _SEAL.size :]


def numbers(packed: bytes) -> list[int]:
    starts = range(0, len(packed), ID_BYTES)
    return [int.from_bytes(packed[at : at + ID_BYTES], "little") for at in starts]


def packed(values: Sequence[int]) -> bytes:
    return b"".join(value.to_bytes(ID_BYTES, "little") for value in values)


def check_count(count: int) -> int:
    if count > limits.ELEMENTS:
        raise LimitError(
            f"a set is limited to {limits.ELEMENTS:,} elements, which is what its security "
            "estimate covers; split it by a key, and compare the parts"
        )
    return count


@dataclass(frozen=True)
class Sketch:
    count: int
    seal: "array[int]"
    locator: bytes

    @classmethod
    def empty(cls, tolerance: int) -> Self:
        return cls.unpack(bytes(payload_size(tolerance)))

    @classmethod
    def unpack(cls, payload: bytes) -> Self:
        seal = array("I", _SEAL.unpack_from(payload, _COUNT.size))
        return cls(count_in(payload), seal, locator_in(payload))

    def pack(self) -> bytes:
        return _COUNT.pack(self.count) + _SEAL.pack(*self.seal) + self.locator[ID_BYTES:]

    def __add__(self, other: "Sketch") -> "Sketch":
        seal = [(a + b) % SEAL_MODULUS for a, b in zip(self.seal, other.seal, strict=True)]
        count = check_count(self.count + other.count)
        return Sketch(count, array("I", seal), native.product(self.locator, other.locator))

    def __sub__(self, other: "Sketch") -> "Sketch":
        seal = [(a - b) % SEAL_MODULUS for a, b in zip(self.seal, other.seal, strict=True)]
        locator = native.quotient(self.locator, other.locator)
        return Sketch(self.count - other.count, array("I", seal), locator)

    def is_possible(self) -> bool:
        """False where no set has this sketch, as far as that shows without decoding."""
        past_degree = self.locator[ID_BYTES * (self.count + 1) :]
        return self.count >= 0 and not any(past_degree) and (self.count > 0 or not any(self.seal))


def check(payload: bytes, tolerance: int) -> None:
    if len(payload) != payload_size(tolerance):
        raise invalid_payload("its size does not fit its tolerance")
    sketch = Sketch.unpack(payload)
    if sketch.count > limits.ELEMENTS:
        raise invalid_payload("it counts more elements than a set may have")
    if max(numbers(sketch.locator)) >= P:
        raise invalid_payload("it holds a number that is not reduced")
    if not sketch.is_possible():
        raise invalid_payload("its sums do not fit its count")
