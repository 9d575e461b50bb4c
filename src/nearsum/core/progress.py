"""Progress of long work, and remarks on input. Only the command line listens."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Advance = Callable[[int], None]
Listener = Callable[[str, int | None], AbstractContextManager[Advance]]


def _ignore(label: str, total: int | None) -> AbstractContextManager[Advance]:
    return nullcontext(lambda amount: None)


_listener: ContextVar[Listener] = ContextVar("listener", default=_ignore)
_remark: ContextVar[Callable[[str], None]] = ContextVar("remark", default=lambda text: None)


def note(*remarks: str) -> None:
    """Tell the user something that is no error, such as a line having been taken for a title."""
    for text in remarks:
        _remark.get()(text)


def task(label: str, total: int | None) -> AbstractContextManager[Advance]:
    """Announce `total` units of work. Any thread may call the function that this yields."""
    return _listener.get()(label, total)


@contextmanager
def listening(
    listener: Listener | None, remark: Callable[[str], None] | None = None
) -> Iterator[None]:
    """Send this thread's tasks to `listener`, and its notes to `remark`."""
    tasks, notes = _listener.set(listener or _ignore), _remark.set(remark or _remark.get())
    try:
        yield
    finally:
        _listener.reset(tasks)
        _remark.reset(notes)
