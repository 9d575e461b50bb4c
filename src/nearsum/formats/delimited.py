"""Splits text into records of fields, with the quoting of RFC 4180."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from typing import TypeVar

from nearsum.core.errors import InputError, LimitError
from nearsum.formats import limits

Row = list[str]
Chunks = Iterator[tuple[int, bytes]]
Quick = TypeVar("Quick")

SAMPLED_ROWS = 100

_DECLARATION = re.compile(r'(?i)"?sep=([^"\n])"?[,;\t]*\n')


@dataclass(frozen=True)
class Dialect:
    separator: str
    padded: bool = False  # spaces after a separator belong to it

    def split(self, text: str) -> Iterator[Row]:
        if csv.field_size_limit() < 4 * limits.RECORD_BYTES:  # the module has no local setting
            csv.field_size_limit(4 * limits.RECORD_BYTES)
        lines = io.StringIO(text, newline="\n")
        return csv.reader(
            lines, delimiter=self.separator, skipinitialspace=self.padded, strict=True
        )

    def sample(self, text: str, count: int = SAMPLED_ROWS) -> list[Row]:
        """The first records, as far as they are well formed."""
        rows: list[Row] = []
        with suppress(csv.Error):
            rows.extend(islice(self.split(text), count))
        return rows


@dataclass(frozen=True)
class Batch:
    """Consecutive records of the file `name`, from line `first` on."""

    name: str
    first: int
    rows: list[Row]

    def line(self, index: int) -> int:
        return self.first + index + "".join(chain.from_iterable(self.rows[:index])).count("\n")

    def place(self, index: int) -> str:
        return f"{self.name}, line {self.line(index):,}"


def declared(sample: str, chunks: Chunks) -> tuple[str | None, str, Chunks]:
    """The separator that a first line such as `sep=;` names, and `text.opening` without it."""
    match = _DECLARATION.match(sample)
    if not match:
        return None, sample, chunks
    return match[1], sample[match.end() :], after([[]], chunks)[1]


def after(rows: list[Row], chunks: Chunks) -> tuple[int, Chunks]:
    """The text below `rows`, which begin its first chunk, and the line on which it starts."""
    number, chunk = next(chunks, (1, b""))
    line = Batch("", number, rows).line(len(rows))
    return line, chain([(line, chunk.split(b"\n", line - number)[-1])], chunks)


def batches(
    chunks: Chunks, name: str, dialect: Dialect, shortcut: Callable[[bytes], Quick | None]
) -> Iterator[Batch | Quick]:
    """Every record, blank ones too. Text that `shortcut` can make something of is not split."""
    first, held, tried = 0, b"", 0
    for number, chunk in chain(chunks, [(0, b"")]):
        first, held = first if held else number, held + chunk
        if number and len(held) < 2 * tried:  # keeps the time for one long record linear
            continue
        if held and (quick := shortcut(held)) is not None:
            held, tried = b"", 0
            yield quick
            continue
        batch = Batch(name, first, [])
        try:
            batch.rows.extend(dialect.split(held.decode()))
            held = b""
        except csv.Error as error:
            if not number or "end of data" not in str(error):
                raise InputError(
                    f"{batch.place(len(batch.rows))}: a quoted field does not end where it should; "
                    "close the quote, and double each quote inside it"
                ) from None
            first = batch.line(len(batch.rows))
            held = held.split(b"\n", first - batch.first)[-1]
        if (tried := len(held)) > limits.RECORD_BYTES:
            raise LimitError(
                f"{name}, line {first:,}: a row is at most {limits.RECORD_BYTES >> 20} MiB; "
                "look for a quote that is not closed"
            )
        if batch.rows:
            yield batch


def filled(row: Row) -> int:
    """How many fields hold more than white space."""
    return len(row) - [field.strip() for field in row].count("")


def shown(value: str) -> str:
    """A user's value, short enough for a message."""
    return repr(value if len(value) <= 40 else f"{value[:37]}...")


def listed(names: list[str]) -> str:
    more = f" and {len(names) - 30:,} more" if len(names) > 30 else ""
    return ", ".join(map(shown, names[:30])) + more if names else "none"
