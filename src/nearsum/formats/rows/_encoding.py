"""The bytes of a row: for each column a little-endian uint32 and then the value's UTF-8.

The integer is 0 for NULL, and otherwise the value's length plus 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from nearsum.core.errors import InputError
from nearsum.formats.delimited import listed

_PREFIX = 4
_NEWLINE, _QUOTE = b'\n"'


@dataclass(frozen=True)
class Fields:
    """Values as ranges of `data`, in matrices with a line for each row."""

    data: NDArray[np.uint8]
    starts: NDArray[np.int64]
    sizes: NDArray[np.int64]
    present: NDArray[np.bool_]

    @classmethod
    def of(cls, values: Sequence[str], width: int, present: list[bool] | None = None) -> "Fields":
        """Unless `present` tells, an empty value is NULL."""
        joined = "".join(values)
        data = np.frombuffer(joined.encode(errors="surrogatepass"), np.uint8)
        bounds = np.zeros(len(values) + 1, np.int64)
        np.cumsum(np.fromiter(map(len, values), np.int64, len(values)), out=bounds[1:])
        if len(data) > len(joined):  # from characters to bytes
            trailing = np.flatnonzero(data & 0xC0 == 0x80)
            bounds += np.searchsorted(trailing - np.arange(len(trailing)), bounds, side="right")
        sizes = np.diff(bounds).reshape(-1, width)
        known = sizes > 0 if present is None else np.array(present, bool).reshape(-1, width)
        return cls(data, bounds[:-1].reshape(-1, width), sizes, known)

    @classmethod
    def of_csv(cls, chunk: bytes, separator: int, width: int) -> "Fields | None":
        """None unless `chunk` is whole rows of `width` fields, quoted as RFC 4180 says."""
        data = np.frombuffer(chunk, np.uint8)
        breaks = (data == separator) | (data == _NEWLINE)
        ends = np.flatnonzero(breaks)
        if _QUOTE in chunk:
            quotes = np.flatnonzero(data == _QUOTE)
            opening, closing = quotes[::2], quotes[1::2]
            breaks[quotes] = True  # position -1 is a line end, so a quote may come first
            if len(quotes) % 2 or not (breaks[opening - 1].all() and breaks[closing + 1].all()):
                return None
            ends = ends[np.searchsorted(quotes, ends) & 1 == 0]
            markup = np.delete(quotes, 2 * np.flatnonzero(data[opening - 1] == _QUOTE))
            data, ends = np.delete(data, markup), ends - np.searchsorted(markup, ends)
        last = data[ends] == _NEWLINE
        if len(ends) != width * np.count_nonzero(last) or not last[width - 1 :: width].all():
            return None
        sizes = np.diff(ends, prepend=-1).reshape(-1, width) - 1
        return cls(data, ends.reshape(-1, width) - sizes, sizes, sizes > 0)

    def columns(self, chosen: list[int]) -> "Fields":
        picked = np.s_[:, chosen]
        return Fields(self.data, self.starts[picked], self.sizes[picked], self.present[picked])

    def rows(self) -> list[bytes]:
        """The encoded rows, less those that hold nothing but spaces and tabs."""
        if not self.sizes.any():
            return []
        width, sizes = self.sizes.shape[1], self.sizes.ravel()
        bounds = np.zeros(len(sizes) + 1, np.int64)
        np.cumsum(sizes + _PREFIX, out=bounds[1:])
        origins = (self.starts.ravel() - bounds[:-1] - _PREFIX).repeat(sizes + _PREFIX)
        origins += np.arange(len(origins))
        codes = self.data.take(origins, mode="clip")
        prefixes = np.ndarray(len(codes) - _PREFIX + 1, "<u4", codes, strides=(1,))
        prefixes[bounds[:-1]] = sizes + self.present.ravel()
        encoded = codes.tobytes()
        rows = [encoded[start:end] for start, end in pairwise(bounds[::width].tolist())]
        visible = (sizes > 0) & (codes[bounds[1:] - 1] > 32)
        if visible.reshape(-1, width).any(axis=1).all():
            return rows
        shown = np.zeros(len(self.data) + 1, np.int64)
        np.cumsum((self.data != 32) & (self.data != 9), out=shown[1:])
        sure = (shown[self.starts + self.sizes] > shown[self.starts]).any(axis=1)
        return [row for row, keep in zip(rows, sure.tolist(), strict=True) if keep]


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
