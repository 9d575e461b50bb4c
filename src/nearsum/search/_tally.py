"""The report of the polynomial method: how much its products ruled out."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from nearsum.core import progress


@dataclass
class Tally:
    products: int = 0
    features: int = 0  # in the largest polynomial
    group_pairs: int = 0
    ruled_out: int = 0
    checked: int = 0  # pairs of points

    def __str__(self) -> str:
        return (
            f"ruled out {self.ruled_out:,} of {self.group_pairs:,} group pairs (products: "
            f"{self.products:,}, features: {self.features:,}, pairs checked: {self.checked:,})"
        )


_open: ContextVar[Tally | None] = ContextVar("tally", default=None)


@contextmanager
def tallied(method: str) -> Iterator[Tally]:
    """Count, and report at the end if anything was counted. Inner blocks add to the outermost."""
    if (tally := _open.get()) is not None:
        yield tally
        return
    token = _open.set(tally := Tally())
    try:
        yield tally
    finally:
        _open.reset(token)
    if tally != Tally():
        logging.getLogger("nearsum.search").info("%s %s", method, tally, extra=vars(tally))
        progress.note(f"{method} {tally}")
