"""What tables of every format share: column names, and the bytes of a row."""

import json
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from nearsum.core.errors import InputError, LimitError
from nearsum.formats import limits
from nearsum.formats.delimited import listed, shown

BATCH_FIELDS = 1 << 16

_PREFIX = 4  # bytes before each field: 0 for NULL, or else its length plus 1


class Table:
    """An open table.

    `columns` has the sorted canonical names. `notes` gathers, as the rows are read, one-line
    remarks on what was skipped or could make equal tables look different.
    """

    def __init__(self, name: str, header: Sequence[str], wanted: Sequence[str] | None) -> None:
        check_width(name, len(header))
        names = _canonical(header)
        present = Counter(filter(None, names))
        self.name = name
        self.columns = tuple(sorted(present if wanted is None else _chosen(name, present, wanted)))
        for column in self.columns:
            if present[column] > 1:
                raise InputError(
                    f"{name} has {present[column]} columns named {shown(column)}; "
                    "give it a header with distinct names, or choose others with --columns"
                )
        position = {column: index for index, column in enumerate(names)}
        self._positions = [position[column] for column in self.columns]
        self._unnamed = [i for i, column in enumerate(names) if not column and wanted is None]
        self._notes: dict[str, str] = {}

    @property
    def notes(self) -> list[str]:
        return list(self._notes.values())

    def batches(self) -> Iterator[list[bytes]]:
        """The rows, once, in lists that are never empty."""
        return filter(None, self._batches())

    def _batches(self) -> Iterator[list[bytes]]:
        raise NotImplementedError

    def _encode_typed(self, fields: list[str | None]) -> list[bytes]:
        """Rows in which NULL and the empty string differ."""
        if "" in fields:
            self._notes["empty"] = (
                f"{self.name} holds empty strings, which differ from NULL; "
                "an empty field of a CSV file is NULL"
            )
        present = np.array([field is not None for field in fields], bool)
        return encode_rows([field or "" for field in fields], len(self.columns), present)

    def _refuse_unnamed(self) -> None:
        if self._unnamed:
            raise InputError(f"{self.name} has a column with no name; choose others with --columns")


def check_width(name: str, width: int) -> None:
    if width > limits.COLUMNS:
        raise LimitError(f"{name} has over {limits.COLUMNS:,} columns; compare it --as lines")


def encode_rows(
    fields: list[str], width: int, present: NDArray[np.bool_] | None = None
) -> list[bytes]:
    """`fields`, `width` to a row, less the blank rows. Unless `present` tells, "" is NULL."""
    if not fields:
        return []
    gap = "\0" * _PREFIX
    joined = gap + gap.join(fields)
    codes = np.frombuffer(bytearray(joined, "utf-8", "surrogatepass"), np.uint8)
    bounds = np.zeros(len(fields) + 1, np.int64)
    np.cumsum(np.fromiter(map(len, fields), np.int64, len(fields)) + _PREFIX, out=bounds[1:])
    if len(codes) > len(joined):  # from characters to bytes
        trailing = np.flatnonzero(codes & 0xC0 == 0x80)
        bounds += np.searchsorted(trailing - np.arange(len(trailing)), bounds, side="right")
    sizes = np.diff(bounds) - _PREFIX
    prefixes = np.ndarray(len(codes) - _PREFIX + 1, "<u4", codes, strides=(1,))
    prefixes[bounds[:-1]] = sizes + (sizes > 0 if present is None else present)
    data = codes.tobytes()
    rows = [data[start:end] for start, end in pairwise(bounds[::width].tolist())]
    visible = (sizes > 0) & (codes[bounds[1:] - 1] > 32)
    for row in np.flatnonzero(~visible.reshape(-1, width).any(axis=1)).tolist():
        if is_blank(fields[row * width : (row + 1) * width]):
            rows[row] = b""
    return list(filter(None, rows))


def decode_row(columns: Sequence[str], row: bytes) -> dict[str, str | None]:
    """The text of each column of an encoded row. NULL is None."""
    values: dict[str, str | None] = {}
    end = 0
    for column in columns:
        start = end + _PREFIX
        prefix = int.from_bytes(row[end:start], "little")
        end = start + max(prefix - 1, 0)
        values[column] = row[start:end].decode(errors="backslashreplace") if prefix else None
    if end != len(row):
        raise InputError(f"these bytes are not a row with the columns {listed(list(columns))}")
    return values


def is_blank(fields: Iterable[str]) -> bool:
    return not "".join(fields).strip(" \t")


def json_string(value: str) -> str:
    return json.dumps(value, ensure_ascii=False)


def json_array(items: Iterable[str]) -> str:
    return f"[{','.join(items)}]"


def json_object(members: Iterable[tuple[str, str]]) -> str:
    return "{" + ",".join(f"{json_string(key)}:{value}" for key, value in sorted(members)) + "}"


def _tidy(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip())


def _canonical(header: Sequence[str]) -> list[str]:
    """Names lose their case, unless it is all that tells two of them apart."""
    names = list(map(_tidy, header))
    spellings = Counter(name.lower() for name in set(names))
    return [name if spellings[name.lower()] > 1 else name.lower() for name in names]


def _chosen(name: str, present: Counter[str], wanted: Sequence[str]) -> set[str]:
    if isinstance(wanted, str) or not wanted or not all(isinstance(c, str) for c in wanted):
        raise InputError(f"columns must be a list of at least one name, not {wanted!r}")
    chosen = {c if c in present else c.lower() for c in map(_tidy, wanted)}
    if missing := chosen - present.keys():
        raise InputError(
            f"{name} has no column {listed(sorted(missing))}; its columns are {listed([*present])}"
        )
    return chosen
