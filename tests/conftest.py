import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from nearsum.core import kernels

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(params=["avx512", "avx2", "portable"])
def kernel(request, monkeypatch):
    """Runs the test once on each kernel."""
    if request.param not in kernels.available():
        pytest.skip(f"this CPU has no {request.param}")
    monkeypatch.setenv("NEARSUM_KERNEL", request.param)
    return request.param


@pytest.fixture(scope="session")
def real_data():
    """Public data sets with known answers, which are not ours to ship."""
    path = Path(os.environ.get("NEARSUM_TEST_DATA", Path(__file__).parents[2] / "shared/data"))
    if not path.is_dir():
        pytest.skip("NEARSUM_TEST_DATA does not name the public data sets")
    return path


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(folder, capsys):
    """Runs a command line in this process, in `folder`."""
    from nearsum.cli import run

    def call(*arguments):
        status = run([os.fspath(a) if isinstance(a, os.PathLike) else str(a) for a in arguments])
        return subprocess.CompletedProcess(arguments, status, *capsys.readouterr())

    return call


@pytest.fixture
def process(folder):
    """Runs a command line as a process of its own, in `folder`. Its streams carry bytes."""

    def call(*arguments, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 300} | options
        return subprocess.run([sys.executable, "-m", "nearsum", *map(str, arguments)], **options)

    return call


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Marks the tests that CI runs again under the sanitisers."""
    for item in items:
        if "kernel" in item.fixturenames or item.path.name in ("test_kernels.py", "test_stored.py"):
            item.add_marker("native")
