"""The robust set encoding of Figure 1 of Fleischhacker, Larsen and Simkin.

Element x has a column A e_x and, in each row i, a cell r_i(x). A cell holds the sum of its
elements' columns, and also of the elements themselves. That second sum names the only element that
a pure cell could hold, where the paper would try the whole universe.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from nearsum._native import peel as native
from nearsum.core import kernels
from nearsum.core.keys import Key
from nearsum.core.keystream import KeyStream
from nearsum.schemes._shared.strips import Strips
from nearsum.security.peel import Shape

Elements = NDArray[np.uint64]

BATCH = 512  # the records of a batch should stay in the second-level cache


class Records:
    """Draws each element's column and cells from the key. Each thread needs its own."""

    def __init__(self, key: Key, shape: Shape) -> None:
        self._shape = shape
        self._column_blocks = 2 * _padded(shape.seal) // 16
        blocks = self._column_blocks + -(-shape.rows // 4)
        self._strips = Strips(KeyStream(key, "peel"), range(blocks), BATCH)

    def of(self, elements: Elements) -> NDArray[np.uint16]:
        """A record for each of at most BATCH elements, valid until the next call."""
        return self._strips.of(elements).view("<u2").astype(np.uint16, copy=False)

    def cells(self, records: NDArray[np.uint16], row: int) -> NDArray[np.int64]:
        """r_row(x) for each record."""
        low, high = records[:, 8 * self._column_blocks + 2 * row :][:, :2].astype(np.int64).T
        cells: NDArray[np.int64] = (low | high << 16) * self._shape.width >> 32
        return cells


@dataclass(frozen=True)
class Table:
    """`seals` is padded to the kernel's step. The padding is never stored or looked at."""

    shape: Shape
    seals: NDArray[np.uint16]
    sums: Elements

    @classmethod
    def empty(cls, shape: Shape) -> Self:
        cells = (shape.rows, shape.width)
        seals = _aligned_zeros(shape.rows * shape.width * _padded(shape.seal))
        return cls(shape, seals.reshape(*cells, -1), np.zeros(cells, np.uint64))

    @classmethod
    def unpack(cls, shape: Shape, payload: bytes) -> Self:
        table = cls.empty(shape)
        table.sums.ravel()[:] = np.frombuffer(payload, "<u8", table.sums.size)
        seals = np.frombuffer(payload, "<u2", offset=table.sums.nbytes)
        table.seals[..., : shape.seal] = seals.reshape(*table.sums.shape, -1)
        return table

    def pack(self) -> bytes:
        seals = self.seals[..., : self.shape.seal]
        return self.sums.astype("<u8").tobytes() + seals.astype("<u2").tobytes()

    def insert(self, elements: Elements, records: Records) -> None:
        kernel = kernels.active()
        for batch in batches(elements):
            native.insert(kernel, self.seals, self.sums, batch, records.of(batch))

    def add(self, other: Self, sign: int = 1) -> None:
        combine = np.add if sign > 0 else np.subtract
        combine(self.seals, other.seals, out=self.seals)
        combine(self.sums, other.sums, out=self.sums)


def batches(elements: Elements, size: int = BATCH) -> Iterator[Elements]:
    return (elements[start : start + size] for start in range(0, len(elements), size))


def decode(a: Table, b: Table, universe: int, key: Key) -> tuple[list[int], list[int]] | None:
    """The elements only in `a` and only in `b`, or None if peeling cannot find them all.

    Peeling takes a found element out of the difference, by adding it to the side that lacks it.
    """
    records, shape = Records(key, a.shape), a.shape
    found: tuple[set[int], set[int]] = (set(), set())
    unseen = np.ones(a.sums.shape, bool)  # the cells that have changed since they were tried
    while unseen.any():
        row = int(unseen.any(axis=1).argmax())
        cells = np.flatnonzero(unseen[row])
        unseen[row] = False
        for side, (has, lacks) in enumerate(((a, b), (b, a))):
            for batch in batches(_alone(has, lacks, row, cells, universe, records)):
                pure = set(batch.tolist())
                if len(pure) + sum(map(len, found)) > shape.capacity or pure & (
                    found[0] | found[1]
                ):
                    return None
                found[side].update(pure)
                lacks.insert(batch, records)
                drawn = records.of(batch)
                for other in range(shape.rows):
                    unseen[other, records.cells(drawn, other)] = True
    return (sorted(found[0]), sorted(found[1])) if a.pack() == b.pack() else None


def _alone(
    has: Table, lacks: Table, row: int, cells: NDArray[np.intp], universe: int, records: Records
) -> Elements:
    """The elements that are all that one of these cells holds in `has` beyond `lacks`."""
    seal, pure = has.shape.seal, [np.empty(0, np.uint64)]
    for start in range(0, len(cells), BATCH):
        part = cells[start : start + BATCH]
        suspects = has.sums[row, part] - lacks.sums[row, part]
        columns = has.seals[row, part, :seal] - lacks.seals[row, part, :seal]
        drawn = records.of(suspects)
        confirmed = (drawn[:, :seal] == columns).all(axis=1) & (records.cells(drawn, row) == part)
        pure.append(suspects[confirmed & (suspects < universe)])
    return np.concatenate(pure)


def _padded(seal: int) -> int:
    return -(-seal // 16) * 16


def _aligned_zeros(count: int) -> NDArray[np.uint16]:
    """A vector that straddles two cache lines takes twice as long to store."""
    spare = np.zeros(count + 32, np.uint16)
    return spare[-spare.ctypes.data % 64 // 2 :][:count]
