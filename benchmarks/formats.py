"""How fast users' files are read, on one core, from memory."""

import csv
import gzip
import io
import json
import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow.csv
import pyarrow.parquet

from benchmarks._harness import Table, machine, seconds
from nearsum.formats.items import Reading, open_items
from nearsum.formats.lines import line_chunks
from nearsum.formats.rows import open_rows

LINES, ROWS, VECTORS = 1_000_000, 100_000, 10_000


def run(scratch: Path) -> Iterator[Table]:
    yield _timed("reading-text", [*_lines(), *_tables()])
    yield _timed("reading-items", list(_items()))


def _timed(name: str, cases: list) -> Table:
    table = Table(name, ["Input", "Rows a second", "MB of file a second"])
    table.note = f"One thread, median of 3, by `python -m benchmarks formats`. {machine()}"
    for label, read, data, count in cases:
        time = seconds(partial(read, data), rounds=3)
        table.add(label, f"{float(f'{count / time:.2g}'):,.0f}", f"{len(data) / time / 1e6:,.0f}")
    return table


def _lines() -> Iterator[tuple]:
    def read(data: bytes) -> int:
        return sum(map(len, line_chunks(data)))

    text = "".join(f"user{n}@example.org\n" for n in range(LINES))
    yield "Lines, ASCII", read, text.encode(), LINES
    yield "Lines, UTF-8 with accents", read, text.replace("e", "é").encode(), LINES
    yield "Lines, UTF-16 with CRLF", read, text.replace("\n", "\r\n").encode("utf-16"), LINES
    yield "Lines, gzipped", read, gzip.compress(text.encode(), 6), LINES


def _tables() -> Iterator[tuple]:
    def read(data: bytes) -> int:
        with open_rows(data) as table:
            return sum(map(len, table.batches()))

    header = ["id", "name", "mail", "place", "joined", "visits"]
    rows = [
        [
            n,
            f"Zoë {n}",
            f"user{n}@example.org",
            f"Town {n % 99}, North",
            f"{1950 + n % 70}-03-04",
            7,
        ]
        for n in range(ROWS)
    ]
    text, parquet = io.StringIO(), io.BytesIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    data = text.getvalue().encode()
    pyarrow.parquet.write_table(pyarrow.csv.read_csv(io.BytesIO(data)), parquet)
    records = "".join(json.dumps(dict(zip(header, row, strict=True))) + "\n" for row in rows)
    yield "CSV, 6 columns, one quoted", read, data, ROWS
    yield "The same as Parquet", read, parquet.getvalue(), ROWS
    yield "The same as JSON Lines", read, records.encode(), ROWS


def _items() -> Iterator[tuple]:
    hashes, vectors = (partial(open_items, reading=Reading(m)) for m in ("hamming", "l2"))
    bare = os.urandom(32 * LINES).hex("\n", 32)
    named = "".join(f"{line},photo{n}.jpg\n" for n, line in enumerate(bare.split()[:ROWS]))
    chance, table = np.random.default_rng(0), io.BytesIO()
    signed = "\n".join(map(str, chance.integers(-(2**63), 2**63, LINES).tolist()))
    np.savetxt(table, chance.integers(0, 256, (VECTORS, 128)), "%d", "\t")
    yield "256-bit hex", hashes, bare.encode(), LINES
    yield "256-bit hex and a name", hashes, named.encode(), ROWS
    yield "Signed 64-bit decimals", hashes, signed.encode(), LINES
    yield "TSV of 128 numbers", vectors, table.getvalue(), VECTORS
