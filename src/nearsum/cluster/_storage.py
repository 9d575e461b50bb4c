"""Files that every worker can open for itself, through fsspec."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO, Any, Self

from nearsum.core import extras
from nearsum.core.errors import FileError, InputError, NearsumError, file_errors
from nearsum.core.sources import Piece, Reader, changed_error

_REQUEST_BYTES = 1 << 23
_STAMP_FIELDS = ("size", "mtime", "created", "ETag", "etag", "generation")


@dataclass(frozen=True)
class Stored:
    """A file or folder as the client saw it. Reading fails if a worker sees anything else."""

    url: str
    options: Mapping[str, Any] = field(repr=False)
    is_folder: bool
    size: int
    stamp: tuple[object, ...]

    @classmethod
    def at(cls, location: str | os.PathLike[str], options: Mapping[str, Any] | None) -> Self:
        if not isinstance(location, str | os.PathLike):
            raise InputError("workers read for themselves, so the input must be a path or a URL")
        url = os.fspath(location)
        url = url if "://" in url else os.path.realpath(url)
        with storage_errors(url):
            system, path = _system(url, options or {})
            return cls.described(url, options or {}, system.info(path))

    @classmethod
    def described(cls, url: str, options: Mapping[str, Any], info: Mapping[str, Any]) -> Self:
        is_folder = info["type"] == "directory"
        if not is_folder and (info["type"] != "file" or info["size"] is None):
            raise InputError(f"{url} is not an ordinary file, so workers cannot share it")
        return cls(url, options, is_folder, 0 if is_folder else info["size"], _stamp(info))

    @property
    def is_local(self) -> bool:
        return "://" not in self.url

    def children(self) -> Iterator[tuple[str, "Stored"]]:
        """Each name in this folder, and what it names."""
        with storage_errors(self.url):
            system, path = _system(self.url, self.options)
            listing = system.ls(path, detail=True)
        for info in listing:
            if info["name"].strip("/") != path.strip("/"):  # a store's marker of the folder itself
                name = info["name"].rstrip("/").rpartition("/")[2]
                yield name, self.described(f"{self.url.rstrip('/')}/{name}", self.options, info)

    def ranges(self, step: int) -> Iterator[tuple[int, int]]:
        """Starts and ends that tile the file. An empty file has one."""
        return ((start, min(start + step, self.size)) for start in range(0, self.size or 1, step))

    @contextmanager
    def open(self, ahead: int = _REQUEST_BYTES) -> Iterator[IO[bytes]]:
        """The seekable file. A store is asked for `ahead` bytes at a time."""
        if self.is_folder:
            raise FileError(f"cannot read {self.url}: it is a folder")
        with storage_errors(self.url):
            system, path = _system(self.url, self.options)
            file = system.open(path, "rb", block_size=max(1, min(ahead, _REQUEST_BYTES)))
        try:
            with file, file_errors("read", self.url):
                yield file
        except NearsumError:
            self.check()  # a change would explain the error
            raise
        self.check()

    @contextmanager
    def reader(self, start: int = 0, end: int | None = None) -> Iterator[Reader]:
        size = (self.size if end is None else end) - start
        with self.open(size) as file:
            yield _Range(self.url, file, start, size)

    def check(self) -> None:
        with storage_errors(self.url):
            system, path = _system(self.url, self.options)
            stamp = _stamp(system.info(path))
        if stamp != self.stamp:
            raise changed_error(self.url)


class _Range(Reader):
    """For one thread only, because it seeks."""

    size: int

    def __init__(self, name: str, file: Any, start: int, size: int) -> None:
        self.name, self.size, self._file, self._start = name, size, file, start

    def _piece(self, start: int, most: int) -> Piece | None:
        size = min(most, self.size - start)

        def read(scratch: memoryview) -> memoryview:
            with storage_errors(self.name):
                self._file.seek(self._start + start)
                if self._file.readinto(scratch[:size]) != size:
                    raise changed_error(self.name)
            return scratch[:size]

        return Piece(start, size, read) if size else None


@contextmanager
def storage_errors(url: str) -> Iterator[None]:
    """Each store's library has errors of its own, with no base in common."""
    with file_errors("read", url):
        try:
            yield
        except FileNotFoundError as error:
            raise FileError(f"cannot read {url}: no such file or directory") from error
        except (NearsumError, OSError, MemoryError):
            raise
        except Exception as error:
            raise FileError(f"cannot read {url}: {error}") from error


def _system(url: str, options: Mapping[str, Any]) -> tuple[Any, str]:
    fsspec = extras.require("fsspec", "cluster", "running on a cluster")
    if "://" not in url:
        return fsspec.filesystem("file"), url
    system, path = fsspec.core.url_to_fs(url, **options)
    system.invalidate_cache()  # or a change would go unseen
    return system, path


def _stamp(info: Mapping[str, Any]) -> tuple[object, ...]:
    return tuple(info.get(name) for name in _STAMP_FIELDS)
