"""CSV and TSV tables: finds the separator and the header, and checks every row against it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import itemgetter

from nearsum.core.errors import InputError
from nearsum.formats import delimited, limits, text
from nearsum.formats.delimited import Batch, Chunks, Dialect, Row, filled, shown
from nearsum.formats.rows._encoding import Fields
from nearsum.formats.rows._table import Table

_NUMBER = re.compile(r"\s*[-+]?[0-9][0-9.,]*\s*")
_COMMA_NUMBER = re.compile(r"[-+]?[0-9]+,[0-9]+(?:[eE][-+]?[0-9]+)?")
_SPELLINGS = {
    _COMMA_NUMBER: "if that is a decimal comma, give --decimal-comma",
    re.compile(
        r"-?[0-9]{1,3}(?:[,.\s][0-9]{3})+[,.][0-9]{1,2}|-?[0-9]{1,3}(?:[,\s][0-9]{3}){2,}"
    ): ("save both sides without thousands separators"),
    re.compile(r"-?[0-9](?:[.,][0-9]+)?E\+[0-9]+"): "a spreadsheet may have rounded them",
    re.compile(r"[0-9]{1,2}([/.])[0-9]{1,2}\1[0-9]{4}|[0-9]{4}/[0-9]{2}/[0-9]{2}"): (
        "write dates alike on both sides"
    ),
}
_REMARKED_ROWS = 1000
_SAMPLED_CHARACTERS = 1 << 20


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
        sample = sample[: sample.rfind("\n", 0, _SAMPLED_CHARACTERS) + 1] or sample
        layout = _layout(sample, separator) if separator else _best_layout(sample, name)
        super().__init__(name, layout.header, wanted)
        self.layout, self._dialect, self._decimal_comma = layout, layout.dialect, decimal_comma
        self._width, self._fields = _extent(layout.header), len(layout.header)
        rows = layout.dialect.sample(sample, _REMARKED_ROWS)
        self._header_line, chunks = delimited.after(rows[: layout.above], chunks)
        self._chunks = delimited.after(rows[layout.above : layout.above + 1], chunks)[1]
        if any(map(filled, rows[: layout.above])):
            self._notes["title"] = (
                f"{name}, line {self._header_line:,} is taken as the header, "
                "and what is above as a title"
            )
        self._remark_on_spelling(rows[layout.above + 1 :])

    def continue_at(self, chunks: Chunks) -> None:
        """Read these records of the same file, and not those that follow its header."""
        self._chunks = chunks

    def _batches(self) -> Iterator[list[bytes]]:
        for batch in delimited.batches(self._chunks, self.name, self._dialect, self._at_once):
            if isinstance(batch, Fields):
                yield batch.rows()
            elif (rows := self._checked(batch)) and self.columns:
                yield Fields.of(self._values(rows), len(self.columns)).rows()

    def _at_once(self, chunk: bytes) -> Fields | None:
        """The fields of a chunk that needs no row looked at by itself."""
        separator = self._dialect.separator
        if (
            self._decimal_comma
            or self._dialect.padded
            or not (self.columns and separator.isascii())
        ):
            return None
        fields = Fields.of_csv(chunk, ord(separator), self._fields)
        empty = [*self._unnamed, *range(self._width, self._fields)]
        if fields is None or fields.sizes[:, empty].any():
            return None
        return fields.columns(self._positions)

    def _values(self, rows: list[Row]) -> list[str]:
        picked = map(itemgetter(*self._positions), rows)
        values = list(chain.from_iterable(picked) if len(self.columns) > 1 else picked)
        if not self._decimal_comma:
            return values
        number = _COMMA_NUMBER.fullmatch
        return [one.replace(",", ".") if "," in one and number(one) else one for one in values]

    def _checked(self, batch: Batch) -> list[Row]:
        """The rows that reach every named column. Any other must be blank."""
        width, unnamed = self._width, [i for i in self._unnamed if i < self._width]
        if set(map(len, batch.rows)) == {width} and not unnamed:
            return batch.rows
        for index, row in enumerate(batch.rows):
            if len(row) < width and not _is_blank(row):
                raise self._misfit(batch, index)
            if len(row) > width and not _is_blank(row[width:]):
                raise self._misfit(batch, index)
            for column in unnamed if len(row) >= width else ():
                if not _is_blank(row[column]):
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

    def _remark_on_spelling(self, rows: list[Row]) -> None:
        """Point out values that a spreadsheet may have rewritten."""
        rows = [row for row in rows if len(row) >= self._width]
        values = self._values(rows) if self.columns else []
        for pattern, remedy in _SPELLINGS.items():
            if example := next(filter(pattern.fullmatch, values), None):
                self._notes[remedy] = (
                    f"{self.name} holds values such as {shown(example)}, "
                    f"which are compared as text; {remedy}"
                )


def _is_blank(fields: Iterable[str]) -> bool:
    return not "".join(fields).strip(" \t")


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
        top = next((index for index, row in enumerate(rows) if not _is_blank(row)), 0)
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
    if _is_blank(title[-1]):
        apart = all(_extent(row) < width for row in title)
    else:  # a lone column may well hold pairs such as a;b
        apart = len(title) == _extent(title[0]) == 1 and (width > 2 or separator in ",\t")
    named = apart and not any(map(_NUMBER.fullmatch, table[0]))
    return named and any(map(filled, table[1:])) and _is_regular(table)


def _is_regular(rows: list[Row]) -> bool:
    width = _extent(rows[0]) if rows else 0
    return width > 1 and all(_is_blank(row[width:] if len(row) >= width else row) for row in rows)


def _extent(row: Row) -> int:
    """The number of fields up to the last that is not blank."""
    return next((i for i in range(len(row), 0, -1) if row[i - 1].strip()), 0)
