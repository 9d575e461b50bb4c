"""A task says which pairs to look at; a plan says how; `run` carries it out on all threads."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from nearsum._native import search as native
from nearsum._native.search import Collector, Pairing
from nearsum.core import kernels, progress, threads
from nearsum.search._draws import Draws
from nearsum.search._problem import Array, Problem

Ids: TypeAlias = NDArray[np.uint32]
Out = TypeVar("Out", bound=Collector)


@dataclass(frozen=True)
class Task:
    """Some queries against some rows of the database, each given by number, in rising order.

    A plan may also look at rows between those listed.
    """

    problem: Problem
    queries: Ids
    rows: Ids
    pairing: Pairing
    farthest: bool = False

    @classmethod
    def of(
        cls, problem: Problem, pairing: Pairing, first: int = 0, last: int | None = None
    ) -> "Task":
        """The queries from `first` up to `last`. `pairing` is the rule for a self-join."""
        pairing = pairing if problem.self_join else Pairing.all
        queries = np.arange(first, len(problem.queries) if last is None else last, dtype=np.uint32)
        if pairing == Pairing.later and len(queries) == len(problem.db) - first:
            return cls(problem, queries, queries, pairing)
        start = first if pairing == Pairing.later else 0
        return cls(problem, queries, np.arange(start, len(problem.db), dtype=np.uint32), pairing)

    @property
    def symmetric(self) -> bool:
        """Whether the two sides are the same, so that each pair need be met only once."""
        return self.problem.self_join and self.queries is self.rows

    @property
    def row_bytes(self) -> int:
        return int(self.problem.db.shape[1] * self.problem.db.itemsize)

    @property
    def pairs(self) -> float:
        """How many pairs a scan measures."""
        skipped = len(self.queries) / 2 if self.pairing == Pairing.later else 0
        return len(self.queries) * max(len(self.rows) - skipped, 0)

    @property
    def meetings(self) -> float:
        """How many pairs meet in a join with only one bucket."""
        return len(self.queries) * ((len(self.rows) - 1) / 2 if self.symmetric else len(self.rows))

    def sample(self, size: int) -> "Task":
        """At most `size` of the queries against at most `size` of the rows."""
        draws = Draws(self.problem.seed, "sample")
        queries = draws.some(self.queries, size)
        rows = queries if self.symmetric else draws.some(self.rows, size)
        return replace(self, queries=queries, rows=rows)

    def for_farthest(self) -> "Task":
        """The search for the farthest rows. A code's are those nearest to its complement."""
        problem = self.problem
        if problem.metric != "hamming":
            return replace(self, farthest=True)
        complements = ~problem.queries
        complements[:, -1] &= 255 << -problem.width % 8 & 255
        problem = replace(problem.on(problem.db, complements), eps=0.0)
        return replace(self, problem=problem, farthest=True)

    def distances(self, scores: Array) -> Array:
        """The distances that a collector's scores stand for."""
        if self.farthest:
            scores = (self.problem.width if self.problem.metric == "hamming" else 0) - scores
        return scores.astype(self.problem.distance_type, copy=False)


class Plan(Protocol):
    @property
    def cost(self) -> float:
        """The expected time on one core, in nanoseconds."""

    def units(self, task: Task, workers: int) -> Sequence[Any]:
        """Independent pieces of the work, which between them report each match once."""

    def steps(self, task: Task, unit: Any, kernel: str, out: Collector) -> Iterator[float]:
        """Do one unit, yielding after each short step the fraction of the task that it was."""


class Share(NamedTuple):
    """One of `total` parts of a job, for as many processes."""

    number: int = 0
    total: int = 1

    def of(self, count: int) -> tuple[int, int]:
        """This share's range of `count` consecutive things."""
        return count * self.number // self.total, count * (self.number + 1) // self.total


WHOLE = Share()


@dataclass(frozen=True)
class Meter:
    """Reports the progress of a part of a job that is `weight` of the whole."""

    report: Callable[[float], None] = lambda fraction: None
    weight: float = 1.0

    def part(self, fraction: float) -> "Meter":
        return Meter(self.report, self.weight * fraction)

    def advance(self, fraction: float) -> None:
        self.report(self.weight * fraction)


SILENT = Meter()


@contextmanager
def metered(total: int) -> Iterator[Meter]:
    """Announce a search that counts up to `total`."""
    lock, done, shown = threading.Lock(), 0.0, 0

    def report(fraction: float) -> None:
        nonlocal done, shown
        with lock:
            done = min(done + fraction, 1.0)
            if step := round(done * total) - shown:
                shown += step
                advance(step)

    with progress.task("searching", total) as advance:
        yield Meter(report)
        report(1.0)


def run(
    task: Task,
    plan: Plan,
    collector: Callable[[], Out],
    meter: Meter = SILENT,
    share: Share = WHOLE,
    watch: Callable[[Out], None] = lambda out: None,
) -> list[Out]:
    """Carry out `plan`. Each thread gets a `collector`, which `watch` sees after each step."""
    kernel, stopped = kernels.active(), threading.Event()
    workers = task.problem.threads if share.total == 1 else share.total
    units = plan.units(task, workers)[share.number :: share.total]

    def work(mine: Iterator[Any]) -> Out:
        out = collector()
        try:
            for unit in mine:
                for fraction in plan.steps(task, unit, kernel, out):
                    if stopped.is_set():
                        return out
                    watch(out)
                    meter.advance(fraction * share.total)
        except BaseException:
            stopped.set()
            raise
        return out

    try:
        return threads.share(work, units, task.problem.threads)
    finally:
        stopped.set()


def copies(table: Array) -> tuple[Ids, Ids]:
    """For each row, the first row that equals it, and how many equal rows come before it."""
    originals, ranks = np.empty(len(table), np.uint32), np.empty(len(table), np.uint32)
    native.find_copies(table, originals, ranks)
    return originals, ranks
