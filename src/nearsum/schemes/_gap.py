"""`gap`: whether two bit strings are within `close` bits of each other, or at least `far` apart.

A close pair is always "near", with no assumption. Any "near" for a far pair yields a BLAKE3
collision, unless the key is one of the 2^-security whose graph does not expand.

This is the construction of section 4 of Boyle, LaVigne and Vaikuntanathan. In each of D rows the
key deals the input's bits out to w buckets, and the digest is the hash of every bucket. A changed
bit changes D hashes, so `close` bits change at most D * close, and `far` bits change more.
"""

import struct
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import ClassVar, Self

import numpy as np
from blake3 import blake3
from numpy.typing import NDArray

from nearsum._native import gap as native
from nearsum.core import keys, progress
from nearsum.core.errors import InputError, whole_number
from nearsum.core.keys import Key
from nearsum.core.keystream import KeyStream
from nearsum.core.sources import Source
from nearsum.core.threads import share
from nearsum.schemes._protocol import Digest, Scheme, invalid_payload
from nearsum.schemes._shared import goals, inputs
from nearsum.schemes._shared.answers import Bracket
from nearsum.security import gap as bounds
from nearsum.security.level import Level

MOST_BITS = 2**33  # the input is held in memory, since each row goes through all of it

_PIECE = 1 << 14  # bytes; the draws for a piece are 32 times that and should stay in the cache
_WORDS_PER_BUCKET = 1024  # gathered before they are hashed


@dataclass(frozen=True, kw_only=True)
class Gap(Scheme[Bracket]):
    """Tells strings of `bits` bits at most `close` apart from those at least `far` apart."""

    name: ClassVar[str] = "gap"
    bits: int
    close: int
    far: int
    rows: int
    buckets: int
    hash_bytes: int

    def __post_init__(self) -> None:
        bits = whole_number("the input size in bits", self.bits, 1, MOST_BITS)
        close, far = goals.checked_gap(self.close, self.far, bits)
        goals.store(
            self,
            bits=bits,
            close=close,
            far=far,
            rows=whole_number("rows", self.rows, 1, bounds.MOST_ROWS),
            buckets=whole_number("buckets", self.buckets, 1, bounds.MOST_BUCKETS),
            hash_bytes=whole_number("hash_bytes", self.hash_bytes, 1, bounds.MOST_HASH_BYTES),
        )
        goals.require_storable(self.name, self._shape.payload_bytes)

    @classmethod
    def sample(
        cls,
        *,
        bits: int,
        close: int,
        far: int,
        security: int = 128,
        key: Key | None = None,
        insecure: bool = False,
        rows: int | None = None,
        buckets: int | None = None,
        hash_bytes: int | None = None,
    ) -> Self:
        """The function that `key` picks, on the smallest expander that reaches `security`.

        With `insecure`, it need not compress, and `rows`, `buckets` and `hash_bytes` may be set.
        """
        bits = whole_number("the input size in bits", bits, 1, MOST_BITS)
        close, far = goals.checked_gap(close, far, bits)
        security = goals.checked_security(security, insecure)
        given = goals.chosen(insecure, rows=rows, buckets=buckets, hash_bytes=hash_bytes)
        if security > 4 * bounds.MOST_HASH_BYTES:
            raise InputError("gap rests on BLAKE3, which offers 128 bits; ask for no more")

        def payload_for(size: int) -> int | None:
            planned = bounds.plan(size, close, far, security)
            return planned.payload_bytes if planned else None

        if rows and buckets:
            shape: bounds.Shape | None = bounds.Shape(rows, buckets, -(-security // 4))
        else:
            shape = bounds.plan(bits, close, far, security)
        if shape is None:
            raise InputError(f"gap cannot tell {close:,} bits from {far:,}; widen the gap")
        if not insecure:
            goals.require_compression(cls.name, bits, payload_for, MOST_BITS)
        goal = {"bits": bits, "close": close, "far": far} | asdict(shape) | given
        return cls(key=keys.resolve(key), insecure=insecure, **goal)

    def hash(self, data: Source, *, threads: int | None = None) -> Digest:
        """The digest of exactly `bits` bits: bytes, a path, a file, or an array of booleans."""
        packed, hashes = inputs.bit_string(data, self.bits), [b""] * self.rows

        def work(rows: Iterator[int]) -> None:
            for row in rows:
                hashes[row] = self._hash_row(packed, row, advance)

        with progress.task("hashing", self.rows * packed.size) as advance:
            share(work, range(self.rows), threads)
        return self._digest(b"".join(hashes))

    def _hash_row(self, packed: NDArray[np.uint8], row: int, advance: progress.Advance) -> bytes:
        hash_key, hashes = self.key._derive("gap hash", 32), bytearray()
        unfinished: dict[int, blake3] = {}
        for words, owners, last in self._deal(packed, row, advance):
            for bucket, content in enumerate(_grouped(words, owners)):
                state = unfinished.pop(bucket, None)
                if state is None:
                    state = blake3(struct.pack("<II", row, bucket), key=hash_key)
                state.update(content)
                if last:
                    hashes += state.digest(self.hash_bytes)
                else:
                    unfinished[bucket] = state
        return bytes(hashes)

    def _deal(
        self, packed: NDArray[np.uint8], row: int, advance: progress.Advance
    ) -> Iterator[tuple[NDArray[np.uint64], NDArray[np.uint32], bool]]:
        """Runs of 64-bit words, with the bucket of each, and whether the run is the last."""
        stream, pending = KeyStream(self.key, f"gap row {row}"), np.ones(self.buckets, np.uint64)
        draws = np.empty(32 * min(_PIECE, packed.size), np.uint8)
        run = min(packed.size // 8 + 1, _WORDS_PER_BUCKET * self.buckets + _PIECE)
        words = np.empty(run + 2 * self.buckets + _PIECE, np.uint64)
        owners, count = np.empty(words.size, np.uint32), 0
        for start in range(0, packed.size, _PIECE):
            piece = packed[start : start + _PIECE]
            stream.fill(draws.data[: 32 * piece.size], 32 * start)
            count += native.deal(piece, draws, pending, words[count:], owners[count:])
            advance(piece.size)
            if count >= run:
                yield words[:count], owners[:count], False
                count = 0
        # Each bucket ends with what it has pending, leading 1 and all.
        end = count + self.buckets
        words[count:end], owners[count:end] = pending, np.arange(self.buckets)
        yield words[:end], owners[:end], True

    def _evaluate(self, a: bytes, b: bytes) -> Bracket:
        first, second = (np.frombuffer(side, f"V{self.hash_bytes}") for side in (a, b))
        changed = (first != second).reshape(self.rows, self.buckets).sum(axis=1)
        near, least = changed.sum() <= self.rows * self.close, int(changed.max())
        return Bracket(
            verdict="near" if near else "far",
            close=self.close,
            far=self.far,
            unit="bits",
            lower=least,  # a bit changes one hash in a row
            upper=None if not near else max(least, self.far - 1) if least else 0,
        )

    def _check(self, payload: bytes) -> None:
        if len(payload) != self._shape.payload_bytes:
            raise invalid_payload("its size does not fit its parameters")

    def _security(self) -> Level:
        return bounds.level(self.bits, self.close, self.far, self._shape)

    @property
    def _shape(self) -> bounds.Shape:
        return bounds.Shape(self.rows, self.buckets, self.hash_bytes)


def _grouped(words: NDArray[np.uint64], owners: NDArray[np.uint32]) -> Iterator[memoryview]:
    """The words of bucket 0, of bucket 1 and so on, each in the order that they came."""
    narrow = owners.astype(np.min_scalar_type(owners.max()))  # 16 bits sort by radix
    content = words[np.argsort(narrow, kind="stable")].astype(">u8").view(np.uint8).data
    ends = 8 * np.cumsum(np.bincount(owners))
    return (content[start:end] for start, end in pairwise([0, *ends.tolist()]))
