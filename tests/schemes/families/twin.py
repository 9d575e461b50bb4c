"""Four families as docs/format-families.md gives them, in plain Python and with no nearsum code."""

import struct
from itertools import count

from blake3 import blake3

from tests.reference import derive, key_stream


def bits_of(data, bits):
    return [data[i // 8] >> 7 - i % 8 & 1 for i in range(bits)]


def gap_graph(seed, bits, row, buckets):
    draws = struct.unpack(f"<{bits}I", key_stream(seed, f"gap row {row}", 0, 4 * bits))
    return [draw * buckets >> 32 for draw in draws]


def gap(data, seed, *, bits, rows, buckets, hash_bytes, close, far):
    string, hashes = bits_of(data, 8 * len(data)), []
    for row in range(rows):
        dealt = [[] for _ in range(buckets)]
        for bit, bucket in zip(string, gap_graph(seed, len(string), row, buckets), strict=True):
            dealt[bucket].append("01"[bit])
        for bucket, mine in enumerate(dealt):
            whole = len(mine) - len(mine) % 64
            text = "".join(mine[:whole]) + "".join(["1", *mine[whole:]]).rjust(64, "0")
            message = struct.pack("<II", row, bucket) + int(text, 2).to_bytes(len(text) // 8)
            hashes.append(blake3(message, key=derive(seed, "gap hash", 32)).digest(hash_bytes))
    return b"".join(hashes)


def peel_record(seed, element, rows, width, seal):
    """The element's column, and its cell in each row."""
    padded = -(-seal // 16) * 16
    record = key_stream(seed, "peel", element << 68, 2 * padded + 4 * rows)
    draws = struct.unpack_from(f"<{rows}I", record, 2 * padded)
    return struct.unpack_from(f"<{seal}H", record), [draw * width >> 32 for draw in draws]


def peel(data, seed, *, bits, universe, tolerance, rows, seal):
    elements = [2 * i + 1 - bit for i, bit in enumerate(bits_of(data, bits))] if bits else data
    width = 2 * max(1, 2 * tolerance if bits else tolerance)
    cells = [[] for _ in range(rows * width)]
    for element in elements:
        column, places = peel_record(seed, element, rows, width, seal)
        for row, place in enumerate(places):
            cells[row * width + place].append((element, *column))
    sums = [[sum(part) for part in zip([0] * (seal + 1), *cell, strict=True)] for cell in cells]
    return b"".join(struct.pack("<Q", cell[0] % 2**64) for cell in sums) + b"".join(
        struct.pack("<H", number % 2**16) for cell in sums for number in cell[1:]
    )


def _sparse_draws(seed, index):
    for start in count(index << 68, 512):
        yield from struct.unpack("<64Q", key_stream(seed, "sparse", start, 512))


def sparse_column(seed, index, rows, spacing):
    """The rows where this column has a 1."""
    row, draws, ones = 0, _sparse_draws(seed, index), []
    while row < rows:
        draw, limit = next(draws), 2**64 - 1
        for _ in range(min(spacing, rows - row)):
            limit -= limit // spacing
            row += 1
            if draw >= limit:
                ones.append(row - 1)
                break
    return ones


def sparse(data, seed, *, bits, block, rows, spacing, **unused):
    if bits:
        text = "".join(map(str, bits_of(data, bits)))
        values = [int(text[at : at + block].ljust(block, "0"), 2) for at in range(0, bits, block)]
        data = [place * 2**block + value for place, value in enumerate(values)]
    payload = bytearray(-(-rows // 8))
    for index in data:
        for row in sparse_column(seed, index, rows, spacing):
            payload[row // 8] ^= 128 >> row % 8
    return bytes(payload)


def order(value, seed, *, bits, gap, against):
    stretch = {"digest": gap + 1, "value": 2 * gap + 2}[against]
    size = (((2**bits - 1) // stretch).bit_length() + 7) // 8
    return (value // stretch).to_bytes(size, "little")
