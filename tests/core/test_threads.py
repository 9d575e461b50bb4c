import itertools
import subprocess
import sys
import threading

import pytest

import nearsum
from nearsum.core import threads


@pytest.mark.parametrize("count", [1, 2, 7])
def test_each_item_goes_to_one_thread(count):
    shares = threads.share(list, range(1000), count)
    assert sorted(itertools.chain(*shares)) == list(range(1000))


def test_all_threads_work_at_once():
    meeting = threading.Barrier(4, timeout=30)
    shares = threads.share(lambda items: [meeting.wait() for _ in items], range(8), 4)
    assert [len(share) for share in shares] == [2, 2, 2, 2]


def test_a_failure_stops_endless_work_and_leaves_no_thread():
    def work(items):
        for item in items:
            if item == 50:
                raise LookupError

    before = threading.active_count()
    with pytest.raises(LookupError):
        threads.share(work, itertools.count(), 3)
    assert threading.active_count() == before


def test_hashing_works_after_a_fork():
    script = (
        "import nearsum, os; data = bytes(5 << 20); digest = nearsum.digest(data, threads=2)\n"
        "if os.fork(): raise SystemExit(os.waitstatus_to_exitcode(os.wait()[1]))\n"
        "os._exit(7 if nearsum.digest(data, threads=2) == digest else 1)"
    )
    assert subprocess.run([sys.executable, "-c", script], timeout=60).returncode == 7


@pytest.mark.parametrize("count", [0, -1, 1.5, True, 10**6])
def test_a_bad_thread_count_is_an_error(count):
    with pytest.raises(nearsum.InputError, match="threads"):
        nearsum.digest(b"", threads=count)


@pytest.mark.parametrize("count", [1, 3])
def test_ordered_work_keeps_its_order_and_stays_near_its_consumer(count):
    source = itertools.count()
    results = threads.ordered(lambda n: n * n, source, count)
    assert list(itertools.islice(results, 50)) == [n * n for n in range(50)]
    results.close()
    assert next(source) <= 50 + 2 * count
