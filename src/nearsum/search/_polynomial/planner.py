"""Chooses the polynomial for a threshold, and prices it before anything is expanded."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from nearsum.core.errors import LimitError
from nearsum.search._polynomial import deterministic, las_vegas, monte_carlo
from nearsum.search._polynomial.algebra import Gap, Recipe
from nearsum.search._polynomial.chance import Coins
from nearsum.search._polynomial.product import Screen

S = 4  # pairs of points in a pair of groups
PREFERRED_FEATURES = 2**14
MAX_FEATURES = 2**20
MAX_FEATURE_BITS = 2**28  # features times the width, which is the memory that their sets take
MAX_OPERATIONS = 2**41
MAX_BITS = 2**16
_CHECK = 256  # multiply-adds that take as long as one direct check


@dataclass(frozen=True)
class Method:
    recipe: Callable[[Gap], Recipe | None]
    draws: int = 1
    votes: int = 1


METHODS = {
    "poly-deterministic": Method(deterministic.recipe),
    "poly-las-vegas": Method(las_vegas.recipe),
    "poly-monte-carlo": Method(monte_carlo.recipe, monte_carlo.DRAWS, monte_carlo.VOTES),
}


@dataclass(frozen=True)
class Plan:
    """With no recipe, no distance is far enough to be ruled out, and every pair is checked."""

    method: str
    bits: int
    recipe: Recipe | None

    @property
    def features(self) -> int:
        return self.recipe.features if self.recipe else 0

    @property
    def fits(self) -> bool:
        return self.features <= _allowed(self.bits)

    def operations(self, red: int, blue: int) -> int:
        """Multiply-adds for the product and, at worst, the time of the checks in the same unit."""
        each = red * blue // S + (red + blue) * (16 + self.bits // 8)
        return METHODS[self.method].draws * self.features * each + _CHECK * red * blue

    def screen(self, coins: Coins) -> Screen | None:
        if not self.recipe:
            return None
        method = METHODS[self.method]
        draws = [self.recipe.draw(coins).expand(self.bits) for _ in range(method.draws)]
        return Screen(draws, method.votes, S)


@lru_cache(256)
def plan(method: str, bits: int, near: int, far: int) -> Plan:
    """The paper's polynomial for the gap from `near` to `far`, or one for a wider gap.

    Flagged groups are checked directly, so a wider gap costs checks but never an answer. It is
    widened until the polynomial is small, though not past half the bits, where unrelated points
    lie, unless `near` is itself over halfway there.
    """
    check_width(method, bits)

    def recipe(end: int) -> Recipe | None:
        return METHODS[method].recipe(Gap(bits, near, end, S))

    far = max(far, near + 1)
    ends = range(far, min(max(far, bits // 2 if 4 * near <= bits else bits), bits - 1) + 1)
    if not ends or not (widest := recipe(ends[-1])):
        return Plan(method, bits, None)
    enough = max(widest.features, min(PREFERRED_FEATURES, _allowed(bits)))

    def is_small(end: int) -> bool:
        option = recipe(end)
        return option is not None and option.features <= enough

    if widest.features > _allowed(bits):
        return Plan(method, bits, widest)
    return Plan(method, bits, recipe(ends[bisect_left(ends[:-1], True, key=is_small)]))


def check_width(method: str, bits: int) -> None:
    if bits > MAX_BITS:
        raise LimitError(
            f"{method} takes codes of up to {MAX_BITS:,} bits, and these rows need {bits:,}, "
            "each of them a feature; use method auto"
        )


def check_budget(plans: list[Plan], red: int, blue: int) -> None:
    """Refuse a search that needs all of `plans`, if that is too much."""
    largest = max(plans, key=lambda plan: (not plan.fits, plan.features))
    needs = f"{largest.method} would need {_count(largest.features)} features"
    if not largest.fits:
        raise LimitError(
            f"{needs} for codes of {largest.bits:,} bits, and its budget is "
            f"{_allowed(largest.bits):,}; use method auto"
        )
    if (operations := sum(plan.operations(red, blue) for plan in plans)) > MAX_OPERATIONS:
        raise LimitError(
            f"{needs} and {operations:.1e} operations for this many rows, and its budget is "
            f"{MAX_OPERATIONS:.1e} operations; use method auto"
        )


def _allowed(bits: int) -> int:
    return min(MAX_FEATURES, MAX_FEATURE_BITS // bits)


def _count(number: int) -> str:
    return f"{number:,}" if number < 10**15 else f"about 10^{math.log10(number):.0f}"
