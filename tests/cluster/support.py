from contextlib import contextmanager

from nearsum.core import progress


@contextmanager
def after_the_first_task(action):
    pending = [action]

    @contextmanager
    def listener(label, total):
        yield lambda amount: pending and pending.pop()()

    with progress.listening(listener):
        yield
    assert not pending
