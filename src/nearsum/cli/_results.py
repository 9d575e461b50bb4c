"""Streams the rows of a search's result, as CSV or as JSON."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from nearsum.cli import _options as options
from nearsum.cli._terminal import printable

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from nearsum.formats.items import Items

Columns = Sequence["NDArray[Any]"]

_ROWS_AT_ONCE = 1 << 15
_FORMULA = re.compile(r"(?!-[0-9]+\Z)(?:\s*[-=+@\uff0d\uff1d\uff0b\uff20]|[\t\r])")
_QUOTED = re.compile(r'[",;\t\r\n]')
_ORDINARY = re.compile(r"(?:[\w./][\w./:@ -]*+,)*+")


def write_rows(
    key: str | None,
    header: dict[str, "Items | None"],
    chunks: Iterable[Columns],
    given: dict[str, Any],
) -> None:
    """Write columns of numbers. Where `header` gives a column items, it holds their row numbers.

    JSON has the list of rows under `key`, or with no key is the one row itself.
    """
    rows = _named(chunks, list(header.values()))
    rows = chain(list(islice(rows, 1)), rows)  # an early error leaves no header behind
    with options.open_output(given["output"], given["force"]) as file:
        if given["as_json"]:
            pieces = _json(key, list(header), rows)
        else:
            pieces = _csv(list(header), rows, file.isatty())
        for piece in pieces:
            file.write(piece.encode())


def _named(chunks: Iterable[Columns], sides: list["Items | None"]) -> Iterator[list[list[Any]]]:
    ids = [side.ids if side else None for side in sides]
    for chunk in chunks:
        for start in range(0, len(chunk[0]), _ROWS_AT_ONCE):
            parts = zip(ids, (c[start : start + _ROWS_AT_ONCE] for c in chunk), strict=True)
            yield [(part if names is None else names[part]).tolist() for names, part in parts]


def _csv(header: list[str], chunks: Iterable[list[list[Any]]], terminal: bool) -> Iterator[str]:
    yield ",".join(header) + "\n"
    line = ",".join(["%s"] * len(header)) + "\n"
    for columns in chunks:
        cells = [_cells(c, terminal) if isinstance(c[0], str) else c for c in columns]
        yield line * len(cells[0]) % tuple(chain.from_iterable(zip(*cells, strict=True)))


def _cells(ids: list[str], terminal: bool) -> list[str]:
    """Ids that neither a spreadsheet nor a terminal will obey."""
    joined = ",".join([*ids, ""])
    if joined.count(",") == len(ids) and _ORDINARY.fullmatch(joined):
        return ids
    cells = (f"'{one}" if _FORMULA.match(one) else one for one in ids)
    shown = map(printable, cells) if terminal else cells
    return ['"' + one.replace('"', '""') + '"' if _QUOTED.search(one) else one for one in shown]


def _json(key: str | None, header: list[str], chunks: Iterable[list[list[Any]]]) -> Iterator[str]:
    yield f'{{"{key}": [' if key else ""
    for index, columns in enumerate(chunks):
        rows = [dict(zip(header, row, strict=True)) for row in zip(*columns, strict=True)]
        yield (", " if index else "") + json.dumps(rows)[1:-1]
    yield "]}\n" if key else "\n"
