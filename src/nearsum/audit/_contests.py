"""What the audit's own games have in common."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from blake3 import blake3

from nearsum.audit._games import Access, Adversary, Target
from nearsum.core.keys import Key

Role = Literal["ordinary", "weakened", "hardened"]


@dataclass(frozen=True)
class Contest:
    """One attack on one target. It should win unless the target is "hardened"."""

    attack: str
    adversary: Adversary
    access: Access
    target: Target
    role: Role


@dataclass(frozen=True)
class Answer:
    """What an ordinary sketch says."""

    verdict: str
    distance: int | None = None


def against(
    attack: str, adversary: Adversary, access: Access, **targets: Target | list[Target]
) -> Iterator[Contest]:
    """A contest for each target, which is given under the name of its role."""
    roles: tuple[Role, ...] = ("ordinary", "weakened", "hardened")
    for role in roles:
        given = targets.get(role, [])
        for target in given if isinstance(given, list) else [given]:
            yield Contest(attack, adversary, access, target, role)


def exact_target(
    name: str, sample: Callable[[Key], Any], distance: Callable[[Any, Any], int], tolerance: int
) -> Target:
    def allows(truth: int, answer: Any) -> bool:
        return bool(answer.distance == (truth if truth <= tolerance else None))

    return Target(name, sample, distance, allows, f"the distance up to {tolerance}, and far beyond")


def key_for(seed: int, turn: int = 0) -> Key:
    return Key(blake3(f"nearsum audit {seed} {turn}".encode()).digest())


def generator(key: Key) -> np.random.Generator:
    """Randomness for an ordinary sketch, whose digests are never stored."""
    return np.random.default_rng(list(key._derive("audit", 16)))


def dependencies(vectors: Iterable[int]) -> Iterator[list[int]]:
    """Gaussian elimination over GF(2): a basis of the sets of `vectors` that add up to zero."""
    pivots: dict[int, tuple[int, int]] = {}
    for index, vector in enumerate(vectors):
        members = 1 << index
        while vector and (pivot := pivots.get(vector.bit_length())):
            vector, members = vector ^ pivot[0], members ^ pivot[1]
        if vector:
            pivots[vector.bit_length()] = vector, members
        else:
            yield [at for at in range(index + 1) if members >> at & 1]
