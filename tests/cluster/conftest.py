import os

import pytest

from nearsum.cluster import _hashing, _workers

# Before any worker starts: the S3 client must never go looking for credentials.
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"


@pytest.fixture(scope="session")
def client():
    """Two real worker processes, as `--cluster local` starts them."""
    with _workers.connect("local", 2) as connected:
        yield connected


@pytest.fixture(autouse=True)
def small_tasks(monkeypatch):
    monkeypatch.setattr(_hashing, "BINARY_TASK", (70_001, 70_001))
    monkeypatch.setattr(_hashing, "TEXT_TASK", (70_001, 70_001))


@pytest.fixture(scope="session")
def s3():
    """The options that reach the bucket `bucket` of an S3 server on loopback, and nothing else."""
    import s3fs
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    options = {
        "key": "test",
        "secret": "test",
        "endpoint_url": f"http://127.0.0.1:{server.get_host_and_port()[1]}",
        "client_kwargs": {"region_name": "eu-west-1"},
        "config_kwargs": {"proxies": {}},
    }
    s3fs.S3FileSystem(**options).mkdir("bucket")
    yield options
    server.stop()


@pytest.fixture(scope="session")
def scheduler():
    """The address of a cluster that a user has started."""
    from distributed import LocalCluster

    address = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=2, **address) as running:
        yield running.scheduler_address
