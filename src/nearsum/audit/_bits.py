"""Attacks on sketches that tell close bit strings from far ones."""

import random
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearsum.audit._contests import Answer, Contest, against, dependencies, generator
from nearsum.audit._games import Oracles, Pair, Target
from nearsum.core.keys import Key
from nearsum.schemes._gap import Gap
from nearsum.schemes._protocol import Digest
from nearsum.schemes._sparse import Sparse
from nearsum.schemes._sparse.matrix import Matrix

Bits = NDArray[np.bool_]

BITS, CLOSE, FAR = 1 << 15, 4, 1024  # about the least that both `gap` and `sparse` compress

_PARITIES = 128
_GROUPS = 256  # of bits that are flipped together, as one unknown
_SPARE = 16  # unknowns beyond the rows that they clear
_PATIENCE = 64  # refused flips in a row


class ParitySketch:
    """Kushilevitz, Ostrovsky and Rabani's: parities of random subsets of the bits."""

    def __init__(self, key: Key) -> None:
        self.subsets = generator(key).integers(0, BITS, (_PARITIES, BITS // 64))

    def hash(self, x: Bits) -> bytes:
        return np.packbits(np.logical_xor.reduce(x[self.subsets], axis=1)).tobytes()

    def evaluate(self, a: bytes, b: bytes) -> Answer:
        # A close pair flips 6% of the parities, and a far pair half.
        return Answer("near" if _differing(a, b) <= 0.28 * _PARITIES else "far")


class BitSampling:
    """Indyk and Motwani's locality-sensitive hash: a random sample of the bits."""

    def __init__(self, key: Key) -> None:
        self.sample = generator(key).choice(BITS, BITS // 32, replace=False)

    def hash(self, x: Bits) -> bytes:
        return np.packbits(x[self.sample]).tobytes()

    def evaluate(self, a: bytes, b: bytes) -> Answer:
        return Answer("near" if _differing(a, b) <= CLOSE else "far")


def eliminate(oracles: Oracles) -> Pair:
    """Take the hash to be linear, learn it from the oracle, and solve for its kernel."""

    def hashed(x: Bits) -> int:
        digest = oracles.hash(x)
        return int.from_bytes(digest._stored.payload if isinstance(digest, Digest) else digest)

    zero, groups = np.zeros(BITS, bool), np.arange(BITS) // (BITS // _GROUPS)
    origin = hashed(zero)
    chosen = _cancelling([hashed(groups == group) ^ origin for group in range(_GROUPS)])
    return zero, np.isin(groups, chosen)


def linearise(oracles: Oracles) -> Pair:
    """With every block all 0s or all 1s, `sparse` is linear again, with one unknown a block."""
    scheme: Sparse = oracles.function()
    matrix, size = Matrix(scheme.key, scheme.rows, scheme.spacing), scheme.block

    def switched(block: int) -> int:
        parities = np.zeros(scheme.rows, np.uint8)
        matrix.add([np.array([block << size, (block + 1 << size) - 1], np.uint64)], parities)
        return int.from_bytes(np.packbits(parities).tobytes())

    chosen = _cancelling([switched(block) for block in range(scheme.bits // size)])
    return np.zeros(scheme.bits, bool), np.isin(np.arange(scheme.bits) // size, chosen)


def creep(oracles: Oracles) -> Pair:
    """Flip one bit after another, and keep each flip that leaves the answer "near"."""
    zero, x, refused = np.zeros(BITS, bool), np.zeros(BITS, bool), 0
    for position in random.Random(0).sample(range(BITS), BITS):
        x[position] = True
        x[position] = oracles.compare(zero, x).verdict == "near"
        refused = 0 if x[position] else refused + 1
        if refused == _PATIENCE or np.count_nonzero(x) == FAR:
            break
    return zero, x


def contests() -> Iterator[Contest]:
    gap, sparse = _nearsum("gap", Gap.sample), _nearsum("sparse", Sparse.sample)
    yield from against(
        "Gaussian elimination",
        eliminate,
        "both",
        ordinary=target("parity sketch", ParitySketch),
        weakened=_nearsum("sparse, 128 rows", Sparse.sample, rows=_PARITIES, block=16),
        hardened=gap,
    )
    yield from against(
        "linearisation",
        linearise,
        "direct",
        weakened=_nearsum("sparse, 3,000 rows", Sparse.sample, rows=3000, block=16),
        hardened=sparse,
    )
    yield from against(
        "unsampled coordinates",
        creep,
        "evaluation",
        ordinary=target("bit-sampling LSH", BitSampling),
        weakened=_nearsum("gap, 1 row of 5", Gap.sample, rows=1, buckets=5),
        hardened=gap,
    )


def target(name: str, sample: Callable[[Key], Any]) -> Target:
    def allows(distance: int, answer: Any) -> bool:
        return CLOSE < distance < FAR or answer.verdict == ("near" if distance <= CLOSE else "far")

    promise = f"near up to {CLOSE} changed bits of {BITS:,}, and far from {FAR:,} on"
    return Target(name, sample, lambda x, y: int(np.count_nonzero(x != y)), allows, promise)


def _nearsum(name: str, sample: Callable[..., Any], **weaker: int) -> Target:
    planned = partial(sample, bits=BITS, close=CLOSE, far=FAR, insecure=bool(weaker), **weaker)
    return target(name, lambda key: planned(key=key))


def _cancelling(vectors: list[int]) -> list[int]:
    """Many of `vectors`, whose sum is zero in as many of its low bits as they can clear."""
    cleared = (1 << len(vectors) - _SPARE) - 1
    return max(dependencies(vector & cleared for vector in vectors), key=len)


def _differing(a: bytes, b: bytes) -> int:
    return (int.from_bytes(a) ^ int.from_bytes(b)).bit_count()
