"""Bytes from memory, a file or a stream, in pieces that threads can take in any order."""

import io
import mmap
import os
import stat
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, Any, TypeAlias, cast

from nearsum.core import progress
from nearsum.core.errors import FileError, InputError, file_errors

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from typing_extensions import Buffer

Source: TypeAlias = "Buffer | NDArray[Any] | os.PathLike[str] | IO[bytes] | io.IOBase | Reader"

# Files in /proc and /sys misstate their size, so a small file is simply read to its end.
_TRUSTED_SIZE = 1 << 20


@dataclass(frozen=True)
class Piece:
    """`size` bytes from `start` on. `read` may use the scratch buffer that it is given."""

    start: int
    size: int
    read: Callable[[memoryview], memoryview]


class Reader:
    """An open source. `size` is None for a stream, which can be gone through only once."""

    name: str
    size: int | None = None
    _advance: progress.Advance = staticmethod(lambda amount: None)

    def pieces(self, size: int, phase: int = 0) -> Iterator[Piece]:
        """All the bytes, cut wherever `phase` plus the position is a multiple of `size`."""
        start = 0
        while piece := self._piece(start, size - (phase + start) % size):
            yield piece
            start += piece.size

    def chunks(self, size: int = 1 << 20) -> Iterator[memoryview]:
        """All the bytes, in order. A chunk is valid until the next is drawn."""
        scratch = scratch_buffer(size)
        for piece in self.pieces(size):
            yield piece.read(scratch)
            self._advance(piece.size)

    @contextmanager
    def reporting(self, verb: str) -> Iterator[None]:
        """Show the progress of `chunks`."""
        with progress.task(f"{verb} {self.name}", self.size) as self._advance:
            yield

    def peek(self, size: int) -> bytes:
        """The first `size` bytes, or all if there are fewer. `pieces` still delivers them."""
        piece = self._piece(0, size)
        return bytes(piece.read(memoryview(bytearray(piece.size)))) if piece else b""

    def _piece(self, start: int, most: int) -> Piece | None:
        raise NotImplementedError


class _Memory(Reader):
    def __init__(self, view: memoryview) -> None:
        self.name, self.size, self._view = "the data", len(view), view

    def _piece(self, start: int, most: int) -> Piece | None:
        part = self._view[start : start + most]
        return Piece(start, len(part), lambda scratch: part) if part else None


class _File(Reader):
    """Read by position. A mapping would be quicker, but it crashes when the file shrinks."""

    size: int

    def __init__(self, name: str, descriptor: int, size: int) -> None:
        self.name, self.size, self._descriptor = name, size, descriptor

    def _piece(self, start: int, most: int) -> Piece | None:
        size = min(most, self.size - start)

        def read(scratch: memoryview) -> memoryview:
            done = 0
            while done < size:
                with file_errors("read", self.name):
                    count = os.preadv(self._descriptor, [scratch[done:size]], start + done)
                if not count:
                    raise changed_error(self.name)
                done += count
            return scratch[:size]

        return Piece(start, size, read) if size else None


class _Stream(Reader):
    def __init__(self, name: str, file: IO[bytes]) -> None:
        self.name, self._file, self._ended, self._peeked = name, file, False, b""

    def peek(self, size: int) -> bytes:
        head = self._take(size)
        self._peeked = head + self._peeked
        return head

    def _piece(self, start: int, most: int) -> Piece | None:
        data = memoryview(self._take(most))
        return Piece(start, len(data), lambda scratch: data) if data else None

    def _take(self, most: int) -> bytes:
        head, self._peeked = self._peeked[:most], self._peeked[most:]
        parts, size = [head] if head else [], len(head)
        while size < most and not self._ended:
            with file_errors("read", self.name):
                part = self._file.read(most - size)
            if isinstance(part, str):
                raise InputError(f"{self.name} is open as text; open it in binary mode ('rb')")
            if part is None:
                raise FileError(f"{self.name} is non-blocking and has no data; make it blocking")
            parts.append(part)
            size += len(part)
            self._ended = not part
        return b"".join(parts)


@contextmanager
def open_source(source: Source) -> Iterator[Reader]:
    """Open `source`. Leaving the block raises if the file behind it has changed since."""
    with ExitStack() as stack:
        if isinstance(source, Reader):
            yield source
        elif isinstance(source, os.PathLike):
            name = os.fsdecode(source)
            with file_errors("read", name):
                file = stack.enter_context(open(source, "rb", buffering=0))
                stack.enter_context(_unchanged(name, file))
                size = _trusted_size(file)
            yield _Stream(name, file) if size is None else _File(name, file.fileno(), size)
        elif hasattr(source, "read") and not isinstance(source, mmap.mmap):
            stream: Any = source
            name = _name_of(stream)
            if getattr(stream, "closed", False):
                raise InputError(f"{name} is closed; pass an open binary file or a path")
            stack.enter_context(_unchanged(name, stream))
            yield _Stream(name, stream)
        else:
            yield _Memory(byte_view(source))


def is_source(data: object) -> bool:
    """Whether `data` stands for the bytes of a file, and not for a collection of values."""
    kinds = (bytes, bytearray, memoryview, mmap.mmap, os.PathLike, Reader)
    return isinstance(data, kinds) or hasattr(data, "read")


def scratch_buffer(size: int) -> memoryview:
    """A buffer on a page boundary. Some CPUs read into a `bytearray` at a third of the speed."""
    return memoryview(mmap.mmap(-1, size, mmap.MAP_PRIVATE))


def thread_scratch(size: int) -> Callable[[], memoryview]:
    """A function that gives each thread a scratch buffer of its own."""
    own = threading.local()

    def get() -> memoryview:
        if not hasattr(own, "buffer"):
            own.buffer = scratch_buffer(size)
        return cast(memoryview, own.buffer)

    return get


def byte_view(data: object) -> memoryview:
    """The bytes of a bytes-like object, or those of an array in C order."""
    if isinstance(data, str):
        raise InputError("a str is ambiguous: pass Path(name) for a file or text.encode() for text")
    numpy = sys.modules.get("numpy")  # no array exists unless it has been imported
    if numpy and isinstance(data, numpy.ndarray):
        if data.dtype.hasobject:
            raise InputError("this array holds pointers, not data; give it a fixed-size dtype")
        data = numpy.ascontiguousarray(data).reshape(-1).view(numpy.uint8)
    try:
        view = memoryview(data)  # type: ignore[arg-type]
    except TypeError:
        raise InputError(
            f"expected bytes, an array, a path or a binary file, not {type(data).__name__}"
        ) from None
    return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())


def _name_of(stream: object) -> str:
    name = getattr(stream, "name", None)
    return name if isinstance(name, str) else "standard input" if name == 0 else "the stream"


def _trusted_size(file: io.FileIO) -> int | None:
    status = os.fstat(file.fileno())
    if stat.S_ISBLK(status.st_mode):
        return file.seek(0, os.SEEK_END)
    trusted = stat.S_ISREG(status.st_mode) and status.st_size >= _TRUSTED_SIZE
    return status.st_size if trusted else None


@contextmanager
def _unchanged(name: str, file: IO[bytes]) -> Iterator[None]:
    def stamp() -> object:
        try:
            status = os.fstat(file.fileno())
        except (AttributeError, OSError, ValueError):  # there is no file behind this stream
            return None
        return stamp_of(status)

    before = stamp()
    yield
    if stamp() != before:
        raise changed_error(name)


def stamp_of(status: os.stat_result) -> object:
    """A value that changes when an ordinary file does."""
    regular = stat.S_ISREG(status.st_mode)
    return (status.st_size, status.st_mtime_ns, status.st_ctime_ns) if regular else None


def changed_error(name: str) -> FileError:
    return FileError(f"{name} changed while it was being read; try again when nothing writes to it")
