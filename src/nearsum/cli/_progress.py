"""Shows the library's progress as bars on a terminal, and its notes on standard error."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from typing import Any

from nearsum.cli._terminal import complain, printable
from nearsum.core import progress

_QUIET_SECONDS = 0.7  # work shorter than this shows no bar


def progress_bars() -> AbstractContextManager[None]:
    once = cache(lambda text: complain(f"note: {text}"))
    return progress.listening(_Bars().task if sys.stderr and sys.stderr.isatty() else None, once)


class _Bars:
    """One display for all open tasks, such as the two sides of a comparison."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._display: Any = None

    @contextmanager
    def task(self, label: str, total: int | None) -> Iterator[progress.Advance]:
        due, done, bar = time.monotonic() + _QUIET_SECONDS, 0, None

        def advance(amount: int) -> None:
            nonlocal done, bar
            with self._lock:
                done += amount
                if bar is not None:
                    self._display.update(bar, completed=done)
                elif time.monotonic() > due:
                    self._display = self._display or _started_display()
                    bar = self._display.add_task(printable(label), total=total, completed=done)

        try:
            yield advance
        finally:
            with self._lock:
                if bar is not None:
                    self._remove(bar)
                due, bar = float("inf"), None  # a thread may still advance

    def _remove(self, bar: int) -> None:
        if len(self._display.task_ids) > 1:
            self._display.remove_task(bar)
        else:
            self._display.stop()
            self._display = None


def _started_display() -> Any:
    from rich.console import Console
    from rich.progress import Progress, TextColumn

    display = Progress(
        TextColumn("{task.description}", markup=False),
        *Progress.get_default_columns()[1:],
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    display.start()
    return display
