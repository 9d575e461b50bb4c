"""What tables of every format share: column names, notes, and the JSON of nested values."""

import json
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from nearsum.core.errors import InputError, LimitError
from nearsum.formats import limits
from nearsum.formats.delimited import listed, shown
from nearsum.formats.rows._encoding import Fields

BATCH_FIELDS = 1 << 16


class Table:
    """An open table.

    `columns` has the sorted canonical names. `notes` gathers, as the rows are read, one-line
    remarks on what was skipped or could make equal tables look different.
    """

    def __init__(self, name: str, header: Sequence[str], wanted: Sequence[str] | None) -> None:
        check_width(name, len(header))
        names = _canonical(header)
        present = Counter(filter(None, names))
        self.name = name
        self.columns = tuple(sorted(present if wanted is None else _chosen(name, present, wanted)))
        for column in self.columns:
            if present[column] > 1:
                raise InputError(
                    f"{name} has {present[column]} columns named {shown(column)}; "
                    "give it a header with distinct names, or choose others with --columns"
                )
        position = {column: index for index, column in enumerate(names)}
        self._positions = [position[column] for column in self.columns]
        self._unnamed = [i for i, column in enumerate(names) if not column and wanted is None]
        self._notes: dict[str, str] = {}

    @property
    def notes(self) -> list[str]:
        return list(self._notes.values())

    def batches(self) -> Iterator[list[bytes]]:
        """The rows, once, in lists that are never empty."""
        return filter(None, self._batches())

    def _batches(self) -> Iterator[list[bytes]]:
        raise NotImplementedError

    def _encode_typed(self, fields: Fields) -> list[bytes]:
        """Rows in which NULL and the empty string differ."""
        if (fields.present & (fields.sizes == 0)).any():
            self._notes["empty"] = (
                f"{self.name} holds empty strings, which differ from NULL; "
                "an empty field of a CSV file is NULL"
            )
        return fields.rows()

    def _refuse_unnamed(self) -> None:
        if self._unnamed:
            raise InputError(f"{self.name} has a column with no name; choose others with --columns")


def check_width(name: str, width: int) -> None:
    if width > limits.COLUMNS:
        raise LimitError(f"{name} has over {limits.COLUMNS:,} columns; compare it --as lines")


def json_string(value: str) -> str:
    return json.dumps(value, ensure_ascii=False)


def json_array(items: Iterable[str]) -> str:
    return f"[{','.join(items)}]"


def json_object(members: Iterable[tuple[str, str]]) -> str:
    return "{" + ",".join(f"{json_string(key)}:{value}" for key, value in sorted(members)) + "}"


def _tidy(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip())


def _canonical(header: Sequence[str]) -> list[str]:
    """Names lose their case, unless it is all that tells two of them apart."""
    names = list(map(_tidy, header))
    spellings = Counter(name.lower() for name in set(names))
    return [name if spellings[name.lower()] > 1 else name.lower() for name in names]


def _chosen(name: str, present: Counter[str], wanted: Sequence[str]) -> set[str]:
    if isinstance(wanted, str) or not wanted or not all(isinstance(c, str) for c in wanted):
        raise InputError(f"columns must be a list of at least one name, not {wanted!r}")
    chosen = {c if c in present else c.lower() for c in map(_tidy, wanted)}
    if missing := chosen - present.keys():
        raise InputError(
            f"{name} has no column {listed(sorted(missing))}; its columns are {listed([*present])}"
        )
    return chosen
