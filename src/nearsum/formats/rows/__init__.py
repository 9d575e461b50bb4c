"""The elements of `--as rows`: a table's rows, as bytes that depend on its content alone.

docs/text.md specifies the bytes. Stored digests depend on them, so they never change.
"""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import IO, Literal

from nearsum.core import progress
from nearsum.core.errors import InputError, file_errors
from nearsum.core.sources import Source
from nearsum.formats import packing, text
from nearsum.formats.rows._csv import CsvTable
from nearsum.formats.rows._encoding import decode_row
from nearsum.formats.rows._json import JsonTable
from nearsum.formats.rows._parquet import ParquetTable, is_parquet
from nearsum.formats.rows._table import Table

__all__ = ["Table", "decode_row", "open_rows"]

Format = Literal["csv", "json", "parquet"]


@contextmanager
def open_rows(
    source: Source,
    columns: Sequence[str] | None = None,
    encoding: str | None = None,
    *,
    decimal_comma: bool = False,
) -> Iterator[Table]:
    """Open a CSV, TSV, JSON Lines or Parquet table. Its content tells which it is.

    With `decimal_comma`, a field of CSV or TSV such as 12,5 is read as 12.5.
    """
    with packing.open_content(source) as content:
        found = format_of(content.head, content.name, encoding)
        if found == "parquet":
            table = ParquetTable(content.file(), content.name, columns)
            with table.reporting():
                yield table
        elif found == "json":
            file = content.file()
            both_passes = 2 * file.seek(0, os.SEEK_END)
            with progress.task(f"reading {content.name}", both_passes) as advance:
                read = partial(_read_again, file, content.name, encoding, advance)
                yield JsonTable(read, content.name, columns)
        else:
            with content.reporting("reading"):
                chunks = text.decode(content.blocks, content.name, encoding)
                yield CsvTable(chunks, content.name, columns, decimal_comma)


def format_of(head: bytes, name: str, encoding: str | None) -> Format:
    if is_parquet(head):
        return "parquet"
    start = head[:1024].decode(text.detect(head, encoding) or "utf-8", "ignore")
    if re.match(r"\ufeff?\s*\[\s*\{", start):
        raise InputError(
            f"{name} is one JSON array; write one object a line, as `jq -c '.[]'` does"
        )
    return "json" if re.match(r'\ufeff?\s*\{\s*["}]', start) else "csv"


def _read_again(
    file: IO[bytes], name: str, encoding: str | None, advance: progress.Advance
) -> Iterator[tuple[int, bytes]]:
    def blocks() -> Iterator[bytes]:
        while block := file.read(packing.BLOCK):
            advance(len(block))
            yield block

    with file_errors("read", name):
        file.seek(0)
        yield from text.decode(blocks(), name, encoding)
