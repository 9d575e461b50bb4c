"""Writes a file so that it appears whole or not at all."""

import errno
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from nearsum.core.errors import FileError, file_errors

Path = str | os.PathLike[str]

_DESCRIPTORS = "/proc/self/fd"


def check_destinations(
    paths: Iterable[Path], *, overwrite: bool, inputs: Iterable[Path] = ()
) -> None:
    """Refuse, before any long work, an output that cannot or must not be written."""
    protected = {_identity(path) for path in inputs} - {None}
    for path in paths:
        if is_device(path):
            continue
        if _identity(path) in protected:
            raise FileError(f"{path} is an input, which is never overwritten; choose another name")
        if os.path.isdir(path) or not os.path.basename(path):
            raise FileError(f"{os.fspath(path) or '.'} is a folder; name a file to write")
        if not overwrite and os.path.lexists(path):
            raise _exists(path)
        if not os.path.isdir(os.path.dirname(path) or "."):
            raise FileError(f"cannot write {path}: its folder does not exist")


def is_device(path: Path) -> bool:
    """Whether `path` is a pipe, a terminal or the like, which is written to and not replaced."""
    try:
        mode = os.stat(path).st_mode
    except OSError:
        return False
    return stat.S_ISCHR(mode) or stat.S_ISFIFO(mode)


@contextmanager
def atomic_output(path: Path, *, overwrite: bool, mode: int = 0o666) -> Iterator[BinaryIO]:
    """A file, readable too unless it is a device, that becomes `path` if the block succeeds."""
    check_destinations([path], overwrite=overwrite)
    with file_errors("write", path):
        if is_device(path):
            with open(path, "wb") as device:
                yield device
            return
        target = os.path.realpath(path)
        if os.path.exists(target):
            if not os.path.isfile(target):
                raise FileError(f"{path} is not an ordinary file; write elsewhere and copy it over")
            mode &= os.stat(target).st_mode  # a replacement is no more visible than the old file
        draft = os.path.join(os.path.dirname(target), f".nearsum-{os.urandom(8).hex()}.part")
        try:
            nameless = _open_nameless(os.path.dirname(target), mode)
            flags = os.O_RDWR | os.O_CREAT | os.O_EXCL
            with open(os.open(draft, flags, mode) if nameless is None else nameless, "r+b") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
                if nameless is not None:  # src_dir_fd only makes Python call linkat
                    os.link(f"{_DESCRIPTORS}/{nameless}", draft, src_dir_fd=nameless)
            _publish(draft, target, overwrite)
        finally:
            with suppress(OSError):
                os.unlink(draft)


def _open_nameless(folder: str, mode: int) -> int | None:
    """A file that not even `kill -9` can leave behind, where the system has such files."""
    if hasattr(os, "O_TMPFILE") and os.path.isdir(_DESCRIPTORS):
        with suppress(OSError):
            return os.open(folder, os.O_RDWR | os.O_TMPFILE, mode)
    return None


def _publish(draft: str, target: str, overwrite: bool) -> None:
    if not overwrite:
        try:
            os.link(draft, target)  # unlike a rename, this fails if the name was taken meanwhile
            return
        except OSError as error:  # or the file system has no hard links
            if error.errno == errno.EEXIST or os.path.lexists(target):
                raise _exists(target) from None
    os.replace(draft, target)


def _exists(path: Path) -> FileError:
    return FileError(f"{path} exists; choose another name, or replace it with --force")


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_dev, status.st_ino
