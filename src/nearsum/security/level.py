"""The shape of every security claim."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Attack:
    """A way to force a wrong answer, and log2 of its cost."""

    name: str
    bits: float


@dataclass(frozen=True)
class Level:
    """What a scheme rests on, and the cheapest attack on it that the estimator knows."""

    assumption: str
    attack: Attack
