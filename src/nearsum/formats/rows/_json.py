"""JSON Lines tables. The columns are all keys of all records, so the file is read twice."""

import json
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from nearsum.core.errors import InputError, LimitError
from nearsum.formats import limits
from nearsum.formats.rows._encoding import Fields
from nearsum.formats.rows._table import (
    BATCH_FIELDS,
    Table,
    check_width,
    json_array,
    json_object,
    json_string,
)

# Numbers stay as they are written. They come as bytes, which tells them from strings.
_DECODER = json.JSONDecoder(parse_float=str.encode, parse_int=str.encode, parse_constant=str.encode)


class JsonTable(Table):
    def __init__(
        self,
        read: Callable[[], Iterator[tuple[int, bytes]]],
        name: str,
        wanted: Sequence[str] | None,
        keys: Sequence[str] | None = None,
    ) -> None:
        """`read` starts a pass over the text. Knowing all `keys` saves the first."""
        self.name, self._read = name, read
        found = set(keys or ())
        for records in self._records() if keys is None else ():
            found.update(*records)
            check_width(name, len(found))
        header = self.keys = sorted(found)
        super().__init__(name, header, wanted)
        self._refuse_unnamed()
        self._keys = [header[position] for position in self._positions]

    def _batches(self) -> Iterator[list[bytes]]:
        if not self._keys:
            return
        step = BATCH_FIELDS // len(self._keys)
        for records in self._records():
            for start in range(0, len(records), step):
                values = [v for r in records[start : start + step] for v in map(r.get, self._keys)]
                texts = [
                    v if type(v) is str else "" if v is None else self._json(v, 0) for v in values
                ]
                present = [value is not None for value in values]
                yield self._encode_typed(Fields.of(texts, len(self._keys), present))

    def _records(self) -> Iterator[list[dict[str, Any]]]:
        for first, chunk in self._read():
            lines = enumerate((line.strip(" \t") for line in chunk.decode().split("\n")), first)
            yield [self._record(number, line) for number, line in lines if line]

    def _record(self, number: int, line: str) -> dict[str, Any]:
        try:
            record, end = _DECODER.raw_decode(line)
        except ValueError:
            record, end = None, 0
        except RecursionError:
            raise self._too_deep() from None
        if type(record) is not dict or end < len(line):
            raise InputError(
                f"{self.name}, line {number:,}: this is not one whole JSON object; "
                "JSON Lines has one on each line, as `jq -c` writes them"
            )
        return record

    def _json(self, value: Any, depth: int) -> str:
        if type(value) is bytes:
            return value.decode()
        if depth > limits.NESTING:
            raise self._too_deep()
        if type(value) is list:
            return json_array([self._json(item, depth + 1) for item in value])
        if type(value) is dict:
            return json_object([(key, self._json(item, depth + 1)) for key, item in value.items()])
        if type(value) is str:
            return json_string(value)
        return "null" if value is None else "true" if value else "false"

    def _too_deep(self) -> LimitError:
        return LimitError(
            f"{self.name} nests values over {limits.NESTING} deep; compare it --as lines"
        )
