"""`set`: the elements on which two multisets differ, or the fact that there are more than t.

Up to t differences are always found, with their sides, unless two elements share an id. Any other
answer than "far" for a pair that is further apart yields a short SIS solution (docs/security.md).

The seal is the hash A e_x of Fleischhacker, Larsen and Simkin, with columns from a random oracle.
The locator takes the place of their table.

    id       a keyed hash of the element, mod a 256-bit prime                 (hashing.py)
    seal     the sum of each id's key stream, 1,024 numbers mod 2^32          (hashing.py)
    locator  prod(1 - id z) mod z^(t+2), with the count                       (sketch.py)
    compare  the quotient of two locators is (only in A) / (only in B):
             reconstruct that fraction, find its roots, and check their seal  (roots.py)
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from typing import ClassVar, Self

from nearsum._native import set as native
from nearsum.core import keys, limits
from nearsum.core.container import Parameters
from nearsum.core.errors import InputError, MismatchError, whole_number
from nearsum.core.keys import Key
from nearsum.core.results import Comparison, Element
from nearsum.schemes._protocol import Digest, Scheme
from nearsum.schemes._set import hashing, sketch
from nearsum.schemes._set.hashing import Batch
from nearsum.schemes._set.sketch import P, Sketch
from nearsum.security.level import Attack, Level

KINDS = ("lines", "rows", "tree", "blocks")


@dataclass(frozen=True, kw_only=True)
class Set(Scheme[Comparison]):
    """Finds up to `tolerance` elements that only one side has. Repeats count; order does not.

    The other fields record how a file was cut into elements, so that another is cut the same way.
    """

    name: ClassVar[str] = "set"
    tolerance: int
    kind: str = "lines"
    columns: tuple[str, ...] = ()
    all_columns: int = 0  # 1 if the table had no others
    block_size: int = 0

    def __post_init__(self) -> None:
        checked = whole_number("the tolerance", self.tolerance, 0, limits.TOLERANCE)
        object.__setattr__(self, "tolerance", checked)
        object.__setattr__(self, "columns", tuple(self.columns))
        if self.insecure:
            raise InputError("the set scheme has no insecure form")
        if self.kind not in KINDS:
            raise InputError(f"the kind must be one of {', '.join(KINDS)}, not {self.kind!r}")
        if self.kind == "blocks":
            whole_number("the block size", self.block_size, 1, limits.BLOCK_BYTES)
        if list(self.columns) != sorted(set(self.columns)) or self.all_columns not in (0, 1):
            raise InputError("the columns must be distinct and sorted")

    @classmethod
    def sample(cls, *, tolerance: int = 64, key: Key | None = None) -> Self:
        """The function that `key` picks; by default, the one that `nearsum.digest_set` uses."""
        return cls(tolerance=tolerance, key=keys.resolve(key))

    def hash(self, data: Iterable[bytes | str], *, threads: int | None = None) -> Digest:
        """The digest of these elements. A str stands for its UTF-8 bytes."""
        return self._hash_batches(hashing.batches(data), threads)

    def _hash_batches(self, batches: Iterable[Batch], threads: int | None) -> Digest:
        return self._digest(hashing.sketch_of(batches, self.tolerance, self.key, threads).pack())

    def _evaluate(self, a: bytes, b: bytes) -> Comparison:
        sides = ([], []) if a == b else self._difference(a, b)
        if sides is None:
            return Comparison(verdict="far", tolerance=self.tolerance, _counts=self.kind)
        only_a, only_b = (tuple(Element(f"{id_:064x}") for id_ in side) for side in sides)
        return Comparison(
            verdict="near" if only_a or only_b else "identical",
            tolerance=self.tolerance,
            distance=len(only_a) + len(only_b),
            only_a=only_a,
            only_b=only_b,
            _counts=self.kind,
        )

    def _difference(self, a: bytes, b: bytes) -> tuple[list[int], list[int]] | None:
        excess = sketch.count_in(a) - sketch.count_in(b)
        if excess < 0:
            swapped = self._difference(b, a)
            return swapped and swapped[::-1]
        if excess > self.tolerance:
            return None
        locators = sketch.locator_in(a), sketch.locator_in(b)
        fraction = native.difference(*locators, excess, self.tolerance)
        if fraction is None:
            return None

        from nearsum.schemes._set import roots  # FLINT is slow to import

        only_a, only_b = map(roots.ids_in, fraction)
        if only_a is None or only_b is None or len(only_a) > sketch.count_in(a):
            return None
        left, right = (
            Sketch.unpack(whole) - self._sketch_of_ids(ids)
            for whole, ids in ((a, only_a), (b, only_b))
        )
        return (only_a, only_b) if left.seal == right.seal else None

    def _sketch_of_ids(self, ids: Sequence[int]) -> Sketch:
        return hashing.with_ids(Sketch.empty(self.tolerance), sketch.packed(ids))

    def _check(self, payload: bytes) -> None:
        sketch.check(payload, self.tolerance)

    def _security(self) -> Level:
        from nearsum.security import multiset

        # A wrong answer leaves A - B less the decoded difference. A hash is 256 bits mod P, so
        # the ids below 2^256 - P are twice as likely as the others.
        total = 2 * limits.ELEMENTS + limits.TOLERANCE
        chance = (3 * 2**256 - 2 * P) / 2**512
        attacks = [
            Attack("a collision of two ids", math.log2(math.pi / 2 / chance) / 2),
            *multiset.attacks(sketch.SEAL_WORDS, sketch.SEAL_MODULUS, total),
        ]
        return Level(
            "SIS (1024 rows, 32-bit modulus), with BLAKE3 and the AES key stream taken as random",
            min(attacks, key=lambda attack: attack.bits),
        )

    def _parameters(self) -> Parameters:
        stored: Parameters = {"tolerance": self.tolerance, "kind": self.kind}
        if self.kind == "rows":
            stored |= {"columns": list(self.columns), "all_columns": self.all_columns}
        if self.kind == "blocks":
            stored["block_size"] = self.block_size
        return stored

    @property
    def _kind(self) -> str:
        return self.kind

    def _facts(self, payload: bytes) -> dict[str, int]:
        return {"count": sketch.count_in(payload)}

    def _common(self, other: Self) -> Self:
        if other.kind != self.kind or other.block_size != self.block_size:
            raise MismatchError(
                f"the inputs were read differently, as {self._reading()} and as "
                f"{other._reading()}; hash both with the same options"
            )
        if other.columns != self.columns:
            raise _different_columns(self.columns, other.columns)
        return (
            self if self.tolerance <= other.tolerance else replace(self, tolerance=other.tolerance)
        )

    def _reading(self) -> str:
        return f"blocks of {self.block_size:,} bytes" if self.kind == "blocks" else self.kind

    def _narrow(self, payload: bytes) -> bytes:
        return payload[: sketch.payload_size(self.tolerance)]

    def _merge(self, payloads: Sequence[bytes]) -> bytes:
        return reduce(add, map(Sketch.unpack, payloads)).pack()

    def _edit(self, payload: bytes, elements: Iterable[bytes | str], remove: bool) -> bytes:
        if self.kind != "lines":
            raise InputError(f"elements cannot be given for a digest of {self.kind}; merge digests")
        whole = Sketch.unpack(payload)
        part = hashing.sketch_of(hashing.batches(elements), self.tolerance, self.key, None)
        edited = whole - part if remove else whole + part
        if not edited.is_possible():
            raise InputError("the set does not hold all of the elements to be removed")
        return edited.pack()


def _different_columns(first: Sequence[str], second: Sequence[str]) -> MismatchError:
    sides = (("one", set(first) - set(second)), ("the other", set(second) - set(first)))
    found = [f"only {side} has {', '.join(map(repr, sorted(own)))}" for side, own in sides if own]
    return MismatchError(
        f"the tables have different columns: {' and '.join(found)}; "
        "hash both with --columns and the names that they share"
    )
