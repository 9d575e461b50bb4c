import os
import signal

import numpy as np
import pytest
import s3fs

import nearsum
from nearsum import cluster, search
from nearsum.cluster import _searching
from nearsum.cluster._storage import Stored
from tests.cluster.support import after_the_first_task
from tests.support import noise

pytestmark = pytest.mark.xdist_group("cluster")

# Pairs of near copies, some exact, among enough rows that `partition` has buckets to share.
CODES = np.frombuffer(noise(20_000 * 8), np.uint8).reshape(-1, 8).copy()
CODES[1::50] = CODES[::50] ^ (CODES[2::50] & CODES[3::50] & CODES[4::50] & CODES[5::50])
QUERIES = CODES[:300] ^ 1


@pytest.fixture(autouse=True)
def files(folder):
    np.save("db.npy", CODES)
    np.save("queries.npy", QUERIES)


def as_bytes(result):
    columns = result if isinstance(result, tuple) else [result]
    return [(column.dtype, column.shape, column.tobytes()) for column in columns]


@pytest.mark.parametrize(
    ("name", "queries", "options"),
    [
        ("within", False, {"radius": 5, "method": "partition"}),
        ("within", False, {"radius": 5, "method": "scan"}),
        ("within", False, {"radius": 5, "method": "sample", "miss": 0.5}),
        ("within", True, {"radius": 64}),  # so many pairs that they come in parts
        ("within", True, {"radius": 40, "metric": "l2"}),
        ("groups", False, {"radius": 12}),
        ("nearest", True, {"k": 3, "bits": 61}),
        ("farthest", True, {"k": 3, "metric": "l1"}),
    ],
)
def test_the_answer_is_one_machines(client, name, queries, options):
    here = getattr(search, name)(*[CODES, QUERIES][: 1 + queries], **options)
    there = getattr(cluster, name)(client, *["db.npy", "queries.npy"][: 1 + queries], **options)
    assert len(here[0] if name != "groups" else here)
    assert as_bytes(there) == as_bytes(here)


def test_rows_in_an_object_store_never_reach_the_client(client, s3, monkeypatch):
    s3fs.S3FileSystem(**s3).put("db.npy", "bucket/db.npy")
    monkeypatch.setattr(Stored, "open", None)  # in this process only
    labels = cluster.groups(client, "s3://bucket/db.npy", radius=5, storage_options=s3)
    assert as_bytes(labels) == as_bytes(search.groups(CODES, radius=5))


def test_a_killed_worker_loses_and_repeats_no_pair(client, monkeypatch):
    monkeypatch.setattr(_searching, "_SHARES_A_SLOT", 20)
    client.wait_for_workers(2)
    victim = min(client.run(os.getpid).values())
    with after_the_first_task(lambda: os.kill(victim, signal.SIGKILL)):
        pairs = cluster.within(client, "db.npy", radius=5, method="partition")
    assert as_bytes(pairs) == as_bytes(search.within(CODES, radius=5))


def test_workers_let_go_of_the_rows_even_after_an_error(client):
    with pytest.raises(nearsum.InputError, match="one process only"):
        cluster.nearest(client, "db.npy", method="poly-las-vegas")
    held = client.run(lambda: len(__import__("nearsum.cluster").cluster._searching._loaded))
    assert set(held.values()) == {0}


@pytest.mark.parametrize(
    "command", [("search", "-k", 2), ("search", "--radius", 5), ("groups", "--radius", 5)]
)
def test_the_commands_write_the_same_bytes(cli, folder, scheduler, command):
    lines = (f"{code.tobytes().hex()},photo {n}\n" for n, code in enumerate(CODES[:2000]))
    (folder / "list").write_text("".join(lines))
    here, there = cli(*command, "list"), cli(*command, "list", "--cluster", scheduler)
    assert "photo 50" in here.stdout
    assert (there.returncode, there.stdout) == (0, here.stdout)
