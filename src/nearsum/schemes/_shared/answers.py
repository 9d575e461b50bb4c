"""What the papers' families answer. Like a Comparison, an answer has no truth value."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NoReturn

from nearsum.core.errors import InputError, whole_number
from nearsum.core.results import Verdict, _NoTruthValue

Unit = Literal["bits", "elements"]

_SHOWN = 20


class _Answer(ABC):
    def within(self, limit: int, unit: str | None = None) -> bool:
        """Whether the distance is at most `limit`. Raises where the digests cannot tell.

        The unit is the scheme's own by default. Bit strings also take "bytes".
        """
        limit = whole_number("the limit", limit)
        lower, upper = self._distances(unit)
        if upper is not None and upper <= limit:
            return True
        if lower > limit:
            return False
        known = f"at least {lower:,}" if upper is None else f"from {lower:,} to {upper:,}"
        raise InputError(
            f"the distance is {known}, and these digests cannot tell whether it is within "
            f"{limit:,}; hash again with thresholds that fit the question"
        )

    @property
    def _same(self) -> bool:
        """Whether the digests show no difference, which is exit status 0."""
        return self._distances(None)[0] == 0

    @abstractmethod
    def _distances(self, unit: str | None) -> tuple[int, int | None]:
        """The least and the greatest distance that the digests allow."""

    @abstractmethod
    def _lines(self, everything: bool = False) -> Iterator[str]:
        """The answer, for people."""

    def __bool__(self) -> NoReturn:
        raise _NoTruthValue("this answer has no truth value; use .verdict or .within(n)")


@dataclass(frozen=True, kw_only=True)
class Bracket(_Answer):
    """The answer of `Gap` and `Sparse`: the distance is from `lower` to `upper`, if that is known.

    A distance of at most `close` is always "near", and one of at least `far` is always "far".
    """

    verdict: Literal["near", "far"]
    close: int
    far: int
    unit: Unit
    lower: int
    upper: int | None

    def _distances(self, unit: str | None) -> tuple[int, int | None]:
        return -(-self.lower // 8) if _in_bytes(unit, self.unit) else self.lower, self.upper

    def _lines(self, everything: bool = False) -> Iterator[str]:
        if self.upper == 0:
            yield "near: the inputs are identical"
        elif self.upper is None:
            yield f"far: the inputs differ in {self.lower:,} or more {self.unit}"
        else:
            yield f"near: the inputs differ in {self.lower:,} to {self.upper:,} {self.unit}"


@dataclass(frozen=True, kw_only=True)
class Difference(_Answer):
    """The answer of `Peel`: the elements, or the places of the 1 bits, that only one side has."""

    verdict: Verdict
    tolerance: int
    unit: Unit
    distance: int | None = None
    only_a: tuple[int, ...] = ()
    only_b: tuple[int, ...] = ()

    def _distances(self, unit: str | None) -> tuple[int, int | None]:
        step = 8 if _in_bytes(unit, self.unit) else 1
        if self.distance is None:
            return self.tolerance // step + 1, None
        distance = len({position // step for position in self.only_a + self.only_b})
        return distance, distance

    def _lines(self, everything: bool = False) -> Iterator[str]:
        def amount(count: int) -> str:
            return f"{count:,} {self.unit[:-1] if count == 1 else self.unit}"

        if self.distance is None:
            yield f"far: the inputs differ in more than {amount(self.tolerance)}"
            return
        yield (
            f"near: the inputs differ in {amount(self.distance)}" if self.distance else "identical"
        )
        label = "only in" if self.unit == "elements" else "set only in"
        for side, values in (("A", self.only_a), ("B", self.only_b)):
            shown = values if everything else values[:_SHOWN]
            more = f" and {len(values) - len(shown):,} more" if len(shown) < len(values) else ""
            if values:
                yield f"  {label} {side}: {' '.join(map(str, shown))}{more}"


@dataclass(frozen=True, kw_only=True)
class Ordering(_Answer):
    """The answer of `Order`: a - b is from `lower` to `upper`.

    Whenever a and b are more than `gap` apart, the verdict says which way a lies.
    """

    verdict: Literal["less", "near", "greater"]
    gap: int
    lower: int
    upper: int

    def _distances(self, unit: str | None) -> tuple[int, int | None]:
        _check_unit(unit, "plain numbers")
        return max(self.lower, -self.upper, 0), max(-self.lower, self.upper)

    def _lines(self, everything: bool = False) -> Iterator[str]:
        sure = self.verdict == "near" or self.lower > 0 or self.upper < 0
        caveat = "" if sure else f", unless they are within {self.gap:,}"
        yield f"{self.verdict}{caveat}: A - B is from {self.lower:,} to {self.upper:,}"


def _check_unit(unit: str | None, own: str) -> None:
    """As for a Comparison, "bytes" also stands for the units of inputs that have no bytes."""
    if unit not in (None, own, "bytes"):
        raise InputError(f"these digests measure distance in {own}, not in {unit!r}")


def _in_bytes(unit: str | None, own: Unit) -> bool:
    _check_unit(unit, own)
    return (unit, own) == ("bytes", "bits")
