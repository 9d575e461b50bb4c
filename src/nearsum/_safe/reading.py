"""How an input is read: the user's options, and the elements that they cut it into."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from nearsum.core import progress
from nearsum.core.errors import InputError, MismatchError, whole_number
from nearsum.core.sources import Reader, is_source, open_source
from nearsum.schemes._set import Set, hashing
from nearsum.schemes._set.hashing import Batch
from nearsum.schemes._set.sketch import check_count

if TYPE_CHECKING:
    from nearsum.formats.rows import Table

KINDS = ("bytes", "lines", "rows", "tree", "blocks", "vector")
_APPLIES = {
    "columns": ["rows"],
    "encoding": ["lines", "rows"],
    "block_size": ["blocks"],
    "decimal_comma": ["rows"],
    "offset": ["bytes"],
}

Description = tuple[str | bytes, Mapping[str, str | int | None] | None]  # as in an Element


@dataclass(frozen=True)
class Reading:
    """The options that the user gave. None leaves the choice to the digest or to the default."""

    kind: str | None = None
    columns: Sequence[str] | None = None
    encoding: str | None = None
    block_size: int | None = None
    decimal_comma: bool = False
    offset: int = 0

    def settled(self, kind: str) -> "Reading":
        """These options for an input of `kind`. One that does not apply is an error."""
        if self.kind not in (None, kind):
            raise MismatchError(f"the digest was made --as {kind}, not --as {self.kind}")
        for option, kinds in _APPLIES.items():
            value = getattr(self, option)
            given = bool(value) if option in ("decimal_comma", "offset") else value is not None
            if given and kind not in kinds:
                flag, allowed = option.replace("_", "-"), " or ".join(kinds)
                raise InputError(f"--{flag} goes with --as {allowed}, and this is read as {kind}")
        return replace(self, kind=kind)

    def for_data(self, source: object) -> "Reading":
        """These options where no digest has a say: a folder is a tree, and a file is bytes."""
        if self.kind is not None and self.kind not in KINDS:
            raise InputError(f"the kind must be one of {', '.join(KINDS)}, not {self.kind!r}")
        is_folder = isinstance(source, os.PathLike) and os.path.isdir(source)
        return self.settled(self.kind or ("tree" if is_folder else "bytes"))

    def like(self, scheme: Set) -> "Reading":
        """These options, filled in from a digest's."""
        reading = self.settled(scheme.kind)
        if reading.columns is None and scheme.kind == "rows" and not scheme.all_columns:
            reading = replace(reading, columns=scheme.columns)
        if reading.block_size is None and scheme.kind == "blocks":
            reading = replace(reading, block_size=scheme.block_size)
        return reading


@dataclass(frozen=True)
class Elements:
    """An open input. `scheme` records how it is being read."""

    scheme: Set
    batches: Iterator[Batch]
    describe: Callable[[bytes], Description]


@contextmanager
def open_elements(
    source: Any, reading: Reading, base: Set, threads: int | None
) -> Iterator[Elements]:
    """`base` gives the tolerance and the key."""
    scheme = Set(tolerance=base.tolerance, key=base.key)
    if reading.kind == "tree":
        yield _tree(source, scheme, threads)
    elif reading.kind == "rows":
        from nearsum.formats.rows import open_rows

        comma = reading.decimal_comma
        with open_rows(source, reading.columns, reading.encoding, decimal_comma=comma) as table:
            yield table_elements(table, reading, scheme)
        progress.note(*table.notes)
    elif reading.kind == "blocks":
        with open_source(source) as reader:
            yield _blocks(reader, reading.block_size, scheme, threads)
    elif isinstance(source, Iterable) and not (is_source(source) or isinstance(source, str)):
        yield _collection(source, scheme)
    else:
        from nearsum.formats.lines import line_chunks

        with open_source(source) as reader, reader.reporting("reading"):
            yield Elements(scheme, line_chunks(reader, reading.encoding), _line)


def _line(element: bytes) -> Description:
    try:
        return element.decode(), None
    except UnicodeDecodeError:
        return element, None


def table_elements(table: "Table", reading: Reading, scheme: Set) -> Elements:
    from nearsum.formats.rows import decode_row

    def describe(row: bytes) -> Description:
        by_column = decode_row(table.columns, row)
        return ", ".join(f"{name}={text or ''}" for name, text in by_column.items()), by_column

    whole = int(reading.columns is None)
    scheme = replace(scheme, kind="rows", columns=table.columns, all_columns=whole)
    return Elements(scheme, table.batches(), describe)


def _collection(source: Iterable[bytes | str], scheme: Set) -> Elements:
    rest = iter(source)
    first = list(islice(rest, 1))
    as_text = bool(first) and isinstance(first[0], str)
    batches = hashing.batches(chain(first, rest))
    return Elements(scheme, batches, _line if as_text else lambda element: (element, None))


def _tree(source: object, scheme: Set, threads: int | None) -> Elements:
    from nearsum.formats import tree

    def describe(element: bytes) -> Description:
        path, kind = tree.path_and_kind(element)
        return path, {"kind": kind}

    if not isinstance(source, os.PathLike):
        raise InputError("a tree is read from a folder; give its path")
    return Elements(replace(scheme, kind="tree"), tree.tree_batches(source, threads), describe)


def _blocks(reader: Reader, block_size: int | None, scheme: Set, threads: int | None) -> Elements:
    from nearsum.formats import blocks

    def describe(element: bytes) -> Description:
        offset, length = blocks.byte_range(element, size)
        return f"bytes {offset}-{offset + length - 1}", {"offset": offset, "length": length}

    size = blocks.DEFAULT_SIZE if block_size is None else whole_number("the block size", block_size)
    scheme = replace(scheme, kind="blocks", block_size=size)
    check_count(-(-(reader.size or 0) // size))
    return Elements(scheme, blocks.block_batches(reader, size, threads), describe)
