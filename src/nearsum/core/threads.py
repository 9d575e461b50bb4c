"""Runs short pieces of work on all cores.

Threads live for one call, so there is no pool for `fork` to break, and the calling thread is never
more than one piece away from seeing Ctrl-C.
"""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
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

    Items are drawn one at a time, under a lock. Threads start only if there are items for them. The
    first exception stops all threads and is raised here.
    """
    source, lock = iter(items), threading.Lock()
    waiting = deque(islice(source, count(threads)))
    results: list[Result] = []
    failures: list[BaseException] = []

    def portion() -> Iterator[Item]:
        while not failures:
            with lock:
                try:
                    item = waiting.popleft() if waiting else next(source)
                except StopIteration:
                    return
            yield item

    def run() -> None:
        try:
            results.append(work(portion()))
        except BaseException as failure:
            failures.append(failure)

    helpers = [threading.Thread(target=run, daemon=True) for _ in range(len(waiting) - 1)]
    try:
        for helper in helpers:
            helper.start()
        results.append(work(portion()))
    except BaseException as failure:
        failures.append(failure)
    # A helper may be waiting on a pipe that never delivers. Ctrl-C must not wait with it.
    interrupted = any(isinstance(failure, KeyboardInterrupt) for failure in failures)
    deadline = time.monotonic() + 1
    for helper in helpers:
        if helper.is_alive():
            helper.join(deadline - time.monotonic() if interrupted else None)
    if failures:
        raise failures[0]
    return results


def ordered(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int | None
) -> Iterator[Result]:
    """Like `map`, on all threads, running at most two items a thread ahead of the consumer."""
    from concurrent.futures import Future, ThreadPoolExecutor

    workers = count(threads)
    if workers == 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(workers)
    running: deque[Future[Result]] = deque()
    try:
        for item in items:
            running.append(pool.submit(function, item))
            if len(running) > 2 * workers:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
