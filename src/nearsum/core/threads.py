"""Runs short pieces of work on all cores.

Threads live for one call, so there is no pool for `fork` to break, and the calling thread is never
more than one piece away from seeing Ctrl-C.
"""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from nearsum.core import limits
from nearsum.core.errors import whole_number

Item = TypeVar("Item")
Result = TypeVar("Result")


def count(threads: int | None) -> int:
    """`threads`, checked, or the number of cores that this process may use."""
    if threads is not None:
        return whole_number("threads", threads, 1, limits.THREADS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def share(
    work: Callable[[Iterator[Item]], Result], items: Iterable[Item], threads: int | None
) -> list[Result]:
    """Call `work` once a thread, on iterators that share out `items`; return each call's result.

    Items are drawn one at a time, under a lock. A thread starts only when another item is drawn, so
    a single item costs none. The first exception stops all threads and is raised here.
    """
    most, source, lock = count(threads), iter(items), threading.Lock()
    helpers: list[threading.Thread] = []
    results: list[Result] = []
    failures: list[BaseException] = []

    def portion(hires: bool) -> Iterator[Item]:
        first = True
        while not failures:
            with lock:
                try:
                    item = next(source)
                except StopIteration:
                    return
            if hires and not first and len(helpers) < most - 1:
                helper = threading.Thread(target=run, args=(False,), daemon=True)
                helper.start()
                helpers.append(helper)
            first = False
            yield item

    def run(hires: bool) -> None:
        try:
            results.append(work(portion(hires)))
        except BaseException as failure:
            failures.append(failure)

    run(True)
    # A helper may be waiting on a pipe that never delivers. Ctrl-C must not wait with it.
    interrupted = any(isinstance(failure, KeyboardInterrupt) for failure in failures)
    for helper in helpers:
        helper.join(1.0 if interrupted else None)
    if failures:
        raise failures[0]
    return results
