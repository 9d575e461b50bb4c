"""Tables of numbers: one vector a row, with or without a header and ids."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearsum.core.errors import InputError
from nearsum.formats.delimited import Batch, Chunks, Row, filled, shown
from nearsum.formats.items._grid import ID_NAMES, Grid, Ids, cell, is_comment, is_placeholder
from nearsum.formats.items._model import Items, Reading

_NUMBER = re.compile(r"[-+]?(?:[0-9]++[.,]?+[0-9]*+|[.,][0-9]++)(?:[eE][-+]?[0-9]++)?")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_GROUPED = re.compile(r"[-+]?[0-9]{1,3}(?:(?:[.\s][0-9]{3})+,|(?:,[0-9]{3})+\.)[0-9]+")

_Parsed = tuple[NDArray[np.float64], list[str]]


def read(chunks: Chunks, name: str, reading: Reading) -> Items:
    grid = Grid(chunks, name, _weight)
    _find_start(grid)
    if not grid.sample:
        grid.refuse_anything_more()
        return Items(name, np.empty((0, 0), np.uint8), notes=tuple(grid.notes))
    columns = grid.choose(reading.column) if reading.column else _coordinates(grid, reading)
    id_column = grid.id_column(columns, reading.id_column)
    comma = reading.decimal_comma or _has_decimal_commas(grid, columns)
    parser, parts, ids = _Parser(grid, columns, id_column, comma), [], Ids()
    for batch in grid.batches(parser.parse_plain):
        numbers, cells = parser.parse(batch) if isinstance(batch, Batch) else batch
        parts.append(_narrowed(numbers).reshape(-1, len(columns)))
        ids.add(cells)
    table = np.concatenate(parts)
    if not reading.column:
        _remark_on_counters(grid, columns, table)
    labels = ids.array()
    if labels is not None and labels[-1].lower() in ("total", "totals", "sum"):
        grid.notes.append(f"{name}: the last row, {shown(labels[-1])}, is taken as an item too")
    names = tuple(cell(grid.header, index) for index in columns) if grid.header else ()
    return Items(name, table, None, labels, names, tuple(grid.notes))


class _Parser:
    def __init__(self, grid: Grid, columns: list[int], id_column: int | None, comma: bool) -> None:
        self._grid, self._columns, self._id_column, self._comma = grid, columns, id_column, comma
        self._width, self._needed = grid.width, max(columns) + 1
        self._below_ids = 0 not in columns
        self._idle = [
            index
            for index in range(self._needed, self._width)
            if not cell(grid.header, index) and not any(grid.column(index))
        ]

    def parse_plain(self, chunk: bytes) -> _Parsed | None:
        """The numbers and ids of a chunk that NumPy's quicker reader can be trusted with."""
        separator, lines = self._grid.dialect.separator, chunk[:-1].decode().split("\n")
        special = self._comma or self._idle or b'"' in chunk or b"#" in chunk or not all(lines)
        spaced = separator == " " and (b"  " in chunk or any(line[:1] == " " for line in lines))
        if special or spaced or {line.count(separator) + 1 for line in lines} != {self._width}:
            return None
        try:
            numbers = np.loadtxt(lines, delimiter=separator, comments=None, usecols=self._columns)
        except (ValueError, TypeError):
            return None
        if numbers.size != len(lines) * len(self._columns) or not np.isfinite(numbers).all():
            return None
        return numbers, self._ids(line.split(separator) for line in lines)

    def parse(self, batch: Batch) -> _Parsed:
        if set(map(len, batch.rows)) == {self._width} and self._needed <= self._width:
            with suppress(ValueError):
                idle = any(row[index] for index in self._idle for row in batch.rows)
                if not (idle or any(map(self._is_comment, batch.rows))):
                    return self._at_once(batch.rows), self._ids(batch.rows)
        rows = [row for index, row in enumerate(batch.rows) if self._is_data(row, batch, index)]
        return self._at_once(rows), self._ids(rows)

    def _is_comment(self, row: Row) -> bool:
        return is_comment(row, self._below_ids)

    def _ids(self, rows: Iterable[Row]) -> list[str]:
        return [] if self._id_column is None else [cell(row, self._id_column) for row in rows]

    def _at_once(self, rows: list[Row]) -> NDArray[np.float64]:
        picked = map(itemgetter(*self._columns), rows)
        values = list(chain.from_iterable(picked) if len(self._columns) > 1 else picked)
        joined = "".join(values)
        if "_" in joined or (self._comma and "." in joined):
            raise ValueError
        if self._comma:
            values = [value.replace(",", ".") for value in values]
        numbers = np.fromiter(map(float, values), np.float64, len(values))
        if not np.isfinite(numbers).all():
            raise ValueError
        return numbers

    def _is_data(self, row: Row, batch: Batch, index: int) -> bool:
        """False for a blank row or a comment. Raises for a bad row."""
        if not filled(row) or self._is_comment(row):
            return False
        fault = self._misfit(row) or next(filter(None, map(self._fault, self._cells(row))), None)
        if fault:
            raise InputError(f"{batch.place(index)}: {fault}")
        return True

    def _cells(self, row: Row) -> list[tuple[int, str]]:
        return [(column, row[column]) for column in self._columns]

    def _misfit(self, row: Row) -> str | None:
        used = self._width - len(self._idle)
        if len(row) >= max(used, self._needed) and not filled(row[max(used, self._needed) :]):
            return None
        return f"the number of fields is {len(row):,} where other rows have {used:,}; mend the row"

    def _fault(self, entry: tuple[int, str]) -> str | None:
        column, value = entry
        with suppress(ValueError):
            plain = "_" not in value and not (self._comma and "." in value)
            if plain and math.isfinite(float(value.replace(",", ".") if self._comma else value)):
                return None
        what = f"{shown(value)} in column {self._grid.title(column)}"
        if self._comma and "." in value:
            return f"{what} has a point, but other numbers have a decimal comma; write all alike"
        if "," in value:
            return f"{what} is ambiguous; give --decimal-comma, or remove thousands separators"
        return f"{what} is not a finite number; mend it, or choose coordinates with --column"


def _weight(value: str) -> int:
    return len(value) + 1 if _NUMBER.fullmatch(value) or _GROUPED.fullmatch(value) else 0


def _is_number(value: str) -> bool:
    return bool(_NUMBER.fullmatch(value)) or is_placeholder(value)


def _find_start(grid: Grid) -> None:
    """Data begins at the first full row with a number where the last sampled rows have one."""
    body, width = grid.body, grid.width
    numeric = {i for row in body[-3:] for i, value in enumerate(row) if _is_numeric(value)}
    counting = [str(number) for number in range(width)]
    first = body[0] if body else []
    whole = all(value.lstrip("-").isdigit() for row in body[1:] for value in row)
    by_pandas = width > 1 and (first == ["", *counting[:-1]] or (first == counting and not whole))
    if width > 1 and first == counting:
        role = "the header" if by_pandas else "data, though it may be a header"
        grid.notes.append(f"{grid.name}: the first row, which counts from 0, is taken as {role}")

    def is_data(row: Row) -> bool:
        numbers = sum(_is_numeric(cell(row, index)) for index in numeric)
        if is_comment(row):
            return len(row) == width and row[0] != "#" and 0 < numbers == len(numeric)
        full = len(row) >= width or numbers == filled(row)
        return numbers > 0 and full and not (by_pandas and row is first)

    grid.begin(is_data)


def _coordinates(grid: Grid, reading: Reading) -> list[int]:
    """Every column with a number in it, but for ids."""
    header, width = grid.header, grid.width
    ids = {index for index, name in enumerate(header) if name in ID_NAMES}
    if header and not header[0]:
        ids.add(0)
    if reading.id_column:
        with suppress(InputError):  # it may be meant for the other input
            ids.add(grid.choose_one(reading.id_column))
    rest = [index for index in range(width) if index not in ids]
    words = {i for i in rest if any(v := grid.column(i)) and not any(map(_is_numeric, v))}
    used = [i for i in rest if i not in words and (cell(header, i) or any(grid.column(i)))]
    if not used:
        raise grid.no_data()
    columns = [i for i in rest if i not in words and used[0] <= i <= used[-1]]
    if len(words) > 1 or (words and ids):
        titles = ", ".join(map(grid.title, sorted(words)[:5]))
        grid.notes.append(f"{grid.name}: columns of text are not coordinates: {titles}")
    return columns


def _is_numeric(value: str) -> bool:
    """Whether this is a number, in a spelling that is accepted or in one that is refused."""
    return _is_number(value) or _is_number(
        re.sub(r"[\s.,;|'%$€£]", "", value).replace("\u2212", "-")
    )


def _has_decimal_commas(grid: Grid, columns: list[int]) -> bool:
    """Whether the sample has a comma that cannot be one between thousands."""
    values = (value for index in columns for value in grid.column(index) if "," in value)
    return any(_NUMBER.fullmatch(value) and not _THOUSANDS.fullmatch(value) for value in values)


def _narrowed(numbers: NDArray[np.float64]) -> NDArray[Any]:
    """Whole numbers as integers, so that l1 distances are whole too."""
    low, high = numbers.min(initial=0), numbers.max(initial=0)
    if max(-low, high) > 2**53 or (numbers != np.rint(numbers)).any():
        return numbers
    return numbers.astype(np.uint8 if low >= 0 and high < 256 else np.int64)


def _remark_on_counters(grid: Grid, columns: list[int], table: NDArray[Any]) -> None:
    for index in sorted({0, len(columns) - 1}) if len(table) > 9 and len(columns) > 1 else ():
        if (np.diff(table[:, index].astype(np.float64)) == 1).all():
            grid.notes.append(
                f"{grid.name}: column {grid.title(columns[index])} counts up like an id, but is "
                f"taken as a coordinate; if it is an id, give --id-column {columns[index] + 1}"
            )
