"""From the user's numbers to whole numbers from 0 to the bound. Nothing is ever clipped."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from nearsum.core.errors import InputError

_LARGEST_WHOLE = 2**52  # float64 holds every value of the grid
_LARGEST_REAL = 1e100  # squared distances neither overflow nor underflow


@dataclass(frozen=True)
class Grid:
    """`bound` equal steps from `low` to `high`. Unless it `rounds`, each step is 1."""

    low: float
    high: float
    bound: int
    rounds: bool

    @classmethod
    def of(cls, bound: int, low: object, high: object) -> Self:
        """Whole numbers from `low` on if there is no `high`; otherwise any from `low` to `high`."""
        start = _number("low", low)
        if high is None:
            if not start.is_integer() or abs(start) > _LARGEST_WHOLE:
                raise InputError(f"low must be a whole number up to 2^52, not {low}; or give high")
            return cls(start, start + bound, bound, rounds=False)
        end = _number("high", high)
        if end - start < 1 / _LARGEST_REAL:
            raise InputError(f"high must be above low, but they are {high} and {low}")
        return cls(start, end, bound, rounds=True)

    @classmethod
    def parse(cls, bound: int, low: str, high: str, rounding: str) -> Self:
        """The grid whose `stored` form this is."""
        try:
            grid = cls.of(bound, float(low), float(high) if rounding == "nearest" else None)
        except (TypeError, ValueError, OverflowError):
            grid = None
        if grid is None or grid.stored() != (low, high, rounding):
            raise InputError("low, high and rounding do not describe a grid; use Euclid.sample")
        return grid

    def stored(self) -> tuple[str, str, str]:
        return _text(self.low), _text(self.high), "nearest" if self.rounds else "none"

    @property
    def step(self) -> float:
        return (self.high - self.low) / self.bound

    def check(self, rows: NDArray[Any]) -> None:
        """Refuse a value that is out of range."""
        if not rows.size or (rows.dtype == np.uint8 and self.low <= 0 and self.high >= 255):
            return
        for extreme, find in ((rows.min(), np.argmin), (rows.max(), np.argmax)):
            if self.low <= float(extreme) <= self.high:
                continue
            row, column = divmod(int(find(rows)), rows.shape[1])
            place = f"value {column:,}" + f" of vector {row:,}" * (len(rows) > 1)
            if not np.isfinite(extreme):
                raise InputError(f"{place} is {extreme}; replace it with a finite number")
            raise InputError(
                f"{place} is {extreme}, outside the range {_text(self.low)} to {_text(self.high)}; "
                "hash all inputs with a range that holds it (low, and bound or high)"
            )

    def snap(self, values: NDArray[Any]) -> NDArray[np.float64]:
        """Checked values as points of the grid. IEEE 754 fixes the result of every step."""
        points = values.astype(np.float64)
        if not self.rounds and values.dtype.kind == "f":
            fractional = np.rint(values) != values
            if fractional.any():
                raise InputError(
                    f"{values[fractional][0]} is not a whole number; "
                    "give low and high to have such values rounded to a grid"
                )
        if self.low:
            points -= self.low
        if self.rounds:
            points /= self.step
            np.rint(points, out=points)
        return points


def numbers(data: object) -> NDArray[Any]:
    """`data` as an array of real numbers. Bytes are numbers from 0 to 255."""
    if isinstance(data, bytes | bytearray):
        return np.frombuffer(data, np.uint8)
    if isinstance(data, np.ma.MaskedArray) and np.ma.is_masked(data):
        raise InputError("the array has masked values; fill them in first")
    try:
        array = np.asarray(data)
    except ValueError:
        raise InputError("the vectors differ in length; give them all the same") from None
    if array.dtype.kind not in "buif":
        found = f"values of type {array.dtype}" if array.ndim else type(data).__name__
        raise InputError(f"expected an array of real numbers, not {found}")
    return array


def _number(name: str, value: object) -> float:
    if isinstance(value, Real) and not isinstance(value, bool):
        try:
            if math.fabs(value) <= _LARGEST_REAL:
                return float(value) + 0.0  # no negative zero
        except OverflowError:
            pass
    raise InputError(f"{name} must be a number between -1e100 and 1e100, not {value!r}")


def _text(number: float) -> str:
    return repr(number).removesuffix(".0")
