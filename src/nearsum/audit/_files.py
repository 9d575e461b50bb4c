"""Attacks on sketches that count the changed bytes of a file."""

from array import array
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np
from flint import fmpz_mod_poly_ctx

from nearsum._native import exact as native
from nearsum.audit import _lattices
from nearsum.audit._contests import Answer, Contest, against, exact_target, generator
from nearsum.audit._games import Oracles, Pair, Target
from nearsum.audit._lattices import Integers
from nearsum.core.keys import Key
from nearsum.core.results import Change
from nearsum.core.sources import Source
from nearsum.schemes._exact import Exact, _as_changes, decoding
from nearsum.schemes._exact.algebra import LANES, STRIPE, N, Q
from nearsum.schemes._exact.sketch import Sketch, subtracted

TOLERANCE = 4
SMALL_SEAL = 2  # numbers mod Q, of 1,024

_COLUMNS = 64
_BLOCK = 20


class Syndromes:
    """Reed-Solomon syndromes, with a spare one, and nothing to confirm a decoding."""

    def __init__(self, key: Key) -> None:
        self.first_point = int(generator(key).integers(1, Q // 2))

    def hash(self, data: bytes) -> Integers:
        values = np.frombuffer(data, np.uint8).astype(np.int64)
        points, sums = self.first_point + np.arange(len(data)), []
        for _ in range(2 * TOLERANCE + 1):
            sums.append(values.sum() % Q)
            values = values * points % Q
        return np.array(sums)

    def evaluate(self, a: Integers, b: Integers) -> Answer:
        locator = fmpz_mod_poly_ctx(Q).minpoly(((a - b) % Q).tolist())
        count = locator.degree()
        if count > TOLERANCE or len(locator.roots()) < count:
            return Answer("far")
        return Answer("near" if count else "identical", count)


class Unsealed(Exact):
    """The `exact` scheme, if it believed whatever its syndromes decode to."""

    def _changes(self, a: Sketch, b: Sketch) -> tuple[Change, ...] | None:
        syndromes = subtracted(a.sums[N:], b.sums[N:])
        recurrence = native.shortest_recurrence(array("I", syndromes), self.tolerance)
        steps = None if recurrence is None else decoding.steps(syndromes, recurrence, a.end)
        return None if steps is None else _as_changes(steps, a, b)


class SmallSeal(Exact):
    """The `exact` scheme with all but the first numbers of its seal dropped. For tolerance 0."""

    def _sketch(self, data: Source, offset: int, threads: int | None = None) -> Sketch:
        whole = super()._sketch(data, offset, threads)
        dropped = [0] * (N - SMALL_SEAL)
        return replace(whole, sums=[*whole.sums[:SMALL_SEAL], *dropped, *whole.sums[N:]])


def forge(oracles: Oracles) -> Pair:
    """Hundreds of changes that pass for one.

    With the Thue-Morse sequence in one file and its complement in the other, the 2**r differences
    cancel under every polynomial of degree below r, and each syndrome is one.
    """
    blocks = np.arange(1 << 2 * TOLERANCE + 1)
    a, b = _files(np.where(np.bitwise_count(blocks) % 2, 1, -1))
    return a, b[:-1] + b"!"


def reduce_seal(oracles: Oracles) -> Pair:
    """Learn what one byte in each block adds to the sums, and cancel as many sums as LLL can."""

    def sums(signs: Integers) -> Integers:
        all_sums = Sketch.unpack(oracles.hash(_files(signs)[0])._stored.payload).sums
        return np.array([all_sums[N], *all_sums[:SMALL_SEAL]])

    origin = sums(np.zeros(_COLUMNS, np.int64))
    columns = np.array([sums(unit) - origin for unit in np.eye(_COLUMNS, dtype=np.int64)])
    basis = _lattices.reduced(_lattices.kernel(columns.T % Q, Q), _BLOCK)
    # No two pairs of marks are equally far apart, so only the multiples -1, 0 and 1 can be written.
    return _files(np.sign(min(basis, key=lambda vector: np.abs(vector).max())))


def contests() -> Iterator[Contest]:
    def exact(name: str, kind: type[Exact], tolerance: int) -> Target:
        return target(name, lambda key: kind.sample(tolerance=tolerance, key=key), tolerance)

    yield from against(
        "forged difference",
        forge,
        "none",
        ordinary=target("Reed-Solomon syndromes", Syndromes, TOLERANCE),
        weakened=exact("exact, no seal", Unsealed, TOLERANCE),
        hardened=exact("exact", Exact, TOLERANCE),
    )
    yield from against(
        "lattice reduction",
        reduce_seal,
        "both",
        weakened=exact(f"exact, seal of {SMALL_SEAL}", SmallSeal, 0),
        hardened=exact("exact", Exact, 0),
    )


def target(name: str, sample: Callable[[Key], Any], tolerance: int) -> Target:
    def changed(x: bytes, y: bytes) -> int:
        return sum(p != q for p, q in zip_longest(x, y))

    return exact_target(name, sample, changed, tolerance)


def _files(signs: Integers) -> tuple[bytes, bytes]:
    """Two files of zeros. Block i begins with a 1 in the first or the second, by its sign."""
    stripes, lanes = np.divmod(np.arange(len(signs)), LANES)
    files = np.zeros((2, len(signs) * N), np.uint8)
    files[:, stripes * STRIPE + lanes] = signs > 0, signs < 0
    return files[0].tobytes(), files[1].tobytes()
