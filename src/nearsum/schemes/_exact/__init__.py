"""`exact`: the changed bytes between two files, or the fact that there are more than t.

Up to t changed, missing or extra bytes are always found, with no assumption. Any other answer than
"far" for a pair that is further apart yields a short Ring-SIS solution (docs/security.md).

This is the plan of Fleischhacker, Larsen and Simkin, a linear sketch whose decoding an SIS hash
confirms, with syndromes as the sketch, after Holmgren, Liu, Tyner and Wichs. One number-theoretic
transform of each block feeds both parts:

    ruler      a byte v is the mark phi(v + 1), and no byte is 0     (algebra.py)
    transform  X_b[j] = sum_i phi_(b,i) psi^((2j+1)i)
    seal       sum_b K_b[j] X_b[j],  for j < N                       (hashing.py, matrix.py)
    locator    sum_b beta_b^j X_b[j mod N],  for j <= 2t             (hashing.py)
    compare    subtract, decode, and check the decoded steps' seal   (decoding.py)
"""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import ClassVar, Self

from nearsum._native import exact as native
from nearsum.core import keys, limits
from nearsum.core.errors import InputError, MismatchError, whole_number
from nearsum.core.keys import Key
from nearsum.core.results import Change, Comparison
from nearsum.core.sources import Source, open_source
from nearsum.schemes._exact import algebra, hashing, sketch
from nearsum.schemes._exact.algebra import RULER, N, Q
from nearsum.schemes._exact.sketch import Sketch, added, subtracted
from nearsum.schemes._protocol import Digest, Scheme
from nearsum.security import sis
from nearsum.security.level import Level


@dataclass(frozen=True, kw_only=True)
class Exact(Scheme[Comparison]):
    """Finds up to `tolerance` differing bytes, by position, in files of any size."""

    name: ClassVar[str] = "exact"
    tolerance: int

    def __post_init__(self) -> None:
        checked = whole_number("the tolerance", self.tolerance, 0, limits.TOLERANCE)
        object.__setattr__(self, "tolerance", checked)
        if self.insecure:
            raise InputError("the exact scheme has no insecure form")

    @classmethod
    def sample(cls, *, tolerance: int = 64, key: Key | None = None) -> Self:
        """The function that `key` picks; by default, the one that `nearsum.digest` uses."""
        return cls(tolerance=tolerance, key=keys.resolve(key))

    def hash(self, data: Source, *, offset: int = 0, threads: int | None = None) -> Digest:
        """The digest of `data`, or of the shard of a larger file that it is, from `offset` on."""
        return self._digest(self._sketch(data, offset, threads).pack())

    def _sketch(self, data: Source, offset: int, threads: int | None = None) -> Sketch:
        offset = whole_number("the offset", offset, 0, limits.FILE_BYTES)
        with open_source(data) as reader:
            return hashing.sketch_of(reader, offset, self.tolerance, self.key, threads)

    def _evaluate(self, a: bytes, b: bytes) -> Comparison:
        first, second = Sketch.unpack(a), Sketch.unpack(b)
        if first.offset != second.offset:
            raise MismatchError(
                f"the digests start at different offsets, {first.offset:,} and {second.offset:,}; "
                "merge each file's shards first"
            )
        changes = () if a == b else self._changes(first, second)
        if changes is None:
            return Comparison(verdict="far", tolerance=self.tolerance)
        return Comparison(
            verdict="near" if changes else "identical",
            tolerance=self.tolerance,
            distance=len(changes),
            bit_distance=sum(change.bits for change in changes),
            changes=changes,
        )

    def _changes(self, a: Sketch, b: Sketch) -> tuple[Change, ...] | None:
        if abs(a.length - b.length) > self.tolerance:
            return None
        syndromes = subtracted(a.sums[N:], b.sums[N:])
        recurrence = native.shortest_recurrence(array("I", syndromes), self.tolerance)
        if recurrence is None:
            return None

        from nearsum.schemes._exact import decoding  # NumPy and FLINT are slow to import

        steps = decoding.steps(syndromes, recurrence, max(a.end, b.end))
        changes = None if steps is None else _as_changes(steps, a, b)
        if steps is None or changes is None:
            return None
        sealed = decoding.seal_of(steps, self.key) == subtracted(a.sums[:N], b.sums[:N])
        return changes if sealed else None

    def _check(self, payload: bytes) -> None:
        sketch.check(payload, self.tolerance)

    def _security(self) -> Level:
        # A wrong answer leaves true steps minus decoded steps, each at most the ruler's length.
        problem = sis.Sis(rows=N, modulus=Q, bound=2 * max(RULER), columns=limits.FILE_BYTES)
        return Level(
            "Ring-SIS (degree 1024, 29-bit modulus), with the AES key stream taken as random",
            sis.cheapest(problem),
        )

    def _facts(self, payload: bytes) -> dict[str, int]:
        stored = Sketch.unpack(payload)
        return {"offset": stored.offset, "length": stored.length}

    def _common(self, other: Self) -> Self:
        return replace(self, tolerance=min(self.tolerance, other.tolerance))

    def _narrow(self, payload: bytes) -> bytes:
        return payload[: sketch.payload_size(self.tolerance)]

    def _merge(self, payloads: Sequence[bytes]) -> bytes:
        shards = sorted(map(Sketch.unpack, payloads), key=lambda shard: (shard.offset, shard.end))
        for left, right in pairwise(shards):
            if right.offset != left.end:
                fault = "leave a gap" if right.offset > left.end else "overlap"
                raise MismatchError(
                    f"the shards {fault}: one ends at offset {left.end:,} and the next starts at "
                    f"{right.offset:,}; give each shard once, hashed with its own --offset"
                )
        start, sums = shards[0].offset, added(*(shard.sums for shard in shards))
        return Sketch(start, shards[-1].end - start, sums).pack()

    def _update(self, payload: bytes, offset: int, old: memoryview, new: memoryview) -> bytes:
        whole, offset = Sketch.unpack(payload), whole_number("the offset", offset)
        if not whole.offset <= offset <= whole.end - len(old):
            raise InputError(
                f"the edit, {len(old):,} bytes at offset {offset:,}, is outside the digest's "
                f"range, {whole.offset:,} to {whole.end:,}"
            )
        if len(old) != len(new) and offset + len(old) != whole.end:
            raise InputError(
                "this edit would shift the bytes after it; give `old` and `new` the same length, "
                "or let both run to the end of the input"
            )
        change = subtracted(self._sketch(new, offset).sums, self._sketch(old, offset).sums)
        edited = Sketch(whole.offset, whole.length + len(new) - len(old), added(whole.sums, change))
        if not edited.length and any(edited.sums):
            raise InputError("`old` is not what the digest was made from")
        return edited.pack()


def _as_changes(
    steps: Sequence[tuple[int, int]], a: Sketch, b: Sketch
) -> tuple[Change, ...] | None:
    """The bytes that the steps name, if they are what files of these lengths could hold."""
    changes = []
    for offset, step in steps:
        symbols = algebra.symbols_apart(step)
        present = (a.offset <= offset < a.end, b.offset <= offset < b.end)
        if symbols is None or tuple(map(bool, symbols)) != present:
            return None
        changes.append(Change(offset, *(symbol - 1 if symbol else None for symbol in symbols)))
    unpaired = sum(change.a is None or change.b is None for change in changes)
    return tuple(changes) if unpaired == abs(a.length - b.length) else None
