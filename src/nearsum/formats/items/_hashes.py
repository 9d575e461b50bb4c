"""Hash lists: one hex or decimal hash a row, alone or among other columns, and FPS files."""

import re
from collections.abc import Iterator

import numpy as np

from nearsum.core.errors import InputError
from nearsum.formats.delimited import Batch, Chunks, Row, filled, shown
from nearsum.formats.items._grid import Grid, Ids, cell, is_comment, is_placeholder
from nearsum.formats.items._model import Items, Reading
from nearsum.formats.items._notations import DECIMAL, HEX, BadHash, Codes, Notation

_LONG = 15  # digits: more than a count, a size or a time in milliseconds has
_HEX_DIGIT = re.compile(r"[\da-fA-F]")
_HASH_NAME = re.compile(r"hash|hex|code|print|pdq|digest|sig|value|bits|^fp$")
_FPS_BITS = re.compile(r"(?m)^#num_bits=([0-9]{1,9})\s*$")


def read(chunks: Chunks, name: str, reading: Reading) -> Items:
    grid = Grid(chunks, name, lambda value: _is_hash(value) * (len(value) if value[7:] else 1))
    fps = grid.preamble.startswith("#FPS") or bool(_FPS_BITS.search(grid.preamble))
    column = 0 if fps else _hash_column(grid, reading)
    grid.begin(lambda row: _is_data(row, column))
    if not grid.sample:
        grid.refuse_anything_more()
        return Items(name, np.empty((0, 0), np.uint8), notes=tuple(grid.notes))
    if grid.header and not _HASH_NAME.search(title := cell(grid.header, column)):
        grid.notes.append(f"{name}: {shown(title)} is taken as the header of the hashes")
    if fps:
        notation = _fps_notation(grid, reading.bits)
    else:
        notation = Notation(name, grid.column(column), reading.notation, reading.bits)
    id_column = grid.id_column([column], reading.id_column)
    if id_column is None and not grid.header and not column:  # `hex,anything`, on some rows
        id_column = 1 if any(grid.column(1)) else None
    data, ids = bytearray(), Ids()
    for codes, rows in _parts(grid, notation, column, bare=id_column is None and grid.width == 1):
        data += codes.tobytes()
        if id_column == 1 and not column and grid.dialect.separator == " " and not grid.header:
            ids.add([" ".join(row[1:]) for row in rows])  # as sha256sum lists files
        elif id_column is not None:
            ids.add([cell(row, id_column) for row in rows])
    return Items(name, notation.codes(data), notation.bits, ids.array(), notes=tuple(grid.notes))


def _parts(
    grid: Grid, notation: Notation, column: int, bare: bool
) -> Iterator[tuple[Codes, list[Row]]]:
    """Codes, with their rows unless the file is `bare` of other columns."""
    for batch in grid.batches(notation.parse_lines if bare else lambda chunk: None):
        yield _parsed(batch, notation, column) if isinstance(batch, Batch) else (batch, [])


def _parsed(batch: Batch, notation: Notation, column: int) -> tuple[Codes, list[Row]]:
    values = [cell(row, column).strip() for row in batch.rows]
    codes = notation.parse_lines("\n".join([*values, ""]).encode())
    if codes is not None and len(codes) == len(values):
        return codes, batch.rows
    data, rows = bytearray(), []
    for index, (row, value) in enumerate(zip(batch.rows, values, strict=True)):
        if _is_hash(value) or (filled(row) and not is_comment(row, column > 0)):
            try:
                data += notation.parse(value)
            except BadHash as fault:
                raise InputError(f"{batch.place(index)}: {shown(value)} {fault}") from None
            rows.append(row)
    return notation.codes(data), rows


def _is_hash(value: str) -> bool:
    return bool(HEX.fullmatch(value) or DECIMAL.fullmatch(value))


def _is_data(row: Row, column: int) -> bool:
    """Whether the row holds a hash, or a damaged one, which must not pass for a heading."""
    value = cell(row, column)
    if is_comment(row):
        return _is_hash(value) and (len(value) >= _LONG or row[0][1:].isdigit())
    if column and not value:
        return len(row) > column and any(_is_hash(one) and len(one) > 4 for one in row)
    damaged = len(value) >= 8 and 4 * len(_HEX_DIGIT.findall(value[:64])) >= 3 * len(value[:64])
    return damaged or _is_hash(value) or is_placeholder(value) or (not value and any(row))


def _hash_column(grid: Grid, reading: Reading) -> int:
    """The chosen column, or the only one that is as like a hash as any."""
    body = grid.body
    if not body or (max(map(len, body)) == 1):
        return 0
    ranks = [_rank(grid.column(index)) for index in range(grid.width)]
    top = next((i for i, row in enumerate(body) if any(map(_is_long_hash, row))), 1)
    grid.header = [name.lower() for name in body[top - 1]] if top else []
    if reading.column is not None:
        return grid.choose_one(reading.column)
    for index, name in enumerate(grid.header[: len(ranks)]):
        ranks[index] = 3 if ranks[index] and "hash" in name else ranks[index]
    highest = max(ranks)
    best = [index for index, rank in enumerate(ranks) if rank == highest]
    described = reading.bits or reading.notation
    if len(best) == 1 and (highest > 1 or (described and highest)):
        return best[0]
    if len(body) == 1 and not highest:
        return 0  # a header alone
    if highest < 2 or len(best) > 8:
        raise InputError(
            f"no column of {grid.name} stands out as the hashes; choose one with --column, "
            "or give --metric l1 or l2 if the rows are vectors"
        )
    titles = " and ".join(map(grid.title, best))
    raise InputError(f"columns {titles} of {grid.name} could be hashes; choose with --column")


def _is_long_hash(value: str) -> bool:
    return len(value) >= 8 and _is_hash(value)


def _rank(values: list[str]) -> int:
    """0 for no hashes, 1 for short numbers, 2 for short hex and 3 for long hex or numbers."""
    first = next((i for i, value in enumerate(values) if _is_hash(value)), len(values))
    hashes = list(filter(_is_hash, values))
    if not hashes or 2 * len(hashes) < len(values) - first:
        return 0
    if max(map(len, hashes)) >= _LONG:
        return 3
    even = len(set(map(len, hashes))) == 1 and len(hashes[0]) > 1
    return 2 if even and any(one[0] == "0" or not DECIMAL.fullmatch(one) for one in hashes) else 1


def _fps_notation(grid: Grid, bits: int | None) -> Notation:
    """FPS pads with zeros to whole bytes, which changes no distance, so the bytes are kept."""
    notation = Notation(grid.name, grid.column(0), "hex", None)
    stated = int(match[1]) if (match := _FPS_BITS.search(grid.preamble)) else notation.bits
    if -(-stated // 8) != notation.size or bits not in (None, stated, notation.bits):
        raise InputError(
            f"{grid.name} holds fingerprints of {notation.size:,} bytes, "
            "which its num_bits line or --bits contradicts; mend the line, or leave --bits out"
        )
    return notation
