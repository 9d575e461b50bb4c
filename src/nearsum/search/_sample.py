"""Sieves that miss a pair within a radius with at most a given probability.

Each is one random monomial of Alman, Chan and Williams, Lemma 5.1, evaluated sparsely: the pairs
that agree on a few random bits. That is bit-sampling LSH. Its tag is drawn at random too, so the
chance that a pair passes is hypergeometric, whatever the data, and falls as the distance grows.
"""

import math
from typing import NamedTuple

from nearsum.search import _costs
from nearsum.search._draws import Draws
from nearsum.search._sieves import MOST_SIEVES, TAG_BITS, USABLE_BITS, Sieve, Sieves, longest_key
from nearsum.search._task import Task


class _Shape(NamedTuple):
    cost: float  # on uniform codes
    sieves: int
    key: int
    tag: int
    allowance: int


def least_cost(task: Task, radius: int) -> float:
    """About the least that `plan` can cost. This reads no data."""
    return _shape(task, radius).cost


def plan(task: Task, radius: int) -> Sieves:
    """Enough sieves that a pair within `radius` passes none with probability at most `miss`."""
    problem, shape = task.problem, _shape(task, radius)
    draws = Draws(problem.seed, f"monomials {radius}")
    orders = (draws.order(min(problem.width, USABLE_BITS)) for _ in range(shape.sieves))
    sieves = [
        Sieve(bits[: shape.key].copy(), 0, bits[shape.key :][: shape.tag].copy(), shape.allowance)
        for bits in orders
    ]
    return Sieves.of(sieves, problem.width, radius).costed(task)


def _shape(task: Task, radius: int) -> _Shape:
    width = min(task.problem.width, USABLE_BITS)
    radius = min(radius, width)
    shapes = [_Shape(_costs.sieve(task, 0, 0, 1), 1, 0, 0, 0)]  # passes everything
    for key in range(min(longest_key(task), width - radius) + 1):
        tag, passes, by_chance = min(TAG_BITS, width - key), 0, 0
        draws = math.comb(width, key) * math.comb(width - key, tag)
        clean, agreeing = math.comb(width - radius, key), width - radius - key
        for allowance in range(tag + 1):
            passes += clean * math.comb(radius, allowance) * math.comb(agreeing, tag - allowance)
            by_chance += math.comb(tag, allowance)
            count = _repeats(passes / draws, task.problem.miss)
            if count <= MOST_SIEVES:
                cost = count * _costs.sieve(task, key, 0, by_chance / 2**tag)
                shapes.append(_Shape(cost, math.ceil(count), key, tag, allowance))
    return min(shapes)


def _repeats(chance: float, miss: float) -> float:
    """How many tries, each with this chance, all fail with probability `miss`. At least one."""
    if chance in (0, 1):
        return 1 if chance else math.inf
    return max(math.log(miss) / math.log1p(-chance), 1)
