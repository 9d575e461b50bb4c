"""`peel`: the exact difference of two sets of numbers, or of two bit strings, up to a tolerance.

A wrong answer yields a short SIS solution, unless the key is one of the 2^-security for which some
small set cannot be peeled.

These are Figures 1 and 2 of Fleischhacker, Larsen and Simkin. Figure 1, in table.py, encodes a set.
Figure 2 turns a bit string x into the set {2i + 1 - x_i}, where a changed bit is two elements.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from nearsum.core import keys, progress
from nearsum.core.errors import InputError, whole_number
from nearsum.core.keys import Key
from nearsum.core.sources import Source
from nearsum.core.threads import count as thread_count
from nearsum.core.threads import share
from nearsum.schemes._peel import table
from nearsum.schemes._peel.table import Elements, Records, Table
from nearsum.schemes._protocol import Digest, Scheme, invalid_payload
from nearsum.schemes._shared import goals, inputs
from nearsum.schemes._shared.answers import Difference, Unit
from nearsum.security import peel as bounds
from nearsum.security.level import Level

MOST_BITS = 2**33
MOST_TOLERANCE = 1024

_PIECE = 1 << 13  # elements
_TABLE_BYTES = 2**30  # for all threads, which fill a table each


@dataclass(frozen=True, kw_only=True)
class Peel(Scheme[Difference]):
    """Finds up to `tolerance` differing elements of a set, or differing bits of a string."""

    name: ClassVar[str] = "peel"
    bits: int  # 0 for sets
    universe: int  # 0 for bit strings
    tolerance: int
    rows: int
    seal: int

    def __post_init__(self) -> None:
        bits, universe = goals.stored_domain(self.bits, self.universe, MOST_BITS)
        goals.store(
            self,
            bits=bits,
            universe=universe,
            tolerance=whole_number("the tolerance", self.tolerance, 0, MOST_TOLERANCE),
            rows=whole_number("rows", self.rows, 1, bounds.MOST_ROWS),
            seal=whole_number("seal", self.seal, 1, bounds.MOST_SEAL),
        )
        goals.require_storable(self.name, self._shape.payload_bytes)

    @classmethod
    def sample(
        cls,
        *,
        bits: int | None = None,
        universe: int | None = None,
        tolerance: int = 16,
        security: int = 128,
        key: Key | None = None,
        insecure: bool = False,
        rows: int | None = None,
        seal: int | None = None,
    ) -> Self:
        """The function for strings of `bits` bits, or for sets of numbers below `universe`.

        With `insecure`, it need not compress, and `rows` and `seal`, the count of 16-bit numbers
        that confirm a cell, may be set.
        """
        bits, universe = goals.checked_domain(bits, universe, MOST_BITS)
        tolerance = whole_number("the tolerance", tolerance, 0, MOST_TOLERANCE)
        security = goals.checked_security(security, insecure)
        given = goals.chosen(insecure, rows=rows, seal=seal)
        spread = 2 if bits else 1

        def shape_for(size: int) -> bounds.Shape:
            return bounds.plan(spread * size, max(1, spread * tolerance), security)

        if not insecure:  # a set is measured against its bitmap
            most = MOST_BITS if bits else goals.LARGEST_UNIVERSE
            goals.require_compression(
                cls.name, bits or universe, lambda size: shape_for(size).payload_bytes, most
            )
        if len(given) < 2:
            shape = shape_for(bits or universe)
            given = {"rows": shape.rows, "seal": shape.seal} | given
        goal = {"bits": bits, "universe": universe, "tolerance": tolerance} | given
        return cls(key=keys.resolve(key), insecure=insecure, **goal)

    def hash(self, data: "Source | Iterable[int]", *, threads: int | None = None) -> Digest:
        """The digest of a bit string, or of distinct numbers, which a file lists one a line."""
        if self.universe:
            elements = inputs.number_set(data, self.universe)
            encoded = self._encode(table.batches(elements, _PIECE), len(elements), threads)
        else:
            encoded = self._encode_bits(inputs.bit_string(data, self.bits), 0, threads)
        return self._digest(encoded.pack())

    def _encode_bits(self, packed: NDArray[np.uint8], first: int, threads: int | None) -> Table:
        """The encoding of the bits from position `first` on."""
        count = min(8 * packed.size, self.bits - first)

        def pieces() -> Iterator[Elements]:
            for start in range(0, count, _PIECE):
                bits = np.unpackbits(packed[start // 8 :], count=min(_PIECE, count - start))
                yield 2 * (np.arange(bits.size, dtype=np.uint64) + first + start) + 1 - bits

        return self._encode(pieces(), count, threads)

    def _encode(self, pieces: Iterable[Elements], count: int, threads: int | None) -> Table:
        def work(mine: Iterator[Elements]) -> Table:
            part, records = Table.empty(self._shape), Records(self.key, self._shape)
            for piece in mine:
                part.insert(piece, records)
                advance(len(piece))
            return part

        most = _TABLE_BYTES // self._shape.payload_bytes
        with progress.task("hashing", count) as advance:
            whole, *rest = share(work, pieces, min(thread_count(threads), most))
        for part in rest:
            whole.add(part)
        return whole

    def _evaluate(self, a: bytes, b: bytes) -> Difference:
        unit: Unit = "bits" if self.bits else "elements"
        first, second = (Table.unpack(self._shape, side) for side in (a, b))
        found = table.decode(first, second, self._elements, self.key)
        if found is not None and self.bits:
            found = _as_bits(*found)
        if found is None or (distance := len(found[0]) + len(found[1])) > self.tolerance:
            return Difference(verdict="far", tolerance=self.tolerance, unit=unit)
        return Difference(
            verdict="near" if distance else "identical",
            tolerance=self.tolerance,
            unit=unit,
            distance=distance,
            only_a=tuple(found[0]),
            only_b=tuple(found[1]),
        )

    def _update(self, payload: bytes, offset: int, old: memoryview, new: memoryview) -> bytes:
        if self.universe:
            return super()._update(payload, offset, old, new)
        offset, size = whole_number("the offset", offset), -(-self.bits // 8)
        if len(old) != len(new) or offset + len(old) > size:
            raise InputError(
                f"`old` and `new` must be of one length, and end within {size:,} bytes"
            )
        edited = Table.unpack(self._shape, payload)
        for part, sign in ((new, 1), (old, -1)) if old else ():
            packed = inputs.bit_string(part, min(8 * len(part), self.bits - 8 * offset))
            edited.add(self._encode_bits(packed, 8 * offset, None), sign)
        return edited.pack()

    def _check(self, payload: bytes) -> None:
        if len(payload) != self._shape.payload_bytes:
            raise invalid_payload("its size does not fit its parameters")

    def _security(self) -> Level:
        return bounds.level(self._elements, self._shape)

    @property
    def _elements(self) -> int:
        return self.universe or 2 * self.bits

    @property
    def _shape(self) -> bounds.Shape:
        capacity = max(1, self.tolerance * (2 if self.bits else 1))
        return bounds.Shape(capacity, self.rows, self.seal)


def _as_bits(only_a: list[int], only_b: list[int]) -> tuple[list[int], list[int]] | None:
    """The positions of each side's own 1 bits, if the elements pair up as changed bits do."""
    if [element ^ 1 for element in only_a] != only_b:
        return None
    return [e // 2 for e in only_a if e % 2 == 0], [e // 2 for e in only_b if e % 2 == 0]
