"""Reads a seekable table in parts, so that several machines can share it.

Parquet is cut between row groups, and text after a line feed. In CSV that must not be inside a
quoted field, so cuts fall where the quotes so far are even in number. A stray quote can defeat that
guess, but not unnoticed: the part before a wrong cut ends inside a field, which is an error.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import IO

import numpy as np

from nearsum.core.errors import InputError
from nearsum.formats import lines, packing, text
from nearsum.formats.rows import Format, format_of
from nearsum.formats.rows._csv import CsvTable
from nearsum.formats.rows._json import JsonTable
from nearsum.formats.rows._parquet import ParquetTable
from nearsum.formats.rows._table import Table

Span = tuple[int, int]  # of bytes, or for Parquet, of row groups


@dataclass(frozen=True)
class Quotes:
    """What one range of a file holds: whether its quotes are odd in number, and two places to cut.

    `cuts[k]` follows the first line feed that has an even (0) or odd (1) number of them before it.
    """

    odd: bool
    cuts: tuple[int | None, int | None]


@dataclass(frozen=True)
class Parts:
    """All that a reader of one part must know about the whole."""

    name: str
    format: Format
    columns: Sequence[str] | None
    encoding: str | None
    decimal_comma: bool
    keys: Sequence[str] = ()  # of all JSON records

    def keys_in(self, file: IO[bytes], span: Span) -> Sequence[str]:
        return JsonTable(lambda: self._chunks(file, span), self.name, None).keys

    def open(self, file: IO[bytes], span: Span) -> Table:
        if self.format == "parquet":
            return ParquetTable(file, self.name, self.columns, range(*span))
        if self.format == "json":
            return JsonTable(lambda: self._chunks(file, span), self.name, self.columns, self.keys)
        table = self._csv(file, (0, file.seek(0, 2)))
        if span[0]:
            table.continue_at(self._chunks(file, span))
            return table
        first = self._csv(file, span)
        if first.layout != table.layout:
            raise InputError(f"the first part of {self.name} is too short to show its layout")
        return first

    def _csv(self, file: IO[bytes], span: Span) -> CsvTable:
        return CsvTable(self._chunks(file, span), self.name, self.columns, self.decimal_comma)

    def _chunks(self, file: IO[bytes], span: Span) -> Iterator[tuple[int, bytes]]:
        codec = text.detect(next(_blocks(file, (0, text.SNIFFED_BYTES)), b""), self.encoding)
        return text.decode_as(_blocks(file, span), self.name, codec)


def inspect(file: IO[bytes], name: str, encoding: str | None) -> tuple[Format | None, int]:
    """The format, or None if it cannot be cut, and for Parquet the number of row groups."""
    found = format_of(next(_blocks(file, (0, packing.BLOCK)), b""), name, encoding)
    if found == "parquet":
        return found, ParquetTable.count_groups(file, name)
    return found if lines.can_split(file, encoding) else None, 0


def quotes_in(file: IO[bytes], span: Span) -> Quotes:
    count, position, cuts = 0, span[0], dict[int, int]()
    for block in _blocks(file, span):
        codes = np.frombuffer(block, np.uint8)
        quotes = np.flatnonzero(codes == ord('"'))
        if len(cuts) < 2:
            feeds = np.flatnonzero(codes == ord("\n"))
            parities, firsts = np.unique(
                (count + quotes.searchsorted(feeds)) % 2, return_index=True
            )
            found = zip(parities.tolist(), (position + feeds[firsts] + 1).tolist(), strict=True)
            cuts = dict(found) | cuts
        count, position = count + len(quotes), position + len(block)
    return Quotes(count % 2 == 1, (cuts.get(0), cuts.get(1)))


def spans(ranges: Iterable[Quotes], size: int, format: Format) -> list[Span]:
    """The parts of a text of `size` bytes, from the quotes in the ranges that tile it."""
    cuts, inside = [0], False
    for number, found in enumerate(ranges):
        allowed = [found.cuts[inside]] if format == "csv" else found.cuts
        if number:
            cuts += sorted(cut for cut in allowed if cut is not None)[:1]
        inside ^= found.odd
    return list(pairwise([*cuts, size]))


def _blocks(file: IO[bytes], span: Span) -> Iterator[bytes]:
    """Seeks before each read, because two of these may take turns on one file."""
    for start in range(*span, packing.BLOCK):
        file.seek(start)
        if not (block := file.read(min(packing.BLOCK, span[1] - start))):
            return
        yield block
