import gzip
import os
import shutil
import signal

import psutil
import pytest
import s3fs

import nearsum
from nearsum import cluster
from nearsum.cluster import _hashing, _workers
from nearsum.cluster._storage import Stored
from tests.cluster.support import after_the_first_task
from tests.support import assert_error, noise

pytestmark = pytest.mark.xdist_group("cluster")

LINES = "".join(f"línea {n % 30_000}\r\n" + "\r\n" * (n % 7 == 0) for n in range(40_000))

CASES = {
    "bytes": (noise(500_000), {"offset": 2**40 + 1}),
    "empty": (b"", {}),
    "blocks": (noise(500_000), {"kind": "blocks", "block_size": 3000}),
    "lines": (LINES.encode(), {"kind": "lines"}),
    "no lines": (b"", {"kind": "lines"}),
    "gzipped lines": (gzip.compress(LINES.encode()), {"kind": "lines"}),
    "legacy lines": (LINES.encode("cp1252"), {"kind": "lines", "encoding": "cp1252"}),
    "secret": (noise(200_000), {"key": nearsum.Key(bytes(32), True)}),
}


@pytest.fixture
def root(folder):
    (folder / "root/sub").mkdir(parents=True)
    for n in range(300):
        (folder / f"root/{'sub/' * (n % 2)}file {n}").write_bytes(noise(n, n))
    return folder / "root"


@pytest.mark.parametrize("case", CASES)
def test_the_digest_is_one_machines(client, folder, case):
    content, options = CASES[case]
    (folder / "file").write_bytes(content)
    made = cluster.digest(client, "file", 5, **options)
    assert made.to_bytes() == nearsum.digest(content, 5, **options).to_bytes()


def test_a_tree_is_one_machines(client, root):
    (root / "link").symlink_to("sub")
    assert cluster.digest(client, root) == nearsum.digest(root)


@pytest.mark.parametrize("case", ["bytes", "blocks", "lines", "gzipped lines"])
def test_a_file_in_an_object_store(client, s3, case):
    content, options = CASES[case]
    s3fs.S3FileSystem(**s3).pipe(f"bucket/{case}", content)
    made = cluster.digest(client, f"s3://bucket/{case}", 5, storage_options=s3, **options)
    assert made == nearsum.digest(content, 5, **options)


def test_a_tree_in_an_object_store(client, s3, folder):
    files = {"a": b"", "b c": b"b", "sub/deep/ü": noise(100_000)}
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
        s3fs.S3FileSystem(**s3).pipe(f"bucket/tree/{name}", content)
    assert cluster.digest(client, "s3://bucket/tree/", storage_options=s3) == nearsum.digest(folder)


@pytest.mark.parametrize("case", ["bytes", "lines"])
def test_a_killed_worker_loses_and_repeats_nothing(client, folder, case, monkeypatch):
    monkeypatch.setattr(_hashing, "BINARY_TASK", (10_000, 10_000))
    monkeypatch.setattr(_hashing, "TEXT_TASK", (10_000, 10_000))
    content, options = CASES[case]
    (folder / "file").write_bytes(content)
    client.wait_for_workers(2)
    victim = min(client.run(os.getpid).values())
    with after_the_first_task(lambda: os.kill(victim, signal.SIGKILL)):
        made = cluster.digest(client, "file", 5, **options)
    assert made == nearsum.digest(content, 5, **options)
    assert victim not in client.run(os.getpid).values()


def test_an_object_that_changes_in_mid_job_is_an_error(client, s3):
    store = s3fs.S3FileSystem(**s3)
    store.pipe("bucket/changing", noise(200_000, 1))
    with (
        pytest.raises(nearsum.FileError, match="changed while"),
        after_the_first_task(lambda: store.pipe("bucket/changing", noise(200_000, 2))),
    ):
        cluster.digest(client, "s3://bucket/changing", storage_options=s3)


def test_the_client_reads_no_data(client, folder, monkeypatch):
    (folder / "file").write_bytes(LINES.encode())
    monkeypatch.setattr(Stored, "open", None)  # in this process only
    for kind in ("bytes", "blocks", "lines"):
        assert cluster.digest(client, "file", kind=kind) == nearsum.digest(
            folder / "file", kind=kind
        )


def test_local_workers_listen_on_loopback_only(client):
    processes = [psutil.Process(pid) for pid in (os.getpid(), *client.run(os.getpid).values())]
    sockets = [socket for process in processes for socket in process.net_connections()]
    assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    assert client.scheduler.address.startswith("tls://")


def test_local_workers_leave_ctrl_c_to_the_client():
    with _workers.connect("local", 1) as fresh:
        [worker] = fresh.run(os.getpid).values()
        os.kill(worker, signal.SIGINT)
        assert _workers.once(fresh, os.getpid) == worker


def test_errors_keep_their_cause(client, s3, folder):
    (folder / "binary").write_bytes(LINES.encode() + b"\xff\n")
    for location, options, cause in [
        ("binary", {"kind": "lines"}, "not UTF-8"),
        ("missing", {}, "no such file"),
        (".", {"kind": "bytes"}, "is a folder"),
        ("s3://bucket/missing", {"storage_options": s3}, "no such file"),
        ("nonsense://x", {}, "nonsense"),
    ]:
        with pytest.raises(nearsum.NearsumError, match=cause):
            cluster.digest(client, location, **options)


def test_the_command_starts_and_stops_its_own_workers(process, root):
    shutil.copy(root / "file 2", "file")
    result = process("hash", "root", "file", "--cluster", "local", "--threads", 1)
    assert (result.returncode, result.stderr) == (0, b"")
    assert nearsum.load("root.nsum") == nearsum.digest(root)
    assert nearsum.load("file.nsum") == nearsum.digest(root / "file 2")


def test_the_command_joins_a_running_scheduler(cli, folder, scheduler):
    (folder / "file").write_bytes(noise(300_000))
    assert cli("hash", "file", "--cluster", scheduler).returncode == 0
    assert nearsum.load("file.nsum") == nearsum.digest(folder / "file")
    assert_error(cli("hash", "-", "-o", "x", "--cluster", scheduler), "needs a path or a URL")
