"""Sieves that miss no pair within a radius r.

Split the bits at random into m parts, and give part p a quota t_p, with t_1 + ... + t_m = r + 1. A
pair within r differs in fewer than t_p bits of some part: that is the Las Vegas idea of Alman, Chan
and Williams, Lemma 4.4. More is true. Set the parts in a ring, and start just after the last place
where the running sum of (differences - quota) is highest. From there *every* run of parts has fewer
differences than its quotas add up to. So a sieve takes its key from one part and its tag from those
that follow, and hardly any pair passes by chance.

A sieve may leave out any bits of its parts, and the split affects only the speed.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nearsum.search import _costs
from nearsum.search._draws import Draws
from nearsum.search._problem import Array
from nearsum.search._sieves import MOST_SIEVES, TAG_BITS, USABLE_BITS, Sieve, Sieves, longest_key
from nearsum.search._task import Task

_LARGEST_QUOTA = 5
_SAMPLED_ROWS = 256


class _Part(NamedTuple):
    quota: int
    size: int  # in bits
    key: int  # how many of them make the key


class _Shape(NamedTuple):
    cost: float  # on uniform codes
    parts: list[_Part]


def least_cost(task: Task, radius: int) -> float:
    """About the least that `plan` can cost. This reads no data."""
    return _shapes(task, radius)[0].cost


def plan(task: Task, radius: int, limit: float = math.inf, slack: float = 0.0) -> Sieves | None:
    """The cheapest sieves for `radius`, if they cost less than `limit`.

    `slack` widens the tags' allowance by that fraction, so that more pairs just outside the radius
    are seen too.
    """
    best, ranked = None, None
    for shape in _shapes(task, radius):
        if shape.cost + _costs.PLANNING >= limit:
            break
        ranked = _ranked_bits(task) if ranked is None else ranked
        sieves = list(_sieves(shape.parts, ranked, slack))
        found = Sieves.of(sieves, task.problem.width, radius).costed(task, limit)
        if found.cost < limit:
            best, limit = found, found.cost
    return best


def _shapes(task: Task, radius: int) -> list[_Shape]:
    """Splits that are worth trying, cheapest first. The one with no key always works."""
    width, keys = min(task.problem.width, USABLE_BITS), range(longest_key(task) + 1)
    allowed = min(TAG_BITS * (radius + 1) // width, TAG_BITS)
    passing = _costs.patterns(TAG_BITS, allowed) / (1 << TAG_BITS)
    shapes = [_Shape(_costs.sieve(task, 0, 0, passing), [_Part(radius + 1, width, 0)])]
    quotas = range(1, _LARGEST_QUOTA + 1)
    costs = {
        quota: [_costs.sieve(task, key, quota - 1, passing) for key in keys] for quota in quotas
    }
    for count in sorted({-(-(radius + 1) // quota) for quota in quotas}):
        if count > min(width, MOST_SIEVES):
            continue
        parts = _even_parts(width, radius + 1, count, costs)
        # Skewed codes crowd into few buckets, and longer keys spread them.
        longer = [part._replace(key=min(part.size, part.key + 4, keys[-1])) for part in parts]
        for option in [parts] if longer == parts else [parts, longer]:
            shapes.append(_Shape(sum(costs[part.quota][part.key] for part in option), option))
    return sorted(shapes)


def _even_parts(width: int, total: int, count: int, costs: dict[int, list[float]]) -> list[_Part]:
    """`count` parts whose quotas differ by one at most, with the sizes that cost least."""
    quota, larger = divmod(total, count)

    def part(quota: int, size: int) -> _Part:
        options = costs[quota][: size + 1]
        return _Part(quota, size, options.index(min(options)))

    def split(size: int) -> tuple[float, _Part, _Part]:
        small = part(quota, size)
        large = part(quota + 1, (width - size * (count - larger)) // larger) if larger else small
        cost = (count - larger) * costs[quota][small.key] + larger * costs[large.quota][large.key]
        return cost, small, large

    even = width // count
    _, small, large = min(map(split, range(even, max(even - 8, -1), -1)), key=lambda s: s[0])
    return [large if (at * larger) % count < larger else small for at in range(count)]


def _ranked_bits(task: Task) -> Array:
    """The bits in random order, but with those that are nearly always 0, or 1, towards the end."""
    problem, draws = task.problem, Draws(task.problem.seed, "split")
    width = min(problem.width, USABLE_BITS)
    codes = problem.db[draws.some(task.rows, _SAMPLED_ROWS), : -(-width // 8)]
    ones = np.unpackbits(codes, axis=1, count=width).sum(axis=0, dtype=np.int64)
    skew = 8 * (2 * ones - len(codes)) ** 2 // len(codes) ** 2
    order = draws.order(width)
    return order[np.argsort(skew[order], kind="stable")]


def _sieves(parts: list[_Part], ranked: Array, slack: float) -> Iterator[Sieve]:
    # Dealing the bits out in turn gives each part its share of the useful ones, and those first.
    sizes = np.array([part.size for part in parts])
    owners = np.nonzero(np.arange(sizes.max())[:, None] < sizes)[1]
    dealt = np.split(ranked[np.argsort(owners, kind="stable")], sizes.cumsum()[:-1])
    for at, part in enumerate(parts):
        ring = [(at + step) % len(parts) for step in range(min(len(parts), TAG_BITS))]
        run = ring[: _run_length([parts[other] for other in ring])]
        tag = np.concatenate([dealt[other] for other in run])[part.key : part.key + TAG_BITS]
        quotas = min(sum(parts[other].quota for other in run) * (1 + slack), 2 * TAG_BITS)
        yield Sieve(dealt[at][: part.key], min(part.quota - 1, part.key), tag, int(quotas) - 1)


def _run_length(parts: list[_Part]) -> int:
    """How many of the parts, from the first on, make the tag that random pairs pass least."""
    bits, allowed, margins = -parts[0].key, -parts[0].quota, []
    for part in parts:
        bits, allowed = min(bits + part.size, TAG_BITS), allowed + part.quota
        margins.append((bits / 2 - allowed) / math.sqrt(bits + 1))
        if bits == TAG_BITS:
            break
    return margins.index(max(margins)) + 1
