"""`order`: which of two numbers is the greater, provided that they are more than `gap` apart.

It is always right, for every key and with no assumption, and no digest can be shorter: this is
Theorem 17 of Boyle, LaVigne and Vaikuntanathan. The digest names the stretch that a number is in.
Two numbers in a stretch of gap + 1 are too close to matter. Against a plain number, a stretch can
be twice as long, because only one side is uncertain.
"""

from dataclasses import dataclass
from typing import ClassVar, Literal, Self

from nearsum.core import keys
from nearsum.core.errors import InputError, whole_number
from nearsum.core.keys import Key
from nearsum.core.sources import Source
from nearsum.schemes._protocol import Digest, Scheme, invalid_payload
from nearsum.schemes._shared import goals, inputs
from nearsum.schemes._shared.answers import Ordering
from nearsum.security.level import Attack, Level

MOST_BITS = 4096


@dataclass(frozen=True, kw_only=True)
class Order(Scheme[Ordering]):
    """Orders numbers of up to `bits` bits that are more than `gap` apart."""

    name: ClassVar[str] = "order"
    bits: int
    gap: int
    against: Literal["digest", "value"]

    def __post_init__(self) -> None:
        bits = whole_number("the number of bits", self.bits, 1, MOST_BITS)
        gap = whole_number("the gap", self.gap, 0, 2 ** min(bits, 64) - 1)
        goals.store(self, bits=bits, gap=gap)
        if not gap:
            raise InputError(
                "exact order cannot be compressed, since a binary search would recover the number "
                "from its digest; allow a gap of at least 1"
            )
        if self.against not in ("digest", "value"):
            raise InputError(f"against must be 'digest' or 'value', not {self.against!r}")
        if self.insecure:
            raise InputError("the order scheme has no insecure form")

    @classmethod
    def sample(
        cls,
        *,
        bits: int,
        gap: int,
        against: Literal["digest", "value"] = "digest",
        security: int = 128,
        key: Key | None = None,
        insecure: bool = False,
    ) -> Self:
        """The function for comparing a digest with a digest, or one bit shorter, with a value.

        It meets every level of `security`.
        """
        goals.checked_security(security, insecure)
        return cls(bits=bits, gap=gap, against=against, key=keys.resolve(key), insecure=insecure)

    def hash(self, data: "int | Source", *, threads: int | None = None) -> Digest:
        """The digest of a number, or of a source that holds one in decimal."""
        index = inputs.number(data, self.bits) // self._stretch
        return self._digest(index.to_bytes(self._payload_bytes, "little"))

    def evaluate(self, a: "Digest | int | Source", b: "Digest | int | Source") -> Ordering:
        """Compare two numbers, each given by its digest or in plain."""
        first, second = (
            self._range(self._accept(side))
            if isinstance(side, Digest)
            else (value := inputs.number(side, self.bits), value)
            for side in (a, b)
        )
        both_hashed = isinstance(a, Digest) and isinstance(b, Digest)
        return _ordering(first, second, self._stretch - 1 if both_hashed else self.gap)

    def _evaluate(self, a: bytes, b: bytes) -> Ordering:
        return _ordering(self._range(a), self._range(b), self._stretch - 1)

    def _range(self, payload: bytes) -> tuple[int, int]:
        start = int.from_bytes(payload, "little") * self._stretch
        return start, min(start + self._stretch, 2**self.bits) - 1

    def _check(self, payload: bytes) -> None:
        if len(payload) != self._payload_bytes:
            raise invalid_payload("its size does not fit its parameters")
        if self._range(payload)[0] >> self.bits:
            raise invalid_payload("it stands for a number that is out of range")

    def _security(self) -> Level:
        return Level("none", Attack("none exists, at any cost", goals.MOST_SECURITY))

    @property
    def _stretch(self) -> int:
        return (self.gap + 1) * (2 if self.against == "value" else 1)

    @property
    def _payload_bits(self) -> int:
        largest: int = (2**self.bits - 1) // self._stretch
        return largest.bit_length()

    @property
    def _payload_bytes(self) -> int:
        return -(-self._payload_bits // 8)


def _ordering(a: tuple[int, int], b: tuple[int, int], gap: int) -> Ordering:
    lower, upper = a[0] - b[1], a[1] - b[0]
    if lower > 0 or upper > gap:
        return Ordering(verdict="greater", gap=gap, lower=lower, upper=upper)
    verdict: Literal["less", "near"] = "less" if upper < 0 or lower < -gap else "near"
    return Ordering(verdict=verdict, gap=gap, lower=lower, upper=upper)
