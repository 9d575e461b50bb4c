"""The elements of `--as rows`: a table's rows, as bytes that depend on its content alone.

docs/text.md specifies the bytes. Stored digests depend on them, so they never change.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from nearsum.core.errors import InputError
from nearsum.core.sources import Source
from nearsum.formats import packing, text
from nearsum.formats.rows._csv import CsvTable
from nearsum.formats.rows._encoding import decode_row
from nearsum.formats.rows._json import JsonTable
from nearsum.formats.rows._parquet import ParquetTable, is_parquet
from nearsum.formats.rows._table import Table

__all__ = ["Table", "decode_row", "open_rows"]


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
        if is_parquet(content.head):
            yield ParquetTable(content.file(), content.name, columns)
            return
        start = content.head[:1024].decode(text.detect(content.head, encoding) or "utf-8", "ignore")
        if re.match(r"\ufeff?\s*\[\s*\{", start):
            raise InputError(
                f"{content.name} is one JSON array; write one object a line, as `jq -c '.[]'` does"
            )
        if re.match(r'\ufeff?\s*\{\s*["}]', start):
            yield JsonTable(content.file(), content.name, columns, encoding)
        else:
            chunks = text.decode(content.blocks, content.name, encoding)
            yield CsvTable(chunks, content.name, columns, decimal_comma)
