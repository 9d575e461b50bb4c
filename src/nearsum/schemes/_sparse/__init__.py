"""`sparse`: close or far, from the parities of a random sparse matrix.

A close pair is always "near", unless the key is one of 2^-security. That a far pair cannot be made
to look near is a non-standard assumption, which security/sparse.py prices.

This is the second construction of Boyle, LaVigne and Vaikuntanathan. The digest is A z mod 2, where
each entry of A is 1 once in `spacing`, and it is near another if they differ in at most `threshold`
bits. Gaussian elimination would break that for a dense z. So z is either a small set, or a bit
string whose every block has become a single 1 among 2^block entries.
"""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from functools import reduce
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from nearsum.core import keys, progress
from nearsum.core.errors import InputError, LimitError, whole_number
from nearsum.core.keys import Key
from nearsum.core.sources import Source
from nearsum.core.threads import share
from nearsum.schemes._protocol import Digest, Scheme, invalid_payload
from nearsum.schemes._shared import goals, inputs
from nearsum.schemes._shared.answers import Bracket
from nearsum.schemes._sparse.matrix import Indices, Matrix
from nearsum.security import counting
from nearsum.security import sparse as bounds
from nearsum.security.level import Level

MOST_BITS = 2**28
MOST_WEIGHT = 2**28
MOST_WORK = 2**32  # the 1s of A that one digest adds up


@dataclass(frozen=True, kw_only=True)
class Sparse(Scheme[Bracket]):
    """Tells sets or bit strings that are at most `close` apart from those at least `far` apart."""

    name: ClassVar[str] = "sparse"
    bits: int  # 0 for sets, as is `block`
    block: int
    universe: int  # 0 for bit strings, as is `weight`
    weight: int
    close: int
    far: int
    rows: int
    spacing: int
    threshold: int

    def __post_init__(self) -> None:
        bits, universe = goals.stored_domain(self.bits, self.universe, MOST_BITS)
        weight = whole_number("the weight", self.weight, bool(universe), min(universe, MOST_WEIGHT))
        close, far = goals.checked_gap(self.close, self.far, bits or min(universe, 2 * weight))
        rows = whole_number("rows", self.rows, 1, bounds.MOST_ROWS)
        goals.store(
            self,
            bits=bits,
            block=whole_number("block", self.block, bool(bits), min(bits, bounds.MOST_BLOCK)),
            universe=universe,
            weight=weight,
            close=close,
            far=far,
            rows=rows,
            spacing=whole_number("spacing", self.spacing, 2, bounds.MOST_SPACING),
            threshold=whole_number("threshold", self.threshold, 0, rows),
        )
        if (work := self._domain.ones * (rows // self.spacing)) > MOST_WORK:
            raise LimitError(
                f"this sparse digest would take {work:,} steps, past the limit of {MOST_WORK:,}; "
                "raise far, or use the gap scheme"
            )

    @classmethod
    def sample(
        cls,
        *,
        close: int,
        far: int,
        bits: int | None = None,
        universe: int | None = None,
        weight: int | None = None,
        security: int = 128,
        key: Key | None = None,
        insecure: bool = False,
        rows: int | None = None,
        block: int | None = None,
    ) -> Self:
        """The function for strings of `bits` bits, or sets of up to `weight` below `universe`.

        With `insecure`, it need not compress, and `rows` and the `block` size may be set.
        """
        bits, universe = goals.checked_domain(bits, universe, MOST_BITS)
        if (weight is None) != bool(bits) or (block is not None and not bits):
            raise InputError("sets need a weight, their largest size; bit strings have blocks")
        if universe:
            weight = whole_number("the weight", weight, 1, min(universe, MOST_WEIGHT))
        weight = weight or 0
        close, far = goals.checked_gap(close, far, bits or min(universe, 2 * weight))
        security = goals.checked_security(security, insecure)
        given = goals.chosen(insecure, rows=rows, block=block)

        if universe:
            domain = bounds.Domain.of_sets(universe, weight, close, far)
        else:
            block = bounds.best_block(bits, close, far, security) if block is None else block
            block = whole_number("block", block, 1, min(bits, bounds.MOST_BLOCK))
            domain = bounds.Domain.of_bits(bits, block, close, far)
        if "rows" in given:
            shape: bounds.Shape | None = bounds.Shape.centred(domain, given["rows"])
        else:
            shape = bounds.plan(domain, security)
        if shape is None:
            raise InputError(f"sparse cannot tell {close:,} from {far:,} securely; use gap")
        if not insecure:
            _require_compression(domain, shape, bits, close, far, security)
        goal = {"bits": bits, "universe": universe, "weight": weight, "close": close, "far": far}
        goal |= asdict(shape) | {"block": domain.block}
        return cls(key=keys.resolve(key), insecure=insecure, **goal)

    def hash(self, data: "Source | Iterable[int]", *, threads: int | None = None) -> Digest:
        """The digest of a bit string, or of distinct numbers, which a file lists one a line."""
        columns, matrix = self._columns(data), Matrix(self.key, self.rows, self.spacing)

        def batches() -> Iterator[Indices]:
            for start in range(0, len(columns), matrix.batch):
                yield (batch := columns[start : start + matrix.batch])
                advance(len(batch))

        def work(mine: Iterator[Indices]) -> NDArray[np.uint8]:
            parities = np.zeros(self.rows, np.uint8)
            matrix.add(mine, parities)
            return parities

        with progress.task("hashing", len(columns)) as advance:
            shares = share(work, batches(), threads)
        return self._digest(np.packbits(reduce(np.bitwise_xor, shares)).tobytes())

    def _columns(self, data: "Source | Iterable[int]") -> Indices:
        """Where z has its 1s."""
        if self.universe:
            elements = inputs.number_set(data, self.universe)
            if len(elements) > self.weight:
                raise InputError(
                    f"the set has {len(elements):,} elements, and this function is secure only up "
                    f"to {self.weight:,}; raise the weight"
                )
            return elements
        blocks = self._domain.ones
        bits = np.unpackbits(inputs.bit_string(data, self.bits), count=blocks * self.block)
        columns = np.arange(blocks, dtype=np.uint64)
        for place in bits.reshape(blocks, self.block).T:
            columns = 2 * columns + place
        return columns

    def _evaluate(self, a: bytes, b: bytes) -> Bracket:
        changed = (int.from_bytes(a) ^ int.from_bytes(b)).bit_count()
        near = changed <= self.threshold
        return Bracket(
            verdict="near" if near else "far",
            close=self.close,
            far=self.far,
            unit="bits" if self.bits else "elements",
            lower=min(changed, 1, self.far - 1) if near else self.close + 1,
            upper=self.far - 1 if near else None,
        )

    def _check(self, payload: bytes) -> None:
        if len(payload) != self._shape.payload_bytes:
            raise invalid_payload("its size does not fit its parameters")
        if payload[-1] & (1 << -self.rows % 8) - 1:
            raise invalid_payload("it has bits set after its last row")

    def _security(self) -> Level:
        return bounds.level(self._domain, self._shape)

    @property
    def _domain(self) -> bounds.Domain:
        if self.universe:
            return bounds.Domain.of_sets(self.universe, self.weight, self.close, self.far)
        return bounds.Domain.of_bits(self.bits, self.block, self.close, self.far)

    @property
    def _shape(self) -> bounds.Shape:
        return bounds.Shape(self.rows, self.spacing, self.threshold)


def _require_compression(
    domain: bounds.Domain, shape: bounds.Shape, bits: int, close: int, far: int, security: int
) -> None:
    def payload_for(size: int) -> int | None:
        block = bounds.best_block(size, close, far, security)
        planned = bounds.plan(bounds.Domain.of_bits(size, block, close, far), security)
        return planned.payload_bytes if planned else None

    if bits:
        goals.require_compression("sparse", bits, payload_for, MOST_BITS)
    elif not goals.compresses(
        shape.payload_bytes, held := counting.ball(domain.columns, domain.ones)
    ):
        raise InputError(
            f"sparse would not compress these sets: one fits in {held / 8:,.0f} bytes and a secure "
            f"digest takes {shape.payload_bytes:,}; that needs larger sets, a larger universe or a "
            "wider gap"
        )
