import errno
import os

import pytest

import nearsum
from nearsum.core.output import atomic_output


@pytest.fixture(autouse=True, params=["nameless", "named"])
def draft(request, monkeypatch):
    if request.param == "named":
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)


def write(path, overwrite=False, meanwhile=lambda: None):
    with atomic_output(path, overwrite=overwrite) as file:
        file.write(b"new")
        meanwhile()


def raiser(error):
    def fail(*arguments):
        raise error

    return fail


def test_an_interrupted_write_leaves_the_old_file_alone(folder):
    (folder / "out").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt):
        write("out", True, raiser(KeyboardInterrupt()))
    assert [(path.name, path.read_bytes()) for path in folder.iterdir()] == [("out", b"old")]


def test_a_disk_that_fills_at_the_last_moment_leaves_nothing(folder, monkeypatch):
    monkeypatch.setattr(os, "fsync", raiser(OSError(errno.ENOSPC, "No space left on device")))
    with pytest.raises(nearsum.FileError, match="cannot write out: no space left"):
        write("out")
    assert not list(folder.iterdir())


@pytest.mark.parametrize("hard_links", [True, False])
def test_a_file_that_appears_meanwhile_is_not_replaced(folder, monkeypatch, hard_links):
    if not hard_links:
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
        monkeypatch.setattr(os, "link", raiser(OSError(errno.EPERM, "")))
    with pytest.raises(nearsum.FileError, match="exists"):
        write("out", meanwhile=lambda: (folder / "out").write_bytes(b"theirs"))
    write("other")
    assert {p.name: p.read_bytes() for p in folder.iterdir()} == {"out": b"theirs", "other": b"new"}


def test_replacing_follows_a_link_and_keeps_a_private_file_private(folder):
    (folder / "target").touch(0o600)
    (folder / "link").symlink_to("target")
    write("link", True)
    assert (folder / "link").is_symlink()
    assert (folder / "target").read_bytes() == b"new"
    assert (folder / "target").stat().st_mode & 0o777 == 0o600


def test_a_read_only_folder_is_an_error(folder, monkeypatch):
    monkeypatch.setattr(os, "open", raiser(OSError(errno.EROFS, "Read-only file system")))
    with pytest.raises(nearsum.FileError, match="cannot write out: read-only file system"):
        write("out")


def test_a_pipe_is_written_to_not_replaced(folder):
    os.mkfifo("pipe")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write("pipe")
        assert reader.read() == b"new"
    assert (folder / "pipe").is_fifo()
