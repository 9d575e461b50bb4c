"""What the commands print: results, messages and progress."""

import json
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache
from typing import Any

from nearsum.core import progress

FINE, DIFFERENT, ERROR = 0, 1, 2

NOUNS = {"lines": "line", "rows": "row", "tree": "entry", "blocks": "block"}

_QUIET_SECONDS = 0.7  # work shorter than this shows no bar


def printable(text: object) -> str:
    """`text` with whatever a terminal would obey, or could not show, written as an escape."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def say(*lines: str) -> None:
    """Lines of the result, for people."""
    encoding = sys.stdout.encoding or "utf-8"
    for line in lines:
        print(printable(line).encode(encoding, "backslashreplace").decode(encoding))


def say_json(document: object) -> None:
    """The result, for programs."""
    print(json.dumps(document))


def report(as_json: bool, document: object, *lines: str) -> None:
    if as_json:
        say_json(document)
    else:
        say(*lines)


def complain(message: str) -> None:
    with suppress(OSError):
        print(f"nearsum: {printable(message)}", file=sys.stderr, flush=True)


def counted(number: int, noun: str) -> str:
    plural = f"{noun[:-1]}ies" if noun.endswith("ry") else f"{noun}s"
    return f"{number:,} {noun if number == 1 else plural}"


def progress_bars() -> AbstractContextManager[None]:
    once = cache(lambda text: complain(f"note: {text}"))
    return progress.listening(_bar if sys.stderr and sys.stderr.isatty() else None, once)


@contextmanager
def _bar(label: str, total: int | None) -> Iterator[progress.Advance]:
    lock, due, done = threading.Lock(), time.monotonic() + _QUIET_SECONDS, 0
    display: Any = None

    def advance(amount: int) -> None:
        nonlocal done, display
        with lock:
            done += amount
            if display is None and time.monotonic() > due:
                display = _start_display(label, total, done)
            if display is not None:
                display.update(display.task_ids[0], completed=done)

    try:
        yield advance
    finally:
        with lock:
            due = float("inf")
            if display is not None:
                display.stop()


def _start_display(label: str, total: int | None, done: int) -> Any:
    from rich.console import Console
    from rich.progress import Progress, TextColumn

    display = Progress(
        TextColumn("{task.description}", markup=False),
        *Progress.get_default_columns()[1:],
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    display.add_task(printable(label), total=total, completed=done)
    display.start()
    return display
