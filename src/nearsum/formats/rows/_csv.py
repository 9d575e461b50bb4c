"""CSV and TSV tables: finds the separator and the header, and checks every row against it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import itemgetter

from nearsum.core.errors import InputError
from nearsum.formats import delimited, limits, text
from nearsum.formats.delimited import Batch, Chunks, Dialect, Row, filled, shown
from nearsum.formats.rows._table import Table, encode_rows, is_blank

_NUMBER = re.compile(r"\s*[-+]?[0-9][0-9.,]*\s*")
_COMMA_NUMBER = re.compile(r"[-+]?[0-9]+,[0-9]+(?:[eE][-+]?[0-9]+)?")
_DIGITS_AROUND_COMMA = re.compile(r",(?<=[0-9],)[0-9]")


@dataclass(frozen=True)
class _Layout:
    dialect: Dialect
    above: int  # records above the header
    header: Row
    regular: bool  # the header has several columns, and the sampled rows fit it


class CsvTable(Table):
    def __init__(
        self, chunks: Chunks, name: str, wanted: Sequence[str] | None, decimal_comma: bool
    ) -> None:
        separator, sample, chunks = delimited.declared(*text.opening(chunks))
        layout = _layout(sample, separator) if separator else _best_layout(sample, name)
        self._records = delimited.batches(chunks, name, layout.dialect)
        first = next(self._records, Batch(name, 1, []))
        header = first.rows[layout.above] if layout.above < len(first.rows) else []
        super().__init__(name, header, wanted)
        if any(map(filled, first.rows[: layout.above])):
            self._notes["title"] = (
                f"{first.place(layout.above)} is taken as the header, and what is above as a title"
            )
        self._header_line, self._decimal_comma = first.line(layout.above), decimal_comma
        self._width = _extent(header)
        self._records = chain([first.after(layout.above + 1)], self._records)

    def _batches(self) -> Iterator[list[bytes]]:
        for batch in self._records:
            rows = self._checked(batch)
            if not self.columns:
                continue
            picked = map(itemgetter(*self._positions), rows)
            fields = list(chain.from_iterable(picked) if len(self.columns) > 1 else picked)
            yield encode_rows(self._numbers(fields), len(self.columns))

    def _checked(self, batch: Batch) -> list[Row]:
        """The rows that reach every named column. Any other must be blank."""
        width, unnamed = self._width, [i for i in self._unnamed if i < self._width]
        if set(map(len, batch.rows)) == {width} and not unnamed:
            return batch.rows
        for index, row in enumerate(batch.rows):
            if len(row) < width and not is_blank(row):
                raise self._misfit(batch, index)
            if len(row) > width and not is_blank(row[width:]):
                raise self._misfit(batch, index)
            for column in unnamed if len(row) >= width else ():
                if not is_blank(row[column]):
                    raise InputError(
                        f"{batch.place(index)}: column {column + 1} has a value but no name; "
                        "name it in the header, or choose the others with --columns"
                    )
        return [row for row in batch.rows if len(row) >= width]

    def _misfit(self, batch: Batch, index: int) -> InputError:
        return InputError(
            f"{batch.place(index)}: the number of fields is {len(batch.rows[index]):,}, but the "
            f"header on line {self._header_line:,} names {self._width:,}; quote each field that "
            "holds the separator, and remove titles and notes"
        )

    def _numbers(self, fields: list[str]) -> list[str]:
        """Convert decimal commas if that was asked for, and otherwise remark on the first."""
        if "comma" in self._notes or not _DIGITS_AROUND_COMMA.search("\n".join(fields)):
            return fields
        number = _COMMA_NUMBER.fullmatch
        if self._decimal_comma:
            return [f.replace(",", ".") if "," in f and number(f) else f for f in fields]
        if example := next(filter(number, fields), None):
            self._notes["comma"] = (
                f"{self.name} holds numbers such as {shown(example)}, which are compared as text; "
                "if that is a decimal comma, give --decimal-comma"
            )
        return fields


def _best_layout(sample: str, name: str) -> _Layout:
    layouts = [_layout(sample, separator) for separator in ",\t;|"]
    regular = [layout for layout in layouts if layout.regular]
    if not regular:  # one column, or a fault that reading the rows will report
        return max(layouts, key=lambda one: (max(_extent(one.header), 1), len(one.header) > 1))
    top = min(layout.above for layout in regular)
    best = {layout.dialect.separator: layout for layout in regular if layout.above == top}
    if len(best) > 1 and "\t" not in best:
        raise InputError(
            f"the separator of {name} could be {' or '.join(map(repr, best))}; "
            "add a first line such as sep=; to say which"
        )
    return best.get("\t") or best.popitem()[1]


def _layout(sample: str, separator: str) -> _Layout:
    layouts = []
    for dialect in (Dialect(separator), Dialect(separator, padded=True)):
        rows = dialect.sample(sample)
        top = next((index for index, row in enumerate(rows) if not is_blank(row)), 0)
        below = range(top + 1, min(len(rows), limits.TITLE_LINES + 1))
        above = next((i for i in below if _is_title(rows[top:i], rows[i:], separator)), top)
        header = rows[above] if rows else []
        layouts.append(_Layout(dialect, above, header, _is_regular(rows[above:])))
    plain, padded = layouts
    rest = plain.header[1 : _extent(plain.header)]
    spaced = rest and all(field.startswith(" ") for field in rest)
    return padded if spaced or padded.regular > plain.regular else plain


def _is_title(title: list[Row], table: list[Row], separator: str) -> bool:
    """Whether `title` is narrower than `table`, and set off from it too clearly to be a header."""
    width = filled(table[0])
    if is_blank(title[-1]):
        apart = all(_extent(row) < width for row in title)
    else:  # a lone column may well hold pairs such as a;b
        apart = len(title) == _extent(title[0]) == 1 and (width > 2 or separator in ",\t")
    named = apart and not any(map(_NUMBER.fullmatch, table[0]))
    return named and any(map(filled, table[1:])) and _is_regular(table)


def _is_regular(rows: list[Row]) -> bool:
    width = _extent(rows[0]) if rows else 0
    return width > 1 and all(is_blank(row[width:] if len(row) >= width else row) for row in rows)


def _extent(row: Row) -> int:
    """The number of fields up to the last that is not blank."""
    return next((i for i in range(len(row), 0, -1) if row[i - 1].strip()), 0)
