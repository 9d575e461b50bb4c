"""Reaching Dask workers, and running tasks on them.

A task is a pure function of a few small arguments, and the client takes each task's result once. So
when a worker dies, Dask runs its tasks again elsewhere, and nothing is lost or counted twice.
"""

import logging
import operator
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from nearsum.core import extras, progress
from nearsum.core import threads as threading
from nearsum.core.errors import ClusterError, InputError, NearsumError

Item = TypeVar("Item")
Result = TypeVar("Result")

_AHEAD = 4  # tasks in flight for each worker thread
_PATIENCE_SECONDS = 30


@contextmanager
def connect(address: str, threads: int | None = None) -> Iterator[Any]:
    """A client of the scheduler at `address`, or for "local", of workers started for the occasion.

    Those listen on loopback alone, and with throwaway certificates, so that no other user of this
    machine can hand them code to run.
    """
    distributed = _distributed()
    with ExitStack() as stack:
        if address != "local" and threads is not None:
            raise InputError("--threads is set where the workers are started, not with an ADDRESS")
        stack.enter_context(_quiet())
        try:
            target = address
            if address == "local":
                target = stack.enter_context(
                    distributed.LocalCluster(
                        host="127.0.0.1",
                        security=True,
                        n_workers=threading.count(threads),
                        threads_per_worker=1,
                        memory_limit=0,
                        dashboard_address=None,
                        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                        silence_logs=logging.CRITICAL,
                    )
                )
            client = stack.enter_context(
                distributed.Client(target, timeout=10, set_as_default=False)
            )
        except (OSError, ValueError, RuntimeError) as error:
            raise ClusterError(f"cannot reach a Dask scheduler at {address}: {error}") from error
        if address == "local":  # Ctrl-C is for the client, which then stops the workers quietly
            client.run(_ignore_interrupts)
        yield client


def slots(client: Any) -> int:
    """How many tasks the workers can run at once."""
    if not isinstance(client, _distributed().Client):
        raise InputError(f"expected a dask.distributed.Client, not {type(client).__name__}")
    with _cluster_errors():
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
        except TimeoutError:
            raise ClusterError(
                "the scheduler has no workers; start some with `dask worker`"
            ) from None
        return max(1, sum(client.nthreads().values()))


def ordered(client: Any, task: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Like `map`, on the workers, a bounded number of tasks ahead of the consumer."""
    window, running = _AHEAD * slots(client), deque[Any]()

    def oldest() -> Result:
        with _cluster_errors():
            sent: tuple[Result | NearsumError, list[str]] = running.popleft().result()
        outcome, notes = sent
        progress.note(*notes)
        if isinstance(outcome, NearsumError):
            raise outcome
        return outcome

    try:
        for item in items:
            with _cluster_errors():
                running.append(client.submit(_nearsum, task, [item], pure=False))
            if len(running) >= window:
                yield oldest()
        while running:
            yield oldest()
    finally:
        running.clear()  # Dask cancels a task once its future is gone


def once(client: Any, task: Callable[[], Result]) -> Result:
    """Run one task on any worker."""
    results: list[Result] = list(ordered(client, operator.call, [task]))
    return results[0]


def _nearsum(task: Callable[[Item], Result], boxed: list[Item]) -> tuple[object, list[str]]:
    """An error goes back as a value. Dask would log a raised one, with the task's arguments."""
    notes: list[str] = []
    try:
        with progress.listening(None, notes.append):
            return task(boxed[0]), notes
    except NearsumError as error:
        return error, notes


@contextmanager
def _cluster_errors() -> Iterator[None]:
    from concurrent.futures import CancelledError

    try:
        yield
    except NearsumError:
        raise
    except _distributed().KilledWorker as error:
        raise ClusterError("one task killed several workers; give them more memory") from error
    except (CancelledError, OSError) as error:
        raise ClusterError(f"the cluster dropped the job: {error}") from error
    except ImportError as error:
        raise ClusterError(f"a worker lacks a package; install it there: {error}") from error


@contextmanager
def _quiet() -> Iterator[None]:
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _distributed() -> Any:
    return extras.require("distributed", "cluster", "running on a cluster")
