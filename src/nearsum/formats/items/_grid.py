"""The layout of a text file of hashes or numbers: separator, header, columns and ids."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearsum.core.errors import InputError, LimitError
from nearsum.formats import delimited, limits, text
from nearsum.formats.delimited import Batch, Chunks, Dialect, Quick, Row, filled, listed, shown

ID_NAMES = ("id", "filename", "file", "path", "name", "url", "key", "index")

_SAMPLED_CHARACTERS = 1 << 18
_PREAMBLE = re.compile(rf"(?:[ \t]*+(?:#.*+)?\n){{1,{limits.COMMENT_LINES}}}")
_KEY = re.compile(r"\s*[A-Za-z_]\w*=")
_PLACEHOLDER = re.compile(r"(?i)nan|-?inf(?:inity)?|#?n/?a|null|none|error|[-?]|#[a-z/0]+[!?]")
_RANGE = re.compile(r"([0-9]{1,9})(?:(-)([0-9]{0,9}))?")


class Grid:
    """An open file. After `begin`, `sample` and `chunks` start at the first row of data.

    `body` is `sample` less blank rows and comments, and `width` is its usual number of fields.
    """

    def __init__(self, chunks: Chunks, name: str, weigh: Callable[[str], int]) -> None:
        """The separator is the one whose fields `weigh` most."""
        separator, start, self.chunks = delimited.declared(*text.opening(chunks))
        self.preamble = match[0] if (match := _PREAMBLE.match(start)) else ""
        start = start[: start.find("\n", len(self.preamble) + _SAMPLED_CHARACTERS) + 1 or None]
        dialects = [Dialect(one, padded=one != "\t") for one in separator or ",\t;| "]
        widest = max(start.split("\n"), key=len)
        if max(widest.count(one.separator) for one in dialects) >= limits.FIELDS:
            raise LimitError(f"{name} has over {limits.FIELDS:,} fields a row; save it as .npy")
        count = self.preamble.count("\n") + delimited.SAMPLED_ROWS
        samples = {dialect: dialect.sample(start, count) for dialect in dialects}
        self.dialect = max(samples, key=lambda d: sum(map(weigh, _some_fields(samples[d]))))
        self.name, self.header, self.notes = name, Row(), list[str]()
        self._rows = samples[self.dialect]
        first = next((row for row in self._rows if filled(row) and not is_comment(row)), [])
        self._keys = (
            list(_pairs(first))[: limits.KEYS] if first and all(map(_KEY.match, first)) else []
        )
        self._take_sample([[one.strip() for one in row] for row in self._unkeyed(self._rows)])

    def _take_sample(self, sample: list[Row]) -> None:
        rows = [row for row in sample if any(row)]
        self.sample = sample
        self.body = [row for row in rows if not is_comment(row)] or [
            r for r in rows if _has_data(r)
        ]
        counts = Counter(map(len, self.body[::-1]))
        self.width = max(counts, key=counts.__getitem__, default=0)

    def begin(self, is_data: Callable[[Row], bool]) -> None:
        """Drop what is above the first row of data. The last of it may be the header."""
        top = next((i for i, row in enumerate(self.sample) if is_data(row)), len(self.sample))
        above = [row for row in self.sample[:top] if any(row)]
        titles = [row for row in above if not is_comment(row)]
        self._take_sample(self.sample[top:])
        self.header = []
        if len(titles) > limits.TITLE_LINES:
            raise self.no_data()
        last = (titles or above or [[]])[-1]
        commented = len(last) == self.width > 1 and self.dialect.separator != " "
        if self._keys or (len(last) >= self.width if titles else commented):
            self.header = [name.lstrip("# ").lower() for name in self._keys or last]
        line, self.chunks = delimited.after(self._rows[:top], self.chunks)
        if len(titles) > bool(self.header):
            self.notes.append(f"{self.name}: the lines above line {line:,} are taken as a heading")

    def refuse_anything_more(self) -> None:
        """A file whose sample has no data is empty only if it is a header and comments at most."""
        batches: Iterator[Batch] = self.batches(lambda chunk: None)
        rows = (row for batch in batches for row in batch.rows)
        if self.notes or any(filled(row) and not is_comment(row) for row in rows):
            raise self.no_data()
        if self.header:
            self.notes.append(f"{self.name} has one line, which is taken as a header and no data")

    def no_data(self) -> InputError:
        return InputError(
            f"{self.name} does not begin with rows of the kind that --metric asks for: "
            "hex or decimal hashes for hamming, numbers for l1 and l2"
        )

    def batches(self, shortcut: Callable[[bytes], Quick | None]) -> Iterator[Batch | Quick]:
        for batch in delimited.batches(self.chunks, self.name, self.dialect, shortcut):
            yield (
                replace(batch, rows=self._unkeyed(batch.rows))
                if isinstance(batch, Batch)
                else batch
            )

    def column(self, index: int) -> list[str]:
        return [cell(row, index) for row in self.body]

    def title(self, index: int) -> str:
        name = cell(self.header, index)
        return f"{index + 1} ({shown(name)})" if name else str(index + 1)

    def choose(self, choice: str) -> list[int]:
        """The columns that a choice such as `phash`, `3`, `2-` or `x,y,5-9` stands for."""
        chosen: list[int] = []
        width = max(self.width, len(self.header))
        for part in [choice] if choice.lower() in self.header else choice.split(","):
            part = part.strip().lower()
            if span := _RANGE.fullmatch(part):
                low, high = int(span[1]), int(span[3] or (width if span[2] else span[1]))
                if not 1 <= low <= high <= width:
                    raise InputError(f"{self.name} has columns 1 to {width:,}, and not {part}")
                chosen += range(low - 1, high)
            elif self.header.count(part) == 1:
                chosen.append(self.header.index(part))
            else:
                raise InputError(
                    f"{self.name} has no single column named {shown(part)}; give a number from 1, "
                    f"or one of its names ({listed(self.header)})"
                )
        return chosen

    def choose_one(self, choice: str) -> int:
        chosen = self.choose(choice)
        if len(chosen) > 1:
            raise InputError(f"{shown(choice)} stands for several columns; give one")
        return chosen[0]

    def id_column(self, taken: Sequence[int], choice: str | None) -> int | None:
        """A spare column: the one chosen, one named like an id, or one whose values differ."""
        others = sorted(set(range(self.width)) - set(taken))
        spare = {index: values for index in others if any(values := self.column(index))}
        if choice is not None and spare:
            return self.choose_one(choice)
        named = [index for name in ID_NAMES for index in spare if cell(self.header, index) == name]
        distinct = [index for index, values in spare.items() if len(set(values)) == len(values)]
        distinct.sort(key=lambda index: all(v.replace(".", "").isdigit() for v in spare[index]))
        return next(iter(named + distinct), None)

    def _unkeyed(self, rows: list[Row]) -> list[Row]:
        """Rows such as `hash=1f,name=a` as plain fields. One with no known key is kept."""
        if not self._keys:
            return rows
        values = ([pairs.get(key, "") for key in self._keys] for pairs in map(_pairs, rows))
        both = zip(rows, values, strict=True)
        return [new if any(new) and not is_comment(old) else old for old, new in both]


class Ids:
    """Gathers ids compactly. A row without one goes by its number."""

    def __init__(self) -> None:
        self._parts: list[NDArray[Any]] = []
        self._count = 0

    def add(self, cells: list[str]) -> None:
        ids = [one.strip() or str(number) for number, one in enumerate(cells, self._count)]
        self._parts.append(np.array(ids, np.dtypes.StringDType()))
        self._count += len(ids)

    def array(self) -> NDArray[Any] | None:
        return np.concatenate(self._parts) if self._count else None


def cell(row: Row, index: int) -> str:
    return row[index] if index < len(row) else ""


def is_comment(row: Row, below_ids: bool = False) -> bool:
    """Where the first column holds ids, one such as #5 makes no comment."""
    first = cell(row, 0).lstrip()
    if below_ids and len(row) > 1:
        return first.startswith("# ")
    return first.startswith("#") and not is_placeholder(first)


def is_placeholder(value: str) -> bool:
    """Whether this is what programs write in place of a missing value."""
    return bool(_PLACEHOLDER.fullmatch(value))


def _has_data(comment: Row) -> bool:
    """Whether `#` may begin an id here."""
    return comment[0] != "#" and any(map(str.isdigit, "".join(comment[1:])))


def _some_fields(rows: list[Row]) -> Iterator[str]:
    rows = [row for row in rows if row and not is_comment(row)] or rows
    return (field.strip().rpartition("=")[2] for row in rows if row[1:] for field in row[:64])


def _pairs(row: Row) -> dict[str, str]:
    pairs = (field.split("=", 1) for field in row if "=" in field)
    return {key.strip(): value for key, value in pairs}
