import array
import gzip
import io
import mmap
import os
import tracemalloc
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import nearsum
from nearsum.core import progress
from tests.support import noise

DATA = noise(3_000_000)


class Trickle(io.RawIOBase):
    """Delivers less than it is asked for, as pipes and sockets do."""

    def __init__(self, data):
        self.inner = io.BytesIO(data)

    def readinto(self, buffer):
        return self.inner.readinto(memoryview(buffer)[:70_001])


def test_every_kind_of_source_gives_the_same_digest(tmp_path):
    expected, path = nearsum.digest(DATA), tmp_path / "ünï\ncode"
    path.write_bytes(DATA)
    (tmp_path / "gz").write_bytes(gzip.compress(DATA, 0))
    grid = np.frombuffer(DATA, np.uint16).reshape(1000, -1)
    with path.open("rb") as file, gzip.open(tmp_path / "gz") as unzipped:
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        sources = [path, file, unzipped, mapped, mapped, io.BytesIO(DATA), Trickle(DATA)]
        sources += [bytearray(DATA), array.array("I", DATA), grid, np.asfortranarray(grid)]
        sources += [np.frombuffer(DATA, "M8[s]"), memoryview(DATA[::-1])[::-1]]
        assert [nearsum.digest(source) for source in sources] == [expected] * len(sources)


def test_empty_sources(tmp_path):
    (tmp_path / "empty").touch()
    for source in (tmp_path / "empty", io.BytesIO(), np.zeros((0, 3))):
        assert nearsum.digest(source) == nearsum.digest(b"")


@pytest.mark.skipif(not os.path.exists("/proc/version"), reason="needs /proc")
def test_a_file_that_misstates_its_size_is_read_whole():
    path = Path("/proc/version")
    assert nearsum.digest(path) == nearsum.digest(path.read_bytes())


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("name", "ambiguous"),
        (7, "not int"),
        (io.StringIO("text"), "binary mode"),
        (np.array([object()]), "pointers"),
        (Path("no such file"), "no such file or"),
    ],
)
def test_an_unusable_source_names_the_cause(source, cause):
    with pytest.raises(nearsum.NearsumError, match=cause):
        nearsum.digest(source)


def test_a_folder_has_no_bytes():
    with pytest.raises(nearsum.NearsumError, match="is a directory"):
        nearsum.digest(Path(), kind="bytes")


def rewrite(path):
    before = path.stat()
    while path.stat().st_ctime_ns == before.st_ctime_ns:  # the clock may be coarse
        with path.open("r+b") as file:
            file.write(b"changed")
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize(
    "disturb",
    [rewrite, lambda path: os.truncate(path, 1_500_000), lambda path: os.truncate(path, 4_000_000)],
    ids=["rewritten", "shrunk", "grown"],
)
@pytest.mark.parametrize("opened", [False, True])
def test_a_file_that_changes_while_it_is_read_is_an_error(tmp_path, disturb, opened):
    path = tmp_path / "file"
    path.write_bytes(DATA)

    @contextmanager
    def after_each_piece(label, total):
        yield lambda amount: disturb(path)

    with (
        path.open("rb") as file,
        progress.listening(after_each_piece),
        pytest.raises(nearsum.FileError, match="changed while"),
    ):
        nearsum.digest(file if opened else path, threads=1)


def test_a_stream_is_not_held_in_memory():
    stream = io.BytesIO(bytes(64 << 20))
    nearsum.digest(b"")
    tracemalloc.start()
    nearsum.digest(stream, threads=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 12 << 20
