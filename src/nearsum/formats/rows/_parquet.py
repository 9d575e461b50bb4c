"""Parquet tables. Values are spelled here and not by Arrow, whose spelling may change."""

import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from itertools import islice
from typing import IO, Any

import numpy as np

from nearsum.core import extras, progress
from nearsum.core.errors import InputError, NearsumError
from nearsum.formats.rows._encoding import Fields
from nearsum.formats.rows._table import BATCH_FIELDS, Table, json_array, json_object, json_string

_BATCH_BYTES = 1 << 22
_DIGITS = {"s": 0, "ms": 3, "us": 6, "ns": 9}
_NESTED = ("list", "large_list", "fixed_size_list", "map", "struct")


def is_parquet(head: bytes) -> bool:
    return head.startswith(b"PAR1") and (head[4:5] == b"\x15" or b"\0" in head)


class ParquetTable(Table):
    def __init__(
        self, file: IO[bytes], name: str, wanted: Sequence[str] | None, groups: range | None = None
    ) -> None:
        self._file = _opened(file, name)
        self._groups = range(self._file.num_row_groups) if groups is None else groups
        with _arrow_errors(name):
            header = self._file.schema_arrow.names
        super().__init__(name, header, wanted)
        self._refuse_unnamed()
        self._names = [header[position] for position in self._positions]
        self._advance: progress.Advance = lambda amount: None

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Show the progress of `batches`."""
        with progress.task(f"reading {self.name}", self._file.metadata.num_rows) as self._advance:
            yield

    @staticmethod
    def count_groups(file: IO[bytes], name: str) -> int:
        return int(_opened(file, name).num_row_groups)

    def _batches(self) -> Iterator[list[bytes]]:
        width = len(self._names)
        with _arrow_errors(self.name):
            for group in self._groups if width else ():
                about, seen = self._file.metadata.row_group(group), 0
                fitting = _BATCH_BYTES * about.num_rows // max(about.total_byte_size, 1)
                step = max(min(fitting, BATCH_FIELDS // width, 4096), 1)
                for batch in self._file.iter_batches(step, [group], self._names, use_threads=False):
                    seen += len(batch)
                    self._advance(len(batch))
                    yield self._encode_typed(_fields([batch.column(name) for name in self._names]))
                if seen != about.num_rows:
                    raise ValueError("rows are missing")


def _opened(file: IO[bytes], name: str) -> Any:
    parquet = extras.require("pyarrow.parquet", "parquet", f"reading {name}")
    with _arrow_errors(name):
        return parquet.ParquetFile(
            file, buffer_size=1 << 16, pre_buffer=False, page_checksum_verification=True
        )


@contextmanager
def _arrow_errors(name: str) -> Iterator[None]:
    from pyarrow import ArrowException

    try:
        yield
    except (NearsumError, MemoryError):
        raise
    except (ArrowException, OSError, ValueError, KeyError, OverflowError, RecursionError) as error:
        reason = " ".join(str(error).split())[:120].rstrip(".")
        raise InputError(f"cannot read {name} as Parquet ({reason}); export it again") from error


def _fields(arrays: list[Any]) -> Fields:
    data, starts, sizes, present, base = [], [], [], [], 0
    for array in map(_strings, arrays):
        _, offsets, content = array.buffers()
        bounds = np.frombuffer(offsets, np.int64, len(array) + 1, 8 * array.offset)
        present.append(array.is_valid().to_numpy(zero_copy_only=False))
        starts.append(bounds[:-1] + base)
        sizes.append(np.diff(bounds) * present[-1])
        data.append(np.frombuffer(content or b"", np.uint8))
        base += len(data[-1])
    matrices = (np.stack(columns, axis=1) for columns in (starts, sizes, present))
    return Fields(np.concatenate(data), *matrices)


def _strings(array: Any) -> Any:
    """`_texts` as an Arrow array, without passing through Python where that is safe."""
    import pyarrow

    array.validate(full=True)
    if _is(array.type, "string", "large_string", "integer", "boolean"):
        return array.cast("large_string")
    return pyarrow.array(_texts(array, nested=False), "large_string")


def _is(kind: Any, *names: str) -> bool:
    from pyarrow import types

    return any(getattr(types, f"is_{name}", lambda kind: False)(kind) for name in names)


def _texts(array: Any, nested: bool) -> list[str | None]:
    """Each value's text, or its JSON if it is `nested` in another. NULL is None."""
    kind = array.type
    if _is(kind, "dictionary"):
        return _texts(array.dictionary_decode(), nested)
    if getattr(kind, "extension_name", "arrow.uuid") != "arrow.uuid":
        return _texts(array.storage, nested)
    if _is(kind, *_NESTED):
        texts = zip(_containers(array), array.is_valid().to_pylist(), strict=True)
        return [value if valid else None for value, valid in texts]
    values, spell = _scalars(array)
    if spell:
        values = [None if value is None else spell(value) for value in values]
    if nested and not _is(kind, "integer", "floating", "decimal", "boolean"):
        return [None if value is None else json_string(value) for value in values]
    return values


def _scalars(array: Any) -> tuple[list[Any], Callable[[Any], str] | None]:
    """Python values, and the function that spells one."""
    kind = array.type
    if _is(kind, "string", "large_string", "string_view", "null"):
        return array.to_pylist(), None
    if _is(kind, "integer", "boolean"):
        return array.cast("string").to_pylist(), None
    if _is(kind, "float64"):
        return array.to_pylist(), repr
    if _is(kind, "floating"):
        narrow = np.float32 if kind.bit_width == 32 else np.float16
        return array.to_pylist(), lambda x: repr(float(np.format_float_scientific(narrow(x))))
    if _is(kind, "decimal"):
        return array.to_pylist(), "{:f}".format
    if _is(kind, "binary", "large_binary", "fixed_size_binary", "binary_view"):
        return array.to_pylist(), lambda data: f"\\x{data.hex()}"
    if hasattr(kind, "extension_name"):
        return array.storage.to_pylist(), lambda data: str(uuid.UUID(bytes=data))
    if _is(kind, "date", "time", "timestamp", "duration"):
        return array.view(f"int{kind.bit_width}").to_pylist(), _clock(kind)
    raise ValueError(f"values of type {kind} have no text")


def _clock(kind: Any) -> Callable[[int], str]:
    if _is(kind, "date"):
        return _date if kind.bit_width == 32 else lambda ticks: _date(ticks // 86_400_000)
    digits = _DIGITS[kind.unit]
    if _is(kind, "time"):
        return partial(_time, digits=digits)
    if _is(kind, "duration"):
        return lambda ticks: "-" * (ticks < 0) + _seconds(abs(ticks), digits, 1)
    day, zone = 86_400 * 10**digits, "+00:00" if kind.tz else ""
    return lambda ticks: f"{_date(ticks // day)} {_time(ticks % day, digits)}{zone}"


@lru_cache(1 << 14)
def _date(days: int) -> str:
    return str(np.datetime64(days, "D"))


def _time(ticks: int, digits: int) -> str:
    minutes, rest = divmod(ticks, 60 * 10**digits)
    return f"{minutes // 60:02}:{minutes % 60:02}:{_seconds(rest, digits, 2)}"


def _seconds(ticks: int, digits: int, width: int) -> str:
    whole, fraction = divmod(ticks, 10**digits)
    return f"{whole:0{width}}" + (f".{fraction:0{digits}}".rstrip("0") if fraction else "")


def _members(array: Any) -> list[str]:
    return [value or "null" for value in _texts(array, nested=True)]


def _containers(array: Any) -> list[str]:
    """The JSON of each list, map or struct, and anything for a NULL."""
    import pyarrow

    kind = array.type
    if _is(kind, "struct"):
        names, columns = [field.name for field in kind], map(_members, array.flatten())
        return [json_object(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
    if _is(kind, "map"):
        array = array.cast(pyarrow.list_(pyarrow.struct([kind.key_field, kind.item_field])))
    sizes = array.value_lengths().fill_null(0).to_pylist()
    if _is(kind, "map"):
        keys, values = array.flatten().flatten()
        pairs = zip([key or "" for key in _texts(keys, False)], _members(values), strict=True)
        return [json_object(islice(pairs, size)) for size in sizes]
    items = iter(_members(array.flatten()))
    return [json_array(islice(items, size)) for size in sizes]
