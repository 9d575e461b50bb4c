"""What a comparison returns."""

from dataclasses import dataclass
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


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """How two inputs differ. "far" means by more than `tolerance`, and has no distance."""

    verdict: Verdict
    tolerance: int
    distance: int | None = None
    bit_distance: int | None = None
    changes: tuple[Change, ...] = ()

    def within(self, limit: int, unit: Literal["bytes", "bits"] = "bytes") -> bool:
        """Whether the distance is at most `limit`. Raises where the digests cannot tell."""
        limit = whole_number("the limit", limit)
        if unit not in ("bytes", "bits"):
            raise InputError(f"unit must be 'bytes' or 'bits', not {unit!r}")
        distance = self.bit_distance if unit == "bits" else self.distance
        if distance is not None:
            return distance <= limit
        if limit <= self.tolerance:  # more than t bytes differ, so more than t bits do
            return False
        raise InputError(
            f"the distance is over {self.tolerance:,}, and these digests cannot tell whether it is "
            f"within {limit:,}; hash again with a tolerance of {limit:,}"
        )

    def __bool__(self) -> NoReturn:
        raise _NoTruthValue("a Comparison has no truth value; use .verdict or .within(n)")
