"""What a comparison returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NoReturn

from nearsum.core.errors import InputError, whole_number

Verdict = Literal["identical", "near", "far"]


class _NoTruthValue(InputError, TypeError):
    pass


@dataclass(frozen=True)
class Change:
    """The byte at `offset` in each input, or None past that input's end."""

    offset: int
    a: int | None
    b: int | None

    @property
    def bits(self) -> int:
        """How many bits differ. A missing byte counts as 8."""
        return 8 if self.a is None or self.b is None else (self.a ^ self.b).bit_count()


@dataclass(frozen=True)
class Element:
    """An element that only one side has. All but `id` is known only from that side's data.

    `value` is the element as it was given, or the line, row, path or range of bytes, as text.
    `details` has a row's fields, a path's kind, or a block's offset and length.
    """

    id: str
    value: str | bytes | None = None
    details: Mapping[str, str | int | None] | None = field(default=None, hash=False)


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """How two inputs differ. "far" means by more than `tolerance`, and has no distance.

    Files have `changes` and a `bit_distance`. Sets have `only_a` and `only_b`, repeats included.
    """

    verdict: Verdict
    tolerance: int
    distance: int | None = None
    bit_distance: int | None = None
    changes: tuple[Change, ...] = ()
    only_a: tuple[Element, ...] = ()
    only_b: tuple[Element, ...] = ()
    _counts: str = field(default="bytes", repr=False)

    def within(self, limit: int, unit: Literal["bytes", "bits"] = "bytes") -> bool:
        """Whether the distance is at most `limit`. Raises where the digests cannot tell."""
        limit = whole_number("the limit", limit)
        if unit not in ("bytes", "bits"):
            raise InputError(f"unit must be 'bytes' or 'bits', not {unit!r}")
        if unit == "bits" and self._counts != "bytes":
            raise InputError("the distance between sets counts elements, not bits")
        distance = self.bit_distance if unit == "bits" else self.distance
        if distance is not None:
            return distance <= limit
        if limit <= self.tolerance:  # more than t bytes differ, so more than t bits do
            return False
        raise InputError(
            f"the distance is over {self.tolerance:,}, and these digests cannot tell whether it is "
            f"within {limit:,}; hash again with a tolerance of {limit:,}"
        )

    @property
    def _same(self) -> bool:
        """Whether the digests show no difference. Every scheme's result has this."""
        return self.verdict == "identical"

    def __bool__(self) -> NoReturn:
        raise _NoTruthValue("a Comparison has no truth value; use .verdict or .within(n)")
