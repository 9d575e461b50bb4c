"""Binary arrays, mapped into memory: NumPy's .npy, and the .bvecs, .fvecs and .ivecs of TEXMEX."""

import math
import mmap
import os
import warnings
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from nearsum.core.errors import InputError, file_errors
from nearsum.formats.items._model import Items, Reading
from nearsum.formats.packing import Content

_NPY = b"\x93NUMPY"
_VECS = {".bvecs": "u1", ".fvecs": "<f4", ".ivecs": "<i4"}
_CHECKED_AT_ONCE = 1 << 22


def holds_array(content: Content) -> bool:
    return content.head.startswith(_NPY) or _suffix(content.name) in _VECS


def read(content: Content, reading: Reading) -> Items:
    name, file = content.name, content.file()
    with file_errors("read", name):
        rows = _npy(file, name) if content.head.startswith(_NPY) else _vecs(file, name)
    if not len(rows):
        return Items(name, np.empty((0, 0), np.uint8))
    if reading.codes:
        return _codes(rows, name, reading.bits)
    if rows.ndim != 2:
        raise InputError(f"{name} has one dimension; reshape it to one row a vector")
    _check_finite(rows, name)
    return Items(name, rows)


def _suffix(name: str) -> str:
    return os.path.splitext(name.lower().removesuffix(".gz"))[1]


def _mapped(file: IO[bytes]) -> NDArray[np.uint8]:
    if not file.seek(0, os.SEEK_END):
        return np.empty(0, np.uint8)
    descriptor = file.fileno()  # this moves a temporary copy from memory to disk
    file.flush()
    return np.frombuffer(mmap.mmap(descriptor, 0, access=mmap.ACCESS_READ), np.uint8)


def _npy(file: IO[bytes], name: str) -> NDArray[Any]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about headers from Python 2
            old = npy.read_magic(file) == (1, 0)
            if not old and int.from_bytes(file.read(4), "little") > 1 << 16:
                raise ValueError
            file.seek(len(_NPY) + 2)
            header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
            shape, fortran, dtype = header(file)
    except (ValueError, TypeError, SyntaxError, TokenError, RecursionError, IndexError) as error:
        raise InputError(f"{name} has a damaged .npy header; save it again") from error
    if dtype.kind not in "buif" or len(shape) not in (1, 2) or min(shape[1:], default=1) < 1:
        raise InputError(
            f"{name} holds {dtype} in the shape {shape}; save numbers, with one row an item"
        )
    start = file.tell()
    data, size = _mapped(file)[start:], math.prod(shape) * dtype.itemsize
    if size != len(data) or max(shape) > 2**48:
        raise InputError(
            f"{name} has {len(data):,} bytes of data where its header says {size:,}; save it again"
        )
    return data.view(dtype).reshape(tuple(map(int, shape)), order="F" if fortran else "C")


def _vecs(file: IO[bytes], name: str) -> NDArray[Any]:
    """Each row is its length, as a little-endian int32, and then its values."""
    data, dtype = _mapped(file), np.dtype(_VECS[_suffix(name)])
    width = int.from_bytes(data[:4].tobytes(), "little")
    stride = 4 + width * dtype.itemsize
    if len(data) % stride or (len(data) and not width):
        raise InputError(
            f"{name} is not whole rows of the {width:,} values that it begins by stating; "
            "check that it is complete, and that its extension is right"
        )
    table = data.reshape(-1, stride)
    wrong = np.flatnonzero(table[:, :4].view("<u4")[:, 0] != width)
    if len(wrong):
        raise InputError(f"{name}, row {wrong[0]:,}: its length is not {width:,}; save it again")
    return table[:, 4:].view(dtype)


def _codes(rows: NDArray[Any], name: str, bits: int | None) -> Items:
    """Bytes are packed codes, booleans are bits, and words are hashes, the highest bit first."""
    rows = rows.reshape(len(rows), -1)
    kind, width = rows.dtype.kind, 8 * rows.itemsize * rows.shape[1]
    if kind == "f" or (kind == "i" and rows.itemsize > 1 and rows.shape[1] > 1):
        raise InputError(
            f"{name} holds rows of {rows.dtype}, not packed codes; give --metric l1 or l2, "
            "or save the codes as unsigned integers"
        )
    if kind == "b":
        rows, width = np.packbits(rows, axis=1), rows.shape[1]
    elif rows.itemsize > 1:
        if bits not in (None, width):
            raise InputError(f"{name} holds whole words of {width:,} bits; leave --bits out")
        rows = np.ascontiguousarray(rows, rows.dtype.newbyteorder(">"))
    if bits is not None and bits > width:
        raise InputError(f"the rows of {name} hold only {width:,} bits; lower --bits")
    bits = bits or width
    return Items(name, rows.view(np.uint8)[:, : -(-bits // 8)], bits)


def _check_finite(rows: NDArray[Any], name: str) -> None:
    step = max(_CHECKED_AT_ONCE // rows.shape[1], 1)
    for start in range(0, len(rows) if rows.dtype.kind == "f" else 0, step):
        finite = np.isfinite(rows[start : start + step]).all(axis=1)
        if not finite.all():
            row = start + int(finite.argmin())
            raise InputError(f"{name}, row {row:,}: NaN or infinity; drop the row or fill it in")
