"""Attacks on sketches that bound the Euclidean distance between two vectors."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from nearsum.audit import hypergrid
from nearsum.audit._contests import Contest, against, generator
from nearsum.audit._games import Adversary, Oracles, Pair, Target
from nearsum.audit._lattices import Integers
from nearsum.audit.hypergrid import Floats, Instance
from nearsum.core.keys import Key
from nearsum.schemes._euclid import Euclid
from nearsum.security import euclid as planner

DIMENSION, BOUND = 4096, 255
SHORT = 6144  # bits; about the fewest that euclid compresses

_OUTPUTS = 512
_FEW_OUTPUTS = 16
_SPARE_COLUMNS = 24


@dataclass(frozen=True)
class Interval:
    estimate: float
    lower: float
    upper: float


class PlainProjection:
    """A Gaussian random projection, trusted to within a factor of 2, or 16 standard errors."""

    def __init__(self, key: Key) -> None:
        self.instance = Instance(generator(key).standard_normal((DIMENSION, _OUTPUTS)).T, BOUND)

    def hash(self, x: Integers) -> Floats:
        return self.instance.matrix @ x / math.sqrt(_OUTPUTS)

    def evaluate(self, a: Floats, b: Floats) -> Interval:
        estimate = float(np.linalg.norm(a - b))
        return Interval(estimate, estimate / 2, estimate * 2)


def contracting(solve: Callable[[Instance], Integers]) -> Adversary:
    """The adversary whose two vectors differ by a solution to the function's instance."""

    def adversary(oracles: Oracles) -> Pair:
        function = oracles.function()
        x = solve(Instance.of(function) if isinstance(function, Euclid) else function.instance)
        return x.clip(0), (-x).clip(0)

    return adversary


def contests() -> Iterator[Contest]:
    for attack, solve in (
        ("kernel vector", partial(hypergrid.kernel_round, seed=0)),
        ("Cool", hypergrid.cool),
    ):
        yield from against(
            attack,
            contracting(solve),
            "direct",
            ordinary=target("plain random projection", PlainProjection),
            weakened=target("euclid, estimate trusted", _trusting),
            hardened=target("euclid", _planned),
        )
    yield from against(
        "Cool, then LLL",
        contracting(cool_then_lll),
        "direct",
        weakened=target("euclid, the paper's limit", _at_the_online_limit),
        hardened=target("euclid, fewest outputs", fewest_outputs),
    )


def target(name: str, sample: Callable[[Key], Any]) -> Target:
    return Target(
        name,
        sample,
        lambda x, y: float(np.linalg.norm(np.subtract(x, y, dtype=float))),
        lambda distance, answer: bool(answer.lower <= distance <= answer.upper),
        "an interval that holds the distance",
    )


def cool_then_lll(instance: Instance) -> Integers:
    columns = len(instance.matrix) + _SPARE_COLUMNS
    return hypergrid.reduce_lattice(instance, columns=columns, after_cool=True)


def _planned(key: Key) -> Euclid:
    return Euclid.sample(dimension=DIMENSION, bound=BOUND, key=key)


def _trusting(key: Key) -> Euclid:
    return replace(_planned(key), contraction_bits=1, insecure=True)


def _at_the_online_limit(key: Key) -> Euclid:
    limit = planner.online_limit(planner.Projection(DIMENSION, BOUND, _FEW_OUTPUTS))
    bits = math.ceil(-math.log2(limit))
    return replace(_planned(key), outputs=_FEW_OUTPUTS, contraction_bits=bits, insecure=True)


def fewest_outputs(key: Key, dimension: int = SHORT, bound: int = 1) -> Euclid:
    """The weakest function that the planner allows. That for bits is small enough for LLL."""
    outputs = planner.fewest_outputs(dimension, bound)
    return Euclid.sample(dimension=dimension, bound=bound, outputs=outputs, key=key)
