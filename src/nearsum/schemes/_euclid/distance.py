"""What two euclid digests say about their vectors."""

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from numbers import Real
from typing import NoReturn

from nearsum.core.errors import InputError
from nearsum.core.results import _NoTruthValue


@dataclass(frozen=True, kw_only=True)
class Distance:
    """A Euclidean distance, in the units of the input.

    `estimate` and its `standard_error` hold for inputs chosen without regard to the key. `lower`
    and `upper` hold for any that an attacker can find. No two inputs are more than `diameter`
    apart, so an `upper` that equals it says nothing. `identical` inputs are the same grid point.
    """

    identical: bool
    estimate: float
    standard_error: float
    lower: float
    upper: float
    diameter: float

    def within(self, limit: float) -> bool:
        """Whether the distance is surely at most `limit`. Raises where the interval cannot tell."""
        if isinstance(limit, bool) or not isinstance(limit, Real) or not float(limit) >= 0:
            raise InputError(f"the limit must be a number, at least 0, not {limit!r}")
        if self.upper <= limit:
            return True
        if self.lower > limit or (limit == 0 and not self.identical):
            return False
        raise InputError(
            f"these digests cannot tell whether the distance is within {limit}, only that it is "
            f"{self._interval()}; if nobody chose the inputs to mislead, use the estimate, "
            f"{_shown(self.estimate)}"
        )

    def __bool__(self) -> NoReturn:
        raise _NoTruthValue("a Distance has no truth value; use .estimate or .within(n)")

    def _interval(self) -> str:
        return f"from {_shown(self.lower, ROUND_FLOOR)} to {_shown(self.upper, ROUND_CEILING)}"

    @property
    def _same(self) -> bool:
        return self.identical

    def _lines(self, everything: bool = False) -> list[str]:
        if self.identical:
            rounded = f" after rounding: the distance is {self._interval()}"
            return ["identical" + rounded * (self.upper > 0)]
        lines = [
            f"distance: about {_shown(self.estimate)} (standard error "
            f"{_shown(self.standard_error, digits=2)}), if nobody chose the inputs to mislead",
            f"in any case: {self._interval()}",
        ]
        if self.upper >= self.diameter:
            lines.append("No two inputs are further apart than that: closeness is not proved.")
        return lines


def _shown(number: float, rounding: str = ROUND_HALF_EVEN, digits: int = 4) -> str:
    """A few digits. An interval's ends are rounded outwards."""
    rounded = Context(digits, rounding).create_decimal(repr(number)).normalize()
    return f"{rounded:,f}" if not number or -5 < math.log10(number) < 12 else f"{rounded:e}"
